//! What the user says about an input, once or in a saved mapping.

use super::{encoding, table};
use crate::scenario::{Direction, InputMapping, SheetMapping};
use std::path::PathBuf;

/// What the user may have to say where a file does not.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Of text that is not Unicode.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub decimal: Option<table::Decimal>,
    /// Of the links of another tool's file that does not say.
    pub direction: Option<Direction>,
    /// Of a Net2Plan file.
    pub layer: Option<String>,
    /// Of a scenario file.
    pub variant: Option<String>,
    /// How far a line's end may lie from what it joins, in metres.
    pub snap: Option<f64>,
    /// Further files, which join the first.
    pub added: Vec<PathBuf>,
    /// What the sheets and layers hold. With none, that is worked out.
    pub sheets: Vec<SheetMapping>,
}

impl ReadOptions {
    /// With what the mapping says, where these say nothing.
    pub fn under(self, mapping: &InputMapping) -> Result<Self, String> {
        let direction = |word: &String| {
            let all = [Direction::Duplex, Direction::Shared, Direction::OneWay];
            all.into_iter()
                .find(|it| it.word() == word)
                .ok_or(format!("the mapping's \"{word}\" is no direction of a link"))
        };
        if let Some(snap) = mapping.snap.filter(|metres| !(metres.is_finite() && *metres >= 0.0)) {
            return Err(format!("the mapping's snap, {snap}, is no distance in metres"));
        }
        Ok(Self {
            encoding: self.encoding.or(mapping.encoding.as_deref().map(encoding).transpose()?),
            direction: self.direction.or(mapping.link_direction.as_ref().map(direction).transpose()?),
            layer: self.layer.or(mapping.layer.clone()),
            snap: self.snap.or(mapping.snap),
            sheets: mapping.sheets.clone(),
            ..self
        })
    }

    /// The mapping that says all this, of these sheets.
    pub fn mapping(&self, sheets: Vec<SheetMapping>) -> InputMapping {
        InputMapping {
            encoding: self.encoding.map(|encoding| encoding.name().into()),
            link_direction: self.direction.map(|direction| direction.word().into()),
            layer: self.layer.clone(),
            snap: self.snap,
            sheets,
        }
    }
}
