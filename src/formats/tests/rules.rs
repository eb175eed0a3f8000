//! The operator's rules in tables, and the notes that are named like them.

use super::{assert_says, column, folder, read};
use crate::editing::tests::{edited, square};
use crate::export::{self, Request};
use crate::formats::table::UsableNote;
use crate::formats::{Detail, Outcome, open, write_json, write_ron};
use crate::models::testing::changed;
use crate::plan::Document;
use crate::scenario::{GroupMember, Scenario, TableId};

#[test]
fn everyday_headings_and_units_are_read() {
    let cases = [
        ("Load limit (%)", "70", "load_limit", "0.7"),
        ("Load limit in %", "70,5", "load_limit", "0.705"),
        ("load_limit_pct", "70%", "load_limit", "0.7"),
        ("Utilisation limit", "70 %", "load_limit", "0.7"),
        ("load_limit", "0,7", "load_limit", "0.7"),
        ("Latency", "1,5 ms", "delay", "1.5"),
        ("delay_ms", "2", "delay", "2"),
        ("Delay (µs)", "500", "delay", "0.5"),
        ("SRLG", "Duct 7", "risk_groups", "Duct 7"),
        // What was measured is no limit.
        ("Max utilisation", "70%", "load_limit", ""),
        ("RTT", "4", "delay", ""),
    ];
    for (heading, text, name, value) in cases {
        let opened = read("links.csv", format!("from;to;{heading}\nA;B;{text}\n"));
        assert_eq!(opened.problems().errors(), [""; 0], "{heading}");
        assert_eq!(column(opened.document.scenario(), TableId::Links, name), value, "{heading}");
    }
    assert_says(&read("links.csv", "from,to,SRLG\nA,B,x\n").warnings, "\"SRLG\" was read as risk_groups");
    let bare = read("links.csv", "from,to,load_limit\nA,B,70\n").problems().errors();
    assert_says(&bare, "line 2, load_limit: 70 must be between 0 and 1; write 70% or 0.7");
}

#[test]
fn groups_a_nameless_catalogue_and_settings_in_percent_are_read() {
    let opened = folder(&[
        ("links.csv", b"from,to,length\nA,B,5\nB,C,5\n"),
        ("Groups.csv", b"group,node\nCaches,B\nCaches,C\n"),
        ("demands.csv", b",A,caches\nA,-,4\nCaches,2,-\n"),
        ("Catalogue.csv", b"capacity,price,price per km\n10,5,1\n40,9,2\n"),
        ("settings.csv", b"name,value\nLoad limit (%),70\nfailure_load_limit,90%\n"),
    ]);
    let scenario = opened.document.scenario();
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(column(scenario, TableId::Nodes, "name"), "A|B|C");
    assert_eq!(column(scenario, TableId::Demands, "to"), "Caches|A");
    assert_eq!(column(scenario, TableId::Equipment, "name"), "Item 1|Item 2");
    assert_eq!(column(scenario, TableId::Equipment, "cost_per_length"), "1|2");
    assert_eq!((scenario.settings.load_limit, scenario.settings.failure_load_limit), (Some(0.7), Some(0.9)));
}

#[test]
fn a_row_of_totals_is_no_item_of_a_catalogue() {
    let opened = read("equipment.csv", "name,capacity,cost,reach\nS,10,4,\nM,40,9,80\nTotal,50,13,80\n");
    assert_eq!(column(opened.document.scenario(), TableId::Equipment, "name"), "S|M");
}

#[test]
fn a_column_of_words_stays_a_note_and_a_slip_among_figures_is_an_error() {
    let words = read("links.csv", "from,to,delay\nA,B,low\nB,C,\nC,A,3\n");
    assert_eq!(words.errors, [""; 0]);
    assert_says(
        &words.warnings,
        "line 2: \"delay\" is kept as a note and has no say, as it holds words such as \"low\"",
    );
    assert_eq!(words.document.scenario().links[2].notes, [("delay".into(), "3".into())]);
    assert_says(&read("links.csv", "from,to,delay\nA,B,1O\nB,C,2\n").errors, "line 2, delay: \"1O\" is not");

    assert_says(&read("links.csv", "from,to,delay\nA,B,low\nB,C,2\nC,A,3\n").errors, "\"low\" is not a number");
    assert_eq!(read("nodes.csv", "name,throughput\nA,10G\nB,40G\n").errors, [""; 0]);

    let graph = read("g.gml", "graph [ node [ id 1 throughput \"high\" ] ]");
    assert_eq!((graph.errors.len(), graph.document.scenario().nodes[0].notes.len()), (0, 1));
    assert_says(&graph.warnings, "the column throughput wants figures: \"high\"");
}

#[test]
fn sheets_that_only_look_like_rules_are_not_taken_for_them() {
    let opened = folder(&[("links.csv", b"from,to\nA,B\n"), ("equipment.csv", b"name,vendor\nR1,Acme\n")]);
    assert_eq!((opened.errors.len(), opened.document.scenario().equipment.len()), (0, 0));
    assert_says(&opened.warnings, "was left out, as a catalogue of equipment needs");
    assert_eq!(read("towns.csv", "node,group\nA,west\n").document.scenario().nodes.len(), 1);
}

fn with_old_notes() -> Scenario {
    let mut scenario = square();
    scenario.demands[0].notes = vec![("hop_limit".into(), "2".into())];
    scenario.demands[1].notes = vec![("hop_limit".into(), "few".into())];
    scenario.links[1].notes = vec![("Load limit (%)".into(), "70".into())];
    scenario.nodes[0].notes = vec![("throughput".into(), "20".into())];
    scenario
}

#[test]
fn a_note_named_like_a_rule_stays_a_note_in_every_format() {
    let (scenario, folder) = (with_old_notes(), tempfile::tempdir().unwrap());
    for name in ["s.ron", "s.json", "tables", "s.xlsx", "s.graphml", "s.geojson"] {
        export::write(&folder.path().join(name), &Request::new(&scenario)).unwrap();
        let opened = open(&folder.path().join(name)).unwrap();
        let back = opened.document.scenario();
        assert!(!back.has_rules() && back.links[1].notes == scenario.links[1].notes, "{name}");
        assert_says(&opened.warnings, "stay notes and have no say: \"throughput\" of the nodes, ");
    }
}

#[test]
fn a_note_is_put_to_use_where_it_fits() {
    let scenario = with_old_notes();
    let used = UsableNote::all(&scenario).iter().fold(scenario, |scenario, note| edited(scenario, note.edit()));
    assert_eq!(column(&used, TableId::Demands, "max_hops"), "2||");
    assert_eq!((used.links[1].load_limit, used.nodes[0].throughput), (Some(0.7), Some(20.0)));
    assert_eq!([0, 1].map(|row| used.demands[row].notes.len()), [0, 1]);
    assert_eq!(UsableNote::all(&used), []);
}

#[test]
fn only_a_file_with_rules_bears_the_version_that_older_readers_refuse() {
    let versions = |scenario: Scenario| {
        let (mut ron, mut json) = (Vec::new(), Vec::new());
        write_json(&mut json, &scenario, Outcome::None, Detail::Whole).unwrap();
        write_ron(&mut ron, &Document::new(scenario)).unwrap();
        [ron, json].map(|bytes| char::from(bytes.into_iter().find(u8::is_ascii_digit).unwrap()))
    };
    assert_eq!(versions(with_old_notes()), ['1'; 2]);
    let rules: [fn(&mut Scenario); 4] = [
        |it| it.settings.build = true,
        |it| it.demands[2].max_hops = Some(3.0),
        |it| it.settings.failures = "spans".parse().unwrap(),
        |it| it.node_groups.push(GroupMember { group: "G".into(), node: "A".into(), notes: Vec::new() }),
    ];
    for rule in rules {
        assert_eq!(versions(changed(&square(), rule)), ['5'; 2]);
    }
}
