//! Adding, changing, removing and pricing the operator's rules.

use super::*;
use crate::app::command::Command;
use crate::scenario::Model;

impl Window {
    /// The text of a new file in this format.
    fn exported(&mut self, ending: &str) -> String {
        let path = self.folder.join("out").with_extension(ending);
        self.act(Action::Run(Command::Export));
        self.click(&format!("(.{ending})"));
        self.click("Choose where…");
        self.enter("out");
        let text = std::fs::read_to_string(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        text
    }

    fn add_rule(&mut self, rule: &str) {
        self.click("Add a rule");
        self.click(rule);
    }
}

#[test]
fn a_rule_shows_only_while_it_is_in_use_and_its_removal_can_be_undone() {
    let (mut window, _folder) = Window::on(ring());
    let limit = |window: &Window| window.workspace().scenario().settings.load_limit;
    assert!(["Load limit", "Maintenance", "Flow costs"].iter().all(|words| !window.says(words)));
    window.add_rule("Keep links below a load");
    window.enter("170");
    assert!(window.says("\"170\" is not a share") && limit(&window).is_none());
    window.fill("While nothing has failed", "60");
    assert_eq!(limit(&window), Some(0.6));
    window.fill("Load limit", "50%");
    assert_eq!(limit(&window), Some(0.5));
    window.click("Remove the load limit");
    assert!(limit(&window).is_none() && !window.says("Load limit"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(limit(&window), Some(0.5));
}

#[test]
fn each_rule_is_added_whole_and_leaves_a_valid_scenario() {
    let (mut window, _folder) = Window::on(protected_ring());
    let typed = [
        ("Carry only part of some traffic in failures", &["25"][..], "25% carried in failures, for 1 demand"),
        ("Limit hops", &["3"], "At most 3 hops for 1 demand"),
        ("Limit delay", &["12"], "At most 12 ms for 1 demand"),
        ("Limit what a node can switch", &["40"], "Limited throughput at 4 nodes"),
        ("Choose new links", &["5"], "Build costs on 4 links"),
        ("Count the cost of carrying", &["2"], "Cost of carrying on 4 links"),
        ("Buy from an equipment catalogue", &["LR", "100", "7"], "A catalogue of 1 item"),
    ];
    for (rule, texts, line) in typed {
        window.add_rule(rule);
        texts.iter().for_each(|text| window.enter(text));
        assert!(window.says(line), "{line}");
    }
    window.add_rule("Serve a demand from any of several nodes");
    window.click("B");
    window.click("C");
    window.fill("Name of the group", "Caches");
    let scenario = window.workspace().scenario();
    assert_eq!((&*scenario.demands[0].to, scenario.node_groups.len()), ("Caches", 2));
    assert!(scenario.settings.modular && !crate::scenario::has_errors(&scenario.validate()));
}

#[test]
fn only_the_rules_that_the_model_honours_are_offered() {
    let mut scenario = protected_ring();
    scenario.settings.model = Model::Restoration;
    let (mut window, _folder) = Window::on(scenario);
    window.click("Add a rule");
    assert!(window.says("Limit delay") && !window.says("equipment catalogue"));
}

#[test]
fn the_rules_are_priced_on_request_and_not_for_a_changed_scenario() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Trade-offs");
    assert!(!window.says("What the rules cost"));
    window.add_rule("Keep links below a load");
    window.enter("50");
    window.click("Price the rules");
    let sentence = "Keeping links under 50%";
    assert!(window.says(sentence) && window.says("costs 10") && window.cost() == Some(20.0));
    assert!(window.exported("html").contains(sentence));
    window.set_volume(30.0);
    assert!(!window.says(sentence));
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.says(sentence));
}

#[test]
fn a_report_is_the_same_under_a_comparison_and_after_another_plan_is_priced() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Trade-offs");
    window.add_rule("Keep links below a load");
    window.enter("50");
    window.click("Price the rules");
    window.click("New variant");
    window.enter("Busy");
    window.set_volume(30.0);
    assert!(window.exported("html").contains("Network plan: Base"), "the plan on show was made on Base");
    window.click("Price the rules");
    window.act(Action::Variants(crate::app::workspace::VariantChange::Switch(0)));
    let settings = crate::scenario::Settings { title: "Ring".into(), ..window.workspace().scenario().settings.clone() };
    window.act(Action::edit("Change title", Edit::Settings(Box::new(settings))));

    let report = window.exported("html");
    assert!(report.contains("Ring: Base") && report.contains("Keeping links under 50% costs 10."), "{report}");
    window.act(Action::Compare([0, 1]));
    assert_eq!(window.exported("html"), report);

    window.set_volume(11.0);
    window.act(Action::Compare([0, 1]));
    window.act(Action::Run(Command::Export));
    assert!(window.says("The result is out of date"));
}
