//! The neighbourhood for the discrete searches: exchange key paths of a design, then repair and prune it.

use super::draft::{Draft, Market};
use super::instance::Instance;
use crate::graph::{LinkId, Multigraph, NodeId};
use crate::optim::Stop;
use crate::optim::search::{Neighbourhood, Point};

/// How many of a node's cheapest edges into the design a move may buy.
const NEAREST: usize = 3;
/// A random start chooses about this share of as many edges as a design has, with a chance for each within limits.
const START_SHARE: f64 = 0.2;
const LEAST_CHANCE: f64 = 1e-4;
const HIGHEST_CHANCE: f64 = 0.5;
/// The edges chosen cost this share of their price, so a design that takes them all comes out much as it went in.
const DISCOUNT: f64 = 0.1;

/// A decision for each edge of the market. A point's detail is the edges that it buys.
pub struct Exchanges<'a> {
    instance: &'a Instance,
    draft: Draft<'a>,
    /// The cheapest edges come first at each node.
    market: Multigraph,
    /// The market's edges, rising.
    edges: Vec<LinkId>,
    /// The chance that a random start takes an edge.
    chance: f64,
    stop: &'a Stop,
    starts: usize,
}

pub struct Exchange {
    buy: Vec<LinkId>,
    /// Each goes with its whole chain, and the repair may not buy it back.
    sell: Vec<LinkId>,
}

type Design = Point<Vec<LinkId>>;

impl Exchange {
    fn buying(buy: Vec<LinkId>) -> Self {
        Self { buy, sell: Vec::new() }
    }

    fn selling(sell: Vec<LinkId>) -> Self {
        Self { buy: Vec::new(), sell }
    }
}

impl<'a> Exchanges<'a> {
    /// Searches among `edges` and those of a design that survives.
    pub fn new(instance: &'a Instance, mut edges: Vec<LinkId>, design: &[LinkId], stop: &'a Stop) -> Self {
        edges.extend(design.iter().copied().chain(instance.edges().filter(|&edge| instance.exists[edge])));
        edges.sort_unstable();
        edges.dedup();
        let mut by_cost = edges.clone();
        instance.sort_by_cost(&mut by_cost);
        let chance = (START_SHARE * design.len() as f64 / edges.len() as f64).clamp(LEAST_CHANCE, HIGHEST_CHANCE);
        let market = instance.subgraph(by_cost);
        Self { instance, draft: Draft::new(instance, stop), market, edges, chance, stop, starts: 0 }
    }

    /// `bought` must lie in the market.
    pub fn point(&self, bought: Vec<LinkId>) -> Design {
        let mut choices = vec![0; self.edges.len()];
        for decision in bought.iter().flat_map(|edge| self.edges.binary_search(edge)) {
            choices[decision] = 1;
        }
        Point { choices, cost: self.instance.cost_of(&bought), detail: bought }
    }

    /// A node's cheapest edges to the design that the design lacks.
    fn shortcuts(&self, node: NodeId) -> impl Iterator<Item = (LinkId, NodeId)> + '_ {
        let is_shortcut = |&(edge, other): &_| !self.draft.holds(edge) && self.draft.design.degree(other) > 0;
        self.market.edges_at(node).filter(is_shortcut).take(NEAREST)
    }

    fn bought_at(&self, node: NodeId) -> impl Iterator<Item = LinkId> + '_ {
        self.draft.design.edges_at(node).map(|(edge, _)| edge).filter(|&edge| !self.instance.exists[edge])
    }

    /// Replace one chain, or bring in one node.
    fn small_moves(&mut self) -> Vec<Exchange> {
        let costs = &self.instance.costs;
        let mut moves = Vec::new();
        for chain in self.draft.chains() {
            let dearest = chain.bought.into_iter().max_by(|&one, &other| costs[one].total_cmp(&costs[other]));
            moves.extend(dearest.map(|edge| Exchange::selling(vec![edge])));
        }
        let fewest_edges = if self.instance.threats.are_none() { 3 } else { 2 };
        for node in self.market.nodes().filter(|&node| self.draft.design.degree(node) == 0) {
            let edges: Vec<LinkId> = self.shortcuts(node).map(|(edge, _)| edge).collect();
            if edges.len() >= fewest_edges {
                moves.push(Exchange::buying(edges));
            }
        }
        moves
    }

    /// Replace every chain at one node, or buy one edge.
    fn node_moves(&self) -> Vec<Exchange> {
        let mut moves = Vec::new();
        for node in self.market.nodes().filter(|&node| self.draft.design.degree(node) > 0) {
            let edges: Vec<LinkId> = self.bought_at(node).collect();
            let on_one_chain = if self.instance.is_terminal[node] { 1 } else { 2 };
            if edges.len() > on_one_chain {
                moves.push(Exchange::selling(edges));
            }
            if !self.instance.threats.are_none() {
                moves.extend(self.shortcuts(node).map(|(edge, _)| Exchange::buying(vec![edge])));
            }
        }
        moves
    }

    /// Buy one edge, and sell a chain at each of its ends. On a ring that is a 2-opt move.
    fn crossing_moves(&self) -> Vec<Exchange> {
        let costs = &self.instance.costs;
        let mut moves = Vec::new();
        for node in self.market.nodes() {
            let is_junction = self.draft.design.degree(node) > 2;
            for (edge, other) in self.shortcuts(node) {
                for first in self.bought_at(node).filter(|&first| is_junction || costs[edge] <= costs[first]) {
                    let exchange = |second| Exchange { buy: vec![edge], sell: vec![first, second] };
                    moves.extend(self.bought_at(other).map(exchange));
                }
            }
        }
        moves
    }
}

impl Neighbourhood for Exchanges<'_> {
    type Detail = Vec<LinkId>;
    type Move = Exchange;

    fn odds(&self) -> Vec<Vec<f64>> {
        vec![vec![1.0 - self.chance, self.chance]; self.edges.len()]
    }

    fn start(&mut self, choices: &[u32]) -> Option<Design> {
        let instance = self.instance;
        let mut prices = instance.costs.clone();
        for (&edge, _) in self.edges.iter().zip(choices).filter(|&(_, &choice)| choice == 1) {
            prices[edge] *= DISCOUNT;
        }
        self.starts += 1;
        let start = instance.terminals[self.starts % instance.terminals.len()];
        let market = Market { graph: &self.market, price: |edge: LinkId| prices[edge] };
        let bought = self.draft.complete([], start, &market, self.stop)?;
        Some(self.point(bought))
    }

    fn moves(&mut self, from: &Design, radius: usize) -> Option<Vec<Exchange>> {
        self.draft.reset(from.detail.iter().copied());
        match radius {
            1 => Some(self.small_moves()),
            2 => Some(self.node_moves()),
            3 if !self.instance.threats.are_none() => Some(self.crossing_moves()),
            _ => None,
        }
    }

    fn step(&mut self, from: &Design, step: &Exchange, ceiling: f64) -> Option<Design> {
        let instance = self.instance;
        let draft = &mut self.draft;
        draft.reset(from.detail.iter().chain(&step.buy).copied());
        let sold: Vec<LinkId> = step.sell.iter().flat_map(|&edge| draft.chain(edge).bought).collect();
        for edge in sold {
            draft.sell(edge);
        }
        let price = |edge| if step.sell.contains(&edge) { f64::INFINITY } else { instance.costs[edge] };
        draft.repair(&Market { graph: &self.market, price }, self.stop)?;
        draft.prune(&step.buy, self.stop);
        let bought = draft.bought().to_vec();
        (instance.cost_of(&bought) < ceiling && bought != from.detail).then(|| self.point(bought))
    }
}
