//! Proves a bound on modular plans: mixed-integer rounding at the root, and then an integer master over the counts.
//!
//! HiGHS takes no lazy constraints, so the master is searched in turns: each of its solutions goes to the subproblems,
//! and their cuts join it for the next turn. The tree is HiGHS's own, with its cuts and heuristics for general integers.

use super::annealing::Annealing;
use super::layout::Layout;
use super::separator::Separator;
use super::{Market, completion};
use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::catalogue::Mix;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::general::require_optimal;
use crate::models::mip::{self, Ending, Options};
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::Cut;
use crate::models::sizing::direct::Units;
use crate::optim::restricted::{self, RestrictedLp};
use crate::optim::{Constraint, Program, SearchNews, largest_ordinary, scale_of};
use rayon::prelude::*;
use std::ops::Range;

const MOST_ROOT_ROUNDS: usize = 60;
const MOST_ROWS_A_ROUND: usize = 150;
/// A cut set that holds by less than this share of its traffic may be violated once it is rounded.
const NEAR_CUT_SET: f64 = 0.4;
const STATES_A_CUT_SET: usize = 3;
/// Solves that a cut may sit out at the root before it is dropped.
const PATIENCE: u32 = 6;
/// The annealing before the root, which gives it cuts to round.
const OPENING_STEPS: usize = 1000;
/// On a larger network, nearly each of those steps would have the states routed again.
const SHORT_OPENING_STEPS: usize = 60;
/// The first turn settles a small network.
const FIRST_EFFORT: Effort = Effort { steps: 20_000.0, work: 5e5 };
/// The second is long, since each search starts its tree afresh,
const SECOND_EFFORT: Effort = Effort { steps: 200_000.0, work: 2e8 };
/// and each later one so many times as long as the last.
const EFFORT_GROWTH: f64 = 3.0;
/// Before the second, the root is tightened again with so many cut sets.
const MORE_CUT_SETS: usize = 20_000;
/// Prices in this range stay as they are: the search prunes better if it sees that they are integers.
const PLAIN_PRICES: Range<f64> = 1.0..1e7;

/// How far HiGHS may let counts break a row: as is usual, and then for traffic a hair above whole modules.
const USUAL_TOLERANCE: f64 = 1e-6;
const FINEST_TOLERANCE: f64 = 1e-10;
/// The root's value may be too high by this share, through the solver's tolerances.
const ROOT_ROUNDING: f64 = 1e-9;
/// The root has tailed off when four rounds raise it by less than this share.
const TAILING_OFF: f64 = 1e-4;
/// A row must cut this far into the space of counts to be worth its place.
const LEAST_DEPTH: f64 = 1e-5;
/// Stands for the length of a row without terms.
const LEAST_NORM: f64 = 1e-9;

/// Of one turn's solutions, so many are completed where something is divisible. Each is a solve of its own.
const COMPLETIONS_A_TURN: usize = 3;
/// The master then leaves this share of the wanted gap open, beside what the completions do.
const MASTERS_SHARE_OF_GAP: f64 = 1.0 - 2.0 * completion::SHARE_OF_GAP;

struct Search<'a, 'b, 'm> {
    separator: &'b mut Separator<'a, 'm>,
    layout: Layout<'a>,
    /// The counts with their limits, and the cuts that earn their place.
    program: Program,
    /// The last variable, if the plan pays for its flow.
    flow_cost: Option<usize>,
    /// How many of the separator's cuts on that cost have been seen.
    flow_cost_cuts_seen: usize,
    /// The choices that have been completed.
    completed: Vec<AssetVec<Mix>>,
    money: f64,
    tolerance: f64,
    /// The capacities from which the annealing sets out next.
    start: AssetVec<f64>,
}

/// How long a turn is.
#[derive(Clone, Copy, PartialEq)]
struct Effort {
    /// Of the annealing.
    steps: f64,
    /// The search's nodes, times the terms of its rows.
    work: f64,
}

/// How one search over the counts ended.
enum Turn {
    OutOfNodes,
    /// Some counts failed, and new rows rule them out.
    Learnt,
    /// Some counts failed, but by too little for HiGHS to tell.
    NearMiss,
    Exhausted,
}

/// A row, and how far it cuts into the space of counts.
struct Violated {
    row: Constraint,
    depth: f64,
}

impl Violated {
    fn new(row: Constraint, values: &[f64]) -> Self {
        let norm = row.terms.iter().map(|(_, factor)| factor * factor).sum::<f64>().sqrt();
        Self { depth: -row.room(values) / norm.max(LEAST_NORM), row }
    }
}

/// `near` is the best plan without whole modules.
pub fn solve(separator: &mut Separator<'_, '_>, near: &AssetSlice<f64>) -> Result<(), Halt> {
    let Market { instance, catalogues } = separator.market;
    let dearest = largest_ordinary(catalogues.iter().flat_map(|it| &it.sizes).map(|size| size.price));
    let money = if PLAIN_PRICES.contains(&dearest) { 1.0 } else { scale_of(dearest / 1024.0) };
    let volume = Units::suiting(instance).volume;
    let mut program = Program::default();
    let layout = Layout::new(instance, catalogues, Units { volume, price: money / volume }, &mut program);
    layout.limit_poor_sizes(&mut program);
    let flow_cost = instance.pays_for_flow().then(|| program.variable(1.0, f64::INFINITY));
    let seed = instance.network.scenario.settings.seed.map_or(0, |seed| seed as u64);
    let annealing = Annealing::new(catalogues, near, seed);
    Search {
        separator,
        layout,
        program,
        flow_cost,
        flow_cost_cuts_seen: 0,
        completed: Vec::new(),
        money,
        tolerance: USUAL_TOLERANCE,
        start: near.to_vec(),
    }
    .run(annealing)
}

impl Search<'_, '_, '_> {
    fn run(&mut self, mut annealing: Annealing) -> Result<(), Halt> {
        let is_small = Size::of(self.separator.market.instance) == Size::Small;
        self.anneal(&mut annealing, if is_small { OPENING_STEPS } else { SHORT_OPENING_STEPS })?;
        self.tighten_root(None)?;
        let mut effort = FIRST_EFFORT;
        while !self.separator.best.monitor.is_closed() {
            self.separator.best.monitor.next_round();
            self.anneal(&mut annealing, effort.steps as usize)?;
            self.separator.best.show();
            match self.take_turn(effort.work)? {
                Turn::OutOfNodes if effort == FIRST_EFFORT => {
                    effort = SECOND_EFFORT;
                    let Separator { market, best, .. } = &self.separator;
                    self.tighten_root(Some(&CutSets::new(market.instance, MORE_CUT_SETS, best.stop())))?;
                }
                Turn::OutOfNodes => {
                    effort = Effort { steps: EFFORT_GROWTH * effort.steps, work: EFFORT_GROWTH * effort.work };
                }
                Turn::Learnt => {}
                Turn::NearMiss if self.tolerance > FINEST_TOLERANCE => self.tolerance = FINEST_TOLERANCE,
                Turn::NearMiss | Turn::Exhausted => {
                    self.separator.best.monitor.stalled();
                    break;
                }
            }
        }
        Ok(())
    }

    /// The annealing knows what is divisible only by rungs, so a plan that it finds is then completed.
    fn anneal(&mut self, annealing: &mut Annealing, steps: usize) -> Result<(), Halt> {
        let market = self.separator.market;
        if !market.has_modules() {
            return Ok(());
        }
        let before = self.separator.best.cost();
        annealing.run(&self.start, steps, self.separator)?;
        if market.has_divisibles() && self.separator.best.cost() < before && !self.separator.best.is_over() {
            self.separator.complete_the_best()?;
        }
        Ok(())
    }

    /// The rows of the cuts on the flow cost that have come since the last call.
    fn new_flow_cost_rows(&mut self) -> Vec<Constraint> {
        let cuts = &self.separator.flow_cost_cuts;
        let new = &cuts[std::mem::replace(&mut self.flow_cost_cuts_seen, cuts.len())..];
        let row = |cut: &Cut| {
            let terms = cut.terms.iter().flat_map(|&(asset, worth)| self.layout.terms(asset, worth / self.money));
            Constraint::at_least(cut.least / self.money, terms.chain(self.flow_cost.map(|cost| (cost, 1.0))).collect())
        };
        new.iter().map(row).collect()
    }

    /// The variables of a choice, with the least flow cost that is known for it.
    fn values_of(&self, mixes: &AssetSlice<Mix>) -> Vec<f64> {
        let added: AssetVec<f64> = mixes.iter().map(|mix| mix.capacity).collect();
        let mut values = self.layout.values(mixes);
        values.extend(self.flow_cost.map(|_| self.separator.least_flow_cost(&added) / self.money));
        values
    }

    /// Adds rounded cuts to the relaxation while they raise it: from the separator's cut sets, or from those given.
    fn tighten_root(&mut self, more: Option<&CutSets<'_>>) -> Result<(), Halt> {
        let variables = Program { variables: self.program.variables.clone(), ..Program::default() };
        let options = restricted::Options { cost_ceiling: true, ..Default::default() };
        let mut root: RestrictedLp = RestrictedLp::of_program(variables, options);
        let mut history = Vec::new();
        for round in 0..MOST_ROOT_ROUNDS {
            let monitor = &mut *self.separator.best.monitor;
            // The search can do without the cuts that are still to come.
            if let Err(halt) = root.solve(&monitor.stop).map_err(Halt::from).and_then(require_optimal) {
                monitor.note_error(&halt);
                break;
            }
            root.drop_idle_cuts(PATIENCE)?;
            let value = root.objective();
            monitor.raise_bound(value * self.money * (1.0 - ROOT_ROUNDING));
            history.push(value);
            self.start = self.layout.added(root.values());
            let rows = self.violated_rows(root.values(), round > 0, more)?;
            let has_tailed_off = round >= 8 && value < history[round - 4] * (1.0 + TAILING_OFF);
            if rows.is_empty() || has_tailed_off || self.separator.best.is_over() {
                break;
            }
            for row in rows {
                root.add_cut((), row);
            }
        }
        let is_known =
            |row: &Constraint| self.program.rows.iter().any(|it| it.lower == row.lower && it.terms == row.terms);
        let new: Vec<_> = root.program().rows.into_iter().filter(|row| !is_known(row)).collect();
        self.program.rows.extend(new);
        Ok(())
    }

    /// The deepest rows that these counts violate: limits, and roundings of the known cuts and, if asked, of new ones.
    fn violated_rows(
        &mut self,
        values: &[f64],
        seeks_cuts: bool,
        more: Option<&CutSets<'_>>,
    ) -> Result<Vec<Constraint>, Halt> {
        let mut near_cut_sets = Vec::new();
        if seeks_cuts {
            let added = self.layout.added(values);
            let cuts = self.separator.separate(&added)?;
            self.separator.cuts.extend(cuts);
            near_cut_sets = more.unwrap_or(&self.separator.cut_sets).violated(&added, -NEAR_CUT_SET, STATES_A_CUT_SET);
        }
        let on_flow_cost = self.new_flow_cost_rows();
        self.program.rows.extend(on_flow_cost);
        let Separator { cuts, best, .. } = &self.separator;
        let (layout, stop) = (&self.layout, best.stop());
        let deepest_rounding = |cut: &Cut| {
            let rows = layout.implied(cut, values).into_iter().map(|row| Violated::new(row, values));
            rows.max_by(|a, b| a.depth.total_cmp(&b.depth))
        };
        let cuts = cuts.par_iter().chain(&near_cut_sets).filter(|cut| cut.least > 0.0 && !stop.is_due());
        let roundings = cuts.filter_map(deepest_rounding);
        let limits = self.program.rows.par_iter().map(|row| Violated::new(row.clone(), values));
        let mut rows: Vec<_> = limits.chain(roundings).filter(|row| row.depth > LEAST_DEPTH).collect();
        rows.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        rows.dedup_by(|a, b| a.row.terms == b.row.terms && a.row.lower == b.row.lower);
        Ok(rows.into_iter().take(MOST_ROWS_A_ROUND).map(|violated| violated.row).collect())
    }

    /// One search of at most so much work.
    fn take_turn(&mut self, work: f64) -> Result<Turn, Halt> {
        let on_flow_cost = self.new_flow_cost_rows();
        self.program.rows.extend(on_flow_cost);
        let market = self.separator.market;
        let start = self.separator.best.best().map(|best| self.values_of(&best.mixes));
        let terms: usize = self.program.rows.iter().map(|row| row.terms.len()).sum();
        let nodes = (work / terms.max(1) as f64).ceil() as i32;
        let best = &mut self.separator.best;
        best.go_on()?;
        let share_of_gap = if market.has_divisibles() { MASTERS_SHARE_OF_GAP } else { 1.0 };
        let options = Options {
            money: self.money,
            most_nodes: Some(nodes),
            integer_tolerance: Some(self.tolerance),
            // The presolver can cut the optimum off where a row is within its tolerance of integer counts. It can also
            // end a search from a suggested plan without giving a bound.
            presolve: false,
            heuristics: !market.has_modules(),
            start,
            ..Options::new(&market.instance.network.scenario.settings, share_of_gap * best.monitor.target_gap)
        };
        let mut solutions = Vec::new();
        let ending = mip::solve(&self.program, options, &best.stop().clone(), |news| match news {
            SearchNews::Bound(bound) => best.raise_bound(bound),
            SearchNews::Solution(values) => solutions.push(values),
        })?;
        let known = self.separator.cuts.len();
        let mut has_learnt = false;
        let tried = if market.has_divisibles() { COMPLETIONS_A_TURN } else { solutions.len() };
        for values in solutions.iter().rev().take(tried) {
            has_learnt |= self.learn_from(values)?;
        }
        if let Some(values) = solutions.last() {
            self.start = self.layout.added(values);
        }
        Ok(match ending {
            Ending::NodeLimit => Turn::OutOfNodes,
            _ if has_learnt => Turn::Learnt,
            _ if self.separator.cuts.len() > known => Turn::NearMiss,
            _ => Turn::Exhausted,
        })
    }

    /// Separates counts that satisfy the program, and gives it the rows that they break if they fail.
    /// True if they break one by so much that HiGHS cannot return them again.
    fn learn_from(&mut self, values: &[f64]) -> Result<bool, Halt> {
        let market = self.separator.market;
        let mixes = self.layout.mixes(values);
        let known = self.separator.cuts.len();
        let flow_cost = self.flow_cost.map_or(0.0, |cost| values[cost] * self.money);
        if mixes.iter().map(|mix| mix.cost).sum::<f64>() + flow_cost >= self.separator.best.cost() {
            return Ok(false);
        }
        let widest = self.layout.widest_mixes(market.instance, values);
        let is_completed = market.has_divisibles() && !self.completed.contains(&widest);
        if is_completed {
            self.separator.complete(&widest, &self.layout.added(values))?;
            self.completed.push(widest);
        } else {
            self.separator.accepts(&mixes)?;
        }
        let integers = self.layout.values(&mixes);
        let first_new = self.program.rows.len();
        for cut in self.separator.cuts[known..].iter().filter(|cut| cut.least > 0.0) {
            let implied = self.layout.implied(cut, &integers);
            self.program.rows.extend(implied.into_iter().filter(|row| row.room(&integers) < 0.0));
            // Together they hold the choice to its cost, whatever amounts the master tries next.
            self.program.rows.extend(is_completed.then(|| self.layout.row(cut)));
        }
        let on_flow_cost = self.new_flow_cost_rows();
        self.program.rows.extend(on_flow_cost);
        Ok(self.program.rows[first_new..].iter().any(|row| row.room(values) < -2.0 * self.tolerance))
    }
}
