//! Reads what the plan says is carried in each state, and checks that every run of links joins up.

use crate::plan::verify::Verdict;
use crate::plan::verify::claims::CutOffList;
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::paths::{Step, walk};
use crate::plan::verify::reading::{Row, rows_if_any};
use crate::plan::{Plan, Route, Routing};
use crate::scenario::{Name, NameIndex, Scenario, TableId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// Whose balance a flow belongs to: a demand's row, or after those a product.
pub type Owner = usize;

/// A run of links that some state uses.
pub struct Run<'a> {
    pub owner: Owner,
    /// Where it starts, and the place in [`Carriage::orders`] of what it delivers. A loop has neither.
    pub ends: Option<(&'a Name, usize)>,
    pub steps: Vec<Step>,
}

pub type Flow<'c, 'a> = (&'c Run<'a>, f64);

pub struct Carriage<'a> {
    scenario: &'a Scenario,
    routing: &'a Routing,
    /// The routing's routes, and then the rows of the tables.
    runs: Vec<Run<'a>>,
    /// For each state, the runs and volumes that the tables give.
    tabled: Vec<Vec<(usize, f64)>>,
    products: IndexSet<&'a Name>,
    /// Traffic for one node: each demand, and then a product wherever it is asked for or brought.
    pub orders: IndexSet<(Owner, &'a Name)>,
    /// The net amount of each product at each node.
    pub amounts: IndexMap<(Owner, &'a Name), f64>,
    pub cut_off: CutOffList<'a>,
}

impl<'a> Carriage<'a> {
    pub fn read(conditions: &'a Conditions<'a>, plan: &'a Plan) -> Verdict<Self> {
        let (scenario, routing) = (conditions.scenario, &plan.findings.routing);
        if !routing.states.iter().map(|state| &state.state).eq(conditions.names()) {
            return Err("the states that it routes are not those of the scenario".into());
        }
        let follow = |route: &Route| {
            let row = route.demand as usize;
            let demand = scenario.demands.get(row).ok_or("a route has no demand")?;
            let steps = conditions.walk(row, route.links.iter().map(|&link| link as usize));
            let steps = steps.ok_or_else(|| format!("a route of \"{}\" does not join its ends", demand.name))?;
            Ok(Run { owner: row, ends: Some((&demand.from, row)), steps })
        };
        let mut carriage = Self {
            scenario,
            routing,
            runs: routing.routes.iter().map(follow).collect::<Verdict<_>>()?,
            tabled: vec![Vec::new(); conditions.len()],
            products: IndexSet::new(),
            orders: scenario.demands.iter().map(|demand| &demand.to).enumerate().collect(),
            amounts: IndexMap::new(),
            cut_off: CutOffList::read(plan, conditions.names())?,
        };
        for row in &scenario.supplies {
            let place = (carriage.owner_of(&row.product), &row.node);
            *carriage.amounts.entry(place).or_default() += row.amount;
            carriage.orders.insert(place);
        }
        carriage.read_tables(conditions, plan)?;
        Ok(carriage)
    }

    fn owner_of(&mut self, product: &'a Name) -> Owner {
        self.scenario.demands.len() + self.products.insert_full(product).0
    }

    fn read_tables(&mut self, conditions: &Conditions<'_>, plan: &'a Plan) -> Verdict {
        let positions: FxHashMap<&str, usize> = conditions.names().map(|name| &**name).zip(0..).collect();
        let indexes = [TableId::Links, TableId::Demands].map(|table| self.scenario.index(table));
        for (table, is_loop) in [("product_routes", false), ("loops", true)] {
            for row in rows_if_any(plan, table) {
                let state = positions.get(row.text("state")).ok_or_else(|| row.fault("is in an unknown state"))?;
                let flow = self.run_in(&indexes, row, is_loop).zip(row.number_if_any("volume"));
                let (run, volume) = flow.ok_or_else(|| row.fault("is not a run of links between its ends"))?;
                self.tabled[*state].push((self.runs.len(), volume));
                self.runs.push(run);
            }
        }
        Ok(())
    }

    fn run_in(&mut self, [links, demands]: &[NameIndex; 2], row: Row<'a>, is_loop: bool) -> Option<Run<'a>> {
        let [from, to] = [row.name("from")?, row.name("to")?];
        let route = row.names("links").iter().map(|name| links.get(name).copied());
        let steps = walk(self.scenario, [from, to], route.collect::<Option<Vec<_>>>()?.into_iter())?;
        let owner = match row.name("product") {
            Some(product) => self.owner_of(product),
            None => *demands.get(row.name("demand").filter(|_| is_loop)?)?,
        };
        let ends = (!is_loop).then(|| (from, self.orders.insert_full((owner, to)).0));
        (!is_loop || from == to).then_some(Run { owner, ends, steps })
    }

    pub fn owners(&self) -> usize {
        self.scenario.demands.len() + self.products.len()
    }

    pub fn is_product(&self, owner: Owner) -> bool {
        owner >= self.scenario.demands.len()
    }

    pub fn name(&self, owner: Owner) -> &'a Name {
        let demands = &self.scenario.demands;
        demands.get(owner).map_or_else(|| self.products[owner - demands.len()], |demand| &demand.name)
    }

    /// All that runs in a state.
    pub fn flows(&self, state: usize) -> Verdict<Vec<Flow<'_, 'a>>> {
        let (routed, routes) = (&self.routing.states[state].flows, &self.runs[..self.routing.routes.len()]);
        let mut flows = Vec::with_capacity(routed.len() + self.tabled[state].len());
        for &(route, volume) in routed {
            flows.push((routes.get(route as usize).ok_or("a flow names a route that is not there")?, volume));
        }
        flows.extend(self.tabled[state].iter().map(|&(run, volume)| (&self.runs[run], volume)));
        match flows.iter().find(|flow| !(0.0..f64::INFINITY).contains(&flow.1)) {
            Some((_, volume)) => Err(format!("it has a flow of {volume}")),
            None => Ok(flows),
        }
    }
}
