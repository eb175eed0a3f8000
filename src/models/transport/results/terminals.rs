//! The nodes that limit or charge what passes them, and the lanes that have a capacity.

use super::{View, rate};
use crate::graph::NodeId;
use crate::models::general::tidy;
use crate::models::network::ResourceId;
use crate::models::reporting::{money, node, plain, volume};
use crate::models::transport::instance::Limited;
use crate::models::transport::shipment::Shipment;
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Scale};
use crate::scenario::Unit;

fn utilisation(load: f64, limit: Option<f64>) -> Option<f64> {
    limit.map(|limit| if limit > 0.0 { tidy(load / limit) } else { 0.0 })
}

impl View<'_> {
    pub(super) fn show_terminals(&self, findings: &mut Findings) {
        let instance = self.instance;
        let nodes = &instance.scenario.nodes;
        let is_terminal = |node: &NodeId| instance.gates[*node].is_some() || nodes[node.index()].transit_cost > 0.0;
        let terminals = instance.network.graph.nodes().filter(is_terminal);
        let rows = Vec::from_iter(terminals.flat_map(|node| (0..instance.periods).map(move |period| (node, period))));
        if rows.is_empty() {
            return;
        }
        let [touching, passing] = self.node_loads();
        let slot = |row: usize| instance.slot(rows[row].0.index(), rows[row].1);
        let about = |row: usize| &nodes[rows[row].0.index()];
        let names = (0..rows.len()).map(|row| about(row).name.clone());
        let mut table = (self
            .with_period(ResultTable::new("terminals", node("node", "The node."), names), |row| rows[row].1))
        .with(volume("load", "All that starts, ends or passes there."), |row| tidy(touching[slot(row)]));
        if instance.scenario.limits_terminals() {
            let limit = |row: usize| about(row).throughput.filter(|most| most.is_finite());
            let toll = |row: usize| tidy(self.prices.toll(instance, instance.gates[rows[row].0], rows[row].1));
            let share = ResultColumn::new("utilisation", Unit::Share, "The load as a share of the throughput.");
            table = table
                .with(volume("throughput", "The most that it can take. Empty if it has no limit."), limit)
                .with(share, |row| utilisation(touching[slot(row)], limit(row)))
                .with(rate("toll", "What one more unit of throughput would save, at the most."), toll);
            let overlay = self.overlay("Use of terminals", "terminals", "utilisation", false);
            findings.overlays.push(Overlay { scale: Scale::Utilisation, ..overlay });
            if (0..rows.len()).any(|row| toll(row) > 0.0) {
                findings.overlays.push(self.overlay("Worth of more throughput", "terminals", "toll", false));
            }
        }
        if instance.has_transit_costs() {
            table = table
                .with(volume("transit", "What both arrives and leaves by links."), |row| tidy(passing[slot(row)]))
                .with(money("cost", "What that transit costs."), |row| {
                    tidy(passing[slot(row)] * about(row).transit_cost)
                });
            findings.overlays.push(self.overlay("Transit", "terminals", "transit", false));
        }
        findings.tables.push(table);
    }

    /// By each node's slot: all that touches it, and what of that is in transit.
    fn node_loads(&self) -> [Vec<f64>; 2] {
        let instance = self.instance;
        let mut touching = vec![0.0; instance.scenario.nodes.len() * instance.periods];
        let mut passing = touching.clone();
        for Shipment { haul, volume } in self.shipments {
            let slot = |node: NodeId| instance.slot(node.index(), haul.period);
            let (from, to) = (instance.sources[haul.source].node, instance.consumers[haul.consumer].node);
            for node in haul.transits(instance).chain([from]).chain((from != to).then_some(to)) {
                touching[slot(node)] += volume;
            }
            haul.transits(instance).for_each(|node| passing[slot(node)] += volume);
        }
        [touching, passing]
    }

    pub(super) fn show_lanes(&self, findings: &mut Findings) {
        let instance = self.instance;
        let of_lane = |(slot, (resource, _)): (usize, (ResourceId, usize))| match instance.capacities[resource].of {
            Limited::Lane(row) => Some((slot, &instance.scenario.lanes[row])),
            _ => None,
        };
        let mut rows = Vec::from_iter(instance.resource_slots().enumerate().filter_map(of_lane));
        rows.retain(|&(slot, _)| self.totals.loads[slot] > 0.0 || self.prices.tolls[slot] > 0.0);
        if rows.is_empty() {
            return;
        }
        let (load, toll) = (|row: usize| self.totals.loads[rows[row].0], |row: usize| self.prices.tolls[rows[row].0]);
        let starts = rows.iter().map(|(_, lane)| lane.from.clone());
        let mut table = ResultTable::new("lane_loads", node("from", "Where the lane starts."), starts)
            .with(node("to", "Where it ends."), |row| rows[row].1.to.clone());
        if rows.iter().any(|(_, lane)| !lane.product.is_empty()) {
            let product = plain("product", "The product that the lane is for. Empty if for any.");
            table = table.with(product, |row| Some(rows[row].1.product.clone()).filter(|name| !name.is_empty()));
        }
        let share = ResultColumn::new("utilisation", Unit::Share, "The load as a share of the capacity.");
        let table = (self.with_period(table, |row| rows[row].0 % instance.periods))
            .with(volume("load", "What it carries."), |row| tidy(load(row)))
            .with(volume("capacity", "The most that it can carry."), |row| rows[row].1.capacity)
            .with(share, |row| utilisation(load(row), rows[row].1.capacity))
            .with(rate("toll", "What one more unit of capacity would save, at the most."), |row| tidy(toll(row)));
        findings.tables.push(table);
        if (0..rows.len()).any(|row| toll(row) > 0.0) {
            let overlay = self.overlay("Worth of more lane capacity", "lane_loads", "toll", false);
            findings.overlays.push(overlay.drawn_as_lines("from", "to"));
        }
    }
}
