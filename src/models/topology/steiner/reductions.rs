//! Shrinks a Steiner tree problem by rules that keep at least one cheapest tree.

use crate::graph::Multigraph;
use crate::models::topology::instance::Instance;
use crate::optim::Stop;
use petgraph::unionfind::UnionFind;

/// The instance without the `doomed` edges and all that the rules can take. Its terminals may then be apart.
pub fn reduced(instance: &Instance, doomed: &[usize], stop: &Stop) -> Instance {
    let mut work = Work { terminals: instance.terminals.len(), instance: instance.clone(), waiting: Vec::new() };
    work.delete(doomed);
    work.waiting.extend(0..instance.nodes());
    while !work.waiting.is_empty() && work.terminals > 1 && !stop.is_due() {
        while let Some(node) = work.waiting.pop().filter(|_| work.terminals > 1 && !stop.is_due()) {
            work.simplify(node);
        }
        work.delete(&work.detours());
    }
    work.packed()
}

struct Work {
    /// Its graph and `is_terminal` are kept up to date, but not its list of terminals.
    instance: Instance,
    terminals: usize,
    /// Nodes whose edges have changed.
    waiting: Vec<usize>,
}

impl Work {
    fn delete(&mut self, edges: &[usize]) {
        for &edge in edges {
            self.instance.graph.remove(edge, self.instance.ends[edge]);
            self.waiting.extend(self.instance.ends[edge]);
        }
        if edges.len() > 2 {
            self.waiting.sort_unstable();
            self.waiting.dedup();
        }
    }

    /// Moves one end of an edge to another node.
    fn reattach(&mut self, edge: usize, from: usize, to: usize) {
        self.instance.graph.remove(edge, self.instance.ends[edge]);
        self.instance.ends[edge] = self.instance.ends[edge].map(|end| if end == from { to } else { end });
        self.instance.graph.insert(edge, self.instance.ends[edge]);
    }

    /// Puts an edge into every tree, and makes one node of its ends.
    fn contract(&mut self, edge: usize) {
        let mut ends = self.instance.ends[edge];
        ends.sort_by_key(|&end| self.instance.graph.degree(end));
        let [gone, kept] = ends;
        self.instance.settled_links.append(&mut self.instance.links[edge]);
        self.instance.settled_cost += self.instance.costs[edge];
        for (edge, _) in self.instance.graph.edges_at(gone).collect::<Vec<_>>() {
            self.reattach(edge, gone, kept);
        }
        self.terminals -= usize::from(self.instance.is_terminal[gone] && self.instance.is_terminal[kept]);
        self.instance.is_terminal[kept] |= std::mem::take(&mut self.instance.is_terminal[gone]);
        self.waiting.push(kept);
    }

    /// A node's edges with their other ends, the cheapest first, after deleting the dearer of any parallel ones.
    fn distinct_edges(&mut self, node: usize) -> Vec<(usize, usize)> {
        let mut edges: Vec<(usize, usize)> = self.instance.graph.edges_at(node).collect();
        edges.sort_by(|a, b| self.instance.costs[a.0].total_cmp(&self.instance.costs[b.0]));
        let mut seen = rustc_hash::FxHashSet::default();
        let parallel: Vec<usize> = edges.extract_if(.., |edge| !seen.insert(edge.1)).map(|edge| edge.0).collect();
        self.delete(&parallel);
        edges
    }

    fn simplify(&mut self, node: usize) {
        let edges = self.distinct_edges(node);
        let Instance { costs, is_terminal, graph, .. } = &self.instance;
        match (is_terminal[node], &edges[..]) {
            (false, &[(only, _)]) => self.delete(&[only]),
            (_, &[(free, _), ..]) if costs[free] == 0.0 => self.contract(free),
            (true, &[(only, _)]) => self.contract(only),
            (false, &[(first, _), (second, beyond)]) => {
                self.delete(&[second]);
                self.reattach(first, node, beyond);
                self.instance.costs[first] += self.instance.costs[second];
                let links = std::mem::take(&mut self.instance.links[second]);
                self.instance.links[first].extend(links);
            }
            (true, &[(first, near), (second, _), ..]) => {
                // Any other edge at this terminal could give way to the path through `near` to another terminal.
                let leads_on = |(edge, far): (usize, usize)| {
                    far != node && is_terminal[far] && costs[first] + costs[edge] <= costs[second]
                };
                if is_terminal[near] || graph.edges_at(near).any(leads_on) {
                    self.contract(first);
                }
            }
            _ => {}
        }
    }

    fn terminals(&self) -> Vec<usize> {
        (0..self.instance.nodes()).filter(|&node| self.instance.is_terminal[node]).collect()
    }

    /// The edges that cost more than each stretch of some walk between their ends that pauses at terminals.
    fn detours(&self) -> Vec<usize> {
        let Instance { graph, costs, ends, .. } = &self.instance;
        let nearest = graph.nearest(&self.terminals(), |arc, _| costs[arc / 2]);
        let stretch = |edge: usize| costs[edge] + nearest[ends[edge][0]].0 + nearest[ends[edge][1]].0;
        let mut by_cost: Vec<usize> = graph.edges().map(|(edge, _)| edge).collect();
        let mut stretches: Vec<(f64, usize)> = by_cost.iter().map(|&edge| (stretch(edge), edge)).collect();
        by_cost.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut joined, mut stretches) = (UnionFind::new(graph.nodes()), stretches.into_iter().peekable());
        by_cost.retain(|&edge| {
            while let Some((_, shorter)) = stretches.next_if(|stretch| stretch.0 < costs[edge]) {
                joined.union(nearest[ends[shorter][0]].1, nearest[ends[shorter][1]].1);
            }
            let [from, to] = ends[edge].map(|end| nearest[end]);
            from.0.is_infinite() || from.0.max(to.0) < costs[edge] && joined.equiv(from.1, to.1)
        });
        by_cost
    }

    /// Numbers what is left from zero.
    fn packed(mut self) -> Instance {
        if self.terminals == 1 {
            self.instance.graph = Multigraph::new(self.instance.nodes(), []);
        }
        let mut old = self.instance;
        let nodes: Vec<usize> =
            (0..old.nodes()).filter(|&node| old.is_terminal[node] || old.graph.degree(node) > 0).collect();
        let edges: Vec<usize> = old.graph.edges().map(|(edge, _)| edge).collect();
        let place = |node: usize| nodes.partition_point(|&other| other < node);
        let ends: Vec<[usize; 2]> = edges.iter().map(|&edge| old.ends[edge].map(place)).collect();
        Instance {
            graph: Multigraph::new(nodes.len(), ends.iter().copied().enumerate()),
            ends,
            costs: edges.iter().map(|&edge| old.costs[edge]).collect(),
            exists: vec![false; edges.len()],
            terminals: (0..nodes.len()).filter(|&node| old.is_terminal[nodes[node]]).collect(),
            is_terminal: nodes.iter().map(|&node| old.is_terminal[node]).collect(),
            links: edges.iter().map(|&edge| std::mem::take(&mut old.links[edge])).collect(),
            threats: Default::default(),
            settled_links: old.settled_links,
            settled_cost: old.settled_cost,
        }
    }
}
