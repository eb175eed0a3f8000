use super::{assert_says, column, read, refusal, seed};
use crate::scenario::Model;
use crate::scenario::TableId::{Links, Nodes};

fn text() -> String {
    String::from_utf8(seed("steiner.stp")).unwrap()
}

#[test]
fn edges_are_candidates_however_the_file_is_written() {
    let opened = read("no ending", text());
    let scenario = opened.document.scenario();
    assert_eq!((scenario.settings.model, &*scenario.settings.title), (Model::Topology, "Three villages"));
    assert_eq!(column(scenario, Links, "build_cost"), "9|9|5|5|5.5");
    assert_eq!(column(scenario, Nodes, "terminal"), "yes|yes|yes|no");
    assert_eq!(column(scenario, Nodes, "y"), "0|0|78|26");
    let others = [
        text().replace('\n', "\r"),
        text().replace("E 1 2 9", "# a remark\n  e\t1  2 9 # another").replace("SECTION", "Section"),
        text().split_once('\n').unwrap().1.replace("EOF", ""),
    ];
    others.into_iter().for_each(|other| assert_eq!(read("other", other).document, opened.document));
}

#[test]
fn errors_name_the_line() {
    let faults = [
        ("E 1 4 5", "E 1 7 5", "line 13: \"7\" is not a node"),
        ("E 1 4 5", "E 1 4", "line 13: two nodes and a cost are expected"),
        ("E 1 4 5", "A 1 4 5", "line 13: the graph is directed"),
        ("E 1 4 5\n", "", "line 10: 5 edges are announced, but 4 follow"),
        ("T 2", "TP 2 8", "line 21: \"tp\""),
        ("Nodes 4", "Nodes 4000000", "line 9: 4000000 nodes"),
        ("T 3\nEND", "T 3", "line 18: the section \"terminals\" has no END"),
    ];
    for (old, new, words) in faults {
        assert_says(&[refusal("tree", text().replace(old, new))], words);
    }
    assert_says(&read("tree", text().replace("5.5", "dear")).errors, "line 15, build_cost: \"dear\"");
    assert_says(&read("tree", text().replace("5.5", "-1")).problems().errors(), "line 15, build_cost: -1");
    assert!(refusal("tree", text().split("SECTION Terminals").next().unwrap()).contains("names no terminal"));
}
