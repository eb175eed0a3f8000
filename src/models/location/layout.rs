//! A choice of sites with its flows and its cost, and ways to reach one from any wish.

use super::flow::{self, Flows};
use super::instance::{Instance, Site, Tier};
use super::screen::Screen;
use super::single::{Care, Offers};
use crate::optim::Stop;
use crate::optim::search::Point;
use crate::scenario::Stage;
use fastrand::Rng;
use std::cell::OnceCell;
use std::rc::Rc;

/// Its choices give each site's size, or 0.
pub type Layout = Point<Rc<Service>>;

pub struct Service {
    pub flows: Flows,
    /// How far each open depot serves, if that is charged. Otherwise infinite.
    pub radii: Vec<f64>,
    pub screen: OnceCell<Screen>,
}

impl Instance<'_> {
    pub fn no_radii(&self) -> Vec<f64> {
        vec![f64::INFINITY; self.sites.len()]
    }

    /// Serves everyone from these sites within these radii, and then gives up the sites and the reach left unused.
    /// `None` if no way is found, or if that is found to cost `ceiling` or more with every site kept.
    pub fn layout(&self, wished: &[u32], radii: &[f64], ceiling: f64, care: Care, stop: &Stop) -> Option<Layout> {
        if !self.tiers.iter().all(|tier| self.allows(tier, wished)) {
            return None;
        }
        let ceiling = ceiling - self.opening(wished);
        let mut flows = flow::cheapest(self, wished, radii, ceiling, stop)?;
        if self.is_single_source && care != Care::Omitted && flows.splits_a_customer(self) {
            let homes = Offers::new(self, wished, radii, &flows, ceiling).settle(care, stop)?;
            // The prices of the split flows stay, as they bound the cost of a move.
            flows = Flows { prices: flows.prices, ..flow::tied(self, wished, radii, &homes, stop)? };
        }
        self.with_flows(wished, flows)
    }

    /// The layout in which each customer gets all from its own depot, if the capacities allow that.
    pub fn tied_layout(&self, wished: &[u32], radii: &[f64], homes: &[usize]) -> Option<Layout> {
        let stop = &Stop::default();
        let prices = flow::cheapest(self, wished, radii, f64::INFINITY, stop)?.prices;
        self.with_flows(wished, Flows { prices, ..flow::tied(self, wished, radii, homes, stop)? })
    }

    fn with_flows(&self, wished: &[u32], flows: Flows) -> Option<Layout> {
        let mut choices = vec![0; self.sites.len()];
        let mut radii = self.no_radii();
        let mut cost = flows.penalties(self);
        for sent in flows.shipments.chunk_by(|a, b| a.site == b.site) {
            let place = sent[0].site;
            let site = &self.sites[sent[0].site];
            let size = site.size(wished[place])?;
            choices[place] = wished[place];
            cost += size.opening + sent.iter().map(|it| it.volume * (size.unit_cost + site.hauls[it.to])).sum::<f64>();
            if !site.by_distance.is_empty() {
                radii[place] = sent.iter().map(|it| site.distances[it.to]).fold(0.0, f64::max);
                cost += self.radius_cost * radii[place];
            }
        }
        for place in self.kept_idle(wished, &choices) {
            choices[place] = wished[place];
            cost += self.sites[place].opening(wished[place]);
            if !self.sites[place].by_distance.is_empty() {
                radii[place] = 0.0;
            }
        }
        Some(Point { choices, cost, detail: Rc::new(Service { flows, radii, screen: OnceCell::new() }) })
    }

    /// The unused sites that must open, and the cheapest others that make up the least number.
    fn kept_idle(&self, wished: &[u32], used: &[u32]) -> Vec<usize> {
        let mut kept = Vec::new();
        for tier in &self.tiers {
            let unused = tier.open(wished).filter(|&site| used[site] == 0);
            let (certain, mut others): (Vec<usize>, Vec<usize>) = unused.partition(|&site| self.sites[site].must_open);
            others.sort_by(|&a, &b| self.sites[a].opening(wished[a]).total_cmp(&self.sites[b].opening(wished[b])));
            others.truncate(tier.fewest.saturating_sub(tier.open(used).count() + certain.len()));
            kept.extend(certain.into_iter().chain(others));
        }
        kept
    }

    /// A layout near these choices, with sites closed to meet the limits and opened until everyone is served.
    pub fn repaired(&self, wished: &[u32], random: &mut Rng, care: Care, stop: &Stop) -> Option<Layout> {
        let at_least = |(site, &choice): (&Site, &u32)| choice.max(site.must_open.into());
        let mut choices: Vec<u32> = self.sites.iter().zip(wished).map(at_least).collect();
        let radii = self.no_radii();
        for tier in &self.tiers {
            let mut open: Vec<usize> = tier.open(&choices).collect();
            random.shuffle(&mut open);
            open.sort_by_key(|&site| !self.sites[site].must_open);
            for &site in open.iter().skip(tier.most) {
                choices[site] = 0;
            }
        }
        self.cover(&mut choices, stop)?;
        for tier in &self.tiers {
            self.add_capacity(tier, &mut choices);
            self.add_to_number(tier, &mut choices);
        }
        let mut spare: Vec<usize> = (0..self.sites.len()).collect();
        random.shuffle(&mut spare);
        let mut batch = 1;
        loop {
            let layout = self.layout(&choices, &radii, f64::INFINITY, care, stop);
            if layout.is_some() || spare.is_empty() || stop.is_due() {
                return layout;
            }
            for site in spare.split_off(spare.len().saturating_sub(batch)) {
                let tier = self.tier_of(site);
                if choices[site] > 0 || tier.open(&choices).count() < tier.most {
                    choices[site] = self.sites[site].largest();
                }
            }
            batch *= 2;
        }
    }

    /// Opens the depot that reaches most of the customers who have none, the cheapest of equals, until all have one.
    fn cover(&self, choices: &mut [u32], stop: &Stop) -> Option<()> {
        let mut left: Vec<usize> = (0..self.volumes.len()).filter(|&customer| self.must_serve(customer)).collect();
        let mut opened: Vec<usize> = self.tiers[0].open(choices).collect();
        loop {
            left.retain(|&customer| opened.iter().all(|&depot| self.sites[depot].hauls[customer].is_infinite()));
            if left.is_empty() {
                return Some(());
            }
            let merit = |depot: usize| {
                let site = &self.sites[depot];
                let costs = left.iter().map(|&it| self.volumes[it] * site.hauls[it]).filter(|cost| cost.is_finite());
                let (count, cost) = costs.fold((0, site.opening(1)), |sum, cost| (sum.0 + 1, sum.1 + cost));
                (depot, count, cost)
            };
            let best = self.depots().map(merit).max_by(|a, b| a.1.cmp(&b.1).then(b.2.total_cmp(&a.2)));
            let (depot, ..) = best.filter(|best| best.1 > 0 && (opened.is_empty() || !stop.is_due()))?;
            choices[depot] = 1;
            opened = vec![depot];
        }
    }

    /// Opens the cheapest of the other sites, until as many are open as must be.
    fn add_to_number(&self, tier: &Tier, choices: &mut [u32]) {
        let price = |site: usize| self.sites[site].opening(self.sites[site].cheapest());
        let mut closed: Vec<usize> = tier.sites.clone().filter(|&site| choices[site] == 0).collect();
        closed.sort_by(|&a, &b| price(a).total_cmp(&price(b)));
        closed.truncate(tier.fewest.saturating_sub(tier.open(choices).count()));
        for site in closed {
            choices[site] = self.sites[site].cheapest();
        }
    }

    /// Buys the cheapest capacity until there is enough. At the limit on sites, a larger one replaces the smallest.
    fn add_capacity(&self, tier: &Tier, choices: &mut [u32]) {
        // Depots are of no use without plants, even for customers who may be left.
        let of_depots = if tier.stage == Stage::Plant { self.capacity(&self.tiers[0], choices) } else { 0.0 };
        let wanted = of_depots.min(self.total).max(self.required);
        while !Self::meets(self.capacity(tier, choices), wanted) {
            let short = wanted - self.capacity(tier, choices);
            let is_full = tier.open(choices).count() >= tier.most;
            let capacity = |site: usize| self.sites[site].capacity(choices[site]);
            let free = tier.open(choices).filter(|&site| !self.sites[site].must_open);
            let smallest = free.min_by(|&a, &b| capacity(a).total_cmp(&capacity(b)));
            let offer = |(site, choice): (usize, u32)| {
                let replaced = if is_full && choices[site] == 0 { smallest? } else { site };
                let added = self.sites[site].capacity(choice) - capacity(replaced);
                let price = self.sites[site].opening(choice) - self.sites[replaced].opening(choices[replaced]);
                (added > 0.0).then_some((price / added.min(short), replaced, site, choice))
            };
            let options =
                tier.sites.clone().flat_map(|site| (1..=self.sites[site].largest()).map(move |it| (site, it)));
            let best = options.filter_map(offer).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, replaced, site, choice)) = best else { return };
            choices[replaced] = 0;
            choices[site] = choice;
        }
    }

    /// Stretches the radius that is cheapest to stretch over each customer that lies in none, sparing one depot.
    /// A customer whose penalty costs less is left out.
    pub fn stretch(&self, choices: &[u32], radii: &mut [f64], spared: Option<usize>) -> Option<()> {
        let open: Vec<usize> = self.tiers[0].open(choices).collect();
        for customer in 0..self.volumes.len() {
            if open.iter().all(|&depot| self.sites[depot].haul_within(radii[depot], customer).is_infinite()) {
                let extra = |depot: usize| {
                    let site = &self.sites[depot];
                    self.radius_cost * (site.distances[customer] - radii[depot])
                        + self.volumes[customer] * site.hauls[customer]
                };
                let able = open.iter().filter(|&&it| Some(it) != spared && self.sites[it].hauls[customer].is_finite());
                let penalty = self.volumes[customer] * self.penalties[customer];
                match able.min_by(|&&a, &&b| extra(a).total_cmp(&extra(b))) {
                    Some(&depot) if extra(depot) < penalty => radii[depot] = self.sites[depot].distances[customer],
                    _ if self.must_serve(customer) => return None,
                    _ => {}
                }
            }
        }
        Some(())
    }
}
