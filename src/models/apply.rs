//! Builds a plan into the network.

use crate::editing::Edit;
use crate::plan::solution::NewLink;
use crate::plan::{Plan, Works};
use crate::scenario::{Name, Scenario, TableId, Value};
use rustc_hash::FxHashSet;

/// What is left to do of a plan.
pub struct Application {
    pub edit: Edit,
    /// The links that it changes.
    pub links: Vec<Name>,
    /// True if they are candidates that come to exist, and false if they grow.
    pub builds_candidates: bool,
}

/// Whether all that the scenario's model decides can be written into its links.
pub fn is_offered(scenario: &Scenario) -> bool {
    scenario.reads(TableId::Failures)
}

/// Why [`apply`] has no edit for a plan of this scenario.
pub fn not_offered(solved: &Scenario) -> String {
    match is_offered(solved) {
        true => "its plan buys nothing, so there is nothing to build into the network".into(),
        false => {
            format!("a plan of the {} model cannot be built into the network; export it", solved.settings.model.word())
        }
    }
}

/// The edit that builds a plan for `solved` into the chosen rows of today's links, which are matched by name.
/// Applying a plan twice, or in parts, builds nothing twice. `None` for a plan that is not built into links.
pub fn apply(
    today: &Scenario,
    solved: &Scenario,
    plan: &Plan,
    is_chosen: impl Fn(usize) -> bool,
) -> Option<Application> {
    let rows = today.index(TableId::Links);
    let row_today = |row: usize| rows.get(&solved.links[row].name).copied().filter(|&row| is_chosen(row));
    Some(match plan.works().filter(|_| is_offered(solved))? {
        Works::Capacity(added) => add_capacity(today, solved, &added, row_today),
        Works::Links(new_links) => build_candidates(today, &new_links, row_today),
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
        // The set-up cost is paid once, with the first module.
        cells.extend(solved.settings.buys_modules().then_some(("build_cost", Value::Empty)));
        edits.push(set_cells(row, cells));
        links.push(link.name.clone());
    }
    Application { edit: Edit::Batch(edits), links, builds_candidates: false }
}

/// Turns candidates into links that exist, in the size that the plan gives them. The others stay candidates.
fn build_candidates(
    today: &Scenario,
    new_links: &[NewLink],
    row_today: impl Fn(usize) -> Option<usize>,
) -> Application {
    let prices = today.build_costs();
    let mut edits = Vec::new();
    let mut links = Vec::new();
    for new in new_links {
        let Some(row) = row_today(new.row).filter(|&row| prices[row].is_some()) else { continue };
        let mut cells = vec![("build_cost", Value::Empty)];
        if let Some(size) = new.size {
            cells.extend([("capacity", size.capacity.into()), ("flow_cost", size.flow_cost.into())]);
        }
        edits.push(set_cells(row, cells));
        links.push(today.links[row].name.clone());
    }
    let built: FxHashSet<&Name> = links.iter().collect();
    let options: Vec<usize> =
        (0..today.options.len()).filter(|&row| built.contains(&today.options[row].link)).collect();
    edits.extend((!options.is_empty()).then_some(Edit::Delete { table: TableId::Options, rows: options }));
    Application { edit: Edit::Batch(edits), links, builds_candidates: true }
}

fn set_cells(row: usize, cells: Vec<(&str, Value)>) -> Edit {
    let placed = |(name, value)| Some((row, TableId::Links.spec().column(name)?, value));
    Edit::Cells { table: TableId::Links, cells: cells.into_iter().filter_map(placed).collect() }
}

/// Whether today's network has just the capacity that the plan calls for, because it was added.
pub fn is_applied(today: &Scenario, solved: &Scenario, plan: &Plan) -> bool {
    let Some(added) = plan.added() else { return false };
    let has_its_share = |row: usize| {
        let (link, planned) = (&today.links[row], &solved.links[row]);
        link.name == planned.name && link.capacity == planned.capacity + added[row]
    };
    added.iter().any(|&added| added > 0.0) && today.links.len() == added.len() && (0..added.len()).all(has_its_share)
}

impl Application {
    /// What it does, as a sentence in the past tense.
    pub fn news(&self) -> String {
        let links = crate::text::format_count(self.links.len(), "link");
        match self.builds_candidates {
            true => format!("Added {links} to the network."),
            false => format!("Added the plan's capacity to {links}."),
        }
    }
}
