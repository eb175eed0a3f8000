//! A transport plan as tables, overlays and charts.

use super::pricing::Prices;
use super::problem::{Party, Problem};
use super::record::Proof;
use super::shipment::{Shipment, Totals};
use crate::models::reporting::{about_links, bars, money, node, plain, stops, stops_on, volume};
use crate::models::sizing::tidy;
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Name, Unit, Value};
use std::collections::BTreeMap;

pub fn plan(problem: &Problem, shipments: &[Shipment], proof: &Proof) -> Plan {
    let totals = Totals::new(problem, shipments);
    let view = View { problem, shipments, totals: &totals, prices: &proof.prices };
    let mut findings = Findings { tables: vec![view.shipments()], ..Findings::default() };
    let deliveries = view.overlay("Who supplies whom", "shipments", "volume", true).drawn_as_lines("from", "to");
    if problem.has_links() {
        view.show_links(&mut findings);
    }
    let is_mostly_by_lane = 2 * shipments.iter().filter(|it| it.haul.path.is_none()).count() >= shipments.len();
    findings.overlays.insert(if is_mostly_by_lane { 0 } else { findings.overlays.len() }, deliveries);
    findings.tables.extend([view.sources(), view.consumers(&proof.unit_costs)]);
    findings.overlays.push(view.overlay("Delivered price", "consumers", "price", true));
    findings.overlays.push(view.overlay("Worth of more supply", "sources", "price", true));
    if problem.periods > 1 {
        view.show_periods(&mut findings);
    }
    let costs = totals.bill(problem).into_iter().map(|(name, cost)| (name.into(), cost)).collect();
    let figures = vec![Figure::new("delivered", tidy(problem.need()), Unit::Volume, "All that the consumers get.")];
    Plan {
        objective: Some(totals.cost(problem)),
        bound: Some(proof.bound),
        costs,
        figures,
        findings,
        ..Plan::default()
    }
}

pub fn preview(problem: &Problem, shipments: &[Shipment], totals: &Totals, prices: &Prices) -> Findings {
    let view = View { problem, shipments, totals, prices };
    let (table, overlay) = match problem.has_links() {
        true => (view.links(), Overlay::of_links("Flow", "load", Scale::Amount)),
        false => {
            let overlay = Overlay::new("Who supplies whom", "shipments", "volume", Scale::Amount);
            (view.shipments(), overlay.drawn_as_lines("from", "to"))
        }
    };
    Findings { tables: vec![table], overlays: vec![overlay], ..Findings::default() }
}

/// Shows a plan with stable suppliers beside the best one without that rule.
pub fn compare(plan: &mut Plan, unrestricted: &Plan) {
    let (Some(cost), Some(least)) = (plan.objective, unrestricted.objective) else { return };
    // Each is only within the gap, and the stable plan is an unrestricted one too.
    let plans = [&*plan, if least < cost { unrestricted } else { &*plan }];
    let (least, rule) = (least.min(cost), plain("suppliers", "The rule that the plan keeps."));
    let mut table = ResultTable::new("comparison", rule, ["Stable", "Free to change"]);
    let lines: Vec<String> = plan.costs.keys().cloned().collect();
    for line in &lines {
        table = table.with(money(line, "This line of its cost."), |row| plans[row].costs[line]);
    }
    plan.findings.tables.push(table.with(money("total", "Its cost."), |row| [cost, least][row]));
    plan.findings.charts.insert(0, bars("What stable suppliers cost", "comparison", lines));
    plan.figures.extend([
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
    problem: &'a Problem<'a>,
    shipments: &'a [Shipment],
    totals: &'a Totals,
    prices: &'a Prices,
}

impl View<'_> {
    /// With a picker for the period and the product, where there is a choice.
    fn overlay(&self, title: &str, table: &str, column: &str, has_products: bool) -> Overlay {
        let choices =
            [("product", has_products && self.problem.products.len() > 1), ("period", self.problem.periods > 1)];
        let split: Vec<&str> = choices.iter().filter(|choice| choice.1).map(|choice| choice.0).collect();
        let scale = if column == "utilisation" { Scale::Utilisation } else { Scale::Amount };
        Overlay::new(title, table, column, scale).split_by(&split)
    }

    fn with_period(&self, table: ResultTable, period: impl Fn(usize) -> usize) -> ResultTable {
        let name = |row| self.problem.scenario.periods[period(row)].name.clone();
        if self.problem.periods > 1 { table.with(plain("period", "The period."), name) } else { table }
    }

    fn with_product(&self, table: ResultTable, product: impl Fn(usize) -> usize) -> ResultTable {
        let name = |row| self.problem.products[product(row)].name.clone();
        table.with(plain("product", "The product."), name)
    }

    fn shipments(&self) -> ResultTable {
        let (problem, haul) = (self.problem, |row: usize| &self.shipments[row].haul);
        let from = self.shipments.iter().map(|it| problem.node_name(&problem.sources[it.haul.source]).clone());
        let table = ResultTable::new("shipments", node("from", "The source."), from)
            .with(node("to", "The consumer."), |row| problem.node_name(&problem.consumers[haul(row).consumer]).clone());
        let table = self.with_product(table, |row| problem.sources[haul(row).source].product);
        let table = (self.with_period(table, |row| haul(row).period))
            .with(volume("volume", "How much is sent."), |row| tidy(self.shipments[row].volume))
            .with(rate("unit_cost", "The cost of its lane, or the flow costs of its links."), |row| {
                tidy(haul(row).unit_cost(problem))
            });
        let route = ResultColumn::naming("links", Subject::Link, "Its links in order. Empty if it goes by lane.");
        let names =
            |row| haul(row).arcs().map(|arc| problem.scenario.links[arc / 2].name.clone()).collect::<Vec<Name>>();
        let nodes = |row| stops_on(problem.scenario, &problem.graph, haul(row).path.as_deref().unwrap_or_default());
        if problem.has_links() { table.with(route, names).with(stops(), nodes) } else { table }
    }

    fn show_links(&self, findings: &mut Findings) {
        let tolls = self.tolls();
        findings.overlays.push(self.overlay("Flow", "flows", "volume", true));
        if !tolls.rows.is_empty() {
            findings.overlays.push(self.overlay("Tolls", "tolls", "toll", false));
            findings.charts.push(bars("What each bottleneck costs", "bottlenecks", ["rent"]));
        }
        findings.overlays.push(self.overlay("Utilisation", "link_loads", "utilisation", false));
        findings.tables.extend([self.links(), self.bottlenecks(), tolls, self.flows(), self.link_loads()]);
    }

    fn utilisation(&self, slot: usize) -> f64 {
        let capacity = self.problem.scenario.links[self.link_of(slot)].capacity;
        if capacity > 0.0 { tidy(self.totals.loads[slot] / capacity) } else { 0.0 }
    }

    fn link_of(&self, slot: usize) -> usize {
        self.problem.gates[slot / self.problem.periods].link
    }

    fn slots_of(&self, link: usize) -> std::ops::Range<usize> {
        let problem = self.problem;
        problem.slot(problem.gate_of[2 * link], 0)..problem.slot(problem.gate_of[2 * link + 1] + 1, 0)
    }

    fn highest_toll(&self, link: usize) -> f64 {
        tidy(self.prices.tolls[self.slots_of(link)].iter().copied().fold(0.0, f64::max))
    }

    fn links(&self) -> ResultTable {
        let (problem, loads) = (self.problem, |link| &self.totals.loads[self.slots_of(link)]);
        let cost = |link: usize| {
            let (curve, rate) =
                (&problem.gates[problem.gate_of[2 * link]].curve, problem.scenario.links[link].flow_cost);
            tidy(loads(link).iter().map(|&load| rate * load + curve.charge(load)).sum())
        };
        about_links(self.problem.scenario, "links", 0..problem.scenario.links.len())
            .with(volume("load", "All that it carries, both ways and in all periods."), |link| {
                tidy(loads(link).iter().sum())
            })
            .with(
                ResultColumn::new("utilisation", Unit::Share, "Its highest load, as a share of its capacity."),
                |link| self.slots_of(link).map(|slot| self.utilisation(slot)).fold(0.0, f64::max),
            )
            .with(rate("toll", "Its highest toll: what one more unit of free capacity would save."), |link| {
                self.highest_toll(link)
            })
            .with(money("cost", "Its flow costs and surcharges."), cost)
    }

    /// The dearest first.
    fn bottlenecks(&self) -> ResultTable {
        let rent = |link| self.slots_of(link).map(|slot| self.prices.tolls[slot] * self.totals.loads[slot]).sum();
        let all = (0..self.problem.scenario.links.len()).map(|link| (link, tidy(rent(link))));
        let mut rents: Vec<(usize, f64)> = all.filter(|it| it.1 > 0.0).collect();
        rents.sort_by(|one, other| other.1.total_cmp(&one.1));
        about_links(self.problem.scenario, "bottlenecks", rents.iter().map(|it| it.0))
            .with(rate("toll", "Its highest toll."), |row| self.highest_toll(rents[row].0))
            .with(
                money("rent", "Toll times load: what its traffic would pay in tolls, by which it is ranked."),
                |row| rents[row].1,
            )
    }

    fn about_gates(&self, name: &str, slots: &[usize]) -> ResultTable {
        let (problem, way) = (self.problem, "Forward is from the link's start to its end; both share one capacity.");
        let table = about_links(self.problem.scenario, name, slots.iter().map(|&slot| self.link_of(slot)));
        self.with_period(table, |row| slots[row] % problem.periods)
            .with(plain("direction", way), |row| problem.gates[slots[row] / problem.periods].way.word())
            .with(volume("load", "What it carries."), |row| tidy(self.totals.loads[slots[row]]))
    }

    fn tolls(&self) -> ResultTable {
        let slots: Vec<_> = (0..self.prices.tolls.len()).filter(|&slot| self.prices.tolls[slot] > 0.0).collect();
        let toll = rate("toll", "What one more unit of capacity, free of surcharge, would save. It proves the bound.");
        self.about_gates("tolls", &slots).with(toll, |row| self.prices.tolls[slots[row]])
    }

    fn link_loads(&self) -> ResultTable {
        let slots: Vec<_> = (0..self.totals.loads.len()).filter(|&slot| self.totals.loads[slot] > 0.0).collect();
        let share = ResultColumn::new("utilisation", Unit::Share, "The load as a share of the capacity.");
        self.about_gates("link_loads", &slots).with(share, |row| self.utilisation(slots[row]))
    }

    fn flows(&self) -> ResultTable {
        let mut flows = BTreeMap::<[usize; 3], f64>::new();
        for Shipment { haul, volume } in self.shipments {
            let product = self.problem.sources[haul.source].product;
            haul.arcs().for_each(|arc| *flows.entry([arc / 2, product, haul.period]).or_default() += volume);
        }
        let flows = Vec::from_iter(flows);
        let table = self
            .with_product(about_links(self.problem.scenario, "flows", flows.iter().map(|it| it.0[0])), |row| {
                flows[row].0[1]
            });
        self.with_period(table, |row| flows[row].0[2])
            .with(volume("volume", "Both ways together."), |row| tidy(flows[row].1))
    }

    /// A row for each slot.
    fn about_parties(&self, name: &str, parties: &[Party], amount: ResultColumn) -> ResultTable {
        let (problem, periods) = (self.problem, self.problem.periods);
        let nodes = problem.slots(parties.len()).map(|(party, _)| problem.node_name(&parties[party]).clone());
        let table = ResultTable::new(name, node("node", "Where it is."), nodes);
        let table =
            self.with_period(self.with_product(table, |row| parties[row / periods].product), |row| row % periods);
        table.with(amount, |row| parties[row / periods].amounts[row % periods])
    }

    fn sources(&self) -> ResultTable {
        let (problem, stock) = (self.problem, self.totals.stock(self.problem));
        let mut table =
            (self.about_parties("sources", &problem.sources, volume("supply", "The most that it can make.")))
                .with(volume("sent", "What it sends."), |row| tidy(self.totals.sent[row]));
        if problem.periods > 1 {
            table = table.with(volume("stock", "What it holds at the end of the period."), |row| tidy(stock[row]));
        }
        table.with(rate("price", "What one more unit there would save. It proves the bound."), |row| {
            self.prices.goods[row]
        })
    }

    fn consumers(&self, unit_costs: &[f64]) -> ResultTable {
        let (problem, backlog) = (self.problem, self.totals.backlog(self.problem));
        let mut prices = vec![Value::Empty; backlog.len()];
        for (order, &cost) in problem.orders.iter().zip(unit_costs) {
            order.periods.clone().for_each(|period| prices[problem.slot(order.consumer, period)] = tidy(cost).into());
        }
        let mut table = self.about_parties("consumers", &problem.consumers, volume("need", "What it must get."));
        if problem.periods > 1 {
            table = table
                .with(volume("received", "What arrives in the period."), |row| tidy(self.totals.received[row]))
                .with(volume("backlog", "What it still waits for at the end of the period."), |row| tidy(backlog[row]));
        }
        let help = "What one more unit of need would cost. With stable suppliers, a unit spread as its need is.";
        table.with(rate("price", help), |row| prices[row].clone())
    }

    fn show_periods(&self, findings: &mut Findings) {
        let (problem, stock, backlog) =
            (self.problem, self.totals.stock(self.problem), self.totals.backlog(self.problem));
        let in_period = |slots: &[f64], period| tidy(slots.iter().skip(period).step_by(problem.periods).sum());
        let of_all = |parties: &[Party], period: usize| tidy(parties.iter().map(|party| party.amounts[period]).sum());
        let names = problem.scenario.periods.iter().map(|period| period.name.clone());
        let table = ResultTable::new("periods", plain("period", "The period."), names)
            .with(volume("supply", "The most that the sources can make."), |period| of_all(&problem.sources, period))
            .with(volume("need", "What the consumers must get."), |period| of_all(&problem.consumers, period))
            .with(volume("delivered", "What they get."), |period| in_period(&self.totals.received, period))
            .with(volume("stock", "What the sources hold at its end."), |period| in_period(&stock, period))
            .with(volume("backlog", "What the consumers still wait for at its end."), |period| {
                in_period(&backlog, period)
            });
        findings.tables.push(table);
        findings.charts.push(bars("Stock and backlog", "periods", ["stock", "backlog"]));
        findings.overlays.push(self.overlay("Stock", "sources", "stock", true));
        findings.overlays.push(self.overlay("Backlog", "consumers", "backlog", true));
    }
}
