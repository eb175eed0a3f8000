//! A planner's own sheets: their names, ids beside names, bit rates and shared risks.

use super::{assert_says, column, folder, of_links, read, sound};
use crate::scenario::TableId;

#[test]
fn pops_circuits_and_a_matrix_are_read_together() {
    let opened = sound(&[
        ("PoPs.csv", "PoP,City,Vendor,Tier\nLON1,London,x,1\nLON2,London,x,1\nLDS,Leeds,y,2\n"),
        (
            "Circuit list.csv",
            "Circuit ID,A PoP,Z PoP,Speed Gbps,OSPF cost,Cost per Mbps,Owner,Status,Term,Remark\n\
             C7,LON1,LDS,100,10,0.2,,,,\nC9,LON2,LDS,10,20,0.3,,,,\n",
        ),
        ("Traffic 2027.csv", "Mbit/s,LON1,LDS\nLON1,,53.2\nLDS,500,\n"),
    ]);
    let scenario = opened.document.scenario();
    assert_eq!(column(scenario, TableId::Nodes, "name"), "LON1|LON2|LDS");
    assert_eq!(
        of_links(&opened, ["name", "capacity", "metric", "capacity_cost"]),
        ["C7|C9", "100|10", "10|20", "200|300"]
    );
    assert_eq!((&*scenario.settings.units, &*column(scenario, TableId::Demands, "volume")), ("Gbit/s", "0.0532|0.5"));
    assert_says(&opened.warnings, "the matrix was turned from Mbit/s into Gbit/s");
    assert!(!opened.warnings.concat().contains("left out"), "{:#?}", opened.warnings);
}

#[test]
fn circuits_with_a_bandwidth_are_no_demands() {
    let opened =
        sound(&[("Circuits.csv", "A end,B end,Bandwidth\nX,Y,9\n"), ("Flows.csv", "from,to,Peak Mbps\nX,Y,4\n")]);
    assert_eq!((opened.document.scenario().links[0].capacity, opened.document.scenario().total_volume()), (9.0, 4.0));
}

#[test]
fn a_whole_input_takes_no_further_sheet() {
    let opened = sound(&[
        ("links.csv", "from,to,capacity,Cost per Gbps\nX,Y,5,9\n"),
        ("demands.csv", "from,to,volume\nX,Y,4\n"),
        ("routers.csv", "name,lat,vendor,model\nX,north,a,b\nY,south,a,b\n"),
    ]);
    assert_eq!(of_links(&opened, ["capacity_cost"]), [""]);
    assert_says(&opened.warnings, "routers.csv: was left out");
}

#[test]
fn a_node_goes_by_its_id_or_its_name() {
    let nodes = ("nodes.csv", "id,name,floors\n1,Ash,7\n2,Elm,8\n3,Oak,9\n");
    let opened =
        sound(&[nodes, ("links.csv", "from,to\n1.0,2\n2,Oak\n"), ("demands.csv", "from,to,volume\nAsh,Oak,1\n")]);
    assert_eq!(of_links(&opened, ["from", "to"]), ["Ash|Elm", "Elm|Oak"]);
    let slip = folder(&[(nodes.0, nodes.1.as_bytes()), ("links.csv", b"from,to\nAsh,Elm\nOak,7\n")]);
    assert_says(&slip.problems().errors(), "there is no node \"7\"");
    assert_eq!(of_links(&sound(&[("nodes.csv", "id\n1\n2\n"), ("links.csv", "from,to\n1.0,2.0\n")]), ["to"]), ["2"]);
}

#[test]
fn volumes_are_in_the_unit_of_the_capacities() {
    let opened = sound(&[
        ("links.csv", "from,to,capacity\nX,Y,100GE\nY,Z,2.5G\nZ,X,155 Mbps\n"),
        ("demands.csv", "from,to,Traffic [Mbit/s]\nX,Z,500\nZ,X,1T\n"),
    ]);
    assert_eq!(of_links(&opened, ["capacity"]), ["100|2.5|0.155"]);
    assert_eq!(column(opened.document.scenario(), TableId::Demands, "volume"), "0.5|1000");
    assert_says(&read("demands.csv", "from,to,volume\nX,Y,5T\n").errors, "\"5T\" is not a number");
    assert_eq!(of_links(&read("links.csv", "from,to,capacity (Gbps)\nX,Y,5 MB/s\n"), ["capacity"]), ["0.04"]);
}

#[test]
fn every_column_of_shared_risks_counts() {
    let groups = |text: &str| of_links(&read("links.csv", text), ["risk_groups"]);
    assert_eq!(groups("from,to,SRLG 1,SRLG 2\nX,Y,7,8\nY,Z,-,7\nZ,X,n/a,\n"), ["7; 8|7|"]);
    assert_eq!(groups("from,to,Duct,Conduit\nX,Y,\"7, D2\",7\n"), ["Duct 7; D2; Conduit 7"]);
    assert_eq!(groups("from,to,risk_groups\nX,Y,\"Duct 7, north\"\n"), ["Duct 7, north"]);
}
