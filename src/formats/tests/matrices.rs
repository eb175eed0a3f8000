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

#[test]
fn a_cost_matrix_keeps_its_free_lanes_and_leaves_out_its_blank_ones() {
    let lanes = |file: &str, text: &str| {
        let opened = read(file, text);
        assert_eq!(opened.errors, [""; 0]);
        ["from", "to", "cost"].map(|name| column(opened.document.scenario(), TableId::Lanes, name)).join(" ")
    };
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
