//! The Lagrangian bound. Customers pay a price for each unit, and each site serves whom it gains by.
//!
//! With two stages a depot also pays each plant a price for each customer's goods, so a plant is a site like any other.

use super::domain::{Domain, counts};
use super::knapsack::{Order, fill};
use super::problem::{Problem, Size, Tier};
use std::collections::BinaryHeap;

/// What one site does at given prices.
#[derive(Clone, Default)]
pub struct Verdict {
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

#[derive(Clone, Default)]
pub struct Relaxed {
    pub bound: f64,
    pub sites: Vec<Verdict>,
    /// For each price, the share of its customer's volume that is asked for and not sent. The bound rises that way.
    pub shortfall: Vec<f64>,
}

/// Prices come in rows with one for each customer: first at its door, and then at each plant.
pub struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    /// What the site in hand earns on a unit for each customer, before its own unit cost.
    margins: Vec<f64>,
    orders: Vec<Order>,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, margins: Vec::new(), orders: Vec::new() }
    }

    fn row_of(&self, plant: usize) -> usize {
        (1 + plant - self.problem.plants().start) * self.problem.volumes.len()
    }

    /// `None` if the domains leave too few sites or too many.
    pub fn solve(&mut self, domains: &[Domain], prices: &[f64], relaxed: &mut Relaxed) -> Option<()> {
        let problem = self.problem;
        relaxed.sites.resize_with(domains.len(), Verdict::default);
        for (site, verdict) in relaxed.sites.iter_mut().enumerate() {
            (verdict.is_open, verdict.loss) = (domains[site].must_open(), f64::INFINITY);
            if domains[site].may_open() {
                self.set_margins(site, domains, prices);
                self.judge(site, &domains[site], verdict);
            }
        }
        problem.tiers.iter().try_for_each(|tier| select(problem, tier, domains, &mut relaxed.sites))?;
        relaxed.bound = prices.iter().zip(&problem.volumes).map(|(price, volume)| price * volume).sum();
        relaxed.shortfall.clear();
        relaxed.shortfall.resize(problem.volumes.len(), 1.0);
        relaxed.shortfall.resize(prices.len(), 0.0);
        for (site, verdict) in relaxed.sites.iter().enumerate().filter(|(_, verdict)| verdict.is_open) {
            relaxed.bound += verdict.loss;
            self.set_margins(site, domains, prices);
            self.gain(site, problem.sites[site].size(verdict.choice)?, verdict.radius);
            self.ship(site, domains, prices, &mut relaxed.shortfall);
        }
        Some(())
    }

    fn set_margins(&mut self, site: usize, domains: &[Domain], prices: &[f64]) {
        let (problem, count) = (self.problem, self.problem.volumes.len());
        self.margins.clear();
        if problem.plants().contains(&site) {
            return self.margins.extend_from_slice(&prices[self.row_of(site)..][..count]);
        }
        self.margins.resize(count, if problem.has_two_stages() { f64::INFINITY } else { 0.0 });
        for plant in problem.plants().filter(|&plant| domains[plant].may_open()) {
            let (haul, row) = (problem.sites[plant].hauls[site], self.row_of(plant));
            for (least, price) in self.margins.iter_mut().zip(&prices[row..]) {
                *least = if price + haul < *least { price + haul } else { *least };
            }
        }
        for ((margin, price), haul) in self.margins.iter_mut().zip(prices).zip(&problem.sites[site].hauls) {
            *margin = price - haul - *margin;
        }
    }

    fn judge(&mut self, site: usize, domain: &Domain, verdict: &mut Verdict) {
        let sizes = &self.problem.sites[site].sizes;
        verdict.losses.resize(sizes.len() + 1, 0.0);
        for choice in domain.sizes() {
            let size = &sizes[choice as usize - 1];
            let (gain, radius) = match domain.radii[1] {
                f64::INFINITY => (self.gain(site, size, f64::INFINITY), f64::INFINITY),
                _ => self.best_radius(site, size, domain.radii),
            };
            verdict.losses[choice as usize] = size.opening - gain;
            if size.opening - gain < verdict.loss {
                (verdict.choice, verdict.loss, verdict.radius) = (choice, size.opening - gain, radius);
            }
        }
    }

    /// Leaves the orders that it takes in `orders`.
    fn gain(&mut self, site: usize, size: &Size, radius: f64) -> f64 {
        let (volumes, distances) = (&self.problem.volumes, &self.problem.sites[site].distances);
        let gainful = self.margins.iter().enumerate().filter(|(_, margin)| **margin > size.unit_cost);
        let order = |(customer, margin)| Order { customer, gain: margin - size.unit_cost, volume: volumes[customer] };
        self.orders.clear();
        self.orders.extend(gainful.map(order));
        if radius.is_finite() {
            self.orders.retain(|order| distances[order.customer] <= radius);
        }
        fill(&mut self.orders, size.capacity)
    }

    /// The most that a depot gains after paying for its radius, and that radius. It takes customers in from the nearest
    /// outwards, and drops the least gainful when it is full.
    fn best_radius(&self, site: usize, size: &Size, [near, far]: [f64; 2]) -> (f64, f64) {
        let (problem, site) = (self.problem, &self.problem.sites[site]);
        // The bits of a positive number sort as it does.
        let mut held = BinaryHeap::<(std::cmp::Reverse<u64>, u64)>::new();
        let (mut best, mut gain, mut room) = ((-problem.radius_cost * near, near), 0.0, size.capacity);
        for &customer in site.by_distance.iter().take_while(|&&customer| site.distances[customer] <= far) {
            let (margin, volume) = (self.margins[customer] - size.unit_cost, problem.volumes[customer]);
            if margin <= 0.0 {
                continue;
            }
            (gain, room) = (gain + margin * volume, room - volume);
            if room.is_finite() {
                held.push((std::cmp::Reverse(margin.to_bits()), volume.to_bits()));
            }
            while room < 0.0
                && let Some((margin, volume)) = held.pop()
            {
                let dropped = f64::from_bits(volume).min(-room);
                (gain, room) = (gain - f64::from_bits(margin.0) * dropped, room + dropped);
                held.extend(
                    (dropped < f64::from_bits(volume)).then(|| (margin, (f64::from_bits(volume) - dropped).to_bits())),
                );
            }
            let radius = site.distances[customer].max(near);
            if gain - problem.radius_cost * radius > best.0 {
                best = (gain - problem.radius_cost * radius, radius);
            }
        }
        best
    }

    /// Counts the orders in hand as sent, and as asked for at the plant that is cheapest for each.
    fn ship(&self, site: usize, domains: &[Domain], prices: &[f64], shortfall: &mut [f64]) {
        let problem = self.problem;
        for &Order { customer, volume, .. } in &self.orders {
            let share = volume / problem.volumes[customer];
            if problem.plants().contains(&site) {
                shortfall[self.row_of(site) + customer] -= share;
                continue;
            }
            shortfall[customer] -= share;
            let offer = |plant: usize| prices[self.row_of(plant) + customer] + problem.sites[plant].hauls[site];
            let plants = problem.plants().filter(|&plant| domains[plant].may_open());
            if let Some(plant) = plants.min_by(|&a, &b| offer(a).total_cmp(&offer(b))) {
                shortfall[self.row_of(plant) + customer] += share;
            }
        }
    }
}

/// Opens the free sites of a stage that gain, or as near to that many as may open.
fn select(problem: &Problem, tier: &Tier, domains: &[Domain], verdicts: &mut [Verdict]) -> Option<()> {
    let (fewest, most) = counts(problem, tier, domains)?.into_inner();
    let mut free: Vec<usize> = tier.sites.clone().filter(|&site| domains[site].is_free()).collect();
    free.sort_by(|&a, &b| verdicts[a].loss.total_cmp(&verdicts[b].loss));
    let (open, closed) = free.split_at(free.partition_point(|&site| verdicts[site].loss < 0.0).clamp(fewest, most));
    let next = closed.first().map_or(f64::INFINITY, |&site| verdicts[site].loss);
    let last = open.last().map_or(f64::NEG_INFINITY, |&site| verdicts[site].loss);
    let stand_in = if open.len() == fewest { next } else { next.min(0.0) };
    let displaced = if open.len() == most { last } else { last.max(0.0) };
    for &site in open {
        (verdicts[site].is_open, verdicts[site].regret) = (true, stand_in - verdicts[site].loss);
    }
    closed.iter().for_each(|&site| verdicts[site].regret = verdicts[site].loss - displaced);
    Some(())
}
