//! Keeps the manual's tables equal to the columns' descriptions.

use crate::formats::table::OWN_SYNONYMS;
use crate::formats::table::headings::{COLUMN_SYNONYMS, TABLE_SYNONYMS};
use crate::scenario::{
    Column, Kind, LARGEST_NUMBER, Proviso, Record, Row, Scenario, Settings, TableId, Unit, UsedBy, Value,
};

const START: &str = "<!-- From here on, a test writes this page: UPDATE_DOCS=1 ./cargow test reference -->\n";

fn takes(column: &Column) -> String {
    let limits = match column.kind {
        Kind::Number(range) if range.most < LARGEST_NUMBER => format!(", {} to {}", range.least, range.most),
        Kind::Number(range) if range.least == 0.0 => ", 0 or more".into(),
        _ => String::new(),
    };
    let unit = match column.unit {
        Unit::Volume => "volume".into(),
        Unit::Money => "money".into(),
        Unit::MoneyPerVolume => "money per volume".into(),
        other => other.label(&Settings::default()),
    };
    format!("{}{limits}{}", column.expectation(), if unit.is_empty() { unit } else { format!(" ({unit})") })
}

fn readers(used_by: UsedBy) -> String {
    match used_by {
        UsedBy::All => String::new(),
        UsedBy::Only([]) => " Kept, though no model reads it.".into(),
        UsedBy::Only(models) => {
            format!(" Read by: {}.", models.iter().map(|model| model.word()).collect::<Vec<_>>().join(", "))
        }
    }
}

fn provisos(unless: &[Proviso]) -> String {
    let reasons = Vec::from_iter(unless.iter().map(|proviso| proviso.reason));
    if unless.is_empty() { String::new() } else { format!(" Not used where {}.", reasons.join(", or where ")) }
}

fn section(name: &str, help: &str, columns: &[Column], blank: &Row) -> String {
    let line = |(column, default): (&Column, &Value)| {
        let (name, default) = if column.required {
            (format!("**`{}`**", column.name), &Value::Empty)
        } else {
            (format!("`{}`", column.name), default)
        };
        format!(
            "| {name} | {} | {default} | {}{} |\n",
            takes(column),
            column.help,
            readers(column.used_by) + &provisos(column.unless)
        )
    };
    let lines: String = columns.iter().zip(&blank.cells).map(line).collect();
    format!("\n### {name}\n\n{help}\n\n| name | takes | default | meaning |\n|---|---|---|---|\n{lines}")
}

fn reference() -> String {
    let (blank, mut text) = (Scenario::default(), String::new());
    for &table in TableId::ALL {
        let spec = table.spec();
        text += &section(
            spec.name,
            &format!("{}{}{}", spec.help, readers(spec.used_by), provisos(spec.unless)),
            spec.columns,
            &blank.table(table).blank_row(),
        );
    }
    text += &section(
        "settings",
        "A row for each setting, under the headings `name` and `value`.",
        Settings::COLUMNS,
        &blank.settings.to_row(),
    );
    text += "\n### Other names\n";
    for (what, list) in [("table", TABLE_SYNONYMS), ("column", COLUMN_SYNONYMS), ("column of one table", OWN_SYNONYMS)]
    {
        text += &format!("\n| {what} | also called |\n|---|---|\n");
        text.extend(list.iter().map(|(name, others)| format!("| `{name}` | {others} |\n")));
    }
    text += "\nThese count only in a [planner's own workbook](workbooks.md), where a table would otherwise lack a column.\n";
    text += "\n| column | everyday headings |\n|---|---|\n";
    text.extend(
        crate::formats::table::EVERYDAY_HEADINGS.iter().map(|(name, others)| format!("| `{name}` | {others} |\n")),
    );
    text
}

#[test]
fn the_manual_describes_every_table_as_it_is() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/formats.md");
    let manual = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let (prose, tables) = manual.split_once(START).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, format!("{prose}{START}{}", reference())).unwrap();
    }
    assert!(tables == reference(), "docs/formats.md is out of date; run UPDATE_DOCS=1 ./cargow test reference");
}
