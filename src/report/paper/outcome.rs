//! What was found: the costs, the plan's particulars, and the failures that matter.

use super::purchases::{BILLS, MODULES, ORDERS};
use super::table::MOST_ROWS;
use super::{Column, Part, Report, Table, hand_over};
use crate::models::words::{Listing, cut_off_advice};
use crate::plan::{CutOff, Findings, Plan, RuleCosts, Traces};
use crate::report::{Figure, strain, survival};
use crate::scenario::{Scenario, Settings, Unit, Value, title_of};
use crate::text::format_quantity;

const MOST_RANKED: usize = 12;
const PERIODS: &str = "periods";
/// They add up over the periods, as the spending does.
const COSTS_OF_A_PERIOD: [&str; 3] = ["running_cost", "carrying_cost", "present_value"];
/// What the order list has said of each purchase, besides its cost.
const ORDERED: [&str; 2] = ["set_up", "needed_for"];

/// `None` if there is no row to show.
fn excerpt(listing: &Listing, findings: &Findings, settings: &Settings) -> Option<Table> {
    let table = findings.table(listing.table)?;
    let mut rows = Vec::from_iter(table.rows.iter().map(Vec::as_slice));
    rows.retain(|row| listing.table != "failures" || !survival::is_normal(row));
    if let Some(by) = listing.by {
        let by = table.column(by)?;
        let size = |row: &[Value]| row.get(by).and_then(Value::number).unwrap_or(0.0);
        let traces = (listing.by == Some("added")).then(|| Traces::among(rows.iter().map(|row| size(row))));
        rows.retain(|row| size(row) > 0.0 && traces.is_none_or(|traces| traces.exclude(size(row))));
        rows.sort_by(|one, other| size(other).total_cmp(&size(one)));
    }
    let is_in_the_name = |end: &str| {
        rows.iter().all(|row| {
            let text = |name| row.get(table.column(name)?)?.text();
            text("link").zip(text(end)).is_some_and(|(link, end)| link.contains(&**end))
        })
    };
    let mut columns = listing.columns.to_vec();
    if is_in_the_name("from") && is_in_the_name("to") {
        columns.retain(|column| !["from", "to"].contains(column));
    }
    // Without plants, every site is a depot.
    if table.column("stage").is_some_and(|at| rows.windows(2).all(|pair| pair[0].get(at) == pair[1].get(at))) {
        columns.retain(|&column| column != "stage");
    }
    if listing.total.is_some() && BILLS.contains(&listing.table) {
        columns.retain(|column| !ORDERED.contains(column) && Some(*column) != listing.total);
    }
    let excerpt = Table::of_result(table, &rows, &columns, settings);
    let total = listing.total.and_then(|total| excerpt.position(&settings.model.column_title(listing.table, total)));
    let most = if listing.is_ranking { MOST_RANKED } else { MOST_ROWS };
    (!rows.is_empty()).then_some(Table { most, totals: Vec::from_iter(total), ..excerpt })
}

/// Nothing unless the plan is one over years.
pub fn spending(part: &mut Part, plan: &Plan, settings: &Settings) {
    let listings = crate::models::describe(settings.model).words.listings.iter();
    for listing in listings.filter(|listing| settings.plans_years() && listing.table == PERIODS) {
        if let Some(table) = excerpt(listing, &plan.findings, settings) {
            let sum = |table: Table, column| table.summing(&settings.model.column_title(PERIODS, column));
            part.heading(listing.heading);
            part.table(COSTS_OF_A_PERIOD.into_iter().fold(table, sum));
        }
    }
}

pub fn costs(part: &mut Part, plan: &Plan, settings: &Settings) {
    let (heading, amount) = match settings.objective_name() {
        _ if settings.discounts() => ("Costs, discounted", "Cost"),
        "Cost" => ("Costs", "Cost"),
        name => (name, "Amount"),
    };
    let item = |name: &String| Value::from(&*title_of(name));
    let lines = Table::new(vec![
        Column::new("Item", Unit::None, settings, plan.costs.keys().map(item)),
        Column::new(amount, settings.objective_unit(), settings, plan.costs.values().copied()),
    ]);
    part.heading(heading);
    part.table(if plan.costs.len() > 1 { lines.summing(amount) } else { lines });
    part.facts(plan.figures.iter().map(|figure| {
        (title_of(&figure.name), format!("{}. {}", format_quantity(figure.value, figure.unit, settings), figure.help))
    }));
}

pub fn particulars(part: &mut Part, plan: &Plan, scenario: &Scenario) {
    const RULES: Listing = Listing::whole("What the rules cost", RuleCosts::TABLE, &["finding", "cost_without"]);
    let (findings, settings) = (&plan.findings, &scenario.settings);
    if let Some(table) = excerpt(&RULES, findings, settings) {
        part.heading(RULES.heading);
        part.aside(
            "Each figure comes from solving again without that rule alone, with a plan that passed the independent \
             check. The figures need not add up.",
        );
        part.table(table);
    }
    let is_told = |table| table == MODULES || settings.plans_years() && [ORDERS, PERIODS].contains(&table);
    let is_new = |listing: &&Listing| !is_told(listing.table) && !hand_over::covers(listing, settings.model);
    for listing in crate::models::describe(settings.model).words.listings.iter().filter(is_new) {
        if let Some(table) = excerpt(listing, findings, settings) {
            part.heading(listing.heading);
            part.table(table);
        }
    }
    // Without nodes there is no map, and the first page has the first chart.
    charts(plan, settings).skip(usize::from(scenario.nodes.is_empty())).for_each(|figure| part.plot(figure));
}

pub fn charts(plan: &Plan, settings: &Settings) -> impl Iterator<Item = Figure> {
    plan.findings.charts.iter().filter_map(|chart| Figure::of_chart(chart, &plan.findings, settings))
}

/// What goes wrong, in a plan's findings. Each has a sentence of explanation.
const PLANNED: [(Listing, &str); 1] = [(
    Listing::ranking(
        "The dearest futures",
        ["futures", "total_cost"],
        &["future", "probability", "volume", "unserved", "total_cost"],
    ),
    "What each would cost in all, if it came.",
)];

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
        "Each link at its worst, with the failures in which it is that full.",
    ),
    (
        Listing::ranking(
            "The fullest nodes",
            ["nodes", "worst_utilisation"],
            &["node", "total", "worst_utilisation", "worst_failures"],
        ),
        "Each node that has a throughput at its worst, with the failures in which it is that full.",
    ),
];

pub fn failures(page: &mut Part, report: &Report) {
    let settings = &report.scenario.settings;
    let planned = PLANNED.iter().filter_map(|part| Some((part, &report.found()?.findings)));
    let surveyed = SURVEYED.iter().filter_map(|part| Some((part, &report.survey?.findings)));
    let parts =
        planned.chain(surveyed).filter_map(|(part, findings)| Some((part, excerpt(&part.0, findings, settings)?)));
    let parts: Vec<_> = parts.collect();
    let cut_off = report
        .plan
        .map(|plan| &plan.cut_off[..])
        .or(report.survey.map(|survey| &survey.cut_off[..]))
        .unwrap_or_default();
    if !cut_off.is_empty() || !parts.is_empty() {
        page.heading("Critical failures");
    }
    list_cut_off(page, cut_off, settings);
    for ((listing, explanation), excerpt) in parts {
        page.subheading(listing.heading);
        page.aside(explanation);
        page.table(excerpt);
    }
    // A check that stands alone owns up to this with its bottlenecks.
    report.plan.and(report.survey).and_then(strain::unbalanced).iter().for_each(|doubt| page.aside(doubt));
}

fn list_cut_off(page: &mut Part, cut_off: &[CutOff], settings: &Settings) {
    if cut_off.is_empty() {
        return;
    }
    let mut cuts: Vec<_> = cut_off.iter().collect();
    cuts.sort_by(|one, other| other.volume.total_cmp(&one.volume));
    let column =
        |title, unit, cell: fn(&CutOff) -> Value| Column::new(title, unit, settings, cuts.iter().copied().map(cell));
    let mut columns = vec![
        column("Failure", Unit::None, |cut| cut.state.clone().into()),
        column("Demand", Unit::None, |cut| cut.demand.clone().into()),
        column("Volume", Unit::Volume, |cut| cut.volume.into()),
        column("Links to blame", Unit::None, |cut| cut.links.clone().into()),
        column("Reason", Unit::None, |cut| cut.reason.as_deref().into()),
    ];
    columns.retain(|column| !column.is_blank());
    page.subheading("Demands that are cut off");
    page.aside(cut_off_advice(cut_off));
    page.table(Table { most: 2 * MOST_RANKED, ..Table::new(columns) });
}
