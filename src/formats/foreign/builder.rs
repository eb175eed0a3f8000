//! Gathers a scenario from things that have an id and named attributes.

use crate::editing;
use crate::formats::remarks::TableOrigin;
use crate::formats::routed::{fit_for_use, is_left_to_validation};
use crate::formats::table::headings::{Vocabulary, is_loose, note_name};
use crate::formats::table::numbers::is_word;
use crate::formats::table::{Decimal, RESULT_PREFIX, read_value};
use crate::formats::text::Decoder;
use crate::formats::{Error, ReadOptions, Reading, Source, limits};
use crate::scenario::{Column, Direction, Kind, Name, Notes, Scenario, TableId, UNREAD, UniqueNames, Value, some_of};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::fmt::Display;
use std::path::Path;

/// Something in a file, with its attributes as text.
#[derive(Clone, Debug, Default)]
pub(super) struct Item {
    /// Its line, or its number in a format whose parser tells no lines.
    pub line: u32,
    pub attributes: Vec<(String, String)>,
}

impl Item {
    pub fn new(line: u32) -> Self {
        Self { line, attributes: Vec::new() }
    }

    /// An empty value is no attribute.
    pub fn add(&mut self, key: &str, value: impl Display) {
        let value = value.to_string();
        if !value.trim().is_empty() {
            self.attributes.push((key.into(), value.trim().into()));
        }
    }

    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        self.add(key, value);
        self
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0.eq_ignore_ascii_case(key)).map(|attribute| &*attribute.1)
    }

    pub fn take(&mut self, key: &str) -> Option<String> {
        let position = self.attributes.iter().position(|attribute| attribute.0.eq_ignore_ascii_case(key))?;
        Some(self.attributes.remove(position).1)
    }

    pub fn rename(&mut self, key: &str, to: &str) {
        if let Some(value) = self.get(to).is_none().then(|| self.take(key)).flatten() {
            self.add(to, value);
        }
    }

    /// In front, so that it wins over any other attribute that could mean the same column.
    pub fn lead(&mut self, key: &str, value: impl Display) {
        self.attributes.insert(0, (key.into(), value.to_string()));
    }
}

pub(super) struct Builder<'a, 'b> {
    reading: &'a mut Reading<'b>,
    pub source: Source,
    pub scenario: Scenario,
    nodes: FxHashMap<String, Name>,
    names: FxHashMap<TableId, UniqueNames>,
    /// The column of each attribute, for each list of attributes that has been met.
    columns: FxHashMap<(TableId, Vec<String>), Vec<Option<usize>>>,
    /// What to warn of at the end, and the things that it concerns.
    tallies: IndexMap<String, IndexSet<String>>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(reading: &'a mut Reading<'b>) -> Self {
        let source = Source::file(&reading.origins.input);
        let (nodes, names, columns, tallies) = Default::default();
        Self { reading, source, scenario: Scenario::default(), nodes, names, columns, tallies }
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
        self.nodes.insert(id.into(), name);
        self.row(TableId::Nodes, item);
    }

    pub fn node_name(&self, id: &str) -> Option<Name> {
        self.nodes.get(id).cloned()
    }

    /// Adds a link between the nodes with these ids, unless it is a loop. `direction` is the format's own.
    pub fn link(&mut self, ends: [&str; 2], direction: Direction, mut item: Item) -> Option<Name> {
        if let Some(node) = self.node_name(ends[0]).filter(|_| ends[0] == ends[1]) {
            self.tally("links that end where they start were left out, at", node);
            return None;
        }
        let stated = TableId::Links.spec().columns.iter().find(|column| column.name == "direction");
        if item.get("direction").zip(stated).is_none_or(|(text, column)| read_value(text, column, None).is_err()) {
            item.lead("direction", self.options().direction.unwrap_or(direction).word());
        }
        self.between(TableId::Links, ends, item)
    }

    /// Adds a row that runs between the nodes with these ids.
    pub fn between(&mut self, table: TableId, ends: [&str; 2], mut item: Item) -> Option<Name> {
        let names = ends.map(|id| self.node_name(id));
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

    /// Adds a row. Attributes fill the columns that they are named after, and the others become notes.
    pub fn row(&mut self, table: TableId, item: Item) {
        let (keys, texts): (Vec<String>, Vec<String>) = item.attributes.into_iter().unzip();
        let assign = |(_, keys): &(TableId, Vec<String>)| Vocabulary::of(table).assign(keys.iter().map(String::as_str));
        let positions = self.columns.entry((table, keys.clone())).or_insert_with_key(assign).clone();
        let (mut row, mut headings) = (self.scenario.table(table).blank_row(), UniqueNames::default());
        for ((key, text), position) in keys.iter().zip(texts).zip(positions) {
            let value = position.and_then(|at| self.value(table, at, (key, &text), item.line, &mut row.notes));
            match position.zip(value) {
                Some((position, value)) => row.cells[position] = value,
                None if key.starts_with(RESULT_PREFIX) => self.tally("exported results were left out", key),
                None => row.notes.push((headings.claim(note_name(key)), text.into())),
            }
        }
        self.scenario.table_mut(table).push_row(row);
        let origin = || TableOrigin { source: self.source.clone(), ..TableOrigin::default() };
        self.reading.origins.tables.entry(table).or_insert_with(origin).lines.push(item.line);
    }

    fn value(
        &mut self,
        table: TableId,
        position: usize,
        (key, text): (&str, &str),
        line: u32,
        notes: &mut Notes,
    ) -> Option<Value> {
        let column = &table.spec().columns[position];
        if column.is_rule && is_word(text, column) {
            self.tally(&format!("kept as notes with no say, as the column {} wants figures", column.name), text);
            return None;
        }
        if is_loose(key, column) {
            self.tally(&format!("read as the {} of {}", column.name, table.spec().name), key);
        }
        match read_value(text, column, self.decimal_of(text)).and_then(|value| fit_for_use(value, column)) {
            Ok(value) => return Some(value),
            Err(_) if is_left_to_validation(column) => {
                notes.push((format!("{UNREAD}{}", column.name).into(), text.into()))
            }
            Err(fault) if matches!(column.kind, Kind::Number(_)) => self.cell_error(line, key, fault),
            Err(_) => self.tally(&format!("kept as notes, as they do not fit the column {}", column.name), text),
        }
        None
    }

    /// Moves x and y to longitude and latitude.
    pub fn put_on_globe(&mut self) {
        for node in self.scenario.nodes.iter_mut().filter(|node| node.lon.is_none() && node.lat.is_none()) {
            (node.lon, node.lat) = (node.x.take(), node.y.take());
        }
    }

    pub fn put_on_globe_if_likely(&mut self) {
        if super::look_geographic(self.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?]))) {
            self.put_on_globe();
        }
    }

    fn place_the_rest(&mut self) {
        let is_geographic = self.scenario.is_geographic();
        let own = |node: &crate::scenario::Node| if is_geographic { [node.lon, node.lat] } else { [node.x, node.y] };
        let unplaced: Vec<usize> =
            (0..self.scenario.nodes.len()).filter(|&row| own(&self.scenario.nodes[row]) == [None; 2]).collect();
        let Some(names) = some_of(unplaced.iter().map(|&row| &self.scenario.nodes[row].name)) else { return };
        let positions = editing::positions(&self.scenario);
        let on_globe = is_geographic && self.scenario.nodes.iter().any(|node| node.lon.and(node.lat).is_some());
        for &row in &unplaced {
            let (node, [x, y]) =
                (&mut self.scenario.nodes[row], positions[row].map(|number| Some((number * 1e4).round() / 1e4)));
            if on_globe {
                (node.lon, node.lat) = (x, y)
            } else {
                (node.x, node.y) = (x, y)
            }
            node.position_guessed = true;
        }
        self.warn(format!(
            "nodes with no position were placed among their neighbours and marked position_guessed: {names}"
        ));
    }

    pub fn finish(mut self) -> Result<Scenario, Error> {
        if TableId::ALL.iter().any(|&table| self.scenario.table(table).len() > limits::ROWS) {
            return Err(self.refusal(limits::too_many("rows", limits::ROWS)));
        }
        if self.scenario.nodes.is_empty() {
            self.warn("has no nodes");
        }
        self.tell_tallies();
        self.place_the_rest();
        Ok(self.scenario)
    }
}

/// What an attribute inside another is called. The outer name is cut short, as every inner one repeats it.
pub(super) fn nested_key(outer: &str, inner: &str) -> String {
    if outer.is_empty() { inner.into() } else { format!("{outer:.200}.{inner}") }
}

/// The Topology Zoo gives a link's speed in bits a second.
pub(super) fn speed_as_capacity(item: &mut Item, builder: &mut Builder) {
    let speed = item.get("LinkSpeedRaw").and_then(|speed| speed.parse::<f64>().ok());
    if let Some(speed) = speed.filter(|_| item.get("capacity").is_none()) {
        item.add("capacity", speed / 1e9);
        builder.scenario.settings.units = "Gbit/s".into();
        builder.tally("read as the capacity of links, in Gbit/s", "LinkSpeedRaw");
    }
}

pub(super) fn graph_direction(is_directed: bool) -> Direction {
    if is_directed { Direction::OneWay } else { Direction::Duplex }
}
