//! A transport plan as tables, overlays and charts.

mod bottlenecks;
mod parties;
mod shortfall;
mod terminals;

pub use bottlenecks::{Bottleneck, bottlenecks};
pub use shortfall::{of_shortfall, reason};

use super::instance::Instance;
use super::prices::Prices;
use super::shipment::{Deliveries, Shipment};
use super::totals::{Totals, lines_of};
use crate::graph::LinkId;
use crate::models::general::tidy;
use crate::models::network::{Resource, ResourceId};
use crate::models::reporting::{about_links, bars, money, node, plain, stops, volume};
use crate::plan::solution::transport::{Bill, Solution};
use crate::plan::{Accent, Figure, Findings, NodeFigures, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Name, Unit};
use std::collections::BTreeMap;
use std::ops::Range;

const PARTIES: Accent = Accent::Parties {
    sources: NodeFigures::new("shipments", "from", "volume"),
    consumers: NodeFigures::new("shipments", "to", "volume"),
};

pub fn of_solution(instance: &Instance, plan: &Plan, solution: &Solution) -> (Findings, Vec<Figure>) {
    let stated = &Deliveries::stated_in(instance, &solution.decision);
    let shipments = &stated.shipments;
    let prices = &Prices::of(instance, &solution.certificate);
    let view = View { instance, shipments, totals: Totals::new(instance, stated), prices };
    let mut findings = Findings { tables: vec![view.shipments()], ..Findings::default() };
    let deliveries = view.overlay("Who supplies whom", "shipments", "volume", true).drawn_as_lines("from", "to");
    if instance.has_links() {
        view.show_links(&bottlenecks(instance.scenario, solution), &mut findings);
    }
    let is_mostly_by_lane = 2 * shipments.iter().filter(|it| it.haul.path.is_none()).count() >= shipments.len();
    let deliveries = deliveries.with(PARTIES);
    findings.overlays.insert(0, if is_mostly_by_lane { deliveries } else { deliveries.yielding() });
    findings.tables.extend([view.sources(), view.consumers()]);
    view.show_shortages(stated, &mut findings);
    view.show_terminals(&mut findings);
    view.show_lanes(&mut findings);
    findings.overlays.push(view.overlay("Delivered price", "consumers", "price", true));
    findings.overlays.push(view.overlay("Worth of more supply", "sources", "price", true));
    if instance.periods > 1 {
        view.show_periods(&mut findings);
    }
    let short = view.totals.short.iter().fold(0.0, |sum, short| sum + short);
    let delivered = if short > 0.0 { view.totals.received.iter().sum() } else { instance.need() };
    let mut figures = vec![Figure::new("delivered", tidy(delivered), Unit::Volume, "All that the consumers get.")];
    if instance.has_penalties() {
        figures.push(Figure::new("short", tidy(short), Unit::Volume, "All that they go without, at their penalties."));
    }
    if let Some(unrestricted) = &solution.side_results.unrestricted {
        compare(instance, plan, unrestricted, &mut findings, &mut figures);
    }
    findings.charts.insert(0, bars("Sent by each source", "sources", ["sent"]));
    (findings, figures)
}

pub fn preview(instance: &Instance, deliveries: &Deliveries, prices: &Prices) -> Findings {
    let view = View { instance, shipments: &deliveries.shipments, totals: Totals::new(instance, deliveries), prices };
    let (table, overlay) = match instance.has_links() {
        true => (view.links(), Overlay::of_links("Flow", "load", Scale::Amount)),
        false => {
            let overlay = Overlay::new("Who supplies whom", "shipments", "volume", Scale::Amount);
            (view.shipments(), overlay.drawn_as_lines("from", "to"))
        }
    };
    Findings { tables: vec![table], overlays: vec![overlay], ..Findings::default() }
}

/// Shows a plan with stable suppliers beside the best one without that rule.
fn compare(instance: &Instance, plan: &Plan, unrestricted: &Bill, findings: &mut Findings, figures: &mut Vec<Figure>) {
    let Some(cost) = plan.objective else { return };
    let least = unrestricted.total().min(cost);
    let lines = lines_of(instance, unrestricted);
    let rule = plain("suppliers", "The rule that the plan keeps.");
    let mut table = ResultTable::new("comparison", rule, ["Stable", "Free to change"]);
    for &(line, free) in &lines {
        let stable = plan.costs.get(line).copied().unwrap_or(0.0);
        table = table.with(money(line, "This line of its cost."), |row| [stable, free][row]);
    }
    findings.tables.push(table.with(money("total", "Its cost."), |row| [cost, least][row]));
    findings.charts.insert(0, bars("What stable suppliers cost", "comparison", lines.iter().map(|line| line.0)));
    figures.extend([
        Figure::new(
            "unrestricted_cost",
            least,
            Unit::Money,
            "The least cost if consumers may change suppliers freely.",
        ),
        Figure::new("cost_of_stability", cost - least, Unit::Money, "What keeping the same suppliers adds to that."),
    ]);
}

fn rate(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::MoneyPerVolume, help)
}

struct View<'a> {
    instance: &'a Instance<'a>,
    shipments: &'a [Shipment],
    totals: Totals,
    prices: &'a Prices,
}

impl View<'_> {
    /// With a picker for the period and the product, where there is a choice.
    fn overlay(&self, title: &str, table: &str, column: &str, has_products: bool) -> Overlay {
        let choices =
            [("product", has_products && self.instance.products.len() > 1), ("period", self.instance.periods > 1)];
        let split: Vec<&str> = choices.iter().filter(|choice| choice.1).map(|choice| choice.0).collect();
        Overlay::new(title, table, column, Scale::Amount).split_by(&split)
    }

    fn with_period(&self, table: ResultTable, period: impl Fn(usize) -> usize) -> ResultTable {
        let name = |row| self.instance.scenario.periods[period(row)].name.clone();
        if self.instance.periods > 1 { table.with(plain("period", "The period."), name) } else { table }
    }

    fn with_product(&self, table: ResultTable, product: impl Fn(usize) -> usize) -> ResultTable {
        let name = |row| self.instance.products.keys()[product(row)].clone();
        table.with(plain("product", "The product."), name)
    }

    fn shipments(&self) -> ResultTable {
        let instance = self.instance;
        let haul = |row: usize| &self.shipments[row].haul;
        let from = self.shipments.iter().map(|it| instance.node_name(&instance.sources[it.haul.source]).clone());
        let table = ResultTable::new("shipments", node("from", "The source."), from)
            .with(node("to", "The consumer."), |row| {
                instance.node_name(&instance.consumers[haul(row).consumer]).clone()
            });
        let table = self.with_product(table, |row| instance.sources[haul(row).source].product);
        let table = (self.with_period(table, |row| haul(row).period))
            .with(volume("volume", "How much is sent."), |row| tidy(self.shipments[row].volume))
            .with(rate("unit_cost", "The cost of its lane, or its flow and transit costs over the links."), |row| {
                tidy(haul(row).unit_cost(instance))
            });
        let route = ResultColumn::naming("links", Subject::Link, "Its links in order. Empty if it goes by lane.");
        let names = |row| {
            instance
                .network
                .rows_on(haul(row).arcs())
                .map(|link| instance.scenario.links[link].name.clone())
                .collect::<Vec<Name>>()
        };
        let nodes = |row| instance.network.stops_on(haul(row).arcs());
        if instance.has_links() { table.with(route, names).with(stops(), nodes) } else { table }
    }

    fn show_links(&self, bottlenecks: &[Bottleneck], findings: &mut Findings) {
        let tolls = self.tolls();
        let directions = Accent::Directions { forward: "forward", backward: "backward" };
        findings.overlays.push(self.overlay("Flow", "flows", "volume", true).with(directions).with(PARTIES));
        if !tolls.rows.is_empty() {
            findings.overlays.push(self.overlay("Worth of more capacity", "tolls", "toll", false));
            findings.charts.push(bars("What each bottleneck costs", "bottlenecks", ["rent"]));
        }
        let utilisation = self.overlay("Utilisation", "link_loads", "utilisation", false);
        findings.overlays.push(Overlay { scale: Scale::Utilisation, ..utilisation });
        findings.tables.extend([self.links(), self.bottlenecks(bottlenecks), tolls, self.flows(), self.link_loads()]);
    }

    fn utilisation(&self, slot: usize) -> f64 {
        let capacity = self.instance.scenario.links[self.link_of(slot)].capacity;
        if capacity > 0.0 { tidy(self.totals.loads[slot] / capacity) } else { 0.0 }
    }

    fn resource_of(&self, slot: usize) -> Resource {
        self.instance.network.resources[ResourceId::new(slot / self.instance.periods)]
    }

    fn link_of(&self, slot: usize) -> usize {
        self.resource_of(slot).link.index()
    }

    fn link_slots(&self) -> Range<usize> {
        0..self.instance.network.resources.len() * self.instance.periods
    }

    fn slots_of(&self, link: usize) -> Range<usize> {
        let [forward, backward] = LinkId::new(link).arcs().map(|arc| self.instance.slot_of_arc(arc, 0));
        forward..backward + self.instance.periods
    }

    fn highest_toll(&self, link: usize) -> f64 {
        tidy(self.prices.tolls[self.slots_of(link)].iter().copied().fold(0.0, f64::max))
    }

    fn links(&self) -> ResultTable {
        let instance = self.instance;
        let loads = |link| &self.totals.loads[self.slots_of(link)];
        let mut carriage = vec![0.0; instance.scenario.links.len()];
        for Shipment { haul, volume } in self.shipments {
            haul.flow_costs(instance).for_each(|(arc, cost)| carriage[arc.link().index()] += volume * cost);
        }
        let cost = |link: usize| {
            let curve = &instance.capacities[instance.network.resource(LinkId::new(link).forward())].curve;
            tidy(loads(link).iter().fold(carriage[link], |sum, &load| sum + curve.charge(load)))
        };
        about_links(self.instance.scenario, "links", 0..instance.scenario.links.len())
            .with(volume("load", "All that it carries, both ways and in all periods."), |link| {
                tidy(loads(link).iter().sum())
            })
            .with(
                ResultColumn::new("utilisation", Unit::Share, "Its highest load, as a share of its capacity."),
                |link| self.slots_of(link).map(|slot| self.utilisation(slot)).fold(0.0, f64::max),
            )
            .with(rate("toll", "What one more unit of free capacity would save, at the most."), |link| {
                self.highest_toll(link)
            })
            .with(money("cost", "Its flow costs and surcharges."), cost)
    }

    fn bottlenecks(&self, rows: &[Bottleneck]) -> ResultTable {
        let rent = money("rent", "The saving per extra unit times its load, by which it is ranked.");
        about_links(self.instance.scenario, "bottlenecks", rows.iter().map(|row| row.link))
            .with(rate("toll", "What one more unit of free capacity would save, at the most."), |row| rows[row].toll)
            .with(rent, |row| rows[row].rent)
    }

    fn about_resources(&self, name: &str, slots: &[usize]) -> ResultTable {
        let way = "Forward is from the link's start to its end; both share one capacity.";
        let table = about_links(self.instance.scenario, name, slots.iter().map(|&slot| self.link_of(slot)));
        self.with_period(table, |row| slots[row] % self.instance.periods)
            .with(plain("direction", way), |row| self.resource_of(slots[row]).way.word())
            .with(volume("load", "What it carries."), |row| tidy(self.totals.loads[slots[row]]))
    }

    fn tolls(&self) -> ResultTable {
        let slots: Vec<_> = self.link_slots().filter(|&slot| self.prices.tolls[slot] > 0.0).collect();
        let toll = rate("toll", "What one more unit of capacity, free of surcharge, would save. It proves the bound.");
        self.about_resources("tolls", &slots).with(toll, |row| self.prices.tolls[slots[row]])
    }

    fn link_loads(&self) -> ResultTable {
        let slots: Vec<_> = self.link_slots().filter(|&slot| self.totals.loads[slot] > 0.0).collect();
        let share = ResultColumn::new("utilisation", Unit::Share, "The load as a share of the capacity.");
        self.about_resources("link_loads", &slots).with(share, |row| self.utilisation(slots[row]))
    }

    fn flows(&self) -> ResultTable {
        let mut flows = BTreeMap::<[usize; 3], [f64; 2]>::new();
        for Shipment { haul, volume } in self.shipments {
            let product = self.instance.sources[haul.source].product;
            for arc in haul.arcs() {
                let ways = flows.entry([arc.link().index(), product, haul.period]).or_default();
                ways[usize::from(!arc.is_forward())] += volume;
            }
        }
        let flows = Vec::from_iter(flows);
        let table = self
            .with_product(about_links(self.instance.scenario, "flows", flows.iter().map(|it| it.0[0])), |row| {
                flows[row].0[1]
            });
        self.with_period(table, |row| flows[row].0[2])
            .with(volume("volume", "Both ways together."), |row| tidy(flows[row].1.iter().sum()))
            .with(volume("forward", "From the link's start to its end."), |row| tidy(flows[row].1[0]))
            .with(volume("backward", "From its end to its start."), |row| tidy(flows[row].1[1]))
    }
}
