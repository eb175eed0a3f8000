//! Seeded networks on a plane, for tests and for the benchmark.

use crate::models::testing::name;
use crate::scenario::{Demand, Direction, FailureRow, Link, LinkOption, Model, Name, Node, Scenario};
use fastrand::Rng;

fn node(number: usize) -> Name {
    name("N", number)
}

/// Nodes, demands, and links without capacity whose flow cost is their length: the shortest tree first, and then
/// those that cut the longest way round for their length.
fn sketch(random: &mut Rng, nodes: usize, links: usize, demands: usize) -> Scenario {
    let places: Vec<(f64, f64)> =
        (0..nodes).map(|_| (f64::from(random.u16(..1000)), f64::from(random.u16(..1000)))).collect();
    let length =
        |(a, b): (usize, usize)| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1).round().max(1.0) / 10.0;
    let mut pairs: Vec<(usize, usize)> = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let apart = |a: usize| (0..nodes).map(|b| if a == b { 0.0 } else { 1e9 }).collect();
    let (mut scenario, mut distances): (_, Vec<Vec<f64>>) = (Scenario::default(), (0..nodes).map(apart).collect());
    for number in 0..links {
        let rank = |(a, b): (usize, usize)| length((a, b)).powf(1.3) / distances[a][b];
        let best = (0..pairs.len()).min_by(|&a, &b| rank(pairs[a]).total_cmp(&rank(pairs[b]))).expect("a pair is left");
        let (from, to) = pairs.swap_remove(best);
        let (near, far, across) = (distances[from].clone(), distances[to].clone(), length((from, to)));
        for (a, b) in (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b))) {
            distances[a][b] = distances[a][b].min(across + (near[a] + far[b]).min(far[a] + near[b]));
        }
        let (name, flow_cost) = (name("L", number), length((from, to)));
        scenario.links.push(Link { name, from: node(from), to: node(to), flow_cost, ..Link::default() });
    }
    let place = |(number, &(x, y))| Node { name: node(number), x: Some(x), y: Some(y), ..Node::default() };
    scenario.nodes = places.iter().enumerate().map(place).collect();
    for number in 0..demands {
        let from = random.usize(..nodes);
        let (to, volume) = (node((from + random.usize(1..nodes)) % nodes), f64::from(random.u8(2..20)));
        scenario.demands.push(Demand { name: name("D", number), from: node(from), to, volume, ..Demand::default() });
    }
    scenario.settings.model = Model::Modernise;
    scenario
}

/// A sparse network in service, with candidates of one size and failures of its links.
pub fn candidates(seed: u64, nodes: usize, candidates: usize, demands: usize, failures: usize) -> Scenario {
    let (random, existing) = (&mut Rng::with_seed(seed), nodes * 6 / 5);
    let mut scenario = sketch(random, nodes, existing + candidates, demands);
    let traffic = scenario.total_volume() / (nodes as f64).sqrt();
    for (row, link) in scenario.links.iter_mut().enumerate() {
        link.capacity = (traffic * [0.7, 1.0, 1.4, f64::INFINITY][random.usize(..4)]).round();
        link.build_cost =
            (row >= existing).then(|| (link.flow_cost * traffic * f64::from(random.u8(2..7)) / 20.0).round());
    }
    for link in random.choose_multiple(&scenario.links[..existing], failures) {
        let (failure, probability) = (format!("cut {}", link.name).into(), Some([0.01, 0.05][random.usize(..2)]));
        scenario.failures.push(FailureRow { failure, link: link.name.clone(), probability, ..FailureRow::default() });
    }
    scenario
}

/// Nothing is in service, and each link comes in three sizes with economies of scale.
pub fn pipelines(seed: u64, nodes: usize, links: usize, demands: usize) -> Scenario {
    let mut scenario = sketch(&mut Rng::with_seed(seed), nodes, links, demands);
    for link in &mut scenario.links {
        link.direction = Direction::Shared;
        for (capacity, building, running) in [(15.0, 100.0, 10.0), (45.0, 180.0, 5.0), (f64::INFINITY, 350.0, 2.0)] {
            let (build_cost, flow_cost) = (building * link.flow_cost, Some(running * link.flow_cost));
            scenario.options.push(LinkOption {
                link: link.name.clone(),
                capacity,
                build_cost,
                flow_cost,
                ..LinkOption::default()
            });
        }
    }
    scenario
}
