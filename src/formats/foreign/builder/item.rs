//! A node, a link or any other thing, as a file gives it.

use crate::formats::table::directions::{self, Sense};
use std::fmt::Display;

/// Something in a file, with its attributes as text.
#[derive(Clone, Debug, Default)]
pub(in crate::formats::foreign) struct Item {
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

    /// The position of the attribute that says which way a link runs, and what it says.
    pub fn stated_direction(&self) -> Option<(usize, Sense)> {
        let read = |(at, (key, text)): (usize, &(String, String))| {
            let is_about_direction = directions::is_heading(key) || directions::is_sign(key, text);
            Some((at, is_about_direction.then(|| Sense::read(key, text, key.eq_ignore_ascii_case("oneway")))??))
        };
        let stated = self.attributes.iter().enumerate().filter_map(read);
        stated.min_by_key(|&(at, _)| !self.attributes[at].0.eq_ignore_ascii_case(directions::COLUMN))
    }

    /// In front, so that it wins over any other attribute that could mean the same column.
    pub fn lead(&mut self, key: &str, value: impl Display) {
        self.attributes.insert(0, (key.into(), value.to_string()));
    }
}
