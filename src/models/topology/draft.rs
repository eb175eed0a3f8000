//! A design in the making: repaired by shortest paths until it survives, and then stripped of what it can spare.

use super::breach::Inspector;
use super::instance::Instance;
use super::threats::{Cause, Shape};
use crate::graph::Multigraph;
use crate::optim::Stop;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Draft<'a> {
    instance: &'a Instance,
    inspector: Inspector<'a>,
    /// The edges that exist, and those bought.
    pub design: Multigraph,
    is_in: Vec<bool>,
    bought: Vec<usize>,
    /// No terminal can do with fewer edges.
    least_degree: usize,
    has_existing: bool,
    /// For each node, its distance from the design and the edge that reaches it.
    labels: Vec<(f64, usize)>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

/// A path through nodes that are no terminals and have no other edges.
pub struct Chain {
    /// Its edges, apart from those that exist.
    pub bought: Vec<usize>,
    pub ends: [usize; 2],
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        let threats = &instance.threats;
        let by_links = threats.most(Shape::Any).max(threats.most(Shape::Star)).max(threats.links.into()) + 1;
        Self {
            instance,
            inspector: Inspector::new(instance, stop),
            design: instance.subgraph((0..instance.edges()).filter(|&edge| instance.exists[edge])),
            is_in: instance.exists.clone(),
            bought: Vec::new(),
            least_degree: by_links.max(if threats.nodes && instance.terminals.len() > 2 { 2 } else { 1 }),
            has_existing: instance.exists.contains(&true),
            labels: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub fn holds(&self, edge: usize) -> bool {
        self.is_in[edge]
    }

    /// The edges bought, rising.
    pub fn bought(&mut self) -> &[usize] {
        self.bought.retain(|&edge| self.is_in[edge]);
        self.bought.sort_unstable();
        self.bought.dedup();
        &self.bought
    }

    /// Starts again from these edges.
    pub fn reset(&mut self, edges: impl IntoIterator<Item = usize>) {
        std::mem::take(&mut self.bought).into_iter().for_each(|edge| self.sell(edge));
        edges.into_iter().for_each(|edge| self.buy(edge));
    }

    pub fn buy(&mut self, edge: usize) {
        if !std::mem::replace(&mut self.is_in[edge], true) {
            self.design.insert(edge, self.instance.ends[edge]);
            self.bought.push(edge);
        }
    }

    pub fn sell(&mut self, edge: usize) {
        if !self.instance.exists[edge] && std::mem::replace(&mut self.is_in[edge], false) {
            self.design.remove(edge, self.instance.ends[edge]);
        }
    }

    /// Buys from `market` until the design survives. An infinite price bans an edge. `None` if that fails or is stopped.
    pub fn repair(&mut self, market: &Multigraph, price: impl Fn(usize) -> f64, stop: &Stop) -> Option<()> {
        while let Some(breach) = self.inspector.breach(&self.design).ok()? {
            let start = breach.side.iter().copied().find(|&node| self.instance.is_terminal[node])?;
            if stop.is_due() || self.connect(market, (start, 1), &breach.cause, &price) == 0 {
                return None;
            }
        }
        Some(())
    }

    /// Joins up to `most` further parts to that of `start`, each the nearest, avoiding what the cause takes.
    /// The market must hold the design. Returns how many it joined.
    pub fn connect(
        &mut self,
        market: &Multigraph,
        (start, most): (usize, usize),
        cause: &Cause,
        price: &impl Fn(usize) -> f64,
    ) -> usize {
        let instance = self.instance;
        self.labels.clear();
        self.labels.resize(instance.nodes(), (f64::INFINITY, 0));
        self.labels[start].0 = 0.0;
        self.queue.clear();
        self.queue.push(Reverse((0, start)));
        let mut joined = 0;
        while joined < most
            && let Some(Reverse((bits, mut node))) = self.queue.pop()
        {
            let here = self.labels[node].0;
            if bits != here.to_bits() {
                continue;
            }
            if here > 0.0 && instance.is_terminal[node] {
                while self.labels[node].0 > 0.0 {
                    let edge = self.labels[node].1;
                    self.buy(edge);
                    self.labels[node].0 = 0.0;
                    self.queue.push(Reverse((0, node)));
                    node = instance.ends[edge][usize::from(instance.ends[edge][0] == node)];
                }
                joined += 1;
                continue;
            }
            for (edge, other) in market.edges_at(node) {
                // Even a free edge counts for something, so that only the start's own part is at no distance.
                let there = here + if self.is_in[edge] { 0.0 } else { price(edge).max(1e-300) };
                if there < self.labels[other].0 && instance.survives(cause, edge) {
                    self.labels[other] = (there, edge);
                    self.queue.push(Reverse((there.to_bits(), other)));
                }
            }
        }
        joined
    }

    /// The chain that an edge of the design lies on.
    pub fn chain(&self, first: usize) -> Chain {
        let (mut edges, mut ends) = (vec![first], self.instance.ends[first]);
        for end in &mut ends {
            let mut last = first;
            while !self.instance.is_terminal[*end] && self.design.degree(*end) == 2 {
                let onward = self.design.edges_at(*end).find(|&(edge, _)| edge != last && edge != first);
                let Some((edge, other)) = onward else { break };
                edges.push(edge);
                (last, *end) = (edge, other);
            }
        }
        edges.retain(|&edge| !self.instance.exists[edge]);
        Chain { bought: edges, ends }
    }

    /// The chains that hold a bought edge.
    pub fn chains(&mut self) -> Vec<Chain> {
        let bought = self.bought().to_vec();
        let (mut is_seen, mut chains) = (vec![false; bought.len()], Vec::new());
        for (place, &edge) in bought.iter().enumerate() {
            if !is_seen[place] {
                let chain = self.chain(edge);
                chain.bought.iter().flat_map(|edge| bought.binary_search(edge)).for_each(|at| is_seen[at] = true);
                chains.push(chain);
            }
        }
        chains
    }

    /// Sells the dead end that stops at this node, if one does.
    pub fn trim(&mut self, mut node: usize) {
        while !self.instance.is_terminal[node] && self.design.degree(node) == 1 {
            let Some((edge, other)) = self.design.edges_at(node).find(|edge| !self.instance.exists[edge.0]) else {
                break;
            };
            self.sell(edge);
            node = other;
        }
    }

    /// Sells each chain that a surviving design can spare, the dearest first and those with a `kept` edge last.
    pub fn prune(&mut self, kept: &[usize], stop: &Stop) {
        let instance = self.instance;
        let reached = self.design.reach(instance.terminals[0], |_| true);
        let is_reached = self.design.marks(&reached);
        let mut bought = self.bought().to_vec();
        bought.retain(|&edge| !is_reached[instance.ends[edge][0]]);
        bought.into_iter().for_each(|edge| self.sell(edge));
        // Trimming leaves this count as it is, and each other sale lowers it by one.
        let mut cycles = reached.iter().map(|&node| self.design.degree(node)).sum::<usize>() / 2 + 1 - reached.len();
        reached.into_iter().for_each(|node| self.trim(node));
        if cycles == 0 && !self.has_existing {
            return;
        }
        let worth = |chain: Chain| {
            let is_kept = chain.bought.iter().any(|edge| kept.contains(edge));
            (if is_kept { -1.0 } else { instance.cost_of(&chain.bought) }, chain.bought[0])
        };
        let mut order: Vec<(f64, usize)> = self.chains().into_iter().map(worth).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, edge) in order {
            if self.is_in[edge] && (cycles > 0 || self.has_existing) && self.try_selling(edge, stop) {
                cycles = cycles.saturating_sub(1);
            }
        }
    }

    fn try_selling(&mut self, edge: usize, stop: &Stop) -> bool {
        let chain = self.chain(edge);
        let is_lean = |end: usize| self.instance.is_terminal[end] && self.design.degree(end) <= self.least_degree;
        if chain.ends.into_iter().any(is_lean) || stop.is_due() {
            return false;
        }
        chain.bought.iter().for_each(|&edge| self.sell(edge));
        let survives = matches!(self.inspector.breach(&self.design), Ok(None));
        if survives {
            chain.ends.into_iter().for_each(|end| self.trim(end));
        } else {
            chain.bought.iter().for_each(|&edge| self.buy(edge));
        }
        survives
    }

    /// A whole design from some edges: joined up from the terminal `start`, repaired and pruned.
    pub fn complete(
        &mut self,
        edges: impl IntoIterator<Item = usize>,
        (market, start): (&Multigraph, usize),
        price: impl Fn(usize) -> f64,
        stop: &Stop,
    ) -> Option<Vec<usize>> {
        self.reset(edges);
        self.connect(market, (start, self.instance.terminals.len() - 1), &Cause::Nothing, &price);
        self.repair(market, price, stop)?;
        self.prune(&[], stop);
        Some(self.bought().to_vec())
    }
}
