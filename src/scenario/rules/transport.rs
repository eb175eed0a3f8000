//! What the transport model asks of a scenario.

use super::{Need, Rules};
use crate::scenario::{Direction, Method, Name, Place, Problem, Scenario, Severity, TableId, some_of};
use rustc_hash::FxHashSet;

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |_| false,
    methods: &[&[Method::Level]],
    main_table: TableId::Supplies,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let advice = "nobody needs anything; enter each consumer, with its need as a negative amount";
    (!scenario.has_consumer()).then_some((TableId::Supplies, advice))
}

/// The level method has a variable for each price, and is slow with more than about this many.
const COMFORTABLE_PRICES: usize = 300;
/// It keeps a matrix with a row and a column for each.
const MOST_PRICES: usize = 5000;

impl Scenario {
    /// Otherwise transport plans one period, whatever the table of periods holds.
    pub fn supplies_have_periods(&self) -> bool {
        self.supplies.iter().any(|row| !row.period.is_empty())
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let single = [too_many_prices, closed_links, free_carriage, idle_lanes, timeless].map(|rule| rule(scenario));
    repeated_lanes(scenario).chain(single.into_iter().flatten()).chain(misplaced_costs(scenario)).collect()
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
    (are_free && scenario.surcharges.is_empty()).then(|| Problem::warning(Place::Table(TableId::Links), message))
}

fn idle_lanes(scenario: &Scenario) -> Option<Problem> {
    let products: FxHashSet<&Name> = scenario.supplies.iter().map(|row| &row.product).collect();
    scenario.lanes.iter().enumerate().find_map(|(row, lane)| {
        let (column, message) = if !lane.product.is_empty() && !products.contains(&lane.product) {
            ("product", format!("no row of supplies has the product \"{}\", so its lanes are not used", lane.product))
        } else if lane.from == lane.to && lane.cost > 0.0 && !scenario.links.is_empty() {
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

fn too_many_prices(scenario: &Scenario) -> Option<Problem> {
    (scenario.settings.method == Method::Level).then_some(())?;
    let sources = scenario.supplies.iter().filter(|row| row.amount > 0.0).map(|row| (&row.product, &row.node));
    let charged: FxHashSet<&Name> = scenario.surcharges.iter().map(|row| &row.link).collect();
    let limited = scenario.links.iter().filter(|link| link.capacity.is_normal() || charged.contains(&link.name));
    let tolls: usize = limited.map(|link| 1 + usize::from(link.direction == Direction::Duplex)).sum();
    let periods = if scenario.supplies_have_periods() { scenario.periods.len() } else { 1 };
    let count = (sources.collect::<FxHashSet<_>>().len() + tolls) * periods;
    let (severity, limit) = match count {
        ..=COMFORTABLE_PRICES => return None,
        _ if count <= MOST_PRICES => (Severity::Warning, format!("is slow beyond about {COMFORTABLE_PRICES}")),
        _ => (Severity::Error, format!("takes at most {MOST_PRICES}")),
    };
    let message = format!("\"level\" {limit} tolls and prices, and here are {count}; choose the automatic method");
    Some(Problem { severity, place: Place::Setting("method"), message })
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
