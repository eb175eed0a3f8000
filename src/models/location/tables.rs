//! A decision as tables, overlays and charts.

use super::hauls::Hauls;
use super::results::{Haul, Report};
use crate::models::reporting::{about_links, bars, money, node, plain, volume};
use crate::plan::solution::location::Shipment;
use crate::plan::{Accent, Findings, Overlay, ResultColumn, ResultTable, Scale};
use crate::scenario::{Stage, Unit};

impl Report<'_> {
    pub fn findings(&self) -> Findings {
        let mut tables = vec![self.sites(), self.shipments("deliveries", ["site", "customer"], Stage::Depot)];
        let amount = |title, table, column| Overlay::new(title, table, column, Scale::Amount);
        let trunks = Accent::Arrows { table: "supplies", from: "plant", to: "depot", meaning: "plant to depot" };
        let mut overlays =
            vec![amount("Sites to open", "deliveries", "volume").drawn_as_areas("site", "customer").with(trunks)];
        if self.scenario.has_plants() {
            tables.push(self.shipments("supplies", ["plant", "depot"], Stage::Plant));
            overlays.push(amount("Plants and their depots", "supplies", "volume").drawn_as_areas("plant", "depot"));
        }
        tables.push(self.customers());
        overlays.push(amount("Volume of each site", "sites", "volume"));
        overlays.push(amount("Haul cost of a unit", "customers", "haul_cost"));
        overlays.extend((!self.unserved.is_empty()).then(|| amount("Left unserved", "customers", "unserved")));
        let mut costs = vec!["opening_cost", "handling_cost", "haul_cost"];
        costs.extend(self.radius_rate().map(|_| "radius_cost"));
        Findings { tables, overlays, charts: vec![bars("Cost by site", "sites", costs)], ..Findings::default() }
    }

    fn sites(&self) -> ResultTable {
        let open = &self.open;
        let capacity = |row: usize| open[row].size.capacity.filter(|capacity| capacity.is_finite());
        let size = ResultColumn::new("row", Unit::Count, "Which size opens: its row in your table of sites.");
        let utilisation = ResultColumn::new("utilisation", Unit::Share, "Its volume as a share of its capacity.");
        let serves = ResultColumn::new("serves", Unit::Count, "How many customers or depots it sends to.");
        let radius = ResultColumn::new("radius", self.length_unit(), "How far its farthest customer is.");
        let names = open.iter().map(|open| open.size.node.clone());
        let mut table = ResultTable::new("sites", node("site", "The site to open."), names)
            .with(plain("stage", "Whether it serves customers or supplies depots."), |row| open[row].size.stage.word())
            .with(size, |row| open[row].row as f64 + 1.0)
            .with(volume("capacity", "The most that it can send. Empty if there is no limit."), capacity)
            .with(volume("volume", "What it sends."), |row| open[row].volume())
            .with(utilisation, |row| capacity(row).map(|capacity| open[row].volume() / capacity))
            .with(serves, |row| open[row].hauls.len() as f64)
            .with(radius, |row| open[row].radius())
            .with(money("opening_cost", "The price of opening it."), |row| open[row].size.opening_cost)
            .with(money("handling_cost", "Its volume times its unit cost."), |row| open[row].handling())
            .with(money("haul_cost", "The cost of carrying all that it sends."), |row| open[row].haulage());
        if open.iter().any(|open| open.hauls.is_empty()) {
            let idle = ResultColumn::new("idle", Unit::Count, "1 if it sends nothing, and opens only because it must.");
            table = table.with(idle, |row| open[row].hauls.is_empty().then_some(1.0));
        }
        let Some(rate) = self.radius_rate() else { return table };
        table.with(money("radius_cost", "The charge for its radius."), |row| rate * open[row].radius().unwrap_or(0.0))
    }

    fn shipments(&self, name: &str, [from, to]: [&str; 2], stage: Stage) -> ResultTable {
        let hauls: Vec<&Haul> = self.hauls_from(stage).collect();
        ResultTable::new(name, node(from, "Who sends it."), hauls.iter().map(|haul| self.name(haul.from)))
            .with(node(to, "Who gets it."), |row| self.name(hauls[row].to))
            .with(volume("volume", "How much is sent."), |row| hauls[row].volume)
            .with(ResultColumn::new("distance", self.length_unit(), "How far apart they are."), |row| {
                hauls[row].distance
            })
            .with(money("cost", "The cost of carrying it."), |row| hauls[row].cost)
    }

    fn customers(&self) -> ResultTable {
        let needs = &self.customers;
        let mut largest: Vec<Option<&Haul>> = vec![None; needs.len()];
        let mut costs = vec![0.0; needs.len()];
        for haul in self.hauls_from(Stage::Depot) {
            let Some(row) = needs.get_index_of(&haul.to) else { continue };
            costs[row] += haul.cost;
            if largest[row].is_none_or(|other| haul.volume > other.volume) {
                largest[row] = Some(haul);
            }
        }
        let main_site = node("main_site", "The site that sends it most.");
        let share = ResultColumn::new("share", Unit::Share, "The share of its volume from that site.");
        let cost =
            ResultColumn::new("haul_cost", Unit::MoneyPerVolume, "The mean cost of a unit's haul from its sites.");
        let nodes: Vec<usize> = needs.keys().copied().collect();
        let lack = |row: usize| self.unserved.get(&nodes[row]).copied().unwrap_or(0.0);
        let got = |row: usize| largest[row].map_or(0.0, |_| needs[row].volume - lack(row));
        let names = nodes.iter().map(|&node| self.name(node));
        let table = ResultTable::new("customers", node("customer", "The customer."), names)
            .with(volume("volume", "What it gets."), got)
            .with(main_site, |row| largest[row].map(|haul| self.name(haul.from)))
            .with(share, |row| largest[row].map(|haul| haul.volume / needs[row].volume))
            .with(cost, |row| (got(row) > 0.0).then(|| costs[row] / got(row)));
        if !self.scenario.may_leave_customers() {
            return table;
        }
        table
            .with(volume("unserved", "What it needs and does not get."), lack)
            .with(money("penalty_cost", "The penalty for that."), |row| self.penalty(nodes[row]))
    }

    pub fn links(&self, hauls: &Hauls) -> ResultTable {
        let mut loads = vec![[0.0; 2]; self.scenario.links.len()];
        for open in &self.open {
            let shipments = open.hauls.iter().map(|haul| Shipment { to: haul.to, volume: haul.volume });
            hauls.add_loads(hauls.nodes[&open.size.node], shipments, &mut loads);
        }
        about_links(self.scenario, "links", 0..loads.len())
            .with(volume("volume", "What it carries, both ways together."), |row| loads[row][0] + loads[row][1])
            .with(volume("forward", "From the link's start to its end."), |row| loads[row][0])
            .with(volume("backward", "From its end to its start."), |row| loads[row][1])
    }
}
