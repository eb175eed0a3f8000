//! The network of lanes: a link for each size, and for each product a node that feeds its sources.

use crate::graph::{LinkId, LinkVec, NodeId};
use crate::models::network::{Asset, Commodity, CommodityVec, Network, NetworkBuilder};
use crate::plan::solution::modernise::{Limit, Traffic};
use crate::scenario::{Name, Routes, Scenario, TableId};
use indexmap::IndexMap;
use std::ops::Range;

/// A link in one size, or a source's supply of a product.
#[derive(Clone, Copy)]
pub struct Lane {
    pub of: Limit,
    /// Its place among its link's options or pipes.
    pub option: u32,
    /// Its row in the catalogue, if it is from there.
    pub item: Option<u32>,
    pub candidate: Option<usize>,
    /// That of its candidate when this lane is built.
    pub level: u32,
    pub capacity: f64,
    pub build_cost: f64,
    pub flow_cost: f64,
}

impl Lane {
    fn in_service(of: Limit, capacity: f64, flow_cost: f64) -> Self {
        Self { of, option: 0, item: None, candidate: None, level: 1, capacity, build_cost: 0.0, flow_cost }
    }

    pub fn is_built(&self, levels: &[u32]) -> bool {
        self.candidate.is_none_or(|candidate| levels[candidate] == self.level)
    }
}

pub struct Candidate {
    /// Among the scenario's links.
    pub row: usize,
    /// By rising capacity.
    lanes: Range<usize>,
}

impl Candidate {
    pub fn lanes(&self) -> impl DoubleEndedIterator<Item = LinkId> + ExactSizeIterator + Clone + use<> {
        self.lanes.clone().map(LinkId::new)
    }

    pub fn largest(&self) -> u32 {
        self.lanes.len() as u32
    }

    /// The lane of a level up to the largest.
    pub fn lane_at(&self, level: u32) -> Option<LinkId> {
        level.checked_sub(1).map(|size| LinkId::new(self.lanes.start + size as usize))
    }
}

pub struct Layout<'a> {
    pub network: Network<'a>,
    pub(super) parts: Parts,
}

/// What the model knows of the network's links and commodities.
#[derive(Default)]
pub(super) struct Parts {
    pub lanes: LinkVec<Lane>,
    pub candidates: Vec<Candidate>,
    pub traffic: CommodityVec<Traffic>,
}

/// The sum of one product's rows at one node.
struct Balance {
    first_row: u32,
    amount: f64,
}

impl<'a> Layout<'a> {
    /// This model takes no notice of listed paths.
    pub fn new(scenario: &'a Scenario) -> Self {
        let mut builder = NetworkBuilder::new(scenario);
        let mut parts = Parts::default();
        parts.add_links(scenario, &mut builder);
        builder.add_demands(Routes::Any);
        parts.traffic.extend((0..scenario.demands.len() as u32).map(Traffic::Demand));
        parts.add_products(scenario, &mut builder);
        Self { network: builder.build(), parts }
    }
}

impl Parts {
    fn add_links(&mut self, scenario: &Scenario, builder: &mut NetworkBuilder<'_>) {
        let rows = scenario.index(TableId::Links);
        let mut options = vec![Vec::new(); scenario.links.len()];
        for option in &scenario.options {
            options[rows[&option.link]].push(option);
        }
        for (row, ((link, options), pipes)) in scenario.links.iter().zip(options).zip(scenario.pipes()).enumerate() {
            let has_sizes = !options.is_empty() || !pipes.is_empty();
            let is_candidate = link.build_cost.is_some() || has_sizes;
            let own = Lane {
                candidate: is_candidate.then_some(self.candidates.len()),
                build_cost: link.build_cost.unwrap_or(0.0),
                ..Lane::in_service(Limit::Link(row as u32), link.capacity, link.flow_cost)
            };
            let mut sizes = Vec::from_iter((!has_sizes).then_some(own));
            for (option, pipe) in (0..).zip(pipes) {
                let item = Some(pipe.item as u32);
                sizes.push(Lane { option, item, capacity: pipe.capacity, build_cost: pipe.price, ..own });
            }
            for (option, size) in (0..).zip(options) {
                let flow_cost = size.flow_cost.unwrap_or(link.flow_cost);
                sizes.push(Lane { option, capacity: size.capacity, build_cost: size.build_cost, flow_cost, ..own });
            }
            sizes.sort_by(|a, b| a.capacity.total_cmp(&b.capacity).then(a.build_cost.total_cmp(&b.build_cost)));
            if is_candidate {
                self.candidates.push(Candidate { row, lanes: self.lanes.len()..self.lanes.len() + sizes.len() });
            }
            for (level, size) in (1..).zip(sizes) {
                builder.add_link(builder.link(row), Asset::fixed(size.capacity));
                self.lanes.push(Lane { level, ..size });
            }
        }
    }

    fn add_products(&mut self, scenario: &Scenario, builder: &mut NetworkBuilder<'_>) {
        let mut products = IndexMap::<&Name, IndexMap<NodeId, Balance>>::new();
        for (first_row, supply) in (0..).zip(&scenario.supplies) {
            let balance = products.entry(&supply.product).or_default().entry(builder.node(&supply.node));
            balance.or_insert(Balance { first_row, amount: 0.0 }).amount += supply.amount;
        }
        for (product, balances) in products {
            let source = builder.add_node();
            for (node, Balance { first_row, amount }) in balances {
                if amount > 0.0 {
                    builder.add_feed(source, node, amount);
                    self.lanes.push(Lane::in_service(Limit::Supply(first_row), amount, 0.0));
                } else if amount < 0.0 {
                    let name = format!("{product} at {}", scenario.nodes[node.index()].name).into();
                    builder.add_commodity(Commodity::new(name, [source, node], -amount));
                    self.traffic.push(Traffic::Product(first_row));
                }
            }
        }
    }
}
