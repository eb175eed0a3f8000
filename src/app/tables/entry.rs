//! Text that the user typed or pasted, read as the value of a column. Shared by the grid and the inspector.

use super::grid::Entered;
use crate::formats::table::{Decimal, read_value};
use crate::scenario::{Column, Kind, Name, NameIndex, Scenario, Settings, TableId, Unit, Value, fold_name};
use rustc_hash::FxHashMap;

const MOST_SUGGESTIONS: usize = 8;
const ANY_NUMBER: Column = Column::new("number", Kind::SIGNED, "");

/// Endings that stand for a factor.
type Factors = &'static [(&'static str, f64)];
const MULTIPLES: Factors =
    &[("k", 1e3), ("thousand", 1e3), ("m", 1e6), ("mn", 1e6), ("million", 1e6), ("bn", 1e9), ("billion", 1e9)];
const SECONDS: Factors = &[("s", 1.0), ("min", 60.0), ("h", 3600.0)];

pub struct Reader<'a> {
    scenario: &'a Scenario,
    exact: FxHashMap<TableId, NameIndex>,
    /// Names by their form without case and spaces.
    folded: FxHashMap<TableId, FxHashMap<String, Name>>,
}

impl<'a> Reader<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, exact: FxHashMap::default(), folded: FxHashMap::default() }
    }

    /// The value, if it lies in the column's range and names only what there is. An empty one always passes.
    pub fn read(&mut self, column: &Column, text: &str) -> Result<Value, String> {
        let value = read_typed(text.trim(), column, &self.scenario.settings)?;
        if let Some(fault) = column.fault(&value).filter(|_| value != Value::Empty) {
            return Err(fault);
        }
        Ok(match value {
            _ if column.refers_to().is_none() => value,
            Value::Text(name) => self.known(column, &name)?.into(),
            Value::Names(names) => {
                Value::Names(names.iter().map(|name| self.known(column, name)).collect::<Result<_, _>>()?)
            }
            _ => value,
        })
    }

    fn known(&mut self, column: &Column, name: &Name) -> Result<Name, String> {
        let exact = column.targets().find_map(|table| Some(self.index(table).get_key_value(name)?.0.clone()));
        let known = exact.or_else(|| column.targets().find_map(|table| self.similar(table, name)));
        known.ok_or_else(|| format!("There is no {} \"{name}\"", self.scenario.what_is_named(column)))
    }

    fn index(&mut self, table: TableId) -> &NameIndex {
        self.exact.entry(table).or_insert_with(|| self.scenario.index(table))
    }

    fn similar(&mut self, table: TableId, name: &Name) -> Option<Name> {
        let fold = || self.scenario.index(table).into_keys().map(|name| (fold_name(&name), name)).collect();
        self.folded.entry(table).or_insert_with(fold).get(&fold_name(name)).cloned()
    }
}

/// As a file's cell is read, and also a choice by its title, and `10m` or `2 min` where that can mean only one thing.
fn read_typed(text: &str, column: &Column, settings: &Settings) -> Result<Value, String> {
    if let Kind::Choice(choices) = column.kind {
        let titled = settings.model.choice_titled(choices, text).map(Value::from);
        return titled.or_else(|| read_value(text, column, None).ok()).ok_or_else(|| {
            let titles = Vec::from_iter(choices.iter().map(|(word, _)| settings.model.choice_title(word)));
            format!("\"{text}\" is not one of {}", titles.join(", "))
        });
    }
    // Beside Gbit/s, 10M would be megabits to one reader and millions to another.
    let counts_bits = ["bit", "bps", "b/s"].iter().any(|word| settings.units.to_lowercase().contains(word));
    let factors = match column.unit {
        _ if !matches!(column.kind, Kind::Number(_)) => &[],
        Unit::Volume if counts_bits => &[],
        Unit::Money | Unit::MoneyPerVolume | Unit::Volume | Unit::Count | Unit::None => MULTIPLES,
        Unit::Seconds => SECONDS,
        _ => &[],
    };
    read_value(text, column, Some(Decimal::Point)).or_else(|fault| scaled(text, factors).map(Value::from).ok_or(fault))
}

fn scaled(text: &str, factors: Factors) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let product =
        factors.iter().find_map(|(ending, factor)| Some(read_number(text.strip_suffix(ending)?)? * factor))?;
    // 1.1 times a thousand is not quite 1,100.
    format!("{product:.14e}").parse().ok()
}

/// A sum or a quantity on its own, which may end in k, m or bn.
pub fn read_amount(text: &str) -> Option<f64> {
    read_number(text).or_else(|| scaled(text, MULTIPLES))
}

/// All that a column can hold, where that is a list.
pub fn choices(scenario: &Scenario, column: &Column) -> Vec<Name> {
    match column.kind {
        Kind::Choice(choices) => {
            choices.iter().map(|(word, _)| Name::from(scenario.settings.model.choice_title(word))).collect()
        }
        Kind::Flag => vec!["yes".into(), "no".into()],
        // Groups are few, and would be lost after the nodes.
        Kind::Reference(_) => column.targets().rev().flat_map(|table| names_in(scenario, table)).collect(),
        _ => Vec::new(),
    }
}

/// Each once, in the order of the rows.
pub fn names_in(scenario: &Scenario, table: TableId) -> Vec<Name> {
    let mut names: Vec<_> = scenario.index(table).into_iter().collect();
    names.sort_unstable_by_key(|(_, row)| *row);
    names.into_iter().map(|(name, _)| name).collect()
}

/// The first few choices that hold the text: that which is it, then those that start with it, then the others.
pub fn suggestions<'a>(choices: &'a [Name], text: &str) -> Vec<&'a Name> {
    let (text, lower) = (text.trim(), text.trim().to_lowercase());
    if text.is_empty() {
        return choices.iter().take(MOST_SUGGESTIONS).collect();
    }
    let rank = |name: &'a Name| {
        let own = name.to_lowercase();
        own.find(&lower).map(|start| ((&**name != text, own != lower, start > 0), name))
    };
    let mut found: Vec<_> = choices.iter().filter_map(rank).collect();
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().take(MOST_SUGGESTIONS).map(|(_, name)| name).collect()
}

/// Rewrites pasted numbers in their plain form if some show a decimal comma. If none shows its mark, returns a warning
/// about the first that could be read either way.
pub fn settle_decimals(cells: &mut [Entered], is_number: impl Fn(usize) -> bool) -> Option<String> {
    let read = |text: &str, decimal| read_value(text, &ANY_NUMBER, decimal).ok();
    let marked = || cells.iter().filter(|cell| is_number(cell.1) && cell.2.contains([',', '.'])).map(|cell| &*cell.2);
    let last_mark_is = |text: &str, mark| {
        text.rfind([',', '.']).is_some_and(|at| text[at..].starts_with(mark) && text.matches(mark).count() == 1)
    };
    let shows = |mark: char| marked().any(|text| last_mark_is(text, mark) && read(text, None).is_some());
    match (shows('.'), shows(',')) {
        (false, true) => {
            for cell in cells.iter_mut().filter(|cell| is_number(cell.1)) {
                cell.2 = read(&cell.2, Some(Decimal::Comma)).map_or_else(|| cell.2.clone(), |value| value.to_string());
            }
            None
        }
        (true, false) => None,
        _ => marked().filter(|text| text.contains(',') && read(text, None).is_none()).find_map(|text| {
            let value = read(text, Some(Decimal::Point))?;
            Some(format!(
                "\"{text}\" was read as {value}. If its comma marks decimals, undo and paste it with a point."
            ))
        }),
    }
}

/// A distance on the map, which may come with its unit.
pub fn read_length(text: &str) -> Result<f64, String> {
    let length = read_number(text.trim().trim_end_matches("km"));
    let length = length.filter(|length| (f64::MIN_POSITIVE..=crate::scenario::LARGEST_NUMBER).contains(length));
    length.ok_or_else(|| format!("\"{text}\" is not a distance above 0."))
}

/// A number on its own, as people write it.
pub fn read_number(text: &str) -> Option<f64> {
    read_value(text.trim(), &ANY_NUMBER, Some(Decimal::Point)).ok()?.number()
}

#[test]
fn an_ending_multiplies_only_where_it_can_mean_nothing_else() {
    let read = |text, unit, units: &str| {
        let settings = Settings { units: units.into(), ..Settings::default() };
        read_typed(text, &Column { unit, ..ANY_NUMBER }, &settings).ok()?.number()
    };
    assert_eq!(["10m", "1.1K", "$2 bn"].map(|text| read(text, Unit::Money, "")), [1e7, 1100.0, 2e9].map(Some));
    assert_eq!([read("10m", Unit::Volume, "tonnes"), read("2 min", Unit::Seconds, "")], [1e7, 120.0].map(Some));
    let doubtful = [(Unit::Volume, "Gbit/s"), (Unit::Length, ""), (Unit::Seconds, "")];
    assert_eq!(doubtful.map(|(unit, units)| read("10m", unit, units)), [None; 3]);
    assert_eq!(read("m", Unit::Money, ""), None);
}

#[test]
fn a_choice_is_taken_and_refused_in_the_words_on_screen() {
    let spec = TableId::Links.spec();
    let settings = Settings { model: crate::scenario::Model::Freight, ..Settings::default() };
    let read = |text| read_typed(text, &spec.columns[spec.column("direction").unwrap()], &settings);
    let typed = ["Single track", "double-track", "shared", "two-way (ways added)", "two way", "directed", ""];
    let words = ["shared", "duplex", "shared", "shared", "duplex", "one-way", ""];
    assert_eq!(typed.map(|text| read(text).unwrap().to_string()), words);
    assert_eq!(read("rail").unwrap_err(), "\"rail\" is not one of double track, single track, one-way");
}
