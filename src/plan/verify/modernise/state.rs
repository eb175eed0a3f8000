//! Checks that in one state the flows fit, deliver what is asked, and keep what must stay put.

use super::carriage::{Carriage, Flow};
use super::orders::{Dues, Order, Orders, Owner};
use super::works::Size;
use crate::plan::verify::claims::CutOffList;
use crate::plan::verify::conditions::Condition;
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, agree, at_most};
use std::collections::BTreeMap;

pub struct Audit<'a> {
    orders: &'a Orders<'a>,
    works: &'a [Option<Size>],
    carriage: &'a Carriage<'a>,
    cut_off: &'a CutOffList<'a>,
    /// The routes of the normal state, by owner.
    normal: Vec<Flow<'a>>,
}

/// For each link, forward and backward.
type Loads = Vec<[f64; 2]>;

fn add(loads: &mut Loads, flows: &[Flow<'_>], sign: f64) {
    for &(trail, volume) in flows {
        for &(link, way) in &trail.steps {
            loads[link][way] += sign * volume;
        }
    }
}

fn by_owner(mut flows: Vec<Flow<'_>>) -> Vec<Flow<'_>> {
    flows.sort_by_key(|(trail, _)| trail.owner);
    flows
}

/// Takes one owner's flows off the front of a sorted list.
fn take_own<'f, 'c>(flows: &mut &'f [Flow<'c>], owner: Owner) -> &'f [Flow<'c>] {
    let (own, rest) = flows.split_at(flows.iter().take_while(|(trail, _)| trail.owner == owner).count());
    *flows = rest;
    own
}

impl<'a> Audit<'a> {
    pub fn new(
        orders: &'a Orders<'a>,
        works: &'a [Option<Size>],
        carriage: &'a Carriage<'a>,
        cut_off: &'a CutOffList<'a>,
    ) -> Verdict<Self> {
        Ok(Self { orders, works, carriage, cut_off, normal: by_owner(carriage.flows(0)?) })
    }

    /// Returns the cost of its normal or its emergency flow.
    pub fn state(&self, state: usize) -> Verdict<f64> {
        let condition = self.orders.conditions.condition(state);
        let flows = self.carriage.flows(state)?;
        let dues = self.orders.dues(state, &condition);
        dues.cut_off_is_listed(condition.name, self.cut_off)?;
        self.deliveries(&flows, &dues)?;
        let mut loads = vec![[0.0; 2]; self.works.len()];
        add(&mut loads, &flows, 1.0);
        self.capacities(&condition, &loads, dues.traffic)?;

        let detours = self.carriage.detours(state);
        match self.orders.surroundings(state) {
            Some(inside) => self.take_out_kept(&mut loads, &by_owner(flows), &by_owner(detours), &inside, &dues)?,
            None if detours.is_empty() => {}
            None => return Err("it has a detour, though no flow stays put".into()),
        }
        let cost = |([forward, backward], size): (&[f64; 2], &Option<Size>)| {
            size.map_or(0.0, |size| (forward + backward) * size.flow_cost)
        };
        Ok(loads.iter().zip(self.works).map(cost).sum())
    }

    fn deliveries(&self, flows: &[Flow<'_>], dues: &Dues) -> Verdict {
        let orders = self.orders;
        let mut delivered = vec![0.0; orders.len()];
        let mut routes = vec![0_usize; orders.len()];
        let mut sent = BTreeMap::<Order, f64>::new();
        for &(trail, volume) in flows {
            if let Some(order) = trail.order {
                delivered[order] += volume;
                routes[order] += 1;
            }
            if let Some(source) = trail.source {
                *sent.entry(source).or_default() += volume;
            }
        }
        let name = |order: Order| orders.name(orders.owner(order));
        let node = |order: Order| &orders.scenario.nodes[orders.node(order)].name;
        for (order, (&volume, &due)) in delivered.iter().zip(&dues.volumes).enumerate() {
            if !agree(volume, due, dues.totals[orders.owner(order)]) {
                return Err(format!("\"{}\" gets {volume} of its {due} at \"{}\"", name(order), node(order)));
            }
            if routes[order] > 1 && orders.scenario.settings.single_path {
                return Err(format!("\"{}\" is split over {} routes", name(order), routes[order]));
            }
        }
        for (source, volume) in sent {
            let supply = orders.supply(source, dues);
            if !at_most(volume, supply, SHARE_OF_TRAFFIC * dues.traffic) {
                return Err(format!("\"{}\" sends {volume} of \"{}\" but has {supply}", node(source), name(source)));
            }
        }
        Ok(())
    }

    fn capacities(&self, condition: &Condition<'_>, loads: &Loads, traffic: f64) -> Verdict {
        for (row, link) in self.orders.scenario.links.iter().enumerate() {
            let size = self.works[row];
            if (0..2).any(|way| loads[row][way] > 0.0 && !(size.is_some() && condition.is_open((row, way)))) {
                let truth = if size.is_some() { "where it is closed" } else { "though it is not built" };
                return Err(format!("\"{}\" is used {truth}", link.name));
            }
            condition.fits((row, link), loads[row], size.map_or(0.0, |size| size.capacity), traffic)?;
        }
        Ok(())
    }

    /// Leaves the emergency loads, once each owner's flow is found to be its normal flow outside the surroundings
    /// and its detours.
    fn take_out_kept(
        &self,
        loads: &mut Loads,
        mut flows: &[Flow<'_>],
        mut detours: &[Flow<'_>],
        inside: &[bool],
        dues: &Dues,
    ) -> Verdict {
        let mut normal = &self.normal[..];
        // What is left of one owner's flow. It is cleared for the next.
        let mut left = vec![[0.0; 2]; loads.len()];
        for owner in 0..self.orders.owners() {
            let flows = take_own(&mut flows, owner);
            let normal = take_own(&mut normal, owner);
            let detours = take_own(&mut detours, owner);
            let fault = |link: usize, verb: &str, why: &str| {
                let link = &self.orders.scenario.links[link].name;
                Err(format!("\"{}\" {verb} \"{link}\"{why}", self.orders.name(owner)))
            };
            add(&mut left, flows, 1.0);
            for &(trail, volume) in normal {
                let kept = trail.order.map_or(0.0, |order| volume * self.orders.kept_share(order, dues));
                for &(link, way) in trail.steps.iter().filter(|step| !inside[step.0]) {
                    left[link][way] -= kept;
                    loads[link][way] -= kept;
                    if !at_most(0.0, left[link][way], dues.totals[owner]) {
                        return fault(link, "leaves", ", which is outside the surroundings");
                    }
                }
            }
            add(&mut left, detours, -1.0);
            for &(link, way) in [flows, normal, detours].into_iter().flatten().flat_map(|(trail, _)| &trail.steps) {
                if !agree(std::mem::take(&mut left[link][way]), 0.0, dues.totals[owner]) {
                    return fault(link, "has an emergency flow on", " that is not that of its detours");
                }
            }
        }
        Ok(())
    }
}
