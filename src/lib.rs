//! Relnet plans networks that survive failures.
//!
//! Its stable interface is the command line, the files that it reads and writes, and this library: [`run`], which
//! is the whole program, and the methods of [`nonsmooth`] optimisation, for any convex function of your own.

// Editing and drawing serve the window alone.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

#[cfg(feature = "window")]
mod app;
mod cli;
mod editing;
mod export;
mod formats;
mod graph;
mod map;
mod models;
mod optim;
mod plan;
mod report;
mod scenario;
mod text;
#[cfg(test)]
mod trials;

pub use optim::nonsmooth;

/// Runs Relnet on this process's arguments, and returns its exit code.
pub fn run() -> std::process::ExitCode {
    #[cfg(feature = "window")]
    let open_window = app::open;
    #[cfg(not(feature = "window"))]
    let open_window = |_| Err("this build has no window; see `relnet --help` for the command line".into());
    cli::run(open_window)
}
