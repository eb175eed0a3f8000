//! Risk groups and groups of nodes: made from chosen rows, or proposed from the map.

use crate::editing::Edit;
use crate::scenario::{GroupMember, Name, Pattern, Scenario, TableId, Terrain, UniqueNames, Value, distance};
use std::collections::BTreeMap;

/// Links that leave one node are close there, whichever way they go. So many times the distance is left out at each
/// end, after which only those that part by under 12° are still within it.
pub const CLEARANCE: f64 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub struct RiskGroup {
    pub name: Name,
    pub links: Vec<usize>,
}

/// A risk group that the map implies.
#[derive(Clone, Debug, PartialEq)]
pub struct Proposal {
    pub group: RiskGroup,
    /// A place where all its links are close.
    pub centre: [f64; 2],
    /// About how far they run together.
    pub length: f64,
}

/// The sets of links that run within a distance of each other, away from their ends, the longest first. Leaves out
/// those that one risk group holds already.
pub fn proposed_risk_groups(scenario: &Scenario, within: f64) -> Result<Vec<Proposal>, String> {
    let is_geographic = scenario.is_geographic();
    let places: Vec<_> = scenario.nodes.iter().filter_map(|it| Some((&it.name, it.position(is_geographic)?))).collect();
    if places.is_empty() {
        return Err("The nodes have no positions, so the map says nothing of where the links run.".into());
    }
    let corridors = Terrain::new(scenario).corridors(within, CLEARANCE * within);
    let mut corridors = corridors.ok_or("Too many links run that close together. Try a shorter distance.")?;
    let known = scenario.risk_groups();
    corridors.retain(|it| !known.values().any(|group| it.links.iter().all(|link| group.binary_search(link).is_ok())));
    let mut names = taken_names(scenario);
    let mut proposals = Vec::new();
    for corridor in corridors {
        let away = |place: &(&Name, [f64; 2])| distance(place.1, corridor.centre, is_geographic);
        let nearest = places.iter().min_by(|one, other| away(one).total_cmp(&away(other))).unwrap_or(&places[0]);
        let name = names.claim(&format!("Risk near {}", nearest.0.replace(';', ",")));
        let group = RiskGroup { name, links: corridor.links };
        proposals.push(Proposal { group, centre: corridor.centre, length: corridor.length });
    }
    Ok(proposals)
}

fn taken_names(scenario: &Scenario) -> UniqueNames {
    let mut names = UniqueNames::default();
    scenario.risk_groups().keys().for_each(|&name| names.reserve(name.into()));
    names
}

pub fn fresh_risk_group_name(scenario: &Scenario) -> Name {
    taken_names(scenario).numbered("Risk ", &mut 1)
}

/// Puts the links into these groups beside those that they are in, and makes risk groups fail.
pub fn add_risk_groups(scenario: &Scenario, groups: &[RiskGroup]) -> Result<Edit, String> {
    let mut cells = BTreeMap::<usize, Vec<&str>>::new();
    for group in groups {
        let name = group.name.trim();
        if name.is_empty() {
            return Err("Enter a name.".into());
        } else if name.contains(';') {
            return Err("A name cannot hold a semicolon, which parts one risk group from the next.".into());
        }
        for &link in &group.links {
            let names = cells.entry(link).or_insert_with(|| scenario.links[link].risk_group_names().collect());
            names.extend((!names.contains(&name)).then_some(name));
        }
    }
    let mut settings = Box::new(scenario.settings.clone());
    settings.failures.switch_on(Pattern::RiskGroups);
    Ok(Edit::Batch(vec![set_risk_groups(cells), Edit::Settings(settings)]))
}

/// The last group takes that kind of failure with it.
pub fn remove_risk_group(scenario: &Scenario, name: &str) -> Edit {
    let mut groups = scenario.risk_groups();
    let others = |link: usize| (link, scenario.links[link].risk_group_names().filter(|&it| it != name).collect());
    let cells = groups.swap_remove(name).into_iter().flatten().map(others).collect();
    let mut settings = Box::new(scenario.settings.clone());
    settings.failures.0.retain(|&pattern| pattern != Pattern::RiskGroups || !groups.is_empty());
    Edit::Batch(vec![set_risk_groups(cells), Edit::Settings(settings)])
}

fn set_risk_groups(cells: BTreeMap<usize, Vec<&str>>) -> Edit {
    let cell = |names: Vec<&str>| if names.is_empty() { Value::Empty } else { names.join("; ").as_str().into() };
    Edit::fill(TableId::Links, "risk_groups", cells.into_iter().map(|(link, names)| (link, cell(names))))
}

/// Puts the nodes into a group, which may have members already.
pub fn add_to_group(scenario: &Scenario, name: &str, nodes: &[usize]) -> Result<Edit, String> {
    let name = name.trim();
    if name.is_empty() {
        return Err("Enter a name.".into());
    } else if scenario.nodes.iter().any(|node| *node.name == *name) {
        return Err("A node has that name, so a demand could not tell the two apart.".into());
    }
    let members = scenario.groups().swap_remove(name).unwrap_or_default();
    let newcomers = nodes.iter().filter(|node| members.binary_search(node).is_err());
    let member = |&node: &usize| GroupMember {
        group: name.into(),
        node: scenario.nodes[node].name.clone(),
        ..GroupMember::default()
    };
    Ok(Edit::append(TableId::NodeGroups, newcomers.map(member)))
}
