//! The whole model as one linear program, with flows on arcs.

use super::limits::{Limits, Units};
use super::problem::Problem;
use super::record::Record;
use super::shipment::{Haul, Shipment, merged};
use crate::graph::ShortestPaths;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::room::Room;
use crate::models::sizing::direct::load;
use crate::optim::{Constraint, Outcome, Program, Setting, Size, Solution, Solved};
use std::ops::Range;

/// A flow below this, in the program's units, is rounding.
const NOISE: f64 = 1e-11;

/// Goods that may mingle on the way in one period: a product's, or one source's if suppliers must be stable.
/// Each list pairs an arc, source or consumer with its variable.
#[derive(Default)]
struct Flow {
    period: usize,
    arcs: Vec<(usize, usize)>,
    entering: Vec<(usize, usize)>,
    leaving: Vec<(usize, usize)>,
}

pub struct Whole<'a> {
    problem: &'a Problem<'a>,
    limits: Limits<'a>,
    pub program: Program,
    flows: Vec<Flow>,
    by_lane: Vec<(Haul, usize)>,
    /// The row of the first consumer's first period.
    first_need: usize,
}

/// Of the flows and the lanes, beside which the rest is small.
fn size(problem: &Problem) -> Size {
    let arcs = problem.costs.iter().filter(|cost| cost.is_finite()).count() as f64;
    let flow = Size { variables: arcs, rows: problem.root() as f64, terms: 3.0 * arcs };
    let flows = if problem.is_stable { problem.sources.len() } else { problem.products.len() };
    let lanes: usize = problem.lanes.iter().map(Vec::len).sum();
    // A stable supplier's share in each period is set against all that it has delivered before.
    let shares = f64::from(problem.is_stable);
    let lane = Size { variables: 1.0, rows: shares, terms: 2.0 + shares * problem.periods as f64 / 2.0 };
    let period =
        Size::default().plus(if problem.has_links() { flows as f64 } else { 0.0 }, flow).plus(lanes as f64, lane);
    Size::default().plus(problem.periods as f64, period)
}

impl<'a> Whole<'a> {
    pub fn new(problem: &'a Problem<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        room.require(size(problem))?;
        let (limits, program) = Limits::new(problem, units);
        let first_need = program.rows.len();
        let mut whole = Self { problem, limits, program, flows: Vec::new(), by_lane: Vec::new(), first_need };
        whole.add_needs();
        for product in &problem.products {
            let together = if problem.is_stable { 1 } else { product.sources.len().max(1) };
            for first in product.sources.clone().step_by(together) {
                go_on(&room.stop)?;
                whole.add_sources(first..first + together, product.consumers.clone());
            }
        }
        Ok(whole)
    }

    fn add_needs(&mut self) {
        let (problem, units, mut backlog) = (self.problem, self.limits.units, None);
        for (consumer, period) in problem.slots(problem.consumers.len()) {
            let (party, earlier) = (&problem.consumers[consumer], backlog);
            let cost = party.delays[period];
            backlog = cost.is_finite().then(|| self.program.variable(units.cost(cost), f64::INFINITY));
            let terms = earlier.map(|it| (it, -1.0)).into_iter().chain(backlog.map(|it| (it, 1.0))).collect();
            self.program.row(Constraint::equal(party.amounts[period] / units.volume, terms));
        }
    }

    fn variable(&mut self, cost: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> usize {
        let variable = self.program.variable(self.limits.units.cost(cost), f64::INFINITY);
        terms.into_iter().for_each(|(row, factor)| self.program.rows[row].terms.push((variable, factor)));
        variable
    }

    fn add_sources(&mut self, sources: Range<usize>, consumers: Range<usize>) {
        let problem = self.problem;
        let flows = (0..problem.periods).filter(|_| problem.has_links());
        let flows: Vec<_> = flows.map(|period| self.add_flow(sources.clone(), consumers.clone(), period)).collect();
        for (position, consumer) in consumers.enumerate() {
            let mut deliveries: Vec<_> = flows.iter().map(|flow| (flow.period, flow.leaving[position].1)).collect();
            for &(source, cost) in problem.lanes[consumer].iter().filter(|lane| sources.contains(&lane.0)) {
                for period in 0..problem.periods {
                    let rows = [problem.slot(source, period), self.first_need + problem.slot(consumer, period)];
                    let variable = self.variable(cost, rows.map(|row| (row, 1.0)));
                    self.by_lane.push((Haul { period, source, consumer, path: None }, variable));
                    deliveries.push((period, variable));
                }
            }
            if problem.is_stable && !deliveries.is_empty() {
                self.keep_share(consumer, &deliveries);
            }
        }
        self.flows.extend(flows);
    }

    fn add_flow(&mut self, sources: Range<usize>, consumers: Range<usize>, period: usize) -> Flow {
        let (problem, first_node) = (self.problem, self.program.rows.len());
        self.program.rows.extend((0..problem.root()).map(|_| Constraint::equal(0.0, Vec::new())));
        let mut flow = Flow { period, ..Flow::default() };
        for (arc, &gate) in problem.gate_of.iter().enumerate().filter(|it| problem.costs[it.0].is_finite()) {
            let ends = [(first_node + problem.graph.tail(arc), -1.0), (first_node + problem.graph.head(arc), 1.0)];
            let limit = self.limits.gate_rows[problem.slot(gate, period)].map(|row| (row, 1.0));
            flow.arcs.push((arc, self.variable(problem.costs[arc], ends.into_iter().chain(limit))));
        }
        for source in sources {
            let terms = [(first_node + problem.sources[source].node, 1.0), (problem.slot(source, period), 1.0)];
            flow.entering.push((source, self.variable(0.0, terms)));
        }
        for consumer in consumers {
            let need = self.first_need + problem.slot(consumer, period);
            let terms = [(first_node + problem.consumers[consumer].node, -1.0), (need, 1.0)];
            flow.leaving.push((consumer, self.variable(0.0, terms)));
        }
        flow
    }

    /// What one source has delivered, as a share of what the consumer has needed so far, never falls.
    fn keep_share(&mut self, consumer: usize, deliveries: &[(usize, usize)]) {
        let mut needed = 0.0;
        for (period, &need) in self.problem.consumers[consumer].amounts.iter().enumerate() {
            if needed > 0.0 && need > 0.0 {
                let so_far = deliveries.iter().filter(|delivery| delivery.0 <= period);
                let terms =
                    so_far.map(|&(when, variable)| (variable, if when == period { 1.0 } else { -need / needed }));
                self.program.row(Constraint::at_least(0.0, terms.collect()));
            }
            needed += need;
        }
    }

    fn shipments(&self, solution: &Solution) -> Vec<Shipment> {
        let by_lane = self.by_lane.iter().filter(|(_, variable)| solution.values[*variable] > NOISE);
        let mut shipments: Vec<_> = by_lane
            .map(|(haul, variable)| Shipment { haul: haul.clone(), volume: solution.values[*variable] })
            .collect();
        self.flows.iter().for_each(|flow| flow.split(self.problem, &solution.values, &mut shipments));
        shipments.iter_mut().for_each(|shipment| shipment.volume *= self.limits.units.volume);
        merged(shipments)
    }
}

impl Flow {
    /// Takes the flow apart into paths.
    fn split(&self, problem: &Problem, values: &[f64], shipments: &mut Vec<Shipment>) {
        let (graph, mut left) = (&problem.graph, vec![0.0; problem.graph.arcs()]);
        let mut source_at = vec![0; graph.nodes()];
        self.arcs.iter().for_each(|&(arc, variable)| left[arc] = values[variable]);
        for &(source, variable) in &self.entering {
            let node = problem.sources[source].node;
            (left[problem.entry(node)], source_at[node]) = (values[variable], source);
        }
        let mut lengths: Vec<f64> = left.iter().map(|&left| if left > 0.0 { 1.0 } else { f64::INFINITY }).collect();
        let mut tree = ShortestPaths::default();
        for &(consumer, variable) in &self.leaving {
            let mut due = values[variable];
            while due > NOISE {
                let mut path = Vec::new();
                tree.grow(graph, problem.root(), &lengths);
                tree.trace(graph, problem.consumers[consumer].node, &mut path);
                let Some((&entry, arcs)) = path.split_first() else { break };
                let volume = path.iter().map(|&arc| left[arc as usize]).fold(due, f64::min);
                due -= volume;
                for arc in path.iter().map(|&arc| arc as usize) {
                    left[arc] -= volume;
                    lengths[arc] = if left[arc] > 0.0 { 1.0 } else { f64::INFINITY };
                }
                let source = source_at[graph.head(entry as usize)];
                let haul = Haul { period: self.period, source, consumer, path: Some(arcs.into()) };
                shipments.extend((volume > NOISE).then_some(Shipment { haul, volume }));
            }
        }
    }
}

/// Leaves the record without a plan if there is none. Bent curves take several rounds, each with finer pieces.
pub fn solve(record: &mut Record, units: Units) -> Result<(), Halt> {
    let (problem, stop) = (record.problem, record.monitor.stop.clone());
    let mut whole = Whole::new(problem, units, &Room::to_solve(&stop))?;
    let program = std::mem::take(&mut whole.program);
    let (mut highs, mut width) = (load(&program, &problem.scenario.settings, &stop)?, program.variables.len());
    highs.tighten();
    highs.set(c"ipm_optimality_tolerance", Setting::Number(1e-10));
    if problem.is_linear() {
        let (outcome, solution) = highs.solve_apart(&stop, &mut |_| {})?;
        return take(record, &whole, outcome, &solution);
    }
    loop {
        let Solved { kept, outcome, solution } =
            highs.solve_apart_and_keep(&stop, &mut |_| {})?.ok_or(Halt::Stopped)?;
        let before = width;
        highs = kept;
        take(record, &whole, outcome, &solution)?;
        if outcome == Outcome::Optimal && !record.monitor.is_closed() {
            let prices = whole.limits.prices(&solution);
            whole.limits.refine(&prices, &mut highs, &mut width)?;
        }
        if width == before {
            return Ok(());
        }
    }
}

fn take(record: &mut Record, whole: &Whole, outcome: Outcome, solution: &Solution) -> Result<(), Halt> {
    if outcome == Outcome::Optimal {
        record.quote(&whole.limits.prices(solution));
        record.offer(whole.shipments(solution));
    }
    if outcome == Outcome::Interrupted { Err(Halt::Stopped) } else { Ok(()) }
}
