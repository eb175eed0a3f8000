//! A layout as a decision with its bill, and a decision priced and measured again for its tables.

use super::hauls::Hauls;
use super::instance::{Instance, Need, needs};
use super::layout::Layout;
use crate::plan::solution::location::{Certificate, Decision, OpenSite, Shipment, Solution};
use crate::plan::{Accent, Figure, Findings, Overlay, Plan, Scale};
use crate::scenario::{Name, Scenario, Site, Stage, Unit};
use indexmap::{IndexMap, IndexSet};

/// A shipment, priced and measured.
pub struct Haul {
    pub from: usize,
    pub to: usize,
    pub volume: f64,
    pub cost: f64,
    pub distance: Option<f64>,
}

impl Haul {
    fn new([from, to]: [usize; 2], volume: f64, unit_cost: f64, distance: Option<&f64>) -> Self {
        let distance = distance.copied().filter(|distance| distance.is_finite());
        Self { from, to, volume, cost: volume * unit_cost, distance }
    }
}

/// An open site with what it sends.
pub struct Open<'a> {
    pub row: usize,
    pub size: &'a Site,
    pub hauls: Vec<Haul>,
}

impl Open<'_> {
    pub fn volume(&self) -> f64 {
        self.hauls.iter().map(|haul| haul.volume).sum()
    }

    pub fn handling(&self) -> f64 {
        self.volume() * self.size.unit_cost
    }

    pub fn haulage(&self) -> f64 {
        self.hauls.iter().map(|haul| haul.cost).sum()
    }

    /// To the farthest customer of a depot, if distances are known.
    pub fn radius(&self) -> Option<f64> {
        let farthest = self.hauls.iter().try_fold(0.0, |farthest: f64, haul| Some(farthest.max(haul.distance?)));
        farthest.filter(|_| self.size.stage == Stage::Depot)
    }
}

pub struct Report<'a> {
    pub scenario: &'a Scenario,
    /// What each node needs, if anything.
    pub customers: IndexMap<usize, Need>,
    pub open: Vec<Open<'a>>,
    /// What the nodes that are left short do not get.
    pub unserved: IndexMap<usize, f64>,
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
        let mut rest = &shipments[..];
        for (place, site) in instance.sites.iter().enumerate() {
            let sent;
            (sent, rest) = rest.split_at(rest.partition_point(|shipment| shipment.site == place));
            let Some(size) = site.size(layout.choices[place]) else { continue };
            let is_depot = instance.depots().contains(&place);
            let hauls = sent.iter().map(|shipment| {
                let target = shipment.to;
                let to = if is_depot { instance.customers[target] } else { instance.sites[target].node };
                Haul::new([site.node, to], shipment.volume, site.hauls[target], site.distances.get(target))
            });
            open.push(Open { row: size.row, size: &scenario.sites[size.row], hauls: hauls.collect() });
        }
        let needs =
            instance.volumes.iter().zip(&instance.penalties).map(|(&volume, &penalty)| Need { volume, penalty });
        let customers = instance.customers.iter().copied().zip(needs).collect();
        let unserved = layout.detail.flows.unserved.iter().map(|lack| (instance.customers[lack.to], lack.volume));
        let mut unserved: IndexMap<usize, f64> = unserved.collect();
        unserved.sort_keys();
        Self { scenario, customers, open, unserved }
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
        let unserved = decision.unserved.iter().map(|lack| (lack.to, lack.volume)).collect();
        Self { scenario, customers, open: decision.sites.iter().map(open).collect(), unserved }
    }

    fn decision(&self) -> Decision {
        let shipment = |haul: &Haul| Shipment { to: haul.to, volume: haul.volume };
        let site = |open: &Open| OpenSite { row: open.row, shipments: open.hauls.iter().map(shipment).collect() };
        let unserved = self.unserved.iter().map(|(&to, &volume)| Shipment { to, volume }).collect();
        Decision { sites: self.open.iter().map(site).collect(), unserved }
    }

    /// Of the customer at this node.
    pub fn penalty(&self, node: usize) -> f64 {
        self.unserved.get(&node).zip(self.customers.get(&node)).map_or(0.0, |(lack, need)| lack * need.penalty)
    }

    pub fn name(&self, node: usize) -> Name {
        self.scenario.nodes[node].name.clone()
    }

    pub fn length_unit(&self) -> Unit {
        if self.scenario.is_geographic() { Unit::Length } else { Unit::None }
    }

    pub fn hauls_from(&self, stage: Stage) -> impl Iterator<Item = &Haul> {
        self.open.iter().filter(move |open| open.size.stage == stage).flat_map(|open| &open.hauls)
    }

    pub fn radius_rate(&self) -> Option<f64> {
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
        let penalties = || self.unserved.keys().fold(0.0, |sum, &node| sum + self.penalty(node));
        lines.extend(self.scenario.may_leave_customers().then(|| ("penalties", penalties())));
        lines
    }

    fn reach(&self) -> Option<Reach> {
        let mut turnover = 0.0;
        let mut served = 0.0;
        let mut longest = 0.0_f64;
        for haul in self.hauls_from(Stage::Depot) {
            let distance = haul.distance?;
            turnover += distance * haul.volume;
            served += haul.volume;
            longest = longest.max(distance);
        }
        (served > 0.0).then_some(Reach { mean: turnover / served, longest })
    }

    fn figures(&self) -> Vec<Figure> {
        let mut figures = Vec::new();
        if let Some(Reach { mean, longest }) = self.reach() {
            let unit = self.length_unit();
            figures.push(Figure::new("mean haul", mean, unit, "How far the average unit goes to its customer."));
            figures.push(Figure::new(
                "longest haul",
                longest,
                unit,
                "The farthest that any customer is from its site.",
            ));
        }
        if self.scenario.may_leave_customers() {
            let unserved = self.unserved.values().fold(0.0, |sum, lack| sum + lack);
            figures.push(Figure::new("left unserved", unserved, Unit::Volume, "What customers need and do not get."));
        }
        figures
    }
}
