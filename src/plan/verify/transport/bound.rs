//! A Lagrangian bound, worked out again from the tolls and the sources' prices of a certificate.
//!
//! Whatever the prices, no plan costs less than what the consumers would pay at their cheapest, less the most that
//! the links and the sources could earn.

use super::market::{Account, Market, Place, Stretch};
use super::{ByPlace, is_amount, look_up};
use crate::plan::solution::transport::{Certificate, SourcePrice, Toll};
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::Step;
use crate::scenario::Name;
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// So many cuts by a third narrow any range of loads down to its rounding.
const THIRDS: usize = 160;

/// The nodes of one product's sources or consumers.
type Side<'a> = Vec<(usize, &'a Account)>;

#[derive(Default)]
struct Sides<'a> {
    sources: Side<'a>,
    consumers: Side<'a>,
}

/// Tolls less surcharges are concave in the load, so a search by thirds finds their peak.
fn most_earned(market: &Market, link: usize, toll: f64, need: f64) -> f64 {
    let earned = |load: f64| toll * load - market.surcharge(link, load);
    let mut low = 0.0;
    let mut high = market.scenario.links[link].capacity.min(need);
    for _ in (0..THIRDS).filter(|_| !market.surcharges[link].is_empty()) {
        let third = (high - low) / 3.0;
        if earned(low + third) < earned(high - third) { low += third } else { high -= third }
    }
    earned(low).max(earned(high))
}

/// A market under the prices of a certificate.
pub struct Trade<'a> {
    market: &'a Market<'a>,
    prices: ByPlace<'a>,
    tolls: FxHashMap<Stretch, f64>,
}

impl<'a> Trade<'a> {
    /// Refuses a certificate that does not fit the scenario.
    pub fn new(market: &'a Market<'a>, certificate: &'a Certificate) -> Verdict<Self> {
        let mut tolls = FxHashMap::default();
        for &Toll { link, backward, period, toll } in &certificate.tolls {
            let stretch = Stretch { link, backward, period };
            let is_open = market.stretch((link, usize::from(backward)), period) == Some(stretch);
            if !is_open || period >= market.periods || !is_amount(toll) || tolls.insert(stretch, toll).is_some() {
                return Err("its certificate must toll only open links, each once, at 0 or more".into());
            }
        }
        let mut prices = ByPlace::default();
        for &SourcePrice { ref product, node, period, price } in &certificate.source_prices {
            let place = (product, node);
            let is_sound = market.sources.contains_key(&place) && period < market.periods && is_amount(price);
            if !is_sound || prices.insert((place, period), price).is_some() {
                return Err("its certificate must price only true sources, each once, at 0 or more".into());
            }
        }
        Ok(Self { market, prices, tolls })
    }

    /// No plan costs less, if a consumer may go without a unit at this penalty.
    pub fn bound(&self, penalty: f64) -> f64 {
        let balance = |(product, sides): (&'a Name, Sides<'a>)| {
            self.paid(product, &sides, penalty) - self.earned_by(product, &sides)
        };
        let balances: Vec<f64> = Vec::from_iter(self.products()).into_par_iter().map(balance).collect();
        let need = self.market.need();
        let of_links = self.tolls.iter().map(|(stretch, &toll)| most_earned(self.market, stretch.link, toll, need));
        balances.iter().sum::<f64>() - of_links.sum::<f64>()
    }

    /// Whether any source of its product has a way to a consumer.
    pub fn reaches(&self, (product, node): Place<'a>) -> bool {
        let consumer = vec![(node, &self.market.consumers[&(product, node)])];
        self.delivered(product, &self.products()[product].sources, &consumer)[0][0].is_finite()
    }

    fn products(&self) -> IndexMap<&'a Name, Sides<'a>> {
        let mut products = IndexMap::<_, Sides>::new();
        for (&(product, node), account) in &self.market.sources {
            products.entry(product).or_default().sources.push((node, account));
        }
        for (&(product, node), account) in &self.market.consumers {
            products.entry(product).or_default().consumers.push((node, account));
        }
        products
    }

    /// A step's flow cost and toll, or infinity if it is closed.
    fn length(&self, step: Step, period: usize) -> f64 {
        let toll = self.market.stretch(step, period).map(|stretch| self.tolls.get(&stretch).copied().unwrap_or(0.0));
        self.market.flow_costs[step.0] + toll.unwrap_or(f64::INFINITY)
    }

    /// The least that a unit from any of these sources costs each consumer, in each period.
    fn delivered(&self, product: &'a Name, sources: &[(usize, &Account)], consumers: &Side) -> Vec<Vec<f64>> {
        let mut costs = vec![Vec::new(); consumers.len()];
        let has_lanes = !self.market.scenario.lanes.is_empty();
        for period in 0..self.market.periods {
            let offers: Vec<_> =
                sources.iter().map(|it| (it.0, look_up(&self.prices, (product, it.0), period))).collect();
            let starts = offers.iter().copied().filter(|_| !self.market.scenario.links.is_empty() || !has_lanes);
            let by_links = self.market.exits.distances_from_any(starts, |step| self.length(step, period));
            for (&(to, _), costs) in consumers.iter().zip(&mut costs) {
                let lanes = offers.iter().filter(|_| has_lanes);
                let by_lane = lanes.filter_map(|&(from, price)| Some(price + self.market.lane(product, from, to)?));
                costs.push(by_lane.fold(by_links[to], f64::min));
            }
        }
        costs
    }

    fn paid(&self, product: &'a Name, Sides { sources, consumers }: &Sides, penalty: f64) -> f64 {
        if !self.market.is_stable() {
            let costs = self.delivered(product, sources, consumers);
            return consumers
                .iter()
                .zip(costs)
                .map(|((_, account), costs)| paid_freely(account, &costs, penalty))
                .sum();
        }
        let mut least = Vec::from_iter(consumers.iter().map(|(_, account)| penalty * account.total()));
        for source in sources.chunks(1) {
            for (position, costs) in self.delivered(product, source, consumers).iter().enumerate() {
                least[position] = least[position].min(paid_to_one(consumers[position].1, costs));
            }
        }
        least.iter().sum()
    }

    /// No source gains by making or keeping more than all the consumers need.
    fn earned_by(&self, product: &'a Name, Sides { sources, consumers }: &Sides) -> f64 {
        let need: f64 = consumers.iter().map(|it| it.1.total()).sum();
        let mut earned = 0.0;
        for &(node, account) in sources {
            let price = |period| look_up(&self.prices, (product, node), period);
            let mut made = 0.0;
            for (period, (amount, keeping)) in account.amounts.iter().zip(&account.carry_over).enumerate() {
                made += amount;
                let gain = keeping.map_or(0.0, |cost| (price(period + 1) - price(period) - cost).max(0.0));
                earned += price(period) * amount.min(need) + gain * need.min(made);
            }
        }
        earned
    }
}

/// Each period's need is bought then, or later if that is cheaper even with the backlog.
fn paid_freely(account: &Account, costs: &[f64], penalty: f64) -> f64 {
    let mut best = f64::INFINITY;
    let mut paid = 0.0;
    for (period, &cost) in costs.iter().enumerate().rev() {
        best = account.carry_over[period].map_or(cost, |late| cost.min(late + best));
        paid += if account.amounts[period] > 0.0 { account.amounts[period] * best.min(penalty) } else { 0.0 };
    }
    paid
}

/// One supplier makes up all that is owed in some period, and then keeps pace.
fn paid_to_one(account: &Account, costs: &[f64]) -> f64 {
    let mut owed = 0.0;
    let mut waiting = 0.0;
    let mut served = f64::INFINITY;
    for (period, &cost) in costs.iter().enumerate().filter(|it| it.1.is_finite()) {
        owed += account.amounts[period];
        served = (served + account.amounts[period] * cost).min(waiting + owed * cost);
        waiting += if owed > 0.0 { account.carry_over[period].map_or(f64::INFINITY, |late| owed * late) } else { 0.0 };
    }
    served
}
