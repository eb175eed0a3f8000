//! Reads a drawing with the faces that its texts need, for a PNG or a PDF.

use crate::map::escape;
use crate::text::direction::{in_visual_order, is_right_to_left, mirrored};
use crate::text::fonts::{BUILT_IN, Face, Finder, is_lacking, is_unseen};
use resvg::usvg::{self, FontKey};
use roxmltree::{Document, Node};
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

/// Where the faces that only fill gaps begin.
const FIRST_FALLBACK: usize = 2;

pub(super) struct Fonts<'a> {
    finder: &'a Finder,
    chosen: RwLock<Chosen>,
    lacking: OnceLock<char>,
}

struct Chosen {
    /// By their keys in a tree.
    faces: Vec<Face>,
    /// For each letter met that the built-in faces lack, the face that has it.
    letters: BTreeMap<char, Option<usize>>,
}

impl<'a> Fonts<'a> {
    pub fn new(finder: &'a Finder) -> Self {
        let chosen = Chosen { faces: BUILT_IN.into(), letters: BTreeMap::new() };
        Self { finder, chosen: chosen.into(), lacking: OnceLock::new() }
    }

    fn chosen(&self) -> RwLockReadGuard<'_, Chosen> {
        self.chosen.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn face(&self, key: FontKey) -> Option<Face> {
        self.chosen().faces.get(key.0 as usize).copied()
    }

    pub fn parse(&self, svg: &str) -> io::Result<usvg::Tree> {
        if self.find_faces(svg) { self.tree(&self.with_runs(svg)?) } else { self.tree(svg) }
    }

    /// A warning, if some letter of what was parsed is in no face.
    pub fn lack(&self, advice: &str) -> Option<String> {
        self.lacking
            .get()
            .map(|letter| format!("no usable font on this computer has letters such as {letter}; {advice}"))
    }

    /// How far a line reaches.
    pub fn width(&self, text: &str, size: &str, weight: &str) -> Option<f32> {
        self.find_faces(text);
        // The bar starts where the text ends.
        let spans = spans(&[self.runs(text), vec!["|".into()]].concat(), "0", 0.0, "");
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"1\" height=\"1\">\
             <text xml:space=\"preserve\" font-size=\"{size}\" font-weight=\"{weight}\">{spans}</text></svg>"
        );
        let tree = self.tree(&svg).ok()?;
        let usvg::Node::Text(text) = tree.root().children().first()? else { return None };
        Some(text.layouted().last()?.positioned_glyphs.last()?.transform().tx)
    }

    fn tree(&self, svg: &str) -> io::Result<usvg::Tree> {
        let resolvers = usvg::Resolvers { font: self, ..usvg::Resolvers::default() };
        usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).map_err(io::Error::other)
    }

    /// Returns whether the built-in faces lack any of its letters.
    fn find_faces(&self, text: &str) -> bool {
        let mut wanted = BTreeSet::from_iter(text.chars().filter(|letter| !letter.is_ascii()));
        wanted.retain(|&letter| is_lacking(letter, &BUILT_IN));
        let Chosen { faces, letters } = &mut *self.chosen.write().unwrap_or_else(PoisonError::into_inner);
        let new = Vec::from_iter(wanted.iter().copied().filter(|letter| !letters.contains_key(letter)));
        let found = self.finder.faces_for(new.iter().copied().filter(|&letter| is_lacking(letter, faces)).collect());
        faces.extend(found);
        letters.extend(new.into_iter().map(|letter| (letter, faces.iter().position(|face| face.has(letter)))));
        !wanted.is_empty()
    }

    /// usvg mixes faces within a text only if they all give it equally many glyphs, which joined scripts seldom do.
    /// So each text with such letters is cut into runs of one face, which it sets one after the other.
    fn with_runs(&self, svg: &str) -> io::Result<String> {
        let document = Document::parse(svg).map_err(io::Error::other)?;
        let (mut changed, mut done) = (String::new(), 0);
        for node in document.descendants().filter(|node| node.has_tag_name("text")) {
            let text = node.text().unwrap_or_default();
            if text.chars().any(|letter| self.chosen().letters.contains_key(&letter))
                && let Some((opening, _)) = svg[node.range()].split_once('>')
            {
                changed += &svg[done..node.range().start];
                changed += &self.in_runs(node, opening, &Vec::from_iter(text.split_ascii_whitespace()).join(" "));
                done = node.range().end;
            }
        }
        Ok(changed + &svg[done..])
    }

    fn in_runs(&self, node: Node, opening: &str, text: &str) -> String {
        let inherited = |name, usual| node.ancestors().find_map(|node| node.attribute(name)).unwrap_or(usual);
        let width = || self.width(text, inherited("font-size", "12"), inherited("font-weight", "400")).unwrap_or(0.0);
        let shift = match inherited("text-anchor", "start") {
            "middle" => -width() / 2.0,
            "end" => -width(),
            _ => 0.0,
        };
        let (runs, y) = (self.runs(text), node.attribute("y").unwrap_or("0"));
        let layer = |paint: &&str| format!("{opening} xml:space=\"preserve\">{}</text>", spans(&runs, y, shift, paint));
        // The whole halo goes first, or that of one run would cover the end of the run before.
        let layers: &[&str] = if node.has_attribute("stroke") { &["fill=\"none\"", "stroke=\"none\""] } else { &[""] };
        layers.iter().map(layer).collect()
    }

    /// From left to right, each with one face and one direction.
    fn runs(&self, text: &str) -> Vec<String> {
        let (chosen, letters) = (self.chosen(), Vec::from_iter(text.chars()));
        let mut runs: Vec<(Option<&Option<usize>>, String)> = Vec::new();
        for piece in in_visual_order(&letters) {
            let first = runs.len();
            for &letter in &letters[piece.range.clone()] {
                let face = chosen.letters.get(&letter);
                match runs[first..].last_mut() {
                    Some((last, run)) if *last == face || is_unseen(letter) => run.push(letter),
                    _ => runs.push((face, if piece.is_mirrored { mirrored(letter) } else { letter }.into())),
                }
            }
            if is_right_to_left(letters[piece.range.start]) {
                runs[first..].reverse();
            }
        }
        runs.into_iter().map(|run| run.1).collect()
    }
}

/// A span with a `y` of its own is shaped by itself, and starts where the one before has ended.
fn spans(runs: &[String], y: &str, shift: f32, paint: &str) -> String {
    let span = |(number, run): (usize, &String)| {
        let dx = if number == 0 { shift } else { 0.0 };
        format!("<tspan y=\"{y}\" dx=\"{dx}\" text-anchor=\"start\" {paint}>{}</tspan>", escape(run))
    };
    runs.iter().enumerate().map(span).collect()
}

impl usvg::FontResolver for Fonts<'_> {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        Some(FontKey(u64::from(font.weight() >= 600)))
    }

    fn select_fallback(&self, letter: char, _: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        let chosen = self.chosen();
        let having = (FIRST_FALLBACK..chosen.faces.len()).filter(|&face| chosen.faces[face].has(letter));
        let untried = having.map(|face| FontKey(face as u64)).find(|key| !used.contains(key));
        if untried.is_none() {
            self.lacking.get_or_init(|| letter);
        }
        untried
    }

    fn load(&self, key: FontKey) -> Option<usvg::FontData> {
        self.face(key).map(|face| usvg::FontData::new(face.bytes, face.index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::fonts::tests::{TBILISI, collection, finder_of};

    /// Each glyph's text, face and place, and the warning.
    fn set(text: &str, anchor: &str) -> (Vec<(String, u64, f32)>, Option<String>) {
        let (finder, _folder) = finder_of(&[&collection()]);
        let fonts = Fonts::new(&finder);
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"400\" height=\"40\" font-size=\"10\">\
             <text x=\"200\" y=\"20\" text-anchor=\"{anchor}\">{}</text></svg>",
            escape(text)
        );
        let tree = fonts.parse(&svg).unwrap();
        let usvg::Node::Text(text) = &tree.root().children()[0] else { panic!("the text is gone") };
        let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
        (glyphs.map(|it| (it.text.clone(), it.font.0, it.transform().tx)).collect(), fonts.lack("sorry"))
    }

    #[test]
    fn only_the_lacking_letters_take_the_other_face_and_the_text_keeps_its_anchor() {
        let text = format!("<a> & {TBILISI}");
        let [(start, warning), (middle, _), (end, _)] = ["start", "middle", "end"].map(|anchor| set(&text, anchor));
        assert_eq!((String::from_iter(start.iter().map(|glyph| &*glyph.0)), warning), (text, None));
        assert_eq!(Vec::from_iter(start.iter().map(|glyph| glyph.1)), [&[0; 6][..], &[4; 7]].concat());
        assert!(start[0].2 == 200.0 && start.is_sorted_by(|one, next| one.2 < next.2));
        // Each letter of Hack is 0.602 of its height wide.
        assert!((end[12].2 + 6.02 - 200.0).abs() < 0.01, "{end:?}");
        assert!((middle[0].2 - (start[0].2 + end[0].2) / 2.0).abs() < 0.01);
    }

    #[test]
    fn a_letter_that_no_face_has_is_named_and_does_not_cost_the_others() {
        let (glyphs, warning) = set(&format!("東{TBILISI}"), "start");
        assert!(warning.unwrap().contains('東') && glyphs[1..].iter().all(|glyph| glyph.1 == 4));
    }

    #[test]
    fn the_words_of_a_name_run_from_the_right() {
        let (glyphs, _) = set("\u{5d0} \u{5d1} → \u{5d2}", "start");
        assert_eq!(String::from_iter(glyphs.iter().map(|glyph| &*glyph.0)), "\u{5d1} \u{5d0} → \u{5d2}");
    }
}
