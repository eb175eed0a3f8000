use super::*;
use crate::editing::generate::{DemandRecipe, demands};
use crate::editing::tests::edited;
use crate::scenario::Link;

fn named(names: &[&str]) -> Scenario {
    let nodes = names.iter().map(|&name| Node { name: name.into(), ..Node::default() }).collect();
    Scenario { nodes, ..Scenario::default() }
}

fn countries(scenario: &Scenario) -> Vec<&'static str> {
    place_by_name(scenario).chosen().map(|(_, town)| town.country).collect()
}

#[test]
fn a_town_is_found_however_it_is_spelt() {
    let spellings = [
        ("Warsaw", "WARSZAWA"),
        ("Munich", "München"),
        ("Munich", "Muenchen"),
        ("Munich", "mu\u{308}nchen"),
        ("Wurzburg", "Wuerzburg"),
        ("Lodz", "Łódź"),
        ("Giessen", "Gießen"),
        ("Tromso", "Tromsø"),
        ("Izmir", "İzmir"),
        ("Kobenhavn", "Copenhagen"),
        ("Zielona Gora", " zielona_góra "),
        ("Saint Gallen", "St. Gallen"),
        ("Kyiv", "Kiev"),
    ];
    for (name, spelling) in spellings {
        assert_eq!(Vec::from_iter(towns_called(spelling).iter().map(|town| town.name)), [name], "{spelling}");
    }
    assert!(["", "?", "N1", "Warsaw 2"].iter().all(|name| towns_called(name).is_empty()));
    assert_eq!(towns_called("Sevastopol")[0].country, "Ukraine");
}

#[test]
fn an_ambiguous_name_goes_to_the_town_nearest_the_others() {
    assert_eq!(countries(&named(&["Valencia", "Zaragoza", "Bilbao"])), ["Spain"; 3]);
    assert_eq!(countries(&named(&["Valencia", "Caracas", "Maracaibo"])), ["Venezuela"; 3]);
    assert_eq!(countries(&named(&["London", "Toronto", "Ottawa"])), ["Canada"; 3]);
    assert_eq!(countries(&named(&["London", "Tokyo", "Chicago", "Seattle", "Singapore"]))[0], "United Kingdom");
    let scenario = named(&["Valencia", "Bilbao", "Hut 7"]);
    let remarks = place_by_name(&scenario).remarks(&scenario);
    assert!(remarks[1].contains("\"Valencia: Comunidad Valenciana, Spain\"") && remarks[2].ends_with("\"Hut 7\""));
}

#[test]
fn a_country_settles_a_name_or_rules_the_town_out() {
    let with_country = |name: &str, country: &str| {
        let mut scenario = named(&[name, "Bilbao", "Zaragoza"]);
        scenario.nodes[0].notes.push(("Country".into(), country.into()));
        place_by_name(&scenario)
    };
    for country in ["Venezuela", "ve", "VEN"] {
        let placing = with_country("Valencia", country);
        assert_eq!((placing.matches[0].chosen.unwrap().country, placing.ambiguous().count()), ("Venezuela", 0));
    }
    assert_eq!(with_country("Newport", "UK").unknown, ["Newport".into()]);
    assert_eq!(
        countries(&named(&["London (Canada)", "Odessa, Texas", "Lviv"]))[..2],
        ["Canada", "United States of America"]
    );
    assert_eq!(place_by_name(&named(&["Warsaw, Indiana"])).ambiguous().count(), 1);
}

#[test]
fn a_small_namesake_on_another_continent_is_not_taken_unasked() {
    let placing = place_by_name(&named(&["Newport", "Cardiff", "Swansea", "Oxford", "Leeds"]));
    assert_eq!((placing.matches[0].is_ambiguous, placing.matches[0].chosen), (true, None));
}

#[test]
fn guesses_on_a_grid_move_to_the_globe_and_own_positions_and_lengths_stay() {
    let mut scenario = named(&["Warsaw", "Hut 7", "Gdansk"]);
    for (node, x) in scenario.nodes.iter_mut().zip([0.0, 100.0, 200.0]) {
        (node.x, node.y, node.position_guessed) = (Some(x), Some(0.0), true);
    }
    let link = |to: &str| Link {
        name: to.into(),
        from: "Hut 7".into(),
        to: to.into(),
        length: Some(100.0),
        ..Link::default()
    };
    scenario.links = vec![link("Warsaw"), link("Gdansk")];
    let after = edited(scenario.clone(), place_by_name(&scenario).edit(&scenario));
    assert_eq!(after.nodes[0], Node { lon: Some(21.0), lat: Some(52.25), ..named(&["Warsaw"]).nodes.remove(0) });
    assert!(after.nodes[1].position_guessed && (52.25..54.4).contains(&after.nodes[1].lat.unwrap()));
    assert_eq!(after.links, scenario.links);
    assert_eq!((place_by_name(&after).matches, towns_for(&after, 0)), (vec![], vec![]));

    scenario.nodes[1].position_guessed = false;
    assert_eq!((place_by_name(&scenario), towns_for(&scenario, 0)), (Placing::default(), vec![]));
}

#[test]
fn gravity_follows_the_populations_of_the_towns_that_nodes_stand_at() {
    let mut scenario = named(&["Warsaw", "Gdansk", "Hut 7", "Paris"]);
    (scenario.nodes[3].lon, scenario.nodes[3].lat) = (Some(20.0), Some(52.0));
    assert_eq!(populations(&scenario), [Some(1_707_000.0), Some(740_000.0), None, None]);
    let recipe = DemandRecipe { by_population: true, ..DemandRecipe::default() };
    let after = edited(scenario.clone(), demands(&scenario, &recipe).unwrap());
    let volume = |name: &str| after.demands[after.index(TableId::Demands)[name]].volume;
    assert_eq!(["Warsaw to Gdansk", "Warsaw to Hut 7", "Gdansk to Paris"].map(volume), [14.0, 14.0, 6.0]);
    assert!(demands(&named(&["N1", "N2"]), &recipe).is_err());
}

#[test]
fn a_search_gives_the_spelling_that_was_typed() {
    let found = |query| Vec::from_iter(search(query).iter().map(|it| (it.spelling, it.town.country)));
    assert_eq!(found("warsz"), [("Warszawa", "Poland")]);
    assert_eq!(found("muenchen"), [("München", "Germany")]);
    assert_eq!(found("Valencia, ven"), [("Valencia", "Venezuela")]);
}
