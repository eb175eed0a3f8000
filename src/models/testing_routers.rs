//! Seeded metrics, and a slow and plain way to route by them.

use super::testing::changed;
use crate::scenario::{Direction, EndRows, Failure, Phase, Routes, Scenario, TableId, Target, Way};
use fastrand::Rng;

/// Small metrics make many ties, and some differ by direction.
pub fn by_metrics(scenario: &Scenario, seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    changed(scenario, |scenario| {
        (scenario.settings.routing, scenario.paths) = (Routes::Shortest, Vec::new());
        for link in &mut scenario.links {
            link.metric = Some(random.u8(1..4).into());
            link.metric_back = (random.u8(..5) == 0).then(|| random.u8(1..4).into());
        }
    })
}

/// A way over a link that is open.
struct Hop {
    link: usize,
    way: usize,
    ends: [usize; 2],
    metric: f64,
}

fn open_hops(scenario: &Scenario, failure: &Failure) -> Vec<Hop> {
    let nodes = scenario.index(TableId::Nodes);
    let mut hops = Vec::new();
    for (link, row) in scenario.links.iter().enumerate() {
        let [from, to] = [nodes[&row.from], nodes[&row.to]];
        for (way, (ends, other)) in [([from, to], Way::Backward), ([to, from], Way::Forward)].into_iter().enumerate() {
            let is_cut = failure.effects.iter().filter(|it| it.remaining == 0.0).any(|effect| match effect.target {
                Target::Link(hit) => hit == link && effect.way != other,
                Target::Node(hit) => ends.contains(&hit),
            });
            let is_open = !is_cut && (way == 0 || row.direction != Direction::OneWay);
            hops.extend(is_open.then(|| Hop { link, way, ends, metric: row.metrics()[way].into() }));
        }
    }
    hops
}

fn forward(hops: &[Hop], distances: &[f64], node: usize, volume: f64, loads: &mut [[f64; 2]]) {
    let is_next = |hop: &&Hop| hop.ends[0] == node && hop.metric + distances[hop.ends[1]] == distances[node];
    let part = volume / hops.iter().filter(is_next).count() as f64;
    for hop in hops.iter().filter(is_next) {
        loads[hop.link][hop.way] += part;
        forward(hops, distances, hop.ends[1], part, loads);
    }
}

/// What each link's capacity must hold in one state, by following each demand along every one of its routes.
pub fn followed_loads(scenario: &Scenario, failure: &Failure) -> Vec<f64> {
    let (hops, ends) = (open_hops(scenario, failure), EndRows::new(scenario));
    let is_live =
        |&&node: &&usize| !failure.effects.iter().any(|it| it.target == Target::Node(node) && it.remaining == 0.0);
    let mut loads = vec![[0.0; 2]; scenario.links.len()];
    for demand in &scenario.demands {
        let mut distances = vec![f64::INFINITY; scenario.nodes.len()];
        ends.nodes(&demand.to).iter().filter(is_live).for_each(|&node| distances[node] = 0.0);
        for hop in scenario.nodes.iter().flat_map(|_| &hops) {
            distances[hop.ends[0]] = distances[hop.ends[0]].min(hop.metric + distances[hop.ends[1]]);
        }
        let origins = ends.nodes(&demand.from);
        let least = origins.iter().map(|&node| distances[node]).fold(f64::INFINITY, f64::min);
        let nearest = Vec::from_iter(origins.iter().filter(|&&node| distances[node] == least && least.is_finite()));
        let volume = demand.volume * scenario.carried_share(demand, Phase::of(&failure.effects));
        nearest.iter().for_each(|&&node| forward(&hops, &distances, node, volume / nearest.len() as f64, &mut loads));
    }
    let burden = |(link, [forth, back]): (&crate::scenario::Link, [f64; 2])| match link.direction {
        Direction::Shared => forth + back,
        _ => forth.max(back),
    };
    scenario.links.iter().zip(loads).map(burden).collect()
}
