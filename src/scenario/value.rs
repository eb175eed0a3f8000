//! One cell of a table, and its conversions to and from the typed fields of a row.

use serde::{Deserialize, Serialize};
use std::{borrow::Borrow, fmt, ops::Deref, sync::Arc};

/// A user's text. Cheap to clone, because rows refer to each other by name.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Name(Arc<str>);

impl Deref for Name {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.0)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, formatter)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Empty,
    Text(Name),
    /// Infinity stands for `unlimited`.
    Number(f64),
    Flag(bool),
    /// A route, or any other list of names.
    Names(Vec<Name>),
    Points(Vec<[f64; 2]>),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&Name> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Every name in the cell, whether it holds one or a list.
    pub fn names(&self) -> &[Name] {
        match self {
            Self::Text(text) => std::slice::from_ref(text),
            Self::Names(names) => names,
            _ => &[],
        }
    }
}

/// To this many significant digits, so that a worked-out figure looks like one that a person would type.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// The shortest text that reads back as the same number.
pub fn plain_number(number: f64) -> String {
    match number.abs() {
        _ if number == f64::INFINITY => "unlimited".into(),
        0.0 => "0".into(),
        1e-7..1e21 => format!("{number}"),
        _ => format!("{number:e}"),
    }
}

pub fn parse_flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" | "x" | "on" => Some(true),
        "no" | "n" | "false" | "0" | "off" => Some(false),
        _ => None,
    }
}

/// The plain form, which [`Column::parse`](super::Column::parse) reads back unchanged.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Empty => String::new(),
            Self::Text(text) => return formatter.pad(text),
            Self::Number(number) => plain_number(*number),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Self::Names(names) => {
                let quoted = |name: &Name| match name.contains(['>', '"']) {
                    true => format!("\"{}\"", name.replace('"', "\"\"")),
                    false => name.to_string(),
                };
                names.iter().map(quoted).collect::<Vec<_>>().join(" > ")
            }
            Self::Points(points) => {
                let pair = |[x, y]: &[f64; 2]| format!("{} {}", plain_number(*x), plain_number(*y));
                points.iter().map(pair).collect::<Vec<_>>().join(" > ")
            }
        };
        formatter.pad(&text)
    }
}

/// A field that a column describes.
pub trait Cell: Sized {
    fn to_value(&self) -> Value;
    /// `None` if the value is of another kind, which leaves the field at its default.
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! cell {
    ($type:ty, $variant:ident, $is_empty:expr) => {
        impl Cell for $type {
            fn to_value(&self) -> Value {
                self.clone().into()
            }
            fn from_value(value: Value) -> Option<Self> {
                match value {
                    Value::$variant(inner) => Some(inner),
                    _ => None,
                }
            }
        }

        impl From<$type> for Value {
            fn from(inner: $type) -> Self {
                let is_empty: fn(&$type) -> bool = $is_empty;
                if is_empty(&inner) { Self::Empty } else { Self::$variant(inner) }
            }
        }
    };
}

cell!(Name, Text, |text| text.is_empty());
cell!(f64, Number, |_| false);
cell!(bool, Flag, |_| false);
cell!(Vec<Name>, Names, Vec::is_empty);
cell!(Vec<[f64; 2]>, Points, Vec::is_empty);

impl<T: Cell> Cell for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Empty, T::to_value)
    }
    fn from_value(value: Value) -> Option<Self> {
        Some(T::from_value(value))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(inner: Option<T>) -> Self {
        inner.map_or(Self::Empty, Into::into)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Name::from(text).into()
    }
}

/// Declares an enum that users spell as one of a few words. The first is the default.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $word:literal, $label:literal;)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $(#[doc = $label] #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// Each word, with what it means in plain language.
            pub const CHOICES: &[(&str, &str)] = &[$(($word, $label)),+];

            pub fn word(self) -> &'static str {
                Self::CHOICES[self as usize].0
            }
        }

        impl Default for $name {
            fn default() -> Self {
                [$(Self::$variant),+][0]
            }
        }

        impl $crate::scenario::value::Cell for $name {
            fn to_value(&self) -> $crate::scenario::Value {
                self.word().into()
            }
            fn from_value(value: $crate::scenario::Value) -> Option<Self> {
                match &**value.text()? {
                    $($word => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }
    };
}
pub(super) use choice;
