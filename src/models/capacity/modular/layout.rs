//! The variables of a modular plan, and cuts in terms of them.

use super::rounding::{LEAST_COUNT, normalised, roundings};
use super::search::Violated;
use crate::models::capacity::catalogue::{Catalogue, Mix};
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, Instance};
use crate::optim::{Constraint, Program, Stop, scale_of};
use rayon::prelude::*;

/// The solver refuses a program with a coefficient a thousand times this.
pub const LARGEST_COEFFICIENT: f64 = 1e12;

pub struct Layout<'a> {
    catalogues: &'a AssetSlice<Catalogue>,
    /// Where each link's counts start.
    first: AssetVec<usize>,
    /// The variable that says whether a link with a set-up cost is opened.
    opened: AssetVec<Option<usize>>,
    /// For each variable so far, whether it is a count of modules or an opening, and no amount.
    is_whole: Vec<bool>,
}

impl<'a> Layout<'a> {
    /// Adds each link's counts to a program, with their prices, their limit and the set-up cost.
    pub fn new(
        instance: &Instance<'_>,
        catalogues: &'a AssetSlice<Catalogue>,
        units: Units,
        program: &mut Program,
    ) -> Self {
        let mut layout = Self { catalogues, first: AssetVec::new(), opened: AssetVec::new(), is_whole: Vec::new() };
        for (link, catalogue) in catalogues.iter_enumerated() {
            let opened = (catalogue.set_up > 0.0 && !catalogue.sizes.is_empty())
                .then(|| program.integer_variable(catalogue.set_up / units.money(), 1.0));
            layout.first.push(program.variables.len());
            layout.opened.push(opened);
            for size in &catalogue.sizes {
                let useful = instance.useful_most[link] / size.capacity;
                let most = if catalogue.is_divisible { useful } else { useful.ceil() };
                let count = program.variable(size.price / units.money(), most);
                program.variables[count].integer = !catalogue.is_divisible;
                program
                    .rows
                    .extend(opened.map(|opened| Constraint::at_least(0.0, vec![(opened, most), (count, -1.0)])));
            }
            if catalogue.limit.is_finite() && !catalogue.sizes.is_empty() && !catalogue.is_divisible {
                let largest = catalogue.sizes.iter().map(|size| size.capacity).fold(0.0, f64::max);
                let unit = units.volume.max(scale_of(largest / LARGEST_COEFFICIENT));
                program.row(Constraint::at_least(-catalogue.limit / unit, layout.terms(link, -1.0 / unit).collect()));
            }
        }
        layout.is_whole = program.variables.iter().map(|variable| variable.integer).collect();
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
        let mix = |(link, catalogue): (AssetId, &Catalogue)| {
            let counts = self.terms(link, 1.0).map(|(count, _)| values[count].max(0.0));
            match catalogue.is_divisible {
                true if self.is_open(link, values) => {
                    catalogue.amount(counts.sum::<f64>() * catalogue.sizes[0].capacity)
                }
                true => catalogue.amount(0.0),
                false => catalogue.mix(counts.map(f64::round).collect()),
            }
        };
        self.catalogues.iter_enumerated().map(mix).collect()
    }

    /// The modules of a solution, and all that is of use of each divisible asset that it leaves open.
    pub fn widest_mixes(&self, instance: &Instance<'_>, values: &[f64]) -> AssetVec<Mix> {
        let mut mixes = self.mixes(values);
        for (link, catalogue) in self.catalogues.iter_enumerated() {
            if catalogue.is_divisible && self.is_open(link, values) {
                mixes[link] = catalogue.amount(instance.useful_most[link]);
            }
        }
        mixes
    }

    /// The variable that says whether a link is opened, if that costs anything.
    pub fn opened(&self, link: AssetId) -> Option<usize> {
        self.opened[link]
    }

    /// Holds the variable `added`, in this unit of volume and at most `most`, to what the link's counts give.
    pub fn supply_row(&self, link: AssetId, added: usize, unit: f64, most: f64) -> Constraint {
        // A sliver of a vast module, which the solver takes for none, must not carry the traffic.
        let largest = if self.catalogues[link].is_divisible { f64::INFINITY } else { most };
        let useful = self.terms(link, 1.0 / unit).map(|(count, size)| (count, size.min(largest)));
        Constraint::at_least(0.0, useful.chain([(added, -1.0)]).collect())
    }

    pub fn is_open(&self, link: AssetId, values: &[f64]) -> bool {
        self.opened[link].is_none_or(|opened| values[opened].round() > 0.0)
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
        let capped =
            |(count, size): (usize, f64)| (count, if self.is_whole[count] { size.min(cut.least) } else { size });
        normalised(cut.terms.iter().flat_map(|&(link, worth)| self.terms(link, worth)).map(capped).collect(), cut.least)
    }

    /// That a link gets at least so much.
    pub fn need_row(&self, link: AssetId, need: f64) -> Constraint {
        let capped = |(count, size): (usize, f64)| (count, if self.is_whole[count] { size.min(need) } else { size });
        normalised(self.terms(link, 1.0).map(capped).collect(), need)
    }

    /// A cut on the flow cost, whose variable counts in this unit of money.
    pub fn flow_cost_row(&self, cut: &Cut, flow_cost: usize, money: f64) -> Constraint {
        let terms = cut.terms.iter().flat_map(|&(asset, worth)| self.terms(asset, worth / money));
        Constraint::at_least(cut.least / money, terms.chain([(flow_cost, 1.0)]).collect())
    }

    /// For each cut, the row that it implies and that cuts deepest at `values`.
    pub fn deepest_roundings(&self, cuts: [&[Cut]; 2], values: &[f64], stop: &Stop) -> Vec<Violated> {
        let deepest = |cut: &Cut| {
            let rows = self.implied(cut, values).into_iter().map(|row| Violated::new(row, values));
            rows.max_by(|a, b| a.depth.total_cmp(&b.depth))
        };
        let cuts = cuts[0].par_iter().chain(cuts[1]).filter(|cut| cut.least > 0.0 && !stop.is_due());
        cuts.filter_map(deepest).collect()
    }

    /// The rows of a cut that these integers break. The cuts of a completed choice all get a row: together they hold
    /// it to its cost, whatever amounts the master tries next.
    pub fn lessons(&self, cut: &Cut, integers: &[f64], is_completed: bool) -> Vec<Constraint> {
        if cut.least <= 0.0 {
            return Vec::new();
        }
        let broken = self.implied(cut, integers).into_iter().filter(|row| row.room(integers) < 0.0);
        broken.chain(is_completed.then(|| self.row(cut))).collect()
    }

    /// What the cut implies for integers: itself, its mixed-integer rounding by the sizes in use at `values`,
    /// and that one of its links is opened.
    pub fn implied(&self, cut: &Cut, values: &[f64]) -> Vec<Constraint> {
        let row = self.row(cut);
        let mut implied = roundings(&row, values, &self.is_whole);
        let can_open = row.lower > LEAST_COUNT && cut.terms.iter().any(|&(link, _)| self.opened[link].is_some());
        if can_open && cut.terms.iter().any(|&(link, _)| self.catalogues[link].is_divisible) {
            implied.push(self.opened_or_met(cut, values));
        } else if can_open {
            let any = |&(link, _): &(AssetId, f64)| match self.opened[link] {
                Some(opened) => vec![(opened, 1.0)],
                None => self.terms(link, 1.0).map(|(count, _)| (count, 1.0)).collect(),
            };
            implied.push(Constraint::at_least(1.0, cut.terms.iter().flat_map(any).collect()));
        }
        implied.push(row);
        implied
    }

    /// Either one of some links is opened, or the others meet the cut. They are those that make it deepest at `values`.
    fn opened_or_met(&self, cut: &Cut, values: &[f64]) -> Constraint {
        let part = |&(link, worth): &(AssetId, f64)| {
            let given: f64 = self.terms(link, worth).map(|(count, size)| size * values[count]).sum();
            match self.opened[link].filter(|&opened| cut.least * values[opened] <= given) {
                Some(opened) => vec![(opened, cut.least)],
                None => self.terms(link, worth).collect(),
            }
        };
        normalised(cut.terms.iter().flat_map(part).collect(), cut.least)
    }
}
