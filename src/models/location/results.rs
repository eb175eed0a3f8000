//! A layout as a decision with its bill, and a decision as tables, overlays and charts.

use super::hauls::Hauls;
use super::instance::{Instance, needs};
use super::layout::Layout;
use crate::models::reporting::{about_links, bars, money, node, plain, volume};
use crate::plan::solution::location::{Certificate, Decision, OpenSite, Shipment, Solution};
use crate::plan::{Accent, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale};
use crate::scenario::{Name, Scenario, Site, Stage, Unit};
use indexmap::{IndexMap, IndexSet};

/// A shipment, priced and measured.
struct Haul {
    from: usize,
    to: usize,
    volume: f64,
    cost: f64,
    distance: Option<f64>,
}

impl Haul {
    fn new([from, to]: [usize; 2], volume: f64, unit_cost: f64, distance: Option<&f64>) -> Self {
        let distance = distance.copied().filter(|distance| distance.is_finite());
        Self { from, to, volume, cost: volume * unit_cost, distance }
    }
}

/// An open site with what it sends.
struct Open<'a> {
    row: usize,
    size: &'a Site,
    hauls: Vec<Haul>,
}

impl Open<'_> {
    fn volume(&self) -> f64 {
        self.hauls.iter().map(|haul| haul.volume).sum()
    }

    fn handling(&self) -> f64 {
        self.volume() * self.size.unit_cost
    }

    fn haulage(&self) -> f64 {
        self.hauls.iter().map(|haul| haul.cost).sum()
    }

    /// To the farthest customer of a depot, if distances are known.
    fn radius(&self) -> Option<f64> {
        let farthest = self.hauls.iter().try_fold(0.0, |farthest: f64, haul| Some(farthest.max(haul.distance?)));
        farthest.filter(|_| self.size.stage == Stage::Depot)
    }
}

struct Report<'a> {
    scenario: &'a Scenario,
    /// What each node needs, if anything.
    customers: IndexMap<usize, f64>,
    open: Vec<Open<'a>>,
}

pub fn plan(instance: &Instance, layout: &Layout, bound: Option<f64>, certificate: Option<Certificate>) -> Plan {
    let report = Report::of_layout(instance, layout);
    let costs = report.costs().into_iter().map(|(name, cost)| (name.into(), cost)).collect();
    let solution = Solution { decision: report.decision(), certificate };
    Plan { objective: Some(layout.cost), bound, costs, solution: Some(solution.into()), ..Plan::default() }
}

pub fn preview(instance: &Instance, layout: &Layout) -> Findings {
    Report::of_layout(instance, layout).findings()
}

pub fn present(scenario: &Scenario, decision: &Decision) -> (Findings, Vec<Figure>) {
    let hauls = Hauls::new(scenario, decision.sites.iter().map(|site| &scenario.sites[site.row]));
    let report = Report::of_decision(scenario, &hauls, decision);
    let mut findings = report.findings();
    if !scenario.links.is_empty() {
        findings.tables.push(report.links(&hauls));
        let directions = Accent::Directions { forward: "forward", backward: "backward" };
        findings.overlays.push(Overlay::of_links("Flow", "volume", Scale::Amount).with(directions));
    }
    (findings, report.figures())
}

/// The mean haul with its unit, if distances are known.
pub fn mean_haul(scenario: &Scenario, decision: &Decision) -> Option<(f64, Unit)> {
    let hauls = Hauls::new(scenario, decision.sites.iter().map(|site| &scenario.sites[site.row]));
    let report = Report::of_decision(scenario, &hauls, decision);
    Some((report.reach()?.mean, report.length_unit()))
}

/// How far the customers are from their sites.
struct Reach {
    mean: f64,
    longest: f64,
}

impl<'a> Report<'a> {
    fn of_layout(instance: &Instance<'a>, layout: &Layout) -> Self {
        let scenario = instance.scenario;
        let mut shipments = layout.detail.flows.shipments.clone();
        shipments.sort_by_key(|shipment| (shipment.site, shipment.to));
        let mut open = Vec::new();
        for sent in shipments.chunk_by(|a, b| a.site == b.site) {
            let place = sent[0].site;
            let site = &instance.sites[place];
            let Some(size) = site.size(layout.choices[place]) else { continue };
            let is_depot = instance.depots().contains(&place);
            let hauls = sent.iter().map(|shipment| {
                let target = shipment.to;
                let to = if is_depot { instance.customers[target] } else { instance.sites[target].node };
                Haul::new([site.node, to], shipment.volume, site.hauls[target], site.distances.get(target))
            });
            open.push(Open { row: size.row, size: &scenario.sites[size.row], hauls: hauls.collect() });
        }
        let customers = instance.customers.iter().copied().zip(instance.volumes.iter().copied()).collect();
        Self { scenario, customers, open }
    }

    /// It measures from the open sites alone.
    fn of_decision(scenario: &'a Scenario, hauls: &Hauls, decision: &Decision) -> Self {
        let customers = needs(scenario, &hauls.nodes);
        let doors: IndexSet<usize> = customers.keys().copied().collect();
        let depots = scenario.sites.iter().filter(|site| site.stage == Stage::Depot && site.capacity != Some(0.0));
        let yards: IndexSet<usize> = depots.map(|site| hauls.nodes[&site.node]).collect();
        let open = |site: &OpenSite| {
            let size = &scenario.sites[site.row];
            let from = hauls.nodes[&size.node];
            let targets = if size.stage == Stage::Depot { &doors } else { &yards };
            let nodes: Vec<usize> = targets.iter().copied().collect();
            let costs = hauls.costs(from, size.stage, &nodes);
            let distances = hauls.distances(from, &nodes).unwrap_or_default();
            let haul = |shipment: &Shipment| {
                let target = targets.get_index_of(&shipment.to)?;
                Some(Haul::new([from, shipment.to], shipment.volume, costs[target], distances.get(target)))
            };
            Open { row: site.row, size, hauls: site.shipments.iter().filter_map(haul).collect() }
        };
        Self { scenario, customers, open: decision.sites.iter().map(open).collect() }
    }

    fn decision(&self) -> Decision {
        let shipment = |haul: &Haul| Shipment { to: haul.to, volume: haul.volume };
        let site = |open: &Open| OpenSite { row: open.row, shipments: open.hauls.iter().map(shipment).collect() };
        Decision { sites: self.open.iter().map(site).collect() }
    }

    fn name(&self, node: usize) -> Name {
        self.scenario.nodes[node].name.clone()
    }

    fn length_unit(&self) -> Unit {
        if self.scenario.is_geographic() { Unit::Length } else { Unit::None }
    }

    fn hauls_from(&self, stage: Stage) -> impl Iterator<Item = &Haul> {
        self.open.iter().filter(move |open| open.size.stage == stage).flat_map(|open| &open.hauls)
    }

    fn radius_rate(&self) -> Option<f64> {
        self.scenario.settings.radius_cost.filter(|&rate| rate > 0.0)
    }

    fn costs(&self) -> Vec<(&'static str, f64)> {
        let sum = |cost: &dyn Fn(&Open) -> f64| self.open.iter().fold(0.0, |sum, open| sum + cost(open));
        let haulage = |stage: Stage| sum(&|open| if open.size.stage == stage { open.haulage() } else { 0.0 });
        let radii = |rate: f64| sum(&|open| rate * open.radius().unwrap_or(0.0));
        let mut lines = vec![("opening", sum(&|open| open.size.opening_cost)), ("handling", sum(&|it| it.handling()))];
        lines.extend(self.scenario.has_plants().then(|| ("hauls to depots", haulage(Stage::Plant))));
        lines.push(("hauls to customers", haulage(Stage::Depot)));
        lines.extend(self.radius_rate().map(|rate| ("service radius", radii(rate))));
        lines
    }

    fn reach(&self) -> Option<Reach> {
        let mut turnover = 0.0;
        let mut longest = 0.0_f64;
        for haul in self.hauls_from(Stage::Depot) {
            let distance = haul.distance?;
            turnover += distance * haul.volume;
            longest = longest.max(distance);
        }
        let mean = turnover / self.customers.values().sum::<f64>();
        (!self.customers.is_empty()).then_some(Reach { mean, longest })
    }

    fn figures(&self) -> Vec<Figure> {
        let Some(Reach { mean, longest }) = self.reach() else { return Vec::new() };
        let unit = self.length_unit();
        vec![
            Figure::new("mean haul", mean, unit, "How far the average unit goes to its customer."),
            Figure::new("longest haul", longest, unit, "The farthest that any customer is from its site."),
        ]
    }

    fn findings(&self) -> Findings {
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
        let table = ResultTable::new("sites", node("site", "The site to open."), names)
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
        ResultTable::new("customers", node("customer", "The customer."), needs.keys().map(|&node| self.name(node)))
            .with(volume("volume", "What it gets."), |row| needs[row])
            .with(main_site, |row| largest[row].map(|haul| self.name(haul.from)))
            .with(share, |row| largest[row].map(|haul| haul.volume / needs[row]))
            .with(cost, |row| costs[row] / needs[row])
    }

    fn links(&self, hauls: &Hauls) -> ResultTable {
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
