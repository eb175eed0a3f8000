//! A small railway with known answers, seeded random ones, and the benchmark.

use crate::models::testing::{name, random_scenario, run_by, sketch};
use crate::scenario::{
    Cargo, Demand, EndRole, Handling, Link, LinkCost, Method, Model, Name, Node, OrderEnd, Period, Scenario, Tariff,
    Wagon, WagonLoad,
};
use fastrand::Rng;

/// Links that cost 10 and take 5 hours. A wagon holds 50 and stands for 10 hours, and an order pays 1 a unit.
pub fn railway(links: &str, orders: &[(&str, f64)]) -> Scenario {
    let mut scenario = sketch(links, orders);
    scenario.settings.model = Model::Freight;
    scenario.periods.push(Period { name: "year".into(), hours: Some(100.0), ..Period::default() });
    scenario.wagons.push(Wagon { name: "open".into(), fleet: 100.0, ..Wagon::default() });
    let (loading_work, unloading_work, terminal_hours) = (1.0, 0.5, 10.0);
    scenario.cargo.push(Cargo { name: "ore".into(), loading_work, unloading_work, terminal_hours, ..Cargo::default() });
    scenario.loads.push(WagonLoad {
        cargo: "ore".into(),
        wagon: "open".into(),
        capacity: 50.0,
        ..WagonLoad::default()
    });
    for link in &mut scenario.links {
        (link.capacity, link.capacity_cost, link.flow_cost, link.hours) = (f64::INFINITY, None, 10.0, Some(5.0));
    }
    for order in &mut scenario.demands {
        (order.period, order.cargo, order.tariff, order.penalty) = ("year".into(), "ore".into(), Some(1.0), Some(0.0));
    }
    scenario
}

/// Adds seasons, wagons and cargoes to a network with orders.
fn equip(scenario: &mut Scenario, random: &mut Rng, [periods, types]: [usize; 2], fleet: f64) {
    scenario.settings.model = Model::Freight;
    let period = |it| Period { name: name("P", it), hours: Some(2160.0 + 24.0 * it as f64), ..Period::default() };
    scenario.periods = (0..periods).map(period).collect();
    for it in 0..types {
        let (price, cost_factor) = (Some(f64::from(15_000 * random.u32(2..4))), 1.0 + f64::from(random.u8(..3)) / 4.0);
        let fleet = fleet * (0.7 + 0.6 * random.f64());
        scenario.wagons.push(Wagon { name: name("W", it), fleet, price, cost_factor, ..Wagon::default() });
        let [loading_work, unloading_work] = [0; 2].map(|_| f64::from(random.u8(2..6)) / 100.0);
        let (terminal_hours, handling_kind) = (f64::from(24 * random.u8(1..3)), name("K", it % 2));
        scenario.cargo.push(Cargo {
            name: name("C", it),
            loading_work,
            unloading_work,
            terminal_hours,
            handling_kind,
            notes: Vec::new(),
        });
        for wagon in std::collections::BTreeSet::from([it, random.usize(..types)]) {
            let capacity = [45.0, 60.0, 70.0][random.usize(..3)];
            scenario.loads.push(WagonLoad {
                cargo: name("C", it),
                wagon: name("W", wagon),
                capacity,
                notes: Vec::new(),
            });
        }
    }
    for order in &mut scenario.demands {
        (order.period, order.cargo) = (name("P", random.usize(..periods)), name("C", random.usize(..types)));
        order.tariff = Some([1.0, 3.0, 6.0, 10.0][random.usize(..4)]);
        order.penalty = Some(if random.u8(..3) == 0 { 2.0 } else { 0.0 });
    }
}

/// Every kind of link, limit and order. Every third seed has volumes far apart, and every fourth lists paths.
pub fn random_railway(seed: u64) -> Scenario {
    let (mut scenario, random) = (random_scenario(seed), &mut Rng::with_seed(seed));
    equip(&mut scenario, random, [2, 3], 0.02);
    let nodes = scenario.nodes.len();
    scenario.settings.budget = [None, Some(300.0), Some(3000.0), Some(f64::INFINITY)][random.usize(..4)];
    for link in &mut scenario.links {
        (link.capacity, link.max_added) = (link.capacity / 5e4, link.max_added.map(|most| most / 5e4));
        (link.flow_cost, link.hours) = (30.0 * link.flow_cost, Some(f64::from(5 * random.u8(..4))));
        link.capacity_cost = link.capacity_cost.map(|cost| cost * 1e6);
    }
    for node in &mut scenario.nodes {
        let (capacity, cost) = (f64::from(random.u8(..4)) / 2e3, (random.u8(..4) > 0).then_some(2e5));
        match random.u8(..4) {
            0 => (node.handling_capacity, node.handling_cost) = (Some(capacity), cost),
            1 => scenario.handling.push(Handling {
                node: node.name.clone(),
                kind: name("K", 0),
                capacity,
                cost,
                notes: Vec::new(),
            }),
            _ => {}
        }
    }
    for order in &mut scenario.demands {
        order.volume = if seed.is_multiple_of(3) { 10.0 * order.volume.sqrt() } else { 10.0 * order.volume };
        order.penalty = order.penalty.filter(|_| random.u8(..15) > 0);
        for role in [EndRole::Origin, EndRole::Destination] {
            let (node, max_volume) = (name("N", random.usize(..nodes)), random.bool().then_some(order.volume / 3.0));
            let end = OrderEnd { demand: order.name.clone(), node, role, max_volume, notes: Vec::new() };
            scenario.order_ends.extend((random.u8(..4) == 0).then_some(end));
        }
    }
    scenario
}

/// The same with tariffs by wagon and route, link costs of every rank and, for most seeds, a capital charge.
pub fn railway_with_terms(seed: u64) -> Scenario {
    let (mut scenario, random) = (random_railway(seed), &mut Rng::with_seed(!seed));
    scenario.settings.capital_charge = [None, Some(0.02), Some(0.1), Some(0.5)][random.usize(..4)];
    for order in &scenario.demands {
        for load in scenario.loads.iter().filter(|load| load.cargo == order.cargo) {
            let (demand, wagon, tariff) = (order.name.clone(), load.wagon.clone(), f64::from(random.u8(..14)));
            scenario.tariffs.extend(random.bool().then_some(Tariff { demand, wagon, tariff, notes: Vec::new() }));
        }
    }
    for path in &mut scenario.paths {
        path.extra_tariff = f64::from(random.i8(-3..4));
    }
    for link in &scenario.links {
        for [has_wagon, has_period] in [[true, true], [true, false], [false, true]] {
            let wagon = if has_wagon { name("W", random.usize(..3)) } else { Name::default() };
            let period = if has_period { name("P", random.usize(..2)) } else { Name::default() };
            let flow_cost = f64::from(random.u8(..120));
            let row = LinkCost { link: link.name.clone(), flow_cost, wagon, period, ..LinkCost::default() };
            scenario.link_costs.extend((random.u8(..3) == 0).then_some(row));
        }
    }
    scenario
}

/// Stations on a square grid, joined along each row and at every other place between the rows.
pub fn grid_railway(side: usize, types: usize) -> Scenario {
    let (mut scenario, random, count) = (Scenario::default(), &mut Rng::with_seed(1), side * side);
    for node in 0..count {
        let (x, y) = (Some((node % side) as f64), Some((node / side) as f64));
        let (handling_capacity, handling_cost) = (random.u8(..10) == 0).then_some((0.2, 2e5)).unzip();
        scenario.nodes.push(Node { name: name("N", node), x, y, handling_capacity, handling_cost, ..Node::default() });
        let onward = (node % side + 1 < side).then_some(node + 1);
        let upward = (node + side < count && (node % side + node / side).is_multiple_of(2)).then_some(node + side);
        for next in onward.into_iter().chain(upward) {
            let (capacity, capacity_cost) = if random.u8(..20) == 0 { (0.1, Some(4e5)) } else { (f64::INFINITY, None) };
            let (flow_cost, hours) = (1.0 + 4.0 * random.f64(), Some(1.0 + 2.0 * random.f64()));
            let (name, from, to) = (name("L", scenario.links.len()), name("N", node), name("N", next));
            scenario.links.push(Link { name, from, to, capacity, capacity_cost, flow_cost, hours, ..Link::default() });
        }
    }
    for order in 0..4 * count {
        let (from, volume) = (random.usize(..count), f64::from(2000 * random.u32(1..24)));
        let (from, to) = (name("N", from), name("N", (from + random.usize(1..count)) % count));
        scenario.demands.push(Demand { name: name("D", order), from, to, volume, ..Demand::default() });
    }
    equip(&mut scenario, random, [4, types], 1.7 * count as f64 / types as f64);
    scenario.settings.budget = Some(32_000.0 * count as f64);
    scenario
}

#[test]
#[ignore = "measures the speed on a national railway"]
fn freight_speed() {
    let scenario = grid_railway(32, 20);
    for method in [Method::Auto, Method::Turnover] {
        let plan = run_by(method, &scenario);
        assert!(plan.verified);
        println!("{}: profit {:?}, gap {:?}, {:.1} s", method.word(), plan.objective, plan.gap(), plan.seconds);
    }
}
