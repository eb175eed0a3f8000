//! A survey's tables: by link, by failure and by demand.

use super::availability::Availability;
use super::bench::{Bench, Condition};
use crate::models::flow::routing_of;
use crate::models::network::State;
use crate::models::reporting::about_links;
use crate::models::sizing::tidy;
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Scale, Subject, Survey};
use crate::scenario::{NORMAL_STATE, Name, Unit};

/// A link names no more than this many of the failures that tie for its worst.
const MOST_CAUSES: usize = 10;

pub fn survey(
    bench: &Bench<'_>,
    states: &[State],
    conditions: &[Condition],
    availability: Option<&Availability>,
) -> Survey {
    let lost: Vec<f64> =
        conditions.iter().map(|condition| tidy(condition.lost.iter().map(|lost| lost.1).sum())).collect();
    let worst_lost = lost.iter().copied().fold(0.0, f64::max);
    let tables = vec![
        links(bench, states, conditions),
        failures(bench, states, conditions, &lost),
        demands(bench, states, conditions, availability),
    ];
    let has_capacity = bench.network.links.iter().zip(&bench.added).any(|(link, added)| link.capacity + added > 0.0);
    let utilisation = || Overlay::of_links("Worst utilisation", "worst_utilisation", Scale::Utilisation);
    Survey {
        worst_lost,
        worst_state: lost
            .iter()
            .position(|&lost| lost > 0.0 && lost == worst_lost)
            .map(|state| states[state].name.clone()),
        untried_probability: availability.map(|availability| availability.untried),
        cut_off: bench.network.cut_off_list(states),
        findings: Findings {
            tables,
            overlays: Vec::from_iter(has_capacity.then(utilisation)),
            charts: Vec::new(),
            routing: routing_of(
                states.iter().zip(conditions).map(|(state, condition)| (&state.name, &condition.flows)),
            ),
        },
        ..Survey::default()
    }
}

/// Nine digits, as the last ones are only the solver's rounding.
fn share(utilisation: f64) -> f64 {
    (utilisation * 1e9).round() / 1e9
}

fn links(bench: &Bench<'_>, states: &[State], conditions: &[Condition]) -> ResultTable {
    let links = &bench.network.scenario.links;
    let worst = |link: usize| conditions.iter().map(|condition| condition.utilisation[link]).fold(0.0, f64::max);
    let causes = |link: usize| {
        let worst = worst(link);
        let causing =
            states.iter().zip(conditions).filter(|(_, condition)| condition.utilisation[link] > worst * (1.0 - 1e-6));
        let mut names: Vec<Name> = causing.take(MOST_CAUSES + 1).map(|(state, _)| state.name.clone()).collect();
        // The normal state is named only where every failure relieves the link.
        if names.len() > 1 {
            names.retain(|name| &**name != NORMAL_STATE);
        }
        names.truncate(MOST_CAUSES);
        names
    };
    let worst_help =
        "The most of its capacity that any state fills, with traffic spread to keep each state's peak low.";
    about_links(bench.network.scenario, "links", 0..links.len())
        .with(ResultColumn::new("total", Unit::Volume, "The capacity that was checked."), |row| {
            tidy(links[row].capacity + bench.added[row])
        })
        .with(ResultColumn::new("worst_utilisation", Unit::Share, worst_help), |row| share(worst(row)))
        .with(ResultColumn::naming("worst_failures", Subject::State, "The failures in which it is that full."), causes)
}

fn failures(bench: &Bench<'_>, states: &[State], conditions: &[Condition], lost: &[f64]) -> ResultTable {
    let state = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    let peak = "The lowest that the fullest link can be kept while carrying all that has a route. Empty if a route has no capacity.";
    ResultTable::new("failures", state, states.iter().map(|state| state.name.clone()))
        .with(
            ResultColumn::new("lost", Unit::Volume, "The least volume that must be lost, cut-off demands included."),
            |row| lost[row],
        )
        .with(
            ResultColumn::new("cut_off_volume", Unit::Volume, "The volume that it leaves without any route."),
            |row| bench.network.cut_off_volume(&states[row]),
        )
        .with(ResultColumn::new("peak_utilisation", Unit::Share, peak), |row| {
            Some(share(conditions[row].peak)).filter(|peak| peak.is_finite())
        })
}

fn demands(
    bench: &Bench<'_>,
    states: &[State],
    conditions: &[Condition],
    availability: Option<&Availability>,
) -> ResultTable {
    let demands = &bench.network.scenario.demands;
    let mut worst: Vec<(f64, Option<Name>)> = vec![(0.0, None); demands.len()];
    for (state, condition) in states.iter().zip(conditions) {
        for &(demand, lost) in &condition.lost {
            if lost > worst[demand].0 {
                worst[demand] = (lost, Some(state.name.clone()));
            }
        }
    }
    let names = demands.iter().map(|demand| demand.name.clone());
    let table = ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(ResultColumn::new("volume", Unit::Volume, "How much must be carried."), |row| demands[row].volume)
        .with(ResultColumn::new("worst_lost", Unit::Volume, "The most that it loses in any state."), |row| {
            tidy(worst[row].0)
        })
        .with(ResultColumn::naming("worst_failure", Subject::State, "The failure in which it loses that."), |row| {
            worst[row].1.clone()
        });
    let Some(Availability { at_least, untried }) = availability else { return table };
    let least = "The share of the time in which it is served in full, counting untried states as losses.";
    let most = "The same, counting untried states as harmless.";
    table
        .with(ResultColumn::new("availability", Unit::Share, least), |row| tidy(at_least[row]))
        .with(ResultColumn::new("availability_at_most", Unit::Share, most), |row| {
            tidy(at_least[row] + untried).min(1.0)
        })
}
