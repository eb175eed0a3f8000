//! Maps, judged by what they put on a canvas.

use super::*;
use crate::plan::{
    Findings, NumberedFlows, NumberedRouting, Overlay, ResultColumn, ResultTable, Route, Scale, Subject,
};
use crate::scenario::{Demand, Direction, Effect, Failure, GroupMember, Link, Node, Scenario, Target, Unit, Way};
use kurbo::{Point, Rect};

const FRAME: Rect = Rect::new(0.0, 0.0, 800.0, 600.0);
const PALETTE: &Palette = &Palette::LIGHT;

fn network(nodes: &[(&str, f64, f64)], links: &[&str]) -> Scenario {
    let node = |&(name, lon, lat): &(&str, f64, f64)| Node {
        name: name.into(),
        lon: Some(lon),
        lat: Some(lat),
        ..Node::default()
    };
    let link = |name: &&str| Link {
        name: (*name).into(),
        from: name[..1].into(),
        to: name[1..2].into(),
        capacity: 10.0,
        ..Link::default()
    };
    Scenario { nodes: nodes.iter().map(node).collect(), links: links.iter().map(link).collect(), ..Scenario::default() }
}

fn triangle() -> Scenario {
    network(&[("A", 10.0, 50.0), ("B", 14.0, 50.0), ("C", 12.0, 53.0)], &["AB", "BC", "CA"])
}

fn findings(scenario: &Scenario, values: &[f64], scale: Scale, unit: Unit) -> Findings {
    let names = scenario.links.iter().map(|link| link.name.clone());
    let table = ResultTable::new("links", ResultColumn::naming("link", Subject::Link, ""), names);
    let tables = vec![table.with(ResultColumn::new("figure", unit, ""), |row| values[row % values.len()])];
    Findings { tables, overlays: vec![Overlay::of_links("Figure", "figure", scale)], ..Findings::default() }
}

fn styled(scenario: &Scenario, findings: &Findings) -> Styling {
    Styling::of_overlay(scenario, findings, (&findings.overlays[0], &Part::default()), PALETTE).unwrap()
}

fn viewed(scenario: &Scenario) -> (Geometry, Viewport) {
    let geometry = Geometry::new(scenario, Projection::Globe);
    let view = geometry.fitted(Projection::Globe, FRAME, FRAME.inflate(-50.0, -50.0), Rect::ZERO);
    (geometry, view)
}

fn svg(scenario: &Scenario, findings: &Findings) -> String {
    let shown = Some(Shown { findings, plan: None, scenario });
    map_svg(&MapRequest { shown, layer: &Layer::first_overlay(), ..MapRequest::new(scenario) })
}

pub fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| Some(node.text()?.into()))
        .collect()
}

#[test]
fn a_stale_overlay_follows_links_by_name() {
    let mut scenario = triangle();
    let findings = findings(&scenario, &[100.0, 0.0, 25.0], Scale::Amount, Unit::Volume);
    scenario.links.reverse();
    scenario.links[1].name = "renamed".into();
    let Styling { links, legend, .. } = styled(&scenario, &findings);
    assert_eq!(links.iter().map(|link| link.label.as_deref()).collect::<Vec<_>>(), [Some("25"), None, Some("100")]);
    assert!(links[2].pen.width > links[0].pen.width && links[1].pen.dashed);
    assert!(legend.entries.contains(&(Swatch::Line(links[2].pen), "100".into())));
    assert!(legend.entries.contains(&(Swatch::Line(links[1].pen), "not in this result".into())));
}

#[test]
fn names_leave_the_links_their_figures() {
    let scenario =
        crate::formats::from_ron(include_str!("../../scenarios/ukraine.ron")).unwrap().document.scenario().clone();
    let values = Vec::from_iter((0..scenario.links.len()).map(|row| 100.0 + row as f64));
    let shown = texts(&svg(&scenario, &findings(&scenario, &values, Scale::Amount, Unit::Volume)));
    assert!(scenario.nodes.iter().all(|node| shown.iter().any(|text| **text == *node.name)));
    let missing = Vec::from_iter(values.iter().filter(|value| !shown.contains(&value.to_string())));
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn a_full_link_is_not_overloaded_and_a_loss_is_not_a_gain() {
    let scenario = triangle();
    let colours = |values, scale| -> Vec<_> {
        styled(&scenario, &findings(&scenario, values, scale, Unit::Share))
            .links
            .iter()
            .map(|link| link.pen.colour)
            .collect()
    };
    let [low, _, high, over] = PALETTE.utilisation;
    assert_eq!(colours(&[0.3, 1.0 + 1e-9, 1.01], Scale::Utilisation), [low, high, over]);
    assert_eq!(colours(&[-5.0, 1e-12, 2.0], Scale::Difference), [PALETTE.less, PALETTE.muted, PALETTE.more]);
}

#[test]
fn a_weakest_cut_is_drawn_in_the_colour_of_danger_with_no_figures() {
    let scenario = triangle();
    let mut findings = findings(&scenario, &[1.0, 0.0, 0.0], Scale::Amount, Unit::Count);
    (findings.tables[0].columns[1].name, findings.overlays[0].column) = ("in_cut".into(), "in_cut".into());
    let Styling { links, legend, .. } = styled(&scenario, &findings);
    assert_eq!((links[0].pen.colour, &links[0].label, links[1].pen.colour), (PALETTE.danger, &None, PALETTE.muted));
    assert_eq!(legend.entries, [(Swatch::Line(links[0].pen), "fails".into())]);
}

#[test]
fn traffic_counts_shared_links_added_capacity_and_what_a_failure_leaves() {
    let mut scenario = triangle();
    scenario.links[0].direction = Direction::Shared;
    let demand = |from: &str, to: &str| Demand { from: from.into(), to: to.into(), ..Demand::default() };
    scenario.demands = vec![demand("A", "C"), demand("C", "A")];
    let routes = vec![Route { demand: 0, links: vec![0, 1] }, Route { demand: 1, links: vec![1, 0] }];
    let routing = NumberedRouting {
        routes,
        states: vec![NumberedFlows { state: "storm".into(), flows: vec![(0, 6.0), (1, 4.0)] }],
    }
    .packed();
    let halved = Effect { target: Target::Link(1), remaining: 0.5, way: Way::Backward };
    let failure = Failure::new("storm", vec![halved, Effect::cut(Target::Link(2))]);
    let added = Some(&[10.0, 0.0, 0.0][..]);
    let traffic =
        Traffic { scenario: &scenario, routing: &routing, state: 0, failure: Some(&failure), added, throughput: &[] };
    let figures: Vec<_> = traffic.links().iter().map(|link| (link.load, link.utilisation)).collect();
    assert_eq!(figures, [(10.0, 0.5), (6.0, 0.8), (0.0, 0.0)]);
    let links = Styling::of_traffic(&scenario, &traffic, PALETTE).links;
    assert_eq!((links[1].remaining, links[2].pen.colour), ([1.0, 0.5], PALETTE.danger));
}

#[test]
fn a_link_is_over_at_its_limit_in_the_phase_that_comes_nearest_to_it() {
    let scenario = triangle();
    let mut findings = findings(&scenario, &[0.7], Scale::Utilisation, Unit::Share);
    let columns = [("normal", [0.6, 0.1, 0.45]), ("limit", [0.5; 3]), ("failure", [0.7, 0.6, 0.5]), ("most", [0.9; 3])];
    for (name, values) in columns {
        let table = findings.tables.remove(0);
        findings.tables.push(table.with(ResultColumn::new(name, Unit::Share, ""), |row| values[row]));
    }
    findings.overlays[0].limits = [["normal", "limit"], ["failure", "most"]].map(|pair| pair.map(String::from)).into();
    let Styling { links, legend, .. } = styled(&scenario, &findings);
    let marks: Vec<_> = links.iter().map(|link| (link.pen.colour, link.label.as_deref().unwrap())).collect();
    let [_, middling, high, over] = PALETTE.utilisation;
    assert_eq!(marks, [(over, "60% > 50%"), (middling, "60%"), (high, "45%")]);
    assert_eq!(legend.entries[0].1, "over its limit");
}

#[test]
fn traffic_from_a_group_is_drawn_against_the_limits_of_links_and_nodes() {
    let mut scenario = triangle();
    scenario.node_groups = vec![GroupMember { group: "G".into(), node: "C".into(), notes: Vec::new() }];
    scenario.demands = vec![Demand { name: "D".into(), from: "G".into(), to: "A".into(), ..Demand::default() }];
    (scenario.links[1].load_limit, scenario.nodes[1].throughput) = (Some(0.5), Some(2.0));
    let states = vec![NumberedFlows { state: "calm".into(), flows: vec![(0, 6.0)] }];
    let routing = &NumberedRouting { routes: vec![Route { demand: 0, links: vec![1, 0] }], states }.packed();
    let throughput = &[0.0, 22.0, 0.0];
    let traffic = Traffic { scenario: &scenario, routing, state: 0, failure: None, added: None, throughput };
    let Styling { links, nodes, .. } = Styling::of_traffic(&scenario, &traffic, PALETTE);
    assert_eq!([links[0].pen.colour, links[1].pen.colour], [PALETTE.utilisation[1], PALETTE.utilisation[3]]);
    assert_eq!([&nodes[0].label, &nodes[1].label], [&None, &Some("25%".into())]);
    let Styling { links, nodes, .. } = Styling::of_routes(&scenario, &traffic, &[&"D".into()], PALETTE);
    assert_eq!((links[1].arrows, nodes[2].ring.is_some(), nodes[0].ring), ([false, true], true, None));
}

#[test]
fn each_of_three_parallel_links_can_be_picked() {
    let (geometry, view) = viewed(&network(&[("A", 10.0, 50.0), ("B", 14.0, 50.0)], &["AB", "BA", "AB2"]));
    for link in 0..3 {
        let (middle, _) = along(&geometry.paths(link, &view)[0], 0.5).unwrap();
        assert_eq!(geometry.pick(&view, middle), Some(Target::Link(link)));
    }
}

/// The x of each point of each stretch of a link, in whole degrees.
fn longitudes(geometry: &Geometry, link: usize, view: &Viewport) -> Vec<Vec<f64>> {
    let of_path = |path: &Vec<Point>| path.iter().map(|&point| view.world(point).x.round()).collect();
    geometry.paths(link, view).iter().map(of_path).collect()
}

#[test]
fn a_network_across_the_date_line_is_drawn_in_one_piece() {
    let mut scenario = network(&[("A", 178.0, -18.0), ("B", -179.0, -18.0), ("C", 179.0, -16.0)], &["AB", "BC"]);
    scenario.links[1].bends = vec![[-178.0, -17.0]];
    let (geometry, view) = viewed(&scenario);
    assert_eq!(longitudes(&geometry, 0, &view), [[178.0, 181.0]]);
    assert_eq!(longitudes(&geometry, 1, &view), [[181.0, 182.0, 179.0]]);
    assert!(view.visible().width() < 6.0);
    let on_screen = |coordinates| view.screen(view.place(coordinates));
    assert_eq!(geometry.pick(&view, on_screen([-179.0, -18.0])), Some(Target::Node(1)));
    assert_eq!(geometry.pick(&view, on_screen([-179.9, -18.0])), Some(Target::Link(0)));
    assert_eq!(view.coordinates(view.world(on_screen([-179.25, -17.5]))), [-179.25, -17.5]);
    let km = Projection::Globe.distance(geometry.nodes[0].at, geometry.nodes[1].at);
    assert!((km - 317.0).abs() < 1.0, "{km}");

    let picture = Rect::new(179.0, 16.0, 183.0, 18.0);
    let covered = view.cover(Projection::Globe.corners(picture));
    assert!(covered.origin().distance(picture.origin()) < 1e-9 && (covered.width() - 4.0).abs() < 1e-9);
}

#[test]
fn the_base_map_goes_on_past_the_date_line() {
    let svg = map_svg(&MapRequest::new(&network(&[("A", 175.0, 66.0), ("B", -172.0, 66.0)], &["AB"])));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let land = document.descendants().filter(|it| it.has_attribute("fill-rule")).filter_map(|it| it.attribute("d"));
    assert_eq!(land.filter(|outlines| !outlines.is_empty()).count(), 2, "Chukotka lies on both sides");
}

#[test]
fn only_a_ring_round_the_globe_leaves_one_edge_and_enters_the_other() {
    let nodes = [("T", 139.7, 35.7), ("S", -122.4, 37.8), ("L", 0.0, 51.5)];
    let (geometry, view) = viewed(&network(&nodes, &["TS", "LT"]));
    assert_eq!(longitudes(&geometry, 0, &view), [[140.0, 238.0]]);
    let (geometry, view) = viewed(&network(&nodes, &["TS", "LT", "SL"]));
    assert_eq!(longitudes(&geometry, 0, &view), [[140.0, 180.0], [-180.0, -122.0]]);
    assert_eq!(geometry.pick(&view, view.screen(view.place([0.0, 37.0]))), None);
}

#[test]
fn labels_never_overlap() {
    for count in [60, 900] {
        let mut random = fastrand::Rng::with_seed(7);
        let names: Vec<String> = (0..count).map(|node| format!("Town {node}")).collect();
        let nodes: Vec<_> =
            names.iter().map(|name| (&**name, 10.0 * random.f64(), 48.0 + 5.0 * random.f64())).collect();
        let mut scenario = network(&nodes, &[]);
        let link = |ends: &[Node]| Link {
            name: ends[0].name.clone(),
            from: ends[0].name.clone(),
            to: ends[1].name.clone(),
            ..Link::default()
        };
        scenario.links = scenario.nodes.windows(2).map(link).collect();
        let svg = svg(&scenario, &findings(&scenario, &[120.0, 45.0], Scale::Amount, Unit::Volume));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let area = |text: roxmltree::Node| {
            let [x, y, size] =
                ["x", "y", "font-size"].map(|name| text.attribute(name).unwrap().parse::<f64>().unwrap());
            Rect::from_center_size((x, y), (text_width(text.text().unwrap(), size as f32).into(), size))
        };
        let labels: Vec<_> =
            document.descendants().filter(|node| node.attribute("text-anchor") == Some("middle")).map(area).collect();
        assert!(labels.len() > 25);
        assert!((0..labels.len()).all(|one| labels[..one].iter().all(|other| !other.overlaps(labels[one]))));
    }
}

#[test]
fn an_svg_has_its_legend_with_units_and_keeps_names_as_text() {
    let mut scenario = triangle();
    scenario.settings.units = "Gbit/s".into();
    scenario.nodes.push(Node { name: "<script>&\u{1}".into(), ..Node::default() });
    let texts = texts(&svg(&scenario, &findings(&scenario, &[1250.0], Scale::Amount, Unit::Volume)));
    for wanted in ["Figure", "Gbit/s", "1,250", "<script>& ", "position guessed"] {
        assert!(texts.iter().any(|text| text == wanted), "{wanted} is not in {texts:?}");
    }
}

#[test]
fn broken_scenarios_are_drawn_with_sound_numbers() {
    let mut dangling = triangle();
    dangling.nodes.pop();
    dangling.links[0].to = "A".into();
    let mut wild = triangle();
    (wild.nodes[0].lon, wild.nodes[1].lat) = (Some(f64::NAN), Some(1e14));
    wild.links[1].bends = vec![[f64::INFINITY, 0.0], [1e15, -1e15]];
    let mut flat = network(&[], &[]);
    flat.nodes = [1e15, 1e15 - 1.0]
        .map(|x| Node { name: "N".repeat(9000).into(), x: Some(x), y: Some(0.0), ..Node::default() })
        .into();
    let heap = network(&[("A", 1.0, 1.0), ("B", 1.0, 1.0)], &["AB", "BA"]);
    for scenario in [Scenario::default(), dangling, wild, flat, heap] {
        let svg = svg(&scenario, &findings(&scenario, &[f64::INFINITY, f64::NAN, -1e300], Scale::Amount, Unit::Volume));
        assert!(!texts(&svg).is_empty() && !svg.contains("NaN") && !svg.contains("inf") && svg.len() < 1 << 20);
    }
}

#[test]
fn a_straight_line_takes_the_short_way_across_the_date_line() {
    let scenario = network(&[("A", 178.0, -18.0), ("B", -179.0, -17.0)], &[]);
    let table = ResultTable::new("trips", ResultColumn::naming("from", Subject::Node, ""), ["A"])
        .with(ResultColumn::naming("to", Subject::Node, ""), |_| "B")
        .with(ResultColumn::new("volume", Unit::Volume, ""), |_| 5.0);
    let overlay = Overlay::new("Traffic", "trips", "volume", Scale::Amount).drawn_as_lines("from", "to");
    let styling = styled(&scenario, &Findings { tables: vec![table], overlays: vec![overlay], ..Findings::default() });
    let (geometry, view) = viewed(&scenario);
    let scene = Scene { geometry: &geometry, styling: &styling, view: &view, palette: PALETTE };
    let degrees = scene.strands().map(|(_, [from, to])| ((to.x - from.x) / view.scale).round());
    assert_eq!(Vec::from_iter(degrees), [3.0]);
}
