//! The independent check against plans that have been tampered with.

use super::*;
use crate::plan::check;

fn ring() -> Scenario {
    changed(&over(&sketch("AB BC CA", &[("AB", 10.0)]), &[(1.0, 1.0), (2.0, 0.5)]), |it| {
        (it.settings.failures, it.settings.discount_rate) = ("links".parse().unwrap(), Some(0.1));
        it.links[0].running_cost = 0.25;
        it.periods[1].budget = Some(10.0);
    })
}

#[test]
fn a_purchase_cannot_be_put_off_or_go_unpaid() {
    let put_off = |plan: &mut Plan| {
        let purchases = &mut plan.part_mut::<Solution>().purchases;
        purchases[0].added[0] -= 1.0;
        purchases[1].added[0] += 1.0;
    };
    assert_damage_refused(&ring(), "in \"Y0\", in \"", put_off);
    assert_damage_refused(&ring(), "sum of its purchases", |plan| plan.part_mut::<Solution>().total.added[0] += 1.0);
    assert_damage_refused(&ring(), "periods are not", |plan| drop(plan.part_mut::<Solution>().purchases.pop()));
    assert_damage_refused(&ring(), "cost of running", |plan| plan.costs["running"] *= 0.5);
    assert_damage_refused(&ring(), "routes 3 states", |plan| drop(plan.findings.routing.states.pop()));
}

#[test]
fn a_plan_holds_only_for_its_own_terms() {
    let plan = solved(&ring());
    assert_refused(&changed(&ring(), |it| it.periods[1].budget = Some(9.0)), &plan, "the budget is 9");
    assert_refused(&changed(&ring(), |it| it.links[0].first_period = "Y1".into()), &plan, "from 0 to 0");
    assert_refused(&changed(&ring(), |it| it.links[0].max_added = Some(19.0)), &plan, "from 0 to 19");
    assert_refused(&changed(&ring(), |it| it.demands[0].growth_rate = 0.1), &plan, "in \"Y1\"");
    assert_refused(&changed(&ring(), |it| it.settings.discount_rate = None), &plan, "the cost of capacity");
    assert_refused(&changed(&ring(), |it| it.periods[1].budget = Some(12.0)), &plan, "prove only");
}

#[test]
fn a_bound_needs_the_prices_of_every_period_and_budget() {
    let damages: [fn(&mut crate::plan::solution::expansion::Certificate); 2] =
        [|it| it.prices[1].clear(), |it| it.budgets[1] = 0.0];
    for damage in damages {
        assert_damage_refused(&ring(), "prove only", |plan| {
            damage(plan.part_mut::<Solution>().certificate.as_mut().unwrap())
        });
    }
}

#[test]
fn a_lack_of_money_is_proven_and_cannot_be_overstated() {
    let poor = changed(&ring(), |it| it.periods[0].budget = Some(35.0));
    let plan = solved(&poor);
    assert_eq!((lack(&plan), plan.checked.infeasibility), (Some((1, 12.5)), true));
    assert!(check(&ring(), &plan).is_err());
    assert_refused(&poor, &changed_plan(&plan, 9.0), "says nothing");
    assert_refused(&poor, &changed_plan(&plan, 13.0), "not 13");
}

/// With another figure for what must be spent at the least.
fn changed_plan(plan: &Plan, at_least: f64) -> Plan {
    let mut plan = plan.clone();
    if let Obstacle::Budget(overspend) = &mut plan.part_mut::<Infeasibility>().obstacle {
        (overspend.at_least, overspend.enough) = (at_least, None);
    }
    plan
}

#[test]
fn what_is_cut_off_is_listed_once_at_its_largest() {
    let spur = changed(&over(&sketch("AB", &[("AB", 10.0)]), &[(3.0, 1.0), (0.0, 1.0), (2.0, 1.0)]), |it| {
        it.settings.failures = "links".parse().unwrap();
    });
    assert_eq!(Vec::from_iter(solved(&spur).cut_off.iter().map(|cut| cut.volume)), [30.0]);
    assert_damage_refused(&spur, "false volume", |plan| plan.cut_off[0].volume = 20.0);
}
