//! What the map shows, where jobs and resources name nodes.

use super::Tally;
use crate::models::allocation::layout::Layout;
use crate::models::reporting::{node, nodes_table, plain, volume};
use crate::plan::{Accent, Findings, NodeFigures, Overlay, ResultColumn, ResultTable, Scale};
use crate::scenario::{Name, Scenario, TableId, Unit};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
struct NodeTally {
    done: f64,
    short: f64,
    spent: f64,
    utilisation: Option<f64>,
}

/// From the node where work is done to the one where it is wanted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Delivery {
    period: usize,
    from: usize,
    to: usize,
}

pub fn add(tally: &Tally, findings: &mut Findings) {
    let layout = tally.layout;
    let scenario = layout.scenario;
    if scenario.nodes.is_empty() {
        return;
    }
    // One more node gathers all that names none.
    let nowhere = scenario.nodes.len();
    let index = scenario.index(TableId::Nodes);
    let node_of = |name: &Name| *index.get(name).unwrap_or(&nowhere);
    let homes: Vec<usize> = scenario.resources.iter().map(|resource| node_of(&resource.node)).collect();
    let mut nodes = vec![NodeTally::default(); nowhere + 1];
    let mut deliveries = BTreeMap::<Delivery, f64>::new();
    for work in &tally.decision.work {
        let way = &tally.ways[&work.way];
        let volume = tally.mean_volume(work);
        let to = node_of(&scenario.jobs[way.job].node);
        let from = way.uses.iter().map(|&(resource, _)| homes[resource]).find(|&home| home != nowhere).unwrap_or(to);
        nodes[from].done += volume;
        if from != to && to != nowhere {
            *deliveries.entry(Delivery { period: tally.period_of(work), from, to }).or_default() += volume;
        }
    }
    for (job, sums) in scenario.jobs.iter().zip(&tally.jobs) {
        nodes[node_of(&job.node)].short += sums.short;
    }
    for (purchase, amount) in scenario.purchases.iter().zip(&tally.decision.bought) {
        nodes[homes[layout.resource_of(purchase)]].spent += purchase.cost * amount;
    }
    for (resource, &home) in homes.iter().enumerate() {
        let node = &mut nodes[home];
        node.utilisation = tally.peak_utilisation(resource).into_iter().chain(node.utilisation).reduce(f64::max);
        node.spent += tally.fixed_cost_paid(resource);
    }
    add_deliveries(layout, deliveries, findings);
    add_nodes(scenario, &nodes[..nowhere], findings);
    if let Some(position) = findings.overlays.iter().position(|overlay| overlay.column == "invested") {
        let deliveries = Accent::Arrows { table: "deliveries", from: "from", to: "to", meaning: "deliveries" };
        let investment = findings.overlays.remove(position).with(deliveries);
        findings.overlays.insert(0, investment);
    }
}

fn add_deliveries(layout: &Layout, deliveries: BTreeMap<Delivery, f64>, findings: &mut Findings) {
    if deliveries.is_empty() {
        return;
    }
    let (deliveries, volumes): (Vec<_>, Vec<_>) = deliveries.into_iter().unzip();
    let name = |node: usize| layout.scenario.nodes[node].name.clone();
    let from = node("from", "Where the work is done.");
    let mut table = ResultTable::new("deliveries", from, deliveries.iter().map(|delivery| name(delivery.from)))
        .with(node("to", "Where it is wanted."), |row| name(deliveries[row].to));
    let mut overlay =
        Overlay::new("Who supplies whom", "deliveries", "volume", Scale::Amount).drawn_as_lines("from", "to");
    let [sources, consumers] = ["from", "to"].map(|end| NodeFigures::new("deliveries", end, "volume"));
    overlay = overlay.with(Accent::Parties { sources, consumers });
    if !layout.periods[0].is_empty() {
        table = table.with(plain("period", "The period."), |row| layout.periods[deliveries[row].period].clone());
        overlay = overlay.split_by(&["period"]);
    }
    findings.tables.push(table.with(volume("volume", "How much, as a mean over the futures."), |row| volumes[row]));
    findings.overlays.push(overlay);
}

fn add_nodes(scenario: &Scenario, nodes: &[NodeTally], findings: &mut Findings) {
    let mut show = |table: ResultTable, title, column: ResultColumn, read: fn(&NodeTally) -> Option<f64>| {
        if nodes.iter().filter_map(read).any(|value| value > 0.0) {
            let scale = if column.unit == Unit::Share { Scale::Utilisation } else { Scale::Amount };
            findings.overlays.push(Overlay::new(title, "nodes", &column.name, scale));
        }
        table.with(column, |row| read(&nodes[row]))
    };
    let done = volume("done", "The volume that is done here.");
    let busiest = ResultColumn::new("utilisation", Unit::Share, "The highest of its resources'.");
    let invested = ResultColumn::new("invested", Unit::Money, "The purchases and fixed costs of its resources.");
    let short = volume("short", "The volume that its jobs go without.");
    let mut table = nodes_table(scenario);
    table = show(table, "Work done", done, |node| Some(node.done));
    table = show(table, "Busiest resource", busiest, |node| node.utilisation);
    table = show(table, "Investment", invested, |node| Some(node.spent));
    table = show(table, "Shortfall", short, |node| Some(node.short));
    findings.tables.push(table);
}
