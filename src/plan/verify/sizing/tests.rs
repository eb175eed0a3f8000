//! A plan that breaks one of the operator's rules is refused, and so is a proof that leans on one that is not there.

use crate::models::testing::*;
use crate::models::testing_rules::*;
use crate::plan::solution::sizing::{Infeasibility, Solution};
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::paths::Step;
use crate::plan::{CutOff, Plan, check, marginal_costs};
use crate::scenario::{Equipment, FailureRow, Future, GroupMember, ListedPath, Model, Module, Routes, Scenario};

/// The plan of a scenario is refused once the scenario has changed.
#[track_caller]
fn assert_outdated(scenario: &Scenario, words: &str, change: impl FnOnce(&mut Scenario)) {
    assert_refused(&changed(scenario, change), &solved(scenario), words);
}

fn solution(plan: &mut Plan) -> &mut Solution {
    plan.part_mut()
}

/// Ten units from A to C, for 2 each over B and for 5 direct. Each link takes 1 ms.
fn triangle(failures: &str) -> Scenario {
    changed(&sketch("AB BC AC", &[("AC", 10.0)]), |it| {
        it.links[2].capacity_cost = Some(5.0);
        it.links.iter_mut().for_each(|link| link.delay = Some(1.0));
        it.settings.failures = failures.parse().unwrap();
    })
}

#[test]
fn load_limits_hold_in_their_own_phase() {
    let scenario = triangle("links");
    assert_outdated(&triangle("none"), "\"AB\" carries 10 but has room for 7", |it| it.settings.load_limit = Some(0.7));
    assert_outdated(&scenario, "cut\", \"AC\" carries 10 but has room for 5", |it| {
        it.links[2].failure_load_limit = Some(0.5);
    });
    let own_wins = changed(&scenario, |it| {
        it.settings.failure_load_limit = Some(0.5);
        it.links.iter_mut().for_each(|link| link.failure_load_limit = Some(1.0));
    });
    assert!(check(&own_wins, &solved(&scenario)).is_ok());
    let halved = changed(&triangle("none"), |it| it.settings.load_limit = Some(0.5));
    assert_outdated(&halved, "prove only 20", |it| it.settings.load_limit = None);

    let in_works = changed(&triangle("none"), |it| it.settings.maintenance = "AB".into());
    assert_outdated(&in_works, "has room for 5", |it| it.settings.failure_load_limit = Some(0.5));
    let futures = changed(&triangle("listed"), |it| {
        it.settings.model = Model::Stochastic;
        it.failures.push(FailureRow { failure: "F".into(), link: "AB".into(), ..FailureRow::default() });
        it.futures.push(Future { name: "Bad".into(), probability: 1.0, failure: "F".into(), ..Future::default() });
    });
    assert_outdated(&futures, "has room for 5", |it| it.settings.failure_load_limit = Some(0.5));
    assert!(check(&changed(&futures, |it| it.settings.load_limit = Some(0.5)), &solved(&futures)).is_ok());
}

#[test]
fn a_failure_asks_for_each_demand_s_share() {
    let halved = changed(&triangle("links"), |it| it.demands[0].failure_share = Some(0.5));
    assert_outdated(&halved, "gets 5 of its 6", |it| it.demands[0].failure_share = Some(0.6));
    let mut plan = solved(&halved);
    let costs = marginal_costs(&halved, solution(&mut plan).proof()).unwrap();
    let one_more = solved(&changed(&halved, |it| it.demands[0].volume += 1.0));
    assert_close(costs.demands[0], one_more.objective.unwrap() - plan.objective.unwrap());
}

#[test]
fn routes_keep_to_their_limits() {
    let too_long = "more hops or delay";
    assert_outdated(&triangle("none"), too_long, |it| it.demands[0].max_hops = Some(1.0));
    assert_outdated(&triangle("none"), too_long, |it| it.demands[0].max_delay = Some(1.9));
    assert_outdated(&triangle("links"), too_long, |it| it.demands[0].failure_max_delay = Some(1.9));
    let listed = changed(&triangle("none"), |it| {
        it.settings.routing = Routes::Listed;
        let paths = [vec!["AB".into(), "BC".into()], vec!["AC".into()]];
        it.paths.extend(paths.map(|links| ListedPath { demand: "AC".into(), links, ..ListedPath::default() }));
    });
    assert_outdated(&listed, too_long, |it| it.demands[0].max_hops = Some(1.0));
    for scenario in [triangle("none"), listed] {
        let direct = changed(&scenario, |it| (it.demands[0].max_delay, it.links[0].capacity) = (Some(1.5), 1.0));
        assert_outdated(&direct, "prove only", |it| it.demands[0].max_delay = Some(2.0));
    }
}

#[test]
fn only_a_demand_with_traffic_and_no_allowed_route_must_be_listed_as_cut_off() {
    let direct = changed(&triangle("links"), |it| it.demands[0].max_hops = Some(1.0));
    assert_damage_refused(&direct, "cut off but not listed", |plan| plan.cut_off.clear());
    assert_outdated(&direct, "listed as cut off but is not", |it| it.demands[0].max_hops = Some(2.0));

    let idle = changed(&direct, |it| it.demands[0].volume = 0.0);
    let mut plan = solved(&idle);
    assert!(plan.cut_off.is_empty());
    plan.cut_off.push(CutOff { volume: 0.0, ..solved(&direct).cut_off[0].clone() });
    assert!(check(&idle, &plan).is_ok());
    plan.cut_off[0].state = "AB cut".into();
    assert_refused(&idle, &plan, "listed as cut off but is not");
}

fn set_group(scenario: &mut Scenario, nodes: &[&str]) {
    let member = |node: &&str| GroupMember { group: "Any".into(), node: (*node).into(), notes: Vec::new() };
    scenario.node_groups = nodes.iter().map(member).collect();
}

#[test]
fn a_group_is_served_at_its_own_nodes() {
    let line = |[from, to]: [&str; 2]| {
        changed(&sketch("AB BC CD", &[("AD", 10.0)]), |it| {
            (it.demands[0].from, it.demands[0].to) = (from.into(), to.into());
            set_group(it, &["C", "D"]);
        })
    };
    for scenario in [line(["A", "Any"]), line(["Any", "A"])] {
        assert_outdated(&scenario, "does not join the ends", |it| set_group(it, &["D"]));
        assert_outdated(&scenario, "prove only", |it| set_group(it, &["B", "C"]));
        assert_outdated(&scenario, "gets 10 of its 0", |it| set_group(it, &["A", "C"]));
    }
}

#[test]
fn throughput_is_held_billed_and_priced() {
    let scenario = changed(&triangle("none"), |it| {
        it.nodes.iter_mut().for_each(|node| (node.throughput, node.throughput_cost) = (Some(4.0), Some(1.0)));
    });
    for (node, name) in ["A", "B", "C"].into_iter().enumerate() {
        let words = format!("\"{name}\" switches 10 but has a throughput of 9");
        assert_damage_refused(&scenario, &words, |plan| solution(plan).decision.throughput[node] = 5.0);
    }
    assert_damage_refused(&scenario, "not those of the scenario", |plan| solution(plan).decision.throughput.clear());
    assert_damage_refused(&scenario, "cannot take", |plan| solution(plan).decision.throughput[0] = f64::NAN);
    assert_outdated(&scenario, "cannot take", |it| it.nodes[0].throughput_cost = None);
    assert_outdated(&scenario, "throughput comes to 24", |it| it.nodes[0].throughput_cost = Some(2.0));
    assert_outdated(&scenario, "prove only", |it| it.nodes[0].throughput = Some(5.0));
    assert_damage_refused(&scenario, "impossible price", |plan| {
        solution(plan).certificate.as_mut().unwrap().prices[0].prices.push((6, 1.0, 0.0));
    });
}

#[test]
fn a_shortfall_of_throughput_is_held_to_its_prices() {
    let short = changed(&triangle("none"), |it| {
        (it.nodes[0].throughput, it.settings.flow_costs) = (Some(4.0), true);
        it.links.iter_mut().for_each(|link| link.flow_cost = 100.0);
    });
    assert!(solved(&short).checked.infeasibility);
    assert_outdated(&short, "do not prove", |it| it.nodes[0].throughput = Some(10.0));
    assert_outdated(&short, "do not prove", |it| it.nodes[0].throughput_cost = Some(1.0));
    assert_outdated(&short, "a shortfall of 5, not 6", |it| it.nodes[0].throughput = Some(5.0));
    for (nodes, words) in [(vec![1], "that it names"), (vec![3], "cannot have"), (vec![], "cannot have")] {
        assert_damage_refused(&short, words, |plan| plan.part_mut::<Infeasibility>().shortfalls[0].nodes = nodes);
    }
}

#[test]
fn the_catalogue_serves_the_links_that_it_reaches_at_their_lengths() {
    let scenario = changed(&sketch("AB", &[("AB", 10.0)]), |it| {
        (it.settings.modular, it.links[0].length) = (true, Some(50.0));
        let (name, reach) = ("Metro".into(), Some(50.0));
        it.equipment.push(Equipment { name, capacity: 10.0, cost: 7.0, cost_per_length: 2.0, reach, notes: vec![] });
        it.equipment.push(Equipment { name: "Far".into(), cost: 900.0, reach: None, ..it.equipment[0].clone() });
    });
    assert_outdated(&scenario, "not on offer", |it| it.links[0].length = Some(51.0));
    assert_outdated(&scenario, "modules comes to 87", |it| it.links[0].length = Some(40.0));
    let own = changed(&scenario, |it| {
        it.modules.push(Module { link: "AB".into(), capacity: 10.0, cost: 107.0, notes: Vec::new() });
    });
    assert_damage_refused(&own, "not on offer", |plan| solution(plan).decision.modules[0].module = 1);
    let cheaper = changed(&scenario, |it| (it.equipment[1].cost, it.equipment[1].cost_per_length) = (60.0, 0.0));
    assert_close(check(&cheaper, &solved(&scenario)).unwrap().bound.unwrap(), 60.0);
}

#[test]
fn set_up_and_flow_costs_are_billed() {
    let built = changed(&triangle("none"), |it| (it.settings.build, it.links[0].build_cost) = (true, Some(3.0)));
    assert_outdated(&built, "set_up comes to 7", |it| it.links[1].build_cost = Some(4.0));
    assert_outdated(&built, "no cost line \"set_up\"", |it| it.settings.build = false);
    assert_close(solved(&built).checked.bound.unwrap(), 20.0);

    let carried = changed(&triangle("none"), |it| (it.settings.flow_costs, it.links[0].flow_cost) = (true, 1.0));
    assert_outdated(&carried, "flow comes to 20", |it| it.links[1].flow_cost = 1.0);
    assert_outdated(&carried, "no cost line \"flow\"", |it| it.settings.flow_costs = false);
    assert_close(marginal_costs(&carried, solution(&mut solved(&carried)).proof()).unwrap().demands[0], 3.0);
}

/// Every simple route of a demand.
fn routes(conditions: &Conditions<'_>, demand: usize) -> Vec<Vec<Step>> {
    let mut routes = Vec::new();
    let mut open = Vec::from_iter((0..conditions.scenario.nodes.len()).map(|node| (vec![node], Vec::<Step>::new())));
    while let Some((nodes, steps)) = open.pop() {
        for &(step, next) in conditions.exits.of(nodes[nodes.len() - 1]).iter().filter(|it| !nodes.contains(&it.1)) {
            open.push(([&nodes[..], &[next]].concat(), [&steps[..], &[step]].concat()));
        }
        let is_route = conditions.walk(demand, steps.iter().map(|step| step.0)).is_some_and(|walk| walk == steps);
        routes.extend((is_route && !steps.is_empty()).then_some(steps));
    }
    routes
}

#[test]
fn the_cheapest_allowed_route_is_the_best_of_all() {
    let (mut compared, mut held_back) = (0, 0);
    for seed in seeds(40) {
        let scenario = ruled_scenario(seed, &[hop_limits, delay_limits, anycast]);
        let conditions = Conditions::new(&scenario).unwrap();
        if conditions.listed.is_some() {
            continue;
        }
        let routes = Vec::from_iter((0..scenario.demands.len()).map(|demand| routes(&conditions, demand)));
        let mut random = fastrand::Rng::with_seed(seed);
        let mut prices =
            |count| Vec::from_iter((0..count).map(|_| [(); 2].map(|()| [0., 0., 1., 7.][random.usize(..4)])));
        for condition in (0..conditions.len()).map(|state| conditions.condition(state)) {
            let (lengths, tolls) = (prices(scenario.links.len()), prices(scenario.nodes.len()));
            let length = |(link, way): Step| lengths[link][way];
            let cost = |route: &Vec<Step>| {
                let at_nodes = conditions.touched(route).into_iter().map(|node| tolls[node][0]);
                route.iter().copied().map(length).chain(at_nodes).sum::<f64>()
            };
            let asked = Vec::from_iter((0..routes.len()).filter(|&demand| condition.volumes[demand].is_some()));
            for (&demand, found) in asked.iter().zip(conditions.tolled_distances(&condition, &asked, length, &tolls)) {
                let open = routes[demand].iter().filter(|route| route.iter().all(|&step| condition.is_open(step)));
                let allowed = open.clone().filter(|route| conditions.rules(condition.phase).allow(demand, route));
                assert_eq!(found, allowed.map(cost).reduce(f64::min), "seed {seed}");
                compared += 1;
                held_back += usize::from(found.is_some() && found != open.map(cost).reduce(f64::min));
            }
        }
    }
    assert!(compared > 500 && held_back > 20, "{compared} {held_back}");
}
