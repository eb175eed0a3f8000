//! Reads the sites and shipments of an older plan from its tables.

use super::Tabled;
use super::reading::rows;
use crate::plan::Solution;
use crate::plan::solution::location::{self, Decision, OpenSite, Shipment};
use crate::scenario::{Scenario, Stage, TableId};
use indexmap::IndexMap;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Solution, String> {
    let mut open = IndexMap::new();
    for listed in rows(&old.plan, "sites")? {
        let (row, size) = listed.pick("row", &scenario.sites)?;
        if [&*size.node, size.stage.word()] != ["site", "stage"].map(|column| listed.text(column)) {
            return Err(listed.fault("is no site of its scenario"));
        }
        if open.insert((&*size.node, size.stage), OpenSite { row, shipments: Vec::new() }).is_some() {
            return Err(format!("\"{}\" opens in two sizes", size.node));
        }
    }

    let nodes = scenario.index(TableId::Nodes);
    let mut tables = vec![(Stage::Depot, "deliveries", ["site", "customer"])];
    tables.extend(scenario.has_plants().then_some((Stage::Plant, "supplies", ["plant", "depot"])));
    for (stage, table, [sender, receiver]) in tables {
        for listed in rows(&old.plan, table)? {
            let site = open.get_mut(&(listed.text(sender), stage));
            let site = site.ok_or_else(|| listed.fault("starts at a site that is not open"))?;
            let to = listed.name(receiver).and_then(|name| nodes.get(name));
            let &to = to.ok_or_else(|| listed.fault(&format!("names no {receiver}")))?;
            site.shipments.push(Shipment { to, volume: listed.amount("volume")? });
        }
    }
    let decision = Decision { sites: open.into_values().collect(), unserved: Vec::new() };
    Ok(location::Solution { decision, certificate: None }.into())
}
