//! Proves a bound on modular plans: mixed-integer rounding at the root, and then an integer master over the counts.
//!
//! HiGHS takes no lazy constraints, so the master is searched in turns: each of its solutions goes to the subproblems,
//! and their cuts join it for the next turn. The tree is HiGHS's own, with its cuts and heuristics for general integers.

use super::completion;
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::models::incumbent::Incumbent;
use crate::models::mip::{self, Ending, Options};
use crate::optim::restricted::{self, RestrictedLp};
use crate::optim::{Constraint, Outcome, Program, SearchNews, largest_ordinary, scale_of};
use crate::scenario::Settings;
use rayon::prelude::*;
use std::ops::Range;

const MOST_ROOT_ROUNDS: usize = 60;
const MOST_ROWS_A_ROUND: usize = 150;
/// Solves that a cut may sit out at the root before it is dropped.
const PATIENCE: u32 = 6;
/// The first turn settles a small network.
const FIRST_EFFORT: Effort = Effort { steps: 20_000.0, work: 5e5 };
/// The second is long, since each search starts its tree afresh,
const SECOND_EFFORT: Effort = Effort { steps: 200_000.0, work: 2e8 };
/// and each later one so many times as long as the last.
const EFFORT_GROWTH: f64 = 3.0;
/// Before the second, the root is tightened again with so many cut sets.
pub const MORE_CUT_SETS: usize = 20_000;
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

/// A model's side of the search. Values are those of the master's variables.
pub trait Choices<'a, 'm> {
    type Plan;
    type Proof;

    fn best(&mut self) -> &mut Incumbent<'a, 'm, Self::Plan, Self::Proof>;

    fn best_values(&self) -> Option<Vec<f64>>;

    /// Looks for a better plan by its own means, for about so many steps.
    fn improve(&mut self, steps: usize) -> Result<(), Halt>;

    /// Takes the master's latest solution as the place to look next.
    fn follow(&mut self, values: &[f64]);

    /// The rows of the cuts on flow costs that have come since the last call.
    fn new_flow_cost_rows(&mut self) -> Vec<Constraint>;

    /// Starts or ends a time in which it rounds many more cut sets.
    fn look_further(&mut self, is_on: bool);

    /// The deepest rounding of each known cut and, if asked, of new ones.
    fn roundings(&mut self, values: &[f64], seeks_cuts: bool) -> Result<Vec<Violated>, Halt>;

    /// It only ever grows.
    fn cut_count(&self) -> usize;

    /// Tries a solution of the master, keeps the plan if it survives, and returns the rows that it breaks if not.
    fn learn_from(&mut self, values: &[f64]) -> Result<Vec<Constraint>, Halt>;
}

/// The integer master.
pub struct Master<'a> {
    /// The counts with their limits, and the cuts that earn their place.
    pub program: Program,
    /// What one in its objective is worth.
    pub money: f64,
    pub settings: &'a Settings,
    /// Each brings its own share of the rows.
    pub periods: usize,
    pub has_divisibles: bool,
    /// Whether HiGHS should spend time on looking for solutions.
    pub seeks_solutions: bool,
    /// Whether its own rows may rule out every choice, as budgets can.
    pub may_be_infeasible: bool,
}

/// Whether the search has shown that no choice will do.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Open,
    NoChoice,
}

struct Search<'a, C> {
    master: Master<'a>,
    choices: &'a mut C,
    tolerance: f64,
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
    Infeasible,
}

/// A row, and how far it cuts into the space of counts.
pub struct Violated {
    row: Constraint,
    pub depth: f64,
}

impl Violated {
    pub fn new(row: Constraint, values: &[f64]) -> Self {
        let norm = row.terms.iter().map(|(_, factor)| factor * factor).sum::<f64>().sqrt();
        Self { depth: -row.room(values) / norm.max(LEAST_NORM), row }
    }
}

/// The unit of money for a master with these prices.
pub fn money_for(prices: impl Iterator<Item = f64>) -> f64 {
    let dearest = largest_ordinary(prices);
    if PLAIN_PRICES.contains(&dearest) { 1.0 } else { scale_of(dearest / 1024.0) }
}

pub fn solve<'a, 'm: 'a>(master: Master<'_>, choices: &mut impl Choices<'a, 'm>) -> Result<Verdict, Halt> {
    Search { master, choices, tolerance: USUAL_TOLERANCE }.run()
}

impl<'a, 'm: 'a, C: Choices<'a, 'm>> Search<'_, C> {
    fn run(&mut self) -> Result<Verdict, Halt> {
        self.tighten_root()?;
        let mut effort = FIRST_EFFORT;
        while !self.choices.best().monitor.is_closed() {
            self.choices.best().monitor.next_round();
            self.choices.improve(effort.steps as usize)?;
            self.choices.best().show();
            match self.take_turn(effort.work)? {
                Turn::OutOfNodes if effort == FIRST_EFFORT => {
                    effort = SECOND_EFFORT;
                    self.choices.look_further(true);
                    self.tighten_root()?;
                    self.choices.look_further(false);
                }
                Turn::OutOfNodes => {
                    effort = Effort { steps: EFFORT_GROWTH * effort.steps, work: EFFORT_GROWTH * effort.work };
                }
                Turn::Learnt => {}
                Turn::NearMiss if self.tolerance > FINEST_TOLERANCE => self.tolerance = FINEST_TOLERANCE,
                Turn::Infeasible => return Ok(Verdict::NoChoice),
                Turn::NearMiss | Turn::Exhausted => {
                    self.choices.best().monitor.stalled();
                    break;
                }
            }
        }
        Ok(Verdict::Open)
    }

    /// Adds rounded cuts to the relaxation while they raise it.
    fn tighten_root(&mut self) -> Result<(), Halt> {
        let Master { money, may_be_infeasible, ref program, .. } = self.master;
        let offset = program.offset;
        // Only equations start in it. The limits come when they are violated.
        let rows = program.rows.iter().filter(|row| row.lower == row.upper).cloned().collect();
        let start = Program { variables: program.variables.clone(), rows, offset };
        let options = restricted::Options { cost_ceiling: true, may_be_infeasible, ..Default::default() };
        let mut root: RestrictedLp = RestrictedLp::of_program(start, options);
        let mut history = Vec::new();
        for round in 0..MOST_ROOT_ROUNDS {
            let monitor = &mut *self.choices.best().monitor;
            let outcome = root.solve(&monitor.stop).map_err(Halt::from);
            if may_be_infeasible && matches!(outcome, Ok(Outcome::Infeasible)) {
                break;
            }
            // The search can do without the cuts that are still to come.
            if let Err(halt) = outcome.and_then(require_optimal) {
                monitor.note_error(&halt);
                break;
            }
            root.drop_idle_cuts(PATIENCE)?;
            let value = root.objective();
            monitor.raise_bound((value * (1.0 - ROOT_ROUNDING) + offset) * money);
            history.push(value);
            self.choices.follow(root.values());
            let rows = self.violated_rows(root.values(), round > 0)?;
            let has_tailed_off = round >= 8 && value < history[round - 4] * (1.0 + TAILING_OFF);
            if rows.is_empty() || has_tailed_off || self.choices.best().is_over() {
                break;
            }
            for row in rows {
                root.add_cut((), row);
            }
        }
        let known = &mut self.master.program.rows;
        let is_known = |row: &Constraint| known.iter().any(|it| it.lower == row.lower && it.terms == row.terms);
        let new: Vec<_> = root.program().rows.into_iter().filter(|row| !is_known(row)).collect();
        known.extend(new);
        Ok(())
    }

    /// The deepest rows that these counts violate: limits, and roundings of the known cuts and, if asked, of new ones.
    fn violated_rows(&mut self, values: &[f64], seeks_cuts: bool) -> Result<Vec<Constraint>, Halt> {
        let roundings = self.choices.roundings(values, seeks_cuts)?;
        self.master.program.rows.extend(self.choices.new_flow_cost_rows());
        let limits = self.master.program.rows.par_iter().map(|row| Violated::new(row.clone(), values));
        let mut rows: Vec<_> = limits.chain(roundings).filter(|row| row.depth > LEAST_DEPTH).collect();
        rows.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        rows.dedup_by(|a, b| a.row.terms == b.row.terms && a.row.lower == b.row.lower);
        Ok(rows.into_iter().take(MOST_ROWS_A_ROUND * self.master.periods).map(|violated| violated.row).collect())
    }

    /// One search of at most so much work.
    fn take_turn(&mut self, work: f64) -> Result<Turn, Halt> {
        let Master { ref mut program, money, settings, has_divisibles, seeks_solutions, may_be_infeasible, .. } =
            self.master;
        program.rows.extend(self.choices.new_flow_cost_rows());
        let start = self.choices.best_values();
        let may_be_infeasible = may_be_infeasible && start.is_none();
        let terms: usize = program.rows.iter().map(|row| row.terms.len()).sum();
        let nodes = (work / terms.max(1) as f64).ceil() as i32;
        let best = self.choices.best();
        best.go_on()?;
        let share_of_gap = if has_divisibles { MASTERS_SHARE_OF_GAP } else { 1.0 };
        let options = Options {
            money,
            most_nodes: Some(nodes),
            integer_tolerance: Some(self.tolerance),
            // The presolver can cut the optimum off where a row is within its tolerance of integer counts. It can also
            // end a search from a suggested plan without giving a bound.
            presolve: false,
            heuristics: seeks_solutions,
            start,
            ..Options::new(settings, share_of_gap * best.monitor.target_gap)
        };
        let mut solutions = Vec::new();
        let ending = mip::solve(&*program, options, &best.stop().clone(), |news| match news {
            SearchNews::Bound(bound) => best.raise_bound(bound),
            SearchNews::Solution(values) => solutions.push(values),
        })?;
        let known = self.choices.cut_count();
        let mut has_learnt = false;
        let tried = if has_divisibles { COMPLETIONS_A_TURN } else { solutions.len() };
        for values in solutions.iter().rev().take(tried) {
            let mut rows = self.choices.learn_from(values)?;
            rows.extend(self.choices.new_flow_cost_rows());
            // A row that is broken by less would let HiGHS return the same counts again.
            has_learnt |= rows.iter().any(|row| row.room(values) < -2.0 * self.tolerance);
            program.rows.extend(rows);
        }
        if let Some(values) = solutions.last() {
            self.choices.follow(values);
        }
        Ok(match ending {
            Ending::Infeasible if may_be_infeasible => Turn::Infeasible,
            Ending::NodeLimit => Turn::OutOfNodes,
            _ if has_learnt => Turn::Learnt,
            _ if self.choices.cut_count() > known => Turn::NearMiss,
            _ => Turn::Exhausted,
        })
    }
}
