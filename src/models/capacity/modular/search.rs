//! Proves a bound on modular plans: mixed-integer rounding at the root, and then an integer master over the counts.
//!
//! HiGHS takes no lazy constraints, so the master is searched in turns: each of its solutions goes to the subproblems,
//! and their cuts join it for the next turn. The tree is HiGHS's own, with its cuts and heuristics for general integers.

use super::annealing::Annealing;
use super::layout::Layout;
use super::separator::Separator;
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::models::mip::{self, Ending, Options};
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::Cut;
use crate::models::sizing::direct::Units;
use crate::optim::restricted::{self, RestrictedLp};
use crate::optim::{Constraint, Program, SearchNews, largest_ordinary, scale_of};
use std::ops::Range;

const MOST_ROOT_ROUNDS: usize = 60;
const MOST_ROWS_A_ROUND: usize = 150;
/// Solves that a cut may sit out at the root before it is dropped.
const PATIENCE: u32 = 6;
/// The annealing before the root, which gives it cuts to round.
const OPENING_STEPS: usize = 1000;
/// The first turn of the annealing and of the search. Each later turn is three times as long.
const FIRST_STEPS: f64 = 20_000.0;
const FIRST_NODES: f64 = 200.0;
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

struct Search<'a, 'b, 'm> {
    separator: &'b mut Separator<'a, 'm>,
    layout: Layout<'a>,
    /// The counts with their limits, and the cuts that earn their place.
    program: Program,
    money: f64,
    tolerance: f64,
    /// The capacities from which the annealing sets out next.
    start: AssetVec<f64>,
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
    let Separator { instance, catalogues, .. } = *separator;
    let dearest = largest_ordinary(catalogues.iter().flat_map(|it| &it.sizes).map(|size| size.price));
    let money = if PLAIN_PRICES.contains(&dearest) { 1.0 } else { scale_of(dearest / 1024.0) };
    let volume = Units::suiting(instance).volume;
    let mut program = Program::default();
    let layout = Layout::new(instance, catalogues, Units { volume, price: money / volume }, &mut program);
    let seed = instance.network.scenario.settings.seed.map_or(0, |seed| seed as u64);
    let annealing = Annealing::new(catalogues, near, seed);
    Search { separator, layout, program, money, tolerance: USUAL_TOLERANCE, start: near.to_vec() }.run(annealing)
}

impl Search<'_, '_, '_> {
    fn run(&mut self, mut annealing: Annealing) -> Result<(), Halt> {
        annealing.run(&self.start, OPENING_STEPS, self.separator)?;
        self.tighten_root()?;
        let mut effort = 1.0_f64;
        while !self.separator.best.monitor.is_closed() {
            self.separator.best.monitor.next_round();
            annealing.run(&self.start, (effort * FIRST_STEPS) as usize, self.separator)?;
            self.separator.best.show();
            match self.take_turn((effort * FIRST_NODES) as i32)? {
                Turn::OutOfNodes => effort *= 3.0,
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

    /// Adds rounded cuts to the relaxation while they raise it.
    fn tighten_root(&mut self) -> Result<(), Halt> {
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
            let rows = self.violated_rows(root.values(), round > 0)?;
            let has_tailed_off = round >= 8 && value < history[round - 4] * (1.0 + TAILING_OFF);
            if rows.is_empty() || has_tailed_off {
                break;
            }
            for row in rows {
                root.add_cut((), row);
            }
        }
        self.program.rows.extend(root.program().rows);
        Ok(())
    }

    /// The deepest rows that these counts violate: limits, and roundings of the known cuts and, if asked, of new ones.
    fn violated_rows(&mut self, values: &[f64], seeks_cuts: bool) -> Result<Vec<Constraint>, Halt> {
        let Separator { subproblems, cut_sets, cuts, best, .. } = self.separator;
        let mut near_cut_sets = Vec::new();
        if seeks_cuts {
            let added = self.layout.added(values);
            cuts.extend(subproblems.separate(&added, |_| true, best.stop())?);
            // One that holds with room to spare may be violated once it is rounded.
            near_cut_sets = cut_sets.violated(&added, -0.3, 3);
        }
        let deepest_rounding = |cut: &Cut| {
            let rows = self.layout.implied(cut, values).into_iter().map(|row| Violated::new(row, values));
            rows.max_by(|a, b| a.depth.total_cmp(&b.depth))
        };
        let limits = self.program.rows.iter().map(|row| Violated::new(row.clone(), values));
        let cuts = cuts.iter().chain(&near_cut_sets).take_while(|_| !best.stop().is_due());
        let roundings = cuts.filter(|cut| cut.least > 0.0).filter_map(deepest_rounding);
        let mut rows: Vec<_> = limits.chain(roundings).filter(|row| row.depth > LEAST_DEPTH).collect();
        rows.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        rows.dedup_by(|a, b| a.row.terms == b.row.terms && a.row.lower == b.row.lower);
        Ok(rows.into_iter().take(MOST_ROWS_A_ROUND).map(|violated| violated.row).collect())
    }

    /// One search of at most so many nodes.
    fn take_turn(&mut self, nodes: i32) -> Result<Turn, Halt> {
        let best = &mut self.separator.best;
        best.go_on()?;
        let options = Options {
            money: self.money,
            most_nodes: Some(nodes),
            integer_tolerance: Some(self.tolerance),
            // The presolver can cut the optimum off where a row is within its tolerance of integer counts. It can also
            // end a search from a suggested plan without giving a bound.
            presolve: false,
            start: best.best().map(|best| self.layout.values(&best.mixes)),
            ..Options::new(&self.separator.instance.network.scenario.settings, best.monitor.target_gap)
        };
        let mut solutions = Vec::new();
        let ending = mip::solve(&self.program, options, &best.stop().clone(), |news| match news {
            SearchNews::Bound(bound) => _ = best.monitor.raise_bound(bound),
            SearchNews::Solution(values) => solutions.push(values),
        })?;
        let known = self.separator.cuts.len();
        let mut has_learnt = false;
        for values in solutions.iter().rev() {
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
        let mixes = self.layout.mixes(values);
        let known = self.separator.cuts.len();
        let is_cheaper = mixes.iter().map(|mix| mix.cost).sum::<f64>() < self.separator.best.cost();
        if !is_cheaper || self.separator.accepts(&mixes)? {
            return Ok(false);
        }
        let integers = self.layout.values(&mixes);
        let first_new = self.program.rows.len();
        let rows = self.separator.cuts[known..].iter().flat_map(|cut| self.layout.implied(cut, &integers));
        self.program.rows.extend(rows.filter(|row| row.room(&integers) < 0.0));
        Ok(self.program.rows[first_new..].iter().any(|row| row.room(values) < -2.0 * self.tolerance))
    }
}
