//! Names in scripts that the built-in fonts lack, or that run from right to left.
//!
//! It looks at the text that each frame has drawn, so it does not matter where a name came from.

use super::task::{Task, finished};
use crate::text::direction::{in_visual_order, is_arabic_digit, is_right_to_left};
use crate::text::fonts::{BUILT_IN, Face, Finder, REGULAR, REGULAR_WEIGHT, is_lacking};
use eframe::egui::epaint::text::{FontInsert, FontPriority, Glyph, InsertFontFamily, Row, VariationCoords};
use eframe::egui::epaint::{Mesh, Vertex};
use eframe::egui::{Context, FontData, FontTweak, FullOutput, Galley, Plugin, RawInput, Rect, Shape, vec2};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

/// In letter heights. A face that asks for more has its measures wrong.
const MOST_SHIFT: f32 = 0.3;
/// From Hebrew to the scripts of South-East Asia. Their dots and vowels reach beyond a line, where a field would cut them off.
const WITH_MARKS: RangeInclusive<char> = '\u{590}'..='\u{1cff}';
/// In points.
const OVERHANG: f32 = 3.0;

pub struct Scripts {
    finder: &'static Finder,
    /// All that the window has.
    faces: Vec<Face>,
    /// Each letter is looked for only once.
    met: FxHashSet<char>,
    wanted: BTreeSet<char>,
    /// In a mutex only because egui wants a plugin that threads can share.
    search: Mutex<Option<Task<Vec<Face>>>>,
}

impl Scripts {
    pub fn new(finder: &'static Finder) -> Self {
        let icons = [egui_phosphor::Variant::Regular.font_bytes(), epaint_default_fonts::EMOJI_ICON].map(Face::whole);
        let faces = [&BUILT_IN[..], &icons].concat();
        Self { finder, faces, met: FxHashSet::default(), wanted: BTreeSet::new(), search: Mutex::default() }
    }

    fn look_at(&mut self, shape: &mut Shape, clip: &mut Rect) {
        match shape {
            Shape::Vec(shapes) => shapes.iter_mut().for_each(|shape| self.look_at(shape, clip)),
            Shape::Text(text) if !text.galley.text().is_ascii() => {
                let new = text.galley.text().chars().filter(|&letter| !letter.is_ascii() && self.met.insert(letter));
                self.wanted.extend(new.filter(|&letter| is_lacking(letter, &self.faces)));
                let is_in_a_field = clip.height() < text.galley.size().y + OVERHANG;
                if is_in_a_field && text.galley.text().contains(|letter| WITH_MARKS.contains(&letter)) {
                    *clip = clip.expand2(vec2(0.0, OVERHANG));
                }
                if text.galley.text().contains(is_right_to_left) {
                    let Galley { rows, pixels_per_point, .. } = Arc::make_mut(&mut text.galley);
                    rows.iter_mut().for_each(|placed| put_in_order(Arc::make_mut(&mut placed.row), *pixels_per_point));
                }
            }
            _ => {}
        }
    }

    fn add(&mut self, context: &Context, face: Face) {
        // egui lines faces up by their middles.
        let y_offset_factor = (REGULAR.baseline() - face.baseline()).clamp(-MOST_SHIFT, MOST_SHIFT);
        let tweak = FontTweak { y_offset_factor, coords: VariationCoords::new([REGULAR_WEIGHT]), ..Default::default() };
        let last_in = |family| InsertFontFamily { family, priority: FontPriority::Lowest };
        context.add_font(FontInsert {
            name: format!("system {}", self.faces.len()),
            data: FontData { font: face.bytes.into(), index: face.index, tweak },
            families: super::theme::families().map(last_in).into(),
        });
        self.faces.push(face);
        self.wanted.retain(|&letter| !face.has(letter));
    }
}

impl Plugin for Scripts {
    fn debug_name(&self) -> &'static str {
        "scripts"
    }

    fn input_hook(&mut self, context: &Context, _: &mut RawInput) {
        if let Some(Ok(faces)) = self.search.get_mut().ok().and_then(finished) {
            faces.into_iter().for_each(|face| self.add(context, face));
        }
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        output.shapes.iter_mut().for_each(|clipped| self.look_at(&mut clipped.shape, &mut clipped.clip_rect));
        if !self.wanted.is_empty()
            && let Ok(search @ None) = self.search.get_mut()
        {
            let (finder, letters) = (self.finder, std::mem::take(&mut self.wanted));
            *search = Some(Task::spawn(context, move |_| Ok(finder.faces_for(letters))));
        }
    }
}

/// egui joins and turns each word rightly, but sets the words from left to right, and turns Arabic numbers too.
/// This moves only what is drawn, so the cursor in a field knows nothing of it.
fn put_in_order(row: &mut Row, pixels_per_point: f32) {
    let mesh = &mut row.visuals.mesh;
    // After each word egui adds empty glyphs, which repeat its letters.
    let takes_room = |glyph: &&Glyph| glyph.advance_width != 0.0 || !glyph.uv_rect.is_nothing();
    let mut glyphs = Vec::from_iter(row.glyphs.iter().filter(takes_room).copied());
    let numbers = glyphs.chunk_by_mut(|one, next| is_arabic_digit(one.chr) && is_arabic_digit(next.chr));
    for number in numbers {
        let starts = starts(number);
        let total = starts[number.len()];
        for (at, digit) in number.iter().enumerate() {
            shift(mesh, digit, total - starts[at + 1] - starts[at], pixels_per_point);
        }
        number.reverse();
    }
    let (starts, mut next) = (starts(&glyphs), 0.0);
    for piece in in_visual_order(&Vec::from_iter(glyphs.iter().map(|glyph| glyph.chr))) {
        for glyph in &glyphs[piece.range.clone()] {
            shift(mesh, glyph, next - starts[piece.range.start], pixels_per_point);
            if let (true, [top_left, top_right, low_left, low_right]) = (piece.is_mirrored, corners(mesh, glyph)) {
                std::mem::swap(&mut top_left.uv, &mut top_right.uv);
                std::mem::swap(&mut low_left.uv, &mut low_right.uv);
            }
        }
        next += starts[piece.range.end] - starts[piece.range.start];
    }
}

/// How far each glyph is from the first, and then the width of them all.
fn starts(glyphs: &[Glyph]) -> Vec<f32> {
    let mut starts = vec![0.0];
    for (at, glyph) in glyphs.iter().enumerate() {
        starts.push(starts[at] + glyph.advance_width);
    }
    starts
}

/// By whole pixels, to stay sharp.
fn shift(mesh: &mut Mesh, glyph: &Glyph, points: f32, pixels_per_point: f32) {
    for corner in corners(mesh, glyph) {
        corner.pos.x += (points * pixels_per_point).round() / pixels_per_point;
    }
}

/// A space has none.
fn corners<'a>(mesh: &'a mut Mesh, glyph: &Glyph) -> &'a mut [Vertex] {
    let (first, count) = (glyph.first_vertex as usize, if glyph.uv_rect.is_nothing() { 0 } else { 4 });
    mesh.vertices.get_mut(first..first + count).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::fonts::tests::{TBILISI, collection, damaged, finder_of};

    /// The text as the window draws it, once any search has ended.
    fn drawn(text: &str, files: &[&[u8]]) -> Row {
        let (context, (finder, _folder)) = (Context::default(), finder_of(files));
        // Of two plugins of one type, the first counts.
        context.add_plugin(Scripts::new(Box::leak(Box::new(finder))));
        crate::app::theme::install(&context);
        loop {
            let mut output = context.run_ui(Default::default(), |ui| _ = ui.heading(text));
            output.textures_delta.clear();
            if context.with_plugin(|it: &mut Scripts| it.search.get_mut().unwrap().is_none()).unwrap() {
                let Shape::Text(text) = &output.shapes[0].shape else { panic!("no text was drawn") };
                return Row::clone(&text.galley.rows[0].row);
            }
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
    }

    #[test]
    fn boxes_become_letters_once_a_face_is_found() {
        let advances = |row: &Row| Vec::from_iter(row.glyphs.iter().map(|glyph| glyph.advance_width.round()));
        // Each letter of Hack is 0.6 of the heading's 17 points wide.
        assert_eq!(advances(&drawn(TBILISI, &[&collection()])), [10.0; 7]);
        assert_ne!(advances(&drawn(TBILISI, &[])), [10.0; 7]);
    }

    #[test]
    fn a_damaged_face_leaves_the_rest_of_the_text() {
        for bytes in damaged() {
            let row = drawn(&format!("A {TBILISI}"), &[&bytes]);
            assert!(row.glyphs[0].chr == 'A' && !row.glyphs[0].uv_rect.is_nothing());
        }
    }

    #[test]
    fn words_run_from_the_right_and_numbers_from_the_left() {
        let row = drawn("x \u{627} \u{628} \u{661}\u{662} y", &[]);
        let mut seen = Vec::from_iter(row.glyphs.iter().filter(|glyph| !glyph.uv_rect.is_nothing()));
        seen.sort_by_key(|glyph| row.visuals.mesh.vertices[glyph.first_vertex as usize].pos.x as i32);
        assert_eq!(String::from_iter(seen.iter().map(|glyph| glyph.chr)), "x\u{661}\u{662}\u{628}\u{627}y");
    }
}
