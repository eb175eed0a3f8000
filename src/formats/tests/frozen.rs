//! The files in `tests/formats`, taken together. Never write one anew: add another for a new table, column or model.

use crate::formats::{from_ron, write_ron};
use crate::plan::{Document, Run};
use crate::scenario::{Model, Record, Settings, TableId};
use std::path::Path;

/// From this version on the samples are small, and hold the operator's rules and all that came after them.
const FIRST_WITH_RULES: u32 = 5;

/// Each file's name and content, from a version on. Each must open with no error and no plan that fails its check.
fn samples(first_version: u32) -> Vec<(String, Document)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let mut names = Vec::from_iter(folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.retain(|name| name.split(['-', '.']).nth(1).unwrap().parse::<u32>().unwrap() >= first_version);
    names.sort();
    let open = |name: String| {
        let opened = from_ron(&std::fs::read_to_string(folder.join(&name)).unwrap()).unwrap();
        assert_eq!(
            (opened.is_own_format, &opened.errors, opened.run_faults.concat()),
            (true, &vec![], vec![]),
            "{name}"
        );
        (name, opened.document)
    };
    names.into_iter().map(open).collect()
}

/// The runs of the samples with rules and later additions, each named by its file and label.
pub fn newer_runs() -> Vec<(String, Run)> {
    let named = |(file, document): (String, Document)| {
        document.runs.into_iter().map(move |run| (format!("{file}, {}", run.label), run))
    };
    samples(FIRST_WITH_RULES).into_iter().flat_map(named).collect()
}

#[test]
fn the_samples_hold_every_table_column_and_setting_and_a_checked_plan_of_every_model() {
    let mut scenarios = Vec::new();
    let mut proven = Vec::new();
    for (name, document) in samples(1) {
        let mut saved = Vec::new();
        write_ron(&mut saved, &document).unwrap();
        assert!(from_ron(str::from_utf8(&saved).unwrap()).unwrap().document == document, "{name} changes when saved");
        let is_proven = |run: &&Run| run.plan.verified && run.plan.checked.bound.is_some();
        proven.extend(document.runs.iter().filter(is_proven).map(|run| run.scenario.settings.model));
        scenarios.extend(document.runs.iter().map(|run| (*run.scenario).clone()));
        scenarios.extend(document.variants.into_iter().map(|variant| variant.scenario));
    }

    let mut lacking = Vec::new();
    for &table in TableId::ALL {
        for (position, column) in table.spec().columns.iter().enumerate() {
            if !scenarios.iter().any(|scenario| scenario.table(table).fills(position)) {
                lacking.push(format!("{}.{}", table.spec().name, column.name));
            }
        }
    }
    for (position, setting) in Settings::COLUMNS.iter().enumerate() {
        if scenarios.iter().all(|scenario| scenario.settings.get(position) == Settings::default().get(position)) {
            lacking.push(format!("the setting {}", setting.name));
        }
    }
    lacking.extend(Model::all().filter(|model| !proven.contains(model)).map(|it| format!("a plan of {}", it.word())));
    assert_eq!(lacking, [""; 0]);
}
