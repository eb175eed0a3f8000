//! Mixed-integer rounding of rows that ask for at least so much of the counts of modules.

use crate::optim::Constraint;

/// A smaller count is a rounding of none, and so is a smaller limit of a row whose largest coefficient is 1.
pub const LEAST_COUNT: f64 = 1e-6;
/// Divisors that differ by less than this give the same rounding.
const SAME_DIVISOR: f64 = 1e-9;
const MOST_DIVISORS: usize = 6;
/// A rounding is unsafe where the limit's fraction is smaller than this, or the limit is larger than the next.
const LEAST_FRACTION: f64 = 1e-4;
const MOST_ROUNDED: f64 = 1e6;

/// With its largest coefficient 1.
pub fn normalised(mut terms: Vec<(usize, f64)>, least: f64) -> Constraint {
    let largest = terms.iter().fold(f64::MIN_POSITIVE, |largest, term| largest.max(term.1));
    for (_, factor) in &mut terms {
        *factor /= largest;
    }
    Constraint::at_least(least / largest, terms)
}

/// The row rounded by each size in use at `values`, both as it is and after it is rounded to its smallest size.
/// Whole small modules ask for more than the row does, which makes the rounding to large ones deeper.
pub fn roundings(row: &Constraint, values: &[f64], is_whole: &[bool]) -> Vec<Constraint> {
    let mut roundings = by_sizes_in_use(row, values, is_whole);
    if let Some(whole) = by_smallest_size(row, is_whole) {
        roundings.extend(by_sizes_in_use(&whole, values, is_whole));
        roundings.push(whole);
    }
    roundings
}

fn by_smallest_size(row: &Constraint, is_whole: &[bool]) -> Option<Constraint> {
    let smallest = row.terms.iter().filter(|term| is_whole[term.0]).map(|term| term.1).reduce(f64::min)?;
    rounded(row, smallest, is_whole).map(|whole| normalised(whole.terms, whole.lower))
}

fn by_sizes_in_use(row: &Constraint, values: &[f64], is_whole: &[bool]) -> Vec<Constraint> {
    let mut divisors: Vec<f64> =
        row.terms.iter().filter(|term| is_whole[term.0] && values[term.0] > LEAST_COUNT).map(|term| term.1).collect();
    divisors.sort_by(|a, b| b.total_cmp(a));
    divisors.dedup_by(|a, b| *b - *a < SAME_DIVISOR);
    divisors.into_iter().take(MOST_DIVISORS).filter_map(|divisor| rounded(row, divisor, is_whole)).collect()
}

/// The mixed-integer rounding of a row over this divisor.
fn rounded(row: &Constraint, divisor: f64, is_whole: &[bool]) -> Option<Constraint> {
    let least = row.lower / divisor;
    let fraction = Some(least.fract()).filter(|&fraction| fraction > LEAST_FRACTION && least < MOST_ROUNDED)?;
    let coefficient = |count: usize, size: f64| match is_whole[count] {
        true => size.floor() + (size.fract() / fraction).min(1.0),
        false => size / fraction,
    };
    Some(Constraint::at_least(
        least.ceil(),
        row.terms.iter().map(|&(count, size)| (count, coefficient(count, size / divisor))).collect(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two links with a large and a small size each.
    fn row(least: f64, small: f64, second_link: f64) -> Constraint {
        Constraint::at_least(least, vec![(0, 1.0), (1, small), (2, second_link), (3, second_link * small)])
    }

    #[test]
    fn no_rounding_cuts_off_whole_counts_that_meet_the_row() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut compared = 0;
        for _ in 0..100 {
            let small = [0.25, 0.3, 0.5, 0.1][random.usize(..4)];
            let row = row(3.0 * random.f64(), small, [1.0, 0.5, 0.7][random.usize(..3)]);
            let is_whole = [true, true, true, random.bool()];
            let implied = roundings(&row, &[1.0; 4], &is_whole);
            for code in 0..5_u32.pow(4) {
                let mut counts = [0, 1, 2, 3].map(|place| f64::from(code / 5_u32.pow(place) % 5));
                if !is_whole[3] {
                    counts[3] = (counts[3] - row.room(&counts) / row.terms[3].1).max(0.0) + 1e-12;
                }
                if row.room(&counts) >= 0.0 {
                    assert!(implied.iter().all(|row| row.room(&counts) > -1e-9), "{counts:?} in {row:?}");
                    compared += implied.len();
                }
            }
        }
        assert!(compared > 200_000);
    }

    #[test]
    fn rounding_to_small_modules_first_cuts_deeper() {
        let (row, counts) = (row(2.3, 0.25, 1.0), [2.0, 1.5, 0.0, 0.0]);
        let least_room = |rows: Vec<Constraint>| rows.iter().map(|row| row.room(&counts)).fold(0.0, f64::min);
        assert!(
            by_sizes_in_use(&row, &counts, &[true; 4]).iter().any(|row| row.lower == 3.0 && row.room(&counts) > 0.0)
        );
        assert!(
            least_room(roundings(&row, &counts, &[true; 4]).into_iter().filter(|row| row.lower == 3.0).collect())
                < -0.2
        );
    }
}
