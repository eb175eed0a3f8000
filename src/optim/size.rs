//! How large a program is, and the memory that it takes at each stage.

use super::{Memory, Program};

/// Counts, or the bytes for each thing counted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub variables: f64,
    pub rows: f64,
    pub terms: f64,
}

/// A [`Program`], with the slack of vectors that have grown.
const HELD: Size = Size { variables: 40.0, rows: 70.0, terms: 22.0 };
/// Its columns, as an MPS file lists them.
const TRANSPOSED: Size = Size { variables: 8.0, rows: 0.0, terms: 16.0 };
/// Its packed copy, and those that HiGHS makes as it takes it.
const LOADED: Size = Size { variables: 80.0, rows: 70.0, terms: 50.0 };
/// HiGHS at work, on the low side of what was measured: a run that outgrows this is stopped, or fails cleanly.
const SOLVING: Size = Size { variables: 250.0, rows: 350.0, terms: 100.0 };

impl Size {
    pub fn of(program: &Program) -> Self {
        let terms: usize = program.rows.iter().map(|row| row.terms.len()).sum();
        Self { variables: program.variables.len() as f64, rows: program.rows.len() as f64, terms: terms as f64 }
    }

    /// This size and so many times another.
    pub fn plus(self, times: f64, other: Self) -> Self {
        Self {
            variables: self.variables + times * other.variables,
            rows: self.rows + times * other.rows,
            terms: self.terms + times * other.terms,
        }
    }

    /// To build the program and write it to a file.
    pub fn memory_to_export(self) -> Memory {
        self.at(HELD.plus(1.0, TRANSPOSED))
    }

    /// To build the program and solve it.
    pub fn memory_to_solve(self) -> Memory {
        self.at(HELD.plus(1.0, SOLVING))
    }

    /// To hand a program that is built already to HiGHS.
    pub(super) fn memory_to_load(self) -> Memory {
        self.at(LOADED)
    }

    fn at(self, bytes: Self) -> Memory {
        Memory::bytes(self.variables * bytes.variables + self.rows * bytes.rows + self.terms * bytes.terms)
    }
}
