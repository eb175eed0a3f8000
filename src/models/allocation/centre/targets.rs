//! The centre plans each block's cost and loads as well as it can, and learns a half-space from each refusal.

use super::quotas::Quotas;
use super::{Block, Report, Scheme};
use crate::models::Halt;
use crate::models::allocation::problem::Problem;
use crate::models::allocation::record::Record;
use crate::optim::{Constraint, Highs, Outcome, Program, Variable};

/// Its variables begin with the blocks' costs, and its rows with the shared ones.
pub struct Targets {
    highs: Highs,
    /// For each block, the rows that it could use, each with the variable for its load.
    loads: Vec<Vec<(usize, usize)>>,
    quotas: Vec<Vec<f64>>,
}

impl Targets {
    pub fn new(problem: &Problem, blocks: &[Block]) -> Result<Self, Halt> {
        let (mut program, mut loads) = (Program::default(), vec![Vec::new(); blocks.len()]);
        program.variables = vec![Variable::up_to(1.0, f64::INFINITY); blocks.len()];
        for (number, row) in problem.rows.iter().enumerate() {
            let mut terms = Vec::new();
            for (block, loads) in blocks.iter().zip(&mut loads) {
                let [lower, upper] = block.spans[number].map(|end| end / row.unit);
                if lower < upper {
                    loads.push((number, program.variables.len()));
                    terms.push((program.variables.len(), 1.0));
                    program.variables.push(Variable { lower, ..Variable::up_to(0.0, upper) });
                }
            }
            let least: f64 = blocks.iter().map(|block| block.spans[number][0]).sum();
            program.row(Constraint::at_most(row.limit.max(least) / row.unit, terms));
        }
        let mut highs = Highs::new(&program)?;
        highs.tighten();
        Ok(Self { highs, loads, quotas: Quotas::new(problem, blocks, false).quotas().into() })
    }
}

impl Scheme for Targets {
    fn quotas(&self) -> &[Vec<f64>] {
        &self.quotas
    }

    fn revise(&mut self, reports: &[Report], record: &Record) -> Result<Vec<f64>, Halt> {
        let problem = record.problem;
        let half_space = |(block, report): (usize, &Report)| {
            let terms =
                self.loads[block].iter().map(|&(row, load)| (load, report.prices[row] / problem.price_unit(row)));
            let terms = terms.filter(|term| term.1 > 0.0).chain([(block, 1.0)]);
            Constraint::at_least(report.least / problem.money, terms.collect())
        };
        self.highs.add_rows(&Vec::from_iter(reports.iter().enumerate().map(half_space)))?;
        if self.highs.solve(&record.monitor.stop)? != Outcome::Optimal {
            return Err(Halt::Stopped);
        }
        let solution = self.highs.solution();
        for (quota, loads) in self.quotas.iter_mut().zip(&self.loads) {
            loads.iter().for_each(|&(row, load)| quota[row] = solution.values[load] * problem.rows[row].unit);
        }
        Ok(problem.prices_of(&solution))
    }
}
