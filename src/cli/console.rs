//! Standard output for the answer, and standard error for warnings and errors. A closed pipe is no reason to fail.

use super::Exit;
use crate::formats::{self, Detail, Outcome};
use crate::scenario::Scenario;
use serde_json::{Value as Json, json};
use std::io::{self, Write};
use std::path::Path;

pub struct Console {
    json: bool,
    warnings: Vec<String>,
    errors: Vec<String>,
    /// What the input holds and the model does not use.
    unused: Vec<String>,
    /// A line for each file that was written.
    written: String,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self { json, warnings: Vec::new(), errors: Vec::new(), unused: Vec::new(), written: String::new() }
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(warnings.into_iter().inspect(|warning| tell("warning", warning)));
    }

    pub fn note(&mut self, unused: impl IntoIterator<Item = String>) {
        self.unused.extend(unused.into_iter().inspect(|note| tell("note", note)));
    }

    pub fn complain(&mut self, errors: impl IntoIterator<Item = String>) {
        self.errors.extend(errors.into_iter().inspect(|error| tell("error", error)));
    }

    /// The outcome of writing a file.
    pub fn report(&mut self, path: &Path, written: Result<Vec<String>, formats::Error>) {
        match written {
            Ok(warnings) => {
                self.warn(warnings);
                self.written += &format!("Wrote {}.\n", path.display());
            }
            Err(error) => self.complain([error.to_string()]),
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// A command that has reported an error, or whose answer was lost, is never simply done.
    fn exit(&self, exit: Exit, printed: io::Result<()>) -> Exit {
        let lost = printed.err().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe);
        if let Some(cause) = &lost {
            tell("error", &format!("standard output cannot be written: {cause}"));
        }
        if exit == Exit::Done && (self.has_errors() || lost.is_some()) { Exit::BadInput } else { exit }
    }

    /// Prints the text for people, or the object with the warnings and errors added.
    pub fn answer(&self, text: &str, mut object: Json, exit: Exit) -> Exit {
        (object["warnings"], object["errors"]) = (json!(self.warnings), json!(self.errors));
        if !self.unused.is_empty() {
            object["unused"] = json!(self.unused);
        }
        let gap = if text.is_empty() || self.written.is_empty() { "" } else { "\n" };
        let shown = if self.json { format!("{object:#}\n") } else { printable(&[text, gap, &self.written].concat()) };
        self.exit(exit, io::stdout().write_all(shown.as_bytes()))
    }

    pub fn answer_with_result(&self, text: &str, scenario: &Scenario, outcome: Outcome, exit: Exit) -> Exit {
        if !self.json {
            return self.answer(text, json!({}), exit);
        }
        let (mut out, detail) = (
            io::BufWriter::new(io::stdout()),
            Detail::Summary { warnings: &self.warnings, errors: &self.errors, unused: &self.unused },
        );
        self.exit(exit, formats::write_json(&mut out, scenario, outcome, detail).and_then(|()| out.flush()))
    }

    pub fn refuse(mut self, errors: Vec<String>, exit: Exit) -> Exit {
        self.complain(errors);
        self.answer("", json!({}), exit)
    }

    /// Also prints the help and the version, which clap reports as errors.
    pub fn explain_usage(mut self, usage: &clap::Error) -> Exit {
        usage.print().ok();
        if !usage.use_stderr() {
            return Exit::Done;
        }
        let text = usage.to_string();
        self.errors.extend(text.trim_start_matches("error: ").split("\n\n").next().map(String::from));
        self.answer("", json!({}), Exit::BadUsage)
    }
}

pub fn tell(kind: &str, message: &str) {
    writeln!(io::stderr(), "{kind}: {}", printable(message).replace('\n', " ")).ok();
}

/// A name from a file must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() && letter != '\n' { ' ' } else { letter }).collect()
}
