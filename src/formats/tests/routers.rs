//! REPETITA's and pyNTM's files.

use super::{assert_says, column, folder, of_links, read, refusal, seed};
use crate::formats::{Opened, is_routers_file, open};
use crate::scenario::{Routes, TableId};

fn text(name: &str) -> String {
    String::from_utf8(seed(name)).unwrap()
}

fn volumes(opened: &Opened) -> String {
    column(opened.document.scenario(), TableId::Demands, "volume")
}

#[test]
fn opposite_edges_of_one_capacity_are_one_link() {
    let mut opened = read("coast.graph", seed("coast.graph"));
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(
        of_links(&opened, ["name", "direction", "metric", "metric_back", "delay"]),
        ["e0|e1|e2|e6|e7", "duplex|duplex|duplex|one-way|one-way", "10|20|5|1|1", "||7||", "4.1|4.3|3.9|1.5|1.5"]
    );
    let scenario = opened.document.scenario();
    assert_eq!((&*scenario.nodes[1].name, scenario.nodes[1].lat), ("Mo i Rana", Some(66.31)));
    assert!(scenario.nodes[3].position_guessed);
    assert_eq!((&*scenario.settings.units, &*volumes(&opened)), ("kbit/s", "300|40.5"));
    assert_says(&opened.warnings, "demands from a node to itself were left out, at: \"Oslo\"");
    assert_says(&opened.warnings, "became one-way links");
    assert_says(&opened.warnings, "--routing shortest");
    opened.document.scenario_mut().settings.routing = Routes::Shortest;
    assert!(!opened.problems().warnings().concat().contains("--routing"));
}

#[test]
fn the_folder_the_graph_and_a_matrix_all_open() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), text("coast.graph"));
    let put = |name: &str, content: &str| std::fs::write(folder.path().join(name), content).unwrap();
    let opened = |name: &str| open(&folder.path().join(name));
    let matrix = |row: &str| format!("DEMANDS 1\nlabel src dest bw\n{row}\n");
    put("coast.0001.demands", &matrix("d 0 1 2"));
    assert!(opened("coast.0001.demands").unwrap_err().0.contains("put the .graph file"));
    put("coast.graph", whole.split_once("DEMANDS").unwrap().0);
    put("coast.0000.demands", &matrix("d 0 1 1"));
    put("coast.0002.demands", &matrix("d 0 4 1"));
    put("README.txt", "Four ports");
    assert_eq!(["", "coast.graph", "coast.0001.demands"].map(|name| volumes(&opened(name).unwrap())), ["1", "1", "2"]);
    assert_says(&opened("").unwrap().warnings, "open it: \"coast.0001.demands\", \"coast.0002.demands\"");
    assert_says(&opened("").unwrap().warnings, "README.txt: was left out");
    assert_says(&opened("coast.0002.demands").unwrap().errors, "0002.demands, line 3, dest: \"4\" is not a node");
    put("other.graph", &whole);
    assert!(opened("").unwrap_err().0.contains("holds several networks"));
}

#[test]
fn tables_are_not_mistaken_for_routers_files() {
    let opened = folder(&[("links.csv", b"from,to\nA,B\n"), ("coast.graph", &seed("coast.graph"))]);
    assert_eq!(opened.document.scenario().links.len(), 1);
    assert_says(&opened.warnings, "coast.graph: was left out");
    assert_eq!(volumes(&read("demands.csv", "Demands 2027\nlabel,from,to,volume\nd,A,B,4\n")), "4");
    let seeds = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds");
    assert_eq!(["pyntm.csv", "links.csv"].map(|name| is_routers_file(&seeds.join(name))), [true, false]);
}

#[test]
fn a_bad_graph_is_told_by_line_and_value() {
    let with = |old: &str, new: &str| text("coast.graph").replace(old, new);
    assert!(
        refusal("g", with("e7 3 2 1 200 1500\n", "")).contains("line 9: EDGES gives \"8\" as its count, but has 7")
    );
    assert!(refusal("g", with("1 200 1500", "1 200")).contains("line 18: \"e7 3 2 1 200\" does not fit"));
    assert_says(&read("g", with("1 200", "1 fast")).errors, "line 18, bw: \"fast\" is not a number");
    let mut opened = read("g", with("2 1 7", "2 1 0"));
    opened.document.scenario_mut().settings.routing = Routes::Shortest;
    assert_says(&opened.problems().errors(), "line 16, metric_back: 0 must be between 1 and");
}

#[test]
fn interfaces_pair_by_circuit() {
    let opened = read("model.csv", seed("pyntm.csv"));
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(
        of_links(&opened, ["name", "capacity", "metric", "metric_back", "capacity_cost"]),
        ["ams et-0|ams et-1|fra et-2", "100|100|40", "10|10|20", "15|30|", "||"]
    );
    assert_eq!(column(opened.document.scenario(), TableId::Demands, "name"), "D1|video");
    assert_eq!(opened.document.scenario().nodes[0].lat, Some(52.4));
    assert_says(&opened.warnings, "the RSVP tunnels (1) were left out");
    let bad = read("model.csv", text("pyntm.csv").replace("\t30\t", "\thigh\t"));
    assert_says(&bad.errors, "model.csv, line 5, cost: \"high\" is not a number");
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let tabbed = text("pyntm.csv");
    let saved = [
        tabbed.replace('\t', ",").replace("_TABLE", "_TABLE,,,").replace("\n\n", "\n,,,\n"),
        tabbed.replace('\t', ";").replace('.', ",").replace('\n', "\r\n"),
        tabbed.replace('\t', "   "),
        tabbed.lines().flat_map(|line| ["\"", line, "\"\n"]).collect(),
        tabbed.replace('\n', ",\n").replace("INTERFACES_TABLE", "interfaces_table"),
        tabbed.replace("et-1\t10\t100", "et-1    10  100").replace("capacity\t", "capacity    "),
    ];
    for text in saved {
        assert_eq!(read("m.csv", &*text).document, read("m.csv", &*tabbed).document, "{text}");
    }
}
