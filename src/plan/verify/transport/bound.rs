//! A Lagrangian bound, worked out again from the tolls and the sources' prices of a certificate.
//!
//! Whatever the prices, no plan costs less than what the consumers would pay at their cheapest, less the most that
//! the links, nodes, lanes and sources could earn.

use super::market::{Account, Lot, Market, Place, Stretch};
use super::{ByPlace, is_amount, look_up};
use crate::plan::solution::transport::{Certificate, RowToll, SourcePrice, Toll};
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

/// Tolls on nodes or on lanes, by row and period.
struct RowTolls {
    tolls: FxHashMap<(usize, usize), f64>,
    most_earned: f64,
}

impl RowTolls {
    fn new(market: &Market, stated: &[RowToll], limit: impl Fn(usize) -> Option<f64>) -> Verdict<Self> {
        let need = market.need();
        let mut all = Self { tolls: FxHashMap::default(), most_earned: 0.0 };
        for &RowToll { row, period, toll } in stated {
            let is_sound =
                period < market.periods && is_amount(toll) && all.tolls.insert((row, period), toll).is_none();
            let fault = "its certificate must toll only nodes and lanes with a limit, each once, at 0 or more";
            all.most_earned += toll * limit(row).filter(|_| is_sound).ok_or(fault)?.min(need);
        }
        Ok(all)
    }

    fn on(&self, row: usize, period: usize) -> f64 {
        self.tolls.get(&(row, period)).copied().unwrap_or(0.0)
    }
}

/// A market under the prices of a certificate.
pub struct Trade<'a> {
    market: &'a Market<'a>,
    prices: ByPlace<'a>,
    tolls: FxHashMap<Stretch, f64>,
    nodes: RowTolls,
    lanes: RowTolls,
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
        let scenario = market.scenario;
        let nodes =
            RowTolls::new(market, &certificate.node_tolls, |row| scenario.terminal_limit(scenario.nodes.get(row)?))?;
        let lanes = RowTolls::new(market, &certificate.lane_tolls, |row| scenario.lanes.get(row)?.capacity)?;
        Ok(Self { market, prices, tolls, nodes, lanes })
    }

    /// No plan costs less, if a consumer may go without a unit at this penalty, or at its own.
    pub fn bound(&self, penalty: f64) -> f64 {
        let balance = |(product, sides): (&'a Name, Sides<'a>)| {
            self.paid(product, &sides, penalty) - self.earned_by(product, &sides)
        };
        let balances: Vec<f64> = Vec::from_iter(self.products()).into_par_iter().map(balance).collect();
        let need = self.market.need();
        let of_links = self.tolls.iter().map(|(stretch, &toll)| most_earned(self.market, stretch.link, toll, need));
        balances.iter().sum::<f64>() - of_links.sum::<f64>() - self.nodes.most_earned - self.lanes.most_earned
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

    /// A step's flow cost with the tolls of its link and of the node that it reaches, or infinity if it is closed.
    fn length(&self, step: Step, product: &str, period: usize) -> f64 {
        let Some(stretch) = self.market.stretch(step, period) else { return f64::INFINITY };
        let tolls = self.tolls.get(&stretch).copied().unwrap_or(0.0) + self.nodes.on(self.market.ends(step)[1], period);
        self.market.flow_cost(step.0, product, period) + tolls
    }

    /// The least that a unit costs as it reaches each node by links, from nodes at which it has these prices.
    fn by_links(&self, offers: &[(usize, f64)], product: &str, period: usize) -> Vec<f64> {
        let market = self.market;
        // The first step is the only one that pays no transit, so the search starts after it.
        let first_steps = offers.iter().flat_map(|&(from, price)| {
            market.exits.of(from).iter().map(move |&(step, to)| (to, price + self.length(step, product, period)))
        });
        let onward = |step: Step| market.transit_cost(market.ends(step)[0]) + self.length(step, product, period);
        market.exits.distances_from_any(first_steps, onward)
    }

    /// What a unit pays by lane once it has set out.
    fn by_lane(&self, product: &Name, [from, to]: [usize; 2], period: usize) -> Option<f64> {
        let lane = self.market.lane(product, from, to)?;
        let on_arrival = if from == to { 0.0 } else { self.nodes.on(to, period) };
        Some(lane.cost + lane.row.map_or(0.0, |row| self.lanes.on(row, period)) + on_arrival)
    }

    /// The least that a unit from any of these sources costs each consumer, in each period.
    fn delivered(&self, product: &'a Name, sources: &[(usize, &Account)], consumers: &Side) -> Vec<Vec<f64>> {
        let mut costs = vec![Vec::new(); consumers.len()];
        let has_lanes = !self.market.scenario.lanes.is_empty();
        for period in 0..self.market.periods {
            let offer = |node| (node, look_up(&self.prices, (product, node), period) + self.nodes.on(node, period));
            let offers = Vec::from_iter(sources.iter().map(|source| offer(source.0)));
            let by_links = self.by_links(&offers, product, period);
            for (&(to, _), costs) in consumers.iter().zip(&mut costs) {
                let lanes = offers.iter().filter(|offer| has_lanes || offer.0 == to);
                let by_lane =
                    lanes.filter_map(|&(from, price)| Some(price + self.by_lane(product, [from, to], period)?));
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
        let going_short = |account: &Account| {
            let own = account.lots.iter().map(|lot| lot.amount * lot.cost.unwrap_or(f64::INFINITY));
            own.sum::<f64>().min(penalty * account.total())
        };
        let mut least = Vec::from_iter(consumers.iter().map(|(_, account)| going_short(account)));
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
                earned += earned_by_making(account, period, price(period), need) + gain * need.min(made);
            }
        }
        earned
    }
}

/// From the cheapest lots of a period, up to `most` in all.
fn earned_by_making(account: &Account, period: usize, price: f64, mut most: f64) -> f64 {
    let margin = |lot: &Lot| (price - lot.cost.unwrap_or(0.0)).max(0.0);
    let mut lots = Vec::from_iter(account.lots.iter().filter(|lot| lot.period == period));
    lots.sort_by(|one, other| margin(other).total_cmp(&margin(one)));
    let mut earned = 0.0;
    for lot in lots {
        let made = lot.amount.min(most);
        most -= made;
        earned += made * margin(lot);
    }
    earned
}

/// Each period's need is bought then, or later if that is cheaper even with the backlog, or goes short.
fn paid_freely(account: &Account, costs: &[f64], penalty: f64) -> f64 {
    let mut best = costs.to_vec();
    for period in (1..costs.len()).rev() {
        best[period - 1] = best[period - 1].min(account.carry_over[period - 1].unwrap_or(f64::INFINITY) + best[period]);
    }
    account.lots.iter().map(|lot| lot.amount * best[lot.period].min(penalty).min(lot.cost.unwrap_or(penalty))).sum()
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
