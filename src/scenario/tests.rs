mod operating;
mod traffic;
mod unused;

use super::*;

/// Four nodes with a link between every two.
fn complete() -> Scenario {
    let mut scenario = Scenario::default();
    scenario.nodes.extend(["A", "B", "C", "D"].map(|name| Node { name: name.into(), ..Node::default() }));
    for pair in ["AB", "AC", "AD", "BC", "BD", "CD"] {
        scenario.links.push(Link {
            name: pair.into(),
            from: pair[..1].into(),
            to: pair[1..].into(),
            ..Link::default()
        });
    }
    scenario.demands.push(Demand {
        name: "D1".into(),
        from: "A".into(),
        to: "C".into(),
        volume: 1.0,
        ..Demand::default()
    });
    scenario
}

#[test]
fn patterns_give_each_set_of_links_once() {
    let counts = [("none", 0), ("links", 6), ("nodes,links", 10), ("link-pairs", 21), ("links,link-pairs", 21)];
    let shapes = [("matching:2", 9), ("matching:9", 9), ("star:2", 18), ("star:3", 22), ("tree:3", 6 + 12 + 16)];
    for (patterns, count) in counts.into_iter().chain(shapes) {
        assert_eq!(complete().states_of(&patterns.parse().unwrap()).unwrap().len(), count + 1, "{patterns}");
    }
    assert!("matching:0".parse::<Patterns>().unwrap_err().contains("matching:0"));
}

#[test]
fn a_list_that_would_not_fit_in_memory_is_refused() {
    let mut scenario = complete();
    scenario.links = vec![scenario.links[0].clone(); 2000];
    assert!(scenario.states_of(&"link-pairs".parse().unwrap()).unwrap_err().contains("fit in memory"));
}

#[test]
fn states_never_share_a_name() {
    let mut scenario = complete();
    let row = |failure: &str| FailureRow { failure: failure.into(), link: "CD".into(), ..FailureRow::default() };
    scenario.failures = vec![row(NORMAL_STATE), row("AB cut")];
    let states = scenario.states_of(&"listed,links".parse().unwrap()).unwrap();
    assert_eq!(
        states[..4].iter().map(|state| &*state.name).collect::<Vec<_>>(),
        ["no failure", "no failure (2)", "AB cut", "AB cut (2)"]
    );
}

#[test]
fn validation_gives_every_problem_at_once_with_its_place_and_value() {
    let mut scenario = complete();
    assert_eq!(scenario.validate(), []);
    scenario.nodes[1].lon = Some(200.0);
    scenario.links[0].direction = Direction::Shared;
    scenario.links[4].to = "Z".into();
    scenario.links[5].name = "AB".into();
    scenario.demands[0].volume = -4.0;
    scenario.failures.push(FailureRow {
        failure: "F".into(),
        link: "AB".into(),
        remaining: 0.5,
        direction: Way::Forward,
        ..FailureRow::default()
    });
    scenario.paths.push(ListedPath {
        demand: "D1".into(),
        links: vec!["AD".into(), "BC".into()],
        ..ListedPath::default()
    });
    let problems: Vec<String> = scenario.validate().iter().map(Problem::to_string).collect();
    let expected = [
        "nodes, row 2, lon: 200 must be between -180 and 180",
        "links, row 5, to: there is no node \"Z\"",
        "links, row 6, name: another link is already called \"AB\"",
        "demands, row 1, volume: -4 must be at least 0",
        "failures, row 1, remaining: 0.5 cannot hold",
        "paths, row 1, links: the path of \"D1\" breaks at \"BC\"",
        "nodes, row 2, lat: \"B\" has lon but no lat",
    ];
    assert_eq!(problems.len(), expected.len(), "{problems:#?}");
    problems.iter().zip(expected).for_each(|(problem, start)| assert!(problem.starts_with(start), "{problem}"));
}

#[test]
fn a_demand_needs_a_listed_path_only_under_a_model_that_keeps_to_them() {
    let mut scenario = complete();
    scenario.settings.routing = Routes::Listed;
    let is_said = |scenario: &Scenario| scenario.validate().iter().any(|it| it.message.contains("is cut off"));
    assert!(is_said(&scenario));
    scenario.settings.model = Model::Modernise;
    assert!(!is_said(&scenario));
}

#[test]
fn figures_that_make_an_answer_empty_get_a_warning() {
    let mut scenario = complete();
    scenario.customers = vec![Customer { node: "A".into(), ..Customer::default() }];
    scenario.facilities = vec![Facility { name: "mill".into(), ..Facility::default() }];
    scenario.trips = vec![Trip { facility: "mill".into(), node: "A".into(), ..Trip::default() }];
    scenario.futures = vec![Future { name: "soon".into(), probability: 1.0, ..Future::default() }];
    scenario.future_demands =
        vec![FutureDemand { future: "soon".into(), demand: "D1".into(), volume: 9.0, notes: Vec::new() }];
    let mut filled = scenario.clone();
    (filled.customers[0].volume, filled.trips[0].volume, filled.links[0].flow_cost) = (1.0, 1.0, 1.0);
    filled.demands[0].volume = 9.0;
    let cases = [
        (Model::Location, "every customer"),
        (Model::Placement, "every trip"),
        (Model::Transport, "is free"),
        (Model::Stochastic, "every future"),
    ];
    for (model, words) in cases {
        let is_said = |scenario: &mut Scenario| {
            scenario.settings.model = model;
            scenario.validate().iter().any(|problem| problem.message.contains(words))
        };
        assert_eq!([is_said(&mut scenario), is_said(&mut filled)], [true, false], "{words}");
    }
}

#[test]
fn every_value_reads_back_from_its_plain_form() {
    let column = |table: TableId, name| table.spec().columns[table.spec().column(name).unwrap()];
    let cases = [
        (column(TableId::Links, "capacity"), Value::Number(f64::INFINITY)),
        (column(TableId::Links, "capacity"), Value::Number(0.1 + 0.2)),
        (column(TableId::Links, "capacity"), Value::Number(3e-12)),
        (column(TableId::Links, "bends"), Value::Points(vec![[1.5, -2.0], [0.0, 3.0]])),
        (column(TableId::Paths, "links"), Value::Names(vec!["1>2".into(), "the \"old\" line".into(), "L 3".into()])),
        (column(TableId::Nodes, "terminal"), Value::Flag(true)),
    ];
    for (column, value) in cases {
        assert_eq!(column.parse(&value.to_string()), Ok(value));
    }
}

#[test]
fn a_cell_that_could_not_be_read_stays_a_problem_until_it_is_entered() {
    let mut scenario = complete();
    scenario.links[0].notes.push(("unread capacity".into(), "ten".into()));
    assert!(scenario.validate()[0].to_string().starts_with("links, row 1, capacity: \"ten\" could not be read"));
    scenario.links[0].capacity = 10.0;
    assert_eq!(scenario.validate(), []);
}

#[test]
fn in_reading_order_no_table_refers_to_a_later_one() {
    let mut read = Vec::new();
    for table in TableId::in_reading_order() {
        read.push(table);
        for column in table.spec().columns {
            assert!(column.targets().all(|target| read.contains(&target)), "{table:?}, {}", column.name);
        }
    }
    read.sort();
    assert_eq!(read, TableId::ALL);
}
