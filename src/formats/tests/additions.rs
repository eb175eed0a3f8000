//! A planner's sheets with the columns for years, tariffs, terminals and sites.

use super::{assert_says, column, folder, read};
use crate::editing::tests::{edited, square};
use crate::formats::table::{OWN_SYNONYMS, UsableNote, headings::Vocabulary};
use crate::formats::{Opened, from_ron, write_ron};
use crate::plan::Document;
use crate::scenario::{Model, TableId};

const LINKS: (&str, &str) = ("links.csv", "name,from,to,capacity_cost\nL1,A,B,1\n");
const DEMANDS: (&str, &str) = ("demands.csv", "name,from,to,volume\nD1,A,B,5\n");

#[track_caller]
fn opened(files: &[(&str, &str)]) -> Opened {
    let opened = folder(&Vec::from_iter(files.iter().map(|(name, text)| (*name, text.as_bytes()))));
    assert_eq!(opened.errors, [""; 0]);
    opened
}

#[test]
fn every_spelling_leads_to_its_column() {
    let mut tried = 0;
    for (place, spellings) in OWN_SYNONYMS.iter().filter(|entry| !entry.0.starts_with("settings.")) {
        let (table, name) = place.split_once('.').unwrap();
        let table = *TableId::ALL.iter().find(|it| it.spec().name == table).unwrap();
        for spelling in spellings.split(',') {
            assert_eq!(Vocabulary::of(table).column(spelling), Some(table.spec().column(name).unwrap()), "{spelling}");
            tried += 1;
        }
    }
    assert!(tried > 60);
}

#[test]
fn a_workbook_of_years_is_read_in_a_planners_words() {
    let opened = opened(&[
        ("Circuits.csv", "Circuit;A end;Z end;Cost;Opex per unit;First year\nC1;A;B;4;0,5;2031\n"),
        ("Traffic.csv", "name,from,to,volume,CAGR (%)\nD1,A,B,5,20\nD2,B,A,5,-2.5\n"),
        ("Years.csv", "Year,Growth factor,Capex budget\n2030,,100\n2031,110%,\n"),
        ("Demands by year.csv", "Year,Demand,Forecast\n2031,D2,9\n"),
        ("settings.csv", "name,value\nmodel,expansion\nDiscount rate (%),8\n"),
    ]);
    let scenario = opened.document.scenario();
    assert_eq!((scenario.links[0].running_cost, &*scenario.links[0].first_period), (0.5, "2031"));
    assert_eq!(column(scenario, TableId::Demands, "growth_rate"), "0.2|-0.025");
    assert_eq!(column(scenario, TableId::Periods, "growth"), "1|1.1");
    assert_eq!(column(scenario, TableId::Periods, "budget"), "100|");
    assert_eq!(column(scenario, TableId::PeriodDemands, "volume"), "9");
    assert_eq!(scenario.settings.discount_rate, Some(0.08));
}

#[test]
fn a_percentage_is_never_taken_for_a_factor_in_silence() {
    let headed = opened(&[LINKS, ("periods.csv", "name,Growth (%)\nY1,10\n")]);
    assert_eq!(headed.document.scenario().periods[0].growth, 1.0);
    assert_says(&headed.warnings, "\"Growth (%)\" is kept as a note and has no say, as growth is not a percentage");
    let in_cells = opened(&[LINKS, ("periods.csv", "name,growth\nY1,10%\n")]);
    assert_says(&in_cells.warnings, "\"growth\" is a factor, so \"10%\" makes a fall");
}

#[test]
fn goods_and_sites_are_read_in_a_planners_words() {
    let supplies = "Place,Supply,Demand,Production cost,Shortage cost\nMill,9,,3,\nTown,,7,,40\n";
    let goods = opened(&[("supplies.csv", supplies), ("lanes.csv", "from,to,cost,Max volume\nMill,Town,2,6\n")]);
    let goods = goods.document.scenario();
    assert_eq!(["unit_cost", "penalty"].map(|name| column(goods, TableId::Supplies, name)), ["3|0", "|40"]);
    assert_eq!(goods.lanes[0].capacity, Some(6.0));

    let sites = read("sites.csv", "node,opening_cost,open\nA,1,TRUE\nB,1,0\nC,1,\n");
    assert_eq!(column(sites.document.scenario(), TableId::Sites, "open"), "yes|no|");
}

#[test]
fn words_in_a_new_column_stay_a_note() {
    let sites = read("sites.csv", "node,opening_cost,open\nA,1,Mon-Fri\nB,1,24h\n");
    assert_says(&sites.warnings, "as it holds words such as \"Mon-Fri\" where one of free, yes, no is wanted");
    let customers = read("customers.csv", "node,volume,penalty\nA,1,high\n");
    assert_says(&customers.warnings, "as it holds words such as \"high\" where figures are wanted");
    for opened in [sites, customers] {
        assert!(opened.errors.is_empty() && !opened.document.scenario().has_additions());
    }
    let slip = folder(&[
        ("sites.csv", b"node,opening_cost,open\nA,1,yes\nB,1,no\nC,1,yse\n"),
        ("settings.csv", b"name,value\nmodel,location\n"),
    ]);
    assert_says(&slip.problems().errors(), "\"yse\" is not");
}

#[test]
fn a_sheet_is_a_new_table_only_with_its_headings() {
    let places = [("sites.csv", "node,opening_cost\nA,1\nB,2\n"), ("customers.csv", "node,volume\nC,1\nD,2\n")];
    let matrix = opened(&[places[0], places[1], ("Tariffs.csv", ",C,D\nA,1,2\nB,3,4\n")]);
    assert_eq!(column(matrix.document.scenario(), TableId::Lanes, "cost"), "1|2|3|4");

    let dated = opened(&[LINKS, ("Demands by period.csv", "demand,from,to,volume,period\nD1,A,B,5,May\n")]);
    assert_eq!(column(dated.document.scenario(), TableId::Demands, "volume"), "5");

    let lacking = opened(&[LINKS, DEMANDS, ("tariffs.csv", "demand,tariff\nD1,3\n")]);
    assert_says(&lacking.warnings, "was left out, as a table of tariffs needs the headings \"wagon\"");
    let whole = opened(&[LINKS, DEMANDS, ("Tariffs.csv", "Order,Wagon type,Rate\nD1,Tank,3\n")]);
    assert_eq!(column(whole.document.scenario(), TableId::Tariffs, "tariff"), "3");
}

#[test]
fn a_saved_note_stays_a_note_until_it_is_put_to_use() {
    let mut scenario = square();
    scenario.settings.model = Model::Transport;
    scenario.nodes[1].notes = vec![("transit_cost".into(), "4".into())];
    let mut saved = Vec::new();
    write_ron(&mut saved, &Document::new(scenario)).unwrap();
    let opened = from_ron(std::str::from_utf8(&saved).unwrap()).unwrap();
    let back = opened.document.scenario();
    assert!(!back.has_additions());
    assert_says(&opened.warnings, "stay notes and have no say: \"transit_cost\" of the nodes");
    assert_eq!(edited(back.clone(), UsableNote::all(back)[0].edit()).nodes[1].transit_cost, 4.0);
}

#[test]
fn a_links_first_period_is_found_however_a_spreadsheet_spelled_it() {
    for (own, used) in [("2029", "2029.0"), ("2029.0", "2029"), ("Q1 2029", "q1 2029")] {
        let links = format!("name,from,to,capacity_cost,first_period\nL1,A,B,1,{used}\n");
        let periods = format!("name,growth\n2028,1\n{own},2\n");
        let opened = super::sound(&[("links.csv", &links), DEMANDS, ("periods.csv", &periods)]);
        assert_eq!(column(opened.document.scenario(), TableId::Links, "first_period"), own);
    }
}
