//! The parts of a plan that every sizing model has, and what is shown of them.

use super::{Cut, Design, Instance, ResourcePrices};
use crate::models::flow::{Carried, Rerouted, routing_beside};
use crate::models::general::tidy;
use crate::models::latency::Latencies;
use crate::models::network::{AssetSlice, AssetVec, State};
use crate::models::reporting::{Coverage, bars, links_table, money, node, volume};
use crate::models::utilisation::{Utilisation, Utilisations};
use crate::plan::solution::sizing::{Certificate, Decision, SideResults, Solution};
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Routing, Scale, Subject};
use crate::scenario::{Scenario, Unit};
use rayon::prelude::*;

/// The `links` table with its overlays and chart, from what is added to each link and what that costs.
pub fn links_findings(scenario: &Scenario, added: &[f64], cost: impl Fn(usize) -> f64) -> Findings {
    let links = &scenario.links;
    let table = links_table(scenario)
        .with(volume("existing", "The capacity that it has today."), |row| links[row].capacity)
        .with(volume("added", "The capacity to add."), |row| added[row])
        .with(volume("total", "Its capacity under the plan."), |row| tidy(links[row].capacity + added[row]))
        .with(money("cost", "The price of what is added."), |row| tidy(cost(row)));
    Findings {
        tables: vec![table],
        overlays: vec![
            Overlay::of_links("Added capacity", "added", Scale::Amount),
            Overlay::of_links("Total capacity", "total", Scale::Amount),
        ],
        charts: vec![bars("Capacity by link", "links", ["existing", "added"])],
        ..Findings::default()
    }
}

/// Begins the table `demands` with every demand, its ends and its volume.
pub fn demands_table(scenario: &Scenario) -> ResultTable {
    let demands = &scenario.demands;
    let names = demands.iter().map(|demand| demand.name.clone());
    ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(node("from", "Where it starts."), |row| demands[row].from.clone())
        .with(node("to", "Where it must arrive."), |row| demands[row].to.clone())
        .with(volume("volume", "How much must be carried."), |row| demands[row].volume)
}

/// The same with each demand's marginal cost.
pub fn marginal_costs_table(scenario: &Scenario, costs: &[f64]) -> ResultTable {
    let help = "What one more unit of it, in every state, adds to the bill at the least.";
    demands_table(scenario).with(ResultColumn::new("marginal_cost", Unit::MoneyPerVolume, help), |row| tidy(costs[row]))
}

impl Instance<'_> {
    /// For capacity that is bought in any amounts.
    pub fn links_findings(&self, added: &[f64]) -> Findings {
        links_findings(self.network.scenario, added, |row| self.network.assets.raw[row].cost * added[row])
    }

    /// Adds the hops and delays of a plan's routes to its table of demands, where those matter.
    pub fn with_latencies(&self, demands: ResultTable, routing: &Routing) -> ResultTable {
        let (scenario, states) = (self.network.scenario, &self.states.raw);
        let phases: Vec<_> = states.iter().map(|state| state.phase).collect();
        match Latencies::of_routing(scenario, routing, &phases) {
            Some(latencies) => latencies.add_to(demands, scenario, Coverage::All, |state| states[state].name.clone()),
            None => demands,
        }
    }

    /// Adds how full a plan's own routes make each link and node, where either has limits.
    pub fn add_utilisation(
        &self,
        findings: &mut Findings,
        decision: &Decision,
        routing: &Routing,
        needed_for: &[Option<usize>],
    ) {
        let (network, scenario) = (&self.network, self.network.scenario);
        if !scenario.limits_loads() && !scenario.limits_throughput() {
            return;
        }
        let (carried, added) = (Carried::new(network, scenario, routing), self.added_by(decision));
        let utilisation = |(position, state): (usize, &State)| {
            let usable = network.situation(state).capacities(network, &added);
            Utilisation::new(network, state.phase, &carried.loads(position), &usable)
        };
        let each: Vec<_> = self.states.raw.par_iter().enumerate().map(utilisation).collect();
        self.show_utilisation(findings, &each, "on the plan's own routes", needed_for);
    }

    /// The same from that of each state, with the words for how the traffic was routed.
    pub fn show_utilisation(
        &self,
        findings: &mut Findings,
        each: &[Utilisation],
        routed: &str,
        needed_for: &[Option<usize>],
    ) {
        let scenario = self.network.scenario;
        let states = self.states.iter().map(|state| &state.name).zip(each).collect();
        let all = Utilisations { scenario, states, coverage: Coverage::All, routed, needed_for };
        let extended = |table: ResultTable| match &*table.name {
            "links" => all.add_to_links(table),
            "nodes" => all.add_to_nodes(table),
            _ => table,
        };
        findings.tables = std::mem::take(&mut findings.tables).into_iter().map(extended).collect();
        findings.overlays.extend(all.of_links_on_the_map());
        findings.overlays.extend(scenario.limits_throughput().then(|| all.of_nodes_on_the_map()));
    }

    /// What a decision adds to each asset.
    pub fn added_by(&self, decision: &Decision) -> AssetVec<f64> {
        let mut added = [&decision.added[..], &decision.throughput].concat();
        added.resize(self.network.assets.len(), 0.0);
        added.into()
    }

    pub fn certificate(&self, proof: &[ResourcePrices]) -> Certificate {
        Certificate { prices: self.stored(proof) }
    }

    /// Without any modules.
    pub fn decision(&self, added: &AssetSlice<f64>) -> Decision {
        let network = &self.network;
        Decision {
            added: added.raw[..network.scenario.links.len()].to_vec(),
            throughput: network.switches().iter().map(|&switch| added[network.asset_of(switch)]).collect(),
            ..Decision::default()
        }
    }

    fn link_costs(&self, added: &AssetSlice<f64>) -> [(&'static str, f64); 1] {
        let links = self.network.assets.iter().zip(added).take(self.network.scenario.links.len());
        [("capacity", links.fold(0.0, |sum, (asset, added)| sum + asset.cost * added))]
    }

    /// A capacity plan's lines for its links, and then those for the nodes and the flows, where it pays for any.
    pub fn cost_lines(
        &self,
        of_links: &[(&'static str, f64)],
        added: &AssetSlice<f64>,
        flow_cost: f64,
    ) -> Vec<(&'static str, f64)> {
        let network = &self.network;
        let switches = network.switches().iter().map(|&switch| network.asset_of(switch));
        let throughput = switches.map(|asset| network.assets[asset].cost * added[asset]).reduce(|sum, cost| sum + cost);
        let mut lines = of_links.to_vec();
        lines.extend(throughput.map(|cost| ("throughput", cost)));
        lines.extend(self.pays_for_flow().then_some(("flow", flow_cost)));
        lines
    }

    /// The plan of capacity in any amounts, with a bound that `proof` bears out. The cuts speed up the next solve.
    pub fn capacity_plan(&self, design: &Design, proof: &[ResourcePrices], bound: f64, cuts: &[Cut]) -> Plan {
        let costs = self.cost_lines(&self.link_costs(&design.added), &design.added, self.flow_cost(&design.flows));
        let solution = Solution {
            decision: self.decision(&design.added),
            certificate: Some(self.certificate(proof)),
            side_results: SideResults { cuts: self.stored(cuts.iter().map(|cut| &cut.prices)), ..Default::default() },
        };
        self.plan(solution, &design.flows, &costs, bound)
    }

    /// The plan of a solution, with its flows in each state and its cost lines.
    pub fn plan(&self, solution: Solution, flows: &Rerouted, costs: &[(&str, f64)], bound: f64) -> Plan {
        let names: Vec<_> = self.states.iter().map(|state| &state.name).collect();
        let routing = routing_beside(Some((&self.network, &flows.usual)), &names, |id, book| {
            book.carry_all(&self.network, flows.pieces_in(&self.network, id, &self.states[id]))
        });
        Plan {
            findings: Findings { routing, ..Findings::default() },
            ..self.plan_without_routes(solution, costs, bound)
        }
    }

    pub fn plan_without_routes(&self, solution: Solution, costs: &[(&str, f64)], bound: f64) -> Plan {
        Plan {
            objective: Some(tidy(costs.iter().map(|&(_, amount)| amount).sum())),
            bound: Some(tidy(bound)),
            costs: costs.iter().map(|&(name, amount)| (name.to_owned(), tidy(amount))).collect(),
            cut_off: self.network.cut_off_list(&self.states),
            solution: Some(solution.into()),
            ..Plan::default()
        }
    }
}
