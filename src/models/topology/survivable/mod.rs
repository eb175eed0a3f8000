//! The case with failures: a variable for each edge, and cuts that are found as the search breaks them.

mod patterns;

use super::ascent::Ascent;
use super::breach::Inspector;
use super::directed::{Layer, VIOLATION};
use super::instance::Instance;
use super::solving::{Formulation, Prepared};
use super::threats::{Cause, Shape};
use crate::graph::{CutFinder, Multigraph};
use crate::optim::{BranchAndCut, Constraint, Program, Stop, Variable};
use rustc_hash::FxHashSet;

/// The most trees that listed failures get, and the most arcs that those after the first may add to the program.
const MOST_LAYERS: usize = 32;
const MOST_LAYER_ARCS: usize = 12_000;
/// A round ends once it has this many cuts, and one for each terminal.
const ENOUGH: usize = 40;

pub struct Survivable<'a> {
    instance: &'a Instance,
    /// The edges that a design better than the record may use.
    usable: Multigraph,
    /// Where an edge can hold a cut alone, undirected cuts are weak, so states get a directed tree each.
    layers: Vec<Layer>,
    finder: CutFinder,
    inspector: Inspector<'a>,
}

/// The cuts found against one solution of the relaxation.
struct Round<'a> {
    values: &'a [f64],
    support: Multigraph,
    cuts: Vec<Constraint>,
    seen: FxHashSet<Vec<(usize, u64)>>,
    enough: usize,
    stop: &'a Stop,
}

impl Round<'_> {
    fn add(&mut self, mut row: Constraint) {
        row.terms.sort_unstable_by_key(|term| term.0);
        let key = row.terms.iter().map(|&(variable, factor)| (variable, factor.to_bits()));
        if row.room(self.values) < -VIOLATION / 2.0 && self.seen.insert(key.collect()) {
            self.cuts.push(row);
        }
    }

    fn is_over(&self) -> bool {
        self.cuts.len() >= self.enough || self.stop.is_due()
    }

    fn degree(&self, node: usize) -> f64 {
        self.support.edges_at(node).map(|(edge, _)| self.values[edge]).sum()
    }
}

/// The states whose trees cost most, with an ascent on each. None where nearly every cut needs two edges anyway.
fn tree_ascents(instance: &Instance, graph: &Multigraph, stop: &Stop) -> Vec<(Cause, Ascent)> {
    let sturdy = graph.edges().filter(|&(edge, _)| !instance.threats.fragile[edge]).count();
    if 10 * sturdy <= graph.edges().count() || instance.threats.nodes {
        return Vec::new();
    }
    let mut trees: Vec<(Cause, Ascent)> = Vec::new();
    let states = [Cause::Nothing].into_iter().chain((0..instance.threats.listed.len()).map(Cause::Listed));
    for cause in states.filter(|cause| instance.live_terminals(cause).nth(1).is_some()).take_while(|_| !stop.is_due()) {
        let layer = Layer::new(instance, graph, &cause, 0);
        let ascent = Ascent::directed(instance, &layer.graph, &layer.terminals, stop);
        trees.insert(trees.partition_point(|(_, other)| other.bound >= ascent.bound), (cause, ascent));
        trees.truncate(MOST_LAYERS);
    }
    trees
}

impl<'a> Survivable<'a> {
    /// `known` is a design that survives, and `cutoff` the most that a better one costs.
    pub fn prepare(instance: &'a Instance, known: &[usize], cutoff: f64, stop: &Stop) -> Prepared<Self> {
        let useful = instance.useful_graph();
        let ascent = Ascent::undirected(instance, &useful, stop);
        let trees = tree_ascents(instance, &useful, stop);
        let is_affordable = |edge: usize| {
            let with_edge = |tree: &Ascent| tree.bound + tree.slack[2 * edge].min(tree.slack[2 * edge + 1]);
            ascent.bound + ascent.slack[edge] <= cutoff && trees.iter().all(|(_, tree)| with_edge(tree) <= cutoff)
        };
        let usable = instance.subgraph(useful.edges().map(|(edge, _)| edge).filter(|&edge| is_affordable(edge)));
        let mut program = Program::default();
        instance.costs.iter().for_each(|&cost| _ = program.whole_variable(cost, 0.0));
        for (edge, _) in usable.edges() {
            let lower = f64::from(instance.exists[edge]);
            program.variables[edge] = Variable { lower, upper: 1.0, ..program.variables[edge] };
        }
        let mut awake: Vec<bool> = ascent.slack.iter().map(|&slack| slack == 0.0).collect();
        known.iter().for_each(|&edge| awake[edge] = true);

        let (finder, inspector) = (CutFinder::default(), Inspector::new(instance, stop));
        let mut it = Self { instance, usable, layers: Vec::new(), finder, inspector };
        let mut cuts = Vec::from_iter(ascent.sides.iter().filter(|side| side.len() > 1).map(|side| it.usual_row(side)));
        program.rows.extend(it.degree_rows());
        let bound = trees.iter().map(|(_, tree)| tree.bound).fold(ascent.bound, f64::max);
        for (cause, tree) in trees.iter().take(1 + MOST_LAYER_ARCS / (2 * it.usable.edges().count()).max(1)) {
            let layer = it.add_layer(cause, &mut program);
            cuts.extend(layer.first_rows(tree));
            layer.graph.edges().for_each(|(edge, _)| awake[edge] = true);
        }
        awake.resize(program.variables.len(), true);
        let search = BranchAndCut { program, awake, cuts, first_preferred: 0, root_only: false };
        Prepared { search, bound, slack: ascent.slack, formulation: it }
    }

    /// Parity cuts build on these rows, so they stay even while they are slack.
    fn degree_rows(&self) -> Vec<Constraint> {
        let Instance { terminals, threats, .. } = self.instance;
        let rays = threats.most(Shape::Star) as f64;
        let stars =
            terminals.iter().filter(|_| rays >= threats.need()).map(|&at| self.row(&[at], rays + 1.0, &|_| 1.0));
        terminals.iter().map(|&at| self.usual_row(&[at])).chain(stars).collect()
    }

    /// What every cut between terminals needs.
    fn usual_row(&self, side: &[usize]) -> Constraint {
        let threats = &self.instance.threats;
        self.row(side, threats.need(), &|edge| threats.weight(edge))
    }

    /// Gives a state a tree of its own among the edges chosen.
    fn add_layer(&mut self, cause: &Cause, program: &mut Program) -> &Layer {
        let layer = Layer::new(self.instance, &self.usable, cause, program.variables.len());
        program.variables.resize(layer.first + 2 * self.instance.edges(), Variable::up_to(0.0, 0.0));
        for (edge, _) in layer.graph.edges() {
            let arcs = [layer.first + 2 * edge, layer.first + 2 * edge + 1];
            arcs.into_iter().for_each(|arc| program.variables[arc].upper = 1.0);
            program.row(Constraint::at_least(0.0, vec![(edge, 1.0), (arcs[0], -1.0), (arcs[1], -1.0)]));
        }
        self.layers.push_mut(layer)
    }

    fn row(&self, side: &[usize], need: f64, weight: &impl Fn(usize) -> f64) -> Constraint {
        let terms = self.usable.boundary(side).into_iter().map(|arc| (arc / 2, weight(arc / 2)));
        Constraint::at_least(need, terms.filter(|term| term.1 > 0.0).collect())
    }

    /// Adds cuts between the terminals that `cause` leaves, across which the weights sum to less than `need`.
    fn separate(&mut self, round: &mut Round<'_>, cause: &Cause, need: f64, weight: impl Fn(usize) -> f64) {
        let instance = self.instance;
        let weight = |edge: usize| if instance.survives(cause, edge) { weight(edge) } else { 0.0 };
        let mut terminals = instance.live_terminals(cause);
        let Some(first) = terminals.next().filter(|_| !round.is_over()) else { return };
        let mut capacities = vec![0.0; instance.edges()];
        round.support.edges().for_each(|(edge, _)| capacities[edge] = weight(edge) * round.values[edge]);
        let mut is_safe = round.support.marks(&[first]);
        for terminal in terminals.take_while(|_| !round.stop.is_due()) {
            let ends = (terminal, &is_safe[..]);
            match self
                .finder
                .side_below(&round.support, ends, need - VIOLATION, |arc| capacities[arc / 2])
                .map(Vec::from)
            {
                Some(side) => round.add(self.row(&side, need, &weight)),
                None => is_safe[terminal] = true,
            }
        }
    }

    /// A node that is no terminal is no dead end.
    fn dead_ends(&self, round: &mut Round<'_>) {
        let instance = self.instance;
        for node in (0..instance.nodes()).filter(|&node| !instance.is_terminal[node]) {
            let bought = round.support.edges_at(node).map(|(edge, _)| edge).filter(|&edge| !instance.exists[edge]);
            if let Some(largest) = bought.max_by(|&a, &b| round.values[a].total_cmp(&round.values[b])) {
                let terms =
                    self.usable.edges_at(node).map(|(edge, _)| (edge, if edge == largest { -1.0 } else { 1.0 }));
                round.add(Constraint::at_least(0.0, terms.collect()));
            }
        }
    }

    fn node_failures(&mut self, round: &mut Round<'_>) {
        // With every cut holding two, a node must have more than that to hide a weak cut behind it.
        let least = if self.instance.terminals.len() > 2 { 2.0 + VIOLATION } else { 0.0 };
        for node in 0..self.instance.nodes() {
            if round.degree(node) > least {
                self.separate(round, &Cause::Node(node), 1.0, |_| 1.0);
            }
        }
    }
}

impl Formulation for Survivable<'_> {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint> {
        let (instance, threats) = (self.instance, &self.instance.threats);
        let support = instance.subgraph((0..instance.edges()).filter(|&edge| values[edge] > 1e-9));
        let enough = ENOUGH + instance.terminals.len();
        let round = &mut Round { values, support, cuts: Vec::new(), seen: FxHashSet::default(), enough, stop };
        self.separate(round, &Cause::Nothing, threats.need(), |edge| threats.weight(edge));
        let is_connected = round.cuts.is_empty();
        self.dead_ends(round);
        if is_connected {
            (0..threats.listed.len()).for_each(|failure| self.separate(round, &Cause::Listed(failure), 1.0, |_| 1.0));
            if threats.nodes {
                self.node_failures(round);
            }
            self.patterns(round);
        }
        self.layers.iter().for_each(|layer| round.cuts.extend(layer.cuts(values, &mut self.finder, stop)));
        if round.cuts.is_empty() {
            self.breach(round);
        }
        std::mem::take(&mut round.cuts)
    }

    fn share(&self, values: &[f64], edge: usize) -> f64 {
        values[edge]
    }
}
