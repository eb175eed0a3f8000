//! Proves a bound on modular plans: rounded cuts first, then searches over the counts that learn from their mistakes.

use super::annealing::Annealing;
use super::judge::Judge;
use super::layout::Layout;
use crate::models::Halt;
use crate::models::general::{go_on, load_search};
use crate::models::monitor::Monitor;
use crate::models::sizing::Cut;
use crate::models::sizing::direct::Units;
use crate::optim::{
    Constraint, CutProgram, Outcome, Program, SearchNews, Setting, Stop, Variable, largest_ordinary, scale_of,
};

const MOST_ROOT_ROUNDS: usize = 60;
const MOST_ROWS_A_ROUND: usize = 150;
/// The first turn of the annealing and of the search. Each later turn is three times as long.
const FIRST_STEPS: f64 = 20_000.0;
const FIRST_NODES: f64 = 200.0;
/// How far HiGHS may let counts break a row: as is usual, and then for traffic a hair above whole modules.
const TOLERANCES: [f64; 2] = [1e-6, 1e-10];

pub struct Search<'a, 'b> {
    judge: &'b mut Judge<'a>,
    layout: Layout<'a>,
    /// The counts with their limits, and the cuts that earn their place.
    program: Program,
    money: f64,
    tolerance: f64,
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

/// How far the row cuts into the space of counts.
fn depth(row: &Constraint, values: &[f64]) -> f64 {
    -row.room(values) / row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(1e-9)
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(judge: &'b mut Judge<'a>) -> Self {
        let dearest = largest_ordinary(judge.offers.iter().flat_map(|offer| &offer.sizes).map(|size| size.price));
        let volume = Units::suiting(judge.problem).volume;
        // Prices stay as they are where they can: the search prunes better if it sees that they are whole numbers.
        let money = if (1.0..1e7).contains(&dearest) { 1.0 } else { scale_of(dearest / 1024.0) };
        let mut program = Program::default();
        let layout = Layout::new(judge.problem, judge.offers, Units { volume, price: money / volume }, &mut program);
        Self { judge, layout, program, money, tolerance: TOLERANCES[0] }
    }

    /// `near` is the best plan without whole modules.
    pub fn run(&mut self, near: &[f64], monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        let seed = self.judge.problem.network.scenario.settings.seed.map_or(0, |seed| seed as u64);
        let mut annealing = Annealing::new(self.judge, near, seed);
        annealing.run(near, 1000, self.judge, monitor)?;
        let mut start = self.tighten_root(monitor)?.map_or_else(|| near.to_vec(), |values| self.layout.added(&values));
        let mut effort = 1.0_f64;
        while !monitor.is_closed() {
            monitor.next_round();
            annealing.run(&start, (effort * FIRST_STEPS) as usize, self.judge, monitor)?;
            if let Some(best) = &self.judge.best {
                monitor.catch_up(|| best.findings(self.judge.problem));
            }
            let (turn, last) = self.search((effort * FIRST_NODES).min(2e9) as i32, monitor)?;
            match turn {
                Turn::OutOfNodes => effort *= 3.0,
                Turn::Learnt => {}
                Turn::NearMiss if self.tolerance > TOLERANCES[1] => self.tolerance = TOLERANCES[1],
                Turn::NearMiss | Turn::Exhausted => break,
            }
            start = last.unwrap_or(start);
        }
        Ok(())
    }

    /// Adds rounded cuts to the relaxation while they raise it, and returns its last solution.
    fn tighten_root(&mut self, monitor: &mut Monitor<'_>) -> Result<Option<Vec<f64>>, Halt> {
        let relaxed = self.program.variables.iter().map(|variable| Variable { whole: false, ..*variable });
        let mut relaxation = CutProgram::new(relaxed.collect());
        let (mut last, mut history) = (None, Vec::new());
        for round in 0..MOST_ROOT_ROUNDS {
            let Ok(Some(values)) = relaxation.solve(&monitor.stop) else { break };
            let value: f64 =
                self.program.variables.iter().zip(&values).map(|(variable, value)| variable.cost * value).sum();
            monitor.raise_bound(value * self.money * (1.0 - 1e-9));
            history.push(value);
            let rows = self.violated_rows(&values, round > 0, monitor)?;
            last = Some(values);
            if rows.is_empty() || history.len() > 8 && value < history[history.len() - 5] * (1.0 + 1e-4) {
                break;
            }
            rows.into_iter().for_each(|row| relaxation.add(row, ()));
        }
        self.program.rows.extend(relaxation.into_cuts());
        Ok(last)
    }

    /// The deepest rows that these counts violate: limits, and roundings of known cuts, cut sets and fresh tests.
    fn violated_rows(&mut self, values: &[f64], test: bool, monitor: &Monitor<'_>) -> Result<Vec<Constraint>, Halt> {
        let added = self.layout.added(values);
        if test {
            let cuts = self.judge.tester.test(&added, |_| true, &monitor.stop)?;
            self.judge.cuts.extend(cuts);
        }
        let cut_sets = if test { self.judge.cut_sets.violated(&added, -0.3, 3) } else { Vec::new() };
        let deepest = |cut: &Cut| {
            let rows = self.layout.implied(cut, values).into_iter().map(|row| (depth(&row, values), row));
            rows.max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let limits = self.program.rows.iter().map(|row| (depth(row, values), row.clone()));
        let cuts = self.judge.cuts.iter().chain(&cut_sets).take_while(|_| !monitor.stop.is_due());
        let cuts = cuts.filter(|cut| cut.least > 0.0).filter_map(deepest);
        let mut rows: Vec<_> = limits.chain(cuts).filter(|row| row.0 > 1e-5).collect();
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        rows.dedup_by(|a, b| a.1.terms == b.1.terms && a.1.lower == b.1.lower);
        Ok(rows.into_iter().take(MOST_ROWS_A_ROUND).map(|row| row.1).collect())
    }

    /// One search of at most so many nodes. Returns with it the capacities of its best counts.
    fn search(&mut self, nodes: i32, monitor: &mut Monitor<'_>) -> Result<(Turn, Option<Vec<f64>>), Halt> {
        go_on(&monitor.stop)?;
        let settings = &self.judge.problem.network.scenario.settings;
        let mut highs = load_search(&self.program, 0.9 * monitor.target_gap, settings, &monitor.stop)?;
        highs.set(c"mip_max_nodes", Setting::Whole(nodes));
        highs.set(c"mip_feasibility_tolerance", Setting::Number(self.tolerance));
        // The presolver can cut the optimum off where a row is within its tolerance of whole counts. It can also
        // end a search from a suggested plan without giving a bound.
        highs.set(c"presolve", Setting::Word(c"off"));
        if let Some(best) = &self.judge.best {
            highs.suggest(self.layout.values(&best.mixes));
        }
        let (stop, mut found): (Stop, Vec<Vec<f64>>) = (monitor.stop.clone(), Vec::new());
        let (outcome, _) = highs.solve_apart(&stop, &mut |news| match news {
            SearchNews::Bound(bound) => _ = monitor.raise_bound(bound * self.money),
            SearchNews::Solution(values) => found.push(values),
        })?;
        let (known, mut has_learnt) = (self.judge.cuts.len(), false);
        for values in found.iter().rev() {
            has_learnt |= self.learn_from(values, monitor)?;
        }
        let turn = match outcome {
            _ if stop.is_due() => return Err(Halt::Stopped),
            Outcome::Interrupted => Turn::OutOfNodes,
            _ if has_learnt => Turn::Learnt,
            _ if self.judge.cuts.len() > known => Turn::NearMiss,
            _ => Turn::Exhausted,
        };
        Ok((turn, found.last().map(|values| self.layout.added(values))))
    }

    /// Judges counts that satisfy the program, and gives it the rows that they break if they fail.
    /// True if they break one by so much that HiGHS cannot return them again.
    fn learn_from(&mut self, values: &[f64], monitor: &mut Monitor<'_>) -> Result<bool, Halt> {
        let (mixes, known) = (self.layout.mixes(values), self.judge.cuts.len());
        let is_cheaper = mixes.iter().map(|mix| mix.cost).sum::<f64>() < self.judge.best_cost();
        if !is_cheaper || self.judge.judge(&mixes, monitor)? {
            return Ok(false);
        }
        let (whole, first_new) = (self.layout.values(&mixes), self.program.rows.len());
        let rows = self.judge.cuts[known..].iter().flat_map(|cut| self.layout.implied(cut, &whole));
        self.program.rows.extend(rows.filter(|row| row.room(&whole) < 0.0));
        Ok(self.program.rows[first_new..].iter().any(|row| row.room(values) < -2.0 * self.tolerance))
    }
}
