//! Works the Lagrangian bound out again from a certificate's multipliers.
//!
//! Whatever the prices, a plan costs what the customers pay plus what its sites lose by trading at those prices. So no
//! plan costs less than the payments plus the least loss of any allowed set of sites, each trading as suits it best.
//! It is enough to bound the plans in which a site stands idle only where it may. A customer pays no more than its
//! penalty. Serving each from one site costs no less than splitting them, so the bound holds for that too.

use super::market::{Candidate, Market, Tier, capacity, fewest_to_meet};
use crate::plan::solution::location::{Certificate, Multipliers};
use crate::plan::verify::{Verdict, at_most};
use crate::scenario::Site;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Sums of prices and volumes below this cannot overflow.
const LARGEST_TURNOVER: f64 = 1e200;

/// What the earlier rounds have left a site free to do.
struct Choices {
    may_close: bool,
    /// Its sizes that are left, by their places, each with its loss at the latest prices.
    sizes: Vec<(usize, f64)>,
}

impl Choices {
    fn least_loss(&self) -> f64 {
        self.sizes.iter().map(|size| size.1).fold(f64::INFINITY, f64::min)
    }
}

/// The cheapest allowed set of one stage's sites.
struct Selection {
    loss: f64,
    is_open: Vec<bool>,
    /// What the others add to the loss if an open site closes.
    replacement: f64,
    /// What the others take from the loss if a closed site opens.
    displaced: f64,
}

/// The bound that the rounds prove. Choices are ruled out once they are shown to cost `aim`, so it proves little more.
pub fn proven(market: &Market, certificate: &Certificate, aim: f64) -> Verdict<f64> {
    let all = |site: &Candidate| Choices {
        may_close: !site.must_open,
        sizes: (0..site.sizes.len()).map(|at| (at, 0.0)).collect(),
    };
    let mut choices: Vec<Vec<Choices>> = market.tiers().map(|tier| tier.sites.iter().map(all).collect()).collect();
    let roundings = certificate.rounds.iter().map(|prices| rounding(market, prices)).collect::<Verdict<Vec<f64>>>()?;
    let mut proven = 0.0_f64;
    // The least that a plan costs with a choice that is ruled out.
    let mut ruled_out = f64::INFINITY;
    for (prices, rounding) in certificate.rounds.iter().zip(roundings) {
        trade(market, prices, &mut choices);
        let selections = market.tiers().zip(&choices).map(|(tier, choices)| select(market, tier, choices));
        let Some(selections) = selections.collect::<Option<Vec<Selection>>>() else { return Ok(proven.max(ruled_out)) };
        let capped = prices.at_customers.iter().zip(&market.penalties).map(|(price, &penalty)| price.min(penalty));
        let paid: f64 = capped.zip(market.customers.values()).map(|(a, b)| a * b).sum();
        let bound = paid + selections.iter().map(|selection| selection.loss).sum::<f64>() - rounding;
        if !bound.is_finite() {
            break;
        }
        proven = proven.max(bound.min(ruled_out));
        if at_most(aim, bound, 1.0) {
            break;
        }
        for (choices, selection) in choices.iter_mut().zip(&selections) {
            ruled_out = ruled_out.min(rule_out(choices, selection, bound, aim));
        }
    }
    Ok(proven)
}

/// The most that rounding can add to a bound at these prices. They must fit the scenario.
fn rounding(market: &Market, prices: &Multipliers) -> Verdict<f64> {
    let mut turnover = 0.0;
    let rows = || std::iter::once(&prices.at_customers).chain(&prices.at_plants);
    if prices.at_plants.len() != market.plant_sites().len() || rows().any(|row| row.len() != market.customers.len()) {
        return Err("its certificate's prices are not those of the scenario's customers and plants".into());
    }
    for row in rows() {
        turnover += row.iter().zip(market.customers.values()).map(|(price, volume)| price.abs() * volume).sum::<f64>();
    }
    if !(0.0..LARGEST_TURNOVER).contains(&turnover) {
        return Err("its certificate holds a price that is no ordinary number".into());
    }
    let terms = market.customers.len() + market.tiers().map(|tier| tier.sites.len()).sum::<usize>();
    Ok(f64::EPSILON * terms as f64 * turnover)
}

/// Works out the loss of each size that is left.
fn trade(market: &Market, prices: &Multipliers, choices: &mut [Vec<Choices>]) {
    let plants = market.plant_sites();
    let suppliers: Vec<usize> = (0..plants.len()).filter(|&plant| !choices[1][plant].sizes.is_empty()).collect();
    for (place, depot) in market.depots.sites.iter().enumerate() {
        if choices[0][place].sizes.is_empty() {
            continue;
        }
        let margin = |customer: usize| {
            let offers = suppliers.iter().map(|&plant| prices.at_plants[plant][customer] + plants[plant].hauls[place]);
            let bought = offers.fold(if market.plants.is_some() { f64::INFINITY } else { 0.0 }, f64::min);
            prices.at_customers[customer] - depot.hauls[customer] - bought
        };
        let margins: Vec<f64> = (0..market.customers.len()).map(margin).collect();
        for (size, loss) in &mut choices[0][place].sizes {
            *loss = least_loss(market, depot, depot.sizes[*size], &margins);
        }
    }
    for (place, plant) in plants.iter().enumerate() {
        for (size, loss) in &mut choices[1][place].sizes {
            *loss = least_loss(market, plant, plant.sizes[*size], &prices.at_plants[place]);
        }
    }
}

/// A size's opening cost, less the most that it gains at these margins after paying for its radius.
fn least_loss(market: &Market, site: &Candidate, size: &Site, margins: &[f64]) -> f64 {
    let mut load = Load { capacity: capacity(size), held: BinaryHeap::new(), volume: 0.0, gain: 0.0 };
    if site.outwards.is_empty() {
        for (margin, &volume) in margins.iter().zip(market.customers.values()) {
            load.take(margin - size.unit_cost, volume);
        }
        return size.opening_cost - load.gain;
    }
    let mut best = if site.may_idle { 0.0 } else { f64::NEG_INFINITY };
    for &(customer, distance) in &site.outwards {
        load.take(margins[customer] - size.unit_cost, market.customers[customer]);
        best = best.max(load.gain - market.radius_cost * distance);
    }
    size.opening_cost - best
}

/// The most gainful goods on offer so far that fit a capacity.
struct Load {
    capacity: f64,
    /// The bits of each margin, which sort as it does, and of the volume held at it.
    held: BinaryHeap<(Reverse<u64>, u64)>,
    volume: f64,
    gain: f64,
}

impl Load {
    fn take(&mut self, margin: f64, volume: f64) {
        if margin <= 0.0 {
            return;
        }
        let volume = volume.min(self.capacity);
        self.gain += margin * volume;
        if self.capacity.is_infinite() {
            return;
        }
        self.volume += volume;
        self.held.push((Reverse(margin.to_bits()), volume.to_bits()));
        while self.volume > self.capacity
            && let Some((worst, bits)) = self.held.pop()
        {
            let held = f64::from_bits(bits);
            let excess = self.volume - self.capacity;
            self.gain -= f64::from_bits(worst.0) * held.min(excess);
            if held > excess {
                self.held.push((worst, (held - excess).to_bits()));
                self.volume = self.capacity;
            } else {
                self.volume -= held;
            }
        }
    }
}

/// No more sites open than may, and no fewer than must, or than could hold the volume. `None` if no number will do.
fn select(market: &Market, tier: &Tier, choices: &[Choices]) -> Option<Selection> {
    let largest = |site: usize| {
        choices[site].sizes.iter().map(|size| capacity(tier.sites[site].sizes[size.0])).fold(0.0, f64::max)
    };
    let losses: Vec<f64> = choices.iter().map(Choices::least_loss).collect();
    let forced: Vec<usize> = (0..choices.len()).filter(|&site| !choices[site].may_close).collect();
    let is_free = |&site: &usize| choices[site].may_close && !choices[site].sizes.is_empty();
    let mut free: Vec<usize> = (0..choices.len()).filter(is_free).collect();
    free.sort_by(|&a, &b| losses[a].total_cmp(&losses[b]));

    let certain = forced.iter().map(|&site| largest(site)).sum();
    let fewest = fewest_to_meet(market.required, certain, free.iter().map(|&site| largest(site)).collect())?;
    let fewest = Some(fewest.max(tier.fewest.saturating_sub(forced.len()))).filter(|&fewest| fewest <= free.len())?;
    let most = tier.most.checked_sub(forced.len()).filter(|&most| most >= fewest)?;
    let (taken, left) = free.split_at(free.iter().filter(|&&site| losses[site] < 0.0).count().clamp(fewest, most));

    let mut is_open = vec![false; choices.len()];
    let mut loss = 0.0;
    for &site in forced.iter().chain(taken) {
        is_open[site] = true;
        loss += losses[site];
    }
    let best_left = left.first().map_or(f64::INFINITY, |&site| losses[site]);
    let worst_taken = taken.last().map_or(f64::NEG_INFINITY, |&site| losses[site]);
    Some(Selection {
        loss,
        is_open,
        replacement: if taken.len() == fewest { best_left } else { best_left.min(0.0) },
        displaced: if taken.len() == most { worst_taken } else { worst_taken.max(0.0) },
    })
}

/// Drops the choices that would lift the bound to the aim, and returns the lowest bound of any of them.
fn rule_out(choices: &mut [Choices], selection: &Selection, bound: f64, aim: f64) -> f64 {
    let mut lowest = f64::INFINITY;
    let mut stays = |with_it: f64| {
        let is_out = at_most(aim, with_it, 1.0);
        if is_out {
            lowest = lowest.min(with_it);
        }
        !is_out
    };
    for (site, &is_open) in choices.iter_mut().zip(&selection.is_open) {
        let without = bound - if is_open { site.least_loss() } else { selection.displaced };
        if is_open && site.may_close {
            site.may_close = stays(without + selection.replacement);
        }
        site.sizes.retain(|size| stays(without + size.1));
    }
    lowest
}
