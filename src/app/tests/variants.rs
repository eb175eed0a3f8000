//! Variants as a business case: their names, Grow, checks among the runs, comparisons and sweeps.

use super::*;
use crate::app::command::Command;
use crate::scenario::Demand;

#[test]
fn a_variant_is_named_as_it_is_made_and_exported_beside_the_others() {
    let (mut window, folder) = Window::on(ring());
    window.click("Solve");
    window.click("New variant");
    window.enter("Busy");
    assert_eq!(&**window.workspace().variant_name(), "Busy");
    window.set_volume(30.0);
    window.click("Solve");
    window.click("Runs");
    window.click("Side by side…");
    assert!(window.says("“Base” costs 10, which is 20 less than “Busy”."));
    window.click("CSV table…");
    window.enter("both.csv");
    let table = std::fs::read_to_string(folder.path().join("both.csv")).unwrap();
    assert!(table.starts_with("section,row,unit,Do nothing,Base,Busy\n") && table.contains("Total cost,,0,10,30\n"));
}

#[test]
fn a_point_of_a_sweep_opens_its_plan_in_one_variant_of_its_own() {
    let (mut window, folder) = Window::on(ring());
    window.act(Action::Run(Command::Sweep));
    window.click("Start the sweep");
    assert_eq!((window.workspace().scenario(), window.workspace().document().runs.len()), (&ring(), 0));
    for point in ["Growth 20%: 12", "Growth 50%: 15", "Growth 20%: 12"] {
        window.click(point);
    }
    assert_eq!((&**window.workspace().variant_name(), window.cost().map(f64::round)), ("Growth 20%", Some(12.0)));
    assert!(!window.workspace().shown().unwrap().stale);
    assert_eq!(window.workspace().document().variants.len(), 3);
    window.click("Compare the points");
    window.click("Web page…");
    window.enter("sweep.html");
    assert!(std::fs::read_to_string(folder.path().join("sweep.html")).unwrap().contains("<th>Growth 40%</th>"));
}

#[test]
fn grow_acts_on_the_filtered_rows_and_is_undone_with_its_assumption() {
    let mut scenario = ring();
    scenario.demands.push(Demand { name: "Video".into(), ..scenario.demands[0].clone() });
    let (mut window, _folder) = Window::on(scenario.clone());
    window.click("Demands tab");
    window.fill("Filter", "video");
    window.act(Action::Run(Command::GrowDemands));
    window.click("Apply");
    window.until(|window| window.workspace().scenario().demands[1].volume == 12.0);
    let grown = window.workspace().scenario();
    assert_eq!(
        (grown.demands[0].volume, &*grown.settings.assumptions),
        (10.0, "1 demand matching “video” grown by 20%")
    );
    window.click("Undo");
    assert_eq!(window.workspace().scenario(), &scenario);
}

#[test]
fn checks_are_kept_saved_and_shown_again() {
    let mut scenario = ring();
    scenario.links[0].capacity = 4.0;
    let (mut window, folder) = Window::on(scenario);
    window.act(Action::Run(Command::Check));
    window.act(Action::Run(Command::Check));
    window.set_volume(15.0);
    window.act(Action::Run(Command::Check));
    window.click("Save");

    let mut window = Window::start(folder.path(), Some(folder.path().join("ring.ron")));
    let lost = Vec::from_iter(window.workspace().document().checks.iter().map(|it| it.losses.worst_lost.round()));
    assert_eq!(lost, [6.0, 11.0]);
    window.click("Runs");
    window.click("Check 1 · Base");
    assert_eq!(window.workspace().survey().unwrap().worst_lost.round(), 6.0);
    assert!(window.workspace().shown().unwrap().stale && !window.workspace().is_unsaved());
}
