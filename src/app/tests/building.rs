use super::*;
use crate::scenario::{LinkOption, Model};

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
fn applying_a_modernisation_builds_the_chosen_sizes() {
    let mut scenario = protected_ring();
    scenario.settings.model = Model::Modernise;
    for link in &scenario.links {
        let size = |(capacity, build_cost, flow_cost)| LinkOption {
            link: link.name.clone(),
            capacity,
            build_cost,
            flow_cost,
            ..LinkOption::default()
        };
        scenario.options.extend([(0.01, 1.0, None), (1000.0, 5.0, Some(0.0)), (2000.0, 9.0, None)].map(size));
    }
    scenario.links.iter_mut().for_each(|link| link.flow_cost = 1.0);
    let (mut window, _folder) = Window::on(scenario.clone());
    window.click("Solve");
    assert_eq!(window.cost(), Some(20.0));
    window.click("Apply the plan");
    let applied = window.workspace().scenario();
    assert!(applied.options.is_empty());
    assert!(applied.links.iter().all(|link| (link.capacity, link.flow_cost, link.build_cost) == (1000.0, 0.0, None)));
    window.click("Solve again");
    assert!(window.says("Build nothing"));
    window.click("Undo");
    assert_eq!(window.workspace().scenario(), &scenario);
}

#[test]
fn where_no_topology_exists_the_map_shows_the_weakest_cut() {
    let (mut window, _folder) = Window::on(proposed_ring());
    window.click("Any two links fail");
    window.click("Solve");
    assert!(window.says("the weakest cut holds only the links"));
    assert_eq!(window.workspace().overlay().unwrap().title, "Weakest cut");
}

#[test]
fn two_topologies_are_compared_by_the_links_that_they_build() {
    let (mut window, _folder) = Window::on(proposed_ring());
    window.click("Solve");
    window.click("Any one link fails");
    window.click("Solve");
    window.click("Compare plans");
    let (overlay, findings) = (window.workspace().overlay().unwrap(), &window.workspace().shown().unwrap().findings);
    assert_eq!(findings.table(&overlay.table).unwrap().numbers(&overlay.column).unwrap(), [0.0, -1.0, -1.0, -1.0]);
}
