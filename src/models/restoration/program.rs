//! The model as one program, with flows on given paths or on arcs.

use super::aim::{Aim, Valued};
use super::prices::Prices;
use super::problem::{Design, NORMAL, Path, Problem};
use crate::graph::path_length;
use crate::models::Halt;
use crate::models::flow::{Flows, peel};
use crate::models::network::Situation;
use crate::models::room::Room;
use crate::models::sizing::direct::Units;
use crate::optim::{Constraint, Program};

type Terms = Vec<(usize, f64)>;

/// The paths on offer. Where there is no list, flows run on arcs, which allows every path.
#[derive(Clone, Copy)]
pub struct Menu<'a> {
    /// For each demand. Only an additive problem can do without.
    pub working: Option<&'a [Vec<Path>]>,
    /// For a state and a demand.
    pub detours: Option<&'a dyn Fn(usize, usize) -> Vec<Path>>,
}

/// The variables that carry some demands: each is a path of the one demand, or one arc for all from their origin.
struct Carrier {
    demands: Vec<usize>,
    is_on_arcs: bool,
    flows: Vec<(Path, usize)>,
}

/// The variables are the aim's, then each row's working load, then the flows.
pub struct Whole<'a> {
    problem: &'a Problem<'a>,
    aim: &'a Aim,
    units: Units,
    pub program: Program,
    /// For each state; those of the normal state carry the working flows.
    carriers: Vec<Vec<Carrier>>,
    /// The state, row and place in the program of each capacity limit.
    limits: Vec<(usize, usize, usize)>,
}

impl<'a> Whole<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        aim: &'a Aim,
        menu: Menu<'_>,
        units: Units,
        room: &Room,
    ) -> Result<Self, Halt> {
        let mut program = Program { offset: aim.offset / units.money(), ..Program::default() };
        let are_whole = problem.network.scenario.settings.whole && aim.has_whole_values(problem);
        for variable in &aim.variables {
            let position = program.variable(variable.cost / units.price, variable.upper / units.volume);
            program.variables[position].whole = are_whole;
        }
        (0..problem.network.rows()).for_each(|_| _ = program.variable(0.0, f64::INFINITY));
        let mut whole = Self { problem, aim, units, program, carriers: Vec::new(), limits: Vec::new() };
        whole.add_working(menu, room)?;
        let growth = room.growth(&whole.program, problem.states.len() - 1);
        for state in 1..problem.states.len() {
            growth.go_on(&whole.program, state - 1)?;
            whole.add_failure(state, menu);
        }
        Ok(whole)
    }

    fn add_working(&mut self, menu: Menu<'_>, room: &Room) -> Result<(), Halt> {
        let (problem, situation) = (self.problem, self.problem.situation(NORMAL));
        let mut carriers = Vec::new();
        let growth = room.growth(&self.program, problem.routed().count());
        for demand in problem.routed() {
            growth.go_on(&self.program, carriers.len())?;
            let paths = menu.working.map(|paths| paths[demand].clone());
            let carrier = self.carrier(&situation, paths, vec![(demand, problem.volumes[demand], Terms::new())]);
            for (path, flow) in &carrier.flows {
                self.program.variables[*flow].cost = path_length(path, &self.aim.arc_costs) / self.units.price;
            }
            carriers.push(carrier);
        }
        for (row, mut terms) in self.loads(&carriers).into_iter().enumerate() {
            terms.push((self.aim.variables.len() + row, -1.0));
            self.program.row(Constraint::equal(0.0, terms));
        }
        self.add_limits(NORMAL, &situation, vec![Terms::new(); problem.network.rows()]);
        self.carriers.push(carriers);
        Ok(())
    }

    fn add_failure(&mut self, state: usize, menu: Menu<'_>) {
        let (problem, network, situation) = (self.problem, &self.problem.network, self.problem.situation(state));
        let gates = problem.gates(state).unwrap_or_default();
        let (mut wants, mut released) = (Vec::new(), vec![Terms::new(); network.rows()]);
        for carrier in &self.carriers[NORMAL] {
            let is_broken = |(path, _): &&(Path, usize)| match carrier.is_on_arcs {
                true => gates.contains(&(path[0] as usize)),
                false => problem.breaks(state, path),
            };
            let broken: Vec<_> = carrier.flows.iter().filter(is_broken).collect();
            for (path, flow) in broken.iter().filter(|_| problem.releases_stubs) {
                path.iter().for_each(|&arc| released[network.row(arc as usize)].push((*flow, -1.0)));
            }
            if !broken.is_empty() && problem.restores(carrier.demands[0], state) {
                wants.push((carrier.demands[0], 0.0, broken.iter().map(|flow| (flow.1, -1.0)).collect::<Terms>()));
            }
        }
        let origin = |demand: usize| network.demands[demand].from;
        let mut carriers = Vec::new();
        for wants in wants.chunk_by(|a, b| menu.detours.is_none() && origin(a.0) == origin(b.0)) {
            let paths = menu.detours.map(|detours| detours(state, wants[0].0));
            carriers.push(self.carrier(&situation, paths, wants.to_vec()));
        }
        self.loads(&carriers).into_iter().zip(&mut released).for_each(|(load, terms)| terms.extend(load));
        self.add_limits(state, &situation, released);
        self.carriers.push(carriers);
    }

    /// Flows that deliver to each demand its volume less its terms.
    fn carrier(&mut self, situation: &Situation, paths: Option<Vec<Path>>, wants: Vec<(usize, f64, Terms)>) -> Carrier {
        let (network, graph) = (&self.problem.network, &self.problem.network.graph);
        let (origin, is_on_arcs) = (network.demands[wants[0].0].from, paths.is_none());
        let arcs = || (0..graph.arcs()).filter(|&arc| graph.head(arc) != origin).map(|arc| vec![arc as u32]).collect();
        let mut balances = std::collections::BTreeMap::<usize, (f64, Terms)>::new();
        let mut flows = Vec::new();
        for path in paths.unwrap_or_else(arcs) {
            if path.iter().all(|&arc| situation.open[arc as usize]) {
                let flow = self.program.variable(0.0, f64::INFINITY);
                self.program.variables[flow].whole = network.scenario.settings.whole;
                balances.entry(graph.tail(path[0] as usize)).or_default().1.push((flow, -1.0));
                balances.entry(graph.head(path[path.len() - 1] as usize)).or_default().1.push((flow, 1.0));
                flows.push((path, flow));
            }
        }
        let demands = wants.iter().map(|want| want.0).collect();
        for (demand, volume, terms) in wants {
            let balance = balances.entry(network.demands[demand].to).or_default();
            balance.0 += volume / self.units.volume;
            balance.1.extend(terms);
        }
        balances.remove(&origin);
        self.program.rows.extend(balances.into_values().map(|(volume, terms)| Constraint::equal(volume, terms)));
        Carrier { demands, is_on_arcs, flows }
    }

    fn loads(&self, carriers: &[Carrier]) -> Vec<Terms> {
        let mut loads = vec![Terms::new(); self.problem.network.rows()];
        for (path, flow) in carriers.iter().flat_map(|carrier| &carrier.flows) {
            path.iter().for_each(|&arc| loads[self.problem.network.row(arc as usize)].push((*flow, 1.0)));
        }
        loads
    }

    /// Keeps each row's working load and these changes to it within what the state leaves.
    fn add_limits(&mut self, state: usize, situation: &Situation, changes: Vec<Terms>) {
        for (row, mut terms) in changes.into_iter().enumerate() {
            let (link, share) = (self.problem.network.link_of_row[row], situation.shares[row]);
            let is_implied = state != NORMAL && share == 1.0 && terms.is_empty();
            if share > 0.0 && self.aim.base(link).is_finite() && !is_implied {
                terms.push((self.aim.variables.len() + row, 1.0));
                terms.extend(self.aim.raiser[link].map(|raiser| (raiser, -share)));
                let mut room = share * self.aim.base(link);
                // Otherwise the solver's tolerance would fit ten lines into a hair less than ten.
                if self.problem.network.scenario.settings.whole && self.aim.raiser[link].is_none() {
                    room = (room * (1.0 + 1e-9)).floor();
                }
                let limit = Constraint::at_most(room / self.units.volume, terms);
                self.limits.push((state, row, self.program.row(limit)));
            }
        }
    }

    pub fn read(&self, values: &[f64]) -> Design {
        let is_whole = self.problem.network.scenario.settings.whole;
        let amount = |value: &f64| (if is_whole { value.round() } else { *value }).max(0.0) * self.units.volume;
        let amounts: Vec<f64> = values.iter().map(amount).collect();
        let working = self.read_state(NORMAL, &self.problem.volumes, &amounts);
        let restored = |state| match state {
            NORMAL => Flows::default(),
            _ => self.read_state(state, &self.problem.damage(state, &working).broken, &amounts),
        };
        Design { restored: (0..self.carriers.len()).map(restored).collect(), working }
    }

    fn read_state(&self, state: usize, volumes: &[f64], amounts: &[f64]) -> Flows {
        let (network, mut flows) = (&self.problem.network, Flows::default());
        for carrier in &self.carriers[state] {
            let mut on_arcs = vec![0.0; if carrier.is_on_arcs { network.graph.arcs() } else { 0 }];
            if carrier.is_on_arcs {
                carrier.flows.iter().for_each(|(path, flow)| on_arcs[path[0] as usize] = amounts[*flow]);
            }
            for &demand in carrier.demands.iter().filter(|&&demand| volumes[demand] > 0.0) {
                let routes = match carrier.is_on_arcs {
                    true => peel(network, demand, volumes[demand], &mut on_arcs),
                    false => carrier.flows.iter().map(|(path, flow)| (path.clone(), amounts[*flow])).collect(),
                };
                routes.iter().for_each(|(path, volume)| flows.push(demand, path, *volume));
            }
        }
        // This makes the volumes exact, and routes any that is so small that the solver's tolerance hid it.
        let exact = flows.adapted(network, &self.problem.situation(state), volumes);
        if network.scenario.settings.whole { super::rounding::whole_flows(&exact) } else { exact }
    }

    /// A plan as a solution of the program, whose menu must hold its paths.
    pub fn write(&self, valued: &Valued) -> Vec<f64> {
        let (network, design) = (&self.problem.network, &valued.design);
        let mut values = [valued.values.clone(), design.working.loads(network)].concat();
        values.resize(self.program.variables.len(), 0.0);
        for (state, carriers) in self.carriers.iter().enumerate() {
            let mut carrier_of = vec![None; network.demands.len()];
            carriers.iter().for_each(|it| it.demands.iter().for_each(|&demand| carrier_of[demand] = Some(it)));
            let flows = if state == NORMAL { &design.working } else { &design.restored[state] };
            for (demand, route, volume) in flows.iter() {
                let Some(carrier) = carrier_of[demand] else { continue };
                for part in route.chunks(if carrier.is_on_arcs { 1 } else { route.len() }) {
                    let flow = carrier.flows.iter().find(|flow| flow.0 == part);
                    flow.into_iter().for_each(|flow| values[flow.1] += volume);
                }
            }
        }
        values.iter().map(|value| value / self.units.volume).collect()
    }

    pub fn prices(&self, multipliers: &[f64]) -> Prices {
        let mut prices = Prices::default();
        for &(state, row, place) in &self.limits {
            prices.add(self.problem, state, row, -multipliers[place] * self.units.price);
        }
        prices
    }
}
