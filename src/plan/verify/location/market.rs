//! All the sites and customers of a scenario, and the hauls that a plan could use. Certificates are held against it.

use super::ways::Ways;
use crate::scenario::{Opening, Scenario, Site, Stage};
use indexmap::IndexMap;

/// A sum that misses its limit by less than this share of it counts as keeping it.
const ROUNDING: f64 = 5e-13;

pub struct Market<'a> {
    /// What each node needs, if anything.
    pub customers: IndexMap<usize, f64>,
    /// For a unit that each of them does not get. Infinite if it must be served.
    pub penalties: Vec<f64>,
    pub total: f64,
    /// The volume that must be served.
    pub required: f64,
    pub depots: Tier<'a>,
    pub plants: Option<Tier<'a>>,
    pub radius_cost: f64,
}

/// The sites of one stage.
pub struct Tier<'a> {
    pub sites: Vec<Candidate<'a>>,
    /// How many must open, and how many may.
    pub fewest: usize,
    pub most: usize,
}

pub struct Candidate<'a> {
    pub node: usize,
    pub sizes: Vec<&'a Site>,
    pub must_open: bool,
    /// Whether a plan may open it and send nothing.
    pub may_idle: bool,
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
    fn new(scenario: &'a Scenario, ways: &Ways, stage: Stage, targets: &[usize]) -> Self {
        let mut sizes = IndexMap::<usize, Vec<&Site>>::new();
        for (_, size) in scenario.sites_on_offer(stage) {
            sizes.entry(ways.nodes[&size.node]).or_default().push(size);
        }
        let fewest = scenario.settings.fewest_open(stage);
        let most = scenario.settings.most_open(stage).map_or(sizes.len(), |(_, most)| sizes.len().min(most));
        let candidate = |(node, sizes): (usize, Vec<&'a Site>)| {
            let must_open = sizes.iter().any(|size| size.open == Opening::Yes);
            let hauls = ways.costs(node, stage, targets);
            Candidate { node, sizes, must_open, may_idle: must_open || fewest > 0, hauls, outwards: Vec::new() }
        };
        Self { sites: sizes.into_iter().map(candidate).collect(), fewest, most }
    }
}

impl<'a> Market<'a> {
    pub fn new(scenario: &'a Scenario, ways: &Ways) -> Self {
        let settings = &scenario.settings;
        let mut customers = IndexMap::<usize, f64>::new();
        let mut penalties = Vec::new();
        for customer in scenario.customers.iter().filter(|customer| customer.volume > 0.0) {
            *customers.entry(ways.nodes[&customer.node]).or_default() += customer.volume;
            penalties.resize(customers.len(), customer.penalty.unwrap_or(f64::INFINITY));
        }
        let doors: Vec<usize> = customers.keys().copied().collect();
        let mut depots = Tier::new(scenario, ways, Stage::Depot, &doors);
        let yards: Vec<usize> = depots.sites.iter().map(|depot| depot.node).collect();
        let plants = scenario.has_plants().then(|| Tier::new(scenario, ways, Stage::Plant, &yards));

        let radius_cost = settings.radius_cost.unwrap_or(0.0);
        let longest = settings.max_distance.unwrap_or(f64::INFINITY);
        for (place, depot) in depots.sites.iter_mut().enumerate() {
            if plants.as_ref().is_some_and(|plants| plants.sites.iter().all(|plant| plant.hauls[place].is_infinite())) {
                depot.hauls.fill(f64::INFINITY);
            }
            let largest = depot.largest();
            for (haul, &volume) in depot.hauls.iter_mut().zip(customers.values()) {
                if settings.single_source && falls_short(largest, volume) {
                    *haul = f64::INFINITY;
                }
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
        let required = customers.values().zip(&penalties).filter(|it| it.1.is_infinite()).map(|it| it.0).sum();
        Self { total: customers.values().sum(), required, customers, penalties, depots, plants, radius_cost }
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
