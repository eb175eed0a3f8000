//! Checks a topology plan: its bill, and that no failure splits its terminals.

mod patterns;

use super::Verdict;
use super::claims::cost_lines;
use super::reading::link_rows;
use crate::plan::Plan;
use crate::scenario::{Pattern, Scenario, TableId};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

/// The links that exist or are built, among all the scenario's.
struct Network<'a> {
    scenario: &'a Scenario,
    ends: Vec<[usize; 2]>,
    present: Vec<usize>,
    terminals: Vec<usize>,
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let nodes = scenario.index(TableId::Nodes);
    let ends = scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect();
    let network = Network { scenario, ends, present: paid_for(scenario, plan)?, terminals: scenario.terminals() };
    network.holds("with no failure", &[], &[])?;
    scenario.settings.failures.0.iter().try_for_each(|&pattern| match pattern {
        Pattern::Listed => scenario.listed_failures().iter().try_for_each(|failure| {
            let (links, nodes) = scenario.lost_in(failure);
            network.holds(&format!("in \"{}\"", failure.name), &links, &nodes)
        }),
        Pattern::Nodes => {
            let without =
                |node: usize| network.holds(&format!("without \"{}\"", scenario.nodes[node].name), &[], &[node]);
            (0..scenario.nodes.len()).into_par_iter().find_map_first(|node| without(node).err()).map_or(Ok(()), Err)
        }
        _ => patterns::survived(&network, pattern),
    })
}

/// The links that are there under the plan, once its bill is found to cover them.
fn paid_for(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<usize>> {
    let (mut present, mut total) = (Vec::new(), 0.0);
    for (position, (row, price)) in link_rows(scenario, plan)?.into_iter().zip(scenario.build_costs()).enumerate() {
        let name = &scenario.links[position].name;
        let spent = match (price, row.number_if_any("built")) {
            (None, None) => Some(0.0),
            (Some(price), Some(1.0)) => Some(price),
            (Some(_), Some(0.0)) => None,
            (None, _) => return Err(format!("it treats \"{name}\" as a candidate, but that link exists")),
            (Some(_), _) => return Err(format!("it neither builds \"{name}\" nor leaves it out")),
        };
        row.states("cost", spent.unwrap_or(0.0), 0.0)?;
        present.extend(spent.map(|_| position));
        total += spent.unwrap_or(0.0);
    }
    cost_lines(plan, &[("build", total)])?;
    Ok(present)
}

impl Network<'_> {
    /// Whether the live terminals are connected without these links and nodes.
    fn holds(&self, when: &str, links: &[usize], nodes: &[usize]) -> Verdict {
        let mut parts = UnionFind::new(self.scenario.nodes.len());
        for link in self.present.iter().filter(|link| !links.contains(link)) {
            let [from, to] = self.ends[*link];
            if !nodes.contains(&from) && !nodes.contains(&to) {
                parts.union(from, to);
            }
        }
        let mut live = self.terminals.iter().filter(|terminal| !nodes.contains(terminal));
        let Some(&first) = live.next() else { return Ok(()) };
        live.find(|&&other| !parts.equiv(first, other)).map_or(Ok(()), |&other| {
            let name = |node: usize| &self.scenario.nodes[node].name;
            Err(format!("{when}, nothing joins \"{}\" to \"{}\"", name(first), name(other)))
        })
    }
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| false))
    },
    infeasibility: |_, _| Ok(false),
};
