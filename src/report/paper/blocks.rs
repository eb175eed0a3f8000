//! The parts of a report as plain data, for a web page, a PDF and a workbook to set each in its own way.

use super::Table;
use crate::map::{Callout, MapRequest, Palette, labelled_map_svg};
use crate::report::answer::Answer;
use crate::report::{Figure, Marks};

/// Headings, each with its text.
pub type Pairs = Vec<(String, String)>;

pub enum Block<'a> {
    Heading(String),
    Subheading(String),
    Text(String),
    /// Smaller and paler.
    Aside(String),
    Answer(Answer),
    /// Headline figures, side by side.
    Tiles(Pairs),
    Facts(Pairs),
    Table(Table),
    Drawing(Drawing<'a>),
}

pub enum Drawing<'a> {
    Map(MapRequest<'a>, Vec<Callout>),
    Plot(Box<Figure>),
}

impl Drawing<'_> {
    /// The height that suits it, as a share of its width.
    pub fn shape(&self) -> f32 {
        match self {
            Self::Map(..) => 0.68,
            Self::Plot(figure) if matches!(figure.marks, Marks::Bars(_)) => 0.43,
            Self::Plot(_) => 0.34,
        }
    }

    pub fn svg(&self, size: [f32; 2]) -> String {
        match self {
            Self::Map(request, callouts) => labelled_map_svg(&MapRequest { size, ..*request }, callouts),
            Self::Plot(figure) => figure.svg(&Palette::LIGHT, size),
        }
    }
}

/// A run of blocks, as it is written.
#[derive(Default)]
pub struct Part<'a>(pub Vec<Block<'a>>);

impl Part<'_> {
    pub fn heading(&mut self, text: &str) {
        self.0.push(Block::Heading(text.into()));
    }

    pub fn subheading(&mut self, text: &str) {
        self.0.push(Block::Subheading(text.into()));
    }

    pub fn text(&mut self, text: &str) {
        self.0.push(Block::Text(text.into()));
    }

    pub fn aside(&mut self, text: &str) {
        self.0.push(Block::Aside(text.into()));
    }

    pub fn facts(&mut self, facts: impl IntoIterator<Item = (impl Into<String>, String)>) {
        let facts = pairs(facts);
        self.0.extend((!facts.is_empty()).then_some(Block::Facts(facts)));
    }

    pub fn table(&mut self, table: Table) {
        self.0.push(Block::Table(table));
    }

    pub fn plot(&mut self, figure: Figure) {
        self.0.push(Block::Drawing(Drawing::Plot(Box::new(figure))));
    }
}

pub(super) fn pairs(facts: impl IntoIterator<Item = (impl Into<String>, String)>) -> Pairs {
    facts.into_iter().map(|(name, text)| (name.into(), text)).collect()
}
