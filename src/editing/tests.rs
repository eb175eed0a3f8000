//! Edits on a small network with its traffic, failures and futures.

use super::*;
use crate::scenario::*;
use proptest::prelude::*;

/// A square A, B, C, D of side 100 with the diagonal A to C.
pub fn square() -> Scenario {
    let node = |name: &str, x, y, weight| Node {
        name: name.into(),
        x: Some(x),
        y: Some(y),
        weight: Some(weight),
        ..Node::default()
    };
    let link = |name: &str| Link {
        name: name.into(),
        from: name[..1].into(),
        to: name[1..].into(),
        capacity: 10.0,
        capacity_cost: Some(8.0),
        ..Link::default()
    };
    let demand = |name: &str, from: &str, to: &str, volume| Demand {
        name: name.into(),
        from: from.into(),
        to: to.into(),
        volume,
        ..Demand::default()
    };
    let cut =
        |failure: &str, link: &str| FailureRow { failure: failure.into(), link: link.into(), ..FailureRow::default() };
    let path = |demand: &str, links: [&str; 2]| ListedPath {
        demand: demand.into(),
        links: links.map(Name::from).into(),
        ..ListedPath::default()
    };
    let future = |name: &str, failure: &str| Future {
        name: name.into(),
        probability: 0.5,
        failure: failure.into(),
        ..Future::default()
    };
    Scenario {
        nodes: vec![
            node("A", 0.0, 0.0, 1.0),
            node("B", 100.0, 0.0, 2.0),
            node("C", 100.0, 100.0, 3.0),
            node("D", 0.0, 100.0, 4.0),
        ],
        links: ["AB", "BC", "CD", "DA", "AC"].map(link).into(),
        demands: vec![demand("out", "A", "C", 12.0), demand("back", "C", "A", 5.0), demand("side", "B", "D", 7.0)],
        failures: vec![cut("storm", "AB"), cut("storm", "CD"), cut("digger", "AB")],
        paths: vec![path("out", ["AB", "BC"]), path("back", ["BC", "AB"])],
        modules: vec![Module { link: "AB".into(), capacity: 10.0, cost: 40.0, ..Module::default() }],
        futures: vec![future("calm", ""), future("rough", "digger")],
        future_demands: vec![FutureDemand {
            future: "rough".into(),
            demand: "side".into(),
            volume: 9.0,
            notes: Vec::new(),
        }],
        future_links: vec![FutureLink { future: "rough".into(), link: "AB".into(), flow_cost: 2.0, notes: Vec::new() }],
        ..Scenario::default()
    }
}

/// The square with a demand from the group of B and C, and a path for it that starts at C.
pub fn square_with_group() -> Scenario {
    let mut scenario = square();
    let member = |node: &str| GroupMember { group: "caches".into(), node: node.into(), notes: Vec::new() };
    scenario.node_groups = vec![member("B"), member("C")];
    let video =
        Demand { name: "video".into(), from: "caches".into(), to: "A".into(), volume: 3.0, ..Demand::default() };
    scenario.demands.push(video);
    scenario.paths.push(ListedPath {
        demand: "video".into(),
        links: vec!["CD".into(), "DA".into()],
        ..Default::default()
    });
    scenario
}

pub fn edited(mut scenario: Scenario, edit: Edit) -> Scenario {
    History::default().apply(&mut scenario, "edit", edit, None).unwrap();
    scenario
}

fn route(path: &ListedPath) -> String {
    Value::from(path.links.clone()).to_string()
}

#[test]
fn deleting_a_node_cascades_says_so_and_undoes_in_one_step() {
    let (mut scenario, mut history) = (square(), History::default());
    let applied = history.apply(&mut scenario, "Delete B", Edit::delete_all([(TableId::Nodes, 1)]), None).unwrap();
    let expected =
        "Also deleted 2 links, 1 demand, 2 failure rows, 2 paths, 1 module, 1 future volume and 1 future flow cost.";
    assert_eq!(applied.also.as_deref(), Some(expected));
    assert_eq!(scenario.futures.len(), 2);
    assert!(scenario.futures[1].failure.is_empty(), "the future outlives its failure");
    assert_eq!(scenario.validate(), []);
    assert_eq!(history.undo(&mut scenario).unwrap().label, "Delete B");
    assert_eq!(scenario, square());
}

#[test]
fn a_row_that_would_change_its_meaning_goes_with_what_it_names() {
    let mut scenario = square();
    scenario.periods = ["spring", "autumn"].map(|name| Period { name: name.into(), ..Period::default() }).into();
    scenario.resources = vec![Resource { name: "lorry".into(), ..Resource::default() }];
    let hire = |[period, last_period]: [&str; 2]| Purchase {
        resource: "lorry".into(),
        period: period.into(),
        last_period: last_period.into(),
        ..Purchase::default()
    };
    scenario.purchases = [["autumn", "autumn"], ["autumn", ""], ["spring", "spring"]].map(hire).into();
    scenario.facilities = vec![Facility { name: "mill".into(), ..Facility::default() }];
    scenario.trips = vec![Trip { facility: "mill".into(), node: "D".into(), ..Trip::default() }];
    let supply = Supply { product: "salt".into(), node: "D".into(), ..Supply::default() };
    scenario.supplies = vec![supply; 2];

    let edit = Edit::delete_all([(TableId::Periods, 1), (TableId::Nodes, 3)]);
    let also = History::default().apply(&mut scenario, "Delete", edit, None).unwrap().also.unwrap();
    assert!(also.ends_with("2 supplies, 2 purchases and 1 trip."), "{also}");
    assert_eq!(scenario.purchases, [hire(["spring", "spring"])]);
}

#[test]
fn renames_are_followed_even_when_two_names_swap() {
    let scenario = edited(square(), Edit::fill(TableId::Links, "name", [(0, "BC".into()), (1, "AB".into())]));
    assert_eq!(route(&scenario.paths[0]), "BC > AB");
    assert_eq!(&*scenario.modules[0].link, "BC");
    assert_eq!(scenario.validate(), []);
}

#[test]
fn a_demand_follows_its_group_and_goes_with_the_last_member() {
    let rename = |rows: &[usize]| Edit::fill(TableId::NodeGroups, "group", rows.iter().map(|&row| (row, "CDN".into())));
    assert_eq!(&*edited(square_with_group(), rename(&[0, 1])).demands[3].from, "CDN");
    assert_eq!(&*edited(square_with_group(), rename(&[0])).demands[3].from, "caches");

    let has_video = |scenario: &Scenario| scenario.demands.iter().any(|demand| &*demand.name == "video");
    let scenario = edited(square_with_group(), Edit::delete_all([(TableId::Nodes, 1)]));
    assert!(has_video(&scenario) && scenario.node_groups.len() == 1 && scenario.validate().is_empty());
    assert!(!has_video(&edited(scenario, Edit::delete_all([(TableId::Nodes, 1)]))));
}

#[test]
fn a_group_and_a_node_never_share_a_name() {
    let refusal = |edit| History::default().apply(&mut square_with_group(), "edit", edit, None).unwrap_err();
    assert_eq!(
        refusal(Edit::set(TableId::Nodes, 0, "name", "caches")),
        "A group of nodes is already called \"caches\"."
    );
    assert_eq!(refusal(Edit::set(TableId::NodeGroups, 0, "group", "D")), "A node is already called \"D\".");
    assert!(refusal(Edit::set(TableId::Links, 0, "to", "caches")).contains("no node \"caches\""));
}

#[test]
fn a_split_link_shares_out_its_delay_and_keeps_its_risks_and_a_path_from_a_group() {
    let mut scenario = square_with_group();
    (scenario.links[2].delay, scenario.links[2].risk_groups) = (Some(4.0), "duct".into());
    let scenario = edited(scenario, Edit::SplitLink { link: 2, at: [75.0, 100.0], bends_before: 0 });
    assert_eq!(route(&scenario.paths[2]), "CD > CD (2) > DA");
    let halves = [2, 5].map(|row| (scenario.links[row].delay, &*scenario.links[row].risk_groups));
    assert_eq!(halves, [(Some(1.0), "duct"), (Some(3.0), "duct")]);
}

#[test]
fn maintenance_follows_a_rename_a_split_and_a_deletion() {
    let mut scenario = square();
    scenario.settings.maintenance = "AB, CD".into();
    let steps = [
        (Edit::set(TableId::Links, 0, "name", "A, B"), "\"A, B\",CD"),
        (Edit::SplitLink { link: 2, at: [75.0, 100.0], bends_before: 0 }, "\"A, B\",CD,CD (2)"),
        (Edit::delete_all([(TableId::Nodes, 1)]), "CD,CD (2)"),
    ];
    for (edit, expected) in steps {
        scenario = edited(scenario, edit);
        assert_eq!(&*scenario.settings.maintenance, expected);
    }
}

#[test]
fn paths_for_a_group_start_at_its_nearest_members() {
    let (kind, measure) = (generate::PathKind::Shortest, generate::Measure::Length);
    let recipe = generate::PathRecipe { kind, count: 2, measure, demands: vec![3], replace: true };
    let edit = generate::paths(&square_with_group(), &recipe, &Default::default()).unwrap();
    let scenario = edited(square_with_group(), edit);
    assert_eq!(Vec::from_iter(scenario.paths[2..].iter().map(route)), ["AB", "AC"]);
}

#[test]
fn a_refused_edit_changes_nothing() {
    let (mut scenario, mut history) = (square(), History::default());
    let refusals = [
        (Edit::set(TableId::Nodes, 0, "name", "B"), "already called \"B\""),
        (Edit::set(TableId::Nodes, 0, "name", ""), "needs a name"),
        (Edit::set(TableId::Links, 0, "to", "Z"), "no node \"Z\""),
        (Edit::set(TableId::Links, 9, "capacity", 1.0), "no row 10"),
    ];
    for (edit, words) in refusals {
        let batch = Edit::Batch(vec![Edit::delete_all([(TableId::Demands, 0)]), edit]);
        assert!(history.apply(&mut scenario, "edit", batch, None).unwrap_err().contains(words));
        assert_eq!(scenario, square());
    }
    assert_eq!(history.undo_label(), None);
}

#[test]
fn a_split_link_keeps_its_paths_failures_modules_and_price() {
    let scenario = edited(square(), Edit::SplitLink { link: 0, at: [25.0, 0.0], bends_before: 0 });
    assert_eq!(scenario.validate(), []);
    assert_eq!([route(&scenario.paths[0]), route(&scenario.paths[1])], ["AB > AB (2) > BC", "BC > AB (2) > AB"]);
    assert_eq!([0, 5].map(|row| scenario.links[row].capacity_cost), [Some(2.0), Some(6.0)]);
    assert_eq!([0, 1].map(|row| scenario.modules[row].cost), [10.0, 30.0]);
    assert_eq!(scenario.listed_failures().iter().map(|failure| failure.effects.len()).collect::<Vec<_>>(), [3, 2]);
}

#[test]
fn both_halves_of_a_split_link_keep_its_sizes_and_surcharges() {
    let mut scenario = square();
    scenario.options = vec![LinkOption { link: "AB".into(), capacity: 9.0, build_cost: 80.0, ..LinkOption::default() }];
    scenario.surcharges = vec![Surcharge { link: "AB".into(), above: 6.0, cost: 4.0, ..Surcharge::default() }];
    let scenario = edited(scenario, Edit::SplitLink { link: 0, at: [25.0, 0.0], bends_before: 0 });
    let sizes: Vec<_> = scenario.options.iter().map(|it| (&*it.link, it.capacity, it.build_cost)).collect();
    assert_eq!(sizes, [("AB", 9.0, 20.0), ("AB (2)", 9.0, 60.0)]);
    let charges: Vec<_> = scenario.surcharges.iter().map(|it| (&*it.link, it.above, it.cost)).collect();
    assert_eq!(charges, [("AB", 6.0, 1.0), ("AB (2)", 6.0, 3.0)]);
}

#[test]
fn an_update_finds_a_stations_limit_by_its_kind() {
    let limit =
        |kind: &str, capacity| Handling { node: "A".into(), kind: kind.into(), capacity, ..Handling::default() };
    let scenario = Scenario { handling: vec![limit("bulk", 1.0), limit("liquid", 2.0)], ..square() };
    let rows = vec![limit("liquid", 5.0).to_row()];
    let incoming = Incoming { table: TableId::Handling, rows, columns: vec![0, 1, 2], new_nodes: Vec::new() };
    let matches = incoming.matches(&scenario, Merge::Update);
    let edit = incoming.into_edit(&scenario, Merge::Update, &matches);
    assert_eq!(edited(scenario, edit).handling, [limit("bulk", 1.0), limit("liquid", 5.0)]);
}

#[test]
fn lengths_and_costs_follow_the_map_unless_they_are_the_users_own() {
    let mut scenario = square();
    scenario.settings.cost_per_length = Some(2.0);
    scenario.links[0].length = Some(100.0);
    scenario.links[3].length = Some(555.0);
    scenario.links[4].capacity_cost = None;
    let scenario = edited(scenario, Edit::set(TableId::Nodes, 0, "x", -50.0));
    let figures = [0, 3, 4].map(|row| (scenario.links[row].length, scenario.links[row].capacity_cost));
    assert_eq!(figures, [(Some(150.0), Some(300.0)), (Some(555.0), Some(8.0)), (None, None)]);

    let drawn = Link { from: "B".into(), to: "C".into(), bends: vec![[220.0, 50.0]], ..Link::default() };
    let scenario = edited(scenario, Edit::append(TableId::Links, [drawn]));
    assert_eq!((&*scenario.links[5].name, scenario.links[5].capacity_cost), ("B–C", Some(520.0)));
}

#[test]
fn a_quarter_of_the_equator_is_ten_thousand_kilometres() {
    assert!((distance([135.0, 0.0], [-135.0, 0.0], true) - 10_007.6).abs() < 0.1);
}

#[test]
fn a_drag_is_one_small_step() {
    let (mut scenario, mut history) = (square(), History::default());
    for step in 1..500 {
        let edit = Edit::Batch(["x", "y"].map(|axis| Edit::set(TableId::Nodes, 0, axis, f64::from(step))).into());
        history.apply(&mut scenario, "Move", edit, Some(7)).unwrap();
    }
    assert_eq!(history.size(), 2);
    history.undo(&mut scenario);
    assert_eq!((scenario, history.undo_label()), (square(), None));
}

/// Turns random numbers into an edit that makes sense for the scenario as it now is, or nearly does.
fn random_edit(scenario: &Scenario, random: &mut fastrand::Rng) -> Edit {
    let id = TableId::ALL[random.usize(..TableId::ALL.len())];
    let (table, columns) = (scenario.table(id), id.spec().columns);
    let row = |random: &mut fastrand::Rng| random.usize(..table.len().max(1));
    let name_in = |other: TableId, random: &mut fastrand::Rng| {
        let mut names: Vec<Name> = scenario.index(other).into_keys().chain(["new".into(), "other".into()]).collect();
        names.swap_remove(random.usize(..names.len()))
    };
    let value = |column: usize, random: &mut fastrand::Rng| match columns[column].kind {
        _ if random.u8(..8) == 0 => Value::Empty,
        _ if columns[column].takes_group && random.bool() => name_in(TableId::NodeGroups, random).into(),
        Kind::Reference(other) => name_in(other, random).into(),
        Kind::Route => Value::Names(vec![name_in(TableId::Links, random), name_in(TableId::Links, random)]),
        Kind::Number(_) => Value::Number(random.f64() * 80.0),
        Kind::Flag => random.bool().into(),
        Kind::Choice(choices) => choices[random.usize(..choices.len())].0.into(),
        Kind::Shape => Value::Points(vec![[random.f64(), random.f64()]]),
        _ => name_in(id, random).into(),
    };
    let new_row = |random: &mut fastrand::Rng| Row {
        cells: (0..columns.len()).map(|column| value(column, random)).collect(),
        notes: Vec::new(),
    };
    match random.u8(..12) {
        0..=3 => {
            let cell = |_| {
                let column = if random.bool() { 0 } else { random.usize(..columns.len()) };
                (row(random), column, value(column, random))
            };
            Edit::Cells { table: id, cells: (0..2).map(cell).collect() }
        }
        4 | 5 => Edit::Append { table: id, rows: vec![new_row(random), table.blank_row()] },
        6 => Edit::delete_all([(id, row(random)), (id, row(random)), (TableId::Links, 0)]),
        7 => Edit::Replace {
            table: id,
            rows: (1..table.len()).map(|row| table.row(row)).chain([new_row(random)]).collect(),
        },
        8 => Edit::SplitLink { link: random.usize(..6), at: [random.f64(), 3.0], bends_before: random.usize(..3) },
        9 => Edit::Notes {
            table: id,
            heading: "owner".into(),
            cells: vec![(row(random), ["", "x", "y"][random.usize(..3)].into())],
        },
        10 => Edit::Settings(Box::new(Settings { cost_per_length: Some(random.f64()), ..Settings::default() })),
        _ => Edit::Batch(vec![random_edit(scenario, random), random_edit(scenario, random)]),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_run_of_edits_keeps_references_whole_undoes_and_redoes(steps in prop::collection::vec((any::<u64>(), 0..4_u64), 1..30)) {
        let (mut scenario, mut history) = (square_with_group(), History::default());
        scenario.settings.maintenance = "AB,DA".into();
        let (mut stages, mut last_key) = (vec![scenario.clone()], None);
        for (seed, key) in steps {
            let (before, key) = (scenario.clone(), (key < 2).then_some(key));
            let edit = random_edit(&scenario, &mut fastrand::Rng::with_seed(seed));
            if !history.apply(&mut scenario, "edit", edit, key).is_ok_and(|applied| applied.changed) {
                prop_assert_eq!(&scenario, &before);
                continue;
            }
            let problems = scenario.validate();
            let broken = |problem: &&Problem| ["or mend the name", "already called", "there is no link"].iter().any(|words| problem.message.contains(words));
            prop_assert_eq!(problems.iter().find(broken), None);
            if key.is_some() && key == last_key {
                stages.pop();
            }
            stages.push(scenario.clone());
            last_key = key;
        }
        for stage in stages.iter().rev().skip(1) {
            prop_assert!(history.undo(&mut scenario).is_some());
            prop_assert_eq!(&scenario, stage);
        }
        prop_assert!(history.undo(&mut scenario).is_none());
        for stage in &stages[1..] {
            prop_assert!(history.redo(&mut scenario).is_some());
            prop_assert_eq!(&scenario, stage);
        }
    }
}
