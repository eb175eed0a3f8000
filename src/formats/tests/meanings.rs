//! Directions, missing capacities, ids, degrees and idle figures, in tables and in other tools' files.

use super::{assert_says, column, folder, of_links, read};
use crate::formats::{Opened, ReadOptions, from_bytes};
use crate::scenario::{Direction, TableId};

fn of_nodes(opened: &Opened, name: &str) -> String {
    column(opened.document.scenario(), TableId::Nodes, name)
}

fn courses(opened: &Opened) -> String {
    of_links(opened, ["from", "to", "direction"]).join(" ")
}

/// Of the nodes `A` and `B`, with the attributes of each edge.
fn gml(start: &str, edges: &[&str]) -> Opened {
    let edges = String::from_iter(edges.iter().map(|edge| format!("edge [ {edge} ]\n")));
    read("graph.gml", format!("{start} node [ id 0 label \"A\" ] node [ id 1 label \"B\" ]\n{edges}]"))
}

#[test]
fn a_flag_a_sign_or_a_code_gives_the_direction() {
    let (along, against, both) = ("A B one-way", "B A one-way", "A B duplex");
    for (heading, cell, expected) in [
        ("directed", "TRUE", along),
        ("directed", "F", both),
        ("oneway", "yes", along),
        ("ONE_WAY", "no", both),
        ("oneway", "-1", against),
        ("oneway", "FT", along),
        ("oneway", "TF", against),
        ("oneway", "B", both),
        ("direction", "1", along),
        ("direction", "0", both),
        ("direction", "-1.0", against),
        ("direction", "shared", "A B shared"),
        ("Dir", "-1", against),
        ("Dir", "N", both),
        ("bidirectional", "false", along),
        ("bidirectional", "1", both),
    ] {
        let table = read("links.csv", format!("from,to,{heading}\nA,B,{cell}\n"));
        for opened in [table, gml("graph [", &[&format!("source 0 target 1 {heading} \"{cell}\"")])] {
            assert_eq!((courses(&opened), opened.errors.len()), (expected.into(), 0), "{heading}: {cell}");
        }
    }
    assert_says(&read("links.csv", "from,to,oneway\nA,B,T\n").errors, "\"T\" is not one of");
    assert_eq!(courses(&read("links.csv", "from,to,oneway\nA,B,T\nA,C,B\n")), "B|A A|C one-way|duplex");
    assert_says(&gml("graph [", &["source 0 target 1 oneway \"odd days\""]).warnings, "with no say");
}

#[test]
fn a_link_that_is_turned_round_keeps_its_shape() {
    let opened = read("links.csv", "from,to,direction,bends,metric\nA,B,-1,1 2 > 3 4,7\n");
    assert_eq!(of_links(&opened, ["from", "bends", "metric"]), ["B", "3 4 > 1 2", "7"]);
}

#[test]
fn arrowheads_give_the_direction_of_a_drawn_line() {
    let expected = "A|A|B|A B|B|A|B duplex|one-way|one-way|duplex";
    let heads = [["none", "none"], ["none", "standard"], ["delta", "none"], ["standard", "standard"]];
    let edges = heads.map(|[source, target]| {
        format!(
            r#"<edge source="A" target="B"><data key="g"><Arrows source="{source}" target="{target}"/></data></edge>"#
        )
    });
    let graph = format!(
        r#"<graphml><graph edgedefault="directed"><node id="A"/><node id="B"/>{}</graph></graphml>"#,
        edges.concat()
    );
    assert_eq!(courses(&read("drawing.graphml", graph)), expected);
    let edges = heads.map(|[source, target]| {
        format!(r#"source 0 target 1 graphics [ sourceArrow "{source}" targetArrow "{target}" ]"#)
    });
    assert_eq!(courses(&gml("Creator \"yFiles\" graph [ directed 1", &edges.each_ref().map(String::as_str))), expected);
}

#[test]
fn a_two_way_street_that_is_listed_for_each_way_is_one_link() {
    let opened =
        gml("graph [ directed 1", &["source 0 target 1 oneway \"False\"", "source 1 target 0 oneway \"False\""]);
    assert_eq!(courses(&opened), "A B duplex");
}

#[test]
fn links_with_no_capacity_are_counted_where_one_is_expected() {
    assert_says(
        &read("links.csv", "from,to,capacity\nA,B,5\nB,C,\nC,A,0\n").warnings,
        "count as 0 (1 of 3, at line 3)",
    );
    assert_says(&gml("graph [", &["source 0 target 1 LinkLabel \"OC-48\""; 2]).warnings, "count as 0 (all 2)");
    for opened in
        [read("links.csv", "from,to,capacity\nA,B,\n"), gml("graph [", &["source 0 target 1 capacity_cost 2"])]
    {
        assert!(!opened.warnings.concat().contains("count as 0"));
    }
}

#[test]
fn parallel_links_get_one_warning_while_they_fail_alone() {
    let warnings = |failures: &str| {
        let settings = format!("name,value\nfailures,\"{failures}\"\n");
        let opened =
            folder(&[("links.csv", b"from,to\nA,B\nB,A\nB,C\nB,C\nC,A\n"), ("settings.csv", settings.as_bytes())]);
        Vec::from_iter(opened.problems().warnings().into_iter().filter(|it| it.contains("--failures spans")))
    };
    assert_eq!(["links", "spans", "links,spans", "nodes"].map(|failures| warnings(failures).len()), [1, 0, 0, 0]);
    assert_says(&warnings("links"), "such as \"L1\", \"L2\", join 2 pairs");
}

#[test]
fn an_end_is_an_id_in_either_spelling_or_a_name() {
    assert_eq!(courses(&gml("graph [", &["source 0.0 target \"B\""])), "A B duplex");
    assert_eq!(of_nodes(&read("links.csv", "from,to\n1,2.0\n2,1.0\n"), "name"), "1|2.0");
    let by_position = r#"{"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": 1, "target": 0}]}"#;
    assert_eq!(courses(&read("graph.json", by_position)), "B A duplex");
}

#[test]
fn x_and_y_are_degrees_only_where_that_is_plain() {
    for (points, are_degrees) in [
        ([[10.75, 59.91], [5.32, 60.39], [14.41, 67.28]], true),
        ([[-122.33, 47.61], [-74.01, 40.71], [-80.19, 25.76]], true),
        ([[-74.01, 40.71], [139.69, 35.69], [151.21, -33.87]], true),
        ([[10.5, 50.5], [11.5, 50.5], [11.5, 51.5]], true),
        ([[30.0, 50.0], [31.0, 52.0], [33.0, 51.0]], false),
        ([[12.25, 3.75], [61.33, 70.18], [88.04, 41.92]], false),
        ([[20.5, 30.5], [40.5, 30.5], [30.5, 45.5]], false),
        ([[-0.52, 0.31], [0.77, -0.95], [0.12, 0.66]], false),
        ([[210.25, 50.75], [230.55, 60.15], [220.35, 55.45]], false),
    ] {
        let rows = String::from_iter((0..).zip(points).map(|(id, [x, y])| format!("n{id},{x},{y}\n")));
        let nodes = String::from_iter((0..).zip(points).map(|(id, [x, y])| format!("node [ id {id} x {x} y {y} ]")));
        for opened in [read("nodes.csv", format!("name,x,y\n{rows}")), read("graph.gml", format!("graph [ {nodes} ]"))]
        {
            assert_eq!(opened.document.scenario().is_geographic(), are_degrees, "{points:?}");
            assert_eq!(opened.warnings.concat().contains("longitude and latitude"), are_degrees);
        }
        for heading in ["name,pos_x,pos_y", "name,x,y,lon,lat"] {
            assert!(!read("nodes.csv", format!("{heading}\n{rows}")).document.scenario().is_geographic());
        }
    }
}

#[test]
fn a_row_of_totals_is_no_position() {
    let opened = read("nodes.csv", "name,x,y\nA,10.75,59.91\nB,5.32,60.39\nTotal,16.07,120.3\n");
    assert_eq!(of_nodes(&opened, "lat"), "59.91|60.39");
}

#[test]
fn longitudes_may_run_to_360() {
    let graph = "graph [ node [ id 0 lon 178.4 lat -18.1 ] node [ id 1 lon 188.2 lat -13.8 ] ]";
    for opened in [read("nodes.csv", "name,lon,lat\nA,178.4,-18.1\nB,188.2,-13.8\n"), read("graph.gml", graph)] {
        assert_eq!((of_nodes(&opened, "lon"), opened.problems().errors().len()), ("178.4|-171.8".into(), 0));
    }
    assert_says(&read("nodes.csv", "name,lon,lat\nA,-8,1\nB,188,1\n").problems().errors(), "188 must be between");
}

#[test]
fn figures_in_a_note_are_said_to_be_unused_if_the_model_has_their_like() {
    let warnings = |model: &str, table: &str, text: &str| {
        let settings = format!("name,value\nmodel,{model}\n");
        folder(&[(table, text.as_bytes()), ("settings.csv", settings.as_bytes())]).problems().warnings()
    };
    let supplies = "product,node,amount,cost\ncoal,A,5,2\n";
    assert_says(&warnings("transport", "supplies.csv", supplies), "\"cost\" is kept as a note and is not used");
    let links = "from,to,max_utilisation,year built\nA,B,0.7,1990\n";
    assert_says(&warnings("capacity", "links.csv", links), "\"max_utilisation\" is kept as a note and is not used");
    assert!(!warnings("capacity", "links.csv", links).concat().contains("year built"));
    assert!(!warnings("topology", "links.csv", links).concat().contains("max_utilisation"));
    assert_says(
        &gml("graph [", &["source 0 target 1 annualCost 9"]).warnings,
        "\"annualCost\" is kept as a note and is not",
    );
}

#[test]
fn what_networkx_writes_is_read() {
    let opened = gml(
        "graph [ multigraph 1",
        &["source 0 target 1 key 0 capacity +INF length NAN", "source 0 target 1 key 1 capacity 1.E+3"],
    );
    assert_eq!(
        (of_links(&opened, ["capacity", "length"]), opened.errors.len()),
        (["unlimited|1000".into(), "|".into()], 0)
    );
    assert_eq!(of_nodes(&read("graph.gml", "graph [ node [ id 0 pos 0.5 pos 0.25 ] ]"), "y"), "0.25");
    let keyed = r#"<graphml><graph><node id="A"/><node id="B"/><node id="C"/><edge source="A" target="B" id="0"/>
        <edge source="A" target="B" id="1"/><edge source="B" target="C" id="0"/></graph></graphml>"#;
    assert_eq!(of_links(&read("graph.graphml", keyed), ["name"]), ["L1|L2|L3"]);
    let adjacent = r#"{"nodes": [{"id": "A"}, {"id": "B"}], "adjacency": [[{"id": "B", "capacity": 4}], [{"id": "A", "capacity": 4}]]}"#;
    assert_eq!(of_links(&read("graph.json", adjacent), ["from", "to", "capacity"]), ["A", "B", "4"]);
}

#[test]
fn net2plan_pairs_become_duplex_links_on_request_unless_their_capacities_differ() {
    let link = |id: u8, [from, to]: [u8; 2], capacity: u8, pair: u8| {
        format!(
            r#"<link id="{id}" originNodeId="{from}" destinationNodeId="{to}" capacity="{capacity}" bidirectionalPairId="{pair}"/>"#
        )
    };
    let links = [
        link(3, [1, 2], 9, 4),
        link(4, [2, 1], 9, 3),
        link(5, [1, 2], 9, 6),
        link(6, [2, 1], 7, 5),
        link(8, [1, 2], 9, 0),
    ]
    .concat();
    let design = format!(
        r#"<network><node id="1" name="A"/><node id="2" name="B"/><layer id="0">{links}</layer><srg id="7" links="3 4"/></network>"#
    );
    assert_says(&read("design.n2p", design.clone()).warnings, "2 one-way links are paired");
    let told = ReadOptions { direction: Some(Direction::Duplex), ..ReadOptions::default() };
    let opened = from_bytes("design.n2p", design.into(), &told).unwrap();
    assert_eq!(courses(&opened), "A|A|B|A B|B|A|B duplex|one-way|one-way|one-way");
    assert_eq!(column(opened.document.scenario(), TableId::Failures, "link"), "L1");
}

#[test]
fn a_design_from_before_layers_is_read() {
    let opened = read(
        "design.n2p",
        r#"<network name="Ring"><physicalTopology><node name="A" xCoord="1" yCoord="2"/><node name="B" xCoord="3" yCoord="2"/>
        <link originNodeId="1" destinationNodeId="0" linkCapacityInErlangs="8" linkLengthInKm="40"/></physicalTopology>
        <demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="6"/></demandSet>
        <routingInfo><route demandId="0"/></routingInfo></network>"#,
    );
    assert_eq!(of_links(&opened, ["from", "direction", "capacity", "length"]), ["B", "one-way", "8", "40"]);
    assert_eq!(opened.document.scenario().total_volume(), 6.0);
    assert_says(&opened.warnings, "left out: \"routingInfo\"");
}

#[test]
fn warehouses_that_all_have_no_capacity_have_no_limit() {
    let capacities = |text: &str| column(read("sites.txt", text).document.scenario(), TableId::Sites, "capacity");
    assert_eq!(["2 1\n0 7\n0 9\n4 1 2\n", "2 1\n0 7\n5 9\n4 1 2\n"].map(capacities), ["|", "0|5"]);
}
