//! What each plan of a comparison buys, opens or changes, matched by name.

use super::cases::Case;
use super::{Row, is_same};
use crate::plan::{Plan, Traces, solution::location};
use crate::scenario::{Link, Model, Scenario, Settings, Unit, Value};
use crate::text::format_quantity;
use indexmap::IndexMap;

/// By the name of what is bought.
type Bought = IndexMap<String, (Unit, Value)>;

pub(super) fn title(settings: &Settings) -> &'static str {
    match settings.model {
        Model::Location => "Sites that open",
        Model::Placement => "Where each facility stands",
        _ if settings.seeks_utilisation() => "Metrics that change",
        _ => "What is bought",
    }
}

/// Those in which the plans differ come first.
pub(super) fn rows(cases: &[Case]) -> Vec<Row> {
    let lists: Vec<Bought> =
        cases.iter().map(|case| case.found().map(|plan| bought(plan, &case.scenario)).unwrap_or_default()).collect();
    let items: IndexMap<&String, Unit> = lists.iter().flatten().map(|(name, (unit, _))| (name, *unit)).collect();
    let row = |(name, unit): (&String, Unit)| {
        let cells = lists.iter().map(|list| list.get(name).map(|item| item.1.clone()).unwrap_or_default());
        let row = Row::new(name, unit, cells.collect(), cases);
        // A case without a plan differs in everything, which would tint every row.
        let planned = row.cells.iter().zip(cases).filter(|(_, case)| case.run.is_some() && case.found().is_some());
        let is_changed = Vec::from_iter(planned.map(|it| it.0)).windows(2).any(|pair| !is_same(pair[0], pair[1]));
        Row { is_changed, ..row }
    };
    let mut rows: Vec<Row> = items.into_iter().map(row).collect();
    rows.sort_by_key(|row| !row.is_changed);
    // A limit on their number need not be reached.
    if cases.iter().all(|case| case.scenario.settings.model == Model::Location) {
        let counts = cases.iter().zip(&lists).map(|(case, list)| case.found().map(|_| list.len() as f64).into());
        rows.insert(0, Row { is_headline: true, ..Row::new("How many open", Unit::Count, counts.collect(), cases) });
    }
    rows
}

fn bought(plan: &Plan, scenario: &Scenario) -> Bought {
    let mut bought = Bought::new();
    match scenario.settings.model {
        Model::Location => bought.extend(open_sites(plan, scenario)),
        Model::Placement => bought.extend(positions(plan)),
        Model::Allocation => add_table(&mut bought, plan, "purchases", "bought", ""),
        Model::Freight => {
            add_table(&mut bought, plan, "fleet", "bought", "Wagons: ");
            add_table(&mut bought, plan, "stations", "added", "Handling at ");
            add_table(&mut bought, plan, "links", "added", "Capacity of ");
        }
        _ => {
            let gains = plan.gains(scenario).unwrap_or_default();
            bought.extend(amounts(scenario.links.iter().map(called), &gains));
            let nodes = scenario.nodes.iter().map(|node| format!("Throughput of {}", node.name));
            bought.extend(amounts(nodes, plan.throughput()));
            let retuned = scenario.links.iter().zip(plan.metrics()).filter(|(link, new)| link.metrics() != **new);
            bought.extend(retuned.map(|(link, &[forward, back])| {
                let metric =
                    if forward == back { f64::from(forward).into() } else { text(format!("{forward} / {back}")) };
                (format!("Metric of {}", called(link)), (Unit::None, metric))
            }));
        }
    }
    bought
}

fn text(text: String) -> Value {
    Value::Text(text.into())
}

/// With its ends, unless its name gives them.
fn called(link: &Link) -> String {
    match link.name.contains(&*link.from) && link.name.contains(&*link.to) {
        true => link.name.to_string(),
        false => format!("{}, {} – {}", link.name, link.from, link.to),
    }
}

/// A link that is built without a size gains an unlimited amount.
fn amounts(names: impl Iterator<Item = String>, amounts: &[f64]) -> impl Iterator<Item = (String, (Unit, Value))> {
    let traces = Traces::among(amounts.iter().copied());
    names.zip(amounts).filter(move |(_, amount)| traces.exclude(**amount)).map(|(name, &amount)| {
        (name, if amount.is_finite() { (Unit::Volume, amount.into()) } else { (Unit::None, "built".into()) })
    })
}

fn open_sites(plan: &Plan, scenario: &Scenario) -> Bought {
    let open = plan.part::<location::Solution>().map_or(&[][..], |solution| &solution.decision.sites);
    let item = |open: &location::OpenSite| {
        let site = &scenario.sites[open.row];
        let sizes = scenario.sites.iter().filter(|other| other.node == site.node && other.stage == site.stage);
        let size = site.capacity.filter(|_| sizes.count() > 1);
        let cell = size
            .map_or("open".into(), |size| format!("open, {}", format_quantity(size, Unit::Volume, &scenario.settings)));
        let stage = if scenario.has_plants() { format!(", {}", site.stage.word()) } else { String::new() };
        (format!("{}{stage}", site.node), (Unit::None, text(cell)))
    };
    open.iter().map(item).collect()
}

fn positions(plan: &Plan) -> Bought {
    let Some(table) = plan.findings.table("facilities") else { return Bought::new() };
    let Some(nearest) = table.column("nearest_node") else { return Bought::new() };
    table.rows.iter().map(|row| (row[0].to_string(), (Unit::None, text(format!("near {}", row[nearest]))))).collect()
}

/// Rows with the same name, such as those of several periods, are summed.
fn add_table(bought: &mut Bought, plan: &Plan, table: &str, column: &str, prefix: &str) {
    let Some((table, at)) = plan.findings.table(table).and_then(|it| Some((it, it.column(column)?))) else { return };
    let mut sums = IndexMap::<String, f64>::new();
    for row in &table.rows {
        *sums.entry(format!("{prefix}{}", row[0])).or_default() += row[at].number().unwrap_or(0.0);
    }
    let (names, sums): (Vec<String>, Vec<f64>) = sums.into_iter().unzip();
    bought.extend(amounts(names.into_iter(), &sums).map(|(name, (_, sum))| (name, (table.columns[at].unit, sum))));
}
