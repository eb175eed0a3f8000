mod checks;

use crate::models::testing::{assert_close, assert_matches_direct, changed, for_seeds, name, sketch, solved};
use crate::models::testing::{run_by, seeds, stopped_at_first_plan, with_geography};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::plan::solution::topology::Solution;
use crate::plan::{Plan, Run, Status, Termination};
use crate::scenario::{Direction, FailureRow, Link, LinkOption, Method, Model, Node, Scenario, Value};
use fastrand::Rng;
use petgraph::unionfind::UnionFind;
use std::sync::atomic::{AtomicU64, Ordering};

const PATTERNS: [&str; 14] = [
    "none",
    "listed",
    "links",
    "nodes",
    "link-pairs",
    "matching:2",
    "matching:3",
    "star:2",
    "star:3",
    "tree:2",
    "tree:3",
    "tree:4",
    "listed,nodes,links",
    "star:2,matching:2",
];

fn asking(mut scenario: Scenario, failures: &str) -> Scenario {
    (scenario.settings.model, scenario.settings.gap) = (Model::Topology, Some(1e-7));
    scenario.settings.failures = failures.parse().unwrap();
    scenario
}

/// Random links, with parallels, loops, ties, free ones and some that exist. Every fifth seed has costs far apart.
fn random_network(seed: u64, nodes: usize, links: usize, failures: &str) -> Scenario {
    let (random, mut scenario) = (&mut Rng::with_seed(seed), Scenario::default());
    let share = [0.3, 0.6, 0.0][random.usize(..3)];
    let node = |node| Node { name: name("N", node), terminal: random.f64() < share, ..Node::default() };
    scenario.nodes.extend((0..nodes).map(node));
    for link in 0..links {
        let from = link % nodes;
        let to = if link < nodes { (link + 1) % nodes } else { random.usize(..nodes) };
        let cost = if seed.is_multiple_of(5) { 10f64.powf(12.0 * random.f64() - 3.0) } else { random.u8(..25).into() };
        let (from, to, build_cost) = (name("N", from), name("N", to), (random.u8(..15) > 0).then_some(cost));
        scenario.links.push(Link { name: name("L", link), from, to, build_cost, ..Link::default() });
    }
    for _ in 0..random.usize(1..8) {
        let row = FailureRow { failure: name("F", random.usize(..4)), ..FailureRow::default() };
        scenario.failures.push(match random.u8(..4) {
            0 => FailureRow { node: name("N", random.usize(..nodes)), ..row },
            _ => FailureRow { link: name("L", random.usize(..links)), ..row },
        });
    }
    asking(scenario, failures)
}

/// Whether each set of links, as the bits of a number, survives every state of the written-out list.
fn survivors(scenario: &Scenario) -> impl Fn(usize) -> bool {
    let place = |name: &str| name[1..].parse::<usize>().unwrap();
    let ends: Vec<_> = scenario.links.iter().map(|link| [place(&link.from), place(&link.to)]).collect();
    let states: Vec<_> = scenario.states().unwrap().iter().map(|state| scenario.lost_in(state)).collect();
    let (terminals, count) = (scenario.terminals(), scenario.nodes.len());
    move |set| {
        states.iter().all(|(links, nodes)| {
            let mut parts = UnionFind::new(count);
            for link in (0..ends.len()).filter(|link| set >> link & 1 == 1 && !links.contains(link)) {
                if !ends[link].iter().any(|end| nodes.contains(end)) {
                    parts.union(ends[link][0], ends[link][1]);
                }
            }
            terminals.iter().filter(|node| !nodes.contains(node)).is_sorted_by(|&&a, &&b| parts.equiv(a, b))
        })
    }
}

/// Whether the set, with any links from `next` on, survives for less than the budget.
fn is_undercut(links: &[Link], survives: &impl Fn(usize) -> bool, set: usize, next: usize, budget: f64) -> bool {
    let Some(link) = links.get(next) else { return budget > 0.0 && survives(set) };
    let left = budget - link.build_cost.unwrap_or(0.0);
    left > 0.0 && is_undercut(links, survives, set | (1 << next), next + 1, left)
        || link.build_cost.is_some() && is_undercut(links, survives, set, next + 1, budget)
}

fn small_network(seed: u64) -> Scenario {
    let pattern = PATTERNS[seed as usize % PATTERNS.len()];
    random_network(seed, 4 + (seed / 14 % 4) as usize, if pattern.contains(['3', '4']) { 14 } else { 12 }, pattern)
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(40, |seed| small_network(seed + seed / 4 + 1));
}

#[test]
fn agrees_with_brute_force_under_every_pattern() {
    assert_agrees_with_brute_force(112, small_network);
}

#[test]
fn agrees_with_brute_force_under_the_derived_kinds() {
    const KINDS: [&str; 6] =
        ["spans", "risk-groups", "disasters:1", "likeliest:0.99", "listed,risk-groups,nodes", "spans,star:2"];
    assert_agrees_with_brute_force(48, |seed| {
        let scenario = with_geography(&random_network(seed, 5, 11, KINDS[seed as usize % KINDS.len()]), seed);
        changed(&scenario, |it| it.settings.maintenance = ["", "L3"][seed as usize / 24 % 2].into())
    });
}

#[test]
fn agrees_with_brute_force_under_maintenance() {
    assert_agrees_with_brute_force(84, |seed| {
        let mut scenario = small_network(seed);
        scenario.settings.maintenance = ["L0", "L9", "L2,L11"][seed as usize % 3].into();
        scenario.settings.method = if seed / 14 == 4 { Method::Direct } else { Method::Auto };
        scenario
    });
}

fn assert_agrees_with_brute_force(count: u64, network: fn(u64) -> Scenario) {
    let compared = AtomicU64::new(0);
    for_seeds(count, |seed| {
        let scenario = network(seed);
        let (survives, all) = (survivors(&scenario), (1 << scenario.links.len()) - 1);
        let plan = solved(&scenario);
        assert_eq!(plan.objective.is_some(), survives(all));
        assert_eq!(plan.checked.infeasibility, !survives(all));
        let Some(cost) = plan.objective else { return };
        compared.fetch_add(1, Ordering::Relaxed);
        let built = &plan.part::<Solution>().unwrap().decision.built;
        let is_there = |link: &usize| built.contains(link) || scenario.links[*link].build_cost.is_none();
        assert!(survives((0..scenario.links.len()).filter(is_there).map(|link| 1_usize << link).sum()));
        assert!(!is_undercut(&scenario.links, &survives, 0, 0, cost - 1e-6 * cost.max(1.0)));
    });
    let (feasible, all) = (compared.into_inner(), seeds(count).end);
    assert!(2 * feasible >= all && 10 * (all - feasible) >= all, "{feasible} of {all} had a design");
}

#[test]
fn agrees_with_brute_force_where_trees_fail_in_a_complete_network() {
    for_seeds(6, |seed| {
        let mut scenario = random_network(seed, 6, 15, ["tree:3", "tree:2"][seed as usize % 2]);
        scenario.settings.maintenance = if seed % 6 < 4 { "" } else { "L7" }.into();
        let pairs = (0..6).flat_map(|from| (0..from).map(move |to| (name("N", from), name("N", to))));
        scenario.links.iter_mut().zip(pairs).for_each(|(link, ends)| (link.from, link.to) = ends);
        let cost = solved(&scenario).objective.unwrap();
        assert!(!is_undercut(&scenario.links, &survivors(&scenario), 0, 0, cost - 1e-6 * cost.max(1.0)));
    });
}

#[test]
fn agrees_with_direct() {
    for_seeds(20, |seed| {
        let pattern = PATTERNS[seed as usize % 5];
        assert_matches_direct(&random_network(
            seed / 5 + 7 * seed,
            12,
            if pattern == "none" { 26 } else { 36 },
            pattern,
        ));
    });
    ["matching:2", "star:2", "tree:2"]
        .into_iter()
        .for_each(|it| _ = assert_matches_direct(&random_network(3, 5, 12, it)));
}

fn candidates(links: &str, failures: &str) -> Scenario {
    let mut scenario = asking(sketch(links, &[]), failures);
    scenario.links.iter_mut().for_each(|link| link.build_cost = link.name[2..].parse().ok());
    scenario
}

fn column(plan: &Plan, table: &str, name: &str) -> Vec<Value> {
    let table = plan.findings.table(table).unwrap();
    table.rows.iter().map(|row| row[table.column(name).unwrap()].clone()).collect()
}

#[test]
fn the_weakest_cut_is_shown_where_no_design_exists() {
    let plan = solved(&candidates("AB1 BC1 CD1 DA1 AC1 BD1 EF1 FG1 GE1 EF2 FG2 GE2 AE1 BF1", "matching:3"));
    assert_eq!(plan.status, Status::Infeasible);
    let reason = plan.reason.as_ref().unwrap();
    assert!(reason.contains(r#""AE1 + BF1 cut" cuts "E", "F", "G" off from "A", "B", "C""#), "{reason}");
    assert_eq!(column(&plan, "links", "in_cut")[11..], [0.0, 1.0, 1.0].map(Value::from));
    assert!(solved(&candidates("AB1 CD1", "none")).reason.unwrap().contains("nothing joins"));
}

#[test]
fn each_link_names_the_failure_that_needs_it() {
    let plan = solved(&candidates("AB AB5 AB7", "links"));
    assert_eq!(column(&plan, "links", "needed_for")[1], "AB cut".into());
}

#[test]
fn terminals_are_those_marked_or_the_ends_of_demands_or_all() {
    let mut scenario = candidates("AB1 BC2 CD4", "none");
    assert_eq!(solved(&scenario).objective, Some(7.0));
    scenario.demands = sketch("AB", &[("AC", 1.0)]).demands;
    assert_eq!(solved(&scenario).objective, Some(3.0));
    scenario.nodes[2..].iter_mut().for_each(|node| node.terminal = true);
    assert_eq!(solved(&scenario).objective, Some(4.0));
    scenario.options.extend([9.0, 6.0].map(|build_cost| LinkOption {
        link: "CD4".into(),
        build_cost,
        ..Default::default()
    }));
    assert_eq!(solved(&scenario).objective, Some(6.0));
}

#[test]
fn trifling_scenarios_cost_nothing() {
    for (failures, method) in PATTERNS.into_iter().zip([Method::Auto, Method::Direct, Method::Ges].into_iter().cycle())
    {
        let free = candidates("AB0 BA0 AB00 BA00 AB", failures);
        for mut scenario in [asking(Scenario::default(), failures), candidates("AA3", failures), free] {
            scenario.settings.method = method;
            assert_eq!(solved(&scenario).objective, Some(0.0));
        }
    }
}

#[test]
fn scaling_the_costs_scales_the_plan_and_listing_every_link_is_the_pattern() {
    for_seeds(6, |seed| {
        let scenario = random_network(seed, 20, 70, "links");
        let cost = solved(&scenario).objective.unwrap();
        let other = changed(&scenario, |scenario| {
            scenario.links.iter_mut().for_each(|link| link.build_cost = link.build_cost.map(|cost| cost / 7.0));
            let cut =
                |link: &Link| FailureRow { failure: link.name.clone(), link: link.name.clone(), ..Default::default() };
            scenario.failures = scenario.links.iter().map(cut).collect();
            scenario.settings.failures = Default::default();
        });
        assert_close(7.0 * solved(&other).objective.unwrap(), cost);
    });
}

#[test]
fn every_search_comes_close_and_keeps_a_true_bound() {
    let compared = AtomicU64::new(0);
    for_seeds(4, |seed| {
        let scenario = random_network(seed + 1, 12, 40, PATTERNS[seed as usize % 4]);
        let Some(least) = solved(&scenario).objective else { return };
        compared.fetch_add(1, Ordering::Relaxed);
        for method in [Method::Descent, Method::Annealing, Method::Tabu, Method::Ges] {
            let plan = run_by(method, &scenario);
            assert!(plan.verified && plan.bound.unwrap() <= least * (1.0 + 1e-9), "{method:?}");
            assert!(plan.objective.unwrap() <= 1.02 * least, "{method:?}");
            assert!(matches!(plan.termination, Some(Termination::GapReached | Termination::MethodExhausted)));
        }
    });
    assert!(compared.into_inner() >= 3);
}

#[test]
fn a_stop_keeps_the_best_plan_and_an_earlier_run_is_the_first() {
    let scenario = random_network(2, 40, 300, "nodes");
    let stopped = |earlier| stopped_at_first_plan(&scenario, earlier);
    let (first, best) = (stopped(None), solved(&scenario));
    assert!(first.verified && first.status == Status::Stopped && first.objective > best.objective);
    let run = Run { label: "".into(), variant: "".into(), scenario: scenario.clone().into(), plan: best.into() };
    assert_eq!(stopped(Some(&run)).objective, run.plan.objective);
}

/// Writes the benchmark's networks as folders of tables: random points in a square, with a candidate from each to
/// its nearest neighbours at a cost of their distance.
#[test]
#[ignore = "writes into the folder that TOPOLOGY_CASES names"]
fn write_benchmark_networks() {
    let root = std::path::PathBuf::from(std::env::var("TOPOLOGY_CASES").unwrap());
    for (nodes, terminals, neighbours) in
        [(30, 15, 29), (50, 25, 49), (50, 50, 49), (100, 30, 10), (100, 100, 99), (300, 60, 8), (2000, 200, 6)]
    {
        let mut random = Rng::with_seed((nodes + terminals) as u64);
        let points: Vec<[f64; 2]> = (0..nodes).map(|_| [0; 2].map(|_| random.u16(..1000).into())).collect();
        let distance = |a: usize, b: usize| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]).ceil();
        let mut pairs = std::collections::BTreeSet::new();
        for node in 0..nodes {
            let mut others: Vec<usize> = (0..nodes).filter(|&other| other != node).collect();
            others.sort_by(|&a, &b| distance(node, a).total_cmp(&distance(node, b)));
            pairs.extend(others[..neighbours].iter().map(|&other| (node.min(other), node.max(other))));
        }
        let node =
            |(at, [x, y]): (usize, &[f64; 2])| format!("N{at},{x},{y},{}\n", if at < terminals { "yes" } else { "no" });
        let link = |&(a, b): &(usize, usize)| format!("L{a}-{b},N{a},N{b},{}\n", distance(a, b));
        let folder = root.join(format!("plane-{nodes}-{terminals}"));
        std::fs::create_dir_all(&folder).unwrap();
        let rows: String = points.iter().enumerate().map(node).collect();
        std::fs::write(folder.join("nodes.csv"), format!("name,x,y,terminal\n{rows}")).unwrap();
        let rows: String = pairs.iter().map(link).collect();
        std::fs::write(folder.join("links.csv"), format!("name,from,to,build_cost\n{rows}")).unwrap();
    }
}

#[test]
fn a_one_way_link_is_marked_as_connecting_both_ways() {
    let mut scenario = asking(sketch("AB BC", &[]), "none");
    scenario.links.iter_mut().for_each(|link| link.build_cost = Some(1.0));
    let about_direction = |scenario: &Scenario| {
        let mut problems = scenario.validate().into_iter().map(|problem| problem.to_string());
        problems.find(|problem| problem.starts_with("links, row 2, direction"))
    };
    assert_eq!(about_direction(&scenario), None);
    scenario.links[1].direction = Direction::OneWay;
    assert!(about_direction(&scenario).unwrap().contains("\"BC\" will connect both ways"));
}
