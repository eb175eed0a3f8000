use super::*;
use fastrand::Rng;

/// Parallel and one-way arcs, many ties, and some groups at either end.
fn random_forest(random: &mut Rng) -> Forest {
    let count = random.usize(3..12);
    let node = |random: &mut Rng| NodeId::new(random.usize(..count));
    let pairs = Vec::from_iter((0..2 * count).map(|_| [node(random), node(random)]));
    let graph = Digraph::new(count, pairs.iter().flat_map(|&[from, to]| [[from, to], [to, from]]));
    let metrics = graph.arcs().map(|_| if random.u8(..8) == 0 { CLOSED } else { random.u64(1..4) }).collect();
    let end = |random: &mut Rng| {
        let size = if random.u8(..6) == 0 { 3 } else { 1 };
        Arc::from_iter(std::collections::BTreeSet::from_iter((0..size).map(|_| node(random))))
    };
    let stream = |_| {
        let sender = |demand| Sender { demand, origins: end(random), volume: 0.1 + random.f64() };
        let mut senders = Vec::from_iter((0..3).map(sender));
        senders.sort_by_key(|sender| sender.origins.len() == 1);
        Stream { sinks: end(random), senders }
    };
    Forest::new(graph, (0..4).map(stream).collect(), metrics)
}

fn random_outage(forest: &Forest, random: &mut Rng) -> Outage {
    let graph = forest.graph();
    let dead = Vec::from_iter(graph.nodes().filter(|_| random.u8(..16) == 0));
    let is_closed = |&arc: &ArcId| [graph.tail(arc), graph.head(arc)].iter().any(|end| dead.contains(end));
    Outage { closed: graph.arcs().filter(|arc| is_closed(arc) || random.u8(..10) == 0).collect(), dead }
}

fn grown_afresh(forest: &Forest, outage: &Outage) -> Loads {
    let mut metrics = forest.metrics.clone();
    outage.closed.iter().for_each(|&arc| metrics[arc] = CLOSED);
    let mut loads = Loads { arcs: forest.graph().per_arc(0.0), nodes: forest.graph().per_node(0.0) };
    for stream in forest.streams() {
        Tree::grow(&forest.ground, stream, &metrics, &outage.dead).add_to(&mut loads, 1.0);
    }
    loads
}

#[track_caller]
fn assert_alike(found: &[f64], expected: &[f64]) {
    let is_alike = |(found, &expected): (&f64, &f64)| (found - expected).abs() <= 1e-11 * expected;
    assert!(found.iter().zip(expected).all(is_alike), "{found:?} should be {expected:?}");
}

#[test]
fn each_node_splits_evenly_and_not_each_route() {
    let arcs = [[0, 1], [0, 2], [1, 3], [1, 3], [2, 3]].map(|ends| ends.map(NodeId::new));
    let sender = Sender { demand: 0, origins: [NodeId::new(0)].into(), volume: 12.0 };
    let stream = Stream { sinks: [NodeId::new(3)].into(), senders: vec![sender] };
    let forest = Forest::new(Digraph::new(4, arcs), vec![stream], vec![1; 5].into());
    assert_eq!(forest.loads.arcs.raw, [6.0, 6.0, 3.0, 3.0, 6.0]);
    assert_eq!(forest.loads.nodes.raw, [12.0, 6.0, 6.0, 12.0]);
}

#[test]
fn mending_gives_the_loads_and_the_routes_of_growing_afresh() {
    let (mut rerouter, mut moved) = (Rerouter::default(), 0);
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let forest = random_forest(random);
        let outage = random_outage(&forest, random);
        let expected = grown_afresh(&forest, &outage);
        let found = rerouter.loads(&forest, &outage);
        assert_alike(&found.arcs.raw, &expected.arcs.raw);
        assert_alike(&found.nodes.raw, &expected.nodes.raw);
        moved += usize::from(expected != forest.loads);

        let mut on_routes = forest.graph().per_arc(0.0);
        rerouter.visit(&forest, &outage, |stream, ways| {
            for (sender, [hops]) in ways.most_on_routes(&stream.senders, |_| [0.0], |_, [hops]| [hops + 1.0]) {
                for (route, share) in ways.routes(sender) {
                    assert!(route.len() as f64 <= hops);
                    route.iter().for_each(|&arc| on_routes[arc] += share * sender.volume);
                }
            }
        });
        assert_alike(&on_routes.raw, &expected.arcs.raw);
    }
    assert!(moved > 350, "{moved}");
}

#[test]
fn a_new_metric_regrows_what_it_touches_and_no_more() {
    let mut spared = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let forest = random_forest(random);
        let mut metrics = forest.metrics.clone();
        metrics.raw[random.usize(..forest.metrics.len())] = random.u64(1..6);
        let changed = forest.with_metrics(metrics.clone());
        let afresh = Forest::new(forest.graph().clone(), forest.streams().to_vec(), metrics);
        assert_eq!(changed.loads, afresh.loads);
        for ((tree, old), fresh) in changed.trees.iter().zip(&forest.trees).zip(&afresh.trees) {
            assert_eq!((&tree.distances, &tree.hops), (&fresh.distances, &fresh.hops));
            spared += usize::from(Arc::ptr_eq(tree, old));
        }
    }
    assert!(spared > 500, "{spared}");
}
