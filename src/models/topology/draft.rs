//! A design in the making: repaired by shortest paths until it survives, and then stripped of what it can spare.
//!
//! Without failures, that is the shortest-path heuristic of Takahashi and Matsuyama (1980).

use super::breach::Inspector;
use super::instance::Instance;
use super::threats::{Cause, Shape};
use super::tolerances::LEAST_LENGTH;
use crate::graph::{LinkId, LinkVec, Multigraph, NodeId, NodeVec};
use crate::optim::Stop;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Draft<'a> {
    instance: &'a Instance,
    inspector: Inspector<'a>,
    /// The edges that exist, and those bought.
    pub design: Multigraph,
    is_in: LinkVec<bool>,
    bought: Vec<LinkId>,
    /// No terminal can do with fewer edges.
    least_degree: usize,
    has_existing: bool,
    labels: NodeVec<Label>,
    /// By the bits of the distance, which sort as it does.
    queue: BinaryHeap<Reverse<(u64, NodeId)>>,
}

/// A node's distance from the design, and the edge that reaches it.
#[derive(Clone, Copy)]
struct Label {
    distance: f64,
    edge: LinkId,
}

/// A key path: one through nodes that are no terminals and have no other edges.
pub struct Chain {
    /// Its edges, apart from those that exist.
    pub bought: Vec<LinkId>,
    pub ends: [NodeId; 2],
}

/// The edges that may be bought, which must include the design's, and their prices. An infinite price bans an edge.
pub struct Market<'a, P> {
    pub graph: &'a Multigraph,
    pub price: P,
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        let threats = &instance.threats;
        let by_links = threats.most(Shape::Any).max(threats.most(Shape::Star)).max(threats.links.into()) + 1;
        let by_nodes = if threats.nodes && instance.terminals.len() > 2 { 2 } else { 1 };
        Self {
            instance,
            inspector: Inspector::new(instance, stop),
            design: instance.subgraph(instance.edges().filter(|&edge| instance.exists[edge])),
            is_in: instance.exists.clone(),
            bought: Vec::new(),
            least_degree: by_links.max(by_nodes),
            has_existing: instance.exists.contains(&true),
            labels: NodeVec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub fn holds(&self, edge: LinkId) -> bool {
        self.is_in[edge]
    }

    /// The edges bought, rising.
    pub fn bought(&mut self) -> &[LinkId] {
        self.bought.retain(|&edge| self.is_in[edge]);
        self.bought.sort_unstable();
        self.bought.dedup();
        &self.bought
    }

    /// Starts again from these edges.
    pub fn reset(&mut self, edges: impl IntoIterator<Item = LinkId>) {
        for edge in std::mem::take(&mut self.bought) {
            self.sell(edge);
        }
        for edge in edges {
            self.buy(edge);
        }
    }

    pub fn buy(&mut self, edge: LinkId) {
        if !std::mem::replace(&mut self.is_in[edge], true) {
            self.design.insert(edge, self.instance.ends[edge]);
            self.bought.push(edge);
        }
    }

    pub fn sell(&mut self, edge: LinkId) {
        if !self.instance.exists[edge] && std::mem::replace(&mut self.is_in[edge], false) {
            self.design.remove(edge, self.instance.ends[edge]);
        }
    }

    /// A design from some edges: joined up from the terminal `start`, repaired and pruned.
    pub fn complete(
        &mut self,
        edges: impl IntoIterator<Item = LinkId>,
        start: NodeId,
        market: &Market<'_, impl Fn(LinkId) -> f64>,
        stop: &Stop,
    ) -> Option<Vec<LinkId>> {
        self.reset(edges);
        self.connect(start, self.instance.terminals.len() - 1, &Cause::Nothing, market);
        self.repair(market, stop)?;
        self.prune(&[], stop);
        Some(self.bought().to_vec())
    }

    /// Buys until the design survives. `None` if that fails or is stopped.
    pub fn repair(&mut self, market: &Market<'_, impl Fn(LinkId) -> f64>, stop: &Stop) -> Option<()> {
        while let Some(breach) = self.inspector.breach(&self.design).ok()? {
            let start = breach.side.iter().copied().find(|&node| self.instance.is_terminal[node])?;
            if stop.is_due() || self.connect(start, 1, &breach.cause, market) == 0 {
                return None;
            }
        }
        Some(())
    }

    /// Joins up to `most` further parts to that of `start`, each the nearest, avoiding what the cause takes.
    /// Returns how many it joined.
    fn connect(
        &mut self,
        start: NodeId,
        most: usize,
        cause: &Cause,
        market: &Market<'_, impl Fn(LinkId) -> f64>,
    ) -> usize {
        let instance = self.instance;
        self.labels.clear();
        self.labels.resize(instance.graph.node_count(), Label { distance: f64::INFINITY, edge: LinkId::default() });
        self.labels[start].distance = 0.0;
        self.queue.clear();
        self.queue.push(Reverse((0, start)));
        let mut joined = 0;
        while joined < most
            && let Some(Reverse((bits, node))) = self.queue.pop()
        {
            let here = self.labels[node].distance;
            if bits != here.to_bits() {
                continue;
            }
            if here > 0.0 && instance.is_terminal[node] {
                self.buy_path_to(node);
                joined += 1;
                continue;
            }
            for (edge, other) in market.graph.edges_at(node) {
                let distance = here + if self.is_in[edge] { 0.0 } else { (market.price)(edge).max(LEAST_LENGTH) };
                if distance < self.labels[other].distance && instance.survives(cause, edge) {
                    self.labels[other] = Label { distance, edge };
                    self.queue.push(Reverse((distance.to_bits(), other)));
                }
            }
        }
        joined
    }

    /// The search goes on from the path's nodes, which are now part of the design.
    fn buy_path_to(&mut self, mut node: NodeId) {
        while self.labels[node].distance > 0.0 {
            let edge = self.labels[node].edge;
            self.buy(edge);
            self.labels[node].distance = 0.0;
            self.queue.push(Reverse((0, node)));
            node = self.instance.other_end(edge, node);
        }
    }

    /// The chain that an edge of the design lies on.
    pub fn chain(&self, first: LinkId) -> Chain {
        let mut edges = vec![first];
        let mut ends = self.instance.ends[first];
        for end in &mut ends {
            let mut last = first;
            while !self.instance.is_terminal[*end] && self.design.degree(*end) == 2 {
                let onward = self.design.edges_at(*end).find(|&(edge, _)| edge != last && edge != first);
                let Some((edge, other)) = onward else { break };
                edges.push(edge);
                last = edge;
                *end = other;
            }
        }
        edges.retain(|&edge| !self.instance.exists[edge]);
        Chain { bought: edges, ends }
    }

    /// The chains that hold a bought edge.
    pub fn chains(&mut self) -> Vec<Chain> {
        let bought = self.bought().to_vec();
        let mut is_seen = vec![false; bought.len()];
        let mut chains = Vec::new();
        for (place, &edge) in bought.iter().enumerate() {
            if !is_seen[place] {
                let chain = self.chain(edge);
                for place in chain.bought.iter().flat_map(|edge| bought.binary_search(edge)) {
                    is_seen[place] = true;
                }
                chains.push(chain);
            }
        }
        chains
    }

    /// Sells the dead end that stops at this node, if one does.
    fn trim(&mut self, mut node: NodeId) {
        while !self.instance.is_terminal[node] && self.design.degree(node) == 1 {
            let only = self.design.edges_at(node).find(|&(edge, _)| !self.instance.exists[edge]);
            let Some((edge, other)) = only else { break };
            self.sell(edge);
            node = other;
        }
    }

    /// Sells each chain that a surviving design can spare, the dearest first and those with a `kept` edge last.
    pub fn prune(&mut self, kept: &[LinkId], stop: &Stop) {
        let instance = self.instance;
        let reached = self.design.reach(instance.terminals[0], |_| true);
        let is_reached = self.design.marks(&reached);
        let mut strays = self.bought().to_vec();
        strays.retain(|&edge| !is_reached[instance.ends[edge][0]]);
        for edge in strays {
            self.sell(edge);
        }
        // Trimming leaves this count as it is, and each other sale lowers it by one.
        let mut cycles = reached.iter().map(|&node| self.design.degree(node)).sum::<usize>() / 2 + 1 - reached.len();
        for node in reached {
            self.trim(node);
        }
        if cycles == 0 && !self.has_existing {
            return;
        }
        let worth = |chain: Chain| {
            let is_kept = chain.bought.iter().any(|edge| kept.contains(edge));
            (if is_kept { -1.0 } else { instance.cost_of(&chain.bought) }, chain.bought[0])
        };
        let mut order: Vec<(f64, LinkId)> = self.chains().into_iter().map(worth).collect();
        order.sort_by(|(one, _), (other, _)| other.total_cmp(one));
        for (_, edge) in order {
            if self.is_in[edge] && (cycles > 0 || self.has_existing) && self.try_selling(edge, stop) {
                cycles = cycles.saturating_sub(1);
            }
        }
    }

    fn try_selling(&mut self, edge: LinkId, stop: &Stop) -> bool {
        let chain = self.chain(edge);
        let is_lean = |end: NodeId| self.instance.is_terminal[end] && self.design.degree(end) <= self.least_degree;
        if chain.ends.into_iter().any(is_lean) || stop.is_due() {
            return false;
        }
        for &edge in &chain.bought {
            self.sell(edge);
        }
        if !matches!(self.inspector.breach(&self.design), Ok(None)) {
            for edge in chain.bought {
                self.buy(edge);
            }
            return false;
        }
        for end in chain.ends {
            self.trim(end);
        }
        true
    }
}
