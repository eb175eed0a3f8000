//! JSON as people edit it and as Python writes it, turned into the standard kind.

use super::{
    limits,
    text::{after_comments, after_line},
};
use std::borrow::Cow;

/// Drops comments and trailing commas, and replaces NaN and Infinity. Checks the nesting on the way. Lines stay put.
pub(super) fn made_standard(text: &str) -> Result<Cow<'_, str>, String> {
    let (mut standard, mut copied) = (String::new(), 0);
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for (position, byte) in text.bytes().enumerate() {
        let rest = || &text[position..];
        let mut replace = |length: usize, instead: &str| {
            standard.extend([&text[copied..position], instead]);
            position + length
        };
        match byte {
            _ if position < copied || std::mem::take(&mut is_escaped) => {}
            b'"' => in_string = !in_string,
            b'\\' => is_escaped = in_string,
            _ if in_string => {}
            b'[' | b'{' => {
                depth += 1;
                limits::check_depth(depth)?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' if after_comments(&rest()[1..]).starts_with([']', '}']) => copied = replace(1, " "),
            b'/' if rest().starts_with("//") => copied = replace(rest().len() - after_line(rest()).len(), ""),
            b'N' if rest().starts_with("NaN") => copied = replace(3, "null"),
            b'I' if rest().starts_with("Infinity") => copied = replace(8, "\"unlimited\""),
            _ => {}
        }
    }
    Ok(if copied == 0 { text.into() } else { (standard + &text[copied..]).into() })
}
