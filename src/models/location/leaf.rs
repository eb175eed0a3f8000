//! Under single sourcing, proves the best ties of customers to one choice of sites, with the general solver.

use super::direct::{INTEGER_TOLERANCE, TYPICAL_COST, Terms, homes};
use super::flow::{self, NOBODY};
use super::heuristics::Heuristics;
use super::instance::Instance;
use super::single::Offers;
use crate::models::general::typical;
use crate::models::mip::{self, Ending, Options};
use crate::optim::{Constraint, Program, SearchNews, scale_of};

/// At the first try the general solver gets this many nodes, so that one hard choice cannot hold up the others.
pub const FIRST_NODES: i32 = 100;
/// It is asked for this share of the gap, so that its bound reaches the cutoff that its own plan sets.
const SHARE_OF_GAP: f64 = 0.9;

/// A node of the tree in which every site is decided.
pub struct Leaf {
    pub choices: Vec<u32>,
    pub radii: Vec<f64>,
    pub bound: f64,
}

/// A variable for each offer, which costs what it adds to its customer's cheapest, and one for each supply.
#[derive(Default)]
struct Assignment {
    program: Program,
    ties: Vec<[usize; 3]>,
    /// What the customers' cheapest offers come to.
    base: f64,
}

impl Leaf {
    /// Offers the better plans that it holds, and raises its bound. `others` bounds the rest of the tree.
    pub fn settle(&mut self, instance: &Instance, heuristics: &mut Heuristics, most_nodes: Option<i32>, others: f64) {
        let stop = heuristics.incumbent.stop().clone();
        let cutoff = heuristics.cutoff();
        let radii: f64 =
            instance.tiers[0].open(&self.choices).map(|it| self.radii[it]).filter(|it| it.is_finite()).sum();
        let fixed = instance.opening(&self.choices) + instance.radius_cost * radii;
        let split = flow::cheapest(instance, &self.choices, &self.radii, cutoff - fixed, &stop);
        if self.bound >= cutoff || stop.is_due() {
            return;
        }
        let offers = split.map(|split| Offers::new(instance, &self.choices, &self.radii, &split, cutoff - fixed));
        let Some(offers) = offers.filter(Offers::cover_everyone) else {
            self.bound = cutoff;
            return;
        };
        self.bound = self.bound.max(fixed + offers.bound);
        heuristics.incumbent.raise_bound(others.min(self.bound));
        if self.bound >= cutoff {
            return;
        }

        let Assignment { mut program, ties, base } = Assignment::new(&offers, &self.choices);
        let offset = fixed + base;
        let usual = typical(program.variables.iter().map(|variable| variable.cost));
        let money = scale_of(usual.map_or(1.0, |usual| usual.min(cutoff) / TYPICAL_COST));
        program.variables.iter_mut().for_each(|variable| variable.cost /= money);
        let monitor = &heuristics.incumbent.monitor;
        let options = Options {
            money,
            absolute_gap: SHARE_OF_GAP * monitor.target_gap * self.bound,
            cutoff: Some(cutoff - offset),
            ceiling: false,
            integer_tolerance: Some(INTEGER_TOLERANCE),
            most_nodes,
            ..Options::new(&instance.scenario.settings, 0.0)
        };
        let ending = mip::solve(program, options, &stop, |news| match news {
            // It has left out all that passes the cutoff, so it proves no more than that.
            SearchNews::Bound(bound) => {
                self.bound = self.bound.max(cutoff.min(offset + bound));
                heuristics.incumbent.raise_bound(others.min(self.bound));
            }
            SearchNews::Solution(values) => {
                heuristics.offer(instance.tied_layout(&self.choices, &self.radii, &homes(instance, &ties, &values)));
            }
        });
        match ending {
            Ok(Ending::Infeasible) => self.bound = cutoff,
            Ok(Ending::Optimal(_) | Ending::NodeLimit) => {}
            Err(halt) => heuristics.incumbent.monitor.note_error(&halt),
        }
    }
}

impl Assignment {
    fn new(of: &Offers, choices: &[u32]) -> Self {
        let instance = of.instance;
        let mut assignment = Self::default();
        let Self { program, ties, base } = &mut assignment;
        let mut loads = vec![Terms::new(); of.sources.len()];
        for offers in of.by_customer() {
            let cheapest = offers.iter().map(|offer| offer.cost).fold(f64::INFINITY, f64::min);
            *base += cheapest;
            let mut one_source = Terms::new();
            for offer in offers {
                let tie = program.integer_variable(offer.cost - cheapest, 1.0);
                ties.push([tie, offer.customer, of.sources[offer.source].site]);
                loads[offer.source].push((tie, instance.volumes[offer.customer]));
                one_source.push((tie, 1.0));
            }
            program.row(Constraint::equal(1.0, one_source));
        }

        // Rows count in shares of a capacity, or of all the volume.
        let in_shares = |load: &Terms, whole: f64| Terms::from_iter(load.iter().map(|term| (term.0, term.1 / whole)));
        let plants: Vec<usize> = instance.plants().filter(|&plant| choices[plant] > 0).collect();
        let mut outputs = vec![Terms::new(); plants.len()];
        for (source, load) in of.sources.iter().zip(&loads).filter(|(source, _)| source.site != NOBODY) {
            program
                .rows
                .extend(source.most.is_finite().then(|| Constraint::at_most(1.0, in_shares(load, source.most))));
            let mut balance = in_shares(load, instance.total);
            for (&plant, output) in plants.iter().zip(&mut outputs) {
                let site = &instance.sites[plant];
                let price = site.sizes[choices[plant] as usize - 1].unit_cost + site.hauls[source.site];
                if price.is_finite() {
                    let supply = program.variable(instance.total * price, 1.0);
                    balance.push((supply, -1.0));
                    output.push((supply, 1.0));
                }
            }
            program.rows.extend(instance.has_two_stages().then(|| Constraint::equal(0.0, balance)));
        }
        for (&plant, output) in plants.iter().zip(outputs) {
            let share = instance.sites[plant].capacity(choices[plant]) / instance.total;
            program.rows.extend(share.is_finite().then(|| Constraint::at_most(share, output)));
        }
        assignment
    }
}
