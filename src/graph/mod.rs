//! Graphs on typed ids, with their paths and cuts, for the editor and the models. Knows nothing of scenarios.

pub mod connectivity;
pub mod equal_cost;
pub mod routes;

mod constrained;
mod cuts;
mod digraph;
mod ids;
mod lanes;
mod multigraph;
mod shortest;

pub use constrained::{ConstrainedPaths, Constraints, Extent};
pub use cuts::CutFinder;
pub use digraph::Digraph;
pub(crate) use ids::id;
pub use ids::{ArcId, ArcSlice, ArcVec, LinkId, LinkSlice, LinkVec, NodeId, NodeSlice, NodeVec};
pub use lanes::{LANES, LaneTrees, Sweeps};
pub use multigraph::Multigraph;
pub use shortest::{ShortestPaths, path_length};
