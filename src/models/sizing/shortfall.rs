//! Whether any plan exists within the links' limits, and what falls short if none does.
//!
//! More capacity never hurts, so a plan exists just if each state fits the limits. Where one does not, the duals of
//! its least overload are a violated metric inequality.

use super::{Cut, Instance, ResourcePrices};
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Rerouted, Task};
use crate::models::general::tidy;
use crate::models::infeasibility::{self, Explanation, shortfall_findings};
use crate::models::network::{AssetSlice, Network, ResourceSlice, State, StateId, StateSlice};
use crate::models::reporting::volume_in_words;
use crate::optim::Stop;
use crate::plan::solution::sizing::Infeasibility;
pub use crate::plan::solution::sizing::Shortfall;
use crate::plan::{Plan, ResultColumn, Subject};
use crate::scenario::{Model, NORMAL_STATE, Name, Scenario, plural};

/// A link is not named for a smaller price than this, where all sum to about 1.
const LEAST_PRICE: f64 = 1e-9;
/// The amount is that of the flows, unless it passes what the prices prove by this share of what the traffic pays.
const MOST_UNPROVEN: f64 = 5e-8;

impl Shortfall {
    /// Names the links and the nodes that have a price.
    pub(in crate::models) fn priced(
        network: &Network<'_>,
        state: StateId,
        prices: &ResourceSlice<f64>,
        amount: f64,
    ) -> Self {
        let priced = network.resources.iter().zip(prices).filter(|&(_, &price)| price > LEAST_PRICE);
        let priced = priced.map(|(resource, _)| resource.link);
        let mut links: Vec<usize> = priced.clone().filter_map(|link| network.links[link].row).collect();
        links.dedup();
        let nodes = priced.filter_map(|link| Some(network.switched_by(link)?.index())).collect();
        Self { state: state.index(), links, nodes, amount: tidy(amount) }
    }
}

enum Fit {
    Already,
    /// With these changes to the usual flows.
    Within(Flows),
    Short(Shortfall, ResourcePrices),
}

impl Instance<'_> {
    /// Moves each state's flows within the links' limits, or returns the infeasible plan that says why not.
    pub fn fit_limits(&self, flows: &mut Rerouted, stop: &Stop) -> Result<Option<Plan>, Halt> {
        let most = self.network.most_added();
        if most.iter().all(|most| most.is_infinite()) {
            return Ok(None);
        }
        let fits = self.each_state(stop, |state, _| self.fit(state, flows, &most, stop))?;
        let mut short = Vec::new();
        for (changed, fit) in flows.changed.iter_mut().zip(fits) {
            match fit {
                Fit::Already => {}
                Fit::Within(fitted) => *changed = fitted.into(),
                Fit::Short(shortfall, prices) => short.push((shortfall, prices)),
            }
        }
        if short.is_empty() {
            return Ok(None);
        }
        short.sort_by(|(a, _), (b, _)| b.amount.total_cmp(&a.amount));
        let (shortfalls, prices): (Vec<_>, Vec<_>) = short.into_iter().unzip();
        Ok(Some(infeasibility::plan(Infeasibility { shortfalls, certificate: Some(self.certificate(&prices)) })))
    }

    fn fit(&self, state: StateId, all: &Rerouted, most: &AssetSlice<f64>, stop: &Stop) -> Result<Fit, Halt> {
        let network = &self.network;
        let situation = &network.situation(&self.states[state]);
        let capacities = &situation.capacities(network, most);
        let flows = self.flows_in(state, all);
        if flows.fit(network, capacities) {
            return Ok(Fit::Already);
        }
        let may_refuse = |demand| self.may_refuse(demand);
        let shed = flows.shed(network, capacities, may_refuse);
        if shed.fit(network, capacities) {
            return Ok(Fit::Within(shed.unlike(network, &all.usual)));
        }
        let only_required = flows.shed(network, &network.per_resource(0.0), may_refuse);
        let goal = Goal::Overload { stretch: &situation.shares, enough: 0.0 };
        let routed = Task { network, situation, capacities, goal }.solve(&only_required, stop)?;
        let Some(proof) = routed.proof.filter(Proof::shows_overload) else {
            return Ok(Fit::Within(routed.flows.unlike(network, &all.usual)));
        };
        let cut = Cut::new(network, situation, ResourcePrices::new(state, &proof.prices), proof.paid);
        let amount = routed.value.min((proof.bound + MOST_UNPROVEN * proof.paid) / cut.total_worth());
        Ok(Fit::Short(Shortfall::priced(network, state, &proof.prices, amount), cut.prices))
    }

    /// Says why an infeasible plan is so, and leaves any other as it is.
    pub fn present_infeasibility(&self, plan: &mut Plan) {
        if let Some(shortfalls) = plan.part::<Infeasibility>().map(|part| part.shortfalls.clone()) {
            plan.cut_off = self.network.cut_off_list(&self.states);
            explain_at_limits(self.network.scenario, &self.states, &shortfalls, plan);
        }
    }
}

/// [`explain`] for links that may grow, but not far enough.
pub fn explain_at_limits(scenario: &Scenario, states: &StateSlice<State>, shortfalls: &[Shortfall], plan: &mut Plan) {
    let Some(worst) = shortfalls.first() else { return };
    let offers = scenario.offers();
    let has_offer = |link: &usize| offers.iter().any(|offer| offer.link == *link);
    let advice = match scenario.settings.buys_modules() {
        _ if worst.links.is_empty() => {
            "A node without a throughput cost cannot grow: enter one, or raise its throughput."
        }
        true if scenario.modules.is_empty() && scenario.equipment.is_empty() => {
            "No modules are listed, so no link can grow: list or generate some."
        }
        true if !worst.links.iter().all(has_offer) => match scenario.equipment.is_empty() {
            true => "A link without modules cannot grow: list or generate some, or add a link.",
            false => "A link that no equipment reaches cannot grow: add an item with more reach, or add a link.",
        },
        false if scenario.links.iter().all(|link| link.capacity_cost.is_none()) => {
            "A link without a capacity cost cannot grow, and no link has one: enter the costs, or choose Costs from \
             length in the Data menu."
        }
        false if worst.links.iter().any(|&link| scenario.links[link].capacity_cost.is_none()) => {
            "A link without a capacity cost cannot grow: enter one, or add a link."
        }
        _ => "Raise the limit under Max added, or add a link.",
    };
    explain(scenario, states, shortfalls, "even with all the capacity that may be added", advice, plan);
}

/// Gives a plan its reason and its findings. The worst shortfall comes first; `limit` says what the links fall short of.
pub fn explain(
    scenario: &Scenario,
    states: &StateSlice<State>,
    shortfalls: &[Shortfall],
    limit: &str,
    advice: &str,
    plan: &mut Plan,
) {
    let Some(worst) = shortfalls.first() else { return };
    let link_names = |shortfall: &Shortfall| -> Vec<Name> {
        shortfall.links.iter().map(|&link| scenario.links[link].name.clone()).collect()
    };
    let node_names = |shortfall: &Shortfall| -> Vec<Name> {
        shortfall.nodes.iter().map(|&node| scenario.nodes[node].name.clone()).collect()
    };
    let parts = [the_named("link", &link_names(worst)), the_named("node", &node_names(worst))];
    let verb = if worst.links.len() + worst.nodes.len() == 1 { "falls" } else { "each fall" };
    let links = format!("{} {verb}", Vec::from_iter(parts.into_iter().flatten()).join(" and "));
    let kind = if scenario.settings.model == Model::Stochastic { "future" } else { "failure" };
    let name = &states[StateId::new(worst.state)].name;
    let when = if &**name == NORMAL_STATE { "With nothing failed".into() } else { format!("In the {kind} \"{name}\"") };
    let cause = format!("{when}, {links} short by {}, {limit}", volume_in_words(scenario, worst.amount));
    plan.reason = Some(Explanation::new(cause).others(shortfalls.len() - 1, "case").remedy(advice).to_string());

    let named = |shortfall: &Shortfall| infeasibility::Shortfall {
        state: states[StateId::new(shortfall.state)].name.clone(),
        links: shortfall.links.clone(),
        amount: shortfall.amount,
    };
    let named: Vec<_> = shortfalls.iter().map(named).collect();
    let links = ResultColumn::naming("links", Subject::Link, "The links that fall short.");
    plan.findings = shortfall_findings(scenario, &named, "How much more than its limit a link would need.", |table| {
        let table = table.with(links, |row| link_names(&shortfalls[row]));
        let nodes = ResultColumn::naming("nodes", Subject::Node, "The nodes whose throughput falls short.");
        match shortfalls.iter().all(|shortfall| shortfall.nodes.is_empty()) {
            true => table,
            false => table.with(nodes, |row| node_names(&shortfalls[row])),
        }
    });
}

fn the_named(kind: &str, names: &[Name]) -> Option<String> {
    let quoted: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
    let kind = if names.len() == 1 { kind.into() } else { plural(kind) };
    (!names.is_empty()).then(|| format!("the {kind} {}", quoted.join(", ")))
}
