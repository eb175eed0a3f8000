//! The progress bar, the notice that a solve may take hours, and Ctrl-C.

use super::console::tell;
use crate::optim::Stop;
use crate::plan::TracePoint;
use crate::report::closeness::Closeness;
use crate::report::pace::{self, Pace};
use crate::scenario::{Scenario, Settings};
use crate::text::{format_percent, format_significant};
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

const STEPS: u64 = 1000;
/// The shell's code for a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;
/// A solve that has no news still has its pace judged this often.
const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

/// The first Ctrl-C stops like a time limit. The second ends the program at once.
pub fn stop_on_interrupt() -> Stop {
    let stop = Stop::default();
    let requested = stop.clone();
    // Without a handler Ctrl-C simply ends the program, which is no reason not to solve.
    ctrlc::set_handler(move || if requested.is_due() { std::process::exit(INTERRUPTED) } else { requested.request() })
        .ok();
    stop
}

/// Drawn on standard error if that is a terminal, and cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(message: &'static str, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")).with_message(message);
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }

    pub fn checking() -> Self {
        Self::new("trying each failure; Ctrl-C stops", "{elapsed:>4} {spinner} {wide_msg}")
    }

    /// Says what is being solved, in a template with a prefix.
    pub fn name(&self, name: &'static str) {
        self.0.set_prefix(name);
    }

    pub fn say(&self, message: String) {
        self.0.set_message(message);
    }

    pub fn show(&self, point: TracePoint, target_gap: f64) {
        let gap = point.gap().map(|gap| format!("  gap {}", format_percent(gap))).unwrap_or_default();
        self.0.set_message(format!("plan {}  bound {}{gap}", figure(point.objective), figure(point.bound)));
        self.fill(point, target_gap);
    }

    /// The bar fills as the gap loses its digits on the way to the target.
    fn fill(&self, point: TracePoint, target_gap: f64) {
        let closed = point.gap().map_or(0.0, |gap| gap.min(1.0).ln() / target_gap.ln());
        self.0.set_position((closed.clamp(0.0, 1.0) * STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn figure(value: Option<f64>) -> String {
    value.map_or("none yet".into(), |value| format_significant(value, 7))
}

/// Follows a solve, or several in turn, on a bar. Says once if the end is far off, on a terminal and in a log alike.
pub struct Watch {
    bar: ProgressBar,
    /// `None` ends the thread.
    news: Sender<Option<TracePoint>>,
    thread: Option<JoinHandle<()>>,
}

impl Watch {
    pub fn new(scenario: &Scenario) -> Self {
        let bar = Bar::new("starting", "{elapsed:>4} [{bar:16}] {wide_msg}");
        let (news, points) = channel();
        let shared = bar.0.clone();
        let follower = Follower {
            bar,
            pace: Pace::new(scenario),
            settings: scenario.settings.clone(),
            target_gap: scenario.target_gap(),
        };
        // Without the thread there is no progress to see, which is no reason not to solve.
        let thread = std::thread::Builder::new().spawn(move || follower.follow(&points)).ok();
        Self { bar: shared, news, thread }
    }

    pub fn hear(&self, point: TracePoint) {
        self.news.send(Some(point)).ok();
    }

    /// Prints a line above the bar.
    pub fn tell(&self, kind: &str, message: &str) {
        self.bar.suspend(|| tell(kind, message));
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.news.send(None).ok();
        self.thread.take().map(JoinHandle::join);
    }
}

struct Follower {
    bar: Bar,
    pace: Pace,
    settings: Settings,
    target_gap: f64,
}

impl Follower {
    fn follow(mut self, points: &Receiver<Option<TracePoint>>) {
        let mut latest = TracePoint::default();
        let mut has_told = false;
        loop {
            match points.recv_timeout(BETWEEN_LOOKS) {
                Ok(Some(point)) => {
                    latest = point;
                    self.pace.hear(point);
                    self.show(point);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
            }
            if !has_told && self.pace.judge() {
                has_told = true;
                self.bar.0.suspend(|| tell("note", &notice(latest, &self.settings)));
            }
        }
    }

    fn show(&self, point: TracePoint) {
        match Closeness::at(point, &self.settings) {
            Some(closeness) => {
                self.bar.0.set_message(format!("plan {}, {}", figure(point.objective), closeness.phrase()));
                self.bar.fill(point, self.target_gap);
            }
            None => self.bar.show(point, self.target_gap),
        }
    }
}

fn notice(latest: TracePoint, settings: &Settings) -> String {
    let kept = match (latest.objective, Closeness::at(latest, settings)) {
        (None, _) => "There is no plan yet; Ctrl-C gives up".into(),
        (_, None) => "Ctrl-C stops and keeps the best plan so far".into(),
        (_, Some(closeness)) => format!("Ctrl-C stops and keeps the best plan, by now {}", closeness.phrase()),
    };
    format!("{}. {kept}. A wider --gap or a --time-limit ends a solve sooner", pace::FAR_OFF)
}

#[test]
fn the_notice_promises_a_plan_only_if_there_is_one() {
    let said = |objective, bound| notice(TracePoint { objective, bound, ..Default::default() }, &Settings::default());
    assert!(said(Some(101.31), Some(100.0)).contains("keeps the best plan, by now at most 1.4% above the best"));
    assert!(said(Some(101.31), None).contains("keeps the best plan so far"));
    assert!(said(None, Some(100.0)).contains("may take hours") && !said(None, Some(100.0)).contains("keeps"));
}
