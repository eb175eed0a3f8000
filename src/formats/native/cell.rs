//! A cell's value in RON and JSON.

use crate::scenario::{Column, Kind, Value};
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};
use std::{borrow::Borrow, fmt};

#[derive(Clone, Debug, Default)]
pub struct Cell<V = Value>(pub V);

impl<V: Borrow<Value>> Serialize for Cell<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.borrow() {
            Value::Empty => serializer.serialize_none(),
            Value::Text(text) => serializer.serialize_str(text),
            Value::Number(number) if *number == f64::INFINITY => serializer.serialize_str("unlimited"),
            Value::Number(number) if number.fract() == 0.0 && number.abs() <= 1e15 => {
                serializer.serialize_i64(*number as i64)
            }
            Value::Number(number) => serializer.serialize_f64(*number),
            Value::Flag(flag) => serializer.serialize_bool(*flag),
            Value::Names(names) => names.serialize(serializer),
            Value::Points(points) => serializer.collect_seq(points.iter().map(|point| &point[..])),
        }
    }
}

impl Cell {
    /// The value as the column holds it. Text in a column of text is taken exactly as it stands.
    pub(super) fn for_column(self, column: &Column) -> Result<Value, String> {
        match (self.0, column.kind) {
            (value @ Value::Text(_), Kind::Key | Kind::GroupKey | Kind::Text | Kind::Reference(_))
            | (value @ Value::Number(_), Kind::Number(_))
            | (value @ Value::Names(_), Kind::Route)
            | (value @ Value::Points(_), Kind::Shape) => Ok(value),
            (other, _) => column.parse(&other.to_string()),
        }
    }
}

impl<'de> Deserialize<'de> for Cell {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_option(CellVisitor { in_list: false }).map(Cell)
    }
}

#[derive(Clone, Copy)]
struct CellVisitor {
    in_list: bool,
}

impl<'de> de::DeserializeSeed<'de> for CellVisitor {
    type Value = Value;
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for CellVisitor {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number, text in quotation marks, true, false or a list")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Empty)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        if self.in_list {
            let point = items.next_element()?.zip(items.next_element()?);
            return point
                .map(|(x, y)| Value::Points(vec![[x, y]]))
                .ok_or(de::Error::custom("a point needs two numbers"));
        }
        let (mut names, mut points) = (Vec::new(), Vec::new());
        while let Some(item) = items.next_element_seed(Self { in_list: true })? {
            match item {
                Value::Points(point) => points.extend(point),
                other => names.push(other.text().cloned().unwrap_or_else(|| other.to_string().into())),
            }
        }
        match (names.is_empty(), points.is_empty()) {
            (true, _) => Ok(points.into()),
            (_, true) => Ok(names.into()),
            _ => Err(de::Error::custom("a list holds either names or points")),
        }
    }
}
