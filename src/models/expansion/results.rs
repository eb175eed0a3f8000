//! The tables of a plan over years: the spending by period, the orders, and each link through the periods.

use super::orders::{self, Order};
use super::words::saving;
use crate::models::capacity::results::throughput_table;
use crate::models::capacity::{instance, shortest};
use crate::models::flow::{Carried, routing_by};
use crate::models::general::tidy;
use crate::models::network::{AssetId, AssetVec, Network, State, StateId};
use crate::models::reporting::{Coverage, about_links, bars, money, plain, volume};
use crate::models::routers::{Routers, metrics_of, on_resources};
use crate::models::sizing::{Instance, demands_table, links_findings};
use crate::models::utilisation::{ON_SHORTEST_ROUTES, Utilisation, Utilisations};
use crate::models::words::rules::BREACHES;
use crate::optim::Stop;
use crate::plan::solution::expansion::{Solution, YearByYear};
use crate::plan::solution::sizing::Decision;
use crate::plan::{Accent, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Routing, Scale};
use crate::scenario::{Name, Scenario, Target, Unit, in_period_named};
use rayon::prelude::*;

/// The table with a row for each link in each period.
const BY_PERIOD: &str = "links_by_period";
/// A link needs more than it has only by more than this share.
const ROUNDING: f64 = 1e-7;

/// What the plan's routes make of one period.
struct Seen {
    stock: Decision,
    /// For each state.
    utilisations: Vec<Utilisation>,
    /// The most that a state needs added to each asset, and the first state that needs so much.
    needs: AssetVec<(f64, StateId)>,
    flow_cost: f64,
    /// By the failures' own names.
    routing: Routing,
}

impl Seen {
    fn new(year: &Instance<'_>, stock: Decision, routing: Routing) -> Self {
        let (network, scenario) = (&year.network, year.network.scenario);
        let routers = scenario.settings.routes_by_metrics().then(|| Routers::new(network, &metrics_of(scenario)));
        let routing = routers.as_ref().map_or(routing, |routers| routers.routing(network, year.states.iter()));
        let (carried, added) = (Carried::new(network, scenario, &routing), year.added_by(&stock));
        let see = |(position, state): (usize, &State)| {
            let loads = match &routers {
                Some(routers) => on_resources(network, &routers.loads(network, state)),
                None => carried.loads(position),
            };
            let situation = network.situation(state);
            let utilisation = Utilisation::new(network, state.phase, &loads, &situation.capacities(network, &added));
            (utilisation, situation.needs(network, &loads))
        };
        let (utilisations, each): (Vec<_>, Vec<_>) = year.states.raw.par_iter().enumerate().map(see).unzip();
        let mut needs = network.per_asset((0.0, StateId::NORMAL));
        for (state, own) in year.states.keys().zip(each) {
            for (most, need) in needs.iter_mut().zip(own).filter(|(most, need)| *need > most.0 * (1.0 + ROUNDING)) {
                *most = (need, state);
            }
        }
        let flow_cost = match &routers {
            _ if !year.pays_for_flow() => 0.0,
            Some(routers) => shortest::flow_cost(year, &routers.loads(network, &State::default())),
            None => {
                let loads = routing.loads(scenario, StateId::NORMAL.index());
                loads.iter().zip(&scenario.links).map(|([forward, back], link)| (forward + back) * link.flow_cost).sum()
            }
        };
        drop(carried);
        Self { stock, utilisations, needs, flow_cost, routing }
    }
}

struct Years<'a> {
    scenario: &'a Scenario,
    solution: &'a Solution,
    last: &'a Instance<'a>,
    seen: Vec<Seen>,
    orders: Vec<Order>,
}

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    let Some(solution) = plan.part::<Solution>() else { return };
    let Ok(failures) = scenario.states() else { return };
    let Ok(states) = Network::new(scenario).states(&failures, &Stop::default()) else { return };
    let periods = super::each_period(scenario);
    let instances = Vec::from_iter(periods.iter().map(|period| instance(Network::new(period), states.clone())));
    let see = |(period, year)| {
        Seen::new(year, solution.bought_by(period), plan.findings.routing.in_period(&scenario.periods[period].name))
    };
    let Some(last) = instances.last() else { return };
    let seen = instances.iter().enumerate().map(see).collect();
    let years = Years { scenario, solution, last, seen, orders: orders::orders(scenario, &solution.purchases) };
    let routing = if scenario.settings.routes_by_metrics() { years.routing() } else { plan.findings.routing.clone() };
    let (findings, figures) = (Findings { routing, ..years.findings() }, years.figures(plan));
    (plan.findings, plan.figures) = (findings, figures);
}

impl Years<'_> {
    fn findings(&self) -> Findings {
        let Self { scenario, solution, .. } = *self;
        let mut costs = vec![0.0; self.last.network.assets.len()];
        self.orders.iter().for_each(|order| costs[self.asset(order.target).index()] += order.cost());
        let mut findings = links_findings(scenario, &solution.total.added, |row| costs[row]);
        let links = self.with_timing(findings.tables.remove(0), Target::Link);
        let links = self.utilisations(self.seen.len() - 1).add_to_links(links);
        let orders = orders::table(scenario, &self.orders, |order| self.needed_for(order));
        findings.tables = vec![links, self.periods_table(), orders, self.by_period()];

        let per_period =
            |title: &str, column: &str, scale| Overlay::new(title, BY_PERIOD, column, scale).split_by(&["period"]);
        let fullness = self.utilisations(0).of_links_on_the_map().into_iter();
        let by_period = |overlay: Overlay| overlay.with(Accent::Periods { table: BY_PERIOD }).split_by(&["period"]);
        findings.overlays = findings.overlays.into_iter().map(by_period).collect();
        findings
            .overlays
            .extend(fullness.map(|it| Overlay { limits: it.limits, ..per_period(&it.title, &it.column, it.scale) }));
        if scenario.limits_throughput() {
            let nodes = throughput_table(scenario, &solution.total, |row| costs[scenario.links.len() + row]);
            findings.tables.push(self.with_timing(nodes, Target::Node));
            findings.overlays.push(Overlay::new("Added throughput", "nodes", "added", Scale::Amount));
        }
        findings.tables.extend(self.of_demands());
        let has_budgets = scenario.years().iter().any(|year| year.budget.is_finite());
        let spending = match has_budgets {
            true => bars("Spending against the budget", "periods", ["spending", "budget_left"]),
            false => bars("Spending by period", "periods", ["spending"]),
        };
        findings.charts.insert(0, spending);
        findings
    }

    fn asset(&self, target: Target) -> AssetId {
        AssetId::new(match target {
            Target::Link(row) => row,
            Target::Node(row) => self.scenario.links.len() + row,
        })
    }

    fn period_name(&self, period: usize) -> Name {
        self.scenario.periods[period].name.clone()
    }

    /// Whether a period's routes need more of an asset than it has with so much added.
    fn outgrows(&self, period: usize, asset: AssetId, added: f64) -> bool {
        let need = self.seen[period].needs[asset].0;
        need - added > ROUNDING * (need + self.last.network.assets[asset].capacity)
    }

    fn needed_for(&self, order: &Order) -> Option<Name> {
        let asset = self.asset(order.target);
        let before = order.period.checked_sub(1).map(|before| &self.seen[before].stock);
        let had = before.map_or(0.0, |stock| match order.target {
            Target::Link(row) => stock.added[row],
            Target::Node(row) => stock.throughput[row],
        });
        let state = &self.last.states[self.seen[order.period].needs[asset].1];
        self.outgrows(order.period, asset, had).then(|| state.name.clone())
    }

    fn with_timing(&self, table: ResultTable, target: fn(usize) -> Target) -> ResultTable {
        let mut first_bought = vec![None; self.last.network.assets.len()];
        self.orders.iter().rev().for_each(|order| first_bought[self.asset(order.target).index()] = Some(order.period));
        let runs_out =
            "The first period in which the plan's routes need more than it has today. Empty if they never do.";
        table
            .with(plain("runs_out", runs_out), |row| {
                (0..self.seen.len())
                    .find(|&it| self.outgrows(it, self.asset(target(row)), 0.0))
                    .map(|it| self.period_name(it))
            })
            .with(plain("first_bought", "The first period in which it gets anything."), |row| {
                first_bought[self.asset(target(row)).index()].map(|period| self.period_name(period))
            })
    }

    fn utilisations(&self, period: usize) -> Utilisations<'_> {
        let states = self.last.states.iter().map(|state| &state.name).zip(&self.seen[period].utilisations).collect();
        let routed = match self.scenario.settings.routes_by_metrics() {
            true => ON_SHORTEST_ROUTES,
            false => "on the plan's own routes",
        };
        Utilisations { scenario: self.scenario, states, coverage: Coverage::All, routed, needed_for: &[] }
    }

    fn by_period(&self) -> ResultTable {
        let links = &self.scenario.links;
        let of_period = |period: usize| {
            let (bought, stock) = (&self.solution.purchases[period].added, &self.seen[period].stock.added);
            let table = about_links(self.scenario, BY_PERIOD, 0..links.len())
                .with(plain("period", "The period."), |_| self.period_name(period))
                .with(volume("added", "The capacity that is bought for it in that period."), |row| bought[row])
                .with(volume("total", "Its capacity from then on."), |row| tidy(links[row].capacity + stock[row]));
            self.utilisations(period).add_to_links(table)
        };
        let mut table = of_period(0);
        table.rows.extend((1..self.seen.len()).flat_map(|period| of_period(period).rows));
        table
    }

    fn spending(&self) -> Vec<f64> {
        let mut spending = vec![0.0; self.seen.len()];
        self.orders.iter().for_each(|order| spending[order.period] += order.cost());
        spending
    }

    fn periods_table(&self) -> ResultTable {
        let (scenario, years, spending) = (self.scenario, self.scenario.years(), self.spending());
        let running = |period: usize| -> f64 {
            scenario
                .links
                .iter()
                .zip(&self.seen[period].stock.added)
                .map(|(link, added)| link.running_cost * added)
                .sum()
        };
        let budget = |period: usize| Some(years[period].budget).filter(|budget| budget.is_finite());
        let names = (0..years.len()).map(|period| self.period_name(period));
        let mut table = ResultTable::new("periods", plain("period", "The period."), names)
            .with(volume("traffic", "The volume of all demands."), |period| {
                tidy(scenario.volumes_in(period).iter().sum())
            })
            .with(money("spending", "The price of its purchases, not discounted."), |period| tidy(spending[period]));
        if (0..years.len()).any(|period| budget(period).is_some()) {
            let left = |period: usize| {
                budget(period).map(|it| Some(it - spending[period]).filter(|&left| left > ROUNDING * it))
            };
            table = table
                .with(money("budget", "The most that it may spend. Empty if there is no limit."), budget)
                .with(money("budget_left", "What it leaves of that, which is lost."), |it| {
                    left(it).map(|it| it.map_or(0.0, tidy))
                });
        }
        if scenario.links.iter().any(|link| link.running_cost > 0.0) {
            table = table.with(money("running_cost", "What it costs to run all that was added by then."), |it| {
                tidy(running(it))
            });
        }
        if scenario.settings.pays_for_flow() {
            let help = "The cost of carrying its traffic while nothing has failed.";
            table = table.with(money("carrying_cost", help), |period| tidy(self.seen[period].flow_cost));
        }
        table.with(money("present_value", "All its costs, discounted to the first period."), |period| {
            tidy(years[period].discount * (spending[period] + running(period) + self.seen[period].flow_cost))
        })
    }

    /// The demands of the last period, with their routes' lengths and the limits that those pass.
    fn of_demands(&self) -> Vec<ResultTable> {
        let (last, seen) = (self.last, &self.seen[self.seen.len() - 1]);
        let alone = last.network.scenario;
        let mut tables = if alone.settings.routes_by_metrics() {
            let routers = Routers::new(&last.network, &metrics_of(alone));
            shortest::findings(last, &seen.stock, &routers).tables
        } else {
            vec![last.with_latencies(demands_table(alone), &seen.routing)]
        };
        tables.retain(|table| ["demands", BREACHES].contains(&&*table.name));
        let volumes = tables.iter_mut().flat_map(|table| &mut table.columns).filter(|column| column.name == "volume");
        volumes.for_each(|column| {
            *column = ResultColumn::new("volume", Unit::Volume, "How much must be carried in the last period.")
        });
        tables
    }

    /// Those of all periods in one, where they follow from the metrics.
    fn routing(&self) -> Routing {
        let of_period = |period: usize| (0..self.seen[period].routing.states.len()).map(move |state| (period, state));
        let states = Vec::from_iter((0..self.seen.len()).flat_map(of_period));
        let name = |&(period, state): &(usize, usize)| {
            in_period_named(&self.scenario.periods[period].name, &self.seen[period].routing.states[state].state)
        };
        let names = Vec::from_iter(states.iter().map(name));
        routing_by(&Vec::from_iter(&names), |position, book| {
            let (period, state) = states[position.index()];
            for (route, volume) in self.seen[period].routing.flows(state) {
                book.carry(route.demand as usize, route.links.iter().map(|&link| link as usize), volume);
            }
        })
    }

    fn figures(&self, plan: &Plan) -> Vec<Figure> {
        let sum = |name, value, help| Figure::new(name, tidy(value), Unit::Money, help);
        let mut figures =
            vec![sum("spending", self.spending().iter().sum(), "The price of all purchases, not discounted.")];
        if let Some(YearByYear::Costs { cost, .. }) = self.solution.year_by_year {
            let help =
                "The discounted cost of planning each period by itself. It comes from solves that are not checked.";
            figures.push(sum("year_by_year", cost, help));
        }
        let help = "What the plan saves over planning each period by itself, discounted.";
        figures.extend(saving(plan).map(|saving| sum("saving", saving, help)));
        figures
    }
}
