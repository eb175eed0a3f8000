//! What lies under the network: the base map or a grid, and the scale bar.

use super::basemap::tiles;
use super::{Anchor, Canvas, Colour, Lettering, Palette, Pen, Projection, Viewport};
use crate::scenario::FULL_TURN;
use crate::text::{format_significant, round_step};
use kurbo::{Point, Rect, Vec2};

/// Between these scales the base map fades out: closer up it would put a harbour's streets in the sea.
const FADES: std::ops::Range<f64> = 2_000.0..6_000.0;
const GRID_PIXELS: f64 = 70.0;

/// The colour behind most of the network, for outlines that set marks off from it.
pub fn backdrop(projection: Projection, palette: &Palette) -> Colour {
    if projection == Projection::Globe { palette.land } else { palette.paper }
}

pub fn draw_ground(canvas: &mut impl Canvas, view: &Viewport, palette: &Palette) {
    if view.projection == Projection::Globe && view.scale < FADES.end {
        return draw_base_map(canvas, view, palette);
    }
    canvas.plate(view.frame, 0.0, backdrop(view.projection, palette), None);
    draw_grid(canvas, view, palette);
}

fn draw_base_map(canvas: &mut impl Canvas, view: &Viewport, palette: &Palette) {
    let faded = ((view.scale - FADES.start) / (FADES.end - FADES.start)).max(0.0) as f32;
    let fade = |colour: Colour| colour.towards(palette.land, faded);
    canvas.plate(view.frame, 0.0, fade(palette.sea), None);
    let turns = Vec::from_iter(turns_in(view).map(|view| (Vec::from_iter(tiles(&view)), view)));
    turns.iter().for_each(|(tiles, view)| canvas.land(tiles, view, palette.land));
    let (coast, border) = (Pen::new(fade(palette.coast), 0.8), Pen::new(fade(palette.border), 1.0));
    let mut path = Vec::new();
    for (tiles, view) in &turns {
        let coasts = tiles.iter().flat_map(|tile| &tile.coasts).map(|line| (line, coast));
        let borders = tiles.iter().flat_map(|tile| &tile.borders).map(|line| (line, border));
        for (line, pen) in coasts.chain(borders) {
            thin_out(line, view, &mut path);
            canvas.line(&path, pen);
        }
    }
}

/// The base map goes on past 180°. Each turn of the globe in sight comes as a view moved back onto the tiles.
fn turns_in(view: &Viewport) -> impl Iterator<Item = Viewport> {
    let (view, visible) = (*view, view.visible());
    // Where links are cut at the edges, the map must end there too.
    let turn_at = |x: f64| if view.strip.cuts_links { 0 } else { (x / FULL_TURN).round() as i32 };
    let moved = move |turn| Viewport { centre: view.centre - Vec2::new(f64::from(turn) * FULL_TURN, 0.0), ..view };
    (turn_at(visible.x0)..=turn_at(visible.x1)).map(moved)
}

/// Fills `path` with a line of the world on the screen, less the points too close together to see.
pub(super) fn thin_out(line: &[Point], view: &Viewport, path: &mut Vec<Point>) {
    path.clear();
    for (position, &point) in line.iter().enumerate() {
        let point = view.screen(point);
        if position + 1 == line.len() || path.last().is_none_or(|last| last.distance_squared(point) > 2.0) {
            path.push(point);
        }
    }
}

fn draw_grid(canvas: &mut impl Canvas, view: &Viewport, palette: &Palette) {
    let (step, visible, frame) = (round_step(GRID_PIXELS / view.scale), view.visible(), view.frame);
    let lines =
        |low: f64, span: f64| (0..=(span / step) as usize).map(move |line| ((low / step).ceil() + line as f64) * step);
    let (pen, figures) = (Pen::new(palette.grid, 1.0), Lettering::new(10.0, palette.muted));
    let is_plane = view.projection == Projection::Plane;
    for world in lines(visible.x0, visible.width()) {
        let x = view.screen(Point::new(world, 0.0)).x;
        canvas.line(&[Point::new(x, frame.y0), Point::new(x, frame.y1)], pen);
        if is_plane {
            canvas.text(&format_significant(world, 10), Point::new(x + 3.0, frame.y1 - 7.0), figures);
        }
    }
    for world in lines(visible.y0, visible.height()) {
        let y = view.screen(Point::new(0.0, world)).y;
        canvas.line(&[Point::new(frame.x0, y), Point::new(frame.x1, y)], pen);
        if is_plane && y < frame.y1 - 16.0 {
            let lettering = Lettering { anchor: Anchor::End, ..figures };
            canvas.text(&format_significant(-world, 10), Point::new(frame.x1 - 3.0, y - 7.0), lettering);
        }
    }
}

/// A round distance, true at the middle of the view, that ends at this point. Returns the room that it takes.
pub fn draw_scale_bar(canvas: &mut impl Canvas, view: &Viewport, palette: &Palette, end: Point) -> Rect {
    let middle = Point::new(0.0, view.centre.y);
    let per_pixel = view.projection.distance(middle, middle + Vec2::new(1.0 / view.scale, 0.0));
    let distance = round_step(48.0 * per_pixel);
    let text = match view.projection {
        Projection::Globe if distance < 1.0 => format!("{} m", format_significant(distance * 1000.0, 2)),
        Projection::Globe => format!("{} km", format_significant(distance, 2)),
        Projection::Plane => format_significant(distance, 2),
    };
    let (start, tick) = (end - Vec2::new(distance / per_pixel, 0.0), Vec2::new(0.0, -5.0));
    for stroke in [[start + tick, start], [start, end], [end, end + tick]] {
        canvas.line(&stroke, Pen::new(palette.weak_text, 1.2));
    }
    let lettering = Lettering { anchor: Anchor::Middle, ..Lettering::new(11.0, palette.weak_text) };
    canvas.text(&text, start.midpoint(end) - Vec2::new(0.0, 10.0), lettering);
    Rect::new(start.x, end.y - 18.0, end.x, end.y)
}
