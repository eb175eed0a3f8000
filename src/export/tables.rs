//! A scenario and its results as plain tables, for every format that has rows and columns.

use super::{Request, Warnings};
use crate::formats::table::{EXACT_NAMES, LEGEND, RESULT_PREFIX, background_rows, fold_name, note_heading};
use crate::plan::{CutOff, Plan, ResultTable, Routing, Survey};
use crate::scenario::{Name, Record, Scenario, Settings, TableId, Unit, Value};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// Routes beyond this would swamp a workbook, so only the first states are listed then.
const MOST_ROUTES: usize = 200_000;

pub(super) struct Heading {
    pub name: String,
    pub unit: Unit,
    pub help: String,
}

pub(super) struct Sheet<'a> {
    pub name: String,
    pub headings: Vec<Heading>,
    pub height: usize,
    /// From a row and a column. A scenario's tables are too large to copy.
    pub cell: Box<dyn Fn(usize, usize) -> Value + 'a>,
}

impl<'a> Sheet<'a> {
    fn of_rows(name: &str, headings: &[(&str, Unit, &str)], rows: Vec<Vec<Value>>) -> Self {
        let heading = |&(name, unit, help): &(&str, Unit, &str)| Heading { name: name.into(), unit, help: help.into() };
        let (headings, height) = (headings.iter().map(heading).collect(), rows.len());
        Self { name: name.into(), headings, height, cell: Box::new(move |row, column| rows[row][column].clone()) }
    }

    fn of_pairs(name: &str, pairs: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        let rows = pairs.into_iter().map(|(name, value)| vec![name.into(), value]).collect();
        Self::of_rows(name, &[("name", Unit::None, ""), ("value", Unit::None, "")], rows)
    }

    fn of_result(prefix: &str, table: Cow<'a, ResultTable>) -> Self {
        let headings = table.columns.iter().map(|column| Heading {
            name: column.name.clone(),
            unit: column.unit,
            help: column.help.clone(),
        });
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

    /// With the columns that its model reads or that some row fills, and then the notes.
    pub fn of_table(scenario: &'a Scenario, id: TableId) -> Self {
        let (table, spec, notes) = (scenario.table(id), id.spec(), note_headings(scenario, id));
        let is_wanted =
            |&at: &usize| spec.columns[at].used_by.includes(scenario.settings.model) || is_filled(scenario, id, at);
        let columns: Vec<usize> = (0..spec.columns.len()).filter(is_wanted).collect();
        let own = columns.iter().map(|&at| &spec.columns[at]);
        let own = own.map(|column| Heading { name: column.name.into(), unit: column.unit, help: column.help.into() });
        let noted = notes.iter().map(|note| Heading {
            name: note_heading(id, note).into(),
            unit: Unit::None,
            help: String::new(),
        });
        let headings = own.chain(noted).collect();
        let cell = move |row, column: usize| match columns.get(column) {
            Some(&at) => table.get(row, at),
            None => table
                .notes(row)
                .iter()
                .find(|note| note.0 == notes[column - columns.len()])
                .map(|note| note.1.clone())
                .into(),
        };
        Self { name: spec.name.into(), headings, height: table.len(), cell: Box::new(cell) }
    }

    pub fn is_result(&self) -> bool {
        self.name.starts_with(RESULT_PREFIX)
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (&Heading, Value)> {
        self.headings.iter().enumerate().map(move |(column, heading)| (heading, (self.cell)(row, column)))
    }
}

fn is_filled(scenario: &Scenario, id: TableId, column: usize) -> bool {
    let (table, blank) = (scenario.table(id), scenario.table(id).blank_row());
    (0..table.len()).any(|row| table.get(row, column) != blank.cells[column])
}

/// Every heading of a table's notes, in an order that agrees with each row's own.
fn note_headings(scenario: &Scenario, id: TableId) -> Vec<Name> {
    let table = scenario.table(id);
    let mut order = petgraph::graphmap::DiGraphMap::<&Name, ()>::new();
    for notes in (0..table.len()).map(|row| table.notes(row)) {
        order.extend(notes.windows(2).map(|pair| (&pair[0].0, &pair[1].0)));
        notes.first().map(|note| order.add_node(&note.0));
    }
    petgraph::algo::toposort(&order, None).unwrap_or_else(|_| order.nodes().collect()).into_iter().cloned().collect()
}

/// The results, the scenario and a legend of their columns.
pub(super) fn all_sheets<'a>(request: &Request<'a>, warnings: &mut Warnings) -> Vec<Sheet<'a>> {
    let scenario = request.scenario;
    let mut sheets = result_sheets(request, warnings);
    let is_basic = |id: TableId| {
        [TableId::Nodes, TableId::Links, TableId::Demands].contains(&id)
            && id.spec().used_by.includes(scenario.settings.model)
    };
    let is_wanted = |&&id: &&TableId| is_basic(id) || !scenario.table(id).is_empty();
    sheets.extend(TableId::ALL.iter().filter(is_wanted).map(|&id| Sheet::of_table(scenario, id)));
    sheets.push(settings(scenario));
    sheets.extend(
        scenario.background.iter().map(|background| Sheet::of_pairs("background", background_rows(background))),
    );
    let explained = sheets.iter().flat_map(|sheet| sheet.headings.iter().map(move |heading| (&sheet.name, heading)));
    let explain = |(table, heading): (&String, &Heading)| {
        [table, &heading.name, &unit_words(heading.unit, &scenario.settings), &heading.help]
            .map(|text| text.as_str().into())
            .into()
    };
    let rows = explained.filter(|(_, heading)| !heading.help.is_empty()).map(explain).collect();
    sheets.push(Sheet::of_rows(
        LEGEND,
        &["table", "column", "unit", "meaning"].map(|name| (name, Unit::None, "")),
        rows,
    ));
    sheets
}

fn unit_words(unit: Unit, settings: &Settings) -> String {
    if unit == Unit::Share { "share of 1".into() } else { unit.label(settings) }
}

fn settings(scenario: &Scenario) -> Sheet<'static> {
    let (given, blank) = (scenario.settings.to_row(), Settings::default().to_row());
    let cells = Settings::COLUMNS.iter().zip(given.cells).zip(blank.cells);
    let set = cells.filter(|((column, value), blank)| value != blank || column.name == "model");
    let look_alike = |&id: &TableId| {
        let mut folded = FxHashSet::default();
        scenario.index(id).keys().any(|name| !folded.insert(fold_name(name)))
    };
    let exact = TableId::ALL.iter().any(look_alike).then_some((EXACT_NAMES, Value::Flag(true)));
    Sheet::of_pairs("settings", set.map(|((column, value), _)| (column.name, value)).chain(exact))
}

fn result_sheets<'a>(request: &Request<'a>, warnings: &mut Warnings) -> Vec<Sheet<'a>> {
    if let Some(race) = request.race {
        return [race.outcomes(), race.traces()].map(|table| Sheet::of_result("", Cow::Owned(table))).into();
    }
    let (scenario, Some(findings)) = (request.scenario, request.findings()) else { return Vec::new() };
    let mut sheets = vec![summary(&scenario.settings, request.plan, request.survey)];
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

fn summary(settings: &Settings, plan: Option<&Plan>, survey: Option<&Survey>) -> Sheet<'static> {
    let mut rows = Vec::new();
    let mut add = |name: &str, value: Value, unit: Unit| {
        rows.extend(
            (value != Value::Empty).then(|| vec![name.into(), value, unit_words(unit, settings).as_str().into()]),
        );
    };
    if let Some(plan) = plan {
        add("status", plan.status.word().into(), Unit::None);
        add("objective", plan.objective.into(), settings.objective_unit());
        add("bound", plan.bound.into(), settings.objective_unit());
        add("gap", plan.gap().into(), Unit::Share);
        add("verified", plan.verified.into(), Unit::None);
        add("reason", plan.reason.as_deref().into(), Unit::None);
        plan.costs
            .iter()
            .for_each(|(name, &cost)| add(&format!("cost: {name}"), cost.into(), settings.objective_unit()));
        plan.figures.iter().for_each(|figure| add(&figure.name, figure.value.into(), figure.unit));
        add("seconds", plan.seconds.into(), Unit::Seconds);
    }
    if let Some(survey) = survey {
        add("worst_lost", survey.worst_lost.into(), Unit::Volume);
        add("worst_state", survey.worst_state.clone().into(), Unit::None);
        add("complete", survey.complete.into(), Unit::None);
        add("untried_probability", survey.untried_probability.into(), Unit::Share);
    }
    Sheet::of_rows("result_summary", &["name", "value", "unit"].map(|name| (name, Unit::None, "")), rows)
}

const STATE: (&str, Unit, &str) = ("state", Unit::None, "The failure, the future or the normal state.");
const DEMAND: (&str, Unit, &str) = ("demand", Unit::None, "The demand.");

fn cut_off(cut_off: &[CutOff]) -> Sheet<'static> {
    let volume = ("volume", Unit::Volume, "The volume that has no route.");
    let links = ("links", Unit::None, "The failed links that bar its way.");
    let row = |cut: &CutOff| {
        vec![cut.state.clone().into(), cut.demand.clone().into(), cut.volume.into(), cut.links.clone().into()]
    };
    Sheet::of_rows("result_cut_off", &[STATE, DEMAND, volume, links], cut_off.iter().map(row).collect())
}

fn routes(scenario: &Scenario, routing: &Routing, warnings: &mut Warnings) -> Sheet<'static> {
    let mut rows = Vec::new();
    for (position, state) in routing.states.iter().enumerate() {
        if rows.len() + state.flows.len() > MOST_ROUTES {
            let all = routing.states.len();
            warnings
                .push(format!("result_routes lists {position} of the {all} states; a .ron or .json file holds all"));
            break;
        }
        rows.extend(routing.flows(position).map(|(route, volume)| {
            let demand = scenario.demands.get(route.demand as usize).map(|demand| demand.name.clone());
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
        sheet.headings.extend(columns.iter().map(|&at| &table.columns[at]).map(|column| Heading {
            name: format!("{RESULT_PREFIX}{prefix}{}", column.name),
            unit: column.unit,
            help: column.help.clone(),
        }));
        sheet.cell = Box::new(move |row, column| match column.checked_sub(width) {
            Some(added) => table.rows[row].get(columns[added]).cloned().unwrap_or_default(),
            None => inner(row, column),
        });
    }
    sheet
}

/// Warns of what the scenario fills and a format has no place for. `holds` is asked with a table and a column, or `notes`.
pub(super) fn warn_of_losses(scenario: &Scenario, warnings: &mut Warnings, holds: impl Fn(TableId, &str) -> bool) {
    let mut lost = Vec::new();
    for &id in TableId::ALL.iter().filter(|&&id| !scenario.table(id).is_empty()) {
        let spec = id.spec();
        if !holds(id, spec.columns[0].name) {
            lost.push(format!("the {}", spec.name));
            continue;
        }
        let filled = (0..spec.columns.len()).filter(|&at| is_filled(scenario, id, at)).map(|at| spec.columns[at].name);
        let filled = filled.chain((!note_headings(scenario, id).is_empty()).then_some("notes"));
        lost.extend(filled.filter(|column| !holds(id, column)).map(|column| format!("{} {column}", spec.singular)));
    }
    let plain = Settings { title: scenario.settings.title.clone(), ..Settings::default() };
    lost.extend((scenario.settings != plain).then(|| "the settings".into()));
    lost.extend(scenario.background.is_some().then(|| "the background".into()));
    if !lost.is_empty() {
        warnings.push(format!("this format has no place for {}", lost.join(", ")));
    }
}
