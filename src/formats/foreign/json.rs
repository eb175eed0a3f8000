//! What the readers of JSON share.

use super::builder::Item;
use serde_json::{Map, Value as Json};
use std::borrow::Cow;

pub(super) type Object = Map<String, Json>;

pub(super) fn parse(text: &str) -> Result<Object, String> {
    serde_json::from_str(&made_standard(text)?).map_err(|fault| format!("is not sound JSON: {fault}"))
}

/// Replaces the NaN and Infinity that Python writes, and checks the nesting on the way.
fn made_standard(text: &str) -> Result<Cow<'_, str>, String> {
    let (mut standard, mut copied) = (String::new(), 0);
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for (position, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'"' => in_string = !in_string,
            b'\\' => is_escaped = in_string,
            _ if in_string => {}
            b'[' | b'{' => {
                depth += 1;
                super::check_depth(depth)?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' if position >= copied => {
                let words = [("NaN", "null"), ("Infinity", "\"unlimited\"")];
                if let Some((word, instead)) = words.into_iter().find(|(word, _)| text[position..].starts_with(word)) {
                    standard.extend([&text[copied..position], instead]);
                    copied = position + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(if copied == 0 { text.into() } else { (standard + &text[copied..]).into() })
}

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
                Json::Object(inner) => add(item, &format!("{prefix}{key}."), inner),
                other => item.add(&format!("{prefix}{key}"), plain(other)),
            }
        }
    }
    let mut item = Item::new(number as u32);
    add(&mut item, "", object);
    item
}
