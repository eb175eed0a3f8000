//! Sheets that are known by what they hold, and tables of places and supplies as planners write them.

use super::{assert_says, column, folder, of_links, read, sound};
use crate::formats::Opened;
use crate::scenario::{Model, TableId};

fn of(opened: &Opened, table: TableId, name: &str) -> String {
    column(opened.document.scenario(), table, name)
}

fn is_sure(opened: &Opened) -> bool {
    opened.guesses.iter().all(|guess| guess.doubts.is_empty())
}

#[test]
fn sites_and_customers_bring_their_own_places() {
    for names in [["Sites.csv", "Customers.csv"], ["Depot options.csv", "Shops.csv"], ["one.csv", "two.csv"]] {
        let opened = sound(&[
            (
                names[0],
                "Site,Latitude,Longitude,Fixed cost (EUR),Capacity\nNorth,53.1,18.2,400,90\nNorth,53.1,18.2,700,200\n",
            ),
            (names[1], "Customer,Latitude,Longitude,Demand (t)\nAsh,52.5,21.1,30\nElm,50.2,19.9,40\n"),
        ]);
        let settings = &opened.document.scenario().settings;
        assert_eq!((settings.model, &*settings.units, &*settings.currency), (Model::Location, "t", "EUR"), "{names:?}");
        assert_eq!(["name", "lat"].map(|name| of(&opened, TableId::Nodes, name)), ["North|Ash|Elm", "53.1|52.5|50.2"]);
        assert_eq!(of(&opened, TableId::Sites, "opening_cost"), "400|700");
        assert_eq!(of(&opened, TableId::Customers, "volume"), "30|40");
        assert!(is_sure(&opened), "{:#?}", opened.guesses);
    }
}

#[test]
fn a_site_and_a_customer_of_one_name_may_stand_apart() {
    let opened = sound(&[
        ("sites.csv", "Site,Lat,Lon,Fixed cost\nAsh,53.1,18.2,400\nElm,50.2,19.9,300\n"),
        ("customers.csv", "Customer,Lat,Lon,Demand\nAsh,52.5,21.1,30\nElm,50.2,19.9,40\n"),
    ]);
    assert_eq!(of(&opened, TableId::Customers, "node"), "Ash (customer)|Elm");
    assert_eq!(of(&opened, TableId::Nodes, "lon"), "18.2|19.9|21.1");
}

#[test]
fn supply_and_demand_may_be_two_columns_or_two_sheets() {
    let links = ("links.csv", "from,to,capacity\nWell,Ash,9\nAsh,Elm,9\n");
    let lists: [&[(&str, &str)]; 4] = [
        &[("supplies.csv", "Node,Product,Supply,Demand\nWell,goods,8,\nAsh,goods,,\"2,5\"\nElm,goods,0,3\n")],
        &[("Balance.csv", "Town;Supply;Demand\nWell;8;-\nAsh;;2,5\nElm;;3\nTotal;8;5,5\n")],
        &[("nodes.csv", "Name,Lat,Lon,Supply,Demand\nWell,1.5,2.5,8,\nAsh,1.6,2.6,,2.5\nElm,1.7,2.7,,3\n")],
        &[("A plants.csv", "Plant,Production\nWell,8\n"), ("customers.csv", "Customer,Demand\nAsh,2.5\nElm,3\n")],
    ];
    for files in lists {
        let opened = sound(&[&[links], files].concat());
        let supplies = ["node", "product", "amount"].map(|name| of(&opened, TableId::Supplies, name));
        assert_eq!(supplies, ["Well|Ash|Elm", "goods|goods|goods", "8|-2.5|-3"], "{files:?}");
    }
    let slip =
        folder(&[(links.0, links.1.as_bytes()), ("supplies.csv", b"Node,Supply,Demand\nWell,plenty,\nAsh,,lots\n")]);
    assert_says(&slip.problems().errors(), "supplies.csv, line 2, amount: \"plenty\" is not a number");
    assert_says(&slip.problems().errors(), "supplies.csv, line 3, amount: \"lots\" is not a number");
}

#[test]
fn sheets_in_an_unknown_language_are_known_by_the_places_that_they_name() {
    let opened = sound(&[
        ("Arkki1.csv", "Paikka,Pohjoinen,Itä\nAsh,60.1,124.9\nElm,61.5,123.8\nOak,65.1,125.5\n"),
        ("Arkki2.csv", "Tunnus,Alku,Loppu,Capacity\nY1,Ash,Elm,10\nY2,Elm,Oak,20\n"),
        ("Arkki3.csv", "Mistä,Minne,Määrä\nAsh,Elm,1.5\nAsh,Oak,2\nOak,Elm,4\n"),
    ]);
    assert_eq!(of_links(&opened, ["from", "to", "capacity"]), ["Ash|Elm", "Elm|Oak", "10|20"]);
    assert_eq!(of(&opened, TableId::Demands, "volume"), "1.5|2|4");
    assert_eq!(of(&opened, TableId::Nodes, "lon"), "124.9|123.8|125.5");
    assert_says(&opened.warnings, "\"Määrä\" was taken as volume");
    assert!(!is_sure(&opened));
}

#[test]
fn a_list_with_no_headings_keeps_its_first_row() {
    for (name, text) in [
        ("g.edgelist", "a b 3\nb c 2\nc a 4\n"),
        ("links.csv", "a,b\nb,c\nc,a\n"),
        ("edges.txt", "# ring\n1 2\n2 3\n3 1\n"),
    ] {
        let opened = read(name, text);
        assert_eq!((opened.document.scenario().links.len(), opened.document.scenario().nodes.len()), (3, 3), "{text}");
        assert_says(&opened.warnings, "has no headings, so its first row is kept");
    }
    assert_eq!(of_links(&read("links.csv", "A,B,capacity\nA,B,7\nB,C,8\n"), ["capacity"]), ["7|8"]);
}

#[test]
fn lists_of_edges_are_read_as_their_tools_write_them() {
    let lists = [
        ("links.csv", "A,B,10\nC,D,5\n", "A|C"),
        ("links.csv", "Our ring\n\nAsh,Elm,1\nElm,Oak,2\nOak,Ash,3\n", "Ash|Elm|Oak"),
        ("links.csv", "Ash,Elm,NaN\nElm,Oak,2\nOak,Ash,3\n", "Ash|Elm|Oak"),
        ("net.csv", "1,2,10\n2,3,5\n3,4,1\n", "1|2|3"),
        ("g.txt", "0 1 2.5\n1 2 1\n0 2 1\n", "0|1|0"),
        ("Strecken.csv", "Von;Nach;Kapazität\nA;B;10\nB;C;20\n", "A|B"),
        ("g.edgelist", "a b {'weight': 3}\nb c {'weight': 2, 'capacity': 5}\nc a {}\n", "a|b|c"),
    ];
    for (name, text, starts) in lists {
        assert_eq!(of_links(&read(name, text), ["from"]), [starts], "{text}");
    }
    assert_eq!(of_links(&read(lists[6].0, lists[6].1), ["capacity"]), ["0|5|0"]);
}

#[test]
fn plants_markets_and_their_rates_ask_who_supplies_whom() {
    let opened = sound(&[
        ("Plants.csv", "Plant,Supply\nP1,10\nP2,20\n"),
        ("Markets.csv", "Market,Demand\nM1,5\nM2,12\nM3,8\n"),
        ("Rates.csv", ",M1,M2,M3\nP1,1,2,3\nP2,3,2,1\n"),
    ]);
    assert_eq!(
        (opened.document.scenario().settings.model, &*of(&opened, TableId::Lanes, "cost")),
        (Model::Transport, "1|2|3|3|2|1")
    );
    assert!(!opened.warnings.concat().contains("spelling") && is_sure(&opened), "{:#?}", opened.warnings);
}

#[test]
fn a_list_of_origins_and_destinations_is_no_matrix() {
    for demands in
        ["O,D,Ton\n1,2,100\n1,3,50\n2,3,70\n", "p,q,r\n1,2,100\n2,3,50\n3,1,70\n", "1,2,100\n1,3,50\n2,3,70\n"]
    {
        let opened = sound(&[("links.csv", "from,to\n1,2\n2,3\n"), ("demands.csv", demands)]);
        assert_eq!(of(&opened, TableId::Demands, "volume"), "100|50|70", "{demands}");
    }
}

#[test]
fn a_matrix_of_distances_holds_no_demands() {
    let files = [
        ("links.csv", "from,to\nAsh,Elm\nElm,Oak\n"),
        ("Distances.csv", ",Ash,Elm,Oak\nAsh,0,4,9\nElm,4,0,5\nOak,9,5,0\n"),
    ];
    let opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    assert!(opened.document.scenario().demands.is_empty() && !is_sure(&opened));
}

#[test]
fn errors_of_one_kind_are_one_line_with_a_count() {
    let rows = String::from_iter(
        (0..1200).map(|row| format!("Ash,Town {},{}\n", row % 2, if row == 7 { "lots" } else { "1" })),
    );
    let opened =
        folder(&[("links.csv", b"from,to\nAsh,Elm\n"), ("demands.csv", format!("from,to,volume\n{rows}").as_bytes())]);
    let errors = opened.problems().errors();
    assert_eq!(errors.len(), 2, "{errors:#?}");
    assert_says(&errors, "line 9, volume: \"lots\"");
    assert_says(&errors, "line 2, to: there is no node \"Town 0\"");
    assert_says(&errors, "the same 1,199 more times, in lines 3, 4, 5, 6, 7…, also with \"Town 1\"");
}

#[test]
fn no_sheet_of_odd_cells_makes_a_panic() {
    const CELLS: [&str; 18] = [
        "",
        "A",
        "B",
        "C",
        "1",
        "2",
        "-3",
        "50.5",
        "from",
        "to",
        "Supply",
        "Demand",
        "Site",
        "lat",
        "lon",
        "Fixed cost",
        "name",
        "#N/A",
    ];
    const NAMES: [&str; 8] = ["nodes", "links", "demands", "sites", "customers", "supplies", "Sheet1", "Costs"];
    let (mut random, mut with_rows) = (fastrand::Rng::with_seed(19), 0);
    for _ in 0..300 {
        let folder = tempfile::tempdir().unwrap();
        for _ in 0..random.usize(1..4) {
            let (width, height) = (random.usize(1..6), random.usize(1..6));
            let rows = Vec::from_iter(
                (0..height).map(|_| Vec::from_iter((0..width).map(|_| CELLS[random.usize(..CELLS.len())])).join(",")),
            );
            std::fs::write(
                folder.path().join(NAMES[random.usize(..NAMES.len())]).with_extension("csv"),
                rows.join("\n"),
            )
            .unwrap();
        }
        let Ok(mut opened) = crate::formats::open(folder.path()) else { continue };
        opened.problems();
        opened.remember_files();
        let scenario = opened.document.scenario_mut();
        with_rows += usize::from(!scenario.nodes.is_empty());
        let feeds = scenario.feeds.clone();
        assert_eq!(crate::formats::reload(scenario, &feeds, false).differences, []);
    }
    assert!(with_rows > 30, "{with_rows}");
}
