//! A report's blocks, cut into strips as wide as the page. A page may break between any two that allow it.

use super::ruler::{Ruler, Style};
use crate::map::{Colour, Palette};
use crate::report::answer::{Answer, Mood};
use crate::report::paper::{Block, Drawing};
use crate::text::shorten;
use std::rc::Rc;

pub const INK: Colour = Palette::LIGHT.text;
pub const PALE: Colour = Palette::LIGHT.weak_text;
pub const RULE: &str = "#d5dbe2";
pub const TINT: &str = "#f3f5f8";
pub const ASIDE: Style = Style::new(8.0, PALE);
const TEXT: Style = Style::new(9.0, INK);
const FACT: Style = Style::new(8.5, INK);
const FACT_NAME_WIDTH: f32 = 100.0;
/// Points to each unit of a drawing, whose letters are made for a screen.
const DRAWING_SCALE: f32 = 0.66;
/// What cannot be split between pages is cut to this many letters.
const LONGEST_IN_A_BOX: usize = 2000;

#[derive(Clone, Default)]
pub struct Strip {
    /// With its top left corner at the origin.
    pub svg: String,
    pub height: f32,
    /// The space above it, unless it starts a page.
    pub gap: f32,
    pub stays_with_next: bool,
    /// What goes above it if it starts a page: its table's headings.
    pub headings: Option<Rc<Strip>>,
}

impl Strip {
    pub fn new(svg: String, height: f32) -> Self {
        Self { svg, height, ..Self::default() }
    }

    /// Makes room for more, where it was set for a wider page.
    pub fn scaled(self, scale: f32) -> Self {
        Self {
            svg: format!("<g transform=\"scale({scale})\">{}</g>", self.svg),
            height: scale * self.height,
            gap: scale * self.gap,
            headings: self.headings.map(|headings| Rc::new(Self::clone(&headings).scaled(scale))),
            ..self
        }
    }
}

pub fn plate([x, y, width, height]: [f32; 4], colour: impl std::fmt::Display) -> String {
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{colour}\"/>\n")
}

fn outline([x, width, height]: [f32; 3]) -> String {
    format!(
        "<rect x=\"{x}\" width=\"{width}\" height=\"{height}\" fill=\"none\" stroke=\"{RULE}\" stroke-width=\"0.6\"/>\n"
    )
}

#[derive(Clone, Copy)]
pub struct Setter<'a> {
    pub ruler: &'a Ruler<'a>,
    pub width: f32,
}

impl Setter<'_> {
    pub fn block(self, block: &Block) -> Vec<Strip> {
        match block {
            Block::Heading(text) => self.heading(text, Style::new(11.5, INK).bold(), 11.0),
            Block::Subheading(text) => self.heading(text, TEXT.bold(), 8.0),
            Block::Text(text) => self.paragraph(text, TEXT, 3.0),
            Block::Aside(text) => self.paragraph(text, ASIDE, 3.0),
            Block::Answer(answer) => vec![self.answer(answer)],
            Block::Tiles(tiles) => vec![self.tiles(tiles)],
            Block::Facts(facts) => facts.iter().flat_map(|(name, text)| self.fact(name, text)).collect(),
            Block::Table(table) => {
                let omission = table.omission().into_iter().flat_map(|text| self.paragraph(&text, ASIDE, 3.0));
                self.table(table).into_iter().chain(omission).collect()
            }
            Block::Drawing(drawing) => vec![self.drawing(drawing, self.width * drawing.shape())],
        }
    }

    pub fn paragraph(self, text: &str, style: Style, gap: f32) -> Vec<Strip> {
        self.indented(text, style, [0.0, gap])
    }

    fn indented(self, text: &str, style: Style, [indent, gap]: [f32; 2]) -> Vec<Strip> {
        let line = |(number, line): (usize, String)| Strip {
            gap: if number == 0 { gap } else { 0.0 },
            ..Strip::new(style.set(&[line], [indent, 0.0]), style.leading())
        };
        self.ruler.lines(text, style, self.width - indent).into_iter().enumerate().map(line).collect()
    }

    fn heading(self, text: &str, style: Style, gap: f32) -> Vec<Strip> {
        self.paragraph(text, style, gap).into_iter().map(|line| Strip { stays_with_next: true, ..line }).collect()
    }

    fn fact(self, name: &str, text: &str) -> Vec<Strip> {
        let mut lines = self.indented(text, FACT, [FACT_NAME_WIDTH, 2.0]);
        let style = Style { colour: PALE, ..FACT };
        for (number, name) in self.ruler.lines(name, style, FACT_NAME_WIDTH - 6.0).iter().enumerate() {
            lines.resize(lines.len().max(number + 1), Strip::new(String::new(), style.leading()));
            lines[number].svg.insert_str(0, &style.set(&[name], [0.0; 2]));
        }
        lines
    }

    fn answer(self, answer: &Answer) -> Strip {
        const INSET: [f32; 2] = [13.0, 7.0];
        let colour = match answer.mood {
            Mood::Neutral => Palette::LIGHT.accent,
            Mood::Good => Palette::LIGHT.good,
            Mood::Doubtful => Palette::LIGHT.warning,
            Mood::Bad => Palette::LIGHT.danger,
        };
        let (verdict, style) = (Style { colour, ..TEXT.bold() }, Style::new(11.5, INK));
        let lines = self.ruler.lines(&shorten(&answer.sentence, LONGEST_IN_A_BOX), style, self.width - 2.0 * INSET[0]);
        let height = 2.0 * INSET[1] + verdict.leading() + lines.len() as f32 * style.leading();
        let svg = plate([0.0, 0.0, self.width, height], TINT)
            + &plate([0.0, 0.0, 3.5, height], colour)
            + &verdict.set(&[answer.verdict], INSET)
            + &style.set(&lines, [INSET[0], INSET[1] + verdict.leading()]);
        Strip { gap: 9.0, ..Strip::new(svg, height) }
    }

    fn tiles(self, tiles: &[(String, String)]) -> Strip {
        const GAP: f32 = 6.0;
        const INSET: f32 = 7.0;
        let (width, style) = ((self.width + GAP) / tiles.len() as f32 - GAP, Style::new(11.5, INK).bold());
        let (mut svg, mut height) = (String::new(), 0.0_f32);
        let left = |number: usize| number as f32 * (width + GAP);
        for (number, (name, value)) in tiles.iter().enumerate() {
            let mut top = 4.0;
            for (text, style) in [(name, ASIDE), (value, style)] {
                let lines = self.ruler.lines(&shorten(text, LONGEST_IN_A_BOX / 20), style, width - 2.0 * INSET);
                svg += &style.set(&lines, [left(number) + INSET, top]);
                top += lines.len() as f32 * style.leading();
            }
            height = height.max(top + 4.0);
        }
        svg.extend((0..tiles.len()).map(|number| outline([left(number), width, height])));
        Strip { gap: GAP, ..Strip::new(svg, height) }
    }

    pub fn drawing(self, drawing: &Drawing, height: f32) -> Strip {
        let svg = drawing.svg([self.width, height].map(|side| side / DRAWING_SCALE));
        let svg = format!("<g transform=\"scale({DRAWING_SCALE})\">{svg}</g>{}", outline([0.0, self.width, height]));
        Strip { gap: Self::ABOVE_A_DRAWING, ..Strip::new(svg, height) }
    }

    pub const ABOVE_A_DRAWING: f32 = 8.0;
}
