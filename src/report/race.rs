//! A race as one plot and one sentence.

use super::charts::SMALLEST_GAP;
use super::closeness::status_in_words;
use super::{Axis, Figure, Line, Marks};
use crate::plan::Status;
use crate::plan::{Entrant, Race, TracePoint};
use crate::scenario::{Scenario, Unit};
use crate::text::{format_percent, format_significant};

/// A run's first moments would stretch a logarithmic axis for nothing, so they are drawn at this.
const EARLIEST_SECONDS: f64 = 1e-3;

/// What a race's gaps are drawn against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Against {
    #[default]
    Time,
    Calls,
}

impl Figure {
    /// Each method's gap as it fell. Both axes are logarithmic, since methods differ a thousandfold in either.
    pub fn race(race: &Race, against: Against, scenario: &Scenario) -> Self {
        let settings = &scenario.settings;
        let (x, across): (_, fn(&TracePoint) -> f64) = match against {
            Against::Time => (Axis::new("Time", Unit::Seconds, settings), |point| point.seconds.max(EARLIEST_SECONDS)),
            Against::Calls => (Axis::new("Oracle calls", Unit::Count, settings), |point| point.round.max(1).into()),
        };
        // A gap that closes outright is drawn just under the one asked for.
        let least = (scenario.target_gap() / 10.0).max(SMALLEST_GAP);
        let line = |entrant: &Entrant| {
            let points = entrant.trace.iter().filter_map(|point| Some([across(point), point.gap()?.max(least)]));
            Line { name: entrant.method.word().into(), points: points.collect(), steps: true }
        };
        let [x, y] = [x, Axis::new("Gap", Unit::Share, settings)].map(|axis| Axis { logarithmic: true, ..axis });
        Self { title: "Race".into(), x, y, marks: Marks::Lines(race.entrants.iter().map(line).collect()) }
    }
}

/// Who won, in a sentence.
pub fn race_verdict(race: &Race, scenario: &Scenario) -> String {
    let gap = format_percent(scenario.target_gap());
    match race.winner().and_then(|winner| Some((winner.method.word(), winner.latest()?.seconds))) {
        Some((method, seconds)) => {
            format!("The quickest to a gap of {gap} was {method}, in {} s.", format_significant(seconds, 2))
        }
        None if race.entrants.iter().any(|entrant| entrant.status() == Some(Status::Infeasible)) => {
            "No plan is possible, so there was nothing to race for.".into()
        }
        None => format!("No method reached a gap of {gap}."),
    }
}

/// An entrant's status, for people.
pub fn race_status(entrant: &Entrant) -> &'static str {
    status_in_words(entrant.status_word(), entrant.status(), entrant.latest().and_then(|last| last.gap()))
}

/// An entrant's time, calls and gap, for a table that people read.
pub fn race_cells(entrant: &Entrant) -> [String; 3] {
    let Some(point) = entrant.latest() else { return Default::default() };
    let gap = point
        .gap()
        .map(|gap| if gap < SMALLEST_GAP { "0%".into() } else { format!("{}%", format_significant(100.0 * gap, 2)) });
    [format_significant(point.seconds, 2), crate::text::format_number(point.round.into()), gap.unwrap_or_default()]
}
