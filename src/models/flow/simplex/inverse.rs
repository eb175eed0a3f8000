//! The dense inverse of a small square matrix that gains, loses and swaps rows and columns.

use super::tolerances::ZERO_ENTRY;
use fearless_simd::{Level, dispatch};
use nalgebra::DMatrix;

/// `by_row[i][j]` is how much of the matrix's column `j` it takes to make one unit in its row `i`.
#[derive(Default)]
pub struct Inverse {
    by_row: Vec<Vec<f64>>,
}

#[inline(always)]
fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

impl Inverse {
    pub fn row(&self, row: usize) -> &[f64] {
        &self.by_row[row]
    }

    /// The squared length of a row's mix.
    pub fn weight(&self, row: usize) -> f64 {
        // Four sums at once, which the compiler may not do by itself with floating-point numbers.
        let (fours, rest) = self.by_row[row].as_chunks::<4>();
        let sums = fours
            .iter()
            .fold([0.0; 4], |sums: [f64; 4], four| std::array::from_fn(|lane| sums[lane] + four[lane] * four[lane]));
        sums.iter().sum::<f64>() + rest.iter().map(|part| part * part).sum::<f64>()
    }

    /// The mix of columns that makes a vector, given by its rows and entries.
    pub fn mix(&self, vector: impl Iterator<Item = (usize, f64)>, mix: &mut Vec<f64>) {
        mix.clear();
        mix.resize(self.by_row.len(), 0.0);
        dispatch!(Level::new(), _simd => {
            for (row, entry) in vector {
                add_scaled(mix, entry, &self.by_row[row]);
            }
        });
    }

    /// Puts the vector that `mix` makes in the place of a column.
    pub fn replace_column(&mut self, column: usize, mix: &[f64]) {
        dispatch!(Level::new(), _simd => {
            for row in &mut self.by_row {
                let factor = row[column] / mix[column];
                if factor.abs() > ZERO_ENTRY {
                    add_scaled(row, -factor, mix);
                    row[column] = factor;
                } else {
                    row[column] = 0.0;
                }
            }
        });
    }

    /// Adds a last column, which `mix` makes in the old rows, and a last row with these entries in the old columns.
    /// `pivot` is the new corner entry less what the mix makes in the new row.
    pub fn grow(&mut self, mix: &[f64], new_row: &[(usize, f64)], pivot: f64) {
        dispatch!(Level::new(), _simd => {
            for row in &mut self.by_row {
                let factor = new_row.iter().map(|&(column, entry)| entry * row[column]).sum::<f64>() / pivot;
                if factor.abs() > ZERO_ENTRY {
                    add_scaled(row, factor, mix);
                    row.push(-factor);
                } else {
                    row.push(0.0);
                }
            }
        });
        let mut last = Vec::with_capacity(2 * mix.len() + 16);
        last.extend(mix.iter().map(|part| -part / pivot).chain([1.0 / pivot]));
        self.by_row.push(last);
    }

    /// Removes a row and the column that is its unit vector. The last row and column take their places.
    pub fn shrink(&mut self, row: usize, column: usize) {
        self.by_row.swap_remove(row);
        for row in &mut self.by_row {
            row.swap_remove(column);
        }
    }

    /// Follows `column` being negated and taken from the other columns of `family`, to which it belongs.
    pub fn rebase(&mut self, column: usize, family: &[usize]) {
        for row in &mut self.by_row {
            row[column] = -family.iter().map(|&member| row[member]).sum::<f64>();
        }
    }

    /// Inverts the matrix afresh from its entries, to shed rounding. False if it is singular.
    pub fn refresh(&mut self, entries: impl Iterator<Item = (usize, usize, f64)>) -> bool {
        let mut matrix = DMatrix::zeros(self.by_row.len(), self.by_row.len());
        for (row, column, entry) in entries {
            matrix[(row, column)] += entry;
        }
        let Some(inverse) = matrix.lu().try_inverse() else { return false };
        for (row, fresh) in self.by_row.iter_mut().zip(inverse.column_iter()) {
            row.copy_from_slice(fresh.as_slice());
        }
        true
    }
}
