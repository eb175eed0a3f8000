//! Relnet plans networks that survive failures.
//!
//! ```
//! use relnet::{Decision, Scenario};
//!
//! let mut scenario = Scenario::new(); // or Scenario::open("network.xlsx")?
//! scenario.add_rows("nodes", &["name"], [["A"], ["B"], ["C"]])?;
//! scenario.add_rows("links", &["from", "to", "capacity_cost"], [["A", "B", "1"], ["B", "C", "1"], ["C", "A", "1"]])?;
//! scenario.add_rows("demands", &["from", "to", "volume"], [["A", "B", "10"]])?;
//! scenario.set("failures", "links")?;
//! let plan = scenario.solve()?;
//! plan.verify()?;
//! assert_eq!(plan.objective(), Some(30.0));
//! assert!(matches!(plan.decision(), Some(Decision::Capacity(links)) if links.len() == 3));
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! plan.export("report.html")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start from [`Scenario`] and [`Plan`]. [`run`] is the whole program, and [`nonsmooth`] has the methods of nonsmooth
//! optimisation, for any convex function of your own. All of it stays as it is in later versions. Without the default
//! feature `window`, nothing of the window is built.

// Editing and drawing serve the window alone.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

#[cfg(feature = "window")]
mod app;
mod cli;
mod editing;
mod export;
mod formats;
mod graph;
mod library;
mod map;
mod models;
mod optim;
mod plan;
mod report;
mod scenario;
mod text;
#[cfg(test)]
mod trials;

pub use library::{
    Addition, CutOffDemand, Decision, Error, Investment, NewLink, NewMetric, OpenSite, Plan, Position, Progress,
    Purchase, Scenario, Shipment, Work,
};
pub use optim::{Stop, nonsmooth};
pub use plan::{Status, Termination};

/// Runs Relnet on this process's arguments, and returns its exit code.
pub fn run() -> std::process::ExitCode {
    #[cfg(all(windows, feature = "window"))]
    cli::join_parents_console();
    #[cfg(feature = "window")]
    let open_window = app::open;
    #[cfg(not(feature = "window"))]
    let open_window = |_| Err("this build has no window; see `relnet --help` for the command line".into());
    cli::run(open_window)
}
