//! Where the rules leave no plan: which of them is to blame, and the value that would do.
//!
//! Each rule is lifted in turn, and if none will do alone, as few together as will. A lifted limit is then narrowed to
//! the rows that need it and bisected. Whatever is said has a verified plan behind it, so a search that is cut short
//! says less, and nothing false.

use super::words::{failure_kind_in_words, in_phase};
use super::{InUse, Rule, figure, in_use};
use crate::models::solve_plainly;
use crate::models::words::joined;
use crate::optim::Stop;
use crate::plan::Status;
use crate::scenario::{Lengths, Method, Pattern, Phase, Record, Scenario, rounded};

const MOST_TRIALS: usize = 150;
/// The search may take this many times as long as the proof that there is no plan, but within these seconds.
const TIMES_THE_PROOF: f64 = 5.0;
const SECONDS: [f64; 2] = [10.0, 60.0];
const MOST_ALTERNATIVES: usize = 3;
/// So many rows are named, each with a value of its own.
const MOST_NAMED: usize = 3;
/// Among so many, each row is tried for whether it is needed.
const MOST_SIFTED: usize = 12;
/// A value has three digits, so there are so many from one power of ten to the next.
const STEPS_A_DECADE: f64 = 900.0;
/// No value is tried below this share of the largest that could matter.
const SMALLEST_SHARE: f64 = 1e-6;

/// The targets of availability that are tried.
const SHARES_OF_TIME: [f64; 12] = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9995, 0.9999, 0.99999, 0.999999];

/// In whole sentences. `None` if no rule is in use, or nothing was found in time.
pub fn remedy(scenario: &Scenario, proof_seconds: f64, stop: &Stop) -> Option<String> {
    let seconds = (TIMES_THE_PROOF * proof_seconds).clamp(SECONDS[0], SECONDS[1]);
    search(scenario, &stop.within(Some(seconds)))
}

pub(super) fn search(scenario: &Scenario, stop: &Stop) -> Option<String> {
    let lifted = Vec::from_iter(suspects(scenario).iter().flat_map(|rule| Easing::all_of(rule, scenario)));
    let mut trials = Trials { scenario, stop, left: MOST_TRIALS };
    let mut ways = Vec::new();
    let mut is_settled = !lifted.is_empty();
    for easing in &lifted {
        let outcome = trials.outcome(std::slice::from_ref(easing));
        is_settled &= outcome.is_some();
        if outcome == Some(true) {
            ways.push(trials.tightened(vec![easing.clone()]));
        }
        if ways.len() == MOST_ALTERNATIVES {
            break;
        }
    }
    if ways.is_empty() && lifted.len() > 1 {
        let outcome = trials.outcome(&lifted);
        is_settled &= outcome.is_some();
        if outcome == Some(true) {
            let needed = sifted(lifted, |easings| trials.succeeds(easings));
            ways.push(trials.tightened(needed));
        }
    }
    let mut ways = ways.iter().map(|way| joined(&Vec::from_iter(way.iter().map(|it| it.in_words(scenario)))));
    let Some(first) = ways.next() else {
        return is_settled.then(|| "Lifting the rules in use would not help.".into());
    };
    let others: String = ways.map(|way| format!(" There is also one with {way}.")).collect();
    Some(format!("With {first} there is a plan.{others}"))
}

/// The rules in use, and a first kind of failure too if it has a figure to ease.
fn suspects(scenario: &Scenario) -> Vec<InUse> {
    let mut rules = in_use(scenario);
    for &pattern in &scenario.settings.failures.0 {
        let rule = InUse { rule: Rule::Failures(pattern), rows: Vec::new() };
        let is_new = rule.rule.is_honoured(&scenario.settings) && !rules.contains(&rule);
        if is_new && matches!(pattern, Pattern::Disasters(_) | Pattern::Likeliest(_)) {
            rules.push(rule);
        }
    }
    rules
}

/// A rule made easier.
#[derive(Clone)]
struct Easing {
    rule: InUse,
    /// The column whose figures rise. `None` for a rule that is a setting alone.
    column: Option<&'static str>,
    /// What each stricter figure becomes. `None` lifts the rule.
    value: Option<f64>,
}

impl Easing {
    /// One for each of the rule's limits that can stand in a plan's way.
    fn all_of(rule: &InUse, scenario: &Scenario) -> Vec<Self> {
        let of = |rule, column| Self { rule, column, value: None };
        match (rule.rule, rule.rule.cells()) {
            (Rule::Maintenance | Rule::ListedPaths | Rule::Failures(_), _) => vec![of(rule.clone(), None)],
            (Rule::LoadLimit(_), Some((_, columns))) => vec![of(rule.clone(), Some(columns[0]))],
            (Rule::Hops | Rule::Delay | Rule::Throughput | Rule::Reach, Some((table, columns))) => {
                let can_grow =
                    |row: usize| rule.rule == Rule::Throughput && scenario.nodes[row].throughput_cost.is_some();
                let of_column = |&column: &&'static str| {
                    let limits = |&row: &usize| figure(scenario, table, row, column).is_some_and(f64::is_finite);
                    let rows = Vec::from_iter(rule.rows.iter().copied().filter(|row| limits(row) && !can_grow(*row)));
                    (!rows.is_empty()).then(|| of(InUse { rule: rule.rule, rows }, Some(column)))
                };
                columns.iter().filter_map(of_column).collect()
            }
            _ => Vec::new(),
        }
    }

    fn on(&self, rows: &[usize]) -> Self {
        Self { rule: InUse { rule: self.rule.rule, rows: rows.into() }, ..self.clone() }
    }

    fn is_load_limit(&self) -> bool {
        matches!(self.rule.rule, Rule::LoadLimit(_))
    }

    fn milder_failures(&self) -> Option<Pattern> {
        match self.rule.rule {
            Rule::Failures(Pattern::Disasters(_)) => self.value.map(Pattern::Disasters),
            Rule::Failures(Pattern::Likeliest(_)) => self.value.map(Pattern::Likeliest),
            _ => None,
        }
    }

    fn apply(&self, scenario: &mut Scenario) -> Option<()> {
        let rule = self.rule.rule;
        let Some(column) = self.column else {
            *scenario = self.rule.dropped_from(scenario).ok()?;
            scenario.settings.failures.0.extend(self.milder_failures());
            return Some(());
        };
        let raised = |figure: Option<f64>| figure.map(|figure| figure.max(self.value.unwrap_or(rule.no_limit())));
        if let Some((position, _)) = rule.setting_column() {
            let value = raised(rule.setting_value(&scenario.settings).number());
            scenario.settings.set(position, value.into());
        }
        let table = rule.cells()?.0;
        for &row in &self.rule.rows {
            let value = raised(figure(scenario, table, row, column));
            scenario.table_mut(table).set(row, table.spec().column(column)?, value.into());
        }
        Some(())
    }

    /// The values to try, each easier than the one before.
    fn values(&self, scenario: &Scenario) -> Vec<f64> {
        let below = |values: Vec<f64>, today| values.into_iter().rev().filter(|&value| value < today).collect();
        match self.rule.rule {
            Rule::Failures(Pattern::Disasters(radius)) => below(three_digits_up_to(radius), radius),
            Rule::Failures(Pattern::Likeliest(share)) => below(SHARES_OF_TIME.into(), share),
            _ => self.higher_limits(scenario),
        }
    }

    /// From just above today's lowest figure to one that is as good as no limit.
    fn higher_limits(&self, scenario: &Scenario) -> Vec<f64> {
        let (rule, Some(column)) = (self.rule.rule, self.column) else { return Vec::new() };
        let Some((table, _)) = rule.cells() else { return Vec::new() };
        let figures = self.rule.rows.iter().filter_map(|&row| figure(scenario, table, row, column));
        let lowest = figures.chain(rule.setting_value(&scenario.settings).number()).fold(f64::INFINITY, f64::min);
        let mut values = match rule {
            Rule::LoadLimit(_) => Vec::from_iter((1..=100).map(|percent| f64::from(percent) / 100.0)),
            Rule::Hops => Vec::from_iter((1..scenario.nodes.len()).map(|hops| hops as f64)),
            Rule::Delay => three_digits_up_to(scenario.link_delays().into_iter().flatten().sum()),
            Rule::Throughput => three_digits_up_to(scenario.total_volume()),
            _ => {
                let lengths = Lengths::new(scenario);
                three_digits_up_to(scenario.links.iter().filter_map(|link| lengths.of(link)).fold(0.0, f64::max))
            }
        };
        values.retain(|&value| value > lowest);
        values
    }

    /// Words that follow "with".
    fn in_words(&self, scenario: &Scenario) -> String {
        let rule = self.rule.rule;
        let whose = self.rule.whose(scenario);
        let is_in_failures = self.column == Some("failure_max_delay");
        let when = in_phase(if is_in_failures { Phase::Failure } else { Phase::Normal });
        let at_least = if self.rule.rows.len() > 1 { "at least " } else { "" };
        match (rule, self.value.map(|value| rule.in_its_unit(value, scenario))) {
            (Rule::LoadLimit(phase), value) => {
                format!("links up to {} full{}", value.as_deref().unwrap_or("100%"), in_phase(phase))
            }
            (Rule::Hops | Rule::Delay, Some(value)) => format!("{at_least}{value} allowed for {whose}{when}"),
            (Rule::Throughput, Some(value)) => format!("a throughput of {at_least}{value} at {whose}"),
            (Rule::Reach, Some(value)) => format!("a reach of {at_least}{value} for {whose}"),
            (Rule::Reach, None) => format!("no limit on the reach of {whose}"),
            (Rule::Throughput, None) => format!("no {} at {whose}", rule.noun()),
            (Rule::Maintenance, _) => "no maintenance".into(),
            (Rule::ListedPaths, _) => "any route allowed".into(),
            (Rule::Failures(pattern), _) => match self.milder_failures() {
                Some(milder) => format!("only {} to survive", failure_kind_in_words(scenario, milder)),
                None => format!("no need to survive {}", failure_kind_in_words(scenario, pattern)),
            },
            _ => format!("no {} on {whose}{when}", rule.noun()),
        }
    }
}

/// Every number of three significant digits, from far below this one to the first that reaches it.
fn three_digits_up_to(largest: f64) -> Vec<f64> {
    if !largest.is_normal() {
        return Vec::new();
    }
    let first_power = (largest * SMALLEST_SHARE).log10().floor() - 2.0;
    let value = |step: u32| {
        let (decades, digits) = ((f64::from(step) / STEPS_A_DECADE).floor(), f64::from(step) % STEPS_A_DECADE);
        rounded((100.0 + digits) * 10_f64.powf(first_power + decades), 3)
    };
    let below = (0..).map(value).take_while(|&value| value < largest).count() as u32;
    (0..=below).map(value).collect()
}

/// Leaves out each item that the others will do without.
fn sifted<T: Clone>(mut items: Vec<T>, mut will_do: impl FnMut(&[T]) -> bool) -> Vec<T> {
    for position in (0..items.len()).rev() {
        let mut others = items.clone();
        others.remove(position);
        if !others.is_empty() && will_do(&others) {
            items = others;
        }
    }
    items
}

struct Trials<'a> {
    scenario: &'a Scenario,
    stop: &'a Stop,
    left: usize,
}

impl Trials<'_> {
    /// Whether there is a plan with these changes, if that could be found out.
    fn outcome(&mut self, easings: &[Easing]) -> Option<bool> {
        self.left = self.left.checked_sub(1).filter(|_| !self.stop.is_due())?;
        let mut eased = self.scenario.clone();
        easings.iter().try_for_each(|easing| easing.apply(&mut eased))?;
        // Any plan will do.
        eased.settings.gap = Some(1.0);
        eased.settings.method = Method::Auto;
        eased.settings.compare = false;
        let plan = solve_plainly(&eased, None, self.stop, &|_| {}).ok()?;
        (plan.verified || plan.status == Status::Infeasible).then_some(plan.verified)
    }

    fn succeeds(&mut self, easings: &[Easing]) -> bool {
        self.outcome(easings) == Some(true)
    }

    /// Takes a way that gives a plan, and returns one that gives a plan for less.
    fn tightened(&mut self, mut way: Vec<Easing>) -> Vec<Easing> {
        for position in (0..way.len()).rev() {
            let narrowed = self.narrowed(&way, position);
            way.splice(position..=position, narrowed);
        }
        for position in 0..way.len() {
            way[position].value = self.least_value(&way, position);
        }
        way
    }

    /// One easing of the way, for just the rows that need it. A few rows each become an easing of their own.
    fn narrowed(&mut self, way: &[Easing], position: usize) -> Vec<Easing> {
        let easing = &way[position];
        if easing.column.is_none() || easing.is_load_limit() {
            return vec![easing.clone()];
        }
        let mut will_do = |rows: &[usize]| self.succeeds(&replaced(way, position, easing.on(rows)));
        let mut rows = &easing.rule.rows[..];
        while rows.len() > 1 {
            let (first, second) = rows.split_at(rows.len() / 2);
            let Some(half) = [first, second].into_iter().find(|half| will_do(half)) else { break };
            rows = half;
        }
        let rows = if rows.len() <= MOST_SIFTED { sifted(rows.into(), will_do) } else { rows.into() };
        if rows.len() <= MOST_NAMED {
            rows.chunks(1).map(|row| easing.on(row)).collect()
        } else {
            vec![easing.on(&rows)]
        }
    }

    /// The strictest value with which a trial has succeeded.
    fn least_value(&mut self, way: &[Easing], position: usize) -> Option<f64> {
        let values = way[position].values(self.scenario);
        let (mut open, mut least) = (&values[..], None);
        while !open.is_empty() {
            let middle = open.len() / 2;
            let value = Some(open[middle]);
            match self.outcome(&replaced(way, position, Easing { value, ..way[position].clone() })) {
                Some(true) => (open, least) = (&open[..middle], value),
                Some(false) => open = &open[middle + 1..],
                None => break,
            }
        }
        least
    }
}

fn replaced(way: &[Easing], position: usize, easing: Easing) -> Vec<Easing> {
    let mut way = way.to_vec();
    way[position] = easing;
    way
}
