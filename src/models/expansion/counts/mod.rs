//! The search over whole modules and links to set up, in all periods. Each period's stock has the counts of a capacity
//! plan, so the same roundings hold for it. The annealing sees each period's purchase of each asset as a link.

mod examiner;

use super::books::Books;
use super::buying::{Best, Levels, Programme, levels_of};
use super::decomposition::{self, Aim};
use super::horizon::Market;
use super::prices::Proof;
use crate::models::Halt;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::capacity::modular::CUT_SETS;
use crate::models::capacity::modular::annealing::{Annealing, opening_steps};
use crate::models::capacity::modular::completion::SHARE_OF_GAP;
use crate::models::capacity::modular::search::{self, Choices, MORE_CUT_SETS, Master, Verdict, Violated};
use crate::models::capacity::trials::{Start, Trials};
use crate::models::sizing::Cut;
use crate::optim::{Constraint, Program};
use examiner::{Separator, purchases_of};
use rayon::prelude::*;

/// A completion starts from the known cuts that come nearest to binding, so many for each asset and period.
const KNOWN_CUTS_AN_ASSET: usize = 3;

struct Counts<'a, 'r, 'b, 'm> {
    separator: Separator<'a, 'r, 'b, 'm>,
    books: Books<'a>,
    annealing: Annealing,
    /// In place of the separator's own, for a time.
    more_cut_sets: Option<Vec<CutSets<'a>>>,
    /// The choices that have been completed, as their widest stocks.
    completed: Vec<Levels>,
    /// The stocks from which the annealing sets out next.
    start: Levels,
}

/// Starts from the trials' latest flows, with each period's feasibility cuts and its cuts on the flow cost.
pub fn search<'a>(
    market: Market<'a>,
    trials: Vec<Trials<'a>>,
    [cuts, flow_cost_cuts]: [Vec<Vec<Cut>>; 2],
    best: &mut Best<'_, '_>,
) -> Result<Verdict, Halt> {
    let mut program = Program::default();
    let books = Books::new(market, Books::units(market), &mut program);
    let needs = decomposition::latest(market, &trials).needs;
    let start = market.relaxed().cheapest(&needs).map_or(needs, |(stocks, _)| levels_of(&stocks));
    let settings = market.settings();
    let cut_sets = cut_sets(market, CUT_SETS, best);
    let mut separator = Separator::new(market, trials, cut_sets, best);
    separator.keep(cuts, flow_cost_cuts);
    let seed = settings.seed.map_or(0, |seed| seed as u64);
    let annealing = Annealing::new(&separator.catalogues(), &purchases_of(&start), seed);
    let master = Master {
        program,
        money: books.money,
        settings,
        periods: market.years.len(),
        has_divisibles: market.has_divisibles(),
        // The annealing is blind to set-up costs and to budgets.
        seeks_solutions: market.calendar.has_budgets() || market.catalogues.iter().any(|it| it.set_up > 0.0),
        may_be_infeasible: market.calendar.has_budgets(),
    };
    let mut counts = Counts { separator, books, annealing, more_cut_sets: None, completed: Vec::new(), start };
    counts.improve(opening_steps(market.size()))?;
    search::solve(master, &mut counts)
}

fn cut_sets<'a>(market: Market<'a>, count: usize, best: &Best<'_, '_>) -> Vec<CutSets<'a>> {
    market.years.iter().map(|year| CutSets::new(year, count, best.stop())).collect()
}

impl Counts<'_, '_, '_, '_> {
    /// Finds the best amounts of what is divisible for a choice, and keeps the cuts that prove them so.
    fn complete(&mut self, values: &[f64], widest: &Levels) -> Result<(), Halt> {
        if !self.separator.survives(widest, None)? {
            return Ok(());
        }
        let Separator { market, trials, cuts, best, .. } = &mut self.separator;
        let near = cuts.iter().zip(self.books.levels(values));
        let known = near.map(|(cuts, near)| Cut::deepest(cuts.clone(), &near, KNOWN_CUTS_AN_ASSET * near.len()));
        let aim = Aim { choice: Some(values), gap: SHARE_OF_GAP * best.monitor.target_gap, start: Start::Resumed };
        let outcome = decomposition::solve(*market, aim, trials, known.collect(), best)?;
        self.separator.keep(outcome.cuts, outcome.flow_cost_cuts);
        Ok(())
    }
}

impl<'b, 'm> Choices<'b, 'm> for Counts<'_, '_, 'b, 'm> {
    type Plan = Programme;
    type Proof = Proof;

    fn best(&mut self) -> &mut Best<'b, 'm> {
        self.separator.best
    }

    fn best_values(&self) -> Option<Vec<f64>> {
        let Programme { stocks, service } = self.separator.best.best()?;
        Some(self.books.values(stocks, &service.flow_costs))
    }

    /// A step takes longer the more periods there are, so it makes fewer.
    fn improve(&mut self, steps: usize) -> Result<(), Halt> {
        let market = self.separator.market;
        if !market.has_modules() {
            return Ok(());
        }
        let steps = steps.div_ceil(market.years.len());
        self.annealing.run(&purchases_of(&self.start), steps, &mut self.separator)
    }

    fn follow(&mut self, values: &[f64]) {
        self.start = self.books.levels(values);
    }

    fn new_flow_cost_rows(&mut self) -> Vec<Constraint> {
        let new = std::mem::take(&mut self.separator.new_flow_cost_cuts);
        new.iter().filter_map(|(period, cut)| self.books.flow_cost_row(*period, cut)).collect()
    }

    fn look_further(&mut self, is_on: bool) {
        self.more_cut_sets = is_on.then(|| cut_sets(self.separator.market, MORE_CUT_SETS, self.separator.best));
    }

    fn roundings(&mut self, values: &[f64], seeks_cuts: bool) -> Result<Vec<Violated>, Halt> {
        let levels = self.books.levels(values);
        if seeks_cuts {
            let cuts = self.separator.separate(&levels)?;
            self.separator.keep(cuts, Vec::new());
        }
        let Separator { cuts, cut_sets, best, .. } = &self.separator;
        let (cut_sets, pages, stop) = (self.more_cut_sets.as_ref().unwrap_or(cut_sets), &self.books.pages, best.stop());
        let of_period = |period: usize| {
            let near = if seeks_cuts { cut_sets[period].near(&levels[period]) } else { Vec::new() };
            pages[period].layout.deepest_roundings([&cuts[period], &near], values, stop)
        };
        Ok((0..levels.len()).into_par_iter().flat_map_iter(of_period).collect())
    }

    fn cut_count(&self) -> usize {
        self.separator.cuts.iter().map(Vec::len).sum()
    }

    fn learn_from(&mut self, values: &[f64]) -> Result<Vec<Constraint>, Halt> {
        let market = self.separator.market;
        let stocks = self.books.stocks(values);
        if market.cost(&stocks, &self.books.flow_costs(values)) >= self.separator.best.cost() {
            return Ok(Vec::new());
        }
        let known = Vec::from_iter(self.separator.cuts.iter().map(Vec::len));
        let integers = self.books.values(&stocks, &[]);
        let widest = self.books.widest(values);
        let is_completed = market.has_divisibles() && !self.completed.contains(&widest);
        if is_completed {
            self.complete(values, &widest)?;
            self.completed.push(widest);
        } else {
            self.separator.survives(&levels_of(&stocks), Some(stocks))?;
        }
        let mut rows = Vec::new();
        for ((page, cuts), known) in self.books.pages.iter().zip(&self.separator.cuts).zip(known) {
            rows.extend(cuts[known..].iter().flat_map(|cut| page.layout.lessons(cut, &integers, is_completed)));
        }
        Ok(rows)
    }
}
