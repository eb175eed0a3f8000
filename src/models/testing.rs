//! Seeded random scenarios and shorthands for the models' tests.

use super::Progress;
use crate::optim::{Highs, Stop};
use crate::plan::{Plan, Run, Status, Termination};
use crate::scenario::{
    Demand, Direction, FailureRow, Link, ListedPath, Method, Name, Node, Routes, Scenario, Value, Way,
};
use fastrand::Rng;
use std::cell::Cell;

/// How far two optima may be apart, as a share: each may be off by the usual gap.
const AGREEMENT: f64 = 2e-6;
/// How far rounding may take a bound past the optimum, as a share.
const ROUNDING: f64 = 1e-9;
/// Where volumes are further apart than this, the general solver's tolerance can hide the smallest.
const WIDEST_RANGE: f64 = 1e9;
/// For no more than one seed in so many may it then fail to prove the optimum.
const SEEDS_TO_ONE_UNPROVEN: u64 = 20;

thread_local! {
    /// Comparisons in this test in which `direct` only enclosed the optimum, which is no agreement.
    static UNPROVEN: Cell<u64> = const { Cell::new(0) };
}

/// How many seeds a random test tries. `RELNET_SEEDS=5000 cargo test` makes a long hunt of it.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("RELNET_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}

pub fn name(prefix: &str, number: usize) -> Name {
    format!("{prefix}{number}").into()
}

/// Duplex links that cost 1 a unit, and demands, between nodes named by single letters: `("AB BC", [("AC", 5.0)])`.
pub fn sketch(links: &str, demands: &[(&str, f64)]) -> Scenario {
    let ends = |pair: &str| (Name::from(&pair[..1]), Name::from(&pair[1..2]));
    let mut scenario = Scenario::default();
    for pair in links.split(' ') {
        let (from, to) = ends(pair);
        scenario.links.push(Link { name: pair.into(), from, to, capacity_cost: Some(1.0), ..Link::default() });
    }
    for &(pair, volume) in demands {
        let (from, to) = ends(pair);
        scenario.demands.push(Demand { name: pair.into(), from, to, volume, ..Demand::default() });
    }
    let letters: std::collections::BTreeSet<char> = links.chars().filter(char::is_ascii_uppercase).collect();
    scenario.nodes =
        letters.into_iter().map(|letter| Node { name: letter.to_string().into(), ..Node::default() }).collect();
    scenario
}

/// A ring with chords and parallels: every kind of link, limit and failure, with many ties and some zero costs.
/// Every third seed has volumes from 10⁻³ to 10⁹, and every fourth routes on listed paths.
pub fn random_scenario(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    let count = random.usize(3..9);
    let pair = |random: &mut Rng| {
        let from = random.usize(..count);
        (from, (from + random.usize(1..count)) % count)
    };
    let mut scenario = Scenario::default();
    scenario.nodes.extend((0..count).map(|node| Node { name: name("N", node), ..Node::default() }));
    for link in 0..count + random.usize(1..count + 2) {
        let ends = if link < count { (link, (link + 1) % count) } else { pair(random) };
        scenario.links.push(random_link(random, link, ends, link < count));
    }
    for demand in 0..random.usize(1..3 * count) {
        let (from, to) = pair(random);
        let volume =
            if seed.is_multiple_of(3) { 10f64.powf(12.0 * random.f64() - 3.0) } else { f64::from(5 * random.u8(..5)) };
        scenario.demands.push(Demand {
            name: name("D", demand),
            from: name("N", from),
            to: name("N", to),
            volume,
            ..Demand::default()
        });
        if seed % 4 == 1 {
            let onward = (0..(to + count - from) % count).map(|step| name("L", (from + step) % count));
            let back = (1..=(from + count - to) % count).map(|step| name("L", (from + count - step) % count));
            let paths = [onward.collect(), back.collect()];
            scenario.paths.extend(paths.map(|links| ListedPath {
                demand: name("D", demand),
                links,
                ..ListedPath::default()
            }));
            scenario.settings.routing = Routes::Listed;
        }
    }
    for failure in 0..random.usize(..8) {
        for _ in 0..random.usize(1..3) {
            scenario.failures.push(random_failure(random, &scenario, failure));
        }
    }
    scenario
}

fn random_link(random: &mut Rng, number: usize, (from, to): (usize, usize), on_ring: bool) -> Link {
    let kinds = [Direction::Duplex, Direction::Shared, Direction::OneWay];
    Link {
        name: name("L", number),
        from: name("N", from),
        to: name("N", to),
        direction: kinds[random.usize(..if on_ring { 2 } else { 3 })],
        capacity: [0.0, 0.0, 0.0, 0.0, 5.0, 10.0, 10.0, 40.0, 12.5, f64::INFINITY][random.usize(..10)],
        capacity_cost: (random.u8(..12) > 0).then(|| f64::from(random.u8(..6))),
        max_added: (random.u8(..8) == 0).then(|| f64::from(10 * random.u8(..6))),
        flow_cost: f64::from(random.u8(..4)) / 2.0,
        ..Link::default()
    }
}

fn random_failure(random: &mut Rng, scenario: &Scenario, number: usize) -> FailureRow {
    let (link, failure) = (scenario.links[random.usize(..scenario.links.len())].name.clone(), name("F", number));
    let row = FailureRow { failure, ..FailureRow::default() };
    match random.u8(..6) {
        0 => FailureRow { node: name("N", random.usize(..scenario.nodes.len())), ..row },
        1 => FailureRow { link, direction: if random.bool() { Way::Forward } else { Way::Backward }, ..row },
        2 => FailureRow { link, remaining: [0.25, 0.5, 0.8][random.usize(..3)], ..row },
        _ => FailureRow { link, ..row },
    }
}

/// With what the derived kinds of failure need: places on a square of 100, bends, risk groups and availabilities.
pub fn with_geography(scenario: &Scenario, seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    changed(scenario, |scenario| {
        for node in &mut scenario.nodes {
            (node.x, node.y) = (Some(100.0 * random.f64()), Some(100.0 * random.f64()));
        }
        for link in &mut scenario.links {
            link.bends.extend((random.u8(..4) == 0).then(|| [100.0 * random.f64(), 100.0 * random.f64()]));
            link.risk_groups = ["", "", "", "duct", "bridge", "duct;supplier"][random.usize(..6)].into();
            link.availability = Some([0.98, 0.995, 0.9999][random.usize(..3)]);
        }
    })
}

pub fn changed(scenario: &Scenario, change: impl FnOnce(&mut Scenario)) -> Scenario {
    let mut scenario = scenario.clone();
    change(&mut scenario);
    scenario
}

/// The same problem, which `auto` takes for a network of medium size: a chain of idle links lies apart from it.
pub fn as_medium(scenario: &Scenario) -> Scenario {
    with_idle_links(scenario, |link| [link, link + 1])
}

/// The same for a large one: its idle links all join two nodes.
pub fn as_large(scenario: &Scenario) -> Scenario {
    with_idle_links(scenario, |_| [0, 1])
}

fn with_idle_links(scenario: &Scenario, ends: impl Fn(usize) -> [usize; 2]) -> Scenario {
    const LINKS: usize = 150;
    changed(scenario, |scenario| {
        let nodes = 0..=ends(LINKS - 1)[1];
        scenario.nodes.extend(nodes.map(|node| Node { name: name("apart", node), ..Node::default() }));
        for link in 0..LINKS {
            let [from, to] = ends(link).map(|node| name("apart", node));
            let idle = Link { name: name("idle", link), from, to, capacity_cost: Some(1.0), ..Link::default() };
            scenario.links.push(idle);
        }
    })
}

/// With the capacities and their limits scaled alike.
pub fn with_volumes_times(scenario: &Scenario, factor: f64) -> Scenario {
    changed(scenario, |scenario| {
        scenario.demands.iter_mut().for_each(|demand| demand.volume *= factor);
        for link in &mut scenario.links {
            (link.capacity, link.max_added) = (factor * link.capacity, link.max_added.map(|most| factor * most));
        }
    })
}

/// A solve keeps its plan when a solver errs or the check refuses it, which must not pass for a sound run here.
#[track_caller]
fn sound(plan: Plan) -> Plan {
    assert!(!matches!(plan.termination, Some(Termination::SolverError(_))), "{:?}", plan.reason);
    assert!(plan.bound.is_some() || !plan.verified, "{:?}", plan.reason);
    plan
}

/// Solves by one method, and insists on nothing but a sound run.
#[track_caller]
pub fn run_by(method: Method, scenario: &Scenario) -> Plan {
    let scenario = changed(scenario, |it| it.settings.method = method);
    sound(super::solve_plainly(&scenario, None, &Stop::default(), &|_| {}).unwrap())
}

pub fn stopped_at_first_plan(scenario: &Scenario, earlier: Option<&Run>) -> Plan {
    let stop = Stop::default();
    let observer = |news| {
        if let Progress::Preview(_) = news {
            stop.request();
        }
    };
    sound(super::solve_plainly(scenario, earlier, &stop, &observer).unwrap())
}

/// Solves by one method, with a stop that is due before it starts.
#[track_caller]
pub fn stopped_at_once(method: Method, scenario: &Scenario) -> Plan {
    let stop = Stop::default();
    stop.request();
    sound(super::solve_plainly(&changed(scenario, |it| it.settings.method = method), None, &stop, &|_| {}).unwrap())
}

/// Holds each method, stopped at once, to a checked plan and a true bound. False if no plan exists.
#[track_caller]
pub fn assert_keeps_a_plan(methods: &[Method], scenario: &Scenario) -> bool {
    let best = solved(scenario).objective;
    for &method in methods {
        let plan = stopped_at_once(method, scenario);
        assert_eq!(plan.verified, best.is_some(), "{method:?}: {:?}", plan.reason);
        let Some(optimum) = best else { continue };
        assert!(encloses(&plan, optimum), "{method:?}");
    }
    best.is_some()
}

/// Whether a least cost lies between a plan's bound and its cost.
#[track_caller]
fn encloses(plan: &Plan, optimum: f64) -> bool {
    let room = AGREEMENT * optimum.abs().max(1.0);
    plan.bound.unwrap() <= optimum + room && optimum <= plan.objective.unwrap() + room
}

/// The least cost of the linear program that is exported as MPS.
pub fn exported_optimum(scenario: &Scenario) -> f64 {
    let program = super::extensive_form(scenario).unwrap();
    let mut highs = Highs::new(&program).unwrap();
    highs.tighten();
    highs.solve(&Stop::default()).unwrap();
    program.objective(&highs.optimum().unwrap().values)
}

#[track_caller]
pub fn column(plan: &Plan, table: &str, name: &str) -> Vec<f64> {
    plan.findings.table(table).unwrap().numbers(name).unwrap()
}

/// Changes a cell in the first row of a result table.
#[track_caller]
pub fn tamper(plan: &mut Plan, table: &str, column: &str, value: impl Into<Value>) {
    let table = plan.findings.tables.iter_mut().find(|it| it.name == table).unwrap();
    let column = table.column(column).unwrap();
    table.rows[0][column] = value.into();
}

/// Solves to the end, and insists on a verified optimum whose cost lines sum to it, or on a reason why there is none.
#[track_caller]
pub fn solved(scenario: &Scenario) -> Plan {
    let plan = super::solve_plainly(scenario, None, &Stop::default(), &|_| {}).unwrap();
    match plan.objective {
        Some(objective) => {
            assert!(plan.verified, "{:?}", plan.reason);
            assert_eq!(plan.status, Status::Optimal, "{:?} left a gap of {:?}", scenario.settings.method, plan.gap());
            assert_close(plan.costs.values().sum(), objective);
        }
        None => assert!(plan.status == Status::Infeasible && plan.reason.is_some(), "{:?}", plan.reason),
    }
    plan
}

/// The check's first fault must hold these words.
#[track_caller]
pub fn assert_refused(scenario: &Scenario, plan: &Plan, words: &str) {
    let faults = crate::plan::check(scenario, plan).unwrap_err();
    assert!(faults[0].contains(words), "{faults:?}");
}

#[track_caller]
pub fn assert_damage_refused(scenario: &Scenario, words: &str, damage: impl FnOnce(&mut Plan)) {
    let mut plan = solved(scenario);
    damage(&mut plan);
    assert_refused(scenario, &plan, words);
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= AGREEMENT * expected.abs().max(1.0), "{found} should be {expected}");
}

/// Both must have proven the same optimum, or that there is no plan. Two stopped runs agree on nothing.
#[track_caller]
pub fn assert_same_cost(found: &Plan, expected: &Plan) {
    assert_eq!(found.status, expected.status, "{:?} against {:?}", found.reason, expected.reason);
    assert_ne!(found.status, Status::Stopped, "{:?} and {:?}", found.termination, expected.termination);
    assert_close(found.objective.unwrap_or(0.0), expected.objective.unwrap_or(0.0));
}

/// Returns the plan of `auto`.
#[track_caller]
pub fn assert_matches_direct(scenario: &Scenario) -> Plan {
    let plan = solved(scenario);
    let direct = changed(scenario, |scenario| scenario.settings.method = Method::Direct);
    let volumes = || scenario.demands.iter().map(|demand| demand.volume).filter(|&volume| volume > 0.0);
    if let Some(optimum) =
        plan.objective.filter(|_| volumes().fold(0.0, f64::max) > WIDEST_RANGE * volumes().fold(f64::MAX, f64::min))
    {
        // Rounding may leave the gap open, and nothing else may. `for_seeds` limits how often.
        let rough = run_by(Method::Direct, scenario);
        assert!(
            matches!(rough.termination, Some(Termination::GapReached | Termination::Stalled)),
            "{:?}",
            rough.reason
        );
        assert!(rough.verified && encloses(&rough, optimum));
        UNPROVEN.set(UNPROVEN.get() + u64::from(rough.status != Status::Optimal));
    } else {
        assert_same_cost(&plan, &solved(&direct));
    }
    plan
}

/// Solves by a chosen method, and holds its plan and its bound against the optimum.
#[track_caller]
pub fn assert_method_agrees(scenario: &Scenario, method: Method) {
    // Plain descent may give up on a badly scaled problem, but what it then reports must still be true.
    let (gap, must_close) = match method {
        Method::Level | Method::CuttingPlane | Method::R => (1e-6, true),
        Method::Subgradient | Method::StochasticSubgradient => (0.05, false),
        _ => (0.01, true),
    };
    let chosen = changed(scenario, |it| (it.settings.method, it.settings.gap) = (method, Some(gap)));
    let best = solved(scenario);
    let plan = run_by(method, &chosen);
    assert_eq!(plan.verified, best.verified, "{method:?}: {:?}", plan.reason);
    assert_eq!(plan.bound.is_some(), best.bound.is_some(), "{method:?}: {:?}", plan.reason);
    let has_given_up = !must_close && plan.verified && plan.termination == Some(Termination::Stalled);
    assert!(plan.status == best.status || has_given_up, "{method:?} left a gap of {:?}", plan.gap());
    let slack = 1.0 + ROUNDING;
    assert!(plan.bound <= best.objective.map(|cost| cost * slack), "{method:?} passed the optimum");
    assert!(plan.objective.map(|cost| cost * slack) >= best.bound, "{method:?} beat the bound");
}

/// The nonsmooth methods that suit a scenario, each in its turn as the seed grows.
pub fn method_in_turn(scenario: &Scenario, seed: u64) -> Method {
    let suiting = Method::all().filter(|method| method.coordinates() && method.suits(&scenario.settings));
    let methods: Vec<Method> = suiting.collect();
    // The kinds of scenario repeat with the seed too, so each lap starts one further on.
    methods[(seed as usize + seed as usize / methods.len()) % methods.len()]
}

/// Runs a check on each seed, and names every seed that fails.
pub fn for_seeds(usual: u64, check: impl Fn(u64) + std::panic::RefUnwindSafe) {
    let failed: Vec<u64> = seeds(usual).filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err()).collect();
    assert!(failed.is_empty(), "seeds {failed:?} failed");
    let unproven = UNPROVEN.take();
    assert!(SEEDS_TO_ONE_UNPROVEN * unproven <= seeds(usual).end, "direct proved nothing for {unproven} seeds");
}

/// Solves by a method on the dual, and holds its plan and its checked bound against what `direct` finds.
/// Returns how far the bound lies below the optimum, as a share of that, unless no plan exists.
#[track_caller]
pub fn assert_dual_encloses_direct(scenario: &Scenario, method: Method) -> Option<f64> {
    let (plan, direct) = (run_by(method, scenario), run_by(Method::Direct, scenario));
    let Some(optimum) = direct.objective else {
        assert_eq!(plan.status, Status::Infeasible, "{method:?}");
        return None;
    };
    assert!(plan.verified && plan.bound.is_some(), "{method:?}: {:?}", plan.reason);
    let room = AGREEMENT * optimum.abs().max(1.0);
    assert!(plan.bound <= Some(optimum + room) && direct.bound <= plan.objective.map(|cost| cost + room), "{method:?}");
    // The search among whole lines may round the bound up.
    assert!(scenario.settings.whole || plan.checked.bound >= plan.bound.map(|bound| bound - room), "{method:?}");
    let ending = if scenario.has_integer_decisions() { Termination::MethodExhausted } else { Termination::Stalled };
    assert!(plan.status == Status::Optimal || plan.termination == Some(ending), "{method:?}: {:?}", plan.termination);
    Some((optimum - plan.bound?) / optimum.abs().max(1.0))
}
