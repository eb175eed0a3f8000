//! The centre plans each block's cost and loads as well as it can, and learns a half-space from each refusal.
//!
//! These are Benders cuts, `cost_b + prices·loads_b ≥ least`. A block's nearest plan is nearest in money: its cost plus
//! a fine on each unit by which it misses. Without a cost of the centre's, less load than planned is no miss.

use super::cost::{Sum, Tangents, touch};
use super::frame::{Break, Frame, Order, Reach, Report, Terms, solve};
use super::quotas::first_quotas;
use super::rounds::{Cost, Scheme};
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Program, Stop, Variable};

/// Its columns begin with the blocks' costs, and its rows with the shared ones.
pub struct Targets {
    frame: Frame,
    lp: RestrictedLp,
    tangents: Option<Tangents>,
    /// For each block, on the rows that it could use.
    loads: Vec<Vec<Load>>,
    quotas: Vec<Vec<f64>>,
}

#[derive(Clone, Copy)]
struct Load {
    row: usize,
    column: usize,
}

impl Targets {
    pub fn new(frame: &Frame, blocks: &[Reach], cost: &mut Cost) -> Result<Self, Break> {
        let own_cost = |block: &Reach| Variable::between(1.0, block.least_cost / frame.money, f64::INFINITY);
        let mut program = Program { variables: blocks.iter().map(own_cost).collect(), ..Program::default() };
        let mut loads = vec![Vec::new(); blocks.len()];
        let mut least_totals = Vec::new();
        for (number, row) in frame.rows.iter().enumerate() {
            let mut terms = Vec::new();
            for (block, loads) in blocks.iter().zip(&mut loads) {
                let span = block.spans[number];
                if span.least != 0.0 || span.most != 0.0 {
                    let column = program.variables.len();
                    program.variables.push(Variable::between(0.0, span.least / row.unit, span.most / row.unit));
                    loads.push(Load { row: number, column });
                    terms.push((column, 1.0));
                }
            }
            let least: f64 = blocks.iter().map(|block| block.spans[number].least).sum();
            program.row(Constraint::at_most(row.limit.max(least) / row.unit, terms));
            least_totals.push(least);
        }
        let sums = program.rows.iter().map(|row| Sum { constant: 0.0, terms: row.terms.clone() }).collect();
        let mut lp = RestrictedLp::of_program(program, Options { presolve: true, ..Options::default() });
        let first = cost.as_mut().map(|cost| touch(*cost, &least_totals)).transpose()?;
        let tangents = first.map(|first| Tangents::attach(&mut lp, frame, sums, first));
        Ok(Self { frame: frame.clone(), lp, tangents, loads, quotas: first_quotas(frame, blocks) })
    }
}

impl Scheme for Targets {
    fn quotas(&self) -> &[Vec<f64>] {
        &self.quotas
    }

    fn order(&self, block: usize, fine: f64) -> Order<'_> {
        Order { quota: &self.quotas[block], fine, is_exact: self.tangents.is_some(), slope: None }
    }

    fn revise(&mut self, reports: &[Report], _: &[f64], cost: &mut Cost, stop: &Stop) -> Result<Terms, Break> {
        let Self { frame, lp, .. } = self;
        for (block, report) in reports.iter().enumerate() {
            let term = |load: &Load| (load.column, report.prices[load.row] / frame.price_unit(load.row));
            let terms = self.loads[block].iter().map(term).filter(|term| term.1 != 0.0).chain([(block, 1.0)]);
            lp.add_row((), Constraint::at_least(report.least / frame.money, terms.collect()));
        }
        solve(lp, stop)?;
        for (quota, loads) in self.quotas.iter_mut().zip(&self.loads) {
            for &Load { row, column } in loads {
                quota[row] = lp.values()[column] * frame.rows[row].unit;
            }
        }
        let tangent = self.tangents.as_ref().map(|tangents| tangents.blend(lp, frame));
        if let Some((tangents, cost)) = self.tangents.as_mut().zip(cost.as_mut()) {
            let touch = touch(*cost, &tangents.totals(lp, frame))?;
            tangents.refine(lp, frame, touch);
        }
        Ok(frame.terms(frame.tolls(lp.duals()), tangent.as_ref()))
    }
}
