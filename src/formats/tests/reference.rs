//! Writes the manual's reference from the descriptions of the tables and settings, and keeps it equal to them.

use crate::formats::table::{COLUMN_SYNONYMS, TABLE_SYNONYMS};
use crate::formats::table::{EVERYDAY_HEADINGS, OWN_SYNONYMS};
use crate::scenario::{
    Column, Kind, LARGEST_NUMBER, Model, Proviso, Record, Scenario, Settings, TableId, Unit, UsedBy, Value,
    plain_number, title_of,
};
use indexmap::IndexMap;

const START: &str = "<!-- From here on, a test writes this page: UPDATE_DOCS=1 ./cargow test reference -->\n";

/// A help text is both a tooltip and a cell of the reference.
const MOST_WORDS_OF_HELP: usize = 25;

/// The sections of the settings' page, each with its first setting.
const SETTING_SECTIONS: &[(&str, &str)] = &[
    ("title", "About the scenario"),
    ("model", "The question and its rules"),
    ("goal", "Metrics, restoration and modernisation"),
    ("budget", "Freight, years, sites and supply"),
    ("method", "The method"),
    ("dilation", "Parameters of the methods"),
    ("gap", "Running a solve"),
];

fn joined(words: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(words.into_iter().map(|word| word.to_string())).join(", ")
}

fn code(word: &str) -> String {
    format!("`{word}`")
}

fn link(words: &str, table: TableId) -> String {
    format!("[{words}](#{})", table.spec().name)
}

/// Nothing, if there are no rows.
fn grid(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let lines = String::from_iter(rows.into_iter().map(|cells| format!("| {} |\n", cells.join(" | "))));
    if lines.is_empty() {
        return lines;
    }
    format!("\n| {} |\n|{}\n{lines}", headings.join(" | "), "---|".repeat(headings.len()))
}

fn quantity(unit: Unit, is_whole: bool) -> &'static str {
    match unit {
        Unit::None | Unit::Count if is_whole => "whole number",
        Unit::None | Unit::Count => "number",
        Unit::Volume => "volume",
        Unit::Money => "money",
        Unit::MoneyPerVolume => "money per unit",
        Unit::Length => "km",
        Unit::Degrees => "degrees",
        Unit::Hours => "hours",
        Unit::Seconds => "seconds",
        Unit::Milliseconds => "ms",
        Unit::Share => "rate",
    }
}

/// The pages say once that a number is 0 or more, so only other ranges are given.
fn takes(column: &Column) -> String {
    let floor = if column.is_positive { " above 0" } else { "" };
    match column.kind {
        Kind::Key | Kind::GroupKey => "name".into(),
        Kind::Reference(table) if column.takes_group => {
            format!("{} or {}", link(table.spec().singular, table), link("group", TableId::NodeGroups))
        }
        Kind::Reference(table) => link(table.spec().singular, table),
        Kind::Route => format!("list of {}", link("links", TableId::Links)),
        Kind::Patterns => "[failure list](#failure-lists)".into(),
        Kind::Choice(_) => "word, see below".into(),
        Kind::SHARE => format!("share{floor}"),
        Kind::Number(range) => {
            let (least, most) = (plain_number(range.least), plain_number(range.most));
            let limits = match range.least {
                _ if range.most < LARGEST_NUMBER => format!(", {least} to {most}"),
                ..0.0 => ", may be negative".into(),
                0.0 => floor.into(),
                _ => format!(" from {least}"),
            };
            let unlimited = if range.most.is_infinite() { ", or `unlimited`" } else { "" };
            format!("{}{limits}{unlimited}", quantity(column.unit, range.whole))
        }
        Kind::Text | Kind::Flag | Kind::Shape => column.expectation(),
    }
}

/// Which of the models `among` read something, said the shorter way.
fn readers(used_by: UsedBy, among: UsedBy) -> String {
    let (reading, others): (Vec<_>, Vec<_>) =
        Model::all().filter(|&model| among.includes(model)).partition(|&model| used_by.includes(model));
    let words = |models: &[Model]| joined(models.iter().map(|model| model.word()));
    match (reading.len(), others.len()) {
        (0, _) => "none".into(),
        (_, 0) => "all".into(),
        (many, few) if many > 2 * few => format!("all but {}", words(&others)),
        _ => words(&reading),
    }
}

/// A row for each column. What would be the same in every row is left out.
fn descriptions(noun: &str, columns: &[Column], defaults: &[Value], among: UsedBy) -> String {
    let row = |(column, default): (&Column, &Value)| {
        let name = code(column.name);
        let (name, default) =
            if column.required { (format!("**{name}**"), String::new()) } else { (name, default.to_string()) };
        vec![name, column.help.into(), takes(column), default, readers(column.used_by, among)]
    };
    let mut rows = Vec::from_iter(columns.iter().zip(defaults).map(row));
    let mut headings = vec![noun, "meaning", "takes", "default", "models"];
    for (position, usual) in [(4, "all"), (3, "")] {
        if rows.iter().all(|cells| cells[position] == usual) {
            headings.remove(position);
            for cells in &mut rows {
                cells.remove(position);
            }
        }
    }
    grid(&headings, rows)
}

fn choices(columns: &[Column]) -> String {
    let words = |column: &Column| {
        let Kind::Choice(choices) = column.kind else { return None };
        let rows = choices.iter().map(|&(word, meaning)| vec![code(word), meaning.into()]);
        Some(grid(&[&code(column.name), "means"], rows))
    };
    columns.iter().filter_map(words).collect()
}

/// A row for each circumstance, with all that it leaves unused.
fn provisos(of_table: &[Proviso], columns: &[Column]) -> String {
    let mut unused: IndexMap<&str, Vec<String>> = IndexMap::new();
    for proviso in of_table {
        unused.entry(proviso.reason).or_default().push("the rows".into());
    }
    for column in columns {
        for proviso in column.unless {
            unused.entry(proviso.reason).or_default().push(code(column.name));
        }
    }
    grid(&["not used", "where"], unused.into_iter().map(|(reason, names)| vec![joined(names), reason.into()]))
}

fn table_section(table: TableId) -> String {
    let spec = table.spec();
    let mut text = format!("\n## {}\n\n{}\n\nModels: {}.", spec.name, spec.help, readers(spec.used_by, UsedBy::All));
    let models = Model::all().filter(|&model| spec.used_by.includes(model));
    let mut titles = Vec::from_iter(models.map(|model| model.table_title(spec.name)));
    titles.retain(|title| title.to_lowercase() != spec.name.replace('_', " "));
    titles.dedup();
    if !titles.is_empty() {
        let calls = if titles[0] == title_of(spec.name) { "calls" } else { "may call" };
        text += &format!(" The window {calls} it **{}**.", titles.join("** or **"));
    }
    let defaults = Scenario::default().table(table).blank_row().cells;
    let columns = descriptions("column", spec.columns, &defaults, spec.used_by);
    format!("{text}\n{columns}{}{}", choices(spec.columns), provisos(spec.unless, spec.columns))
}

fn tables() -> String {
    let of_model = |model: Model| {
        let read = TableId::ALL.iter().filter(|table| table.spec().used_by.includes(model));
        vec![code(model.word()), joined(read.map(|&table| link(table.spec().name, table)))]
    };
    let index = grid(&["model", "tables"], Model::all().map(of_model));
    let sections = String::from_iter(TableId::ALL.iter().map(|&table| table_section(table)));
    format!("\n## The tables of each model\n{index}{sections}")
}

fn settings() -> String {
    let position = |name: &str| Settings::COLUMNS.iter().position(|column| column.name == name).unwrap();
    let starts = Vec::from_iter(SETTING_SECTIONS.iter().map(|section| position(section.0)));
    assert!(starts[0] == 0 && starts.is_sorted(), "the sections must follow the settings' order");
    let defaults = Settings::default().to_row().cells;
    let mut text = String::new();
    for (section, (_, heading)) in SETTING_SECTIONS.iter().enumerate() {
        let span = starts[section]..starts.get(section + 1).copied().unwrap_or(defaults.len());
        let columns = &Settings::COLUMNS[span.clone()];
        let described = descriptions("setting", columns, &defaults[span], UsedBy::All);
        text += &format!("\n## {heading}\n{described}{}{}", choices(columns), provisos(&[], columns));
    }
    text
}

fn other_names() -> String {
    let lists = [
        ("Tables", TABLE_SYNONYMS),
        ("Columns of any table", COLUMN_SYNONYMS),
        ("Columns of one table", OWN_SYNONYMS),
        ("Everyday headings", EVERYDAY_HEADINGS),
    ];
    let mut text = String::new();
    for (heading, list) in lists {
        let mut by_name: IndexMap<&str, Vec<&str>> = IndexMap::new();
        for &(name, others) in list {
            by_name.entry(name).or_default().push(others);
        }
        by_name.sort_keys();
        text += &format!("\n## {heading}\n\n");
        text.extend(by_name.iter().map(|(name, others)| format!("- `{name}`: {}\n", joined(others))));
    }
    text
}

#[test]
fn the_manual_describes_every_table_and_setting_as_it_is() {
    for (page, reference) in [("tables", tables()), ("settings", settings()), ("headings", other_names())] {
        let path = format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
        let manual = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let (prose, written) = manual.split_once(START).unwrap();
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, format!("{prose}{START}{reference}")).unwrap();
        } else {
            assert!(written == reference, "docs/{page}.md is out of date; run UPDATE_DOCS=1 ./cargow test reference");
        }
    }
}

#[test]
fn the_help_of_every_column_and_setting_is_short() {
    for column in TableId::ALL.iter().flat_map(|table| table.spec().columns).chain(Settings::COLUMNS) {
        assert!(column.help.split(' ').count() <= MOST_WORDS_OF_HELP, "{}: {}", column.name, column.help);
    }
}
