//! The descent vector method: the first improvement within a growing radius, and a restart at each local optimum.

use super::Neighbourhood;
use super::walk::{PointOf, Walk, just_below};

pub fn search<N: Neighbourhood>(walk: &mut Walk<'_, N>) {
    let mut start = walk.first();
    while let Some(point) = start {
        descend(walk, point);
        start = walk.restart();
    }
}

/// A point that no move of any radius improves, unless the search ends first.
pub fn descend<N: Neighbourhood>(walk: &mut Walk<'_, N>, mut point: PointOf<N>) -> PointOf<N> {
    let mut radius = 1;
    while !walk.is_over()
        && let Some(moves) = walk.moves(&point, radius)
    {
        match moves.iter().find_map(|step| walk.step(&point, step, just_below(point.cost))) {
            Some(better) => (point, radius) = (better, 1),
            None => radius += 1,
        }
    }
    point
}
