//! The Benders master: the cheapest stocks that satisfy the cuts of every period so far, within the budgets.

use super::books::Books;
use super::buying::{Levels, Stocks};
use super::horizon::Market;
use super::prices::Proof;
use crate::models::Halt;
use crate::models::general::too_far_apart;
use crate::models::sizing::{Cut, Priced};
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Outcome, Program, Stop, scale_of};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 6;

#[derive(Default)]
enum Row {
    #[default]
    OfTheBooks,
    Feasibility(usize, Cut),
    FlowCost(usize, Cut),
}

pub struct Master<'a> {
    market: Market<'a>,
    books: Books<'a>,
    lp: RestrictedLp<Vec<Row>>,
    /// The volume that counts as one in a feasibility cut.
    unit: f64,
}

impl<'a> Master<'a> {
    /// A market with whole choices needs `choice`, the values of an integer master. Those of its integers are kept.
    pub fn new(market: Market<'a>, choice: Option<&[f64]>) -> Self {
        let mut program = Program::default();
        let books = Books::new(market, Books::units(market), &mut program);
        for (variable, value) in program.variables.iter_mut().zip(choice.into_iter().flatten()) {
            if variable.integer {
                (variable.lower, variable.upper) = (value.round(), value.round());
            }
        }
        let may_be_infeasible = market.calendar.has_budgets() || choice.is_some();
        let options = Options { cost_ceiling: true, may_be_infeasible, devex: true, ..Options::default() };
        let amounts = market.catalogues.iter().filter(|it| it.is_divisible).map(|it| it.sizes[0].capacity);
        Self {
            market,
            books,
            lp: RestrictedLp::of_program(program, options),
            unit: scale_of(amounts.fold(0.0, f64::max)),
        }
    }

    pub fn add_feasibility_cut(&mut self, period: usize, cut: Cut) {
        let layout = &self.books.pages[period].layout;
        let terms = cut.terms.iter().flat_map(|&(asset, worth)| layout.terms(asset, worth / self.unit));
        let row = Constraint::at_least(cut.least / self.unit, terms.collect());
        self.lp.add_cut(Row::Feasibility(period, cut), row);
    }

    pub fn add_flow_cost_cut(&mut self, period: usize, cut: Cut) {
        if let Some(row) = self.books.flow_cost_row(period, &cut) {
            self.lp.add_cut(Row::FlowCost(period, cut), row);
        }
    }

    /// Each period's feasibility cuts, and then its cuts on the flow cost.
    pub fn cuts(&self) -> [Vec<Vec<Cut>>; 2] {
        let mut cuts = [(); 2].map(|()| vec![Vec::new(); self.market.years.len()]);
        for (row, _) in self.lp.rows() {
            match row {
                Row::OfTheBooks => {}
                Row::Feasibility(period, cut) => cuts[0][*period].push(cut.clone()),
                Row::FlowCost(period, cut) => cuts[1][*period].push(cut.clone()),
            }
        }
        cuts
    }

    /// `None` if the budgets or the choice allow no stocks. `expected` is about the size of the optimum.
    pub fn solve(&mut self, expected: f64, stop: &Stop) -> Result<Option<Levels>, Halt> {
        self.lp.expect_objective((expected + self.market.calendar.allowance).max(1.0) / self.books.money);
        match self.lp.solve(stop)? {
            Outcome::Interrupted => Err(Halt::Stopped),
            Outcome::Infeasible if self.lp.options().may_be_infeasible => Ok(None),
            Outcome::Infeasible => Err(too_far_apart()),
            Outcome::Optimal => {
                self.lp.drop_idle_cuts(PATIENCE)?;
                Ok(Some(self.books.levels(self.lp.values())))
            }
        }
    }

    /// Of the last optimum, as the solver has it.
    pub fn objective(&self) -> f64 {
        self.lp.objective() * self.books.money - self.market.calendar.allowance
    }

    pub fn stocks(&self) -> Stocks {
        self.books.stocks(self.lp.values())
    }

    /// The Lagrangian bound at the duals.
    pub fn prove(&self) -> (f64, Proof) {
        let Market { years, calendar, .. } = self.market;
        let mut binding = vec![Vec::new(); years.len()];
        // No period's flow cost may be counted more than once.
        let mut flow_weights = vec![0.0; years.len()];
        for (row, dual) in self.lp.rows().filter(|&(_, dual)| dual > 0.0) {
            match *row {
                Row::OfTheBooks => {}
                Row::Feasibility(period, ref cut) => binding[period].push((cut, dual * self.books.money / self.unit)),
                Row::FlowCost(period, ref cut) => {
                    flow_weights[period] += dual;
                    binding[period].push((cut, dual));
                }
            }
        }
        let priced = binding.iter().enumerate().map(|(period, binding)| {
            let discount = calendar.periods[period].discount.max(flow_weights[period]);
            let cuts = || binding.iter().map(|&(cut, multiplier)| (cut, multiplier / discount));
            Priced {
                proof: cuts().map(|(cut, multiplier)| cut.prices.times(multiplier)).collect(),
                worths: years[period].worths(cuts().map(|(cut, multiplier)| (&cut.terms[..], multiplier))),
                least: cuts().map(|(cut, multiplier)| multiplier * cut.least).sum(),
            }
        });
        self.market.prove(priced.collect(), self.books.budget_prices(self.lp.duals()))
    }
}
