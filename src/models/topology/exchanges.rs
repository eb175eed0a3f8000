//! The neighbourhood for the discrete searches: exchange chains of a design, then repair and prune it.

use super::draft::Draft;
use super::instance::Instance;
use crate::graph::Multigraph;
use crate::optim::Stop;
use crate::optim::search::{Neighbourhood, Point};

/// How many of a node's cheapest edges into the design a move may buy.
const NEAREST: usize = 3;

/// A decision for each edge of the market. A point's detail is the edges that it buys.
pub struct Exchanges<'a> {
    instance: &'a Instance,
    draft: Draft<'a>,
    /// The cheapest edges come first at each node.
    market: Multigraph,
    /// The market's edges, rising.
    edges: Vec<usize>,
    /// The chance that a random start takes an edge.
    density: f64,
    stop: &'a Stop,
    starts: usize,
}

#[derive(Default)]
pub struct Exchange {
    buy: Vec<usize>,
    /// Each goes with its whole chain, and the repair may not buy it back.
    sell: Vec<usize>,
}

type Design = Point<Vec<usize>>;

impl<'a> Exchanges<'a> {
    /// Searches among `edges` and those of a design that survives.
    pub fn new(instance: &'a Instance, mut edges: Vec<usize>, design: &[usize], stop: &'a Stop) -> Self {
        edges.extend(design.iter().copied().chain((0..instance.edges()).filter(|&edge| instance.exists[edge])));
        edges.sort_unstable();
        edges.dedup();
        let mut by_cost = edges.clone();
        by_cost.sort_by(|&a, &b| instance.costs[a].total_cmp(&instance.costs[b]));
        let density = (0.2 * design.len() as f64 / edges.len() as f64).clamp(1e-4, 0.5);
        let (draft, market) = (Draft::new(instance, stop), instance.subgraph(by_cost));
        Self { instance, draft, market, edges, density, stop, starts: 0 }
    }

    /// `bought` must lie in the market.
    pub fn point(&self, bought: Vec<usize>) -> Design {
        let mut choices = vec![0; self.edges.len()];
        bought.iter().flat_map(|edge| self.edges.binary_search(edge)).for_each(|decision| choices[decision] = 1);
        Point { choices, cost: self.instance.cost_of(&bought), detail: bought }
    }

    /// A node's cheapest edges to the design that the design lacks.
    fn shortcuts(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let is_shortcut =
            |&(edge, other): &(usize, usize)| !self.draft.holds(edge) && self.draft.design.degree(other) > 0;
        self.market.edges_at(node).filter(is_shortcut).take(NEAREST)
    }

    fn bought_at(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.draft.design.edges_at(node).map(|(edge, _)| edge).filter(|&edge| !self.instance.exists[edge])
    }

    /// Replace one chain, or bring in one node.
    fn small_moves(&mut self) -> Vec<Exchange> {
        let costs = &self.instance.costs;
        let dearest = |edges: Vec<usize>| edges.into_iter().max_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let sales = self.draft.chains().into_iter().filter_map(|chain| dearest(chain.bought));
        let outside = (0..self.market.nodes()).filter(|&node| self.draft.design.degree(node) == 0);
        let purchases = outside.map(|node| self.shortcuts(node).map(|(edge, _)| edge).collect::<Vec<_>>());
        let least = if self.instance.threats.are_none() { 3 } else { 2 };
        (sales.map(|edge| Exchange { sell: vec![edge], ..Exchange::default() }))
            .chain(purchases.filter(|buy| buy.len() >= least).map(|buy| Exchange { buy, ..Exchange::default() }))
            .collect()
    }

    /// Replace every chain at one node, or buy one edge.
    fn node_moves(&self) -> Vec<Exchange> {
        let mut moves = Vec::new();
        for node in (0..self.market.nodes()).filter(|&node| self.draft.design.degree(node) > 0) {
            let (sell, is_terminal): (Vec<usize>, _) =
                (self.bought_at(node).collect(), self.instance.is_terminal[node]);
            moves.extend((sell.len() > if is_terminal { 1 } else { 2 }).then(|| Exchange { sell, buy: Vec::new() }));
            if !self.instance.threats.are_none() {
                moves.extend(self.shortcuts(node).map(|(edge, _)| Exchange { buy: vec![edge], sell: Vec::new() }));
            }
        }
        moves
    }

    /// Buy one edge, and sell a chain at each of its ends. On a ring that is the exchange of two edges.
    fn crossing_moves(&self) -> Vec<Exchange> {
        let mut moves = Vec::new();
        for node in 0..self.market.nodes() {
            for (edge, other) in self.shortcuts(node) {
                for (first, second) in self.bought_at(node).flat_map(|at| self.bought_at(other).map(move |to| (at, to)))
                {
                    let costs = &self.instance.costs;
                    if costs[edge] <= costs[first] || self.draft.design.degree(node) > 2 {
                        moves.push(Exchange { buy: vec![edge], sell: vec![first, second] });
                    }
                }
            }
        }
        moves
    }
}

impl Neighbourhood for Exchanges<'_> {
    type Detail = Vec<usize>;
    type Move = Exchange;

    fn odds(&self) -> Vec<Vec<f64>> {
        vec![vec![1.0 - self.density, self.density]; self.edges.len()]
    }

    /// The edges chosen come at a discount, so a design that takes them all comes out much as it went in.
    fn start(&mut self, choices: &[u32]) -> Option<Design> {
        let instance = self.instance;
        let mut prices = instance.costs.clone();
        self.edges.iter().zip(choices).filter(|pair| *pair.1 == 1).for_each(|(&edge, _)| prices[edge] *= 0.1);
        self.starts += 1;
        let start = instance.terminals[self.starts % instance.terminals.len()];
        let bought = self.draft.complete([], (&self.market, start), |edge| prices[edge], self.stop)?;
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
        let (instance, draft) = (self.instance, &mut self.draft);
        draft.reset(from.detail.iter().chain(&step.buy).copied());
        let sold: Vec<usize> = step.sell.iter().flat_map(|&edge| draft.chain(edge).bought).collect();
        sold.into_iter().for_each(|edge| draft.sell(edge));
        let price = |edge| if step.sell.contains(&edge) { f64::INFINITY } else { instance.costs[edge] };
        draft.repair(&self.market, price, self.stop)?;
        draft.prune(&step.buy, self.stop);
        let bought = draft.bought().to_vec();
        (instance.cost_of(&bought) < ceiling && bought != from.detail).then(|| self.point(bought))
    }
}
