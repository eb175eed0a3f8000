use super::*;
use crate::models::survey::planned::MOST_LINKS_ROUTED_AFRESH;
use crate::models::testing::*;
use crate::models::{survey, what_if};
use crate::scenario::{Disc, GroupMember, Link, Terrain, Value};
use fastrand::Rng;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

fn placed(mut scenario: Scenario, places: impl IntoIterator<Item = [f64; 2]>) -> Scenario {
    scenario.nodes.iter_mut().zip(places).for_each(|(node, [x, y])| (node.x, node.y) = (Some(x), Some(y)));
    scenario
}

/// A square with sides of 10 and a tail from C to E. The way round from A to B holds 6 of the 10 units.
fn kite() -> Scenario {
    let shape = sketch("AB BC CD DA CE", &[("AB", 10.0), ("EC", 3.0)]);
    let mut kite = placed(shape, [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0], [40.0, 10.0]]);
    kite.links.iter_mut().zip([10.0, 6.0, 6.0, 6.0, 3.0]).for_each(|(link, capacity)| link.capacity = capacity);
    kite
}

fn surveyed(scenario: &Scenario, radius: f64) -> (Vec<Failure>, DisasterSurvey) {
    let disasters = Terrain::new(scenario).disasters(radius).unwrap();
    let survey = survey_disasters(scenario, None, &disasters, &Stop::default(), &|_| {}).unwrap();
    (disasters, survey)
}

/// Each place's disaster, with its own and its other loss.
fn worst(scenario: &Scenario, counting: Counting) -> Vec<String> {
    let (disasters, survey) = surveyed(scenario, 1.0);
    assert!(survey.worst(counting).is_final && survey.open() == 0);
    let told = |&at: &usize| {
        let (name, toll) = (disasters[at].name.replace("disaster: ", ""), survey.tolls[at]);
        format!("{name} {} {}", toll.own, toll.least)
    };
    survey.worst(counting).places.iter().map(told).collect()
}

#[test]
fn each_place_is_listed_once_with_the_two_kinds_of_loss_apart() {
    let all = ["A down 10 0", "B down 10 0", "E down 3 0", "C down 3 0"];
    assert_eq!(worst(&kite(), Counting::All), all);
    assert_eq!(worst(&kite(), Counting::Savable), ["AB + BC cut 0 10", "AB + DA cut 0 10", "CE cut 0 3"]);
}

#[test]
fn without_capacity_only_what_is_cut_off_counts() {
    let bare = changed(&kite(), |kite| kite.links.iter_mut().for_each(|link| link.capacity = 0.0));
    let (disasters, survey) = surveyed(&bare, 1.0);
    let toll = |name: &str| survey.tolls[disasters.iter().position(|it| it.name.ends_with(name)).unwrap()];
    assert!(!survey.counts_capacity && survey.lost_anyway == Some(0.0));
    assert_eq!([toll(": AB cut"), toll(": CE cut")], [Toll::exact(0.0, 0.0), Toll::exact(0.0, 3.0)]);
}

#[test]
fn traffic_to_a_group_is_a_nodes_own_only_when_the_whole_group_is_destroyed() {
    let mut kite = kite();
    kite.node_groups =
        ["B", "C"].map(|node| GroupMember { group: "G".into(), node: node.into(), ..Default::default() }).into();
    kite.demands[0].to = "G".into();
    let own = |radius| {
        let disaster = Terrain::new(&kite).strike(Disc { centre: [10.0, 4.0], radius });
        what_if(&kite, None, &disaster, &Stop::default()).unwrap().at_failed_nodes
    };
    assert_eq!([own(5.0), own(7.0)], [0.0, 13.0]);
}

/// Every fifth has load limits and classes of traffic, and every seventh limits on hops.
fn random_map(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    let mut scenario = placed(random_scenario(seed), std::iter::repeat_with(|| [(); 2].map(|()| 10.0 * random.f64())));
    scenario.links.iter_mut().for_each(|link| link.capacity += f64::from(random.u8(..30)));
    if seed.is_multiple_of(5) {
        scenario.settings.failure_load_limit = Some(0.8);
        scenario.demands[0].failure_share = Some(0.5);
    }
    if seed.is_multiple_of(7) {
        scenario.demands.iter_mut().for_each(|demand| demand.max_hops = Some(2.0));
    }
    scenario
}

#[test]
fn every_toll_is_that_of_the_what_if_and_every_bound_on_the_way_holds() {
    let (compared, squeezed) = (AtomicUsize::new(0), AtomicUsize::new(0));
    for_seeds(12, |seed| {
        let (scenario, stop, first) = (random_map(seed), Stop::default(), Mutex::new(None));
        let disasters = Terrain::new(&scenario).disasters(0.7).unwrap();
        let keep_first = |news| _ = first.lock().unwrap().get_or_insert(news);
        let survey = survey_disasters(&scenario, None, &disasters, &stop, &keep_first).unwrap();
        let (first, standing) = (first.into_inner().unwrap().unwrap(), Standing::new(&scenario, None));
        let rounding = 1e-8 * scenario.total_volume();
        for (at, disaster) in disasters.iter().enumerate() {
            let (outcome, toll) = (what_if(&scenario, None, disaster, &stop).unwrap(), survey.tolls[at]);
            let lost: f64 = outcome.lost.iter().sum();
            assert!(toll.is_exact() && (toll.least - lost).abs() <= rounding, "{toll:?} against {lost}");
            assert_eq!(toll.own, outcome.at_failed_nodes);
            let greedy = greedy::loss(&standing.network, &standing.state(disaster), &Flows::default());
            assert!(first.tolls[at].least <= lost + rounding && lost - rounding <= first.tolls[at].most.min(greedy));
            squeezed.fetch_add(usize::from(lost > first.tolls[at].least + rounding), Ordering::Relaxed);
        }
        for counting in Counting::BOTH {
            let most = survey.tolls.iter().map(|toll| toll.at_least(counting)).fold(0.0, f64::max);
            let listed = survey.worst(counting).places.first().map_or(0.0, |&at| survey.tolls[at].at_least(counting));
            assert!((listed - most).abs() <= rounding);
        }
        compared.fetch_add(disasters.len(), Ordering::Relaxed);
    });
    assert!(compared.into_inner() > 300 && squeezed.into_inner() > 100);
}

#[test]
fn a_large_networks_plan_lends_its_routes_and_changes_no_loss() {
    let mut scenario = kite();
    let idle = |number| Link { name: name("L", number), from: "D".into(), to: "A".into(), ..Link::default() };
    scenario.links.extend((0..MOST_LINKS_ROUTED_AFRESH).map(idle));
    scenario.settings.failures = "spans".parse().unwrap();
    let (plan, disasters) = (solved(&scenario), Terrain::new(&scenario).disasters(1.0).unwrap());
    let added = plan.added().unwrap();
    let [lent, afresh] = [Some((&scenario, &plan.findings.routing)), None].map(|routes| {
        let planned = Planned { added: &added, throughput: &[], metrics: &[], purchases: &[], routes };
        survey_disasters(&scenario, Some(planned), &disasters, &Stop::default(), &|_| {}).unwrap().tolls
    });
    assert_eq!(lent, afresh);
    assert_eq!(lent[disasters.iter().position(|it| it.name.ends_with(": AB cut")).unwrap()], Toll::default());
}

#[test]
fn a_stop_leaves_bounds_and_says_that_the_list_may_change() {
    let (kite, stop) = (kite(), Stop::default());
    let disasters = Terrain::new(&kite).disasters(1.0).unwrap();
    let survey = survey_disasters(&kite, None, &disasters, &stop, &|_| stop.request()).unwrap();
    assert!(survey.open() > 0 && !survey.worst(Counting::Savable).is_final && survey.lost_anyway.is_none());
}

#[test]
fn a_check_gives_each_disasters_centre_with_the_worst_places_first() {
    let mut kite = kite();
    assert!(survey(&kite, None, &Stop::default()).unwrap().findings.table("disasters").is_none());
    kite.settings.failures = "disasters:1".parse().unwrap();
    let findings = survey(&kite, None, &Stop::default()).unwrap().findings;
    let (table, terrain) = (findings.table("disasters").unwrap(), Terrain::new(&kite));
    let [x, y, all] = ["x", "y", "all_lost"].map(|column| table.numbers(column).unwrap());
    assert_eq!((table.rows.len(), all[0]), (kite.states().unwrap().len() - 1, 10.0));
    assert_eq!(table.rows[0][1], Value::Number(1.0));
    for (row, cells) in table.rows.iter().enumerate() {
        assert_eq!(cells[0], terrain.strike(Disc { centre: [x[row], y[row]], radius: 1.0 }).name.into());
    }
}
