//! The graphs and searches, on typed ids.

mod cuts;
mod digraph;
mod multigraph;
mod shortest;

pub use super::ids::{ArcId, ArcSlice, ArcVec, LinkId, LinkSlice, LinkVec, NodeId, NodeSlice, NodeVec};
pub use cuts::CutFinder;
pub use digraph::Digraph;
pub use multigraph::Multigraph;
pub use shortest::{ShortestPaths, path_length};
