//! Runs the program, and measures its time and peak memory.

use serde_json::Value;
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A run shorter than this is made three times.
const QUICK_SECONDS: f64 = 5.0;

pub struct Program {
    pub path: PathBuf,
    pub options: Vec<String>,
}

pub struct Timing {
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: u64,
    pub answer: Value,
}

impl Program {
    pub fn convert(&self, input: &Path, output: &Path) -> Result<()> {
        self.run("convert", input, &[&output.to_string_lossy()]).map(drop)
    }

    /// The options given here replace the common ones of the same name.
    pub fn solve(&self, input: &Path, options: &[&str]) -> Result<Timing> {
        let common =
            self.options.chunk_by(|_, next| !next.starts_with("--")).filter(|option| !options.contains(&&*option[0]));
        let options: Vec<&str> = common.flatten().map(String::as_str).chain(options.iter().copied()).collect();
        let timing = self.run("solve", input, &options)?;
        let answer = &timing.answer;
        if answer["status"].is_null() || answer["objective"].is_number() && answer["verified"] != true {
            return Err(format!("{} gave no verified plan: {}", input.display(), answer["reason"]).into());
        }
        Ok(timing)
    }

    /// Any command, without the common options.
    pub fn run(&self, verb: &str, input: &Path, options: &[&str]) -> Result<Timing> {
        let mut command = Command::new(&self.path);
        command.arg(verb).arg(input).args(options).arg("--json").stdout(Stdio::piped());
        let started = Instant::now();
        let (mut child, mut output) = (command.spawn()?, String::new());
        child.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
        let usage = child.wait4()?.rusage;
        let seconds = started.elapsed().as_secs_f64();
        let answer: Value = serde_json::from_str(&output)?;
        if let Some(error) = answer["errors"][0].as_str() {
            return Err(format!("{verb} of {} failed: {error}", crate::name(input)).into());
        }
        let processor_seconds = (usage.utime + usage.stime).as_secs_f64();
        Ok(Timing { seconds, processor_seconds, megabytes: usage.maxrss / 1_000_000, answer })
    }

    /// The median of three runs, or one if it is long.
    pub fn typical(&self, input: &Path, options: &[&str]) -> Result<Timing> {
        let mut runs = vec![self.solve(input, options)?];
        if runs[0].seconds < QUICK_SECONDS {
            runs.extend([self.solve(input, options)?, self.solve(input, options)?]);
        }
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(runs.swap_remove(runs.len() / 2))
    }
}

impl Timing {
    pub fn is_optimal(&self) -> bool {
        self.answer["status"] == "optimal"
    }

    pub fn solver_seconds(&self) -> f64 {
        self.answer["seconds"].as_f64().unwrap_or(f64::NAN)
    }

    /// Lower is better: the gap that is left, and then the time.
    pub fn rank(&self) -> (f64, f64) {
        (if self.is_optimal() { 0.0 } else { self.answer["gap"].as_f64().unwrap_or(f64::INFINITY) }, self.seconds)
    }

    /// A ratio means nothing if one run's bound is above the other's plan.
    pub fn agrees_with(&self, other: &Self) -> Result<()> {
        for (one, other) in [(self, other), (other, self)] {
            if let (Some(bound), Some(cost)) = (one.answer["bound"].as_f64(), other.answer["objective"].as_f64())
                && bound > cost + 1e-6 * cost.abs().max(1.0)
            {
                return Err(format!("one run proves {bound}, but another has a plan for {cost}").into());
            }
        }
        Ok(())
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.seconds < 1.0 { 2 } else { usize::from(self.seconds < 30.0) };
        let time = format!("{:.digits$} s", self.seconds);
        match self.answer["gap"].as_f64() {
            _ if self.is_optimal() => write!(formatter, "{time}"),
            Some(gap) => write!(formatter, "gap {:.2}% at {time}", 100.0 * gap),
            None => write!(formatter, "no plan at {time}"),
        }
    }
}
