//! The map, with its tools, its legend and its hint line.

pub(super) mod camera;
pub(super) mod chrome;
mod clipboard;
mod controls;
mod disaster;
mod find;
mod gesture;
mod grouping;
mod harm;
pub(super) mod hover;
pub(super) mod keys;
pub(super) mod looks;
mod loose;
mod menu;
pub(super) mod new_links;
pub(super) mod paint;
pub(super) mod pickers;
mod picture;
mod rename;
mod route;
pub(super) mod screen;
mod sketch;
pub(super) mod stage;
mod tools;
pub(super) mod towns;
pub(super) mod what_if;
pub(super) mod years;

use super::action::Action;
use super::command::Command;
use super::widgets;
use super::workspace::{Selection, Workspace};
use crate::editing::{Edit, merge_chains};
use crate::map::{Geometry, Projection, Scene, Viewport, draw_ground, draw_scale_bar};
use crate::scenario::{TableId, Target, Value};
use crate::text::format_fixed;
use eframe::egui::{Response, Sense, Ui, WidgetType};
use kurbo::{Point, Rect};
use looks::{Looks, Options};
use pickers::Pickers;
use screen::Screen;
use stage::Stage;
use std::sync::Arc;
use tools::{Tool, Tools};

#[derive(Default)]
pub struct MapView {
    /// The revisions of the document and of the scenario that all below is about.
    document: u64,
    scenario: u64,
    projection: Projection,
    /// What a network with no nodes is drawn on.
    blank_ground: Projection,
    geometry: Arc<Geometry>,
    looks: Looks,
    camera: camera::Camera,
    tools: Tools,
    disaster: disaster::DisasterTool,
    drag: Option<gesture::Drag>,
    /// How many merge keys have been handed out.
    merges: u64,
    /// Where the context menu was opened, and on what.
    menu: Option<(Point, Option<Target>)>,
    renaming: Option<rename::Renaming>,
    /// Whether the newest node is to be named, once it has been added.
    names_new_node: bool,
    finder: Option<find::Finder>,
    grouping: grouping::Grouping,
    loose_ends: Option<loose::LooseEnds>,
    towns: towns::Towns,
    /// The part of the world that a card has asked to see.
    sight: Option<Rect>,
    pickers: Pickers,
    toggles_weak_spots: bool,
    land: screen::LandCache,
    texture: picture::Texture,
}

impl MapView {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let is_wide = Pickers::fit_beside_tools(ui, workspace);
        chrome::strip(ui, "map tools", |ui| self.tool_bar(ui, workspace, is_wide, actions));
        if !is_wide {
            self.pickers.show_apart(ui, workspace, actions);
        }
        years::show(ui, workspace, actions);
        let hint_strip = chrome::hint_strip(ui);
        let response = ui.allocate_response(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let response = widgets::named(response, WidgetType::Other, "Network map");

        let geometry = self.geometry(workspace);
        let mut options = Options::load(ui.ctx());
        options.weak_spots ^= std::mem::take(&mut self.toggles_weak_spots);
        options.store(ui.ctx());
        options.figures = !self.disaster.shows_places();
        self.looks.refresh(workspace, &geometry, options, screen::palette(ui));
        let picture =
            workspace.scenario().background.as_ref().map(|picture| picture::in_world(picture, self.projection));
        self.go_to_sight(&response);
        let view = self.camera.aim(&response, self.projection, &geometry, &self.looks.highlights, picture);

        let stage = Stage::new(workspace, &geometry, view);
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).map(screen::point);
        if self.renaming.is_none() && std::mem::take(&mut self.names_new_node) {
            self.renaming = workspace.scenario().nodes.last().map(|node| rename::Renaming::new(&node.name));
        }
        self.disaster.follow_edits(workspace, actions);
        self.follow_keys(ui.ctx(), &stage, pointer, actions);
        self.follow_pointer(&response, &stage, actions);
        self.context_menu(&response, &stage, actions);

        let stage = Stage { view: self.camera.view().unwrap_or(view), ..stage };
        if !self.is_on_disasters(workspace) {
            self.disaster.close_places();
        }
        self.disaster.tend_search(ui, &stage);
        self.towns.show_dialog(ui.ctx(), workspace, actions);
        self.loose_ends.iter_mut().for_each(|loose| loose.keep_up(ui.ctx(), &stage));
        let card = self.grouping_card(ui, &stage, actions).or_else(|| self.card(ui, &stage, actions));
        let covered = [Some(chrome::zoom_buttons(ui, response.rect, actions)), card];
        self.make_way(ui, covered[1]);
        self.renaming =
            self.renaming.take().and_then(|mut renaming| renaming.show(ui, &stage, actions).then_some(renaming));
        self.paint(ui, &response, &stage, pointer, covered.into_iter().flatten().collect());
        let place = pointer.map_or_else(String::new, |pointer| describe_place(&stage, pointer));
        let naming =
            self.renaming.as_ref().map(|_| "Type its name and press Enter, or press Esc to leave it as it is.".into());
        chrome::hint(ui, hint_strip, &naming.unwrap_or_else(|| self.tools.hint(&stage)), &place);
    }

    fn go_to_sight(&mut self, response: &Response) {
        let Some(sight) = self.sight.take() else { return };
        // With no network to fit, the camera shows what it is given.
        self.camera.command(Command::ZoomToFit);
        self.camera.aim(response, self.projection, &Geometry::default(), &self.looks.highlights, Some(sight));
        self.camera.hold();
    }

    /// Whether the disaster tool's card is wanted. It stays with a disc that was put there by hand.
    fn is_on_disasters(&self, workspace: &Workspace) -> bool {
        self.tools.tool == Tool::Disaster || workspace.disc_by_hand().is_some()
    }

    fn make_way(&mut self, ui: &Ui, card: Option<Rect>) {
        // A card would hide the very nodes that are to be clicked.
        let is_listing = self.finder.is_some() || self.grouping.has_card() || self.loose_ends.is_some();
        let is_aiming = is_listing || matches!(self.tools.tool, Tool::Link | Tool::Demand | Tool::Disaster);
        let card = card.filter(|card| is_aiming && card.width() > 0.0);
        let frame = self.view().frame;
        let column = Rect { x0: frame.x1 - chrome::CARD_ROOM, ..frame };
        // The list of what is found grows downwards, and so does a what-if's card as its figures arrive.
        let grows = is_listing || self.tools.tool == Tool::Disaster;
        let room = card.map(|card| if grows { column } else { Rect { y1: card.y1, ..column } });
        // That card's room is made as its tool is taken up, so that the map holds still from break to break.
        let room = if self.tools.tool == Tool::Break { Some(column) } else { room };
        self.camera.avoid(ui, room);
    }

    /// Brings everything that holds row numbers up to date with the workspace.
    fn geometry(&mut self, workspace: &Workspace) -> Arc<Geometry> {
        let (revisions, scenario) = (workspace.revisions(), workspace.scenario());
        if self.document != revisions.document {
            let off_globe = |corner: &[f64; 2]| corner[0].abs() > 180.0 || corner[1].abs() > 90.0;
            let is_plan = scenario.background.iter().any(|picture| picture.corners.iter().any(off_globe));
            let blank_ground = if is_plan { Projection::Plane } else { Projection::Globe };
            let (land, merges) = (std::mem::take(&mut self.land), self.merges);
            *self = Self { document: revisions.document, blank_ground, land, merges, ..Self::default() };
            self.tools.new_links.direction = scenario.links.last().map(|link| link.direction).unwrap_or_default();
        }
        self.blank_ground = Projection::of(scenario).unwrap_or(self.blank_ground);
        if (self.scenario, self.projection) != (revisions.scenario, self.blank_ground) {
            if self.scenario != 0 {
                self.towns.follow_edit(&self.geometry, scenario);
            }
            (self.scenario, self.projection) = (revisions.scenario, self.blank_ground);
            let geometry = Geometry::new(scenario, self.projection);
            if (geometry.nodes.len(), geometry.links.len()) != (self.geometry.nodes.len(), self.geometry.links.len()) {
                self.drag = None;
            }
            (self.geometry, self.tools.walk, self.menu) = (Arc::new(geometry), None, None);
            if self.tools.tool == Tool::Picture && scenario.background.is_none() {
                self.tools.choose(Tool::Select);
            }
        }
        self.geometry.clone()
    }

    fn paint(&mut self, ui: &Ui, response: &Response, stage: &Stage, pointer: Option<Point>, mut covered: Vec<Rect>) {
        let (painter, palette, view) = (ui.painter_at(response.rect), screen::palette(ui), &stage.view);
        let mut land = std::mem::take(&mut self.land);
        let mut screen = Screen::new(&painter, &mut land);
        draw_ground(&mut screen, view, palette);
        if let Some(picture) = &stage.scenario.background {
            self.texture.draw(ui.ctx(), &mut screen, picture, view);
        }
        let scene = Scene { geometry: stage.geometry, styling: &self.looks.styling, view, palette };
        let aimed = pointer.map_or_else(Vec::new, |pointer| self.aimed(stage, pointer));
        self.disaster.draw_under(&mut screen, stage, palette);
        self.sketch_under(&mut screen, stage, palette);
        self.grouping.draw(&mut screen, stage, palette);
        self.loose_ends.iter().for_each(|loose| loose.draw(&mut screen, stage, palette));
        paint::network(&mut screen, &scene, &self.looks, &aimed);
        covered.push(draw_scale_bar(
            &mut screen,
            view,
            palette,
            Point::new(view.frame.x1 - 60.0, view.frame.y1 - 18.0),
        ));
        covered.extend(self.disaster.draw_key(ui, &mut screen, stage, palette));
        self.camera.keep_clear(paint::lettering(ui, &mut screen, &scene, &self.looks, covered));
        self.sketch_over(&mut screen, stage, pointer.zip(Some(ui.input(|input| input.modifiers))), palette);
        drop(screen);
        self.land = land;

        if let Some(pointer) = pointer {
            ui.ctx().set_cursor_icon(self.cursor(stage, pointer, !aimed.is_empty()));
        }
        let is_busy = self.drag.is_some() || self.renaming.is_some() || response.context_menu_opened();
        if let (&[target], Tool::Select | Tool::Break, false) = (&aimed[..], self.tools.tool, is_busy) {
            hover::show(response, stage.workspace, &self.looks, target);
        }
    }

    /// As it was last drawn, or as it would be in a window of a usual size.
    pub(super) fn view(&self) -> Viewport {
        let frame = Rect::new(0.0, 0.0, 800.0, 500.0);
        let drawn = self.camera.view().filter(|view| view.projection == self.projection);
        drawn.unwrap_or_else(|| Viewport::fitting(self.projection, frame, frame, self.geometry.bounds()))
    }

    pub fn command(&mut self, command: Command, workspace: &Workspace, actions: &mut Vec<Action>) {
        let geometry = self.geometry(workspace);
        let stage = Stage::new(workspace, &geometry, self.view());
        let (nodes, links) = (stage.selected(TableId::Nodes), stage.selected(TableId::Links));
        match command {
            Command::PlaceBackground | Command::RemoveBackground if stage.scenario.background.is_none() => {
                actions.push(Action::info("There is no background picture."));
            }
            Command::RemoveBackground => actions.push(Action::edit("Remove picture", Edit::Background(None))),
            Command::Find => self.finder = Some(find::Finder::default()),
            Command::ToggleWeakSpots => self.toggles_weak_spots ^= true,
            Command::SelectAll => actions.push(stage::select_all(stage.scenario)),
            // Backspace also means Delete, but must not take the selection while something is being drawn.
            Command::Delete if self.tools.step_back() => {}
            Command::Delete => actions.extend(stage::delete_selection(workspace)),
            Command::GroupFailure => {
                let targets = nodes.iter().copied().map(Target::Node).chain(links.iter().copied().map(Target::Link));
                stage.fail_together(targets, actions);
            }
            Command::MakeRiskGroup | Command::FindSharedRisks | Command::Maintain | Command::MakeNodeGroup => {
                self.tools.choose(Tool::Select);
                self.grouping.command(command, &stage, actions)
            }
            Command::LooseEnds => {
                self.tools.choose(Tool::Select);
                self.grouping.close_card();
                self.loose_ends = Some(loose::LooseEnds::default());
                actions.push(Action::WhatIf(None));
            }
            Command::MergeChains => {
                let merging = merge_chains(stage.scenario);
                let news = Action::info(merging.summary());
                actions.extend([Action::edit("Merge chains", merging.edit), news]);
            }
            Command::PlaceByName => self.towns.ask(workspace, actions),
            Command::SplitLink if links.len() != 1 => actions.push(Action::info("Select one link to split.")),
            Command::SplitLink => links.iter().for_each(|&link| stage.split(link, None, actions)),
            Command::Straighten => {
                let straight = Edit::fill(TableId::Links, "bends", links.iter().map(|&link| (link, Value::Empty)));
                actions.push(Action::edit("Straighten", straight));
            }
            _ => match Tool::WITH_COMMANDS.into_iter().find(|(_, of_tool)| *of_tool == command) {
                Some((tool, _)) => self.tools.choose(tool),
                None => self.camera.command(command),
            },
        }
    }

    /// Whether a click on the map would add to the network.
    pub fn is_drawing(&self) -> bool {
        matches!(self.tools.tool, Tool::Node | Tool::Link | Tool::Demand | Tool::Area | Tool::Path)
    }

    /// Ends the drawing, so that the next click asks about the answer and does not change the network.
    pub fn put_tool_away(&mut self, actions: &mut Vec<Action>) {
        // It would share the processor with the job that is starting.
        self.disaster.close_places();
        if self.is_drawing() {
            self.tools.choose(Tool::Select);
            actions.push(Action::Select(Selection::default()));
        }
    }

    /// Beside the solver it shows the whole network, and afterwards what it showed before.
    pub fn stand_beside_solver(&mut self, is_beside: bool) {
        self.camera.overview(is_beside);
    }

    /// Pans, if need be, so that the selection can be seen.
    pub fn reveal_selection(&mut self) {
        self.camera.reveal_selection();
    }

    /// Takes the picture that the user chose after `Command::ChooseBackground`, or dropped on the window.
    pub fn set_background(&mut self, path: &std::path::Path, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.geometry(workspace);
        self.camera.hold();
        match picture::read(path, &self.view()) {
            Ok(edit) => actions.extend([Action::edit("Add picture", edit), Action::Run(Command::PlaceBackground)]),
            Err(refusal) => actions.push(Action::error(refusal)),
        }
    }
}

/// The coordinates of a point of the screen, to as many places as a pixel can tell.
fn describe_place(stage: &Stage, at: Point) -> String {
    let decimals = stage.view.scale.log10().ceil().max(0.0) as usize;
    let ([x, y], figure) = (stage.coordinates(at), |number: f64| format_fixed(number, decimals));
    match stage.view.projection {
        Projection::Globe => {
            let (north, east) = (if y < 0.0 { 'S' } else { 'N' }, if x < 0.0 { 'W' } else { 'E' });
            format!("{}°{north}  {}°{east}", figure(y.abs()), figure(x.abs()))
        }
        Projection::Plane => format!("x {}  y {}", figure(x), figure(y)),
    }
}
