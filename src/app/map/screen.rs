//! The window as a canvas for maps.

use crate::map::{Anchor, Canvas, Colour, Lettering, Palette, Pen, Tile, Viewport, clip};
use eframe::egui::{self, Color32, FontId, Mesh, Painter, Pos2, Shape, Stroke, StrokeKind, Ui, vec2};
use kurbo::{Point, Rect};
use rustc_hash::FxHashMap;

pub fn palette(ui: &Ui) -> &'static Palette {
    Palette::of(ui.visuals().dark_mode)
}

pub fn ink(Colour([red, green, blue]): Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn pos(point: Point) -> Pos2 {
    Pos2::new(point.x as f32, point.y as f32)
}

pub fn point(pos: Pos2) -> Point {
    Point::new(pos.x.into(), pos.y.into())
}

pub fn rect(area: Rect) -> egui::Rect {
    egui::Rect::from_min_max(pos(area.origin()), pos(Point::new(area.x1, area.y1)))
}

pub fn area(rect: egui::Rect) -> Rect {
    Rect::from_points(point(rect.min), point(rect.max))
}

/// The land of each tile seen so far, as corners and triangles.
#[derive(Default)]
pub struct LandCache(FxHashMap<[usize; 2], (Vec<Point>, Vec<u32>)>);

fn triangulate(tile: &Tile) -> (Vec<Point>, Vec<u32>) {
    let (mut corners, mut triangles, mut of_polygon) = (Vec::new(), Vec::new(), Vec::<u32>::new());
    let mut earcut = earcut::Earcut::new();
    for rings in &tile.land {
        let (first, mut starts) = (corners.len(), Vec::new());
        for ring in rings {
            starts.push((corners.len() - first) as u32);
            corners.extend(&ring[1..]);
        }
        earcut.earcut(
            corners[first..].iter().map(|corner: &Point| [corner.x, corner.y]),
            &starts[1..],
            &mut of_polygon,
        );
        triangles.extend(of_polygon.iter().map(|corner| corner + first as u32));
    }
    (corners, triangles)
}

/// Gathers shapes, and hands them to the painter all at once when it is dropped.
pub struct Screen<'a> {
    painter: &'a Painter,
    land: &'a mut LandCache,
    /// Lines are cut here: at a deep zoom their far ends are beyond single precision.
    limits: Rect,
    shapes: Vec<Shape>,
}

impl<'a> Screen<'a> {
    pub fn new(painter: &'a Painter, land: &'a mut LandCache) -> Self {
        Self { painter, land, limits: area(painter.clip_rect().expand(20.0)), shapes: Vec::new() }
    }

    /// Growing a long list bit by bit would copy it several times in each frame.
    pub fn reserve(&mut self, shapes: usize) {
        self.shapes.reserve(shapes);
    }

    pub fn add(&mut self, shape: impl Into<Shape>) {
        self.shapes.push(shape.into());
    }

    fn stroke(&mut self, points: Vec<Pos2>, pen: Pen) {
        let stroke = Stroke::new(pen.width as f32, ink(pen.colour));
        match pen.dashed {
            _ if points.len() < 2 => {}
            true => {
                Shape::dashed_line_many(&points, stroke, Pen::DASHES[0] as f32, Pen::DASHES[1] as f32, &mut self.shapes)
            }
            false => self.add(Shape::line(points, stroke)),
        }
    }
}

impl Drop for Screen<'_> {
    fn drop(&mut self) {
        self.painter.extend(std::mem::take(&mut self.shapes));
    }
}

impl Canvas for Screen<'_> {
    fn line(&mut self, path: &[Point], pen: Pen) {
        if let (&[from, to], false) = (path, pen.dashed) {
            let stroke = Stroke::new(pen.width as f32, ink(pen.colour));
            return self
                .shapes
                .extend(clip(from, to, self.limits).map(|ends| Shape::line_segment(ends.map(pos), stroke)));
        }
        let (mut run, limits) = (Vec::new(), self.limits);
        for [from, to] in path.windows(2).filter_map(|ends| clip(ends[0], ends[1], limits)).map(|ends| ends.map(pos)) {
            if run.last().is_none_or(|last: &Pos2| last.distance_sq(from) > 0.01) {
                self.stroke(std::mem::replace(&mut run, vec![from]), pen);
            }
            run.push(to);
        }
        self.stroke(run, pen);
    }

    fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.add(Shape::circle_filled(pos(centre), radius as f32, ink(colour)));
    }

    fn triangle(&mut self, corners: [Point; 3], colour: Colour) {
        self.add(Shape::convex_polygon(corners.map(pos).into(), ink(colour), Stroke::NONE));
    }

    fn wash(&mut self, corners: &[Point], colour: Colour, opacity: f32) {
        // At a deep zoom the far corners are beyond single precision.
        let limits = self.limits.inflate(1e6, 1e6);
        if corners.iter().all(|&corner| limits.contains(corner)) {
            let corners = corners.iter().copied().map(pos).collect();
            self.add(Shape::convex_polygon(corners, ink(colour).gamma_multiply(opacity), Stroke::NONE));
        }
    }

    fn plate(&mut self, frame: Rect, rounding: f64, fill: Colour, outline: Option<Colour>) {
        let stroke = outline.map_or(Stroke::NONE, |colour| Stroke::new(1.0, ink(colour)));
        self.add(egui::epaint::RectShape::new(rect(frame), rounding as f32, ink(fill), stroke, StrokeKind::Inside));
    }

    fn text(&mut self, text: &str, at: Point, Lettering { size, colour, anchor, halo }: Lettering) {
        let galley = self.painter.layout_no_wrap(text.into(), FontId::proportional(size as f32), Color32::PLACEHOLDER);
        let before = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        let corner = pos(at) - galley.size() * vec2(before, 0.5);
        if let Some(halo) = halo {
            for (x, y) in [(-2, 0), (2, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)] {
                self.add(Shape::galley(corner + vec2(x as f32, y as f32), galley.clone(), ink(halo)));
            }
        }
        self.add(Shape::galley(corner, galley, ink(colour)));
    }

    fn text_width(&mut self, text: &str, size: f64) -> f64 {
        self.painter
            .layout_no_wrap(text.into(), FontId::proportional(size as f32), Color32::PLACEHOLDER)
            .size()
            .x
            .into()
    }

    fn land(&mut self, tiles: &[&'static Tile], view: &Viewport, colour: Colour) {
        let mut mesh = Mesh::default();
        for tile in tiles {
            let (corners, triangles) = self.land.0.entry(tile.key).or_insert_with(|| triangulate(tile));
            let first = mesh.vertices.len() as u32;
            mesh.indices.extend(triangles.iter().map(|corner| corner + first));
            corners.iter().for_each(|&corner| mesh.colored_vertex(pos(view.screen(corner)), ink(colour)));
        }
        self.add(mesh);
    }
}
