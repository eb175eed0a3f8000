//! One file of an input: its name, its content without gzip, and what that looks like.

use super::text::{Decoder, after_comments};
use super::{Error, ReadOptions, Remarks, foreign, limits, native, table};
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A label and the content.
pub(super) type File = (String, Vec<u8>);

/// Without the hidden and lock files that systems and spreadsheets leave about.
pub(super) fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|cause| Error::unreadable(folder, &cause))?.into_iter();
    let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '~']));
    let mut files = Vec::from_iter(shown.map(|entry| entry.path()).filter(|path| path.is_file()));
    files.sort();
    Ok(files)
}

pub(super) fn inside(archive: &str, files: Vec<File>) -> Vec<File> {
    files.into_iter().map(|(name, bytes)| (format!("{archive}/{name}"), bytes)).collect()
}

pub(super) fn own_name(label: &str) -> &str {
    label.rsplit(['/', '\\']).next().unwrap_or_default()
}

pub(super) fn has_ending(label: &str, endings: &[&str]) -> bool {
    table::ending(label).is_some_and(|ending| endings.contains(&&*ending))
}

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b\x08")
}

pub(super) fn unzipped((label, bytes): File) -> Result<File, Error> {
    if !is_gzip(&bytes) {
        return Ok((label, bytes));
    }
    let unpacked = || flate2::read::MultiGzDecoder::new(&bytes[..]).take(limits::FILE_BYTES + 1);
    // Counted first, so that a file past the limit takes no memory.
    let size = std::io::copy(&mut unpacked(), &mut std::io::sink())
        .map_err(|fault| Error::at(&label, format!("is damaged ({fault})")))?;
    if size > limits::FILE_BYTES {
        return Err(Error::at(label, limits::too_large_unpacked(limits::FILE_BYTES)));
    }
    let mut inner = Vec::with_capacity(size as usize);
    unpacked().read_to_end(&mut inner).map_err(|fault| Error::at(&label, fault))?;
    Ok((label, inner))
}

/// Whoever reads the file says what is odd in its encoding.
pub(super) fn text_of<'a>((label, bytes): &'a File, options: &ReadOptions) -> Option<std::borrow::Cow<'a, str>> {
    let decoder = Decoder::new(&[], options.encoding.or(Some(encoding_rs::WINDOWS_1252)));
    (!table::is_packed(bytes)).then(|| decoder.decode(bytes, label, &mut Remarks::default()).ok())?
}

/// What the text of a lone file shows it to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Own,
    /// Another tool's network, or a map.
    Foreign,
    Blank,
    /// A table, or no text at all.
    Other,
}

impl Look {
    pub fn of(file: &File, options: &ReadOptions) -> Self {
        let Some(text) = text_of(file, options) else { return Self::Other };
        match after_comments(&text) {
            _ if text.trim().is_empty() => Self::Blank,
            start if native::is_ron(start) || is_own_json(start) => Self::Own,
            start if start.starts_with('{') || is_foreign(&file.0, &text, foreign::recognises) => Self::Foreign,
            _ => Self::Other,
        }
    }
}

pub(super) fn is_own_json(text: &str) -> bool {
    let start = after_comments(text);
    start.starts_with('{') && native::is_own_json(start)
}

/// A list of numbered links looks like a file of OR-Library's, whose first line has two figures and its others more.
pub(super) fn is_foreign(label: &str, text: &str, test: fn(&str) -> bool) -> bool {
    let is_named = has_ending(label, &["edgelist"]) || table::is_list_of_pairs(label);
    let is_list = |text: &str| {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let first = lines.next().filter(|line| line.starts_with(|it: char| it.is_ascii_digit()));
        let width = |line: &str| line.split_whitespace().count();
        first.is_some_and(|first| {
            is_named || (width(first) > 2 && lines.next().is_some_and(|it| width(it) == width(first)))
        })
    };
    !is_list(text) && test(text)
}

/// Among other files, where not every XML or JSON file is meant to be read.
pub(super) fn is_network(text: &str) -> bool {
    match after_comments(text).chars().next() {
        Some('<') => text.contains("<graphml") || text.contains("<network"),
        Some('{') => text.contains("\"nodes\""),
        _ => foreign::recognises(text),
    }
}
