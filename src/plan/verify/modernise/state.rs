//! Checks that in one state the flows fit, deliver what is asked, and keep what must stay put.

use super::carriage::{Carriage, Flow, Owner};
use super::works::Work;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, agree, at_most};
use crate::scenario::{Effect, Link, Name, Scenario, Target};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Audit<'c, 'a> {
    conditions: &'a Conditions<'a>,
    works: &'a [Work],
    carriage: &'c Carriage<'a>,
    /// The routes of the normal state, by owner.
    normal: Vec<Flow<'c, 'a>>,
}

/// What must be delivered in a state.
struct Dues {
    /// For each order.
    volumes: Vec<f64>,
    /// For each owner.
    totals: Vec<f64>,
    traffic: f64,
}

impl<'c, 'a> Audit<'c, 'a> {
    pub fn new(conditions: &'a Conditions<'a>, works: &'a [Work], carriage: &'c Carriage<'a>) -> Verdict<Self> {
        let mut normal = carriage.flows(0)?;
        normal.sort_by_key(|(run, _)| run.owner);
        Ok(Self { conditions, works, carriage, normal })
    }

    fn scenario(&self) -> &'a Scenario {
        self.conditions.scenario
    }

    /// Returns the cost of its normal or its emergency flow.
    pub fn state(&self, state: usize) -> Verdict<f64> {
        let (condition, flows) = (self.conditions.condition(state), self.carriage.flows(state)?);
        let effects = self.conditions.effects(state);
        let node_lost = |effect: &Effect| match effect.target {
            Target::Node(node) if effect.remaining == 0.0 => Some(&self.scenario().nodes[node].name),
            _ => None,
        };
        let dead: FxHashSet<&Name> = effects.iter().filter_map(node_lost).collect();
        let dues = self.dues(state, &condition, &dead)?;
        self.deliveries(&flows, &dues, &dead)?;
        let mut loads = vec![[0.0; 2]; self.works.len()];
        flows.iter().for_each(|&(run, volume)| run.steps.iter().for_each(|&(link, way)| loads[link][way] += volume));
        self.capacities(&condition, &loads, dues.traffic)?;
        if let Some(inside) = self.surroundings(effects).filter(|_| state > 0) {
            self.take_out_kept(&mut loads, flows, &inside, &dues)?;
        }
        Ok(loads.iter().zip(self.works).map(|([forward, backward], work)| (forward + backward) * work.flow_cost).sum())
    }

    /// Also checks the list of what is cut off, which is whatever has no route even over every candidate.
    fn dues(&self, state: usize, condition: &Condition<'_>, dead: &FxHashSet<&Name>) -> Verdict<Dues> {
        let (scenario, carriage, nodes) = (self.scenario(), self.carriage, &self.conditions.nodes);
        let mut trees = self.conditions.trees(condition, |_| 0.0);
        let mut dues =
            Dues { volumes: vec![0.0; carriage.orders.len()], totals: vec![0.0; carriage.owners()], traffic: 0.0 };
        let mut owe = |order: usize, owner: Owner, volume: f64| {
            dues.volumes[order] = volume;
            dues.totals[owner] += volume;
            dues.traffic += volume;
        };
        let mut cut_off = Vec::new();
        for (row, demand) in scenario.demands.iter().enumerate().filter(|(row, _)| condition.volumes[*row].is_some()) {
            let volume = if state > 0 { demand.emergency_volume.unwrap_or(demand.volume) } else { demand.volume };
            let [from, to] = self.conditions.demand_ends[row];
            match trees.distance(from, to).is_finite() {
                true => owe(row, row, volume),
                false => cut_off.push((demand.name.to_string(), volume)),
            }
        }
        let live = carriage.amounts.iter().enumerate().filter(|(_, ((_, node), _))| !dead.contains(node));
        let sources = live.clone().filter(|(_, (_, amount))| **amount > 0.0);
        let sources: Vec<(Owner, usize)> = sources.map(|(_, (&(product, node), _))| (product, nodes[node])).collect();
        for (position, (&(product, node), amount)) in live.filter(|(_, (_, amount))| **amount < 0.0) {
            let supplies =
                |&(own, source): &(Owner, usize)| own == product && trees.distance(source, nodes[node]).is_finite();
            match sources.iter().any(supplies) {
                true => owe(scenario.demands.len() + position, product, -amount),
                false => cut_off.push((format!("{} at {node}", carriage.name(product)), -amount)),
            }
        }
        carriage.cut_off.holds(condition.name, cut_off.iter().map(|(name, volume)| (&**name, *volume)))?;
        Ok(dues)
    }

    fn deliveries(&self, flows: &[Flow<'c, 'a>], dues: &Dues, dead: &FxHashSet<&Name>) -> Verdict {
        let carriage = self.carriage;
        let mut delivered = vec![(0.0, 0); carriage.orders.len()];
        let mut sent = FxHashMap::<(Owner, &Name), f64>::default();
        for &(run, volume) in flows {
            let Some((from, order)) = run.ends else { continue };
            delivered[order].0 += volume;
            delivered[order].1 += 1;
            if carriage.is_product(run.owner) {
                *sent.entry((run.owner, from)).or_default() += volume;
            }
        }
        for ((&(owner, node), (volume, routes)), &due) in carriage.orders.iter().zip(delivered).zip(&dues.volumes) {
            if !agree(volume, due, dues.totals[owner]) {
                return Err(format!("\"{}\" gets {volume} of its {due} at \"{node}\"", carriage.name(owner)));
            } else if routes > 1 && self.scenario().settings.single_path {
                return Err(format!("\"{}\" is split over {routes} routes", carriage.name(owner)));
            }
        }
        for ((product, node), volume) in sent {
            let amount = carriage.amounts.get(&(product, node)).filter(|_| !dead.contains(node));
            let supply = amount.map_or(0.0, |amount| amount.max(0.0));
            if !at_most(volume, supply, SHARE_OF_TRAFFIC * dues.traffic) {
                return Err(format!("\"{node}\" sends {volume} of \"{}\" but has {supply}", carriage.name(product)));
            }
        }
        Ok(())
    }

    fn capacities(&self, condition: &Condition<'_>, loads: &[[f64; 2]], traffic: f64) -> Verdict {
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
    fn surroundings(&self, effects: &[Effect]) -> Option<Vec<bool>> {
        let scenario = self.scenario();
        let rings = scenario.settings.surroundings.filter(|rings| rings.is_finite())?;
        let is_hit = |(row, link): (usize, &Link)| {
            effects.iter().any(|effect| match effect.target {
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

    /// Leaves the emergency loads, once the normal flow outside the surroundings is found to be there still.
    fn take_out_kept(
        &self,
        loads: &mut [[f64; 2]],
        mut flows: Vec<Flow<'c, 'a>>,
        inside: &[bool],
        dues: &Dues,
    ) -> Verdict {
        flows.sort_by_key(|(run, _)| run.owner);
        // One owner's flow at a time.
        let mut left = vec![[0.0; 2]; loads.len()];
        for normal in self.normal.chunk_by(|one, other| one.0.owner == other.0.owner) {
            let owner = normal[0].0.owner;
            let own = &flows[flows.partition_point(|(run, _)| run.owner < owner)..];
            let own = own.iter().take_while(|(run, _)| run.owner == owner);
            own.clone().for_each(|&(run, volume)| run.steps.iter().for_each(|&(link, way)| left[link][way] += volume));
            for &(run, volume) in normal {
                let Some(share) = run.ends.and_then(|(_, order)| self.kept_share(order, dues)) else { continue };
                for &(link, way) in run.steps.iter().filter(|step| !inside[step.0]) {
                    left[link][way] -= share * volume;
                    loads[link][way] -= share * volume;
                    if !at_most(0.0, left[link][way], dues.totals[owner]) {
                        let (owner, link) = (self.carriage.name(owner), &self.scenario().links[link].name);
                        return Err(format!("\"{owner}\" leaves \"{link}\", which is outside the surroundings"));
                    }
                }
            }
            own.chain(normal).for_each(|(run, _)| run.steps.iter().for_each(|&(link, way)| left[link][way] = 0.0));
        }
        Ok(())
    }

    /// How much of an order's normal flow must stay put, unless it is routed anew.
    fn kept_share(&self, order: usize, dues: &Dues) -> Option<f64> {
        let (scenario, due) = (self.scenario(), dues.volumes[order]);
        let normal = match scenario.demands.get(order) {
            Some(demand) => demand.volume,
            None => -self.carriage.amounts.get(&self.carriage.orders[order]).unwrap_or(&0.0),
        };
        let starts_anew = due == 0.0 || scenario.settings.single_path && due > normal;
        (!starts_anew).then(|| (due / normal).min(1.0))
    }
}
