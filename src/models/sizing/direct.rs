//! The whole model as one program: the method `direct`, which is the yardstick for the others.

use super::{Best, Problem, StatePrices};
use crate::models::Halt;
use crate::models::flow::{FlowVariables, Flows, Traffic};
use crate::models::monitor::Monitor;
use crate::models::network::State;
use crate::models::room::Room;
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Stop, largest_ordinary, scale_of};
use crate::plan::Plan;
use crate::scenario::{DirectSolver, Settings};
use std::sync::Arc;

/// Above this size the interior-point method overtakes the simplex method.
const MOST_VARIABLES_FOR_SIMPLEX: usize = 30_000;

/// The volume and the price that count as one in the program.
#[derive(Clone, Copy)]
pub struct Units {
    pub volume: f64,
    pub price: f64,
}

impl Units {
    pub const OWN: Self = Self { volume: 1.0, price: 1.0 };

    /// Those that bring the problem's numbers near to where the solver's tolerances are meant to work.
    pub fn suiting(problem: &Problem<'_>) -> Self {
        let network = &problem.network;
        let volume = problem.states.iter().take(8).flat_map(|state| network.asked_volumes(state)).fold(0.0, f64::max);
        let prices =
            network.links.iter().zip(&network.scenario.links).flat_map(|(link, row)| [link.cost, row.flow_cost]);
        Self { volume: scale_of(volume / 65536.0), price: scale_of(largest_ordinary(prices) / 256.0) }
    }

    pub fn money(self) -> f64 {
        self.volume * self.price
    }
}

/// The first variables are the capacities to add, in the order of the links.
pub struct Whole<'a> {
    problem: &'a Problem<'a>,
    pub units: Units,
    pub program: Program,
    flows: Vec<FlowVariables>,
    /// For each state, its capacity rows and their places in the program.
    limits: Vec<Vec<(usize, usize)>>,
}

impl<'a> Whole<'a> {
    pub fn new(problem: &'a Problem<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        let network = &problem.network;
        let mut whole = Self { problem, units, program: Program::default(), flows: Vec::new(), limits: Vec::new() };
        let mut program = Program::default();
        for link in &network.links {
            program.variable(link.cost / units.price, link.most_added / units.volume);
        }
        let growth = room.growth(&program, problem.states.len());
        for (position, state) in problem.states.iter().enumerate() {
            growth.go_on(&program, position)?;
            let (shares, (variables, loads)) =
                whole.with_traffic(state, |traffic| (traffic.situation.shares.clone(), traffic.add_to(&mut program)));
            let mut limits = Vec::new();
            for (row, mut terms) in loads.into_iter().enumerate() {
                let link = network.link_of_row[row];
                if !terms.is_empty() && network.links[link].capacity.is_finite() {
                    terms.push((link, -shares[row]));
                    let existing = shares[row] * network.links[link].capacity / units.volume;
                    limits.push((row, program.row(Constraint::at_most(existing, terms))));
                }
            }
            program.offset += state.weight * problem.cut_off_penalty(state) / units.money();
            whole.flows.push(variables);
            whole.limits.push(limits);
        }
        Ok(Self { program, ..whole })
    }

    fn with_traffic<T>(&self, state: &State, work: impl FnOnce(&Traffic<'_>) -> T) -> T {
        let (problem, network) = (self.problem, &self.problem.network);
        let (flow_costs, weight) = (network.flow_costs(state), state.weight / self.units.price);
        work(&Traffic {
            network,
            situation: &network.situation(state),
            volumes: &network.routed_volumes(state),
            unit: self.units.volume,
            arc_cost: &|arc| weight * flow_costs[arc],
            penalty: &|demand| {
                if problem.may_refuse(demand) { weight * problem.penalties[demand] } else { f64::INFINITY }
            },
        })
    }

    /// Each state's routes in a solution.
    pub fn read(&self, values: &[f64]) -> Vec<Arc<Flows>> {
        let read = |(state, variables)| Arc::new(self.with_traffic(state, |traffic| traffic.read(variables, values)));
        self.problem.states.iter().zip(&self.flows).map(read).collect()
    }

    fn proof(&self, row_prices: &[f64]) -> Vec<StatePrices> {
        let prices = |(state, limits): (usize, &Vec<(usize, usize)>)| {
            let rows = limits.iter().map(|&(row, place)| (row as u32, -row_prices[place] * self.units.price));
            StatePrices { state, rows: rows.filter(|row| row.1 > 0.0).collect() }
        };
        self.limits.iter().enumerate().map(prices).filter(|prices| !prices.rows.is_empty()).collect()
    }

    /// Hands the program to HiGHS, set up as the scenario asks.
    pub fn load(&mut self, stop: &Stop) -> Result<Highs, Halt> {
        load(&std::mem::take(&mut self.program), &self.problem.network.scenario.settings, stop)
    }
}

/// Hands a whole model to HiGHS, set up as the settings ask.
pub fn load(program: &Program, settings: &Settings, stop: &Stop) -> Result<Highs, Halt> {
    let mut highs = Highs::load_apart(program, stop)?.ok_or(Halt::Stopped)?;
    let interior = match settings.direct_solver {
        DirectSolver::Auto => program.variables.len() > MOST_VARIABLES_FOR_SIMPLEX,
        chosen => chosen != DirectSolver::Simplex,
    };
    let option = if program.variables.iter().any(|variable| variable.whole) { c"mip_lp_solver" } else { c"solver" };
    highs.set(option, Setting::Word(if interior { c"ipm" } else { c"simplex" }));
    if settings.direct_solver == DirectSolver::InteriorOnly {
        highs.set(c"run_crossover", Setting::Word(c"off"));
    }
    highs.set(c"random_seed", Setting::Whole(settings.seed.map_or(0, |seed| seed as i32)));
    Ok(highs)
}

/// Solves the linear program. Returns a plan only to say that none is feasible.
pub fn solve(problem: &Problem<'_>, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<Option<Plan>, Halt> {
    let mut whole = Whole::new(problem, Units::suiting(problem), &Room::to_solve(&monitor.stop))?;
    let (mut outcome, mut solution) = whole.load(&monitor.stop)?.solve_apart(&monitor.stop, &mut |_| {})?;
    if outcome == Outcome::Infeasible {
        if let Some(infeasible) = problem.fit_limits(&mut problem.shortest_flows(monitor)?, monitor)? {
            return Ok(Some(infeasible));
        }
        // There is a plan, so the presolver was misled by numbers far apart.
        whole = Whole::new(problem, whole.units, &Room::to_solve(&monitor.stop))?;
        let mut highs = whole.load(&monitor.stop)?;
        highs.set(c"presolve", Setting::Word(c"off"));
        (outcome, solution) = highs.solve_apart(&monitor.stop, &mut |_| {})?;
    }
    match outcome {
        Outcome::Optimal => {}
        Outcome::Interrupted => return Err(Halt::Stopped),
        Outcome::Infeasible => {
            return Err(Halt::Numerical(
                "the general solver found no plan, though one exists; choose the automatic method".into(),
            ));
        }
    }
    let mut flows = whole.read(&solution.values);
    // The solver's tolerance can hide a small demand that passes a link's limit.
    if let Some(infeasible) = problem.fit_limits(&mut flows, &Monitor::unhurried())? {
        return Ok(Some(infeasible));
    }
    best.design = Some(problem.design_for(flows));
    best.proof = whole.proof(&solution.row_prices);
    let worths = problem.worths(problem.value(&best.proof).cuts.iter().map(|cut| (&cut.terms[..], 1.0)));
    let factor = problem.safe_factor(&worths);
    best.proof = best.proof.iter().map(|prices| prices.times(factor)).collect();
    Ok(None)
}

impl Problem<'_> {
    /// What the demands that a state cuts off pay for going unserved.
    pub fn cut_off_penalty(&self, state: &State) -> f64 {
        let mut paying = state.cut_off.iter().map(|cut| cut.0).filter(|&demand| self.may_refuse(demand)).peekable();
        let volumes = paying.peek().map(|_| self.network.asked_volumes(state)).unwrap_or_default();
        paying.fold(0.0, |sum, demand| sum + volumes[demand] * self.penalties[demand])
    }
}
