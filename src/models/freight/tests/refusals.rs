//! The independent check must refuse a damaged decision or certificate, and a plan that was made for other rules.

use super::instances::{railway, random_railway};
use crate::models::testing::{changed, seeds, solved};
use crate::plan::solution::freight::{Asset, Certificate, Infeasibility, Solution};
use crate::plan::{Plan, Status, check};
use crate::scenario::{Direction, ListedPath, Scenario};

#[track_caller]
fn assert_refused(scenario: &Scenario, plan: &Plan, words: &str) {
    let faults = check(scenario, plan).expect_err(words).join("; ");
    assert!(faults.contains(words), "\"{faults}\" lacks \"{words}\"");
}

/// The budget buys a second wagon, and the two carry a tenth of the order on the straight link.
fn short_of_wagons() -> Scenario {
    let mut scenario = railway("AB AC CB", &[("AB", 5000.0)]);
    scenario.wagons[0].fleet = 1.0;
    scenario.wagons[0].price = Some(100.0);
    scenario.settings.budget = Some(100.0);
    scenario
}

/// The words of the refusal, and the damage.
type Damage<T> = (&'static str, fn(&mut T));

#[test]
fn a_damaged_solution_is_refused() {
    let damages: [Damage<Solution>; 22] = [
        ("has only 200", |it| it.decision.shipments[0].links = vec![1, 2]),
        ("does not lead", |it| it.decision.shipments[0].links = vec![1]),
        ("does not lead", |it| it.decision.shipments[0].links = vec![9]),
        ("does not lead", |it| it.decision.shipments[0].from = 9),
        ("no order", |it| it.decision.shipments[0].order = 9),
        ("does not take its cargo", |it| it.decision.shipments[0].wagon = 9),
        ("no number of wagons", |it| it.decision.shipments[0].wagons = f64::NAN),
        ("arrive", |it| it.decision.empty_runs[0].wagons = 1.0),
        ("arrive", |it| it.decision.empty_runs[0].backward = false),
        ("an empty run", |it| it.decision.empty_runs[0].period = 9),
        ("an empty run", |it| it.decision.empty_runs[0].link = 9),
        ("has only 150", |it| it.decision.investment.wagons[0] = 0.5),
        ("budget", |it| it.decision.investment.wagons[0] = 2.0),
        ("cannot grow", |it| it.decision.investment.links[0] = 1.0),
        ("does not fit", |it| it.decision.investment.nodes.clear()),
        ("prove only", |it| it.certificate.limit_prices.clear()),
        ("true limits", |it| it.certificate.limit_prices[0].asset = Asset::Handling(0)),
        ("true limits", |it| it.certificate.limit_prices[0].backward = true),
        ("true limits", |it| it.certificate.limit_prices[0].price = -1.0),
        ("prove only", |it| it.certificate.wagon_values.clear()),
        ("true wagons", |it| it.certificate.wagon_values[0].node = 9),
        ("true wagons", |it| it.certificate.wagon_values[0].value = f64::NAN),
    ];
    let scenario = short_of_wagons();
    let sound = solved(&scenario);
    for (words, damage) in damages {
        let mut plan = sound.clone();
        damage(plan.part_mut());
        assert_refused(&scenario, &plan, words);
    }
    assert_refused(&scenario, &Plan { objective: Some(310.0), ..sound.clone() }, "total is given as 310");
    assert_refused(&scenario, &Plan { bound: Some(299.0), ..sound }, "prove only");
}

#[test]
fn a_plan_for_easier_rules_is_refused() {
    let rules: [Damage<Scenario>; 6] = [
        ("not open to it", |it| {
            it.paths.push(ListedPath {
                demand: "AB".into(),
                links: vec!["AC".into(), "CB".into()],
                ..Default::default()
            });
        }),
        ("station \"B\"", |it| it.nodes[1].handling_capacity = Some(1.0)),
        ("link \"AB\"", |it| it.links[0].capacity = 0.01),
        ("is closed", |it| it.links[0].direction = Direction::OneWay),
        ("no penalty", |it| it.demands[0].penalty = None),
        ("carried of only 400", |it| it.demands[0].volume = 400.0),
    ];
    let plan = solved(&short_of_wagons());
    for (words, rule) in rules {
        assert_refused(&changed(&short_of_wagons(), rule), &plan, words);
    }
}

#[test]
fn a_false_finding_that_no_plan_exists_is_refused() {
    let scenario = changed(&short_of_wagons(), |it| it.demands[0].penalty = None);
    let sound = solved(&scenario);
    let Some(Infeasibility::Shortfall { volume, certificate, .. }) = sound.part() else { panic!("a plan exists") };
    assert!(sound.checked.infeasibility && (volume - 4500.0).abs() < 1e-6);
    let shortfall = |volume, certificate| Infeasibility::Shortfall { order: 0, volume, certificate };
    let falsehoods = [
        ("prove only", shortfall(4501.0, certificate.clone())),
        ("prove only", shortfall(f64::NAN, certificate.clone())),
        ("prove only", shortfall(*volume, Certificate::default())),
        ("does have an open route", Infeasibility::NoRoute { order: 0 }),
        ("does take", Infeasibility::NoWagon { order: 0 }),
        ("need not be carried", Infeasibility::NoWagon { order: 9 }),
    ];
    for (words, falsehood) in falsehoods {
        assert_refused(&scenario, &Plan { infeasibility: Some(falsehood.into()), ..sound.clone() }, words);
    }
    assert_refused(&changed(&scenario, |it| it.settings.budget = Some(2000.0)), &sound, "prove only");
    assert_refused(&short_of_wagons(), &sound, "need not be carried");
}

#[test]
fn every_random_railway_without_a_plan_has_a_certificate() {
    let mut shortfalls = 0;
    for seed in seeds(60) {
        let mut scenario = random_railway(seed);
        for order in scenario.demands.iter_mut().step_by(2) {
            order.penalty = None;
        }
        let plan = solved(&scenario);
        assert_eq!(plan.checked.infeasibility, plan.status == Status::Infeasible, "seed {seed}");
        assert_eq!(plan.checked.bound, plan.bound, "seed {seed}");
        shortfalls += u64::from(matches!(plan.part(), Some(Infeasibility::Shortfall { .. })));
    }
    assert!(shortfalls >= seeds(60).end / 3, "only {shortfalls} fell short");
}
