//! Small scenarios with known answers, random ones, and the benchmarks.

use crate::models::testing::name;
use crate::scenario::{Direction, Lane, Link, LinkCost, Model, Name, Node, Period, Scenario, Supply, Surcharge};
use fastrand::Rng;

pub fn supply(product: &str, node: &str, amount: f64) -> Supply {
    Supply { product: product.into(), node: node.into(), amount, ..Supply::default() }
}

pub fn surcharge(link: &str, above: f64, cost: f64, power: f64) -> Surcharge {
    Surcharge { link: link.into(), above, cost, power, ..Surcharge::default() }
}

fn lane(from: &str, to: &str, cost: f64) -> Lane {
    Lane { from: from.into(), to: to.into(), cost, ..Lane::default() }
}

pub fn among(nodes: impl IntoIterator<Item = impl Into<Name>>, periods: usize) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.settings.model = Model::Transport;
    scenario.nodes.extend(nodes.into_iter().map(|name| Node { name: name.into(), ..Node::default() }));
    scenario.periods.extend((0..periods).map(|period| Period { name: name("T", period), ..Period::default() }));
    scenario
}

/// Costs 125.
pub fn matrix() -> Scenario {
    let mut scenario = among(["A", "B", "X", "Y", "Z"], 0);
    let amounts = [("A", 20.0), ("B", 30.0), ("X", -10.0), ("Y", -25.0), ("Z", -15.0)];
    scenario.supplies.extend(amounts.map(|(node, amount)| supply("P", node, amount)));
    for (from, costs) in [("A", [2.0, 4.0, 5.0]), ("B", [3.0, 1.0, 7.0])] {
        scenario.lanes.extend(["X", "Y", "Z"].into_iter().zip(costs).map(|(to, cost)| lane(from, to, cost)));
    }
    scenario
}

/// Costs 20.
pub fn bottleneck() -> Scenario {
    let mut scenario = among(["A", "B"], 0);
    for (name, flow_cost, capacity) in [("direct", 1.0, 8.0), ("detour", 3.0, f64::INFINITY)] {
        let (name, from, to, direction) = (name.into(), "A".into(), "B".into(), Direction::Shared);
        scenario.links.push(Link { name, from, to, direction, flow_cost, capacity, ..Link::default() });
    }
    scenario.supplies.extend(["P", "Q"].into_iter().flat_map(|it| [supply(it, "A", 6.0), supply(it, "B", -6.0)]));
    scenario
}

/// Costs 53, or 32 without stable suppliers.
pub fn seasons() -> Scenario {
    let mut scenario = among(["A", "B", "X", "Y"], 2);
    for (node, period, amount) in [("A", 0, 2.0), ("A", 1, 8.0), ("B", 0, 8.0), ("B", 1, 2.0)] {
        scenario.supplies.push(Supply {
            period: name("T", period),
            stock_cost: Some(1.0),
            ..supply("P", node, amount)
        });
    }
    scenario.supplies.extend(["X", "Y"].map(|node| Supply { backlog_cost: Some(10.0), ..supply("P", node, -5.0) }));
    scenario.lanes = vec![lane("A", "X", 1.0), lane("A", "Y", 3.0), lane("B", "X", 3.0), lane("B", "Y", 1.0)];
    scenario.settings.stable_suppliers = true;
    scenario
}

/// By the seed: links, lanes or both; one period, several, or stable suppliers; straight or bent surcharges.
pub fn random(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    let (count, periods) = (random.usize(3..8), if seed.is_multiple_of(3) { 0 } else { random.usize(2..5) });
    let mut scenario = among((0..count).map(|node| name("N", node)), periods);
    scenario.settings.stable_suppliers = seed % 3 == 2;
    let cost = |random: &mut Rng| f64::from(random.u8(..9)) / 2.0;
    for number in (0..2 * count + 1).filter(|_| seed % 4 != 1) {
        let [from, to] =
            if number < count { [number, (number + 1) % count] } else { [0; 2].map(|_| random.usize(..count)) };
        let link = Link {
            name: name("L", number),
            from: name("N", from),
            to: name("N", to),
            direction: [Direction::Duplex, Direction::Shared, Direction::OneWay][random.usize(..3)],
            capacity: [0.0, 3.0, 7.5, 10.0, 20.0, f64::INFINITY, f64::INFINITY][random.usize(..7)],
            flow_cost: cost(random),
            ..Link::default()
        };
        for _ in 0..random.usize(..3) * usize::from(seed % 5 < 2) {
            let power = if seed % 5 == 1 { [1.0, 1.5, 2.0, 3.0][random.usize(..4)] } else { 1.0 };
            scenario.surcharges.push(surcharge(&link.name, f64::from(random.u8(..6)), cost(random) / power, power));
        }
        scenario.links.push(link);
    }
    for (from, to) in (0..count * count).map(|pair| (pair / count, pair % count)).filter(|_| matches!(seed % 4, 1 | 2))
    {
        for product in ["", "P0"].map(Name::from) {
            let row = Lane { product, ..lane(&name("N", from), &name("N", to), 2.0 * cost(random)) };
            scenario.lanes.extend((random.u8(..4) > 0).then_some(row));
        }
    }
    for product in 0..random.usize(1..4) {
        for (party, sign) in [2.2, -1.0, -1.0, 1.6, -1.0, 1.5].into_iter().take(random.usize(4..7)).enumerate() {
            let node = name("N", random.usize(..count));
            for period in 0..periods.max(1) {
                let amount = sign * f64::from(random.u8(..9) + u8::from(party == 0));
                let [stock_cost, backlog_cost] = [0; 2].map(|_| (random.u8(..3) > 0).then(|| cost(random)));
                let period = if periods == 0 || random.u8(..12) == 0 { Name::default() } else { name("T", period) };
                scenario.supplies.push(Supply {
                    period,
                    stock_cost,
                    backlog_cost,
                    ..supply(&name("P", product), &node, amount)
                });
            }
        }
    }
    scenario
}

/// The same with costs of making, penalties, limits on lanes and nodes, transit costs and link costs.
pub fn with_everything(seed: u64) -> Scenario {
    let mut scenario = random(seed);
    let random = &mut Rng::with_seed(!seed);
    let is_stable = scenario.settings.stable_suppliers;
    let mut sometimes = |figures: &[f64]| figures.get(random.usize(..2 * figures.len())).copied();
    for row in &mut scenario.supplies {
        if row.amount > 0.0 {
            row.unit_cost = sometimes(&[0.5, 1.0, 3.0, 7.0]).unwrap_or(0.0);
        } else if is_stable {
            // All of a consumer's rows have a penalty, or none.
            row.penalty = (&*row.node != "N0").then(|| sometimes(&[2.0, 40.0]).unwrap_or(12.0));
        } else {
            row.penalty = sometimes(&[0.0, 4.0, 9.0, 40.0]).or_else(|| sometimes(&[15.0]));
        }
    }
    for node in &mut scenario.nodes {
        node.throughput = sometimes(&[0.0, 9.0, 14.0, 20.0, 25.0, 40.0]);
        node.transit_cost = sometimes(&[0.5, 2.0]).unwrap_or(0.0);
    }
    for lane in &mut scenario.lanes {
        lane.capacity = sometimes(&[0.0, 2.0, 5.0, 8.0]);
    }
    for link in &scenario.links {
        for (product, period) in [("P0", ""), ("P1", "T1"), ("", "T0")] {
            let Some(flow_cost) = sometimes(&[0.0, 1.0, 6.0]) else { continue };
            let (link, product, period) = (link.name.clone(), Name::from(product), Name::from(period));
            let is_known = period.is_empty() || !scenario.periods.is_empty();
            scenario.link_costs.extend(is_known.then(|| LinkCost {
                link,
                product,
                period,
                flow_cost,
                ..LinkCost::default()
            }));
        }
    }
    scenario
}

/// A small grid on which many limits bind.
pub fn crowded() -> Scenario {
    let random = &mut Rng::with_seed(1);
    let mut scenario = grid(7, 0, 60.0, random);
    add_trade(&mut scenario, random, 6, [3, 20]);
    scenario
}

/// Each product has so many sources and consumers at random nodes, and a tenth more supply than need.
fn add_trade(scenario: &mut Scenario, random: &mut Rng, products: usize, [sources, consumers]: [usize; 2]) {
    let mut nodes: Vec<Name> = scenario.nodes.iter().map(|node| node.name.clone()).collect();
    let mut periods: Vec<Name> = scenario.periods.iter().map(|period| period.name.clone()).collect();
    let has_periods = !periods.is_empty();
    periods.resize(periods.len().max(1), Name::default());
    for product in 0..products {
        random.shuffle(&mut nodes);
        let mut rows = Vec::new();
        for (position, node) in nodes[..sources + consumers].iter().enumerate() {
            let is_source = position < sources;
            for period in &periods {
                let amount = f64::from(random.u8(1..20)) * if is_source { 1.0 } else { -1.0 };
                let stock_cost = (has_periods && is_source).then_some(5.0);
                let backlog_cost = (has_periods && !is_source).then_some(60.0);
                rows.push(Supply {
                    period: period.clone(),
                    stock_cost,
                    backlog_cost,
                    ..supply(&name("P", product), node, amount)
                });
            }
        }
        let [supply, need] = [1.0, -1.0].map(|sign| rows.iter().map(|row| (sign * row.amount).max(0.0)).sum::<f64>());
        rows.iter_mut()
            .filter(|row| row.amount > 0.0)
            .for_each(|row| row.amount = (1.1 * row.amount * need / supply).ceil());
        scenario.supplies.extend(rows);
    }
}

/// A square grid in which half the links have this capacity.
fn grid(side: usize, periods: usize, capacity: f64, random: &mut Rng) -> Scenario {
    let mut scenario = among((0..side * side).map(|node| name("N", node)), periods);
    for (number, node) in scenario.nodes.iter_mut().enumerate() {
        (node.x, node.y) = (Some((number % side) as f64), Some((number / side) as f64));
        let onward =
            [(number % side + 1 < side).then_some(number + 1), Some(number + side).filter(|&it| it < side * side)];
        for other in onward.into_iter().flatten() {
            let (from, to, flow_cost) = (node.name.clone(), name("N", other), f64::from(random.u8(5..25)));
            let (name, direction) = (name("L", scenario.links.len()), Direction::Shared);
            let capacity = if random.bool() { capacity } else { f64::INFINITY };
            scenario.links.push(Link { name, from, to, direction, flow_cost, capacity, ..Link::default() });
        }
    }
    scenario
}

/// Random points in a square, with a lane from every source to every consumer.
fn plane(parties: [usize; 2], periods: usize, random: &mut Rng) -> Scenario {
    let mut scenario = among((0..parties[0] + parties[1]).map(|node| name("N", node)), periods);
    let places: Vec<[f64; 2]> = scenario.nodes.iter().map(|_| [0; 2].map(|_| 1000.0 * random.f64())).collect();
    add_trade(&mut scenario, random, 1, parties);
    let index = scenario.index(crate::scenario::TableId::Nodes);
    let ends: Vec<_> =
        scenario.supplies.iter().step_by(periods.max(1)).map(|it| (&it.node, places[index[&it.node]])).collect();
    for (from, [x, y]) in &ends[..parties[0]] {
        let lanes = ends[parties[0]..].iter().map(|(to, at)| lane(from, to, (at[0] - x).hypot(at[1] - y).round()));
        scenario.lanes.extend(lanes);
    }
    scenario
}

#[test]
#[ignore = "writes the benchmarks into the folder TRANSPORT_CASES"]
fn write_transport_benchmarks() {
    let (folder, random) = (std::env::var("TRANSPORT_CASES").unwrap(), &mut Rng::with_seed(1));
    let mut network = grid(30, 0, 250.0, random);
    add_trade(&mut network, random, 40, [8, 80]);
    let mut congested = grid(15, 0, f64::INFINITY, random);
    add_trade(&mut congested, random, 20, [5, 40]);
    congested.surcharges = congested.links.iter().map(|link| surcharge(&link.name, 0.0, 0.05, 2.0)).collect();
    let mut stable = plane([30, 300], 12, random);
    stable.settings.stable_suppliers = true;
    let mut monthly = grid(12, 12, 100.0, random);
    add_trade(&mut monthly, random, 5, [5, 40]);
    let matrix = plane([300, 2000], 0, random);
    for (name, scenario) in
        [("network", network), ("congested", congested), ("stable", stable), ("monthly", monthly), ("matrix", matrix)]
    {
        crate::export::write(&std::path::Path::new(&folder).join(name), &crate::export::Request::new(&scenario))
            .unwrap();
    }
}
