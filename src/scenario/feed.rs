//! The files that a scenario was read from, and how, so that it can follow them when they change.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Feed {
    /// Read together, as one input.
    pub paths: Vec<String>,
    /// Whether its rows were imported into a scenario that was there already, whose names they may use.
    pub is_import: bool,
    pub mapping: InputMapping,
    /// For each table, and for the settings, codes of the rows as the files last had them.
    pub seen: IndexMap<String, String>,
}

impl Feed {
    /// Whether it is a whole input with sheets or layers, whose meaning the user can change.
    pub fn has_sheets(&self) -> bool {
        !self.is_import && !self.mapping.sheets.is_empty()
    }
}

/// What an input's sheets and layers hold, in words that outlast a change in the order of their rows or columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename = "Mapping", deny_unknown_fields)]
pub struct InputMapping {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link_direction: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snap: Option<f64>,
    pub sheets: Vec<SheetMapping>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SheetMapping {
    pub sheet: String,
    /// A table's name, [`Self::MAP`] or [`Self::NOTHING`].
    pub holds: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub matrix: bool,
    /// The row of the headings, as the user's editor counts. It is looked for if they have moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// The meaning of each heading.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub columns: IndexMap<String, String>,
}

impl SheetMapping {
    pub const MAP: &str = "map";
    pub const NOTHING: &str = "nothing";
    /// The meaning of a column that is kept as a note.
    pub const NOTE: &str = "note";

    pub fn left_out(sheet: &str) -> Self {
        Self { sheet: sheet.into(), holds: Self::NOTHING.into(), ..Self::default() }
    }

    pub fn is_left_out(&self) -> bool {
        self.holds == Self::NOTHING
    }
}
