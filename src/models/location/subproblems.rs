//! The Lagrangian subproblems. Customers pay a price for each unit, and each site serves whom it gains by:
//! `L = Σ price × volume + Σ loss of the open sites`, where a loss is an opening cost less a continuous knapsack.
//!
//! With two stages a depot also pays each plant a price for each customer's goods, so a plant is a site like any other.
//! A customer with a penalty pays no more than that, since it can go without.

use super::domain::{Domain, counts};
use super::instance::{Instance, Size, Tier};
use super::knapsack::{Order, fill, fill_whole};
use std::collections::BinaryHeap;

/// A depot with room for more customers of the mean volume than this gains much the same by whole ones as by parts.
const FEW_CUSTOMERS: f64 = 30.0;

/// What one site does at given prices.
#[derive(Clone, Default)]
pub struct Response {
    /// The loss that it makes in each size that it may take, at the best radius for that size.
    pub losses: Vec<f64>,
    /// Its best size, with the loss and the radius of that.
    pub choice: u32,
    pub loss: f64,
    pub radius: f64,
    pub is_open: bool,
    /// How far the bound would rise if it had to close where it opens, or to open where it does not.
    pub regret: f64,
}

impl Response {
    /// What a bound would become if the site had to make this choice.
    pub fn bound_with(&self, choice: u32, bound: f64) -> f64 {
        let switching = if self.is_open == (choice > 0) { 0.0 } else { self.regret };
        if choice == 0 { bound + switching } else { bound + switching + self.losses[choice as usize] - self.loss }
    }
}

#[derive(Clone, Default)]
pub struct Evaluation {
    pub bound: f64,
    pub responses: Vec<Response>,
    /// For each price, the share of its customer's volume that is asked for and not sent. The bound rises that way.
    pub shortfall: Vec<f64>,
}

/// Prices come in rows with one for each customer: first at its door, and then at each plant.
pub struct Subproblems<'a> {
    instance: &'a Instance<'a>,
    /// What the site in hand earns on a unit for each customer, before its own unit cost.
    margins: Vec<f64>,
    orders: Vec<Order>,
    /// A depot with no more capacity than this takes only whole customers.
    whole_up_to: f64,
}

impl<'a> Subproblems<'a> {
    /// `is_whole` gives a stronger bound for single sourcing, which the check cannot work out again.
    pub fn new(instance: &'a Instance, is_whole: bool) -> Self {
        let whole_up_to = if is_whole { FEW_CUSTOMERS * instance.total / instance.volumes.len() as f64 } else { 0.0 };
        Self { instance, margins: Vec::new(), orders: Vec::new(), whole_up_to }
    }

    fn row_of(&self, plant: usize) -> usize {
        (1 + plant - self.instance.plants().start) * self.instance.volumes.len()
    }

    /// Returns the bound. `None` if the domains leave too few sites or too many.
    pub fn solve(&mut self, domains: &[Domain], prices: &[f64], evaluation: &mut Evaluation) -> Option<f64> {
        let instance = self.instance;
        evaluation.responses.resize_with(domains.len(), Response::default);
        for (site, response) in evaluation.responses.iter_mut().enumerate() {
            response.is_open = domains[site].must_open();
            response.loss = f64::INFINITY;
            if domains[site].may_open() {
                self.set_margins(site, domains, prices);
                self.judge(site, &domains[site], response);
            }
        }
        for tier in &instance.tiers {
            select(instance, tier, domains, &mut evaluation.responses)?;
        }
        evaluation.bound = instance.paid(prices);
        evaluation.shortfall.clear();
        evaluation.shortfall.resize(instance.volumes.len(), 1.0);
        evaluation.shortfall.resize(prices.len(), 0.0);
        for (site, response) in evaluation.responses.iter().enumerate().filter(|(_, response)| response.is_open) {
            evaluation.bound += response.loss;
            self.set_margins(site, domains, prices);
            self.gain(site, instance.sites[site].size(response.choice)?, response.radius);
            self.ship(site, domains, prices, &mut evaluation.shortfall);
        }
        for ((shortfall, price), penalty) in evaluation.shortfall.iter_mut().zip(prices).zip(&instance.penalties) {
            if price >= penalty {
                *shortfall = if price > penalty { *shortfall - 1.0 } else { shortfall.min(0.0) };
            }
        }
        Some(evaluation.bound)
    }

    fn set_margins(&mut self, site: usize, domains: &[Domain], prices: &[f64]) {
        let instance = self.instance;
        let count = self.instance.volumes.len();
        self.margins.clear();
        if instance.plants().contains(&site) {
            return self.margins.extend_from_slice(&prices[self.row_of(site)..][..count]);
        }
        self.margins.resize(count, if instance.has_two_stages() { f64::INFINITY } else { 0.0 });
        for plant in instance.plants().filter(|&plant| domains[plant].may_open()) {
            let haul = instance.sites[plant].hauls[site];
            let row = self.row_of(plant);
            for (least, price) in self.margins.iter_mut().zip(&prices[row..]) {
                *least = if price + haul < *least { price + haul } else { *least };
            }
        }
        for ((margin, price), haul) in self.margins.iter_mut().zip(prices).zip(&instance.sites[site].hauls) {
            *margin = price - haul - *margin;
        }
    }

    fn judge(&mut self, site: usize, domain: &Domain, response: &mut Response) {
        let sizes = &self.instance.sites[site].sizes;
        response.losses.resize(sizes.len() + 1, 0.0);
        for choice in domain.sizes() {
            let size = &sizes[choice as usize - 1];
            let (gain, radius) = match domain.radii[1] {
                f64::INFINITY => (self.gain(site, size, f64::INFINITY), f64::INFINITY),
                _ => self.best_radius(site, size, domain.radii),
            };
            response.losses[choice as usize] = size.opening - gain;
            if size.opening - gain < response.loss {
                response.choice = choice;
                response.loss = size.opening - gain;
                response.radius = radius;
            }
        }
    }

    /// Leaves the orders that it takes in `orders`.
    fn gain(&mut self, site: usize, size: &Size, radius: f64) -> f64 {
        let volumes = &self.instance.volumes;
        let distances = &self.instance.sites[site].distances;
        let gainful = self.margins.iter().enumerate().filter(|(_, margin)| **margin > size.unit_cost);
        let order = |(customer, margin)| Order { customer, gain: margin - size.unit_cost, volume: volumes[customer] };
        self.orders.clear();
        self.orders.extend(gainful.map(order));
        if radius.is_finite() {
            self.orders.retain(|order| distances[order.customer] <= radius);
        }
        // With a radius, `best_radius` has judged it by parts.
        if size.capacity <= self.whole_up_to && radius.is_infinite() && self.instance.depots().contains(&site) {
            return fill_whole(&mut self.orders, size.capacity);
        }
        fill(&mut self.orders, size.capacity)
    }

    /// The most that a depot gains after paying for its radius, and that radius. It takes customers in from the nearest
    /// outwards, and drops the least gainful when it is full.
    fn best_radius(&self, site: usize, size: &Size, [near, far]: [f64; 2]) -> (f64, f64) {
        let instance = self.instance;
        let site = &self.instance.sites[site];
        // The bits of a positive number sort as it does.
        let mut held = BinaryHeap::<(std::cmp::Reverse<u64>, u64)>::new();
        let mut best = (-instance.radius_cost * near, near);
        let mut gain = 0.0;
        let mut room = size.capacity;
        for &customer in site.by_distance.iter().take_while(|&&customer| site.distances[customer] <= far) {
            let margin = self.margins[customer] - size.unit_cost;
            let volume = instance.volumes[customer];
            if margin <= 0.0 {
                continue;
            }
            gain += margin * volume;
            room -= volume;
            if room.is_finite() {
                held.push((std::cmp::Reverse(margin.to_bits()), volume.to_bits()));
            }
            while room < 0.0
                && let Some((margin, volume)) = held.pop()
            {
                let volume = f64::from_bits(volume);
                let dropped = volume.min(-room);
                gain -= f64::from_bits(margin.0) * dropped;
                room += dropped;
                if dropped < volume {
                    held.push((margin, (volume - dropped).to_bits()));
                }
            }
            let radius = site.distances[customer].max(near);
            if gain - instance.radius_cost * radius > best.0 {
                best = (gain - instance.radius_cost * radius, radius);
            }
        }
        best
    }

    /// Counts the orders in hand as sent, and as asked for at the plant that is cheapest for each.
    fn ship(&self, site: usize, domains: &[Domain], prices: &[f64], shortfall: &mut [f64]) {
        let instance = self.instance;
        for &Order { customer, volume, .. } in &self.orders {
            let share = volume / instance.volumes[customer];
            if instance.plants().contains(&site) {
                shortfall[self.row_of(site) + customer] -= share;
                continue;
            }
            shortfall[customer] -= share;
            let offer = |plant: usize| prices[self.row_of(plant) + customer] + instance.sites[plant].hauls[site];
            let plants = instance.plants().filter(|&plant| domains[plant].may_open());
            if let Some(plant) = plants.min_by(|&a, &b| offer(a).total_cmp(&offer(b))) {
                shortfall[self.row_of(plant) + customer] += share;
            }
        }
    }
}

impl Instance<'_> {
    /// By the customers, at these prices at their doors.
    pub fn paid(&self, prices: &[f64]) -> f64 {
        let paid = prices.iter().zip(&self.penalties).map(|(price, &penalty)| price.min(penalty));
        paid.zip(&self.volumes).map(|(price, volume)| price * volume).sum()
    }
}

/// Opens the free sites of a stage that gain, or as near to that many as may open.
fn select(instance: &Instance, tier: &Tier, domains: &[Domain], responses: &mut [Response]) -> Option<()> {
    let (fewest, most) = counts(instance, tier, domains)?.into_inner();
    let mut free: Vec<usize> = tier.sites.clone().filter(|&site| domains[site].is_free()).collect();
    free.sort_by(|&a, &b| responses[a].loss.total_cmp(&responses[b].loss));
    let (open, closed) = free.split_at(free.partition_point(|&site| responses[site].loss < 0.0).clamp(fewest, most));
    let next = closed.first().map_or(f64::INFINITY, |&site| responses[site].loss);
    let last = open.last().map_or(f64::NEG_INFINITY, |&site| responses[site].loss);
    let stand_in = if open.len() == fewest { next } else { next.min(0.0) };
    let displaced = if open.len() == most { last } else { last.max(0.0) };
    for &site in open {
        responses[site].is_open = true;
        responses[site].regret = stand_in - responses[site].loss;
    }
    for &site in closed {
        responses[site].regret = responses[site].loss - displaced;
    }
    Some(())
}
