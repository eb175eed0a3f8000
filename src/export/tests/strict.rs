//! What other tools are strict about: names, and the types of figures.

use super::{there_and_back, written};
use crate::export::Request;
use crate::scenario::{Demand, Link, ListedPath, Node, Scenario};
use calamine::{Data, Reader};
use serde_json::{Value as Json, json};

/// Three links in a row, the second without limit, with notes of every kind.
pub(super) fn noted() -> Scenario {
    let node =
        |(name, lon): (&str, f64)| Node { name: name.into(), lon: Some(lon), lat: Some(50.0), ..Node::default() };
    let link = |(name, capacity, notes): (&str, f64, [&str; 5])| Link {
        name: name.into(),
        from: name[..1].into(),
        to: name[1..].into(),
        capacity,
        notes: ["laid", "rent", "rack", "iccid", "splices"]
            .into_iter()
            .zip(notes)
            .map(|it| (it.0.into(), it.1.into()))
            .collect(),
        ..Link::default()
    };
    let links = [
        ("AB", 10.0, ["1998", "12.5", "007", "89441000300000000001", "4"]),
        ("BC", f64::INFINITY, ["2015", "-3", "1e5", "89441000300000000002", "unknown"]),
        ("CD", 2.5, ["2024", "1200", "12", "89441000300000000003", "6"]),
    ];
    let nodes = [("A", 1.0), ("B", 2.0), ("C", 3.0), ("D", 4.0)].map(node).into();
    Scenario { nodes, links: links.map(link).into(), ..Scenario::default() }
}

#[test]
fn notes_go_out_as_numbers_unless_they_are_ids() {
    let scenario = noted();
    let request = Request::new(&scenario);
    let geojson: Json = serde_json::from_slice(&written("s.geojson", &request).0).unwrap();
    let notes =
        ["laid", "rent", "rack", "iccid", "splices"].map(|key| geojson["features"][4]["properties"][key].clone());
    assert_eq!(json!(notes), json!([1998, 12.5, "007", "89441000300000000001", "4"]));

    let graphml = String::from_utf8(written("s.graphml", &request).0).unwrap();
    for (note, kind) in [("laid", "long"), ("rent", "double"), ("rack", "string"), ("iccid", "string")] {
        assert!(graphml.contains(&format!(r#"attr.name="{note}" attr.type="{kind}""#)), "{note}");
    }

    let mut workbook = calamine::Xlsx::new(std::io::Cursor::new(written("s.xlsx", &request).0)).unwrap();
    let links = workbook.worksheet_range("links").unwrap();
    let last = &links.rows().next_back().unwrap()[links.width() - 5..];
    let text = |text: &str| Data::String(text.into());
    assert_eq!(last, [2024.0.into(), 1200.0.into(), text("12"), text("89441000300000000003"), 6.0.into()]);

    assert!(String::from_utf8(written("s.csv", &request).0).unwrap().contains(",2015,-3,1e5,"));
    for name in ["s.xlsx", "s.zip", "s.geojson", "s.graphml"] {
        assert_eq!(there_and_back(&scenario, name).links, scenario.links, "{name}");
    }
}

#[test]
fn no_word_stands_among_the_figures_of_geojson() {
    let geojson: Json = serde_json::from_slice(&written("s.geojson", &Request::new(&noted())).0).unwrap();
    let column = |key: &str| json!([4, 5, 6].map(|at| &geojson["features"][at]["properties"][key]));
    assert_eq!((column("capacity"), column("capacity_unlimited")), (json!([10, null, 2.5]), json!([null, true, null])));
}

#[test]
fn sndlib_gets_only_the_names_and_demands_that_it_allows() {
    let names = ["São Paulo", "Sao_Paulo", "Київ", "Львів", "A–B (2)"];
    let nodes = names.map(|name| Node { name: name.into(), x: Some(1.0), y: Some(2.0), ..Node::default() }).into();
    let [from, to] = [names[0].into(), names[2].into()];
    let links = vec![Link { name: "№1 é".into(), from, to, capacity: 5.0, ..Link::default() }];
    let demand = |(name, volume): (&str, f64)| Demand {
        name: name.into(),
        from: names[0].into(),
        to: names[2].into(),
        volume,
        ..Demand::default()
    };
    let demands = Vec::from([("a → b", 3.0), ("idle", 0.0)].map(demand));
    let path =
        |it: &Demand| ListedPath { demand: it.name.clone(), links: vec![links[0].name.clone()], ..Default::default() };
    let scenario = Scenario { paths: demands.iter().map(path).collect(), nodes, links, demands, ..Scenario::default() };

    let (bytes, warnings) = written("s.txt", &Request::new(&scenario));
    let text = String::from_utf8(bytes).unwrap();
    let mut words = text.lines().filter(|line| !line.starts_with(['#', '?'])).flat_map(str::chars);
    assert!(text.is_ascii() && words.all(|letter| letter.is_ascii_alphanumeric() || "-_. ()".contains(letter)));
    for line in ["Sao_Paulo_2 ( 1 2 )", "node_2 ( 1 2 )", "A-B_2 ( 1 2 )", "a_b ( Sao_Paulo_2 node ) 1 3"] {
        assert!(text.contains(line), "{line} is not in {text}");
    }
    assert!(!text.contains("idle") && warnings.contains("no volume are left out: \"idle\""));
    assert!(warnings.contains("were respelled"));
    let back = there_and_back(&scenario, "s.txt");
    assert_eq!((&back.nodes, &back.links), (&scenario.nodes, &scenario.links));
    assert_eq!((&back.demands[..], &back.paths[..]), (&scenario.demands[..1], &scenario.paths[..1]));
}
