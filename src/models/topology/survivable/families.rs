//! The families of cut inequalities. Each gives weights to a cut's edges, which must sum to its need in any design.

use crate::graph::{ArcId, LinkId, Multigraph, NodeId, NodeSlice};
use crate::models::topology::instance::{Instance, rows};
use crate::models::topology::threats::Cause;
use crate::optim::Constraint;
use crate::plan::solution::topology::Rule;

#[derive(Clone, Copy)]
pub enum Family<'a> {
    /// What every cut between terminals needs: more edges than can fail wherever they lie.
    Redundant,
    /// An edge that this failure leaves.
    Survivor(&'a Cause),
    /// A cut whose edges all meet at one node needs more of them than a star takes. Where the star must be a tree,
    /// `parallels` counts the centre's edges to each node, since no tree takes two.
    Star { centre: NodeId, most: usize, parallels: Option<&'a NodeSlice<usize>> },
    /// Beside edges that can fail together, a cut needs two more, or one that cannot fail with them.
    Beside(&'a [LinkId]),
}

impl<'a> Family<'a> {
    /// The state whose live terminals its cuts must part.
    pub fn cause(self) -> &'a Cause {
        match self {
            Self::Survivor(cause) => cause,
            _ => &Cause::Nothing,
        }
    }

    pub fn need(self, instance: &Instance) -> f64 {
        match self {
            Self::Redundant => instance.threats.need(),
            Self::Survivor(_) => 1.0,
            Self::Star { most, .. } => most as f64 + 1.0,
            Self::Beside(_) => 2.0,
        }
    }

    pub fn weight(self, instance: &Instance, edge: LinkId) -> f64 {
        match self {
            Self::Redundant => instance.threats.weight(edge),
            Self::Survivor(cause) => instance.survives(cause, edge).into(),
            Self::Star { centre, most, parallels } => {
                let is_ray = instance.ends[edge].contains(&centre)
                    && parallels.is_none_or(|parallels| parallels[instance.other_end(edge, centre)] < 2);
                // With one edge from outside the star, a cut needs only as many as any cut does.
                if is_ray { 1.0 } else { most as f64 + 2.0 - instance.threats.need() }
            }
            Self::Beside(failed) if failed.contains(&edge) => 0.0,
            Self::Beside(failed) if instance.can_fail_together(&[failed, &[edge]].concat()) => 1.0,
            Self::Beside(_) => 2.0,
        }
    }

    /// Its inequality on the cut round this side of a graph.
    pub fn row(self, instance: &Instance, graph: &Multigraph, side: &[NodeId]) -> Constraint {
        let cut = graph.boundary(side).into_iter().map(ArcId::link);
        let terms = cut.map(|edge| (edge.index(), self.weight(instance, edge)));
        Constraint::at_least(self.need(instance), terms.filter(|&(_, weight)| weight > 0.0).collect())
    }

    /// As a certificate holds it.
    pub fn rule(self, instance: &Instance) -> Rule {
        match self {
            Self::Redundant => Rule::Redundant { given: Vec::new() },
            Self::Survivor(cause) => Rule::Survivor(instance.threats.failure(cause)),
            Self::Star { centre, most, .. } => Rule::Star { centre: centre.index(), most },
            Self::Beside(failed) => Rule::Beside(rows(failed)),
        }
    }
}
