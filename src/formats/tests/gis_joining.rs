//! How a map's lines are joined. At the equator 0.0001° is 11 m.

use super::gis::{files, geojson, map, of_nodes, open_maps};
use super::{assert_says, of_links};
use crate::editing::pieces;
use crate::formats::{Opened, ReadOptions};

fn snapped(features: &[(&str, &str)], metres: f64) -> Opened {
    open_maps(files(&[("map", &geojson(features))]), &ReadOptions { snap: Some(metres), ..ReadOptions::default() })
        .unwrap()
}

/// Each link's ends.
fn ends(opened: &Opened) -> String {
    Vec::from_iter(opened.document.scenario().links.iter().map(|link| format!("{}-{}", link.from, link.to))).join(" ")
}

#[test]
fn a_branch_splits_a_line_whose_parts_keep_its_totals() {
    let main = r#""name": "main", "capacity": 9, "length": 80, "build_cost": 100, "delay": 4, "metric": 40, "risk_groups": "duct""#;
    // The branch starts between two bends, where a great circle runs 90 m further north.
    let opened = map(&[(main, "[[10, 50], [11, 50]]"), (r#""name": "branch""#, "[[10.25, 50.0001], [10.25, 51]]")]);
    assert_eq!(ends(&opened), "N1-N2 N2-N3 N2-N4");
    assert_eq!(
        of_links(&opened, ["name", "capacity", "metric", "risk_groups"]),
        ["main|main (2)|branch", "9|9|0", "10|30|", "duct|duct|"]
    );
    let [first, second, _] = &opened.document.scenario().links[..] else { panic!() };
    assert!((first.length.unwrap() - 20.0).abs() < 1e-3);
    for (parts, whole) in [
        ([first.length, second.length], 80.0),
        ([first.build_cost, second.build_cost], 100.0),
        ([first.delay, second.delay], 4.0),
    ] {
        assert!((parts.into_iter().flatten().sum::<f64>() - whole).abs() < 1e-9);
    }
    let [join] = &opened.joins[..] else { panic!("{:?}", opened.joins) };
    assert_eq!((&*join.node, &*join.link, join.is_cut, join.metres.round()), ("N2", "main", true, 11.0));
}

#[test]
fn points_split_a_line_in_order_and_only_gaps_are_joints() {
    let opened = map(&[
        ("", "[[0, 0], [1, 0], [2, 0], [3, 0]]"),
        (r#""name": "C""#, "[2, 0]"),
        (r#""name": "B""#, "[0.5, 0.0001]"),
        (r#""name": "A""#, "[0, 0]"),
        (r#""name": "D""#, "[3.0001, 0]"),
    ]);
    assert_eq!(ends(&opened), "A-B B-C C-D");
    assert_eq!(of_links(&opened, ["bends"]), ["|1 0|"]);
    assert_eq!(
        Vec::from_iter(opened.joins.iter().map(|join| (&*join.node, join.is_cut))),
        [("B", true), ("C", true), ("D", false)]
    );
}

#[test]
fn lines_that_cross_stay_apart_even_at_a_shared_bend() {
    let opened = map(&[("", "[[0, 0], [1, 0], [2, 0]]"), ("", "[[1, -1], [1, 0], [1, 1]]")]);
    assert_eq!(ends(&opened), "N1-N2 N3-N4");
    assert_says(&opened.warnings, "the network is in 2 pieces");
    assert_says(&opened.warnings, "share a bend at [1, 0]");
}

#[test]
fn the_snapping_distance_that_a_warning_names_closes_the_gap() {
    let features = [(r#""name": "main""#, "[[10, 50], [11, 50]]"), ("", "[[10.5, 50.001], [10.5, 51]]")];
    assert_says(
        &map(&features).warnings,
        "\"N3\" is 111 m from the link \"main\"; a snapping distance of 120 m (--snap 120)",
    );
    assert_eq!([110.0, 120.0].map(|metres| pieces(snapped(&features, metres).document.scenario())), [2, 1]);
    assert_eq!(ends(&snapped(&[("", "[[0, 0], [1, 0]]"), ("", "[[1.0001, 0], [2, 0]]")], 0.0)), "N1-N2 N3-N4");
}

#[test]
fn short_lines_survive_any_snapping_distance() {
    let courses = Vec::from_iter((0..20).map(|step| format!("[[{step}e-4, 0], [{}e-4, 0]]", step + 1)));
    let mut features = Vec::from_iter(courses.iter().map(|course| ("", &**course)));
    features.push(("", "[[0.00105, 0], [0.00105, 0.0002]]"));
    for metres in [25.0, 5000.0] {
        let opened = snapped(&features, metres);
        let scenario = opened.document.scenario();
        assert_eq!((scenario.nodes.len(), scenario.links.len(), pieces(scenario)), (22, 21, 1), "{}", ends(&opened));
    }
}

#[test]
fn a_wide_snap_closes_a_ring_and_leaves_sound_junctions_alone() {
    let ring = [("", "[[0, 0], [0.01, 0]]"), ("", "[[0.01, 0], [0.01, 0.01]]"), ("", "[[0.01, 0.01], [0, 0.002]]")];
    assert_eq!(ends(&snapped(&ring, 3000.0)), "N1-N2 N2-N3 N3-N1");
}

#[test]
fn a_ring_or_a_loop_stays_when_something_joins_it() {
    let ring = ("", "[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]");
    assert_eq!(ends(&map(&[ring, ("", "[[1, 0.5], [2, 0.5]]")])), "N1-N2 N2-N1 N2-N3");
    assert_eq!(ends(&map(&[ring, ("", "[[0, 0], [-1, 0]]")])), "N1-N2 N2-N1 N1-N3");
    assert_eq!(ends(&map(&[("", "[[-1, 0], [1, 0], [1, 1], [0, 1], [0, 0]]")])), "N1-N2 N2-N3 N3-N2");
    assert_says(&map(&[ring]).warnings, "end where they start");
}

#[test]
fn a_line_that_is_one_way_against_its_drawing_is_turned_with_its_bends() {
    let opened = map(&[(r#""oneway": -1"#, "[[0, 0], [1, 1], [2, 1], [3, 0]]")]);
    assert_eq!(of_links(&opened, ["from", "direction", "bends"]), ["N2", "one-way", "2 1 > 1 1"]);
}

#[test]
fn a_line_is_split_across_180_degrees() {
    assert_eq!(ends(&map(&[("", "[[179, 0], [-179, 0]]"), ("", "[[-179.5, 0], [-179.5, 1]]")])), "N1-N2 N2-N3 N2-N4");
}

#[test]
fn named_ends_win_by_name_or_by_id_whichever_way_the_line_runs() {
    let opened = map(&[
        (r#""name": "A", "site_id": 7"#, "[0, 0]"),
        (r#""name": "B", "site_id": 8"#, "[1, 0]"),
        (r#""name": "C", "site_id": 9"#, "[2, 0]"),
        (r#""from_id": "7.0", "to_id": 9, "source": "survey""#, "[[2, 0], [1.5, 0], [0.5, 0], [0, 0]]"),
        (r#""from_id": "b", "to_id": "C""#, "[[0, 0], [2, 0]]"),
    ]);
    assert_eq!(ends(&opened), "A-C B-C");
    assert_eq!(of_links(&opened, ["bends"]), ["0.5 0 > 1.5 0|0 0"]);
    assert_eq!(opened.joins, []);
}

#[test]
fn names_join_lines_without_points_and_place_their_nodes() {
    let opened =
        map(&[(r#""from": "A", "to": "B""#, "[[1, 0], [0, 0]]"), (r#""from": "B", "to": "C""#, "[[1.01, 0], [2, 0]]")]);
    assert_eq!(ends(&opened), "A-B B-C");
    assert_eq!(of_nodes(&opened, ["lon"]), ["0|1|2"]);
}

#[test]
fn years_and_a_routes_termini_are_not_taken_for_a_lines_ends() {
    for properties in [r#""start": 2019, "end": 2021"#, r#""from": "West", "to": "East""#] {
        let courses = Vec::from_iter((0..12).map(|step| format!("[[{step}, 0], [{}, 0]]", step + 1)));
        let opened = map(&Vec::from_iter(courses.iter().map(|course| (properties, &**course))));
        assert_eq!(opened.document.scenario().nodes.len(), 13);
        assert_says(&opened.warnings, "joined by position alone");
    }
}

#[test]
fn relnets_own_links_are_neither_split_nor_measured_again() {
    let link = r#""name": "L", "from": "a", "to": "B", "direction": "shared", "length": 200000"#;
    let points = [
        (r#""name": "A""#, "[0, 0]"),
        (r#""name": "a""#, "[0, 0]"),
        (r#""name": "On""#, "[1, 0]"),
        (r#""name": "B""#, "[2, 0]"),
    ];
    let opened = map(&[&points[..], &[(link, "[[0, 0], [2, 0]]")]].concat());
    assert_eq!((ends(&opened), of_links(&opened, ["length"])), ("a-B".into(), ["200000".into()]));
    assert_eq!(opened.warnings, [""; 0]);
}
