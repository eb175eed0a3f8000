//! What the readers of JSON share.

use super::builder::{Item, nested_key};
use serde_json::{Map, Value as Json};

pub(super) type Object = Map<String, Json>;

/// JSON has no infinite number. Relnet's GeoJSON leaves `capacity` null, and sets `capacity_unlimited` beside it.
pub const UNLIMITED_SUFFIX: &str = "_unlimited";

/// A value as text, with no quotation marks round a string. An id of 7.0 is the id 7.
pub(super) fn plain(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) => text.trim().into(),
        Json::Number(number) => number.to_string().trim_end_matches(".0").into(),
        other => other.to_string(),
    }
}

/// An object's members as attributes. Those of an inner object are called `outer.inner`.
pub(super) fn item(number: usize, object: &Object) -> Item {
    fn add(item: &mut Item, prefix: &str, object: &Object) {
        for (key, value) in object {
            match value {
                Json::Object(inner) => add(item, &nested_key(prefix, key), inner),
                Json::Bool(_) | Json::Null
                    if let Some(figure) = key.strip_suffix(UNLIMITED_SUFFIX).filter(|&it| object.contains_key(it)) =>
                {
                    if *value == Json::Bool(true) && object[figure].is_null() {
                        item.add(&nested_key(prefix, figure), "unlimited");
                    }
                }
                other => item.add(&nested_key(prefix, key), plain(other)),
            }
        }
    }
    let mut item = Item::new(number as u32);
    add(&mut item, "", object);
    item
}
