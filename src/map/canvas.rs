//! The few strokes in which a map is drawn. The window and SVG each provide them, and so look alike.

use super::{Colour, Tile, Viewport};
use kurbo::{Point, Rect, Vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    /// The lengths of a dash and of a gap.
    pub const DASHES: [f64; 2] = [6.0, 4.0];

    pub fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: true }
    }
}

/// The point of a text's middle line that is put at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Lettering {
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    /// An outline that keeps it legible over lines.
    pub halo: Option<Colour>,
}

impl Lettering {
    pub fn new(size: f64, colour: Colour) -> Self {
        Self { size, colour, anchor: Anchor::Start, halo: None }
    }
}

/// Positions are on the screen, in pixels.
pub trait Canvas {
    fn line(&mut self, path: &[Point], pen: Pen);
    fn disc(&mut self, centre: Point, radius: f64, colour: Colour);
    fn triangle(&mut self, corners: [Point; 3], colour: Colour);
    /// Tints a convex shape, and lets what is under it show through.
    fn wash(&mut self, corners: &[Point], colour: Colour, opacity: f32);
    fn plate(&mut self, frame: Rect, rounding: f64, fill: Colour, outline: Option<Colour>);
    fn text(&mut self, text: &str, at: Point, lettering: Lettering);
    fn text_width(&mut self, text: &str, size: f64) -> f64;
    /// Fills the land of these tiles, with no seam between them.
    fn land(&mut self, tiles: &[&'static Tile], view: &Viewport, colour: Colour);

    /// An arrowhead centred on a point, for a line of this width.
    fn arrow(&mut self, at: Point, heading: Vec2, width: f64, colour: Colour) {
        let size = 3.2 + 0.9 * width;
        let (ahead, aside) = (heading * size, heading.turn_90() * size * 0.85);
        self.triangle([at + ahead * 1.2, at - ahead * 0.8 + aside, at - ahead * 0.8 - aside], colour);
    }

    /// The sign of a failure: a cross on a disc.
    fn cross(&mut self, at: Point, radius: f64, disc: Colour, cross: Colour) {
        self.disc(at, radius + 1.0, cross);
        self.disc(at, radius, disc);
        for arm in [Vec2::new(0.42, 0.42), Vec2::new(0.42, -0.42)] {
            self.line(&[at - arm * radius, at + arm * radius], Pen::new(cross, radius / 4.0));
        }
    }
}
