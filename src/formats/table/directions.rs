//! A link's direction as other tools give it: a flag such as `oneway`, a sign, or a code such as `FT`.

use super::headings::{split_unit, squash};
use super::{Mapping, Role, Sheet};
use crate::scenario::{Direction, Row, TableId, Value};

pub(in crate::formats) const COLUMN: &str = "direction";
/// Headings under which yes means one way.
const ONE_WAY: [&str; 8] = [
    "oneway",
    "directed",
    "isoneway",
    "isdirected",
    "unidirectional",
    "directionality",
    "traveldirection",
    "onewayflag",
];
/// Headings under which yes means both ways.
const TWO_WAY: [&str; 6] = ["twoway", "bidirectional", "bothways", "istwoway", "isbidirectional", "undirected"];
/// It may as well head points of the compass, so it counts only where it holds nothing but 1, 0 and -1.
const VAGUE: &str = "dir";
/// The columns that change places when a link is turned round.
const PAIRS: [[&str; 2]; 3] = [["from", "to"], ["metric", "metric_back"], ["measured_load", "measured_load_back"]];

/// The other headings of the column, squashed.
pub(super) fn headings() -> impl Iterator<Item = &'static str> {
    ONE_WAY.into_iter().chain(TWO_WAY)
}

pub(in crate::formats) fn is_heading(heading: &str) -> bool {
    let word = squash(split_unit(heading).0);
    word == COLUMN || headings().any(|known| known == word)
}

pub(in crate::formats) fn is_sign(heading: &str, text: &str) -> bool {
    heading.eq_ignore_ascii_case(VAGUE) && ["", "1", "0", "-1"].contains(&text)
}

/// Which way a link runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formats) enum Sense {
    Along(Direction),
    /// One way, from the link's end to its start.
    Against,
}

impl Sense {
    /// `None` if the text is no direction. In extracts of OpenStreetMap, F is forward and T backward, beside B for both.
    pub fn read(heading: &str, text: &str, has_osm_letters: bool) -> Option<Self> {
        const FORWARD: Sense = Sense::Along(Direction::OneWay);
        const BOTH: Sense = Sense::Along(Direction::Duplex);
        let heading = squash(split_unit(heading).0);
        let [yes, no] = if TWO_WAY.contains(&&*heading) { [BOTH, FORWARD] } else { [FORWARD, BOTH] };
        let text = text.trim().to_lowercase().replace('−', "-");
        Some(match (text.replace(',', ".").parse::<f64>(), &*squash(&text)) {
            (Ok(1.0), _) => yes,
            (Ok(0.0), _) => no,
            // A database's true is -1.
            (Ok(-1.0), _) if yes == BOTH => yes,
            (Ok(-1.0), _) => Self::Against,
            (Ok(_), _) => return None,
            (_, "f") if has_osm_letters => FORWARD,
            (_, "t") if has_osm_letters => Self::Against,
            (_, "t" | "f") if heading == "oneway" || heading == COLUMN => return None,
            (_, "yes" | "y" | "true" | "t" | "x") => yes,
            (_, "no" | "n" | "false" | "f") => no,
            (_, "oneway" | "1way" | "directed" | "unidirectional" | "simplex") => FORWARD,
            (_, "ft" | "fromto" | "forward" | "fwd" | "ab" | "atob" | "az") if !text.contains(['<', '←', '↔']) => {
                FORWARD
            }
            (_, "tf" | "tofrom" | "backward" | "reverse" | "reversed" | "ba" | "btoa" | "za") => Self::Against,
            (_, "duplex" | "fullduplex" | "b" | "both" | "bothways" | "twoway" | "2way") => BOTH,
            (_, "bidirectional" | "bidirected") => BOTH,
            (_, "shared" | "undirected" | "halfduplex" | "reversible" | "alternating") => {
                Self::Along(Direction::Shared)
            }
            _ => match &*text {
                "->" | "→" => FORWARD,
                "<-" | "←" => Self::Against,
                "<->" | "↔" => BOTH,
                _ => return None,
            },
        })
    }

    /// As [`Sense::read`] takes it.
    pub fn word(self) -> &'static str {
        if let Self::Along(direction) = self { direction.word() } else { "reversed" }
    }

    /// Gives it to a link whose other cells are filled.
    pub fn apply(self, link: &mut Row) {
        let position = |name| TableId::Links.spec().column(name).expect("links have this column");
        let direction = if let Self::Along(direction) = self { direction } else { Direction::OneWay };
        link.cells[position(COLUMN)] = direction.word().into();
        if self != Self::Against {
            return;
        }
        for [forward, back] in PAIRS.map(|pair| pair.map(position)) {
            // A figure that stands alone is for the way that the link runs.
            if link.cells[back] != Value::Empty {
                link.cells.swap(forward, back);
            }
        }
        if let Value::Points(bends) = &mut link.cells[position("bends")] {
            bends.reverse();
        }
    }
}

/// The column of a sheet of links that gives their direction.
pub(super) struct DirectionColumn {
    at: usize,
    heading: String,
    has_osm_letters: bool,
}

impl DirectionColumn {
    pub fn find(sheet: &Sheet, mapping: &Mapping) -> Option<Self> {
        let position = mapping.table.spec().column(COLUMN).filter(|_| mapping.table == TableId::Links)?;
        let holds_signs = |&at: &usize| {
            mapping.roles[at] == Role::Note
                && mapping.data_rows(sheet).all(|row| is_sign(&mapping.heading(sheet, at), sheet.cell(row, at)))
        };
        let mapped = mapping.columns().find(|&(_, column)| column == position).map(|(at, _)| at);
        let at = mapped.or_else(|| (0..mapping.roles.len()).find(holds_signs))?;
        let has_osm_letters = mapping.data_rows(sheet).any(|row| sheet.cell(row, at) == "B");
        Some(Self { at, heading: mapping.heading(sheet, at), has_osm_letters })
    }

    pub fn read(&self, sheet: &Sheet, row: usize) -> Option<Sense> {
        Sense::read(&self.heading, sheet.cell(row, self.at), self.has_osm_letters)
    }

    pub fn is_at(&self, at: usize) -> bool {
        self.at == at
    }
}
