//! The row of tabs: the input's or the results', with a switch between the two.

use super::Tables;
use crate::app::action::Action;
use crate::app::workspace::Workspace;
use crate::app::{questions, theme, widgets};
use crate::scenario::{Place, Severity, TableId};
use crate::text::format_compact;
use eframe::egui::scroll_area::ScrollBarVisibility;
use eframe::egui::{
    Button, Color32, Frame, Margin, Popup, Response, RichText, ScrollArea, Stroke, Ui, WidgetType, vec2,
};
use egui_phosphor::regular as icons;

const MENU_WIDTH: f32 = 36.0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tab {
    Input(TableId),
    /// By its name, as the findings change under it.
    Result(String),
    Chart(String),
}

impl Default for Tab {
    fn default() -> Self {
        Self::Input(TableId::Nodes)
    }
}

impl Tab {
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Input(_))
    }
}

struct Label {
    tab: Tab,
    title: String,
    count: Option<usize>,
    alarm: Option<Severity>,
}

impl Tables {
    pub(super) fn switch_group(&mut self) {
        let first = if self.tab.is_input() { Tab::Result(String::new()) } else { Tab::default() };
        let tab = self.other_tab.take().unwrap_or(first);
        self.open(tab);
    }

    pub(super) fn show_tabs(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let labels = if self.tab.is_input() { self.input_labels(workspace) } else { result_labels(workspace) };
        if let Some(first) = labels.first().filter(|_| labels.iter().all(|label| label.tab != self.tab)) {
            self.tab = first.tab.clone();
        }
        let (mut chosen, mut switched) = (None, false);
        let frame = Frame::new().inner_margin(Margin { left: 8, right: 8, top: 4, bottom: 0 });
        let strip = frame.show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.set_min_height(30.0);
                ui.spacing_mut().item_spacing.x = 2.0;
                for (title, is_input) in [("Input", true), ("Results", false)] {
                    let is_open = self.tab.is_input() == is_input;
                    let button = ui.add(Button::selectable(is_open, widgets::strong(ui, title)));
                    switched |=
                        widgets::named(button, WidgetType::Button, &format!("{title} tables")).clicked() && !is_open;
                }
                ui.separator();
                ui.style_mut().always_scroll_the_only_direction = true;
                let area =
                    ScrollArea::horizontal().id_salt(self.tab.is_input()).max_width(ui.available_width() - MENU_WIDTH);
                let row = area.scroll_bar_visibility(ScrollBarVisibility::AlwaysHidden).show(ui, |ui| {
                    for label in &labels {
                        if tab(ui, label, label.tab == self.tab).clicked() {
                            chosen = Some(label.tab.clone());
                        }
                    }
                });
                if row.content_size.x > row.inner_rect.width() + 1.0 {
                    chosen = chosen.take().or(tab_menu(ui, &labels, &self.tab));
                }
            });
        });
        let (strip, border) = (strip.response.rect, theme::colours(ui).border);
        ui.painter().hline(ui.max_rect().x_range(), strip.bottom() - 0.5, Stroke::new(1.0, border));
        if switched || chosen.is_some() {
            self.with_grid(workspace, |grid, source| grid.leave_editor(source, actions));
            match chosen {
                Some(tab) => self.open(tab),
                None => self.switch_group(),
            }
            ui.request_repaint();
        }
    }

    fn input_labels(&self, workspace: &Workspace) -> Vec<Label> {
        let scenario = workspace.scenario();
        let mut alarms = vec![None; TableId::ALL.len()];
        // Errors come first, and a glance at the first few keeps a frame short however many there are.
        for problem in workspace.problems().iter().take(1000) {
            if let Place::Table(table) | Place::Cell { table, .. } = problem.place {
                alarms[table as usize].get_or_insert(problem.severity);
            }
        }
        let label = |&table: &TableId| {
            let (tab, count) = (Tab::Input(table), scenario.table(table).len());
            let is_in_sight = !table.is_rule() || self.inputs.contains_key(&table);
            let is_offered = is_in_sight && questions::reads(scenario.settings.model, table);
            let is_wanted = count > 0 || is_offered || tab == self.tab;
            let (title, count) =
                (scenario.settings.model.table_title(table.spec().name), Some(count).filter(|&count| count > 0));
            is_wanted.then(|| Label { tab, title, count, alarm: alarms[table as usize] })
        };
        let mut tables = TableId::ALL.to_vec();
        if !questions::has_map(scenario) {
            let needs = scenario.needs();
            tables.sort_by_key(|&table| needs.iter().all(|need| need.table != table));
        }
        tables.iter().filter_map(label).collect()
    }
}

fn result_labels(workspace: &Workspace) -> Vec<Label> {
    let Some(shown) = workspace.shown() else { return Vec::new() };
    let tables = crate::report::interest::tables_by_interest(&shown.findings).into_iter().map(|table| Label {
        tab: Tab::Result(table.name.clone()),
        title: shown.scenario.settings.model.table_title(&table.name),
        count: Some(table.rows.len()),
        alarm: None,
    });
    let charts = shown.findings.charts.iter().map(|chart| Label {
        tab: Tab::Chart(chart.title.clone()),
        title: chart.title.clone(),
        count: None,
        alarm: None,
    });
    tables.chain(charts).collect()
}

/// Every tab in a list, for when they do not all fit.
fn tab_menu(ui: &mut Ui, labels: &[Label], open: &Tab) -> Option<Tab> {
    let button = widgets::icon_button(ui, icons::CARET_DOUBLE_RIGHT, "All tabs", false).on_hover_text("All tabs");
    let items = |ui: &mut Ui| {
        let clicked = labels.iter().filter(|label| ui.selectable_label(label.tab == *open, &label.title).clicked());
        clicked.fold(None, |_, label| Some(label.tab.clone()))
    };
    Popup::menu(&button).show(items)?.inner
}

fn tab(ui: &mut Ui, label: &Label, is_open: bool) -> Response {
    let colours = theme::colours(ui);
    let ink = if is_open { colours.accent } else { colours.text };
    let icon = if matches!(label.tab, Tab::Chart(_)) { format!("{} ", icons::CHART_BAR) } else { String::new() };
    let title = RichText::new(icon + &label.title).color(ink);
    let note = match (label.alarm, label.count) {
        (Some(Severity::Error), _) => Some(RichText::new(icons::WARNING_CIRCLE).color(colours.bad)),
        (Some(Severity::Warning), _) => Some(RichText::new(icons::WARNING).color(colours.warning)),
        (None, count) => count.map(|count| RichText::new(format_compact(count as f64)).small().color(colours.weak)),
    };
    let button = note.map_or_else(|| Button::new(title.clone()), |note| Button::new((title.clone(), note)));
    let response = ui.add(button.fill(Color32::TRANSPARENT).stroke(Stroke::NONE).min_size(vec2(0.0, 30.0)));
    if is_open || response.hovered() {
        let underline = Stroke::new(2.0, if is_open { colours.accent } else { colours.border });
        ui.painter().hline(response.rect.x_range().shrink(4.0), response.rect.bottom() - 2.0, underline);
    }
    // Only on opening, so that the user can still scroll the other tabs into view.
    let (memory, open) = (ui.id().with("open"), ui.id().with(&label.tab));
    if is_open && ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(memory, open), open)) != open {
        response.scroll_to_me(None);
    }
    let response = widgets::named(response, WidgetType::Button, &format!("{} tab", label.title));
    if let Tab::Input(table) = label.tab { response.on_hover_text(table.spec().help) } else { response }
}
