use super::{column, read};
use crate::scenario::TableId;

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
