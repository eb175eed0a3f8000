//! Changes to a scenario that keep every reference whole, their undo, and generators of whole tables.

mod cascade;
mod change;
mod edit;
pub mod generate;
mod geometry;
mod history;
mod joins;
mod loose;
mod merge;
mod names;
mod nearest;
mod placement;
mod split;
#[cfg(test)]
pub mod tests;
mod topology;

pub use edit::{Applied, Edit};
pub use history::History;
pub use joins::Join;
pub use loose::{LooseEnd, loose_ends, piece_of_each_node, pieces};
pub use merge::{Incoming, Merge};
pub use names::{Namer, fresh_name};
pub use nearest::Landing;
pub use placement::positions;
pub use topology::Topology;
