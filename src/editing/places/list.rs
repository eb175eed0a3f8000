//! The world's towns, and how a name finds them. `assets/basemap` describes the data.

use rustc_hash::FxHashMap;
use std::sync::LazyLock;
use unicode_normalization::UnicodeNormalization;

/// What people call a country, where that is neither the list's name for it nor a code. Each is a key.
const COUNTRY_NAMES: &[(&str, &[&str])] = &[
    ("AE", &["uae"]),
    ("AT", &["osterreich"]),
    ("BR", &["brasil"]),
    ("CH", &["schweiz", "suisse"]),
    ("CI", &["cotedivoire"]),
    ("CZ", &["czechia", "cesko"]),
    ("DE", &["deutschland"]),
    ("DK", &["danmark"]),
    ("ES", &["espana"]),
    ("FI", &["suomi"]),
    ("GB", &["uk", "britain", "greatbritain", "england", "scotland", "wales", "northernireland"]),
    ("IT", &["italia"]),
    ("MK", &["northmacedonia"]),
    ("NL", &["nederland", "holland", "thenetherlands"]),
    ("NO", &["norge"]),
    ("PL", &["polska"]),
    ("SE", &["sverige"]),
    ("SZ", &["eswatini"]),
    ("TR", &["turkiye"]),
    ("US", &["unitedstates"]),
];

#[derive(Debug, PartialEq)]
pub struct Town {
    pub name: &'static str,
    pub country: &'static str,
    /// Empty if it is not known.
    pub region: &'static str,
    /// Longitude and latitude.
    pub at: [f64; 2],
    pub population: u32,
    codes: &'static str,
    other_spellings: &'static str,
}

impl Town {
    fn read(line: &'static str) -> Option<Self> {
        let mut cells = line.split('\t');
        Some(Self {
            name: cells.next()?,
            country: cells.next()?,
            codes: cells.next()?,
            region: cells.next()?,
            at: [cells.next()?.parse().ok()?, cells.next()?.parse().ok()?],
            population: cells.next()?.parse().ok()?,
            other_spellings: cells.next().unwrap_or(""),
        })
    }

    pub fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.other_spellings.split('|').filter(|it| !it.is_empty()))
    }

    /// Its region and country, which tell it from its namesakes.
    pub fn whereabouts(&self) -> String {
        match self.region {
            region if region.is_empty() || region == self.name => self.country.into(),
            region => format!("{region}, {}", self.country),
        }
    }

    /// Whether the key names its country or its region.
    pub(super) fn lies_in(&self, area: &str) -> bool {
        key(self.region) == area || self.country_keys().any(|country| country == area)
    }

    fn country_keys(&self) -> impl Iterator<Item = String> {
        let others = COUNTRY_NAMES.iter().filter(|(code, _)| self.codes.split('|').any(|own| own == *code));
        self.codes.split('|').chain([self.country]).chain(others.flat_map(|it| it.1).copied()).map(key)
    }
}

/// The most populous first.
static TOWNS: LazyLock<Vec<Town>> =
    LazyLock::new(|| include_str!("../../../assets/basemap/places.tsv").lines().filter_map(Town::read).collect());

type Index = FxHashMap<String, Vec<&'static Town>>;
static BY_KEY: LazyLock<Index> = LazyLock::new(|| index(key));
static BY_LOOSE_KEY: LazyLock<Index> = LazyLock::new(|| index(loose_key));
/// The keys of every country's names and codes.
static COUNTRIES: LazyLock<rustc_hash::FxHashSet<String>> = LazyLock::new(|| {
    let one_of_each: FxHashMap<_, _> = TOWNS.iter().map(|town| (town.codes, town)).collect();
    one_of_each.into_values().flat_map(Town::country_keys).collect()
});

fn index(key_of: fn(&str) -> String) -> Index {
    let mut index = Index::default();
    for town in TOWNS.iter() {
        for spelling in town.spellings() {
            let towns = index.entry(key_of(spelling)).or_default();
            towns.extend((towns.last() != Some(&town)).then_some(town));
        }
    }
    index
}

/// The same for names that differ only in case, accents, spaces and punctuation, or in how they write "Saint".
pub(super) fn key(name: &str) -> String {
    let mut key = String::new();
    for word in name.to_lowercase().split([' ', '-', '.', '_']) {
        let word = if matches!(word, "saint" | "sankt") { "st" } else { word };
        for letter in word.nfkd().filter(|letter| letter.is_alphanumeric()) {
            // These have no accent to take off.
            match letter {
                'ł' => key.push('l'),
                'ø' => key.push('o'),
                'đ' | 'ð' => key.push('d'),
                'ı' => key.push('i'),
                'ß' => key.push_str("ss"),
                'æ' => key.push_str("ae"),
                'œ' => key.push_str("oe"),
                'þ' => key.push_str("th"),
                _ => key.push(letter),
            }
        }
    }
    key
}

/// Also the same where an accent is spelt out, as in Muenchen and Aarhus.
fn loose_key(name: &str) -> String {
    key(name).replace("ae", "a").replace("oe", "o").replace("ue", "u").replace("aa", "a")
}

/// The towns of this name, the most populous first.
pub(super) fn towns_called(name: &str) -> &'static [&'static Town] {
    BY_KEY.get(&key(name)).or_else(|| BY_LOOSE_KEY.get(&loose_key(name))).map_or(&[], Vec::as_slice)
}

pub(super) fn is_country(key: &str) -> bool {
    COUNTRIES.contains(key)
}

/// A town that a search has found.
pub struct Found {
    pub town: &'static Town,
    pub spelling: &'static str,
    pub is_whole_name: bool,
}

/// The towns with a name that starts so. What follows a comma narrows them to a country or a region.
pub fn search(query: &str) -> Vec<Found> {
    let (name, area) = query.split_once(',').unwrap_or((query, ""));
    let (start, area, named) = (key(name), key(area), towns_called(name));
    if start.chars().count() < 2 {
        return Vec::new();
    }
    let starting = BY_KEY.iter().filter(|(key, _)| key.starts_with(&start)).flat_map(|(_, towns)| towns);
    let mut towns = Vec::from_iter(starting.chain(named).copied());
    towns.sort_by_key(|town| std::ptr::from_ref(*town));
    towns.dedup();
    towns.retain(|town| town.country_keys().chain([key(town.region)]).any(|it| it.starts_with(&area)));
    let (typed, loose) = (name.trim().to_lowercase(), loose_key(name));
    let found = |town: &'static Town| {
        let likeness = |it: &&str| (it.to_lowercase() != typed, loose_key(it) != loose, !key(it).starts_with(&start));
        let spelling = town.spellings().min_by_key(likeness).unwrap_or(town.name);
        Found { town, spelling, is_whole_name: named.contains(&town) }
    };
    towns.into_iter().map(found).collect()
}
