//! Simulated annealing, in coolings that grow longer, so that it suits any time limit.

use super::Neighbourhood;
use super::descent::descend;
use super::walk::{PointOf, Walk};

const FIRST_LENGTH: f64 = 100.0;
const GROWTH: f64 = 1.5;
/// The last temperature of a cooling, as a share of its first.
const COLDEST: f64 = 0.03;
const SAMPLES: usize = 12;

pub fn search<N: Neighbourhood>(walk: &mut Walk<'_, N>) {
    let mut start = walk.first();
    let mut length = FIRST_LENGTH;
    while let Some(point) = start {
        let cooled = cool(walk, point, length as usize);
        descend(walk, cooled);
        length *= GROWTH;
        start = walk.restart();
    }
}

/// The best point of one cooling.
fn cool<N: Neighbourhood>(walk: &mut Walk<'_, N>, point: PointOf<N>, length: usize) -> PointOf<N> {
    let hottest = usual_change(walk, &point) / 2.0;
    let [best, _] = drift(walk, point, length, |turn| hottest * COLDEST.powf(turn as f64 / length as f64));
    best
}

/// The best point and the last of so many turns, each at its temperature.
pub fn drift<N: Neighbourhood>(
    walk: &mut Walk<'_, N>,
    mut point: PointOf<N>,
    length: usize,
    temperature: impl Fn(usize) -> f64,
) -> [PointOf<N>; 2] {
    let mut best = point.clone();
    let mut untried = Vec::new();
    for turn in 0..length {
        if untried.is_empty() {
            let radius = if walk.random.u8(..4) == 0 { 2 } else { 1 };
            let wider = walk.moves(&point, radius).filter(|moves| !moves.is_empty());
            untried = wider.or_else(|| walk.moves(&point, 1)).unwrap_or_default();
            untried.truncate(SAMPLES);
        }
        let Some(step) = untried.pop().filter(|_| !walk.is_over()) else { break };
        // Drawing the largest rise that will pass before the evaluation lets the problem give up early.
        let ceiling = point.cost - temperature(turn) * (1.0 - walk.random.f64()).ln();
        if let Some(next) = walk.step(&point, &step, ceiling) {
            point = next;
            untried.clear();
            if point.cost < best.cost {
                best = point.clone();
            }
        }
    }
    [best, point]
}

/// The median size of the change in cost that a small move makes.
fn usual_change<N: Neighbourhood>(walk: &mut Walk<'_, N>, point: &PointOf<N>) -> f64 {
    let moves = walk.moves(point, 1).unwrap_or_default();
    let costs = moves.iter().take(SAMPLES).filter_map(|step| Some(walk.step(point, step, f64::INFINITY)?.cost));
    let mut changes: Vec<f64> = costs.map(|cost| (cost - point.cost).abs()).filter(|&change| change > 0.0).collect();
    changes.sort_by(f64::total_cmp);
    changes.get(changes.len() / 2).copied().unwrap_or(0.01 * point.cost.abs())
}
