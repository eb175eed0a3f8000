//! The extensive form: one linear program with a flow on every arc for each product and period, or for each source and
//! period if suppliers must be stable, and a variable for each lane.

use super::bounds::Bounds;
use super::instance::{Instance, Lane};
use super::limits::{Limits, Units};
use super::shipment::{Haul, Shipment, merged};
use super::tolerances::{INTERIOR_POINT, LEAST_FLOW};
use super::{Ending, shortfall};
use crate::graph::{ArcId, ArcVec, NodeId, ShortestPaths};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::mip::{self, Algorithm, Options};
use crate::models::room::Room;
use crate::optim::{Constraint, Program, Size};
use std::collections::BTreeMap;
use std::ops::Range;

/// Goods that may mingle on the way in one period: a product's, or one source's if suppliers must be stable.
/// Each list pairs an arc, source or consumer with its variable.
#[derive(Default)]
struct Flow {
    period: usize,
    arcs: Vec<(ArcId, usize)>,
    entering: Vec<(usize, usize)>,
    leaving: Vec<(usize, usize)>,
}

pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    limits: Limits<'a>,
    pub program: Program,
    flows: Vec<Flow>,
    by_lane: Vec<(Haul, usize)>,
    /// The row of the first consumer's first period.
    first_need: usize,
}

/// Of the flows and the lanes, beside which the rest is small.
fn size(instance: &Instance) -> Size {
    let arcs = instance.costs.iter().filter(|cost| cost.is_finite()).count() as f64;
    let flow = Size { variables: arcs, rows: instance.scenario.nodes.len() as f64, terms: 3.0 * arcs };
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
        let mut form = Self { instance, limits, program, flows: Vec::new(), by_lane: Vec::new(), first_need };
        form.add_needs();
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
            for &Lane { source, cost } in instance.lanes[consumer].iter().filter(|lane| sources.contains(&lane.source))
            {
                for period in 0..instance.periods {
                    let rows = [instance.slot(source, period), self.first_need + instance.slot(consumer, period)];
                    let variable = self.variable(cost, rows.map(|row| (row, 1.0)));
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
        let graph = &instance.network.graph;
        let first_node = self.program.rows.len();
        let balance = |node: NodeId| first_node + node.index();
        self.program.rows.extend(graph.nodes().map(|_| Constraint::equal(0.0, Vec::new())));
        let mut flow = Flow { period, ..Flow::default() };
        for (arc, &cost) in instance.costs.iter_enumerated().filter(|(_, cost)| cost.is_finite()) {
            let ends = [(balance(graph.tail(arc)), -1.0), (balance(graph.head(arc)), 1.0)];
            let limit = self.limits.capacity_rows[instance.slot_of_arc(arc, period)].map(|row| (row, 1.0));
            flow.arcs.push((arc, self.variable(cost, ends.into_iter().chain(limit))));
        }
        for source in sources {
            let terms = [(balance(instance.sources[source].node), 1.0), (instance.slot(source, period), 1.0)];
            flow.entering.push((source, self.variable(0.0, terms)));
        }
        for consumer in consumers {
            let need = self.first_need + instance.slot(consumer, period);
            let terms = [(balance(instance.consumers[consumer].node), -1.0), (need, 1.0)];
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

    fn shipments(&self, values: &[f64]) -> Vec<Shipment> {
        let by_lane = self.by_lane.iter().filter(|(_, variable)| values[*variable] > LEAST_FLOW);
        let by_lane = by_lane.map(|(haul, variable)| Shipment { haul: haul.clone(), volume: values[*variable] });
        let by_links = self.flows.iter().flat_map(|flow| flow.decompose(self.instance, values));
        let unscaled = |scaled: Shipment| Shipment { volume: scaled.volume * self.limits.units.volume, ..scaled };
        merged(by_lane.chain(by_links).map(unscaled).collect())
    }
}

/// What a source has yet to send.
struct Unsent {
    source: usize,
    volume: f64,
}

impl Flow {
    /// Takes the flow apart into paths, each with as few links as it can.
    fn decompose(&self, instance: &Instance, values: &[f64]) -> Vec<Shipment> {
        let graph = &instance.network.graph;
        let mut left = graph.per_arc(0.0);
        for &(arc, variable) in &self.arcs {
            left[arc] = values[variable];
        }
        let length = |left: f64| if left > 0.0 { 1.0 } else { f64::INFINITY };
        let mut lengths: ArcVec<f64> = left.iter().copied().map(length).collect();
        let mut unsent = BTreeMap::new();
        for &(source, variable) in &self.entering {
            unsent.insert(instance.sources[source].node, Unsent { source, volume: values[variable] });
        }
        let mut tree = ShortestPaths::default();
        let mut shipments = Vec::new();
        for &(consumer, variable) in &self.leaving {
            let mut due = values[variable];
            while due > LEAST_FLOW {
                tree.grow_from_many(graph, unsent.iter().map(|(&node, it)| (node, length(it.volume))), &lengths);
                let mut path = Vec::new();
                let start = tree.trace(graph, instance.consumers[consumer].node, &mut path);
                let Some(sender) = unsent.get_mut(&start).filter(|it| it.volume > 0.0) else { break };
                let volume = path.iter().map(|&arc| left[arc]).fold(due.min(sender.volume), f64::min);
                due -= volume;
                sender.volume -= volume;
                for &arc in &path {
                    left[arc] -= volume;
                    lengths[arc] = length(left[arc]);
                }
                if volume > LEAST_FLOW {
                    let haul = Haul { period: self.period, source: sender.source, consumer, path: Some(path) };
                    shipments.push(Shipment { haul, volume });
                }
            }
        }
        shipments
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
        bounds.offer(form.shipments(&optimum.values));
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
