mod checking;
mod dual;
mod rules;

use super::{Instance, Network};
use crate::models::network::{Path, RouteRule, State};
use crate::models::testing::*;
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{Progress, extensive_form, solve};
use crate::optim::{Constraint, Highs, Outcome, Program, Stop};
use crate::plan::{Plan, Status};
use crate::scenario::{Direction, FailureRow, Method, Model, Objective, Phase, Scenario, Severity};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const GOALS: [Objective; 3] = [Objective::Capacity, Objective::Margin, Objective::Cost];

/// Every goal, with and without stub release, and with every kind of failure.
fn random(seed: u64) -> Scenario {
    let (mut scenario, choices) = (random_scenario(seed), &mut fastrand::Rng::with_seed(!seed));
    let settings = &mut scenario.settings;
    (settings.model, settings.goal, settings.stub_release) =
        (Model::Restoration, GOALS[choices.usize(..3)], choices.bool());
    settings.failures = ["listed", "listed", "links", "nodes,links"][choices.usize(..4)].parse().unwrap();
    scenario.links[0].capacity = scenario.links[0].capacity.min(40.0);
    if scenario.settings.goal == Objective::Cost {
        let share = scenario.total_volume() * (0.3 + 0.7 * choices.f64());
        scenario.links.iter_mut().for_each(|link| link.capacity += share.round());
    }
    scenario
}

/// As [`random`], with a few whole lines for each demand.
fn random_lines(seed: u64) -> Scenario {
    changed(&random(3 * seed + 1), |scenario| {
        scenario.demands.truncate(6);
        scenario.paths.retain(|path| scenario.demands.iter().any(|demand| demand.name == path.demand));
        scenario.demands.iter_mut().for_each(|demand| demand.volume /= 5.0);
        scenario.links.iter_mut().for_each(|link| link.capacity = (link.capacity / 4.0).round() / 2.0);
    })
}

fn with_links_failing(links: &str, demands: &[(&str, f64)]) -> Scenario {
    changed(&sketch(links, demands), |scenario| {
        scenario.links.iter_mut().for_each(|link| link.direction = Direction::Shared);
        (scenario.settings.model, scenario.settings.goal) = (Model::Restoration, Objective::Capacity);
        scenario.settings.failures = "links".parse().unwrap();
    })
}

fn cost(scenario: &Scenario) -> f64 {
    solved(scenario).objective.unwrap_or(f64::INFINITY)
}

fn scheme_costs(plan: &Plan) -> Vec<f64> {
    let rows = &plan.findings.table("protection").unwrap().rows;
    rows.iter().map(|row| row[1].number().unwrap_or(f64::INFINITY)).collect()
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, |seed| match seed % 3 {
        0 => changed(&random_lines(seed / 3), |it| it.settings.whole = true),
        _ => random(3 * seed + 1),
    });
}

#[test]
fn auto_matches_direct() {
    for_seeds(150, |seed| _ = assert_matches_direct(&random(seed)));
}

#[test]
fn whole_lines_match_direct_and_cost_no_less_than_split_ones() {
    for_seeds(40, |seed| {
        let split = random_lines(seed);
        let whole = changed(&split, |it| (it.settings.whole, it.settings.gap) = (true, Some(1e-6)));
        assert!(assert_matches_direct(&whole).objective.unwrap_or(f64::INFINITY) >= cost(&split) - 1e-4);
    });
}

#[test]
fn costs_scale_with_volumes_and_stub_release_never_costs_more() {
    for_seeds(30, |seed| {
        let held = changed(&random(3 * seed + 2), |scenario| scenario.settings.stub_release = false);
        let scaled = with_volumes_times(&held, 1000.0);
        let held_cost = cost(&held);
        if held_cost.is_finite() {
            assert_close(cost(&scaled) / 1000.0, held_cost);
        }
        let released = cost(&changed(&held, |scenario| scenario.settings.stub_release = true));
        assert!(released <= held_cost + 1e-5 * held_cost.abs().max(1.0));
    });
}

#[test]
fn a_released_stub_carries_the_restoration_path() {
    // Both paths cross AB, whose own failure cuts the demand off.
    let held = with_links_failing("AB BC BD DC", &[("AC", 10.0)]);
    assert_close(cost(&changed(&held, |scenario| scenario.settings.stub_release = true)), 40.0);
    let plan = solved(&held);
    assert_close(plan.objective.unwrap(), 45.0);
    assert_eq!(plan.findings.table("links").unwrap().numbers("spare").unwrap(), [5.0; 4]);
    assert_eq!((plan.cut_off.len(), &*plan.cut_off[0].state), (1, "AB cut"));
}

#[test]
fn a_weakened_link_breaks_no_path() {
    let mut scenario = with_links_failing("AB AC CB", &[("AB", 10.0)]);
    scenario.settings.failures = "listed".parse().unwrap();
    let (failure, link) = ("half".into(), "AB".into());
    scenario.failures.push(FailureRow { failure, link, remaining: 0.8, ..FailureRow::default() });
    assert_close(cost(&scenario), 12.5);
}

#[test]
fn the_margin_has_either_sign_and_a_shortfall_is_named() {
    let ring = |capacity, goal| {
        changed(&with_links_failing("AB BC CA", &[("AB", 10.0)]), |scenario| {
            scenario.links.iter_mut().for_each(|link| link.capacity = capacity);
            scenario.settings.goal = goal;
        })
    };
    assert_close(cost(&ring(14.0, Objective::Margin)), -4.0);
    assert_close(cost(&ring(7.0, Objective::Margin)), 3.0);
    let reason = assert_matches_direct(&ring(7.0, Objective::Cost)).reason.unwrap();
    assert!(reason.contains(" cut\", the link \"") && reason.contains("short by 3,"), "{reason}");
}

#[test]
fn split_lines_may_fit_where_whole_ones_do_not() {
    let mut scenario = with_links_failing("AB AC CB", &[("AB", 1.0)]);
    scenario.links.iter_mut().for_each(|link| link.capacity = 0.5);
    (scenario.settings.goal, scenario.settings.failures) = (Objective::Cost, "none".parse().unwrap());
    assert_eq!(solved(&scenario).status, Status::Optimal);
    scenario.settings.whole = true;
    assert!(assert_matches_direct(&scenario).reason.unwrap().contains("short by 0.5"));
    scenario.demands[0].volume = 0.5;
    assert!(scenario.validate().iter().any(|it| it.severity == Severity::Error && it.message.contains("0.5 is not")));
}

#[test]
fn a_hair_less_than_ten_holds_nine_lines() {
    let mut scenario = with_links_failing("AB AC CB", &[("AB", 10.0)]);
    scenario.links.iter_mut().for_each(|link| (link.capacity, link.flow_cost) = (9.999_999_9, 1.0));
    (scenario.settings.goal, scenario.settings.failures) = (Objective::Cost, "none".parse().unwrap());
    scenario.settings.whole = true;
    assert_eq!(assert_matches_direct(&scenario).objective, Some(11.0));
}

#[test]
fn a_planned_network_has_a_routing_with_nothing_to_spare() {
    let built_networks = AtomicU64::new(0);
    for_seeds(30, |seed| {
        let scenario = changed(&random(3 * seed + 1), |it| it.settings.goal = Objective::Capacity);
        let Some(added) = solved(&scenario).added() else { return };
        let built = changed(&scenario, |scenario| {
            scenario.links.iter_mut().zip(added).for_each(|(link, added)| link.capacity += added);
            scenario.settings.goal = Objective::Cost;
        });
        assert_eq!(solved(&built).status, Status::Optimal);
        built_networks.fetch_add(1, Relaxed);
    });
    assert!(built_networks.into_inner() >= seeds(30).end / 3);
}

/// The cost of 1+1 protection, from a program over every pair of paths.
fn dedicated_by_enumeration(scenario: &Scenario) -> f64 {
    let network = Network::new(scenario);
    let states = network.states_to_export().unwrap();
    let instance = Instance::new(network, states);
    let (network, mut program) = (&instance.network, Program::default());
    for asset in &network.assets {
        program.variable(asset.cost, asset.most_added);
    }
    let mut loads = network.per_resource(std::collections::BTreeMap::new());
    for demand in instance.routed() {
        let (ends, mut paths, mut open) = (&network.commodities[demand], Vec::new(), vec![Path::new()]);
        while let Some(path) = open.pop() {
            let nodes: Vec<_> = path.iter().map(|&arc| network.graph.head(arc)).collect();
            let here = nodes.last().copied().unwrap_or(ends.source);
            let is_onward = |&(arc, head): &_| network.exists(arc) && head != ends.source && !nodes.contains(&head);
            match here == ends.sink {
                true => paths.push(path),
                false => open
                    .extend(network.graph.leaving(here).filter(is_onward).map(|(arc, _)| [&path[..], &[arc]].concat())),
            }
        }
        if let RouteRule::Listed(listed) = &ends.rule {
            paths.clone_from(listed);
        }
        let [firsts, seconds] =
            Phase::BOTH.map(|phase| Vec::from_iter(paths.iter().filter(|it| network.allows(demand, phase, it))));
        let mut choices = Vec::new();
        for (first, second) in firsts
            .iter()
            .copied()
            .flat_map(|it| seconds.iter().copied().map(Some).chain([None]).map(move |to| (it, to)))
        {
            let is_fatal =
                |state| instance.restores(demand, state) && second.is_none_or(|it| instance.breaks(state, it));
            if !instance.breakers(first).into_iter().any(is_fatal) {
                let pair = program.variable(0.0, f64::INFINITY);
                choices.push((pair, 1.0));
                for &arc in first.iter().chain(second.into_iter().flatten()) {
                    *loads[network.resource(arc)].entry(pair).or_insert(0.0) += 1.0;
                }
            }
        }
        program.row(Constraint::equal(instance.volumes[demand], choices));
    }
    for (row, load) in loads.into_iter_enumerated() {
        let link = network.resources[row].asset;
        let share_in = |state: &State| {
            let hits = state.hits.iter().filter(|hit| network.resource(hit.arc) == row && hit.share > 0.0);
            hits.fold(1.0, |least, hit| hit.share.min(least))
                * network.load_limit(network.resources[row].link, state.phase)
        };
        let share = instance.states.iter().map(share_in).fold(1.0, f64::min);
        let terms = load.into_iter().chain([(link.index(), -share)]).collect();
        program.row(Constraint::at_most(share * network.assets[link].capacity, terms));
    }
    optimum(&program)
}

fn optimum(program: &Program) -> f64 {
    let mut highs = Highs::new(program).unwrap();
    if highs.solve(&Stop::default()).unwrap() != Outcome::Optimal {
        return f64::INFINITY;
    }
    program.objective(&highs.optimum().unwrap().values)
}

#[test]
fn the_comparison_ranks_the_schemes_and_prices_pairs_exactly() {
    for_seeds(40, |seed| {
        let scenario = changed(&random_lines(seed), |scenario| scenario.settings.compare = true);
        let costs = scheme_costs(&solved(&scenario));
        let is_within = |less: f64, more: f64| less <= more * 1.0002 + 2e-4;
        assert!(is_within(costs[0], costs[1]) && is_within(costs[1], costs[2]) && is_within(costs[0], costs[3]));
        let expected = dedicated_by_enumeration(&scenario);
        assert!(is_within(costs[3], expected) && is_within(expected, costs[3]), "{costs:?} {expected}");
    });
}

#[test]
fn on_a_ring_sharing_spare_capacity_halves_the_cost_of_one_plus_one() {
    let mut ring = with_links_failing("AB BC CD DA", &[("AB", 1.0), ("BC", 1.0), ("CD", 1.0), ("DA", 1.0)]);
    ring.settings.compare = true;
    assert_eq!(scheme_costs(&solved(&ring)), [4.0, 8.0, 8.0, 16.0]);
}

#[test]
fn the_exported_model_has_the_same_optimum() {
    for_seeds(20, |seed| {
        let scenario = random_lines(seed);
        let (exported, own) = (optimum(&extensive_form(&scenario).unwrap()), cost(&scenario));
        assert!(exported == own || (exported - own).abs() < 1e-4, "{exported} {own}");
    });
}

#[test]
fn a_stop_keeps_a_verified_plan_and_a_true_bound() {
    let links = "AB BC CD DE EF FA AC BD CE DF EA";
    let mesh = with_links_failing(links, &[("AD", 7.0), ("BE", 5.0), ("CF", 3.0), ("AB", 4.0)]);
    for (whole, stub_release) in [(false, false), (false, true), (true, false)] {
        let scenario = changed(&mesh, |it| (it.settings.whole, it.settings.stub_release) = (whole, stub_release));
        let (best, stop) = (cost(&scenario), Stop::default());
        let observer = |news| matches!(news, Progress::Preview(_)).then(|| stop.request()).unwrap_or_default();
        let plan = solve(&scenario, None, &stop, &observer).unwrap();
        assert!(plan.verified && plan.status == Status::Stopped);
        assert!(plan.bound.unwrap() <= best && best < plan.objective.unwrap());
    }
}

#[test]
fn bare_scenarios_are_solved() {
    let mut apart = with_links_failing("AB CD", &[("AC", 3.0), ("AB", 0.0)]);
    apart.settings.compare = true;
    let empty = Scenario { settings: apart.settings.clone(), ..Scenario::default() };
    for (scenario, whole) in [(&apart, false), (&apart, true), (&empty, false), (&empty, true)] {
        for method in [Method::Auto, Method::Direct] {
            assert_eq!(cost(&changed(scenario, |it| (it.settings.method, it.settings.whole) = (method, whole))), 0.0);
        }
    }
    let no_margin = changed(&empty, |scenario| scenario.settings.goal = Objective::Margin);
    assert!(solve(&no_margin, None, &Stop::default(), &|_| {}).is_err());
}
