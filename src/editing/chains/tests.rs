use super::*;
use crate::editing::History;
use crate::editing::tests::edited;
use crate::models::testing::{assert_same_cost, for_seeds, random_scenario, sketch, solved, with_geography};
use crate::models::testing_rules::{CONTINUOUS_RULES, build_costs, with_some_of};
use crate::scenario::*;
use fastrand::Rng;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The line A, B, C, D along the x axis, with a demand from end to end. Its middle link runs backwards.
fn line() -> Scenario {
    let mut scenario = sketch("AB CB CD", &[("AD", 5.0)]);
    for (position, node) in scenario.nodes.iter_mut().enumerate() {
        (node.x, node.y) = (Some(10.0 * position as f64), Some(0.0));
    }
    scenario
}

fn merged(scenario: &Scenario) -> Scenario {
    edited(scenario.clone(), merge_chains(scenario).edit)
}

#[test]
fn a_chain_becomes_one_link_with_its_course_and_its_sums() {
    let mut scenario = line();
    for (link, number) in scenario.links.iter_mut().zip([1.0, 2.0, 3.0]) {
        (link.capacity, link.capacity_cost, link.flow_cost) = (40.0 / number, None, number);
        (link.availability, link.metric, link.metric_back) = (Some(0.9), Some(number), Some(10.0 * number));
        link.notes.push(("owner".into(), if number < 3.0 { "us" } else { "them" }.into()));
    }
    (scenario.links[0].risk_groups, scenario.links[2].risk_groups) = ("duct".into(), "bridge;duct".into());
    (scenario.links[0].length, scenario.links[0].delay) = (Some(12.0), Some(1.0));
    scenario.links[1].bends = vec![[18.0, 0.0], [12.0, 0.0]];
    let cut = |link: &str, direction| FailureRow {
        failure: "F".into(),
        link: link.into(),
        direction,
        ..FailureRow::default()
    };
    scenario.failures = vec![cut("CB", Way::Forward), cut("CD", Way::Backward)];
    scenario.paths.push(ListedPath {
        demand: "AD".into(),
        links: ["AB", "CB", "CD"].map(Name::from).into(),
        ..Default::default()
    });
    scenario.settings.maintenance = "CB,CD".into();

    let (mut after, mut history, merging) = (scenario.clone(), History::default(), merge_chains(&scenario));
    assert_eq!(merging.summary(), "Merged 3 links into 1 link, and took out 2 nodes.");
    assert_eq!(history.apply(&mut after, "Merge", merging.edit, None).unwrap().also, None);
    let expected = Link {
        to: "D".into(),
        capacity: 40.0 / 3.0,
        flow_cost: 6.0,
        length: Some(32.0),
        delay: Some(1.1),
        availability: Some(0.729),
        metric: Some(24.0),
        metric_back: Some(42.0),
        risk_groups: "duct; bridge".into(),
        bends: vec![[10.0, 0.0], [12.0, 0.0], [18.0, 0.0], [20.0, 0.0]],
        notes: vec![("owner".into(), "us; them".into())],
        ..scenario.links[0].clone()
    };
    assert_eq!(after.links, [expected]);
    assert_eq!(after.failures, [cut("AB", Way::Backward)]);
    assert_eq!((&after.paths[0].links[..], &*after.settings.maintenance), (&["AB".into()][..], "AB"));
    history.undo(&mut after);
    assert_eq!(after, scenario);
}

#[test]
fn a_node_that_stays_is_counted_with_its_reason() {
    type Change = fn(&mut Scenario);
    let changes: [(Change, Obstacle, usize); 10] = [
        (|it| it.demands[0].to = "B".into(), Obstacle::Named, 1),
        (|it| it.nodes[1].notes.push(("kind".into(), "hut".into())), Obstacle::OwnFigures, 1),
        (|it| it.nodes[1].position_guessed = true, Obstacle::Unplaced, 1),
        (|it| it.links.iter_mut().for_each(|link| link.direction = Direction::OneWay), Obstacle::Directions, 2),
        (|it| it.links[0].capacity = 3.0, Obstacle::Growth, 1),
        (|it| it.modules.push(Module { link: "CB".into(), ..Module::default() }), Obstacle::Sizes, 2),
        (|it| it.links[0].load_limit = Some(0.5), Obstacle::Figures, 1),
        (|it| it.links[0].metric = Some(Link::MOST_METRIC.into()), Obstacle::Figures, 1),
        (|it| it.settings.failures = Patterns(vec![Pattern::Nodes]), Obstacle::Failures, 2),
        (|it| it.demands[0].max_hops = Some(3.0), Obstacle::CountsLinks, 2),
    ];
    for (change, obstacle, count) in changes {
        let mut scenario = line();
        change(&mut scenario);
        let merging = merge_chains(&scenario);
        assert_eq!((&merging.left, merging.nodes), (&BTreeMap::from([(obstacle, count)]), 2 - count));
        assert!(merging.summary().ends_with(&format!("with two links: {count} {}.", obstacle.words())));
    }
}

#[test]
fn no_loop_and_no_parallel_link_is_made() {
    let ring = sketch("AB BC CD DE EF FA", &[]);
    assert_eq!(merge_chains(&ring).left, BTreeMap::from([(Obstacle::Parallel, 3)]));
    assert_eq!(merged(&ring).links.len(), 3);
    let two_ways = merged(&sketch("AB BC CD AE EF FD", &[("AD", 1.0)]));
    assert_eq!((two_ways.nodes.len(), two_ways.links.len()), (3, 3));
}

/// Puts nodes into links, and then makes the parts unlike in every way that merging must mind.
fn with_chains(mut scenario: Scenario, random: &mut Rng) -> Scenario {
    for _ in 0..scenario.links.len() {
        let (link, at) = (random.usize(..scenario.links.len()), [100.0 * random.f64(), 100.0 * random.f64()]);
        scenario = edited(scenario, Edit::SplitLink { link, at, bends_before: 0 });
    }
    scenario.failures.retain(|_| random.u8(..4) > 0);
    for link in &mut scenario.links {
        match random.u8(..16) {
            0 => link.capacity += 5.0,
            1 => link.capacity_cost = link.capacity_cost.map(|cost| cost + 1.0),
            2 if link.direction == Direction::Duplex => link.direction = Direction::Shared,
            3 => link.risk_groups = "tunnel".into(),
            4 => link.max_added = link.capacity_cost.and(Some(60.0)),
            5..10 if link.direction != Direction::OneWay => {
                std::mem::swap(&mut link.from, &mut link.to);
                link.bends.reverse();
            }
            _ => {}
        }
    }
    scenario
}

fn assert_cost_is_kept(seeds: u64, make: impl Fn(u64, &mut Rng) -> Scenario + std::panic::RefUnwindSafe) {
    let tried = AtomicUsize::new(0);
    for_seeds(seeds, |seed| {
        let random = &mut Rng::with_seed(seed);
        let mut scenario = with_chains(with_geography(&make(seed, random), seed), random);
        // Whole choices would otherwise be solved less closely than the costs are compared.
        scenario.settings.gap = Some(1e-6);
        let after = merged(&scenario);
        if !has_errors(&scenario.validate()) && after != scenario {
            let plan = solved(&scenario);
            assert_same_cost(&solved(&after), &plan);
            tried.fetch_add(usize::from(plan.objective > Some(0.0)), Ordering::Relaxed);
        }
    });
    assert!(8 * tried.into_inner() as u64 >= seeds, "too few scenarios had both a chain and a cost");
}

/// With ordinary volumes.
fn plain(seed: u64) -> Scenario {
    random_scenario(seed + seed / 2 + 1)
}

#[test]
fn capacity_costs_the_same_under_every_rule() {
    assert_cost_is_kept(60, |seed, _| with_some_of(seed, &[&CONTINUOUS_RULES[..], &[build_costs]].concat()));
}

#[test]
fn capacity_costs_the_same_under_every_kind_of_failure() {
    use Pattern::*;
    let kinds =
        [Links, Nodes, LinkPairs, Matching(2), Star(2), Tree(2), Spans, RiskGroups, Disasters(3.0), Likeliest(0.99)];
    assert_cost_is_kept(60, |seed, random| {
        let mut scenario = plain(seed);
        scenario.settings.failures = Patterns(random.choose_multiple(kinds, 1 + usize::from(seed.is_multiple_of(3))));
        scenario.settings.routing = Routes::default();
        scenario.links.iter_mut().for_each(|link| link.direction = Direction::Duplex);
        scenario
    });
}

#[test]
fn the_other_questions_cost_the_same() {
    assert_cost_is_kept(80, |seed, random| {
        let mut scenario = plain(seed / 4);
        match seed % 4 {
            0 => scenario.settings.routing = Routes::Shortest,
            1 => {
                scenario.settings.model = Model::Restoration;
                scenario.settings.goal = [Objective::Cost, Objective::Margin, Objective::Capacity][random.usize(..3)];
            }
            2 => scenario.settings.model = Model::Topology,
            _ => scenario.settings.model = Model::Modernise,
        }
        for link in scenario.links.iter_mut().filter(|_| seed % 4 >= 2) {
            (link.build_cost, link.capacity, link.capacity_cost) = (Some(random.u8(1..9).into()), 200.0, None);
        }
        scenario
    });
}

#[test]
fn a_very_long_line_becomes_one_link() {
    let name = |number: usize| Name::from(format!("N{number}"));
    let node = |row| Node { name: name(row), x: Some(row as f64), y: Some(0.0), ..Node::default() };
    let link = |row| Link { name: name(row), from: name(row), to: name(row + 1), ..Link::default() };
    let scenario = Scenario {
        nodes: (0..=100_000).map(node).collect(),
        links: (0..100_000).map(link).collect(),
        ..Scenario::default()
    };
    let after = merged(&scenario);
    assert_eq!((after.nodes.len(), after.links.len(), after.links[0].bends.len()), (2, 1, 99_999));
}

#[test]
fn the_examples_cost_the_same() {
    const SMALL_EXAMPLE_BYTES: usize = 15_000;
    let mut tried = 0;
    for example in crate::formats::examples::EXAMPLES.iter().filter(|example| example.text.len() < SMALL_EXAMPLE_BYTES)
    {
        let mut scenario = example.quick_scenario();
        for link in (0..scenario.links.len()).step_by(5) {
            let Some(course) = Lengths::new(&scenario).course(&scenario.links[link]) else { continue };
            let at = [0, 1].map(|axis| (course[0][axis] + course[1][axis]) / 2.0);
            scenario = edited(scenario, Edit::SplitLink { link, at, bends_before: 0 });
        }
        let after = merged(&scenario);
        // A search for metrics proves no optimum to compare.
        if after != scenario && scenario.settings.model != Model::Metrics {
            let [found, expected] = [&after, &scenario].map(|it| solved(it).objective.unwrap());
            assert!((found - expected).abs() <= 2.0 * scenario.target_gap() * expected.abs(), "{}", example.title);
            tried += 1;
        }
    }
    assert!(tried >= 5, "{tried}");
}
