//! Changes to a scenario that keep every reference whole, their undo, and generators of whole tables.

mod cascade;
mod chains;
mod change;
mod difference;
mod edit;
pub mod generate;
mod geometry;
mod history;
mod joins;
mod loose;
mod mend;
mod merge;
mod names;
mod nearest;
mod parting;
mod placement;
pub mod places;
mod split;
#[cfg(test)]
pub mod tests;
#[cfg(test)]
pub mod tests_of_loose_ends;
mod topology;

pub use chains::merge_chains;
pub use difference::{Difference, DifferenceKind};
pub use edit::{Applied, Edit};
pub use history::History;
pub use joins::Join;
pub use loose::{LooseEnd, loose_ends, piece_of_each_node, pieces};
pub use mend::join_loose_ends;
pub use merge::{Incoming, Merge, has_own_position, position_columns};
pub use names::{Namer, fresh_name};
pub use nearest::Landing;
pub use parting::{Joint, joints, part};
pub use placement::positions;
pub use split::part_of;
pub use topology::Topology;
