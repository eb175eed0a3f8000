//! Messages about a scenario, turned from the words of its files into those that the window and the report show.

use crate::scenario::{Column, Kind, Model, Place, Problem, Record, Settings, TableId, title_of};

/// What no rule below would catch.
const PHRASES: &[(&str, &str)] = &[
    ("this way to do", "this capability for"),
    ("no way is listed to do", "no capability is listed for"),
    ("jobs, ways and resources", "jobs, capabilities and resources"),
    ("size options", "link sizes"),
    ("tolls and prices", "prices"),
    ("row of supplies", "row of Supply and demand"),
    ("the table handling", "the table Handling"),
    ("leaves out risk-groups", "leaves out the risk groups"),
    ("the settings modular and build", "the setting modular and the setting build"),
    ("choose any or listed,", "choose other routes,"),
];

/// Kinds of failure that messages quote, by the start of their spelling.
const FAILURES: &[(&str, &str)] =
    &[("risk-groups", "Any one risk group fails"), ("likeliest:", "The likeliest failures happen")];

/// Where a message names one row of a table: what stands before and after the noun.
const AROUND_A_NOUN: [(&str, &str); 3] = [("another ", " is already"), ("there is no ", " "), (" (", " ")];

pub fn problems(mut problems: Vec<Problem>, model: Model) -> Vec<Problem> {
    problems.iter_mut().for_each(|it| it.message = problem(it, model));
    problems
}

pub fn problem(problem: &Problem, model: Model) -> String {
    let message = message(&problem.message, model);
    let Place::Setting(name) = problem.place else { return message };
    let Some(column) = Settings::COLUMNS.iter().find(|column| column.name == name) else { return message };
    // The set-up lists a choice by its meaning, and never by its word.
    let subject = message.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let titled = match (column.kind, subject) {
        (Kind::Choice(choices), Some((word, rest))) => choices.iter().find(|it| it.0 == word).map(|it| {
            let cause = rest.split_once("; choose one of").map(|(cause, _)| format!("{cause}; choose another"));
            format!("“{}”{}", it.1, cause.as_deref().unwrap_or(rest))
        }),
        (Kind::Patterns, _) => FAILURES.iter().find_map(|(start, title)| {
            let (before, quoted) = message.split_once(&format!("\"{start}"))?;
            Some(format!("{before}“{title}”{}", quoted.split_once('"')?.1))
        }),
        _ => None,
    };
    titled.unwrap_or(message)
}

/// What stands in quotation marks is the user's own text, and stays.
pub fn message(message: &str, model: Model) -> String {
    // A name that holds such a mark leaves no telling which parts are quoted.
    if message.matches('"').count() % 2 == 1 {
        return message.into();
    }
    let parts = message.split('"').enumerate();
    let parts = parts.map(|(position, part)| if position % 2 == 0 { in_titles(part, model) } else { part.into() });
    Vec::from_iter(parts).join("\"")
}

fn in_titles(text: &str, model: Model) -> String {
    let mut text = text.to_owned();
    for (phrase, title) in PHRASES {
        if text.contains(phrase) {
            text = text.replace(phrase, title);
        }
    }
    for &table in TableId::ALL {
        let (spec, noun) = (table.spec(), model.row_noun(table));
        if noun != spec.singular && text.contains(spec.singular) {
            for (before, after) in AROUND_A_NOUN {
                // The row's name follows, or else the noun is only the start of something longer.
                let old = format!("{before}{}{after}", spec.singular);
                if text.ends_with(&old) || after != " " {
                    text = text.replace(&old, &format!("{before}{noun}{after}"));
                }
            }
        }
        if text.contains("add it to ") {
            let title = model.table_title(spec.name);
            text = text.replace(&format!("add it to {} ", spec.name), &format!("add it to {title} "));
        }
    }
    let is_between_words = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let mut titled = String::new();
    for piece in text.split_inclusive(is_between_words) {
        let word = piece.trim_end_matches(is_between_words);
        let title = (word.contains('_') || titled.ends_with("the setting ")).then(|| title(word, model)).flatten();
        titled += &title.map_or_else(|| piece.into(), |title| format!("“{title}”{}", &piece[word.len()..]));
    }
    titled
}

/// Of the setting, table or column that has this name in a file.
pub(super) fn title(name: &str, model: Model) -> Option<String> {
    let specs = || TableId::ALL.iter().map(|table| table.spec());
    match (name, Settings::COLUMNS.iter().find(|column| column.name == name)) {
        // These two are switched on under Add a rule.
        ("build", _) => Some("Choose new links".into()),
        ("flow_costs", _) => Some("Count the cost of carrying".into()),
        (_, Some(setting)) => Some(heading(setting)),
        _ if specs().any(|spec| spec.name == name) => Some(model.table_title(name)),
        _ => specs().find(|spec| spec.column(name).is_some()).map(|spec| model.column_title(spec.name, name)),
    }
}

/// Such as `Links, row 3, Build cost`, or without the row.
pub(super) fn place(place: Place, has_row: bool, model: Model) -> String {
    match place {
        Place::Setting(name) => format!("the setting “{}”", title(name, model).unwrap_or_else(|| title_of(name))),
        Place::Table(table) => model.table_title(table.spec().name),
        Place::Cell { table, row, column } => {
            let (table, row) = (table.spec().name, if has_row { format!(", row {}", row + 1) } else { String::new() });
            format!("{}{row}, {}", model.table_title(table), model.column_title(table, column))
        }
    }
}

/// What Set-up calls a setting.
pub fn heading(column: &Column) -> String {
    match column.name {
        "model" => "Question".into(),
        "failures" => "Must survive".into(),
        "routing" => "Traffic may take".into(),
        "modular" => "Buy whole modules".into(),
        "max_changes" => "Most links whose metric may change".into(),
        "asymmetric" => "A metric for each direction".into(),
        "stub_release" => "Broken paths free their capacity".into(),
        "whole" => "Whole units on every path".into(),
        "compare" => "Compare ways to protect".into(),
        "surroundings" => "Rings of links that reroute round a failure".into(),
        "single_path" => "One route for each demand".into(),
        "ignore_catalogue" => "Leave the equipment catalogue out".into(),
        "ignore_throughput" => "Leave the nodes' throughput out".into(),
        "budget" => "Budget to invest".into(),
        "single_source" => "One site for each customer".into(),
        "exact_sites" => "Exact number of sites to open".into(),
        "min_sites" => "Fewest sites that must open".into(),
        "max_sites" => "Most sites that may open".into(),
        "max_plants" => "Most plants that may open".into(),
        "max_distance" => "Longest haul to a customer".into(),
        "radius_cost" => "Cost a km to a site's farthest customer".into(),
        "distance_cost" => "Cost of carrying a unit one km".into(),
        "bulk_factor" => "Share of that from plant to depot".into(),
        "draws" => "Futures to draw, if buying comes first".into(),
        "time_limit" => "Time limit".into(),
        "gap" => "Gap: how near the best will do".into(),
        name => title_of(name),
    }
}
