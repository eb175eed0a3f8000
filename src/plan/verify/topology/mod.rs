//! Checks a topology plan: its bill, and that no failure splits its terminals.

mod patterns;

use super::{Verdict, agree};
use crate::plan::Plan;
use crate::scenario::{Pattern, Scenario, TableId, Value};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

/// The links that exist or are built, among all the scenario's.
struct Network<'a> {
    scenario: &'a Scenario,
    ends: Vec<[usize; 2]>,
    present: Vec<usize>,
    terminals: Vec<usize>,
}

/// The scenario is valid, and the plan has a cost that its bound and status agree with.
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
    let table = plan.findings.table("links").filter(|table| table.rows.len() == scenario.links.len());
    let table = table.ok_or("it does not have a row for each link")?;
    let (built, costs) = table.column("built").zip(table.numbers("cost")).ok_or("it does not say what to build")?;
    let (mut present, mut total) = (Vec::new(), 0.0);
    for (row, price) in scenario.build_costs().into_iter().enumerate() {
        let (name, cells) = (&scenario.links[row].name, &table.rows[row]);
        if cells.first().and_then(Value::text).is_none_or(|stated| stated != name) {
            return Err(format!("row {} of its links is not about \"{name}\"", row + 1));
        }
        let spent = match (price, cells.get(built).and_then(Value::number)) {
            (None, None) => Some(0.0),
            (Some(price), Some(1.0)) => Some(price),
            (Some(_), Some(0.0)) => None,
            (None, _) => return Err(format!("it treats \"{name}\" as a candidate, but that link exists")),
            (Some(_), _) => return Err(format!("it neither builds \"{name}\" nor leaves it out")),
        };
        if !agree(costs[row], spent.unwrap_or(0.0), 0.0) {
            return Err(format!("it pays {} for \"{name}\", and should pay {}", costs[row], spent.unwrap_or(0.0)));
        }
        present.extend(spent.map(|_| row));
        total += spent.unwrap_or(0.0);
    }
    match [plan.objective.unwrap_or(f64::NAN), plan.costs.values().sum()].into_iter().find(|&it| !agree(it, total, 0.0))
    {
        Some(stated) => Err(format!("it states a cost of {stated}, but its links cost {total}")),
        None => Ok(present),
    }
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
