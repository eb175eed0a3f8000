//! Connectivity and paths, for the editor and the models. Knows nothing of scenarios.

pub mod connectivity;
pub mod routes;

mod digraph;
mod shortest;

pub use digraph::Digraph;
pub use shortest::ShortestPaths;
