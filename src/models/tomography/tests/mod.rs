mod accuracy;

use super::*;
use crate::editing::History;
use crate::graph::equal_cost::{CLOSED, Forest, Outage, Rerouter, Sender, Stream};
use crate::graph::{Digraph, LinkId, NodeId};
use crate::scenario::{EndRows, GroupMember, Name, Node};

const SEEDS: u64 = 20;

/// Routes by whole trees, which shares nothing with the estimate's shares.
fn forest(scenario: &Scenario) -> Forest {
    let ends = EndRows::new(scenario);
    let nodes = |end: &Name| Vec::from_iter(ends.nodes(end).iter().copied().map(NodeId::new));
    let arcs =
        scenario.links.iter().map(|it| [nodes(&it.from)[0], nodes(&it.to)[0]]).flat_map(|[a, b]| [[a, b], [b, a]]);
    let metrics = scenario.links.iter().flat_map(|link| {
        let [forward, back] = link.metrics().map(u64::from);
        [forward, if link.direction == Direction::OneWay { CLOSED } else { back }]
    });
    let mut streams = indexmap::IndexMap::<&Name, Stream>::new();
    for (demand, it) in scenario.demands.iter().enumerate() {
        let stream = streams.entry(&it.to).or_insert_with(|| Stream { sinks: nodes(&it.to).into(), senders: vec![] });
        stream.senders.push(Sender { demand, origins: nodes(&it.from).into(), volume: it.volume });
    }
    Forest::new(Digraph::new(scenario.nodes.len(), arcs), streams.into_values().collect(), metrics.collect())
}

fn loads(scenario: &Scenario) -> Vec<f64> {
    Rerouter::default().loads(&forest(scenario), &Outage::default()).arcs.raw.clone()
}

fn reading(scenario: &mut Scenario, arc: usize) -> &mut Option<f64> {
    let link = &mut scenario.links[arc / 2];
    if arc.is_multiple_of(2) { &mut link.measured_load } else { &mut link.measured_load_back }
}

fn measured(mut scenario: Scenario) -> Scenario {
    for (arc, load) in loads(&scenario).into_iter().enumerate() {
        *reading(&mut scenario, arc) = Some(load);
    }
    scenario
}

/// A ring with chords of every kind, on which every `stride`th node has a weight. The volumes scatter about gravity
/// by a factor of up to 2, and the loads are exact.
fn network(seed: u64, stride: usize) -> Scenario {
    let mut random = fastrand::Rng::with_seed(seed);
    let (count, name) = (random.usize(12..18), |node: usize| Name::from(format!("N{node}")));
    let mut scenario = Scenario::default();
    for node in 0..count {
        let weight = node.is_multiple_of(stride).then(|| 1.0 + 4.0 * random.f64());
        scenario.nodes.push(Node { name: name(node), weight, ..Node::default() });
    }
    for row in 0..count + count / 2 {
        let (step, kind) = if row < count { (1, random.usize(..2)) } else { (random.usize(2..count - 1), row % 3) };
        scenario.links.push(Link {
            name: format!("L{row}").into(),
            from: name(row % count),
            to: name((row + step) % count),
            direction: [Direction::Duplex, Direction::Shared, Direction::OneWay][kind],
            metric: Some(random.u8(2..5).into()),
            metric_back: (kind == 0).then(|| random.u8(2..5).into()),
            ..Link::default()
        });
    }
    for (from, to) in scenario.nodes.iter().flat_map(|from| scenario.nodes.iter().map(move |to| (from, to))) {
        if let Some((one, other)) = from.weight.zip(to.weight).filter(|_| from.name != to.name) {
            let (from, to, volume) = (from.name.clone(), to.name.clone(), one * other * 4_f64.powf(random.f64()));
            scenario.demands.push(Demand {
                name: format!("{from} to {to}").into(),
                from,
                to,
                volume,
                ..Demand::default()
            });
        }
    }
    measured(scenario)
}

fn keeping(prior: Prior) -> Recipe {
    Recipe { prior, drops_doubtful: false }
}

/// With the scenario after its edit.
fn estimated(scenario: &Scenario, recipe: Recipe) -> (Estimate, Scenario) {
    let (estimate, mut after) = (estimate(scenario, recipe, &Stop::default()).unwrap(), scenario.clone());
    History::default().apply(&mut after, "Estimate", estimate.edit.clone(), None).unwrap();
    (estimate, after)
}

fn arc_of(reading: &Reading) -> usize {
    2 * reading.link + usize::from(reading.is_back)
}

fn named(estimate: &Estimate) -> Vec<usize> {
    estimate.readings.iter().filter(|it| it.verdict.is_conflict() || it.verdict.is_doubt()).map(arc_of).collect()
}

#[test]
fn exact_loads_are_reproduced_from_every_prior_however_few_are_measured() {
    let mut compared = 0;
    for (seed, prior) in (0..SEEDS).flat_map(|seed| Prior::ALL.map(|prior| (seed, prior))) {
        let (mut scenario, mut random) = (network(seed, 1 + seed as usize % 3), fastrand::Rng::with_seed(seed));
        let truth = loads(&scenario);
        for arc in (0..truth.len()).filter(|_| seed % 2 == 1 && random.bool()) {
            *reading(&mut scenario, arc) = None;
        }
        scenario.demands.iter_mut().for_each(|demand| demand.volume = 1.0);
        let (estimate, after) = estimated(&scenario, keeping(prior));
        assert!(after.demands.iter().all(|demand| demand.volume >= 0.0));
        assert_eq!(estimate.reproduced(), estimate.readings.len(), "{seed} {prior:?}");
        let found = loads(&after);
        for it in &estimate.readings {
            let (found, truth) = (found[arc_of(it)], truth[arc_of(it)]);
            assert!((found - it.simulated).abs() <= 1e-9 * found.max(1.0), "{seed} {prior:?}");
            assert!((found - truth).abs() <= 0.01 * truth.max(1.0), "{seed} {prior:?}: {found} for {truth}");
            compared += 1;
        }
    }
    assert!(compared > 1500, "{compared}");
}

#[test]
fn exact_loads_are_reproduced_where_the_volumes_are_nothing_like_the_prior() {
    let mut compared = 0;
    for (seed, prior) in (0..SEEDS).flat_map(|seed| [Prior::Weights, Prior::Loads].map(|prior| (seed, prior))) {
        let (mut truth, mut random) = (network(seed, 1 + seed as usize % 3), fastrand::Rng::with_seed(seed));
        truth.demands.retain(|_| random.bool());
        truth.demands.iter_mut().for_each(|demand| demand.volume = 1e4_f64.powf(random.f64().powi(4)));
        let (estimate, _) = estimated(&measured(truth), keeping(prior));
        assert_eq!(estimate.reproduced(), estimate.readings.len(), "{seed} {prior:?}");
        compared += estimate.readings.len();
    }
    assert!(compared > 1500, "{compared}");
}

#[test]
fn a_wrong_reading_is_named_and_its_neighbours_keep_their_loads() {
    let (mut planted, mut singled_out) = (0, 0);
    for (seed, factor) in (0..SEEDS).flat_map(|seed| [0.0, 3.0, 1000.0].map(|factor| (seed, factor))) {
        let mut scenario = network(seed, 1 + seed as usize % 3);
        let truth = loads(&scenario);
        let busiest = (0..truth.len()).max_by(|&one, &other| truth[one].total_cmp(&truth[other])).unwrap();
        *reading(&mut scenario, busiest) = Some(factor * truth[busiest]);
        let (estimate, after) = estimated(&scenario, Recipe { prior: Prior::Weights, drops_doubtful: true });
        let is_restored = loads(&after).iter().zip(&truth).enumerate().all(|(arc, (found, truth))| {
            (found - truth).abs() <= truth.max(1.0) * if arc == busiest { 0.25 } else { 0.01 }
        });
        planted += 1;
        singled_out += usize::from(named(&estimate) == [busiest] && is_restored);
    }
    assert_eq!((planted, singled_out), (60, 60));
}

#[test]
fn scaling_the_loads_scales_the_demands() {
    let mut compared = 0;
    for (seed, prior) in (0..4).flat_map(|seed| Prior::ALL.map(|prior| (seed, prior))) {
        let scenario = network(seed, 2);
        let (_, plain) = estimated(&scenario, keeping(prior));
        for factor in [1e-6, 7.0, 1e8] {
            let mut scaled = scenario.clone();
            for arc in 0..2 * scaled.links.len() {
                reading(&mut scaled, arc).iter_mut().for_each(|load| *load *= factor);
            }
            let (_, scaled) = estimated(&scaled, keeping(prior));
            assert_eq!(plain.demands.len(), scaled.demands.len());
            for (plain, scaled) in plain.demands.iter().zip(&scaled.demands) {
                assert!((scaled.volume / factor / plain.volume - 1.0).abs() < 2e-3, "{seed} {prior:?} {factor}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn todays_demands_keep_their_rows_rules_and_groups() {
    let mut truth = network(1, 3);
    truth.node_groups =
        ["N1", "N7"].map(|node| GroupMember { group: "G".into(), node: node.into(), notes: vec![] }).into();
    (truth.demands[0].to, truth.demands[0].max_hops) = ("G".into(), Some(9.0));
    truth.demands.iter_mut().for_each(|demand| demand.volume = demand.volume.round());
    let truth = measured(truth);
    let mut halved = truth.clone();
    halved.demands.iter_mut().for_each(|demand| demand.volume /= 2.0);
    assert_eq!(estimated(&halved, keeping(Prior::Demands)).1.demands, truth.demands);
}

#[test]
fn traffic_against_a_one_way_link_is_named() {
    let mut scenario = network(2, 1);
    let row = scenario.links.iter().position(|link| link.direction == Direction::OneWay).unwrap();
    scenario.links[row].measured_load_back = Some(50.0);
    let (estimate, _) = estimated(&scenario, keeping(Prior::Weights));
    assert_eq!((named(&estimate), estimate.readings[0].verdict), (vec![2 * row + 1], Verdict::Unused));
    assert!(estimate.caveats(&scenario)[0].starts_with("1 load cannot be reconciled"));
}

#[test]
fn what_is_lacking_is_said() {
    let refusal = |prior, change: fn(&mut Scenario)| {
        let mut scenario = network(0, 1);
        change(&mut scenario);
        estimate(&scenario, keeping(prior), &Stop::default()).err().unwrap()
    };
    assert!(refusal(Prior::Loads, |it| it.links.clear()).starts_with("No link has a measured load"));
    assert!(refusal(Prior::Loads, |it| it.links[3].to = "X".into()).contains("\"L3\" does not join"));
    assert!(refusal(Prior::Demands, |it| it.demands.clear()).starts_with("No demand has a volume"));
    assert!(refusal(Prior::Weights, |it| it.nodes.iter_mut().for_each(|node| node.weight = None)).contains("weight"));
    let silent = |it: &mut Scenario| *it = measured(Scenario { demands: Vec::new(), ..it.clone() });
    assert!(refusal(Prior::Loads, silent).starts_with("Every measured load is 0"));
    let stopped = estimate(&network(0, 1), keeping(Prior::Loads), &Stop::default().within(Some(0.0)));
    assert!(stopped.is_err_and(|refusal| refusal.starts_with("Stopped")));
}

#[test]
fn wild_numbers_give_volumes_in_range_or_a_refusal() {
    let wild = [0.0, 1e-300, 1e-12, LARGEST_NUMBER, -1.0, f64::INFINITY, f64::NAN];
    let mut answered = 0;
    for seed in 0..2 * SEEDS {
        let (mut scenario, mut random) = (network(seed, 2), fastrand::Rng::with_seed(seed));
        for row in 0..3 {
            scenario.links[row].measured_load = random.choice(wild);
            scenario.links[row + 3].metric = random.choice(wild);
            scenario.nodes[row].weight = random.choice(wild);
            scenario.demands[row].volume = random.choice(wild).unwrap();
        }
        if let Ok(estimate) = estimate(&scenario, keeping(Prior::ALL[seed as usize % 3]), &Stop::default()) {
            assert!(estimate.volume.is_finite() && estimate.readings.iter().all(|it| it.simulated >= 0.0), "{seed}");
            answered += 1;
        }
    }
    assert!(answered >= SEEDS, "{answered}");
}

#[test]
fn a_link_that_is_not_built_yet_attracts_no_traffic() {
    let mut scenario = network(3, 1);
    let (from, to) = (scenario.nodes[0].name.clone(), scenario.nodes[6].name.clone());
    scenario.links.push(Link { name: "shortcut".into(), from, to, build_cost: Some(9.0), ..Link::default() });
    let volumes = |scenario: &Scenario| {
        Vec::from_iter(estimated(scenario, keeping(Prior::Weights)).1.demands.iter().map(|demand| demand.volume))
    };
    let in_service = volumes(&scenario);
    scenario.settings.build = true;
    let unbuilt = volumes(&scenario);
    scenario.links.pop();
    assert!(unbuilt == volumes(&scenario) && unbuilt != in_service);
}
