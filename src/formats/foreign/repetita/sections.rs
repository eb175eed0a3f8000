//! The layout of REPETITA's files: sections of a name and a count, a heading, and that many rows.

use crate::formats::foreign::builder::Item;
use crate::formats::text::filled_lines;
use crate::formats::{Error, Source, limits};
use std::rc::Rc;

const LABEL: &str = "label";
/// The only heading that a section may lack.
const DELAY: &str = "delay";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Nodes,
    Edges,
    Demands,
}

impl Kind {
    /// The kind and the count, if a section starts with these words.
    fn opened_by<'a>(words: &[&'a str]) -> Option<(Self, &'a str)> {
        let [name, count] = *words else { return None };
        let mut kinds = [Self::Nodes, Self::Edges, Self::Demands].into_iter();
        Some((kinds.find(|kind| name.eq_ignore_ascii_case(kind.name()))?, count))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Nodes => "NODES",
            Self::Edges => "EDGES",
            Self::Demands => "DEMANDS",
        }
    }

    /// Those after the label.
    fn headings(self) -> &'static [&'static str] {
        match self {
            Self::Nodes => &["x", "y"],
            Self::Edges => &["src", "dest", "weight", "bw", DELAY],
            Self::Demands => &["src", "dest", "bw"],
        }
    }
}

pub(super) struct Section<'a> {
    pub kind: Kind,
    pub rows: Vec<Row<'a>>,
}

pub(super) struct Row<'a> {
    pub line: u32,
    pub label: String,
    kind: Kind,
    headings: Rc<[&'a str]>,
    fields: Vec<&'a str>,
}

impl<'a> Row<'a> {
    pub fn field(&self, heading: &str) -> Option<&'a str> {
        self.headings.iter().position(|own| own.eq_ignore_ascii_case(heading)).map(|at| self.fields[at])
    }

    /// What stands under headings that the format does not have.
    pub fn unknown_fields(&self) -> Item {
        let is_known = |heading: &str| self.kind.headings().iter().any(|known| known.eq_ignore_ascii_case(heading));
        let unknown = self.headings.iter().zip(&self.fields).filter(|(heading, _)| !is_known(heading));
        unknown.fold(Item::new(self.line), |item, (heading, field)| item.with(heading, field))
    }
}

fn worded_lines(text: &str) -> impl Iterator<Item = (u32, Vec<&str>)> {
    let words = |line| str::split_whitespace(line).take_while(|word| !word.starts_with('#')).collect();
    filled_lines(text).map(move |(number, line)| (number, words(line)))
}

fn is_heading(words: &[&str]) -> bool {
    words.first().is_some_and(|first| first.eq_ignore_ascii_case(LABEL))
}

/// A table may have a title such as "Demands 2027", so the heading must fit too.
fn first_section(text: &str) -> Option<Kind> {
    let mut lines = worded_lines(text).map(|(_, words)| words);
    let ((kind, _), heading) = (Kind::opened_by(&lines.next()?)?, lines.next()?);
    let has_first_field = heading.get(1).is_some_and(|word| word.eq_ignore_ascii_case(kind.headings()[0]));
    (is_heading(&heading) && has_first_field).then_some(kind)
}

pub(in crate::formats::foreign) fn is_graph(text: &str) -> bool {
    first_section(text).is_some_and(|kind| kind != Kind::Demands)
}

pub(in crate::formats::foreign) fn is_demands(text: &str) -> bool {
    first_section(text) == Some(Kind::Demands)
}

pub(super) fn split<'a>(text: &'a str, source: &Source) -> Result<Vec<Section<'a>>, Error> {
    let (mut lines, mut sections) = (worded_lines(text).peekable(), Vec::<Section>::new());
    while let Some((start, words)) = lines.next() {
        let fault = |line, message: String| Error::at(source.line(line), message);
        let Some((kind, count)) = Kind::opened_by(&words) else {
            let found = words.join(" ");
            return Err(fault(start, format!("NODES, EDGES or DEMANDS with a count is expected, not \"{found}\"")));
        };
        if sections.iter().any(|section| section.kind == kind) {
            return Err(fault(start, format!("{} comes a second time; keep one", kind.name())));
        }
        let headings: Rc<[&str]> = match lines.next_if(|(_, words)| is_heading(words)) {
            Some((line, words)) => checked_headings(kind, &words[1..]).map_err(|message| fault(line, message))?,
            None => kind.headings().into(),
        };
        let mut rows = Vec::new();
        while let Some((line, words)) = lines.next_if(|(_, words)| Kind::opened_by(words).is_none()) {
            if rows.len() == limits::ROWS {
                return Err(fault(line, limits::too_many("rows", limits::ROWS)));
            }
            rows.push(row(kind, &headings, line, words).map_err(|message| fault(line, message))?);
        }
        if count.parse() != Ok(rows.len()) {
            let (name, found) = (kind.name(), rows.len());
            let advice = "mend the count, unless the file is cut short";
            return Err(fault(start, format!("{name} gives \"{count}\" as its count, but has {found}; {advice}")));
        }
        sections.push(Section { kind, rows });
    }
    Ok(sections)
}

fn checked_headings<'a>(kind: Kind, given: &[&'a str]) -> Result<Rc<[&'a str]>, String> {
    let is_absent = |heading: &str| !given.iter().any(|word| word.eq_ignore_ascii_case(heading));
    match kind.headings().iter().find(|&&heading| heading != DELAY && is_absent(heading)) {
        Some(absent) => Err(format!("the heading \"{LABEL} {}\" lacks \"{absent}\"", given.join(" "))),
        None => Ok(given.into()),
    }
}

fn row<'a>(kind: Kind, headings: &Rc<[&'a str]>, line: u32, mut words: Vec<&'a str>) -> Result<Row<'a>, String> {
    // Only towns have spaces in their names. Elsewhere a word too many would shift every figure.
    let label_words = words.len().saturating_sub(headings.len());
    if label_words == 0 || (label_words > 1 && kind != Kind::Nodes) {
        return Err(format!("\"{}\" does not fit the heading \"{LABEL} {}\"", words.join(" "), headings.join(" ")));
    }
    let fields = words.split_off(label_words);
    Ok(Row { line, label: words.join(" "), kind, headings: headings.clone(), fields })
}
