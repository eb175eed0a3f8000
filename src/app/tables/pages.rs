//! What each tab holds under its toolbar: a grid, a chart, or advice on what to do next.

use super::grid::{Grid, Source};
use super::input::note_title;
use super::results::{go_to, table_of};
use super::tabs::Tab;
use super::{Tables, plot, toolbar};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::import::Importer;
use crate::app::workspace::{Shown, Workspace};
use crate::app::{theme, widgets};
use crate::map::Palette;
use crate::plan::ResultTable;
use crate::report::{Figure, Marks};
use crate::scenario::{Model, Name, Place, Severity, TableId};
use eframe::egui::{Frame, Label, Margin, RichText, Ui};
use egui_phosphor::regular as icons;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Until the user sorts a result table, the first of these that it has puts what matters most on top.
const RANKINGS: [&str; 6] = ["added", "built", "in_cut", "bill_share", "lost", "worst_utilisation"];
/// Each row of these builds on the rows above it.
const IN_THEIR_OWN_ORDER: [&str; 2] = ["changes", "gains"];

fn ranking(table: &ResultTable) -> Option<&'static str> {
    let is_ranked = !IN_THEIR_OWN_ORDER.contains(&&*table.name);
    RANKINGS.into_iter().find(|column| is_ranked && table.column(column).is_some())
}

impl Tables {
    pub(super) fn show_page(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        match (self.tab.clone(), workspace.shown()) {
            (Tab::Input(TableId::Demands), _) if self.shows_matrix => self.show_matrix(ui, workspace, actions),
            (Tab::Input(table), _) => self.show_input(ui, table, workspace, actions),
            (Tab::Result(name), Some(shown)) if shown.findings.table(&name).is_some() => {
                self.show_result(ui, &name, shown, workspace, actions);
            }
            (Tab::Chart(title), Some(shown)) => self.show_chart(ui, &title, shown, workspace, actions),
            _ => {
                widgets::empty_state(
                    ui,
                    icons::CHART_BAR,
                    "No results to list. Press Solve, or show an earlier plan under Runs.",
                );
            }
        }
    }

    fn show_input(&mut self, ui: &mut Ui, table: TableId, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (grid, cache) = self.inputs.entry(table).or_default();
        let source = cache.source(table, workspace);
        let mut new_heading = None;
        toolbar::show(ui, grid, &source, actions, |ui, actions| {
            new_heading = toolbar::input_tools(ui, table, &source, &mut self.new_heading, workspace, actions);
        });
        show_table_problem(ui, table, workspace);
        let area = ui.available_rect_before_wrap();
        grid.show(ui, &source, workspace, actions);
        paste(grid, &source, table, &mut self.importer, workspace, actions);
        if source.row_count() == 0 && !grid.is_editing() {
            let below_first_row = area.with_min_y(area.top() + 46.0);
            let mut ui =
                ui.new_child(eframe::egui::UiBuilder::new().max_rect(below_first_row.shrink2([24.0, 0.0].into())));
            let advice = advice(table, workspace.scenario().settings.model);
            if below_first_row.height() > 90.0 {
                widgets::empty_state(&mut ui, icons::TABLE, advice);
            } else {
                ui.add_space((below_first_row.height() / 2.0 - 6.0).max(12.0));
                ui.vertical_centered(|ui| ui.add(Label::new(RichText::new(advice).weak()).truncate()));
            }
        }
        if let Some(heading) = new_heading {
            grid.reveal(grid.order.row(0), &note_title(table, &heading));
            cache.add_notes(heading);
        }
    }

    fn show_matrix(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (grid, cache) = &mut self.matrix;
        let source = cache.source(workspace, Palette::of(ui.visuals().dark_mode));
        toolbar::show(ui, grid, &source, actions, |ui, actions| toolbar::matrix_tools(ui, &source, workspace, actions));
        if source.row_count() == 0 {
            return widgets::empty_state(
                ui,
                Command::DemandMatrix.icon(),
                "The matrix has a row and a column for each node. Add nodes on the map first.",
            );
        }
        grid.show(ui, &source, workspace, actions);
        paste(grid, &source, TableId::Demands, &mut self.importer, workspace, actions);
    }

    fn show_result(
        &mut self,
        ui: &mut Ui,
        name: &str,
        shown: &Shown,
        workspace: &Workspace,
        actions: &mut Vec<Action>,
    ) {
        let Some(table) = shown.findings.table(name) else { return };
        let (grid, cache) = self.results.entry(name.into()).or_default();
        let last = self.rewound_for.insert(name.into(), Arc::downgrade(&shown.scenario));
        if last.is_none_or(|last| last.as_ptr() != Arc::as_ptr(&shown.scenario)) {
            grid.rewind(workspace);
        }
        let source = cache.source(table, shown, workspace);
        let has_links = table.columns.iter().any(|column| column.subject.is_some());
        let hint = if has_links { "Click a blue name to go to it." } else { "Point at a heading for its meaning." };
        grid.order.rank_by(ranking(table));
        toolbar::show(ui, grid, &source, actions, |ui, _| toolbar::result_note(ui, shown, hint));
        grid.show(ui, &source, workspace, actions);
        if grid.pasted.take().is_some() {
            actions.push(Action::info("Results cannot be edited. Paste into an input table."));
        }
    }

    fn show_chart(
        &mut self,
        ui: &mut Ui,
        title: &str,
        shown: &Shown,
        workspace: &Workspace,
        actions: &mut Vec<Action>,
    ) {
        let revision = workspace.revisions().findings;
        self.figure.take_if(|(made_for, made_at, _)| made_for != title || *made_at != revision);
        let (_, _, figure) = self.figure.get_or_insert_with(|| {
            let chart = shown.findings.charts.iter().find(|chart| chart.title == title);
            (
                title.into(),
                revision,
                chart.and_then(|chart| Figure::of_chart(chart, &shown.findings, &shown.scenario.settings)),
            )
        });
        let Some(figure) = figure else {
            return widgets::empty_state(ui, icons::CHART_BAR, "There is nothing to draw.");
        };
        let bars = if let Marks::Bars(bars) = &figure.marks { Some(bars) } else { None };
        let selected = bars
            .and_then(|bars| table_of(bars.subject?))
            .map(|table| selected_names(workspace, table))
            .unwrap_or_default();
        let is_marked =
            |bar: usize| bars.and_then(|bars| bars.names.get(bar)).is_some_and(|name| selected.contains(name));
        Frame::new().inner_margin(Margin::symmetric(12, 6)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 6.0;
            let area = ui.available_rect_before_wrap();
            let clicked = plot::show_marked(ui, figure, area.height() - 6.0, &is_marked);
            actions.extend(
                bars.zip(clicked).and_then(|(bars, bar)| Some(go_to(workspace, bars.subject?, bars.names.get(bar)?))),
            );
            toolbar::chart_tools(ui, area, figure, shown, actions);
        });
    }
}

fn selected_names(workspace: &Workspace, table: TableId) -> FxHashSet<Name> {
    let name = |&row: &usize| workspace.scenario().table(table).get(row, table.spec().key()?).text().cloned();
    workspace.selection().rows(table).iter().filter_map(name).collect()
}

/// A block of cells goes where the cursor is. A table with its own headings goes to the preview.
fn paste(
    grid: &mut Grid,
    source: &dyn Source,
    table: TableId,
    importer: &mut Importer,
    workspace: &Workspace,
    actions: &mut Vec<Action>,
) {
    if let Some(text) = grid.pasted.take().filter(|text| !importer.open_if_headed(text, table, workspace.scenario())) {
        grid.paste(&text, source, actions);
    }
}

/// The first problem that is about the table as a whole, and so has no cell to show in. Or else why it is not used.
fn show_table_problem(ui: &mut Ui, table: TableId, workspace: &Workspace) {
    let colours = theme::colours(ui);
    let problem = workspace.problems().iter().find(|problem| problem.place == Place::Table(table));
    let unused = workspace.unused().iter().find(|unused| unused.place == Place::Table(table));
    let (ink, icon, message) = match (problem, unused) {
        (Some(problem), _) if problem.severity == Severity::Error => {
            (colours.bad, icons::WARNING, problem.message.clone())
        }
        (Some(problem), _) => (colours.warning, icons::WARNING, problem.message.clone()),
        (None, Some(unused)) => (
            colours.weak,
            icons::INFO,
            crate::app::wording::message(&unused.message(), workspace.scenario().settings.model),
        ),
        (None, None) => return,
    };
    Frame::new().fill(ink.gamma_multiply(0.12)).inner_margin(Margin::symmetric(10, 4)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        let text = format!("{icon}  {}", crate::models::words::sentence(&message));
        ui.add(Label::new(RichText::new(text).color(ink)).truncate());
    });
}

fn advice(table: TableId, model: Model) -> &'static str {
    match table {
        TableId::Paths if model == Model::Freight => {
            "An order keeps to the paths listed here. If it has none, Relnet finds its routes."
        }
        TableId::Nodes => "No nodes yet. Place them on the map, type them here, or paste them from a spreadsheet.",
        TableId::Links => "No links yet. Draw them on the map, type them here, or paste them from a spreadsheet.",
        TableId::Demands => {
            "No traffic yet. Press Generate, draw demands on the map, or paste them from a spreadsheet."
        }
        TableId::Failures => {
            "No failures of your own yet. List them with a button above, or group a selection on the map."
        }
        TableId::Paths => {
            "Paths are needed only when routing is set to listed. Generate them, or click one out on the map."
        }
        TableId::Modules => {
            "To plan in whole modules, enter one catalogue for all links, or generate each link's own sizes."
        }
        TableId::Equipment => "No equipment yet. Type the items that you can buy. Each link takes those that reach.",
        TableId::NodeGroups => {
            "No groups yet. Give a row to each node of a group. A demand may then start or end at the group."
        }
        TableId::Futures => "No futures yet. Generate them from the range of each demand, or type them here.",
        _ => table.spec().help,
    }
}

#[test]
fn changes_of_metrics_keep_the_most_useful_first() {
    let column = crate::plan::ResultColumn::new("worst_utilisation", crate::scenario::Unit::Share, "");
    let ranking_of = |name| ranking(&ResultTable::new(name, column.clone(), [0.5]));
    assert_eq!(["links", "changes", "gains"].map(ranking_of), [Some("worst_utilisation"), None, None]);
}
