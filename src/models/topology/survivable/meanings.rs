//! What each row of the root's relaxation stands for, so that its duals can become a certificate.

use super::families::Family;
use crate::graph::{LinkId, NodeId};
use crate::models::topology::directed::Layer;
use crate::models::topology::instance::{Instance, rows};
use crate::optim::RootDuals;
use crate::plan::solution::topology::{Cut, DeadEnd, DirectedCut, DualSolution, Rule};

pub enum Meaning {
    Cut {
        side: Vec<NodeId>,
        rule: Rule,
    },
    DirectedCut {
        layer: usize,
        side: Vec<NodeId>,
    },
    DeadEnd {
        node: NodeId,
        edge: LinkId,
    },
    /// It ties a layer's arcs to their edge. The check finds the best dual for that by itself.
    Orientation,
}

impl Meaning {
    pub fn cut(instance: &Instance, family: Family<'_>, side: &[NodeId]) -> Self {
        Self::Cut { side: side.to_vec(), rule: family.rule(instance) }
    }
}

/// One for each row, in the order in which the search is given them. `None` once the root is over.
pub struct Meanings(Option<Vec<Meaning>>);

impl Meanings {
    pub fn new() -> Self {
        Self(Some(Vec::new()))
    }

    pub fn note(&mut self, meaning: impl FnOnce() -> Meaning) {
        if let Some(meanings) = &mut self.0 {
            meanings.push(meaning());
        }
    }

    /// Ends the root.
    pub fn dual_solution(&mut self, instance: &Instance, layers: &[Layer], duals: &RootDuals) -> Option<DualSolution> {
        let meanings = self.0.take()?;
        let arborescences = layers.iter().map(|layer| layer.arborescence(instance, Vec::new())).collect();
        let mut solution = DualSolution { arborescences, ..DualSolution::default() };
        for row in duals.rows.iter().filter(|row| row.dual > 0.0) {
            let dual = row.dual;
            match &meanings[row.origin] {
                Meaning::Cut { side, rule } => {
                    solution.nests.push(vec![Cut { nodes: rows(side), rule: rule.clone(), dual }]);
                }
                Meaning::DirectedCut { layer, side } => {
                    solution.arborescences[*layer].nests.push(vec![DirectedCut { nodes: rows(side), dual }]);
                }
                Meaning::DeadEnd { node, edge } => {
                    solution.dead_ends.push(DeadEnd { node: node.index(), link: edge.index(), dual });
                }
                Meaning::Orientation => {}
            }
        }
        solution.arborescences.retain(|arborescence| !arborescence.nests.is_empty());
        Some(solution)
    }
}
