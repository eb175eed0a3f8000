use super::*;
use crate::models::SolveError;
use crate::models::testing::{changed, sketch, solved};
use crate::plan::Status;

/// Concludes a run that ends as told, with a plan whose gap is open or with none.
fn concluded(has_plan: bool, stop: &Stop, run: impl FnOnce(&Monitor<'_>)) -> Result<Plan, SolveError> {
    let scenario = sketch("AB BC CA", &[("AB", 10.0)]);
    let mut plan = if has_plan { Plan { bound: Some(5.0), ..solved(&scenario) } } else { Plan::default() };
    let monitor = Monitor::new(&scenario, stop, &|_| {});
    run(&monitor);
    monitor.conclude(&scenario, &mut plan).map(|()| plan)
}

#[test]
fn a_run_ends_for_the_reason_that_was_met() {
    let ending = |stop: &Stop, run: &dyn Fn(&Monitor<'_>)| concluded(true, stop, run).unwrap().termination.unwrap();
    let exhaust = |monitor: &Monitor<'_>| monitor.search_exhausted(Method::Tabu);
    let request = |monitor: &Monitor<'_>| monitor.stop.request();

    assert_eq!(solved(&sketch("AB", &[("AB", 1.0)])).termination, Some(Termination::GapReached));
    assert_eq!(ending(&Stop::default(), &|monitor| monitor.stalled()), Termination::Stalled);
    assert_eq!(ending(&Stop::default(), &exhaust), Termination::MethodExhausted);
    assert_eq!(ending(&Stop::default(), &request), Termination::UserStop);
    assert_eq!(ending(&Stop::default().within(Some(0.0)), &exhaust), Termination::TimeLimit);
    assert_eq!(ending(&Stop::default().assuming(Memory::default()), &|_| {}), Termination::Memory);
    let too_late = |monitor: &Monitor<'_>| {
        exhaust(monitor);
        request(monitor);
    };
    assert_eq!(ending(&Stop::default(), &too_late), Termination::MethodExhausted);
}

#[test]
fn a_solvers_error_reaches_the_user_with_or_without_a_plan() {
    let fail = |monitor: &Monitor<'_>| keep_best(Err(Halt::Numerical("boom".into())), &monitor.aside(0.0)).unwrap();

    let kept = concluded(true, &Stop::default(), fail).unwrap();
    assert!(kept.verified && kept.status == Status::Stopped);
    assert_eq!(kept.termination, Some(Termination::SolverError("boom".into())));
    assert_eq!(kept.reason.as_deref(), Some("boom"));
    assert_eq!(concluded(false, &Stop::default(), fail).unwrap_err().to_string(), "boom");
}

#[test]
fn a_refused_certificate_claims_nothing() {
    let roomy = sketch("AB", &[("AB", 10.0)]);
    let mut plan = solved(&changed(&roomy, |it| it.links[0].max_added = Some(4.0)));
    assert_eq!((&plan.termination, plan.checked.infeasibility), (&Some(Termination::Infeasible), true));
    Monitor::new(&roomy, &Stop::default(), &|_| {}).conclude(&roomy, &mut plan).unwrap();

    assert_eq!((plan.status, plan.checked.infeasibility, plan.infeasibility), (Status::Stopped, false, None));
    assert!(matches!(plan.termination, Some(Termination::SolverError(_))));
    assert!(plan.reason.unwrap().contains("refused its proof"));
}

#[test]
fn a_false_bound_is_never_shown_and_costs_the_plan_nothing_but_its_proof() {
    let mut scenario = sketch("AB BC CA", &[("AB", 10.0)]);
    scenario.links[2].capacity_cost = Some(1e10);
    let mut plan = Plan { bound: Some(15.0), ..solved(&scenario) };
    let shown = Mutex::new(Vec::new());
    let observer = |news| {
        if let Progress::Bounds(point) = news {
            shown.lock().unwrap().push(point.bound);
        }
    };
    let mut monitor = Monitor::new(&scenario, &Stop::default(), &observer);
    monitor.offer_plan(10.0, Findings::default);
    monitor.raise_bound(15.0);
    monitor.conclude(&scenario, &mut plan).unwrap();

    assert_eq!((plan.status, plan.verified, plan.objective, plan.bound), (Status::Stopped, true, Some(10.0), None));
    assert!(plan.reason.unwrap().contains("links, row 3, capacity_cost: 10000000000 is far from the usual 1;"));
    assert!(shown.lock().unwrap().iter().chain(plan.trace.iter().map(|point| &point.bound)).all(Option::is_none));
}
