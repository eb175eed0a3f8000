//! A race as one plot, a ranking by what that shows, and one sentence.

use super::charts::SMALLEST_GAP;
use super::closeness::status_in_words;
use super::{Axis, Figure, Line, Marks};
use crate::plan::Status;
use crate::plan::{Entrant, Race, TracePoint};
use crate::scenario::{Method, Scenario, Unit};
use crate::text::{format_count, format_percent, format_significant};

/// A run's first moments would stretch a logarithmic axis for nothing, so they are drawn at this.
const EARLIEST_SECONDS: f64 = 1e-3;
/// Times that differ by less than this share, or by less than so many seconds, could swap in the next race.
const TIED_SHARE: f64 = 0.1;
const TIED_SECONDS: f64 = 0.005;

/// What a race's gaps are drawn against, and its methods ranked by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Against {
    #[default]
    Time,
    Calls,
}

impl Against {
    /// Where a moment lies on the horizontal axis.
    pub fn of(self, point: &TracePoint) -> f64 {
        match self {
            Self::Time => point.seconds.max(EARLIEST_SECONDS),
            Self::Calls => point.round.max(1).into(),
        }
    }

    /// A general solver does its work unseen, and would win by calls that nobody counted.
    pub fn measures(self, entrant: &Entrant) -> bool {
        self == Self::Time || entrant.method != Method::Direct
    }

    pub fn quantity(self, value: f64) -> String {
        match self {
            Self::Time => format!("{} s", format_significant(value, 2)),
            Self::Calls => format_count(value as usize, "call"),
        }
    }

    fn is_tie(self, first: f64, later: f64) -> bool {
        match self {
            Self::Time => later - first < (TIED_SHARE * first).max(TIED_SECONDS),
            Self::Calls => later == first,
        }
    }
}

impl Figure {
    /// Each method's gap as it fell. Both axes are logarithmic, since methods differ a thousandfold in either.
    pub fn race(race: &Race, against: Against, scenario: &Scenario) -> Self {
        let settings = &scenario.settings;
        let x = match against {
            Against::Time => Axis::new("Time", Unit::Seconds, settings),
            Against::Calls => Axis::new("Oracle calls", Unit::Count, settings),
        };
        // A gap that closes outright is drawn just under the one asked for.
        let least = (scenario.target_gap() / 10.0).max(SMALLEST_GAP);
        let line = |entrant: &Entrant| {
            let trace = entrant.trace.iter().filter(|_| against.measures(entrant));
            let points = trace.filter_map(|point| Some([against.of(point), point.gap()?.max(least)]));
            Line { name: entrant.method.label().into(), points: points.collect(), steps: true }
        };
        let [x, y] = [x, Axis::new("Gap", Unit::Share, settings)].map(|axis| Axis { logarithmic: true, ..axis });
        Self { title: "Race".into(), x, y, marks: Marks::Lines(race.entrants.iter().map(line).collect()) }
    }
}

/// The entrants' positions in groups that tie, best first. Those that reached the gap asked for go by how soon, and
/// the others by their last gap. One that the plot does not show is in no group.
pub fn race_ranking(race: &Race, against: Against) -> Vec<Vec<usize>> {
    let mark = |(position, entrant): (usize, &Entrant)| {
        let last = entrant.latest().filter(|_| against.measures(entrant))?;
        let is_short = !entrant.is_optimal();
        Some((is_short, if is_short { last.gap()? } else { against.of(&last) }, position))
    };
    let mut marks: Vec<_> = race.entrants.iter().enumerate().filter_map(mark).collect();
    marks.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
    let (mut groups, mut rest) = (Vec::new(), &marks[..]);
    while let Some(&(is_short, first, _)) = rest.first() {
        let ties = |later| if is_short { gap_cell(first) == gap_cell(later) } else { against.is_tie(first, later) };
        let tied = 1 + rest[1..].iter().take_while(|mark| mark.0 == is_short && ties(mark.1)).count();
        groups.push(rest[..tied].iter().map(|mark| mark.2).collect());
        rest = &rest[tied..];
    }
    groups
}

/// Who won, in a sentence.
pub fn race_verdict(race: &Race, against: Against, scenario: &Scenario) -> String {
    let gap = format_percent(scenario.target_gap());
    let best = race_ranking(race, against).into_iter().next().unwrap_or_default();
    let winners: Vec<_> = best.iter().map(|&at| &race.entrants[at]).filter(|entrant| entrant.is_optimal()).collect();
    let effort = winners.first().and_then(|first| first.latest()).map(|last| against.quantity(against.of(&last)));
    let effort = effort.unwrap_or_default();
    let names: Vec<_> = winners.iter().map(|winner| format!("“{}”", winner.method.label())).collect();
    match (&names[..], against) {
        ([only], Against::Time) => format!("The quickest to a gap of {gap} was {only}, in {effort}."),
        ([only], Against::Calls) => format!("The fewest calls to a gap of {gap} were made by {only}: {effort}."),
        ([others @ .., last], _) => {
            let about = if against == Against::Time { "about " } else { "" };
            format!("A tie: {} and {last} each got to a gap of {gap} in {about}{effort}.", others.join(", "))
        }
        _ if race.entrants.iter().any(|entrant| entrant.status() == Some(Status::Infeasible)) => {
            "No plan is possible, so there was nothing to race for.".into()
        }
        _ if race.winner().is_some() => format!("No method whose calls are counted reached a gap of {gap}."),
        _ => format!("No method reached a gap of {gap}."),
    }
}

/// The race as it would have stood at this place on the horizontal axis, had all methods started together.
pub fn race_until(race: &Race, against: Against, moment: f64) -> Race {
    let so_far = |entrant: &Entrant| {
        let trace: Vec<_> = entrant.trace.iter().copied().take_while(|point| against.of(point) <= moment).collect();
        let finish = entrant.finish.clone().filter(|_| trace.len() == entrant.trace.len());
        Entrant { method: entrant.method, trace, finish }
    };
    Race { entrants: race.entrants.iter().map(so_far).collect() }
}

/// An entrant's status, for people.
pub fn race_status(entrant: &Entrant) -> &'static str {
    status_in_words(entrant.status_word(), entrant.status(), entrant.latest().and_then(|last| last.gap()))
}

/// An entrant's time, calls and gap, for a table that people read.
pub fn race_cells(entrant: &Entrant) -> [String; 3] {
    let Some(point) = entrant.latest() else { return Default::default() };
    let gap = point.gap().map(gap_cell).unwrap_or_default();
    [format_significant(point.seconds, 2), crate::text::format_number(point.round.into()), gap]
}

fn gap_cell(gap: f64) -> String {
    if gap < SMALLEST_GAP { "0%".into() } else { format!("{}%", format_significant(100.0 * gap, 2)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Plan;

    /// From each method's time, calls and last bound on a cost of 100.
    fn race(ends: &[(Method, f64, u32, f64)]) -> Race {
        let entrant = |&(method, seconds, round, bound): &(Method, f64, u32, f64)| {
            let last = TracePoint { seconds, round, objective: Some(100.0), bound: Some(bound) };
            let trace = vec![TracePoint { seconds: 0.5, round: 1, bound: Some(10.0), ..last }, last];
            let status = if bound == 100.0 { Status::Optimal } else { Status::Stopped };
            Entrant::finished(method, Ok(Plan { trace, status, ..Plan::default() }))
        };
        Race { entrants: ends.iter().map(entrant).collect() }
    }

    fn field() -> Race {
        race(&[
            (Method::Subgradient, 0.6, 2, 90.0),
            (Method::Level, 1.05, 40, 100.0),
            (Method::R, 1.0, 300, 100.0),
            (Method::CuttingPlane, 3.0, 20, 100.0),
            (Method::Direct, 2.0, 0, 100.0),
        ])
    }

    #[test]
    fn the_ranking_goes_by_what_is_plotted() {
        assert_eq!(race_ranking(&field(), Against::Time), [vec![2, 1], vec![4], vec![3], vec![0]]);
        assert_eq!(race_ranking(&field(), Against::Calls), [[3], [1], [2], [0]]);
    }

    #[test]
    fn the_verdict_gives_full_names_and_calls_a_tie_a_tie() {
        let verdict = |against| race_verdict(&field(), against, &Scenario::default());
        let tie = "A tie: “r-algorithm” and “Level method” each got to a gap of 0.0001% in about 1 s.";
        assert_eq!(verdict(Against::Time), tie);
        assert!(verdict(Against::Calls).ends_with("made by “Kelley's cutting planes”: 20 calls."));
    }

    #[test]
    fn a_replay_knows_nothing_of_what_came_later() {
        let then = race_until(&field(), Against::Time, 1.0);
        let statuses: Vec<_> = then.entrants.iter().map(Entrant::status_word).collect();
        assert_eq!(statuses, ["stopped", "running", "optimal", "running", "running"]);
        assert_eq!(then.entrants[1].latest().unwrap().bound, Some(10.0));
    }
}
