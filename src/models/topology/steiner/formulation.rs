//! The directed cut formulation of a Steiner tree, with `y_a` 1 if arc `a` is in it and `z_v` 1 if one enters `v`:
//!
//! ```text
//! minimise    Σ c_a y_a
//! subject to  y(arcs into S) ≥ 1       for each S that holds a terminal and not the root
//!             y(arcs into v) = z_v
//!             y(arcs out of v) ≥ z_v   and   y_a + y_reverse(a) ≤ z_v   at each v that is no terminal
//! ```

use super::{ROOTS, ascent_from};
use crate::graph::{ArcId, CutFinder, LinkId, NodeId};
use crate::models::topology::best::Best;
use crate::models::topology::directed::{Layer, first_sides};
use crate::models::topology::instance::Instance;
use crate::models::topology::solving::{Formulation, Prepared};
use crate::models::topology::threats::Cause;
use crate::models::topology::tolerances::VIOLATION;
use crate::optim::{BranchAndCut, Constraint, Program, RootDuals, Stop, Variable};
use crate::plan::solution::topology::DualSolution;

/// Its variables are the arcs, and then the nodes.
pub struct DirectedCuts<'a> {
    instance: &'a Instance,
    layer: Layer,
    finder: CutFinder,
}

impl<'a> DirectedCuts<'a> {
    /// Takes the root whose ascent proves the most.
    pub fn prepare(instance: &'a Instance, best: &mut Best<'_, '_>) -> Prepared<Self> {
        let mut layer = Layer::new(instance, &instance.graph, Cause::Nothing, 0);
        let count = layer.terminals.len();
        let ascend = |place: usize| (place, ascent_from(instance, layer.terminals[place], best.stop()));
        let ascents = (0..count).step_by(count.div_ceil(ROOTS)).map(ascend);
        let strongest = ascents.max_by(|(_, one), (_, other)| one.bound.total_cmp(&other.bound));
        let (place, ascent) = strongest.expect("there is a terminal");
        best.raise_bound(instance, ascent.bound);
        layer.terminals.swap(0, place);

        let cuts = first_sides(&ascent).map(|side| layer.row(side)).collect();
        let formulation = Self { instance, layer, finder: CutFinder::default() };
        let program = formulation.program();
        let mut awake: Vec<bool> = ascent.reduced_costs.iter().map(|&cost| cost == 0.0).collect();
        awake.resize(program.variables.len(), true);
        let first_preferred = formulation.entered(NodeId::new(0));
        Prepared {
            formulation,
            search: BranchAndCut { program, awake, cuts, first_preferred, root_only: false },
            reduced_costs: instance.edges().map(|edge| ascent.reduced_cost_of(edge)).collect(),
        }
    }

    fn entered(&self, node: NodeId) -> usize {
        2 * self.instance.edge_count() + node.index()
    }

    fn term(&self, arc: ArcId) -> (usize, f64) {
        (self.layer.variable(arc), 1.0)
    }

    fn program(&self) -> Program {
        let instance = self.instance;
        let mut program = Program::default();
        for arc in instance.edges().flat_map(LinkId::arcs) {
            program.integer_variable(instance.costs[arc.link()], 1.0);
        }
        for node in instance.graph.nodes() {
            let upper = f64::from(node != self.layer.terminals[0]);
            let lower = if instance.is_terminal[node] { upper } else { 0.0 };
            program.variables.push(Variable::between(0.0, lower, upper).integer_if(true));
            let entering = instance.graph.leaving(node).map(|(arc, _)| self.term(arc.reversed()));
            program.row(Constraint::equal(0.0, entering.chain([(self.entered(node), -1.0)]).collect()));
        }
        program
    }
}

impl Formulation for DirectedCuts<'_> {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint> {
        let instance = self.instance;
        let sides = self.layer.separate(values, &mut self.finder, stop);
        let mut cuts: Vec<Constraint> = sides.iter().map(|side| self.layer.row(side)).collect();
        for node in instance.graph.nodes().filter(|&node| !instance.is_terminal[node]) {
            let entered = (self.entered(node), -1.0);
            let leaving = || instance.graph.leaving(node).map(|(arc, _)| arc);
            let needs_entry = |arc| Constraint::at_most(0.0, vec![self.term(arc), self.term(arc.reversed()), entered]);
            let is_no_leaf = Constraint::at_least(0.0, leaving().map(|arc| self.term(arc)).chain([entered]).collect());
            let rows = leaving().filter(|&arc| values[self.layer.variable(arc)] > 0.0).map(needs_entry);
            cuts.extend(rows.chain([is_no_leaf]).filter(|row| row.room(values) < -VIOLATION));
        }
        cuts
    }

    fn share(&self, values: &[f64], edge: LinkId) -> f64 {
        values[self.layer.variable(edge.forward())] + values[self.layer.variable(edge.backward())]
    }

    fn dual_solution(&mut self, _: &RootDuals) -> Option<DualSolution> {
        None
    }
}
