//! Dilated space: the matrix B that takes a move there back to the user's variables.

use super::Vector;
use nalgebra::DMatrix;

pub(super) struct Space {
    back: DMatrix<f64>,
}

impl Space {
    pub fn new(size: usize) -> Self {
        Self { back: DMatrix::identity(size, size) }
    }

    pub fn reset(&mut self) {
        self.back.fill_with_identity();
    }

    /// A subgradient as it is in dilated space.
    pub fn slope(&self, subgradient: &Vector) -> Vector {
        self.back.tr_mul(subgradient)
    }

    /// A move in dilated space as it is in the user's variables.
    pub fn restore(&self, direction: &Vector) -> Vector {
        &self.back * direction
    }

    /// Multiplies what a move along a unit vector amounts to by `factor`, which dilates space by its inverse.
    /// Returns what such a move amounted to before.
    pub fn squeeze(&mut self, along: &Vector, factor: f64) -> Vector {
        let restored = self.restore(along);
        self.back.ger(factor - 1.0, &restored, along, 1.0);
        restored
    }

    pub fn scale(&mut self, factor: f64) {
        self.back *= factor;
    }
}
