use super::*;
use crate::models::testing::{assert_close, changed, random_scenario, run_by, sketch, solved};
use crate::optim::Stop;
use crate::plan::{RuleCosts, Run, Status, Without};
use crate::scenario::{Equipment, Method};
use std::sync::Arc;

/// 10 go from A to B, directly at 4 a unit or by C at 2.
fn triangle() -> Scenario {
    changed(&sketch("AB BC CA", &[("AB", 10.0)]), |it| {
        it.links[0].capacity_cost = Some(4.0);
        it.links.iter_mut().for_each(|link| link.delay = Some(8.0));
    })
}

fn run_of(scenario: &Scenario) -> Run {
    Run::unnamed(Arc::new(scenario.clone()), solved(scenario))
}

fn costs(scenario: &Scenario) -> RuleCosts {
    price_rules(&run_of(scenario), &Stop::default(), |_| {}).unwrap()
}

fn said(scenario: &Scenario) -> Vec<String> {
    let costs = costs(scenario);
    costs.lines.iter().map(|line| costs.sentences(line, &scenario.settings)).collect()
}

fn remedy_of(scenario: &Scenario) -> String {
    assert_eq!(solved(scenario).status, Status::Infeasible);
    remedy::search(scenario, &Stop::default()).unwrap()
}

fn fix_capacities(scenario: &mut Scenario, capacities: &[f64]) {
    for (link, &capacity) in scenario.links.iter_mut().zip(capacities) {
        (link.capacity, link.capacity_cost) = (capacity, None);
    }
}

#[test]
fn a_rule_is_in_use_only_while_it_is_filled_in_and_honoured() {
    let mut scenario = triangle();
    scenario.settings.failures = "listed,links".parse().unwrap();
    (scenario.demands[0].max_hops, scenario.demands[0].failure_share) = (Some(f64::INFINITY), Some(1.0));
    assert_eq!(in_use(&scenario), []);

    scenario.settings.failures = "nodes,links".parse().unwrap();
    (scenario.settings.load_limit, scenario.links[1].load_limit) = (Some(0.5), Some(1.0));
    (scenario.settings.build, scenario.settings.flow_costs, scenario.settings.modular) = (true, true, true);
    scenario.settings.maintenance = "AB".into();
    (scenario.demands[0].max_hops, scenario.demands[0].failure_share) = (Some(2.0), Some(0.5));
    (scenario.demands[0].failure_max_delay, scenario.nodes[0].throughput) = (Some(20.0), Some(50.0));
    scenario.equipment.push(Equipment { name: "X".into(), capacity: 1.0, reach: Some(9.0), ..Equipment::default() });
    let rules = in_use(&scenario);
    assert_eq!(rules.len(), 11);
    assert_eq!(rules.last().unwrap().rule, Rule::Failures(Pattern::Nodes));
    for rule in &rules {
        let left = in_use(&rule.dropped_from(&scenario).unwrap());
        let goes = |it: &InUse| it == rule || (rule.rule, it.rule) == (Rule::Catalogue, Rule::Reach);
        assert_eq!(left, Vec::from_iter(rules.iter().filter(|it| !goes(it)).cloned()));
    }
    scenario.settings.model = crate::scenario::Model::Freight;
    assert_eq!(in_use(&scenario), []);
}

#[test]
fn each_rule_costs_what_dropping_it_alone_saves() {
    let scenario =
        changed(&triangle(), |it| (it.settings.load_limit, it.demands[0].max_delay) = (Some(0.5), Some(12.0)));
    assert_eq!(said(&scenario), ["Keeping links under 50% costs 40.", "The 12 ms limit on AB costs 40."]);
}

#[test]
fn a_share_and_a_limit_that_cuts_traffic_off_are_said_to_save() {
    let protected = changed(&triangle(), |it| it.settings.failures = "links".parse().unwrap());
    let share = changed(&protected, |it| it.demands[0].failure_share = Some(0.5));
    assert_eq!(said(&share), ["Carrying only 50% of AB in failures saves 30."]);

    let one_hop = changed(&protected, |it| it.demands[0].max_hops = Some(1.0));
    let cut_off = "It cuts off 1 demand in more states, and traffic that is cut off is not paid for.";
    assert_eq!(said(&one_hop), [format!("The limit of 1 hop on AB saves 20. {cut_off}")]);

    let tight = changed(&share, |it| it.links[0].max_added = Some(5.0));
    assert_eq!(costs(&tight).lines[0].without, Without::NoPlan);
}

#[test]
fn of_many_limits_those_that_bind_get_lines_of_their_own() {
    let demands = [("BC", 1.0), ("CB", 1.0), ("AB", 10.0), ("CA", 1.0), ("AC", 1.0), ("BA", 0.0)];
    let mut scenario = Scenario { demands: sketch("AB", &demands).demands, ..triangle() };
    scenario.demands.iter_mut().for_each(|demand| demand.max_hops = Some(1.0));
    let lines = said(&scenario);
    assert_eq!(lines, ["The limit of 1 hop on 6 demands costs 20.", "The limit of 1 hop on AB costs 20."]);
    scenario.demands.truncate(3);
    assert_eq!(said(&scenario).len(), 4);
}

#[test]
fn a_stop_leaves_the_other_rules_without_a_figure() {
    let scenario = changed(&triangle(), |it| (it.settings.load_limit, it.demands[0].max_hops) = (Some(0.5), Some(1.0)));
    let stop = Stop::default();
    let costs =
        price_rules(&run_of(&scenario), &stop, |costs| costs.tried().iter().for_each(|_| stop.request())).unwrap();
    assert_eq!((costs.tried().len(), &costs.lines[1].without), (1, &Without::Untried));
    assert!(costs.notes()[0].starts_with("Stopped after 1 of 2"));
}

/// The savings at a wide gap must enclose those that the general solver finds on scenarios that never had the rule.
#[test]
fn the_true_saving_lies_within_each_range() {
    let rules: [fn(&mut Scenario); 4] = [
        |it| it.settings.load_limit = Some(0.6),
        |it| it.settings.failure_load_limit = Some(0.8),
        |it| it.demands[0].failure_share = Some(0.25),
        |it| it.demands[0].max_hops = Some(2.0),
    ];
    let mut compared = 0;
    for seed in (0..16).filter(|seed| seed % 3 != 0 && seed % 4 != 1) {
        let keeping = |dropped: usize| {
            let kept = rules.iter().enumerate().filter(|rule| rule.0 != dropped);
            changed(&random_scenario(seed), |it| kept.for_each(|(_, rule)| rule(it)))
        };
        let Some(optimum) = run_by(Method::Direct, &keeping(rules.len())).objective else { continue };
        let costs = costs(&changed(&keeping(rules.len()), |it| it.settings.gap = Some(0.2)));
        for (dropped, line) in costs.lines.iter().enumerate() {
            let without = run_by(Method::Direct, &keeping(dropped)).objective;
            assert_eq!(without.is_some(), costs.saving(line).is_some(), "seed {seed}");
            let (Some(without), Some(saving)) = (without, costs.saving(line)) else { continue };
            assert_close((optimum - without).clamp(saving.least, saving.most), optimum - without);
            compared += 1;
        }
    }
    assert!(compared >= 16, "{compared}");
}

#[test]
fn the_remedy_is_the_least_load_limit_that_will_do() {
    let mut scenario = sketch("AB", &[("AB", 82.5)]);
    fix_capacities(&mut scenario, &[100.0]);
    scenario.settings.load_limit = Some(0.7);
    assert_eq!(remedy_of(&scenario), "With links up to 83% full there is a plan.");
    scenario.demands[0].volume = 101.0;
    assert_eq!(remedy_of(&scenario), "Lifting the rules in use would not help.");
    assert_eq!(remedy::search(&scenario, &Stop::default().within(Some(0.0))), None);
}

#[test]
fn the_remedy_names_the_one_node_or_demand_to_blame() {
    let mut switching = sketch("AB BC CD", &[("AC", 12.34)]);
    switching.nodes.iter_mut().for_each(|node| node.throughput = Some(20.0));
    switching.nodes[1].throughput = Some(5.0);
    assert_eq!(remedy_of(&switching), "With a throughput of 12.4 at B there is a plan.");

    let mut routed = Scenario { demands: sketch("AB", &[("BC", 1.0), ("AB", 10.0)]).demands, ..triangle() };
    fix_capacities(&mut routed, &[6.0, 6.0, 6.0]);
    let limited =
        |limit: fn(&mut crate::scenario::Demand)| changed(&routed, |it| it.demands.iter_mut().for_each(limit));
    assert_eq!(remedy_of(&limited(|it| it.max_hops = Some(1.0))), "With 2 hops allowed for AB there is a plan.");
    assert_eq!(remedy_of(&limited(|it| it.max_delay = Some(9.0))), "With 16 ms allowed for AB there is a plan.");
}

#[test]
fn the_remedy_eases_several_rules_if_none_will_do_alone() {
    let mut scenario = triangle();
    fix_capacities(&mut scenario, &[8.0, 8.0, 8.0]);
    (scenario.settings.load_limit, scenario.demands[0].max_hops) = (Some(0.5), Some(1.0));
    scenario.nodes[0].throughput = Some(99.0);
    assert_eq!(remedy_of(&scenario), "With links up to 63% full and 2 hops allowed for AB there is a plan.");
}

#[test]
fn the_remedy_finds_the_reach_that_will_do() {
    let mut scenario = sketch("AB BC", &[("AC", 10.0)]);
    (scenario.links[0].length, scenario.links[1].length) = (Some(80.0), Some(312.0));
    scenario.links[1].capacity = 1.0;
    scenario.settings.modular = true;
    scenario.equipment.push(Equipment {
        name: "LR".into(),
        capacity: 10.0,
        cost: 1.0,
        reach: Some(100.0),
        ..Equipment::default()
    });
    assert_eq!(remedy_of(&scenario), "With a reach of 312 km for LR there is a plan.");
}

#[test]
fn the_remedy_finds_the_availability_that_can_be_met() {
    let mut scenario = sketch("AB BC CA", &[("AB", 10.0)]);
    fix_capacities(&mut scenario, &[10.0, 5.0, 5.0]);
    scenario.links[0].availability = Some(0.992);
    scenario.settings.failures = "likeliest:0.999".parse().unwrap();
    let milder = "only the likeliest link failures up to 99% of the time to survive";
    assert_eq!(remedy_of(&scenario), format!("With {milder} there is a plan."));
}

#[test]
fn a_saved_plan_keeps_its_remedy() {
    let mut scenario = sketch("AB", &[("AB", 82.5)]);
    fix_capacities(&mut scenario, &[100.0]);
    scenario.settings.load_limit = Some(0.7);
    let plan = crate::models::solve(&scenario, None, &Stop::default(), &|_| {}).unwrap();
    assert!(plan.reason.as_ref().unwrap().ends_with(". With links up to 83% full there is a plan."));
    let folder = tempfile::tempdir().unwrap();
    for name in ["plan.ron", "plan.json"] {
        let path = folder.path().join(name);
        crate::export::write(
            &path,
            &crate::export::Request { plan: Some(&plan), ..crate::export::Request::new(&scenario) },
        )
        .unwrap();
        assert_eq!(crate::formats::open(&path).unwrap().document.runs[0].plan.reason, plan.reason);
    }
}
