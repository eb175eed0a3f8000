//! A scenario as plain tables, for every format that has rows and columns.

use super::results::result_sheets;
use super::{Request, Warnings};
use crate::formats::table::{EXACT_NAMES, LEGEND, RESULT_PREFIX, background_rows, note_heading};
use crate::scenario::{Column, Name, Record, Scenario, Settings, TableId, Unit, Value, fold_name};
use rustc_hash::FxHashSet;

pub(super) const BACKGROUND: &str = "background";

pub(super) struct Heading {
    pub name: String,
    pub unit: Unit,
    pub help: String,
    pub is_note: bool,
}

impl Heading {
    pub fn new(name: &str, unit: Unit, help: &str) -> Self {
        Self { name: name.into(), unit, help: help.into(), is_note: false }
    }
}

pub(super) struct Sheet<'a> {
    pub name: String,
    pub headings: Vec<Heading>,
    pub height: usize,
    /// From a row and a column. A scenario's tables are too large to copy.
    pub cell: Box<dyn Fn(usize, usize) -> Value + 'a>,
}

impl<'a> Sheet<'a> {
    pub fn of_rows(name: &str, headings: &[(&str, Unit, &str)], rows: Vec<Vec<Value>>) -> Self {
        let heading = |&(name, unit, help): &(&str, Unit, &str)| Heading::new(name, unit, help);
        let (headings, height) = (headings.iter().map(heading).collect(), rows.len());
        Self { name: name.into(), headings, height, cell: Box::new(move |row, column| rows[row][column].clone()) }
    }

    fn of_pairs(name: &str, pairs: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        let rows = pairs.into_iter().map(|(name, value)| vec![name.into(), value]).collect();
        Self::of_rows(name, &[("name", Unit::None, ""), ("value", Unit::None, "")], rows)
    }

    /// With the columns that some row fills or, unless they are rules, that its model reads, and then the notes.
    pub fn of_table(scenario: &'a Scenario, id: TableId) -> Self {
        let (table, spec, notes) = (scenario.table(id), id.spec(), note_headings(scenario, id));
        let is_usual = |column: &Column| column.used_by.includes(scenario.settings.model) && !column.is_rule;
        let is_wanted = |&at: &usize| is_usual(&spec.columns[at]) || table.fills(at);
        let columns: Vec<usize> = (0..spec.columns.len()).filter(is_wanted).collect();
        let own = columns.iter().map(|&at| &spec.columns[at]);
        let own = own.map(|column| Heading::new(column.name, column.unit, column.help));
        let noted =
            notes.iter().map(|note| Heading { is_note: true, ..Heading::new(&note_heading(id, note), Unit::None, "") });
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
    if request.study.is_some_and(|study| !study.has_scenario()) {
        return sheets;
    }
    let is_basic = |id: TableId| {
        [TableId::Nodes, TableId::Links, TableId::Demands].contains(&id)
            && id.spec().used_by.includes(scenario.settings.model)
    };
    let is_wanted = |&&id: &&TableId| is_basic(id) || !scenario.table(id).is_empty();
    sheets.extend(TableId::ALL.iter().filter(is_wanted).map(|&id| Sheet::of_table(scenario, id)));
    sheets.push(settings(scenario));
    sheets
        .extend(scenario.background.iter().map(|background| Sheet::of_pairs(BACKGROUND, background_rows(background))));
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

pub(super) fn unit_words(unit: Unit, settings: &Settings) -> String {
    if unit == Unit::Share { "0 to 1".into() } else { unit.label(settings) }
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

/// Warns of what the scenario fills and a format has no place for. `holds` is asked with a table and a column, or `notes`.
pub(super) fn warn_of_losses(scenario: &Scenario, warnings: &mut Warnings, holds: impl Fn(TableId, &str) -> bool) {
    let mut lost = Vec::new();
    for &id in TableId::ALL.iter().filter(|&&id| !scenario.table(id).is_empty()) {
        let spec = id.spec();
        if !holds(id, spec.columns[0].name) {
            lost.push(format!("the {}", spec.name));
            continue;
        }
        let filled = (0..spec.columns.len()).filter(|&at| scenario.table(id).fills(at)).map(|at| spec.columns[at].name);
        let filled = filled.chain((!note_headings(scenario, id).is_empty()).then_some("notes"));
        lost.extend(filled.filter(|column| !holds(id, column)).map(|column| format!("{} {column}", spec.singular)));
    }
    let plain = Settings { title: scenario.settings.title.clone(), ..Settings::default() };
    let is_set_rule = |(at, column): &(usize, &Column)| column.is_rule && scenario.settings.get(*at) != plain.get(*at);
    let rules = Vec::from_iter(Settings::COLUMNS.iter().enumerate().filter(is_set_rule).map(|it| it.1.name));
    let such_as = if rules.is_empty() { String::new() } else { format!(" (with {})", rules.join(", ")) };
    lost.extend((scenario.settings != plain).then(|| format!("the settings{such_as}")));
    lost.extend(scenario.background.is_some().then(|| "the background".into()));
    if !lost.is_empty() {
        warnings.push(format!("this format has no place for {}", lost.join(", ")));
    }
}
