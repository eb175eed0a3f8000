//! The integer variables of a modular plan, and cuts in terms of them.

use super::catalogue::{Catalogue, Mix};
use super::rounding::{LEAST_COUNT, normalised, roundings};
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, Instance};
use crate::optim::{Constraint, Program};

pub struct Layout<'a> {
    catalogues: &'a AssetSlice<Catalogue>,
    /// Where each link's counts start.
    first: AssetVec<usize>,
    /// The variable that says whether a link with a set-up cost is opened.
    opened: AssetVec<Option<usize>>,
}

impl<'a> Layout<'a> {
    /// Adds each link's counts to a program, with their prices, their limit and the set-up cost.
    pub fn new(
        instance: &Instance<'_>,
        catalogues: &'a AssetSlice<Catalogue>,
        units: Units,
        program: &mut Program,
    ) -> Self {
        let mut layout = Self { catalogues, first: AssetVec::new(), opened: AssetVec::new() };
        for (link, catalogue) in catalogues.iter_enumerated() {
            let opened = (catalogue.set_up > 0.0 && !catalogue.sizes.is_empty())
                .then(|| program.integer_variable(catalogue.set_up / units.money(), 1.0));
            layout.first.push(program.variables.len());
            layout.opened.push(opened);
            for size in &catalogue.sizes {
                let most = (instance.useful_most[link] / size.capacity).ceil();
                let count = program.integer_variable(size.price / units.money(), most);
                program
                    .rows
                    .extend(opened.map(|opened| Constraint::at_least(0.0, vec![(opened, most), (count, -1.0)])));
            }
            if catalogue.limit.is_finite() && !catalogue.sizes.is_empty() {
                program.row(Constraint::at_least(
                    -catalogue.limit / units.volume,
                    layout.terms(link, -1.0 / units.volume).collect(),
                ));
            }
        }
        layout
    }

    /// Rules out the counts that better-value modules would replace, which leaves a search far less to try.
    pub fn limit_poor_sizes(&self, program: &mut Program) {
        for (catalogue, &first) in self.catalogues.iter().zip(&self.first) {
            for (position, count) in program.variables[first..][..catalogue.sizes.len()].iter_mut().enumerate() {
                count.upper = count.upper.min(catalogue.most_worth_having(position));
            }
        }
    }

    /// A link's added capacity times a factor.
    pub fn terms(&self, link: AssetId, factor: f64) -> impl Iterator<Item = (usize, f64)> {
        self.catalogues[link]
            .sizes
            .iter()
            .enumerate()
            .map(move |(place, size)| (self.first[link] + place, factor * size.capacity))
    }

    pub fn added(&self, values: &[f64]) -> AssetVec<f64> {
        self.catalogues
            .keys()
            .map(|link| self.terms(link, 1.0).fold(0.0, |sum, (count, size)| sum + size * values[count].max(0.0)))
            .collect()
    }

    pub fn mixes(&self, values: &[f64]) -> AssetVec<Mix> {
        let counts = |link: AssetId| self.terms(link, 1.0).map(|(count, _)| values[count].round().max(0.0)).collect();
        self.catalogues.iter_enumerated().map(|(link, catalogue)| catalogue.mix(counts(link))).collect()
    }

    /// The inverse of [`Layout::mixes`], for a program that has no other variables.
    pub fn values(&self, mixes: &AssetSlice<Mix>) -> Vec<f64> {
        let of_link = |(mix, opened): (&Mix, &Option<usize>)| {
            [Vec::from_iter(opened.map(|_| f64::from(mix.capacity > 0.0))), mix.counts.clone()].concat()
        };
        mixes.iter().zip(&self.opened).flat_map(of_link).collect()
    }

    /// A cut over the counts, with its largest coefficient 1.
    pub fn row(&self, cut: &Cut) -> Constraint {
        // No one module can do more than meet the whole cut.
        let capped = |(count, size): (usize, f64)| (count, size.min(cut.least));
        normalised(cut.terms.iter().flat_map(|&(link, worth)| self.terms(link, worth)).map(capped).collect(), cut.least)
    }

    /// What the cut implies for integers: itself, its mixed-integer rounding by the sizes in use at `values`,
    /// and that one of its links is opened.
    pub fn implied(&self, cut: &Cut, values: &[f64]) -> Vec<Constraint> {
        let row = self.row(cut);
        let mut implied = roundings(&row, values);
        if row.lower > LEAST_COUNT && cut.terms.iter().any(|&(link, _)| self.opened[link].is_some()) {
            let any = |&(link, _): &(AssetId, f64)| match self.opened[link] {
                Some(opened) => vec![(opened, 1.0)],
                None => self.terms(link, 1.0).map(|(count, _)| (count, 1.0)).collect(),
            };
            implied.push(Constraint::at_least(1.0, cut.terms.iter().flat_map(any).collect()));
        }
        implied.push(row);
        implied
    }
}
