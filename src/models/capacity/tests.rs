use crate::models::testing::*;
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{Progress, solve};
use crate::optim::Stop;
use crate::plan::solution::sizing::Solution;
use crate::plan::{Plan, Run, Status};
use crate::scenario::{FailureRow, Link, Method, Module, Routes, Scenario, Value};
use std::sync::{Arc, Mutex};

fn surviving(mut scenario: Scenario, failures: &str) -> Scenario {
    scenario.settings.failures = failures.parse().unwrap();
    scenario
}

fn cell(plan: &Plan, table: &str, row: usize, column: &str) -> Value {
    let table = plan.findings.table(table).unwrap();
    table.rows[row][table.column(column).unwrap()].clone()
}

/// Large enough to need several rounds.
fn wheel() -> Scenario {
    let demands = [("AD", 10.0), ("BE", 7.0), ("CF", 12.0), ("EA", 3.0), ("FB", 9.0), ("GD", 4.0), ("CA", 6.0)];
    let mut scenario = surviving(sketch("AB BC CD DE EF FA GA GC GE BD", &demands), "links");
    scenario
        .links
        .iter_mut()
        .zip([3, 1, 4, 1, 5, 9, 2, 6, 5, 3])
        .for_each(|(link, cost)| link.capacity_cost = Some(cost.into()));
    scenario
}

#[test]
fn a_cut_with_terms_far_apart_does_not_end_the_proof() {
    let scenario = changed(&random_scenario(1717), |it| it.links[6].capacity_cost = Some(2e5));
    assert_eq!(solved(&scenario).objective, Some(95.0));
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, |seed| random_scenario(3 * seed + 1));
}

#[test]
fn auto_matches_direct() {
    for_seeds(150, |seed| _ = assert_matches_direct(&random_scenario(seed)));
}

#[test]
fn auto_matches_direct_on_generated_failures() {
    let patterns = ["links", "links,nodes", "link-pairs", "star:2"];
    for_seeds(24, |seed| {
        _ = assert_matches_direct(&surviving(random_scenario(seed + 1000), patterns[seed as usize % 4]))
    });
}

#[test]
fn failing_a_link_equals_deleting_it() {
    for_seeds(30, |seed| {
        let base = changed(&random_scenario(seed), |scenario| {
            scenario.settings.routing = Routes::Any;
            scenario.paths.clear();
            scenario.failures.clear();
        });
        // The last link is a chord, so the ring still serves every demand without it.
        let last = base.links[base.links.len() - 1].name.clone();
        let failed = changed(&base, |scenario| {
            scenario.failures.push(FailureRow { failure: "F".into(), link: last, ..FailureRow::default() })
        });
        assert_same_cost(&solved(&failed), &solved(&changed(&base, |scenario| _ = scenario.links.pop())));
    });
}

#[test]
fn scaling_volumes_scales_the_cost() {
    for_seeds(30, |seed| {
        let base = random_scenario(seed);
        let scaled = solved(&with_volumes_times(&base, 1000.0));
        assert_close(scaled.objective.map_or(-1.0, |cost| cost / 1000.0), solved(&base).objective.unwrap_or(-1.0));
    });
}

/// All of its 6·10¹¹ can travel free, and the last thousandths on links that cost are a rounding of that.
#[test]
fn a_step_that_is_lost_in_rounding_gives_way_to_a_bolder_one() {
    assert_eq!(solved(&with_volumes_times(&random_scenario(1350), 1000.0)).objective, Some(0.0));
}

#[test]
fn a_slack_limit_changes_nothing() {
    for_seeds(30, |seed| {
        let base = random_scenario(seed);
        let plan = solved(&base);
        let Some(added) = plan.added() else { return };
        let limited = changed(&base, |scenario| {
            scenario
                .links
                .iter_mut()
                .zip(added)
                .for_each(|(link, added)| _ = link.max_added.get_or_insert(1.5 * added + 1.0));
        });
        assert_same_cost(&solved(&limited), &plan);
    });
}

#[test]
fn any_thread_count_gives_the_same_plan() {
    let on = |threads| {
        solved(&changed(&surviving(wheel(), "link-pairs"), |scenario| scenario.settings.threads = Some(threads)))
    };
    let (one, three) = (on(1.0), on(3.0));
    assert_eq!((one.objective, one.bound, &one.findings), (three.objective, three.bound, &three.findings));
}

#[test]
fn a_plan_says_why_each_link_is_needed_and_what_each_demand_costs() {
    let plan = solved(&surviving(sketch("AB AC CB", &[("AB", 10.0)]), "links"));
    assert_eq!(plan.added().unwrap(), [10.0, 10.0, 10.0]);
    assert_eq!(cell(&plan, "links", 1, "needed_for"), "AB cut".into());
    assert_close(cell(&plan, "demands", 0, "marginal_cost").number().unwrap(), 3.0);
    assert_close(cell(&plan, "failures", 1, "marginal_cost").number().unwrap(), 20.0);
    assert_close(plan.findings.table("failures").unwrap().numbers("bill_share").unwrap().iter().sum(), 30.0);
}

#[test]
fn cut_off_demands_are_listed_with_only_the_links_to_blame() {
    let mut scenario = sketch("AB BC BD", &[("AC", 5.0), ("AB", 2.0)]);
    let storm = |link: &str| FailureRow { failure: "storm".into(), link: link.into(), ..FailureRow::default() };
    scenario.failures = vec![storm("BC"), storm("BD")];
    let plan = solved(&scenario);
    let [cut] = &plan.cut_off[..] else { panic!("{:?}", plan.cut_off) };
    assert_eq!((&*cut.state, &*cut.demand, &cut.links[..]), ("storm", "AC", &["BC".into()][..]));
    assert_eq!(plan.objective, Some(12.0));
}

#[test]
fn an_infeasible_scenario_names_the_state_the_link_and_the_amount() {
    let mut scenario = surviving(sketch("AB AC CB", &[("AB", 10.0)]), "links");
    scenario.links[1].max_added = Some(7.5);
    for method in [Method::Auto, Method::Direct] {
        scenario.settings.method = method;
        let plan = solved(&scenario);
        assert!(
            plan.reason.as_ref().unwrap().contains("\"AB cut\", the link \"AC\" falls short by 2.5"),
            "{:?}",
            plan.reason
        );
        assert_eq!((plan.objective, plan.added()), (None, None));
    }
}

#[test]
fn the_advice_for_an_infeasible_scenario_names_what_keeps_the_link_from_growing() {
    let says = |words: &str, change: fn(&mut Scenario)| {
        let reason = solved(&changed(&sketch("AB BC", &[("AB", 10.0)]), change)).reason.unwrap();
        assert!(reason.starts_with("With nothing failed, the link \"AB\"") && reason.contains(words), "{reason}");
    };
    says("Max added", |it| it.links[0].max_added = Some(1.0));
    says("without a capacity cost", |it| it.links[0].capacity_cost = None);
    says("No modules are listed", |it| it.settings.modular = true);
    says("without modules", |it| {
        it.settings.modular = true;
        it.modules.push(Module { link: "BC".into(), capacity: 1.0, ..Module::default() });
    });
}

#[test]
fn bounds_only_close_and_always_hold_the_optimum() {
    let plan = solved(&wheel());
    let optimum = plan.objective.unwrap();
    assert!(plan.trace.len() > 4 && plan.trace[0].objective.is_some());
    for pair in plan.trace.windows(2) {
        assert!(pair[1].objective.unwrap() <= pair[0].objective.unwrap() * (1.0 + 1e-9));
        assert!(pair[1].bound.unwrap_or(0.0) >= pair[0].bound.unwrap_or(0.0) * (1.0 - 1e-9));
        assert!(pair[1].bound.unwrap_or(0.0) <= optimum * (1.0 + 1e-9));
    }
}

#[test]
fn a_stopped_run_keeps_its_best_plan_and_a_run_with_none_shows_none() {
    let (stop, seen) = (Stop::default(), Mutex::new(None));
    let stop_at_first_bound = |progress| {
        if let Progress::Bounds(point) = progress
            && point.bound.is_some()
        {
            seen.lock().unwrap().get_or_insert(point);
            stop.request();
        }
    };
    let plan = solve(&wheel(), None, &stop, &stop_at_first_bound).unwrap();
    assert!(plan.status == Status::Stopped && plan.verified && plan.gap().unwrap() > 1e-3);
    assert_close(plan.objective.unwrap(), seen.lock().unwrap().unwrap().objective.unwrap());

    let plan = solve(&wheel(), None, &stop, &|_| {}).unwrap();
    assert!(
        plan.status == Status::Stopped && !plan.verified && plan.objective.is_none() && plan.findings.tables.is_empty()
    );
}

#[test]
fn an_earlier_run_changes_no_answer_whatever_was_edited() {
    for_seeds(40, |seed| {
        let before = random_scenario(seed);
        let earlier = Run {
            label: "".into(),
            variant: "".into(),
            plan: Arc::new(solved(&before)),
            scenario: Arc::new(before.clone()),
        };
        // Another seed reuses the names for quite different things.
        let after = if seed % 2 == 0 {
            changed(&before, |scenario| scenario.demands[0].volume += 7.0)
        } else {
            random_scenario(seed + 500)
        };
        let warm = solve(&after, Some(&earlier), &Stop::default(), &|_| {}).unwrap();
        assert_same_cost(&warm, &solved(&after));
    });
}

#[test]
fn the_cuts_of_an_earlier_run_raise_the_first_bound_and_damaged_ones_do_no_harm() {
    let scenario = wheel();
    let cold = solved(&scenario);
    let resumed = |plan: &Plan| {
        let (plan, scenario) = (Arc::new(plan.clone()), Arc::new(scenario.clone()));
        let earlier = Run { label: "".into(), variant: "".into(), plan, scenario };
        solve(&earlier.scenario, Some(&earlier), &Stop::default(), &|_| {}).unwrap()
    };
    let first_bound = |plan: &Plan| plan.trace.iter().find_map(|point| point.bound).unwrap();
    assert_close(first_bound(&resumed(&cold)), cold.objective.unwrap());
    assert!(first_bound(&cold) < 0.9 * cold.objective.unwrap());

    for price in [(0, f64::NAN, -1.0), (1, f64::INFINITY, 0.0), (99, 1.0, 1.0), (0, 1e308, 1e308)] {
        let mut damaged = cold.clone();
        for cut in &mut damaged.part_mut::<Solution>().side_results.cuts {
            cut.prices.push(price);
        }
        assert_same_cost(&resumed(&damaged), &cold);
    }
}

#[test]
fn scenarios_with_nothing_to_do_cost_nothing() {
    let lone = changed(&sketch("AA", &[("AA", 3.0)]), |scenario| scenario.links.clear());
    let apart = changed(&sketch("AB", &[("AB", 3.0)]), |scenario| scenario.links.clear());
    for scenario in [Scenario::default(), lone, apart, sketch("AB AA", &[("AB", 0.0)])] {
        for modular in [false, true] {
            let scenario =
                changed(&surviving(scenario.clone(), "links,nodes"), |scenario| scenario.settings.modular = modular);
            assert_eq!(assert_matches_direct(&scenario).objective, Some(0.0));
        }
    }
}

#[test]
fn the_check_refuses_every_kind_of_tampering() {
    use crate::plan::verify;
    let scenario = surviving(sketch("AB AC CB CD", &[("AB", 10.0), ("AD", 1.0)]), "links");
    let plan = solved(&scenario);
    let refused = |tamper: &dyn Fn(&mut Plan), complaint: &str| {
        let mut forged = plan.clone();
        tamper(&mut forged);
        let faults = verify(&scenario, &forged).unwrap_err().join("; ");
        assert!(faults.contains(complaint), "{faults}");
    };
    refused(&|plan| plan.part_mut::<Solution>().decision.added[0] = 9.0, "has room for 9");
    refused(&|plan| plan.part_mut::<Solution>().decision.added[0] = f64::NAN, "it adds NaN");
    refused(&|plan| plan.part_mut::<Solution>().decision.added[0] += 1.0, "cost line");
    refused(&|plan| plan.solution = None, "no decision");
    refused(&|plan| plan.objective = Some(1.0), "comes to");
    refused(&|plan| plan.costs[0] += 1.0, "cost line");
    refused(&|plan| plan.bound = Some(1.0), "called optimal");
    refused(&|plan| plan.part_mut::<Solution>().certificate.as_mut().unwrap().prices.truncate(1), "prove only");
    refused(&|plan| plan.part_mut::<Solution>().certificate = None, "prove only");
    refused(&|plan| plan.cut_off.clear(), "not listed");
    refused(&|plan| plan.cut_off[0].demand = "AB".into(), "is listed as cut off");
    refused(&|plan| _ = plan.findings.routing.states.pop(), "states");
    refused(&|plan| plan.findings.routing.edit(|it| it.states[0].flows[0].1 *= 0.5), "gets");
    refused(&|plan| plan.findings.routing.edit(|it| it.routes[0].links.clear()), "does not join");
    refused(&|plan| plan.findings.routing.edit(|it| it.states[1].flows = it.states[2].flows.clone()), "closed");
}

#[test]
fn every_nonsmooth_method_agrees_with_auto() {
    for_seeds(45, |seed| {
        let scenario = random_scenario(seed);
        assert_method_agrees(&scenario, method_in_turn(&scenario, seed));
    });
}

/// In the first, the cost must fall by fourteen digits. In the second, the first plan is a corner with no easy way down.
#[test]
fn a_method_that_gains_nothing_sets_out_again_from_the_best_plan() {
    assert_method_agrees(&random_scenario(243), Method::Level);
    assert_method_agrees(&random_scenario(473), Method::RMonotone);
}

/// The cheap link is at its limit, so overload on it must be priced above all that can be bought.
#[test]
fn a_penalty_that_is_too_low_is_raised() {
    let scenario = changed(&sketch("AB BC CD AD", &[("AD", 10.0)]), |scenario| {
        scenario.links.iter_mut().for_each(|link| link.capacity_cost = Some(50.0));
        for number in 0..5 {
            let thin =
                Link { name: name("thin", number), capacity: 1.0, capacity_cost: None, ..scenario.links[3].clone() };
            scenario.links.push(thin);
        }
        scenario.links.remove(3);
    });
    for method in [Method::Level, Method::R, Method::Ellipsoid] {
        let plan = solved(&changed(&scenario, |scenario| scenario.settings.method = method));
        assert_close(plan.objective.unwrap(), 3.0 * 50.0 * 5.0);
    }
}

fn ring_with_chords(method: Method) -> Scenario {
    changed(&sketch("AB BC CD DE EA AC BD", &[("AC", 7.0), ("BE", 4.0), ("DA", 5.0)]), |scenario| {
        (scenario.settings.method, scenario.settings.failures) = (method, "links".parse().unwrap());
    })
}

#[test]
fn every_nonsmooth_method_keeps_a_verified_plan_when_stopped() {
    let optimum = solved(&ring_with_chords(Method::Auto)).objective;
    let capacity = Scenario::default().settings;
    for method in Method::all().filter(|method| method.coordinates() && method.suits(&capacity)) {
        let stop = Stop::default();
        let observer = |progress| match progress {
            crate::models::Progress::Bounds(point) if point.round >= 1 => stop.request(),
            _ => {}
        };
        let plan = crate::models::solve(&ring_with_chords(method), None, &stop, &observer).unwrap();
        assert!(plan.verified && plan.status == Status::Stopped, "{method:?}");
        assert!(plan.bound <= optimum && optimum <= plan.objective && plan.trace.last().unwrap().round < 5);
    }
}

#[test]
fn a_method_that_stops_gaining_gives_up_and_says_so() {
    let scenario = changed(&ring_with_chords(Method::Subgradient), |scenario| {
        scenario.settings.step_rule = crate::scenario::StepRule::Constant;
    });
    let plan = crate::models::solve(&scenario, None, &Stop::default(), &|_| {}).unwrap();
    assert!(plan.verified && plan.status == Status::Stopped);
    assert!(plan.reason.unwrap().contains("subgradient had all but stopped gaining"));
}

#[test]
fn a_method_says_where_it_does_not_suit() {
    let objection = |scenario: &Scenario| scenario.settings.method.objection(scenario).map(|problem| problem.message);
    let mut scenario = ring_with_chords(Method::Ellipsoid);
    assert_eq!(objection(&scenario), None);
    scenario.links.resize(100, scenario.links[0].clone());
    assert!(objection(&scenario).unwrap().contains("here are 100; set a time limit"));
    scenario.links.resize(6000, scenario.links[0].clone());
    assert!(objection(&scenario).unwrap().contains("takes at most 5000"));
    scenario.settings.modular = true;
    assert!(objection(&scenario).unwrap().ends_with("does not suit whole modules; choose one of auto, direct"));
    assert!(objection(&ring_with_chords(Method::StochasticSubgradient)).unwrap().contains("the capacity model"));
}
