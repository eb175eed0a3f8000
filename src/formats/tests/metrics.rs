//! Metrics and measured loads, in tables and in other tools' files.

use super::{assert_says, of_links, read};
use crate::editing::tests::square;
use crate::export::{self, Request};
use crate::formats::{Opened, open};
use crate::scenario::Routes;

const COLUMNS: [&str; 4] = ["metric", "metric_back", "measured_load", "measured_load_back"];

fn routed(mut opened: Opened) -> Opened {
    opened.document.scenario_mut().settings.routing = Routes::Shortest;
    opened
}

#[test]
fn everyday_headings_say_which_way() {
    let headings = [
        "IGP metric,Reverse metric,Measured load,Measured load back",
        "OSPF cost A-B,OSPF cost B-A,Load A→B (Gbps),Load B→A (Gbps)",
        "IS-IS metric (A-Z),IS-IS metric (Z-A),Traffic A to Z,Traffic Z to A",
    ];
    for headings in headings {
        let opened = read("links.csv", format!("from,to,{headings}\nX,Y,1,2,3,4\n"));
        assert_eq!(of_links(&opened, COLUMNS), ["1", "2", "3", "4"], "{headings}");
    }
    let others = read("links.csv", "from,to,cost,weight,TE metric,Load A-B (%)\nX,Y,1,2,3,4\n");
    assert_eq!((of_links(&others, COLUMNS).concat(), of_links(&others, ["capacity_cost"])), ("".into(), ["1".into()]));
    assert_says(&routed(others).problems().warnings(), "\"weight\" is only a note, so every metric is 1");
}

#[test]
fn graph_files_give_their_metrics() {
    let files = [
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ospf_cost 7 cost 3 ] ]",
        r#"{"nodes": [1, 2], "links": [{"source": 1, "target": 2, "igp": {"metric": 7}, "cost": 3}]}"#,
        r#"<network><node id="1"/><node id="2"/><layer><link originNodeId="1" destinationNodeId="2">
           <attribute key="linkWeight" value="7.0"/><attribute key="cost" value="3"/></link></layer></network>"#,
    ];
    for file in files {
        assert_eq!(of_links(&read("net", file), ["metric", "capacity_cost"]), ["7", "3"], "{file}");
    }
}

#[test]
fn a_bad_metric_is_an_error_only_where_metrics_count() {
    for bad in ["0", "2.5", "16777216", "1O", "auto"] {
        let opened = read("links.csv", format!("from,to,metric\nA,B,{bad}\nB,C,1\nC,A,1\n"));
        assert_eq!(opened.problems().errors(), [""; 0], "{bad}");
        assert_says(&opened.problems().warnings(), "line 2, metric: ");
        let errors = routed(opened).problems().errors();
        assert_says(&errors, "line 2, metric: ");
        assert_says(&errors, bad);
    }
    let unmeasured = routed(read("links.csv", "from,to,measured load\nA,B,-1\nB,C,4\n"));
    assert_eq!((unmeasured.problems().errors().len(), of_links(&unmeasured, ["measured_load"])), (0, ["|4".into()]));
    assert_says(&unmeasured.problems().warnings(), "line 2, measured_load: \"-1\" could not be read");
}

#[test]
fn exports_carry_them_or_say_that_they_do_not() {
    let (mut scenario, folder) = (square(), tempfile::tempdir().unwrap());
    scenario.settings.units = "Mbps".into();
    let link = &mut scenario.links[0];
    (link.metric, link.metric_back) = (Some(16_777_215.0), Some(3.0));
    (link.measured_load, link.measured_load_back) = (Some(1.5), Some(0.0));
    for name in ["s.ron", "s.json", "tables", "s.xlsx", "s.graphml", "s.geojson"] {
        export::write(&folder.path().join(name), &Request::new(&scenario)).unwrap();
        let columns = of_links(&open(&folder.path().join(name)).unwrap(), COLUMNS);
        assert_eq!(columns.map(|it| it.trim_end_matches('|').to_owned()), ["16777215", "3", "1.5", "0"], "{name}");
    }
    let warnings = export::write(&folder.path().join("s.txt"), &Request::new(&scenario)).unwrap();
    assert_says(&warnings, "link metric, link metric_back, link measured_load, link measured_load_back");
}
