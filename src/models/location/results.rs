//! A layout as tables, overlays and charts.

use super::flow::Shipment;
use super::layout::Layout;
use super::problem::{Problem, Size};
use crate::models::reporting::{about_links, bars, money, node, plain, volume};
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale};
use crate::scenario::{Name, Unit};

/// An open site with what it sends.
struct Open<'a> {
    site: usize,
    size: &'a Size,
    sent: &'a [Shipment],
    volume: f64,
    haulage: f64,
    /// To the farthest customer of a depot, if distances are known.
    radius: Option<f64>,
}

struct Report<'a> {
    problem: &'a Problem<'a>,
    open: Vec<Open<'a>>,
    deliveries: Vec<Shipment>,
    supplies: Vec<Shipment>,
}

pub fn plan(problem: &Problem, layout: &Layout, bound: Option<f64>) -> Plan {
    let report = Report::new(problem, layout);
    let mut findings = report.findings();
    if !problem.scenario.links.is_empty() {
        findings.tables.push(report.links());
        findings.overlays.push(Overlay::of_links("Flow", "volume", Scale::Amount));
    }
    let (costs, figures) =
        (report.costs().into_iter().map(|(name, cost)| (name.into(), cost)).collect(), report.figures());
    Plan { objective: Some(layout.cost), bound, costs, figures, findings, ..Plan::default() }
}

pub fn preview(problem: &Problem, layout: &Layout) -> Findings {
    Report::new(problem, layout).findings()
}

impl<'a> Report<'a> {
    fn new(problem: &'a Problem, layout: &'a Layout) -> Self {
        let shipments = &layout.detail.flows.shipments;
        let open = |sent: &'a [Shipment]| {
            let (place, site) = (sent[0].site, &problem.sites[sent[0].site]);
            let distances = sent.iter().filter_map(|it| site.distances.get(it.to).copied());
            Some(Open {
                site: place,
                size: site.size(layout.choices[place])?,
                sent,
                volume: sent.iter().map(|it| it.volume).sum(),
                haulage: sent.iter().map(|it| it.volume * site.hauls[it.to]).sum(),
                radius: distances.reduce(f64::max).filter(|it| it.is_finite() && problem.depots().contains(&place)),
            })
        };
        let (mut deliveries, supplies): (Vec<Shipment>, _) =
            shipments.iter().partition(|it| problem.depots().contains(&it.site));
        deliveries.sort_by_key(|it| (it.site, it.to));
        let open = shipments.chunk_by(|a, b| a.site == b.site).filter_map(open).collect();
        Self { problem, open, deliveries, supplies }
    }

    fn length_unit(&self) -> Unit {
        if self.problem.scenario.is_geographic() { Unit::Length } else { Unit::None }
    }

    fn is_depot(&self, open: &Open) -> bool {
        self.problem.depots().contains(&open.site)
    }

    fn radius_cost(&self, open: &Open) -> f64 {
        self.problem.radius_cost * open.radius.unwrap_or(0.0)
    }

    fn site_name(&self, site: usize) -> Name {
        self.problem.name(self.problem.sites[site].node).clone()
    }

    fn destination(&self, shipment: &Shipment) -> usize {
        let problem = self.problem;
        if problem.depots().contains(&shipment.site) {
            problem.customers[shipment.to]
        } else {
            problem.sites[shipment.to].node
        }
    }

    fn distance(&self, shipment: &Shipment) -> Option<f64> {
        self.problem.sites[shipment.site].distances.get(shipment.to).copied().filter(|it| it.is_finite())
    }

    fn costs(&self) -> Vec<(&'static str, f64)> {
        let sum = |cost: &dyn Fn(&Open) -> f64| self.open.iter().fold(0.0, |sum, open| sum + cost(open));
        let haulage = |of_depots: bool| sum(&|it| if self.is_depot(it) == of_depots { it.haulage } else { 0.0 });
        let mut lines =
            vec![("opening", sum(&|it| it.size.opening)), ("handling", sum(&|it| it.volume * it.size.unit_cost))];
        lines.extend(self.problem.has_two_stages().then(|| ("hauls to depots", haulage(false))));
        lines.push(("hauls to customers", haulage(true)));
        lines.extend((self.problem.radius_cost > 0.0).then(|| ("service radius", sum(&|it| self.radius_cost(it)))));
        lines
    }

    fn figures(&self) -> Vec<Figure> {
        let hauls: Option<Vec<_>> = self.deliveries.iter().map(|it| Some((self.distance(it)?, it.volume))).collect();
        let Some(hauls) = hauls.filter(|hauls| !hauls.is_empty()) else { return Vec::new() };
        let mean = hauls.iter().map(|(distance, volume)| distance * volume).sum::<f64>() / self.problem.total;
        let longest = hauls.iter().map(|haul| haul.0).fold(0.0, f64::max);
        vec![
            Figure::new("mean haul", mean, self.length_unit(), "How far the average unit goes to its customer."),
            Figure::new(
                "longest haul",
                longest,
                self.length_unit(),
                "The farthest that any customer is from its site.",
            ),
        ]
    }

    fn findings(&self) -> Findings {
        let mut tables = vec![self.sites(), self.shipments("deliveries", ["site", "customer"], &self.deliveries)];
        let amount = |title, table, column| Overlay::new(title, table, column, Scale::Amount);
        let mut overlays = vec![amount("Service areas", "deliveries", "volume").drawn_as_areas("site", "customer")];
        if self.problem.has_two_stages() {
            tables.push(self.shipments("supplies", ["plant", "depot"], &self.supplies));
            overlays.push(amount("Plants and their depots", "supplies", "volume").drawn_as_areas("plant", "depot"));
        }
        tables.push(self.customers());
        overlays.push(amount("Volume of each site", "sites", "volume"));
        overlays.push(amount("Haul cost of a unit", "customers", "haul_cost"));
        let radius = (self.problem.radius_cost > 0.0).then_some("radius_cost");
        let charts = vec![bars(
            "Cost by site",
            "sites",
            ["opening_cost", "handling_cost", "haul_cost"].into_iter().chain(radius),
        )];
        Findings { tables, overlays, charts, ..Findings::default() }
    }

    fn sites(&self) -> ResultTable {
        let open = &self.open;
        let row = |place: usize| &self.problem.scenario.sites[open[place].size.row];
        let capacity = |place: usize| row(place).capacity.filter(|capacity| capacity.is_finite());
        let names = open.iter().map(|open| self.site_name(open.site));
        let table = ResultTable::new("sites", node("site", "The site to open."), names)
            .with(plain("stage", "Whether it serves customers or supplies depots."), |it| row(it).stage.word())
            .with(ResultColumn::new("row", Unit::Count, "Which size opens: its row in your table of sites."), |it| {
                open[it].size.row as f64 + 1.0
            })
            .with(volume("capacity", "The most that it can send. Empty if there is no limit."), capacity)
            .with(volume("volume", "What it sends."), |it| open[it].volume)
            .with(ResultColumn::new("utilisation", Unit::Share, "Its volume as a share of its capacity."), |it| {
                capacity(it).map(|capacity| open[it].volume / capacity)
            })
            .with(ResultColumn::new("serves", Unit::Count, "How many customers or depots it sends to."), |it| {
                open[it].sent.len() as f64
            })
            .with(ResultColumn::new("radius", self.length_unit(), "How far its farthest customer is."), |it| {
                open[it].radius
            })
            .with(money("opening_cost", "The price of opening it."), |it| open[it].size.opening)
            .with(money("handling_cost", "Its volume times its unit cost."), |it| {
                open[it].volume * open[it].size.unit_cost
            })
            .with(money("haul_cost", "The cost of carrying all that it sends."), |it| open[it].haulage);
        match self.problem.radius_cost > 0.0 {
            true => table.with(money("radius_cost", "The charge for its radius."), |it| self.radius_cost(&open[it])),
            false => table,
        }
    }

    fn haul_cost(&self, shipment: &Shipment) -> f64 {
        shipment.volume * self.problem.sites[shipment.site].hauls[shipment.to]
    }

    fn shipments(&self, name: &str, [from, to]: [&str; 2], rows: &[Shipment]) -> ResultTable {
        let senders = rows.iter().map(|row| self.site_name(row.site));
        ResultTable::new(name, node(from, "Who sends it."), senders)
            .with(node(to, "Who gets it."), |it| self.problem.name(self.destination(&rows[it])).clone())
            .with(volume("volume", "How much is sent."), |it| rows[it].volume)
            .with(ResultColumn::new("distance", self.length_unit(), "How far apart they are."), |it| {
                self.distance(&rows[it])
            })
            .with(money("cost", "The cost of carrying it."), |it| self.haul_cost(&rows[it]))
    }

    fn customers(&self) -> ResultTable {
        let (problem, count) = (self.problem, self.problem.customers.len());
        let (mut main, mut costs) = (vec![(0.0, 0); count], vec![0.0; count]);
        for delivery in &self.deliveries {
            costs[delivery.to] += self.haul_cost(delivery);
            if delivery.volume > main[delivery.to].0 {
                main[delivery.to] = (delivery.volume, delivery.site);
            }
        }
        let names = problem.customers.iter().map(|&node| problem.name(node).clone());
        let haul =
            ResultColumn::new("haul_cost", Unit::MoneyPerVolume, "The mean cost of a unit's haul from its sites.");
        ResultTable::new("customers", node("customer", "The customer."), names)
            .with(volume("volume", "What it gets."), |it| problem.volumes[it])
            .with(node("main_site", "The site that sends it most."), |it| self.site_name(main[it].1))
            .with(ResultColumn::new("share", Unit::Share, "The share of its volume from that site."), |it| {
                main[it].0 / problem.volumes[it]
            })
            .with(haul, |it| costs[it] / problem.volumes[it])
    }

    fn links(&self) -> ResultTable {
        let (problem, shipments) = (self.problem, self.deliveries.iter().chain(&self.supplies));
        let loads = problem
            .hauls
            .loads(shipments.map(|it| (problem.sites[it.site].node, self.destination(it), it.volume)).collect());
        about_links(problem.scenario, "links", 0..loads.len())
            .with(volume("volume", "What it carries, both ways together."), |it| loads[it])
    }
}
