//! Text measured in the fonts that will draw it, and broken into lines.

use crate::export::fonts::Fonts;
use crate::map::{Colour, escape};
use crate::text::fonts::Finder;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::RangeInclusive;

/// From one line to the next, in letter heights.
const LEADING: f32 = 1.4;
/// A line may pass its width by this, so that a text fits a column that was made just for it.
const SLACK: f32 = 0.01;
/// Chinese, Japanese and Korean letters are at most as wide as high, and too many to measure one by one.
const SQUARE: RangeInclusive<char> = '\u{2e80}'..='\u{d7ff}';

#[derive(Clone, Copy)]
pub struct Style {
    pub size: f32,
    pub colour: Colour,
    pub is_bold: bool,
    /// Whether its lines end at their position.
    pub is_right: bool,
}

impl Style {
    pub const fn new(size: f32, colour: Colour) -> Self {
        Self { size, colour, is_bold: false, is_right: false }
    }

    pub const fn bold(self) -> Self {
        Self { is_bold: true, ..self }
    }

    pub fn leading(self) -> f32 {
        LEADING * self.size
    }

    /// Lines as SVG, from this top corner down.
    pub fn set(self, lines: &[impl AsRef<str>], [x, top]: [f32; 2]) -> String {
        let Self { size, colour, .. } = self;
        let (weight, anchor) = (if self.is_bold { 600 } else { 400 }, if self.is_right { "end" } else { "start" });
        let line = |(number, text): (usize, &str)| {
            let (y, text) = (top + number as f32 * self.leading() + 1.05 * size, escape(text));
            format!(
                "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" font-weight=\"{weight}\" text-anchor=\"{anchor}\" \
                 fill=\"{colour}\">{text}</text>\n"
            )
        };
        lines.iter().map(AsRef::as_ref).enumerate().filter(|line| !line.1.is_empty()).map(line).collect()
    }
}

pub struct Ruler<'a> {
    fonts: Fonts<'a>,
    /// Of each letter, regular or bold, in letter heights.
    advances: RefCell<FxHashMap<(char, bool), f32>>,
}

impl<'a> Ruler<'a> {
    pub fn new(finder: &'a Finder) -> Self {
        Self { fonts: Fonts::new(finder), advances: RefCell::default() }
    }

    /// Without kerning, which seldom widens a text.
    pub fn width(&self, text: &str, style: Style) -> f32 {
        let mut advances = self.advances.borrow_mut();
        let measure = |letter| self.measure(letter, style).unwrap_or(1.0);
        let advance = |letter| *advances.entry((letter, style.is_bold)).or_insert_with(|| measure(letter));
        style.size * text.chars().map(advance).sum::<f32>()
    }

    fn measure(&self, letter: char, style: Style) -> Option<f32> {
        if SQUARE.contains(&letter) {
            return Some(1.0);
        }
        self.fonts.width(letter.encode_utf8(&mut [0; 4]), "1", if style.is_bold { "600" } else { "400" })
    }

    /// Breaks at spaces, and within a word only if that is wider than a line.
    pub fn lines(&self, text: &str, style: Style, width: f32) -> Vec<String> {
        let (space, width, mut lines) = (self.width(" ", style), width + SLACK, Vec::new());
        for paragraph in text.lines() {
            let (mut line, mut used) = (String::new(), 0.0);
            for word in paragraph.split([' ', '\t']).filter(|word| !word.is_empty()) {
                if !line.is_empty() && used + space + self.width(word, style) > width {
                    // A figure goes down with the word after it, which is often its unit.
                    let last = line.rsplit_once(' ').map(|(_, last)| format!("{last} "));
                    let is_figure = line.ends_with(|letter: char| letter.is_ascii_digit());
                    let fits = |last: &String| self.width(last, style) + self.width(word, style) <= width;
                    let carried = last.filter(|last| is_figure && fits(last)).unwrap_or_default();
                    line.truncate(line.len() - carried.len());
                    used = self.width(&carried, style);
                    lines.push(std::mem::replace(&mut line, carried));
                } else if !line.is_empty() {
                    line.push(' ');
                    used += space;
                }
                for letter in word.chars() {
                    let advance = self.width(letter.encode_utf8(&mut [0; 4]), style);
                    if used + advance > width && !line.is_empty() {
                        lines.push(std::mem::take(&mut line));
                        used = 0.0;
                    }
                    line.push(letter);
                    used += advance;
                }
            }
            lines.push(line);
        }
        lines
    }
}
