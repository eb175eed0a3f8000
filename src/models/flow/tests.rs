//! The routers against each other, without the fallback that would hide their faults, and the seams put to new uses.

use super::*;
use crate::graph::{ArcId, ArcVec, Digraph, NodeId};
use crate::models::network::*;
use crate::models::testing::{changed, for_seeds, random_scenario, seeds, sketch};
use crate::scenario::Routes;

/// Each state, with capacities at which about half of the traffic fits.
fn each_case(network: &Network<'_>, seed: u64, mut check: impl FnMut(&Situation, &ResourceSlice<f64>, &Flows)) {
    let mut random = fastrand::Rng::with_seed(seed);
    for state in network.states_to_export().unwrap() {
        let situation = network.situation(&state);
        let start = Flows::shortest(network, &situation, &network.routed_volumes(&state));
        let added: AssetVec<f64> =
            network.assets.iter().map(|_| f64::from(random.u8(..4)) * start.volume() / 10.0).collect();
        check(&situation, &situation.capacities(network, &added), &start);
    }
}

fn by_simplex<O: PathOracle>(task: &Task<'_>, start: &Flows) -> Routed {
    let routed = simplex::run::<O>(task, start, &Stop::default()).unwrap().expect("numerical trouble");
    assert!(routed.is_tight);
    assert!((routed.flows.volume() - start.volume()).abs() <= 1e-12 * start.volume());
    routed
}

fn assert_highs_agrees(task: &Task<'_>, start: &Flows, value: f64) {
    let peer = ArcProgram.route(task, start, &Stop::default()).unwrap().value;
    assert!((value - peer).abs() <= 1e-8 * start.volume(), "{value} against {peer}");
}

fn assert_least_overloads_agree(network: &Network<'_>, seed: u64) {
    each_case(network, seed, |situation, capacities, start| {
        let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
        let task = Task { network, situation, capacities, goal };
        assert_highs_agrees(&task, start, by_simplex::<ByRule>(&task, start).value);
    });
}

#[test]
fn least_overload_agrees_with_highs() {
    for_seeds(120, |seed| assert_least_overloads_agree(&Network::new(&random_scenario(seed)), seed));
}

#[test]
fn least_cost_agrees_with_highs() {
    for_seeds(120, |seed| {
        let scenario = random_scenario(seed);
        let network = &Network::new(&scenario);
        let penalties: CommodityVec<f64> = network.commodities.keys().map(|it| (it.index() % 4 * 2) as f64).collect();
        let goal = Goal::Cost { arc_costs: &network.flow_costs(&State::default()), penalties: &penalties };
        each_case(network, seed, |situation, capacities, start| {
            let task = Task { network, situation, capacities, goal };
            let start = start.shed(network, capacities, |_| true);
            assert_highs_agrees(&task, &start, by_simplex::<ByRule>(&task, &start).value);
        });
    });
}

/// Every path of a commodity that has at most so many links and visits no node twice.
fn paths_within(graph: &Digraph, commodity: &Commodity, hops: usize) -> Vec<Path> {
    let mut found = Vec::new();
    let mut open = vec![(Path::new(), commodity.source)];
    while let Some((path, here)) = open.pop() {
        if here == commodity.sink {
            found.push(path);
        } else if path.len() < hops {
            let is_new = |node: NodeId| node != here && path.iter().all(|&arc| graph.tail(arc) != node);
            let onward = graph.leaving(here).filter(|&(_, head)| is_new(head));
            open.extend(onward.map(|(arc, head)| ([&path[..], &[arc]].concat(), head)));
        }
    }
    found
}

#[test]
fn commodities_of_one_source_may_follow_different_rules() {
    for_seeds(40, |seed| {
        let scenario = random_scenario(seed);
        let mut network = Network::new(&scenario);
        for (id, commodity) in network.commodities.iter_mut_enumerated() {
            let listed = RouteRule::Listed(paths_within(&network.graph, commodity, 2));
            commodity.rule = if id.index() % 2 == 0 { listed } else { RouteRule::Any };
        }
        assert_least_overloads_agree(&network, seed);
    });
}

#[test]
fn a_hop_limit_gives_what_listing_its_paths_does() {
    const MOST_HOPS: usize = 2;
    let mut binding = 0;
    for seed in seeds(60) {
        let scenario = changed(&random_scenario(seed), |it| it.settings.routing = Routes::Any);
        let with_limit =
            changed(&scenario, |it| it.demands.iter_mut().for_each(|it| it.max_hops = Some(MOST_HOPS as f64)));
        let free = Network::new(&scenario);
        let limited = Network::new(&with_limit);
        let mut spelt_out = free.clone();
        for commodity in &mut spelt_out.commodities {
            commodity.rule = RouteRule::Listed(paths_within(&free.graph, commodity, MOST_HOPS));
        }
        each_case(&spelt_out, seed, |situation, capacities, start| {
            let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
            let task = Task { network: &limited, situation, capacities, goal };
            let routed = by_simplex::<ByRule>(&task, start);
            assert!(routed.flows.iter().all(|(_, path, _)| path.len() <= MOST_HOPS));
            assert_highs_agrees(&task, start, routed.value);
            assert_highs_agrees(&Task { network: &spelt_out, ..task }, start, routed.value);
            let unlimited = by_simplex::<ByRule>(&Task { network: &free, ..task }, start);
            binding += usize::from(routed.value > unlimited.value + 1e-6 * start.volume());
        });
    }
    assert!(binding >= 30, "the limit mattered in only {binding} states");
}

#[test]
fn a_commodity_draws_on_several_sources_for_several_sinks() {
    let scenario = sketch("AC BD", &[]);
    let mut builder = NetworkBuilder::new(&scenario);
    for (row, capacity) in [1.0, 5.0].into_iter().enumerate() {
        builder.add_link(builder.link(row), Asset::fixed(capacity));
    }
    let [source, sink] = [builder.add_node(), builder.add_node()];
    for row in 0..2 {
        let [from, to] = builder.link(row).ends;
        builder.add_feed(source, from, f64::INFINITY);
        builder.add_feed(to, sink, f64::INFINITY);
    }
    builder.add_commodity(Commodity::new("any".into(), [source, sink], 10.0));
    let network = &builder.build();
    let situation = &network.situation(&State::default());
    let start = Flows::shortest(network, situation, &network.per_commodity(10.0));
    let capacities = &situation.capacities(network, &network.per_asset(0.0));
    let task =
        Task { network, situation, capacities, goal: Goal::Overload { stretch: &situation.shares, enough: 0.0 } };
    assert_eq!(by_simplex::<ByRule>(&task, &start).value, 2.0);
    assert_highs_agrees(&task, &start, 2.0);
}

/// Leaves the flows as they are, and puts the whole price on the first resource.
struct Idle;

impl StateRouter for Idle {
    fn route(&self, task: &Task<'_>, start: &Flows, _: &Stop) -> Result<Routed, Halt> {
        let prices = task.capacities.keys().map(|resource| f64::from(resource.index() == 0)).collect();
        Ok(task.assess::<ByRule>(start.clone(), Some(prices)))
    }
}

struct Troubled;

impl StateRouter for Troubled {
    fn route(&self, _: &Task<'_>, _: &Flows, _: &Stop) -> Result<Routed, Halt> {
        Err(Halt::Numerical("trouble".into()))
    }
}

#[test]
fn a_rough_answer_has_true_bounds_and_stands_only_if_no_router_does_better() {
    let scenario = sketch("AB AC CB", &[("AB", 10.0)]);
    let network = &Network::new(&scenario);
    let situation = &network.situation(&State::default());
    let start = Flows::shortest(network, situation, &network.per_commodity(10.0));
    let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
    let task = Task { network, situation, capacities: &network.per_resource(1.0), goal };
    let bounds = |router: &dyn StateRouter| {
        let routed = router.route(&task, &start, &Stop::default()).unwrap();
        (routed.proof.unwrap().bound, routed.value, routed.is_tight)
    };
    assert!(!task.assess::<ByRule>(start.clone(), None).is_tight);
    assert_eq!(bounds(&Idle), (-1.0, 9.0, false));
    assert_eq!(bounds(&Fallback { first: Idle, second: Troubled }), (-1.0, 9.0, false));
    assert_eq!(bounds(&Fallback { first: Idle, second: PathSimplex::<ByRule>::default() }), (4.0, 4.0, true));
    assert_eq!(bounds(&Fallback { first: Troubled, second: PathSimplex::<ByRule>::default() }), (4.0, 4.0, true));
}

#[test]
fn peeling_passes_over_an_arc_that_carries_minus_zero() {
    let [a, b, c] = [0, 1, 2].map(NodeId::new);
    let graph = Digraph::new(3, [[a, c], [a, b], [b, c]]);
    let routes = peel_between(&graph, (a, c), 5.0, &mut ArcVec::from(vec![-0.0, 5.0, 5.0]));
    assert_eq!(routes, [(vec![ArcId::new(1), ArcId::new(2)], 5.0)]);
}
