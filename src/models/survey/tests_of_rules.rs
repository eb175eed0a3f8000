//! The survey under the operator's rules, against a program over all simple paths that shares nothing with the engine.

use super::*;
use crate::models::testing::{assert_close, changed, seeds, sketch, solved};
use crate::models::testing_rules::{CONTINUOUS_RULES, with_some_of};
use crate::optim::{Constraint, Highs, Outcome, Program};
use crate::plan::Findings;
use crate::scenario::{Direction, Effect, EndRows, GroupMember, Routes, Value, Way};
use fastrand::Rng;
use std::collections::BTreeMap;

/// With capacities that carry most of the traffic, and no link or node that has none.
pub(super) fn standing_scenario(seed: u64) -> Scenario {
    let mut random = Rng::with_seed(seed);
    changed(&with_some_of(seed, &CONTINUOUS_RULES), |it| {
        (it.settings.routing, it.paths) = (Routes::Any, Vec::new());
        it.demands[0].volume += 5.0;
        it.links.iter_mut().for_each(|link| link.capacity = f64::from(random.u8(10..80)));
        it.nodes.iter_mut().for_each(|node| node.throughput = node.throughput.map(|most| 2.0 * most + 40.0));
    })
}

pub(super) fn surveyed(scenario: &Scenario) -> Survey {
    survey(scenario, None, &Stop::default()).unwrap()
}

fn cell(findings: &Findings, table: &str, row: usize, column: &str) -> Value {
    let table = findings.table(table).unwrap();
    table.rows[row][table.column(column).unwrap()].clone()
}

fn numbers(survey: &Survey, table: &str, column: &str) -> Vec<f64> {
    survey.findings.table(table).unwrap().numbers(column).unwrap()
}

/// A link and a direction, where both directions of a shared link are 0, or a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Used {
    Link(usize, usize),
    Node(usize),
}

/// One state, with every allowed route of every demand that is asked for.
pub(super) struct Enumerated<'a> {
    scenario: &'a Scenario,
    failure: &'a Failure,
    phase: Phase,
    /// Each volume, with what each of its routes uses.
    pub demands: Vec<(f64, Vec<Vec<Used>>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Least {
    Loss,
    ShareOfLimit,
    Utilisation,
}

impl<'a> Enumerated<'a> {
    pub fn new(scenario: &'a Scenario, failure: &'a Failure) -> Self {
        let mut state = Self { scenario, failure, phase: Phase::of(&failure.effects), demands: Vec::new() };
        let ends = EndRows::new(scenario);
        let is_live = |node: &&usize| !failure.effects.contains(&Effect::cut(Target::Node(**node)));
        for demand in &scenario.demands {
            let [from, to] =
                [&demand.from, &demand.to].map(|end| Vec::from_iter(ends.nodes(end).iter().filter(is_live)));
            if from.is_empty() || to.is_empty() || from.iter().any(|node| to.contains(node)) {
                continue;
            }
            let mut routes = Vec::new();
            for &start in from {
                state.extend(demand, vec![Used::Node(start)], 0.0, &to, &mut routes);
            }
            state.demands.push((demand.volume * scenario.carried_share(demand, state.phase), routes));
        }
        state
    }

    fn extend(&self, demand: &Demand, route: Vec<Used>, delay: f64, to: &[&usize], routes: &mut Vec<Vec<Used>>) {
        let Some(&Used::Node(here)) = route.last() else { return };
        if !self.scenario.route_limits(demand, self.phase).allow((route.len() / 2) as f64, delay) {
            return;
        } else if to.contains(&&here) {
            return routes.push(route);
        }
        let nodes = self.scenario.index(TableId::Nodes);
        for (row, link) in self.scenario.links.iter().enumerate() {
            let ends = [nodes[&link.from], nodes[&link.to]];
            for way in (0..2).filter(|&way| ends[way] == here && self.share_left(row, way) > 0.0) {
                let step = [
                    Used::Link(row, way * usize::from(link.direction == Direction::Duplex)),
                    Used::Node(ends[1 - way]),
                ];
                if !route.contains(&step[1]) {
                    self.extend(demand, [&route[..], &step].concat(), delay + link.delay.unwrap_or(0.0), to, routes);
                }
            }
        }
    }

    fn share_left(&self, row: usize, way: usize) -> f64 {
        let link = &self.scenario.links[row];
        let hits = |effect: &&Effect| match effect.target {
            Target::Link(hit) => hit == row && effect.way != [Way::Backward, Way::Forward][way],
            Target::Node(node) => [&link.from, &link.to].contains(&&self.scenario.nodes[node].name),
        };
        let exists = f64::from(way == 0 || link.direction != Direction::OneWay);
        self.failure.effects.iter().filter(hits).map(|effect| effect.remaining).fold(exists, f64::min)
    }

    /// What the failure leaves, and the share of that which may be used.
    pub fn capacity(&self, used: Used) -> Option<[f64; 2]> {
        match used {
            Used::Node(node) => Some([self.scenario.nodes[node].throughput?, 1.0]),
            Used::Link(row, way) => {
                let link = &self.scenario.links[row];
                let other_way = if link.direction == Direction::Shared { self.share_left(row, 1) } else { 0.0 };
                Some([
                    link.capacity * self.share_left(row, way).max(other_way),
                    self.scenario.load_limit(link, self.phase),
                ])
            }
        }
    }

    fn least(&self, least: Least) -> f64 {
        let mut program = Program::default();
        let peak = program.variable(f64::from(least != Least::Loss), f64::INFINITY);
        let mut loads = BTreeMap::<Used, Vec<(usize, f64)>>::new();
        for (volume, routes) in self.demands.iter().filter(|demand| least == Least::Loss || !demand.1.is_empty()) {
            let mut parts = Vec::from_iter((least == Least::Loss).then(|| (program.variable(1.0, f64::INFINITY), 1.0)));
            for route in routes {
                let flow = (program.variable(0.0, f64::INFINITY), 1.0);
                route.iter().for_each(|&used| loads.entry(used).or_default().push(flow));
                parts.push(flow);
            }
            program.row(Constraint::equal(*volume, parts));
        }
        for (used, load) in loads {
            let Some([capacity, limit]) = self.capacity(used) else { continue };
            let up_to_peak = |unit: f64| Constraint::at_most(0.0, [&load[..], &[(peak, -unit)]].concat());
            if least == Least::Utilisation && matches!(used, Used::Link(..)) {
                program.row(up_to_peak(capacity));
            }
            program.row(match least {
                Least::ShareOfLimit => up_to_peak(capacity * limit),
                _ => Constraint::at_most(capacity * limit, load),
            });
        }
        let mut highs = Highs::new(&program).unwrap();
        assert_eq!(highs.solve(&Stop::default()).unwrap(), Outcome::Optimal);
        program.objective(&highs.optimum().unwrap().values)
    }
}

#[test]
fn losses_and_peaks_are_those_of_a_program_over_all_allowed_routes() {
    let (mut losing, mut fitting) = (0, 0);
    for seed in seeds(60) {
        let scenario = standing_scenario(seed);
        let Ok(survey) = survey(&scenario, None, &Stop::default()) else { continue };
        for (row, failure) in scenario.states().unwrap().iter().enumerate() {
            let state = Enumerated::new(&scenario, failure);
            let agrees = |column: &str, least: Least| {
                let (found, expected) = (numbers(&survey, "failures", column)[row], state.least(least));
                assert!(
                    (found - expected).abs() < 1e-6,
                    "seed {seed}, {column} in {}: {found}, not {expected}",
                    failure.name
                );
            };
            agrees("lost", Least::Loss);
            if scenario.limits_loads() || scenario.limits_throughput() {
                agrees("peak_share_of_limit", Least::ShareOfLimit);
            }
            if state.least(Least::ShareOfLimit) <= 1.0 {
                agrees("peak_utilisation", Least::Utilisation);
                fitting += 1;
            } else {
                losing += 1;
            }
        }
    }
    assert!(losing >= 30 && fitting >= 60, "{losing} states lose traffic, and {fitting} fit");
}

#[test]
fn a_limit_of_a_half_is_like_half_the_capacity() {
    let mut losing = 0;
    for seed in seeds(20) {
        let full = changed(&standing_scenario(seed), |it| {
            it.links.iter_mut().for_each(|link| (link.load_limit, link.failure_load_limit) = (None, None));
            (it.settings.load_limit, it.settings.failure_load_limit) = (None, None);
        });
        let limited =
            changed(&full, |it| (it.settings.load_limit, it.settings.failure_load_limit) = (Some(0.5), Some(0.5)));
        let halved = changed(&full, |it| it.links.iter_mut().for_each(|link| link.capacity /= 2.0));
        let [limited, halved] = [&limited, &halved].map(surveyed);
        for (column, factor) in [("lost", 1.0), ("peak_utilisation", 0.5)] {
            let pairs = numbers(&limited, "failures", column).into_iter().zip(numbers(&halved, "failures", column));
            pairs.for_each(|(limited, halved)| assert_close(limited, factor * halved));
        }
        losing += usize::from(limited.worst_lost > 0.0);
    }
    assert!(losing >= 8, "{losing}");
}

#[test]
fn rules_that_do_not_bind_change_neither_a_loss_nor_a_peak() {
    for seed in seeds(20) {
        let plain = changed(&with_some_of(seed, &[]), |it| {
            it.demands[0].volume += 5.0;
            let volume = it.total_volume();
            it.links.iter_mut().for_each(|link| link.capacity = 8.0 * volume + link.capacity.min(50.0));
        });
        let slack = changed(&plain, |it| {
            let volume = it.total_volume();
            it.links[0].load_limit = Some(0.6);
            it.links[1].failure_load_limit = Some(0.6);
            it.links.iter_mut().for_each(|link| link.delay = Some(1.0));
            it.nodes.iter_mut().step_by(2).for_each(|node| node.throughput = Some(1.01 * volume));
            it.demands.iter_mut().for_each(|demand| (demand.max_delay, demand.failure_share) = (Some(99.0), Some(1.0)));
        });
        let [plain, slack] = [&plain, &slack].map(surveyed);
        for column in ["lost", "peak_utilisation"] {
            let pairs = numbers(&slack, "failures", column).into_iter().zip(numbers(&plain, "failures", column));
            pairs.for_each(|(slack, plain)| assert_close(slack, plain));
        }
    }
}

#[test]
fn a_verified_plan_loses_only_what_is_cut_off_and_keeps_to_its_limits() {
    let (mut plans, mut with_throughput) = (0, 0);
    for seed in seeds(40) {
        let scenario = with_some_of(seed, &CONTINUOUS_RULES);
        if scenario.nothing_to_plan().is_some() {
            continue;
        }
        let plan = solved(&scenario);
        let Some(mut added) = plan.added() else { continue };
        // A large network is surveyed on the plan's own routes.
        let checked = if seed % 2 == 0 { super::tests::enlarged(&scenario) } else { scenario.clone() };
        let mut throughput = plan.throughput().to_vec();
        added.resize(checked.links.len(), 0.0);
        throughput.resize(checked.nodes.len(), 0.0);
        let routes = Some((&scenario, &plan.findings.routing));
        let planned = Planned { added: &added, throughput: &throughput, metrics: &[], purchases: &[], routes };
        let survey = survey(&checked, Some(planned), &Stop::default()).unwrap();
        let pairs =
            numbers(&survey, "failures", "lost").into_iter().zip(numbers(&survey, "failures", "cut_off_volume"));
        pairs.for_each(|(lost, cut_off)| assert!((lost - cut_off).abs() < 1e-6, "seed {seed}: {lost}, not {cut_off}"));
        assert_eq!(survey.cut_off, plan.cut_off, "seed {seed}");
        let limited = [
            ("links", "normal_utilisation", "load_limit"),
            ("links", "failure_utilisation", "failure_load_limit"),
            ("demands", "worst_hops", "max_hops"),
            ("demands", "delay", "max_delay"),
        ];
        for (findings, (table, figure, limit)) in
            [&plan.findings, &survey.findings].into_iter().flat_map(|it| limited.map(|limit| (it, limit)))
        {
            let table = findings.table(table).unwrap();
            let Some((figure, limit)) = table.column(figure).zip(table.column(limit)) else { continue };
            let mut pairs = table.rows.iter().filter_map(|row| row[figure].number().zip(row[limit].number()));
            assert!(pairs.all(|(figure, limit)| figure <= limit + 1e-6), "seed {seed}");
        }
        plans += 1;
        with_throughput += usize::from(plan.throughput().iter().any(|&added| added > 0.0));
    }
    assert!(plans >= 20 && with_throughput >= 8, "{plans} plans, {with_throughput} with throughput");
}

/// Ten units from A to B, straight in 1 ms or round by C in 5 ms, on links of 20.
fn triangle() -> Scenario {
    changed(&sketch("AB AC CB", &[("AB", 10.0)]), |it| {
        it.settings.failures = "links".parse().unwrap();
        it.links
            .iter_mut()
            .zip([1.0, 2.0, 3.0])
            .for_each(|(link, delay)| (link.capacity, link.delay) = (20.0, Some(delay)));
    })
}

#[test]
fn a_demand_shows_its_hops_and_delay_and_is_lost_beyond_its_limit() {
    let scenario =
        changed(&triangle(), |it| (it.demands[0].max_delay, it.demands[0].failure_max_delay) = (Some(2.0), Some(6.0)));
    let columns = ["hops", "worst_hops", "delay", "worst_delay", "max_delay", "failure_max_delay"];
    let bare = changed(&scenario, |it| it.links.iter_mut().for_each(|link| link.capacity = 0.0));
    for findings in [surveyed(&scenario).findings, solved(&bare).findings] {
        assert_eq!(
            columns.map(|it| cell(&findings, "demands", 0, it)),
            [1.0, 2.0, 1.0, 5.0, 2.0, 6.0].map(Value::from)
        );
        assert_eq!(cell(&findings, "demands", 0, "worst_delay_in"), "AB cut".into());
    }
    let strict = surveyed(&changed(&scenario, |it| it.demands[0].failure_max_delay = None));
    assert_eq!(numbers(&strict, "failures", "lost"), [0.0, 10.0, 0.0, 0.0]);
    assert!(strict.cut_off[0].reason.as_ref().unwrap().contains("takes 5 ms"));
    let untimed = changed(&triangle(), |it| it.links.iter_mut().for_each(|link| link.delay = None));
    assert_eq!(surveyed(&untimed).findings.table("demands").unwrap().column("hops"), None);
}

#[test]
fn a_what_if_asks_for_the_failure_share_and_counts_a_plans_throughput() {
    let scenario =
        changed(&triangle(), |it| (it.demands[0].failure_share, it.nodes[2].throughput) = (Some(0.5), Some(2.0)));
    let cut = Failure::new("broken", vec![Effect::cut(Target::Link(0))]);
    let outcome = |throughput| {
        what_if(
            &scenario,
            Some(Planned { added: &[0.0; 3], throughput, metrics: &[], purchases: &[], routes: None }),
            &cut,
            &Stop::default(),
        )
    };
    let short = outcome(&[]).unwrap();
    assert_eq!((short.traffic[0].volume, short.lost[0]), (5.0, 3.0));
    assert_close(short.peak_share_of_limit, 2.5);
    assert_eq!(outcome(&[0.0, 0.0, 3.0]).unwrap().lost, [0.0]);
    assert!(outcome(&[3.0]).is_err());
    assert_eq!(cell(&surveyed(&scenario).findings, "nodes", 2, "worst_utilisation"), 2.5.into());
}

#[test]
fn a_group_serves_at_any_live_node_and_its_routes_run_the_right_way() {
    let scenario = changed(&sketch("BA AC CD", &[("GA", 4.0)]), |it| {
        it.node_groups =
            ["B", "D"].map(|node| GroupMember { group: "G".into(), node: node.into(), notes: Vec::new() }).into();
        it.links
            .iter_mut()
            .zip([0.9, 0.8, 1.0])
            .for_each(|(link, up)| (link.capacity, link.availability) = (5.0, Some(up)));
        it.settings.failures = "nodes".parse().unwrap();
    });
    let survey = surveyed(&scenario);
    let routing = &survey.findings.routing;
    let loads = |state| routing.loads(&scenario, routing.state(state).unwrap());
    assert_eq!(survey.worst_lost, 0.0);
    assert_eq!(loads("B down"), [[0.0, 0.0], [0.0, 4.0], [0.0, 4.0]]);
    assert_eq!(loads("D down"), [[4.0, 0.0], [0.0, 0.0], [0.0, 0.0]]);
    assert_close(numbers(&survey, "demands", "availability")[0], 1.0 - 0.1 * 0.2);
}

#[test]
fn availability_counts_a_load_limit_and_asks_only_for_the_failure_share() {
    let availability = |share| {
        let scenario = changed(&triangle(), |it| {
            (it.links[0].availability, it.settings.failure_load_limit) = (Some(0.9), Some(0.25));
            it.demands[0].failure_share = share;
        });
        cell(&surveyed(&scenario).findings, "demands", 0, "availability")
    };
    assert_eq!([None, Some(0.5), Some(0.0)].map(availability), [0.9.into(), 1.0.into(), Value::Empty]);
}
