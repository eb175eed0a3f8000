use super::{VERSION_1, assert_says, column, read, refusal};
use crate::formats::{Detail, Outcome, from_ron, write_json, write_ron};
use crate::models::testing::{name, sketch, solved};
use crate::plan::{Document, ResultTable, Run, Status};
use crate::scenario::{Demand, FailureRow, Model, TableId};
use std::sync::Arc;

fn ron(document: &Document) -> String {
    let mut bytes = Vec::new();
    write_ron(&mut bytes, document).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn sample() -> Document {
    from_ron(VERSION_1).unwrap().document
}

#[test]
fn version_1_opens_whole_and_its_plans_still_verify() {
    let opened = from_ron(VERSION_1).unwrap();
    assert_eq!((opened.is_own_format, &opened.warnings[..], &opened.problems().errors()[..]), (true, &[][..], &[][..]));
    let document = &opened.document;
    let scenario = &document.variants[0].scenario;
    let sizes = TableId::ALL.iter().map(|&table| scenario.table(table).len()).filter(|&rows| rows > 0);
    assert_eq!(sizes.collect::<Vec<_>>(), [4, 5, 2, 4, 2, 2, 2, 1, 1]);
    assert_eq!(column(scenario, TableId::Links, "capacity"), "2|0|0|0|unlimited");
    assert!(scenario.background.as_ref().unwrap().image.starts_with(b"\x89PNG"));
    assert_eq!((document.variants.len(), document.current), (2, 1));
    let runs: Vec<_> = document
        .runs
        .iter()
        .map(|run| (run.plan.verified, run.plan.status, run.scenario.settings.model.word()))
        .collect();
    assert_eq!(runs, [(true, Status::Optimal, "capacity"), (true, Status::Optimal, "stochastic")]);
    assert_eq!(from_ron(&ron(document)).unwrap().document, *document);
}

/// The samples in which every plan is optimal.
const FROZEN: &[&str] = &[
    VERSION_1,
    include_str!("../../../tests/formats/version-1-building.ron"),
    include_str!("../../../tests/formats/version-1-logistics.ron"),
    include_str!("../../../tests/formats/version-1-further-tables.ron"),
    include_str!("../../../tests/formats/version-1-continent.ron"),
    include_str!("../../../tests/formats/version-2.ron"),
    VERSION_5,
    VERSION_5_ROUTING,
    include_str!("../../../tests/formats/version-7-years.ron"),
    include_str!("../../../tests/formats/version-7-windows.ron"),
    include_str!("../../../tests/formats/version-7-goods.ron"),
    include_str!("../../../tests/formats/version-7-freight.ron"),
    include_str!("../../../tests/formats/version-7-further-columns.ron"),
];

/// With every one of the operator's rules.
const VERSION_5: &str = include_str!("../../../tests/formats/version-5.ron");
/// With shortest routes, and new metrics for both goals.
const VERSION_5_ROUTING: &str = include_str!("../../../tests/formats/version-5-routing.ron");

#[test]
fn version_5_holds_every_rule_with_a_checked_bound() {
    let mut document = from_ron(VERSION_5).unwrap().document;
    document.runs.extend(from_ron(VERSION_5_ROUTING).unwrap().document.runs);
    let scenarios = || document.runs.iter().map(|run| &run.scenario);
    for &id in TableId::ALL {
        for (position, rule) in id.spec().columns.iter().enumerate().filter(|(_, it)| it.is_rule && !it.is_addition) {
            assert!(scenarios().any(|it| it.table(id).fills(position)), "no {} of {id:?}", rule.name);
        }
    }
    assert!(document.runs.iter().all(|run| run.plan.checked.bound.is_some()));
    assert!(ron(&document).contains("version: 5,"));
}

#[test]
fn frozen_files_open_without_a_warning_and_their_plans_stay_optimal() {
    for text in FROZEN {
        let opened = from_ron(text).unwrap();
        assert_eq!((opened.is_own_format, &opened.warnings, opened.problems().errors()), (true, &vec![], vec![]));
        assert!(opened.document.runs.iter().all(|run| run.plan.verified && run.plan.status == Status::Optimal));
    }
}

const VERSION_3: &str = include_str!("../../../tests/formats/version-3.ron");

#[test]
fn version_3_holds_a_checked_bound_of_every_model_and_checked_infeasibilities() {
    let opened = from_ron(VERSION_3).unwrap();
    assert_eq!((opened.is_own_format, &opened.warnings), (true, &vec![]));
    let runs = &opened.document.runs;
    // Metrics came with version 5, and expansion with version 7.
    for model in Model::all().filter(|model| !matches!(model, Model::Metrics | Model::Expansion)) {
        let is_proven = |run: &Run| run.plan.verified && run.plan.checked.bound.is_some();
        assert!(runs.iter().any(|run| run.scenario.settings.model == model && is_proven(run)), "{model:?}");
    }
    assert_eq!(runs.iter().filter(|run| run.plan.checked.infeasibility).count(), 8);
    assert_eq!(from_ron(&ron(&opened.document)).unwrap().document, opened.document);
}

const VERSION_4: &str = include_str!("../../../tests/formats/version-4.ron");

#[test]
fn version_4_holds_packed_routes_and_prices() {
    let opened = from_ron(VERSION_4).unwrap();
    assert_eq!((opened.is_own_format, &opened.warnings), (true, &vec![]));
    let runs = &opened.document.runs;
    assert!(runs.iter().all(|run| run.plan.verified && run.plan.checked.bound.is_some()));
    for model in [Model::Capacity, Model::Stochastic, Model::Restoration, Model::Modernise] {
        assert!(runs.iter().any(|run| run.scenario.settings.model == model), "{model:?}");
    }
    // Plans this small are written plainly, as they were before they were packed.
    let text = ron(&opened.document);
    assert!(text.contains("version: 3,") && !text.contains("changes:"));
    assert_eq!(from_ron(&text).unwrap().document, opened.document);
}

#[test]
fn damage_to_packed_routes_or_prices_costs_only_that_plan() {
    let sound = from_ron(VERSION_4).unwrap().document;
    let first_prices = VERSION_4.split_once("prices: [\n").unwrap().1.lines().next().unwrap();
    let damages = [
        ("changes: (0,", "changes: (1,", "are damaged"),
        ("changes: (0,", "changes: (4000000000,", "the most that Relnet reads"),
        ("changes: (0, \"\")", "flows: \"\"", "are damaged"),
        ("usual: (", "usual: (1", "packed routes are damaged"),
        ("packed: (", "routes: [(0, [0])], packed: (", "routes twice"),
        (first_prices, "(20, \"eJwDAAAAAAE=\"),", "are damaged"),
        (first_prices, "", "not those of its solution"),
    ];
    for (old, new, fault) in damages {
        let opened = from_ron(&VERSION_4.replacen(old, new, 1)).unwrap();
        assert_says(&opened.run_faults.concat(), fault);
        assert_eq!((opened.is_own_format, &opened.document.variants), (false, &sound.variants));
        assert_eq!(opened.document.runs.iter().filter(|run| !run.plan.verified).count(), 1);
    }
}

#[test]
fn a_large_plan_is_packed_and_comes_back_whole() {
    let mut scenario = sketch("AB BC CA CD DA", &[("AC", 1.5), ("BD", 0.1)]);
    let [busy, idle] = [&scenario.demands[0], &scenario.demands[1]].map(Demand::clone);
    scenario.demands.extend((0..2000).map(|number| Demand { name: name("D", number), ..busy.clone() }));
    scenario.demands.push(Demand { name: "idle".into(), volume: 0.0, ..idle });
    let cut = |number, link: &str| FailureRow { failure: name("F", number), link: link.into(), ..Default::default() };
    scenario.failures = (0..100).map(|number| cut(number, if number == 0 { "CA" } else { "AB" })).collect();
    let plan = Arc::new(solved(&scenario));
    let mut document = Document::new(scenario.clone());
    let variant = document.variants[0].name.clone();
    document.runs.push(Run { label: "Run 1".into(), variant, scenario: Arc::new(scenario), plan });
    let text = ron(&document);
    assert!(text.contains("version: 4,") && text.contains("changes:"));
    assert_eq!(from_ron(&text).unwrap().document, document);

    let run = &document.runs[0];
    let mut bytes = Vec::new();
    write_json(&mut bytes, &run.scenario, Outcome::Plan(&run.plan), Detail::Whole).unwrap();
    let saved: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
    assert!(saved["relnet"] == 4 && saved["evidence"]["proof"][0]["prices"][0].is_array());
    assert_eq!(read("result", bytes).document.runs[0].plan, run.plan);
}

#[test]
fn no_altered_cell_or_figure_passes_the_check_or_reaches_an_export() {
    let mut altered = 0;
    for run in from_ron(VERSION_3).unwrap().document.runs {
        let mut bytes = Vec::new();
        write_json(&mut bytes, &run.scenario, Outcome::Plan(&run.plan), Detail::Whole).unwrap();
        let saved: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
        let cell = |table: &ResultTable| format!("/tables/{}/0/{}", table.name, table.columns.last().unwrap().name);
        let cells = run.plan.findings.tables.iter().filter(|table| !table.rows.is_empty()).map(cell);
        let figure = run.plan.figures.first().map(|_| "/evidence/figures/0/value".to_owned());
        for place in cells.chain(figure) {
            let mut edited = saved.clone();
            *edited.pointer_mut(&place).unwrap() = 1234.5.into();
            let opened = read("result", edited.to_string());
            assert_says(&opened.run_faults[0], "edited in the file");
            let plan = &opened.document.runs[0].plan;
            assert!(
                !plan.verified && plan.findings == run.plan.findings && plan.figures == run.plan.figures,
                "{place}"
            );
            altered += 1;
        }
    }
    assert!(altered > 50, "only {altered} were altered");
}

#[test]
fn a_change_to_a_row_changes_one_line() {
    let mut document = Document::new(sample().variants[0].scenario.clone());
    let before = ron(&document);
    document.scenario_mut().demands[0].volume = 12.5;
    let after = ron(&document);
    let changed: Vec<_> =
        before.lines().zip(after.lines()).filter(|(old, new)| old != new).map(|pair| pair.1.trim()).collect();
    assert_eq!(changed, [r#"(name: "video", from: "Київ", to: "007", volume: 12.5, penalty: 90),"#]);
}

#[test]
fn a_run_keeps_its_scenario_through_later_edits_and_stores_only_what_differs() {
    let mut document = sample();
    let scenario = &mut document.variants[0].scenario;
    (scenario.background, scenario.demands[0].volume) = (None, 99.0);
    scenario.future_links.clear();
    let text = ron(&document);
    assert_eq!(text.matches(" nodes: [").count(), document.variants.len());
    assert_eq!(from_ron(&text).unwrap().document, document);

    document.variants.remove(0);
    document.current = 0;
    assert_eq!(from_ron(&ron(&document)).unwrap().document, document);
}

#[test]
fn json_holds_a_run_whole() {
    for run in sample().runs {
        let mut bytes = Vec::new();
        write_json(&mut bytes, &run.scenario, Outcome::Plan(&run.plan), Detail::Whole).unwrap();
        let back = read("result", bytes).document.runs.remove(0);
        assert_eq!((back.scenario, back.plan), (run.scenario, run.plan));
    }
}

#[test]
fn a_saved_plan_is_checked_again() {
    let opened = from_ron(&VERSION_1.replacen("volume: 10,", "volume: 11,", 1)).unwrap();
    let plan = &opened.document.runs[0].plan;
    assert_eq!((plan.verified, plan.status), (false, Status::Stopped));
    assert_says(&opened.warnings, "fails the independent check");
}

#[test]
fn a_damaged_plan_does_not_cost_the_scenario() {
    let opened = from_ron(&VERSION_1.replacen("flows: \"", "flows: \"x ", 1)).unwrap();
    assert_eq!((opened.is_own_format, opened.document.runs[0].plan.objective), (false, None));
    assert_eq!(opened.document.variants, sample().variants);
    assert_says(&opened.run_faults[0], "damaged at \"x\"");
}

#[test]
fn a_newer_version_is_refused_before_anything_else() {
    let message = refusal("new.ron", "Relnet(version: 8, layers: [])");
    assert!(message.contains("format version 8, from a newer Relnet"), "{message}");
    assert!(refusal("new.json", r#"{"relnet": 8, "scenario": 5}"#).contains("newer Relnet"));
}

#[test]
fn mistakes_and_unknown_parts_name_their_line_and_bar_saving_over_the_file() {
    let text = r#"// Edited by hand.
        Relnet(version: 1, variants: [(name: "Base", scenario: (
            settings: (subsidy: 5),
            nodes: [(name: "A"), (name: "B", colour: "red")],
            ferries: [(name: "box")],
            demands: [
                (name: "D1", from: "A", to: "C", volume: "lots"),
                (name: "D2", from: "A", to: "B"),
            ],
        ))])"#;
    let opened = read("plan.ron", text);
    assert!(!opened.is_own_format);
    assert_says(&opened.warnings, "line 3: this version has no setting \"subsidy\"");
    assert_says(&opened.warnings, "line 4: this version has no node column \"colour\"");
    assert_says(&opened.warnings, "line 5: this version has no table \"ferries\"");
    let errors = opened.problems().errors();
    assert_says(&errors, "plan.ron, line 7, volume: \"lots\" is not a number");
    assert_says(&errors, "plan.ron, line 7, to: there is no node \"C\"");
    assert_says(&errors, "plan.ron, line 8, volume: is empty");
    assert!(refusal("plan.ron", text.replace("\"lots\"", "lots")).contains("line 7"));
}

const VERSION_6: &str = include_str!("../../../tests/formats/version-6.ron");

#[test]
fn version_6_holds_checks_and_assumptions() {
    let opened = from_ron(VERSION_6).unwrap();
    assert_eq!((opened.is_own_format, &opened.warnings), (true, &vec![]));
    let document = opened.document;
    let lost: Vec<_> = document.checks.iter().map(|it| (it.scenario.total_volume(), it.losses.worst_lost)).collect();
    assert_eq!(lost, [(10.0, 6.0), (15.0, 11.0)]);
    assert_eq!(Vec::from_iter(document.scenario().settings.assumed()), ["All demands grown by 50%"]);
    assert!(ron(&document).contains("version: 6,"));
    assert_eq!(from_ron(&ron(&document)).unwrap().document, document);

    let edited = from_ron(&VERSION_6.replace("volume: 15", "volume: 16")).unwrap().document;
    assert_eq!(Vec::from_iter(edited.checks.iter().map(|it| it.losses.is_complete)), [true, false]);
}

const VERSION_7_PIPES: &str = include_str!("../../../tests/formats/version-7-pipes.ron");
/// Saved before modernisation read the catalogue, by which its link without capacity would be the cheaper way.
const VERSION_5_IDLE_CATALOGUE: &str = include_str!("../../../tests/formats/version-5-idle-catalogue.ron");

#[test]
fn pipes_need_version_7_and_an_older_file_keeps_its_answer() {
    for (text, has_pipes, cost) in [(VERSION_7_PIPES, true, 160.0), (VERSION_5_IDLE_CATALOGUE, false, 510.0)] {
        let opened = from_ron(text).unwrap();
        assert_eq!((opened.is_own_format, opened.warnings.len()), (true, usize::from(!has_pipes)));
        assert!(opened.warnings.iter().all(|warning| warning.contains("the catalogue is left out")));
        let document = opened.document;
        let plan = &document.runs[0].plan;

        assert_eq!((document.scenario().has_pipes(), plan.verified, plan.objective), (has_pipes, true, Some(cost)));
        assert_eq!(crate::models::testing::solved(document.scenario()).objective, Some(cost));
        assert!(ron(&document).contains("version: 7,"));
        assert_eq!(from_ron(&ron(&document)).unwrap().document, document);
    }
}
