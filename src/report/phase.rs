//! What a solve under way is doing, in plain words.

use crate::models::Closing;
use crate::plan::TracePoint;

/// A search counts as still finding plans while its last came within this share of the time so far.
const RECENT_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    FirstPlan,
    Improving,
    Proving,
    Checking,
    SeekingRemedy,
    Comparing,
}

impl Phase {
    /// Those of a solve that ends with a plan. It may go back and forth between the middle two.
    pub const USUAL: [Self; 4] = [Self::FirstPlan, Self::Improving, Self::Proving, Self::Checking];

    /// After so many seconds. Every method has a course of its own, so the search's phase goes by what it has found.
    pub fn of(trace: &[TracePoint], seconds: f64, closing: Option<Closing>) -> Self {
        let best = trace.last().and_then(|last| last.objective);
        let found = || trace.iter().rev().take_while(|point| point.objective == best).last();
        match closing {
            Some(Closing::Check) => Self::Checking,
            Some(Closing::Remedy) => Self::SeekingRemedy,
            Some(Closing::YearByYear) => Self::Comparing,
            None if best.is_none() => Self::FirstPlan,
            None if found().is_some_and(|found| seconds - found.seconds <= RECENT_SHARE * seconds) => Self::Improving,
            None => Self::Proving,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::FirstPlan => "First plan",
            Self::Improving => "Better plans",
            Self::Proving => "Proof",
            Self::Checking => "Independent check",
            Self::SeekingRemedy => "What to ease",
            Self::Comparing => "Comparison",
        }
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Self::FirstPlan => "Setting the problem up, and looking for any plan that works.",
            Self::Improving => "Finding better plans.",
            Self::Proving => "No better plan has turned up lately. Working out whether one could exist.",
            Self::Checking => "The search is over. Checking its answer independently.",
            Self::SeekingRemedy => "No plan exists. Looking for the rule that would give one if it were eased.",
            Self::Comparing => "The plan is found. Planning each period by itself, to compare. Stop keeps the plan.",
        }
    }
}

#[test]
fn the_phase_follows_what_was_found_and_when() {
    let point = |seconds, objective, bound| TracePoint { seconds, round: 0, objective, bound };
    let trace = [point(1.0, None, Some(5.0)), point(8.0, Some(9.0), Some(5.0)), point(19.0, Some(9.0), Some(7.0))];
    assert_eq!(Phase::of(&[], 0.5, None), Phase::FirstPlan);
    assert_eq!(Phase::of(&trace[..1], 2.0, None), Phase::FirstPlan);
    assert_eq!(Phase::of(&trace[..2], 9.0, None), Phase::Improving);
    assert_eq!(Phase::of(&trace, 20.0, None), Phase::Proving);
    assert_eq!(Phase::of(&trace, 20.0, Some(Closing::Check)), Phase::Checking);
}
