//! The balanced routing, against programs over all simple paths that use neither prices nor the engine.

use super::levels::NEAR_LIMIT;
use super::tests_of_rules::{Enumerated, Used, standing_scenario, surveyed};
use super::*;
use crate::models::testing::{assert_close, changed, seeds, sketch};
use crate::optim::{Constraint, Highs, Outcome, Program};
use crate::report::strain;
use std::collections::{BTreeMap, BTreeSet};

const SLACK: f64 = 1e-9;
const TOLERANCE: f64 = 1e-5;

/// The least share of its limit for `only`, or else for all that are not held, while the others keep to `ceiling`.
fn least_share(state: &Enumerated<'_>, held: &BTreeMap<Used, f64>, only: Option<(Used, f64)>) -> f64 {
    let mut program = Program::default();
    let peak = program.variable(1.0, f64::INFINITY);
    let mut loads = BTreeMap::<Used, Vec<(usize, f64)>>::new();
    for (volume, routes) in state.demands.iter().filter(|demand| !demand.1.is_empty()) {
        let flows = Vec::from_iter(routes.iter().map(|_| (program.variable(0.0, f64::INFINITY), 1.0)));
        for (route, &flow) in routes.iter().zip(&flows) {
            route.iter().for_each(|&used| loads.entry(used).or_default().push(flow));
        }
        program.row(Constraint::equal(*volume, flows));
    }
    for (used, mut load) in loads {
        let Some(usable) = state.capacity(used).map(|[capacity, limit]| capacity * limit) else { continue };
        let ceiling = held.get(&used).copied().or(only.filter(|it| it.0 != used).map(|it| it.1));
        load.extend(ceiling.is_none().then_some((peak, -usable)));
        program.row(Constraint::at_most(ceiling.map_or(0.0, |share| (share + SLACK) * usable), load));
    }
    let mut highs = Highs::new(&program).unwrap();
    assert_eq!(highs.solve(&Stop::default()).unwrap(), Outcome::Optimal);
    highs.optimum().unwrap().values[peak]
}

/// The share of each that is near its limit. One is held at a peak if a program of its own cannot get it lower.
fn lexicographic(state: &Enumerated<'_>) -> BTreeMap<Used, f64> {
    let used = state.demands.iter().flat_map(|demand| demand.1.iter().flatten().copied());
    let mut free = BTreeSet::from_iter(used.filter(|&used| state.capacity(used).is_some()));
    let mut held = BTreeMap::new();
    loop {
        let peak = least_share(state, &held, None);
        if peak <= NEAR_LIMIT + TOLERANCE {
            return held;
        }
        let is_stuck = |used: &&Used| least_share(state, &held, Some((**used, peak))) > peak - TOLERANCE;
        let stuck = *free.iter().find(is_stuck).unwrap();
        free.remove(&stuck);
        held.insert(stuck, peak);
    }
}

#[test]
fn all_that_is_near_its_limit_is_as_full_as_in_a_lexicographic_program() {
    let (mut several_levels, mut bottlenecks) = (0, 0);
    for seed in seeds(40) {
        let scenario = standing_scenario(seed);
        let Ok(survey) = survey(&scenario, None, &Stop::default()) else { continue };
        let (standing, stop) = (Standing::new(&scenario, None), &Stop::default());
        let mut expected = BTreeSet::new();
        for failure in scenario.states().unwrap() {
            let state = standing.state(&failure);
            let found = standing.examine_with(&state, None, Some(Levelling { above: 0.0, stop }), stop).unwrap();
            assert!(found.is_balanced, "seed {seed}");
            // Where traffic fits under limits that differ, it is the utilisation that is balanced.
            if found.peak.share_of_limit <= FULL && (scenario.limits_loads() || scenario.limits_throughput()) {
                continue;
            }
            let held = lexicographic(&Enumerated::new(&scenario, &failure));
            for (row, link) in scenario.links.iter().enumerate() {
                let ways = (0..2).filter_map(|way| held.get(&Used::Link(row, way)).copied());
                let share = ways.fold(NEAR_LIMIT, f64::max);
                let own = (found.utilisation.of_link(row) / scenario.load_limit(link, state.phase)).max(NEAR_LIMIT);
                assert!(
                    (own - share).abs() < 2.0 * TOLERANCE,
                    "seed {seed}, {}, link {row}: {own}, not {share}",
                    failure.name
                );
                expected.extend((share > 1.0 + TOLERANCE).then(|| link.name.clone()));
            }
            several_levels += usize::from(held.values().any(|one| held.values().any(|other| one - other > 0.01)));
        }
        assert_eq!(BTreeSet::from_iter(survey.strain.bottlenecks.iter().cloned()), expected, "seed {seed}");
        assert!(survey.strain.cuts.iter().all(|cut| cut.load > cut.capacity), "seed {seed}");
        bottlenecks += expected.len();
    }
    assert!(several_levels >= 10 && bottlenecks >= 20, "{several_levels} states, {bottlenecks} bottlenecks");
}

/// D hangs on two thin links. Between A and B there is room on the way round by C.
fn kite() -> Scenario {
    changed(&sketch("AB BC CA AD BD", &[("AD", 12.0), ("AB", 24.0)]), |it| {
        it.links.iter_mut().zip([20.0, 20.0, 20.0, 5.0, 5.0]).for_each(|(link, capacity)| link.capacity = capacity);
    })
}

#[test]
fn a_bystander_is_no_bottleneck_and_the_cut_says_what_must_cross() {
    let (scenario, survey) = (kite(), surveyed(&kite()));
    let worst = survey.findings.table("links").unwrap().numbers("worst_utilisation").unwrap();
    worst.into_iter().zip([0.75, 0.75, 0.75, 1.2, 1.2]).for_each(|(found, expected)| assert_close(found, expected));
    assert_eq!(survey.strain.bottlenecks, ["AD".into(), "BD".into()]);
    let [cut] = &survey.strain.cuts[..] else { panic!("{:?}", survey.strain.cuts) };
    assert_eq!(
        strain::of_cut(cut, &scenario.settings),
        "With nothing failed, 12 must cross AD and BD, between D and the rest. Together they may carry 10, which is 2 too little."
    );
    assert_eq!(strain::growth(&survey).unwrap(), "All traffic would have to fall by 16.7% to fit with nothing failed.");
    assert_eq!([survey.strain.loads[3][0].worst, survey.strain.loads[3][1].worst], [6.0, 0.0]);
}

#[test]
fn the_growth_is_the_most_that_loses_nothing_more() {
    let mut compared = 0;
    for seed in seeds(15) {
        let scenario = standing_scenario(seed);
        let Some(growth) = survey(&scenario, None, &Stop::default()).ok().and_then(|it| it.strain.growth) else {
            continue;
        };
        let is_tight = |factor: f64| {
            let factor = factor * (1.0 + growth.share);
            let grown = changed(&scenario, |it| it.demands.iter_mut().for_each(|demand| demand.volume *= factor));
            !surveyed(&grown).strain.cuts.is_empty()
        };
        assert_eq!([is_tight(0.999), is_tight(1.001)], [false, true], "seed {seed}");
        compared += 1;
    }
    assert!(compared >= 8, "{compared}");
}

#[test]
fn a_large_network_owns_up_to_what_is_not_balanced_and_a_time_limit_is_used_for_it() {
    let large = changed(&super::tests::enlarged(&kite()), |it| {
        it.settings.failures = "links".parse().unwrap();
        it.links.iter_mut().for_each(|link| link.capacity *= 2.5);
    });
    let quick = surveyed(&large);
    assert!(quick.can_be_refined() && strain::unbalanced(&quick).unwrap().contains("not balanced in"));
    let refined = surveyed(&changed(&large, |it| it.settings.time_limit = Some(1e6)));
    assert_eq!((refined.strain.unbalanced, refined.worst_lost), (0, quick.worst_lost));
}
