//! The command line.

mod apply;
mod arguments;
mod bundled;
mod checkpoints;
mod commands;
mod compare;
mod console;
mod estimate;
mod input;
mod listing;
mod output;
mod overrides;
#[cfg(all(windows, feature = "window"))]
mod parents_console;
mod progress;
mod race;
mod reload;
mod rule_costs;
mod summary;
mod sweep;
mod verify;
mod view;

use arguments::{Action, Arguments};
use clap::Parser;
use console::Console;
use std::{path::PathBuf, process::ExitCode};

#[cfg(all(windows, feature = "window"))]
pub use parents_console::join_parents_console;

/// Opens the window on an input, or says why it cannot.
pub type OpenWindow = fn(Option<PathBuf>) -> Result<(), String>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Exit {
    Done = 0,
    /// Also a failed write.
    BadInput = 1,
    BadUsage = 2,
    /// Also a plan that fails its check.
    NoPlan = 3,
}

/// Why a command ended before it had anything to show.
struct Refusal(Vec<String>);

impl<E: std::error::Error> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(error.to_string().lines().map(String::from).collect())
    }
}

pub fn run(open_window: OpenWindow) -> ExitCode {
    let exit = match Arguments::try_parse() {
        Ok(Arguments { action: Some(action), json, .. }) => perform(action, Console::new(json)),
        Ok(Arguments { json: true, .. }) => {
            Console::new(true).refuse(vec!["--json needs a command, such as solve or info".into()], Exit::BadUsage)
        }
        Ok(Arguments { input, .. }) => match show_window(open_window, input) {
            Ok(()) => Exit::Done,
            Err(message) => Console::new(false).refuse(vec![message], Exit::BadInput),
        },
        Err(usage) => Console::new(std::env::args_os().any(|argument| argument == "--json")).explain_usage(&usage),
    };
    ExitCode::from(exit as u8)
}

fn show_window(open_window: OpenWindow, input: Option<PathBuf>) -> Result<(), String> {
    match input {
        Some(path) if !path.exists() => {
            Err(format!("{}: there is no such file, folder or command; see `relnet --help`", path.display()))
        }
        input => open_window(input),
    }
}

fn perform(action: Action, mut console: Console) -> Exit {
    let outcome = match action {
        Action::Solve { input, rule_costs, settings, outputs } => {
            commands::solve(&input, rule_costs, &settings, &outputs, &mut console)
        }
        Action::Check { input, plan, settings, outputs } => {
            commands::check(&input, plan, &settings, &outputs, &mut console)
        }
        Action::Race { input, settings, options } => race::race(&input, &settings, &options, &mut console),
        Action::Sweep { input, options, settings } => match options.parameter() {
            Ok(parameter) => sweep::sweep(&input, &settings, &options, parameter, &mut console),
            Err(fault) => return console.refuse(vec![fault], Exit::BadUsage),
        },
        Action::Compare { input, options, settings } => compare::compare(&input, &settings, &options, &mut console),
        Action::Apply { input, links, until, paths } => {
            apply::apply(&input, &links, until.as_deref(), &paths, &mut console)
        }
        Action::Estimate { input, options } => estimate::estimate(&input, &options, &mut console),
        Action::Info { input, settings } => commands::info(&input, &settings, &mut console),
        Action::Convert { input, output, settings, view } => {
            commands::convert(&input, output, &settings, &view, &mut console)
        }
        Action::Reload { options } => reload::reload(&options, &mut console),
        Action::Verify { result } => verify::verify(&result, &mut console),
        Action::Examples { folder } => bundled::examples(folder.as_deref(), &mut console),
        Action::Manual { folder } => bundled::manual(&folder, &console),
        Action::Completions { shell } => Ok(bundled::completions(shell, &console)),
    };
    outcome.unwrap_or_else(|Refusal(errors)| console.refuse(errors, Exit::BadInput))
}
