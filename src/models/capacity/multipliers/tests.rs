use super::{Keeper, Multipliers};
use crate::models::monitor::Monitor;
use crate::models::network::Network;
use crate::models::testing::*;
use crate::models::{Progress, solve};
use crate::optim::Stop;
use crate::plan::{Plan, Run, Status, Termination};
use crate::scenario::{Demand, Direction, Link, Method, Node, Scenario};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const WIDE_GAP: f64 = 0.01;

/// A square grid with uneven costs, and traffic between pairs drawn at random.
fn grid(width: usize, seed: u64) -> Scenario {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = width * width;
    let mut scenario = Scenario::default();
    scenario.nodes.extend((0..count).map(|node| Node { name: name("N", node), ..Node::default() }));
    let across = (0..count).filter(|node| (node + 1) % width != 0).map(|node| (node, node + 1));
    for (number, (from, to)) in across.chain((width..count).map(|node| (node - width, node))).enumerate() {
        scenario.links.push(Link {
            name: name("L", number),
            from: name("N", from),
            to: name("N", to),
            direction: if seed.is_multiple_of(2) { Direction::Shared } else { Direction::Duplex },
            capacity_cost: Some(f64::from(random.u8(60..140))),
            ..Link::default()
        });
    }
    for number in 0..3 * count {
        let from = random.usize(..count);
        let (from, to) = (name("N", from), name("N", (from + random.usize(1..count)) % count));
        let volume = f64::from(random.u8(1..20));
        scenario.demands.push(Demand { name: name("D", number), from, to, volume, ..Demand::default() });
    }
    scenario
}

/// With a failure for each of its own links, and then as large as it takes for the method of multipliers alone.
fn large_grid(width: usize, seed: u64) -> Scenario {
    let mut scenario = grid(width, seed);
    let cut = |link: &Link| crate::scenario::FailureRow {
        failure: format!("{} down", link.name).into(),
        link: link.name.clone(),
        ..Default::default()
    };
    scenario.failures = scenario.links.iter().map(cut).collect();
    changed(&as_large(&scenario), |it| it.settings.gap = Some(WIDE_GAP))
}

fn assert_encloses(plan: &Plan, optimum: f64) {
    let rounding = 1e-6 * optimum.max(1.0);
    assert!(plan.bound.unwrap() <= optimum + rounding && optimum <= plan.objective.unwrap() + rounding);
    assert!(plan.trace.iter().all(|point| point.bound.is_none_or(|bound| bound <= optimum + rounding)));
}

/// The bound and the cost, with no decomposition to finish the job.
fn by_multipliers_alone(scenario: &Scenario) -> [f64; 2] {
    let stop = Stop::default();
    let network = Network::new(scenario);
    let states = network.states(&scenario.states().unwrap(), &stop).unwrap();
    let instance = crate::models::capacity::instance(network, states);
    let mut flows = instance.shortest_flows(&stop).unwrap();
    assert!(instance.fit_limits(&mut flows, &stop).unwrap().is_none());
    let mut monitor = Monitor::new(scenario, &stop, &|_| {});
    let mut best = instance.incumbent(&mut monitor);
    let keeper = &mut Keeper { instance: &instance, best: &mut best, reviewer: &mut |_| Ok(()) };
    Multipliers::new(&instance, &flows, &[], &stop).unwrap().run(keeper, WIDE_GAP).unwrap();
    let bound = best.certified_bound().unwrap();
    assert!(bound <= instance.value(best.certificate().unwrap()).bound);
    [bound, best.cost()]
}

fn rounds(plan: &Plan) -> u64 {
    plan.trace.last().unwrap().round.into()
}

#[test]
fn a_wide_gap_encloses_the_optimum_of_direct() {
    let compared = AtomicU64::new(0);
    for_seeds(60, |seed| {
        let scenario = random_scenario(seed);
        let exact = assert_matches_direct(&scenario);
        let plan = solved(&changed(&as_large(&scenario), |it| it.settings.gap = Some(WIDE_GAP)));
        assert_eq!(plan.status, exact.status);
        if let Some(optimum) = exact.objective {
            assert_encloses(&plan, optimum);
            compared.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(compared.into_inner() >= 40);
}

#[test]
fn the_handover_to_the_decomposition_ends_on_the_optimum() {
    for_seeds(16, |seed| {
        let scenario = random_scenario(seed + 200);
        let padded = if seed % 8 < 4 { as_medium(&scenario) } else { as_large(&scenario) };
        assert_same_cost(&solved(&padded), &solved(&scenario));
    });
}

#[test]
fn grids_reach_a_wide_gap_with_capacity_and_limits_too() {
    for_seeds(4, |seed| {
        let scenario = changed(&large_grid(4, seed), |it| {
            if seed % 4 >= 2 {
                it.links.iter_mut().step_by(3).for_each(|link| link.capacity = 40.0);
                it.links.iter_mut().step_by(7).for_each(|link| link.max_added = Some(90.0));
            }
        });
        let exact = changed(&scenario, |it| (it.settings.method, it.settings.gap) = (Method::Direct, None));
        let optimum = solved(&exact).objective.unwrap();
        let [bound, cost] = by_multipliers_alone(&scenario);
        assert!(bound <= optimum && optimum <= cost && cost - bound <= WIDE_GAP * cost, "{bound} to {cost}");
    });
}

#[test]
fn doubling_the_volumes_doubles_the_cost_and_the_bound() {
    let scenario = large_grid(4, 1);
    let [plan, doubled] = [1.0, 2.0].map(|factor| solved(&with_volumes_times(&scenario, factor)));
    assert_close(doubled.objective.unwrap(), 2.0 * plan.objective.unwrap());
    assert_close(doubled.bound.unwrap(), 2.0 * plan.bound.unwrap());
}

#[test]
fn any_thread_count_gives_the_same_plan() {
    let on = |threads| solved(&changed(&large_grid(5, 0), |it| it.settings.threads = Some(threads)));
    let (one, three) = (on(1.0), on(3.0));
    assert_eq!((one.objective, one.bound, &one.findings), (three.objective, three.bound, &three.findings));
}

#[test]
fn a_stopped_run_keeps_a_verified_plan_and_its_bound() {
    let scenario = changed(&large_grid(5, 0), |it| it.settings.gap = None);
    let stop = Stop::default();
    let observer = |news| match news {
        Progress::Bounds(point) if point.round >= 10 => stop.request(),
        _ => {}
    };
    let plan = solve(&scenario, None, &stop, &observer).unwrap();
    assert!(plan.verified && plan.status == Status::Stopped && plan.termination == Some(Termination::UserStop));
    assert!(rounds(&plan) < 20 && plan.gap().unwrap() < 0.5);
}

#[test]
fn solving_again_takes_fewer_rounds_whatever_was_edited() {
    let before = large_grid(5, 0);
    let earlier = Run {
        label: "".into(),
        variant: "".into(),
        plan: Arc::new(solved(&before)),
        scenario: Arc::new(before.clone()),
    };
    let edits: [fn(&mut Scenario); 3] =
        [|it| it.demands[0].volume *= 2.0, |it| it.links[3].capacity_cost = Some(200.0), |it| it.links.reverse()];
    for edit in edits {
        let after = changed(&before, edit);
        let (again, cold) = (solve(&after, Some(&earlier), &Stop::default(), &|_| {}).unwrap(), solved(&after));
        assert!(again.verified && again.status == Status::Optimal);
        assert!(again.bound <= cold.objective && cold.bound <= again.objective);
        assert!(2 * rounds(&again) <= rounds(&cold), "{} against {}", rounds(&again), rounds(&cold));
    }
}
