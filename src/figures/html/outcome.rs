//! What was found: the costs, what to build, and the failures that matter.

use super::Report;
use super::page::{Excerpt, Page};
use crate::plan::{CutOff, Findings, Plan, ResultColumn, ResultTable};
use crate::report::format_quantity;
use crate::scenario::{Settings, Unit, Value, title_of};

/// The list of what to build is the order to place, so it is cut short only where nobody would read on.
const MOST_PURCHASES: usize = 2000;
const MOST_RANKED: usize = 12;

/// The rows with something in a column, the largest first. `None` if there are none.
fn ranked<'a>(findings: &'a Findings, table: &str, by: &str, columns: &'a [&'a str]) -> Option<Excerpt<'a>> {
    let table = findings.table(table)?;
    let by = table.column(by)?;
    let size = |row: &[Value]| row.get(by).and_then(Value::number).unwrap_or(0.0);
    let mut rows: Vec<_> = table.rows.iter().map(Vec::as_slice).filter(|row| size(row) > 0.0).collect();
    rows.sort_by(|one, other| size(other).total_cmp(&size(one)));
    (!rows.is_empty()).then_some(Excerpt { table, columns, rows, most: MOST_RANKED, total: None })
}

fn whole<'a>(table: &'a ResultTable, columns: &'a [&'a str]) -> Excerpt<'a> {
    Excerpt { table, columns, rows: table.rows.iter().map(Vec::as_slice).collect(), most: MOST_PURCHASES, total: None }
}

fn column(name: &str, unit: Unit) -> ResultColumn {
    ResultColumn::new(name, unit, "")
}

pub fn costs(page: &mut Page, plan: &Plan, settings: &Settings) {
    let (heading, amount) = match settings.objective_name() {
        "Cost" => ("Costs", "cost"),
        name => (name, "amount"),
    };
    let lines = ResultTable::new(
        "costs",
        column("item", Unit::None),
        plan.costs.keys().map(|name| Value::from(&*title_of(name))),
    )
    .with(column(amount, settings.objective_unit()), |line| plan.costs[line]);
    page.text("h2", heading);
    page.table(&Excerpt { total: Some(amount).filter(|_| plan.costs.len() > 1), ..whole(&lines, &["item", amount]) });
    for figure in &plan.figures {
        let value = format_quantity(figure.value, figure.unit, settings);
        page.facts(&[(&title_of(&figure.name), format!("{value}. {}", figure.help))]);
    }
}

/// What a freight plan buys besides links, where it is short, and what it turns away.
pub fn freight(page: &mut Page, plan: &Plan) {
    let of_stations = ["station", "kind", "existing", "added", "cost", "utilisation", "shadow_price"];
    let of_orders = ["demand", "period", "cargo", "carried", "refused", "penalty"];
    let sections: [(_, _, _, &[&str], _); 5] = [
        ("Wagons to buy", "fleet", "bought", &["wagon", "existing", "bought", "cost"], MOST_PURCHASES),
        ("Stations that grow", "stations", "added", &of_stations[..5], MOST_PURCHASES),
        ("Links that grow", "links", "added", &["link", "existing", "added", "cost"], MOST_PURCHASES),
        ("Critical stations", "stations", "shadow_price", &of_stations, MOST_RANKED),
        ("Refused orders", "refused_orders", "refused", &of_orders, MOST_RANKED),
    ];
    for (heading, table, by, columns, most) in sections {
        if let Some(excerpt) = ranked(&plan.findings, table, by, columns) {
            page.text("h2", heading);
            page.table(&Excerpt { most, total: (most == MOST_PURCHASES).then_some("cost"), ..excerpt });
        }
    }
}

pub fn purchases(page: &mut Page, plan: &Plan) {
    page.text("h2", "What to build");
    let columns = ["link", "from", "to", "existing", "added", "total", "cost", "needed_for"];
    let of_candidates = ["link", "from", "to", "capacity", "cost", "needed_for"];
    let (chosen, columns, none, some) = match plan.findings.built() {
        Some(_) => ("built", &of_candidates[..], "Nothing: the plan builds no link.", "The candidates to build."),
        None => (
            "added",
            &columns[..],
            "Nothing: the plan adds no capacity.",
            "The links that grow, with the largest addition first.",
        ),
    };
    let Some(links) = ranked(&plan.findings, "links", chosen, columns) else { return page.text("p", none) };
    page.aside(some);
    let names_its_ends = |row: &&[Value]| {
        let text = |name| links.table.column(name).and_then(|column| row.get(column)?.text());
        ["from", "to"]
            .into_iter()
            .all(|end| text("link").zip(text(end)).is_some_and(|(link, end)| link.contains(&**end)))
    };
    let columns =
        if links.rows.iter().all(names_its_ends) { &[&columns[..1], &columns[3..]].concat() } else { columns };
    page.table(&Excerpt { columns, most: MOST_PURCHASES, total: Some("cost"), ..links });
    if let Some(modules) = plan.findings.table("modules").filter(|modules| !modules.rows.is_empty()) {
        page.text("h3", "Bill of modules");
        page.table(&Excerpt { total: Some("cost"), ..whole(modules, &["link", "capacity", "price", "count", "cost"]) });
    }
}

pub fn failures(page: &mut Page, report: &Report) {
    let (planned, surveyed) = (report.found().map(|plan| &plan.findings), report.survey.map(|survey| &survey.findings));
    let parts = [
        (
            "Failures that drive the cost",
            "Each link's cost is split among the failures that need it. Links sized are those that grow mainly for that one.",
            planned.and_then(|findings| {
                ranked(findings, "failures", "bill_share", &["failure", "bill_share", "links_sized"])
            }),
        ),
        (
            "The dearest futures",
            "What each would cost in all, if it came.",
            planned.and_then(|findings| {
                ranked(
                    findings,
                    "futures",
                    "total_cost",
                    &["future", "probability", "volume", "unserved", "total_cost"],
                )
            }),
        ),
        (
            "Failures that lose traffic",
            "The least that is lost however the traffic is rerouted.",
            surveyed.and_then(|findings| {
                ranked(findings, "failures", "lost", &["failure", "lost", "cut_off_volume", "peak_utilisation"])
            }),
        ),
        (
            "The fullest links",
            "Each link at its worst, with the failures that cause it.",
            surveyed.and_then(|findings| {
                ranked(
                    findings,
                    "links",
                    "worst_utilisation",
                    &["link", "total", "worst_utilisation", "worst_failures"],
                )
            }),
        ),
    ];
    let cut_off = report
        .plan
        .map(|plan| &plan.cut_off[..])
        .or(report.survey.map(|survey| &survey.cut_off[..]))
        .unwrap_or_default();
    if !cut_off.is_empty() || parts.iter().any(|part| part.2.is_some()) {
        page.text("h2", "Critical failures");
    }
    list_cut_off(page, cut_off);
    for (title, explanation, excerpt) in parts {
        if let Some(excerpt) = excerpt {
            page.text("h3", title);
            page.aside(explanation);
            page.table(&excerpt);
        }
    }
}

fn list_cut_off(page: &mut Page, cut_off: &[CutOff]) {
    if cut_off.is_empty() {
        return;
    }
    let mut cuts: Vec<_> = cut_off.iter().collect();
    cuts.sort_by(|one, other| other.volume.total_cmp(&one.volume));
    let table = ResultTable::new("cut_off", column("failure", Unit::None), cuts.iter().map(|cut| cut.state.clone()))
        .with(column("demand", Unit::None), |row| cuts[row].demand.clone())
        .with(column("volume", Unit::Volume), |row| cuts[row].volume)
        .with(column("links_to_blame", Unit::None), |row| cuts[row].links.clone());
    page.text("h3", "Demands that are cut off");
    page.aside("These are left with no allowed route. More capacity cannot help them: only a new link or path can.");
    page.table(&Excerpt { most: 2 * MOST_RANKED, ..whole(&table, &["failure", "demand", "volume", "links_to_blame"]) });
}
