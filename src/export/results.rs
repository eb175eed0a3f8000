//! A plan, a survey or a study as plain tables.

use super::tables::{Heading, Sheet, unit_words};
use super::{Request, Warnings};
use crate::formats::table::RESULT_PREFIX;
use crate::plan::{CutOff, Plan, ResultColumn, ResultTable, Routing, Survey};
use crate::scenario::{Name, Scenario, TableId, Unit, Value};
use std::borrow::Cow;

/// Routes beyond this would swamp a workbook, so only the first states are listed then.
const MOST_ROUTES: usize = 200_000;

pub(super) const SUMMARY: &str = "result_summary";

fn heading(prefix: &str, column: &ResultColumn) -> Heading {
    Heading::new(&format!("{prefix}{}", column.name), column.unit, &column.help)
}

impl<'a> Sheet<'a> {
    fn of_result(prefix: &str, table: Cow<'a, ResultTable>) -> Self {
        let headings = table.columns.iter().map(|column| heading("", column));
        // The name may come from a file, and becomes that of a file or sheet.
        let name: String =
            table.name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
        Self {
            name: format!("{RESULT_PREFIX}{prefix}{name}"),
            headings: headings.collect(),
            height: table.rows.len(),
            cell: Box::new(move |row, column| table.rows[row].get(column).cloned().unwrap_or_default()),
        }
    }
}

pub(super) fn result_sheets<'a>(request: &Request<'a>, warnings: &mut Warnings) -> Vec<Sheet<'a>> {
    if let Some(study) = request.study {
        let tables = study.tables(&request.scenario.settings).into_iter();
        return tables.map(|table| Sheet::of_result("", Cow::Owned(table))).collect();
    }
    let (scenario, Some(findings)) = (request.scenario, request.findings()) else { return Vec::new() };
    let mut sheets = vec![summary(scenario, request.plan, request.survey)];
    sheets.extend(findings.tables.iter().map(|table| Sheet::of_result("", Cow::Borrowed(table))));
    if let (Some(_), Some(survey)) = (request.plan, request.survey) {
        sheets.extend(survey.findings.tables.iter().map(|table| Sheet::of_result("check_", Cow::Borrowed(table))));
    }
    let cut = request.plan.map(|plan| &plan.cut_off).or(request.survey.map(|survey| &survey.cut_off));
    let extras = cut.map(|cut| cut_off(cut)).into_iter().chain([routes(scenario, &findings.routing, warnings)]);
    for extra in extras.chain(request.plan.map(|plan| convergence(plan, scenario.settings.objective_unit()))) {
        if extra.height > 0 && sheets.iter().all(|sheet| sheet.name != extra.name) {
            sheets.push(extra);
        }
    }
    sheets
}

fn summary(scenario: &Scenario, plan: Option<&Plan>, survey: Option<&Survey>) -> Sheet<'static> {
    let (settings, mut rows) = (&scenario.settings, Vec::new());
    let mut add = |name: &str, value: Value, unit: Unit| {
        rows.extend(
            (value != Value::Empty).then(|| vec![name.into(), value, unit_words(unit, settings).as_str().into()]),
        );
    };
    if let Some(plan) = plan {
        let unrouted = scenario.unrouted().into_iter().map(|it| it.volume).reduce(|sum, volume| sum + volume);
        add("volume_with_no_route", unrouted.into(), Unit::Volume);
        add("status", plan.status.word().into(), Unit::None);
        add("objective", plan.objective.into(), settings.objective_unit());
        add("bound", plan.bound.into(), settings.objective_unit());
        add("gap", plan.gap().into(), Unit::Share);
        add("verified", plan.verified.into(), Unit::None);
        add("checked_bound", plan.checked.bound.into(), settings.objective_unit());
        add("reason", plan.reason.as_deref().into(), Unit::None);
        plan.costs
            .iter()
            .for_each(|(name, &cost)| add(&format!("cost: {name}"), cost.into(), settings.objective_unit()));
        plan.figures.iter().for_each(|figure| add(&figure.name, figure.value.into(), figure.unit));
        add("seconds", plan.seconds.into(), Unit::Seconds);
    }
    if let Some(survey) = survey {
        for (name, value) in survey.summary() {
            let unit = match name {
                "worst_lost" | "worst_lost_so_far" if !settings.model.rules().only_connects => Unit::Volume,
                "untried_probability" => Unit::Share,
                _ => Unit::None,
            };
            if !(survey.is_complete() && name.ends_with("so_far")) {
                add(name, value, unit);
            }
        }
    }
    Sheet::of_rows(SUMMARY, &["name", "value", "unit"].map(|name| (name, Unit::None, "")), rows)
}

const STATE: (&str, Unit, &str) = ("state", Unit::None, "The failure, the future or the normal state.");
const DEMAND: (&str, Unit, &str) = ("demand", Unit::None, "The demand.");

fn cut_off(cut_off: &[CutOff]) -> Sheet<'static> {
    let volume = ("volume", Unit::Volume, "The volume that has no allowed route.");
    let links = ("links", Unit::None, "The failed links that bar its way.");
    let mut headings = vec![STATE, DEMAND, volume, links];
    let has_reasons = cut_off.iter().any(|cut| cut.reason.is_some());
    headings.extend(has_reasons.then_some(("reason", Unit::None, "The limit that forbids the routes that are left.")));
    let row = |cut: &CutOff| {
        let cells = [cut.state.clone().into(), cut.demand.clone().into(), cut.volume.into(), cut.links.clone().into()];
        cells.into_iter().chain(has_reasons.then(|| cut.reason.as_deref().into())).collect()
    };
    Sheet::of_rows("result_cut_off", &headings, cut_off.iter().map(row).collect())
}

fn routes(scenario: &Scenario, routing: &Routing, warnings: &mut Warnings) -> Sheet<'static> {
    let mut rows = Vec::new();
    for (position, state) in routing.states.iter().enumerate() {
        if rows.len() + routing.numbered_flows(position).count() > MOST_ROUTES {
            let all = routing.states.len();
            warnings
                .push(format!("result_routes lists {position} of the {all} states; a .ron or .json file holds all"));
            break;
        }
        rows.extend(routing.flows(position).map(|(route, volume)| {
            let demand = route.name(scenario);
            let links: Vec<Name> = route.steps(scenario).map(|(link, _)| scenario.links[link].name.clone()).collect();
            vec![state.state.clone().into(), demand.into(), volume.into(), links.into()]
        }));
    }
    let volume = ("volume", Unit::Volume, "The volume on this route.");
    Sheet::of_rows(
        "result_routes",
        &[STATE, DEMAND, volume, ("links", Unit::None, "The route's links, in order.")],
        rows,
    )
}

fn convergence(plan: &Plan, unit: Unit) -> Sheet<'static> {
    let headings = [
        ("seconds", Unit::Seconds, "The time since the start."),
        ("round", Unit::Count, "The solver's round."),
        ("objective", unit, "The cost or profit of the best plan so far."),
        ("bound", unit, "No plan can do better."),
    ];
    let rows = plan
        .trace
        .iter()
        .map(|at| vec![at.seconds.into(), f64::from(at.round).into(), at.objective.into(), at.bound.into()]);
    Sheet::of_rows("result_convergence", &headings, rows.collect())
}

/// The nodes or the links with their results beside them, for formats that give each its properties.
pub(super) fn with_results<'a>(request: &Request<'a>, id: TableId) -> Sheet<'a> {
    let mut sheet = Sheet::of_table(request.scenario, id);
    let own = request.findings().map(|findings| ("", findings));
    let checked = request.plan.and(request.survey).map(|survey| ("check_", &survey.findings));
    for (prefix, findings) in own.into_iter().chain(checked) {
        let Some(table) = findings.table(id.spec().name).filter(|table| table.rows.len() == sheet.height) else {
            continue;
        };
        let is_new = |&at: &usize| !["from", "to"].contains(&&*table.columns[at].name);
        let columns: Vec<usize> = (1..table.columns.len()).filter(is_new).collect();
        let (width, inner) = (sheet.headings.len(), sheet.cell);
        let prefix = format!("{RESULT_PREFIX}{prefix}");
        sheet.headings.extend(columns.iter().map(|&at| heading(&prefix, &table.columns[at])));
        sheet.cell = Box::new(move |row, column| match column.checked_sub(width) {
            Some(added) => table.rows[row].get(columns[added]).cloned().unwrap_or_default(),
            None => inner(row, column),
        });
    }
    sheet
}
