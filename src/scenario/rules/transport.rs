//! What the transport model asks of a scenario.

use super::{Need, Rules};
use crate::scenario::{Direction, Method, Name, Node, Place, Problem, Scenario, Supply, TableId, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |_| false,
    methods: &[Method::ON_A_DUAL],
    dual_size,
    main_table: TableId::Supplies,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let advice = "nobody needs anything; enter each consumer, with its need as a negative amount";
    (!scenario.has_consumer()).then_some((TableId::Supplies, advice))
}

impl Scenario {
    /// Otherwise transport plans one period, whatever the table of periods holds.
    pub fn supplies_have_periods(&self) -> bool {
        self.supplies.iter().any(|row| !row.period.is_empty())
    }

    /// The throughput that transport keeps to at a node.
    pub fn terminal_limit(&self, node: &Node) -> Option<f64> {
        node.throughput.filter(|_| !self.settings.ignore_throughput)
    }

    /// Whether transport has a node's throughput to keep to.
    pub fn limits_terminals(&self) -> bool {
        self.nodes.iter().any(|node| is_limit(self.terminal_limit(node)))
    }

    pub fn limits_lanes(&self) -> bool {
        self.lanes.iter().any(|lane| is_limit(lane.capacity))
    }
}

fn is_limit(most: Option<f64>) -> bool {
    most.is_some_and(f64::is_finite)
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let single = [uneven_penalties, closed_links, free_carriage, idle_lanes, idle_transit, timeless, partly_priced]
        .map(|rule| rule(scenario));
    repeated_lanes(scenario)
        .chain(single.into_iter().flatten())
        .chain(misplaced_costs(scenario))
        .chain(misplaced_prices(scenario))
        .collect()
}

fn repeated_lanes(scenario: &Scenario) -> impl Iterator<Item = Problem> {
    let mut seen = FxHashSet::default();
    let repeats =
        scenario.lanes.iter().enumerate().filter(move |(_, it)| !seen.insert((&it.from, &it.to, &it.product)));
    repeats.map(|(row, lane)| {
        Problem::error(
            Place::cell(TableId::Lanes, row, "to"),
            format!("the lane from \"{}\" to \"{}\" is listed twice; keep one row", lane.from, lane.to),
        )
    })
}

fn closed_links(scenario: &Scenario) -> Option<Problem> {
    let names = some_of(scenario.links.iter().filter(|link| link.capacity == 0.0).map(|link| &link.name))?;
    Some(Problem::warning(
        Place::Table(TableId::Links),
        format!("{names} can carry nothing; enter a capacity, or unlimited"),
    ))
}

fn free_carriage(scenario: &Scenario) -> Option<Problem> {
    let are_free = !scenario.links.is_empty() && scenario.links.iter().all(|link| link.flow_cost == 0.0);
    let message = "no link has a flow cost, so carriage over them is free; enter some";
    (are_free && scenario.surcharges.is_empty() && scenario.link_costs.is_empty())
        .then(|| Problem::warning(Place::Table(TableId::Links), message))
}

fn idle_lanes(scenario: &Scenario) -> Option<Problem> {
    let products: FxHashSet<&Name> = scenario.supplies.iter().map(|row| &row.product).collect();
    scenario.lanes.iter().enumerate().find_map(|(row, lane)| {
        let (column, message) = if !lane.product.is_empty() && !products.contains(&lane.product) {
            ("product", format!("no row of supplies has the product \"{}\", so its lanes are not used", lane.product))
        } else if lane.from == lane.to && (lane.cost > 0.0 || is_limit(lane.capacity)) && !scenario.links.is_empty() {
            (
                "cost",
                format!(
                    "where there are links a node supplies itself for nothing, so the lane within \"{}\" is not used",
                    lane.to
                ),
            )
        } else {
            return None;
        };
        Some(Problem::warning(Place::cell(TableId::Lanes, row, column), message))
    })
}

fn timeless(scenario: &Scenario) -> Option<Problem> {
    let has_delays = scenario.supplies.iter().any(|row| row.stock_cost.or(row.backlog_cost).is_some());
    let message = "no row names a period, so one period is planned, with no stock, backlog or change of supplier";
    ((has_delays || scenario.settings.stable_suppliers) && !scenario.supplies_have_periods())
        .then(|| Problem::warning(Place::Table(TableId::Supplies), message))
}

fn misplaced_costs(scenario: &Scenario) -> Vec<Problem> {
    let traders = scenario.supplies.iter().filter(|row| row.amount != 0.0);
    let sides: FxHashSet<_> = traders.map(|row| (&row.product, &row.node, row.amount > 0.0)).collect();
    let first_misplaced = |(column, is_source, who): (&'static str, bool, &str)| {
        let (row, supply) = scenario.supplies.iter().enumerate().find(|(_, it)| {
            let cost = if is_source { it.stock_cost } else { it.backlog_cost };
            cost.is_some() && !sides.contains(&(&it.product, &it.node, is_source))
        })?;
        let message = format!("this cost is ignored, as \"{}\" is no {who} of \"{}\"", supply.node, supply.product);
        Some(Problem::warning(Place::cell(TableId::Supplies, row, column), message))
    };
    [("stock_cost", true, "source"), ("backlog_cost", false, "consumer")]
        .into_iter()
        .filter_map(first_misplaced)
        .collect()
}

/// Unlike the costs of stock and backlog, these hold for their own row alone.
fn misplaced_prices(scenario: &Scenario) -> impl Iterator<Item = Problem> {
    let first = |column: &'static str, sign: &str, is_misplaced: fn(&Supply) -> bool| {
        let row = scenario.supplies.iter().position(is_misplaced)?;
        let message = format!("this cost is ignored, as it holds for its own row's amount, which is not {sign}");
        Some(Problem::warning(Place::cell(TableId::Supplies, row, column), message))
    };
    let making = first("unit_cost", "a supply", |row| row.unit_cost > 0.0 && row.amount <= 0.0);
    making.into_iter().chain(first("penalty", "a need", |row| row.penalty.is_some() && row.amount >= 0.0))
}

/// Among the rows on one side, the first that lacks what another of its product and node has, and that other.
fn odd_one_out(scenario: &Scenario, sign: f64, has: fn(&Supply) -> bool) -> Option<(usize, &Supply)> {
    let rows = || scenario.supplies.iter().enumerate().filter(|(_, row)| sign * row.amount > 0.0);
    let having: FxHashMap<_, _> = rows().filter(|it| has(it.1)).map(|(_, it)| ((&it.product, &it.node), it)).collect();
    rows().filter(|it| !has(it.1)).find_map(|(row, it)| Some((row, *having.get(&(&it.product, &it.node))?)))
}

fn partly_priced(scenario: &Scenario) -> Option<Problem> {
    let (row, Supply { product, node, .. }) = odd_one_out(scenario, 1.0, |row| row.unit_cost > 0.0)?;
    let message = format!(
        "\"{node}\" makes this amount of \"{product}\" for nothing, though another of its rows has a cost; \
         a cost of making holds for its own row alone"
    );
    Some(Problem::warning(Place::cell(TableId::Supplies, row, "unit_cost"), message))
}

fn uneven_penalties(scenario: &Scenario) -> Option<Problem> {
    (scenario.settings.stable_suppliers && scenario.supplies_have_periods() && scenario.periods.len() > 1)
        .then_some(())?;
    let (row, Supply { product, node, .. }) = odd_one_out(scenario, -1.0, |row| row.penalty.is_some())?;
    let message = format!(
        "with stable suppliers a consumer goes short by the same share of all its needs, but only some needs of \
         \"{node}\" for \"{product}\" have a penalty; give one to all or to none"
    );
    Some(Problem::error(Place::cell(TableId::Supplies, row, "penalty"), message))
}

fn idle_transit(scenario: &Scenario) -> Option<Problem> {
    let row = scenario.nodes.iter().position(|node| node.transit_cost > 0.0).filter(|_| scenario.links.is_empty())?;
    let message = "transit costs are not used, as only goods on links pass through a node, and there are no links";
    Some(Problem::warning(Place::cell(TableId::Nodes, row, "transit_cost"), message))
}

fn dual_size(scenario: &Scenario) -> usize {
    let sources = scenario.supplies.iter().filter(|row| row.amount > 0.0).map(|row| (&row.product, &row.node));
    let charged: FxHashSet<&Name> = scenario.surcharges.iter().map(|row| &row.link).collect();
    let limited = scenario.links.iter().filter(|link| link.capacity.is_normal() || charged.contains(&link.name));
    let of_links: usize = limited.map(|link| 1 + usize::from(link.direction == Direction::Duplex)).sum();
    let others = scenario
        .nodes
        .iter()
        .map(|node| scenario.terminal_limit(node))
        .chain(scenario.lanes.iter().map(|it| it.capacity));
    let tolls = of_links + others.filter(|&most| is_limit(most)).count();
    let periods = if scenario.supplies_have_periods() { scenario.periods.len() } else { 1 };
    (sources.collect::<FxHashSet<_>>().len() + tolls) * periods
}

fn needs(scenario: &Scenario) -> Vec<Need> {
    let has_ways = !scenario.links.is_empty() || !scenario.lanes.is_empty();
    let has = |sign: f64| scenario.supplies.iter().any(|row| sign * row.amount > 0.0);
    vec![
        Need { text: "Draw links, or paste a cost matrix into the lanes", table: TableId::Lanes, is_met: has_ways },
        Need { text: "List the sources, with what each can send", table: TableId::Supplies, is_met: has(1.0) },
        Need {
            text: "List the consumers, with their needs as negative amounts",
            table: TableId::Supplies,
            is_met: has(-1.0),
        },
    ]
}
