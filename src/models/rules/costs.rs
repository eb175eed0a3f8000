//! What each rule costs: the scenario is solved again without it, starting from its plan.

use super::{InUse, Rule, in_use};
use crate::models::solve_plainly;
use crate::optim::Stop;
use crate::plan::solution::sizing::Solution;
use crate::plan::{CutOff, Enclosed, Plan, RuleCost, RuleCosts, Run, Status, Without, marginal_costs};
use crate::scenario::{Name, Scenario, Settings};
use rustc_hash::FxHashMap;

/// So many demands, nodes or items each get a line of their own.
const FEW: usize = 5;
/// Of more than a few, so many do.
const MOST_BINDING: usize = 3;
/// A limit does not count as binding for less than this share of the plan's cost, which is the solver's rounding.
const LEAST_BINDING: f64 = 1e-6;

/// Whether the scenario has a cost, and a rule to put part of it down to.
pub fn can_be_priced(scenario: &Scenario) -> bool {
    !priced(scenario).is_empty()
}

fn priced(scenario: &Scenario) -> Vec<InUse> {
    let mut rules = in_use(scenario);
    rules.retain(|it| can_be_dropped(it.rule, &scenario.settings) && !scenario.settings.seeks_margin());
    rules
}

fn can_be_dropped(rule: Rule, settings: &Settings) -> bool {
    match rule {
        // Without its group a demand has no end, and without the catalogue a link has no price.
        Rule::Groups | Rule::Catalogue => false,
        // Modules bring the build costs with them.
        Rule::NewLinks => !settings.modular,
        _ => true,
    }
}

/// `None` unless the run has a verified plan. The observer hears before each solve, and after the last. A stop ends
/// the solve under way, which then gives no figure, and leaves the rest untried.
pub fn price_rules(run: &Run, stop: &Stop, mut observer: impl FnMut(&RuleCosts)) -> Option<RuleCosts> {
    let with_all = Enclosed::of(&run.plan)?;
    let lines = Vec::from_iter(priced(&run.scenario).iter().flat_map(|rule| lines_of(rule, run, stop)));
    let mut costs = RuleCosts { with_all, lines: lines.iter().map(|line| line.untried(&run.scenario)).collect() };
    observer(&costs);
    stop.expect_steps(lines.len());
    for (position, line) in lines.iter().enumerate().take_while(|_| !stop.is_due()) {
        let plan = line.rule.dropped_from(&run.scenario).and_then(|mut scenario| {
            scenario.settings.compare = false;
            solve_plainly(&scenario, Some(run), stop, &|_| {}).map_err(|error| error.to_string())
        });
        if stop.is_due() && !plan.as_ref().is_ok_and(|plan| plan.status != Status::Stopped) {
            break;
        }
        let verified = plan.as_ref().ok().filter(|plan| plan.verified);
        let demands_cut_off = verified.map_or(0, |plan| less_cut_off(&run.plan.cut_off, &plan.cut_off));
        costs.lines[position] = RuleCost { demands_cut_off, without: outcome(plan), ..costs.lines[position].clone() };
        observer(&costs);
        stop.count_step();
    }
    Some(costs)
}

struct Line {
    rule: InUse,
    /// Whether it is for one row of the line above.
    is_part: bool,
}

/// The rule as a whole, and then its single rows: each of a few, or those of many that bind most.
fn lines_of(rule: &InUse, run: &Run, stop: &Stop) -> Vec<Line> {
    let is_by_row = matches!(rule.rule, Rule::FailureShare | Rule::Hops | Rule::Delay | Rule::Throughput | Rule::Reach);
    let singled_out = match rule.rows.len() {
        _ if !is_by_row || stop.is_due() => Vec::new(),
        ..=1 => Vec::new(),
        2..=FEW => rule.rows.clone(),
        _ => most_binding(rule, run).unwrap_or_default(),
    };
    let parts = singled_out.into_iter().map(|row| Line { rule: rule.only(row), is_part: true });
    std::iter::once(Line { rule: rule.clone(), is_part: false }).chain(parts).collect()
}

/// By the prices that prove the plan's bound. These only choose the rows: each figure comes from a solve.
fn most_binding(rule: &InUse, run: &Run) -> Option<Vec<usize>> {
    let (scenario, solution) = (&*run.scenario, run.plan.part::<Solution>()?);
    let stakes = match rule.rule {
        Rule::Throughput => stakes_of_nodes(scenario, solution),
        Rule::Reach => return None,
        _ => stakes_of_demands(scenario, &rule.dropped_from(scenario).ok()?, solution)?,
    };
    let least = LEAST_BINDING * run.plan.objective?;
    let mut rows = Vec::from_iter(rule.rows.iter().copied().filter(|&row| stakes[row] > least));
    rows.sort_by(|&one, &other| stakes[other].total_cmp(&stakes[one]));
    rows.truncate(MOST_BINDING);
    Some(rows)
}

/// How much the rule changes what each demand pays.
fn stakes_of_demands(scenario: &Scenario, without: &Scenario, solution: &Solution) -> Option<Vec<f64>> {
    let paid = marginal_costs(scenario, solution.proof())?.demands;
    let paid_without = marginal_costs(without, solution.proof())?.demands;
    let changes = paid.into_iter().zip(paid_without).map(|(with, without)| (with - without).abs());
    Some(scenario.demands.iter().zip(changes).map(|(demand, change)| demand.volume * change).collect())
}

/// The price of each node's throughput, on all that it will have.
fn stakes_of_nodes(scenario: &Scenario, solution: &Solution) -> Vec<f64> {
    let mut stakes = vec![0.0; scenario.nodes.len()];
    for &(position, price, _) in solution.proof().iter().flat_map(|state| &state.prices) {
        let Some(node) = (position as usize).checked_sub(scenario.links.len()) else { continue };
        let today = scenario.nodes.get(node).and_then(|node| scenario.throughput(node));
        let added = solution.decision.throughput.get(node).copied().unwrap_or(0.0);
        if let Some(today) = today {
            stakes[node] += price * (today + added);
        }
    }
    stakes
}

impl Line {
    fn untried(&self, scenario: &Scenario) -> RuleCost {
        let rule = self.rule.rule;
        RuleCost {
            rule: rule.word(),
            of: self.rule.name(scenario).filter(|_| rule.setting().is_none()).map(Name::from),
            subject: self.rule.subject(scenario),
            is_part: self.is_part,
            is_concession: rule == Rule::FailureShare,
            demands_cut_off: 0,
            without: Without::Untried,
        }
    }
}

pub(super) fn outcome(plan: Result<Plan, String>) -> Without {
    match plan {
        Ok(plan) if plan.status == Status::Infeasible => Without::NoPlan,
        Ok(plan) => match Enclosed::of(&plan) {
            Some(enclosed) => Without::Plan(enclosed),
            None => Without::Unknown(plan.reason.unwrap_or_default()),
        },
        Err(error) => Without::Unknown(error),
    }
}

/// How many demands are cut off in fewer states than before.
fn less_cut_off(before: &[CutOff], after: &[CutOff]) -> usize {
    let mut fewer = FxHashMap::<&Name, isize>::default();
    before.iter().for_each(|cut| *fewer.entry(&cut.demand).or_default() += 1);
    after.iter().for_each(|cut| *fewer.entry(&cut.demand).or_default() -= 1);
    fewer.into_values().filter(|&states| states > 0).count()
}
