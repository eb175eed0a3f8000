//! Writes RON or JSON with one row a line, so that a file reads like a table and a change to a row is a change to a line.

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Serialize;
use std::io::{self, Write};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    Ron,
    Json,
}

pub(super) fn ron_options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(crate::formats::limits::NESTING)
}

pub(super) struct Outline<'a> {
    out: &'a mut dyn Write,
    pub syntax: Syntax,
    depth: usize,
    /// Whether the innermost open bracket has nothing in it yet.
    is_bare: bool,
}

impl<'a> Outline<'a> {
    /// Writes one whole record, and the line end after it.
    pub fn write(
        out: &'a mut dyn Write,
        syntax: Syntax,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut outline = Self { out, syntax, depth: 0, is_bare: true };
        outline.bracket(outline.record_brackets(), fill)?;
        writeln!(outline.out)
    }

    /// A record over several lines. Its key is empty inside a list.
    pub fn record(&mut self, key: &str, fill: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.entry(key, |outline| outline.bracket(outline.record_brackets(), fill))
    }

    pub fn list(&mut self, key: &str, fill: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.entry(key, |outline| outline.bracket(['[', ']'], fill))
    }

    /// A list with an item on each line.
    pub fn rows(&mut self, key: &str, rows: impl IntoIterator<Item = impl Serialize>) -> io::Result<()> {
        self.list(key, |outline| rows.into_iter().try_for_each(|row| outline.line("", &row)))
    }

    pub fn line(&mut self, key: &str, value: &impl Serialize) -> io::Result<()> {
        self.entry(key, |outline| match outline.syntax {
            Syntax::Ron => {
                let spaced = PrettyConfig::new().depth_limit(0);
                ron_options().to_io_writer_pretty(&mut *outline.out, value, spaced).map_err(io::Error::other)
            }
            Syntax::Json => Ok(serde_json::to_writer(&mut *outline.out, value)?),
        })
    }

    fn record_brackets(&self) -> [char; 2] {
        if self.syntax == Syntax::Ron { ['(', ')'] } else { ['{', '}'] }
    }

    fn entry(&mut self, key: &str, value: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        if self.syntax == Syntax::Json && !self.is_bare {
            write!(self.out, ",")?;
        }
        self.new_line()?;
        match self.syntax {
            _ if key.is_empty() => {}
            Syntax::Ron => write!(self.out, "{key}: ")?,
            Syntax::Json => write!(self.out, "{}: ", serde_json::Value::from(key))?,
        }
        value(self)?;
        self.is_bare = false;
        if self.syntax == Syntax::Ron { write!(self.out, ",") } else { Ok(()) }
    }

    fn bracket(&mut self, [open, close]: [char; 2], fill: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        write!(self.out, "{open}")?;
        (self.depth, self.is_bare) = (self.depth + 1, true);
        fill(self)?;
        self.depth -= 1;
        if !self.is_bare {
            self.new_line()?;
        }
        write!(self.out, "{close}")
    }

    fn new_line(&mut self) -> io::Result<()> {
        write!(self.out, "\n{:1$}", "", self.depth * 2)
    }
}
