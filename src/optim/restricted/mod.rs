//! The restricted linear program under every cutting-plane and column-generation method.
//!
//! It minimises `c x` subject to `l <= A x <= u` and bounds on `x`, over those rows and columns of a far larger
//! program that have been found so far. Each row and column carries a tag, which says what it means to the model.
//! HiGHS keeps its basis from one solve to the next, and hears of new rows and columns in one batch.
//!
//! Rows and columns are numbered in the order of their adding. Dropping some moves the later ones down.

mod pool;
mod solver;
mod tags;
#[cfg(test)]
mod tests;

pub use pool::CutPool;
pub use solver::{Options, Simplex};
pub use tags::{Keyed, Tags};

use super::{Constraint, Highs, Program, SolverError, Variable};
use std::hash::Hash;
use std::ops::Range;

/// A smaller relative rise of the objective is rounding, and no progress.
const LEAST_RISE: f64 = 1e-9;

/// Each coefficient is kept once: with its row or with its column, whichever brought it.
struct Row {
    constraint: Constraint,
    is_cut: bool,
    /// Solves since it last had a dual.
    idle: u32,
}

struct Column {
    variable: Variable,
    terms: Vec<(usize, f64)>,
    /// Solves since it last had a value.
    idle: u32,
}

/// `R` and `C` hold the tags of the rows and columns: a `Vec`, or [`Keyed`] where they must be found again.
pub struct RestrictedLp<R = Vec<()>, C = Vec<()>> {
    options: Options,
    rows: Vec<Row>,
    columns: Vec<Column>,
    row_tags: R,
    column_tags: C,
    /// It holds the rows and columns before the new ones.
    highs: Option<Highs>,
    first_new_row: usize,
    first_new_column: usize,
    values: Vec<f64>,
    duals: Vec<f64>,
    objective: f64,
    previous_objective: f64,
    /// The highest cost that any solution has paid.
    dearest_paid: f64,
}

/// Building and changing.
impl<R: Tags, C: Tags> RestrictedLp<R, C> {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            rows: Vec::new(),
            columns: Vec::new(),
            row_tags: R::default(),
            column_tags: C::default(),
            highs: None,
            first_new_row: 0,
            first_new_column: 0,
            values: Vec::new(),
            duals: Vec::new(),
            objective: f64::NEG_INFINITY,
            previous_objective: f64::NEG_INFINITY,
            dearest_paid: 0.0,
        }
    }

    /// Starts from a program's rows and variables, which all get the default tag. Its offset is left out.
    pub fn of_program(program: Program, options: Options) -> Self
    where
        R::Tag: Default,
        C::Tag: Default,
    {
        let mut lp = Self::new(options);
        for variable in program.variables {
            lp.add_column(C::Tag::default(), variable, Vec::new());
        }
        for constraint in program.rows {
            lp.add_row(R::Tag::default(), constraint);
        }
        lp
    }

    /// Adds a row that stays, and returns its position. A [`Keyed`] tag that is known already adds nothing.
    pub fn add_row(&mut self, tag: R::Tag, constraint: Constraint) -> usize {
        self.insert_row(tag, Row { constraint, is_cut: false, idle: 0 })
    }

    /// The same for a row that [`Self::drop_idle_cuts`] may drop.
    pub fn add_cut(&mut self, tag: R::Tag, constraint: Constraint) -> usize {
        self.insert_row(tag, Row { constraint, is_cut: true, idle: 0 })
    }

    fn insert_row(&mut self, tag: R::Tag, row: Row) -> usize {
        let position = self.row_tags.place(tag);
        if position == self.rows.len() {
            self.rows.push(row);
            self.duals.push(0.0);
        }
        position
    }

    /// Adds a column with its coefficients by row, and returns its position. An integer variable is relaxed.
    /// A [`Keyed`] tag that is known already adds nothing.
    pub fn add_column(&mut self, tag: C::Tag, variable: Variable, terms: Vec<(usize, f64)>) -> usize {
        let position = self.column_tags.place(tag);
        if position == self.columns.len() {
            self.columns.push(Column { variable, terms, idle: 0 });
            self.values.push(0.0);
        }
        position
    }

    /// The rows added since the last solve.
    pub fn new_rows(&self) -> Range<usize> {
        self.first_new_row..self.rows.len()
    }

    /// The columns added since the last solve.
    pub fn new_columns(&self) -> Range<usize> {
        self.first_new_column..self.columns.len()
    }

    /// Gives a coefficient that was left out at the adding. The row or the column must be new.
    pub fn add_term(&mut self, row: usize, column: usize, coefficient: f64) {
        if column >= self.first_new_column {
            self.columns[column].terms.push((row, coefficient));
        } else {
            assert!(row >= self.first_new_row, "the solver holds both the row and the column already");
            self.rows[row].constraint.terms.push((column, coefficient));
        }
    }

    /// Drops the cuts that have had no dual for more than `patience` solves.
    ///
    /// It does so only if the last solve raised the objective, which rules out cycling.
    pub fn drop_idle_cuts(&mut self, patience: u32) -> Result<(), SolverError> {
        let has_risen = self.objective > self.previous_objective + LEAST_RISE * self.objective.abs();
        let stays = |row: &Row| !row.is_cut || row.idle <= patience;
        if !has_risen || self.rows.iter().all(stays) {
            return Ok(());
        }
        self.retain_rows(&self.rows.iter().map(stays).collect::<Vec<_>>())
    }

    /// Keeps the rows that are marked, with their tags, duals and ages.
    pub fn retain_rows(&mut self, stays: &[bool]) -> Result<(), SolverError> {
        assert_eq!(stays.len(), self.rows.len());
        if let Some(highs) = &mut self.highs {
            highs.retain_rows(|row| stays[row])?;
        }
        self.first_new_row = count_marked(&stays[..self.first_new_row]);
        self.rows.keep(stays);
        self.duals.keep(stays);
        self.row_tags.keep(stays);
        renumber(self.columns.iter_mut().map(|column| &mut column.terms), stays);
        Ok(())
    }

    /// Keeps the columns that are marked, with their tags, values and ages.
    pub fn retain_columns(&mut self, stays: &[bool]) -> Result<(), SolverError> {
        assert_eq!(stays.len(), self.columns.len());
        if let Some(highs) = &mut self.highs {
            highs.retain_variables(|column| stays[column])?;
        }
        self.first_new_column = count_marked(&stays[..self.first_new_column]);
        self.columns.keep(stays);
        self.values.keep(stays);
        self.column_tags.keep(stays);
        renumber(self.rows.iter_mut().map(|row| &mut row.constraint.terms), stays);
        Ok(())
    }
}

/// Reading. Values and duals are those of the last optimal solve, and zero for what has been added since.
impl<R: Tags, C: Tags> RestrictedLp<R, C> {
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How the objective moves with each row's limit: positive where the lower one binds.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// Each row's tag and dual.
    pub fn rows(&self) -> impl Iterator<Item = (&R::Tag, f64)> + Clone {
        self.duals.iter().enumerate().map(|(row, &dual)| (self.row_tag(row), dual))
    }

    /// Each column's tag and value.
    pub fn columns(&self) -> impl Iterator<Item = (&C::Tag, f64)> + Clone {
        self.values.iter().enumerate().map(|(column, &value)| (self.column_tag(column), value))
    }

    pub fn row_tag(&self, row: usize) -> &R::Tag {
        self.row_tags.at(row)
    }

    pub fn column_tag(&self, column: usize) -> &C::Tag {
        self.column_tags.at(column)
    }

    pub fn variable(&self, column: usize) -> Variable {
        self.columns[column].variable
    }

    pub fn is_cut(&self, row: usize) -> bool {
        self.rows[row].is_cut
    }

    /// The solves since the row last had a dual.
    pub fn row_age(&self, row: usize) -> u32 {
        self.rows[row].idle
    }

    /// The solves since the column last had a value.
    pub fn column_age(&self, column: usize) -> u32 {
        self.columns[column].idle
    }

    /// How far the values are inside each row's limits. Negative where they break it.
    pub fn slacks(&self) -> Vec<f64> {
        let own_sum = |row: &Row| row.constraint.terms.iter().map(|&(at, factor)| factor * self.values[at]).sum();
        let mut sums: Vec<f64> = self.rows.iter().map(own_sum).collect();
        for (column, value) in self.columns.iter().zip(&self.values) {
            for &(row, factor) in &column.terms {
                sums[row] += factor * value;
            }
        }
        let slack = |(row, sum): (&Row, f64)| (sum - row.constraint.lower).min(row.constraint.upper - sum);
        self.rows.iter().zip(sums).map(slack).collect()
    }

    pub fn reduced_costs(&self) -> Vec<f64> {
        let own_part = |column: &Column| self.reduced_cost(column.variable.cost, &column.terms);
        let mut costs: Vec<f64> = self.columns.iter().map(own_part).collect();
        for (row, dual) in self.rows.iter().zip(&self.duals) {
            for &(column, factor) in &row.constraint.terms {
                costs[column] -= factor * dual;
            }
        }
        costs
    }

    /// The reduced cost of a column that might be added.
    pub fn reduced_cost(&self, cost: f64, terms: &[(usize, f64)]) -> f64 {
        cost - terms.iter().map(|&(row, factor)| factor * self.duals[row]).sum::<f64>()
    }

    /// The rows and columns as they stand, with integer variables as they were given.
    pub fn program(&self) -> Program {
        let mut rows: Vec<Constraint> = self.rows.iter().map(|row| row.constraint.clone()).collect();
        for (position, column) in self.columns.iter().enumerate() {
            for &(row, factor) in &column.terms {
                rows[row].terms.push((position, factor));
            }
        }
        Program { variables: self.columns.iter().map(|column| column.variable).collect(), rows, offset: 0.0 }
    }
}

impl<T: Hash + Eq, C> RestrictedLp<Keyed<T>, C> {
    pub fn find_row(&self, tag: &T) -> Option<usize> {
        self.row_tags.get_index_of(tag)
    }
}

impl<R, T: Hash + Eq> RestrictedLp<R, Keyed<T>> {
    pub fn find_column(&self, tag: &T) -> Option<usize> {
        self.column_tags.get_index_of(tag)
    }
}

fn count_marked(marks: &[bool]) -> usize {
    marks.iter().filter(|&&is_marked| is_marked).count()
}

/// Removes the terms at positions that do not stay, and moves the others down.
fn renumber<'a>(lists: impl Iterator<Item = &'a mut Vec<(usize, f64)>>, stays: &[bool]) {
    let mut moved_to = Vec::with_capacity(stays.len());
    let mut next = 0;
    for &is_kept in stays {
        moved_to.push(next);
        next += usize::from(is_kept);
    }
    for terms in lists {
        terms.retain_mut(|(position, _)| stays[std::mem::replace(position, moved_to[*position])]);
    }
}
