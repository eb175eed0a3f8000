//! Cuts against failures of several links: stars, trees and matchings.

use super::{Round, Survivable};
use crate::graph::Multigraph;
use crate::models::topology::breach::Breach;
use crate::models::topology::instance::Instance;
use crate::models::topology::threats::{Cause, Shape};

impl Survivable<'_> {
    /// A cut whose edges all meet at one node needs more of them than a star takes.
    fn stars(&mut self, round: &mut Round<'_>, shape: Shape) {
        let (instance, most) = (self.instance, self.instance.threats.most(shape));
        // With one edge from outside the star, a cut needs only as many as any cut does.
        let outsider = most as f64 + 2.0 - instance.threats.need();
        for node in (0..instance.nodes()).filter(|_| most > 1) {
            if round.support.degree(node) > 0 {
                let mut parallels = vec![0; instance.nodes()];
                self.usable.edges_at(node).for_each(|(_, other)| parallels[other] += 1);
                let is_ray = |ends: [usize; 2]| {
                    ends.contains(&node) && (shape == Shape::Star || ends.iter().all(|&end| parallels[end] < 2))
                };
                let weight = |edge: usize| if is_ray(instance.ends[edge]) { 1.0 } else { outsider };
                self.separate(round, &Cause::Nothing, most as f64 + 1.0, weight);
            }
        }
    }

    /// Beside edges that can fail together, a cut needs two more, or one that cannot fail with them.
    fn beside(instance: &Instance, failed: &[usize], edge: usize) -> f64 {
        match edge {
            _ if failed.contains(&edge) => 0.0,
            _ if instance.can_fail_together(&[failed, &[edge]].concat()) => 1.0,
            _ => 2.0,
        }
    }

    pub(super) fn patterns(&mut self, round: &mut Round<'_>) {
        let (instance, threats) = (self.instance, &self.instance.threats);
        self.stars(round, Shape::Star);
        if threats.most(Shape::Tree) > threats.most(Shape::Star) {
            self.stars(round, Shape::Tree);
        }
        if threats.most(Shape::Matching).max(threats.most(Shape::Tree)) > 0 && threats.most(Shape::Any) < 2 {
            for (edge, _) in round.support.edges().collect::<Vec<_>>() {
                self.separate(round, &Cause::Nothing, 2.0, |other| Self::beside(instance, &[edge], other));
            }
        }
    }

    /// The cuts that a breach of the rounded solution shows. This alone makes the search exact for every pattern.
    pub(super) fn breach(&mut self, round: &mut Round<'_>) {
        let instance = self.instance;
        let rounded =
            Multigraph::new(instance.nodes(), round.support.edges().filter(|edge| round.values[edge.0] > 0.3));
        let Ok(Some(Breach { cause, side })) = self.inspector.breach(&rounded) else { return };
        round.add(self.row(&side, 1.0, &|edge| f64::from(instance.survives(&cause, edge))));
        if let Cause::Links(links) = &cause {
            for spared in 0..links.len() {
                let others = [&links[..spared], &links[spared + 1..]].concat();
                round.add(self.row(&side, 2.0, &|edge| Self::beside(instance, &others, edge)));
            }
        }
    }
}
