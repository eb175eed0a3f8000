//! The course of a solve: a search for good designs, and a relaxation that bounds them or branches to the best.

use super::best::Best;
use super::draft::{Draft, Market};
use super::exchanges::Exchanges;
use super::instance::Instance;
use super::steiner;
use crate::graph::{LinkId, LinkSlice, LinkVec};
use crate::models::Halt;
use crate::models::searching::search_of;
use crate::optim::search::{Effort, Search};
use crate::optim::{BranchAndCut, Constraint, Lazy, RootDuals, Stop};
use crate::plan::solution::topology::DualSolution;
use std::ops::ControlFlow;

/// The search behind `auto`.
const OWN_SEARCH: Search = Search::Equilibrium;
/// Without a time limit, a search ends after this many designs in a row that are no better.
const PATIENCE: u64 = 20_000;
/// Under a time limit, this share of it goes to the bound before a search that was asked for.
const ROOT_SHARE_OF_TIME: f64 = 1.0 / 3.0;
/// The opening search tries this many designs for each node, up to so many nodes, and has this patience.
const OPENING_DESIGNS_A_NODE: u64 = 10;
const OPENING_NODES: usize = 50;
const OPENING_PATIENCE: u64 = 200;

/// A search may use each node's most promising edges, so many of them, and any of which a relaxation chose this much.
const CORE_DEGREE: usize = 10;
const CORE_SHARE: f64 = 0.01;
/// Rounding starts from the edges with this share. The others cost what is not chosen of them, and a little more.
const CHOSEN_SHARE: f64 = 0.99;
const LEAST_PRICE_SHARE: f64 = 0.001;
/// So many of the first solutions of the relaxation are all rounded, and after those one in so many.
const ALL_ROUNDED: u64 = 50;
const ROUNDING_INTERVAL: u64 = 4;
/// Searches follow at doubling intervals from this solution on, which keeps their share of the time steady. Each
/// tries this many designs for each solution so far.
const FIRST_SEARCH: u64 = 8;
const DESIGNS_A_SOLUTION: u64 = 40;

/// A program whose rows are too many to write out.
pub trait Formulation {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint>;

    /// How much of an edge the values choose.
    fn share(&self, values: &[f64], edge: LinkId) -> f64;

    /// The root's duals as a certificate holds them, if they are of the scenario's own graph.
    fn dual_solution(&mut self, duals: &RootDuals) -> Option<DualSolution>;
}

/// A formulation as dual ascent leaves it.
pub struct Prepared<F> {
    pub formulation: F,
    pub search: BranchAndCut,
    /// The ascent's. The lower, the more promising the edge.
    pub reduced_costs: LinkVec<f64>,
}

struct Solve<'a, 'r, 'm, F> {
    instance: &'a Instance,
    best: &'a mut Best<'r, 'm>,
    formulation: F,
    stop: &'a Stop,
    draft: Draft<'a>,
    /// The best of this instance, which may be worse than the incumbent.
    design: Vec<LinkId>,
    /// The edges that a search may use.
    core: LinkVec<bool>,
    /// False where the relaxation only gives a bound, and a search must find the designs.
    is_exact: bool,
    /// How many solutions of the relaxation it has seen.
    solutions: u64,
}

/// Completes some edges to a design by shortest paths, and offers it.
pub fn first_design(instance: &Instance, start: &[LinkId], best: &mut Best<'_, '_>) -> Option<Vec<LinkId>> {
    let stop = best.stop();
    let market = Market { graph: &instance.graph, price: |edge: LinkId| instance.costs[edge] };
    let design = Draft::new(instance, stop).complete(start.iter().copied(), instance.terminals[0], &market, stop)?;
    best.offer(instance, &design);
    Some(design)
}

/// A short search from a design that survives, for an incumbent that lets the bounds rule edges out.
pub fn opening(instance: &Instance, first: Vec<LinkId>, best: &mut Best<'_, '_>) -> Vec<LinkId> {
    let search = search_of(best.scenario.settings.method).unwrap_or(OWN_SEARCH);
    let evaluations = OPENING_DESIGNS_A_NODE * instance.graph.node_count().min(OPENING_NODES) as u64;
    let effort = Effort { seed: 0, evaluations, patience: OPENING_PATIENCE };
    searched(instance, first, &core(instance, &instance.costs), search, effort, best)
}

/// Improves a design that survives, and the bound, by the method that the settings name.
pub fn improve<F: Formulation>(
    instance: &Instance,
    design: Vec<LinkId>,
    prepared: Prepared<F>,
    best: &mut Best<'_, '_>,
) -> Result<(), Halt> {
    if best.is_over() {
        return Ok(());
    }
    let settings = &best.scenario.settings;
    let asked = search_of(settings.method);
    let stop = &best.stop().clone();
    let mut solve = Solve {
        instance,
        best,
        formulation: prepared.formulation,
        stop,
        draft: Draft::new(instance, stop),
        design,
        core: core(instance, &prepared.reduced_costs),
        is_exact: asked.is_none(),
        solutions: 0,
    };
    let Some(search) = asked else {
        prepared.search.search(&mut solve, stop)?;
        solve.best.incumbent.monitor.stalled();
        return Ok(());
    };
    let soon = stop.within(settings.time_limit.map(|seconds| ROOT_SHARE_OF_TIME * seconds));
    BranchAndCut { root_only: true, ..prepared.search }.search(&mut solve, &soon)?;
    solve.search(search, u64::MAX, if settings.time_limit.is_some() { u64::MAX } else { PATIENCE });
    solve.best.incumbent.monitor.search_exhausted(settings.method);
    Ok(())
}

/// The best design that a search finds from another, among its edges and those of the core.
fn searched(
    instance: &Instance,
    from: Vec<LinkId>,
    core: &LinkSlice<bool>,
    search: Search,
    effort: Effort,
    best: &mut Best<'_, '_>,
) -> Vec<LinkId> {
    if best.is_over() {
        return from;
    }
    let stop = &best.stop().clone();
    let mut exchanges = Exchanges::new(instance, instance.edges().filter(|&edge| core[edge]).collect(), &from, stop);
    let known = vec![exchanges.point(from.clone())];
    let seed = (best.scenario.settings.seed.unwrap_or(0.0) as u64) << 32 | effort.seed;
    let found = search.run(&mut exchanges, known, Effort { seed, ..effort }, stop, &mut |point| {
        best.next_round();
        best.offer(instance, &point.detail);
        if best.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    best.incumbent.show();
    found.map_or(from, |point| point.detail)
}

fn core(instance: &Instance, costs: &LinkSlice<f64>) -> LinkVec<bool> {
    let mut core: LinkVec<bool> = costs.iter().map(|&cost| cost == 0.0).collect();
    for node in instance.graph.nodes() {
        let mut edges: Vec<LinkId> = instance.graph.edges_at(node).map(|(edge, _)| edge).collect();
        edges.sort_by(|&one, &other| costs[one].total_cmp(&costs[other]));
        for edge in edges.into_iter().take(CORE_DEGREE) {
            core[edge] = true;
        }
    }
    core
}

impl<F: Formulation> Solve<'_, '_, '_, F> {
    fn search(&mut self, search: Search, evaluations: u64, patience: u64) {
        let effort = Effort { seed: self.solutions, evaluations, patience };
        let from = std::mem::take(&mut self.design);
        self.design = searched(self.instance, from, &self.core, search, effort, self.best);
    }

    /// Builds a design in which each edge costs only the part that the relaxation has not chosen.
    fn round(&mut self, shares: &LinkSlice<f64>) {
        let instance = self.instance;
        let price = |edge: LinkId| instance.costs[edge] * (1.0 + LEAST_PRICE_SHARE - shares[edge].min(1.0));
        let market = Market { graph: &instance.graph, price };
        let start = instance.terminals[self.solutions as usize % instance.terminals.len()];
        let chosen = instance.edges().filter(|&edge| shares[edge] > CHOSEN_SHARE);
        let Some(mut design) = self.draft.complete(chosen, start, &market, self.stop) else { return };
        if instance.threats.are_none() {
            design = steiner::respanned(instance, &mut self.draft, &design, self.stop);
        }
        self.best.offer(instance, &design);
        if instance.cost_of(&design) < instance.cost_of(&self.design) {
            self.design = design;
        }
    }
}

impl<F: Formulation> Lazy for Solve<'_, '_, '_, F> {
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint> {
        self.best.next_round();
        self.formulation.cuts(values, self.stop)
    }

    fn consider(&mut self, values: &[f64], is_solution: bool) {
        let shares: LinkVec<f64> = self.instance.edges().map(|edge| self.formulation.share(values, edge)).collect();
        for (is_core, &share) in self.core.iter_mut().zip(&shares) {
            *is_core |= share > CORE_SHARE;
        }
        self.solutions += 1;
        if !self.is_exact {
            return;
        }
        if is_solution || self.solutions < ALL_ROUNDED || self.solutions.is_multiple_of(ROUNDING_INTERVAL) {
            self.round(&shares);
        }
        if self.solutions >= FIRST_SEARCH && self.solutions.is_power_of_two() {
            let evaluations = DESIGNS_A_SOLUTION * self.solutions;
            self.search(OWN_SEARCH, evaluations, evaluations / 2);
        }
    }

    fn cutoff(&self) -> f64 {
        self.best.cutoff(self.instance)
    }

    fn bound(&mut self, bound: f64) -> bool {
        self.best.raise_bound(self.instance, bound);
        !self.best.is_over()
    }

    fn root_duals(&mut self, duals: RootDuals) {
        self.best.stages.extend(self.formulation.dual_solution(&duals));
    }
}
