//! A mapping as a file of its own, and inside a scenario file with the paths that it was used on.

use super::outline::{Outline, Syntax, ron_options};
use crate::formats::text::{Decoder, after_comments};
use crate::formats::{Error, Remarks, limits};
use crate::scenario::{Feed, InputMapping};
use std::io::{self, Write};
use std::path::Path;

pub(super) const READ_FROM: &str = "read_from";

pub fn write_mapping(out: &mut dyn Write, mapping: &InputMapping) -> io::Result<()> {
    write!(out, "Mapping")?;
    Outline::write(out, Syntax::Ron, |outline| outline_mapping(outline, mapping))
}

fn outline_mapping(outline: &mut Outline, mapping: &InputMapping) -> io::Result<()> {
    let InputMapping { encoding, link_direction, layer, snap, sheets } = mapping;
    for (key, word) in [("encoding", encoding), ("link_direction", link_direction), ("layer", layer)] {
        word.iter().try_for_each(|word| outline.line(key, word))?;
    }
    snap.iter().try_for_each(|metres| outline.line("snap", metres))?;
    outline.rows("sheets", sheets)
}

pub(super) fn write_feeds(outline: &mut Outline, feeds: &[Feed]) -> io::Result<()> {
    let write = |outline: &mut Outline, feed: &Feed| {
        outline.line("paths", &feed.paths)?;
        if feed.is_import {
            outline.line("is_import", &true)?;
        }
        outline.record("mapping", |outline| outline_mapping(outline, &feed.mapping))?;
        outline.line("seen", &feed.seen)
    };
    if feeds.is_empty() {
        return Ok(());
    }
    outline.list(READ_FROM, |outline| feeds.iter().try_for_each(|feed| outline.record("", |it| write(it, feed))))
}

/// From a saved mapping, or from a scenario file that keeps one.
pub fn read_mapping(path: &Path) -> Result<InputMapping, Error> {
    let (label, bytes) = (path.display().to_string(), limits::read_file(path)?);
    let text = Decoder::new(&[&bytes], None).decode(&bytes, &label, &mut Remarks::default());
    let text = text.map_err(|fault| Error::at(&label, fault))?;
    if super::is_ron(after_comments(&text)) {
        let opened = crate::formats::open(path)?;
        let kept = opened.document.scenario().feeds.first().map(|feed| feed.mapping.clone());
        return kept.ok_or_else(|| Error::at(label, "is a scenario that keeps no mapping"));
    }
    ron_options().from_str(&text).map_err(|error| {
        let place = format!("{label}, line {}, column {}", error.span.end.line, error.span.end.col);
        Error::at(place, format!("is no mapping such as --save-mapping writes: {}", error.code))
    })
}
