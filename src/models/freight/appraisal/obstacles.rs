//! What holds back each order that is refused.
//!
//! One more wagon load makes a round: out loaded on its cheapest route, and back empty, either on the cheapest route
//! or by sparing some of the plan's empty running. If no round pays for its running, the tariff is too low. Otherwise
//! the prices of the limits on it take what it would gain, and the dearest of those are to blame.

use crate::graph::{ArcId, ArcVec};
use crate::models::freight::account::Flows;
use crate::models::freight::assets::Limit;
use crate::models::freight::instance::{Instance, Pool, Trip};
use crate::models::freight::objective::Objective;
use crate::models::freight::prices::{Prices, arc_lengths};
use crate::models::freight::pricing::Search;
use crate::models::freight::tolerances::EXCESS;
use crate::plan::solution::freight::Obstacle;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A round that still gains this share of its margin at the prices is held back by nothing.
const CLEAR_GAIN: f64 = 1e-6;

/// For one unit of an order.
struct Round {
    /// What is left of its tariff, and of the penalty that it spares, once the running is paid.
    margin: f64,
    /// What it pays each asset at the prices. That is negative where it spares more than it takes.
    charges: BTreeMap<usize, f64>,
}

impl Round {
    fn gain(&self) -> f64 {
        self.margin - self.charges.values().sum::<f64>()
    }

    /// The dearest assets on it, as many as would have to come free for it to gain.
    fn obstacle(&self, instance: &Instance<'_>) -> Obstacle {
        let mut charges = Vec::from_iter(self.charges.iter().filter(|(_, charge)| **charge > 0.0));
        charges.sort_by(|one, other| other.1.total_cmp(one.1));
        let mut gain = self.gain();
        let mut blamed = Vec::new();
        for (&asset, charge) in charges {
            if gain <= CLEAR_GAIN * self.margin {
                blamed.push(instance.assets.id(asset));
                gain += charge;
            }
        }
        if blamed.is_empty() { Obstacle::Nothing } else { Obstacle::Limits(blamed) }
    }
}

/// For the orders that are meant. The flows and the prices must be optimal.
pub fn of(
    instance: &Instance<'_>,
    is_meant: &(dyn Fn(usize) -> bool + Sync),
    flows: &Flows,
    prices: &Prices,
) -> Vec<(usize, Obstacle)> {
    let objective = &Objective::true_profit(instance);
    let in_pool = |(&pool, hauls): (&Pool, &Vec<usize>)| {
        let hauls = hauls.iter().copied().filter(|&haul| is_meant(instance.hauls[haul].order));
        Rounds { instance, pool, flows, prices }.of_hauls(objective, hauls)
    };
    let mut rounds = BTreeMap::<usize, Vec<Round>>::new();
    for (order, round) in instance.pools.par_iter().flat_map_iter(in_pool).collect::<Vec<_>>() {
        rounds.entry(order).or_default().push(round);
    }
    let Instance { scenario, hauls_of_order, .. } = instance;
    let obstacle = |order: usize| match rounds.get(&order) {
        _ if scenario.loads.iter().all(|load| load.cargo != scenario.demands[order].cargo) => Obstacle::NoWagon,
        _ if hauls_of_order[order].is_empty() => Obstacle::NoRoute,
        None => Obstacle::NoWayBack,
        Some(rounds) => {
            let paying = rounds.iter().filter(|round| round.margin > 0.0);
            let nearest = paying.max_by(|one, other| one.gain().total_cmp(&other.gain()));
            nearest.map_or(Obstacle::Running, |round| round.obstacle(instance))
        }
    };
    let meant = (0..scenario.demands.len()).filter(|&order| is_meant(order));
    meant.map(|order| (order, obstacle(order))).collect()
}

/// Whether a wagon that is to get over this arc may instead stay out of the empty running the other way.
fn spares(flows: &Flows, pool: Pool, arc: ArcId) -> bool {
    flows.empty.contains_key(&(pool, arc.reversed()))
}

/// The reduced costs of the arcs for an empty wagon, which are nothing where it spares one.
pub fn sparing_lengths(
    instance: &Instance<'_>,
    objective: &Objective,
    pool: Pool,
    flows: &Flows,
    prices: &Prices,
) -> ArcVec<f64> {
    let (graph, values) = (&instance.track.network.graph, &prices.wagons[&pool]);
    let lengths = arc_lengths(instance, objective, pool, &prices.limits);
    let reduced = |arc| (lengths[arc] + values[graph.tail(arc)] - values[graph.head(arc)]).max(0.0);
    graph.arcs().map(|arc| if spares(flows, pool, arc) { 0.0 } else { reduced(arc) }).collect()
}

/// Those of one pool.
struct Rounds<'a> {
    instance: &'a Instance<'a>,
    pool: Pool,
    flows: &'a Flows,
    prices: &'a Prices,
}

impl Rounds<'_> {
    /// Each with its order.
    fn of_hauls(&self, objective: &Objective, hauls: impl Iterator<Item = usize>) -> Vec<(usize, Round)> {
        let (instance, track) = (self.instance, &self.instance.track);
        let fare = track.fares(self.pool);
        let (fares, sparing) = (
            track.lengths(|arc, _| fare(arc)),
            sparing_lengths(instance, objective, self.pool, self.flows, self.prices),
        );
        let [mut outward, mut straight_back, mut sparing_back]: [Search; 3] = Default::default();
        let mut rounds = Vec::new();
        for position in hauls {
            let haul = &instance.hauls[position];
            let [origin, destination] = haul.ends;
            let Some(straight) = track.route_to(straight_back.tree_from(track, destination, &fares), origin) else {
                continue;
            };
            let spared = track.route_to(sparing_back.tree_from(track, destination, &sparing), origin);
            let routes = match haul.is_free {
                true => Vec::from_iter(track.route_to(outward.tree_from(track, origin, &fares), destination)),
                false => haul.routes.clone(),
            };
            for route in routes {
                let trip = &Trip { haul: position, route };
                rounds.push((haul.order, self.round(trip, &straight, &[])));
                if let Some(back) = &spared {
                    let (against, run): (Vec<ArcId>, Vec<ArcId>) =
                        back.iter().partition(|&&arc| spares(self.flows, self.pool, arc));
                    let against = Vec::from_iter(against.into_iter().map(ArcId::reversed));
                    rounds.push((haul.order, self.round(trip, &run, &against)));
                }
            }
        }
        rounds
    }

    /// A trip, with one more empty wagon on some arcs and one less on others.
    fn round(&self, trip: &Trip, run: &[ArcId], spared: &[ArcId]) -> Round {
        let (instance, pool) = (self.instance, self.pool);
        let haul = &instance.hauls[trip.haul];
        let cost = |arcs: &[ArcId]| instance.running_cost(pool, arcs) / haul.load;
        let worth = haul.tariff_on(&trip.route) + instance.scenario.demands[haul.order].penalty.unwrap_or(0.0);
        let margin = worth + cost(spared) - (cost(&trip.route) + cost(run)) * (1.0 + EXCESS);
        let mut charges = BTreeMap::new();
        let mut pay = |uses: Vec<(Limit, f64)>, sign: f64| {
            for (limit, used) in uses.into_iter().filter(|&(limit, _)| self.prices.limits[limit] > 0.0) {
                *charges.entry(limit.asset).or_default() += sign * used * self.prices.limits[limit] / haul.load;
            }
        };
        pay(instance.trip_uses(trip), 1.0);
        pay(instance.running_uses(pool, run), 1.0);
        pay(instance.running_uses(pool, spared), -1.0);
        Round { margin, charges }
    }
}
