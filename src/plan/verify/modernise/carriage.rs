//! Reads what the plan says is carried in each state, and checks that every run of links joins up.

use crate::plan::Plan;
use crate::plan::verify::Verdict;
use crate::plan::verify::claims::CutOffList;
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::paths::{Step, walk};
use crate::plan::verify::reading::{Row, rows_if_any};
use crate::scenario::{Name, NameIndex, Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// Whose balance a flow belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner<'a> {
    Demand(usize),
    Product(&'a Name),
}

pub struct Flow<'a> {
    pub owner: Owner<'a>,
    /// Where it starts and ends. A loop has neither.
    pub ends: Option<[&'a Name; 2]>,
    pub steps: Vec<Step>,
    pub volume: f64,
}

pub struct Carriage<'a> {
    pub states: Vec<Vec<Flow<'a>>>,
    /// The net amount of each product at each node.
    pub amounts: IndexMap<(&'a Name, &'a Name), f64>,
    pub cut_off: CutOffList<'a>,
}

impl<'a> Carriage<'a> {
    pub fn read(conditions: &'a Conditions<'a>, plan: &'a Plan) -> Verdict<Self> {
        let (scenario, routing) = (conditions.scenario, &plan.findings.routing);
        if !routing.states.iter().map(|state| &state.state).eq(conditions.names()) {
            return Err("the states that it routes are not those of the scenario".into());
        }
        let follow = |&(route, volume): &(u32, f64)| {
            let route = routing.routes.get(route as usize).ok_or("a flow names a route that is not there")?;
            let row = route.demand as usize;
            let demand = scenario.demands.get(row).ok_or("a route has no demand")?;
            let steps = conditions.walk(row, route.links.iter().map(|&link| link as usize));
            let steps = steps.ok_or_else(|| format!("a route of \"{}\" does not join its ends", demand.name))?;
            Ok(Flow { owner: Owner::Demand(row), ends: Some([&demand.from, &demand.to]), steps, volume })
        };
        let states = routing.states.iter().map(|state| state.flows.iter().map(follow).collect());
        let mut states: Vec<Vec<Flow>> = states.collect::<Verdict<_>>()?;
        let positions: FxHashMap<&str, usize> = conditions.names().map(|name| &**name).zip(0..).collect();
        let indexes = [TableId::Links, TableId::Demands].map(|table| scenario.index(table));
        for (table, is_loop) in [("product_routes", false), ("loops", true)] {
            for row in rows_if_any(plan, table) {
                let state = positions.get(row.text("state")).ok_or_else(|| row.fault("is in an unknown state"))?;
                let flow = flow_in(scenario, &indexes, row, is_loop);
                states[*state].push(flow.ok_or_else(|| row.fault("is not a run of links between its ends"))?);
            }
        }
        if let Some(flow) = states.iter().flatten().find(|flow| !(0.0..f64::INFINITY).contains(&flow.volume)) {
            return Err(format!("it has a flow of {}", flow.volume));
        }
        let mut amounts = IndexMap::new();
        scenario.supplies.iter().for_each(|row| *amounts.entry((&row.product, &row.node)).or_default() += row.amount);
        Ok(Self { states, amounts, cut_off: CutOffList::read(plan, conditions.names())? })
    }
}

fn flow_in<'a>(
    scenario: &Scenario,
    [links, demands]: &[NameIndex; 2],
    row: Row<'a>,
    is_loop: bool,
) -> Option<Flow<'a>> {
    let [from, to] = [row.name("from")?, row.name("to")?];
    let route = row.names("links").iter().map(|name| links.get(name).copied());
    let steps = walk(scenario, [from, to], route.collect::<Option<Vec<_>>>()?.into_iter())?;
    let owner = match row.name("product") {
        Some(product) => Owner::Product(product),
        None => Owner::Demand(*demands.get(row.name("demand").filter(|_| is_loop)?)?),
    };
    let flow = Flow { owner, ends: (!is_loop).then_some([from, to]), steps, volume: row.number_if_any("volume")? };
    (!is_loop || from == to).then_some(flow)
}
