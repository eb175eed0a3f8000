//! Numbers and names as people like to read them, and the fonts that they are drawn in.

pub mod direction;
pub mod fonts;
mod numbers;

pub use numbers::*;
use std::borrow::Cow;

/// Up to this many messages of one [`gist`] are each listed, and more are one line with a count.
pub const MOST_ALIKE: usize = 3;

/// At most this many letters on one line, with an ellipsis where it was cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    let is_long = text.chars().nth(most).is_some();
    if !is_long && !text.contains(char::is_control) {
        return text.into();
    }
    let kept = text.chars().take(most.saturating_sub(usize::from(is_long)));
    kept.map(|letter| if letter.is_control() { ' ' } else { letter }).chain(is_long.then_some('…')).collect()
}

/// The same for messages that differ only in their figures and quotations.
pub fn gist(message: &str) -> String {
    message.split('"').step_by(2).flat_map(str::chars).filter(|letter| letter.is_alphabetic()).collect()
}
