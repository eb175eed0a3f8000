//! The key to a map.

use super::network::draw_node;
use super::styling::NODE_RADIUS;
use super::{Canvas, Colour, Form, Lettering, NodeStyle, Palette, Pen};
use crate::scenario::Settings;
use crate::text::shorten;
use kurbo::{Point, Rect, Size, Vec2};

const PADDING: f64 = 10.0;
const ROW: f64 = 17.0;
const SWATCH: f64 = 26.0;
const TITLE_SIZE: f64 = 12.5;
const TEXT_SIZE: f64 = 11.0;
const LONGEST_LINE: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Swatch {
    Line(Pen),
    /// A node of this colour and radius.
    Disc(Colour, f64),
    Node(Form, Colour),
    Arrow(Pen),
    /// For a line of words alone.
    Blank,
    Ringed(Colour),
    Hollow,
    Failed,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Legend {
    pub title: String,
    /// The unit, or how to read the map.
    pub subtitle: String,
    pub entries: Vec<(Swatch, String)>,
}

/// Says what the figures on a map are, such as `Figure: size in Gbit/s`.
pub(super) fn volumes_caption(meaning: &str, settings: &Settings) -> String {
    if settings.units.is_empty() { meaning.into() } else { format!("{meaning} in {}", settings.units) }
}

impl Legend {
    pub fn new(title: &str, subtitle: String) -> Self {
        Self { title: title.into(), subtitle, entries: Vec::new() }
    }

    pub fn add(&mut self, swatch: Swatch, text: impl Into<String>) {
        self.entries.push((swatch, text.into()));
    }

    /// The lines above the entries, each with the size of its letters.
    fn headings(&self) -> impl Iterator<Item = (std::borrow::Cow<'_, str>, f64)> {
        let lines = [(&self.title, TITLE_SIZE), (&self.subtitle, TEXT_SIZE)].into_iter();
        lines.filter(|(text, _)| !text.is_empty()).map(|(text, size)| (shorten(text, LONGEST_LINE), size))
    }

    /// Zero if there is nothing to explain.
    pub fn size(&self, canvas: &mut impl Canvas) -> Size {
        let mut widths: Vec<f64> = self.headings().map(|(text, size)| canvas.text_width(&text, size)).collect();
        widths.extend(self.entries.iter().map(|(_, text)| SWATCH + 8.0 + canvas.text_width(text, TEXT_SIZE)));
        let entries: f64 = self.entries.iter().map(|(swatch, _)| swatch.height()).sum();
        let height = ROW * self.headings().count() as f64 + entries + 1.4 * PADDING;
        widths.into_iter().reduce(f64::max).map_or(Size::ZERO, |width| Size::new(width + 2.0 * PADDING, height))
    }

    /// Draws it with its lower left corner here and its marks at the map's size. Returns the room that it takes.
    pub fn draw(&self, canvas: &mut impl Canvas, corner: Point, mark_size: f64, palette: &Palette) -> Rect {
        let size = self.size(canvas);
        let frame = Rect::from_origin_size((corner.x, corner.y - size.height), size);
        if size == Size::ZERO {
            return frame;
        }
        canvas.plate(frame, 8.0, palette.paper, Some(palette.muted.towards(palette.paper, 0.5)));
        let mut at = frame.origin() + Vec2::new(PADDING, 0.7 * PADDING + ROW / 2.0);
        for (text, size) in self.headings() {
            let colour = if size == TITLE_SIZE { palette.text } else { palette.weak_text };
            canvas.text(&text, at, Lettering::new(size, colour));
            at.y += ROW;
        }
        for (swatch, text) in &self.entries {
            let extra = (swatch.height() - ROW) / 2.0;
            at.y += extra;
            swatch.draw(canvas, at + Vec2::new(SWATCH / 2.0, 0.0), mark_size, palette);
            canvas.text(text, at + Vec2::new(SWATCH + 8.0, 0.0), Lettering::new(TEXT_SIZE, palette.text));
            at.y += ROW + extra;
        }
        frame
    }
}

impl Swatch {
    pub const HOLLOW_MEANS: &str = "position guessed";

    fn height(self) -> f64 {
        if let Self::Disc(_, radius) = self { ROW.max(2.0 * radius + 3.0) } else { ROW }
    }

    fn draw(self, canvas: &mut impl Canvas, at: Point, mark_size: f64, palette: &Palette) {
        let plain = NodeStyle::new(Form::Disc, palette.node, NODE_RADIUS);
        let (style, size) = match self {
            Self::Line(pen) => {
                let half = Vec2::new(SWATCH / 2.0, 0.0);
                return canvas.line(&[at - half, at + half], super::network::scaled(pen, mark_size));
            }
            Self::Arrow(pen) => {
                Self::Line(pen).draw(canvas, at, mark_size, palette);
                return canvas.arrow(at, Vec2::new(1.0, 0.0), pen.width, pen.colour);
            }
            Self::Blank => return,
            Self::Node(Form::Vacant, colour) => (NodeStyle::new(Form::Vacant, colour, 2.5), 1.0),
            Self::Node(form, colour) => (NodeStyle::new(form, colour, 5.0), 1.0),
            Self::Disc(colour, radius) => (NodeStyle { colour, radius, ..plain }, mark_size),
            Self::Ringed(ring) => (NodeStyle { ring: Some(ring), ..plain }, 0.8),
            Self::Hollow => (plain, 1.0),
            Self::Failed => return canvas.cross(at, 6.5, palette.danger, palette.paper),
        };
        draw_node(canvas, at, &style, self == Self::Hollow, size, palette.paper);
    }
}
