//! The disaster tool: a disc that is dragged over the map, and destroys what it touches.

mod card;
mod places;
mod search;

use super::screen::{Screen, rect};
use super::stage::Stage;
use crate::app::action::Action;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::map::{Anchor, Canvas, Lettering, Palette, Pen, Projection, RIM_WIDTH, backdrop, draw_disc, rim_round};
use crate::models::Counting;
use crate::scenario::{
    Disc, Failure, LARGEST_NUMBER, LARGEST_RADIUS_KM, Pattern, Scenario, Terrain, distance, rounded,
};
use crate::text::{format_number, round_step};
use eframe::egui::{CursorIcon, Id, Sense, Ui, WidgetType};
use kurbo::{Point, Rect, Vec2};
use std::ops::RangeInclusive;

/// Pixels on either side of the rim in which a drag takes hold of it.
const RIM_REACH: f64 = 7.0;
/// Where the scenario names no radius, the first is about this share of the network's width,
const FIRST_OF_WIDTH: f64 = 0.03;
/// or this share of the way between neighbours if that is less.
const FIRST_OF_SPACING: f64 = 0.3;
const SMALLEST_RADIUS: f64 = 1e-6;

#[derive(Default)]
pub struct DisasterTool {
    /// `None` until the user has one in hand.
    radius: Option<f64>,
    /// With the revision of the scenario that it was made for.
    terrain: Option<(u64, Terrain)>,
    /// Whether the card lists the worst places, and the map is shaded.
    shows_places: bool,
    counting: Counting,
    search: Option<search::Search>,
}

/// The part of the disc that is in hand.
#[derive(Clone, Copy)]
pub enum Grip {
    /// From the pointer to the centre, in the world.
    Inside(Vec2),
    Rim,
}

fn radii(projection: Projection) -> RangeInclusive<f64> {
    SMALLEST_RADIUS..=if projection == Projection::Globe { LARGEST_RADIUS_KM } else { LARGEST_NUMBER }
}

fn allowed(radius: f64, projection: Projection) -> f64 {
    radius.clamp(*radii(projection).start(), *radii(projection).end())
}

fn unit(projection: Projection) -> &'static str {
    if projection == Projection::Globe { " km" } else { "" }
}

/// The radii of the disasters that plans must survive.
fn planned_radii(scenario: &Scenario) -> impl Iterator<Item = f64> {
    scenario.settings.failures.0.iter().filter_map(|pattern| match pattern {
        Pattern::Disasters(radius) => Some(*radius),
        _ => None,
    })
}

impl DisasterTool {
    fn radius(&self, stage: &Stage) -> f64 {
        let projection = stage.view.projection;
        let suiting = || {
            let bounds = stage.geometry.bounds()?;
            let spacing = stage.geometry.usual_length()?;
            let drawn = (FIRST_OF_WIDTH * bounds.size().max_side()).min(FIRST_OF_SPACING * spacing);
            Some(round_step(projection.distance(bounds.center(), bounds.center() + Vec2::new(drawn, 0.0))))
        };
        let chosen = stage.workspace.disc().map(|disc| disc.radius).or(self.radius);
        allowed(chosen.or(planned_radii(stage.scenario).next()).or_else(suiting).unwrap_or(1.0), projection)
    }

    fn strike(&mut self, workspace: &Workspace, disc: Disc) -> Action {
        let revision = workspace.revisions().scenario;
        self.terrain.take_if(|(made_for, _)| *made_for != revision);
        let (_, terrain) = self.terrain.get_or_insert_with(|| (revision, Terrain::new(workspace.scenario())));
        self.radius = Some(disc.radius);
        let failure = terrain.strike(disc);
        // The legend has little room, and the disc says that it is a disaster.
        let name = failure.name.strip_prefix("disaster: ").unwrap_or(&failure.name).into();
        Action::WhatIf(Some(Failure { name, ..failure }))
    }

    /// Puts the disc's centre at this point of the screen.
    pub fn place(&mut self, stage: &Stage, at: Point) -> Action {
        match stage.scenario.lack_of_positions() {
            Some(lack) => Action::info(crate::models::words::sentence(&lack)),
            None => self.strike(stage.workspace, Disc { centre: stage.coordinates(at), radius: self.radius(stage) }),
        }
    }

    fn resize(&mut self, stage: &Stage, radius: f64) -> Option<Action> {
        let radius = *self.radius.insert(allowed(radius, stage.view.projection));
        Some(self.strike(stage.workspace, Disc { radius, ..stage.workspace.disc()? }))
    }

    pub fn drag(&mut self, stage: &Stage, grip: Grip, at: Point) -> Option<Action> {
        match grip {
            Grip::Inside(to_centre) => Some(self.place(stage, at + to_centre * stage.view.scale)),
            Grip::Rim => self.resize(stage, rounded(away(stage, stage.workspace.disc()?, at), 2)),
        }
    }

    /// The ground under a disc stays where it is when the network is edited, so other things may now lie there.
    pub fn follow_edits(&mut self, workspace: &Workspace, actions: &mut Vec<Action>) {
        let is_outdated =
            self.terrain.as_ref().is_some_and(|(made_for, _)| *made_for != workspace.revisions().scenario);
        if let Some(disc) = workspace.disc_by_hand().filter(|_| is_outdated) {
            actions.push(self.strike(workspace, disc));
        }
    }

    pub fn shows_places(&self) -> bool {
        self.shows_places
    }

    /// Ends the search for the worst places, and the shading.
    pub fn close_places(&mut self) {
        (self.shows_places, self.search) = (false, None);
    }

    /// The shading, and the disc on show. They go under the network.
    pub fn draw_under(&self, screen: &mut Screen, stage: &Stage, palette: &Palette) {
        self.search.iter().for_each(|search| search.shade(screen, &stage.view, self.counting, palette));
        if let Some(disc) = stage.workspace.disc() {
            draw_disc(screen, &stage.view, disc, Pen::new(palette.danger, RIM_WIDTH));
        }
    }

    /// Draws the key to the shading, if there is any, and returns its room.
    pub fn draw_key(&self, ui: &Ui, screen: &mut Screen, stage: &Stage, palette: &Palette) -> Option<Rect> {
        let (title, shades) = self.search.as_ref()?.key(stage, self.counting)?;
        let corner = stage.view.frame.origin() + Vec2::new(10.0, 10.0);
        let room = shades.draw_key(screen, corner, &title, backdrop(stage.view.projection, palette), palette);
        let response = ui.interact(rect(room), Id::new("shading key"), Sense::hover());
        widgets::named(response, WidgetType::Other, &format!("Shading: {title}: {}", shades.limits().join(", ")));
        Some(room)
    }

    /// With the tool in hand: a handle on the rim, or before there is a disc its outline at the pointer.
    pub fn draw_over(&self, screen: &mut Screen, stage: &Stage, pointer: Option<Point>, palette: &Palette) {
        let Some(disc) = stage.workspace.disc() else {
            if let Some(centre) = pointer.map(|pointer| stage.coordinates(pointer)) {
                draw_disc(
                    screen,
                    &stage.view,
                    Disc { centre, radius: self.radius(stage) },
                    Pen::dashed(palette.danger, 1.2),
                );
            }
            return;
        };
        let outline = rim_round(stage.view.place(disc.centre), disc, stage.view.projection);
        let east = stage.view.screen(outline[outline.len() / 4]);
        screen.plate(Rect::from_center_size(east, (8.0, 8.0)), 4.0, palette.paper, Some(palette.danger));
        if let Some(pointer) = pointer.filter(|&pointer| matches!(Grip::at(stage, pointer), Some(Grip::Rim))) {
            let words = format_number(disc.radius) + unit(stage.view.projection);
            let lettering =
                Lettering { anchor: Anchor::Middle, halo: Some(palette.paper), ..Lettering::new(12.0, palette.danger) };
            screen.text(&words, pointer - Vec2::new(0.0, 20.0), lettering);
        }
    }
}

/// From a disc's centre to a point of the screen, in the unit of its radius.
fn away(stage: &Stage, disc: Disc, at: Point) -> f64 {
    let projection = stage.view.projection;
    distance(disc.centre, projection.to_coordinates(stage.view.world(at)), projection == Projection::Globe)
}

impl Grip {
    /// `None` beside the disc on show. One that is drawn small keeps its inside for moving.
    pub fn at(stage: &Stage, at: Point) -> Option<Self> {
        let (disc, view) = (stage.workspace.disc()?, &stage.view);
        let pixel = view.projection.distance(view.world(at), view.world(at + Vec2::new(0.0, 1.0)));
        let (beyond, reach) = (away(stage, disc, at) - disc.radius, RIM_REACH * pixel);
        match beyond {
            _ if beyond > reach => None,
            _ if beyond > -reach.min(disc.radius / 4.0) => Some(Self::Rim),
            _ => Some(Self::Inside(view.projection.to_world(disc.centre) - view.world(at))),
        }
    }

    pub fn cursor(self) -> CursorIcon {
        match self {
            Self::Inside(_) => CursorIcon::Move,
            Self::Rim => CursorIcon::ResizeHorizontal,
        }
    }
}
