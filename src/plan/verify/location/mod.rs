//! The check of a location plan: who is open, that everyone is served within every limit, and the bill.

mod ways;

use super::claims::cost_lines;
use super::reading::rows;
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Name, Scenario, Site, Stage};
use indexmap::IndexMap;
use ways::Ways;

/// An open site, with what the plan's shipments make of it.
struct Open<'a> {
    size: &'a Site,
    stated_volume: f64,
    sent: f64,
    received: f64,
    farthest: f64,
}

struct Audit<'a> {
    scenario: &'a Scenario,
    plan: &'a Plan,
    ways: Ways<'a>,
    /// By node, and by whether it is a plant.
    open: IndexMap<(&'a Name, bool), Open<'a>>,
    /// What each node needs, and what it gets.
    customers: IndexMap<&'a Name, [f64; 2]>,
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let (open, customers) = Default::default();
    let mut audit = Audit { scenario, plan, ways: Ways::new(scenario), open, customers };
    for customer in &scenario.customers {
        audit.customers.entry(&customer.node).or_default()[0] += customer.volume;
    }
    audit.read_sites()?;
    let has_plants = scenario.sites.iter().any(|site| site.stage == Stage::Plant);
    let to_customers = audit.ship("deliveries", ["site", "customer"], false)?;
    let to_depots = if has_plants { audit.ship("supplies", ["plant", "depot"], true)? } else { 0.0 };
    audit.balances(has_plants)?;
    audit.bill(to_depots, to_customers)
}

impl<'a> Audit<'a> {
    fn read_sites(&mut self) -> Verdict {
        let (sites, settings) = (&self.scenario.sites, &self.scenario.settings);
        for row in rows(self.plan, "sites")? {
            let (_, size) = row.pick("row", sites)?;
            if [&*size.node, size.stage.word()] != ["site", "stage"].map(|column| row.text(column)) {
                return Err(row.fault("is no site of its scenario"));
            }
            row.states("opening_cost", size.opening_cost, 0.0)?;
            let open = Open { size, stated_volume: row.amount("volume")?, sent: 0.0, received: 0.0, farthest: 0.0 };
            if self.open.insert((&size.node, size.stage == Stage::Plant), open).is_some() {
                return Err(format!("\"{}\" opens in two sizes", size.node));
            }
        }
        for (of_plants, what, most) in [(false, "sites", settings.max_sites), (true, "plants", settings.max_plants)] {
            let count = self.open.keys().filter(|key| key.1 == of_plants).count();
            if let Some(most) = most.filter(|&most| count as f64 > most) {
                return Err(format!("it opens {count} {what}, and only {most} may open"));
            }
        }
        Ok(())
    }

    /// Books a table of shipments with those who send and get them, and returns its cost.
    fn ship(&mut self, table: &str, [sender, receiver]: [&str; 2], from_plants: bool) -> Verdict<f64> {
        let (settings, mut total) = (&self.scenario.settings, 0.0);
        let size = self.plan.objective.map_or(1.0, |objective| objective.abs().max(1.0));
        for row in rows(self.plan, table)? {
            let (from, to) = row.name(sender).zip(row.name(receiver)).ok_or_else(|| row.fault("lacks an end"))?;
            let volume = row.amount("volume")?;
            let received = match from_plants {
                true => self.open.get_mut(&(to, false)).map(|depot| &mut depot.received),
                false => self.customers.get_mut(to).map(|customer| &mut customer[1]),
            };
            *received.ok_or_else(|| format!("it sends {volume} to \"{to}\", where there is no {receiver}"))? += volume;
            let site = self.open.get_mut(&(from, from_plants));
            let site = site.ok_or_else(|| format!("\"{from}\" sends {volume} to \"{to}\", but is not open"))?;
            let [unit_cost, distance] = self.ways.between(self.ways.nodes[from], self.ways.nodes[to]);
            let cost = volume * unit_cost * settings.bulk_factor.filter(|_| from_plants).unwrap_or(1.0);
            if !cost.is_finite() {
                return Err(format!("there is no way from \"{from}\" to \"{to}\""));
            }
            row.states("cost", cost, size)?;
            site.sent += volume;
            site.farthest = if from_plants { 0.0 } else { site.farthest.max(distance) };
            total += cost;
        }
        Ok(total)
    }

    fn balances(&self, has_plants: bool) -> Verdict {
        if let Some((name, [needs, gets])) = self.customers.iter().find(|(_, it)| !agree(it[1], it[0], 0.0)) {
            return Err(format!("\"{name}\" needs {needs}, and gets {gets}"));
        }
        for (&(name, is_plant), &Open { size, stated_volume, sent, received, farthest }) in &self.open {
            if let Some(capacity) = size.capacity.filter(|&capacity| !at_most(sent, capacity, 0.0)) {
                return Err(format!("\"{name}\" sends {sent}, which is over its capacity of {capacity}"));
            }
            if !agree(stated_volume, sent, 0.0) {
                return Err(format!("\"{name}\" sends {sent}, not {stated_volume}"));
            }
            if has_plants && !is_plant && !agree(received, sent, 0.0) {
                return Err(format!("\"{name}\" sends {sent}, and gets {received} from the plants"));
            }
            if let Some(most) = self.scenario.settings.max_distance.filter(|&most| !at_most(farthest, most, 0.0)) {
                return Err(format!("\"{name}\" serves a customer at {farthest}, beyond the longest haul of {most}"));
            }
        }
        Ok(())
    }

    fn bill(&self, to_depots: f64, to_customers: f64) -> Verdict {
        let sum = |cost: &dyn Fn(&Open) -> f64| self.open.values().map(cost).sum::<f64>();
        let rate = self.scenario.settings.radius_cost.filter(|&rate| rate > 0.0);
        let lines = [
            ("opening", sum(&|it| it.size.opening_cost)),
            ("handling", sum(&|it| it.sent * it.size.unit_cost)),
            ("hauls to depots", to_depots),
            ("hauls to customers", to_customers),
            ("service radius", rate.map_or(0.0, |rate| rate * sum(&|it| it.farthest))),
        ];
        cost_lines(self.plan, &lines).map(drop)
    }
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| false))
    },
    infeasibility: |_, _| Ok(false),
};
