use super::{Decision, Plan, Scenario};
use crate::{Status, Stop, Termination};
use std::sync::Mutex;

/// Its one demand needs 10 on every link to survive any cut, at a cost of 60.
fn triangle() -> Scenario {
    let mut scenario = Scenario::new();
    scenario.add_rows("nodes", &["name"], [["A"], ["B"], ["C"]]).unwrap();
    let links = [["AB", "A", "B", "1"], ["BC", "B", "C", "2"], ["CA", "C", "A", "3"]];
    scenario.add_rows("links", &["name", "from", "to", "capacity_cost"], links).unwrap();
    scenario.add_rows("demands", &["from", "to", "volume"], [["A", "B", "10"]]).unwrap();
    scenario.set("failures", "links").unwrap();
    scenario
}

#[test]
fn a_scenario_is_changed_solved_and_built() {
    let mut scenario = triangle();
    scenario.scale("demands", "volume", 2.0).unwrap();
    scenario.set_cell("links", 0, "capacity", 5).unwrap();
    let news = Mutex::new(Vec::new());
    let plan = scenario.solve_with(&Stop::default(), |progress| news.lock().unwrap().push(progress)).unwrap();
    assert_eq!((plan.status(), plan.termination()), (Status::Optimal, Some(&Termination::GapReached)));
    assert_eq!(Vec::from_iter(plan.costs()), [("capacity", 115.0)]);
    assert_eq!(plan.checked_bound(), plan.bound());
    assert_eq!(news.lock().unwrap().last().unwrap().objective, Some(115.0));
    let Some(Decision::Capacity(links)) = plan.decision() else { panic!("{plan}") };
    assert_eq!(
        Vec::from_iter(links.iter().map(|it| (&*it.link, it.added))),
        [("AB", 15.0), ("BC", 20.0), ("CA", 20.0)]
    );

    assert_eq!(Vec::from_iter(plan.states()), ["no failure", "AB cut", "BC cut", "CA cut"]);
    let detour = &plan.routes("AB cut").unwrap()[0];
    assert_eq!((&*detour.from, &*detour.to, &*detour.links.join(" "), detour.volume), ("A", "B", "CA BC", 20.0));

    scenario.apply(&plan).unwrap();
    assert_eq!(scenario.column("links", "capacity").unwrap(), ["20"; 3]);
    assert_eq!(scenario.solve().unwrap().objective(), Some(0.0));
}

#[test]
fn a_refused_change_says_why_and_changes_nothing() {
    let mut scenario = triangle();
    let refusals = [
        (scenario.set("gap", 7), "gap: 7 must be between 0 and 1"),
        (scenario.set("colour", "red"), "\"colour\" is no setting; choose from title"),
        (scenario.set_cell("lines", 0, "capacity", 1), "there is no table \"lines\""),
        (scenario.set_cell("links", 0, "capacity", "lots"), "capacity: \"lots\" is not a number"),
        (scenario.set_cell("links", 0, "to", "Z"), "Z"),
        (scenario.set_cell("links", 3, "capacity", 1), "row"),
        (scenario.delete_row("links", usize::MAX), "row"),
        (scenario.add_rows("nodes", &["name", "lat"], [["D", "1"], ["E", "99"]]), "nodes, new row 2, lat: 99"),
        (scenario.add_rows("nodes", &["name"], [["D", "1"]]), "2 values for 1"),
        (scenario.scale("demands", "volume", f64::NAN), "is not a number"),
    ];
    for (outcome, words) in refusals {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(scenario.column("nodes", "name").unwrap(), ["A", "B", "C"]);
    assert_eq!(scenario.solve().unwrap().objective(), Some(60.0));
    assert!(Scenario::new().solve().unwrap_err().to_string().contains("no traffic"));
}

#[test]
fn that_no_plan_exists_is_an_answer_which_verifies() {
    let mut scenario = triangle();
    scenario.set_cell("links", 1, "max_added", 4).unwrap();
    let plan = scenario.solve().unwrap();
    assert_eq!((plan.status(), plan.decision()), (Status::Infeasible, None));
    plan.verify().unwrap();
    assert!(scenario.apply(&plan).is_err());
}

#[test]
fn an_exported_plan_opens_again_and_an_edited_one_does_not_verify() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.json");
    let plan = triangle().solve().unwrap();
    assert_eq!(plan.export(&path).unwrap(), [""; 0]);
    let opened = Plan::open(&path).unwrap();
    opened.verify().unwrap();
    assert_eq!(opened.decision(), plan.decision());
    assert_eq!(Scenario::open(&path).unwrap().column("links", "capacity_cost").unwrap(), ["1", "2", "3"]);

    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, text.replacen("\"added\":10", "\"added\":9", 1)).unwrap();
    assert!(Plan::open(&path).unwrap().verify().unwrap_err().to_string().contains("edited in the file"));
}

#[test]
fn every_example_has_a_decision() {
    let folder = tempfile::tempdir().unwrap();
    let mut kinds = std::collections::HashSet::new();
    for example in
        crate::formats::examples::EXAMPLES.iter().filter(|it| it.file != "europe.ron" && !it.is_continental())
    {
        let path = folder.path().join(example.file);
        std::fs::write(&path, example.text).unwrap();
        let mut scenario = Scenario::open(path).unwrap();
        scenario.set("gap", 0.05).unwrap();
        let decision = scenario.solve().unwrap().decision().expect(example.file);
        kinds.insert(std::mem::discriminant(&decision));
    }
    assert_eq!(kinds.len(), 8);
}

#[test]
fn rules_are_set_by_name_and_their_effects_are_read_back() {
    let mut scenario = triangle();
    scenario.set("load_limit", "50%").unwrap();
    scenario.set_cell("demands", 0, "max_hops", 1).unwrap();
    scenario.set_cell("nodes", 1, "throughput", 4).unwrap();
    scenario.set_cell("nodes", 1, "throughput_cost", 2).unwrap();
    let plan = scenario.solve().unwrap();
    crate::models::testing::assert_close(plan.objective().unwrap(), 20.0 + 12.0);
    let [("B", added)] = plan.added_throughput()[..] else { panic!("{plan}") };
    crate::models::testing::assert_close(added, 6.0);
    assert!(plan.cut_off()[0].reason.is_some());
}

#[test]
fn a_plan_over_years_says_when_to_buy() {
    let mut scenario = triangle();
    scenario.set("model", "expansion").unwrap();
    scenario.set("discount_rate", "10%").unwrap();
    scenario.add_rows("periods", &["name", "growth"], [["2027", "1"], ["2028", "1.5"]]).unwrap();
    let Some(Decision::Capacity(additions)) = scenario.solve().unwrap().decision() else { panic!() };
    let of_one_link = additions.iter().filter(|it| it.link == "BC").map(|it| (it.period.as_deref(), it.added.round()));
    assert_eq!(Vec::from_iter(of_one_link), [(Some("2027"), 10.0), (Some("2028"), 5.0)]);
}

#[test]
fn a_plan_of_metrics_gives_the_new_ones() {
    let mut scenario = triangle();
    scenario.set("model", "metrics").unwrap();
    scenario.set("failures", "none").unwrap();
    (0..3).for_each(|row| scenario.set_cell("links", row, "capacity", 10).unwrap());
    let Some(Decision::Metrics { metrics, additions }) = scenario.solve().unwrap().decision() else { panic!() };
    let of = |link: &str| metrics.iter().find(|it| it.link == link).map_or(1, |it| it.forward);
    // Only a tie with the way round halves the load.
    assert_eq!((of("AB"), additions), (of("BC") + of("CA"), Vec::new()));
}

#[test]
fn a_plan_whose_routes_were_damaged_gives_none() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.json");
    triangle().solve().unwrap().export(&path).unwrap();
    let mut saved: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    for route in saved["evidence"]["routing"]["routes"].as_array_mut().unwrap() {
        route[1][0] = 99.into();
    }
    std::fs::write(&path, saved.to_string()).unwrap();
    let plan = Plan::open(&path).unwrap();
    assert!(plan.verify().is_err());
    assert_eq!((plan.decision(), plan.routes("no failure")), (None, None));
}
