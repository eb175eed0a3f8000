//! The tables that only the models of goods and sites read.

use super::tables::{LINKS, NODES};
use super::{assert_says, column, folder, read};
use crate::scenario::{Model, TableId};

#[test]
fn sheets_named_like_the_tables_of_goods_and_sites_may_hold_a_network() {
    let trips = "from,to,volume\nКиїв,NA,5\n";
    let files = [("facilities.csv", NODES), ("links.csv", LINKS), ("trips.csv", trips)];
    let opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    let scenario = opened.document.scenario();
    assert_eq!((scenario.nodes[0].lon, scenario.total_volume()), (Some(30.52), 5.0));
    assert_eq!(opened.problems().errors(), [""; 0]);
}

#[test]
fn a_mistake_in_the_tables_of_goods_and_sites_bars_only_the_models_that_read_them() {
    let files = [
        ("links.csv", LINKS),
        ("demands.csv", "from,to,volume,period\nКиїв,NA,5,busy hour\n"),
        ("customers.csv", "node,volume\nKyiv Gas,plenty\n"),
        ("jobs.csv", "dig the trench\n"),
    ];
    let mut opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    assert_eq!((opened.problems().errors(), &opened.errors), (vec![], &vec![]));
    assert_says(&opened.problems().warnings(), "customers.csv, line 2, volume");
    opened.document.scenario_mut().settings.model = Model::Location;
    assert_says(&opened.problems().errors(), "customers.csv, line 2, volume");
    assert_says(&opened.problems().errors(), "no node \"Kyiv Gas\"");
}

#[test]
fn without_a_network_each_table_brings_its_nodes() {
    let files = [
        ("lanes.csv", "from,to,cost\nA,B,1\n"),
        ("sites.csv", "node,opening_cost\nA,5\nC,5\n"),
        ("facilities.csv", "name\nMill; north\n"),
    ];
    let opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    assert_eq!(column(opened.document.scenario(), TableId::Nodes, "name"), "A|B|C");
    assert_eq!(column(opened.document.scenario(), TableId::Facilities, "name"), "Mill; north");
}

#[test]
fn mistakes_past_those_listed_are_counted_as_what_they_are_for_the_model() {
    let orders = format!("from,to,volume,tariff\n{}", "A,B,1,dear\n".repeat(1200));
    let files = [("settings.csv", "model,location\n"), ("demands.csv", &orders), ("links.csv", "from,to\nA,B\n")];
    let mut opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    assert_eq!(opened.errors, [""; 0]);
    opened.document.scenario_mut().settings.model = Model::Freight;
    let problems = opened.problems();
    assert_says(&problems.errors(), "tariff: \"dear\" is not a number; the same 1,199 more times");
    assert!(problems.warnings().iter().all(|warning| !warning.contains("dear")));
}

#[test]
fn products_that_differ_only_in_case_get_a_warning() {
    let opened = read("supplies.csv", "product,node,amount\nFlour,A,5\nflour,B,5\nflour,C,-4\n");
    assert_eq!(column(opened.document.scenario(), TableId::Supplies, "product"), "Flour|flour|flour");
    assert_eq!(opened.warnings.len(), 1);
    assert_says(&opened.warnings, "line 3, product: \"flour\" and \"Flour\" look alike");
}

#[test]
fn a_table_keeps_its_own_name_though_its_headings_would_do_for_another() {
    let supplies = ("supplies.csv", "product,node,amount\nSalt,A,5\nSalt,B,-5\n");
    let cases = [
        (TableId::Lanes, [("lanes.csv", "from,to,cost,length,capacity\nA,B,1,30,9\n"), supplies]),
        (TableId::Lanes, [("Freight rates.csv", "from,to,cost,km\nA,B,1,30\n"), supplies]),
        (TableId::Jobs, [("jobs.csv", "name,volume,lon,lat\nmow,5,30,50\n"), ("resources.csv", "name\ncrew\n")]),
        (TableId::Facilities, [("facilities.csv", "name,x,y\nmill,3,5\n"), ("nodes.csv", "name\nA\n")]),
    ];
    for (table, files) in cases {
        let opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
        let scenario = opened.document.scenario();
        assert_eq!((scenario.table(table).len(), scenario.links.len()), (1, 0), "{}", files[0].0);
    }
    let priceless = folder(&[("lanes.csv", b"from,to,length\nA,B,30\n"), (supplies.0, supplies.1.as_bytes())]);
    assert_says(&priceless.warnings, "lanes need a column \"cost\"");
}

#[test]
fn what_is_settled_about_a_site_is_read_as_a_spreadsheet_writes_it() {
    let read = |heading: &str, cells: &[&str]| {
        let rows = cells.iter().enumerate().map(|(row, cell)| format!("S{row},5,{cell}\n"));
        let sites = format!("node,opening_cost,{heading}\n{}", String::from_iter(rows));
        let opened = folder(&[("sites.csv", sites.as_bytes()), ("customers.csv", b"node,volume\nS0,1\n")]);
        (column(opened.document.scenario(), TableId::Sites, "open"), opened.warnings)
    };
    let cells = ["TRUE", "1", "x", "Must", "FALSE", "0", "closed", "", "free"];
    assert_eq!(read("Open", &cells).0, "yes|yes|yes|yes|no|no|no||");
    assert_eq!(read("Must open?", &["TRUE", "FALSE", ""]).0, "yes||");
    let (cells, warnings) = read("Open", &["8:00-17:00", "2019"]);
    assert_eq!(cells, "|");
    assert_says(&warnings, "where one of free, yes, no is wanted");
}
