//! Shrinks a Steiner tree problem by rules that keep at least one cheapest tree: the degree tests, and the nearest
//! vertex and special distance tests of Duin and Volgenant (1989).

use crate::graph::{LinkId, LinkVec, Multigraph, NodeId};
use crate::models::topology::instance::Instance;
use crate::models::topology::threats::Threats;
use crate::optim::Stop;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// The instance without the `doomed` edges and all that the rules can take. Its terminals may then be apart.
pub fn reduced(instance: &Instance, doomed: &[LinkId], stop: &Stop) -> Instance {
    let mut reducer = Reducer { terminals: instance.terminals.len(), instance: instance.clone(), waiting: Vec::new() };
    reducer.delete(doomed);
    reducer.waiting.extend(instance.graph.nodes());
    let goes_on = |reducer: &Reducer| reducer.terminals > 1 && !stop.is_due();
    while !reducer.waiting.is_empty() && goes_on(&reducer) {
        while let Some(node) = reducer.waiting.pop().filter(|_| goes_on(&reducer)) {
            reducer.simplify(node);
        }
        reducer.delete(&reducer.beyond_special_distance());
    }
    reducer.packed()
}

struct Reducer {
    /// Its graph and `is_terminal` are kept up to date, but not its list of terminals.
    instance: Instance,
    terminals: usize,
    /// Nodes whose edges have changed.
    waiting: Vec<NodeId>,
}

impl Reducer {
    fn delete(&mut self, edges: &[LinkId]) {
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
    fn reattach(&mut self, edge: LinkId, from: NodeId, to: NodeId) {
        let Instance { graph, ends, .. } = &mut self.instance;
        graph.remove(edge, ends[edge]);
        ends[edge] = ends[edge].map(|end| if end == from { to } else { end });
        graph.insert(edge, ends[edge]);
    }

    /// Puts an edge into every tree, and makes one node of its ends.
    fn contract(&mut self, edge: LinkId) {
        let mut ends = self.instance.ends[edge];
        ends.sort_by_key(|&end| self.instance.graph.degree(end));
        let [gone, kept] = ends;
        self.instance.settled_links.append(&mut self.instance.links[edge]);
        self.instance.settled_cost += self.instance.costs[edge];
        for (edge, _) in self.instance.graph.edges_at(gone).collect::<Vec<_>>() {
            self.reattach(edge, gone, kept);
        }
        let is_terminal = &mut self.instance.is_terminal;
        self.terminals -= usize::from(is_terminal[gone] && is_terminal[kept]);
        is_terminal[kept] |= std::mem::take(&mut is_terminal[gone]);
        self.waiting.push(kept);
    }

    /// Makes one edge of the two at a node, of which the second leads to `beyond`.
    fn bypass(&mut self, node: NodeId, [first, second]: [LinkId; 2], beyond: NodeId) {
        self.delete(&[second]);
        self.reattach(first, node, beyond);
        self.instance.costs[first] += self.instance.costs[second];
        let links = std::mem::take(&mut self.instance.links[second]);
        self.instance.links[first].extend(links);
    }

    /// A node's edges with their other ends, the cheapest first, after deleting the dearer of any parallel ones.
    fn distinct_edges(&mut self, node: NodeId) -> Vec<(LinkId, NodeId)> {
        let costs = &self.instance.costs;
        let mut edges: Vec<_> = self.instance.graph.edges_at(node).collect();
        edges.sort_by(|&(one, _), &(other, _)| costs[one].total_cmp(&costs[other]));
        let mut seen = FxHashSet::default();
        let parallel: Vec<LinkId> = edges.extract_if(.., |(_, far)| !seen.insert(*far)).map(|(edge, _)| edge).collect();
        self.delete(&parallel);
        edges
    }

    fn simplify(&mut self, node: NodeId) {
        let edges = self.distinct_edges(node);
        let Instance { costs, is_terminal, graph, .. } = &self.instance;
        match (is_terminal[node], &edges[..]) {
            (false, &[(only, _)]) => self.delete(&[only]),
            (_, &[(free, _), ..]) if costs[free] == 0.0 => self.contract(free),
            (true, &[(only, _)]) => self.contract(only),
            (false, &[(first, _), (second, beyond)]) => self.bypass(node, [first, second], beyond),
            (true, &[(first, near), (second, _), ..]) => {
                // Any other edge at this terminal could give way to the path through `near` to another terminal.
                let leads_on = |(edge, far): (LinkId, NodeId)| {
                    far != node && is_terminal[far] && costs[first] + costs[edge] <= costs[second]
                };
                if is_terminal[near] || graph.edges_at(near).any(leads_on) {
                    self.contract(first);
                }
            }
            _ => {}
        }
    }

    /// The edges that cost more than each stretch of some walk between their ends that pauses at terminals.
    fn beyond_special_distance(&self) -> Vec<LinkId> {
        let Instance { graph, costs, ends, is_terminal, .. } = &self.instance;
        let terminals: Vec<NodeId> = graph.nodes().filter(|&node| is_terminal[node]).collect();
        let nearest = graph.nearest(&terminals, |arc, _| costs[arc.link()]);
        let nearest_to = |edge: LinkId| ends[edge].map(|end| nearest[end]);
        let mut edges: Vec<LinkId> = graph.edges().map(|(edge, _)| edge).collect();
        // Each edge lies on a stretch between the terminals that are nearest to its ends.
        let stretch = |&edge: &LinkId| {
            let [from, to] = nearest_to(edge);
            (costs[edge] + from.distance + to.distance, edge)
        };
        let mut stretches: Vec<(f64, LinkId)> = edges.iter().map(stretch).collect();
        stretches.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        let mut stretches = stretches.into_iter().peekable();
        let mut joined = UnionFind::new(graph.node_count());
        self.instance.sort_by_cost(&mut edges);
        edges.retain(|&edge| {
            while let Some((_, shorter)) = stretches.next_if(|&(length, _)| length < costs[edge]) {
                let [from, to] = nearest_to(shorter);
                joined.union(from.source.index(), to.source.index());
            }
            let [from, to] = nearest_to(edge);
            from.distance.is_infinite()
                || from.distance.max(to.distance) < costs[edge] && joined.equiv(from.source.index(), to.source.index())
        });
        edges
    }

    /// Numbers what is left from zero.
    fn packed(self) -> Instance {
        let mut old = self.instance;
        if self.terminals == 1 {
            old.graph = Multigraph::new(old.graph.node_count(), []);
        }
        let is_left = |&node: &NodeId| old.is_terminal[node] || old.graph.degree(node) > 0;
        let nodes: Vec<NodeId> = old.graph.nodes().filter(is_left).collect();
        let edges: Vec<LinkId> = old.graph.edges().map(|(edge, _)| edge).collect();
        let renumbered = |node: NodeId| NodeId::new(nodes.partition_point(|&other| other < node));
        let ends: LinkVec<_> = edges.iter().map(|&edge| old.ends[edge].map(renumbered)).collect();
        Instance {
            graph: Multigraph::new(nodes.len(), ends.iter_enumerated().map(|(edge, &ends)| (edge, ends))),
            ends,
            costs: edges.iter().map(|&edge| old.costs[edge]).collect(),
            exists: edges.iter().map(|_| false).collect(),
            terminals: nodes.iter().copied().filter(|&node| old.is_terminal[node]).map(renumbered).collect(),
            is_terminal: nodes.iter().map(|&node| old.is_terminal[node]).collect(),
            links: edges.iter().map(|&edge| std::mem::take(&mut old.links[edge])).collect(),
            threats: Threats::default(),
            settled_links: old.settled_links,
            settled_cost: old.settled_cost,
        }
    }
}
