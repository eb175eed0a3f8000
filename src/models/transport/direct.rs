//! The extensive form: one linear program with a flow on every arc for each product and period, or for each source and
//! period if suppliers must be stable, and a variable for each lane and for each order that may go short.

use super::bounds::Bounds;
use super::flow::Flow;
use super::instance::Instance;
use super::limits::{Limits, Units};
use super::shipment::{Deliveries, Haul, Shipment, merged};
use super::tolerances::{INTERIOR_POINT, LEAST_FLOW};
use super::{Ending, shortfall};
use crate::graph::NodeId;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::mip::{self, Algorithm, Options};
use crate::models::network::ResourceId;
use crate::models::room::Room;
use crate::optim::{Constraint, Program, Size};
use std::ops::Range;

pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    limits: Limits<'a>,
    pub program: Program,
    flows: Vec<Flow>,
    by_lane: Vec<(Haul, usize)>,
    /// Each order that may go short, with its variable.
    going_short: Vec<(usize, usize)>,
    /// The row of the first consumer's first period.
    first_need: usize,
}

/// Of the flows and the lanes, beside which the rest is small.
fn size(instance: &Instance) -> Size {
    let arcs = instance.roads.tariffs.iter().take(1).flatten().filter(|cost| cost.is_finite()).count() as f64;
    let flow = Size { variables: arcs, rows: instance.roads.graph.node_count() as f64, terms: 3.0 * arcs };
    let flows = if instance.is_stable { instance.sources.len() } else { instance.products.len() };
    let lanes: usize = instance.lanes.iter().map(Vec::len).sum();
    // A stable supplier's share in each period is set against all that it has delivered before.
    let shares = f64::from(instance.is_stable);
    let lane = Size { variables: 1.0, rows: shares, terms: 2.0 + shares * instance.periods as f64 / 2.0 };
    let period =
        Size::default().plus(if instance.has_links() { flows as f64 } else { 0.0 }, flow).plus(lanes as f64, lane);
    Size::default().plus(instance.periods as f64, period)
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(instance: &'a Instance<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        room.require(size(instance))?;
        let (limits, program) = Limits::new(instance, units);
        let first_need = program.rows.len();
        let (flows, by_lane, going_short) = Default::default();
        let mut form = Self { instance, limits, program, flows, by_lane, going_short, first_need };
        form.add_needs();
        form.add_shortages();
        for product in instance.products.values() {
            let together = if instance.is_stable { 1 } else { product.sources.len().max(1) };
            for first in product.sources.clone().step_by(together) {
                go_on(&room.stop)?;
                form.add_sources(first..first + together, product.consumers.clone());
            }
        }
        Ok(form)
    }

    fn add_needs(&mut self) {
        let instance = self.instance;
        let units = self.limits.units;
        let mut backlog = None;
        for (consumer, period) in instance.consumer_slots() {
            let party = &instance.consumers[consumer];
            let earlier = backlog;
            let cost = party.delays[period];
            backlog = cost.is_finite().then(|| self.program.variable(units.cost(cost), f64::INFINITY));
            let terms = earlier.map(|it| (it, -1.0)).into_iter().chain(backlog.map(|it| (it, 1.0))).collect();
            self.program.row(Constraint::equal(party.amounts[period] / units.volume, terms));
        }
    }

    fn add_shortages(&mut self) {
        let instance = self.instance;
        for (number, order) in instance.orders.iter().enumerate().filter(|(_, order)| order.penalty.is_finite()) {
            let first_row = self.first_need + instance.slot(order.consumer, 0);
            let terms =
                order.periods.clone().map(|period| (first_row + period, instance.due(order, period) / order.volume));
            let variable = self.variable(order.penalty, terms.filter(|term| term.1 > 0.0));
            self.program.variables[variable].upper = order.volume / self.limits.units.volume;
            self.going_short.push((number, variable));
        }
    }

    /// The terms of a unit that loads these resources.
    fn loading(&self, resources: impl Iterator<Item = ResourceId>, period: usize) -> Vec<(usize, f64)> {
        self.limits.rows_of(resources, period).map(|row| (row, 1.0)).collect()
    }

    /// A variable for goods as they set out, with any further cost and terms.
    fn sending(&mut self, source: usize, period: usize, cost: f64, mut terms: Vec<(usize, f64)>) -> usize {
        let instance = self.instance;
        terms.push((instance.slot(source, period), 1.0));
        terms.extend(self.loading(instance.gate_of(source).into_iter(), period));
        self.variable(instance.sources[source].least_cost + cost, terms)
    }

    fn variable(&mut self, cost: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> usize {
        let variable = self.program.variable(self.limits.units.cost(cost), f64::INFINITY);
        for (row, factor) in terms {
            self.program.rows[row].terms.push((variable, factor));
        }
        variable
    }

    fn add_sources(&mut self, sources: Range<usize>, consumers: Range<usize>) {
        let instance = self.instance;
        let flows = (0..instance.periods).filter(|_| instance.has_links());
        let flows: Vec<_> = flows.map(|period| self.add_flow(sources.clone(), consumers.clone(), period)).collect();
        for (position, consumer) in consumers.enumerate() {
            let mut deliveries: Vec<_> = flows.iter().map(|flow| (flow.period, flow.leaving[position].1)).collect();
            for lane in instance.lanes[consumer].iter().filter(|lane| sources.contains(&lane.source)) {
                let source = lane.source;
                for period in 0..instance.periods {
                    let mut terms = self.loading(instance.resources_on_lane(lane, consumer), period);
                    terms.push((self.first_need + instance.slot(consumer, period), 1.0));
                    let variable = self.sending(source, period, lane.cost, terms);
                    self.by_lane.push((Haul { period, source, consumer, path: None }, variable));
                    deliveries.push((period, variable));
                }
            }
            if instance.is_stable && !deliveries.is_empty() {
                self.keep_share(consumer, &deliveries);
            }
        }
        self.flows.extend(flows);
    }

    fn add_flow(&mut self, sources: Range<usize>, consumers: Range<usize>, period: usize) -> Flow {
        let instance = self.instance;
        let graph = &instance.roads.graph;
        let costs = instance.roads.costs(instance.sources[sources.start].product, period);
        let first_node = self.program.rows.len();
        let balance = |node: NodeId| first_node + node.index();
        self.program.rows.extend(graph.nodes().map(|_| Constraint::equal(0.0, Vec::new())));
        let mut flow = Flow { period, ..Flow::default() };
        for (arc, &cost) in costs.iter_enumerated().filter(|(_, cost)| cost.is_finite()) {
            let ends = [(balance(graph.tail(arc)), -1.0), (balance(graph.head(arc)), 1.0)];
            let limits = self.loading(instance.resources_on(arc), period);
            flow.arcs.push((arc, self.variable(cost, ends.into_iter().chain(limits))));
        }
        for source in sources {
            for node in instance.roads.departures(instance.sources[source].node) {
                flow.entering.push((source, node, self.sending(source, period, 0.0, vec![(balance(node), 1.0)])));
            }
        }
        for consumer in consumers {
            let need = self.first_need + instance.slot(consumer, period);
            let terms = [(balance(instance.roads.arrival(instance.consumers[consumer].node)), -1.0), (need, 1.0)];
            flow.leaving.push((consumer, self.variable(0.0, terms)));
        }
        flow
    }

    /// What one source has delivered, as a share of what the consumer has needed so far, never falls.
    fn keep_share(&mut self, consumer: usize, deliveries: &[(usize, usize)]) {
        let mut needed = 0.0;
        for (period, &need) in self.instance.consumers[consumer].amounts.iter().enumerate() {
            if needed > 0.0 && need > 0.0 {
                let so_far = deliveries.iter().filter(|delivery| delivery.0 <= period);
                let terms =
                    so_far.map(|&(when, variable)| (variable, if when == period { 1.0 } else { -need / needed }));
                self.program.row(Constraint::at_least(0.0, terms.collect()));
            }
            needed += need;
        }
    }

    fn deliveries(&self, values: &[f64]) -> Deliveries {
        let by_lane = self.by_lane.iter().filter(|(_, variable)| values[*variable] > LEAST_FLOW);
        let by_lane = by_lane.map(|(haul, variable)| Shipment { haul: haul.clone(), volume: values[*variable] });
        let by_links = self.flows.iter().flat_map(|flow| flow.decompose(self.instance, values));
        let unscaled = |scaled: Shipment| Shipment { volume: scaled.volume * self.limits.units.volume, ..scaled };
        let mut short = vec![0.0; self.instance.orders.len()];
        for &(order, variable) in self.going_short.iter().filter(|(_, variable)| values[*variable] > LEAST_FLOW) {
            short[order] = (values[variable] * self.limits.units.volume / self.instance.orders[order].volume).min(1.0);
        }
        Deliveries { shipments: merged(by_lane.chain(by_links).map(unscaled).collect()), short }
    }
}

/// Bent curves take several rounds, each with finer pieces.
pub fn solve(bounds: &mut Bounds, units: Units) -> Result<Ending, Halt> {
    let instance = bounds.instance;
    let settings = &instance.scenario.settings;
    let stop = &bounds.best.stop().clone();
    let mut form = ExtensiveForm::new(instance, units, &Room::to_solve(stop))?;
    let options = Options {
        algorithm: Algorithm::for_extensive_form(settings, &form.program),
        tight: true,
        interior_tolerance: Some(INTERIOR_POINT),
        ..Options::new(settings, bounds.best.monitor.target_gap)
    };
    let mut highs = mip::load(&std::mem::take(&mut form.program), options, stop)?;
    loop {
        let ending;
        (highs, ending) = mip::solve_loaded(highs, stop)?;
        let mip::Ending::Optimal(optimum) = ending else { break };
        let prices = form.limits.prices(&optimum.row_prices);
        bounds.quote(&prices);
        bounds.offer(form.deliveries(&optimum.values));
        let splits = form.limits.refine(&prices, optimum.values.len());
        if bounds.best.monitor.is_closed() || splits.is_empty() {
            break;
        }
        for split in &splits {
            highs.set_cost(split.variable, split.lower.cost)?;
            highs.set_bounds(split.variable, 0.0, split.lower.upper)?;
        }
        highs.add_variables(splits.into_iter().map(|split| (split.upper, split.terms)).collect())?;
    }
    if !bounds.has_plan() {
        return shortfall::confirm(instance, stop);
    }
    bounds.best.monitor.stalled();
    Ok(Ending::Finished)
}
