//! The course of a solve: a search for good designs, and a relaxation that bounds them or branches to the best.

use super::draft::Draft;
use super::exchanges::Exchanges;
use super::instance::Instance;
use super::record::Record;
use super::steiner;
use crate::models::Halt;
use crate::models::searching::search_of;
use crate::optim::search::{Effort, Search};
use crate::optim::{BranchAndCut, Constraint, Lazy, Stop};
use std::ops::ControlFlow;

/// The search behind `auto`.
const OWN_SEARCH: Search = Search::Equilibrium;
/// How many of each node's most promising edges a search may use.
const CORE_DEGREE: usize = 10;
/// Without a time limit, a search ends after this many designs in a row that set no record.
const PATIENCE: u64 = 20_000;

/// A program whose rows are too many to write out.
pub trait Formulation {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint>;

    /// How much of an edge the values choose.
    fn share(&self, values: &[f64], edge: usize) -> f64;
}

/// A formulation as dual ascent leaves it.
pub struct Prepared<F> {
    pub formulation: F,
    pub search: BranchAndCut,
    pub bound: f64,
    /// What the ascent left of each edge's cost. The less, the more promising.
    pub slack: Vec<f64>,
}

struct Solve<'a, 'r, 'm, F> {
    instance: &'a Instance,
    record: &'a mut Record<'r, 'm>,
    formulation: F,
    stop: &'a Stop,
    draft: Draft<'a>,
    /// The best design of this instance, which may be worse than the record.
    best: Vec<usize>,
    /// The edges that a search may use.
    core: Vec<bool>,
    /// False where the relaxation only gives a bound, and a search must find the designs.
    is_exact: bool,
    hints: u64,
}

/// Improves a design that survives, and the bound, by the method that the settings name.
pub fn improve<F: Formulation>(
    instance: &Instance,
    first: Vec<usize>,
    prepared: Prepared<F>,
    record: &mut Record<'_, '_>,
) -> Result<(), Halt> {
    let (settings, stop) = (&record.scenario.settings, &record.monitor.stop.clone());
    let (asked, time_limit) = (search_of(settings.method), settings.time_limit);
    record.prove(instance, prepared.bound);
    let (draft, core) = (Draft::new(instance, stop), core(instance, &prepared.slack));
    let (formulation, is_exact) = (prepared.formulation, asked.is_none());
    let mut solve = Solve { instance, record, formulation, stop, draft, best: first, core, is_exact, hints: 0 };
    if solve.record.is_over() {
        return Ok(());
    }
    let Some(search) = asked else { return Ok(prepared.search.run(&mut solve, stop)?) };
    let soon = stop.within(time_limit.map(|seconds| seconds / 3.0));
    BranchAndCut { root_only: true, ..prepared.search }.run(&mut solve, &soon)?;
    solve.search(search, u64::MAX, if time_limit.is_some() { u64::MAX } else { PATIENCE });
    Ok(())
}

/// A short search from a design that survives, for a record that lets the bounds rule edges out.
pub fn opening(instance: &Instance, first: Vec<usize>, record: &mut Record<'_, '_>) -> Vec<usize> {
    let search = search_of(record.scenario.settings.method).unwrap_or(OWN_SEARCH);
    let effort = Effort { seed: 0, evaluations: 10 * instance.nodes().min(50) as u64, patience: 200 };
    searched(instance, (first, &core(instance, &instance.costs)), search, effort, record)
}

/// The best design that a search finds from another, among its edges and those of the core.
fn searched(
    instance: &Instance,
    (from, core): (Vec<usize>, &[bool]),
    search: Search,
    effort: Effort,
    record: &mut Record<'_, '_>,
) -> Vec<usize> {
    if record.is_over() {
        return from;
    }
    let (edges, stop) = ((0..instance.edges()).filter(|&edge| core[edge]).collect(), &record.monitor.stop.clone());
    let mut exchanges = Exchanges::new(instance, edges, &from, stop);
    let known = vec![exchanges.point(from.clone())];
    let seed = (record.scenario.settings.seed.unwrap_or(0.0) as u64) << 32 | effort.seed;
    let found = search.run(&mut exchanges, known, Effort { seed, ..effort }, stop, &mut |point| {
        record.monitor.next_round();
        record.offer(instance, &point.detail);
        if record.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    record.show_best();
    found.map_or(from, |point| point.detail)
}

fn core(instance: &Instance, slack: &[f64]) -> Vec<bool> {
    let mut core: Vec<bool> = slack.iter().map(|&slack| slack == 0.0).collect();
    for node in 0..instance.nodes() {
        let mut edges: Vec<usize> = instance.graph.edges_at(node).map(|(edge, _)| edge).collect();
        edges.sort_by(|&a, &b| slack[a].total_cmp(&slack[b]));
        edges.into_iter().take(CORE_DEGREE).for_each(|edge| core[edge] = true);
    }
    core
}

impl<F: Formulation> Solve<'_, '_, '_, F> {
    fn search(&mut self, search: Search, evaluations: u64, patience: u64) {
        let (effort, from) = (Effort { seed: self.hints, evaluations, patience }, std::mem::take(&mut self.best));
        self.best = searched(self.instance, (from, &self.core), search, effort, self.record);
    }

    /// Builds a design in which each edge costs only the part that the relaxation has not chosen.
    fn round(&mut self, shares: &[f64]) {
        let instance = self.instance;
        let price = |edge: usize| instance.costs[edge] * (1.001 - shares[edge].min(1.0));
        let start = instance.terminals[self.hints as usize % instance.terminals.len()];
        let chosen = (0..instance.edges()).filter(|&edge| shares[edge] > 0.99);
        let Some(mut design) = self.draft.complete(chosen, (&instance.graph, start), price, self.stop) else { return };
        if instance.threats.are_none() {
            design = steiner::respanned(instance, &mut self.draft, &design, self.stop);
        }
        self.record.offer(instance, &design);
        if instance.cost_of(&design) < instance.cost_of(&self.best) {
            self.best = design;
        }
    }
}

impl<F: Formulation> Lazy for Solve<'_, '_, '_, F> {
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint> {
        self.record.monitor.next_round();
        self.formulation.cuts(values, self.stop)
    }

    fn consider(&mut self, values: &[f64], is_solution: bool) {
        let shares: Vec<f64> = (0..self.instance.edges()).map(|edge| self.formulation.share(values, edge)).collect();
        self.core.iter_mut().zip(&shares).for_each(|(is_core, &share)| *is_core |= share > 0.01);
        self.hints += 1;
        if self.is_exact && (is_solution || self.hints < 50 || self.hints.is_multiple_of(4)) {
            self.round(&shares);
        }
        // Searches at doubling intervals keep their share of the time steady.
        if self.is_exact && self.hints >= 8 && self.hints.is_power_of_two() {
            self.search(OWN_SEARCH, 40 * self.hints, 20 * self.hints);
        }
    }

    fn cutoff(&self) -> f64 {
        self.record.cutoff(self.instance)
    }

    fn bound(&mut self, bound: f64) -> bool {
        self.record.prove(self.instance, bound);
        !self.record.is_over()
    }
}
