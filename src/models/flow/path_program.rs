//! The router for a state in which much must be refused: column generation over paths, with HiGHS.
//!
//! ```text
//! min Σ (cost_p − penalty_k) x_p      with  Σ_{p of k} x_p ≤ volume_k,    load_r ≤ capacity_r
//! ```
//!
//! The path simplex method moves one small commodity a pivot, and crawls when hundreds of resources are full. Here
//! rough prices first find most of the paths that matter, and the dual simplex method takes them in long steps.

use super::{ByRule, Flows, Goal, RouteFinder, Routed, StateRouter, Task};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::{CommodityId, CommodityVec, Path, ResourceSlice, ResourceVec};
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Stop, Variable, scale_of};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Rough prices take so many steps, and the paths of the last few start the program.
const ROUGH_STEPS: usize = 40;
const KEPT_STEPS: usize = 2;
/// The logarithm of the most by which the first step changes a price. Later ones shrink evenly.
const FIRST_STEP: f64 = 0.5;
/// As shares of the mean penalty: where a rough price starts, and the least from which it can still recover.
const FIRST_PRICE: f64 = 0.1;
const LEAST_PRICE: f64 = 1e-4;
/// A path enters if it saves this share of its commodity's penalty.
const LEAST_SAVING: f64 = 2e-9;
/// Among equally priced routes, an arc counts this share of the mean penalty. It is too small to hide a saving.
const TIE_BREAK: f64 = 1e-13;

/// For the least cost where every penalty is finite. It keeps the start's volumes, and none of its routes.
pub struct PathProgram;

struct Generation<'a> {
    task: &'a Task<'a>,
    volumes: CommodityVec<f64>,
    /// Those that have a volume, in the order of their sources.
    asked: Vec<CommodityId>,
    mean_penalty: f64,
    /// What counts as one in the program.
    unit: f64,
    /// The program's variables.
    paths: IndexSet<(CommodityId, Path), FxBuildHasher>,
}

impl StateRouter for PathProgram {
    fn route(&self, task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        let mut generation = Generation::new(task, start);
        let is_suited = matches!(task.goal, Goal::Cost { .. }) && generation.mean_penalty.is_normal();
        if !is_suited {
            return Err(Halt::Numerical("the penalties do not suit a program over paths".into()));
        }
        generation.gather_rough_paths(stop)?;
        generation.solve(stop)
    }
}

impl<'a> Generation<'a> {
    fn new(task: &'a Task<'a>, start: &Flows) -> Self {
        let volumes = start.volumes(task.network);
        let asked: Vec<_> = task.network.by_source.iter().copied().filter(|&it| volumes[it] > 0.0).collect();
        let count = asked.len().max(1) as f64;
        let mean_penalty = asked.iter().map(|&commodity| task.penalty(commodity)).sum::<f64>() / count;
        let unit = scale_of(start.volume() / count);
        Self { task, volumes, asked, mean_penalty, unit, paths: IndexSet::default() }
    }

    /// Each commodity's cheapest path at these prices, where that costs less than `to_beat`.
    fn cheapest(&self, prices: &ResourceSlice<f64>, to_beat: impl Fn(CommodityId) -> f64) -> Vec<(CommodityId, Path)> {
        let Task { network, situation, .. } = self.task;
        let hop = TIE_BREAK * self.mean_penalty;
        let lengths = situation.lengths(|arc| self.task.arc_cost(arc) + network.toll(arc, prices) + hop);
        let mut finder = RouteFinder::new(network, situation.phase, lengths);
        let mut paths = Vec::new();
        for &commodity in &self.asked {
            let to_beat = to_beat(commodity);
            if finder.distance_below(commodity, to_beat) < to_beat {
                let mut path = Path::new();
                finder.trace(commodity, &mut path);
                paths.push((commodity, path));
            }
        }
        paths
    }

    /// Raises the price of each resource that the cheapest paths overfill, and lowers the others.
    fn gather_rough_paths(&mut self, stop: &Stop) -> Result<(), Halt> {
        let Task { network, capacities, .. } = *self.task;
        let mut prices = network.per_resource(FIRST_PRICE * self.mean_penalty);
        for steps_left in (1..=ROUGH_STEPS).rev() {
            go_on(stop)?;
            let paths = self.cheapest(&prices, |commodity| self.task.penalty(commodity));
            let loads = super::loads_of(network, paths.iter().map(|(it, path)| (*it, &path[..], self.volumes[*it])));
            let step = FIRST_STEP * steps_left as f64 / ROUGH_STEPS as f64;
            for ((price, load), capacity) in prices.iter_mut().zip(loads).zip(capacities) {
                let excess = if load > 0.0 { (load / capacity - 1.0).min(1.0) } else { -1.0 };
                *price = (*price * (step * excess).exp()).max(LEAST_PRICE * self.mean_penalty);
            }
            if steps_left <= KEPT_STEPS {
                self.paths.extend(paths);
            }
        }
        Ok(())
    }

    /// The resources' rows come first, and then one for each commodity.
    fn rows(&self) -> Program {
        let mut program = Program::default();
        for limit in self.task.capacities.iter().chain(&self.volumes) {
            program.row(Constraint::at_most(limit / self.unit, Vec::new()));
        }
        program
    }

    fn row_of(&self, commodity: CommodityId) -> usize {
        self.task.capacities.len() + commodity.index()
    }

    fn column(&self, (commodity, path): &(CommodityId, Path)) -> (Variable, Vec<(usize, f64)>) {
        let cost = path.iter().map(|&arc| self.task.arc_cost(arc)).sum::<f64>() - self.task.penalty(*commodity);
        let mut rows: Vec<_> = self.task.network.used_by(path).map(|resource| resource.index()).collect();
        rows.push(self.row_of(*commodity));
        rows.sort_unstable();
        let terms = rows.chunk_by(usize::eq).map(|same| (same[0], same.len() as f64));
        (Variable::up_to(cost / self.mean_penalty, f64::INFINITY), terms.collect())
    }

    fn solve(mut self, stop: &Stop) -> Result<Routed, Halt> {
        let mut highs = Highs::new(&self.rows())?;
        highs.tighten();
        let mut added = 0;
        loop {
            highs.add_variables(self.paths[added..].iter().map(|path| self.column(path)).collect())?;
            added = self.paths.len();
            match highs.solve(stop)? {
                Outcome::Optimal => {}
                Outcome::Interrupted => return Err(Halt::Stopped),
                Outcome::Infeasible => return Err(Halt::Numerical("rounding defeated the program over paths".into())),
            }
            let solution = highs.optimum()?;
            let price = |row: usize| (-solution.row_prices[row] * self.mean_penalty).max(0.0);
            let prices: ResourceVec<f64> = (0..self.task.capacities.len()).map(price).collect();
            let to_beat = |it: CommodityId| self.task.penalty(it) * (1.0 - LEAST_SAVING) - price(self.row_of(it));
            let better = self.cheapest(&prices, to_beat);
            self.paths.extend(better);
            if self.paths.len() == added {
                return Ok(self.task.assess::<ByRule>(self.flows(&solution.values), Some(prices)));
            }
            // New columns leave the basis feasible.
            highs.set(c"simplex_strategy", Setting::PRIMAL_SIMPLEX);
        }
    }

    /// With what is left of each commodity refused.
    fn flows(&self, values: &[f64]) -> Flows {
        let mut routes = self.task.network.per_commodity(Vec::new());
        for ((commodity, path), &value) in self.paths.iter().zip(values).filter(|&(_, &value)| value > 0.0) {
            routes[*commodity].push((&path[..], value * self.unit));
        }
        let mut flows = Flows::default();
        for &commodity in &self.asked {
            let (routes, volume) = (&mut routes[commodity], self.volumes[commodity]);
            routes.push((&[], volume - routes.iter().map(|route| route.1).sum::<f64>()));
            flows.push_exactly(commodity, routes, volume);
        }
        flows
    }
}
