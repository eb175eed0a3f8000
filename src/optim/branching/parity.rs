//! Zero-half cuts (Caprara and Fischetti, 1996). Where rows sum to even factors and an odd limit, half that sum
//! may be rounded up. They close gaps that come from parity, such as three links at each of an odd number of
//! nodes.

use super::INTEGRALITY;
use crate::optim::{Constraint, Variable};

const MOST_CUTS: usize = 12;
const MOST_ROWS: usize = 1500;
/// A sum with this much slack gives too shallow a cut, and one with a whole unit gives none.
const MOST_SLACK: f64 = 0.85;
const LARGEST_FACTOR: f64 = 8.0;
/// A cut that is broken by less is not worth a row.
const LEAST_VIOLATION: f64 = 0.01;
/// Slacks that differ by less than one part in this many tie, and the shorter row becomes the pivot.
const SLACK_STEPS: f64 = 1e4;

#[derive(Clone, PartialEq)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(length: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        let mut words = vec![0; length.div_ceil(64)];
        for place in ones {
            words[place / 64] |= 1 << (place % 64);
        }
        Self(words)
    }

    fn has(&self, place: usize) -> bool {
        self.0[place / 64] >> (place % 64) & 1 == 1
    }

    fn flip(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word ^= other;
        }
    }

    fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
        })
    }
}

/// A sum of rows, modulo two.
#[derive(Clone)]
struct Sum {
    rows: Bits,
    /// The fractional variables with an odd factor.
    odd: Bits,
    /// Whether the limit is odd once each variable is counted from its nearer limit.
    has_odd_limit: bool,
    slack: f64,
}

/// A row of integers, and the sign that makes its nearer limit a lower one.
struct Source<'a> {
    row: &'a Constraint,
    sign: f64,
    limit: f64,
    slack: f64,
}

fn is_odd(number: f64) -> bool {
    number as i64 & 1 == 1
}

pub fn cuts<'a>(rows: impl Iterator<Item = &'a Constraint>, variables: &[Variable], values: &[f64]) -> Vec<Constraint> {
    let nearer = |(it, &value): (&Variable, &f64)| if 2.0 * value > it.lower + it.upper { it.upper } else { it.lower };
    let anchors: Vec<f64> = variables.iter().zip(values).map(nearer).collect();
    let distance = |variable: usize| (values[variable] - anchors[variable]).abs();
    let mut fractional: Vec<usize> =
        (0..values.len()).filter(|&at| variables[at].is_integer() && distance(at) > INTEGRALITY).collect();
    fractional.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let mut places = vec![None; values.len()];
    for (place, &variable) in fractional.iter().enumerate() {
        places[variable] = Some(place);
    }

    let mut sources: Vec<Source> = rows.filter_map(|row| source(row, variables, values)).take(MOST_ROWS).collect();
    sources.sort_by_key(|source| source.row.terms.len());
    let sum = |(place, source): (usize, &Source)| {
        let odd = || source.row.terms.iter().filter(|term| is_odd(term.1));
        Sum {
            rows: Bits::new(sources.len(), [place]),
            odd: Bits::new(fractional.len(), odd().filter_map(|term| places[term.0])),
            has_odd_limit: is_odd(source.limit + odd().map(|term| anchors[term.0]).sum::<f64>()),
            slack: source.slack,
        }
    };
    let distances: Vec<f64> = fractional.iter().copied().map(distance).collect();
    let found = eliminate(sources.iter().enumerate().map(sum).collect(), &sources, &distances);
    let mut cuts: Vec<Constraint> =
        found.iter().filter_map(|rows| halved(rows, &sources, variables, &anchors)).collect();
    let depth = |cut: &Constraint| cut.room(values) / cut.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
    cuts.retain(|cut| cut.room(values) < -LEAST_VIOLATION);
    cuts.sort_by_cached_key(|cut| std::cmp::Reverse((-depth(cut)).to_bits()));
    cuts.truncate(MOST_CUTS);
    cuts
}

fn source<'a>(row: &'a Constraint, variables: &[Variable], values: &[f64]) -> Option<Source<'a>> {
    let (sign, limit) = if row.lower.is_finite() { (1.0, row.lower) } else { (-1.0, -row.upper) };
    let slack = sign * row.terms.iter().map(|&(variable, factor)| factor * values[variable]).sum::<f64>() - limit;
    let is_integer = |number: f64| number == number as i32 as f64;
    let suits = slack < MOST_SLACK
        && is_integer(limit)
        && row.terms.iter().all(|it| variables[it.0].is_integer() && is_integer(it.1));
    suits.then_some(Source { row, sign, limit, slack: slack.max(0.0) })
}

/// Gaussian elimination of the most fractional variables first. Returns the sets of rows that gave a cut on the way.
fn eliminate(mut sums: Vec<Sum>, sources: &[Source], distances: &[f64]) -> Vec<Bits> {
    let mut found: Vec<Bits> = Vec::new();
    let mut look_at = |sum: &Sum| {
        let mut slack = sum.slack;
        let mut stays_tight = |place: usize| {
            slack += distances[place];
            slack < MOST_SLACK
        };
        let is_cut = sum.has_odd_limit && sum.slack < MOST_SLACK && sum.odd.ones().all(&mut stays_tight);
        if is_cut && found.len() < 5 * MOST_CUTS && !found.contains(&sum.rows) {
            found.push(sum.rows.clone());
        }
    };
    sums.iter().for_each(&mut look_at);
    for place in 0..distances.len() {
        let holders = (0..sums.len()).filter(|&at| sums[at].odd.has(place));
        let Some(pivot) = holders.min_by_key(|&at| (sums[at].slack * SLACK_STEPS) as u64) else { continue };
        let pivot = sums.remove(pivot);
        for sum in sums.iter_mut().filter(|sum| sum.odd.has(place)) {
            sum.rows.flip(&pivot.rows);
            sum.odd.flip(&pivot.odd);
            sum.has_odd_limit ^= pivot.has_odd_limit;
            sum.slack = sum.rows.ones().map(|row| sources[row].slack).sum();
            look_at(sum);
        }
    }
    found
}

/// Half the sum of these rows, after each odd factor is evened out with its variable's nearer limit.
fn halved(rows: &Bits, sources: &[Source], variables: &[Variable], anchors: &[f64]) -> Option<Constraint> {
    let mut factors = vec![0.0; variables.len()];
    let mut limit = 0.0;
    for source in rows.ones().map(|row| &sources[row]) {
        for &(variable, factor) in &source.row.terms {
            factors[variable] += source.sign * factor;
        }
        limit += source.limit;
    }
    for (variable, factor) in factors.iter_mut().enumerate().filter(|(_, factor)| is_odd(**factor)) {
        let sign = if anchors[variable] == variables[variable].lower { 1.0 } else { -1.0 };
        *factor += sign;
        limit += sign * anchors[variable];
    }
    let terms: Vec<_> =
        factors.into_iter().map(|factor| factor / 2.0).enumerate().filter(|term| term.1 != 0.0).collect();
    terms.iter().all(|term| term.1.abs() <= LARGEST_FACTOR).then(|| Constraint::at_least((limit / 2.0).ceil(), terms))
}
