//! A valid scenario in numbers: sites with their sizes, customers, and the cost of a unit between them.

use super::hauls::Hauls;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::{Memory, Stop};
use crate::scenario::{NameIndex, Opening, Scenario, Stage};
use indexmap::IndexMap;
use std::ops::Range;

/// A site's cost and distance to a customer, and what the bound keeps of them.
const BYTES_A_PAIR: f64 = 32.0;

/// A shortfall of capacity below this share is rounding.
pub const DUST: f64 = 1e-11;
/// A route of exactly the longest length may add up to this share more.
const ROUNDING_OF_LENGTH: f64 = 1e-12;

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
    /// Then it has one size.
    pub must_open: bool,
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

    /// The choice that opens it for least.
    pub fn cheapest(&self) -> u32 {
        (1..=self.largest()).min_by(|&a, &b| self.opening(a).total_cmp(&self.opening(b))).unwrap_or(0)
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

/// The sites of one stage, and how many of them open at the least and at the most.
pub struct Tier {
    pub stage: Stage,
    pub sites: Range<usize>,
    pub fewest: usize,
    pub most: usize,
}

pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    /// The depots, and then the plants.
    pub sites: Vec<Site>,
    /// The same two, or the depots alone.
    pub tiers: Vec<Tier>,
    /// The nodes that need anything, and how much.
    pub customers: Vec<usize>,
    pub volumes: Vec<f64>,
    /// For a unit that a customer does not get. Infinite if it must be served.
    pub penalties: Vec<f64>,
    pub total: f64,
    /// The volume that must be served.
    pub required: f64,
    pub is_single_source: bool,
    pub radius_cost: f64,
}

#[derive(Clone, Copy)]
pub struct Need {
    pub volume: f64,
    /// Infinite if it must be served.
    pub penalty: f64,
}

/// What each node needs, if anything, in the order of the customers table.
pub fn needs(scenario: &Scenario, nodes: &NameIndex) -> IndexMap<usize, Need> {
    let mut needs = IndexMap::new();
    for customer in scenario.customers.iter().filter(|customer| customer.volume > 0.0) {
        let nothing = Need { volume: 0.0, penalty: customer.penalty.unwrap_or(f64::INFINITY) };
        needs.entry(nodes[&customer.node]).or_insert(nothing).volume += customer.volume;
    }
    needs
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario, stop: &Stop) -> Result<Self, Halt> {
        let hauls = Hauls::new(scenario, &scenario.sites);
        let needs = needs(scenario, &hauls.nodes);
        let pairs = scenario.sites.len() * needs.len();
        stop.require_memory(Memory::bytes(BYTES_A_PAIR * pairs as f64)).map_err(|shortage| {
            Halt::Failed(format!("a table of {pairs} hauls {shortage}; merge customers that lie close together"))
        })?;
        let mut instance = Self {
            scenario,
            sites: Vec::new(),
            tiers: Vec::new(),
            customers: needs.keys().copied().collect(),
            volumes: needs.values().map(|need| need.volume).collect(),
            penalties: needs.values().map(|need| need.penalty).collect(),
            total: needs.values().fold(0.0, |sum, need| sum + need.volume),
            required: needs.values().filter(|it| it.penalty.is_infinite()).fold(0.0, |sum, need| sum + need.volume),
            is_single_source: scenario.settings.single_source,
            radius_cost: scenario.settings.radius_cost.unwrap_or(0.0),
        };
        instance.add_tier(Stage::Depot, &hauls, stop)?;
        if scenario.has_plants() {
            instance.add_tier(Stage::Plant, &hauls, stop)?;
        }
        for depot in instance.depots() {
            go_on(stop)?;
            instance.limit_reach(depot);
        }
        Ok(instance)
    }

    fn add_tier(&mut self, stage: Stage, hauls: &Hauls, stop: &Stop) -> Result<(), Halt> {
        let mut sizes = IndexMap::<usize, Vec<Size>>::new();
        for (row, site) in self.scenario.sites_on_offer(stage) {
            let capacity = site.capacity.filter(|&capacity| capacity < self.total).unwrap_or(f64::INFINITY);
            let size = Size { row, opening: site.opening_cost, capacity, unit_cost: site.unit_cost };
            sizes.entry(hauls.nodes[&site.node]).or_default().push(size);
        }
        let settings = &self.scenario.settings;
        let targets = match stage {
            Stage::Depot => self.customers.clone(),
            Stage::Plant => self.sites.iter().map(|depot| depot.node).collect(),
        };
        let sites = self.sites.len()..self.sites.len() + sizes.len();
        let most = settings.most_open(stage).map_or(sites.len(), |(_, most)| sites.len().min(most));
        self.tiers.push(Tier { stage, sites, fewest: settings.fewest_open(stage), most });
        for (node, mut sizes) in sizes {
            go_on(stop)?;
            sizes.sort_by(|a, b| a.capacity.total_cmp(&b.capacity).then(a.opening.total_cmp(&b.opening)));
            let distances = hauls.distances(node, &targets).unwrap_or_default();
            let hauls = hauls.costs(node, stage, &targets);
            let must_open = self.scenario.sites[sizes[0].row].open == Opening::Yes;
            self.sites.push(Site { node, sizes, must_open, hauls, distances, by_distance: Vec::new() });
        }
        Ok(())
    }

    /// Bars the hauls that are too long, those that it could not make whole, and all of a depot that no plant supplies.
    fn limit_reach(&mut self, depot: usize) {
        let settings = &self.scenario.settings;
        let is_supplied = self.upstream(depot, |_| 0.0).is_finite();
        let longest = settings.max_distance.unwrap_or(f64::MAX).min(f64::MAX);
        let site = &mut self.sites[depot];
        let capacity = site.capacity(site.largest());
        for (customer, haul) in site.hauls.iter_mut().enumerate() {
            let is_too_far = settings.minds_radius() && site.distances[customer] * (1.0 - ROUNDING_OF_LENGTH) > longest;
            let is_too_large = self.is_single_source && !Self::meets(capacity, self.volumes[customer]);
            if !is_supplied || is_too_far || is_too_large {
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

    pub fn tier_of(&self, site: usize) -> &Tier {
        &self.tiers[usize::from(self.plants().contains(&site))]
    }

    /// Whether the best plan could have it open and send nothing.
    pub fn may_idle(&self, site: usize) -> bool {
        self.sites[site].must_open || self.tier_of(site).fewest > 0
    }

    pub fn must_serve(&self, customer: usize) -> bool {
        self.penalties[customer].is_infinite()
    }

    pub fn has_two_stages(&self) -> bool {
        self.tiers.len() > 1
    }

    /// The least that a unit costs on arrival at a depot, given its price at each plant. Nothing with one stage.
    pub fn upstream(&self, depot: usize, price: impl Fn(usize) -> f64) -> f64 {
        let offers = self.plants().map(|plant| price(plant) + self.sites[plant].hauls[depot]);
        offers.fold(if self.has_two_stages() { f64::INFINITY } else { 0.0 }, f64::min)
    }

    pub fn meets(capacity: f64, volume: f64) -> bool {
        capacity >= volume * (1.0 - DUST)
    }

    /// For all the volume that must be served.
    pub fn is_enough(&self, capacity: f64) -> bool {
        Self::meets(capacity, self.required)
    }

    /// Whether these choices open enough of a stage's sites and not too many, with those that must open among them.
    pub fn allows(&self, tier: &Tier, choices: &[u32]) -> bool {
        (tier.fewest..=tier.most).contains(&tier.open(choices).count())
            && tier.sites.clone().all(|site| choices[site] > 0 || !self.sites[site].must_open)
            && self.is_enough(self.capacity(tier, choices))
    }

    pub fn capacity(&self, tier: &Tier, choices: &[u32]) -> f64 {
        tier.sites.clone().map(|site| self.sites[site].capacity(choices[site])).sum()
    }

    pub fn opening(&self, choices: &[u32]) -> f64 {
        self.sites.iter().zip(choices).map(|(site, &choice)| site.opening(choice)).sum()
    }

    /// More than any plan costs, by a margin that leaves the check no doubt of a bound that reaches it.
    pub fn beyond_any_plan(&self) -> f64 {
        let most = |values: &mut dyn Iterator<Item = f64>| values.filter(|it| it.is_finite()).fold(0.0, f64::max);
        let dearest = |site: &Site| {
            most(&mut site.hauls.iter().copied()) + most(&mut site.sizes.iter().map(|size| size.unit_cost))
        };
        let charge = |site: &Site| {
            most(&mut site.sizes.iter().map(|size| size.opening)) + self.radius_cost * most(&mut site.radii())
        };
        let unit: f64 = self.tiers.iter().map(|it| most(&mut self.sites[it.sites.clone()].iter().map(dearest))).sum();
        let penalties = self.penalties.iter().zip(&self.volumes).map(|(penalty, volume)| penalty * volume);
        let penalties: f64 = penalties.filter(|cost| cost.is_finite()).sum();
        1.0 + 1.01 * (self.total * unit + penalties + self.sites.iter().map(charge).sum::<f64>())
    }
}

impl Tier {
    pub fn open<'c>(&self, choices: &'c [u32]) -> impl Iterator<Item = usize> + use<'c> {
        self.sites.clone().filter(|&site| choices[site] > 0)
    }
}
