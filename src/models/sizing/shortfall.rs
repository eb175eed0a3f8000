//! Whether any plan exists within the links' limits, and what falls short if none does.

use super::{Problem, tidy};
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Task};
use crate::models::monitor::Monitor;
use crate::models::network::{Network, State};
use crate::models::reporting::{about_links, volume_in_words};
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Status, Subject};
use crate::scenario::{Link, Model, NORMAL_STATE, Name, Unit};
use std::sync::Arc;

/// Links that would each need `amount` more than they may have, in one state.
pub struct Shortfall {
    pub state: usize,
    pub links: Vec<usize>,
    pub amount: f64,
}

impl Shortfall {
    /// The links whose rows have a price.
    pub fn of_priced(network: &Network<'_>, state: usize, prices: &[f64], amount: f64) -> Self {
        let priced = (0..prices.len()).filter(|&row| prices[row] > 1e-9);
        let mut links: Vec<usize> = priced.map(|row| network.link_of_row[row]).collect();
        links.dedup();
        Self { state, links, amount: tidy(amount) }
    }
}

impl Problem<'_> {
    /// Moves each state's flows within the links' limits, or returns the infeasible plan that says why not.
    pub fn fit_limits(&self, flows: &mut [Arc<Flows>], monitor: &Monitor<'_>) -> Result<Option<Plan>, Halt> {
        let (network, most) = (&self.network, self.network.most_added());
        let fitted = self.each_state(monitor, |position, state| {
            let situation = network.situation(state);
            let capacities = situation.capacities(network, &most);
            if flows[position].fit(network, &capacities) {
                return Ok((flows[position].clone(), None));
            }
            let shed = flows[position].shed(network, &capacities, |demand| self.may_refuse(demand));
            if shed.fit(network, &capacities) {
                return Ok((Arc::new(shed), None));
            }
            let start = flows[position].shed(network, &vec![0.0; network.rows()], |demand| self.may_refuse(demand));
            let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
            let routed =
                Task { network, situation: &situation, capacities: &capacities, goal }.solve(&start, &monitor.stop)?;
            let proof = routed.proof.filter(Proof::shows_overload);
            let shortfall = proof.map(|proof| Shortfall::of_priced(network, position, &proof.prices, routed.value));
            Ok((Arc::new(routed.flows), shortfall))
        })?;
        let mut shortfalls = Vec::new();
        for (flows, (fitted, shortfall)) in flows.iter_mut().zip(fitted) {
            *flows = fitted;
            shortfalls.extend(shortfall);
        }
        shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        Ok((!shortfalls.is_empty()).then(|| infeasible_at_limits(network, &self.states, &shortfalls)))
    }
}

fn link_names(network: &Network<'_>, shortfall: &Shortfall) -> Vec<Name> {
    shortfall.links.iter().map(|&link| network.scenario.links[link].name.clone()).collect()
}

/// For links that may grow, but not far enough.
pub fn infeasible_at_limits(network: &Network<'_>, states: &[State], shortfalls: &[Shortfall]) -> Plan {
    let scenario = network.scenario;
    let mut links = shortfalls[0].links.iter().map(|&link| &scenario.links[link]);
    let has_modules = |link: &Link| scenario.modules.iter().any(|module| module.link == link.name);
    let advice = match scenario.settings.buys_modules() {
        true if scenario.modules.is_empty() => "No modules are listed, so no link can grow: list or generate some.",
        true if !links.all(has_modules) => "A link without modules cannot grow: list or generate some, or add a link.",
        false if links.any(|link| link.capacity_cost.is_none()) => {
            "A link without a capacity cost cannot grow: enter one, or add a link."
        }
        _ => "Raise the limit under Max added, or add a link.",
    };
    infeasible(network, states, shortfalls, "even with all the capacity that may be added", advice)
}

/// The plan that says why there is none. The worst shortfall comes first; `limit` says what the links fall short of.
pub fn infeasible(
    network: &Network<'_>,
    states: &[State],
    shortfalls: &[Shortfall],
    limit: &str,
    advice: &str,
) -> Plan {
    let (scenario, worst) = (network.scenario, &shortfalls[0]);
    let names: Vec<String> = link_names(network, worst).iter().map(|name| format!("\"{name}\"")).collect();
    let links = match &names[..] {
        [one] => format!("the link {one} falls"),
        _ => format!("the links {} each fall", names.join(", ")),
    };
    let amount = volume_in_words(scenario, worst.amount);
    let (kind, name) =
        (if scenario.settings.model == Model::Stochastic { "future" } else { "failure" }, &states[worst.state].name);
    let when = if &**name == NORMAL_STATE { "With nothing failed".into() } else { format!("In the {kind} \"{name}\"") };
    let others = match shortfalls.len() - 1 {
        0 => String::new(),
        1 => " One other case falls short too.".into(),
        count => format!(" {count} other cases fall short too."),
    };
    let reason = format!("{when}, {links} short by {amount}, {limit}.{others} {advice}");
    Plan {
        status: Status::Infeasible,
        reason: Some(reason),
        cut_off: network.cut_off_list(states),
        findings: shortfall_findings(network, states, shortfalls),
        ..Plan::default()
    }
}

fn shortfall_findings(network: &Network<'_>, states: &[State], shortfalls: &[Shortfall]) -> Findings {
    let links = &network.scenario.links;
    let mut worst: Vec<Option<&Shortfall>> = vec![None; links.len()];
    for shortfall in shortfalls.iter().rev() {
        shortfall.links.iter().for_each(|&link| worst[link] = Some(shortfall));
    }
    let name = |shortfall: &Shortfall| states[shortfall.state].name.clone();
    let amount = ResultColumn::new("shortfall", Unit::Volume, "How much more than its limit a link would need.");
    let state = ResultColumn::naming("state", Subject::State, "The state in which the traffic does not fit.");
    let by_link = about_links(network.scenario, "links", 0..links.len())
        .with(amount.clone(), |row| worst[row].map_or(0.0, |shortfall| shortfall.amount))
        .with(state.clone(), |row| worst[row].map(name));
    let by_state = ResultTable::new("shortfalls", state, shortfalls.iter().map(name))
        .with(ResultColumn::naming("links", Subject::Link, "The links that fall short."), |row| {
            link_names(network, &shortfalls[row])
        })
        .with(amount, |row| shortfalls[row].amount);
    let overlays = vec![Overlay::of_links("Shortfall", "shortfall", Scale::Amount)];
    Findings { tables: vec![by_link, by_state], overlays, ..Findings::default() }
}
