use super::*;
use crate::editing::tests::{edited, square};
use crate::editing::{Edit, Topology};
use crate::graph::routes::Apart;
use crate::optim::Stop;
use crate::scenario::{Link, Model, Node, Pattern, Patterns, Scenario, TableId};

/// The scenario after a generator's edit, which must leave no problem behind.
fn after(scenario: Scenario, generate: impl Fn(&Scenario) -> Result<Edit, String>) -> Scenario {
    let edit = generate(&scenario).unwrap();
    let scenario = edited(scenario, edit);
    assert_eq!(scenario.validate(), []);
    scenario
}

fn volume(scenario: &Scenario, name: &str) -> f64 {
    scenario.demands[scenario.index(TableId::Demands)[name]].volume
}

#[test]
fn gravity_follows_the_weights_and_uniform_does_not() {
    let recipe = DemandRecipe { volume: 35.0, ..DemandRecipe::default() };
    let gravity = after(square(), |scenario| demands(scenario, &recipe));
    assert_eq!((gravity.demands.len(), volume(&gravity, "A to B"), volume(&gravity, "D to C")), (12, 12.0, 72.0));

    let recipe =
        DemandRecipe { spread: Spread::Uniform, both_ways: false, nodes: vec![0, 1, 3], replace: false, ..recipe };
    let uniform = after(square(), |scenario| demands(scenario, &recipe));
    assert_eq!((uniform.demands.len(), volume(&uniform, "B to D")), (6, 35.0));

    let grown = after(uniform, |scenario| grow_demands(scenario, 10.0, &[0], None));
    assert_eq!((volume(&grown, "out"), volume(&grown, "back")), (13.2, 5.0));
    let again = after(grown, |scenario| grow_demands(scenario, -5.0, &[], None));
    assert_eq!(&*again.settings.assumptions, "1 demand (\"out\") grown by 10%\nAll demands shrunk by 5%");
}

#[test]
fn gravity_keeps_the_largest_demands() {
    let mut random = fastrand::Rng::with_seed(3);
    let node =
        |number: usize| Node { name: format!("n{number}").into(), weight: Some(random.f64()), ..Node::default() };
    let mut scenario = Scenario { nodes: (0..30).map(node).collect(), ..Scenario::default() };
    let spoke =
        |node: &Node| Link { name: node.name.clone(), from: "n0".into(), to: node.name.clone(), ..Link::default() };
    scenario.links = scenario.nodes[1..].iter().map(spoke).collect();
    let mut pairs: Vec<_> = (0..30).flat_map(|to| (0..to).map(move |from| [from, to])).collect();
    let pull = |pair: &[usize; 2]| pair.iter().filter_map(|&node| scenario.nodes[node].weight).product::<f64>();
    pairs.sort_by(|one, other| pull(other).total_cmp(&pull(one)));
    for most in [1, 7, 100, 435] {
        let recipe = DemandRecipe { most, both_ways: false, ..DemandRecipe::default() };
        let made = after(scenario.clone(), |scenario| demands(scenario, &recipe)).index(TableId::Demands);
        assert_eq!(made.len(), most);
        assert!(pairs[..most].iter().all(|[from, to]| made.contains_key(&*format!("n{from} to n{to}"))));
    }
}

#[test]
fn failure_lists_skip_what_is_listed_and_count_in_a_solve() {
    let mut scenario = square();
    scenario.settings.failures = Patterns(vec![Pattern::Links]);
    let scenario = after(scenario, |scenario| failures(scenario, Pattern::Links));
    assert_eq!((scenario.listed_failures().len(), scenario.settings.failures.to_string()), (6, "listed".into()));
    assert!(failures(&scenario, Pattern::Links).unwrap_err().contains("already"));
    let scenario = after(scenario, |scenario| failures(scenario, Pattern::LinkPairs));
    assert_eq!(after(scenario, |scenario| failures(scenario, Pattern::Nodes)).listed_failures().len(), 5 + 10 + 4);
}

#[test]
fn generated_paths_are_valid_and_never_listed_twice() {
    let kind = PathKind::Disjoint(Apart::Nodes);
    let recipe = PathRecipe { kind, count: 5, measure: Measure::Length, demands: Vec::new(), replace: false };
    assert_eq!(after(square(), |scenario| paths(scenario, &recipe, &Stop::default())).paths.len(), 3 + 3 + 2);
    let recipe = PathRecipe { kind: PathKind::Shortest, count: 1, demands: vec![0], replace: true, ..recipe };
    let scenario = after(square(), |scenario| paths(scenario, &recipe, &Stop::default()));
    assert_eq!((scenario.paths.len(), &scenario.paths[1].links[..]), (2, &["AC".into()][..]));
}

#[test]
fn the_topology_finds_weak_points_and_shortest_paths() {
    let topology = Topology::new(&edited(square(), Edit::delete_all([(TableId::Links, 2)])));
    assert_eq!((topology.weak_points().bridges, topology.weak_points().cut_nodes), (vec![2], vec![0]));
    assert_eq!(topology.shortest(3, 2).unwrap().links, [2, 3]);
    assert_eq!(topology.shortest(3, 4), None);
}

#[test]
fn costs_and_modules_follow_the_length() {
    let scenario = after(square(), |scenario| costs_from_length(scenario, 0.5, false));
    assert_eq!([0, 4].map(|row| scenario.links[row].capacity_cost), [Some(50.0), Some(70.711)]);
    let sizes = vec![ModuleSize { capacity: 10.0, discount: 0.2, price: 7.0, price_per_length: 3.0 }];
    for (pricing, cost) in [(Pricing::Discount, 400.0), (Pricing::PriceList, 307.0)] {
        let recipe = ModuleRecipe { sizes: sizes.clone(), pricing, links: Vec::new() };
        let equipped = after(scenario.clone(), |scenario| modules(scenario, &recipe));
        assert_eq!((equipped.modules.len(), equipped.modules[0].cost), (5, cost));
    }
}

fn uncertain() -> Scenario {
    let mut scenario = square();
    scenario.settings.model = Model::Stochastic;
    scenario.failures[1].probability = Some(0.001);
    scenario.demands[2].notes = vec![("Low".into(), "1".into()), ("high".into(), "3".into())];
    scenario
}

fn chance_of(scenario: &Scenario, failure: &str) -> f64 {
    scenario.futures.iter().filter(|future| &*future.failure == failure).map(|future| future.probability).sum()
}

#[test]
fn few_combinations_are_all_listed() {
    let recipe = FutureRecipe { range: [0.5, 2.0], levels: 2, penalty: Some(99.0), ..FutureRecipe::default() };
    let scenario = after(uncertain(), |scenario| futures(scenario, &recipe));
    assert_eq!((scenario.futures.len(), scenario.demands[0].penalty), (16, Some(99.0)));
    assert!((chance_of(&scenario, "storm") - 0.001).abs() < 1e-12);
    let volumes: Vec<Vec<f64>> =
        scenario.future_demands.chunks(3).map(|rows| rows.iter().map(|row| row.volume).collect()).collect();
    assert_eq!([&volumes[0], &volumes[7]], [&[6.0, 2.5, 1.0], &[24.0, 10.0, 3.0]]);
    assert!((0..8).all(|one| !volumes[..one].contains(&volumes[one])));
    assert_eq!(FutureRecipe { together: true, ..recipe }.count(&scenario), Ok((4, true)));
}

#[test]
fn many_combinations_are_sampled_by_the_seed_without_losing_a_rare_failure() {
    let recipe = FutureRecipe { levels: 9, most: 20, ..FutureRecipe::default() };
    let draw = |seed| after(uncertain(), |scenario| futures(scenario, &FutureRecipe { seed, ..recipe.clone() }));
    assert_eq!((draw(1).futures.len(), draw(1) == draw(1), draw(1) == draw(2)), (20, true, false));
    assert!((chance_of(&draw(1), "storm") - 0.001).abs() < 1e-12);
    let cramped = FutureRecipe { most: 2, failure_probability: 0.5, ..recipe.clone() };
    assert_eq!(after(uncertain(), |scenario| futures(scenario, &cramped)).futures.len(), 2);
    let certain = FutureRecipe { failure_probability: 1.0, ..recipe };
    assert!(futures(&uncertain(), &certain).unwrap_err().contains("sum to 1.001"));
}

/// The square's first links, with these as their lengths, delays and capacities.
fn with_figures(figures: &[f64]) -> Scenario {
    let mut scenario = square();
    for (row, link) in scenario.links.iter_mut().enumerate() {
        let figure = figures[row % figures.len()];
        (link.length, link.delay, link.capacity) = (Some(figure), Some(figure), figure);
    }
    scenario
}

#[test]
fn metrics_are_whole_in_range_and_fine_enough() {
    let cases = [
        (MetricBasis::Hops, [5.0, 70.0, 0.0], [1, 1, 1]),
        (MetricBasis::Length, [120.4, 70.6, 0.0], [120, 71, 1]),
        (MetricBasis::Length, [2e6, 3e5, 1e6], [20_000, 3_000, 10_000]),
        (MetricBasis::Delay, [0.31, 0.456, 1.2], [31, 46, 120]),
        (MetricBasis::Capacity, [100.0, 15.0, f64::INFINITY], [10, 66, 1]),
        (MetricBasis::Capacity, [1e9, 1e-3, 1e8], [10, Link::MOST_METRIC, 100]),
    ];
    for (basis, figures, expected) in cases {
        let scenario = with_figures(&figures);
        let edit = metrics(&scenario, &MetricRecipe::new(&scenario, basis)).unwrap();
        let links = edited(scenario, edit).links;
        assert_eq!([0, 1, 2].map(|row| links[row].metrics()), expected.map(|metric| [metric; 2]), "{basis:?}");
    }
}

#[test]
fn metrics_change_only_the_chosen_links_and_say_what_those_lack() {
    let mut scenario = with_figures(&[30.0, 0.0]);
    scenario.links.iter_mut().for_each(|link| link.set_metrics([7, 8]));
    let all = MetricRecipe { reference_bandwidth: 90.0, ..MetricRecipe::new(&scenario, MetricBasis::Capacity) };
    let refusal = metrics(&scenario, &all).unwrap_err();
    assert!(refusal.contains(&*scenario.links[1].name) && refusal.contains("no capacity"), "{refusal}");
    let edit = metrics(&scenario, &MetricRecipe { links: vec![0], ..all }).unwrap();
    let links = edited(scenario, edit).links;
    assert_eq!([links[0].metrics(), links[2].metrics()], [[3, 3], [7, 8]]);
}
