//! Where a map's lines were joined.

use crate::scenario::Name;

/// A joint that the file did not state, but that follows from where its lines lie.
#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub node: Name,
    /// The link whose end was moved to the node, or the first part of the line that was cut there.
    pub link: Name,
    /// Whether the node lies on the line's course rather than by its end.
    pub is_cut: bool,
    /// The gap that was bridged.
    pub metres: f64,
}
