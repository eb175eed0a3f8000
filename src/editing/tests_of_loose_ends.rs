//! Finding loose ends, joining them and parting joints.

use super::tests::edited;
use super::*;
use crate::scenario::*;
use fastrand::Rng;

/// Each line gets a link and two nodes of its own, unless a node stands at its end already. In km on a plane.
pub fn drawn(lines: &[&[[f64; 2]]]) -> Scenario {
    let mut scenario = Scenario::default();
    for line in lines {
        let [from, to] = [line[0], line[line.len() - 1]].map(|[x, y]| {
            let known = scenario.nodes.iter().find(|node| node.position(false) == Some([x, y]));
            known.map(|node| node.name.clone()).unwrap_or_else(|| {
                let name = fresh_name(&scenario, TableId::Nodes);
                scenario.nodes.push(Node { name: name.clone(), x: Some(x), y: Some(y), ..Node::default() });
                name
            })
        });
        let (name, bends) = (fresh_name(&scenario, TableId::Links), line[1..line.len() - 1].to_vec());
        scenario.links.push(Link {
            name,
            from,
            to,
            bends,
            capacity: 10.0,
            capacity_cost: Some(8.0),
            ..Link::default()
        });
    }
    scenario
}

/// The same drawing with its origin at this place, a km to about a hundredth of a degree.
fn on_globe(mut scenario: Scenario, [lon, lat]: [f64; 2]) -> Scenario {
    let degrees = |km: f64| (km / EARTH_RADIUS_KM).to_degrees();
    let moved = |[x, y]: [f64; 2]| [longitude_near(lon + degrees(x) / lat.to_radians().cos(), 0.0), lat + degrees(y)];
    for node in &mut scenario.nodes {
        [node.lon, node.lat] = moved([node.x.take().unwrap(), node.y.take().unwrap()]).map(Some);
    }
    scenario.links.iter_mut().flat_map(|link| &mut link.bends).for_each(|bend| *bend = moved(*bend));
    scenario
}

fn gaps(scenario: &Scenario) -> Vec<(usize, f64, bool)> {
    loose_ends(scenario).iter().map(|end| (end.node, end.metres.round(), end.joins_pieces)).collect()
}

fn joined(scenario: &Scenario) -> Scenario {
    edited(scenario.clone(), join_loose_ends(scenario, &loose_ends(scenario)).edit)
}

const MAIN: &[[f64; 2]] = &[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]];

#[test]
fn gaps_are_the_same_on_a_plane_in_the_north_and_across_the_date_line() {
    let plane = drawn(&[MAIN, &[[1.5, 1.0], [1.5, 0.005]], &[[2.02, 0.0], [3.0, 0.0]], &[[0.0, -3.0], [0.0, -4.0]]]);
    for scenario in [on_globe(plane.clone(), [10.0, 60.0]), on_globe(plane.clone(), [179.99, -17.0]), plane] {
        assert_eq!(pieces(&scenario), 4);
        assert_eq!(gaps(&scenario).iter().map(|gap| gap.1).collect::<Vec<_>>(), [5.0, 20.0, 3000.0]);
        assert!(matches!(loose_ends(&scenario)[0].landing, Landing::Course { link: 0, bends_before: 1, .. }));
        let after = joined(&scenario);
        // One line is cut, two nodes become one, and the wide gap gets a link.
        assert_eq!((pieces(&after), after.nodes.len(), after.links.len()), (1, 7, 6));
        assert_eq!(gaps(&after), []);
    }
}

#[test]
fn a_spur_is_no_fault_but_a_ring_that_fails_to_close_is() {
    assert_eq!(gaps(&drawn(&[MAIN, &[[2.0, 0.0], [1.98, 0.02]], &[[0.0, 0.0], [1.0, 1.0]]])), []);
    assert_eq!(gaps(&drawn(&[MAIN, &[[2.0, 0.0], [1.0, 1.0], [0.5, 0.004]]])), [(2, 4.0, false)]);
    let ring = drawn(&[&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.003]]]);
    assert_eq!(gaps(&ring), [(0, 3.0, false)]);
    assert!(joined(&ring).links.iter().all(|link| link.from != link.to));
}

#[test]
fn a_point_beside_a_long_arc_is_measured_from_the_arc() {
    let mut scenario = drawn(&[&[[-20.0, 0.0], [20.0, 0.0]], &[[5.0, 0.001], [5.0, 3.0]]]);
    scenario.nodes.iter_mut().for_each(|node| (node.lon, node.lat) = (node.x.take(), node.y.take()));
    assert_eq!(gaps(&scenario), [(2, 111.0, true)]);
}

#[test]
fn a_named_site_is_neither_moved_nor_lost() {
    let mut scenario = drawn(&[MAIN]);
    let site = |name: &str, x, y| Node { name: name.into(), x: Some(x), y: Some(y), ..Node::default() };
    scenario.nodes.extend([site("Depot", 2.01, 0.0), site("Hut", 0.7, 0.01), site("Mast", 0.3, -0.01)]);
    scenario.failures.push(FailureRow { failure: "digger".into(), link: "L1".into(), ..FailureRow::default() });
    scenario.links[0].metric = Some(10.0);
    let after = joined(&scenario);
    assert_eq!(after.links.iter().filter_map(|link| link.metric).sum::<f64>(), 10.0);
    assert_eq!(after.nodes[1..], scenario.nodes[2..]);
    let ends = Vec::from_iter(after.links.iter().map(|link| format!("{}-{}", link.from, link.to)));
    assert_eq!(ends, ["N1-Mast", "Mast-Hut", "Hut-Depot"]);
    assert_eq!(after.links[2].bends, MAIN[1..]);
    assert_eq!(after.links.iter().filter_map(|link| link.capacity_cost).sum::<f64>(), 8.0);
    assert_eq!(after.failures.len(), 3);
}

#[test]
fn a_parted_line_is_as_it_was_before_it_was_joined() {
    let scenario = drawn(&[MAIN, &[[1.5, 1.0], [1.5, 0.005]], &[[0.0, 0.0], [-1.0, 0.0]]]);
    let join = |node: &str, link: &str, is_cut| Join { node: node.into(), link: link.into(), is_cut, metres: 5.0 };
    let (whole, joins) = (joined(&scenario), [join("N4", "L1", true), join("N1", "L3", false)]);
    let found = joints(&whole, &joins);
    let uncut = edited(whole.clone(), part(&whole, &found[0]));
    assert_eq!((&uncut.nodes, pieces(&uncut)), (&scenario.nodes, 2));
    assert_eq!(uncut.links[0], Link { bends: vec![[1.0, 0.0], [1.5, 0.005]], ..scenario.links[0].clone() });
    assert_eq!(joints(&uncut, &joins).len(), 1);
    let drawn_back = edited(whole.clone(), part(&whole, &found[1]));
    assert_eq!(gaps(&drawn_back), [(0, 5.0, true)]);
}

#[test]
fn joining_every_loose_end_leaves_one_piece_and_can_be_undone() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let side = [0.05, 0.5, 5.0][seed as usize % 3];
        let point = |random: &mut Rng| [0; 2].map(|_| side * f64::from(random.u8(..40)) / 40.0);
        let lines = Vec::from_iter((0..12).map(|_| Vec::from_iter((0..random.usize(2..5)).map(|_| point(random)))));
        let lines = lines.iter().map(Vec::as_slice).filter(|line| line[0] != line[line.len() - 1]);
        let before = drawn(&Vec::from_iter(lines));
        let (mut scenario, mut history) = (before.clone(), History::default());
        let edit = join_loose_ends(&scenario, &loose_ends(&scenario)).edit;
        assert_eq!(history.apply(&mut scenario, "Join", edit, None).unwrap().also, None, "seed {seed}");
        assert!(pieces(&scenario) == 1 && !has_errors(&scenario.validate()), "seed {seed}");
        assert!(scenario.links.iter().all(|link| link.from != link.to), "seed {seed}");
        history.undo(&mut scenario);
        assert_eq!(scenario, before, "seed {seed}");
    }
}

#[test]
fn mistakes_in_the_tables_make_no_panic() {
    let mut scenario = drawn(&[MAIN, &[[1.5, 1.0], [f64::NAN, 1e300], [1.5, 0.005]], &[[5.0, 5.0], [5.0, 5.0]]]);
    scenario.links.push(Link { name: "stray".into(), from: "N1".into(), to: "nowhere".into(), ..Link::default() });
    scenario.nodes.push(Node { name: "unplaced".into(), ..Node::default() });
    assert_eq!((pieces(&scenario), pieces(&joined(&scenario))), (4, 2));
    assert_eq!((pieces(&Scenario::default()), gaps(&Scenario::default())), (0, vec![]));
}

#[test]
#[ignore = "a benchmark"]
fn time_mending_100_000_links_with_5_million_bends() {
    // Rows of 100 links that each stop 5 m short of the next row, in two regions far apart.
    let place = |row: usize, step: f64| [step + if row < 500 { 0.0 } else { 500.0 }, 0.005 * row as f64];
    let name = |row: usize, step: usize| Name::from(format!("N{}", 101 * row + step));
    let mut scenario = Scenario::default();
    for (row, step) in (0..1000).flat_map(|row| (0..=100).map(move |step| (row, step))) {
        let [x, y] = place(row, step as f64 + 0.001 * row as f64).map(Some);
        scenario.nodes.push(Node { name: name(row, step), x, y, ..Node::default() });
        let bends = (1..=50).map(|bend| place(row, step as f64 + 0.001 * row as f64 + f64::from(bend) / 51.0));
        let (from, to) = (name(row, step), name(row, step + 1));
        let link = Link { name: from.clone(), from, to, bends: bends.collect(), ..Link::default() };
        scenario.links.extend((step < 100).then_some(link));
    }
    let (scenario, mut clock) = (on_globe(scenario, [10.0, 50.0]), std::time::Instant::now());
    let mut lap =
        |task: String| println!("{task}: {:.2?}", std::mem::replace(&mut clock, std::time::Instant::now()).elapsed());
    let loose = loose_ends(&scenario);
    lap(format!("finding {} loose ends", loose.len()));
    let joining = join_loose_ends(&scenario, &loose);
    let scenario = edited(scenario, joining.edit);
    lap("joining them".into());
    let merging = merge_chains(&scenario);
    let scenario = edited(scenario, merging.edit);
    lap(format!("merging away {} nodes", merging.nodes));
    assert_eq!(pieces(&scenario), 1);
}
