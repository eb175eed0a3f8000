//! The restricted master of column generation: a linear program over the trips and empty runs found so far.

use super::account::Flows;
use super::aim::Aim;
use super::layout::{Column, Layout};
use super::prices::Prices;
use super::pricing::Pricing;
use super::problem::Problem;
use super::units::Units;
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::optim::{Highs, Outcome, Program, Setting, Stop};

pub struct Master<'a> {
    pub layout: Layout<'a>,
    highs: Highs,
    /// How many of the layout's rows the solver has.
    sent_rows: usize,
}

/// The best plan over the master's columns, and what its prices say of the others.
pub struct Round {
    pub flows: Flows,
    pub prices: Prices,
    pub detours: Vec<Column>,
    pub newcomers: Vec<Column>,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: &'a Aim) -> Result<Self, Halt> {
        let mut highs = Highs::new(&Program::default())?;
        highs.tighten();
        let layout = Layout::new(problem, aim, Units::suiting(problem));
        Ok(Self { layout, highs, sent_rows: 0 })
    }

    /// True if any is new.
    pub fn add(&mut self, columns: impl IntoIterator<Item = Column>) -> bool {
        let before = self.layout.columns.len();
        self.layout.columns.extend(columns);
        self.layout.columns.len() > before
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Round, Halt> {
        let layout = &mut self.layout;
        let columns = std::iter::from_fn(|| layout.next_variable()).collect();
        self.highs.add_rows(&layout.bare_rows(self.sent_rows))?;
        self.highs.add_variables(columns)?;
        self.sent_rows = layout.rows.len();
        let outcome = if stop.is_due() { Outcome::Interrupted } else { self.highs.solve(stop)? };
        require_optimal(outcome)?;
        // New columns leave the plan feasible, so the primal method goes on from it.
        self.highs.set(c"simplex_strategy", Setting::PRIMAL_SIMPLEX);
        let solution = self.highs.solution();
        let duals = layout.duals(&solution);
        let pricing = Pricing::new(layout, &duals, stop);
        Ok(Round {
            flows: layout.flows(&solution),
            prices: pricing.prices(),
            detours: pricing.detours(),
            newcomers: pricing.newcomers(),
        })
    }

    pub fn into_columns(self) -> Vec<Column> {
        self.layout.columns.into_iter().collect()
    }
}
