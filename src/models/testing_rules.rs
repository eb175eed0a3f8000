//! The operator's rules, put on seeded random scenarios.

use super::testing::{changed, name, random_scenario};
use crate::scenario::{Equipment, GroupMember, Module, Routes, Scenario};
use fastrand::Rng;

/// Puts one rule on a scenario.
pub type Rule = fn(&mut Scenario, &mut Rng);

/// Those that need no whole choices.
pub const CONTINUOUS_RULES: [Rule; 7] =
    [load_limits, shares, hop_limits, delay_limits, anycast, throughput, flow_costs];

/// A random scenario of ordinary volumes, with these rules.
pub fn ruled_scenario(seed: u64, rules: &[Rule]) -> Scenario {
    // Every third seed has volumes too far apart for the general solver to prove much.
    let seed = seed + seed / 2 + 1;
    let random = &mut Rng::with_seed(seed);
    changed(&random_scenario(seed), |scenario| rules.iter().for_each(|rule| rule(scenario, random)))
}

/// The same with each of the rules or not, as the seed has it.
pub fn with_some_of(seed: u64, rules: &[Rule]) -> Scenario {
    let mut random = Rng::with_seed(seed);
    ruled_scenario(seed, &Vec::from_iter(rules.iter().copied().filter(|_| random.u8(..3) > 0)))
}

fn sometimes(random: &mut Rng, values: &[f64]) -> Option<f64> {
    random.bool().then(|| values[random.usize(..values.len())])
}

pub fn load_limits(scenario: &mut Scenario, random: &mut Rng) {
    scenario.settings.load_limit = sometimes(random, &[0.5, 0.7]);
    scenario.settings.failure_load_limit = sometimes(random, &[0.6, 0.9]);
    for link in &mut scenario.links {
        link.load_limit = sometimes(random, &[0.3, 0.8, 1.0]);
        link.failure_load_limit = sometimes(random, &[0.5, 1.0]);
    }
}

pub fn shares(scenario: &mut Scenario, random: &mut Rng) {
    for demand in &mut scenario.demands {
        demand.failure_share = sometimes(random, &[0.0, 0.25, 0.5]);
    }
}

pub fn hop_limits(scenario: &mut Scenario, random: &mut Rng) {
    for demand in &mut scenario.demands {
        demand.max_hops = sometimes(random, &[1.0, 2.0, 2.0, 3.0]);
    }
}

pub fn delay_limits(scenario: &mut Scenario, random: &mut Rng) {
    for link in &mut scenario.links {
        link.delay = Some(f64::from(random.u8(..5)) / 10.0);
    }
    for demand in &mut scenario.demands {
        demand.max_delay = sometimes(random, &[0.3, 0.5, 0.7]);
        demand.failure_max_delay = sometimes(random, &[0.3, 0.6, 1.0]);
    }
}

/// Two groups, which may share nodes. Under listed routing, each holds the node that it replaces.
pub fn anycast(scenario: &mut Scenario, random: &mut Rng) {
    for group in [0, 1].map(|group| name("G", group)) {
        let members = [(); 3].map(|()| scenario.nodes[random.usize(..scenario.nodes.len())].name.clone());
        let members = &members[..random.usize(1..=3)];
        for demand in &mut scenario.demands {
            let end = if random.bool() { &mut demand.from } else { &mut demand.to };
            if random.u8(..3) == 0 && (scenario.settings.routing == Routes::Any || members.contains(end)) {
                *end = group.clone();
            }
        }
        for node in indexmap::IndexSet::<_>::from_iter(members) {
            scenario.node_groups.push(GroupMember { group: group.clone(), node: node.clone(), notes: Vec::new() });
        }
    }
}

pub fn throughput(scenario: &mut Scenario, random: &mut Rng) {
    for node in &mut scenario.nodes {
        node.throughput = sometimes(random, &[0.0, 20.0, 60.0]);
        node.throughput_cost = node.throughput.filter(|_| random.u8(..8) > 0).map(|_| f64::from(random.u8(..4)));
    }
}

pub fn flow_costs(scenario: &mut Scenario, _: &mut Rng) {
    scenario.settings.flow_costs = true;
}

pub fn build_costs(scenario: &mut Scenario, random: &mut Rng) {
    scenario.settings.build = true;
    for link in &mut scenario.links {
        link.build_cost = sometimes(random, &[5.0, 30.0, 100.0]);
    }
}

pub fn item(name: &str, capacity: f64, cost: f64, cost_per_length: f64, reach: Option<f64>) -> Equipment {
    Equipment { name: name.into(), capacity, cost, cost_per_length, reach, notes: Vec::new() }
}

/// The first link has a module of its own.
pub fn catalogue(scenario: &mut Scenario, random: &mut Rng) {
    scenario.settings.modular = true;
    for link in &mut scenario.links {
        link.length = Some(f64::from(random.u8(1..10)));
    }
    scenario.equipment = vec![item("Small", 15.0, 20.0, 2.0, None), item("Metro", 40.0, 45.0, 1.0, Some(5.0))];
    let link = scenario.links[0].name.clone();
    scenario.modules.push(Module { link, capacity: 25.0, cost: 30.0, notes: Vec::new() });
}
