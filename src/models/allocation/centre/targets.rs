//! The centre plans each block's cost and loads as well as it can, and learns a half-space from each refusal.
//!
//! These are Benders cuts, `cost_b + prices·loads_b ≥ least`. The rounds are those that all three schemes of quotas
//! share, one exchange with the blocks each, so this is only the master and has no loop of its own.

use super::quotas::first_quotas;
use super::{Block, Report, Scheme};
use crate::models::Halt;
use crate::models::allocation::best::Best;
use crate::models::allocation::instance::Instance;
use crate::models::general::require_optimal;
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Program, Variable};

/// Its columns begin with the blocks' costs, and its rows with the shared ones.
pub struct Targets {
    lp: RestrictedLp,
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
    pub fn new(instance: &Instance, blocks: &[Block]) -> Self {
        let variables = vec![Variable::up_to(1.0, f64::INFINITY); blocks.len()];
        let mut program = Program { variables, ..Program::default() };
        let mut loads = vec![Vec::new(); blocks.len()];
        for (number, row) in instance.rows.iter().enumerate() {
            let mut terms = Vec::new();
            for (block, loads) in blocks.iter().zip(&mut loads) {
                let span = block.spans[number];
                if span.least < span.most {
                    let column = program.variables.len();
                    program.variables.push(Variable::between(0.0, span.least / row.unit, span.most / row.unit));
                    loads.push(Load { row: number, column });
                    terms.push((column, 1.0));
                }
            }
            let least: f64 = blocks.iter().map(|block| block.spans[number].least).sum();
            program.row(Constraint::at_most(row.limit.max(least) / row.unit, terms));
        }
        let lp = RestrictedLp::of_program(program, Options { presolve: true, ..Options::default() });
        Self { lp, loads, quotas: first_quotas(instance, blocks) }
    }
}

impl Scheme for Targets {
    fn quotas(&self) -> &[Vec<f64>] {
        &self.quotas
    }

    fn revise(&mut self, reports: &[Report], best: &Best) -> Result<Vec<f64>, Halt> {
        let instance = best.instance;
        for (block, report) in reports.iter().enumerate() {
            let term = |load: &Load| (load.column, report.prices[load.row] / instance.price_unit(load.row));
            let terms = self.loads[block].iter().map(term).filter(|term| term.1 > 0.0).chain([(block, 1.0)]);
            self.lp.add_row((), Constraint::at_least(report.least / instance.money, terms.collect()));
        }
        require_optimal(self.lp.solve(best.stop())?)?;
        for (quota, loads) in self.quotas.iter_mut().zip(&self.loads) {
            for &Load { row, column } in loads {
                quota[row] = self.lp.values()[column] * instance.rows[row].unit;
            }
        }
        Ok(instance.prices_of(self.lp.duals()))
    }
}
