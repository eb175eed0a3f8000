//! The case with failures: a variable for each edge, and cut inequalities that are found as the search breaks them.
//!
//! For single links and nodes these are the cuts of Grötschel, Monma and Stoer, *Computational results with a cutting
//! plane algorithm for designing communication networks with low-connectivity constraints*, 1992. Where an edge can
//! hold a cut alone they are weak, so the dearest states also get a layer of arcs with a directed tree.

mod ascents;
mod families;
mod meanings;
mod separation;

use super::best::Best;
use super::breach::{Breach, Inspector};
use super::directed::{Layer, first_sides};
use super::instance::{Instance, rows};
use super::solving::{self, Formulation, Prepared};
use super::threats::{Cause, Shape};
use crate::graph::{CutFinder, LinkId, Multigraph, NodeId};
use crate::models::Halt;
use crate::optim::{BranchAndCut, Constraint, Program, RootDuals, Stop, Variable};
use crate::plan::solution::topology::{Cut, DualSolution};
pub use ascents::Ascents;
use families::Family;
use meanings::{Meaning, Meanings};
use separation::Round;

/// The most arcs that the layers after the first may add to the program.
const MOST_LAYER_ARCS: usize = 12_000;

/// Its variables are the edges, and then the arcs of each layer.
struct Survivable<'a> {
    instance: &'a Instance,
    /// The edges that a design better than the incumbent may use.
    usable: Multigraph,
    layers: Vec<Layer>,
    meanings: Meanings,
    finder: CutFinder,
    inspector: Inspector<'a>,
}

pub fn solve(instance: &Instance, start: &[LinkId], best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let first = solving::first_design(instance, start, best).ok_or(Halt::Stopped)?;
    let first = solving::opening(instance, first, best);
    let useful = instance.useful_graph();
    let ascents = Ascents::new(instance, &useful, best.stop());
    ascents.certify(instance, best);

    let cutoff = best.cutoff(instance);
    let affordable = useful.edges().map(|(edge, _)| edge).filter(|&edge| ascents.bound_with(edge) <= cutoff);
    let usable = instance.subgraph(affordable);
    let mut inspector = Inspector::new(instance, best.stop());
    if !best.is_over() && proves_optimal(instance, &usable, &mut inspector, best)? {
        return Ok(());
    }
    let mut formulation = Survivable {
        instance,
        usable,
        layers: Vec::new(),
        meanings: Meanings::new(),
        finder: CutFinder::default(),
        inspector,
    };
    let search = formulation.search(&ascents, &first);
    let prepared = Prepared { formulation, search, reduced_costs: ascents.undirected.reduced_costs };
    solving::improve(instance, first, prepared, best)
}

/// Whether a failure splits even all the edges that a better design could afford. The relaxation would then have no
/// solution, and so no duals; that one cut takes their place.
fn proves_optimal(
    instance: &Instance,
    usable: &Multigraph,
    inspector: &mut Inspector<'_>,
    best: &mut Best<'_, '_>,
) -> Result<bool, Halt> {
    let cutoff = best.cutoff(instance);
    let affordable = usable.edges().map(|(edge, _)| edge).filter(|&edge| instance.costs[edge] <= cutoff);
    let Some(Breach { cause, side }) = inspector.breach(&instance.subgraph(affordable))? else { return Ok(false) };
    let cut = Cut { nodes: rows(&side), rule: Family::Survivor(&cause).rule(instance), dual: best.incumbent.cost() };
    best.stages.push(DualSolution { nests: vec![vec![cut]], ..DualSolution::default() });
    best.raise_bound(instance, f64::INFINITY);
    Ok(true)
}

impl Survivable<'_> {
    /// Starts from the ascents' cuts, and from the edges that they paid off or that a known design has.
    fn search(&mut self, ascents: &Ascents, known: &[LinkId]) -> BranchAndCut {
        let mut program = Program { variables: self.edge_variables(), rows: self.degree_rows(), offset: 0.0 };
        let layers = 1 + MOST_LAYER_ARCS / (2 * self.usable.edges().count()).max(1);
        for tree in ascents.trees.iter().take(layers) {
            self.add_layer(tree.layer.cause.clone(), &mut program);
        }

        let sides = ascents.undirected.sides.iter().filter(|side| side.len() > 1);
        let mut cuts: Vec<Constraint> = sides.map(|side| self.first_row(Family::Redundant, side)).collect();
        for (position, (layer, tree)) in self.layers.iter().zip(&ascents.trees).enumerate() {
            for side in first_sides(&tree.ascent) {
                cuts.push(layer.row(side));
                self.meanings.note(|| Meaning::DirectedCut { layer: position, side: side.to_vec() });
            }
        }

        let mut awake: Vec<bool> = ascents.undirected.reduced_costs.iter().map(|&cost| cost == 0.0).collect();
        let in_layers = self.layers.iter().flat_map(|layer| layer.graph.edges()).map(|(edge, _)| edge);
        for edge in known.iter().copied().chain(in_layers) {
            awake[edge.index()] = true;
        }
        awake.resize(program.variables.len(), true);
        BranchAndCut { program, awake, cuts, first_preferred: 0, root_only: false }
    }

    fn edge_variables(&self) -> Vec<Variable> {
        let Instance { costs, exists, .. } = self.instance;
        let mut variables: Vec<_> = costs.iter().map(|&cost| Variable::up_to(cost, 0.0).integer_if(true)).collect();
        for (edge, _) in self.usable.edges() {
            variables[edge.index()] = Variable::between(costs[edge], exists[edge].into(), 1.0).integer_if(true);
        }
        variables
    }

    /// Zero-half cuts build on these rows, so they stay even while they are slack.
    fn degree_rows(&mut self) -> Vec<Constraint> {
        let Instance { terminals, threats, .. } = self.instance;
        let mut rows: Vec<_> = terminals.iter().map(|&node| self.first_row(Family::Redundant, &[node])).collect();
        let most = threats.most(Shape::Star);
        if most as f64 >= threats.need() {
            for &centre in terminals {
                rows.push(self.first_row(Family::Star { centre, most, parallels: None }, &[centre]));
            }
        }
        rows
    }

    fn first_row(&mut self, family: Family<'_>, side: &[NodeId]) -> Constraint {
        self.meanings.note(|| Meaning::cut(self.instance, family, side));
        family.row(self.instance, &self.usable, side)
    }

    /// Gives a state a tree of its own among the edges chosen.
    fn add_layer(&mut self, cause: Cause, program: &mut Program) {
        let first = program.variables.len();
        let layer = Layer::new(self.instance, &self.usable, cause, first);
        program.variables.resize(first + 2 * self.instance.edge_count(), Variable::up_to(0.0, 0.0));
        for (edge, _) in layer.graph.edges() {
            let [forward, backward] = edge.arcs().map(|arc| layer.variable(arc));
            program.variables[forward].upper = 1.0;
            program.variables[backward].upper = 1.0;
            program.row(Constraint::at_least(0.0, vec![(edge.index(), 1.0), (forward, -1.0), (backward, -1.0)]));
            self.meanings.note(|| Meaning::Orientation);
        }
        self.layers.push(layer);
    }
}

impl Formulation for Survivable<'_> {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint> {
        Round::new(self, values, stop).cuts()
    }

    fn share(&self, values: &[f64], edge: LinkId) -> f64 {
        values[edge.index()]
    }

    fn dual_solution(&mut self, duals: &RootDuals) -> Option<DualSolution> {
        self.meanings.dual_solution(self.instance, &self.layers, duals)
    }
}
