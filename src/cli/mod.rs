//! The command line.

use std::{path::PathBuf, process::ExitCode};

/// Opens the window on an input, or says why it cannot.
pub type OpenWindow = fn(Option<PathBuf>) -> Result<(), String>;

pub fn run(open_window: OpenWindow) -> ExitCode {
    match open_window(std::env::args_os().nth(1).map(PathBuf::from)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}
