use super::{assert_says, column, read, seed};
use crate::scenario::TableId;

#[test]
fn a_matrix_is_found_whatever_its_corner() {
    let demands = |text: &[u8]| {
        let opened = read("demands.csv", text);
        assert_eq!(opened.errors, [""; 0]);
        ["from", "to", "volume"].map(|name| column(opened.document.scenario(), TableId::Demands, name)).join(" ")
    };
    let expected = "A|A|B|C B|C|A|B 1250.5|4|7|2.5";
    assert_eq!(demands(&seed("demands.csv")), expected);
    assert_eq!(demands(b"Traffic\n\n,A,B,C,Remarks\nA,,1250.5,4,checked\nB,7\nC,,2.5\nSum,7,1253,4\n"), expected);
    assert_eq!(demands(b"A,B,C\nA,0,1250.5,4\nB,7,0,0\nC,0,2.5,0\n"), expected);
    assert_eq!(demands(b"origin,Oslo,Bodo\nMine,1,2\n"), "Mine|Mine Oslo|Bodo 1|2");
    assert_eq!(demands(b",1,2\n1,0,5\n2,6,0\n"), "1|2 2|1 5|6");
    assert_eq!(demands(b"A,B,volume\nA,B,3\nB,A,4\n"), "A|B B|A 3|4");
}

fn lanes(file: &str, text: &str) -> String {
    let opened = read(file, text);
    assert_eq!(opened.errors, [""; 0]);
    ["from", "to", "cost"].map(|name| column(opened.document.scenario(), TableId::Lanes, name)).join(" ")
}

#[test]
fn a_cost_matrix_keeps_its_free_lanes_and_leaves_out_its_blank_ones() {
    let expected = "Mine|Mine|Pit Oslo|Bodo|Bodo 0|2.5|4";
    assert_eq!(lanes("lanes.csv", ",Oslo,Bodo\nMine,0,2.5\nPit,,4\n"), expected);
    assert_eq!(lanes("Cost matrix.csv", "source;Oslo;Bodo\nMine;0;2,5\nPit;-;4\n"), expected);
    assert_eq!(lanes("lanes.csv", "from,to,cost\nMine,Oslo,0\nMine,Bodo,2.5\nPit,Bodo,4\n"), expected);
    assert_eq!(
        lanes("lanes.csv", ",Oslo,Bodo\nOslo,1,2\nBodo,3,0\n"),
        "Oslo|Oslo|Bodo|Bodo Oslo|Bodo|Oslo|Bodo 1|2|3|0"
    );
    let alike = lanes("lanes.csv", ",X,Y\nMine,1,2\nPit,2,1\nWell,1,2\n");
    assert_eq!(alike, "Mine|Mine|Pit|Pit|Well|Well X|Y|X|Y|X|Y 1|2|2|1|1|2");
}

#[test]
fn the_origins_are_found_in_any_column() {
    let layouts = [
        ("No,Source,Oslo,Bodo\n1,Mine,3,4\n2,Pit,5,6\n", "from column B, leaving out \"No\""),
        (",,Oslo,Bodo\n1,Mine,3,4\n2,Pit,5,6\n", "from column B, leaving out \"column A\""),
        ("Region,Plant,Oslo,Bodo\nNorth,Mine,3,4\nNorth,Pit,5,6\n", "leaving out \"Region\""),
        ("Plant,Region,Oslo,Bodo\nMine,North,3,4\nPit,South,5,6\n", "\"Region\" was left out"),
        ("Oslo,Bodo,Source\n3,4,Mine\n5,6,Pit\n", "from column C"),
        ("Oslo,Bodo,\n3,4,Mine\n5,6,Pit\n", "from column C"),
        (",Oslo,Bodo,Supply\nMine,3,4,50\nPit,5,6,40\nDemand,30,60,\n", "\"Supply\" was left out"),
    ];
    let expected = "Mine|Mine|Pit|Pit Oslo|Bodo|Oslo|Bodo 3|4|5|6";
    for (text, warning) in layouts {
        assert_eq!(lanes("lanes.csv", text), expected, "{text}");
        assert_says(&read("lanes.csv", text).warnings, warning);
    }
    assert_eq!(lanes("lanes.csv", "Oslo,Bodo\nMine,3,4\nPit,5,6\n"), expected);
    assert_eq!(lanes("lanes.csv", "Costs,in euros\n,Oslo,Bodo\nMine,3,4\nPit,5,6\n"), expected);
    assert_eq!(lanes("lanes.csv", "Site,Oslo,Bodo\nMine,3,4\nPit,5,6\n"), expected);
    assert_eq!(lanes("lanes.csv", "No,Node,A,B\n1,A,,3\n2,B,4,\n"), "A|B B|A 3|4");
    assert_eq!(lanes("lanes.csv", ",Oslo,Bodo,Remarks\n7,3,4,new\n8,5,6,old\n"), "7|7|8|8 Oslo|Bodo|Oslo|Bodo 3|4|5|6");
}

#[test]
fn rows_without_names_follow_the_header_or_are_pointed_out() {
    let square = "Oslo,Bodo,Molde\n0,3,4\n5,0.0,\n,6,-\n";
    let opened = read("demands.csv", square);
    let demands = ["from", "to", "volume"].map(|name| column(opened.document.scenario(), TableId::Demands, name));
    assert_eq!(demands, ["Oslo|Oslo|Bodo|Molde", "Bodo|Molde|Oslo|Bodo", "3|4|5|6"]);
    assert_says(&opened.warnings, "in the order of the header");
    assert_says(&read("lanes.csv", "Oslo,Bodo,Molde\n2,3,4\n5,6,7\n").warnings, "column A, \"Oslo\", were taken as");
}

#[test]
fn neither_a_row_of_figures_nor_a_list_passes_for_a_matrix() {
    let texts = [
        ",Oslo,Bodo,Capacity\nMine,3,4,50\nPit,5,6,40\n",
        "No,Plant,Shop,Euros\n1,Mine,Oslo,3\n2,Mine,Bodo,4\n3,Pit,Molde,5\n",
    ];
    for text in texts {
        let opened = read("lanes.csv", text);
        assert_says(&opened.warnings, "headings");
        assert!(opened.document.scenario().lanes.iter().all(|lane| lane.to.is_empty()), "{text}");
    }
}
