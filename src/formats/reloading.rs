//! Brings a scenario up to date with the files that it was read from.
//!
//! Only what has changed in the files since they were last read is taken, so the planner's own edits stay.

use super::files::own_name;
use super::gathering::Contents;
use super::seen::{Codes, codes, identities, packed, seen_in, setting_codes};
use super::table::{self, Mapping};
use super::{Error, Opened, ReadOptions, Remarks};
use crate::editing::{Difference, DifferenceKind, Edit, History, Incoming, Merge};
use crate::scenario::{Feed, InputMapping, Name, Record, Scenario, Settings, TableId, Value};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

const SETTINGS: &str = "settings";

/// What a reload would do.
#[derive(Default)]
pub struct Reload {
    /// `None` if an error stands in the way.
    pub edit: Option<Edit>,
    pub differences: Vec<Difference>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

/// What the files hold now.
#[derive(Default)]
struct Fresh {
    tables: Vec<Incoming>,
    /// Nodes that an imported table places. The file does not own them, so they are never removed.
    places: Option<Incoming>,
    /// The position and the value of each that the files state.
    settings: Vec<(usize, Value)>,
    mapping: InputMapping,
}

impl Fresh {
    fn of_opened(opened: &Opened) -> Self {
        let (scenario, origins) = (opened.document.scenario(), &opened.origins);
        let filled = TableId::in_reading_order().filter(|&table| !scenario.table(table).is_empty());
        let is_stated =
            |name| origins.settings.contains_key(name) || (name == "units" && !scenario.settings.units.is_empty());
        let stated = (0..Settings::COLUMNS.len()).filter(|&position| is_stated(Settings::COLUMNS[position].name));
        Self {
            tables: filled.map(|table| Incoming::of_table(scenario, table, origins.columns.get(&table))).collect(),
            places: None,
            settings: stated.map(|position| (position, scenario.settings.get(position))).collect(),
            mapping: opened.mapping.clone(),
        }
    }

    fn read(feed: &Feed, scenario: &Scenario, remarks: &mut Remarks) -> Result<Self, Error> {
        let (first, options) = input_of(feed).map_err(Error)?;
        let first = &first;
        if !feed.is_import {
            let opened = super::open_with(first, &options)?;
            *remarks = opened.faults(scenario.settings.model);
            return Ok(Self::of_opened(&opened));
        }
        let (sheets, mut fresh) =
            (Contents::of(first, &options)?.sheets, Self { mapping: feed.mapping.clone(), ..Self::default() });
        for told in &feed.mapping.sheets {
            let named = sheets.iter().find(|sheet| sheet.name == told.sheet);
            let sheet = named
                .or_else(|| sheets.iter().find(|sheet| sheets.len() == 1 || Mapping::from_words(sheet, told).is_ok()));
            let sheet =
                sheet.ok_or_else(|| Error::at(first.display(), format!("has no sheet \"{}\" any more", told.sheet)))?;
            let mapping = Mapping::from_words(sheet, told).map_err(|fault| Error::at(&sheet.source.label, fault))?;
            let mut parts = table::incoming_parts(sheet, &mapping, scenario, remarks);
            fresh.tables.extend(parts.pop());
            fresh.places = parts.pop();
        }
        Ok(fresh)
    }

    fn feed(&self, paths: Vec<String>, is_import: bool) -> Feed {
        let mut seen =
            IndexMap::from_iter(self.tables.iter().map(|it| (it.table.spec().name.into(), packed(&codes(it)))));
        if !self.settings.is_empty() {
            seen.insert(SETTINGS.into(), packed(&Vec::from_iter(self.settings.iter().map(setting_codes))));
        }
        Feed { paths, is_import, mapping: self.mapping.clone(), seen }
    }
}

/// The first path, and the options that read it with the others as before.
pub fn input_of(feed: &Feed) -> Result<(PathBuf, ReadOptions), String> {
    let (first, added) = feed.paths.split_first().ok_or("the scenario names no file that it was read from")?;
    let options = ReadOptions { added: added.iter().map(PathBuf::from).collect(), ..ReadOptions::default() };
    Ok((first.into(), options.under(&feed.mapping).map_err(|fault| format!("{first}: {fault}"))?))
}

/// A file that is not where it was is looked for in the scenario's folder, as the two may have been moved together.
pub fn feeds_found(scenario: &Scenario, folder: Option<&Path>) -> Vec<Feed> {
    let mut feeds = scenario.feeds.clone();
    for path in feeds.iter_mut().flat_map(|feed| &mut feed.paths).filter(|path| !Path::new(path).exists()) {
        let beside = folder.map(|folder| folder.join(own_name(path)));
        beside.filter(|beside| beside.exists()).into_iter().for_each(|beside| *path = whole_path(&beside));
    }
    feeds
}

pub fn whole_path(path: &Path) -> String {
    std::path::absolute(path).unwrap_or(path.into()).display().to_string()
}

impl Opened {
    /// Records in the scenario where it was read from. For before anything in it is changed.
    pub fn remember_files(&mut self) {
        if !self.is_saved_scenario {
            let feed = Fresh::of_opened(self).feed(self.paths.iter().map(|path| whole_path(path)).collect(), false);
            self.document.scenario_mut().feeds = vec![feed];
        }
    }
}

/// The scenario's feeds, with one for a sheet that has just been imported into it in place of any earlier such.
pub fn feeds_with_import(
    scenario: &Scenario,
    path: &Path,
    options: &ReadOptions,
    sheet: &table::Sheet,
    read_as: &Mapping,
) -> Vec<Feed> {
    let mapping = options.mapping(vec![read_as.in_words(sheet)]);
    let tables = Vec::from_iter(table::incoming_parts(sheet, read_as, scenario, &mut Remarks::default()).pop());
    let feed = Fresh { tables, mapping, ..Fresh::default() }.feed(vec![whole_path(path)], true);
    let columns =
        |feed: &Feed| Vec::from_iter(feed.mapping.sheets.iter().map(|it| (it.holds.clone(), it.columns.clone())));
    let mut feeds = scenario.feeds.clone();
    feeds.retain(|other| !(other.is_import && other.paths == feed.paths && columns(other) == columns(&feed)));
    feeds.push(feed);
    feeds
}

/// Reads these feeds, which are the scenario's own or stand in for them. With `overrules`, the files' values also
/// replace those that were changed in the scenario. The edit is made, too.
pub fn reload(scenario: &mut Scenario, feeds: &[Feed], overrules: bool) -> Reload {
    let mut reloader = Reloader { scenario, overrules, edits: Vec::new(), outcome: Reload::default() };
    let renewed: Result<Vec<Feed>, String> = feeds.iter().map(|feed| reloader.follow(feed)).collect();
    match renewed.and_then(|feeds| reloader.make(Edit::Feeds(feeds))) {
        Ok(()) if reloader.outcome.errors.is_empty() => reloader.outcome.edit = Some(Edit::Batch(reloader.edits)),
        Ok(()) => {}
        Err(fault) => reloader.outcome.errors.push(fault),
    }
    reloader.outcome
}

struct Reloader<'a> {
    scenario: &'a mut Scenario,
    overrules: bool,
    edits: Vec<Edit>,
    outcome: Reload,
}

impl Reloader<'_> {
    fn make(&mut self, edit: Edit) -> Result<(), String> {
        let applied = History::default().apply(self.scenario, "", edit.clone(), None)?;
        self.outcome.warnings.extend(applied.forewarning());
        self.edits.push(edit);
        Ok(())
    }

    /// Returns the feed as it is from now on.
    fn follow(&mut self, feed: &Feed) -> Result<Feed, String> {
        let mut remarks = Remarks::default();
        let fresh = Fresh::read(feed, self.scenario, &mut remarks).map_err(|error| error.0)?;
        self.outcome.errors.extend(remarks.errors());
        self.outcome.warnings.extend(remarks.warnings());
        let renewed = fresh.feed(feed.paths.clone(), feed.is_import);
        if !self.outcome.errors.is_empty() {
            return Ok(renewed);
        }
        self.follow_settings(feed, &fresh.settings)?;
        if let Some(places) = fresh.places {
            self.bring(places, &FxHashSet::default())?;
        }
        let (mut tables, mut gone) = (fresh.tables, Vec::new());
        for &table in TableId::ALL.iter().filter(|table| feed.seen.contains_key(table.spec().name)) {
            if !tables.iter().any(|incoming| incoming.table == table) {
                tables.push(Incoming { table, rows: Vec::new(), columns: Vec::new(), new_nodes: Vec::new() });
            }
        }
        for incoming in tables {
            let seen = seen_in(feed, incoming.table.spec().name);
            gone.extend(self.rows_gone(&incoming, &seen).into_iter().map(|row| (incoming.table, row)));
            self.bring(incoming, &seen)?;
        }
        self.make(Edit::delete_all(gone))?;
        Ok(renewed)
    }

    fn follow_settings(&mut self, feed: &Feed, stated: &[(usize, Value)]) -> Result<(), String> {
        let (seen, mut settings) = (seen_in(feed, SETTINGS), Box::new(self.scenario.settings.clone()));
        for setting @ (position, value) in stated {
            let old = settings.get(*position);
            if old != *value && (self.overrules || !seen.contains(&setting_codes(setting))) {
                let kind = DifferenceKind::Changed(vec![[String::new(), old.to_string(), value.to_string()]]);
                self.outcome.differences.push(Difference {
                    table: None,
                    row: Settings::COLUMNS[*position].name.replace('_', " "),
                    kind,
                });
                settings.set(*position, value.clone());
            }
        }
        self.make(Edit::Settings(settings))
    }

    /// The scenario's rows that the files had, and have no more.
    fn rows_gone(&mut self, incoming: &Incoming, seen: &FxHashSet<Codes>) -> Vec<usize> {
        let (table, known) =
            (self.scenario.table(incoming.table), FxHashSet::from_iter(seen.iter().map(|codes| codes[0])));
        let present = FxHashSet::from_iter(codes(incoming).into_iter().map(|codes| codes[0]));
        let known = &known - &present;
        let matched = FxHashSet::from_iter(incoming.matches(self.scenario, Merge::Update).into_iter().flatten());
        let mut gone = IndexSet::new();
        // They may have been known by their names then, or by their ends.
        for columns in [incoming.columns.clone(), Vec::from_iter(0..incoming.table.spec().columns.len()), Vec::new()] {
            let formerly = Incoming { table: incoming.table, rows: Vec::new(), columns, new_nodes: Vec::new() };
            let identities = identities(&formerly, (0..table.len()).map(|row| move |column| table.get(row, column)));
            for row in (0..table.len()).filter(|row| !matched.contains(row) && known.contains(&identities[*row])) {
                if gone.insert(row) {
                    self.outcome.differences.push(formerly.difference(&table.row(row), DifferenceKind::Removed));
                }
            }
        }
        gone.into_iter().collect()
    }

    /// Takes the rows that are new or have changed in the files.
    fn bring(&mut self, mut incoming: Incoming, seen: &FxHashSet<Codes>) -> Result<(), String> {
        let is_news = Vec::from_iter(codes(&incoming).iter().map(|codes| self.overrules || !seen.contains(codes)));
        let matches = incoming.matches(self.scenario, Merge::Update);
        let rows = std::mem::take(&mut incoming.rows).into_iter().zip(matches).zip(is_news).filter(|it| it.1);
        let matches: Vec<_>;
        (incoming.rows, matches) = rows.map(|it| it.0).unzip();
        incoming.keep_positions(self.scenario, &matches);
        incoming.new_nodes = self.unknown_nodes(&incoming);
        self.outcome.differences.extend(incoming.differences(self.scenario, &matches));
        let edit = incoming.into_edit(self.scenario, Merge::Update, &matches);
        self.make(edit)
    }

    /// The planner may have deleted or renamed a node that a changed row names.
    fn unknown_nodes(&self, incoming: &Incoming) -> Vec<Name> {
        let mut known = self.scenario.index(TableId::Nodes);
        known.extend(self.scenario.index(TableId::NodeGroups));
        let columns =
            incoming.table.spec().columns.iter().enumerate().filter(|it| it.1.refers_to() == Some(TableId::Nodes));
        let named = columns.flat_map(|(column, _)| incoming.rows.iter().flat_map(move |row| row.cells[column].names()));
        IndexSet::<Name>::from_iter(named.filter(|name| !known.contains_key(*name)).cloned()).into_iter().collect()
    }
}
