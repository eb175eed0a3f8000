use super::*;
use crate::scenario::Model;

/// A ring of four candidates that cost 5 each.
fn proposed_ring() -> Scenario {
    let mut scenario = protected_ring();
    scenario.settings.model = Model::Topology;
    scenario.demands.clear();
    scenario.nodes.iter_mut().take(2).for_each(|node| node.terminal = true);
    scenario.links.iter_mut().for_each(|link| link.build_cost = Some(5.0));
    scenario
}

#[test]
fn applying_a_topology_makes_its_links_exist() {
    let (mut window, _folder) = Window::on(proposed_ring());
    window.click("Solve");
    assert_eq!(window.cost(), Some(20.0));
    assert!(window.says("Build 4 links"));
    window.click("Apply the plan");
    assert_eq!(window.workspace().scenario().build_costs(), [None; 4]);
    window.click("Solve again");
    assert!(window.says("Build nothing"));
    window.click("Undo");
    assert_eq!(window.workspace().scenario(), &proposed_ring());
}

#[test]
fn where_no_topology_exists_the_map_shows_the_weakest_cut() {
    let (mut window, _folder) = Window::on(proposed_ring());
    window.click("Any two links fail");
    window.click("Solve");
    assert!(window.says("the weakest cut holds only the links"));
    assert_eq!(window.workspace().overlay().unwrap().title, "Weakest cut");
}
