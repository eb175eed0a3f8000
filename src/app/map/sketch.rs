//! What the tool in hand shows of the edit that it is about to make.

use super::disaster::Grip;
use super::gesture::{Drag, DragKind};
use super::looks::{MOST_ARCS, demand_ends};
use super::screen::{Screen, ink, pos, rect};
use super::stage::Stage;
use super::tools::Tool;
use super::{MapView, paint, picture, what_if};
use crate::map::{Anchor, Canvas, Lettering, Palette, Pen, Projection, along};
use crate::scenario::{Target, Way};
use crate::text::format_significant;
use eframe::egui::{CursorIcon, Modifiers, Shape, Stroke};
use kurbo::{Point, Rect, Vec2};

impl MapView {
    /// What a click or a release here would take.
    pub(super) fn aimed(&self, stage: &Stage, pointer: Point) -> Vec<Target> {
        let Some(Drag { kind, from, .. }) = &self.drag else {
            return self.tools.aim(stage, pointer).into_iter().collect();
        };
        let from = stage.view.screen(*from);
        match kind {
            DragKind::Box => stage.in_box(Rect::from_points(from, pointer)),
            DragKind::Circle => stage.in_circle(from, from.distance(pointer)),
            DragKind::Join => self.tools.aim(stage, pointer).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn cursor(&self, stage: &Stage, pointer: Point, is_on_something: bool) -> CursorIcon {
        match (self.drag.as_ref().map(|drag| &drag.kind), self.tools.tool) {
            (Some(DragKind::Box | DragKind::Circle | DragKind::Join), _) => CursorIcon::Crosshair,
            (Some(DragKind::Disc(grip)), _) => grip.cursor(),
            (Some(_), _) => CursorIcon::Grabbing,
            (_, Tool::Disaster) => Grip::at(stage, pointer).map_or(CursorIcon::Crosshair, Grip::cursor),
            _ if is_on_something => CursorIcon::PointingHand,
            (_, Tool::Node | Tool::Link | Tool::Area) => CursorIcon::Crosshair,
            (_, Tool::Picture) => CursorIcon::Move,
            _ => CursorIcon::Default,
        }
    }

    /// Goes under the nodes and links.
    pub(super) fn sketch_under(&self, screen: &mut Screen, stage: &Stage, palette: &Palette) {
        if self.tools.tool == Tool::Demand && stage.scenario.demands.len() <= MOST_ARCS {
            for [from, to] in demand_ends(stage.scenario, 0..stage.scenario.demands.len()) {
                paint::arc(screen, stage.node_at(from), stage.node_at(to), Pen::new(palette.series[3], 1.0));
            }
        }
        let Some(walk) = self.tools.walk.as_ref().filter(|_| self.tools.tool == Tool::Path) else { return };
        let pen = Pen::new(palette.accent.towards(palette.paper, 0.4), 11.0);
        walk.links
            .iter()
            .flat_map(|&link| stage.geometry.paths(link, &stage.view))
            .for_each(|path| screen.line(&path, pen));
        screen.disc(stage.node_at(walk.end()), 11.0, pen.colour);
    }

    pub(super) fn sketch_over(
        &self,
        screen: &mut Screen,
        stage: &Stage,
        pointer: Option<(Point, Modifiers)>,
        palette: &Palette,
    ) {
        let handle = |screen: &mut Screen, at: Point| {
            screen.plate(Rect::from_center_size(at, (8.0, 8.0)), 1.5, palette.paper, Some(palette.text));
        };
        match (self.tools.tool, &stage.scenario.background) {
            (Tool::Select, _) => stage.handles().for_each(|(.., at)| handle(screen, at)),
            (Tool::Disaster, _) => self.disaster.draw_over(screen, stage, pointer.map(|(at, _)| at), palette),
            (Tool::Picture, Some(background)) => {
                let corners = picture::corners(picture::on_screen(background, &stage.view));
                screen.line(&[&corners[..], &corners[..1]].concat(), Pen::dashed(palette.accent, 1.5));
                corners.into_iter().for_each(|corner| handle(screen, corner));
            }
            _ => {}
        }
        let Some((pointer, modifiers)) = pointer else { return };
        if let Some(start) = self.tools.start(stage).map(|node| stage.node_at(node)) {
            let end = stage.node_near(pointer).map_or(pointer, |node| stage.node_at(node));
            let bends = self.tools.bends.iter().map(|&bend| stage.view.screen(bend));
            let path: Vec<_> = [start].into_iter().chain(bends).chain([end]).collect();
            match self.tools.tool {
                Tool::Demand => paint::arc(screen, start, end, Pen::dashed(palette.series[3], 2.0)),
                _ => screen.line(&path, Pen::dashed(palette.accent, 2.0)),
            }
        }
        match &self.drag {
            Some(drag) => sketch_drag(screen, stage, drag, pointer, palette),
            None if self.tools.tool == Tool::Break => sketch_direction(screen, stage, pointer, modifiers, palette),
            None => {}
        }
    }
}

fn sketch_drag(screen: &mut Screen, stage: &Stage, drag: &Drag, pointer: Point, palette: &Palette) {
    let from = stage.view.screen(drag.from);
    match drag.kind {
        DragKind::Box => {
            let (frame, colour) = (rect(Rect::from_points(from, pointer)), ink(palette.accent));
            screen.add(Shape::rect_filled(frame, 0.0, colour.gamma_multiply(0.1)));
            screen.add(Shape::rect_stroke(frame, 0.0, Stroke::new(1.0, colour), eframe::egui::StrokeKind::Inside));
        }
        DragKind::Circle => {
            let (radius, colour) = (from.distance(pointer), ink(palette.danger));
            screen.add(Shape::circle_filled(pos(from), radius as f32, colour.gamma_multiply(0.14)));
            screen.add(Shape::circle_stroke(pos(from), radius as f32, Stroke::new(1.5, colour)));
            let reach = stage.view.projection.distance(drag.from, stage.view.world(pointer));
            let unit = if stage.view.projection == Projection::Globe { " km" } else { "" };
            let lettering =
                Lettering { anchor: Anchor::Middle, halo: Some(palette.paper), ..Lettering::new(12.0, palette.danger) };
            screen.text(
                &format!("radius {}{unit}", format_significant(reach, 3)),
                from - Vec2::new(0.0, radius + 10.0),
                lettering,
            );
        }
        _ => {}
    }
}

/// An arrow for the one direction that a click would break.
fn sketch_direction(screen: &mut Screen, stage: &Stage, pointer: Point, modifiers: Modifiers, palette: &Palette) {
    let Some(target @ Target::Link(link)) = stage.pick(pointer) else { return };
    let (share, sign) = match what_if::aimed_effect(stage, target, pointer, modifiers).way {
        Way::Both => return,
        Way::Forward => (0.65, 1.0),
        Way::Backward => (0.35, -1.0),
    };
    for (at, heading) in stage.geometry.paths(link, &stage.view).iter().filter_map(|path| along(path, share)) {
        screen.arrow(at, heading * sign, 6.0, palette.danger);
    }
}
