//! A network in small, with no base map and no names.

use super::theme;
use crate::scenario::{Scenario, TableId};
use eframe::egui::{Pos2, Rect, Ui, Vec2, pos2};

/// Of more nodes or links than this, only a sample is drawn.
const MOST_DRAWN: usize = 5000;

#[derive(Default)]
pub struct Thumbnail {
    nodes: Vec<Pos2>,
    links: Vec<[Pos2; 2]>,
}

fn sample<T>(all: Vec<T>) -> Vec<T> {
    let step = all.len().div_ceil(MOST_DRAWN).max(1);
    all.into_iter().step_by(step).collect()
}

impl Thumbnail {
    pub fn of(scenario: &Scenario) -> Self {
        let (positions, rows) = (crate::editing::positions(scenario), scenario.index(TableId::Nodes));
        let [east, north] = positions.first().copied().unwrap_or_default();
        let place = |&[x, y]: &[f64; 2]| match scenario.is_geographic() {
            true => pos2(
                ((crate::scenario::longitude_near(x, east) - east) * north.to_radians().cos()) as f32,
                (north - y) as f32,
            ),
            false => pos2((x - east) as f32, (north - y) as f32),
        };
        let nodes = Vec::from_iter(positions.iter().map(place));
        let links =
            scenario.links.iter().filter_map(|link| Some([nodes[*rows.get(&link.from)?], nodes[*rows.get(&link.to)?]]));
        Self { links: sample(links.collect()), nodes: sample(nodes) }
    }

    pub fn is_blank(&self) -> bool {
        self.nodes.iter().all(|node| *node == self.nodes[0])
    }

    pub fn paint(&self, ui: &Ui, room: Rect) {
        let (bounds, colours) = (Rect::from_points(&self.nodes), theme::colours(ui));
        let scale = (room.size() / bounds.size().max(Vec2::splat(f32::MIN_POSITIVE))).min_elem();
        let (painter, place) =
            (ui.painter(), |point: Pos2| room.clamp(room.center() + (point - bounds.center()) * scale));
        for ends in &self.links {
            painter.line_segment(ends.map(place), (1.0, colours.accent.gamma_multiply(0.55)));
        }
        for &node in &self.nodes {
            painter.circle_filled(place(node), 1.6, colours.accent);
        }
    }
}
