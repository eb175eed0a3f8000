//! Finds the routes that pay at the program's prices, and the bound that those prices prove.
//!
//! With the limits priced, each stream is on its own. A block's balances give node potentials, which one tree of
//! shortest paths lowers until no route undercuts them. A normal route then pays, in each failure, the potential
//! across its withdrawn stretches and the prices on the rest.

use super::master::{Aim, Master};
use crate::graph::ShortestPaths;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::{Block, Problem};
use crate::optim::Stop;
use rustc_hash::FxHashMap;

/// A smaller saving, in the program's units, is within the solver's tolerance.
const LEAST_SAVING: f64 = 2e-7;

#[derive(Clone, Debug)]
pub struct Valuation {
    pub bound: f64,
    /// What building each lane costs, less what the traffic pays for it.
    pub reduced_costs: Vec<f64>,
}

impl Default for Valuation {
    fn default() -> Self {
        Self { bound: f64::NEG_INFINITY, reduced_costs: Vec::new() }
    }
}

impl Valuation {
    /// What a candidate adds to the bound at one level.
    pub fn at(&self, problem: &Problem<'_>, candidate: usize, level: u32) -> f64 {
        problem.lane_at(candidate, level).map_or(0.0, |lane| self.reduced_costs[lane])
    }

    /// The least that it adds within a domain.
    pub fn least(&self, problem: &Problem<'_>, candidate: usize, domain: &Domain) -> f64 {
        let [lowest, highest] = domain.0[candidate];
        (lowest..=highest).map(|level| self.at(problem, candidate, level)).fold(f64::INFINITY, f64::min)
    }

    /// Rules out the lowest and highest levels whose reduced costs alone reach the cutoff. Returns their least bound.
    pub fn narrow(&self, problem: &Problem<'_>, domain: &mut Domain, cutoff: f64) -> f64 {
        let mut ruled_out = f64::INFINITY;
        for candidate in 0..domain.0.len() {
            let rest = self.bound - self.least(problem, candidate, domain);
            let levels = &mut domain.0[candidate];
            for (end, step) in [(0, 1), (1, -1)] {
                while levels[0] < levels[1] {
                    let bound = rest + self.at(problem, candidate, levels[end]);
                    if bound < cutoff {
                        break;
                    }
                    ruled_out = ruled_out.min(bound);
                    levels[end] = levels[end].saturating_add_signed(step);
                }
            }
        }
        ruled_out
    }
}

pub type Routes = Vec<(Block, Vec<u32>)>;

pub struct Pricer<'a> {
    problem: &'a Problem<'a>,
    tree: ShortestPaths,
    lengths: Vec<f64>,
    /// Grows against the arcs, over lengths that include what is spare.
    back: ShortestPaths,
    back_lengths: Vec<f64>,
    /// How much more each lane could charge before building it would pay.
    spare: Vec<f64>,
}

/// One round's prices.
struct Prices<'a> {
    master: &'a Master<'a>,
    /// For each state in the program, the price of a unit of volume on each arc.
    tolls: Vec<Vec<f64>>,
    /// The same with the flow cost, and infinite where the arc is closed.
    unit_lengths: Vec<Vec<f64>>,
    /// The potentials of the blocks that keep normal flow, for a whole share.
    potentials: FxHashMap<Block, Vec<f64>>,
}

impl Prices<'_> {
    /// What a limit charges for one unit of its left side.
    fn charge(&self, row: usize) -> f64 {
        (-self.master.price(row)).max(0.0)
    }

    fn add_state(&mut self, state: usize, domain: &Domain) {
        let (problem, rows) = (self.master.problem, &self.master.rows);
        let toll = |arc: usize| {
            rows.states[state].capacities[problem.row(arc)].map_or(0.0, |row| self.charge(row) * rows.weight(row))
        };
        let tolls: Vec<f64> = (0..problem.arcs()).map(toll).collect();
        let weight = if self.master.aim == Aim::Cost { problem.states[state].weight } else { 0.0 };
        let length = |arc: usize| match problem.states[state].shares[arc] > 0.0 && domain.allows(problem, arc / 2) {
            true => weight * problem.lanes[arc / 2].flow_cost + tolls[arc],
            false => f64::INFINITY,
        };
        self.unit_lengths[state] = (0..problem.arcs()).map(length).collect();
        self.tolls[state] = tolls;
    }

    /// What a whole share of a block pays on each arc.
    fn set_lengths(&self, block: Block, lengths: &mut [f64]) {
        let (problem, volume) = (self.master.problem, self.master.problem.volume(block));
        let is_elastic = self.master.aim == Aim::Overload;
        for (arc, (length, unit)) in lengths.iter_mut().zip(&self.unit_lengths[block.state]).enumerate() {
            *length =
                if is_elastic || problem.admits(block.state, arc, volume) { volume * unit } else { f64::INFINITY };
        }
        self.master.rows.of(block).uses.iter().for_each(|&(arc, row)| lengths[arc] += self.charge(row));
    }

    /// A block's nodes with their potentials in the program.
    fn balances(&self, block: Block) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.master
            .rows
            .of(block)
            .balances
            .iter()
            .map(|&(node, row)| (node, row.map_or(0.0, |row| self.master.price(row))))
    }

    fn saves(&self, price: f64, potential: f64) -> bool {
        price < potential - LEAST_SAVING * self.master.unit() - 1e-12 * potential.abs()
    }

    /// The lanes' part of the bound.
    fn value_lanes(&self, domain: &Domain) -> Valuation {
        let (problem, rows) = (self.master.problem, &self.master.rows);
        let reduced_cost = |lane: usize| {
            let cost = if self.master.aim == Aim::Cost { problem.lanes[lane].build_cost } else { 0.0 };
            cost - rows.of_lane(lane).iter().map(|&row| self.charge(row) * rows.limit(row)).sum::<f64>()
        };
        let valuation = Valuation { bound: 0.0, reduced_costs: (0..problem.lanes.len()).map(reduced_cost).collect() };
        let existing = problem.lanes.iter().zip(&valuation.reduced_costs).filter(|(lane, _)| lane.candidate.is_none());
        let chosen = (0..problem.candidates.len()).map(|candidate| valuation.least(problem, candidate, domain));
        Valuation { bound: existing.map(|lane| *lane.1).chain(chosen).sum(), ..valuation }
    }
}

impl<'a> Pricer<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (tree, lengths) = (ShortestPaths::default(), vec![f64::INFINITY; problem.graph.arcs()]);
        Self { problem, back: tree.clone(), back_lengths: lengths.clone(), tree, lengths, spare: Vec::new() }
    }

    pub fn price(&mut self, master: &Master<'_>, domain: &Domain, stop: &Stop) -> Result<(Valuation, Routes), Halt> {
        let (problem, empty) = (self.problem, vec![Vec::new(); self.problem.states.len()]);
        let mut prices = Prices { master, tolls: empty.clone(), unit_lengths: empty, potentials: FxHashMap::default() };
        master.rows.active.iter().for_each(|&state| prices.add_state(state, domain));
        let (mut valuation, mut routes) = (prices.value_lanes(domain), Vec::new());
        let least = |candidate: usize| valuation.least(problem, candidate, domain);
        let spare =
            |lane: usize| problem.lanes[lane].candidate.map_or(0.0, |one| valuation.reduced_costs[lane] - least(one));
        let spare: Vec<f64> = (0..problem.lanes.len()).map(|lane| spare(lane).max(0.0)).collect();
        self.spare.clone_from(&spare);
        // The normal state pays most, so it goes first unless it needs the failures' potentials.
        let (normal, failures) = master.rows.active.split_at(1);
        let order = if problem.is_local { [failures, normal] } else { [normal, failures] };
        for &state in order.into_iter().flatten() {
            for block in problem.blocks(state).filter(|&block| !master.rows.of(block).balances.is_empty()) {
                go_on(stop)?;
                prices.set_lengths(block, &mut self.lengths);
                valuation.bound += match problem.members(block).len() > 1 || problem.kept(state, block.stream) > 0.0 {
                    true => self.price_detours(&mut prices, block, &mut routes),
                    false => self.price_whole(&prices, block, &mut routes),
                };
            }
        }
        for (lane, cost) in valuation.reduced_costs.iter_mut().enumerate() {
            *cost -= spare[lane] - self.spare[lane];
        }
        Ok((valuation, routes))
    }

    /// Prices a lone stream that keeps no flow, from end to end. Returns its part of the bound.
    fn price_whole(&mut self, prices: &Prices<'_>, block: Block, routes: &mut Routes) -> f64 {
        let (graph, stream) = (&self.problem.graph, &self.problem.streams[block.stream]);
        let (settled, shortfall) = self.add_failures(prices, block);
        let potential = prices.balances(block).last().map_or(0.0, |balance| balance.1) - settled;
        self.tree.grow(graph, stream.from, &self.lengths);
        if !prices.saves(self.tree.distance(stream.to), potential) {
            return shortfall + self.tree.distance(stream.to);
        }
        (0..self.problem.arcs()).for_each(|arc| self.back_lengths[arc ^ 1] = self.lengths[arc] + self.spare[arc / 2]);
        self.back.grow(graph, stream.to, &self.back_lengths);
        let paid = potential.min(self.back.distance(stream.from));
        self.charge_spare(paid);
        if prices.saves(paid, potential) {
            let mut route = Vec::new();
            self.back.trace(graph, stream.from, &mut route);
            let route: Vec<u32> = route.into_iter().rev().map(|arc| arc ^ 1).collect();
            self.add_detours(prices, block, &route, routes);
            routes.push((block, route));
        }
        shortfall + paid
    }

    /// A step of dual ascent: charges lanes just so much of what they have spare that no route costs below `paid`.
    /// Without it, every route over a lane that is not built would look free until it had been tried.
    fn charge_spare(&mut self, paid: f64) {
        let graph = &self.problem.graph;
        let label = |node: usize| self.tree.distance(node).max(paid - self.back.distance(node)).min(paid);
        for arc in 0..self.problem.arcs() {
            if self.spare[arc / 2] > 0.0 {
                let charge = label(graph.head(arc)) - label(graph.tail(arc)) - self.lengths[arc];
                self.spare[arc / 2] -= charge.clamp(0.0, self.spare[arc / 2]);
            }
        }
    }

    /// Adds to a normal block's lengths what each failure charges. Potentials are moved from the withdrawn arcs to
    /// the others and to the ends, which keeps lengths positive unless the failures' probabilities sum to over 1.
    /// Returns what is due between the ends, and the sum of any negative lengths, which are cut off at nothing.
    fn add_failures(&mut self, prices: &Prices<'_>, block: Block) -> (f64, f64) {
        let (problem, rows, mut settled) = (self.problem, &prices.master.rows, 0.0);
        for (keeper, kept) in rows.keepers(problem, block) {
            let (withdrawn, share) = (&problem.states[keeper.state].withdrawn, kept / problem.volume(keeper));
            let potentials = prices.potentials.get(&keeper);
            let rise = |from: usize, to: usize| {
                potentials.map_or(0.0, |potentials| share * (potentials[to] - potentials[from]))
            };
            for arc in (0..problem.arcs()).filter(|arc| !withdrawn[arc / 2]) {
                self.lengths[arc] +=
                    kept * prices.tolls[keeper.state][arc] - rise(problem.graph.tail(arc), problem.graph.head(arc));
            }
            let uses = rows.of(keeper).uses.iter().filter(|used| !withdrawn[used.0 / 2]);
            uses.for_each(|&(arc, row)| self.lengths[arc] += share * prices.charge(row));
            settled += rise(problem.streams[block.stream].from, problem.streams[block.stream].to);
        }
        let mut shortfall = 0.0;
        for length in self.lengths.iter_mut().filter(|length| **length < 0.0) {
            shortfall += std::mem::take(length);
        }
        (settled, shortfall)
    }

    /// Prices any other block, between any two of its nodes. Returns its part of the bound.
    fn price_detours(&mut self, prices: &mut Prices<'_>, block: Block, routes: &mut Routes) -> f64 {
        let (problem, balances) = (self.problem, prices.balances(block));
        let lowest = balances.clone().map(|balance| balance.1).fold(0.0, f64::min);
        let highest = balances.clone().map(|balance| balance.1).fold(0.0, f64::max);
        self.lengths[problem.arcs()..].fill(highest - lowest);
        balances.clone().for_each(|(node, potential)| self.lengths[problem.arcs() + node] = potential - lowest);
        self.tree.grow(&problem.graph, problem.hub(), &self.lengths);
        for (node, _) in
            balances.filter(|&(node, potential)| prices.saves(self.tree.distance(node), potential - lowest))
        {
            routes.push((block, self.trace(node).split_off(1)));
        }
        let potentials: Vec<f64> = (0..problem.hub()).map(|node| self.tree.distance(node)).collect();
        let due = |stream: usize| {
            let ends = &problem.streams[stream];
            problem.states[block.state].volumes[stream] * (potentials[ends.to] - potentials[ends.from])
        };
        let paid = problem.members(block).map(due).sum::<f64>() / problem.volume(block);
        prices.potentials.insert(block, potentials);
        paid
    }

    /// Gives a new normal route a way round each stretch whose ends are new, without which it could not be used.
    fn add_detours(&mut self, prices: &Prices<'_>, block: Block, route: &[u32], routes: &mut Routes) {
        let (problem, rows) = (self.problem, &prices.master.rows);
        for (keeper, _) in rows.keepers(problem, block) {
            let is_known = |node: usize| rows.of(keeper).balances.iter().any(|balance| balance.0 == node);
            for (from, to) in
                problem.stretches(keeper.state, route).filter(|ends| !(is_known(ends.0) && is_known(ends.1)))
            {
                prices.set_lengths(keeper, &mut self.lengths);
                self.tree.grow(&problem.graph, from, &self.lengths);
                routes.extend(Some((keeper, self.trace(to))).filter(|detour| !detour.1.is_empty()));
            }
        }
    }

    fn trace(&self, node: usize) -> Vec<u32> {
        let mut route = Vec::new();
        self.tree.trace(&self.problem.graph, node, &mut route);
        route
    }
}
