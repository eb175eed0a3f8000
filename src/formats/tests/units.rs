//! Units in headings, attribute names and cells.

use super::{assert_says, column, folder, of_links, read};
use crate::formats::Opened;
use crate::scenario::TableId;

fn sound(links: &str, demands: &str) -> Opened {
    let opened = folder(&[("links.csv", links.as_bytes()), ("demands.csv", demands.as_bytes())]);
    assert_eq!(opened.problems().errors(), [""; 0]);
    opened
}

fn volumes(opened: &Opened) -> String {
    let scenario = opened.document.scenario();
    format!("{} {}", column(scenario, TableId::Demands, "volume"), scenario.settings.units)
}

#[test]
fn a_table_and_a_graph_read_a_unit_alike() {
    for (heading, cell, name, expected) in [
        ("Length (m)", "7150", "length", "7.15"),
        ("length_m", "7150", "length", "7.15"),
        ("LENGTH_FT", "10000", "length", "3.048"),
        ("lengthInMiles", "10", "length", "16.09344"),
        ("Distance [mi]", "1", "length", "1.609344"),
        ("Miles", "1", "length", "1.609344"),
        ("length", "500 m", "length", "0.5"),
        ("length (m)", "2km", "length", "2"),
        ("length", "1.5e3 m", "length", "1.5"),
        ("delay_us", "250", "delay", "0.25"),
        ("Latency (s)", "0.02", "delay", "20"),
        ("delay", "300 µs", "delay", "0.3"),
        ("Travel time (min)", "90", "hours", "1.5"),
        ("Travel time (min)", "2:30", "hours", "2.5"),
        ("hours", "30:00", "hours", "30"),
        ("hours", "45 min", "hours", "0.75"),
        ("capacity_gbps", "40", "capacity", "40"),
        ("Speed (Mbit/s)", "155", "capacity", "155"),
        ("Speed (km/h)", "80", "capacity", "0"),
        ("delay_min", "3", "delay", ""),
        ("M", "3", "length", ""),
    ] {
        let graph =
            format!(r#"{{"nodes": ["A", "B"], "links": [{{"source": "A", "target": "B", "{heading}": "{cell}"}}]}}"#);
        for opened in [read("links.csv", format!("from,to,{heading}\nA,B,{cell}\n")), read("graph.json", graph)] {
            assert_eq!(opened.errors, [""; 0], "{heading}");
            assert_eq!(of_links(&opened, [name]), [expected], "{heading}: {cell}");
        }
    }
}

#[test]
fn volumes_of_every_kind_take_the_unit_of_the_capacities() {
    for (capacity, volume, expected) in [
        ("capacity_gbps", "trafficMbps", "0.5 Gbit/s"),
        ("Capacity (Gb/s)", "Traffic (MB/s)", "4 Gbit/s"),
        ("Capacity (m³/h)", "Demand (l/s)", "1800 m³/h"),
        ("Capacity (Ml/d)", "demand_m3_per_day", "0.5 Ml/day"),
        ("Capacity MW", "Load [kW]", "0.5 MW"),
        ("Capacity (kt)", "Volume, tonnes", "0.5 kt"),
    ] {
        let opened = sound(&format!("from;to;{capacity}\nA;B;10\n"), &format!("from;to;{volume}\nA;B;500\n"));
        assert_eq!(volumes(&opened), expected);
    }
}

#[test]
fn one_note_tells_of_all_that_was_converted() {
    let opened = sound("from,to,capacity,Length (m)\nA,B,10G,900\nB,C,100M,\n", "from,to,volume (Mbps)\nA,C,50\n");
    assert_eq!(opened.warnings.len(), 1, "{:?}", opened.warnings);
    assert_says(&opened.warnings, "\"Length (m)\" of the links was turned from m into km");
    assert_says(&opened.warnings, "\"volume (Mbps)\" of the demands was turned from Mbit/s into Gbit/s");
}

#[test]
fn units_that_do_not_go_together_are_owned_up_to() {
    let opened = sound("from,to,capacity (t/h)\nA,B,10\n", "from,to,volume (m3)\nA,B,5\n");
    assert_eq!(volumes(&opened), "5 t/h");
    assert_says(&opened.warnings, "is in m³, which cannot be turned into t/h");
    assert_says(&read("links.csv", "from,to,length\nA,B,5 kg\n").errors, "\"5 kg\" is not a number");
}

#[test]
fn a_unit_may_stand_under_the_heading_or_beside_the_figure() {
    let opened =
        sound("from,to,capacity,length\n,,Gbps,(m)\nA,B,10,500\n", "from,to,volume,unit\nA,B,200,Mbps\nB,A,3,Gbps\n");
    assert_eq!((volumes(&opened), of_links(&opened, ["length"])), ("0.2|3 Gbit/s".into(), ["0.5".into()]));
}

#[test]
fn a_graph_takes_the_unit_of_its_first_capacity() {
    let opened = read(
        "graph.json",
        r#"{"nodes": ["A", "B"], "demands": [{"source": "A", "target": "B", "traffic_gbps": 2}], "links": [
            {"source": "A", "target": "B", "capacity": "100M"}, {"source": "A", "target": "B", "speed": "10G"}]}"#,
    );
    assert_eq!((volumes(&opened), of_links(&opened, ["capacity"])), ("2000 Mbit/s".into(), ["100|10000".into()]));
}
