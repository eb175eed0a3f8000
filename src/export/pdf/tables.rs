//! A table fitted to the page's width, a strip to each row.

use super::ruler::Style;
use super::strips::{INK, PALE, RULE, Setter, Strip, TINT, plate};
use crate::report::paper::{Look, Table};
use crate::scenario::Unit;
use crate::text::shorten;
use std::rc::Rc;

const CELL: Style = Style::new(8.0, INK);
/// On each side of a cell's text, across and down.
const PADDING: [f32; 2] = [4.0, 2.5];
/// Before words that follow figures, which they would otherwise seem to belong to.
const INDENT: f32 = 8.0;
const MARK: &str = "#fff6dd";
/// A wider word is broken before the whole table is made smaller.
const WIDEST_WORD: f32 = 90.0;
/// A row cannot be split between pages, so a cell is cut to this many letters.
const LONGEST_CELL: usize = 300;
/// A few columns spread over the whole page would be hard to read across.
const MOST_AIR: f32 = 70.0;

/// What a column's texts take if they break at every space, and if they do not break at all.
#[derive(Clone, Copy, Default)]
struct Need {
    least: f32,
    whole: f32,
}

impl Setter<'_> {
    pub fn table(self, table: &Table) -> Vec<Strip> {
        let cut = |row: Vec<String>| Vec::from_iter(row.iter().map(|text| shorten(text, LONGEST_CELL).into_owned()));
        let (rows, total) = (Vec::from_iter(table.texts().into_iter().map(cut)), table.total_texts());
        let titles = cut(table.columns.iter().map(|column| column.title.clone()).collect());
        let units = cut(table.columns.iter().map(|column| column.unit_label.clone()).collect());
        let is_right =
            Vec::from_iter(table.columns.iter().map(|column| column.is_numeric() || column.unit == Unit::Count));
        let indent = |at: usize| if at > 0 && is_right[at - 1] && !is_right[at] { INDENT } else { 0.0 };
        let indents = Vec::from_iter((0..titles.len()).map(indent));
        let looks = || table.looks.iter().copied().chain(std::iter::repeat(Look::Plain));
        let bold = [&titles].into_iter().chain(&total).map(|row| (row, CELL.bold()));
        let needs = self.needs(bold.chain(rows.iter().chain([&units]).zip(looks().map(style_of))), &indents);
        let scale = (self.width / needs.iter().map(|need| need.least).sum::<f32>()).min(1.0);
        let grid = Grid { setter: self, widths: widths(&needs, self.width / scale), is_right, indents };

        let (above, unit_style) = (grid.row(&titles, CELL.bold(), 0.0), Style { colour: PALE, ..CELL });
        let below = grid.row(&units, unit_style, above.height - 2.0 * PADDING[1]);
        let svg = plate([0.0, 0.0, grid.width(), below.height], TINT) + &above.svg + &below.svg;
        let headings = Strip { gap: 4.0, stays_with_next: true, ..Strip::new(svg, below.height) }.scaled(scale);
        let repeated = Rc::new(headings.clone());
        let ruled = |mut strip: Strip, top: f32, colour: &str| {
            strip.svg += &plate([0.0, top - 0.25, grid.width(), 0.5], colour);
            Strip { headings: Some(repeated.clone()), ..strip.scaled(scale) }
        };
        let mut strips = vec![headings];
        for (row, look) in rows.iter().zip(looks()) {
            let mut strip = Strip { stays_with_next: look == Look::Heading, ..grid.row(row, style_of(look), 0.0) };
            let bottom = strip.height;
            if let Some(colour) = tint_of(look) {
                strip.svg.insert_str(0, &plate([0.0, 0.0, grid.width(), bottom], colour));
            }
            strips.push(ruled(strip, bottom, RULE));
        }
        if let Some(total) = total {
            strips.last_mut().into_iter().for_each(|last| last.stays_with_next = true);
            strips.push(ruled(grid.row(&total, CELL.bold(), 0.0), 0.0, &INK.to_string()));
        }
        strips
    }

    fn needs<'t>(self, rows: impl Iterator<Item = (&'t Vec<String>, Style)>, indents: &[f32]) -> Vec<Need> {
        let mut needs = vec![Need::default(); indents.len()];
        for (row, style) in rows {
            for ((need, text), indent) in needs.iter_mut().zip(row).zip(indents) {
                let padded = |text: &str| self.ruler.width(text, style) + 2.0 * PADDING[0] + indent;
                let limit =
                    |word: &str| if word.contains(char::is_alphabetic) { WIDEST_WORD } else { 2.0 * WIDEST_WORD };
                need.least = text.split(' ').map(|word| padded(word).min(limit(word))).fold(need.least, f32::max);
                need.whole = need.whole.max(padded(text));
            }
        }
        needs
    }
}

fn style_of(look: Look) -> Style {
    if matches!(look, Look::Heading | Look::Bold) { CELL.bold() } else { CELL }
}

fn tint_of(look: Look) -> Option<&'static str> {
    match look {
        Look::Heading => Some(TINT),
        Look::Tinted => Some(MARK),
        Look::Plain | Look::Bold => None,
    }
}

/// The widest columns give way first.
fn widths(needs: &[Need], room: f32) -> Vec<f32> {
    let capped = |cap: f32| needs.iter().map(move |need| need.whole.min(cap).max(need.least));
    let cap =
        (0..=room as usize).rev().map(|cap| cap as f32).find(|&cap| capped(cap).sum::<f32>() <= room).unwrap_or(0.0);
    let air = ((room - capped(cap).sum::<f32>()) / needs.len() as f32).clamp(0.0, MOST_AIR);
    capped(cap).map(|width| width + air).collect()
}

struct Grid<'a> {
    setter: Setter<'a>,
    widths: Vec<f32>,
    is_right: Vec<bool>,
    indents: Vec<f32>,
}

impl Grid<'_> {
    fn width(&self) -> f32 {
        self.widths.iter().sum()
    }

    fn row(&self, cells: &[String], style: Style, top: f32) -> Strip {
        let (mut svg, mut left, mut most_lines) = (String::new(), 0.0, 0);
        for (at, text) in cells.iter().enumerate() {
            let (width, is_right, indent) = (self.widths[at], self.is_right[at], self.indents[at]);
            let lines = self.setter.ruler.lines(text, style, width - 2.0 * PADDING[0] - indent);
            let x = if is_right { left + width - PADDING[0] } else { left + PADDING[0] + indent };
            svg += &Style { is_right, ..style }.set(&lines, [x, top + PADDING[1]]);
            (left, most_lines) = (left + width, most_lines.max(lines.len()));
        }
        Strip::new(svg, top + most_lines as f32 * style.leading() + 2.0 * PADDING[1])
    }
}
