//! Checks a topology plan: its bill, that no failure splits its terminals, and the cuts behind its claims.

mod bound;
mod failures;
mod needs;
mod network;
mod patterns;

use super::claims::cost_lines;
use super::{Check, Faults, Verdict, part};
use crate::plan::Plan;
use crate::plan::solution::topology::{Decision, Infeasibility, Solution};
use crate::scenario::{Pattern, Scenario};
use failures::Failures;
use network::{Design, Loss, Network};
use rayon::prelude::*;

pub(super) const CHECK: Check = Check { plan: check_plan, infeasibility: check_infeasibility };

fn check_plan(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let solution: &Solution = part(plan)?;
    let network = Network::new(scenario);
    let failures = Failures::new(&network)?;
    let design = design_of(&network, &solution.decision)?;
    let cost = design.links.iter().filter_map(|&link| network.build_costs[link]).sum();
    cost_lines(plan, &[("build", cost)])?;
    let during_works =
        |fault| if scenario.settings.maintenance.is_empty() { fault } else { format!("during maintenance, {fault}") };
    survives(&design, &failures).map_err(during_works)?;
    needs::check(&design, &failures, &solution.side_results.needs)?;
    let certificate = solution.certificate.as_ref().filter(|_| plan.bound.is_some());
    Ok(certificate.map(|certificate| bound::proven(&network, &failures, certificate, cost)).transpose()?)
}

fn design_of<'a>(network: &'a Network<'a>, decision: &Decision) -> Verdict<Design<'a>> {
    if !decision.built.is_sorted_by(|one, next| one < next) {
        return Err("it builds a link twice, or lists its links out of order".into());
    }
    let mut is_there: Vec<bool> = network.build_costs.iter().map(Option::is_none).collect();
    for &link in &decision.built {
        if std::mem::replace(&mut is_there[network.link(link)?], true) {
            return Err(format!("it treats \"{}\" as a candidate, but that link exists", network.link_name(link)));
        }
    }
    Ok(Design { network, links: (0..is_there.len()).filter(|&link| is_there[link]).collect() })
}

fn survives(design: &Design<'_>, failures: &Failures<'_>) -> Verdict {
    let scenario = design.network.scenario;
    design.holds(&Loss::default(), || "with no failure".into())?;
    for (name, loss) in &failures.listed {
        design.holds(loss, || format!("in \"{name}\""))?;
    }
    for &pattern in &scenario.settings.failures.0 {
        match pattern {
            _ if pattern == Pattern::Listed || pattern.is_derived() => {}
            Pattern::Nodes => survives_each_node(design)?,
            _ => patterns::survived(design, failures, pattern)?,
        }
    }
    Ok(())
}

fn survives_each_node(design: &Design<'_>) -> Verdict {
    let nodes = &design.network.scenario.nodes;
    let without = |node: usize| design.holds(&Loss::of_node(node), || format!("without \"{}\"", nodes[node].name));
    (0..nodes.len()).into_par_iter().find_map_first(|node| without(node).err()).map_or(Ok(()), Err)
}

fn check_infeasibility(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let Infeasibility { failure, side } = part(plan)?;
    let network = Network::new(scenario);
    let failures = Failures::new(&network)?;
    let loss = failures.loss(failure)?;
    let mut is_inside = vec![false; scenario.nodes.len()];
    for &node in side {
        is_inside[network.node(node)?] = true;
    }
    let has_terminal = |inside: bool| network.live_terminals(&loss).any(|terminal| is_inside[terminal] == inside);
    if !has_terminal(true) || !has_terminal(false) {
        return Err("its weakest cut does not lie between two terminals".into());
    }
    for (link, &[from, to]) in network.ends.iter().enumerate() {
        if is_inside[from] != is_inside[to] && network.survives(link, &loss) {
            return Err(format!("\"{}\" crosses its weakest cut, and does not fail", network.link_name(link)));
        }
    }
    Ok(true)
}
