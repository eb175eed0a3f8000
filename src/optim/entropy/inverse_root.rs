//! The inverse of a Cholesky factor, by halves, so that nearly all the work is in fast products of matrices.

use crate::optim::Stop;
use nalgebra::{Cholesky, DMatrix};

/// Up to this many rows, halving gains nothing.
const SMALL: usize = 32;

/// The lower triangular W for which Wᵀ·W is the inverse of a positive definite matrix. Reads only the lower triangle.
/// `None` if it is not positive definite, or after a stop.
pub fn inverse_root(mut matrix: DMatrix<f64>, stop: &Stop) -> Option<DMatrix<f64>> {
    let size = matrix.nrows();
    if stop.is_due() {
        return None;
    } else if size <= SMALL {
        return Cholesky::new(matrix)?.l().solve_lower_triangular(&DMatrix::identity(size, size));
    }
    let half = size / 2;
    let first = inverse_root(matrix.view_range(..half, ..half).into_owned(), stop)?;
    let below = matrix.view_range(half.., ..half) * first.transpose();
    let second = inverse_root(matrix.view_range(half.., half..) - &below * below.transpose(), stop)?;
    matrix.view_range_mut(half.., ..half).gemm(-1.0, &second, &(below * &first), 0.0);
    matrix.view_range_mut(..half, half..).fill(0.0);
    matrix.view_range_mut(..half, ..half).copy_from(&first);
    matrix.view_range_mut(half.., half..).copy_from(&second);
    Some(matrix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_inverts_from_the_lower_triangle_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [1, SMALL, 2 * SMALL + 7] {
            let factor = DMatrix::from_fn(size, size, |_, _| random.f64());
            let matrix = &factor * factor.transpose() + DMatrix::identity(size, size);
            let root = inverse_root(matrix.lower_triangle(), &Stop::default()).unwrap();
            assert!((root.tr_mul(&root) * matrix).is_identity(1e-9));
        }
    }
}
