//! Checks that in one state the flows fit, deliver what is asked, and keep what must stay put.

use super::carriage::{Carriage, Flow, Owner};
use super::works::Work;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, agree, at_most};
use crate::scenario::{Effect, Failure, Link, Name, Scenario, Target};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Audit<'a> {
    pub conditions: &'a Conditions<'a>,
    pub works: &'a [Work],
    pub carriage: &'a Carriage<'a>,
}

/// Traffic for one node: a demand, or a product at one consumer.
type Order<'a> = (Owner<'a>, &'a Name);

/// What each order must get in a state. Those that need nothing are left out.
struct Dues<'a> {
    volumes: FxHashMap<Order<'a>, f64>,
    totals: FxHashMap<Owner<'a>, f64>,
}

impl<'a> Audit<'a> {
    fn scenario(&self) -> &'a Scenario {
        self.conditions.scenario
    }

    fn name(&self, owner: Owner<'a>) -> &'a Name {
        match owner {
            Owner::Demand(row) => &self.scenario().demands[row].name,
            Owner::Product(product) => product,
        }
    }

    /// Returns the cost of its normal or its emergency flow.
    pub fn state(&self, state: usize, failure: &Failure) -> Verdict<f64> {
        let (condition, flows) = (self.conditions.condition(state), &self.carriage.states[state]);
        let node_lost = |effect: &Effect| match effect.target {
            Target::Node(node) if effect.remaining == 0.0 => Some(&self.scenario().nodes[node].name),
            _ => None,
        };
        let dead: FxHashSet<&Name> = failure.effects.iter().filter_map(node_lost).collect();
        let dues = self.dues(state, &condition, &dead)?;
        self.deliveries(flows, &dues, &dead)?;
        self.capacities(&condition, flows, dues.totals.values().sum())?;
        let mut own = FxHashMap::<(Owner<'_>, Step), f64>::default();
        for flow in flows {
            flow.steps.iter().for_each(|&step| *own.entry((flow.owner, step)).or_default() += flow.volume);
        }
        if let Some(inside) = self.surroundings(failure).filter(|_| state > 0) {
            self.take_out_kept(&mut own, &inside, &dues)?;
        }
        Ok(own.into_iter().map(|((_, (link, _)), volume)| volume * self.works[link].flow_cost).sum())
    }

    /// Also checks the list of what is cut off, which is whatever has no route even over every candidate.
    fn dues(&self, state: usize, condition: &Condition<'_>, dead: &FxHashSet<&Name>) -> Verdict<Dues<'a>> {
        let (scenario, amounts) = (self.scenario(), &self.carriage.amounts);
        let (nodes, mut trees) = (&self.conditions.nodes, FxHashMap::default());
        let length = |step| if condition.is_open(step) { 1.0 } else { f64::INFINITY };
        let mut leads = |from: &'a Name, to: &Name| {
            let tree = trees.entry(from).or_insert_with(|| self.conditions.exits.distances(nodes[from], length));
            tree[nodes[to]].is_finite()
        };
        let mut asked = Vec::new();
        for (row, demand) in scenario.demands.iter().enumerate().filter(|(row, _)| condition.volumes[*row].is_some()) {
            let volume = if state > 0 { demand.emergency_volume.unwrap_or(demand.volume) } else { demand.volume };
            asked.push((
                (Owner::Demand(row), &demand.to),
                volume,
                demand.name.to_string(),
                leads(&demand.from, &demand.to),
            ));
        }
        let live = || amounts.iter().filter(|((_, node), _)| !dead.contains(node));
        for (&(product, node), amount) in live().filter(|entry| *entry.1 < 0.0) {
            let has_route =
                live().any(|(source, &supply)| supply > 0.0 && source.0 == product && leads(source.1, node));
            asked.push(((Owner::Product(product), node), -amount, format!("{product} at {node}"), has_route));
        }
        let cut_off = asked.iter().filter(|order| !order.3).map(|(_, volume, name, _)| (&**name, *volume));
        self.carriage.cut_off.holds(condition.name, cut_off)?;
        let mut dues = Dues { volumes: FxHashMap::default(), totals: FxHashMap::default() };
        for &(order, volume, ..) in asked.iter().filter(|order| order.3) {
            dues.volumes.insert(order, volume);
            *dues.totals.entry(order.0).or_default() += volume;
        }
        Ok(dues)
    }

    fn deliveries(&self, flows: &[Flow<'a>], dues: &Dues<'a>, dead: &FxHashSet<&Name>) -> Verdict {
        let mut delivered: FxHashMap<Order<'_>, (f64, usize)> =
            dues.volumes.keys().map(|&order| (order, (0.0, 0))).collect();
        let mut sent = FxHashMap::<(&Name, &Name), f64>::default();
        for (flow, [from, to]) in flows.iter().filter_map(|flow| Some((flow, flow.ends?))) {
            let (volume, routes) = delivered.entry((flow.owner, to)).or_default();
            (*volume, *routes) = (*volume + flow.volume, *routes + 1);
            if let Owner::Product(product) = flow.owner {
                *sent.entry((product, from)).or_default() += flow.volume;
            }
        }
        let total = |owner| dues.totals.get(&owner).copied().unwrap_or(0.0);
        for ((owner, node), (volume, routes)) in delivered {
            let due = dues.volumes.get(&(owner, node)).copied().unwrap_or(0.0);
            if !agree(volume, due, total(owner)) {
                return Err(format!("\"{}\" gets {volume} of its {due} at \"{node}\"", self.name(owner)));
            } else if routes > 1 && self.scenario().settings.single_path {
                return Err(format!("\"{}\" is split over {routes} routes", self.name(owner)));
            }
        }
        for ((product, node), volume) in sent {
            let amount = self.carriage.amounts.get(&(product, node)).filter(|_| !dead.contains(node));
            let supply = amount.map_or(0.0, |amount| amount.max(0.0));
            if !at_most(volume, supply, SHARE_OF_TRAFFIC * dues.totals.values().sum::<f64>()) {
                return Err(format!("\"{node}\" sends {volume} of \"{product}\" but has {supply}"));
            }
        }
        Ok(())
    }

    fn capacities(&self, condition: &Condition<'_>, flows: &[Flow<'_>], traffic: f64) -> Verdict {
        let mut loads = vec![[0.0; 2]; self.works.len()];
        for flow in flows {
            flow.steps.iter().for_each(|&(link, way)| loads[link][way] += flow.volume);
        }
        for (row, link) in self.scenario().links.iter().enumerate() {
            let work = self.works[row];
            if (0..2).any(|way| loads[row][way] > 0.0 && !(work.is_there && condition.is_open((row, way)))) {
                let truth = if work.is_there { "where it is closed" } else { "though it is not built" };
                return Err(format!("\"{}\" is used {truth}", link.name));
            }
            condition.fits((row, link), loads[row], work.capacity, traffic)?;
        }
        Ok(())
    }

    /// Whether each link is in a failure's surroundings, unless all are.
    fn surroundings(&self, failure: &Failure) -> Option<Vec<bool>> {
        let scenario = self.scenario();
        let rings = scenario.settings.surroundings.filter(|rings| rings.is_finite())?;
        let is_hit = |(row, link): (usize, &Link)| {
            failure.effects.iter().any(|effect| match effect.target {
                Target::Link(hit) => hit == row,
                Target::Node(node) => [&link.from, &link.to].contains(&&scenario.nodes[node].name),
            })
        };
        let mut inside: Vec<bool> = scenario.links.iter().enumerate().map(is_hit).collect();
        for _ in 0..(rings as usize).min(scenario.nodes.len()) {
            let members = scenario.links.iter().zip(&inside).filter(|member| *member.1);
            let nodes: FxHashSet<&Name> = members.flat_map(|(link, _)| [&link.from, &link.to]).collect();
            inside = scenario.links.iter().map(|link| nodes.contains(&link.from) || nodes.contains(&link.to)).collect();
        }
        Some(inside)
    }

    /// Leaves the emergency flow, once the normal flow outside the surroundings is found to be there still.
    fn take_out_kept(&self, own: &mut FxHashMap<(Owner<'a>, Step), f64>, inside: &[bool], dues: &Dues<'a>) -> Verdict {
        let scenario = self.scenario();
        for (flow, [_, to]) in self.carriage.states[0].iter().filter_map(|flow| Some((flow, flow.ends?))) {
            let normal = match flow.owner {
                Owner::Demand(row) => scenario.demands[row].volume,
                Owner::Product(product) => -self.carriage.amounts.get(&(product, to)).unwrap_or(&0.0),
            };
            let due = dues.volumes.get(&(flow.owner, to)).copied().unwrap_or(0.0);
            if due == 0.0 || scenario.settings.single_path && due > normal {
                continue;
            }
            for &step in flow.steps.iter().filter(|step| !inside[step.0]) {
                let left = own.entry((flow.owner, step)).or_default();
                *left -= flow.volume * (due / normal).min(1.0);
                if !at_most(0.0, *left, dues.totals[&flow.owner]) {
                    let (owner, link) = (self.name(flow.owner), &scenario.links[step.0].name);
                    return Err(format!("\"{owner}\" leaves \"{link}\", which is outside the surroundings"));
                }
            }
        }
        Ok(())
    }
}
