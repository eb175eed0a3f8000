//! Small cuts, by augmenting paths. A search touches only the nodes that it visits, so local cuts are quick.

use super::Multigraph;

/// Less room than this on an arc counts as none.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct CutFinder {
    /// The net flow along each edge's first arc.
    flow: Vec<f64>,
    carrying: Vec<usize>,
    /// For each visited node, the arc that reached it and that arc's tail.
    arrival: Vec<Option<(usize, usize)>>,
    visited: Vec<usize>,
}

impl CutFinder {
    /// The source's side of the least cut between it and the sinks, if that holds less than `need`.
    /// Of several least cuts it is the one nearest the source. `capacity` takes an arc.
    pub fn side_below(
        &mut self,
        graph: &Multigraph,
        (source, is_sink): (usize, &[bool]),
        need: f64,
        capacity: impl Fn(usize) -> f64,
    ) -> Option<&[usize]> {
        self.carrying.drain(..).for_each(|edge| self.flow[edge] = 0.0);
        let mut sent = 0.0;
        while sent < need {
            let Some(sink) = self.search(graph, source, is_sink, &capacity) else { return Some(&self.visited) };
            let path = std::iter::successors(self.arrival[sink], |&(_, tail)| self.arrival[tail]);
            let start = self.carrying.len();
            let mut amount = need;
            for (arc, _) in path {
                amount = amount.min(capacity(arc) - self.flow_on(arc));
                self.carrying.push(arc);
            }
            for arc in &mut self.carrying[start..] {
                self.flow.resize(self.flow.len().max(*arc / 2 + 1), 0.0);
                self.flow[*arc / 2] += if *arc % 2 == 0 { amount } else { -amount };
                *arc /= 2;
            }
            sent += amount;
        }
        None
    }

    /// The net flow that the last search sent along an arc.
    pub fn flow_on(&self, arc: usize) -> f64 {
        self.flow.get(arc / 2).map_or(0.0, |&flow| if arc.is_multiple_of(2) { flow } else { -flow })
    }

    /// The nearest sink over arcs with room.
    fn search(
        &mut self,
        graph: &Multigraph,
        source: usize,
        is_sink: &[bool],
        capacity: &impl Fn(usize) -> f64,
    ) -> Option<usize> {
        self.visited.drain(..).for_each(|node| self.arrival[node] = None);
        self.arrival.resize(graph.nodes(), None);
        self.visited.push(source);
        let mut next = 0;
        while let Some(&node) = self.visited.get(next) {
            for (arc, head) in graph.leaving(node) {
                if head != source && self.arrival[head].is_none() && capacity(arc) - self.flow_on(arc) > NEGLIGIBLE {
                    self.arrival[head] = Some((arc, node));
                    self.visited.push(head);
                    if is_sink[head] {
                        return Some(head);
                    }
                }
            }
            next += 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_side() {
        let (mut random, mut finder) = (fastrand::Rng::with_seed(1), CutFinder::default());
        for _ in 0..300 {
            let nodes = random.usize(2..8);
            let ends: Vec<_> =
                (0..random.usize(..16)).map(|_| [random.usize(..nodes), random.usize(..nodes)]).collect();
            let capacities: Vec<f64> = (0..2 * ends.len()).map(|_| f64::from(random.u8(..6)) / 4.0).collect();
            let graph = Multigraph::new(nodes, ends.into_iter().enumerate());
            let held = |side: &[usize]| graph.boundary(side).iter().map(|&arc| capacities[arc]).sum::<f64>();
            let members = |set: usize| (0..nodes).filter(|node| set >> node & 1 == 1).collect::<Vec<_>>();
            let least = (1..1 << nodes).step_by(4).map(|set| held(&members(set))).fold(f64::INFINITY, f64::min);
            let sinks = graph.marks(&[1]);
            assert!(finder.side_below(&graph, (0, &sinks), least, |arc| capacities[arc]).is_none());
            let side = finder.side_below(&graph, (0, &sinks), least + 0.1, |arc| capacities[arc]).unwrap();
            assert_eq!(held(side), least);
        }
    }
}
