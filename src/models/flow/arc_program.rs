//! One state's flows as variables of a linear program: on arcs, grouped by origin, or on the listed paths.

use super::{Flows, Goal, RouteFinder, Task};
use crate::graph::{Digraph, ShortestPaths};
use crate::models::Halt;
use crate::models::network::{Network, Situation};
use crate::optim::{Constraint, Highs, Outcome, Program, Stop};

/// What must be routed in a state, and at what cost.
pub struct Traffic<'a> {
    pub network: &'a Network<'a>,
    pub situation: &'a Situation,
    pub volumes: &'a [f64],
    /// The volume that one unit of a variable stands for.
    pub unit: f64,
    pub arc_cost: &'a dyn Fn(usize) -> f64,
    /// Infinite where the demand may not be refused.
    pub penalty: &'a dyn Fn(usize) -> f64,
}

/// Where a state's variables start. They follow one another in a fixed order.
pub struct FlowVariables {
    first: usize,
}

impl Traffic<'_> {
    fn by_origin(&self) -> impl Iterator<Item = Vec<usize>> {
        let origin = |demand: &u32| self.network.demands[*demand as usize].from;
        let groups = self.network.by_origin.chunk_by(move |a, b| origin(a) == origin(b));
        let wanted = |group: &[u32]| {
            group.iter().map(|&demand| demand as usize).filter(|&demand| self.volumes[demand] > 0.0).collect()
        };
        groups.map(wanted).filter(|group: &Vec<usize>| !group.is_empty())
    }

    /// The arcs that traffic from an origin may use.
    fn arcs_from(&self, origin: usize) -> impl Iterator<Item = usize> {
        (0..self.network.graph.arcs())
            .filter(move |&arc| self.situation.open[arc] && self.network.graph.head(arc) != origin)
    }

    fn open_paths<'b>(&'b self, paths: &'b [Vec<u32>]) -> impl Iterator<Item = &'b Vec<u32>> {
        paths.iter().filter(|path| path.iter().all(|&arc| self.situation.open[arc as usize]))
    }

    /// Adds the variables and the rows that deliver each demand. Returns with them the terms of each row's load.
    pub fn add_to(&self, program: &mut Program) -> (FlowVariables, Vec<Vec<(usize, f64)>>) {
        let network = self.network;
        let variables = FlowVariables { first: program.variables.len() };
        let mut loads = vec![Vec::new(); network.rows()];
        let refusal = |program: &mut Program, demand: usize| {
            let penalty = Some((self.penalty)(demand)).filter(|penalty| penalty.is_finite())?;
            Some((program.variable(penalty, self.volumes[demand] / self.unit), 1.0))
        };
        for demands in self.by_origin() {
            if let Some(listed) = &network.listed {
                for demand in demands {
                    let mut terms = Vec::from_iter(refusal(program, demand));
                    for path in self.open_paths(&listed[demand]) {
                        let flow = program
                            .variable(path.iter().map(|&arc| (self.arc_cost)(arc as usize)).sum(), f64::INFINITY);
                        path.iter().for_each(|&arc| loads[network.row(arc as usize)].push((flow, 1.0)));
                        terms.push((flow, 1.0));
                    }
                    program.row(Constraint::equal(self.volumes[demand] / self.unit, terms));
                }
                continue;
            }
            let origin = network.demands[demands[0]].from;
            let mut balances = vec![(0.0, Vec::new()); network.graph.nodes()];
            for arc in self.arcs_from(origin) {
                let flow = program.variable((self.arc_cost)(arc), f64::INFINITY);
                loads[network.row(arc)].push((flow, 1.0));
                balances[network.graph.head(arc)].1.push((flow, 1.0));
                balances[network.graph.tail(arc)].1.push((flow, -1.0));
            }
            for demand in demands {
                let (arriving, terms) = &mut balances[network.demands[demand].to];
                *arriving += self.volumes[demand] / self.unit;
                terms.extend(refusal(program, demand));
            }
            balances.swap_remove(origin);
            program.rows.extend(balances.into_iter().map(|(arriving, terms)| Constraint::equal(arriving, terms)));
        }
        (variables, loads)
    }

    /// Reads a solution back as routes that carry each demand's exact volume.
    pub fn read(&self, variables: &FlowVariables, solution: &[f64]) -> Flows {
        let network = self.network;
        let mut values = solution[variables.first..].iter().map(|value| value.max(0.0) * self.unit);
        let mut next = || values.next().unwrap_or(0.0);
        let mut flows = Flows::default();
        let mut fallback = RouteFinder::new(network, self.situation.lengths(|arc| network.arc_lengths[arc]));
        for demands in self.by_origin() {
            let mut on_arcs = vec![0.0; network.graph.arcs()];
            if network.listed.is_none() {
                self.arcs_from(network.demands[demands[0]].from).for_each(|arc| on_arcs[arc] = next());
            }
            for demand in demands {
                let refused = if (self.penalty)(demand).is_finite() { next() } else { 0.0 };
                let mut routes = match &network.listed {
                    Some(listed) => self.open_paths(&listed[demand]).map(|path| (path.clone(), next())).collect(),
                    None => peel(network, demand, self.volumes[demand] - refused, &mut on_arcs),
                };
                if routes.is_empty() && refused == 0.0 {
                    // A demand can be so small beside the others that the solver's tolerance hides it.
                    routes.push((Vec::new(), self.volumes[demand]));
                    fallback.trace(demand, &mut routes[0].0);
                }
                let routes: Vec<_> =
                    routes.iter().map(|(path, volume)| (&path[..], *volume)).chain([(&[][..], refused)]).collect();
                flows.push_exactly(demand, &routes, self.volumes[demand]);
            }
        }
        flows
    }
}

/// Takes a demand's volume out of its origin's arc flows, broad routes first.
pub fn peel(network: &Network<'_>, demand: usize, volume: f64, on_arcs: &mut [f64]) -> Vec<(Vec<u32>, f64)> {
    let demand = &network.demands[demand];
    peel_between(&network.graph, (demand.from, demand.to), volume, on_arcs)
}

/// Takes up to this volume between two nodes out of the arcs that have a positive flow.
pub fn peel_between(
    graph: &Digraph,
    (from, to): (usize, usize),
    volume: f64,
    on_arcs: &mut [f64],
) -> Vec<(Vec<u32>, f64)> {
    let (mut routes, mut left, mut tree) = (Vec::new(), volume, ShortestPaths::default());
    while left > 1e-13 * volume {
        let narrowness = |&flow: &f64| if flow > 0.0 { (left / flow).max(1.0) } else { f64::INFINITY };
        tree.grow(graph, from, &on_arcs.iter().map(narrowness).collect::<Vec<_>>());
        let mut path = Vec::new();
        tree.trace(graph, to, &mut path);
        if path.is_empty() {
            break;
        }
        let carried = path.iter().map(|&arc| on_arcs[arc as usize]).fold(left, f64::min);
        path.iter().for_each(|&arc| on_arcs[arc as usize] -= carried);
        left -= carried;
        routes.push((path, carried));
    }
    routes
}

/// Solves a task in HiGHS, and returns the flows and the rows' prices.
pub(super) fn solve(task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<(Flows, Vec<f64>), Halt> {
    let network = task.network;
    let stays_refused = matches!(task.goal, Goal::Overload { .. });
    let mut volumes = vec![0.0; network.demands.len()];
    for (demand, _, volume) in start.iter().filter(|(_, path, _)| !(stays_refused && path.is_empty())) {
        volumes[demand] += volume;
    }
    let unit = (start.volume() * 1e-5).max(f64::MIN_POSITIVE);
    let (arc_cost, penalty) = (|arc| task.arc_cost(arc), |demand| task.penalty(demand));
    let traffic =
        Traffic { network, situation: task.situation, volumes: &volumes, unit, arc_cost: &arc_cost, penalty: &penalty };
    let mut program = Program::default();
    let overload = program.variable(1.0, if stays_refused { f64::INFINITY } else { 0.0 });
    let (variables, loads) = traffic.add_to(&mut program);
    let mut rows = Vec::new();
    for (row, mut terms) in loads.into_iter().enumerate().filter(|(row, _)| task.capacities[*row].is_finite()) {
        if let Goal::Overload { stretch, enough } = task.goal {
            program.variables[overload].lower = enough / unit;
            terms.push((overload, -stretch[row]));
        }
        rows.push((row, program.row(Constraint::at_most(task.capacities[row] / unit, terms))));
    }
    let mut highs = Highs::new(&program)?;
    highs.tighten();
    let (outcome, solution) = highs.solve_under_ceiling(stop, &mut |_| {})?;
    match outcome {
        Outcome::Optimal => {}
        Outcome::Interrupted => return Err(Halt::Stopped),
        Outcome::Infeasible => {
            return Err(Halt::Numerical("the volumes are too far apart to be routed reliably".into()));
        }
    }
    let mut prices = vec![0.0; network.rows()];
    rows.into_iter().for_each(|(row, constraint)| prices[row] = -solution.row_prices[constraint]);
    let mut flows = traffic.read(&variables, &solution.values);
    if stays_refused {
        flows = Flows::gather(network, flows.iter().chain(start.iter().filter(|(_, path, _)| path.is_empty())));
    }
    Ok((flows, prices))
}
