//! What validation and the independent check must refuse.

use super::{seasonal_fleet, stall};
use crate::models::testing::{changed, name, solved, tamper};
use crate::plan::{Plan, verify};
use crate::scenario::{Method, Name, Scenario, Severity};

#[test]
fn tampered_plans_are_refused() {
    let scenario = seasonal_fleet();
    let plan = solved(&scenario);
    let fault = |change: &dyn Fn(&mut Plan)| {
        let mut plan = plan.clone();
        change(&mut plan);
        verify(&scenario, &plan).unwrap_err().join("; ")
    };
    let buy_one = |plan: &mut Plan| [("bought", 1.0), ("cost", 12.0)].map(|it| tamper(plan, "purchases", it.0, it.1));
    assert!(fault(&|plan| _ = buy_one(plan)).contains("of \"Big\", which is not from"));
    assert!(fault(&|plan| tamper(plan, "work", "volume", 3.0)).contains("does not match"));
    assert!(fault(&|plan| tamper(plan, "work", "way", 99.0)).contains("no way 99"));
    assert!(fault(&|plan| tamper(plan, "limits", "price", 100.0)).contains("prove only"));
    assert!(fault(&|plan| tamper(plan, "limits", "used", 0.5)).contains("not what it states"));
    assert!(fault(&|plan| plan.costs["work"] -= 1.0).contains("cost of work"));
    assert!(fault(&|plan| plan.objective = Some(60.0)).contains("total is given as"));

    let under = |change: fn(&mut Scenario)| verify(&changed(&scenario, change), &plan).unwrap_err().join("; ");
    assert!(under(|it| it.jobs[0].volume = 5.0).contains("which wants 5"));
    assert!(under(|it| it.purchases[1].most = Some(5.0)).contains("cannot be bought"));
    assert!(under(|it| it.purchases[0].last_period = name("T", 0)).contains("of \"Big\", which is not from"));
    assert!(under(|it| it.resources[1].minimum = 1.0).contains("of \"Small\""));
    assert!(under(|it| it.resources[1].fixed_cost = 1.0).contains("fixed costs"));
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
