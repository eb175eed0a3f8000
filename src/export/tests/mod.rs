mod cover;
mod maps;
mod round_trips;
mod strict;

use super::{FORMATS, Request, write};
use crate::formats::{self, tests::VERSION_1};
use crate::map::Layer;
use crate::plan::Run;
use crate::report::Figure;
use crate::scenario::{Background, Column, Equipment, Kind, Name, Record, Scenario, Settings, TableId, Value};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use std::fs;

fn solved() -> Run {
    formats::from_ron(VERSION_1).unwrap().document.runs.remove(0)
}

fn there_and_back(scenario: &Scenario, name: &str) -> Scenario {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    write(&path, &Request::new(scenario)).unwrap();
    let opened = formats::open(&path).unwrap();
    assert_eq!(opened.errors, [""; 0]);
    opened.document.scenario().clone()
}

/// The file's content, and the warnings.
fn written(name: &str, request: &Request) -> (Vec<u8>, String) {
    let folder = tempfile::tempdir().unwrap();
    let warnings = write(&folder.path().join(name), request).unwrap();
    (fs::read(folder.path().join(name)).unwrap(), warnings.join("\n"))
}

const AWKWARD: &[&str] = &[
    "=1+1",
    "+A1",
    "-",
    "@sum",
    "'=x",
    "''-",
    "<script>",
    "007",
    "7",
    "NA",
    "n/a",
    "1,250",
    "true",
    "a",
    "A",
    "a > b",
    "\"q\"",
    "x;y",
    "two\nlines",
    "cr\r\nlf",
    "tab\tbed",
    "Total",
    "# one",
    "from",
    "cost",
    "note: x",
    "Київ",
    "КИЇВ",
    "_x0041_",
    "unlimited",
    "[long text 1]",
    "sep=;",
    "100%",
    "(a) b",
    "```",
    "&amp;",
];

/// As the window stores it: not empty, and with no space round it.
fn text() -> BoxedStrategy<Name> {
    let any = "[ -~é漢😀]{1,8}".prop_map(|text| text.trim().to_owned()).prop_filter("empty", |text| !text.is_empty());
    prop_oneof![3 => select(AWKWARD).prop_map(Name::from), 1 => any.prop_map(Name::from)].boxed()
}

fn number(least: f64, most: f64) -> BoxedStrategy<f64> {
    let top = most.min(1e15);
    let special = select(vec![least, most, 1.251, 0.001, 1250.0, 1e-9, 0.1 + 0.2])
        .prop_map(move |number| number.clamp(least, most));
    prop_oneof![least..top, special].boxed()
}

/// A reference is drawn as a number, which picks a row once the table that it refers to is known.
fn cell(column: &'static Column) -> BoxedStrategy<Value> {
    let filled = match column.kind {
        Kind::Key | Kind::GroupKey | Kind::Text => text().prop_map(Value::from).boxed(),
        Kind::Reference(_) | Kind::Route => (0..100u8).prop_map(|pick| f64::from(pick).into()).boxed(),
        Kind::Number(range) => number(range.least, range.most).prop_map(Value::from).boxed(),
        Kind::Flag => any::<bool>().prop_map(Value::from).boxed(),
        Kind::Choice(choices) => any::<Index>().prop_map(|pick| pick.get(choices).0.into()).boxed(),
        Kind::Shape => {
            prop::collection::vec([number(-90.0, 90.0), number(-90.0, 90.0)], 1..3).prop_map(Value::from).boxed()
        }
        Kind::Patterns => select(vec!["none", "links,nodes", "listed,tree:2"]).prop_map(Value::from).boxed(),
    };
    if column.required { filled } else { prop_oneof![Just(Value::Empty), filled].boxed() }
}

fn scenario() -> impl Strategy<Value = Scenario> {
    let cells = |columns: &'static [Column]| columns.iter().map(cell).collect::<Vec<_>>();
    let notes = || prop::collection::btree_map(text(), text(), 0..3);
    let tables: Vec<_> =
        TableId::ALL.iter().map(|table| prop::collection::vec((cells(table.spec().columns), notes()), 1..5)).collect();
    let picture = prop::option::of((prop::collection::vec(any::<u8>(), 1..40), number(-1e6, 1e6)));
    (cells(Settings::COLUMNS), tables, picture).prop_map(|(settings, tables, picture)| {
        let background = picture.map(|(image, at)| Background {
            image: image.into(),
            corners: [[at, 1.251], [2.0, 3.0]],
            opacity: 0.5,
        });
        let mut scenario = Scenario { background, ..Scenario::default() };
        settings.into_iter().enumerate().for_each(|(column, value)| scenario.settings.set(column, value));
        let mut tables = Vec::from_iter(TableId::ALL.iter().copied().zip(tables));
        tables.sort_by_key(|(table, _)| TableId::in_reading_order().position(|other| other == *table));
        for (table, rows) in tables {
            for (cells, notes) in rows {
                let cells = cells
                    .into_iter()
                    .zip(table.spec().columns)
                    .map(|(value, column)| resolved(&scenario, column, value));
                let row = crate::scenario::Row { cells: cells.collect(), notes: notes.into_iter().collect() };
                scenario.table_mut(table).push_row(row);
            }
        }
        scenario
    })
}

fn resolved(scenario: &Scenario, column: &Column, value: Value) -> Value {
    let (Some(table), Some(pick)) = (column.refers_to(), value.number()) else { return value };
    let rows = scenario.table(table);
    let name = |pick: f64| rows.get(pick as usize % rows.len(), table.spec().key().unwrap()).text().unwrap().clone();
    if column.kind == Kind::Route { vec![name(pick), name(pick / 7.0)].into() } else { name(pick).into() }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_scenario_survives_every_whole_format(scenario in scenario()) {
        for name in ["s.ron", "s.json", "tables", "s.zip", "s.xlsx"] {
            let back = there_and_back(&scenario, name);
            for &table in TableId::ALL {
                let rows = |scenario: &Scenario| (0..scenario.table(table).len()).map(|row| scenario.table(table).row(row)).collect::<Vec<_>>();
                prop_assert_eq!(rows(&back), rows(&scenario), "{}", name);
            }
            prop_assert_eq!((&back.settings, &back.background), (&scenario.settings, &scenario.background), "{}", name);
        }
    }
}

#[test]
fn what_no_cell_can_hold_survives_a_workbook() {
    let mut scenario = Scenario::clone(&solved().scenario);
    scenario.links[0].bends = (0..9000).map(|step| [f64::from(step) / 128.0, -0.5]).collect();
    scenario.background.as_mut().unwrap().image = vec![7; 100_000].into();
    assert!(there_and_back(&scenario, "s.xlsx") == scenario);
}

#[test]
fn awkward_names_come_back_from_the_formats_of_other_tools() {
    let node = |(row, name): (u8, &&str)| crate::scenario::Node {
        name: (*name).into(),
        lon: Some(f64::from(row)),
        lat: Some(0.5),
        ..Default::default()
    };
    let link = |pair: &[&str]| crate::scenario::Link {
        name: pair[0].into(),
        from: pair[0].into(),
        to: pair[1].into(),
        capacity: 2.5,
        ..Default::default()
    };
    let (nodes, links) = ((0..).zip(AWKWARD).map(node).collect(), AWKWARD.windows(2).map(link).collect());
    let scenario = Scenario { nodes, links, ..Scenario::default() };
    for name in ["s.graphml", "s.geojson", "s.gpkg", "s.kmz", "s.kml", "s.txt"] {
        let back = there_and_back(&scenario, name);
        assert_eq!((&back.nodes, &back.links), (&scenario.nodes, &scenario.links), "{name}");
    }
}

#[test]
fn every_format_is_written_and_keeps_names_as_text() {
    let (run, folder) = (solved(), tempfile::tempdir().unwrap());
    let request = Request {
        plan: Some(&run.plan),
        layer: &Layer::first_overlay(),
        size: Some([400.0, 300.0]),
        ..Request::new(&run.scenario)
    };
    let content = |ending: &str| fs::read(folder.path().join(format!("plan.{ending}"))).unwrap();
    for format in FORMATS {
        write(&folder.path().join(format!("plan.{}", format.ending)), &request).unwrap();
        assert!(content(format.ending).len() > 200, "{}", format.name);
    }
    let text = |ending| String::from_utf8(content(ending)).unwrap();
    for ending in ["html", "svg", "graphml"] {
        assert!(text(ending).contains("&lt;script&gt;") && !text(ending).contains("<script>"), "{ending}");
    }
    assert!(text("csv").contains(",'=1+1,") && !text("csv").contains(",=1+1"));
    assert_eq!(content("png")[16..24], [0, 0, 3, 32, 0, 0, 2, 88], "800 by 600 pixels");

    let features: serde_json::Value = serde_json::from_str(&text("geojson")).unwrap();
    assert_eq!(features["features"][4]["properties"]["result_added"].as_f64(), Some(run.plan.added().unwrap()[0]));

    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(folder.path().join("plan.xlsx")).unwrap();
    let links = calamine::Reader::worksheet_range(&mut workbook, "result_links").unwrap();
    assert_eq!(
        (links[(0, 4)].to_string(), &links[(1, 4)]),
        ("added (Gbit/s)".into(), &run.plan.added().unwrap()[0].into())
    );
    assert!(calamine::Reader::worksheet_formula(&mut workbook, "nodes").unwrap().is_empty());
}

#[test]
fn a_plot_takes_the_place_of_the_map() {
    let (run, folder) = (solved(), tempfile::tempdir().unwrap());
    let (figure, path) = (Figure::convergence(&run.plan.trace, &run.scenario.settings), folder.path().join("plot.svg"));
    write(&path, &Request { figure: Some(&figure), ..Request::new(&run.scenario) }).unwrap();
    assert!(fs::read_to_string(path).unwrap().contains("Proven bound"));
}

#[test]
fn a_format_says_what_it_cannot_hold() {
    let (run, folder) = (solved(), tempfile::tempdir().unwrap());
    let warnings = write(&folder.path().join("s.txt"), &Request::new(&run.scenario)).unwrap().join("\n");
    for lost in
        ["link direction", "link max_added", "demand penalty", "the failures", "the background", "unlimited capacity"]
    {
        assert!(warnings.contains(lost), "{lost} is not in {warnings}");
    }
}

#[test]
fn exporting_over_a_folder_leaves_no_old_rows_and_a_failure_changes_nothing() {
    let (mut scenario, folder) = (Scenario::clone(&solved().scenario), tempfile::tempdir().unwrap());
    write(folder.path(), &Request::new(&scenario)).unwrap();
    scenario.paths.clear();
    write(folder.path(), &Request::new(&scenario)).unwrap();
    assert!(*formats::open(folder.path()).unwrap().document.scenario() == scenario);

    fs::remove_file(folder.path().join("legend.csv")).unwrap();
    fs::create_dir(folder.path().join("legend.csv")).unwrap();
    assert!(write(folder.path(), &Request::new(&Scenario::default())).unwrap_err().0.contains("legend.csv"));
    assert!(*formats::open(folder.path()).unwrap().document.scenario() == scenario);
}

#[test]
fn sndlib_holds_hop_limits_and_the_catalogue_and_says_which_rules_it_cannot() {
    let mut scenario = crate::editing::tests::square_with_group();
    (scenario.demands[0].max_hops, scenario.demands[0].max_delay) = (Some(2.0), Some(9.0));
    (scenario.settings.modular, scenario.settings.load_limit, scenario.links[1].flow_cost) = (true, Some(0.7), 3.0);
    let (name, reach) = ("card".into(), Some(100.0));
    scenario.equipment =
        vec![Equipment { name, capacity: 5.0, cost: 7.0, cost_per_length: 2.0, reach, notes: Vec::new() }];
    let back = there_and_back(&scenario, "s.txt");
    assert_eq!((back.demands.len(), back.demands[0].max_hops, back.links[1].flow_cost), (3, Some(2.0), 3.0));
    let prices = Vec::from_iter(back.modules.iter().map(|module| (&*module.link, module.cost)));
    assert_eq!(prices[..4], [("AB", 40.0), ("BC", 207.0), ("CD", 207.0), ("DA", 207.0)]);

    let folder = tempfile::tempdir().unwrap();
    let warnings = |name| write(&folder.path().join(name), &Request::new(&scenario)).unwrap().join("\n");
    for lost in ["demand max_delay", "the node_groups", "left out: \"video\"", "the settings (with load_limit)"] {
        assert!(warnings("s.txt").contains(lost), "{lost}");
    }
    assert!(warnings("s.geojson").contains("the equipment") && warnings("s.graphml").contains("the node_groups"));
    for name in ["s.xlsx", "tables"] {
        assert!(there_and_back(&scenario, name) == scenario, "{name}");
    }
}
