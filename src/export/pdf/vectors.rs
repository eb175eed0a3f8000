//! Draws a parsed SVG on a page. It knows what Relnet's own drawings use: plain colours, clips to a rectangle,
//! pictures, and text along a straight line.

use crate::export::fonts::Fonts;
use crate::text::fonts::{Face, REGULAR_WEIGHT};
use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Point, Rect, Size, Transform};
use krilla::image::Image;
use krilla::num::NormalizedF32;
use krilla::paint::{Fill, FillRule, LineCap, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};
use resvg::tiny_skia::PathSegment;
use resvg::usvg::{self, FontKey, layout::PositionedGlyph};
use std::collections::BTreeMap;

pub struct Painter<'a> {
    fonts: &'a Fonts<'a>,
    /// Those that have been used, or could not be.
    embedded: BTreeMap<FontKey, Option<Font>>,
}

impl<'a> Painter<'a> {
    pub fn new(fonts: &'a Fonts<'a>) -> Self {
        Self { fonts, embedded: BTreeMap::new() }
    }

    /// Whether letters were left out, since their font could not be read.
    pub fn has_failed(&self) -> bool {
        self.embedded.values().any(Option::is_none)
    }

    pub fn group(&mut self, surface: &mut Surface, group: &usvg::Group) {
        let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
        surface.push_transform(&Transform::from_row(sx, ky, kx, sy, tx, ty));
        let clip = group.clip_path().and_then(|clip| rectangle(clip.root().bounding_box()?));
        clip.iter().for_each(|clip| surface.push_clip_path(clip, &FillRule::NonZero));
        surface.push_opacity(share(group.opacity()));
        for node in group.children() {
            match node {
                usvg::Node::Group(group) => self.group(surface, group),
                usvg::Node::Path(path) => shape(surface, path),
                usvg::Node::Image(image) => picture(surface, image),
                usvg::Node::Text(text) => text.layouted().iter().for_each(|span| self.span(surface, span)),
            }
        }
        (0..2 + usize::from(clip.is_some())).for_each(|_| surface.pop());
    }

    fn span(&mut self, surface: &mut Surface, span: &usvg::layout::Span) {
        let runs = || span.positioned_glyphs.chunk_by(|one, next| one.font == next.font);
        // A halo goes under the letters as outlines, so that a search or a copy finds the text only once.
        if let Some(halo) = &span.stroke {
            surface.set_fill(None);
            surface.set_stroke(Some(stroke(halo)));
            runs().for_each(|run| self.letters(surface, run, true));
        }
        if let Some(ink) = &span.fill {
            surface.set_stroke(None);
            surface.set_fill(Some(fill(ink)));
            runs().for_each(|run| self.letters(surface, run, false));
        }
    }

    /// A run of one font, which is not empty.
    fn letters(&mut self, surface: &mut Surface, run: &[PositionedGlyph], as_outlines: bool) {
        /// In letter heights. Nothing follows the last glyph, so any advance will do.
        const LAST_ADVANCE: f32 = 0.6;
        let key = run[0].font;
        let Some(font) = self.embedded.entry(key).or_insert_with(|| embed(self.fonts.face(key)?)) else { return };
        let (start, size) = (run[0].transform(), run[0].font_size());
        let (mut text, mut range, mut glyphs) = (String::new(), 0..0, Vec::new());
        for (position, glyph) in run.iter().enumerate() {
            // The further glyphs of a cluster have no text of their own.
            if !glyph.text.is_empty() {
                range = text.len()..text.len() + glyph.text.len();
                text += &glyph.text;
            }
            let at = glyph.transform();
            let advance = run.get(position + 1).map_or(LAST_ADVANCE, |next| (next.transform().tx - at.tx) / size);
            let (id, rise) = (GlyphId::new(glyph.id.0), (start.ty - at.ty) / size);
            glyphs.push(KrillaGlyph::new(id, advance, 0.0, rise, 0.0, range.clone(), None));
        }
        surface.draw_glyphs(Point::from_xy(start.tx, start.ty), &glyphs, font.clone(), &text, size, as_outlines);
    }
}

fn embed(face: Face) -> Option<Font> {
    let (axis, weight) = REGULAR_WEIGHT;
    let axes = Vec::from_iter(face.is_variable().then(|| (Tag::new(axis), weight)));
    Font::new_variable(face.bytes.into(), face.index, &axes)
}

fn rectangle(area: usvg::Rect) -> Option<Path> {
    let mut builder = PathBuilder::new();
    builder.push_rect(Rect::from_ltrb(area.left(), area.top(), area.right(), area.bottom())?);
    builder.finish()
}

fn shape(surface: &mut Surface, path: &usvg::Path) {
    // The two crates build on different versions of the path type.
    let mut builder = PathBuilder::new();
    for segment in path.data().segments() {
        match segment {
            PathSegment::MoveTo(to) => builder.move_to(to.x, to.y),
            PathSegment::LineTo(to) => builder.line_to(to.x, to.y),
            PathSegment::QuadTo(by, to) => builder.quad_to(by.x, by.y, to.x, to.y),
            PathSegment::CubicTo(first, second, to) => {
                builder.cubic_to(first.x, first.y, second.x, second.y, to.x, to.y)
            }
            PathSegment::Close => builder.close(),
        }
    }
    if let Some(outline) = builder.finish().filter(|_| path.is_visible()) {
        surface.set_fill(path.fill().map(fill));
        surface.set_stroke(path.stroke().map(stroke));
        surface.draw_path(&outline);
    }
}

fn picture(surface: &mut Surface, image: &usvg::Image) {
    let decoded = match image.kind() {
        usvg::ImageKind::PNG(data) => Image::from_png(data.clone().into(), true).ok(),
        usvg::ImageKind::JPEG(data) => Image::from_jpeg(data.clone().into(), true).ok(),
        _ => None,
    };
    if let Some((decoded, size)) = decoded.zip(Size::from_wh(image.size().width(), image.size().height())) {
        surface.draw_image(decoded, size);
    }
}

fn share(opacity: usvg::Opacity) -> NormalizedF32 {
    NormalizedF32::new(opacity.get()).unwrap_or(NormalizedF32::ONE)
}

fn paint(paint: &usvg::Paint) -> Paint {
    match paint {
        usvg::Paint::Color(colour) => rgb::Color::new(colour.red, colour.green, colour.blue).into(),
        _ => rgb::Color::black().into(),
    }
}

fn fill(fill: &usvg::Fill) -> Fill {
    let rule = if fill.rule() == usvg::FillRule::EvenOdd { FillRule::EvenOdd } else { FillRule::NonZero };
    Fill { paint: paint(fill.paint()), opacity: share(fill.opacity()), rule }
}

fn stroke(stroke: &usvg::Stroke) -> Stroke {
    Stroke {
        paint: paint(stroke.paint()),
        width: stroke.width().get(),
        miter_limit: stroke.miterlimit().get(),
        line_cap: if stroke.linecap() == usvg::LineCap::Round { LineCap::Round } else { LineCap::Butt },
        line_join: if stroke.linejoin() == usvg::LineJoin::Round { LineJoin::Round } else { LineJoin::Miter },
        opacity: share(stroke.opacity()),
        dash: stroke.dasharray().map(|dashes| StrokeDash { array: dashes.into(), offset: stroke.dashoffset() }),
    }
}
