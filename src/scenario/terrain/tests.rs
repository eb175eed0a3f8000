use super::{Disc, Terrain};
use crate::models::testing::{for_seeds, name};
use crate::scenario::{EARTH_RADIUS_KM, Failure, Lengths, Link, Node, Scenario, Target, distance, longitude_near};
use fastrand::Rng;
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A drawn line is followed in so many steps from bend to bend.
const STEPS: usize = 200;

/// Each link goes from node to node by these bends.
fn drawing(is_geographic: bool, nodes: &[[f64; 2]], links: &[(usize, usize, &[[f64; 2]])]) -> Scenario {
    let node = |(row, at): (usize, &[f64; 2])| {
        let (named, [x, y]) = (Node { name: name("N", row), ..Node::default() }, at.map(Some));
        if is_geographic { Node { lon: x, lat: y, ..named } } else { Node { x, y, ..named } }
    };
    let link = |(row, &(from, to, bends)): (usize, &(usize, usize, &[[f64; 2]]))| Link {
        name: name("L", row),
        from: name("N", from),
        to: name("N", to),
        bends: bends.to_vec(),
        ..Link::default()
    };
    let nodes = nodes.iter().enumerate().map(node).collect();
    Scenario { nodes, links: links.iter().enumerate().map(link).collect(), ..Scenario::default() }
}

/// A square of a plane, or a patch of the globe that the date line runs through.
struct Patch {
    is_geographic: bool,
    /// Points on a coarse grid, so that lines coincide, run parallel and just touch.
    is_coarse: bool,
}

impl Patch {
    fn of(seed: u64) -> Self {
        Self { is_geographic: seed % 2 == 1, is_coarse: seed % 4 >= 2 }
    }

    fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        if self.is_geographic { [longitude_near(171.0 + 18.0 * x, 0.0), 55.0 + 9.0 * y] } else { [1e3 * x, 1e3 * y] }
    }

    fn point(&self, random: &mut Rng) -> [f64; 2] {
        self.at([(); 2].map(|()| if self.is_coarse { f64::from(random.u8(..5)) / 4.0 } else { random.f64() }))
    }

    fn network(&self, random: &mut Rng) -> Scenario {
        let nodes: Vec<_> = (0..5).map(|_| self.point(random)).collect();
        let bends: Vec<Vec<_>> = (0..7).map(|_| (0..random.usize(..3)).map(|_| self.point(random)).collect()).collect();
        let links: Vec<_> = bends.iter().map(|bends| (random.usize(..5), random.usize(..5), &bends[..])).collect();
        drawing(self.is_geographic, &nodes, &links)
    }
}

fn targets(failure: &Failure) -> Vec<Target> {
    failure.effects.iter().map(|effect| effect.target).collect()
}

fn names(scenario: &Scenario, radius: f64) -> Vec<String> {
    Terrain::new(scenario).disasters(radius).unwrap().iter().map(|it| it.name.replace("disaster: ", "")).collect()
}

/// Points along a link as the map draws it.
fn traced(scenario: &Scenario, link: &Link) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for leg in Lengths::new(scenario).course(link).unwrap().windows(2) {
        let between = |from: f64, to: f64, step: usize| from + (to - from) * step as f64 / STEPS as f64;
        let [north, further] = [leg[0][1], leg[1][1]].map(|latitude| latitude.to_radians().tan().asinh());
        points.extend((0..=STEPS).map(|step| match scenario.is_geographic() {
            true => [
                between(leg[0][0], longitude_near(leg[1][0], leg[0][0]), step),
                between(north, further, step).sinh().atan().to_degrees(),
            ],
            false => [0, 1].map(|axis| between(leg[0][axis], leg[1][axis], step)),
        }));
    }
    points
}

#[test]
fn a_disc_destroys_what_lies_within_its_radius() {
    let hits = AtomicUsize::new(0);
    for_seeds(8, |seed| {
        let (patch, random) = (Patch::of(seed), &mut Rng::with_seed(seed));
        let scenario = patch.network(random);
        let terrain = Terrain::new(&scenario);
        let lines: Vec<_> = scenario.links.iter().map(|link| traced(&scenario, link)).collect();
        for _ in 0..60 {
            let disc = Disc { centre: patch.at([random.f64(), random.f64()]), radius: 50.0 + 200.0 * random.f64() };
            let struck = targets(&terrain.strike(disc));
            let away = |point: &[f64; 2]| distance(*point, disc.centre, patch.is_geographic);
            let is_down = |node: &str| struck.contains(&Target::Node(node[1..].parse().unwrap()));
            for node in &scenario.nodes {
                assert_eq!(is_down(&node.name), away(&node.position(patch.is_geographic).unwrap()) <= disc.radius);
            }
            for (row, link) in scenario.links.iter().enumerate() {
                let clearance = lines[row].iter().map(away).fold(f64::INFINITY, f64::min) - disc.radius;
                let is_cut = struck.contains(&Target::Link(row)) || is_down(&link.from) || is_down(&link.to);
                assert!(is_cut == (clearance < 0.0) || clearance.abs() < 0.3, "{disc:?} is {clearance} from L{row}");
                hits.fetch_add(is_cut.into(), Ordering::Relaxed);
            }
        }
    });
    assert!(hits.into_inner() > 800);
}

#[test]
fn the_list_holds_all_that_dense_sampling_finds_and_each_is_real() {
    let sampled = AtomicUsize::new(0);
    for_seeds(24, |seed| {
        let (patch, random) = (Patch::of(seed), &mut Rng::with_seed(seed));
        let terrain = Terrain::new(&patch.network(random));
        let radius = [125.0, 30.0, 400.0][seed as usize % 3];
        let disasters = terrain.disasters(radius).unwrap();
        let listed: FxHashSet<_> = disasters.iter().map(targets).collect();
        assert!(listed.len() == disasters.len() && !listed.contains(&Vec::new()));
        let mut centres = Vec::new();
        for disaster in &disasters {
            let disc = disaster.disc.unwrap();
            assert_eq!(terrain.strike(disc).effects, disaster.effects);
            centres.push(disc.centre);
        }
        // Small faces lie next to small faces.
        let near = |centre: [f64; 2], random: &mut Rng| {
            let spread = (if patch.is_geographic { 1.0 } else { 100.0 }) * 0.1_f64.powf(3.0 * random.f64());
            centre.map(|coordinate| coordinate + spread * (2.0 * random.f64() - 1.0))
        };
        let mut found = FxHashSet::default();
        for _ in 0..3000 {
            let anywhere = patch.at([(); 2].map(|()| 2.0 * random.f64() - 0.5));
            for centre in [anywhere, near(centres[random.usize(..centres.len())], random)] {
                let struck = targets(&terrain.strike(Disc { centre, radius }));
                assert!(struck.is_empty() || listed.contains(&struck), "{struck:?} at {centre:?} is missing");
                found.insert(struck);
            }
        }
        sampled.fetch_add(found.len(), Ordering::Relaxed);
    });
    let sampled = sampled.into_inner();
    assert!(sampled > 600, "{sampled} were compared");
}

#[test]
fn a_disc_that_just_touches_counts() {
    let rails = drawing(false, &[[0.0, 0.0], [90.0, 0.0], [20.0, 10.0], [70.0, 10.0]], &[(0, 1, &[]), (2, 3, &[])]);
    let corners = drawing(false, &[[3.0, 4.0], [-5.0, 0.0], [4.0, -3.0]], &[]);
    for (scenario, harm) in [(rails, "L0 + L1 cut"), (corners, "N0 + N1 + N2 down")] {
        assert!(names(&scenario, 5.0).contains(&harm.into()), "{harm}");
        assert!(!names(&scenario, 4.9999).contains(&harm.into()), "{harm}");
    }
}

#[test]
fn metres_count_on_the_globe_and_a_pole_is_a_place_like_any_other() {
    let apart = (0.004 / EARTH_RADIUS_KM).to_degrees();
    let nodes = [[179.0, 0.0], [-179.0, 0.0], [179.5, apart], [-179.5, apart]];
    let rails = drawing(true, &nodes, &[(0, 1, &[]), (2, 3, &[])]);
    assert!(names(&rails, 0.002_001).contains(&"L0 + L1 cut".into()));
    assert!(!names(&rails, 0.001_999).contains(&"L0 + L1 cut".into()));

    let meridian = drawing(true, &[[0.0, 90.0], [0.0, -90.0], [180.0, 90.0]], &[(0, 1, &[]), (0, 2, &[])]);
    assert_eq!(names(&meridian, 100.0), ["L0 cut", "N1 down", "N0 + N2 down"]);
    assert!(Terrain::new(&meridian).disasters(10_001.0).unwrap_err().contains("half the globe"));
    assert_eq!(names(&Scenario::default(), 1.0), [""; 0]);
}

#[test]
fn corridors_leave_out_the_ends() {
    let nodes = [[0.0, 0.0], [100.0, 0.0], [0.0, 100.0], [60.0, 50.0], [50.0, -40.0], [90.0, 40.0]];
    let alongside: &[[f64; 2]] = &[[10.0, 0.5], [60.0, 0.5]];
    let scenario = drawing(false, &nodes, &[(0, 1, &[]), (0, 2, &[]), (0, 3, alongside), (4, 5, &[])]);
    let found = Terrain::new(&scenario).corridors(1.0, 5.0).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it.links[..])), [[0, 2], [0, 3]]);
    assert!((found[0].length - 55.866).abs() < 1e-3 && found[1].length < 3.0, "{found:?}");
    assert!(distance(found[1].centre, [70.0, 0.0], false) < 1.0);
    assert_eq!(Terrain::new(&scenario).corridors(1.0, 0.0).unwrap()[..].iter().map(|it| it.links.len()).max(), Some(3));
}
