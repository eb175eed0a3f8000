//! What is on offer for each asset, and the cheapest ways to make up a capacity from it.

use crate::models::general::tidy;
use crate::models::network::{Asset, AssetId, AssetSlice, AssetVec, Network};
use crate::models::sizing::Instance;
use crate::optim::scale_of;
use crate::plan::solution::sizing::{Decision, Lot};
use crate::scenario::Scenario;

/// Mixes to try before settling for the best so far. Only many sizes at one unit price come near it.
const MOST_TRIES: u32 = 20_000;
/// Rounding may leave a need this share above a capacity that really meets it.
const SLACK: f64 = 1e-11;
/// The next rung of a ladder is larger by at least this share of the smallest size.
const LEAST_RUNG: f64 = 1e-6;
const MOST_RUNGS: usize = 96;
/// The most modules of one size that are held against better-value ones.
const MOST_REPLACED: u8 = 64;
/// Capacity in any amount has so many rungs on each side of a capacity,
const DIVISIBLE_RUNGS: i32 = 24;
/// each this much above the last.
const DIVISIBLE_RUNG: f64 = 1.04;

#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// The number of its offer.
    pub module: usize,
    pub capacity: f64,
    pub price: f64,
}

pub struct Catalogue {
    /// The lowest price for a unit first.
    pub sizes: Vec<Size>,
    /// Then any amount may be bought, and its one size is only the unit in which that is counted.
    pub is_divisible: bool,
    pub set_up: f64,
    pub limit: f64,
}

/// How many of each size go into a link.
#[derive(Clone, Debug, PartialEq)]
pub struct Mix {
    pub counts: Vec<f64>,
    pub capacity: f64,
    /// With the set-up cost.
    pub cost: f64,
}

/// One for each asset. Only links come in modules, and only if the scenario says so.
pub fn catalogues(network: &Network<'_>) -> AssetVec<Catalogue> {
    let scenario = network.scenario;
    let unit = scale_of(network.commodities.iter().map(|demand| demand.volume).fold(0.0, f64::max));
    let bare = |(id, asset): (AssetId, &Asset)| {
        let link = scenario.links.get(id.index());
        let set_up = link.and_then(|link| link.build_cost).filter(|_| scenario.settings.pays_set_up()).unwrap_or(0.0);
        let Some(link) = link.filter(|_| scenario.settings.buys_modules()) else {
            let size = (asset.most_added > 0.0).then_some(Size { module: 0, capacity: unit, price: asset.cost * unit });
            return Catalogue {
                is_divisible: size.is_some(),
                sizes: Vec::from_iter(size),
                set_up,
                limit: asset.most_added,
            };
        };
        let limit = if link.capacity.is_finite() { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 };
        Catalogue { sizes: Vec::new(), is_divisible: false, set_up, limit }
    };
    let mut catalogues: AssetVec<Catalogue> = network.assets.iter_enumerated().map(bare).collect();
    for offer in scenario.offers().into_iter().filter(|_| scenario.settings.buys_modules()) {
        let catalogue = &mut catalogues[AssetId::new(offer.link)];
        if catalogue.allows(offer.capacity) {
            catalogue.sizes.push(Size { module: offer.number, capacity: offer.capacity, price: offer.price });
        }
    }
    for catalogue in &mut catalogues {
        catalogue
            .sizes
            .sort_by(|a, b| a.unit_price().total_cmp(&b.unit_price()).then(b.capacity.total_cmp(&a.capacity)));
        catalogue.sizes.dedup_by_key(|size| (size.capacity, size.price));
    }
    catalogues
}

/// The network in which any part of each best-value module may be bought, and the catalogues.
pub fn relaxed(scenario: &Scenario) -> (Network<'_>, AssetVec<Catalogue>) {
    let mut network = Network::new(scenario);
    let catalogues = catalogues(&network);
    for (asset, catalogue) in network.assets.iter_mut().zip(&catalogues) {
        asset.cost = catalogue.unit_price();
        asset.most_added = catalogue.largest();
    }
    (network, catalogues)
}

/// What these mixes buy, and the cost lines of a plan that pays so much for carrying.
pub fn order(
    instance: &Instance<'_>,
    catalogues: &AssetSlice<Catalogue>,
    mixes: &AssetSlice<Mix>,
    flow_cost: f64,
) -> (Decision, Vec<(&'static str, f64)>) {
    let scenario = instance.network.scenario;
    let bought = || catalogues.iter().zip(mixes);
    let counts = bought().filter(|(it, _)| !it.is_divisible).flat_map(|(it, mix)| it.sizes.iter().zip(&mix.counts));
    let modules =
        counts.map(|(size, &count)| Lot { module: size.module, count }).filter(|lot| lot.count > 0.0).collect();

    let of_links: f64 = mixes.iter().take(scenario.links.len()).map(|mix| tidy(mix.cost)).sum();
    let set_up: f64 = bought().filter(|(_, mix)| mix.capacity > 0.0).map(|(catalogue, _)| catalogue.set_up).sum();
    let mut lines = vec![(if scenario.settings.buys_modules() { "modules" } else { "capacity" }, of_links - set_up)];
    lines.extend(scenario.settings.pays_set_up().then_some(("set_up", set_up)));
    let added: AssetVec<f64> = mixes.iter().map(|mix| tidy(mix.capacity)).collect();
    (Decision { modules, ..instance.decision(&added) }, instance.cost_lines(&lines, &added, flow_cost))
}

impl Size {
    pub fn unit_price(self) -> f64 {
        self.price / self.capacity
    }
}

impl Catalogue {
    /// Of the same terms, where any part of the best-value size may be bought and nothing is paid to set up.
    pub fn relaxed(&self, unit: f64) -> Self {
        let size = self.sizes.first().map(|size| Size { module: 0, capacity: unit, price: size.unit_price() * unit });
        Self { is_divisible: size.is_some(), sizes: Vec::from_iter(size), set_up: 0.0, limit: self.largest() }
    }

    /// Of its best-value size. Nothing if it has none.
    pub fn unit_price(&self) -> f64 {
        self.sizes.first().map_or(0.0, |size| size.unit_price())
    }

    pub fn nothing(&self) -> Mix {
        self.mix(vec![0.0; self.sizes.len()])
    }

    pub fn allows(&self, capacity: f64) -> bool {
        capacity <= self.limit * (1.0 + SLACK)
    }

    pub fn mix(&self, counts: Vec<f64>) -> Mix {
        let sum = |part: fn(&Size) -> f64| {
            self.sizes.iter().zip(&counts).fold(0.0, |sum, (size, count)| sum + count * part(size))
        };
        let capacity = sum(|size| size.capacity);
        Mix { capacity, cost: sum(|size| size.price) + if capacity > 0.0 { self.set_up } else { 0.0 }, counts }
    }

    /// So much of what is divisible, within the limit.
    pub fn amount(&self, capacity: f64) -> Mix {
        self.mix(vec![capacity.min(self.limit) / self.sizes[0].capacity])
    }

    /// The cheapest mix that gives at least `need` within the limit, and the largest of those.
    pub fn cheapest(&self, need: f64) -> Option<Mix> {
        self.cheapest_with_bound(need).0
    }

    /// The same, with a cost that no mix can beat. That is the mix's own, unless there were too many to try.
    pub fn cheapest_with_bound(&self, need: f64) -> (Option<Mix>, f64) {
        if self.is_divisible {
            return (self.allows(need).then(|| self.amount(need)), self.least_cost(need));
        }
        let (mut best, mut tries) = (None::<Mix>, 0);
        let need = need * (1.0 - SLACK);
        self.explore(&mut vec![0.0; self.sizes.len()], 0, need, &mut tries, &mut |mix, rest_price| {
            let least_cost = mix.cost + (need - mix.capacity).max(0.0) * rest_price;
            let better = best.as_ref().is_none_or(|best| (least_cost, -mix.capacity) < (best.cost, -best.capacity));
            if better && mix.capacity >= need {
                best = Some(mix);
            }
            better
        });
        let bound = best.as_ref().filter(|_| tries < MOST_TRIES - 1).map_or(self.least_cost(need), |mix| mix.cost);
        (best, bound)
    }

    /// What a need would cost if any part of the best-value size could be bought.
    #[inline]
    pub fn least_cost(&self, need: f64) -> f64 {
        if need > 0.0 { self.set_up + need * self.unit_price() } else { 0.0 }
    }

    /// No mix within the limit gives more than this, and as a rule one gives exactly this.
    pub fn largest(&self) -> f64 {
        if self.sizes.is_empty() || self.limit.is_infinite() || self.is_divisible {
            return if self.sizes.is_empty() { 0.0 } else { self.limit };
        }
        let mut largest = 0.0_f64;
        let mut tries = 0;
        self.explore(&mut vec![0.0; self.sizes.len()], 0, self.limit, &mut tries, &mut |mix, _| {
            largest = largest.max(mix.capacity);
            largest < self.limit
        });
        if tries < MOST_TRIES { largest } else { self.limit }
    }

    /// No cheapest mix needs more of the size at this position, since better-value ones would do as well as any more.
    pub fn most_worth_having(&self, position: usize) -> f64 {
        let size = self.sizes[position];
        let is_replaceable = |count: f64| {
            self.sizes[..position].iter().any(|better| {
                let others = (count * size.capacity / better.capacity).ceil();
                let fits = self.limit.is_infinite() || others * better.capacity == count * size.capacity;
                fits && others * better.price <= count * size.price
            })
        };
        (1..=MOST_REPLACED)
            .map(f64::from)
            .find(|&count| is_replaceable(count))
            .map_or(f64::INFINITY, |count| count - 1.0)
    }

    /// Visits the mixes within the limit that add sizes from `first` on, up to the count that reaches `goal`.
    /// The visitor gets each with the lowest unit price still to come, and says whether to build on it. If it refuses
    /// one that is short of the goal, it gets none with fewer of the last size added. Returns whether it did so at once.
    fn explore(
        &self,
        counts: &mut [f64],
        first: usize,
        goal: f64,
        tries: &mut u32,
        visit: &mut dyn FnMut(Mix, f64) -> bool,
    ) -> bool {
        let mix = self.mix(counts.to_vec());
        let size = self.sizes.get(first);
        let so_far = mix.capacity;
        *tries += 1;
        if !self.allows(so_far) {
            return false;
        }
        let is_wanted = visit(mix, size.map_or(0.0, |size| size.unit_price()));
        let Some(size) = size.filter(|_| is_wanted && so_far < goal) else { return !is_wanted && so_far < goal };
        let most = ((goal - so_far) / size.capacity).ceil();
        // Of the last size, fewer than this cannot be best. Of the others, a few hundred fewer is plenty to try.
        let fewer = if first + 1 == self.sizes.len() { 1 } else { 500 };
        let mut fewer_and_fewer = (0..=fewer).map(|fewer| most - f64::from(fewer)).take_while(|&count| count >= 0.0);
        let is_settled = fewer_and_fewer.any(|count| {
            counts[first] = count;
            *tries < MOST_TRIES && self.explore(counts, first + 1, goal, tries, visit)
        });
        counts[first] = 0.0;
        if most > 500.0 && fewer > 1 && !is_settled {
            *tries = (*tries).max(MOST_TRIES - 1) + u32::from(first == 0);
        }
        false
    }

    /// The mixes worth having near a capacity, each larger and dearer than the one before.
    pub fn ladder(&self, near: f64) -> Vec<Mix> {
        if self.is_divisible {
            let middle = if near > 0.0 { near } else { self.sizes[0].capacity };
            let rungs = (-DIVISIBLE_RUNGS..=DIVISIBLE_RUNGS).map(|rung| middle * DIVISIBLE_RUNG.powi(rung));
            let mut ladder: Vec<Mix> = [0.0].into_iter().chain(rungs).map(|capacity| self.amount(capacity)).collect();
            ladder.dedup();
            return ladder;
        }
        let capacities = self.sizes.iter().map(|size| size.capacity);
        let smallest = capacities.clone().fold(f64::INFINITY, f64::min);
        let largest = capacities.fold(0.0, f64::max);
        let reach = (4.0 * largest).min(24.0 * smallest);
        let next =
            |mix: &Mix| self.cheapest(mix.capacity + LEAST_RUNG * smallest).filter(|next| next.capacity > mix.capacity);
        let rungs = std::iter::successors(self.cheapest((near - reach).max(0.0)), next);
        let mut ladder: Vec<Mix> = Vec::new();
        for mix in rungs.take(MOST_RUNGS) {
            let is_last = mix.capacity > near + reach;
            ladder.push(mix);
            if is_last {
                break;
            }
        }
        ladder
    }
}
