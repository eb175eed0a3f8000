//! The order list: what is bought, by period, link and item, at the prices of its period.

use crate::models::general::tidy;
use crate::models::reporting::{money, node, plain, volume};
use crate::plan::solution::sizing::{Decision, Lot};
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::{Name, Scenario, Target, Unit};

#[derive(Clone)]
pub enum Item {
    Capacity,
    /// With its name, if it is from the equipment catalogue.
    Module(Option<Name>),
    SetUp,
    Throughput,
}

pub struct Order {
    pub period: usize,
    pub target: Target,
    pub item: Item,
    pub quantity: f64,
    /// What one of them adds.
    pub capacity: f64,
    pub price: f64,
}

impl Order {
    pub fn cost(&self) -> f64 {
        self.quantity * self.price
    }
}

/// By period, and within each in the order of the links and then of the nodes.
pub fn orders(scenario: &Scenario, purchases: &[Decision]) -> Vec<Order> {
    let settings = &scenario.settings;
    let mut is_set_up = vec![false; scenario.links.len()];
    let mut orders = Vec::new();
    for (period, (purchase, terms)) in purchases.iter().zip(&scenario.periods).enumerate() {
        let mut order = |target, item, quantity, capacity, listed: f64| {
            orders.push(Order { period, target, item, quantity, capacity, price: tidy(terms.price_factor * listed) });
        };
        let mut lots = vec![Vec::new(); scenario.links.len()];
        Lot::offers(&purchase.modules, scenario).into_iter().for_each(|lot| lots[lot.0.link].push(lot));
        for (row, (link, &added)) in scenario.links.iter().zip(&purchase.added).enumerate().filter(|it| *it.1.1 > 0.0) {
            let target = Target::Link(row);
            if !settings.buys_modules() {
                order(target, Item::Capacity, added, 1.0, link.capacity_cost.unwrap_or(0.0));
            }
            for &(offer, count) in lots[row].iter().filter(|lot| lot.1 > 0.0) {
                let name = offer.item.map(|item| scenario.equipment[item].name.clone());
                order(target, Item::Module(name), count, offer.capacity, offer.price);
            }
            let is_first = !std::mem::replace(&mut is_set_up[row], true);
            if let Some(price) = link.build_cost.filter(|&price| is_first && price > 0.0 && settings.pays_set_up()) {
                order(target, Item::SetUp, 1.0, 0.0, price);
            }
        }
        for (row, (node, &added)) in
            scenario.nodes.iter().zip(&purchase.throughput).enumerate().filter(|it| *it.1.1 > 0.0)
        {
            order(Target::Node(row), Item::Throughput, added, 1.0, node.throughput_cost.unwrap_or(0.0));
        }
    }
    orders
}

/// `needed_for` gives the failure that needs an order in its own period, if one does.
pub fn table(scenario: &Scenario, orders: &[Order], needed_for: impl Fn(&Order) -> Option<Name>) -> ResultTable {
    let periods = orders.iter().map(|order| scenario.periods[order.period].name.clone());
    let link = ResultColumn::naming("link", Subject::Link, "The link that gets it.");
    let link_of =
        |row: usize| if let Target::Link(link) = orders[row].target { Some(&scenario.links[link]) } else { None };
    let mut table = ResultTable::new("orders", plain("period", "When it is bought."), periods)
        .with(link, |row| link_of(row).map(|link| link.name.clone()))
        .with(node("from", "Where the link starts."), |row| link_of(row).map(|link| link.from.clone()))
        .with(node("to", "Where it ends."), |row| link_of(row).map(|link| link.to.clone()));
    if scenario.limits_throughput() {
        table = table.with(node("node", "The node that gets it."), |row| {
            if let Target::Node(node) = orders[row].target { Some(scenario.nodes[node].name.clone()) } else { None }
        });
    }
    let item = |row: usize| match &orders[row].item {
        Item::Capacity => "capacity".into(),
        Item::Module(name) => name.clone().unwrap_or_else(|| "module".into()),
        Item::SetUp => "build cost".into(),
        Item::Throughput => Name::from("throughput"),
    };
    let cause = "The failure that needs most of it in that period. Empty if it is bought ahead.";
    table
        .with(plain("item", "What is bought."), item)
        .with(plain("quantity", "How many modules, or how many units."), |row| orders[row].quantity)
        .with(volume("added", "The capacity that they add."), |row| tidy(orders[row].quantity * orders[row].capacity))
        .with(ResultColumn::new("price", Unit::Money, "The price of one, in that period."), |row| orders[row].price)
        .with(money("cost", "Their price in all, not discounted."), |row| tidy(orders[row].cost()))
        .with(ResultColumn::naming("needed_for", Subject::State, cause), |row| needed_for(&orders[row]))
}
