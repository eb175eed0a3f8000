//! Which attributes name a line's ends, and which points go by a name.

use super::layer::Feature;
use super::placing::Placed;
use super::sketch::{Origin, Sketch};
use crate::formats::foreign::builder::Item;
use crate::formats::table::headings::{Vocabulary, squash};
use crate::scenario::{TableId, fold_name};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Words that belong together, so that a `source` which credits the data is not paired with an `end`.
const PAIRS: [[&str; 2]; 4] = [["from", "to"], ["start", "end"], ["source", "target"], ["fnode", "tnode"]];
/// A name that more points share tells none of them apart.
const MOST_NAMESAKES: usize = 200;
/// Ids need be unique only among the features that share this attribute.
pub(super) const NETWORK_ID: &str = "network.id";

/// The positions of two attributes, for the start and for the end.
type Pair = [Option<usize>; 2];

#[derive(Default)]
pub(super) struct EndColumns {
    /// Those that may tell the node, the surest first.
    references: Vec<Pair>,
    names: Pair,
    /// What the keys of a whole node object start with, such as `start.`.
    objects: [Option<String>; 2],
    /// Whether they name nodes beyond doubt, wherever the lines lie.
    pub are_certain: bool,
}

impl EndColumns {
    pub fn of(placed: &Placed) -> Self {
        let keys = Vec::from_iter(placed.link_keys.iter().map(|key| key.as_deref().unwrap_or_default()));
        let object_of = |at: Option<usize>| Some(format!("{}.", keys[at?].split_once('.')?.0));
        let with_ending = |endings: &[&str]| {
            let base = |key: &&str| {
                let word = squash(key);
                endings.iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or_default().to_owned()
            };
            pair_among(&Vec::from_iter(keys.iter().map(base)))
        };
        let plain = pair_among(&Vec::from_iter(keys.iter().map(|key| key.to_string())));
        let [ids, names] = [with_ending(&["id", "code"]), with_ending(&["name", "label"])];
        let objects = [0, 1].map(|side| object_of(ids[side]).or(object_of(names[side])));
        let is_told = plain.iter().flatten().any(|&at| placed.layer.is_renamed(at));
        let is_ours = plain.map(|at| at.map(|at| keys[at])) == PAIRS[0].map(Some);
        let are_certain = is_told || placed.layer.is_ofds || objects.iter().all(Option::is_some);
        let mut references = if is_told || is_ours { vec![plain, ids, names] } else { vec![ids, plain, names] };
        references.retain(|pair| pair.iter().flatten().count() >= if are_certain { 1 } else { 2 });
        let names = [names, plain].into_iter().find(|pair| references.contains(pair)).unwrap_or_default();
        let objects = if are_certain { objects } else { Default::default() };
        Self { references, names, objects, are_certain }
    }

    pub fn is_empty(&self) -> bool {
        self.references.is_empty()
    }

    /// What the feature calls this end, the surest first.
    pub fn references<'a>(&self, feature: &'a Feature, side: usize) -> impl Iterator<Item = &'a str> {
        self.references.iter().filter_map(move |pair| feature.value(pair[side]?))
    }

    /// What the feature says of the node at this end.
    pub fn node(&self, placed: &Placed, feature: &Feature, side: usize) -> Item {
        let mut node = Item::new(feature.number);
        if let Some(object) = &self.objects[side] {
            let inner = |(at, text): &(usize, Box<str>)| {
                Some((placed.link_keys[*at].as_ref()?.strip_prefix(object)?.to_owned(), text.to_string()))
            };
            node.attributes.extend(feature.values.iter().filter_map(inner));
        }
        let surest = self.references(feature, side).next();
        if let Some(name) = self.names[side].and_then(|at| feature.value(at)).or(surest) {
            node.take("name");
            node.lead("name", name);
            if let Some(id) = surest.filter(|id| *id != name && node.get("id").is_none()) {
                node.add("id", id);
            }
        }
        node
    }

    /// Whether an attribute belongs to a whole node object, and so not to the link.
    pub fn is_of_node(&self, key: &str) -> bool {
        self.objects.iter().flatten().any(|object| key.starts_with(object))
    }
}

fn pair_among(headings: &[String]) -> Pair {
    let words = Vec::from_iter(headings.iter().map(|heading| squash(heading)));
    let position = |word: &str| words.iter().position(|other| other == word);
    PAIRS.iter().map(|pair| pair.map(position)).find(|pair| !pair.contains(&None)).unwrap_or_else(|| {
        let columns = Vocabulary::of(TableId::Links).assign(headings.iter().map(String::as_str));
        PAIRS[0].map(|end| columns.iter().position(|&column| column == TableId::Links.spec().column(end)))
    })
}

/// A network's id, and a name or id within it in a form that is the same for every spelling.
pub(super) type Key<'a> = (&'a str, String);

/// A point that goes by some name.
#[derive(Clone, Copy)]
pub(super) struct Namesake<'a> {
    pub site: usize,
    /// The number of the heading that it stands under. That of the names is 0.
    pub column: usize,
    pub spelling: &'a str,
}

/// The points by their names and ids.
pub(super) struct Directory<'a> {
    layers: &'a [Placed],
    points: FxHashMap<Key<'a>, Vec<Namesake<'a>>>,
    columns: IndexSet<String>,
    has_networks: bool,
}

impl<'a> Directory<'a> {
    pub fn new(layers: &'a [Placed], sketch: &Sketch) -> Self {
        let networks = layers.iter().filter_map(|placed| Some((placed, placed.layer.position_of(NETWORK_ID)?)));
        let networks = networks.flat_map(|(placed, at)| placed.features.iter().filter_map(move |it| it.value(at)));
        let has_networks = FxHashSet::from_iter(networks).len() > 1;
        let mut directory =
            Self { layers, points: FxHashMap::default(), columns: ["name".into()].into(), has_networks };
        let mut columns_of = |placed: &Placed| {
            // A dropped attribute, such as a GeoPackage's own row number, may still be what the lines refer to.
            let keys = placed.node_keys.iter().zip(placed.layer.headings());
            let column = |(key, heading): (&Option<String>, String)| {
                let (key, word) = (key.as_ref().unwrap_or(&heading), squash(key.as_ref().unwrap_or(&heading)));
                let is_like_id = ["id", "code", "name", "ref", "no", "number"].iter().any(|end| word.ends_with(end));
                ((is_like_id || is_key(key)) && !key.contains('.')).then(|| directory.columns.insert_full(word).0)
            };
            Vec::from_iter(keys.map(column))
        };
        let columns: Vec<_> = layers.iter().map(&mut columns_of).collect();
        for (site, origin) in sketch.sites.iter().map(|site| site.origin).enumerate() {
            for (at, spelling) in &layers[origin.layer].features[origin.feature].values {
                if let Some(column) = columns[origin.layer][*at] {
                    let key = directory.key(origin, spelling);
                    directory.points.entry(key).or_default().push(Namesake { site, column, spelling });
                }
            }
        }
        directory
    }

    pub fn key(&self, origin: Origin, text: &str) -> Key<'a> {
        let placed = &self.layers[origin.layer];
        let at = self.has_networks.then(|| placed.layer.position_of(NETWORK_ID)).flatten();
        let network = at.and_then(|at| placed.features[origin.feature].value(at));
        (network.unwrap_or_default(), fold_name(text.strip_suffix(".0").unwrap_or(text)))
    }

    /// `None` if too many points go by this name for it to tell anything.
    pub fn find(&self, origin: Origin, text: &str) -> Option<&[Namesake<'a>]> {
        let key = self.key(origin, text);
        let found = self.points.get(&key).or_else(|| self.points.get(&("", key.1)));
        Some(found.map_or(&[][..], Vec::as_slice)).filter(|found| found.len() <= MOST_NAMESAKES)
    }

    /// Whether this column is meant to tell nodes apart, so that a match in it is no mere chance.
    pub fn is_key_column(&self, column: usize) -> bool {
        is_key(&self.columns[column])
    }
}

fn is_key(heading: &str) -> bool {
    Vocabulary::of(TableId::Nodes).column(heading) == TableId::Nodes.spec().key()
}
