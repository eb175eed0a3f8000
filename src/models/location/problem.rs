//! A valid scenario in numbers: sites with their sizes, customers, and the cost of a unit between them.

use super::hauls::Hauls;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::{Memory, Stop};
use crate::scenario::{Name, Scenario, Stage};
use indexmap::IndexMap;
use std::ops::Range;

/// A site's cost and distance to a customer, and what the bound keeps of them.
const BYTES_A_PAIR: f64 = 32.0;

/// A shortfall of capacity below this share is rounding.
pub const DUST: f64 = 1e-11;

pub struct Size {
    /// In the sites table.
    pub row: usize,
    pub opening: f64,
    /// Infinite if it could serve everyone.
    pub capacity: f64,
    pub unit_cost: f64,
}

pub struct Site {
    pub node: usize,
    /// By rising capacity. Choice 0 closes the site, and choice 1 takes the first of these.
    pub sizes: Vec<Size>,
    /// For a unit from a depot to each customer, or from a plant to each depot. Infinite where none may go.
    pub hauls: Vec<f64>,
    /// To the same places, or empty if they cannot be measured.
    pub distances: Vec<f64>,
    /// The customers that it may serve, nearest first. Empty unless its radius is charged.
    pub by_distance: Vec<usize>,
}

impl Site {
    pub fn size(&self, choice: u32) -> Option<&Size> {
        self.sizes.get((choice as usize).wrapping_sub(1))
    }

    pub fn largest(&self) -> u32 {
        self.sizes.len() as u32
    }

    pub fn capacity(&self, choice: u32) -> f64 {
        self.size(choice).map_or(0.0, |size| size.capacity)
    }

    pub fn opening(&self, choice: u32) -> f64 {
        self.size(choice).map_or(0.0, |size| size.opening)
    }

    pub fn least_unit_cost(&self) -> f64 {
        self.sizes.iter().map(|size| size.unit_cost).fold(f64::INFINITY, f64::min)
    }

    /// Infinite beyond the radius.
    pub fn haul_within(&self, radius: f64, customer: usize) -> f64 {
        if radius == f64::INFINITY || self.distances[customer] <= radius { self.hauls[customer] } else { f64::INFINITY }
    }

    /// The distances of the customers that it may serve, rising.
    pub fn radii(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.by_distance.iter().map(|&customer| self.distances[customer])
    }
}

/// The sites of one stage, and how many of them may open.
pub struct Tier {
    pub sites: Range<usize>,
    pub most: usize,
}

pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    pub hauls: Hauls<'a>,
    /// The depots, and then the plants.
    pub sites: Vec<Site>,
    /// The same two, or the depots alone.
    pub tiers: Vec<Tier>,
    /// The nodes that need anything, and how much.
    pub customers: Vec<usize>,
    pub volumes: Vec<f64>,
    pub total: f64,
    pub radius_cost: f64,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario, stop: &Stop) -> Result<Self, Halt> {
        let (hauls, settings) = (Hauls::new(scenario), &scenario.settings);
        let mut needs = IndexMap::<usize, f64>::new();
        for customer in scenario.customers.iter().filter(|customer| customer.volume > 0.0) {
            *needs.entry(hauls.nodes[&customer.node]).or_default() += customer.volume;
        }
        let (customers, volumes): (Vec<usize>, Vec<f64>) = needs.into_iter().unzip();
        let (total, radius_cost) =
            (volumes.iter().fold(0.0, |sum, volume| sum + volume), settings.radius_cost.unwrap_or(0.0));
        let pairs = scenario.sites.len() * customers.len();
        stop.require_memory(Memory::bytes(BYTES_A_PAIR * pairs as f64)).map_err(|shortage| {
            Halt::Failed(format!("a table of {pairs} hauls {shortage}; merge customers that lie close together"))
        })?;
        let (sites, tiers) = Default::default();
        let mut problem = Self { scenario, hauls, sites, tiers, customers, volumes, total, radius_cost };
        problem.add_tier(Stage::Depot, settings.max_sites, &problem.customers.clone(), 1.0, stop)?;
        if scenario.has_plants() {
            let depots: Vec<usize> = problem.sites.iter().map(|depot| depot.node).collect();
            problem.add_tier(Stage::Plant, settings.max_plants, &depots, settings.bulk_factor.unwrap_or(1.0), stop)?;
        }
        problem.depots().try_for_each(|depot| go_on(stop).map(|()| problem.limit_reach(depot)))?;
        Ok(problem)
    }

    fn add_tier(
        &mut self,
        stage: Stage,
        most: Option<f64>,
        targets: &[usize],
        factor: f64,
        stop: &Stop,
    ) -> Result<(), Halt> {
        let mut sizes = IndexMap::<usize, Vec<Size>>::new();
        let rows = self.scenario.sites.iter().enumerate();
        for (row, site) in rows.filter(|(_, site)| site.stage == stage && site.capacity != Some(0.0)) {
            let capacity = site.capacity.filter(|&capacity| capacity < self.total).unwrap_or(f64::INFINITY);
            let size = Size { row, opening: site.opening_cost, capacity, unit_cost: site.unit_cost };
            sizes.entry(self.hauls.nodes[&site.node]).or_default().push(size);
        }
        let (first, count) = (self.sites.len(), sizes.len());
        for (node, mut sizes) in sizes {
            go_on(stop)?;
            sizes.sort_by(|a, b| a.capacity.total_cmp(&b.capacity).then(a.opening.total_cmp(&b.opening)));
            let mut hauls = self.hauls.costs(node, targets);
            hauls.iter_mut().filter(|haul| haul.is_finite()).for_each(|haul| *haul *= factor);
            let distances = self.hauls.distances(node, targets).unwrap_or_default();
            self.sites.push(Site { node, sizes, hauls, distances, by_distance: Vec::new() });
        }
        self.tiers
            .push(Tier { sites: first..first + count, most: most.map_or(count, |most| count.min(most as usize)) });
        Ok(())
    }

    /// Bars the hauls that are too long, and all those of a depot that no plant can supply.
    fn limit_reach(&mut self, depot: usize) {
        let settings = &self.scenario.settings;
        let is_supplied = self.upstream(depot, |_| 0.0).is_finite();
        let (longest, site) = (settings.max_distance.unwrap_or(f64::MAX).min(f64::MAX), &mut self.sites[depot]);
        for (customer, haul) in site.hauls.iter_mut().enumerate() {
            // A route of exactly the longest length may add up to a hair more.
            if !is_supplied || settings.minds_radius() && site.distances[customer] * (1.0 - 1e-12) > longest {
                *haul = f64::INFINITY;
            }
        }
        if self.radius_cost > 0.0 {
            site.by_distance = (0..site.hauls.len()).filter(|&customer| site.hauls[customer].is_finite()).collect();
            site.by_distance.sort_by(|&a, &b| site.distances[a].total_cmp(&site.distances[b]));
        }
    }

    pub fn depots(&self) -> Range<usize> {
        self.tiers[0].sites.clone()
    }

    pub fn plants(&self) -> Range<usize> {
        self.depots().end..self.sites.len()
    }

    pub fn has_two_stages(&self) -> bool {
        self.tiers.len() > 1
    }

    pub fn name(&self, node: usize) -> &'a Name {
        &self.scenario.nodes[node].name
    }

    /// The least that a unit costs on arrival at a depot, given its price at each plant. Nothing with one stage.
    pub fn upstream(&self, depot: usize, price: impl Fn(usize) -> f64) -> f64 {
        let offers = self.plants().map(|plant| price(plant) + self.sites[plant].hauls[depot]);
        offers.fold(if self.has_two_stages() { f64::INFINITY } else { 0.0 }, f64::min)
    }

    pub fn is_enough(&self, capacity: f64) -> bool {
        capacity >= self.total * (1.0 - DUST)
    }

    pub fn capacity(&self, tier: &Tier, choices: &[u32]) -> f64 {
        tier.sites.clone().map(|site| self.sites[site].capacity(choices[site])).sum()
    }

    pub fn opening(&self, choices: &[u32]) -> f64 {
        self.sites.iter().zip(choices).map(|(site, &choice)| site.opening(choice)).sum()
    }

    /// More than any plan costs.
    pub fn beyond_any_plan(&self) -> f64 {
        let most = |values: &mut dyn Iterator<Item = f64>| values.filter(|it| it.is_finite()).fold(0.0, f64::max);
        let dearest = |site: &Site| {
            most(&mut site.hauls.iter().copied()) + most(&mut site.sizes.iter().map(|size| size.unit_cost))
        };
        let charge = |site: &Site| {
            most(&mut site.sizes.iter().map(|size| size.opening)) + self.radius_cost * most(&mut site.radii())
        };
        let unit: f64 = self.tiers.iter().map(|it| most(&mut self.sites[it.sites.clone()].iter().map(dearest))).sum();
        1.0 + 1.01 * (self.total * unit + self.sites.iter().map(charge).sum::<f64>())
    }
}

impl Tier {
    pub fn open<'c>(&self, choices: &'c [u32]) -> impl Iterator<Item = usize> + use<'c> {
        self.sites.clone().filter(|&site| choices[site] > 0)
    }
}
