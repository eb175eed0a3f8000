//! Reads what the plan says is carried in each state, and checks that every run of links joins up.

use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::Step;
use crate::plan::{Plan, ResultTable};
use crate::scenario::{Failure, Name, Scenario, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// The names that the plan calls cut off, in each state.
    pub excused: Vec<FxHashSet<&'a str>>,
}

impl<'a> Carriage<'a> {
    pub fn read(scenario: &'a Scenario, plan: &'a Plan, failures: &[Failure]) -> Verdict<Self> {
        let routing = &plan.findings.routing;
        if !routing.states.iter().map(|state| &state.state).eq(failures.iter().map(|failure| &failure.name)) {
            return Err("the states that it routes are not those of the scenario".into());
        }
        let (states, excused) =
            (failures.iter().map(|_| Vec::new()).collect(), vec![FxHashSet::default(); failures.len()]);
        let mut carriage = Self { states, amounts: IndexMap::new(), excused };
        for row in &scenario.supplies {
            *carriage.amounts.entry((&row.product, &row.node)).or_default() += row.amount;
        }
        for (flows, stated) in carriage.states.iter_mut().zip(&routing.states) {
            for &(route, volume) in &stated.flows {
                let route = routing.routes.get(route as usize).ok_or("a flow names a route that is not there")?;
                let demand = scenario.demands.get(route.demand as usize).ok_or("a route has no demand")?;
                let steps = walk(scenario, [&demand.from, &demand.to], route.links.iter().map(|&link| link as usize));
                let steps = steps.ok_or_else(|| format!("a route of \"{}\" does not join its ends", demand.name))?;
                let owner = Owner::Demand(route.demand as usize);
                flows.push(Flow { owner, ends: Some([&demand.from, &demand.to]), steps, volume });
            }
        }
        let positions: FxHashMap<&Name, usize> = failures.iter().map(|failure| &failure.name).zip(0..).collect();
        let state = |name: &Name| positions.get(name).copied().ok_or_else(|| format!("there is no state \"{name}\""));
        for cut in &plan.cut_off {
            carriage.excused[state(&cut.state)?].insert(&cut.demand);
        }
        for table in ["product_routes", "loops"].into_iter().filter_map(|name| plan.findings.table(name)) {
            for (name, flow) in flows_in(scenario, table)? {
                carriage.states[state(name)?].push(flow);
            }
        }
        match carriage.states.iter().flatten().find(|flow| !(0.0..f64::INFINITY).contains(&flow.volume)) {
            Some(flow) => Err(format!("it has a flow of {}", flow.volume)),
            None => Ok(carriage),
        }
    }
}

/// Each row's state and flow.
fn flows_in<'a>(scenario: &'a Scenario, table: &'a ResultTable) -> Verdict<Vec<(&'a Name, Flow<'a>)>> {
    let (links, demands) =
        (scenario.index(crate::scenario::TableId::Links), scenario.index(crate::scenario::TableId::Demands));
    let read = |row: &'a Vec<Value>| {
        let cell = |column| row.get(table.column(column)?);
        let text = |column| cell(column)?.text();
        let ends = [text("from")?, text("to")?];
        let route = cell("links")?.names().iter().map(|name| links.get(name).copied());
        let steps = walk(scenario, ends, route.collect::<Option<Vec<_>>>()?.into_iter())?;
        let is_loop = table.name == "loops";
        let owner = match text("product") {
            Some(product) => Owner::Product(product),
            None => Owner::Demand(*demands.get(text("demand").filter(|_| is_loop)?)?),
        };
        let flow = Flow { owner, ends: (!is_loop).then_some(ends), steps, volume: cell("volume")?.number()? };
        (!is_loop || ends[0] == ends[1]).then_some((text("state")?, flow))
    };
    let fault = |position: usize| {
        format!("row {} of its {} table is not a run of links between its ends", position + 1, table.name)
    };
    table.rows.iter().enumerate().map(|(position, row)| read(row).ok_or_else(|| fault(position))).collect()
}

fn walk(scenario: &Scenario, [from, to]: [&Name; 2], links: impl Iterator<Item = usize>) -> Option<Vec<Step>> {
    let (mut here, mut steps) = (from, Vec::new());
    for row in links {
        let link = scenario.links.get(row)?;
        let way = [&link.from, &link.to].iter().position(|&end| end == here)?;
        here = [&link.to, &link.from][way];
        steps.push((row, way));
    }
    (here == to).then_some(steps)
}
