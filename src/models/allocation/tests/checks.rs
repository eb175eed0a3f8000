//! What validation and the independent check must refuse.

use super::instances::{purchase, random_scenario, workshop};
use super::{seasonal_fleet, stall};
use crate::models::extensive_form;
use crate::models::testing::{changed, name, run_by, seeds, solved};
use crate::optim::{Highs, Stop};
use crate::plan::solution::allocation::{
    Certificate, FixedCostShare, HeldPrices, Infeasibility, Limit, Price, Rounds, Solution,
};
use crate::plan::{Plan, check, verify};
use crate::scenario::{Method, Name, Purchase, Scenario, Severity};
use fastrand::Rng;

fn solution(plan: &mut Plan) -> &mut Solution {
    plan.part_mut()
}

fn certificate(plan: &mut Plan) -> &mut Certificate {
    solution(plan).certificate.as_mut().unwrap()
}

fn fault_of(scenario: &Scenario, plan: &Plan, damage: impl FnOnce(&mut Plan)) -> String {
    let mut plan = plan.clone();
    damage(&mut plan);
    check(scenario, &plan).unwrap_err().join("; ")
}

#[test]
fn tampered_plans_are_refused() {
    let scenario = seasonal_fleet();
    let plan = solved(&scenario);
    let fault = |damage: fn(&mut Plan)| fault_of(&scenario, &plan, damage);
    assert!(fault(|plan| solution(plan).decision.bought[0] = 1.0).contains("of \"Big\", which is not from"));
    assert!(fault(|plan| solution(plan).decision.bought[0] = f64::INFINITY).contains("as a purchase"));
    assert!(fault(|plan| solution(plan).decision.bought.push(0.0)).contains("not those of the scenario"));
    assert!(fault(|plan| solution(plan).decision.work[0].volume = 3.0).contains("which wants 4"));
    assert!(fault(|plan| solution(plan).decision.work[0].volume = f64::NAN).contains("as a volume"));
    assert!(fault(|plan| solution(plan).decision.work[0].way = 99).contains("a way that"));
    assert!(fault(|plan| solution(plan).decision.work[0].future = 1).contains("a future that"));
    assert!(fault(|plan| plan.costs["work"] -= 1.0).contains("cost of work"));
    assert!(fault(|plan| plan.objective = Some(60.0)).contains("total is given as"));

    assert!(fault(|plan| solution(plan).certificate = None).contains("prove only"));
    assert!(fault(|plan| certificate(plan).prices[0].price = 100.0).contains("prove only"));
    assert!(fault(|plan| certificate(plan).prices[0].price = f64::MAX).contains("prove only"));
    assert!(fault(|plan| certificate(plan).prices[0].price = -1.0).contains("as a price"));
    assert!(fault(|plan| certificate(plan).prices[0].limit.period = 2).contains("a limit that"));
    assert!(fault(|plan| certificate(plan).prices.extend_from_within(..1)).contains("twice"));
    const STRAY: FixedCostShare = FixedCostShare { job: 2, future: 0, resource: 0, price: 1.0 };
    assert!(fault(|plan| certificate(plan).shares.push(STRAY)).contains("rows that"));

    let under = |change: fn(&mut Scenario)| verify(&changed(&scenario, change), &plan).unwrap_err().join("; ");
    assert!(under(|it| it.jobs[0].volume = 5.0).contains("which wants 5"));
    assert!(under(|it| it.purchases[1].most = Some(5.0)).contains("cannot be bought"));
    assert!(under(|it| it.purchases[0].last_period = name("T", 0)).contains("of \"Big\", which is not from"));
    assert!(under(|it| it.resources[1].minimum = 1.0).contains("of \"Small\""));
    assert!(under(|it| it.resources[1].fixed_cost = 1.0).contains("fixed costs"));
}

#[test]
fn side_results_that_do_not_fit_are_refused() {
    let scenario = seasonal_fleet();
    let plan = run_by(Method::Quotas, &scenario);
    let damages: [fn(&mut Rounds); 4] = [
        |rounds| rounds.numbers.push(0),
        |rounds| rounds.prices[0].limit.resource = 2,
        |rounds| rounds.quotas[0].block.job = 2,
        |rounds| rounds.quotas[0].quotas[0] = f64::NAN,
    ];
    for damage in damages {
        let fault = fault_of(&scenario, &plan, |plan| damage(solution(plan).side_results.rounds.as_mut().unwrap()));
        assert!(fault.contains("rounds"));
    }
    let stray = Price { limit: Limit { resource: 0, period: 0, future: 1, is_minimum: false }, price: 1.0 };
    let fault =
        fault_of(&scenario, &plan, |plan| solution(plan).side_results.held_prices = HeldPrices::Found(vec![stray]));
    assert!(fault.contains("a limit that"));
}

fn relaxed_optimum(scenario: &Scenario) -> f64 {
    let mut program = extensive_form(scenario).unwrap();
    for variable in &mut program.variables {
        *variable = variable.integer_if(false);
    }
    let mut highs = Highs::new(&program).unwrap();
    highs.solve(&Stop::default()).unwrap();
    program.objective(&highs.optimum().unwrap().values)
}

#[test]
fn a_search_has_the_bound_of_its_relaxation_checked_and_no_prices_prove_more_than_the_optimum() {
    let mut compared = 0;
    let mut with_shares = 0;
    for seed in seeds(45).filter(|seed| seed % 3 != 0) {
        let scenario = changed(&random_scenario(seed), |it| {
            it.purchases.iter_mut().for_each(|purchase| purchase.whole = true);
            it.resources.iter_mut().for_each(|resource| resource.fixed_cost = 20.0 * (seed % 4) as f64);
            it.settings.method = if seed % 8 < 4 { Method::Auto } else { Method::Direct };
            it.settings.gap = Some(1e-7);
        });
        let mut plan = solved(&scenario);
        let Some(optimum) = plan.objective else { continue };
        let relaxed = relaxed_optimum(&scenario);
        assert!(plan.checked.bound.unwrap() >= relaxed - 1e-6 * relaxed.max(1.0), "seed {seed}");
        compared += 1;
        with_shares += usize::from(!certificate(&mut plan).shares.is_empty());

        // A dear purchase that serves nothing lifts the plan's cost and claim far above the optimum.
        let padded = changed(&scenario, |it| it.purchases.push(Purchase { whole: true, ..purchase("R0", 1e12) }));
        solution(&mut plan).decision.bought.push(1.0);
        *plan.costs.entry("purchases".into()).or_default() += 1e12;
        plan.objective = Some(optimum + 1e12);
        plan.bound = plan.objective;
        let mut random = Rng::with_seed(seed);
        for _ in 0..10 {
            let proven = check(&padded, &plan).unwrap().bound.unwrap();
            assert!(proven <= optimum + 1e-6 * optimum.max(1.0), "seed {seed}: {proven} passes {optimum}");
            let Certificate { prices, shares } = certificate(&mut plan);
            for price in prices.iter_mut().map(|it| &mut it.price).chain(shares.iter_mut().map(|it| &mut it.price)) {
                *price *= 0.8 + 0.5 * random.f64();
            }
        }
    }
    assert!(compared >= 15 && with_shares >= 5, "{compared} compared, {with_shares} with shares");
}

#[test]
fn a_false_proof_that_no_plan_exists_is_refused() {
    let ways = [("J", "Lathe", 1.0, 1.0), ("K", "Saw", 1.0, 1.0)];
    let scenario = workshop(&[("J", 5.0), ("K", 1.0)], &[("Lathe", 4.0), ("Saw", 2.0)], &ways);
    let plan = solved(&scenario);
    assert!(plan.checked.infeasibility);
    let priced = |resource: usize, price: f64| {
        let limit = Limit { resource, period: 0, future: 0, is_minimum: false };
        Infeasibility::Limits { prices: vec![Price { limit, price }] }
    };
    let holds = |scenario: &Scenario, proof: Infeasibility| {
        check(scenario, &Plan { infeasibility: Some(proof.into()), ..plan.clone() }).is_ok()
    };
    assert!(holds(&scenario, priced(0, 1.0)));
    for proof in [priced(1, 1.0), priced(2, 1.0), priced(0, 0.0), priced(1, -1.0), priced(1, f64::MAX)] {
        assert!(!holds(&scenario, proof.clone()), "{proof:?}");
    }
    let cures: [fn(&mut Scenario); 3] = [
        |it| it.resources[0].capacity = 5.0,
        |it| it.jobs[0].penalty = Some(1.0),
        |it| it.purchases.push(purchase("Lathe", 1.0)),
    ];
    for cure in cures {
        assert!(!holds(&changed(&scenario, cure), priced(0, 1.0)));
    }
    let bare = changed(&scenario, |it| it.ways.truncate(1));
    assert_eq!([0, 1, 2].map(|job| holds(&bare, Infeasibility::NoWay { job })), [false, true, false]);
}

#[test]
fn a_plan_for_another_spread_is_refused() {
    let scenario = stall(40.0, 2.0);
    let faults = verify(&changed(&scenario, |it| it.jobs[0].spread = 30.0), &solved(&scenario)).unwrap_err();
    assert!(faults[0].contains("cost of shortfall"));
}

#[test]
fn mistakes_are_named() {
    let error = |change: fn(&mut Scenario)| {
        let problems = changed(&seasonal_fleet(), change).validate();
        problems.iter().find(|problem| problem.severity == Severity::Error).unwrap().to_string()
    };
    assert!(error(|it| it.jobs[1].period = Name::default()).starts_with("jobs, row 2, period"));
    assert!(error(|it| it.jobs[0].spread = 1.0).starts_with("jobs, row 1, penalty"));
    assert!(error(|it| it.ways[2].output = 0.0).starts_with("ways, row 3, output"));
    assert!(error(|it| it.ways[0].resource = Name::default()).contains("uses nothing"));
    let backwards =
        |it: &mut Scenario| (it.purchases[0].period, it.purchases[0].last_period) = (name("T", 1), name("T", 0));
    assert!(error(backwards).contains("comes before"));
    assert!(error(|it| (it.resources[0].fixed_cost, it.settings.method) = (1.0, Method::R)).contains("cannot weigh"));
}
