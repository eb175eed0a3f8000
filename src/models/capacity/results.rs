//! Why the plan is as it is: the failure behind each link, and what each demand and failure costs.

use crate::models::sizing::{Cut, Design, Problem, Valuation, tidy};
use crate::plan::{Findings, ResultColumn, ResultTable, Subject};
use crate::scenario::Unit;
use rayon::prelude::*;

/// For each link, the states that need what is added to it, each with a weight, the heaviest first.
type Causes = Vec<Vec<(usize, f64)>>;

/// Adds the reasons to findings that hold a `links` table.
pub fn explained(problem: &Problem<'_>, causes: &Causes, valuation: &Valuation, mut findings: Findings) -> Findings {
    let states = &problem.states;
    let costs = findings.tables[0].numbers("cost").unwrap_or_default();
    let (mut shares, mut sized) = (vec![0.0; states.len()], vec![0.0; states.len()]);
    for (causes, cost) in causes.iter().zip(costs) {
        let total: f64 = causes.iter().map(|cause| cause.1).sum();
        causes.iter().for_each(|&(state, weight)| shares[state] += cost * weight / total);
        causes.iter().take(1).for_each(|&(state, _)| sized[state] += 1.0);
    }
    let needed_for = ResultColumn::naming(
        "needed_for",
        Subject::State,
        "The failure that most of all makes the addition necessary.",
    );
    let links =
        findings.tables.remove(0).with(needed_for, |row| causes[row].first().map(|cause| states[cause.0].name.clone()));

    let marginal =
        "What it adds to the bill at the margin: carrying 1% more traffic through it alone adds at least 1% of this.";
    let state = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    let cut_off_volume = |row: usize| problem.network.cut_off_volume(&states[row]);
    let failures = ResultTable::new("failures", state, states.iter().map(|state| state.name.clone()))
        .with(ResultColumn::new("marginal_cost", Unit::Money, marginal), |row| tidy(valuation.paid[row]))
        .with(
            ResultColumn::new(
                "bill_share",
                Unit::Money,
                "Its part of the bill, when each link's cost is split among the failures that need it. Where several need the same capacity, this is one fair split of many, and solving again may give another.",
            ),
            |row| tidy(shares[row]),
        )
        .with(ResultColumn::new("links_sized", Unit::Count, "How many links grow mainly because of it."), |row| {
            sized[row]
        })
        .with(
            ResultColumn::new("cut_off_volume", Unit::Volume, "The volume that it leaves without any route."),
            cut_off_volume,
        );
    findings.tables.splice(0..0, [links]);
    findings.tables.extend([valuation.demands_table(problem.network.scenario), failures]);
    findings
}

/// Prices name the states where they can; otherwise, as after a stop, it is the state that loads the link most.
pub fn causes(problem: &Problem<'_>, design: &Design, valuation: &Valuation) -> Causes {
    let needs: Vec<_> = design.flows.par_iter().enumerate().map(|(state, flows)| problem.needs(state, flows)).collect();
    let mut causes = vec![Vec::new(); design.added.len()];
    let peaks = problem.covering(needs.iter().map(Vec::as_slice));
    let is_peak = |state: usize, link: usize| needs[state][link] >= 0.999 * peaks[link];
    for cut in &valuation.cuts {
        let state = cut.prices.state;
        cut.terms
            .iter()
            .filter(|term| is_peak(state, term.0))
            .for_each(|&(link, worth)| causes[link].push((state, worth)));
    }
    for (link, causes) in causes.iter_mut().enumerate() {
        if design.added[link] == 0.0 {
            causes.clear();
        } else if causes.is_empty() {
            causes.extend((0..needs.len()).find(|&state| is_peak(state, link)).map(|state| (state, 1.0)));
        }
        causes.sort_by(|a, b| b.1.total_cmp(&a.1));
    }
    causes
}

/// With whole modules the routes have room to wander, so their loads say little. Where the cuts know better, a link
/// is put down to the states that force the most onto it while the other links stay as planned.
pub fn forced_causes(mut causes: Causes, added: &[f64], cuts: &[Cut]) -> Causes {
    let mut forced = vec![Vec::new(); added.len()];
    for cut in cuts {
        let violation = cut.violation(added);
        cut.terms
            .iter()
            .for_each(|&(link, worth)| forced[link].push((cut.prices.state, added[link] + violation / worth)));
    }
    for ((causes, mut forced), added) in causes.iter_mut().zip(forced).zip(added).filter(|(_, added)| **added > 0.0) {
        let (most, noise) = (forced.iter().map(|state| state.1).fold(0.0, f64::max), 1e-9 * added);
        if most > noise {
            forced.retain(|state| state.1 >= most - noise);
            forced.sort_by_key(|state| state.0);
            forced.dedup_by_key(|state| state.0);
            *causes = forced;
        }
    }
    causes
}
