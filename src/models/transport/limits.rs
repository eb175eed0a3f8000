//! The rows that every linear program of this model has: the output of the sources and the loads of the resources.

use super::curve::Curve;
use super::instance::{Capacity, Instance};
use super::prices::Prices;
use super::tolerances::{FINEST_CUT, LEAST_DUAL};
use crate::models::network::ResourceId;
use crate::optim::{Constraint, Program, Variable, scale_of};

/// HiGHS takes a cost far beyond this as infinite.
const DEAREST: f64 = 1e13;
/// A curve is cut no finer near a load of nothing than at this share of the unit of volume.
const SMALL_LOAD: f64 = 0.01;

/// What counts as one in a program, whose tolerances are absolute.
#[derive(Clone, Copy)]
pub struct Units {
    pub volume: f64,
    pub price: f64,
}

impl Units {
    pub const PLAIN: Self = Self { volume: 1.0, price: 1.0 };

    /// Given what a unit of each order costs when nothing is scarce.
    pub fn suiting(instance: &Instance, unit_costs: &[f64]) -> Self {
        let volumes = || instance.orders.iter().map(|order| order.volume);
        let volume = volumes().fold(f64::INFINITY, f64::min).sqrt() * volumes().fold(0.0, f64::max).sqrt();
        let paid: f64 = volumes().zip(unit_costs).map(|(volume, cost)| volume * cost).filter(|it| it.is_finite()).sum();
        let slopes = instance.capacities.iter().map(|capacity| capacity.curve.slope(capacity.top / 2.0));
        let delays = instance.sources.iter().chain(&instance.consumers).flat_map(|party| party.delays.iter().copied());
        let lanes = instance.lanes.iter().flatten().map(|lane| lane.cost);
        let lots = instance.sources.iter().chain(&instance.consumers).flat_map(|party| &party.lots).map(|lot| lot.cost);
        let arcs = instance.roads.tariffs.iter().flatten().copied();
        let rates = slopes.chain(delays).chain(lanes).chain(lots).chain(arcs);
        let least = || rates.filter(|&rate| rate > 0.0).fold(f64::INFINITY, f64::min);
        Self { volume: scale_of(volume), price: scale_of(if paid > 0.0 { paid / instance.need() } else { least() }) }
    }

    pub fn cost(self, unit_cost: f64) -> f64 {
        (unit_cost / self.price).min(DEAREST)
    }

    /// The chord of a curve between two loads.
    fn line(self, curve: &Curve, from: f64, to: f64) -> Variable {
        let slope = if curve.is_bent() { (curve.at(to) - curve.at(from)) / (to - from) } else { curve.slope(to) };
        Variable::up_to(self.cost(slope), (to - from) / self.volume)
    }
}

/// A stretch of load on which a straight line stands in for a resource's curve.
#[derive(Clone, Copy)]
struct Piece {
    from: f64,
    to: f64,
    variable: usize,
}

/// A piece that is cut in two. Its variable becomes the lower part, and the upper is a new column.
pub struct Split {
    pub variable: usize,
    pub lower: Variable,
    pub upper: Variable,
    pub terms: Vec<(usize, f64)>,
}

/// They come first in the program: a row for each source's slot, then for each priced resource's.
pub struct Limits<'a> {
    instance: &'a Instance<'a>,
    pub units: Units,
    /// By slot.
    capacity_rows: Vec<Option<usize>>,
    pieces: Vec<Vec<Piece>>,
}

impl<'a> Limits<'a> {
    pub fn new(instance: &'a Instance<'a>, units: Units) -> (Self, Program) {
        let mut limits = Self { instance, units, capacity_rows: Vec::new(), pieces: Vec::new() };
        let mut program = Program::default();
        let mut stock = None;
        for (source, period) in instance.source_slots() {
            let earlier = stock;
            let cost = instance.sources[source].delays[period];
            stock = cost.is_finite().then(|| program.variable(units.cost(cost), f64::INFINITY));
            let mut terms = Vec::from_iter(earlier.map(|it| (it, -1.0)).into_iter().chain(stock.map(|it| (it, 1.0))));
            for (cost, amount) in instance.dear_output(source, period) {
                terms.push((program.variable(units.cost(cost), amount / units.volume), -1.0));
            }
            program.row(Constraint::at_most(instance.cheap_output(source, period) / units.volume, terms));
        }
        for (resource, _) in instance.resource_slots() {
            limits.add_capacity(&instance.capacities[resource], &mut program);
        }
        (limits, program)
    }

    fn add_capacity(&mut self, &Capacity { top, ref curve, is_priced, .. }: &Capacity, program: &mut Program) {
        let mut pieces = Vec::new();
        if is_priced && !curve.is_free() {
            let mut knots: Vec<f64> = curve.corners().filter(|&corner| corner < top).chain([0.0, top]).collect();
            knots.sort_by(f64::total_cmp);
            knots.dedup();
            for pair in knots.windows(2) {
                pieces.push(Piece { from: pair[0], to: pair[1], variable: program.variables.len() });
                program.variables.push(self.units.line(curve, pair[0], pair[1]));
            }
        }
        let free_room = if pieces.is_empty() { top / self.units.volume } else { 0.0 };
        let row = Constraint::at_most(free_room, pieces.iter().map(|piece| (piece.variable, -1.0)).collect());
        self.capacity_rows.push(is_priced.then(|| program.row(row)));
        self.pieces.push(pieces);
    }

    /// The rows of those among some resources that are priced.
    pub fn rows_of(&self, resources: impl Iterator<Item = ResourceId>, period: usize) -> impl Iterator<Item = usize> {
        resources.filter_map(move |resource| self.capacity_rows[self.instance.slot(resource.index(), period)])
    }

    pub fn prices(&self, duals: &[f64]) -> Prices {
        let price = |row: usize| if -duals[row] > LEAST_DUAL { -duals[row] * self.units.price } else { 0.0 };
        Prices {
            tolls: self.capacity_rows.iter().map(|row| row.map_or(0.0, price)).collect(),
            goods: (0..self.instance.sources.len() * self.instance.periods).map(price).collect(),
        }
    }

    /// Cuts the pieces of bent curves where the tolls point. The new columns must follow so many others, in this order.
    pub fn refine(&mut self, prices: &Prices, column_count: usize) -> Vec<Split> {
        let mut splits = Vec::new();
        for (slot, (resource, _)) in self.instance.resource_slots().enumerate() {
            let Capacity { top, curve, .. } = &self.instance.capacities[resource];
            let toll = prices.tolls[slot];
            let Some(row) = self.capacity_rows[slot].filter(|_| curve.is_bent() && toll > 0.0) else { continue };
            let knot = curve.load_at(toll, *top);
            let margin = FINEST_CUT * knot.max(SMALL_LOAD * self.units.volume);
            let holds = |piece: &&mut Piece| piece.from + margin < knot && knot < piece.to - margin;
            let Some(piece) = self.pieces[slot].iter_mut().find(holds) else { continue };
            let Piece { from, to, variable } = *piece;
            piece.to = knot;
            self.pieces[slot].push(Piece { from: knot, to, variable: column_count + splits.len() });
            let lower = self.units.line(curve, from, knot);
            let upper = self.units.line(curve, knot, to);
            splits.push(Split { variable, lower, upper, terms: vec![(row, -1.0)] });
        }
        splits
    }
}
