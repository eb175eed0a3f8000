//! The path simplex against HiGHS, without the fallback that would hide its faults.

use super::*;
use crate::models::testing::{for_seeds, random_scenario};

/// Each state of a random scenario, with capacities at which about half of the traffic fits.
fn each_case(seed: u64, check: impl Fn(&Network<'_>, &Situation, &[f64], &Flows)) {
    let scenario = random_scenario(seed);
    let (network, mut random) = (Network::new(&scenario), fastrand::Rng::with_seed(seed));
    for state in network.states_to_export().unwrap() {
        let situation = network.situation(&state);
        let start = Flows::shortest(&network, &situation, &network.routed_volumes(&state));
        let added: Vec<f64> = network.links.iter().map(|_| f64::from(random.u8(..4)) * start.volume() / 10.0).collect();
        check(&network, &situation, &situation.capacities(&network, &added), &start);
    }
}

fn assert_agrees_with_highs(task: &Task<'_>, start: &Flows) {
    let stop = Stop::default();
    let (flows, prices) = simplex::solve(task, start, &stop).unwrap().expect("numerical trouble");
    let (tuned, peer) = (task.assess(flows, prices), task.solve_in_highs(start, &stop).unwrap());
    assert!(task.is_sound(&tuned));
    assert!((tuned.flows.volume() - start.volume()).abs() <= 1e-12 * start.volume());
    assert!((tuned.value - peer.value).abs() <= 1e-8 * start.volume(), "{} against {}", tuned.value, peer.value);
}

#[test]
fn least_overload_agrees_with_highs() {
    for_seeds(120, |seed| {
        each_case(seed, |network, situation, capacities, start| {
            let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
            assert_agrees_with_highs(&Task { network, situation, capacities, goal }, start);
        });
    });
}

#[test]
fn least_cost_agrees_with_highs() {
    for_seeds(120, |seed| {
        each_case(seed, |network, situation, capacities, start| {
            let penalties: Vec<f64> = (0..network.demands.len()).map(|demand| (demand % 4 * 2) as f64).collect();
            let goal = Goal::Cost { arc_costs: &network.flow_costs(&Default::default()), penalties: &penalties };
            assert_agrees_with_highs(
                &Task { network, situation, capacities, goal },
                &start.shed(network, capacities, |_| true),
            );
        });
    });
}

#[test]
fn an_answer_that_its_prices_do_not_prove_is_refused() {
    let scenario = crate::models::testing::sketch("AB AC CB", &[("AB", 10.0)]);
    let network = Network::new(&scenario);
    let situation = network.situation(&Default::default());
    let start = Flows::shortest(&network, &situation, &[10.0]);
    let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
    let task = Task { network: &network, situation: &situation, capacities: &[1.0; 6], goal };
    assert!(!task.is_sound(&task.assess(start.clone(), None)));
    assert!(!task.is_sound(&task.assess(start.clone(), Some(vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.0]))));
    assert_eq!(task.solve(&start, &Stop::default()).unwrap().value, 4.0);
}

#[test]
fn peeling_passes_over_an_arc_that_carries_minus_zero() {
    let graph = crate::graph::Digraph::new(3, [(0, 2), (0, 1), (1, 2)]);
    assert_eq!(peel_between(&graph, (0, 2), 5.0, &mut [-0.0, 5.0, 5.0]), [(vec![1, 2], 5.0)]);
}
