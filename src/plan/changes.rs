//! What differs between the inputs of several runs, as rows to set side by side and as a few words for a label.

use super::setting_in_words;
use crate::scenario::{Column, Kind, Name, Record, Scenario, Settings, TableId, Unit, Value, title_of};
use crate::text::{format_count, format_percent, format_value, shorten};
use indexmap::IndexMap;

/// More rows or cells than this are summed up, and not listed.
const MOST_LISTED: usize = 6;
/// A label names this many changes, each in at most so many letters.
const MOST_IN_A_LABEL: usize = 2;
const LETTERS_OF_A_CHANGE: usize = 44;

/// One thing in which the scenarios differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub name: String,
    pub unit: Unit,
    /// One for each scenario.
    pub cells: Vec<Value>,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Assumptions,
    Setting(&'static str),
    Cell,
    /// Whether a row is there.
    Presence,
    RowCount(TableId),
    /// The sum or the mean of a column.
    Summary(TableId, &'static str),
    /// How many cells of a column are not those of the first scenario.
    CellCount(TableId, &'static str),
}

/// Assumptions first, then settings, then the tables.
pub fn differences(scenarios: &[&Scenario]) -> Vec<Difference> {
    let mut found = Vec::new();
    let assumed = |it: &&Scenario| Value::from(Name::from(Vec::from_iter(it.settings.assumed()).join("; ")));
    let cells = scenarios.iter().map(assumed).collect();
    found.push(Difference { name: "Assumptions".into(), unit: Unit::None, cells, form: Form::Assumptions });
    for (at, column) in Settings::COLUMNS.iter().enumerate().filter(|it| !Settings::DESCRIPTIVE.contains(&it.1.name)) {
        let cells = scenarios.iter().map(|scenario| scenario.settings.get(at)).collect();
        found.push(Difference {
            name: title_of(column.name),
            unit: column.unit,
            cells,
            form: Form::Setting(column.name),
        });
    }
    for &id in TableId::ALL {
        found.extend(Matched::new(id, scenarios).differences());
    }
    found.retain(|difference| !are_alike(&difference.cells));
    found
}

/// What has changed in a few words, such as `at most 3 sites, with link North`. `None` if nothing has.
pub(super) fn in_brief(before: &Scenario, after: &Scenario) -> Option<String> {
    let mut found = differences(&[before, after]);
    let old: Vec<&str> = before.settings.assumed().collect();
    let mut phrases: Vec<String> = after.settings.assumed().skip(old.len()).map(lower_first).collect();
    // A new assumption says why the volumes differ, and a named row says more than a count.
    let is_explained = |it: &Difference| !phrases.is_empty() && it.name.starts_with("Volume of ");
    found.retain(|it| it.form != Form::Assumptions && !is_explained(it));
    phrases.extend(found.iter().map(Difference::phrase));
    let named = phrases.iter().take(MOST_IN_A_LABEL).map(|phrase| shorten(phrase, LETTERS_OF_A_CHANGE));
    let named = Vec::from_iter(named).join(", ");
    match phrases.len() {
        0 => None,
        1..=MOST_IN_A_LABEL => Some(named),
        count => Some(format!("{named} and {} more", count - MOST_IN_A_LABEL)),
    }
}

fn are_alike(cells: &[Value]) -> bool {
    cells.windows(2).all(|pair| pair[0] == pair[1])
}

fn lower_first(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

impl Difference {
    /// The second of two cells, as a change from the first.
    fn phrase(&self) -> String {
        let (name, after) = (lower_first(&self.name), &self.cells[1]);
        if let Form::Setting(setting) = self.form
            && let Some(words) = setting_in_words(setting, after)
        {
            return words;
        }
        let [old, new] = [0, 1].map(|side| self.cells[side].number().unwrap_or(0.0));
        match (self.form, after) {
            (_, Value::Flag(true)) => format!("with {name}"),
            (_, Value::Flag(false)) => format!("without {name}"),
            (Form::RowCount(id), _) => {
                let rows = format_count((new - old).abs() as usize, id.spec().singular);
                format!("{rows} {}", if new > old { "added" } else { "removed" })
            }
            (Form::Summary(id, column), _) if old > 0.0 => {
                let sign = if new > old { '+' } else { '−' };
                let share = format_percent((new / old - 1.0).abs());
                format!("{} {sign}{share}", column_of(id, column))
            }
            (Form::Summary(id, column) | Form::CellCount(id, column), _) => {
                format!("{} changed", column_of(id, column))
            }
            (_, Value::Empty) => format!("{name} cleared"),
            _ => format!("{name} {}", format_value(after, self.unit)),
        }
    }
}

/// `volume of demands`.
fn column_of(id: TableId, column: &str) -> String {
    format!("{column} of {}", id.spec().name).replace('_', " ")
}

/// A row's name, and how many rows had that before it.
type Key = (String, usize);

/// One table in every scenario, with its rows matched by their names, or else by what they refer to.
struct Matched<'a> {
    id: TableId,
    scenarios: &'a [&'a Scenario],
    /// The row in each scenario.
    rows: IndexMap<Key, Vec<Option<usize>>>,
}

impl<'a> Matched<'a> {
    fn new(id: TableId, scenarios: &'a [&'a Scenario]) -> Self {
        let spec = id.spec();
        let references = (0..spec.columns.len()).filter(|&at| matches!(spec.columns[at].kind, Kind::Reference(_)));
        let naming: Vec<usize> = spec.key().map_or_else(|| references.collect(), |key| vec![key]);
        let mut rows = IndexMap::new();
        for (side, scenario) in scenarios.iter().enumerate() {
            let (table, mut seen) = (scenario.table(id), rustc_hash::FxHashMap::<String, usize>::default());
            for row in 0..table.len() {
                let words = naming.iter().map(|&at| table.get(row, at).to_string()).filter(|word| !word.is_empty());
                let name = Vec::from_iter(words).join(", ");
                let repeats = *seen.entry(name.clone()).and_modify(|count| *count += 1).or_default();
                rows.entry((name, repeats)).or_insert_with(|| vec![None; scenarios.len()])[side] = Some(row);
            }
        }
        Self { id, scenarios, rows }
    }

    /// `link North`, or `site Leeds (2)` for its second size.
    fn called(&self, (name, repeats): &Key) -> String {
        let number = if *repeats > 0 { format!(" ({})", repeats + 1) } else { String::new() };
        format!("{} {name}", self.id.spec().singular).trim_end().to_owned() + &number
    }

    fn differences(&self) -> Vec<Difference> {
        let partial: Vec<_> = self.rows.iter().filter(|(_, rows)| rows.contains(&None)).collect();
        let mut found = Vec::new();
        if partial.len() <= MOST_LISTED {
            found.extend(partial.iter().map(|(key, rows)| {
                let (called, cells) = (self.called(key), rows.iter().map(|row| row.is_some().into()).collect());
                let (noun, rest) = called.split_at(self.id.spec().singular.len());
                Difference { name: title_of(noun) + rest, unit: Unit::None, cells, form: Form::Presence }
            }));
        } else {
            found.push(self.row_counts(&partial));
        }
        for (at, column) in self.id.spec().columns.iter().enumerate() {
            found.extend(self.in_column(at, column));
        }
        found
    }

    /// Where rows were swapped one for one, their number would hide it.
    fn row_counts(&self, partial: &[(&Key, &Vec<Option<usize>>)]) -> Difference {
        let (id, name) = (self.id, title_of(self.id.spec().name));
        let cells: Vec<Value> = self.scenarios.iter().map(|it| (it.table(id).len() as f64).into()).collect();
        if !are_alike(&cells) {
            return Difference { name, unit: Unit::Count, cells, form: Form::RowCount(id) };
        }
        let others = |side: usize| partial.iter().filter(|(_, rows)| rows[side].is_some() && rows[0].is_none()).count();
        let cells = (0..cells.len()).map(|side| (others(side) as f64).into()).collect();
        Difference { name: format!("{name} replaced"), unit: Unit::Count, cells, form: Form::CellCount(id, "rows") }
    }

    fn in_column(&self, at: usize, column: &Column) -> Vec<Difference> {
        let (id, unit) = (self.id, column.unit);
        let cells_of = |rows: &[Option<usize>]| -> Vec<Option<Value>> {
            self.scenarios.iter().zip(rows).map(|(it, row)| row.map(|row| it.table(id).get(row, at))).collect()
        };
        let differ = |cells: &[Option<Value>]| !are_alike(&Vec::from_iter(cells.iter().flatten().cloned()));
        let changed: Vec<_> =
            self.rows.iter().map(|(key, rows)| (key, cells_of(rows))).filter(|it| differ(&it.1)).collect();
        if changed.len() <= MOST_LISTED && column.kind != Kind::Shape {
            let listed = changed.into_iter().map(|(key, cells)| Difference {
                name: format!("{} of {}", title_of(column.name), self.called(key)),
                unit,
                cells: cells.into_iter().map(Option::unwrap_or_default).collect(),
                form: Form::Cell,
            });
            return listed.collect();
        } else if changed.is_empty() {
            return Vec::new();
        }
        let (name, adds_up) = (title_of(&column_of(id, column.name)), unit == Unit::Volume);
        let summary = |scenario: &&Scenario| {
            let table = scenario.table(id);
            let numbers = (0..table.len()).filter_map(|row| table.get(row, at).number()).filter(|it| it.is_finite());
            let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
            Value::from((count > 0.0).then(|| if adds_up { sum } else { sum / count }))
        };
        let cells: Vec<Value> = self.scenarios.iter().map(summary).collect();
        if !are_alike(&cells) {
            let name = format!("{name}, {}", if adds_up { "in all" } else { "on average" });
            return vec![Difference { name, unit, cells, form: Form::Summary(id, column.name) }];
        }
        let count = |side: usize| changed.iter().filter(|(_, cells)| cells[side] != cells[0]).count() as f64;
        let cells = (0..self.scenarios.len()).map(|side| count(side).into()).collect();
        let form = Form::CellCount(id, column.name);
        vec![Difference { name: format!("{name}, rows changed"), unit: Unit::Count, cells, form }]
    }
}
