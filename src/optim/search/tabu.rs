//! Reactive tabu search: always the best move that undoes no recent one, with a memory that grows on cycling.

use super::Neighbourhood;
use super::descent::descend;
use super::walk::{PointOf, Walk, fingerprint, just_below};
use rustc_hash::FxHashSet;

/// The most moves that one turn weighs.
const CANDIDATES: usize = 100;
/// Turns without a better point before it starts elsewhere.
const PATIENCE: usize = 40;

pub fn search<N: Neighbourhood>(walk: &mut Walk<'_, N>) {
    let mut start = walk.first();
    while let Some(point) = start {
        let bottom = descend(walk, point);
        let best = wander(walk, bottom);
        descend(walk, best);
        start = walk.restart();
    }
}

/// The best point of one walk.
fn wander<N: Neighbourhood>(walk: &mut Walk<'_, N>, mut point: PointOf<N>) -> PointOf<N> {
    let decisions = point.choices.len();
    let mut free_from = vec![0; decisions];
    let mut tenure = 2.0_f64;
    let mut visited = FxHashSet::from_iter([fingerprint(&point.choices)]);
    let mut best = point.clone();
    let mut best_turn = 0;
    let mut turn = 0;
    while turn < best_turn + PATIENCE && !walk.is_over() {
        turn += 1;
        let Some(next) = best_allowed(walk, &point, best.cost, |decision| free_from[decision] <= turn) else {
            tenure = (tenure / 2.0).max(1.0);
            continue;
        };
        let is_new = visited.insert(fingerprint(&next.choices));
        tenure = if is_new { 0.97 * tenure } else { 1.3 * tenure + 1.0 }.clamp(1.0, 1.0 + decisions as f64 / 2.0);
        for decision in changed(&point.choices, &next.choices) {
            free_from[decision] = turn + 1 + tenure as usize;
        }
        point = next;
        if point.cost < just_below(best.cost) {
            best = point.clone();
            best_turn = turn;
        }
    }
    best
}

/// The cheapest neighbour that changes only free decisions, or that costs less than `aspiration`.
fn best_allowed<N: Neighbourhood>(
    walk: &mut Walk<'_, N>,
    from: &PointOf<N>,
    aspiration: f64,
    is_free: impl Fn(usize) -> bool,
) -> Option<PointOf<N>> {
    let mut best: Option<PointOf<N>> = None;
    for step in walk.moves(from, 1)?.iter().take(CANDIDATES) {
        let ceiling = best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        let is_allowed = |next: &PointOf<N>| {
            next.choices != from.choices
                && (next.cost < aspiration || changed(&from.choices, &next.choices).all(&is_free))
        };
        best = walk.step(from, step, ceiling).filter(is_allowed).or(best);
    }
    best
}

fn changed<'a>(before: &'a [u32], after: &'a [u32]) -> impl Iterator<Item = usize> + 'a {
    (0..before.len()).filter(|&decision| before[decision] != after[decision])
}
