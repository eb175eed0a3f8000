//! What must be delivered in each state, and how much of it a failure must leave where it runs.

use crate::plan::solution::modernise::Traffic;
use crate::plan::verify::Verdict;
use crate::plan::verify::claims::CutOffList;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::scenario::{Effect, Link, Name, Scenario, Target};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

/// Whose balance a flow belongs to: a demand's row, or after those a product.
pub type Owner = usize;
/// One owner's traffic at one node: a demand's row, or after those a product at a node that has or needs some.
pub type Order = usize;

pub struct Orders<'a> {
    pub conditions: &'a Conditions<'a>,
    pub scenario: &'a Scenario,
    products: IndexSet<&'a Name>,
    /// By owner and node, the normal volume that is asked for. It is negative at a source.
    needs: IndexMap<(Owner, usize), f64>,
    /// For each row of the supplies.
    order_of_supply: Vec<Order>,
    /// For each product, the orders that are its sources.
    sources: Vec<Vec<Order>>,
}

/// What must be delivered in a state.
pub struct Dues {
    /// For each order.
    pub volumes: Vec<f64>,
    /// For each owner.
    pub totals: Vec<f64>,
    pub traffic: f64,
    pub dead_nodes: FxHashSet<usize>,
    /// Whatever has no route even over every candidate, by name.
    cut_off: Vec<(String, f64)>,
}

impl<'a> Orders<'a> {
    pub fn new(conditions: &'a Conditions<'a>) -> Self {
        let scenario = conditions.scenario;
        let mut needs = IndexMap::new();
        for (row, demand) in scenario.demands.iter().enumerate() {
            needs.insert((row, conditions.nodes[&demand.to]), demand.volume);
        }
        let mut products = IndexSet::new();
        let mut order_of_supply = Vec::new();
        for supply in &scenario.supplies {
            let owner = scenario.demands.len() + products.insert_full(&supply.product).0;
            let entry = needs.entry((owner, conditions.nodes[&supply.node]));
            order_of_supply.push(entry.index());
            *entry.or_default() -= supply.amount;
        }
        let mut sources = vec![Vec::new(); products.len()];
        for (order, (&(owner, _), _)) in needs.iter().enumerate().filter(|(_, (_, need))| **need < 0.0) {
            sources[owner - scenario.demands.len()].push(order);
        }
        Self { conditions, scenario, products, needs, order_of_supply, sources }
    }

    pub fn len(&self) -> usize {
        self.needs.len()
    }

    pub fn owners(&self) -> usize {
        self.scenario.demands.len() + self.products.len()
    }

    pub fn is_product(&self, owner: Owner) -> bool {
        owner >= self.scenario.demands.len()
    }

    pub fn name(&self, owner: Owner) -> &'a Name {
        let demands = &self.scenario.demands;
        demands.get(owner).map_or_else(|| self.products[owner - demands.len()], |demand| &demand.name)
    }

    pub fn of_traffic(&self, traffic: Traffic) -> Verdict<Order> {
        let order = match traffic {
            Traffic::Demand(row) => Some(row as usize).filter(|&row| row < self.scenario.demands.len()),
            Traffic::Product(row) => self.order_of_supply.get(row as usize).copied(),
        };
        order.ok_or_else(|| "it names traffic that is not there".into())
    }

    pub fn at(&self, owner: Owner, node: usize) -> Option<Order> {
        self.needs.get_index_of(&(owner, node))
    }

    pub fn owner(&self, order: Order) -> Owner {
        self.place(order).0
    }

    pub fn node(&self, order: Order) -> usize {
        self.place(order).1
    }

    fn place(&self, order: Order) -> (Owner, usize) {
        *self.needs.get_index(order).expect("orders come from this list").0
    }

    /// Nothing for a demand.
    pub fn sources(&self, owner: Owner) -> &[Order] {
        owner.checked_sub(self.scenario.demands.len()).map_or(&[], |product| &self.sources[product])
    }

    /// What a source can send in a state.
    pub fn supply(&self, order: Order, dues: &Dues) -> f64 {
        if dues.dead_nodes.contains(&self.node(order)) { 0.0 } else { (-self.needs[order]).max(0.0) }
    }

    pub fn dues(&self, state: usize, condition: &Condition<'_>) -> Dues {
        let node_lost = |effect: &Effect| match effect.target {
            Target::Node(node) if effect.remaining == 0.0 => Some(node),
            _ => None,
        };
        let mut dues = Dues {
            volumes: vec![0.0; self.len()],
            totals: vec![0.0; self.owners()],
            traffic: 0.0,
            dead_nodes: self.conditions.effects(state).iter().filter_map(node_lost).collect(),
            cut_off: Vec::new(),
        };
        let mut trees = self.conditions.trees(condition, |_| 0.0);
        for (row, demand) in self.scenario.demands.iter().enumerate() {
            if condition.volumes[row].is_none() {
                continue;
            }
            let volume = demand.emergency_volume.filter(|_| state > 0).unwrap_or(demand.volume);
            let [from, to] = self.conditions.demand_ends[row];
            match trees.distance(from, to).is_finite() {
                true => dues.owe(row, row, volume),
                false => dues.cut_off.push((demand.name.to_string(), volume)),
            }
        }
        for (order, (&(product, node), &need)) in self.needs.iter().enumerate().skip(self.scenario.demands.len()) {
            if need <= 0.0 || dues.dead_nodes.contains(&node) {
                continue;
            }
            let reaches = |&source: &Order| {
                self.supply(source, &dues) > 0.0 && trees.distance(self.node(source), node).is_finite()
            };
            match self.sources(product).iter().any(reaches) {
                true => dues.owe(order, product, need),
                false => {
                    dues.cut_off.push((format!("{} at {}", self.name(product), self.scenario.nodes[node].name), need))
                }
            }
        }
        dues
    }

    /// Whether any normal flow stays put in a failure.
    pub fn is_local(&self) -> bool {
        self.scenario.settings.surroundings.is_some_and(f64::is_finite) && self.conditions.len() > 1
    }

    /// Whether each link is in a failure's surroundings. `None` where nothing stays put.
    pub fn surroundings(&self, state: usize) -> Option<Vec<bool>> {
        let scenario = self.scenario;
        let rings = scenario.settings.surroundings.filter(|_| self.is_local() && state > 0)?;
        let is_hit = |(row, link): (usize, &Link)| {
            self.conditions.effects(state).iter().any(|effect| match effect.target {
                Target::Link(hit) => hit == row,
                Target::Node(node) => [&link.from, &link.to].contains(&&scenario.nodes[node].name),
            })
        };
        let mut inside: Vec<bool> = scenario.links.iter().enumerate().map(is_hit).collect();
        for _ in 0..(rings as usize).min(scenario.nodes.len()) {
            let members = scenario.links.iter().zip(&inside).filter(|member| *member.1);
            let nodes: FxHashSet<&Name> = members.flat_map(|(link, _)| [&link.from, &link.to]).collect();
            inside = scenario.links.iter().map(|link| nodes.contains(&link.from) || nodes.contains(&link.to)).collect();
        }
        Some(inside)
    }

    /// The share of an order's normal flow that must stay put outside the surroundings.
    pub fn kept_share(&self, order: Order, dues: &Dues) -> f64 {
        let due = dues.volumes[order];
        let normal = self.needs[order];
        let starts_anew = normal <= 0.0 || self.scenario.settings.single_path && due > normal;
        if starts_anew { 0.0 } else { (due / normal).min(1.0) }
    }
}

impl Dues {
    fn owe(&mut self, order: Order, owner: Owner, volume: f64) {
        self.volumes[order] = volume;
        self.totals[owner] += volume;
        self.traffic += volume;
    }

    pub fn cut_off_is_listed(&self, state: &Name, list: &CutOffList<'_>) -> Verdict {
        list.holds(state, self.cut_off.iter().map(|(name, volume)| (&**name, *volume)))
    }
}
