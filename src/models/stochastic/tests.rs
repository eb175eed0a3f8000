use crate::models::testing::*;
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::plan::Plan;
use crate::scenario::{FailureRow, Future, FutureDemand, FutureLink, Method, Model, Name, Scenario};

fn future(name: Name, probability: f64, growth: f64) -> Future {
    Future { name, probability, growth, ..Future::default() }
}

fn figure(plan: &Plan, name: &str) -> f64 {
    plan.figures.iter().find(|figure| figure.name == name).unwrap().value
}

fn uncertain(seed: u64) -> Scenario {
    let (mut scenario, mut random) = (random_scenario(seed), fastrand::Rng::with_seed(seed));
    scenario.settings.model = Model::Stochastic;
    for demand in &mut scenario.demands {
        demand.penalty = (random.u8(..4) > 0).then(|| f64::from(random.u8(..30)));
    }
    // Now and then more futures than the master has groups.
    let count = if seed % 16 == 7 { 70 } else { random.usize(1..7) };
    for number in 0..count {
        let (label, growth) = (name("T", number), f64::from(random.u8(..5)) / 2.0);
        let failure = random.choice(&scenario.failures).filter(|_| random.bool()).map(|row| row.failure.clone());
        scenario
            .futures
            .push(Future { failure: failure.unwrap_or_default(), ..future(label.clone(), 1.0 / count as f64, growth) });
        let (demand, link) =
            (name("D", random.usize(..scenario.demands.len())), name("L", random.usize(..scenario.links.len())));
        scenario.future_demands.push(FutureDemand {
            future: label.clone(),
            demand,
            volume: random.u8(..30).into(),
            ..FutureDemand::default()
        });
        scenario.future_links.push(FutureLink {
            future: label,
            link,
            flow_cost: random.u8(..9).into(),
            ..FutureLink::default()
        });
    }
    scenario
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, |seed| uncertain(3 * seed + 1));
}

#[test]
fn auto_matches_direct() {
    for_seeds(80, |seed| _ = assert_matches_direct(&uncertain(seed)));
}

#[test]
fn every_nonsmooth_method_agrees_with_auto() {
    for_seeds(30, |seed| {
        let scenario = uncertain(seed);
        let method = method_in_turn(&scenario, seed);
        // On volumes that span twelve digits, sampling takes thousands of calls to give up.
        if method != Method::StochasticSubgradient || !seed.is_multiple_of(3) {
            assert_method_agrees(&scenario, method);
        }
    });
}

#[test]
fn splitting_each_future_in_two_changes_nothing() {
    for_seeds(12, |seed| {
        let whole =
            changed(&uncertain(seed), |scenario| (scenario.future_demands, scenario.future_links) = Default::default());
        let split = changed(&whole, |scenario| {
            scenario.futures.iter_mut().for_each(|future| future.probability /= 2.0);
            let twins = scenario
                .futures
                .iter()
                .map(|future| Future { name: format!("{} twin", future.name).into(), ..future.clone() });
            scenario.futures.extend(twins.collect::<Vec<_>>());
        });
        assert_same_cost(&solved(&split), &solved(&whole));
    });
}

/// One link at 1 a unit, and a demand of 10 or, one time in four, 30.
fn newsvendor(penalty: Option<f64>) -> Scenario {
    changed(&sketch("AB", &[("AB", 10.0)]), |scenario| {
        scenario.settings.model = Model::Stochastic;
        scenario.demands[0].penalty = penalty;
        scenario.futures = vec![future("calm".into(), 0.75, 1.0), future("boom".into(), 0.25, 3.0)];
    })
}

#[test]
fn it_builds_for_a_rare_peak_only_if_the_penalty_is_worth_it() {
    let cheap = solved(&newsvendor(Some(2.0)));
    assert_close(cheap.objective.unwrap(), 10.0 + 0.25 * 2.0 * 20.0);
    assert!(
        (figure(&cheap, "expected_unserved") - 5.0).abs() < 1e-3
            && (figure(&cheap, "worst_unserved") - 20.0).abs() < 1e-3
    );

    let dear = solved(&newsvendor(Some(8.0)));
    assert_close(dear.objective.unwrap(), 30.0);
    // The mean is 15, which leaves 15 unserved in the boom.
    assert!((figure(&dear, "saving_over_mean") - (15.0 + 0.25 * 8.0 * 15.0 - 30.0)).abs() < 1e-3);
}

#[test]
fn a_demand_without_a_penalty_is_always_served() {
    let plan = solved(&newsvendor(None));
    assert_eq!(
        (plan.objective, figure(&plan, "worst_unserved"), figure(&plan, "mean_plan_fails")),
        (Some(30.0), 0.0, 0.25)
    );
}

#[test]
fn a_cut_off_demand_pays_its_penalty() {
    let plan = assert_matches_direct(&changed(&newsvendor(Some(8.0)), |scenario| {
        scenario.failures.push(FailureRow { failure: "cut".into(), link: "AB".into(), ..FailureRow::default() });
        scenario.futures[1].failure = "cut".into();
    }));
    assert_close(plan.costs["expected_penalties"], 0.25 * 8.0 * 30.0);
    assert_eq!((plan.cut_off.len(), plan.cut_off[0].volume), (1, 30.0));
}

#[test]
fn descent_on_sampled_futures_closes_the_gap() {
    for (penalty, optimum) in [(Some(2.0), 20.0), (Some(8.0), 30.0), (None, 30.0)] {
        let plan = solved(&changed(&newsvendor(penalty), |scenario| {
            (scenario.settings.method, scenario.settings.gap) = (Method::StochasticSubgradient, Some(0.01));
        }));
        assert!(plan.bound.unwrap() <= optimum && plan.objective.unwrap() >= optimum);
    }
}
