//! Gathers a scenario from things that have an id and named attributes.

mod cells;
mod item;
mod positions;

pub(super) use item::Item;

use crate::editing;
use crate::formats::table::conversions::Conversions;
use crate::formats::table::directions::{self, Sense};
use crate::formats::table::headings::Vocabulary;
use crate::formats::table::names::respelled_id;
use crate::formats::table::{Decimal, read_value};
use crate::formats::text::Decoder;
use crate::formats::uncounted::Uncounted;
use crate::formats::{Error, ReadOptions, Reading, Source, limits};
use crate::scenario::{Column, Direction, Kind, Name, Scenario, TableId, UniqueNames, Value, some_of};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::fmt::Display;
use std::path::Path;

pub(super) struct Builder<'a, 'b> {
    reading: &'a mut Reading<'b>,
    pub source: Source,
    pub scenario: Scenario,
    nodes: FxHashMap<String, Name>,
    /// By the name that the file gives them. `None` where several share it.
    named_nodes: FxHashMap<String, Option<Name>>,
    names: FxHashMap<TableId, UniqueNames>,
    /// The column of each attribute, for each list of attributes that has been met.
    columns: FxHashMap<(TableId, Vec<String>), Vec<Option<cells::Target>>>,
    /// What to warn of at the end, and the things that it concerns.
    tallies: IndexMap<String, IndexSet<String>>,
    conversions: Conversions,
    uncounted: Uncounted,
    /// Whether the format's links have capacities as a rule, so that it is worth a warning if none does.
    pub expects_capacities: bool,
    has_bare_x: bool,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(reading: &'a mut Reading<'b>) -> Self {
        let source = Source::file(&reading.origins.input);
        Self {
            reading,
            source,
            scenario: Scenario::default(),
            nodes: FxHashMap::default(),
            named_nodes: FxHashMap::default(),
            names: FxHashMap::default(),
            columns: FxHashMap::default(),
            tallies: IndexMap::new(),
            conversions: Conversions::default(),
            uncounted: Uncounted::default(),
            expects_capacities: false,
            has_bare_x: false,
        }
    }

    pub fn options(&self) -> &'b ReadOptions {
        self.reading.options
    }

    pub fn refusal(&self, message: impl Display) -> Error {
        Error::at(&self.source.label, message)
    }

    pub fn error(&mut self, line: u32, message: impl Display) {
        self.reading.remarks.error(self.source.line(line), message);
    }

    pub fn cell_error(&mut self, line: u32, heading: &str, message: impl Display) {
        self.reading.remarks.error(self.source.cell(line, heading), message);
    }

    /// A number that the format requires. Anything else is an error.
    pub fn figure(&mut self, line: u32, heading: &str, text: &str) -> Option<f64> {
        const FIGURE: Column = Column::new("", Kind::SIGNED, "");
        match read_value(text, &FIGURE, self.decimal_of(text)) {
            Ok(Value::Number(number)) => return Some(number),
            Ok(_) => self.cell_error(line, heading, "is empty; enter a number"),
            Err(fault) => self.cell_error(line, heading, fault),
        }
        None
    }

    fn decimal_of(&self, text: &str) -> Option<Decimal> {
        self.options().decimal.or((!text.contains(',')).then_some(Decimal::Point))
    }

    /// Of the file that was opened, if it is on disk.
    pub fn path(&self) -> Option<&'b Path> {
        self.reading.path
    }

    /// Reads a further file of the input. Meanwhile, messages name that one.
    pub fn read_beside(
        &mut self,
        path: &Path,
        reader: impl FnOnce(&str, &mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (bytes, source) = (limits::read_file(path)?, Source::file(path.display()));
        let text =
            Decoder::new(&[&bytes], self.options().encoding).decode(&bytes, &source.label, &mut self.reading.remarks);
        let text = text.map_err(|fault| Error::at(&source.label, fault))?;
        self.tell_tallies();
        let own = std::mem::replace(&mut self.source, source);
        reader(&text, self)?;
        self.tell_tallies();
        self.source = own;
        Ok(())
    }

    /// For an input of several layers: what is added and said from now on is of this one.
    pub fn turn_to(&mut self, source: &Source) {
        if source.label != self.source.label {
            self.tell_tallies();
        } else if source.counted == self.source.counted {
            return;
        }
        for origin in self.reading.origins.tables.values_mut() {
            origin.later_sources.push((origin.lines.len(), source.clone()));
        }
        self.source = source.clone();
    }

    /// For a file that describes routers, which follow its metrics.
    pub fn mark_as_routed(&mut self) {
        self.reading.origins.is_routed = true;
    }

    pub fn joined(&mut self, join: editing::Join) {
        self.reading.joins.push(join);
    }

    /// For a cell of the latest row that stood on another line than the rest.
    pub fn place_last_cell(&mut self, table: TableId, column: &'static str, line: u32) {
        if let Some(origin) = self.reading.origins.tables.get_mut(&table) {
            origin.stray_cells.insert((origin.lines.len() - 1, column), line);
        }
    }

    pub fn warn(&mut self, message: impl Display) {
        self.reading.remarks.warn(&self.source.label, message);
    }

    /// Gathers things under one warning.
    pub fn tally(&mut self, message: &str, thing: impl Display) {
        self.tallies.entry(message.into()).or_default().insert(thing.to_string());
    }

    fn tell_tallies(&mut self) {
        for (message, things) in std::mem::take(&mut self.tallies) {
            self.warn(format!("{message}: {}", some_of(things).unwrap_or_default()));
        }
    }

    /// The whole network's attributes: its name is the title, and the rest is kept in the description.
    pub fn describe(&mut self, mut item: Item) {
        let settings = &mut self.scenario.settings;
        if let Some(title) = ["name", "label", "network"].iter().find_map(|key| item.take(key)) {
            settings.title = title.into();
        }
        if let Some(units) = item.take("unit").or_else(|| item.take("units")) {
            settings.units = units.into();
        }
        let lines = item
            .take("description")
            .into_iter()
            .chain(item.attributes.iter().map(|(key, value)| format!("{key}: {value}")));
        settings.description = lines.collect::<Vec<_>>().join("\n").into();
    }

    pub fn unique(&mut self, table: TableId, wanted: Option<&str>) -> Name {
        let names = self.names.entry(table).or_default();
        let Some(wanted) = wanted.map(str::trim).filter(|wanted| !wanted.is_empty()) else {
            let initial = table.spec().singular[..1].to_uppercase();
            return names.numbered(&initial, &mut (self.scenario.table(table).len() + 1));
        };
        let name = names.claim(wanted);
        if &*name != wanted {
            self.tally(&format!("{} that share a name were given a suffix", table.spec().name), wanted);
        }
        name
    }

    /// Adds a node, called by its name, its label or else its id.
    pub fn node(&mut self, id: &str, mut item: Item) {
        if self.nodes.contains_key(id) {
            return self.error(item.line, format!("another node already has the id \"{id}\""));
        }
        let wanted = item.take("name").or_else(|| item.take("label"));
        item.attributes.retain(|(key, value)| key != "id" || value != id);
        let name = self.unique(TableId::Nodes, wanted.as_deref().or(Some(id)));
        item.lead("name", &name);
        if let Some(wanted) = wanted {
            self.named_nodes.entry(wanted).and_modify(|shared| *shared = None).or_insert_with(|| Some(name.clone()));
        }
        self.nodes.insert(id.into(), name);
        self.row(TableId::Nodes, item);
    }

    pub fn node_name(&self, id: &str) -> Option<Name> {
        self.nodes.get(id).cloned()
    }

    /// The node that an end means: by its id, where 1.0 is 1, or else by a name that is its alone.
    pub fn node_meant(&self, end: &str) -> Option<Name> {
        let by_id = self.node_name(end).or_else(|| self.node_name(&respelled_id(end)?));
        by_id.or_else(|| self.named_nodes.get(end)?.clone())
    }

    /// Adds a link between the nodes with these ids, unless it is a loop. `direction` is the format's own.
    pub fn link(&mut self, ends: [&str; 2], direction: Direction, mut item: Item) -> Option<Name> {
        if let [Some(from), Some(to)] = ends.map(|end| self.node_meant(end))
            && from == to
        {
            self.tally("links that end where they start were left out, at", from);
            return None;
        }
        let stated = item.stated_direction().map(|(at, sense)| (item.attributes.remove(at), sense).1);
        for (key, text) in item.attributes.iter().filter(|(key, _)| stated.is_none() && directions::is_heading(key)) {
            self.tally(&format!("kept as notes with no say, as \"{key}\" wants yes, no, 1, 0 or -1"), text);
        }
        let sense = stated.unwrap_or(Sense::Along(self.options().direction.unwrap_or(direction)));
        item.lead(directions::COLUMN, sense.word());
        self.between(TableId::Links, ends, item)
    }

    /// Adds a row that runs between the nodes with these ids.
    pub fn between(&mut self, table: TableId, ends: [&str; 2], mut item: Item) -> Option<Name> {
        let names = ends.map(|id| self.node_meant(id));
        for (id, _) in ends.iter().zip(&names).filter(|(_, name)| name.is_none()) {
            let singular = table.spec().singular;
            self.error(item.line, format!("a {singular} names the node \"{id}\", which the file does not have"));
        }
        let [Some(from), Some(to)] = names else { return None };
        for (key, name) in [("to", to), ("from", from)] {
            item.attributes.retain(|attribute| attribute.0 != key || *attribute.1 != *name);
            item.lead(key, &name);
        }
        let wanted = item.take("name").or_else(|| item.take("id"));
        let name = self.unique(table, wanted.as_deref());
        item.lead("name", &name);
        if table == TableId::Demands
            && !item
                .attributes
                .iter()
                .any(|(key, _)| Vocabulary::of(table).column(key) == table.spec().column("volume"))
        {
            self.error(item.line, format!("the demand \"{name}\" has no volume"));
        }
        self.row(table, item);
        Some(name)
    }

    pub fn finish(mut self) -> Result<Scenario, Error> {
        if TableId::ALL.iter().any(|&table| self.scenario.table(table).len() > limits::ROWS) {
            return Err(self.refusal(limits::too_many("rows", limits::ROWS)));
        }
        if self.scenario.nodes.is_empty() {
            self.warn("has no nodes");
        }
        self.tell_tallies();
        let is_priced = self.scenario.links.iter().any(|link| link.capacity_cost.or(link.build_cost).is_some());
        let of_capacities = self.uncounted.warning(&self.source, self.expects_capacities && !is_priced);
        self.conversions.note().into_iter().chain(of_capacities).for_each(|warning| self.warn(warning));
        self.wrap_longitudes();
        self.place_the_rest();
        Ok(self.scenario)
    }
}

/// What an attribute inside another is called. The outer name is cut short, as every inner one repeats it.
pub(super) fn nested_key(outer: &str, inner: &str) -> String {
    if outer.is_empty() { inner.into() } else { format!("{outer:.200}.{inner}") }
}
