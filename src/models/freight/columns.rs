//! The rows and columns of the linear program, and their coefficients in the scenario's own units.

use super::assets::Limit;
use super::instance::{Haul, Instance, Pool, Trip};
use super::objective::Objective;
use crate::graph::{ArcId, NodeId};
use crate::models::network::Path;

/// The loaded wagons of one pool that leave one origin and may take any route. They flow together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Commodity {
    pub pool: Pool,
    pub origin: NodeId,
}

impl Commodity {
    pub fn of(haul: &Haul) -> Self {
        Self { pool: haul.pool, origin: haul.ends[0] }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Row {
    Limit(Limit),
    Budget,
    Order(usize),
    /// As many wagons leave a station as arrive.
    Balance(Pool, NodeId),
    /// What reaches a station other than its origin is unloaded there, or goes on.
    Transit(Commodity, NodeId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Column {
    /// Capacity that is added to an asset.
    Added(usize),
    Loaded(Trip),
    /// Wagons that run empty along these arcs.
    Empty(Pool, Path),
    /// A loaded trip, with the bits of a ratio: that share of its wagons comes back empty the same way.
    Turnover(Trip, u64),
    /// A free haul at its two ends, with its route left to the flow of its commodity.
    Unrouted(usize),
    /// That flow on one arc.
    Passing(Commodity, ArcId),
    /// What an order lacks of the volume that it is held to, at a price that only sheer need will pay.
    Short(usize),
}

/// What one unit of a column costs, and its coefficients. A row may appear more than once.
pub struct Entries<'a> {
    instance: &'a Instance<'a>,
    objective: &'a Objective,
    pub cost: f64,
    pub terms: Vec<(Row, f64)>,
}

impl<'a> Entries<'a> {
    pub fn of(column: &Column, instance: &'a Instance<'a>, objective: &'a Objective) -> Self {
        let Instance { assets, track, hauls, .. } = instance;
        let mut entries = Self { instance, objective, cost: 0.0, terms: Vec::new() };
        match *column {
            Column::Added(asset) => {
                entries.cost = objective.charge * assets.all[asset].price;
                entries.terms.extend(assets.budget.is_finite().then_some((Row::Budget, assets.all[asset].price)));
                entries.terms.extend(assets.limits_of(asset).map(|limit| (Row::Limit(limit), -assets.span(limit))));
            }
            Column::Loaded(ref trip) => {
                let haul = &hauls[trip.haul];
                entries.shift(haul.pool, haul.ends);
                entries.load(haul, &trip.route);
                entries.run(haul.pool, &trip.route, 1.0);
            }
            Column::Empty(pool, ref route) => {
                let ends = [track.network.graph.tail(route[0]), track.network.graph.head(route[route.len() - 1])];
                entries.shift(pool, ends);
                entries.run(pool, route, 1.0);
            }
            Column::Turnover(ref trip, ratio) => {
                let haul = &hauls[trip.haul];
                entries.load(haul, &trip.route);
                entries.run(haul.pool, &trip.route, 1.0);
                entries.run(haul.pool, &track.opposites(&trip.route), f64::from_bits(ratio));
            }
            Column::Unrouted(haul) => {
                let haul = &hauls[haul];
                entries.shift(haul.pool, haul.ends);
                entries.pass(Commodity::of(haul), haul.ends[1], -1.0);
                entries.load(haul, &[]);
            }
            Column::Short(order) => {
                entries.cost = objective.shortage;
                entries.terms.push((Row::Order(order), 1.0));
            }
            Column::Passing(commodity, arc) => {
                entries.pass(commodity, track.network.graph.tail(arc), -1.0);
                entries.pass(commodity, track.network.graph.head(arc), 1.0);
                entries.run(commodity.pool, &[arc], 1.0);
            }
        }
        entries
    }

    fn load(&mut self, haul: &Haul, route: &[ArcId]) {
        self.cost -= self.objective.income(haul) - self.objective.forgone(self.instance, haul, route);
        self.terms.push((Row::Order(haul.order), haul.load));
        self.draw_on(&haul.terminal_uses, 1.0);
    }

    fn run(&mut self, pool: Pool, route: &[ArcId], wagons: f64) {
        self.cost += wagons * self.objective.running_cost(self.instance, pool, route);
        self.draw_on(&self.instance.running_uses(pool, route), wagons);
    }

    fn draw_on(&mut self, uses: &[(Limit, f64)], times: f64) {
        self.terms.extend(uses.iter().map(|&(limit, used)| (Row::Limit(limit), times * used)));
    }

    fn shift(&mut self, pool: Pool, [from, to]: [NodeId; 2]) {
        self.terms.extend([(Row::Balance(pool, from), 1.0), (Row::Balance(pool, to), -1.0)]);
    }

    fn pass(&mut self, commodity: Commodity, node: NodeId, wagons: f64) {
        if node != commodity.origin {
            self.terms.push((Row::Transit(commodity, node), wagons));
        }
    }
}
