//! A map that Relnet wrote reads back as it was.

use super::maps::chain;
use super::strict::noted;
use super::{solved, there_and_back};
use crate::export::{Request, write};
use crate::formats::{self, examples};
use crate::map::Layer;
use crate::scenario::{Direction, Scenario};

const OF_A_PLANE: &[&str] = &["s.geojson", "s.gpkg"];
const OF_THE_GLOBE: &[&str] = &["s.geojson", "s.gpkg", "s.kmz", "s.kml"];

fn assert_network_returns(scenario: &Scenario) {
    for name in if scenario.is_geographic() { OF_THE_GLOBE } else { OF_A_PLANE } {
        let back = there_and_back(scenario, name);
        assert_eq!((&back.nodes, &back.links), (&scenario.nodes, &scenario.links), "{name}");
    }
}

#[test]
fn notes_and_unlimited_figures_return() {
    let mut scenario = noted();
    (scenario.links[0].max_added, scenario.nodes[1].throughput) = (Some(f64::INFINITY), Some(f64::INFINITY));
    (scenario.links[2].direction, scenario.nodes[2].position_guessed) = (Direction::OneWay, true);
    assert_network_returns(&scenario);
}

#[test]
fn nodes_on_one_site_keep_their_own_links() {
    assert_network_returns(&chain(
        &[[5.0, 50.0], [9.0, 51.0], [9.0, 51.0], [9.0, 51.0], [9.00001, 51.0], [5.0, 50.0]],
        true,
    ));
}

#[test]
fn a_crowded_plane_is_neither_snapped_nor_cut() {
    // Each row's last link runs back over the whole grid.
    let places = Vec::from_iter((0..144).map(|at| [at % 12, at / 12].map(|it| f64::from(it) * 1e-3)));
    let mut scenario = chain(&places, false);
    scenario.links[0].to = "N5".into();
    assert_network_returns(&scenario);
}

#[test]
fn a_cut_at_the_date_line_leaves_no_bend() {
    let mut scenario =
        chain(&[[140.0, 35.0], [-122.0, 47.0], [175.0, -37.0], [-172.0, -14.0], [180.0, 0.0], [-179.0, 3.0]], true);
    scenario.links[1].bends = vec![[-158.0, 21.0], [178.0, 2.0], [-179.0, -20.0]];
    scenario.links[2].bends = vec![[180.0, -36.0]];
    assert_network_returns(&scenario);
}

#[test]
fn every_example_returns_whole_from_a_geopackage() {
    for example in examples::EXAMPLES {
        let document = formats::from_ron(example.text).unwrap().document;
        let (scenario, back) = (document.scenario(), there_and_back(document.scenario(), "s.gpkg"));
        assert_eq!((&back.nodes, &back.links, &back.settings), (&scenario.nodes, &scenario.links, &scenario.settings));
        assert!(back == *scenario, "{}", scenario.settings.title);
    }
}

#[test]
fn a_plans_results_and_marks_stay_behind() {
    let (run, folder) = (solved(), tempfile::tempdir().unwrap());
    let failure = run.plan.findings.routing.states.last().unwrap().state.clone();
    let request = Request { plan: Some(&run.plan), layer: &Layer::State(failure), ..Request::new(&run.scenario) };
    for path in OF_THE_GLOBE.iter().map(|name| folder.path().join(name)) {
        write(&path, &request).unwrap();
        let document = formats::open(&path).unwrap().document;
        let back = document.scenario();
        assert_eq!((&back.nodes, &back.links), (&run.scenario.nodes, &run.scenario.links), "{path:?}");
        assert!(path.extension() != Some("gpkg".as_ref()) || *back == *run.scenario);
    }
    assert!(std::fs::read_to_string(folder.path().join("s.kml")).unwrap().contains("<name>Results</name>"));
}
