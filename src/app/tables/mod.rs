//! The tables of the scenario and of its results, as tabs.

#[cfg(test)]
mod benchmark;
mod dialogs;
pub(super) mod entry;
mod grid;
mod in_state;
pub(super) mod input;
mod lines;
mod matrix;
mod pages;
mod plot;
pub(super) mod results;
pub(super) mod seeding;
mod tabs;
#[cfg(test)]
mod tests;
mod toolbar;

pub use lines::line_sample;
pub use plot::{show_figure, show_part_of};

use super::action::{Action, Tone};
use super::command::Command;
use super::import::Importer;
use super::questions;
use super::workspace::{Focus, Source as Origin, Workspace};
use crate::editing::generate;
use crate::plan::Plan;
use crate::report::Figure;
use crate::scenario::{Model, Pattern, Place, TableId};
use dialogs::Dialog;
use eframe::egui::Ui;
use grid::{Grid, Source};
use rustc_hash::FxHashMap;
use seeding::Seeding;
use std::sync::{Arc, Weak};
use tabs::Tab;

#[derive(Default)]
pub struct Tables {
    tab: Tab,
    /// The tab that was open in the other group: the results' while the input shows, and the other way round.
    other_tab: Option<Tab>,
    shows_matrix: bool,
    inputs: FxHashMap<TableId, (Grid, input::InputCache)>,
    matrix: (Grid, matrix::MatrixCache),
    results: FxHashMap<String, (Grid, results::ResultCache)>,
    /// The open chart's title and the findings' revision, with its figure.
    figure: Option<(String, u64, Option<Figure>)>,
    dialog: Option<Dialog>,
    /// For a pasted table that brings its own headings.
    importer: Importer,
    new_heading: String,
    /// The solved scenario whose results each grid last showed. Those of another start at the top.
    rewound_for: std::collections::HashMap<String, std::sync::Weak<crate::scenario::Scenario>>,
    /// Set while a click in a result reveals something on the map, which should not take the results away.
    stays: bool,
    document: Option<u64>,
    model: Option<Model>,
    last_plan: Weak<Plan>,
}

impl Tables {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.keep_up(workspace);
        let first_action = actions.len();
        ui.spacing_mut().item_spacing.y = 0.0;
        self.show_tabs(ui, workspace, actions);
        ui.push_id((self.tab.clone(), self.shows_matrix), |ui| self.show_page(ui, workspace, actions));
        self.stays =
            !self.tab.is_input() && actions[first_action..].iter().any(|action| matches!(action, Action::Reveal(_)));
    }

    /// Shows the open dialog, if any. It does so even while the tables are folded away.
    pub fn show_dialogs(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.dialog.take_if(|dialog| !dialog.show(ui, workspace, actions));
        self.importer.show(ui, workspace, actions);
    }

    pub fn command(&mut self, command: Command, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.keep_up(workspace);
        match command {
            Command::DemandMatrix => {
                self.shows_matrix = !self.shows_matrix || self.tab != Tab::Input(TableId::Demands);
                self.open(Tab::Input(TableId::Demands));
            }
            Command::ListLinkFailures => self.list_failures(Pattern::Links, workspace, actions),
            Command::ListNodeFailures => self.list_failures(Pattern::Nodes, workspace, actions),
            Command::ListPairFailures => self.list_failures(Pattern::LinkPairs, workspace, actions),
            Command::AddRow => {
                let Tab::Input(table) = self.tab else { return };
                if let Some(seeding) = Seeding::of(table, workspace) {
                    actions.extend(seeding.actions(workspace));
                } else {
                    self.shows_matrix &= table != TableId::Demands;
                    let (grid, cache) = self.inputs.entry(table).or_default();
                    let source = cache.source(table, workspace);
                    grid.add_row(&source, source.first_column_to_fill());
                }
            }
            Command::DeleteRows => self.delete_rows(workspace, actions),
            Command::Delete
                if self.with_grid(workspace, |grid, source| grid.marks_rows() && source.new_row_hint().is_some())
                    == Some(true) =>
            {
                self.delete_rows(workspace, actions);
            }
            Command::Delete => drop(self.with_grid(workspace, |grid, source| grid.clear(source, actions))),
            Command::SelectAll => drop(self.with_grid(workspace, |grid, source| grid.select_all(source, actions))),
            Command::FillDown if workspace.focus == Focus::Map => {
                actions.push(Action::info("Click a cell in a table first."))
            }
            Command::FillDown => drop(self.with_grid(workspace, |grid, source| grid.fill_down(source, actions))),
            _ => {
                if let Some(dialog) = Dialog::of(command, workspace, self.filtered_demands(workspace)) {
                    self.open(Tab::Input(dialog.table()));
                    self.dialog = Some(dialog);
                }
            }
        }
    }

    /// The rows that a filter leaves in the list of demands, if it has one.
    fn filtered_demands(&mut self, workspace: &Workspace) -> Option<dialogs::Filtered> {
        let (grid, cache) = self.inputs.get_mut(&TableId::Demands).filter(|_| !self.shows_matrix)?;
        let text = Some(grid.order.filter.trim().to_owned()).filter(|text| !text.is_empty())?;
        Some(dialogs::Filtered { text, rows: grid.order.rows_at_once(&cache.source(TableId::Demands, workspace)) })
    }

    /// Shows the table that a drawing tool fills, unless results are on show.
    pub fn follow_tool(&mut self, tool: Command, workspace: &Workspace) {
        self.keep_up(workspace);
        let table = match tool {
            Command::NodeTool => TableId::Nodes,
            Command::LinkTool => TableId::Links,
            Command::DemandTool => TableId::Demands,
            Command::AreaTool => TableId::Failures,
            Command::PathTool => TableId::Paths,
            _ => return,
        };
        if self.tab.is_input() {
            self.open(Tab::Input(table));
        }
    }

    /// Opens the tab of a table or a cell, and scrolls to it.
    pub fn reveal(&mut self, place: Place) {
        match place {
            _ if self.stays => {}
            Place::Table(table) => self.open(Tab::Input(table)),
            Place::Cell { table, row, column } => self.reveal_cell(table, row, column),
            Place::Setting(_) => {}
        }
    }

    /// Opens the tab of a table at a column, in the first row that is selected.
    pub fn reveal_column(&mut self, workspace: &Workspace, table: TableId, column: &str) {
        self.keep_up(workspace);
        let row = workspace.selection().rows(table).iter().next().copied();
        self.reveal_cell(table, row.unwrap_or(0), column);
    }

    fn reveal_cell(&mut self, table: TableId, row: usize, column: &str) {
        self.open(Tab::Input(table));
        self.shows_matrix &= table != TableId::Demands;
        let (grid, cache) = self.inputs.entry(table).or_default();
        table.spec().column(column).into_iter().for_each(|column| cache.show_rule(table, column));
        grid.reveal(row, column);
    }

    /// Opens the tab of one of the result tables on show.
    pub fn reveal_result(&mut self, table: &str) {
        self.open(Tab::Result(table.into()));
    }

    fn open(&mut self, tab: Tab) {
        let before = std::mem::replace(&mut self.tab, tab);
        if before.is_input() != self.tab.is_input() {
            self.other_tab = Some(before);
        }
    }

    /// Starts afresh on another document or question, and turns to the results when a new plan comes.
    fn keep_up(&mut self, workspace: &Workspace) {
        let document = workspace.revisions().document;
        if self.document.replace(document).is_some_and(|before| before != document) {
            *self = Self { document: Some(document), ..Self::default() };
        }
        let model = workspace.scenario().settings.model;
        if self.model.replace(model) != Some(model) {
            (self.tab, self.other_tab) = (Tab::Input(questions::first_table(workspace.scenario())), None);
        }
        if let Some(shown) = workspace.shown()
            && let Origin::Plan(plan) = &shown.source
            && !std::mem::replace(&mut self.last_plan, Arc::downgrade(plan)).ptr_eq(&self.last_plan)
        {
            let is_typing = self.matrix.0.is_editing() || self.inputs.values().any(|(grid, _)| grid.is_editing());
            if self.tab.is_input() && !is_typing && !shown.stale && plan.objective.is_some() {
                self.switch_group();
            }
        }
    }

    /// Does something with the grid of the open tab, if that has one.
    fn with_grid<T>(&mut self, workspace: &Workspace, work: impl FnOnce(&mut Grid, &dyn Source) -> T) -> Option<T> {
        match &self.tab {
            Tab::Input(TableId::Demands) if self.shows_matrix => {
                Some(work(&mut self.matrix.0, &self.matrix.1.source(workspace, &crate::map::Palette::LIGHT)))
            }
            Tab::Input(table) => {
                let (grid, cache) = self.inputs.entry(*table).or_default();
                Some(work(grid, &cache.source(*table, workspace)))
            }
            Tab::Result(name) => {
                let shown = workspace.shown()?;
                let (grid, cache) = self.results.get_mut(name)?;
                Some(work(grid, &cache.source(shown.findings.table(name)?, shown, workspace)))
            }
            Tab::Chart(_) => None,
        }
    }

    fn list_failures(&mut self, pattern: Pattern, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.open(Tab::Input(TableId::Failures));
        actions.push(match generate::failures(workspace.scenario(), pattern) {
            Ok(edit) => Action::edit("List failures", edit),
            Err(refusal) => Action::Notify(Tone::Warning, refusal),
        });
    }

    fn delete_rows(&self, workspace: &Workspace, actions: &mut Vec<Action>) {
        if let Tab::Input(table) = self.tab {
            actions.extend(Action::delete_rows(table, workspace.selection()));
        }
    }
}
