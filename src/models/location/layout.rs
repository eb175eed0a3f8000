//! A choice of sites with its flows and its cost, and ways to reach one from any wish.

use super::flow::{self, Flows};
use super::instance::{Instance, Tier};
use super::screen::Screen;
use crate::optim::Stop;
use crate::optim::search::Point;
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
    /// `None` if they cannot, or if that is found to cost `ceiling` or more with every site kept.
    pub fn layout(&self, wished: &[u32], radii: &[f64], ceiling: f64, stop: &Stop) -> Option<Layout> {
        let is_sound =
            |tier: &Tier| tier.open(wished).count() <= tier.most && self.is_enough(self.capacity(tier, wished));
        if !self.tiers.iter().all(is_sound) {
            return None;
        }
        let flows = flow::cheapest(self, wished, radii, ceiling - self.opening(wished), stop)?;
        let mut choices = vec![0; self.sites.len()];
        let mut radii = self.no_radii();
        let mut cost = 0.0;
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
        Some(Point { choices, cost, detail: Rc::new(Service { flows, radii, screen: OnceCell::new() }) })
    }

    /// A layout near these choices, with sites closed to meet the limits and opened until everyone is served.
    pub fn repaired(&self, wished: &[u32], random: &mut Rng, stop: &Stop) -> Option<Layout> {
        let mut choices = wished.to_vec();
        let radii = self.no_radii();
        for tier in &self.tiers {
            let mut open: Vec<usize> = tier.open(&choices).collect();
            random.shuffle(&mut open);
            for &site in open.iter().skip(tier.most) {
                choices[site] = 0;
            }
        }
        self.cover(&mut choices, stop)?;
        for tier in &self.tiers {
            self.add_capacity(tier, &mut choices);
        }
        let mut spare: Vec<usize> = (0..self.sites.len()).collect();
        random.shuffle(&mut spare);
        let mut batch = 1;
        loop {
            let layout = self.layout(&choices, &radii, f64::INFINITY, stop);
            if layout.is_some() || spare.is_empty() || stop.is_due() {
                return layout;
            }
            for site in spare.split_off(spare.len().saturating_sub(batch)) {
                let tier = &self.tiers[usize::from(self.plants().contains(&site))];
                if choices[site] > 0 || tier.open(&choices).count() < tier.most {
                    choices[site] = self.sites[site].largest();
                }
            }
            batch *= 2;
        }
    }

    /// Opens the depot that reaches most of the customers who have none, the cheapest of equals, until all have one.
    fn cover(&self, choices: &mut [u32], stop: &Stop) -> Option<()> {
        let mut left: Vec<usize> = (0..self.volumes.len()).collect();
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

    /// Buys the cheapest capacity until there is enough. At the limit on sites, a larger one replaces the smallest.
    fn add_capacity(&self, tier: &Tier, choices: &mut [u32]) {
        while !self.is_enough(self.capacity(tier, choices)) {
            let short = self.total - self.capacity(tier, choices);
            let is_full = tier.open(choices).count() >= tier.most;
            let capacity = |site: usize| self.sites[site].capacity(choices[site]);
            let smallest = tier.open(choices).min_by(|&a, &b| capacity(a).total_cmp(&capacity(b)));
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
                let &depot = able.min_by(|&&a, &&b| extra(a).total_cmp(&extra(b)))?;
                radii[depot] = self.sites[depot].distances[customer];
            }
        }
        Some(())
    }
}
