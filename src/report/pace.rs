//! Whether a solve under way is far from the gap that was asked for, at its present pace.
//!
//! The gap is taken to go on shrinking by the same factor with each doubling of the time as it did in the last, which
//! is how first-order methods and tree searches behave. Cutting planes end sooner than that.

use crate::plan::TracePoint;
use crate::scenario::Scenario;
use std::time::Instant;

/// What the user is told.
pub const FAR_OFF: &str = "at its present pace, this solve may take hours to get as close to the best as was asked";

/// Before so many seconds a solve has shown too little of its pace,
const PATIENCE: f64 = 30.0;
/// or before so many if it has no gap to go by.
const PATIENCE_WITHOUT_A_GAP: f64 = 600.0;
/// An end that is more seconds away than this is far off,
const FAR: f64 = 3600.0;
/// and stays so until it is this near, so that the notice does not flicker.
const NEAR: f64 = 600.0;

pub struct Pace {
    target_gap: f64,
    /// With a time limit, the user knows when it will end.
    is_unlimited: bool,
    points: Vec<TracePoint>,
    /// When the last of them came.
    heard: Instant,
    is_far_off: bool,
}

impl Pace {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            target_gap: scenario.target_gap(),
            is_unlimited: scenario.settings.time_limit.is_none(),
            points: Vec::new(),
            heard: Instant::now(),
            is_far_off: false,
        }
    }

    /// A point from before the last one begins another solve, as in a sweep.
    pub fn hear(&mut self, point: TracePoint) {
        if self.points.last().is_some_and(|last| point.seconds < last.seconds) {
            self.points.clear();
            self.is_far_off = false;
        }
        self.points.push(point);
        self.heard = Instant::now();
    }

    /// Works out afresh whether the end is far off.
    pub fn judge(&mut self) -> bool {
        self.judge_at(self.points.last().map_or(0.0, |last| last.seconds) + self.heard.elapsed().as_secs_f64())
    }

    /// As it was last judged.
    pub fn is_far_off(&self) -> bool {
        self.is_far_off
    }

    fn judge_at(&mut self, seconds: f64) -> bool {
        let far = if self.is_far_off { NEAR } else { FAR };
        let is_far = match (self.gap_at(seconds / 2.0), self.gap_at(seconds)) {
            (Some(earlier), Some(gap)) => seconds >= PATIENCE && self.seconds_left(seconds, earlier, gap) > far,
            (None, Some(_)) => false,
            (_, None) => seconds >= PATIENCE_WITHOUT_A_GAP,
        };
        self.is_far_off = self.is_unlimited && is_far;
        self.is_far_off
    }

    fn gap_at(&self, seconds: f64) -> Option<f64> {
        self.points[..self.points.partition_point(|point| point.seconds <= seconds)].last()?.gap()
    }

    fn seconds_left(&self, seconds: f64, earlier: f64, gap: f64) -> f64 {
        if gap <= self.target_gap {
            return 0.0;
        }
        let doublings = (gap / self.target_gap).ln() / (earlier / gap).max(1.0).ln();
        seconds * (doublings.exp2() - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Settings;

    fn point(seconds: f64, gap: Option<f64>) -> TracePoint {
        TracePoint { seconds, round: 0, objective: Some(100.0), bound: gap.map(|gap| 100.0 * (1.0 - gap)) }
    }

    /// The first whole second of an hour at which a solve with these gaps is far off.
    fn announced(gap: Option<f64>, time_limit: Option<f64>, gap_at: impl Fn(f64) -> Option<f64>) -> Option<f64> {
        let mut pace = Pace::new(&Scenario {
            settings: Settings { gap, time_limit, ..Settings::default() },
            ..Scenario::default()
        });
        (1..3600).map(f64::from).find(|&seconds| {
            pace.hear(point(seconds, gap_at(seconds)));
            pace.judge_at(seconds)
        })
    }

    #[test]
    fn a_slow_tail_is_announced_only_if_the_gap_asked_for_lies_far_down_it() {
        let slow = |seconds: f64| Some(1.0 / seconds);
        assert_eq!(announced(None, None, slow), Some(PATIENCE));
        assert_eq!(announced(Some(0.002), None, slow), None);
        assert_eq!(announced(None, Some(7200.0), slow), None);
        assert_eq!(announced(None, None, |seconds| Some(0.7_f64.powf(seconds))), None);
    }

    #[test]
    fn so_is_a_gap_that_stands_still_or_never_comes() {
        assert_eq!(announced(Some(0.01), None, |_| Some(0.011)), Some(PATIENCE));
        assert_eq!(announced(None, None, |_| None), Some(PATIENCE_WITHOUT_A_GAP));
    }

    #[test]
    fn silence_counts_as_no_gain_and_the_next_solve_starts_afresh() {
        let mut pace = Pace::new(&Scenario::default());
        pace.hear(point(2.0, Some(0.1)));
        assert!(!pace.judge_at(3.0) && pace.judge_at(100.0));
        pace.hear(point(1.0, Some(0.5)));
        assert!(!pace.is_far_off() && !pace.judge_at(1.0));
    }
}
