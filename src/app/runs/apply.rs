//! Builds a plan into the network.

use crate::app::action::{Action, Tone};
use crate::app::workspace::Workspace;
use crate::editing::Edit;
use crate::plan::ResultTable;
use crate::scenario::{Link, Scenario, TableId, Value};
use crate::text::format_count;
use rustc_hash::FxHashSet;

/// The actions that apply the plan on show, to every link or to the selected ones.
pub fn apply_plan(workspace: &Workspace, selected_only: bool) -> Vec<Action> {
    let is_chosen = |row| !selected_only || workspace.selection().contains(TableId::Links, row);
    if let Some((table, built)) =
        workspace.plan().and_then(|plan| plan.findings.table("links").zip(plan.findings.built()))
    {
        return build_candidates(workspace.scenario(), table, &built, is_chosen);
    }
    let Some((shown, added)) = workspace.shown().zip(workspace.plan().and_then(|plan| plan.added())) else {
        return Vec::new();
    };
    let edits = link_edits(workspace.scenario(), &shown.scenario, &added, is_chosen);
    if edits.is_empty() {
        let links = if selected_only { "The selected links" } else { "The links" };
        return vec![Action::info(format!("{links} already have the capacity that the plan calls for."))];
    }
    let news = format!("Added the plan's capacity to {}. Undo takes it back.", format_count(edits.len(), "link"));
    vec![Action::edit("Apply plan", Edit::Batch(edits)), Action::Notify(Tone::Success, news)]
}

/// Turns chosen candidates into links that exist, in the size that the plan gives them. The others stay candidates.
fn build_candidates(
    today: &Scenario,
    plan: &ResultTable,
    built: &[usize],
    is_chosen: impl Fn(usize) -> bool,
) -> Vec<Action> {
    let (rows, prices) = (today.index(TableId::Links), today.build_costs());
    let (mut edits, mut names) = (Vec::new(), FxHashSet::default());
    for cells in built.iter().map(|&row| &plan.rows[row]) {
        let row = cells[0].text().and_then(|name| rows.get(name).copied());
        let Some(row) = row.filter(|&row| is_chosen(row) && prices[row].is_some()) else { continue };
        let sized = ["capacity", "flow_cost"]
            .into_iter()
            .filter_map(|name| Some((name, cells.get(plan.column(name)?)?.clone())));
        edits.extend(
            sized
                .chain([("build_cost", Value::Empty)])
                .map(|(name, value)| Edit::set(TableId::Links, row, name, value)),
        );
        names.insert(&today.links[row].name);
    }
    if names.is_empty() {
        return vec![Action::info("None of these links is left for the plan to build.".to_owned())];
    }
    let options: Vec<usize> =
        (0..today.options.len()).filter(|&row| names.contains(&today.options[row].link)).collect();
    edits.extend((!options.is_empty()).then_some(Edit::Delete { table: TableId::Options, rows: options }));
    let news = format!("Added {} to the network. Undo takes it back.", format_count(names.len(), "link"));
    vec![Action::edit("Apply plan", Edit::Batch(edits)), Action::Notify(Tone::Success, news)]
}

/// Whether the network has all the capacity that the plan on show calls for, because it was added.
pub fn is_applied(workspace: &Workspace) -> bool {
    let Some((shown, added)) = workspace.shown().zip(workspace.plan().and_then(|plan| plan.added())) else {
        return false;
    };
    let (today, solved) = (workspace.scenario(), &*shown.scenario);
    let has_its_share = |((link, planned), added): ((&Link, &Link), &f64)| {
        link.name == planned.name && link.capacity == planned.capacity + added
    };
    added.iter().any(|&added| added > 0.0)
        && today.links.len() == solved.links.len()
        && today.links.iter().zip(&solved.links).zip(&added).all(has_its_share)
}

/// Raises each link to its capacity under the plan, so that applying a plan twice, or in parts, adds nothing twice.
fn link_edits(today: &Scenario, solved: &Scenario, added: &[f64], is_chosen: impl Fn(usize) -> bool) -> Vec<Edit> {
    let rows = today.index(TableId::Links);
    let grown = solved.links.iter().zip(added).filter(|(_, added)| **added > 0.0);
    let edits = grown.filter_map(|(planned, added)| {
        let row = rows.get(&planned.name).copied().filter(|&row| is_chosen(row))?;
        let (link, total) = (&today.links[row], planned.capacity + added);
        let room_left = link.max_added.map(|most| (most - (total - link.capacity)).max(0.0));
        let mut cells = vec![("capacity", Value::from(total)), ("max_added", room_left.into())];
        // The set-up cost is paid once, with the first module.
        cells.extend(solved.settings.buys_modules().then_some(("build_cost", Value::Empty)));
        let cells =
            cells.into_iter().filter_map(|(name, value)| Some((row, TableId::Links.spec().column(name)?, value)));
        (total > link.capacity).then(|| Edit::Cells { table: TableId::Links, cells: cells.collect() })
    });
    edits.collect()
}
