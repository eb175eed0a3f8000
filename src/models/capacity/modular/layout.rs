//! The whole-number variables of a modular plan, and cuts rounded to them.

use super::catalogue::{Mix, Offer};
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, Problem};
use crate::optim::{Constraint, Program};

pub struct Layout<'a> {
    offers: &'a [Offer],
    /// Where each link's counts start.
    first: Vec<usize>,
    /// The variable that says whether a link with a set-up cost is opened.
    opened: Vec<Option<usize>>,
}

impl<'a> Layout<'a> {
    /// Adds each link's counts to a program, with their prices, their limit and the set-up cost.
    pub fn new(problem: &Problem<'_>, offers: &'a [Offer], units: Units, program: &mut Program) -> Self {
        let mut layout = Self { offers, first: Vec::new(), opened: Vec::new() };
        for (link, offer) in offers.iter().enumerate() {
            let opened = (offer.set_up > 0.0 && !offer.sizes.is_empty())
                .then(|| program.whole_variable(offer.set_up / units.money(), 1.0));
            layout.first.push(program.variables.len());
            layout.opened.push(opened);
            for size in &offer.sizes {
                let most = (problem.useful_most[link] / size.capacity).ceil();
                let count = program.whole_variable(size.price / units.money(), most);
                program
                    .rows
                    .extend(opened.map(|opened| Constraint::at_least(0.0, vec![(opened, most), (count, -1.0)])));
            }
            if offer.limit.is_finite() && !offer.sizes.is_empty() {
                program.row(Constraint::at_least(
                    -offer.limit / units.volume,
                    layout.terms(link, -1.0 / units.volume).collect(),
                ));
            }
        }
        layout
    }

    /// A link's added capacity times a factor.
    pub fn terms(&self, link: usize, factor: f64) -> impl Iterator<Item = (usize, f64)> {
        self.offers[link]
            .sizes
            .iter()
            .enumerate()
            .map(move |(place, size)| (self.first[link] + place, factor * size.capacity))
    }

    pub fn added(&self, values: &[f64]) -> Vec<f64> {
        (0..self.offers.len())
            .map(|link| self.terms(link, 1.0).fold(0.0, |sum, (count, size)| sum + size * values[count].max(0.0)))
            .collect()
    }

    pub fn mixes(&self, values: &[f64]) -> Vec<Mix> {
        let counts = |link: usize| self.terms(link, 1.0).map(|(count, _)| values[count].round().max(0.0)).collect();
        self.offers.iter().enumerate().map(|(link, offer)| offer.mix(counts(link))).collect()
    }

    /// The inverse of [`Layout::mixes`], for a program that has no other variables.
    pub fn values(&self, mixes: &[Mix]) -> Vec<f64> {
        let of_link = |(mix, opened): (&Mix, &Option<usize>)| {
            [Vec::from_iter(opened.map(|_| f64::from(mix.capacity > 0.0))), mix.counts.clone()].concat()
        };
        mixes.iter().zip(&self.opened).flat_map(of_link).collect()
    }

    /// A cut over the counts, with its largest coefficient 1.
    pub fn row(&self, cut: &Cut) -> Constraint {
        // No one module can do more than meet the whole cut.
        let capped = |(count, size): (usize, f64)| (count, size.min(cut.least));
        let mut terms: Vec<_> =
            cut.terms.iter().flat_map(|&(link, worth)| self.terms(link, worth)).map(capped).collect();
        let largest = terms.iter().fold(f64::MIN_POSITIVE, |largest, term| largest.max(term.1));
        terms.iter_mut().for_each(|term| term.1 /= largest);
        Constraint::at_least(cut.least / largest, terms)
    }

    /// What the cut implies for whole numbers: itself, its mixed-integer rounding by the sizes in use at `values`,
    /// and that one of its links is opened.
    pub fn implied(&self, cut: &Cut, values: &[f64]) -> Vec<Constraint> {
        let row = self.row(cut);
        let mut divisors: Vec<f64> = row.terms.iter().filter(|term| values[term.0] > 1e-6).map(|term| term.1).collect();
        divisors.sort_by(|a, b| b.total_cmp(a));
        divisors.dedup_by(|a, b| *b - *a < 1e-9);
        let mut implied: Vec<Constraint> =
            divisors.into_iter().take(6).filter_map(|divisor| rounded(&row, divisor)).collect();
        if row.lower > 1e-6 && cut.terms.iter().any(|&(link, _)| self.opened[link].is_some()) {
            let any = |&(link, _): &(usize, f64)| match self.opened[link] {
                Some(opened) => vec![(opened, 1.0)],
                None => self.terms(link, 1.0).map(|(count, _)| (count, 1.0)).collect(),
            };
            implied.push(Constraint::at_least(1.0, cut.terms.iter().flat_map(any).collect()));
        }
        implied.push(row);
        implied
    }
}

fn rounded(row: &Constraint, divisor: f64) -> Option<Constraint> {
    let least = row.lower / divisor;
    let fraction = Some(least.fract()).filter(|&fraction| fraction > 1e-4 && least < 1e6)?;
    let coefficient = |size: f64| size.floor() + (size.fract() / fraction).min(1.0);
    Some(Constraint::at_least(
        least.ceil(),
        row.terms.iter().map(|&(count, size)| (count, coefficient(size / divisor))).collect(),
    ))
}
