//! Builds a plan into the network.

use crate::editing::Edit;
use crate::plan::solution::NewLink;
use crate::plan::{Plan, Works};
use crate::scenario::{Name, Scenario, TableId, Target, Value};
use crate::text::format_count;
use rustc_hash::FxHashSet;

/// Heads the note that says which item of the catalogue a link was built in.
const BUILT_IN: &str = "built in";

/// What is left to do of a plan.
pub struct Application {
    pub edit: Edit,
    /// The links that it changes.
    pub links: Vec<Name>,
    /// The nodes whose throughput it raises.
    pub nodes: Vec<Name>,
    /// The links whose metrics it changes.
    pub retuned: Vec<Name>,
    /// True if the links are candidates that come to exist, and false if they grow.
    pub builds_candidates: bool,
}

/// Whether all that the scenario's model decides can be written into its links.
pub fn is_offered(scenario: &Scenario) -> bool {
    scenario.reads(TableId::Failures)
}

/// Why [`apply`] has no edit for a plan of this scenario.
pub fn not_offered(solved: &Scenario) -> String {
    match is_offered(solved) {
        true if solved.settings.seeks_utilisation() => {
            "its plan keeps today's metrics, so there is nothing to apply".into()
        }
        true => "its plan buys nothing, so there is nothing to build into the network".into(),
        false => {
            format!("a plan of the {} model cannot be built into the network; export it", solved.settings.model.word())
        }
    }
}

/// The edit that builds a plan for `solved` into today's chosen links and nodes, which are matched by name.
/// Applying a plan twice, or in parts, builds nothing twice. `None` for a plan that is not built into links.
pub fn apply(
    today: &Scenario,
    solved: &Scenario,
    plan: &Plan,
    is_chosen: impl Fn(Target) -> bool,
) -> Option<Application> {
    let rows = today.index(TableId::Links);
    let row_today = |row: usize| rows.get(&solved.links[row].name).copied().filter(|&row| is_chosen(Target::Link(row)));
    Some(match plan.works().filter(|_| is_offered(solved))? {
        Works::Capacity(added) => add_capacity(today, solved, &added, row_today)
            .with_throughput(today, solved, plan.throughput(), &is_chosen)
            .with_metrics(today, solved, plan.metrics(), row_today),
        Works::Links(new_links) => build_candidates(today, solved, &new_links, row_today),
    })
}

/// Raises each link to its capacity under the plan.
fn add_capacity(
    today: &Scenario,
    solved: &Scenario,
    added: &[f64],
    row_today: impl Fn(usize) -> Option<usize>,
) -> Application {
    let mut edits = Vec::new();
    let mut links = Vec::new();
    for (planned, &added) in added.iter().enumerate().filter(|(_, added)| **added > 0.0) {
        let Some(row) = row_today(planned) else { continue };
        let link = &today.links[row];
        let total = solved.links[planned].capacity + added;
        if total <= link.capacity {
            continue;
        }
        let room_left = link.max_added.map(|most| (most - (total - link.capacity)).max(0.0));
        let mut cells = vec![("capacity", Value::from(total)), ("max_added", room_left.into())];
        // The set-up cost is paid once, with the first capacity.
        cells.extend(solved.settings.pays_set_up().then_some(("build_cost", Value::Empty)));
        edits.push(set_cells(TableId::Links, row, cells));
        links.push(link.name.clone());
    }
    Application { edit: Edit::Batch(edits), links, nodes: Vec::new(), retuned: Vec::new(), builds_candidates: false }
}

/// Turns candidates into links that exist, in the size that the plan gives them. The others stay candidates.
fn build_candidates(
    today: &Scenario,
    solved: &Scenario,
    new_links: &[NewLink],
    row_today: impl Fn(usize) -> Option<usize>,
) -> Application {
    let prices = today.build_costs();
    let mut items = Vec::new();
    let mut edits = Vec::new();
    let mut links = Vec::new();
    for new in new_links {
        let item = new.size.and_then(|size| solved.equipment.get(size.item?));
        let is_unbuilt = |&row: &usize| prices[row].is_some() || (item.is_some() && today.links[row].capacity == 0.0);
        let Some(row) = row_today(new.row).filter(is_unbuilt) else { continue };
        items.extend(item.map(|item| (row, item.name.clone())));
        let mut cells = vec![("build_cost", Value::Empty)];
        if let Some(size) = new.size {
            cells.extend([("capacity", size.capacity.into()), ("flow_cost", size.flow_cost.into())]);
        }
        edits.push(set_cells(TableId::Links, row, cells));
        links.push(today.links[row].name.clone());
    }
    edits.extend((!items.is_empty()).then(|| Edit::Notes {
        table: TableId::Links,
        heading: BUILT_IN.into(),
        cells: items,
    }));
    let built: FxHashSet<&Name> = links.iter().collect();
    let options: Vec<usize> =
        (0..today.options.len()).filter(|&row| built.contains(&today.options[row].link)).collect();
    edits.extend((!options.is_empty()).then_some(Edit::Delete { table: TableId::Options, rows: options }));
    Application { edit: Edit::Batch(edits), links, nodes: Vec::new(), retuned: Vec::new(), builds_candidates: true }
}

fn set_cells(table: TableId, row: usize, cells: Vec<(&str, Value)>) -> Edit {
    let placed = |(name, value)| Some((row, table.spec().column(name)?, value));
    Edit::Cells { table, cells: cells.into_iter().filter_map(placed).collect() }
}

/// Whether today's network has just the capacity, throughput and metrics that the plan calls for.
pub fn is_applied(today: &Scenario, solved: &Scenario, plan: &Plan) -> bool {
    let Some(added) = plan.added() else { return false };
    let link_has_its_share = |row: usize| {
        let (link, planned) = (&today.links[row], &solved.links[row]);
        let has_metrics = plan.metrics().get(row).is_none_or(|&metrics| link.metrics() == metrics);
        link.name == planned.name && link.capacity == planned.capacity + added[row] && has_metrics
    };
    let node_has_its_share = |(row, added): (usize, &f64)| {
        let planned = &solved.nodes[row];
        let total = planned.throughput.map(|throughput| throughput + added);
        today.nodes.get(row).is_some_and(|node| node.name == planned.name && node.throughput == total)
    };
    plan.builds()
        && today.links.len() == added.len()
        && (0..added.len()).all(link_has_its_share)
        && plan.throughput().iter().enumerate().all(node_has_its_share)
}

impl Application {
    /// Also raises each chosen node to its throughput under the plan. One that has lost its limit since needs nothing.
    fn with_throughput(
        mut self,
        today: &Scenario,
        solved: &Scenario,
        added: &[f64],
        is_chosen: impl Fn(Target) -> bool,
    ) -> Self {
        let rows = today.index(TableId::Nodes);
        let mut edits = vec![self.edit];
        for (planned, &added) in solved.nodes.iter().zip(added).filter(|(_, added)| **added > 0.0) {
            let Some(&row) = rows.get(&planned.name).filter(|&&row| is_chosen(Target::Node(row))) else { continue };
            let total = planned.throughput.unwrap_or(0.0) + added;
            if today.nodes[row].throughput.is_some_and(|throughput| throughput < total) {
                edits.push(set_cells(TableId::Nodes, row, vec![("throughput", total.into())]));
                self.nodes.push(planned.name.clone());
            }
        }
        Self { edit: Edit::Batch(edits), ..self }
    }

    /// Also gives each chosen link the metrics that the plan changes.
    fn with_metrics(
        mut self,
        today: &Scenario,
        solved: &Scenario,
        metrics: &[[u32; 2]],
        row_today: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let mut edits = vec![self.edit];
        for (planned, &new) in metrics.iter().enumerate().filter(|&(row, &new)| new != solved.links[row].metrics()) {
            let Some(row) = row_today(planned).filter(|&row| today.links[row].metrics() != new) else { continue };
            let mut link = today.links[row].clone();
            link.set_metrics(new);
            let cells = vec![("metric", link.metric.into()), ("metric_back", link.metric_back.into())];
            edits.push(set_cells(TableId::Links, row, cells));
            self.retuned.push(link.name);
        }
        Self { edit: Edit::Batch(edits), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.nodes.is_empty() && self.retuned.is_empty()
    }

    /// What it does, as a sentence in the past tense.
    pub fn news(&self) -> String {
        let retuned = format!("Gave {} the plan's metrics.", format_count(self.retuned.len(), "link"));
        match (self.links.len() + self.nodes.len(), self.retuned.len()) {
            (_, 0) => self.news_of_works(),
            (0, _) => retuned,
            _ => format!("{retuned} {}", self.news_of_works()),
        }
    }

    fn news_of_works(&self) -> String {
        let links = format_count(self.links.len(), "link");
        let nodes = format_count(self.nodes.len(), "node");
        match (self.links.len(), self.nodes.len()) {
            _ if self.builds_candidates => format!("Added {links} to the network."),
            (_, 0) => format!("Added the plan's capacity to {links}."),
            (0, _) => format!("Added the plan's throughput to {nodes}."),
            _ => format!("Added the plan's capacity to {links} and its throughput to {nodes}."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editing::History;
    use crate::models::testing::{changed, sketch, solved};

    fn applied(scenario: &Scenario, plan: &Plan, is_chosen: fn(Target) -> bool) -> (Scenario, String) {
        let application = apply(scenario, scenario, plan, is_chosen).unwrap();
        let news = application.news();
        (changed(scenario, |it| drop(History::default().apply(it, "Apply", application.edit, None).unwrap())), news)
    }

    #[test]
    fn throughput_and_new_links_are_built_once_and_then_cost_nothing() {
        let scenario = changed(&sketch("AB BC", &[("AC", 10.0)]), |it| {
            (it.settings.build, it.links[0].build_cost) = (true, Some(7.0));
            (it.nodes[1].throughput, it.nodes[1].throughput_cost) = (Some(4.0), Some(2.0));
        });
        let plan = solved(&scenario);
        let (built, news) = applied(&scenario, &plan, |_| true);
        assert_eq!(news, "Added the plan's capacity to 2 links and its throughput to 1 node.");
        assert_eq!((built.nodes[1].throughput, built.links[0].build_cost), (Some(10.0), None));
        assert!(is_applied(&built, &scenario, &plan) && apply(&built, &scenario, &plan, |_| true).unwrap().is_empty());
        assert_eq!(solved(&built).objective, Some(0.0));

        let (in_part, _) = applied(&scenario, &plan, |target| matches!(target, Target::Link(_)));
        assert!(!is_applied(&in_part, &scenario, &plan));
        let rest = solved(&in_part);
        assert!(rest.builds() && rest.objective == Some(12.0));
        let (built, news) = applied(&in_part, &rest, |_| true);
        assert!(is_applied(&built, &in_part, &rest) && news == "Added the plan's throughput to 1 node.");
    }
}
