use super::{assert_says, column, read, refusal, seed};
use crate::formats::{ReadOptions, from_bytes};
use crate::scenario::TableId::{Demands, Failures, Links, Modules, Nodes, Paths};
use crate::scenario::{Direction, Scenario, TableId};

fn columns(scenario: &Scenario, table: TableId, names: &str) -> String {
    names.split(' ').map(|name| column(scenario, table, name)).collect::<Vec<_>>().join("  ")
}

fn edited(name: &str, old: &str, new: &str) -> String {
    let text = String::from_utf8(seed(name)).unwrap();
    assert!(text.contains(old));
    text.replace(old, new)
}

#[test]
fn sndlib_text_and_xml_give_the_same_scenario() {
    let opened = read("no ending", seed("sndlib.txt"));
    let scenario = opened.document.scenario();
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(column(scenario, Nodes, "lat"), "59.91|60.39|67.28");
    let links = columns(scenario, Links, "direction capacity capacity_cost flow_cost build_cost");
    assert_eq!(links, "shared|shared|shared  20|0|5  3||8  1.5|0|0  300||");
    assert_eq!(columns(scenario, Modules, "link capacity cost"), "OB|OB|BO  10|40|10  50|120|80");
    assert_eq!(columns(scenario, Paths, "demand links"), "D|D  BO|OB > BB");
    assert_eq!(read("no ending", seed("sndlib.xml")).document, opened.document);

    let told = ReadOptions { direction: Some(Direction::Duplex), ..ReadOptions::default() };
    let opened = from_bytes("ring", seed("sndlib.txt"), &told).unwrap();
    assert_eq!(column(opened.document.scenario(), Links, "direction"), "duplex|duplex|duplex");
}

#[test]
fn a_hop_limit_is_read_and_a_bad_one_is_refused() {
    for file in [edited("sndlib.txt", "3.00 2", "3.00 1"), edited("sndlib.xml", "Length>2", "Length>1")] {
        let opened = read("r", file);
        assert_eq!(opened.problems().errors(), [""; 0]);
        assert_eq!(column(opened.document.scenario(), TableId::Demands, "max_hops"), "|1");
    }
    assert_says(&read("r", edited("sndlib.txt", "3.00 2", "3.00 few")).errors, "line 23: \"few\" is no hop limit");
    let none = read("r", edited("sndlib.xml", "Length>2", "Length>0"));
    assert_says(&none.problems().errors(), "line 33, max_hops: 0 must be at least 1");
}

#[test]
fn graph_formats_keep_parallel_edges_drop_loops_and_place_nodes() {
    for name in ["graph.gml", "graph.graphml", "node-link.json"] {
        let opened = read("no ending", seed(name));
        let scenario = opened.document.scenario();
        assert_eq!(&*scenario.settings.title, "Twins");
        assert_eq!(columns(scenario, Nodes, "name position_guessed"), "Tromsø|Hub|Hub (2)  no|no|yes", "{name}");
        assert!((63.43..69.65).contains(&scenario.nodes[2].lat.unwrap()));
        assert_eq!(scenario.nodes[0].notes, [("Country".into(), "Norway".into())]);
        assert_eq!(columns(scenario, Links, "name to capacity_cost"), "north|L2|L3  Hub (2)|Hub|Hub  ||4.5");
        assert_says(&opened.warnings, "links that end where they start were left out, at: \"Hub\"");
        assert_eq!(opened.problems().errors(), [""; 0]);
    }
    assert_eq!(read("g", seed("graph.gml")).document.scenario().links[0].capacity, 10.0);
    assert_eq!(columns(read("g", seed("node-link.json")).document.scenario(), Demands, "to volume"), "Hub  2.5");
}

#[test]
fn d3_names_nodes_by_position_and_a_directed_graph_is_one_way() {
    let opened = read(
        "g",
        r#"{"directed": true, "nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#,
    );
    assert_eq!(columns(opened.document.scenario(), Links, "from to direction"), "b  a  one-way");
}

#[test]
fn net2plan_gives_one_layer_with_its_risk_groups() {
    let opened = read("design", seed("design.n2p"));
    let scenario = opened.document.scenario();
    assert_eq!(columns(scenario, Nodes, "lon weight"), "10.75|5.32  700000|");
    assert_eq!(columns(scenario, Links, "direction capacity length"), "one-way|one-way  25|unlimited  463.5|463.5");
    assert_eq!(columns(scenario, Demands, "from volume"), "Bergen  2.5");
    let failures = columns(scenario, Failures, "failure link node probability");
    assert_eq!(failures, "risk group 10|risk group 10|Flood|Flood  L1|L2|L1|  |||Bergen  0.01|0.01||");
    assert_says(&opened.warnings, "only \"Optical\" was read");
    assert_says(&opened.warnings, "left out: \"multicastDemand\"");

    let told = ReadOptions { layer: Some("IP".into()), ..ReadOptions::default() };
    assert_eq!(from_bytes("design", seed("design.n2p"), &told).unwrap().document.scenario().links.len(), 1);
}

#[test]
fn geojson_joins_parts_and_ends_within_25_metres() {
    let opened = read("lines", seed("lines.geojson"));
    let scenario = opened.document.scenario();
    // The second line starts 22 m from the first one's end, and the parts of the last are 33 m apart.
    // Its second part then passes the end of its first at 15 m, and is split there.
    let links = "West|L2|Gap|Gap (2)|Gap (3)  Depot|N2|N3|N5|N4  N2|N3|N4|N4|Depot";
    assert_eq!(columns(scenario, Links, "name from to"), links);
    assert_eq!(columns(scenario, Links, "bends capacity"), "9 60.5||||  4|0|0|0|0");
    assert_eq!(scenario.nodes[0].notes, [("owner.kind".into(), "state".into())]);
    assert_says(&opened.warnings, "do not join up, so each is a link: \"4\"");
    assert_says(&opened.warnings, "neither points nor lines were left out, by number: \"5\"");
}

#[test]
fn projected_geojson_is_turned_into_degrees_or_put_on_a_plane() {
    let line = |crs| {
        let line = r#"{"geometry": {"type": "LineString", "coordinates": [[0, 0], [1113194.9, 8399737.9]]}}"#;
        read(
            "lines",
            format!(
                r#"{{"type": "FeatureCollection", "crs": {{"properties": {{"name": "{crs}"}}}}, "features": [{line}]}}"#
            ),
        )
    };
    let end = line("EPSG:3857").document.scenario().nodes[1].clone();
    assert!((end.lon.unwrap() - 10.0).abs() < 1e-5 && (end.lat.unwrap() - 60.0).abs() < 1e-5);
    assert!((line("EPSG:25832").document.scenario().nodes[1].lat.unwrap() - 74.7).abs() < 0.1);
    assert!((line("Mine survey").document.scenario().nodes[1].x.unwrap() - 1_113.194_9).abs() < 1e-9);
}

#[test]
fn mistakes_name_their_line() {
    assert_says(&read("g", edited("graph.gml", "target 2", "target 9")).errors, "line 8: a link names the node \"9\"");
    assert_says(&read("g", edited("graph.graphml", ">4.5", ">tbd")).errors, "line 17, capacity_cost: \"tbd\"");
    assert_says(&read("g", edited("sndlib.txt", "7.00", "-7")).problems().errors(), "line 22, volume: -7");
    assert!(refusal("g", edited("sndlib.txt", "1.50 ", "")).contains("line 16: a set-up cost is expected, not \"(\""));
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    for name in
        ["sndlib.txt", "sndlib.xml", "graph.gml", "graph.graphml", "node-link.json", "design.n2p", "lines.geojson"]
    {
        let bytes = seed(name);
        assert!(refusal(name, &bytes[..bytes.len() * 2 / 3]).starts_with(name));
    }
}

#[test]
fn deep_nesting_and_entities_are_refused() {
    let deep =
        |start: &str, open: &str, close: &str| format!("{start}{}{}", open.repeat(100_000), close.repeat(100_000));
    let files = [
        deep("graph [", "a [", "]"),
        deep("{\"a\":", "[", "]"),
        deep("", "<a>", "</a>"),
        deep("(version: 1, variants: [(scenario: (a: ", "[", "]"),
    ];
    for file in files {
        assert!(refusal("deep", file).contains("more than 64 levels of nesting"));
    }
    assert!(refusal("x", "<!DOCTYPE a [<!ENTITY b \"c\">]><graphml>&b;</graphml>").contains("entities"));
}
