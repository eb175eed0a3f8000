//! The Lagrangian dual, for the nonsmooth methods.
//!
//! It prices each limit, and the balance of each pool's wagons at the stations where they are unloaded. An order is
//! then a block of its own. It buys its wagons at whichever of those stations is cheapest with the empty run from
//! there, takes its best route, and sells them at its destination; or it is refused. The budget is one more block.

use super::assets::{Allowance, ByLimit, Limit};
use super::columns::{Column, Row};
use super::instance::{Instance, Pool, Trip};
use super::master::Master;
use super::objective::{Objective, usual_income};
use super::prices::{Prices, arc_lengths};
use super::pricing::Search;
use super::{Best, offer_best_of};
use crate::graph::{NodeId, NodeVec, ShortestPaths, path_length};
use crate::models::dual::{Dual, Price, climb};
use crate::models::network::Path;
use crate::models::{Halt, Monitor};
use crate::plan::solution::freight::Asset;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeSet;

/// A price is expected to take about this share of what a wagon load brings.
const SHARE_OF_INCOME: f64 = 0.25;

pub fn solve(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    let instance = master.instance;
    let limits = Vec::from_iter(instance.assets.limits().filter(|limit| !master.is_boundless(limit.asset)));
    let mut first_price = limits.len();
    let mut yards = Vec::new();
    for (&pool, hauls) in &instance.pools {
        let stations = stations_of(instance, hauls);
        let count = stations.len();
        yards.push(Yards { pool, stations, first_price });
        first_price += count;
    }
    let (objective, allowance) = (Objective::true_profit(instance), within_need(instance));
    let mut dual = FreightDual { best, master, objective, allowance, limits, yards, met: IndexSet::default() };
    climb(&mut dual, instance.scenario)
}

/// Where these hauls unload, and where they load if no wagon can get there from any such station. In rising order.
fn stations_of(instance: &Instance<'_>, hauls: &[usize]) -> Vec<NodeId> {
    let ends = |end: usize| hauls.iter().map(move |&haul| instance.hauls[haul].ends[end]);
    let mut tree = ShortestPaths::default();
    let lengths = instance.track.lengths(|_, _| 1.0);
    tree.grow_from_many(&instance.track.network.graph, ends(1).map(|node| (node, 0.0)), &lengths);
    let stranded = ends(0).filter(|&origin| tree.distance(origin).is_infinite());
    BTreeSet::from_iter(ends(1).chain(stranded)).into_iter().collect()
}

/// The scenario's allowance, with no more of an endless asset than all orders could need. That keeps the dual finite.
fn within_need(instance: &Instance<'_>) -> Allowance {
    let Instance { assets, track, scenario, .. } = instance;
    let mut used = assets.blank();
    let mut wagons = 0.0;
    for haul in &instance.hauls {
        let loads = scenario.demands[haul.order].volume / haul.load;
        haul.terminal_uses.iter().for_each(|&(limit, each)| used[limit] += loads * each);
        wagons += loads;
    }
    let all_hours: f64 = track.open_arcs().map(|arc| track.sections[arc].hours).sum();
    let mut allowance = assets.allowance();
    for asset in 0..assets.all.len() {
        // A wagon passes a link at most once loaded and once empty.
        let running = match assets.id(asset) {
            Asset::Fleet(_) => 2.0 * wagons * all_hours,
            Asset::Link(_) => 2.0 * wagons,
            _ => 0.0,
        };
        if assets.is_endless(asset, &allowance) {
            let needs = assets.limits_of(asset).map(|limit| (used[limit] + running) / assets.span(limit));
            allowance.ranges[asset][1] = needs.fold(0.0, f64::max) + 1.0;
        }
    }
    allowance
}

/// The stations at which one pool's wagons have a price.
struct Yards {
    pool: Pool,
    stations: Vec<NodeId>,
    /// Where their prices start among all.
    first_price: usize,
}

impl Yards {
    fn price_at(&self, station: NodeId) -> usize {
        self.first_price + self.stations.partition_point(|&other| other < station)
    }
}

/// The best that one haul can do.
struct Bid {
    trip: Trip,
    /// The empty run that brings its wagons.
    approach: Path,
    /// The prices at which it buys and sells them.
    bought_at: usize,
    sold_at: usize,
    /// For one unit.
    outlay: f64,
}

struct FreightDual<'s, 'b, 'm, 'a> {
    best: &'s mut Best<'b, 'm>,
    master: &'s mut Master<'a>,
    objective: Objective,
    allowance: Allowance,
    /// Their prices come first.
    limits: Vec<Limit>,
    yards: Vec<Yards>,
    /// The trips and empty runs of the answers since the last plan was made.
    met: IndexSet<Column, FxBuildHasher>,
}

/// What an empty wagon costs at each node, and the bid of each haul of its pool.
fn bids_in(
    instance: &Instance<'_>,
    objective: &Objective,
    yards: &Yards,
    limits: &ByLimit,
    prices: &[f64],
) -> (NodeVec<f64>, Vec<Bid>) {
    let (track, graph) = (&instance.track, &instance.track.network.graph);
    let lengths = arc_lengths(instance, objective, yards.pool, limits);
    let values = &prices[yards.first_price..][..yards.stations.len()];
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let mut supply = ShortestPaths::default();
    supply.grow_from_many(
        graph,
        yards.stations.iter().zip(values).map(|(&node, value)| (node, value - least)),
        &lengths,
    );
    let mut search = Search::default();
    let bid = |&position: &usize| {
        let haul = &instance.hauls[position];
        let [origin, destination] = haul.ends;
        let length = |route: &Path| path_length(route, &lengths) + objective.forgone(instance, haul, route);
        let route = match haul.is_free {
            true => track.route_to(search.tree_from(track, origin, &lengths), destination)?,
            false => haul.routes.iter().min_by(|one, other| length(one).total_cmp(&length(other)))?.clone(),
        };
        let mut approach = Vec::new();
        let bought_at = yards.price_at(supply.trace(graph, origin, &mut approach));
        let sold_at = yards.price_at(destination);
        let charges: f64 = haul.terminal_uses.iter().map(|&(limit, used)| limits[limit] * used).sum();
        let outlay = (supply.distance(origin) - (prices[sold_at] - least) + charges + length(&route)) / haul.load;
        Some(Bid { trip: Trip { haul: position, route }, approach, bought_at, sold_at, outlay })
    };
    let bids = instance.pools[&yards.pool].iter().filter_map(bid).collect();
    (graph.nodes().map(|node| supply.distance(node)).collect(), bids)
}

impl FreightDual<'_, '_, '_, '_> {
    /// The prices as a certificate, and each order's best bid.
    fn ask_orders(&self, limits: ByLimit, prices: &[f64]) -> (Prices, Vec<Option<Bid>>) {
        let (instance, objective) = (self.master.instance, &self.objective);
        let answers: Vec<_> =
            self.yards.par_iter().map(|it| bids_in(instance, objective, it, &limits, prices)).collect();
        let outlays = vec![f64::INFINITY; instance.scenario.demands.len()];
        let mut best_bids = Vec::from_iter(outlays.iter().map(|_| None));
        let mut prices = Prices { limits, wagons: Default::default(), outlays, haul_outlays: Vec::new() };
        for (yards, (values, bids)) in self.yards.iter().zip(answers) {
            prices.wagons.insert(yards.pool, values);
            for bid in bids {
                let order = instance.hauls[bid.trip.haul].order;
                if bid.outlay < prices.outlays[order] {
                    prices.outlays[order] = bid.outlay;
                    best_bids[order] = Some(bid);
                }
            }
        }
        (prices, best_bids)
    }
}

impl<'m> Dual<'m> for FreightDual<'_, '_, 'm, '_> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.best.monitor
    }

    fn prices(&self) -> Vec<Price> {
        let units = &self.master.units;
        let money = SHARE_OF_INCOME * usual_income(self.master.instance).unwrap_or(self.master.objective.money);
        let of_limit = |&limit: &Limit| Price::of_limit(0.0, money * units.wagons / units.of_row(Row::Limit(limit)));
        let of_wagons = self.yards.iter().flat_map(|yards| &yards.stations).map(|_| Price::of_balance(0.0, money));
        self.limits.iter().map(of_limit).chain(of_wagons).collect()
    }

    fn answer(&mut self, asked: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        let instance = self.master.instance;
        let assets = &instance.assets;
        let mut limits = assets.blank();
        self.limits.iter().zip(asked).for_each(|(&limit, &price)| limits[limit] = price);
        let (mut prices, bids) = self.ask_orders(limits.clone(), asked);

        let mut used = assets.blank();
        for Bid { trip, approach, bought_at, sold_at, outlay } in bids.into_iter().flatten() {
            let haul = &instance.hauls[trip.haul];
            let order = &instance.scenario.demands[haul.order];
            if order.penalty.is_some_and(|penalty| instance.top_tariffs[haul.order] - outlay <= -penalty) {
                continue;
            }
            let wagons = order.volume / haul.load;
            for (limit, each) in
                instance.trip_uses(&trip).into_iter().chain(instance.running_uses(haul.pool, &approach))
            {
                used[limit] += wagons * each;
            }
            slopes[bought_at] -= wagons;
            slopes[sold_at] += wagons;
            self.met.insert(Column::Loaded(trip));
            self.met.extend((!approach.is_empty()).then_some(Column::Empty(haul.pool, approach)));
        }
        let added = assets.best_additions(&limits, &self.allowance, assets.charge);
        for (&limit, slope) in self.limits.iter().zip(slopes) {
            *slope = (assets.all[limit.asset].capacity + added[limit.asset]) * assets.span(limit) - used[limit];
        }

        let bound = prices.bound_within(instance, &self.allowance);
        // The check knows no limit on an endless asset, so it needs prices at which none pays for itself.
        if assets.rein_in(&mut limits, self.master.allowance(), assets.charge) {
            prices = self.ask_orders(limits, asked).0;
        }
        self.best.prove(prices.bound(instance), || prices);
        Ok(bound)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        self.master.add(self.met.drain(..));
        if self.master.lp.new_columns().is_empty() { Ok(()) } else { offer_best_of(self.best, self.master) }
    }
}
