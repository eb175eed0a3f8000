//! One layer of a map as its file holds it: shapes with attributes, in the file's own coordinates.

use super::system::System;
use crate::formats::foreign::builder::Item;
use crate::formats::foreign::json;
use crate::formats::table::headings::Vocabulary;
use crate::formats::table::note_heading;
use crate::formats::table::units::Measure;
use crate::formats::{Source, limits};
use crate::scenario::{TableId, Unit};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::Arc;

pub(super) type Point = [f64; 2];

/// Far beyond the globe in any unit, and safe to square.
const LARGEST_COORDINATE: f64 = 1e12;
/// The attributes that may hold a whole node or network.
const OBJECTS: [&str; 3] = ["start", "end", "network"];

/// A feature's points, and its lines in parts. It may have neither.
#[derive(Clone, Debug, Default)]
pub(super) struct Shapes {
    pub points: Vec<Point>,
    pub parts: Vec<Vec<Point>>,
    /// Whether it has an area or some other shape that is no part of a network.
    pub has_other: bool,
}

impl Shapes {
    pub fn add_part(&mut self, mut part: Vec<Point>) {
        if part.len() > 1 {
            part.shrink_to_fit();
            self.parts.push(part);
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().chain(self.parts.iter().flatten())
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        self.points.iter_mut().chain(self.parts.iter_mut().flatten())
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.parts.is_empty()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Feature {
    /// As the layer's source counts.
    pub number: u32,
    /// The position of each heading, with its value.
    pub values: Vec<(usize, Box<str>)>,
    pub shapes: Shapes,
}

/// Points and lines that share their attributes and a reference system. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    pub name: String,
    pub source: Source,
    pub(super) system: System,
    /// What the file says of the whole network.
    pub(super) about: Item,
    /// The number of each feature whose shape could not be read, and why.
    pub(super) damaged: Vec<(u32, String)>,
    /// Whether the file says that it follows the Open Fibre Data Standard.
    pub(super) is_ofds: bool,
    pub(super) features: Arc<Vec<Feature>>,
    headings: IndexSet<String, FxBuildHasher>,
    /// What the user has said of some headings.
    columns: FxHashMap<usize, Option<String>>,
    /// Its features, with each point and each part of a line counted.
    members: usize,
    vertices: usize,
}

impl Layer {
    pub(super) fn new(name: &str, label: &str, counted: &'static str) -> Self {
        Self { name: name.into(), source: Source { label: label.into(), counted }, ..Self::default() }
    }

    /// The error is a limit that the layer has passed.
    pub(super) fn push<Key: AsRef<str>, Text: AsRef<str>>(
        &mut self,
        number: u32,
        attributes: impl IntoIterator<Item = (Key, Text)>,
        shapes: Result<Shapes, String>,
    ) -> Result<(), String> {
        let is_sound = |shapes: &Shapes| shapes.all().flatten().all(|number| number.abs() <= LARGEST_COORDINATE);
        match shapes {
            Ok(shapes) if is_sound(&shapes) => {
                let mut values = Vec::new();
                attributes
                    .into_iter()
                    .for_each(|(key, text)| self.add(key.as_ref(), text.as_ref().trim(), &mut values));
                values.shrink_to_fit();
                self.members += (shapes.points.len() + shapes.parts.len()).max(1);
                self.vertices += shapes.all().count();
                Arc::make_mut(&mut self.features).push(Feature { number, values, shapes });
            }
            Ok(_) => self.damaged.push((number, "a coordinate is no number, or lies beyond any map".into())),
            Err(fault) => self.damaged.push((number, fault)),
        }
        let counts = [
            ("features", self.members + self.damaged.len(), limits::FEATURES),
            ("points", self.vertices, limits::VERTICES),
            ("attributes", self.headings.len(), limits::COLUMNS),
        ];
        let passed = counts.into_iter().find(|&(_, count, limit)| count > limit);
        passed.map_or(Ok(()), |(what, _, limit)| Err(limits::too_many(what, limit)))
    }

    fn add(&mut self, key: &str, text: &str, values: &mut Vec<(usize, Box<str>)>) {
        // A GIS that converts GeoJSON turns an inner object into text.
        let object = OBJECTS.contains(&key).then(|| serde_json::from_str(text).ok()).flatten();
        if let Some(object) = object {
            for (inner, text) in json::item(0, &object).attributes {
                values.push((self.position(&format!("{key}.{inner}")), text.into()));
            }
        } else if !text.is_empty() {
            values.push((self.position(key), text.into()));
        }
    }

    fn position(&mut self, heading: &str) -> usize {
        self.headings.get_index_of(heading).unwrap_or_else(|| self.headings.insert_full(heading.into()).0)
    }

    pub(super) fn position_of(&self, heading: &str) -> Option<usize> {
        self.headings.get_index_of(heading)
    }

    pub fn points(&self) -> usize {
        self.features.iter().map(|feature| feature.shapes.points.len()).sum()
    }

    pub fn lines(&self) -> usize {
        self.features.iter().filter(|feature| !feature.shapes.parts.is_empty()).count()
    }

    /// The attributes' keys in order of first appearance. [`Layer::rename`] does not change them.
    pub fn headings(&self) -> Vec<String> {
        self.headings.iter().cloned().collect()
    }

    /// The first features' values, under [`Layer::headings`].
    pub fn preview(&self, rows: usize) -> Vec<Vec<String>> {
        let row = |feature: &Feature| {
            let mut cells = vec![String::new(); self.headings.len()];
            feature.values.iter().for_each(|(position, text)| cells[*position] = text.to_string());
            cells
        };
        self.features.iter().take(rows).map(row).collect()
    }

    /// Says that an attribute is our column `to`, which no other attribute then fills. `None` drops it.
    pub fn rename(&mut self, heading: &str, to: Option<&str>) {
        if let Some(position) = self.headings.get_index_of(heading) {
            self.columns.insert(position, to.map(String::from));
        }
    }

    /// Whether the user has said what this attribute is.
    pub(super) fn is_renamed(&self, position: usize) -> bool {
        self.columns.contains_key(&position)
    }

    /// What each attribute is called in a row of this table, unless it is dropped.
    pub(super) fn keys<'a>(&'a self, table: TableId) -> Vec<Option<String>> {
        let spec = table.spec();
        let chosen: Vec<usize> = self.columns.values().flatten().filter_map(|name| spec.column(name)).collect();
        let unit = |heading, name| Measure::in_heading(heading, spec.columns[spec.column(name)?].unit);
        let key = |(position, heading): (usize, &'a String)| match self.columns.get(&position) {
            Some(None) => None,
            Some(Some(name)) => Some(match unit(heading, name) {
                Some(unit) if name.ends_with("cost") => format!("{name} (per {unit})"),
                Some(unit) => format!("{name} ({unit})"),
                None if heading.contains('%')
                    && spec.column(name).is_some_and(|at| spec.columns[at].unit == Unit::Share) =>
                {
                    format!("{name} (%)")
                }
                None => name.clone(),
            }),
            None if Vocabulary::of(table).column(heading).is_some_and(|column| chosen.contains(&column)) => {
                Some(note_heading(table, heading).into())
            }
            None => Some(heading.clone()),
        };
        self.headings.iter().enumerate().map(key).collect()
    }
}

impl Feature {
    pub fn value(&self, position: usize) -> Option<&str> {
        self.values.iter().find(|value| value.0 == position).map(|value| &*value.1)
    }

    pub fn item(&self, keys: &[Option<String>]) -> Item {
        let named =
            self.values.iter().filter_map(|(position, text)| Some((keys[*position].clone()?, text.to_string())));
        let mut item = Item::new(self.number);
        item.attributes.extend(named);
        item
    }
}
