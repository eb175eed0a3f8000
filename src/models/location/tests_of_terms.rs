//! Single sourcing, a least number of sites, sites that are settled, penalties, and the methods on the dual.

use super::tests::{assert_costs, customer, empty, random_case, road, road_with_plant, shake, site};
use crate::models::describe;
use crate::models::sweep::Parameter;
use crate::models::testing::{
    assert_close, assert_matches_direct, assert_refused, assert_same_cost, changed, column, name, run_by, seeds,
    solved, stopped_at_once,
};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::optim::Stop;
use crate::plan::solution::location::{Decision, Shipment, Solution};
use crate::plan::{Plan, Status, check};
use crate::scenario::{Customer, Method, Node, Opening, Scenario, Site, has_errors};
use fastrand::Rng;

/// Adds each of the terms or not, at random, unless it contradicts the rest.
fn with_terms(mut scenario: Scenario, seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(!seed);
    scenario.settings.single_source = random.u8(..3) > 0;
    if random.bool() {
        for customer in &mut scenario.customers {
            customer.penalty = (random.u8(..4) > 0).then(|| f64::from(random.u8(..16)));
        }
    }
    let [settles, counts] = [random.bool(), random.bool()];
    let rows = if settles { scenario.sites.len() } else { 0 };
    let mut keep_if_valid = |change: &dyn Fn(&mut Scenario)| {
        let next = changed(&scenario, change);
        if !has_errors(&next.validate()) {
            scenario = next;
        }
    };
    for row in 0..rows {
        let open = [Opening::Yes, Opening::No].get(random.usize(..7)).copied().unwrap_or_default();
        keep_if_valid(&|it| it.sites[row].open = open);
    }
    let (count, is_exact) = (counts.then(|| f64::from(random.u8(1..5))), random.bool());
    keep_if_valid(&|it| *if is_exact { &mut it.settings.exact_sites } else { &mut it.settings.min_sites } = count);
    scenario
}

fn case(seed: u64) -> Scenario {
    with_terms(random_case(seed), seed)
}

/// Points on a plane with single sourcing, and capacities that bind.
fn crowded(seed: u64, sites: usize, customers: usize) -> Scenario {
    let (random, mut scenario) = (&mut Rng::with_seed(seed), empty());
    let mut few = |most: u8| f64::from(random.u8(..most));
    for node in 0..customers {
        let name = name("N", node);
        scenario.nodes.push(Node { name: name.clone(), x: Some(few(10)), y: Some(few(10)), ..Node::default() });
        scenario.customers.push(customer(&name, 1.0 + few(9)));
    }
    for row in 0..sites {
        let capacity = ((6.0 + few(12)) * customers as f64 / sites as f64).round();
        let node = name("N", row % (sites - 1));
        scenario.sites.push(Site { unit_cost: few(3), ..site(&node, 10.0 * few(9), Some(capacity)) });
    }
    scenario.settings.distance_cost = Some(1.0);
    scenario.settings.radius_cost = seed.is_multiple_of(3).then_some(3.0);
    let mut scenario = with_terms(scenario, seed);
    scenario.settings.single_source = true;
    scenario
}

/// Of a crowded case: tries every set of rows, and every way to give them the customers.
fn by_brute_force(scenario: &Scenario) -> Option<f64> {
    let Scenario { sites, customers, settings, .. } = scenario;
    let node = |name: &str| scenario.nodes.iter().find(|node| *node.name == *name).unwrap();
    let distance = |site: &Site, customer: &Customer| {
        let (from, to) = (node(&site.node), node(&customer.node));
        (from.x.unwrap() - to.x.unwrap()).hypot(from.y.unwrap() - to.y.unwrap())
    };
    let mut least = f64::INFINITY;
    for bits in 0..1_u32 << sites.len() {
        let is_open = |row: usize| bits >> row & 1 == 1;
        let open: Vec<&Site> = (0..sites.len()).filter(|&row| is_open(row)).map(|row| &sites[row]).collect();
        let count = open.len() as f64;
        let is_allowed = (0..sites.len())
            .all(|it| sites[it].open != if is_open(it) { Opening::No } else { Opening::Yes })
            && open.iter().all(|site| open.iter().filter(|other| other.node == site.node).count() == 1)
            && settings.min_sites.is_none_or(|fewest| count >= fewest)
            && settings.exact_sites.is_none_or(|exact| count == exact);
        let ways = open.len() + 1;
        for code in (0..ways.pow(customers.len() as u32)).filter(|_| is_allowed) {
            let mut cost: f64 = open.iter().map(|site| site.opening_cost).sum();
            let mut loads = vec![(0.0, 0.0_f64); open.len()];
            for (place, customer) in customers.iter().enumerate() {
                let home = code / ways.pow(place as u32) % ways;
                let Some(site) = open.get(home) else {
                    cost += customer.volume * customer.penalty.unwrap_or(f64::INFINITY);
                    continue;
                };
                let distance = distance(site, customer);
                cost += customer.volume * (site.unit_cost + distance);
                loads[home] = (loads[home].0 + customer.volume, loads[home].1.max(distance));
            }
            cost += settings.radius_cost.unwrap_or(0.0) * loads.iter().map(|load| load.1).sum::<f64>();
            if open.iter().zip(&loads).all(|(site, load)| Some(load.0) <= site.capacity) {
                least = least.min(cost);
            }
        }
    }
    least.is_finite().then_some(least)
}

#[test]
fn each_term_on_the_road_costs_what_a_sum_by_hand_says() {
    assert_costs(&changed(&road(), |it| it.settings.min_sites = Some(3.0)), 75.0 + 20.0, "ACE");
    assert_costs(&changed(&road(), |it| it.sites[1].open = Opening::No), 50.0 + 40.0, "AE");
    let dear = changed(&road(), |it| it.sites.push(Site { open: Opening::Yes, ..site("C", 30.0, None) }));
    assert_costs(&dear, 30.0 + 60.0, "C");
    assert_costs(&changed(&road(), |it| it.customers[0].penalty = Some(0.5)), 25.0 + 40.0 + 5.0, "C");
    let free = changed(&road(), |it| it.customers.iter_mut().for_each(|customer| customer.penalty = Some(1.0)));
    assert_costs(&free, 50.0, "");
    assert_costs(&changed(&free, |it| it.sites.clear()), 50.0, "");
    assert_costs(&changed(&dear, |it| it.customers.clear()), 30.0, "C");

    // Halves of 25 each serve the road only if the customer in the middle is split.
    let halves = changed(&road(), |it| it.sites = ["A", "E"].map(|node| site(node, 25.0, Some(25.0))).into());
    assert_costs(&halves, 50.0 + 40.0, "AE");
    let whole = changed(&halves, |it| it.settings.single_source = true);
    assert!(assert_matches_direct(&whole).reason.unwrap().contains("With one site for each customer, no choice"));
    assert_costs(&changed(&whole, |it| it.customers[2].penalty = Some(7.0)), 50.0 + 20.0 + 70.0, "AE");
    let large = changed(&whole, |it| it.customers[1].volume = 26.0);
    assert!(solved(&large).reason.unwrap().contains("hold all the volume of \"B\""));
}

#[test]
fn every_mix_of_terms_matches_direct() {
    let plans: Vec<Plan> = seeds(256).map(|seed| assert_matches_direct(&case(seed))).collect();
    let count = |holds: fn(&Decision) -> bool| {
        plans.iter().filter_map(|plan| plan.part::<Solution>()).filter(|solution| holds(&solution.decision)).count()
    };
    let idle = count(|decision| decision.sites.iter().any(|site| site.shipments.is_empty()));
    let counts = [count(|_| true), count(|decision| !decision.unserved.is_empty()), idle];
    assert!(counts[0] >= 128 && counts[1] >= 40 && counts[2] >= 20, "{counts:?}");
}

#[test]
fn single_sourcing_matches_brute_force() {
    let mut dearer = 0;
    for seed in seeds(60) {
        let scenario = crowded(seed, 4, 6);
        let cost = solved(&scenario).objective;
        let least = by_brute_force(&scenario);
        assert_eq!(cost.is_some(), least.is_some(), "seed {seed}");
        assert_close(cost.unwrap_or(0.0), least.unwrap_or(0.0));
        let split = solved(&changed(&scenario, |it| it.settings.single_source = false)).objective;
        dearer += usize::from(split.zip(cost).is_some_and(|(split, cost)| split + 0.01 < cost));
    }
    assert!(dearer >= 15, "{dearer}");
}

#[test]
fn crowded_sites_match_direct_with_one_stage_and_with_two() {
    for seed in seeds(16) {
        let mut scenario = crowded(seed, 6, 14);
        let plant = |node| Site { stage: crate::scenario::Stage::Plant, ..site(node, 5.0, Some(33.0)) };
        scenario.sites.extend(["N7", "N8", "N9"].map(plant).into_iter().filter(|_| seed % 2 == 1));
        assert_matches_direct(&scenario);
    }
}

#[test]
fn many_customers_are_fitted_in_whole_near_the_cost_of_splitting_them() {
    let mut scenario = changed(&crowded(1, 6, 210), |it| it.settings.gap = Some(0.01));
    scenario.customers.iter_mut().for_each(|customer| customer.penalty = None);
    scenario.sites.iter_mut().for_each(|site| (site.open, site.capacity) = (Opening::Free, Some(300.5)));
    (scenario.settings.min_sites, scenario.settings.exact_sites) = (None, None);
    let split = solved(&changed(&scenario, |it| it.settings.single_source = false));
    assert!(column(&split, "customers", "share").iter().any(|&share| share < 1.0));
    for method in [Method::Auto, Method::Descent] {
        let plan = run_by(method, &scenario);
        assert!(plan.verified && plan.objective.unwrap() <= 1.02 * split.objective.unwrap(), "{method:?}");
    }
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, case);
}

#[test]
fn terms_that_do_not_bind_change_nothing() {
    let mut compared = 0;
    for seed in seeds(32) {
        let scenario = random_case(seed);
        let plan = solved(&scenario);
        let Some(solution) = plan.part::<Solution>() else { continue };
        compared += 1;
        let slack = changed(&scenario, |it| {
            it.customers.iter_mut().for_each(|customer| customer.penalty = Some(1e4));
            it.settings.single_source = it.sites.iter().all(|site| site.capacity.is_none());
            it.settings.min_sites = Some(1.0);
            it.sites[solution.decision.sites[0].row].open = Opening::Yes;
            it.sites.push(Site { open: Opening::No, ..site("N0", 0.0, None) });
        });
        assert_same_cost(&solved(&slack), &plan);
    }
    assert!(compared >= 16, "{compared}");
}

#[test]
fn every_method_keeps_the_terms_and_proves_no_more_than_is_true() {
    let others = [Method::DualAscent, Method::Descent, Method::Annealing, Method::Tabu, Method::Ges];
    let methods = [Method::ON_A_DUAL, &others[..]].concat();
    let (mut compared, mut near) = (0, 0);
    for seed in seeds(110) {
        let method = methods[seed as usize % 11 % methods.len()];
        let (best, plan) = (solved(&case(seed)), run_by(method, &case(seed)));
        let Some(optimum) = best.objective else {
            assert_eq!(plan.status, Status::Infeasible, "seed {seed}");
            continue;
        };
        assert!(plan.verified && plan.bound.unwrap() <= optimum + 1e-9, "seed {seed}: {:?}", plan.reason);
        compared += 1;
        near += usize::from(plan.objective.unwrap() <= 1.02 * optimum);
    }
    assert!(compared >= 55 && 10 * near >= 9 * compared, "{near} of {compared}");
}

#[test]
fn each_method_on_the_dual_reaches_the_bound_of_the_root_and_the_check_bears_it_out() {
    for seed in 0..3 {
        let scenario = changed(&crowded(seed, 6, 12), |it| it.settings.single_source = false);
        let optimum = solved(&scenario).objective.unwrap();
        let root = run_by(Method::DualAscent, &scenario).checked.bound.unwrap();
        for &method in Method::ON_A_DUAL {
            let plan = run_by(method, &scenario);
            let (bound, cost) = (plan.bound.unwrap(), plan.objective.unwrap());
            assert_eq!(plan.checked.bound, plan.bound, "{method:?}");
            assert!(0.97 * root <= bound && cost <= 1.03 * optimum, "{method:?}: {bound}, {cost}; {root}, {optimum}");
        }
    }
}

#[test]
fn no_multipliers_bear_out_a_false_bound() {
    let mut compared = 0;
    for seed in seeds(128) {
        let scenario = case(seed);
        let mut best = solved(&scenario);
        let Some(optimum) = best.objective else { continue };
        let Some(mut certificate) = best.part_mut::<Solution>().certificate.take() else { continue };
        let mut poor = stopped_at_once(Method::Auto, &scenario);
        if poor.objective.is_none_or(|cost| cost < optimum + 0.1) {
            continue;
        }
        compared += 1;
        for spread in [0.0, 0.1, 1.0, 10.0] {
            shake(&mut certificate, spread, &mut Rng::with_seed(seed));
            poor.part_mut::<Solution>().certificate = Some(certificate.clone());
            poor.bound = poor.objective;
            let checked = check(&scenario, &poor).unwrap().bound.unwrap();
            assert!(checked <= optimum + 1e-6, "seed {seed}: {checked} passes {optimum}");
        }
    }
    assert!(compared >= 30, "{compared}");
}

/// C serves all but half of A, and A must open though it is too dear to use.
fn short_road() -> Scenario {
    changed(&road(), |it| {
        it.sites =
            vec![site("C", 25.0, Some(45.0)), Site { open: Opening::Yes, unit_cost: 9.0, ..site("A", 4.0, None) }];
        it.customers[0].penalty = Some(3.0);
    })
}

#[test]
fn the_check_refuses_a_plan_that_breaks_a_term() {
    let scenario = short_road();
    let plan = solved(&scenario);
    let refuses = |words: &str, change: &dyn Fn(&mut Scenario, &mut Decision)| {
        let (mut scenario, mut plan) = (scenario.clone(), plan.clone());
        change(&mut scenario, &mut plan.part_mut::<Solution>().decision);
        assert_refused(&scenario, &plan, words);
    };
    refuses("must open, and does not", &|_, decision| _ = decision.sites.pop());
    refuses("may not open, and does", &|scenario, _| scenario.sites[0].open = Opening::No);
    refuses("sends nothing", &|scenario, _| scenario.sites[1].open = Opening::Free);
    refuses("and 3 must open", &|scenario, _| {
        scenario.sites.push(site("E", 1.0, None));
        scenario.settings.min_sites = Some(3.0);
    });
    refuses("only 1 may open", &|scenario, _| scenario.settings.exact_sites = Some(1.0));
    refuses("not served wholly by one site", &|scenario, _| scenario.settings.single_source = true);
    refuses("cannot be left short", &|scenario, _| scenario.customers[0].penalty = None);
    refuses("cannot be left short", &|_, decision| decision.unserved.extend_from_within(..));
    refuses("cannot be left short", &|_, decision| decision.unserved[0].volume = -1.0);
    refuses("does not have", &|_, decision| decision.unserved.push(Shipment { to: 9, volume: 1.0 }));
    refuses("needs 10, and gets 5", &|_, decision| decision.unserved.clear());
    refuses("cost of penalties", &|scenario, _| scenario.customers[0].penalty = Some(4.0));
}

#[test]
fn what_is_left_short_and_what_stands_idle_are_in_the_tables_and_the_answer() {
    let scenario = short_road();
    let plan = solved(&scenario);
    assert_eq!(column(&plan, "customers", "unserved"), [5.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(column(&plan, "customers", "volume"), [5.0, 10.0, 10.0, 10.0, 10.0]);
    assert_eq!(column(&plan, "sites", "volume"), [45.0, 0.0]);
    assert_eq!(plan.costs["penalties"], 15.0);
    assert_eq!(
        (describe(scenario.settings.model).words.answer)(&plan, "94", &scenario),
        "Open 2 sites (C and A) and leave 5 unserved at 1 customer, at a total cost of 94. One of the sites stands idle."
    );
    let plain = solved(&road());
    assert!(!plain.costs.contains_key("penalties"));
    assert_eq!(plain.findings.table("customers").unwrap().column("unserved"), None);
}

#[test]
fn terms_that_contradict_each_other_are_named() {
    let says = |words: &str, change: &dyn Fn(&mut Scenario)| {
        let problems = changed(&road_with_plant(), change).validate();
        assert!(has_errors(&problems) && problems[0].to_string().contains(words), "{problems:?}");
    };
    let all_must = |it: &mut Scenario| it.sites.iter_mut().for_each(|site| site.open = Opening::Yes);
    says("max_sites is 2, but the column open of the sites says that 3 must open: \"A\", \"C\", \"E\"", &|it| {
        all_must(it);
        it.settings.max_sites = Some(2.0);
    });
    says("max_plants is 0, but", &|it| (_, it.settings.max_plants) = (all_must(it), Some(0.0)));
    says("exact_sites is 1, but", &|it| (_, it.settings.exact_sites) = (all_must(it), Some(1.0)));
    says("min_sites is 3, but max_sites is 2", &|it| {
        (it.settings.min_sites, it.settings.max_sites) = (Some(3.0), Some(2.0))
    });
    says("min_sites is 3, but only 2", &|it| (it.settings.min_sites, it.sites[0].open) = (Some(3.0), Opening::No));
    says("sites, row 2, open: \"A\" must open in two sizes", &|it| (_, it.sites[1].node) = (all_must(it), "A".into()));
    says("with a capacity of 0", &|it| (_, it.sites[0].capacity) = (all_must(it), Some(0.0)));
    says("their penalties are none and 2", &|it| {
        it.customers.push(Customer { penalty: Some(2.0), ..customer("A", 1.0) })
    });
}

#[test]
fn a_haul_that_is_priced_by_default_is_told_of() {
    let priced = crowded(1, 3, 3);
    let unpriced = changed(&priced, |it| it.settings.distance_cost = None);
    let said = |scenario: &Scenario| {
        let facts = (describe(scenario.settings.model).words.assumptions)(scenario);
        [format!("{:?}", scenario.validate()), format!("{facts:?}")].map(|text| text.contains("only a default"))
    };
    assert_eq!([said(&priced), said(&unpriced), said(&road())], [[false; 2], [true; 2], [false; 2]]);
}

#[test]
fn the_exact_number_of_sites_can_be_swept() {
    let sites = Parameter::setting("exact-sites").unwrap();
    assert!(Parameter::offered(&road()).contains(&sites));
    let swept = sites.sweep(&road(), &[1.0, 2.0, 3.0, 4.0], None, &Stop::default(), &|_| {}, |_| {});
    let costs = Vec::from_iter(swept.sweep.cases.iter().map(|case| case.objective));
    assert_eq!(costs, [Some(85.0), Some(90.0), Some(95.0), None]);
}

#[test]
fn the_frozen_sample_holds_every_term_with_a_checked_plan() {
    let opened = crate::formats::from_ron(include_str!("../../../tests/formats/version-7-location.ron")).unwrap();
    assert_eq!((opened.is_own_format, &opened.warnings), (true, &vec![]));
    let plan = &opened.document.runs[0].plan;
    assert!(plan.verified && plan.checked.bound.is_some());
    assert_eq!(plan.objective, Some(54.0 + 20.0 + 70.0));
    assert_eq!(column(plan, "sites", "volume"), [20.0, 0.0, 20.0]);
    assert_eq!(column(plan, "customers", "unserved"), [0.0, 0.0, 10.0, 0.0, 0.0]);
}
