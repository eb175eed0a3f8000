//! A program in the compressed form that HiGHS takes.

use super::{Constraint, Program, Size, SolverError, Stop};
use highs_sys::HighsInt;

/// So many variables or rows are packed between two looks at the stop.
const BATCH: usize = 4096;

#[derive(Default)]
pub struct PackedRows {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub starts: Vec<HighsInt>,
    pub variables: Vec<HighsInt>,
    pub coefficients: Vec<f64>,
}

/// Its lists for the variables are equally long, which the calls into HiGHS rely on.
#[derive(Default)]
pub struct PackedProgram {
    pub offset: f64,
    pub costs: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integrality: Vec<HighsInt>,
    pub rows: PackedRows,
}

pub fn count(number: usize) -> Result<HighsInt, SolverError> {
    HighsInt::try_from(number).map_err(|_| SolverError::Resources("the model is too large".into()))
}

impl PackedRows {
    pub fn new(rows: &[Constraint]) -> Result<Self, SolverError> {
        let mut packed = Self::default();
        packed.extend(rows).map(|()| packed)
    }

    fn extend(&mut self, rows: &[Constraint]) -> Result<(), SolverError> {
        for row in rows {
            self.lower.push(row.lower);
            self.upper.push(row.upper);
            self.starts.push(count(self.variables.len())?);
            for &(variable, coefficient) in &row.terms {
                self.variables.push(count(variable)?);
                self.coefficients.push(coefficient);
            }
        }
        Ok(())
    }
}

impl PackedProgram {
    /// `None` if the stop falls due first.
    pub fn new(program: &Program, stop: &Stop) -> Result<Option<Self>, SolverError> {
        // HiGHS catches a failure to allocate only while it solves. As it loads, one would end the process.
        let size = Size::of(program);
        let room = stop.require_memory(size.memory_to_load());
        room.map_err(|shortage| SolverError::Resources(format!("the model {shortage}; make the scenario smaller")))?;

        let mut packed = Self { offset: program.offset, ..Self::default() };
        packed.rows.variables.reserve_exact(size.terms as usize);
        packed.rows.coefficients.reserve_exact(size.terms as usize);
        for variables in program.variables.chunks(BATCH).take_while(|_| !stop.is_due()) {
            packed.costs.extend(variables.iter().map(|variable| variable.cost));
            packed.lower.extend(variables.iter().map(|variable| variable.lower));
            packed.upper.extend(variables.iter().map(|variable| variable.upper));
            packed.integrality.extend(variables.iter().map(|variable| HighsInt::from(variable.is_integer())));
        }
        for rows in program.rows.chunks(BATCH).take_while(|_| !stop.is_due()) {
            packed.rows.extend(rows)?;
        }
        let is_complete =
            packed.costs.len() == program.variables.len() && packed.rows.starts.len() == program.rows.len();
        Ok(is_complete.then_some(packed))
    }
}
