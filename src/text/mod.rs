//! Numbers and names as people like to read them.

mod numbers;

pub use numbers::*;
use std::borrow::Cow;

/// At most this many letters on one line, with an ellipsis where it was cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    let is_long = text.chars().nth(most).is_some();
    if !is_long && !text.contains(char::is_control) {
        return text.into();
    }
    let kept = text.chars().take(most.saturating_sub(usize::from(is_long)));
    kept.map(|letter| if letter.is_control() { ' ' } else { letter }).chain(is_long.then_some('…')).collect()
}
