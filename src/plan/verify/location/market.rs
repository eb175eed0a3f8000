//! All the sites and customers of a scenario, and the hauls that a plan could use. Certificates are held against it.

use super::ways::Ways;
use crate::scenario::{Scenario, Site, Stage};
use indexmap::IndexMap;

/// A sum that misses its limit by less than this share of it counts as keeping it.
const ROUNDING: f64 = 5e-13;

pub struct Market<'a> {
    /// What each node needs, if anything.
    pub customers: IndexMap<usize, f64>,
    pub total: f64,
    pub depots: Tier<'a>,
    pub plants: Option<Tier<'a>>,
    pub radius_cost: f64,
}

/// The sites of one stage.
pub struct Tier<'a> {
    pub sites: Vec<Candidate<'a>>,
    /// How many may open.
    pub most: usize,
}

pub struct Candidate<'a> {
    pub node: usize,
    pub sizes: Vec<&'a Site>,
    /// The cost of a unit to each customer, or from a plant to each depot. Infinite where none may go.
    pub hauls: Vec<f64>,
    /// If its radius is charged, the customers that it may serve with their distances, the nearest first.
    pub outwards: Vec<(usize, f64)>,
}

pub fn capacity(size: &Site) -> f64 {
    size.capacity.unwrap_or(f64::INFINITY)
}

pub fn falls_short(available: f64, needed: f64) -> bool {
    available < needed * (1.0 - ROUNDING)
}

/// How many of these capacities, the largest first, must join a given one to meet a need.
pub fn fewest_to_meet(needed: f64, mut available: f64, mut capacities: Vec<f64>) -> Option<usize> {
    capacities.sort_by(|a, b| b.total_cmp(a));
    let mut count = 0;
    while falls_short(available, needed) {
        available += capacities.get(count)?;
        count += 1;
    }
    Some(count)
}

impl Candidate<'_> {
    pub fn largest(&self) -> f64 {
        self.sizes.iter().map(|size| capacity(size)).fold(0.0, f64::max)
    }
}

impl<'a> Tier<'a> {
    fn new(scenario: &'a Scenario, ways: &Ways, stage: Stage, targets: &[usize], most: Option<f64>) -> Self {
        let mut sizes = IndexMap::<usize, Vec<&Site>>::new();
        for size in scenario.sites.iter().filter(|size| size.stage == stage && capacity(size) > 0.0) {
            sizes.entry(ways.nodes[&size.node]).or_default().push(size);
        }
        let most = most.map_or(sizes.len(), |most| sizes.len().min(most as usize));
        let candidate =
            |(node, sizes)| Candidate { node, sizes, hauls: ways.costs(node, stage, targets), outwards: Vec::new() };
        Self { sites: sizes.into_iter().map(candidate).collect(), most }
    }
}

impl<'a> Market<'a> {
    pub fn new(scenario: &'a Scenario, ways: &Ways) -> Self {
        let settings = &scenario.settings;
        let mut customers = IndexMap::<usize, f64>::new();
        for customer in scenario.customers.iter().filter(|customer| customer.volume > 0.0) {
            *customers.entry(ways.nodes[&customer.node]).or_default() += customer.volume;
        }
        let doors: Vec<usize> = customers.keys().copied().collect();
        let mut depots = Tier::new(scenario, ways, Stage::Depot, &doors, settings.max_sites);
        let yards: Vec<usize> = depots.sites.iter().map(|depot| depot.node).collect();
        let plants =
            scenario.has_plants().then(|| Tier::new(scenario, ways, Stage::Plant, &yards, settings.max_plants));

        let radius_cost = settings.radius_cost.unwrap_or(0.0);
        let longest = settings.max_distance.unwrap_or(f64::INFINITY);
        for (place, depot) in depots.sites.iter_mut().enumerate() {
            if plants.as_ref().is_some_and(|plants| plants.sites.iter().all(|plant| plant.hauls[place].is_infinite())) {
                depot.hauls.fill(f64::INFINITY);
            }
            if !settings.minds_radius() {
                continue;
            }
            for (customer, distance) in ways.distances(depot.node, &doors).into_iter().enumerate() {
                if distance.is_infinite() || falls_short(longest, distance) {
                    depot.hauls[customer] = f64::INFINITY;
                } else if radius_cost > 0.0 && depot.hauls[customer].is_finite() {
                    depot.outwards.push((customer, distance));
                }
            }
            depot.outwards.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        Self { total: customers.values().sum(), customers, depots, plants, radius_cost }
    }

    pub fn tier(&self, stage: Stage) -> Option<&Tier<'a>> {
        match stage {
            Stage::Depot => Some(&self.depots),
            Stage::Plant => self.plants.as_ref(),
        }
    }

    /// The depots, and then any plants.
    pub fn tiers(&self) -> impl Iterator<Item = &Tier<'a>> {
        std::iter::once(&self.depots).chain(&self.plants)
    }

    pub fn plant_sites(&self) -> &[Candidate<'a>] {
        self.plants.as_ref().map_or(&[], |plants| &plants.sites)
    }
}
