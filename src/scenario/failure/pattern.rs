//! The kinds of failure, and how the setting `failures` spells them.

use crate::scenario::terrain::fault_of_radius;
use crate::scenario::value::Cell;
use crate::scenario::{Value, plain_number};
use std::{fmt, str::FromStr};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Listed,
    Links,
    Nodes,
    /// Every link and every two.
    LinkPairs,
    /// Up to this many links with no node in common.
    Matching(usize),
    /// Up to this many links at one node.
    Star(usize),
    /// Up to this many links that form one tree.
    Tree(usize),
    /// All links between two neighbouring nodes.
    Spans,
    /// All links that name one risk group.
    RiskGroups,
    /// Whatever a disc of this radius can destroy.
    Disasters(f64),
    /// The likeliest combinations of failed links, until they hold this probability.
    Likeliest(f64),
}

impl Pattern {
    /// Whether its failures follow from the map or the links' columns, so that no rule on shapes can stand for them.
    pub fn is_derived(self) -> bool {
        matches!(self, Self::Spans | Self::RiskGroups | Self::Disasters(_) | Self::Likeliest(_))
    }

    /// Whether the two differ in their figures at most.
    pub fn is_of_kind(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let lower = word.to_lowercase();
        let (kind, figure) = lower.split_once(':').map_or((&*lower, None), |(kind, it)| (kind, Some(it.trim())));
        Ok(match (&*kind.trim().replace([' ', '_'], "-"), figure.map(str::parse)) {
            ("listed", None) => Self::Listed,
            ("links", None) => Self::Links,
            ("nodes", None) => Self::Nodes,
            ("link-pairs", None) => Self::LinkPairs,
            ("matching", Some(Ok(size @ 1..))) => Self::Matching(size),
            ("star", Some(Ok(size @ 1..))) => Self::Star(size),
            ("tree", Some(Ok(size @ 1..))) => Self::Tree(size),
            ("spans", None) => Self::Spans,
            ("risk-groups", None) => Self::RiskGroups,
            ("disasters", _) => Self::Disasters(
                figure.and_then(radius).ok_or(format!("\"{word}\" needs a radius above 0, such as disasters:50"))?,
            ),
            ("likeliest", _) => Self::Likeliest(figure.and_then(probability).ok_or(format!(
                "\"{word}\" needs a share of the time above 0 and below 1, such as likeliest:0.999 or likeliest:99.9%"
            ))?),
            _ => {
                return Err(format!(
                    "\"{word}\" is not one of listed, none, links, nodes, link-pairs, spans, risk-groups, \
                     disasters:R, likeliest:P, matching:P, star:P, tree:P"
                ));
            }
        })
    }
}

fn radius(text: &str) -> Option<f64> {
    let radius = text.strip_suffix("km").unwrap_or(text).trim().parse().ok()?;
    fault_of_radius(radius, false).is_none().then_some(radius)
}

fn probability(text: &str) -> Option<f64> {
    let text = text.replace(',', ".");
    // Dividing by 100 would not give the very number that 0.999 does.
    let plain = text.strip_suffix('%').map_or(text.clone(), |percent| format!("{}e-2", percent.trim()));
    plain.parse().ok().filter(|&share| share > 0.0 && share < 1.0)
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Listed => write!(formatter, "listed"),
            Self::Links => write!(formatter, "links"),
            Self::Nodes => write!(formatter, "nodes"),
            Self::LinkPairs => write!(formatter, "link-pairs"),
            Self::Matching(size) => write!(formatter, "matching:{size}"),
            Self::Star(size) => write!(formatter, "star:{size}"),
            Self::Tree(size) => write!(formatter, "tree:{size}"),
            Self::Spans => write!(formatter, "spans"),
            Self::RiskGroups => write!(formatter, "risk-groups"),
            Self::Disasters(radius) => write!(formatter, "disasters:{}", plain_number(radius)),
            Self::Likeliest(share) => write!(formatter, "likeliest:{}", plain_number(share)),
        }
    }
}

/// The `failures` setting. Empty means `none`.
#[derive(Clone, Debug, PartialEq)]
pub struct Patterns(pub Vec<Pattern>);

impl Patterns {
    pub fn has_kind(&self, kind: Pattern) -> bool {
        self.0.iter().any(|pattern| pattern.is_of_kind(kind))
    }

    /// Adds it unless its kind is on. All are then put in one order, so that the order of switching does not count.
    pub fn switch_on(&mut self, pattern: Pattern) {
        if !self.has_kind(pattern) {
            self.0.push(pattern);
            let size = |pattern: Pattern| match pattern {
                Pattern::Matching(size) | Pattern::Star(size) | Pattern::Tree(size) => Some(size),
                _ => None,
            };
            self.0.sort_by_key(|&it| (it != Pattern::Listed, it.is_derived(), size(it), it.to_string()));
        }
    }
}

impl Default for Patterns {
    fn default() -> Self {
        Self(vec![Pattern::Listed])
    }
}

impl FromStr for Patterns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut patterns = Vec::new();
        for word in words(text).iter().filter(|word| !word.eq_ignore_ascii_case("none")) {
            let pattern = word.parse()?;
            if !patterns.contains(&pattern) {
                patterns.push(pattern);
            }
        }
        Ok(Self(patterns))
    }
}

/// No kind starts with a digit, so a comma before one is a decimal comma, as in likeliest:99,9%.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    for part in text.split([',', ';']) {
        match words.last_mut().filter(|_| part.starts_with(|it: char| it.is_ascii_digit())) {
            Some(word) => *word = format!("{word},{}", part.trim()),
            None => words.push(part.trim().into()),
        }
    }
    words
}

impl fmt::Display for Patterns {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<String> = self.0.iter().map(Pattern::to_string).collect();
        formatter.write_str(&if words.is_empty() { "none".into() } else { words.join(",") })
    }
}

impl Cell for Patterns {
    fn to_value(&self) -> Value {
        self.to_string().as_str().into()
    }
    fn from_value(value: Value) -> Option<Self> {
        value.text()?.parse().ok()
    }
}
