//! The operator's rules: their mistakes, and what of them is not used.

use super::complete;
use super::unused::Change;
use crate::models::testing::changed;
use crate::scenario::*;

/// Every link is 100 km long, and the demand runs from A to the nearer of C and D.
fn anycast() -> Scenario {
    let mut scenario = complete();
    scenario.links.iter_mut().for_each(|link| (link.length, link.capacity_cost) = (Some(100.0), Some(1.0)));
    let member = |node: &str| GroupMember { group: "caches".into(), node: node.into(), notes: Vec::new() };
    scenario.node_groups = vec![member("C"), member("D")];
    scenario.demands[0].to = "caches".into();
    scenario
}

fn buy(scenario: &mut Scenario, reach: Option<f64>) {
    scenario.settings.modular = true;
    scenario.equipment =
        vec![Equipment { name: "card".into(), capacity: 10.0, cost: 5.0, reach, ..Default::default() }];
}

fn list_path(scenario: &mut Scenario, links: &[&str]) {
    scenario.settings.routing = Routes::Listed;
    let links = links.iter().map(|&link| link.into()).collect();
    scenario.paths.push(ListedPath { demand: "D1".into(), links, ..Default::default() });
}

fn share_risks(scenario: &mut Scenario, of_second: &str) {
    scenario.settings.failures.0 = vec![Pattern::RiskGroups];
    (scenario.links[0].risk_groups, scenario.links[1].risk_groups) = ("East duct".into(), of_second.into());
}

#[track_caller]
fn assert_each_says(severity: Severity, cases: &[(Change, &str)]) {
    for &(change, words) in cases {
        let problems = changed(&anycast(), change).validate();
        let is_said = problems.len() == 1 && problems[0].to_string().contains(words);
        assert!(is_said && problems[0].severity == severity, "{words}: {problems:#?}");
    }
}

#[test]
fn each_bad_rule_gets_one_error() {
    let cases: [(Change, &str); 14] = [
        (|it| it.settings.load_limit = Some(0.0), "setting load_limit: 0 must be above 0"),
        (|it| it.links[1].failure_load_limit = Some(1.7), "1.7 must be between 0 and 1; it is 170%"),
        (|it| it.links[1].load_limit = Some(70.0), "write 70% or 0.7 (link \"AC\")"),
        (|it| it.nodes.push(Node { name: "caches".into(), ..Node::default() }), "a node is already called"),
        (|it| it.demands[0].to = "cache".into(), "there is no node or group \"cache\""),
        (
            |it| (it.settings.model, it.links[0].flow_cost) = (Model::Restoration, 1.0),
            "\"caches\" is a group of nodes, which the restoration",
        ),
        (|it| (it.demands[0].max_delay, it.links[2].length) = (Some(9.0), None), "the delay of \"AD\" is not known"),
        (|it| buy(it, Some(80.0)), "reaches no link: its longest reach is 80 km, and the shortest link"),
        (
            |it| {
                buy(it, Some(80.0));
                it.links.iter_mut().for_each(|link| link.length = None);
            },
            "reaches no link: no length is known",
        ),
        (
            |it| {
                buy(it, None);
                it.equipment[0].capacity = 0.0;
            },
            "0 must be above 0 (equipment item \"card\")",
        ),
        (|it| (it.settings.build, it.settings.method) = (true, Method::Level), "which links to build"),
        (|it| (it.settings.flow_costs, it.settings.method) = (true, Method::R), "choose one of auto, direct"),
        (|it| list_path(it, &["AB"]), "ends with \"AB\" at \"B\", not at \"caches\""),
        (|it| list_path(it, &["BC"]), "breaks at \"BC\", which does not touch \"A\""),
    ];
    assert_each_says(Severity::Error, &cases);
}

#[test]
fn each_doubtful_rule_gets_one_warning() {
    let cases: [(Change, &str); 6] = [
        (|it| share_risks(it, "East\u{a0}duct"), "fail apart, as two risk groups"),
        (|it| share_risks(it, "Bridge, East duct"), "part several by semicolons"),
        (
            |it| {
                buy(it, Some(100.0));
                it.links[1].length = Some(101.0);
            },
            "no item of the catalogue reaches \"AC\"",
        ),
        (
            |it| {
                buy(it, Some(100.0));
                it.links[1].length = None;
            },
            "the length of \"AC\" is not known",
        ),
        (|it| it.links.retain(|link| &*link.name == "AB"), "no route exists for \"D1\""),
        (
            |it| {
                (it.settings.model, it.demands[0].to) = (Model::Modernise, "C".into());
                it.links.iter_mut().for_each(|link| link.capacity = 5.0);
                (it.links[0].load_limit, it.links[0].build_cost) = (Some(22.5), Some(1.0));
            },
            "22.5 must be between 0 and 1",
        ),
    ];
    assert_each_says(Severity::Warning, &cases);
}

#[test]
fn sound_rules_get_no_remark() {
    let cases: [Change; 6] = [
        |it| buy(it, Some(100.0)),
        |it| it.links.retain(|link| &*link.name == "AD"),
        |it| list_path(it, &["AB", "BD"]),
        |it| {
            (it.demands[0].from, it.demands[0].to) = ("caches".into(), "A".into());
            list_path(it, &["CD", "AC"]);
            list_path(it, &["CD", "AD"]);
        },
        |it| (it.demands[0].from, it.settings.routing) = ("D".into(), Routes::Listed),
        |it| (it.demands[0].max_delay, it.links[0].length, it.links[0].delay) = (Some(9.0), None, Some(1.0)),
    ];
    for (number, change) in cases.into_iter().enumerate() {
        assert_eq!(changed(&anycast(), change).validate(), [], "case {number}");
    }
}

#[test]
fn a_rule_without_a_say_is_marked() {
    let cases: [(Change, &str); 8] = [
        (|it| it.links[0].risk_groups = "duct".into(), "risk_groups: not used, as the setting failures leaves out"),
        (|it| it.demands[0].failure_share = Some(0.5), "failure_share: not used, as there is no failure"),
        (|it| it.settings.failure_load_limit = Some(0.5), "failure_load_limit: not used, as there is no failure"),
        (|it| it.links[0].delay = Some(2.0), "delay: not used, as no demand has a limit on delay"),
        (|it| it.demands[0].to = "C".into(), "node_groups: not used, as no demand starts or ends"),
        (|it| it.links[0].flow_cost = 1.0, "flow_cost: not used, as the setting flow_costs is off"),
        (
            |it| (it.settings.build, it.links[0].build_cost, it.links[0].capacity_cost) = (true, Some(1.0), None),
            "build_cost: not used in 1 row, as the link has no capacity cost",
        ),
        (
            |it| {
                buy(it, Some(50.0));
                it.equipment.push(Equipment { reach: None, ..it.equipment[0].clone() });
            },
            "equipment: not used in 1 row, as every link is beyond the item's reach",
        ),
    ];
    assert_eq!(anycast().unused(), []);
    for (change, words) in cases {
        let unused = changed(&anycast(), change).unused();
        assert!(unused.iter().any(|it| it.to_string().contains(words)), "{words}: {unused:#?}");
    }
}

#[test]
fn a_catalogue_or_a_group_keeps_candidate_links_with_the_capacity_model() {
    let mut bare = anycast();
    bare.links
        .iter_mut()
        .for_each(|link| (link.capacity, link.capacity_cost, link.build_cost) = (5.0, None, Some(9.0)));
    let chosen = |change: Change| {
        let mut scenario = changed(&bare, change);
        scenario.choose_model();
        scenario.settings.model
    };
    assert_eq!(chosen(|_| {}), Model::Capacity);
    assert_ne!(chosen(|it| it.demands[0].to = "C".into()), Model::Capacity);
    let with_catalogue = |it: &mut Scenario| {
        buy(it, None);
        (it.demands[0].to, it.settings.modular) = ("C".into(), false);
    };
    assert_eq!(chosen(with_catalogue), Model::Capacity);
}

#[test]
fn a_share_is_read_as_people_write_it() {
    let column = Settings::COLUMNS.iter().find(|column| column.name == "load_limit").unwrap();
    for text in ["70%", "70 %", "70\u{a0}%", "0.7", "0,7", ".7", "70,0%"] {
        assert_eq!(column.parse(text), Ok(Value::Number(0.7)), "{text}");
    }
    assert_eq!(column.parse("99.9%"), Ok(Value::Number(0.999)));
    assert_eq!(column.parse("%"), Err("\"%\" is not a share, such as 70% or 0.7".into()));
}
