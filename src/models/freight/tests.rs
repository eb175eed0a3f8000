use crate::models::testing::{
    assert_close, assert_same_cost, changed, for_seeds, name, random_scenario, sketch, solved,
};
use crate::models::{Progress, solve, whole_model};
use crate::optim::{Highs, Stop};
use crate::plan::{Plan, Status, verify};
use crate::scenario::*;
use fastrand::Rng;

/// Links that cost 10 and take 5 hours. A wagon holds 50 and stands for 10 hours, and an order pays 1 a unit.
fn railway(links: &str, orders: &[(&str, f64)]) -> Scenario {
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
fn random_railway(seed: u64) -> Scenario {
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

fn by(method: Method, scenario: &Scenario) -> Scenario {
    changed(scenario, |it| it.settings.method = method)
}

fn profit(scenario: &Scenario) -> f64 {
    solved(scenario).objective.unwrap()
}

fn first(plan: &Plan, table: &str, column: &str) -> f64 {
    plan.findings.table(table).unwrap().numbers(column).unwrap()[0]
}

#[test]
fn a_wagon_comes_back_empty_unless_it_finds_a_load() {
    let plan = solved(&railway("AB", &[("AB", 500.0)]));
    assert_eq!(Vec::from_iter(plan.costs.values().copied()), [500.0, 0.0, -100.0, -100.0]);
    assert_close(profit(&railway("AB", &[("AB", 500.0), ("BA", 500.0)])), 800.0);
}

#[test]
fn the_budget_is_split_between_the_fleet_and_a_station() {
    // A wagon makes 5 round trips, each of which earns 30 and needs half a unit of handling capacity.
    let mut scenario = railway("AB", &[("AB", 5000.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (1.0, Some(100.0));
    (scenario.nodes[0].handling_capacity, scenario.nodes[0].handling_cost) = (Some(2.5), Some(20.0));
    assert_close(profit(&scenario), 150.0);
    scenario.settings.budget = Some(300.0);
    let plan = solved(&scenario);
    assert_close(plan.objective.unwrap(), 450.0);
    assert_close(first(&plan, "fleet", "bought"), 2.0);
    assert_close(first(&plan, "stations", "added"), 5.0);
    assert_close(first(&plan, "refused_orders", "refused"), 4250.0);
    let with_one_more = profit(&changed(&scenario, |it| it.nodes[0].handling_capacity = Some(3.5)));
    assert_close(first(&plan, "stations", "shadow_price"), with_one_more - 450.0);
}

#[test]
fn nothing_is_bought_that_the_traffic_does_not_need() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (0.0, Some(1.0));
    for budget in [1e6, f64::INFINITY] {
        scenario.settings.budget = Some(budget);
        assert_close(first(&solved(&scenario), "fleet", "bought"), 2.0);
    }
}

#[test]
fn a_kind_of_work_limits_only_its_own_cargo() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    scenario.handling.push(Handling { node: "B".into(), kind: "bulk".into(), capacity: 1.0, ..Handling::default() });
    assert_close(profit(&scenario), 300.0);
    scenario.cargo[0].handling_kind = "bulk".into();
    assert_close(profit(&scenario), 120.0);
}

#[test]
fn an_order_loads_at_its_nearer_origin_as_far_as_it_may() {
    let mut scenario = railway("AB BC", &[("AC", 500.0)]);
    assert_close(profit(&scenario), 100.0);
    let end = OrderEnd { demand: "AC".into(), node: "B".into(), max_volume: Some(200.0), ..OrderEnd::default() };
    scenario.order_ends.push(end);
    assert_close(profit(&scenario), 4.0 * 30.0 + 6.0 * 10.0);
}

#[test]
fn the_cheapest_and_the_fastest_route_are_generated_unless_paths_are_listed() {
    let mut scenario = railway("AB AC CB", &[("AB", 500.0)]);
    scenario.links[0].hours = Some(40.0);
    assert_eq!(solved(&scenario).findings.table("generated_routes").unwrap().numbers("hours").unwrap(), [40.0, 10.0]);
    assert_close(profit(&scenario), 300.0);
    assert_close(profit(&changed(&scenario, |it| it.wagons[0].fleet = 0.3)), 10.0);
    scenario.paths.push(ListedPath { demand: "AB".into(), links: vec!["AC".into(), "CB".into()], notes: Vec::new() });
    assert_close(profit(&scenario), 200.0);
}

#[test]
fn both_directions_of_a_shared_link_draw_on_one_capacity() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    scenario.links[0].capacity = 0.04;
    assert_close(profit(&scenario), 120.0);
    scenario.links[0].direction = Direction::Shared;
    assert_close(profit(&scenario), 60.0);
}

#[test]
fn an_order_without_a_penalty_is_carried_at_a_loss_or_the_reason_is_given() {
    let firm =
        changed(&railway("AB CD", &[("AB", 500.0)]), |it| (it.demands[0].penalty, it.demands[0].tariff) = (None, None));
    assert_close(profit(&firm), -200.0);
    let reason = |change: fn(&mut Scenario)| solved(&changed(&firm, change)).reason.unwrap();
    assert!(
        reason(|it| it.wagons[0].fleet = 1.0)
            .starts_with("At least 250 of orders such as \"AB\" cannot be carried: the limit lies in the fleet")
    );
    assert!(reason(|it| it.links[0].direction = Direction::OneWay).contains("no way back"));
    assert!(reason(|it| it.demands[0].to = "C".into()).contains("no open route"));
    assert!(reason(|it| it.loads.clear()).contains("no wagon"));
}

#[test]
fn bare_and_extreme_scenarios_are_solved_by_every_method() {
    let (usual, empty) =
        (railway("AB", &[("AB", 500.0)]), changed(&Scenario::default(), |it| it.settings.model = Model::Freight));
    for method in [Method::Auto, Method::Direct, Method::Turnover] {
        let with = |change: fn(&mut Scenario)| profit(&changed(&by(method, &usual), change));
        assert_close(profit(&by(method, &empty)), 0.0);
        assert_close(with(|it| it.demands[0].volume = 0.0), 0.0);
        assert_close(with(|it| it.demands[0].volume = 1e15), 15_000.0);
        assert_close(with(|it| (it.demands[0].volume, it.wagons[0].fleet) = (1e15, f64::INFINITY)), 6e14);
        assert_close(with(|it| (it.demands[0].penalty, it.links) = (Some(2.0), Vec::new())), -1000.0);
        assert_close(with(|it| (it.demands[0].to, it.links) = ("A".into(), Vec::new())), 500.0);
    }
}

#[test]
fn the_methods_agree_on_random_railways() {
    for_seeds(60, |seed| {
        let scenario = random_railway(seed);
        let plan = solved(&scenario);
        assert_same_cost(&plan, &solved(&by(Method::Direct, &scenario)));
        let quick = solve(&by(Method::Turnover, &scenario), None, &Stop::default(), &|_| {}).unwrap();
        let Some(optimum) = plan.objective else { return assert_eq!(quick.status, Status::Infeasible) };
        let room = 2e-6 * optimum.abs().max(1.0);
        assert!(quick.verified, "{:?}", quick.reason);
        assert!(quick.objective.unwrap() <= optimum + room && optimum <= quick.bound.unwrap() + room);

        let program = whole_model(&scenario).unwrap();
        let mut highs = Highs::new(&program).unwrap();
        highs.tighten();
        highs.solve(&Stop::default()).unwrap();
        let cost: f64 = program.variables.iter().zip(highs.solution().values).map(|(it, value)| it.cost * value).sum();
        assert_close(-cost - program.offset, optimum);
    });
}

#[test]
fn scaling_slack_limits_and_closed_links_do_what_they_should() {
    for_seeds(20, |seed| {
        let scenario = changed(&random_railway(seed), |it| it.paths.clear());
        let plan = solved(&scenario);
        let larger = changed(&scenario, |it| {
            it.demands.iter_mut().for_each(|order| order.volume *= 1e3);
            it.loads.iter_mut().for_each(|load| load.capacity *= 1e3);
            it.links.iter_mut().for_each(|link| link.flow_cost *= 1e3);
            it.order_ends.iter_mut().for_each(|end| end.max_volume = end.max_volume.map(|most| most * 1e3));
            for cargo in &mut it.cargo {
                (cargo.loading_work, cargo.unloading_work) = (cargo.loading_work / 1e3, cargo.unloading_work / 1e3);
            }
        });
        assert_close(solved(&larger).objective.unwrap_or(0.0) / 1e3, plan.objective.unwrap_or(0.0));
        let slack =
            |it: &mut Scenario| it.nodes.iter_mut().for_each(|node| _ = node.handling_capacity.get_or_insert(1e9));
        assert_same_cost(&solved(&changed(&scenario, slack)), &plan);
        let closed = changed(&scenario, |it| (it.links[0].capacity, it.links[0].capacity_cost) = (0.0, None));
        let deleted = changed(&scenario, |it| (_, it.failures) = (it.links.remove(0), Vec::new()));
        assert_same_cost(&solved(&closed), &solved(&deleted));
    });
}

#[test]
fn the_check_refuses_tampered_plans() {
    let mut scenario = railway("AB AC CB", &[("AB", 5000.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price, scenario.settings.budget) = (1.0, Some(100.0), Some(100.0));
    let plan = solved(&scenario);
    let refusal = |scenario: &Scenario, change: &dyn Fn(&mut Plan)| {
        let mut plan = plan.clone();
        change(&mut plan);
        verify(scenario, &plan).unwrap_err().join("; ")
    };
    let with_cells = |table: &str, cells: &[(&str, Value)]| {
        refusal(&scenario, &|plan| {
            let table = plan.findings.tables.iter_mut().find(|it| it.name == table).unwrap();
            for (column, value) in cells {
                let column = table.column(column).unwrap();
                table.rows[0][column] = value.clone();
            }
        })
    };
    let detour = [("links", Value::Names(vec!["AC".into(), "CB".into()]))];
    assert!(with_cells("shipments", &detour).contains("not open to it"));
    assert!(with_cells("generated_routes", &detour).contains("not the cheapest"));
    assert!(with_cells("flows", &[("empty", 1.0.into()), ("empty_backward", 1.0.into())]).contains("arrive"));
    assert!(with_cells("fleet", &[("bought", 0.5.into()), ("cost", 50.0.into())]).contains("has only 150"));
    assert!(with_cells("fleet", &[("bought", 2.0.into()), ("cost", 200.0.into())]).contains("budget"));
    assert!(with_cells("demands", &[("refused", 0.0.into())]).contains("refused of 5000"));
    assert!(with_cells("limits", &[("price", 0.0.into())]).contains("prove only"));
    assert!(refusal(&scenario, &|plan| plan.objective = Some(310.0)).contains("total is given as 310"));
    assert!(refusal(&scenario, &|plan| plan.bound = Some(299.0)).contains("prove only"));
    assert!(
        refusal(&changed(&scenario, |it| it.nodes[1].handling_capacity = Some(1.0)), &|_| {}).contains("station \"B\"")
    );
    assert!(refusal(&changed(&scenario, |it| it.links[0].capacity = 0.01), &|_| {}).contains("link \"AB\""));
    assert!(refusal(&changed(&scenario, |it| it.demands[0].penalty = None), &|_| {}).contains("no penalty"));
}

#[test]
fn mistakes_in_the_tables_are_errors() {
    let errors = |change: fn(&mut Scenario)| {
        solve(&changed(&railway("AB", &[("AB", 1.0)]), change), None, &Stop::default(), &|_| {})
            .unwrap_err()
            .to_string()
    };
    assert!(errors(|it| it.periods[0].hours = None).contains("periods, row 1, hours"));
    assert!(errors(|it| it.loads[0].capacity = 0.0).contains("loads, row 1, capacity"));
    assert!(errors(|it| it.loads.push(it.loads[0].clone())).contains("given twice"));
    assert!(errors(|it| it.demands[0].cargo = Name::default()).contains("no cargo is given for \"AB\""));
    assert!(errors(|it| it.demands[0].period = "May".into()).contains("no period \"May\""));
}

/// Stations on a square grid, joined along each row and at every other place between the rows.
fn grid_railway(side: usize, types: usize) -> Scenario {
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
fn profits_rise_and_bounds_fall_until_a_stop_keeps_the_best_plan() {
    let (scenario, stop) = (grid_railway(6, 2), Stop::default());
    let best = solved(&scenario);
    assert!(best.trace.windows(2).all(|two| two[0].objective <= two[1].objective));
    assert!(best.trace[1..].windows(2).all(|two| two[0].bound.unwrap() >= two[1].bound.unwrap() * (1.0 - 1e-7)));
    let observer = |progress| {
        if matches!(progress, Progress::Bounds(point) if point.round > 0) {
            stop.request();
        }
    };
    let plan = solve(&scenario, None, &stop, &observer).unwrap();
    assert!(plan.verified && plan.status == Status::Stopped);
    assert!(Some(0.0) < plan.objective && plan.objective <= best.objective && best.objective < plan.bound);
}

#[test]
#[ignore = "measures the speed on a national railway"]
fn freight_speed() {
    let scenario = grid_railway(32, 20);
    for method in [Method::Auto, Method::Turnover] {
        let plan = solve(&by(method, &scenario), None, &Stop::default(), &|_| {}).unwrap();
        assert!(plan.verified);
        println!("{}: profit {:?}, gap {:?}, {:.1} s", method.word(), plan.objective, plan.gap(), plan.seconds);
    }
}
