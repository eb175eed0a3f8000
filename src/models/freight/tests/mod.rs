mod appraisal;
mod instances;
mod outliers;
mod refusals;
mod routes;
mod terms;

use crate::models::testing::{
    assert_close, assert_same_cost, changed, column, exported_optimum, for_seeds, run_by, solved,
};
use crate::models::{Progress, solve};
use crate::optim::Stop;
use crate::plan::Status;
use crate::scenario::{Direction, Handling, Method, Model, Name, OrderEnd, Scenario};
use instances::{grid_railway, railway, random_railway};

fn by(method: Method, scenario: &Scenario) -> Scenario {
    changed(scenario, |it| it.settings.method = method)
}

fn profit(scenario: &Scenario) -> f64 {
    solved(scenario).objective.unwrap()
}

#[test]
fn a_wagon_comes_back_empty_unless_it_finds_a_load() {
    let plan = solved(&railway("AB", &[("AB", 500.0)]));
    assert_eq!(Vec::from_iter(plan.costs.values().copied()), [500.0, 0.0, -100.0, -100.0]);
    assert_close(profit(&railway("AB", &[("AB", 500.0), ("BA", 500.0)])), 800.0);
}

#[test]
fn the_budget_is_split_between_the_fleet_and_a_station() {
    // A wagon makes 5 round trips, each of which earns 30 and needs half a unit of handling capacity.
    let mut scenario = railway("AB", &[("AB", 5000.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (1.0, Some(100.0));
    (scenario.nodes[0].handling_capacity, scenario.nodes[0].handling_cost) = (Some(2.5), Some(20.0));
    assert_close(profit(&scenario), 150.0);
    scenario.settings.budget = Some(300.0);
    let plan = solved(&scenario);
    assert_close(plan.objective.unwrap(), 450.0);
    assert_close(column(&plan, "fleet", "bought")[0], 2.0);
    assert_close(column(&plan, "stations", "added")[0], 5.0);
    assert_close(column(&plan, "refused_orders", "refused")[0], 4250.0);
    let with_one_more = profit(&changed(&scenario, |it| it.nodes[0].handling_capacity = Some(3.5)));
    assert_close(column(&plan, "stations", "shadow_price")[0], with_one_more - 450.0);
}

#[test]
fn nothing_is_bought_that_the_traffic_does_not_need() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (0.0, Some(1.0));
    for budget in [1e6, f64::INFINITY] {
        scenario.settings.budget = Some(budget);
        assert_close(column(&solved(&scenario), "fleet", "bought")[0], 2.0);
    }
}

#[test]
fn a_kind_of_work_limits_only_its_own_cargo() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    scenario.handling.push(Handling { node: "B".into(), kind: "bulk".into(), capacity: 1.0, ..Handling::default() });
    assert_close(profit(&scenario), 300.0);
    scenario.cargo[0].handling_kind = "bulk".into();
    assert_close(profit(&scenario), 120.0);
}

#[test]
fn an_order_loads_at_its_nearer_origin_as_far_as_it_may() {
    let mut scenario = railway("AB BC", &[("AC", 500.0)]);
    assert_close(profit(&scenario), 100.0);
    let end = OrderEnd { demand: "AC".into(), node: "B".into(), max_volume: Some(200.0), ..OrderEnd::default() };
    scenario.order_ends.push(end);
    assert_close(profit(&scenario), 4.0 * 30.0 + 6.0 * 10.0);
}

#[test]
fn both_directions_of_a_shared_link_draw_on_one_capacity() {
    let mut scenario = railway("AB", &[("AB", 500.0)]);
    scenario.links[0].capacity = 0.04;
    assert_close(profit(&scenario), 120.0);
    scenario.links[0].direction = Direction::Shared;
    assert_close(profit(&scenario), 60.0);
}

#[test]
fn an_order_without_a_penalty_is_carried_at_a_loss_or_the_reason_is_given() {
    let firm =
        changed(&railway("AB CD", &[("AB", 500.0)]), |it| (it.demands[0].penalty, it.demands[0].tariff) = (None, None));
    assert_close(profit(&firm), -200.0);
    let reason = |change: fn(&mut Scenario)| {
        let plan = solved(&changed(&firm, change));
        assert!(plan.checked.infeasibility);
        plan.reason.unwrap()
    };
    let fixed = reason(|it| it.wagons[0].fleet = 1.0);
    assert!(fixed.contains("at least 250 cannot") && fixed.contains("\"open\", which no budget can raise"), "{fixed}");
    assert!(reason(|it| (it.links[0].capacity, it.links[0].capacity_cost) = (0.0, Some(1.0))).contains("is no budget"));
    let poor =
        |it: &mut Scenario| (it.wagons[0].fleet, it.wagons[0].price, it.settings.budget) = (1.0, Some(9.0), Some(1.0));
    assert!(reason(poor).contains("the budget is too small"));
    assert!(reason(|it| it.links[0].direction = Direction::OneWay).contains("no way back"));
    assert!(reason(|it| it.demands[0].to = "C".into()).contains("no open route"));
    assert!(reason(|it| it.loads.clear()).contains("no wagon"));
}

#[test]
fn an_order_that_is_lost_in_rounding_is_not_called_impossible() {
    let mut scenario = railway("AB BC", &[("AB", 1e12), ("BA", 1e12), ("BC", 1.0)]);
    scenario.wagons[0].fleet = f64::INFINITY;
    scenario.demands.iter_mut().for_each(|order| order.penalty = None);
    let error = solve(&scenario, None, &Stop::default(), &|_| {}).unwrap_err();
    assert!(error.to_string().contains("too far apart"), "{error}");
}

#[test]
fn bare_and_extreme_scenarios_are_solved_by_every_method() {
    let (usual, empty) =
        (railway("AB", &[("AB", 500.0)]), changed(&Scenario::default(), |it| it.settings.model = Model::Freight));
    for method in [Method::Auto, Method::Direct, Method::Turnover] {
        let with = |change: fn(&mut Scenario)| profit(&changed(&by(method, &usual), change));
        assert_close(profit(&by(method, &empty)), 0.0);
        assert_close(with(|it| it.demands[0].volume = 0.0), 0.0);
        assert_close(with(|it| it.demands[0].volume = 1e15), 15_000.0);
        assert_close(with(|it| (it.demands[0].volume, it.wagons[0].fleet) = (1e15, f64::INFINITY)), 6e14);
        assert_close(with(|it| (it.demands[0].penalty, it.links) = (Some(2.0), Vec::new())), -1000.0);
        assert_close(with(|it| (it.demands[0].to, it.links) = ("A".into(), Vec::new())), 500.0);
    }
}

#[test]
fn the_methods_agree_on_random_railways() {
    for_seeds(60, |seed| {
        let scenario = random_railway(seed);
        let plan = solved(&scenario);
        assert_same_cost(&plan, &solved(&by(Method::Direct, &scenario)));
        let quick = run_by(Method::Turnover, &scenario);
        let Some(optimum) = plan.objective else { return assert_eq!(quick.status, Status::Infeasible) };
        let room = 2e-6 * optimum.abs().max(1.0);
        assert!(quick.verified, "{:?}", quick.reason);
        assert!(quick.objective.unwrap() <= optimum + room && optimum <= quick.bound.unwrap() + room);

        assert_close(-exported_optimum(&scenario), optimum);
    });
}

#[test]
fn scaling_slack_limits_and_closed_links_do_what_they_should() {
    for_seeds(20, |seed| {
        let scenario = changed(&random_railway(seed), |it| it.paths.clear());
        let plan = solved(&scenario);
        let larger = changed(&scenario, |it| {
            it.demands.iter_mut().for_each(|order| order.volume *= 1e3);
            it.loads.iter_mut().for_each(|load| load.capacity *= 1e3);
            it.links.iter_mut().for_each(|link| link.flow_cost *= 1e3);
            it.order_ends.iter_mut().for_each(|end| end.max_volume = end.max_volume.map(|most| most * 1e3));
            for cargo in &mut it.cargo {
                (cargo.loading_work, cargo.unloading_work) = (cargo.loading_work / 1e3, cargo.unloading_work / 1e3);
            }
        });
        assert_close(solved(&larger).objective.unwrap_or(0.0) / 1e3, plan.objective.unwrap_or(0.0));
        let slack =
            |it: &mut Scenario| it.nodes.iter_mut().for_each(|node| _ = node.handling_capacity.get_or_insert(1e9));
        assert_same_cost(&solved(&changed(&scenario, slack)), &plan);
        let closed = changed(&scenario, |it| (it.links[0].capacity, it.links[0].capacity_cost) = (0.0, None));
        let deleted = changed(&scenario, |it| (_, it.failures) = (it.links.remove(0), Vec::new()));
        assert_same_cost(&solved(&closed), &solved(&deleted));
    });
}

#[test]
fn mistakes_in_the_tables_are_errors() {
    let errors = |change: fn(&mut Scenario)| {
        solve(&changed(&railway("AB", &[("AB", 1.0)]), change), None, &Stop::default(), &|_| {})
            .unwrap_err()
            .to_string()
    };
    assert!(errors(|it| it.periods[0].hours = None).contains("periods, row 1, hours"));
    assert!(errors(|it| it.loads[0].capacity = 0.0).contains("loads, row 1, capacity"));
    assert!(errors(|it| it.loads.push(it.loads[0].clone())).contains("set twice"));
    assert!(errors(|it| it.demands[0].cargo = Name::default()).contains("no cargo is given for \"AB\""));
    assert!(errors(|it| it.demands[0].period = "May".into()).contains("no period \"May\""));
}

#[test]
fn profits_rise_and_bounds_fall_until_a_stop_keeps_the_best_plan() {
    let (scenario, stop) = (grid_railway(6, 2), Stop::default());
    let best = solved(&scenario);
    assert!(best.trace.windows(2).all(|two| two[0].objective <= two[1].objective));
    assert!(best.trace[1..].windows(2).all(|two| two[0].bound.unwrap() >= two[1].bound.unwrap() * (1.0 - 1e-7)));
    let observer = |progress| {
        if matches!(progress, Progress::Bounds(point) if point.round > 0) {
            stop.request();
        }
    };
    let plan = solve(&scenario, None, &stop, &observer).unwrap();
    assert!(plan.verified && plan.status == Status::Stopped);
    assert!(Some(0.0) < plan.objective && plan.objective <= best.objective && best.objective < plan.bound);
}
