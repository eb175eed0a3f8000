//! Draws the nodes and links.

use super::paths::may_touch;
use super::{Canvas, Colour, Form, Geometry, LinkStyle, NodeStyle, Palette, Pen, Styling, Viewport};
use super::{along, backdrop, path_length};
use kurbo::{Point, Rect, Vec2};

/// Below this size of mark, outlines and joints cannot be seen and only take time.
const FINE_DETAIL: f64 = 0.5;
/// With more nodes in view, their dots would bury the links, which show where they are anyway.
const MOST_DOTS: usize = 4_000;
const SHORTEST_WITH_ARROW: f64 = 26.0;
/// From the middle of a diamond to its tips, in radii, so that it looks as large as a disc.
const DIAMOND_REACH: f64 = 1.35;
/// Between a node and the empty square round it.
const VACANT_MARGIN: f64 = 3.5;

/// A network ready to be drawn. The styling must be of the same scenario as the geometry.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub geometry: &'a Geometry,
    pub styling: &'a Styling,
    pub view: &'a Viewport,
    pub palette: &'a Palette,
}

pub(super) fn scaled(pen: Pen, mark_size: f64) -> Pen {
    Pen { width: (pen.width * mark_size).max(0.8), ..pen }
}

impl Scene<'_> {
    pub fn mark_size(&self) -> f64 {
        self.geometry.mark_size(self.view)
    }

    pub fn link_width(&self, link: usize) -> f64 {
        scaled(self.styling.links[link].pen, self.mark_size()).width
    }

    pub fn node_radius(&self, node: usize) -> f64 {
        outer_radius(&self.styling.nodes[node], self.mark_size())
    }

    /// Calls back with each of these links that may be in view, and its path on the screen.
    pub(super) fn each_link(&self, rows: impl Iterator<Item = usize>, mut visit: impl FnMut(usize, &[Point])) {
        let (frame, mut path) = (self.view.frame.inflate(10.0, 10.0), Vec::new());
        for (row, course) in rows.filter_map(|row| Some((row, self.geometry.course(row)?))) {
            self.geometry.trace(course, self.view, &mut path, |path| {
                if may_touch(path, frame) {
                    visit(row, path);
                }
            });
        }
    }

    /// Draws the links, over any areas and under any straight lines.
    pub fn draw_links(&self, canvas: &mut impl Canvas) {
        let (size, backdrop) = (self.mark_size(), backdrop(self.view.projection, self.palette));
        // Which of two hairlines is on top cannot be seen, and rows in their own order are much quicker to read.
        let is_fine = size <= FINE_DETAIL;
        let rows = self.styling.order.iter().enumerate().map(|(row, &ranked)| if is_fine { row } else { ranked });
        self.draw_areas(canvas);
        self.each_link(rows, |row, path| {
            let style = &self.styling.links[row];
            let pen = scaled(style.pen, size);
            if !is_fine && style.rank > 0.0 {
                canvas.line(path, Pen::new(backdrop, pen.width + 1.6));
            }
            canvas.line(path, pen);
            let one_way = self.geometry.course(row).is_some_and(|course| course.one_way);
            let arrows = [style.arrows[0] || one_way, style.arrows[1]];
            if arrows.contains(&true) && path_length(path) > SHORTEST_WITH_ARROW {
                draw_arrows(canvas, path, arrows, pen);
            }
        });
        self.draw_strands(canvas);
    }

    /// Draws the nodes, and over them the signs of failure.
    pub fn draw_nodes(&self, canvas: &mut impl Canvas) {
        let (size, backdrop) = (self.mark_size(), backdrop(self.view.projection, self.palette));
        let frame = self.view.frame.inflate(12.0, 12.0);
        let nodes = || {
            let placed = self.geometry.nodes.iter().zip(&self.styling.nodes);
            placed.map(|(node, style)| (self.view.screen(node.at), node, style)).filter(|(at, ..)| frame.contains(*at))
        };
        let is_marked = |style: &NodeStyle| style.form != Form::Disc;
        let is_thronged = nodes().nth(MOST_DOTS).is_some();
        for (at, node, style) in nodes() {
            if !is_thronged || node.degree == 0 || style.ring.is_some() || style.label.is_some() || is_marked(style) {
                draw_node(canvas, at, style, node.guessed && style.ring.is_none(), size, backdrop);
            }
        }
        self.draw_spots(canvas);
        let hit = (0..self.styling.links.len()).filter(|&row| self.styling.links[row].remaining != [1.0; 2]);
        self.each_link(hit, |row, path| self.draw_break(canvas, path, &self.styling.links[row]));
        for (at, ..) in nodes().filter(|(.., style)| style.failed) {
            canvas.cross(at, 8.5, self.palette.danger, self.palette.paper);
        }
    }

    /// A cross, paler where some capacity is left, with an arrow where only one direction is hit.
    fn draw_break(&self, canvas: &mut impl Canvas, path: &[Point], style: &LinkStyle) {
        let Some((at, heading)) = along(path, 0.5) else { return };
        let [forward, backward] = style.remaining;
        let colour = if forward.min(backward) > 0.0 { self.palette.warning } else { self.palette.danger };
        if forward != backward {
            let heading = if forward < backward { heading } else { -heading };
            canvas.arrow(at + heading * 14.0, heading, 3.5, colour);
        }
        canvas.cross(at, 7.5, colour, self.palette.paper);
    }
}

fn draw_arrows(canvas: &mut impl Canvas, path: &[Point], [forward, backward]: [bool; 2], pen: Pen) {
    for (wanted, share, sign) in [(forward, 0.7, 1.0), (backward, 0.3, -1.0)] {
        if let Some((at, heading)) = along(path, share).filter(|_| wanted) {
            canvas.arrow(at, heading * sign, pen.width, pen.colour);
        }
    }
}

fn inner_radius(style: &NodeStyle, mark_size: f64) -> f64 {
    (style.radius * mark_size).max(1.3)
}

pub(super) fn outer_radius(style: &NodeStyle, mark_size: f64) -> f64 {
    match style {
        NodeStyle { failed: true, .. } => 9.0,
        NodeStyle { form: Form::Diamond, .. } => DIAMOND_REACH * inner_radius(style, mark_size),
        NodeStyle { form: Form::Vacant, .. } => inner_radius(style, mark_size) + VACANT_MARGIN * mark_size,
        _ => inner_radius(style, mark_size) + if style.ring.is_some() { 4.0 * mark_size } else { 0.0 },
    }
}

pub(super) fn draw_node(
    canvas: &mut impl Canvas,
    at: Point,
    style: &NodeStyle,
    hollow: bool,
    size: f64,
    backdrop: Colour,
) {
    let radius = inner_radius(style, size) + if hollow { 1.0 - size } else { 0.0 };
    if let Some(ring) = style.ring {
        canvas.disc(at, radius + 4.0 * size, ring);
    }
    if style.form == Form::Vacant {
        let (reach, outline) = (radius + VACANT_MARGIN * size, backdrop.towards(Palette::LIGHT.link, 0.9));
        canvas.plate(square(at, reach), 1.0, backdrop, Some(outline));
    } else if size > FINE_DETAIL {
        fill(canvas, style.form, at, radius + 1.3 * size, backdrop);
    }
    fill(canvas, style.form, at, radius, style.colour);
    if hollow {
        canvas.disc(at, radius * 0.65, backdrop);
    }
}

fn square(centre: Point, reach: f64) -> Rect {
    Rect::from_center_size(centre, (2.0 * reach, 2.0 * reach))
}

fn fill(canvas: &mut impl Canvas, form: Form, at: Point, radius: f64, colour: Colour) {
    match form {
        Form::Disc | Form::Vacant => canvas.disc(at, radius, colour),
        Form::Square => canvas.plate(square(at, radius), 1.0, colour, None),
        Form::Diamond => {
            let [across, up] = [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)].map(|way| way * DIAMOND_REACH * radius);
            canvas.wash(&[at - across, at - up, at + across, at + up], colour, 1.0);
        }
    }
}
