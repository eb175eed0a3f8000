//! What was found: the costs, what to build, and the failures that matter.

use super::Report;
use super::page::{Excerpt, Page};
use crate::models::words::{Listing, cut_off_advice};
use crate::plan::{CutOff, Findings, Plan, ResultColumn, ResultTable};
use crate::scenario::{Settings, Unit, Value, title_of};
use crate::text::format_quantity;

/// The list of what to build is the order to place, so it is cut short only where nobody would read on.
const MOST_PURCHASES: usize = 2000;
const MOST_RANKED: usize = 12;

/// `None` if there is no row to show.
fn excerpt<'a>(listing: &Listing, findings: &'a Findings) -> Option<Excerpt<'a>> {
    let mut excerpt = whole(findings.table(listing.table)?, listing.columns);
    if let Some(by) = listing.by {
        let by = excerpt.table.column(by)?;
        let size = |row: &[Value]| row.get(by).and_then(Value::number).unwrap_or(0.0);
        excerpt.rows.retain(|row| size(row) > 0.0);
        excerpt.rows.sort_by(|one, other| size(other).total_cmp(&size(one)));
    }
    let most = if listing.is_ranking { MOST_RANKED } else { MOST_PURCHASES };
    (!excerpt.rows.is_empty()).then_some(Excerpt { most, total: listing.total, ..excerpt })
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

pub fn list(page: &mut Page, listing: &Listing, findings: &Findings) {
    let Some(excerpt) = excerpt(listing, findings) else { return };
    let is_in_the_name = |end: &str| {
        excerpt.rows.iter().all(|row| {
            let text = |name| row.get(excerpt.table.column(name)?)?.text();
            text("link").zip(text(end)).is_some_and(|(link, end)| link.contains(&**end))
        })
    };
    let mut columns = listing.columns.to_vec();
    if is_in_the_name("from") && is_in_the_name("to") {
        columns.retain(|column| !["from", "to"].contains(column));
    }
    page.text("h2", listing.heading);
    page.table(&Excerpt { columns: &columns, ..excerpt });
}

/// What goes wrong, in a plan's findings. Each has a sentence of explanation.
const PLANNED: [(Listing, &str); 2] = [
    (
        Listing::ranking(
            "Failures that drive the cost",
            ["failures", "bill_share"],
            &["failure", "bill_share", "links_sized"],
        ),
        "Each link's cost is split among the failures that need it. Links sized are those that grow mainly for that one.",
    ),
    (
        Listing::ranking(
            "The dearest futures",
            ["futures", "total_cost"],
            &["future", "probability", "volume", "unserved", "total_cost"],
        ),
        "What each would cost in all, if it came.",
    ),
];

/// The same in a survey's.
const SURVEYED: [(Listing, &str); 3] = [
    (
        Listing::ranking(
            "Failures that lose traffic",
            ["failures", "lost"],
            &["failure", "lost", "cut_off_volume", "peak_utilisation", "peak_utilisation_at_most"],
        ),
        "On the shortest routes, what is cut off or does not fit. On any others, the least that must be lost.",
    ),
    (
        Listing::ranking(
            "The fullest links",
            ["links", "worst_utilisation"],
            &[
                "link",
                "total",
                "worst_utilisation",
                "worst_failures",
                "normal_utilisation",
                "load_limit",
                "failure_load_limit",
            ],
        ),
        "Each link at its worst, with the failures that cause it.",
    ),
    (
        Listing::ranking(
            "The fullest nodes",
            ["nodes", "worst_utilisation"],
            &["node", "total", "worst_utilisation", "worst_failures"],
        ),
        "Each node that has a throughput at its worst, with the failures that cause it.",
    ),
];

pub fn failures(page: &mut Page, report: &Report) {
    let planned = PLANNED.iter().filter_map(|part| Some((part, &report.found()?.findings)));
    let surveyed = SURVEYED.iter().filter_map(|part| Some((part, &report.survey?.findings)));
    let parts = planned.chain(surveyed).filter_map(|(part, findings)| Some((part, excerpt(&part.0, findings)?)));
    let parts: Vec<_> = parts.collect();
    let cut_off = report
        .plan
        .map(|plan| &plan.cut_off[..])
        .or(report.survey.map(|survey| &survey.cut_off[..]))
        .unwrap_or_default();
    if !cut_off.is_empty() || !parts.is_empty() {
        page.text("h2", "Critical failures");
    }
    list_cut_off(page, cut_off);
    for ((listing, explanation), excerpt) in parts {
        page.text("h3", listing.heading);
        page.aside(explanation);
        page.table(&excerpt);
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
        .with(column("links_to_blame", Unit::None), |row| cuts[row].links.clone())
        .with(column("reason", Unit::None), |row| cuts[row].reason.as_deref());
    let mut columns = vec!["failure", "demand", "volume", "links_to_blame"];
    columns.extend(cuts.iter().any(|cut| cut.reason.is_some()).then_some("reason"));
    page.text("h3", "Demands that are cut off");
    page.aside(cut_off_advice(cut_off));
    page.table(&Excerpt { most: 2 * MOST_RANKED, ..whole(&table, &columns) });
}
