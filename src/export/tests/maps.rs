//! GeoJSON, GeoPackage and KML, judged by what is in the file.

use super::strict::noted;
use super::{solved, written};
use crate::export::{Request, write};
use crate::map::{Colour, Layer, MapRequest, Shown};
use crate::scenario::{Link, Node, Scenario};
use rusqlite::Connection;
use serde_json::{Value as Json, json};
use std::io::{Cursor, Read};

/// A link from each node to the next.
pub(super) fn chain(places: &[[f64; 2]], is_geographic: bool) -> Scenario {
    let node = |(row, &[x, y]): (usize, &[f64; 2])| match (format!("N{row}").into(), is_geographic) {
        (name, true) => Node { name, lon: Some(x), lat: Some(y), ..Node::default() },
        (name, false) => Node { name, x: Some(x), y: Some(y), ..Node::default() },
    };
    let nodes = Vec::from_iter(places.iter().enumerate().map(node));
    let link = |ends: &[Node]| {
        let [from, to] = [0, 1].map(|end| ends[end].name.clone());
        Link { name: format!("{from}-{to}").into(), from, to, capacity: 1.0, ..Link::default() }
    };
    Scenario { links: nodes.windows(2).map(link).collect(), nodes, ..Scenario::default() }
}

/// The rows of a query on an exported GeoPackage, each of which gives one text.
fn ask(request: &Request, query: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.gpkg");
    write(&path, request).unwrap();
    let database = Connection::open(path).unwrap();
    let mut query = database.prepare(query).unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_line_across_the_date_line_is_cut_there() {
    let scenario = chain(&[[170.0, 10.0], [-170.0, 20.0], [180.0, 30.0], [-180.0, 40.0]], true);
    let request = Request::new(&scenario);
    let geojson: Json = serde_json::from_slice(&written("s.geojson", &request).0).unwrap();
    let line = |row: usize| &geojson["features"][4 + row]["geometry"]["coordinates"];
    assert_eq!(*line(0), json!([[[170.0, 10.0], [180.0, 15.0]], [[-180.0, 15.0], [-170.0, 20.0]]]));
    assert_eq!(*line(1), json!([[-170.0, 20.0], [-180.0, 30.0]]));
    assert_eq!(*line(2), json!([[180.0, 30.0], [180.0, 40.0]]));
    let types = ask(&request, "SELECT geometry_type_name FROM gpkg_geometry_columns ORDER BY 1");
    assert_eq!(types, ["MULTILINESTRING", "POINT"]);

    let plane = chain(&[[170.0, 10.0], [-900.0, 20.0]], false);
    let geojson: Json = serde_json::from_slice(&written("s.geojson", &Request::new(&plane)).0).unwrap();
    assert_eq!(geojson["features"][2]["geometry"]["coordinates"], json!([[170.0, 10.0], [-900.0, 20.0]]));
}

#[test]
fn a_geopackage_has_typed_layers_and_the_other_tables() {
    let mut scenario = noted();
    scenario.nodes[0].notes =
        [("FID", "x"), ("geom", "y"), ("a\"b", "1"), ("A\"B", "2")].map(|it| (it.0.into(), it.1.into())).into();
    let request = Request::new(&scenario);
    let columns = |table: &str| ask(&request, &format!("SELECT name || ' ' || type FROM pragma_table_info('{table}')"));
    let links = columns("links");
    for column in ["geom LINESTRING", "from TEXT", "capacity REAL", "laid INTEGER", "rent REAL", "rack TEXT"] {
        assert!(links.contains(&column.into()), "{column} is not in {links:?}");
    }
    assert!(
        ["fid_2 INTEGER", "geom_2 POINT", "FID TEXT", "A\"B_2 INTEGER"]
            .iter()
            .all(|&it| columns("nodes").contains(&it.into()))
    );
    assert_eq!(ask(&request, "SELECT name FROM links WHERE typeof(capacity) = 'real' AND capacity > 1e308"), ["BC"]);
    let point = ["47500001E6100000", "0101000000", "000000000000F03F", "0000000000004940"].concat();
    assert_eq!(ask(&request, "SELECT hex(geom_2) FROM nodes")[0], point);

    let run = solved();
    let request = Request { plan: Some(&run.plan), ..Request::new(&run.scenario) };
    let tables = ask(&request, "SELECT table_name FROM gpkg_contents WHERE data_type = 'attributes'");
    assert!(["demands", "settings", "failures", "result_summary"].iter().all(|&name| tables.contains(&name.into())));
    let added = ask(&request, "SELECT format('%!.17g', result_added) FROM links");
    assert!(
        added
            .iter()
            .zip(run.plan.added().unwrap())
            .all(|(text, added)| (text.parse::<f64>().unwrap() - added).abs() < 1e-9)
    );
}

#[test]
fn a_plane_has_no_reference_system_and_no_place_in_google_earth() {
    let (plane, folder) = (chain(&[[5.0, 0.0], [900.0, 20.0]], false), tempfile::tempdir().unwrap());
    let about = "SELECT format('%d %g %g', srs_id, min_x, max_x) FROM gpkg_contents WHERE data_type = 'features'";
    assert_eq!(ask(&Request::new(&plane), about), ["-1 5 900"; 2]);
    for name in ["s.kmz", "s.kml"] {
        let refusal = write(&folder.path().join(name), &Request::new(&plane)).unwrap_err().0;
        assert!(refusal.contains("lie on a plane") && refusal.contains(".gpkg"), "{refusal}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn texts<'a>(node: roxmltree::Node<'a, '_>, tag: &str) -> Vec<&'a str> {
    node.descendants().filter(|it| it.has_tag_name(tag)).filter_map(|it| it.text()).collect()
}

#[test]
fn a_kmz_has_the_pens_and_the_legend_of_the_map() {
    let (run, layer) = (solved(), &Layer::first_overlay());
    let (scenario, plan) = (&*run.scenario, Some(&*run.plan));
    let bytes = written("s.kmz", &Request { plan, layer, ..Request::new(scenario) }).0;
    let (mut archive, mut text) = (zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), String::new());
    archive.by_index(0).unwrap().read_to_string(&mut text).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let pictures = texts(document.root(), "href");
    assert!(pictures.contains(&"files/legend.png") && pictures.iter().all(|path| archive.by_name(path).is_ok()));

    let shown = Some(Shown { findings: &run.plan.findings, plan, scenario });
    let styling = MapRequest { shown, layer, ..MapRequest::new(scenario) }.styling();
    let links = document.descendants().filter(|it| it.has_tag_name("Folder")).nth(1).unwrap();
    let styles = texts(links, "styleUrl");
    assert!(styles.len() == styling.links.len() && styles.iter().any(|&style| style != styles[0]));
    for (url, link) in styles.iter().zip(&styling.links) {
        let style = document.descendants().find(|it| it.attribute("id") == Some(&url[1..])).unwrap();
        let Colour([red, green, blue]) = link.pen.colour;
        assert_eq!(texts(style, "color")[0][2..], format!("{blue:02x}{green:02x}{red:02x}"));
        assert_eq!(texts(style, "width"), [format!("{:.1}", link.pen.width)]);
    }
    assert!(texts(document.root(), "description")[0].contains(&styling.legend.title));
}

#[test]
fn users_text_stays_text_in_a_balloon() {
    let (mut scenario, wild) = (chain(&[[1.0, 2.0], [3.0, 4.0]], true), "<img src=x>]]>$[name]&amp;");
    (scenario.links[0].name, scenario.links[0].notes) = (wild.into(), vec![(wild.into(), wild.into())]);
    let text = String::from_utf8(written("s.kml", &Request::new(&scenario)).0).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let link = document.descendants().rfind(|it| it.has_tag_name("Placemark")).unwrap();
    assert!(texts(link, "name") == [wild] && texts(link, "value").contains(&wild));
    let balloon = format!("<body>{}</body>", texts(link, "text")[0]);
    assert!(!balloon.contains("$["));
    let page = roxmltree::Document::parse(&balloon).unwrap();
    assert!(texts(page.root(), "h3") == [wild] && texts(page.root(), "td").ends_with(&[wild, wild]));
}
