//! The parts of a plan that every sizing model has.

use super::{Best, Design, Problem, Valuation, tidy};
use crate::models::flow::routing_of;
use crate::models::network::Network;
use crate::models::reporting::{bars, links_table, node, volume};
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Scenario, Unit};

/// The `links` table with its overlays and chart, from what is added to each link and what that costs.
pub fn links_findings(network: &Network<'_>, added: &[f64], cost: impl Fn(usize) -> f64) -> Findings {
    let links = &network.scenario.links;
    let table = links_table(network.scenario)
        .with(volume("existing", "The capacity that it has today."), |row| links[row].capacity)
        .with(volume("added", "The capacity to add."), |row| added[row])
        .with(volume("total", "Its capacity under the plan."), |row| tidy(links[row].capacity + added[row]))
        .with(ResultColumn::new("cost", Unit::Money, "The price of what is added."), |row| tidy(cost(row)));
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

impl Valuation {
    pub fn demands_table(&self, scenario: &Scenario) -> ResultTable {
        let help = "What one more unit of it, in every state, adds to the bill at the least.";
        let marginal = ResultColumn::new("marginal_cost", Unit::MoneyPerVolume, help);
        demands_table(scenario).with(marginal, |row| tidy(self.demand_costs[row]))
    }
}

impl Problem<'_> {
    pub fn preview(&self, added: &[f64]) -> Findings {
        links_findings(&self.network, added, |link| self.network.links[link].cost * added[link])
    }

    /// A plan of these cost lines and findings, with its routes and its proof.
    pub fn plan(&self, best: &Best, design: &Design, bound: f64, costs: &[(&str, f64)], findings: Findings) -> Plan {
        let named = self.states.iter().zip(&design.flows).map(|(state, flows)| (&state.name, &**flows));
        Plan {
            objective: Some(tidy(costs.iter().map(|line| line.1).sum())),
            bound: Some(tidy(bound)),
            costs: costs.iter().map(|&(name, amount)| (name.to_owned(), tidy(amount))).collect(),
            cut_off: self.network.cut_off_list(&self.states),
            findings: Findings { routing: routing_of(named), ..findings },
            proof: best.proof.iter().map(|prices| prices.stored(&self.network, &self.states)).collect(),
            cuts: best.cuts.iter().map(|prices| prices.stored(&self.network, &self.states)).collect(),
            ..Plan::default()
        }
    }
}
