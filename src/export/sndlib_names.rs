//! Names as SNDlib takes them: ASCII letters, digits and `-_.` alone.

use crate::scenario::{Name, Scenario};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

fn is_allowed(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "-_.".contains(letter)
}

/// The nodes', links' and demands' names that have to change, each with the word that stands for it.
pub(super) struct Words(pub IndexMap<Name, String>);

impl Words {
    pub fn of(scenario: &Scenario) -> Self {
        let nodes = scenario.nodes.iter().map(|node| (&node.name, "node"));
        let links = scenario.links.iter().map(|link| (&link.name, "link"));
        let all = nodes.chain(links).chain(scenario.demands.iter().map(|demand| (&demand.name, "demand")));
        let (fit, unfit): (Vec<_>, Vec<_>) =
            all.partition(|(name, _)| !name.is_empty() && name.chars().all(is_allowed));
        let mut taken = IndexSet::<String>::from_iter(fit.iter().map(|(name, _)| name.to_string()));
        let (mut words, mut copies) = (IndexMap::new(), FxHashMap::<String, usize>::default());
        for (name, kind) in unfit {
            words.entry(name.clone()).or_insert_with(|| {
                let stem = nearest(name).unwrap_or_else(|| kind.into());
                let (copy, mut word) = (copies.entry(stem.clone()).or_insert(1), stem.clone());
                while !taken.insert(word.clone()) {
                    *copy += 1;
                    word = format!("{stem}_{copy}");
                }
                word
            });
        }
        Self(words)
    }

    pub fn word<'a>(&'a self, name: &'a Name) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// Without accents, and with an underscore for each run of other signs. `None` if no letter or digit is left.
fn nearest(name: &str) -> Option<String> {
    let bare = name.nfkd().filter(|&letter| !is_combining_mark(letter));
    let bare = String::from_iter(bare.map(|letter| if "‐‑‒–—−".contains(letter) { '-' } else { letter }));
    let word = Vec::from_iter(bare.split(|letter| !is_allowed(letter)).filter(|part| !part.is_empty())).join("_");
    word.contains(|letter: char| letter.is_ascii_alphanumeric()).then_some(word)
}
