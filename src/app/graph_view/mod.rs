//! The network as a schematic, with the map's selection and overlay.

mod layers;
mod schematic;
mod transfer;

use super::action::Action;
use super::command::Command;
use super::map::camera::Camera;
use super::map::looks::{Looks, Options};
use super::map::pickers::Pickers;
use super::map::screen::{self, LandCache, Screen};
use super::map::{chrome, hover, keys, paint, stage, what_if};
use super::widgets;
use super::workspace::Workspace;
use crate::map::{Canvas, Projection, Scene, Viewport};
use crate::text::{format_count, format_number};
use eframe::egui::{Button, Event, Key, Response, Sense, Ui, WidgetType};
use egui_graphs::{GraphChange, LayoutHierarchical, LayoutStateHierarchical, MetadataFrame};
use egui_graphs::{SettingsInteraction, SettingsNavigation};
use kurbo::{Point, Vec2};
use schematic::{Arrangement, MOST_NODES, Schematic};

#[derive(Default)]
pub struct GraphView {
    /// The revisions of the document and of the scenario that all below is about.
    document: u64,
    scenario: u64,
    schematic: Schematic,
    loose_nodes: usize,
    looks: Looks,
    camera: Camera,
    pickers: Pickers,
}

impl GraphView {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (revisions, scenario) = (workspace.revisions(), workspace.scenario());
        if self.document != revisions.document {
            *self = Self { document: revisions.document, ..Self::default() };
        }
        if std::mem::replace(&mut self.scenario, revisions.scenario) != revisions.scenario {
            self.schematic.update(scenario);
            self.loose_nodes = transfer::loose_nodes(scenario);
        }
        let is_wide = Pickers::fit_beside_tools(ui, workspace);
        chrome::strip(ui, "map tools", |ui| self.tool_bar(ui, workspace, is_wide, actions));
        if !is_wide {
            self.pickers.show_apart(ui, workspace, actions);
        }
        let hint_strip = chrome::hint_strip(ui);
        if self.schematic.settle(scenario) {
            ui.request_repaint();
        }
        let response = widgets::named(self.interact(ui, workspace), WidgetType::Other, "Network graph");
        let geometry = &self.schematic.geometry;
        self.looks.refresh(workspace, geometry, Options::load(ui.ctx()), screen::palette(ui));
        let view = self.camera.aim(&response, Projection::Plane, geometry, &self.looks.highlights, None);
        self.paint(ui, &response, workspace, &view, actions);
        let is_escape = |event: &Event| matches!(event, Event::Key { key: Key::Escape, pressed: true, .. });
        actions.extend(keys::events(ui.ctx(), workspace).iter().any(is_escape).then(|| keys::put_away(workspace)));
        let hint = match scenario.nodes.len() {
            0 => "There is nothing to arrange yet. Draw a network on the map.".into(),
            1..=MOST_NODES => "Click to select. Drag nodes to tidy the schematic; the map stays as it is.".into(),
            _ => format!("Only networks of up to {} nodes are arranged.", format_number(MOST_NODES as f64)),
        };
        chrome::hint(ui, hint_strip, &hint, "");
    }

    pub fn command(&mut self, command: Command, workspace: &Workspace, actions: &mut Vec<Action>) {
        match command {
            Command::SelectAll => actions.push(stage::select_all(workspace.scenario())),
            Command::Delete => actions.extend(stage::delete_selection(workspace)),
            _ => self.camera.command(command),
        }
    }

    #[cfg(test)]
    pub fn on_screen(&self, node: usize) -> eframe::egui::Pos2 {
        screen::pos(self.camera.view().unwrap().screen(self.schematic.geometry.nodes[node].at))
    }

    fn tool_bar(&mut self, ui: &mut Ui, workspace: &Workspace, with_pickers: bool, actions: &mut Vec<Action>) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let arrangements = [
            (Arrangement::Forces, "Forces", "Links pull and nodes push, until the network untangles."),
            (Arrangement::Layers, "Layers", "Rows by the number of links from the chief node."),
        ];
        for (arrangement, name, help) in arrangements {
            if ui.selectable_label(self.schematic.arrangement == arrangement, name).on_hover_text(help).clicked() {
                self.schematic.rearrange(workspace.scenario(), arrangement);
                self.camera.fit();
            }
        }
        let nodes = format_count(self.loose_nodes, "node");
        let apply = ui.add_enabled(self.loose_nodes > 0, Button::new("Apply to the map"));
        let apply = apply.on_hover_text(format!("Give this layout to the {nodes} with no true position."));
        if apply.on_disabled_hover_text("Every node has a position of its own.").clicked() {
            actions.push(Action::edit(
                "Apply layout",
                transfer::apply_layout(workspace.scenario(), &self.schematic.geometry),
            ));
            actions.push(Action::info(format!("Placed {nodes} on the map.")));
        }
        if with_pickers {
            ui.add(eframe::egui::Separator::default().shrink(8.0));
            self.pickers.show(ui, workspace, actions);
        }
    }

    /// Lets egui_graphs drag nodes and pan. It asks for another frame whenever it runs, so it runs only on input.
    fn interact(&mut self, ui: &mut Ui, workspace: &Workspace) -> Response {
        let has_input = ui.input(|input| !input.events.is_empty());
        let Some(view) = self.camera.view().filter(|_| has_input) else {
            return ui.allocate_response(ui.available_size(), Sense::click_and_drag());
        };
        let mut frame = MetadataFrame::new(None).load(ui);
        let origin = view.screen(Point::ZERO) - view.frame.origin().to_vec2();
        (frame.zoom, frame.pan) = (view.scale as f32, screen::pos(origin).to_vec2());
        frame.save(ui);
        // A layout that has run already leaves the nodes alone.
        egui_graphs::set_layout_state(ui, LayoutStateHierarchical { triggered: true, ..Default::default() }, None);
        let shown = egui_graphs::GraphView::<LayoutStateHierarchical, LayoutHierarchical>::new()
            .with_interactions(&SettingsInteraction::new().with_dragging_enabled(true))
            .with_navigations(
                &SettingsNavigation::new().with_fit_to_screen_enabled(false).with_zoom_and_pan_enabled(true),
            )
            .show(ui, &mut self.schematic.graph);
        for change in shown.changes.iter().filter(|_| shown.response.dragged()) {
            if let GraphChange::Panned { delta, .. } = change {
                self.camera.pan(Vec2::new(delta.x.into(), delta.y.into()));
            }
        }
        if shown.changes.iter().any(|change| matches!(change, GraphChange::NodeMoved { .. })) {
            self.camera.hold();
            self.schematic.follow_graph(workspace.scenario());
        }
        shown.response
    }

    fn paint(&self, ui: &Ui, response: &Response, workspace: &Workspace, view: &Viewport, actions: &mut Vec<Action>) {
        let (geometry, palette) = (&self.schematic.geometry, screen::palette(ui));
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).filter(|_| !response.dragged());
        let aimed = pointer.and_then(|pointer| geometry.pick(view, screen::point(pointer)));
        if response.clicked() {
            actions.push(stage::click_selection(workspace, aimed, ui.input(|input| input.modifiers.any())));
        }
        let mut covered = vec![chrome::zoom_buttons(ui, response.rect, actions)];
        if let Some(failure) = workspace.what_if() {
            covered
                .push(chrome::card(ui, response.rect, "what if", |ui| what_if::card(ui, workspace, failure, actions)));
        }
        let (painter, mut land) = (ui.painter_at(response.rect), LandCache::default());
        let mut screen = Screen::new(&painter, &mut land);
        let scene = Scene { geometry, styling: &self.looks.styling, view, palette };
        screen.plate(view.frame, 0.0, palette.paper, None);
        paint::network(&mut screen, &scene, &self.looks, aimed.as_slice());
        paint::lettering(ui, &mut screen, &scene, &self.looks, covered);
        aimed.into_iter().for_each(|target| hover::show(response, workspace, &self.looks, target));
    }
}
