//! Messages about a scenario, turned from the words of its files into those that the window shows.

use super::setup;
use crate::scenario::{Kind, Model, Place, Problem, Record, Settings, TableId};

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
fn title(name: &str, model: Model) -> Option<String> {
    let specs = || TableId::ALL.iter().map(|table| table.spec());
    match (name, Settings::COLUMNS.iter().find(|column| column.name == name)) {
        // These two are switched on under Add a rule.
        ("build", _) => Some("Choose new links".into()),
        ("flow_costs", _) => Some("Count the cost of carrying".into()),
        (_, Some(setting)) => Some(setup::heading(setting)),
        _ if specs().any(|spec| spec.name == name) => Some(model.table_title(name)),
        _ => specs().find(|spec| spec.column(name).is_some()).map(|spec| model.column_title(spec.name, name)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::tests::ring;
    use crate::scenario::{JobWay, ListedPath, Method, Pattern, Scenario};

    fn said(scenario: &Scenario) -> String {
        let reworded = problems(scenario.validate(), scenario.settings.model);
        Vec::from_iter(reworded.into_iter().map(|it| it.message)).join("\n")
    }

    #[test]
    fn tables_and_rows_go_by_their_titles() {
        let mut scenario = ring();
        scenario.settings.model = Model::Freight;
        scenario.demands[0].volume = -1.0;
        scenario.paths.push(ListedPath { demand: "max_added".into(), ..ListedPath::default() });
        let text = said(&scenario);
        assert!(text.contains("there is no order \"max_added\"; add it to Orders or mend"), "{text}");
        assert!(text.contains("(order \"D1\")"), "{text}");

        scenario.settings.model = Model::Allocation;
        scenario.ways.push(JobWay { job: "Mill".into(), ..JobWay::default() });
        let text = said(&scenario);
        assert!(text.contains("add it to Jobs") && !text.contains("way"), "{text}");
    }

    #[test]
    fn settings_and_their_choices_go_by_their_titles() {
        let mut scenario = ring();
        scenario.settings.method = Method::all().find(|method| method.word() == "tabu").unwrap();
        scenario.settings.failures.0.push(Pattern::RiskGroups);
        let text = said(&scenario);
        assert!(text.contains("“Search: reactive tabu” does not suit the capacity model; choose another"), "{text}");
        assert!(text.contains("so “Any one risk group fails”"), "{text}");
        assert_eq!(
            message("the setting routing allows any route, up to max_added or my_own", Model::Capacity),
            "the setting “Traffic may take” allows any route, up to “Max added” or my_own"
        );
    }
}
