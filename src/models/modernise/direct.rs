//! The whole model as one program, with each block's flow on each arc as a share of its volume.

use super::design::{Design, Record};
use super::domain::Domain;
use super::problem::{Block, Problem};
use super::relaxation::money_for;
use super::strands::Strands;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::load_search;
use crate::models::room::Room;
use crate::optim::{Constraint, Highs, Outcome, Program, SearchNews, Setting, Variable};
use rustc_hash::FxHashMap;

pub struct Whole<'a> {
    problem: &'a Problem<'a>,
    /// What counts as one in the costs.
    money: f64,
    pub program: Program,
    /// The variable that builds each lane of a candidate.
    building: Vec<Option<usize>>,
    /// Each block's arcs, with their variables.
    flows: FxHashMap<Block, Vec<(usize, usize)>>,
}

impl<'a> Whole<'a> {
    pub fn new(problem: &'a Problem<'a>, domain: &Domain, money: f64, room: &Room) -> Result<Self, Halt> {
        let building = vec![None; problem.lanes.len()];
        let mut whole = Self { problem, money, program: Program::default(), building, flows: FxHashMap::default() };
        for (candidate, lanes) in problem.candidates.iter().enumerate() {
            let mut terms = Vec::new();
            for lane in lanes.clone().filter(|&lane| domain.allows(problem, lane)) {
                let variable = whole.program.whole_variable(problem.lanes[lane].build_cost / money, 1.0);
                whole.building[lane] = Some(variable);
                terms.push((variable, 1.0));
            }
            if terms.len() > 1 || domain.requires(candidate) {
                whole.program.row(Constraint { lower: f64::from(domain.requires(candidate)), upper: 1.0, terms });
            }
        }
        let blocks = (0..problem.states.len()).map(|state| problem.blocks(state).count()).sum();
        let growth = room.growth(&whole.program, blocks);
        for state in 0..problem.states.len() {
            let mut loads = vec![Vec::new(); problem.arcs()];
            for block in problem.blocks(state) {
                growth.go_on(&whole.program, whole.flows.len())?;
                whole.add_block(block, domain, &mut loads);
            }
            whole.add_capacities(state, loads);
        }
        Ok(whole)
    }

    fn add_block(&mut self, block: Block, domain: &Domain, loads: &mut [Vec<(usize, f64)>]) {
        let (problem, state, volume) = (self.problem, &self.problem.states[block.state], self.problem.volume(block));
        let mut on_arcs = vec![Vec::new(); problem.arcs()];
        let mut balances = vec![(0.0, Vec::new()); problem.graph.nodes()];
        let mut own = Vec::new();
        for arc in (0..problem.arcs()).filter(|&arc| problem.admits(block.state, arc, volume)) {
            if domain.allows(problem, arc / 2) {
                let cost = state.weight * volume * problem.lanes[arc / 2].flow_cost / self.money;
                let upper = if problem.single_path || block.state == 0 { 1.0 } else { f64::INFINITY };
                own.push((arc, self.program.variables.len()));
                self.program.variables.push(Variable { whole: problem.single_path, ..Variable::up_to(cost, upper) });
            }
        }
        own.iter().for_each(|&(arc, variable)| on_arcs[arc].push((variable, 1.0)));
        for stream in problem.members(block) {
            balances[problem.streams[stream].from].0 -= state.volumes[stream] / volume;
            balances[problem.streams[stream].to].0 += state.volumes[stream] / volume;
            for (arc, variable, share) in self.kept(block, stream) {
                on_arcs[arc].push((variable, share));
            }
        }
        for (arc, mut terms) in on_arcs.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
            balances[problem.graph.head(arc)].1.extend(&terms);
            balances[problem.graph.tail(arc)].1.extend(terms.iter().map(|&(variable, share)| (variable, -share)));
            loads[problem.row(arc)].extend(terms.iter().map(|&(variable, share)| (variable, share * volume)));
            if let Some(built) = self.building[arc / 2] {
                terms.push((built, -problem.most_share(block, arc)));
                self.program.row(Constraint::at_most(0.0, terms));
            } else if problem.single_path && terms.len() > 1 {
                self.program.row(Constraint::at_most(1.0, terms));
            }
        }
        let balances = balances.into_iter().filter(|(arriving, terms)| *arriving != 0.0 || !terms.is_empty());
        self.program.rows.extend(balances.map(|(arriving, terms)| Constraint::equal(arriving, terms)));
        self.flows.insert(block, own);
    }

    /// The arcs on which a stream's normal flow stays, with their variables and what share of the block that is.
    fn kept(&self, block: Block, stream: usize) -> Vec<(usize, usize, f64)> {
        let share = self.problem.kept(block.state, stream) / self.problem.volume(block);
        let normal = self.flows.get(&Block { state: 0, stream }).filter(|_| share > 0.0).into_iter().flatten();
        let outside = normal.filter(|(arc, _)| !self.problem.states[block.state].withdrawn[arc / 2]);
        outside.map(|&(arc, variable)| (arc, variable, share)).collect()
    }

    fn add_capacities(&mut self, state: usize, loads: Vec<Vec<(usize, f64)>>) {
        let traffic: f64 = self.problem.states[state].volumes.iter().sum();
        for (row, mut terms) in loads.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
            let capacity = self.problem.row_capacity(state, row);
            // Detours can cross a link more than once, but never more often than there are nodes.
            if capacity < traffic * self.problem.graph.nodes() as f64 {
                let (unit, built) = (self.problem.capacity_unit(state, capacity), self.building[row / 2]);
                terms.extend(built.map(|built| (built, -capacity)));
                terms.iter_mut().for_each(|term| term.1 /= unit);
                self.program.row(Constraint::at_most(if built.is_some() { 0.0 } else { capacity / unit }, terms));
            }
        }
    }

    fn read(&self, values: &[f64]) -> Design {
        let problem = self.problem;
        let is_built = |arc: usize| self.building[arc / 2].is_none_or(|built| values[built] > 0.5);
        let share = |variable: usize| if problem.single_path { values[variable].round() } else { values[variable] };
        let mut flows = vec![Flows::default(); problem.states.len()];
        let mut normal = vec![Flows::default(); problem.streams.len()];
        for block in (0..problem.states.len()).flat_map(|state| problem.blocks(state)) {
            let (mut flow, mut surplus) = (vec![0.0; problem.arcs()], vec![0.0; problem.graph.nodes()]);
            self.flows[&block].iter().for_each(|&(arc, variable)| flow[arc] = share(variable));
            let volume = problem.volume(block);
            let mut send = |(from, to): (usize, usize), part: f64| {
                surplus[from] += part / volume;
                surplus[to] -= part / volume;
            };
            for stream in problem.members(block) {
                send((problem.streams[stream].from, problem.streams[stream].to), problem.fresh(block.state, stream));
                // Loops were dropped from the normal flow, so what a failure kept of them is emergency flow now.
                self.kept(block, stream)
                    .into_iter()
                    .for_each(|(arc, variable, kept)| flow[arc] += kept * share(variable));
                for (_, route, kept) in problem.kept_routes(block.state, &normal[stream]) {
                    problem.stretches(block.state, route).for_each(|ends| send(ends, kept));
                    problem.outside(block.state, route).for_each(|arc| flow[arc] -= kept / volume);
                }
            }
            (0..flow.len()).filter(|&arc| !is_built(arc)).for_each(|arc| flow[arc] = 0.0);
            for (route, part) in Strands::of(&problem.graph, flow, surplus, 1.0).routes {
                flows[block.state].push(block.stream, &route, part * volume);
                if block.state == 0 {
                    normal[block.stream].push(block.stream, &route, part * volume);
                }
            }
        }
        Design::new(problem, flows)
    }

    /// The variables' values for a design, unless it lies outside the domain.
    fn values(&self, design: &Design, count: usize) -> Option<Vec<f64>> {
        let (problem, mut values) = (self.problem, vec![0.0; count]);
        for (candidate, &level) in design.levels.iter().enumerate() {
            if let Some(lane) = problem.lane_at(candidate, level) {
                values[self.building[lane]?] = 1.0;
            }
        }
        for (state, flows) in design.flows.iter().enumerate() {
            for (stream, route, volume) in flows.iter() {
                let block = Block { state, stream };
                for &arc in route {
                    let place = self.flows[&block].binary_search_by_key(&(arc as usize), |entry| entry.0).ok()?;
                    values[self.flows[&block][place].1] += volume / problem.volume(block);
                }
            }
        }
        Some(values)
    }
}

/// A program with whole numbers, loaded with the tolerances that the independent check needs.
pub fn load(program: &Program, record: &Record<'_, '_>, money: f64) -> Result<Highs, Halt> {
    let gap = 0.98 * record.monitor.target_gap;
    let mut highs = load_search(program, gap, &record.problem.scenario.settings, &record.monitor.stop)?;
    highs.tighten();
    highs.set(c"dual_feasibility_tolerance", Setting::Number(1e-7));
    highs.set(c"mip_feasibility_tolerance", Setting::Number(1e-8));
    highs.set(c"mip_abs_gap", Setting::Number(gap / money));
    Ok(highs)
}

/// Searches a domain to the end. Plans outside it cost `elsewhere` or more.
pub fn solve(record: &mut Record<'_, '_>, domain: &Domain, elsewhere: f64, room: &Room) -> Result<(), Halt> {
    let (stop, money) = (record.monitor.stop.clone(), money_for(record.expected_cost()));
    let mut whole = Whole::new(record.problem, domain, money, room)?;
    let program = std::mem::take(&mut whole.program);
    if program.rows.iter().any(|row| row.terms.is_empty() && (row.lower > 0.0 || row.upper < 0.0)) {
        record.raise_bound(elsewhere);
        return Ok(());
    }
    let mut highs = load(&program, record, money)?;
    let is_linear = program.variables.iter().all(|variable| !variable.whole);
    let start = record.design.as_ref().and_then(|design| whole.values(design, program.variables.len()));
    if let Some(start) = start.filter(|_| !is_linear) {
        highs.suggest(start);
    }
    let mut listen = |news| match news {
        SearchNews::Solution(values) => record.offer(whole.read(&values)),
        SearchNews::Bound(bound) => record.raise_bound(elsewhere.min(bound * money)),
    };
    let (outcome, solution) = highs.solve_apart(&stop, &mut listen)?;
    match outcome {
        Outcome::Interrupted => return Err(Halt::Stopped),
        Outcome::Infeasible => listen(SearchNews::Bound(f64::INFINITY)),
        Outcome::Optimal if is_linear => {
            let cost =
                program.variables.iter().zip(&solution.values).map(|(variable, value)| variable.cost * value).sum();
            listen(SearchNews::Solution(solution.values));
            listen(SearchNews::Bound(cost));
        }
        Outcome::Optimal => {}
    }
    Ok(())
}
