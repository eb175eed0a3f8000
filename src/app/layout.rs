//! Where each panel goes, and the dialogs above them.

use super::action::Action;
use super::command::Command;
use super::help::{Help, Page};
use super::panels::{LeftTab, RESULTS, Region, SETUP, SOLVER, TABLES};
use super::runs::Tab;
use super::workspace::{Focus, VariantChange};
use super::{App, input, questions, small_screen, widgets};
use eframe::egui::{Button, CentralPanel, Context, Frame, Margin, Panel, Rect, ScrollArea, Ui, UiBuilder, vec2};
use egui_phosphor::regular as icons;

/// Of the width beside the results, what the solver takes at first.
const SOLVER_SHARE: f32 = 0.46;

impl App {
    pub(super) fn lay_out(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        self.panels.size_to_screen(ui.ctx());
        self.follow_clicks(ui);
        let bare = Frame::new().fill(ui.visuals().panel_fill);
        Panel::top("top bar")
            .frame(bare.inner_margin(Margin::symmetric(8, 6)))
            .show(ui, |ui| self.top_bar(ui, actions));
        let middle = if self.is_editing() {
            Panel::bottom("status bar")
                .frame(bare.inner_margin(Margin::symmetric(12, 1)))
                .show(ui, |ui| self.status_bar(ui, actions));
            self.workbench(ui, bare, actions)
        } else {
            let (recent, open) = (self.files.recent(), self.has_document.then(|| self.files.name()));
            let page =
                CentralPanel::no_frame().frame(bare).show(ui, |ui| self.start_page.show(ui, recent, open, actions));
            self.start_page_wanted &= !page.inner;
            page.response.rect
        };
        self.dialogs(ui, actions);
        self.toasts.show(ui.ctx(), middle);
        input::show_drop_hint(ui);
    }

    /// Gives the keys to the panel that is clicked. A click in a bar or a menu leaves them where they are.
    fn follow_clicks(&mut self, ui: &Ui) {
        let Some(press) = ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.any_pressed())) else {
            return;
        };
        if ui.layer_id_at(press).is_none_or(|layer| layer == ui.layer_id()) {
            self.workspace.focus = match self.panels.under_pointer(ui.ctx()) {
                Some(Region::Map) => Focus::Map,
                Some(Region::Tables) => Focus::Tables,
                Some(Region::Left | Region::Right | Region::Solver) => Focus::Elsewhere,
                None => self.workspace.focus,
            };
        }
    }

    /// Returns the map's place.
    fn workbench(&mut self, ui: &mut Ui, bare: Frame, actions: &mut Vec<Action>) -> Rect {
        let (room, workspace, views, panels) =
            (ui.available_size(), &self.workspace, &mut self.views, &mut self.panels);
        if std::mem::replace(&mut views.followed_selection, workspace.revisions().selection) != views.followed_selection
        {
            views.left_tab = if workspace.selection().is_empty() { LeftTab::Setup } else { LeftTab::Selection };
        }
        views.graph_shown &= Command::ShowGraph.suits(workspace.scenario());
        let has_map = questions::has_map(workspace.scenario());
        if has_map {
            panels.take_turns(ui.ctx());
        } else {
            panels.do_without_map();
        }
        // The map moves as the panel opens, which it must not do under a hand that draws or drags.
        if !workspace.selection().is_empty() && !views.map.is_drawing() && !ui.input(|input| input.pointer.any_down()) {
            panels.show_selection();
        }
        let widest = (room.x * 0.33).max(280.0);
        let left =
            Panel::left(SETUP).frame(bare).default_size((room.x * 0.18).clamp(250.0, 320.0)).size_range(230.0..=widest);
        let is_watching = views.runs.solver.is_shown;
        views.map.stand_beside_solver(is_watching);
        if let Some(tab) = (panels.has_rail() && !is_watching).then(|| small_screen::rail(ui, bare)).flatten() {
            (panels.setup, views.left_tab) = (true, tab);
        }
        let setup = |ui: &mut Ui| {
            widgets::confined(ui, |ui| {
                // The old tab is drawn once more, so that a field being typed in can hand over its text.
                let tab = views.left_tab;
                fold_button(ui, actions);
                widgets::tabs(ui, &mut views.left_tab, &LeftTab::TITLED);
                ScrollArea::vertical().id_salt(tab).auto_shrink(false).show(ui, |ui| {
                    Frame::new().inner_margin(Margin { top: 2, ..Margin::same(12) }).show(ui, |ui| match tab {
                        LeftTab::Setup => views.setup.show(ui, workspace, actions),
                        LeftTab::Selection if workspace.selection().is_empty() => {
                            widgets::empty_state(
                                ui,
                                icons::CURSOR_CLICK,
                                "Click a node, a link or a row to see and change its figures.",
                            );
                        }
                        LeftTab::Selection => views.inspector.show(ui, workspace, actions),
                    });
                });
            })
        };
        let left = if is_watching { None } else { left.show_collapsible(ui, &mut panels.setup, setup) };
        let right = Panel::right(RESULTS)
            .frame(bare)
            .default_size((room.x * 0.22).clamp(300.0, 400.0))
            .size_range(290.0..=widest);
        let right = right.show_collapsible(ui, &mut panels.results, |ui| {
            widgets::confined(ui, |ui| views.runs.show(ui, workspace, &self.runner, actions))
        });
        let shown = [(Region::Left, left), (Region::Right, right)].into_iter();
        panels.regions = shown.filter_map(|(region, panel)| Some((region, panel?.response.rect))).collect();
        if is_watching {
            let (width, is_alone) = (ui.available_width(), views.runs.solver.covers_map() || !has_map);
            let solver = |ui: &mut Ui| {
                widgets::confined(ui, |ui| views.runs.solver.show(ui, workspace, &self.runner, actions));
            };
            let beside = Panel::left(SOLVER).frame(bare).default_size(SOLVER_SHARE * width);
            let place = match is_alone {
                true => CentralPanel::no_frame().frame(bare).show(ui, solver),
                false => beside.size_range(380.0..=(width - 280.0).max(380.0)).show(ui, solver),
            };
            panels.regions.push((Region::Solver, place.response.rect));
            if is_alone {
                return place.response.rect;
            }
        } else if !has_map {
            let middle = CentralPanel::no_frame().frame(bare).show(ui, |ui| views.tables.show(ui, workspace, actions));
            panels.regions.push((Region::Tables, middle.response.rect));
            return middle.response.rect;
        }
        let bottom =
            Panel::bottom(TABLES).frame(bare).resizable(true).default_size((room.y * 0.29).clamp(190.0, 380.0));
        let bottom = bottom.size_range(120.0..=(room.y - 160.0).max(120.0));
        let tables = |ui: &mut Ui| {
            ui.take_available_space();
            views.tables.show(ui, workspace, actions);
        };
        let bottom = if is_watching { None } else { bottom.show_collapsible(ui, &mut panels.tables, tables) };
        if !is_watching && bottom.is_none() {
            folded_tables(ui, bare, actions);
        }
        let middle = CentralPanel::no_frame().show(ui, |ui| match views.graph_shown {
            true => views.graph.show(ui, workspace, actions),
            false => views.map.show(ui, workspace, actions),
        });
        let middle = middle.response.rect;
        panels.regions.extend(bottom.map(|panel| (Region::Tables, panel.response.rect)));
        panels.regions.push((Region::Map, middle));
        middle
    }

    fn dialogs(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        self.views.importer.show(ui, &self.workspace, actions);
        self.views.tables.show_dialogs(ui, &self.workspace, actions);
        let context = ui.ctx();
        let is_covered = self.files.is_occupied();
        self.views.runs.history.studies.tend(context, &self.workspace, is_covered, actions);
        self.views.arrival.take_if(|arrival| !arrival.show(context, &self.workspace, actions));
        self.help.take_if(|help| !help.show(context));
        if let Some(mut palette) = self.palette.take() {
            let offered: Vec<_> =
                Command::ALL.iter().copied().filter(|&it| it != Command::Palette && self.can(it)).collect();
            self.palette = palette.show(context, &offered, actions).then_some(palette);
        }
        if self.views.deleting_variant {
            let dialog = widgets::dialog(context, "Delete this variant?", 400.0, |ui| {
                let name = crate::text::shorten(self.workspace.variant_name(), 80);
                ui.label(format!("Undo cannot bring \"{name}\" back. Its runs stay in the history."));
                widgets::dialog_buttons(ui, &[(true, "Delete the variant"), (false, "Cancel")])
            });
            actions.extend((dialog.inner == Some(true)).then_some(Action::Variants(VariantChange::Delete)));
            self.views.deleting_variant = dialog.inner.is_none() && !dialog.should_close();
        }
    }

    pub(super) fn help_in_context(&self, context: &Context) -> Help {
        let model = self.workspace.scenario().settings.model;
        if let Some(column) = widgets::explained(context).filter(|column| column.name != "model") {
            return Help::on_column(column);
        }
        let is_checked = self.workspace.plan().is_none() && self.workspace.survey().is_some();
        match self.panels.under_pointer(context).filter(|_| self.is_editing()) {
            Some(Region::Map) => Help::on(Page::Map, ""),
            Some(Region::Solver) if self.views.runs.solver.covers_map() => Help::on(Page::Window, "The race"),
            Some(Region::Solver) => Help::on(Page::Window, "Watching the solver"),
            Some(Region::Left) if self.views.left_tab == LeftTab::Setup => Help::on_model(model),
            Some(Region::Left | Region::Tables) => Help::on(Page::Tables, ""),
            Some(Region::Right) if self.views.runs.tab == Tab::Result && !is_checked => {
                let solved = self.workspace.shown().map(|shown| shown.scenario.settings.model);
                solved.map_or(Help::on_model(model), |solved| Help::on(Page::Model(solved), "What you get"))
            }
            Some(Region::Right) => Help::on(
                Page::Window,
                match self.views.runs.tab {
                    Tab::Result => "Checking",
                    Tab::Runs => "Runs and comparison",
                    Tab::Price => "The price of reliability",
                    Tab::Race => "The race",
                    Tab::Problems => "Problems",
                },
            ),
            None if self.is_editing() => Help::on(Page::Window, ""),
            None => Help::on_first_plan(),
        }
    }
}

/// At the end of the left panel's tabs. Only a small screen is short enough of room to need it at hand.
fn fold_button(ui: &mut Ui, actions: &mut Vec<Action>) {
    if small_screen::is_small(ui.ctx()) {
        let corner = ui.max_rect().right_top() + vec2(-widgets::ICON_SIZE.x - 8.0, 4.0);
        let mut ui = ui.new_child(UiBuilder::new().max_rect(Rect::from_min_size(corner, widgets::ICON_SIZE)));
        let button = widgets::icon_button(&mut ui, icons::CARET_LEFT, Command::ToggleSetup.label(), false);
        widgets::offer(button, Command::ToggleSetup, actions);
    }
}

/// A slim bar in place of the tables, so that nobody has to know the key that brings them back.
fn folded_tables(ui: &mut Ui, bare: Frame, actions: &mut Vec<Action>) {
    Panel::bottom("folded tables").exact_size(26.0).resizable(false).frame(bare).show(ui, |ui| {
        let button = Button::new(format!("{}  Show the tables", icons::CARET_UP)).frame_when_inactive(false);
        widgets::offer(ui.add_sized(ui.available_size(), button), Command::ToggleTables, actions);
    });
}
