//! The Lagrangian dual, with a price on each capacity in each state. Each demand answers with its cheapest working
//! path, and its cheapest detour in each state that breaks that.
//!
//! The plan is the best on the working paths met: the decomposition of `auto`, with no paths of its own making.

use super::decomposition::Decomposition;
use super::instance::Instance;
use super::prices::{Prices, Proof, Request};
use super::solver::Solver;
use super::{integer, pricing, rounding};
use crate::models::Halt;
use crate::models::dual::{self, Dual, Price};
use crate::models::flow::{Flows, RouteFinder};
use crate::models::general::{go_on, typical};
use crate::models::monitor::Monitor;
use crate::models::network::{CommodityVec, Path, ResourceId, ResourceVec, StateId};

/// Steps of search for each demand's path: in an answer, and in the proof of the best prices.
const QUICK_EFFORT: usize = 30;
const PROVING_EFFORT: usize = 4000;
/// The best plan on the paths met is sought to this share of the gap that is asked for.
const SHARE_OF_GAP: f64 = 0.1;
/// About so many states share the price of a link's capacity.
const STATES_THAT_BIND: f64 = 3.0;

/// A capacity that has a price.
struct Limit {
    state: StateId,
    resource: ResourceId,
    /// Of its link's capacity.
    share: f64,
}

struct Demands<'s, 'd, 'a, 'm> {
    solver: &'s mut Solver<'a, 'm>,
    split: &'s mut Decomposition<'d>,
    limits: Vec<Limit>,
    /// The working paths met, and whether there are new ones since the last plan.
    paths: CommodityVec<Vec<Path>>,
    has_new_paths: bool,
    /// The most that any prices have promised, and those prices while a search cut short leaves that unproven.
    promised: f64,
    unproven: Option<Prices>,
}

/// Climbs from the decomposition's first plan.
pub fn solve(mut split: Decomposition<'_>, solver: &mut Solver<'_, '_>) -> Result<(), Halt> {
    let instance = solver.instance;
    solver.prove(&split.proof);
    offer(&split, solver);
    let limits = limits(solver);
    let paths = split.master.paths.clone();
    let mut demands =
        Demands { solver, split: &mut split, limits, paths, has_new_paths: true, promised: f64::MIN, unproven: None };
    dual::climb(&mut demands, instance.network.scenario)?;
    if instance.settings().whole && !solver.incumbent.monitor.is_closed() {
        integer::search_known_paths(&split.best.design, &split.master.paths, solver)?;
    }
    Ok(())
}

fn limits(solver: &Solver<'_, '_>) -> Vec<Limit> {
    let Solver { instance, aim, .. } = *solver;
    let mut limits = Vec::new();
    for state in instance.states.keys() {
        for (resource, share) in instance.situation(state).shares.into_iter_enumerated() {
            if share > 0.0 && aim.base[instance.network.resources[resource].asset].is_finite() {
                limits.push(Limit { state, resource, share });
            }
        }
    }
    limits
}

fn offer(split: &Decomposition<'_>, solver: &mut Solver<'_, '_>) {
    if !solver.instance.settings().whole {
        solver.offer(&split.best);
    } else if let Some(rounded) = rounding::round(solver.instance, solver.aim, &split.best, solver.incumbent.stop()) {
        solver.offer(&rounded);
    }
}

/// What the working paths hold in a state, and the cheapest detours of those that it breaks.
fn loads(instance: &Instance<'_>, state: StateId, working: &Flows, prices: &Prices) -> ResourceVec<f64> {
    let network = &instance.network;
    let damage = instance.damage(state, working);
    let lengths = damage.situation.lengths(|arc| prices.0.get(&state).map_or(0.0, |prices| network.toll(arc, prices)));
    let mut finder = RouteFinder::new(network, damage.situation.phase, lengths);
    let mut loads = damage.held;
    for demand in instance.routed().filter(|&demand| damage.broken[demand] > 0.0) {
        let mut detour = Path::new();
        finder.trace(demand, &mut detour);
        for resource in network.used_by(&detour) {
            loads[resource] += damage.broken[demand];
        }
    }
    loads
}

impl<'m> Dual<'m> for Demands<'_, '_, '_, 'm> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.solver.incumbent.monitor
    }

    fn prices(&self) -> Vec<Price> {
        let Solver { instance, aim, .. } = *self.solver;
        // A variable's cost is shared among the links that it raises.
        let mut raised = vec![0.0_f64; aim.variables.len()];
        aim.raiser.iter().flatten().for_each(|&raiser| raised[raiser] += 1.0);
        let shared = |raiser: usize| aim.variables[raiser].cost / raised[raiser].sqrt() / STATES_THAT_BIND;
        let costs = (0..raised.len()).map(shared).chain(aim.arc_costs.iter().copied());
        let usual = typical(costs).unwrap_or(1.0);
        let price = |limit: &Limit| {
            let own = aim.raiser[instance.network.resources[limit.resource].asset].map(shared);
            Price::of_limit(0.0, own.filter(|&own| own > 0.0).unwrap_or(usual))
        };
        self.limits.iter().map(price).collect()
    }

    fn answer(&mut self, point: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        let Solver { instance, aim, .. } = *self.solver;
        let stop = &self.solver.incumbent.stop().clone();
        let mut prices = Prices::default();
        for (limit, &price) in self.limits.iter().zip(point) {
            prices.add(instance, limit.state, limit.resource, price);
        }
        let request = Request { instance, aim, prices: &prices, known: Some(&self.paths), effort: QUICK_EFFORT, stop };
        let found = pricing::cheapest(&request);
        go_on(stop)?;
        let proof = Proof::new(&request, &found);
        self.solver.prove(&proof);

        let mut working = Flows::default();
        for demand in instance.routed() {
            let known = &mut self.paths[demand];
            let place = found[demand].path.as_ref().map_or(found[demand].best_known, |_| known.len());
            known.extend(found[demand].path.clone());
            self.has_new_paths |= found[demand].path.is_some();
            working.push(demand, &known[place], instance.volumes[demand]);
        }
        let loads = instance.each_state(stop, |state| Ok(loads(instance, state, &working, &prices)))?;
        let capacities = aim.capacities(&prices.purchases(instance, aim));
        for (&Limit { state, resource, share }, slope) in self.limits.iter().zip(slopes) {
            *slope = loads[state][resource] - share * capacities[instance.network.resources[resource].asset];
        }
        // The slopes are those of the paths found, so the method is given their value, which a search may yet lower.
        let promised = prices.bound(instance, aim, |demand| found[demand].cost);
        if promised > self.promised {
            self.promised = promised;
            self.unproven = found.iter().any(|found| found.floor < found.to_beat()).then_some(prices);
        }
        Ok(promised)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        let Solver { instance, aim, .. } = *self.solver;
        let stop = &self.solver.incumbent.stop().clone();
        if let Some(prices) = &self.unproven.take() {
            let request = Request { instance, aim, prices, known: Some(&self.paths), effort: PROVING_EFFORT, stop };
            let found = pricing::cheapest(&request);
            go_on(stop)?;
            self.solver.prove(&Proof::new(&request, &found));
            self.promised = prices.bound(instance, aim, |demand| found[demand].cost);
            for (known, found) in self.paths.iter_mut().zip(found) {
                self.has_new_paths |= found.path.is_some();
                known.extend(found.path);
            }
        }
        if !std::mem::take(&mut self.has_new_paths) {
            return Ok(());
        }
        self.split.keep_to(&self.paths);
        let enough = SHARE_OF_GAP * self.solver.incumbent.monitor.target_gap;
        let ending = self.split.run(stop, |split| split.gap() <= enough);
        offer(self.split, self.solver);
        ending.map(drop)
    }
}
