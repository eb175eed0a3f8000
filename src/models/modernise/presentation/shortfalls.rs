//! Why no plan exists, in words and tables.

use crate::models::infeasibility::{self, Explanation, at_most, shortfall_findings};
use crate::models::reporting::{plain, volume_in_words};
use crate::plan::solution::modernise::{Limit, Overload, Shortfall, Traffic};
use crate::plan::{Findings, ResultColumn, Subject};
use crate::scenario::{Failure, Name, Scenario};
use std::collections::BTreeSet;

const MOST_NAMED: usize = 6;

pub fn reason(scenario: &Scenario, states: &[Failure], overload: Option<&Overload>) -> String {
    let is_local = scenario.settings.surroundings.is_some_and(f64::is_finite) && states.len() > 1;
    let even_so = match scenario.candidates().contains(&true) {
        true => ", even with every candidate built in its largest size",
        false => ", and no link is a candidate to build",
    };
    let widen = if is_local { ", widen the surroundings" } else { "" };
    let split = if scenario.settings.single_path { ", let demands split" } else { "" };
    let remedy =
        format!("Add capacity{widen}{split} or add a candidate, which is a link with a build cost and a capacity");

    let explanation = match overload {
        Some(Overload { shortfalls, stranded: None, examined }) if !shortfalls.is_empty() => {
            let worst = shortfalls[0].state;
            let in_worst = shortfalls.iter().filter(|it| it.state == worst).map(|it| describe(scenario, it));
            let parts = at_most(MOST_NAMED, in_worst, |more| format!("{more} more fall short")).join(", ");
            let short_states: BTreeSet<u32> = shortfalls.iter().map(|shortfall| shortfall.state).collect();
            Explanation::new(format!("In the state \"{}\", {parts}{even_so}", states[worst as usize].name))
                .others(short_states.len() - 1, "state")
                .partly_examined(examined.map_or(states.len(), |examined| examined as usize), states.len())
                .remedy(remedy)
        }
        Some(Overload { stranded, examined, .. }) if is_local && (stranded.is_some() || examined.is_none()) => {
            let traffic = stranded.map_or("some traffic".into(), |traffic| format!("\"{}\"", name(scenario, traffic)));
            let cause =
                format!("Whatever normal route {traffic} takes, a failure breaks it where no detour leads on{even_so}");
            Explanation::new(cause).remedy("Widen the surroundings, or add a candidate")
        }
        _ => Explanation::new(format!("The traffic does not fit{even_so}")).remedy(remedy),
    };
    explanation.to_string()
}

/// Of a demand, or of a product's source or consumer.
fn name(scenario: &Scenario, traffic: Traffic) -> Name {
    match traffic {
        Traffic::Demand(row) => scenario.demands[row as usize].name.clone(),
        Traffic::Product(row) => {
            let supply = &scenario.supplies[row as usize];
            format!("{} at {}", supply.product, supply.node).into()
        }
    }
}

fn describe(scenario: &Scenario, shortfall: &Shortfall) -> String {
    let what = match shortfall.of {
        Limit::Link(row) => format!("the link \"{}\"", scenario.links[row as usize].name),
        Limit::Supply(row) => format!("the supply of {}", name(scenario, Traffic::Product(row))),
    };
    format!("{what} falls short by {}", volume_in_words(scenario, shortfall.amount))
}

pub fn findings(scenario: &Scenario, states: &[Failure], Overload { shortfalls, .. }: &Overload) -> Findings {
    let link = |shortfall: &Shortfall| match shortfall.of {
        Limit::Link(row) => Some(row as usize),
        Limit::Supply(_) => None,
    };
    let source = |shortfall: &Shortfall| match shortfall.of {
        Limit::Link(_) => None,
        Limit::Supply(row) => Some(name(scenario, Traffic::Product(row))),
    };
    let shown = |shortfall: &Shortfall| infeasibility::Shortfall {
        state: states[shortfall.state as usize].name.clone(),
        links: Vec::from_iter(link(shortfall)),
        amount: shortfall.amount,
    };
    let shown: Vec<_> = shortfalls.iter().map(shown).collect();
    shortfall_findings(scenario, &shown, "How much more it would need to carry.", |table| {
        let link_column = ResultColumn::naming("link", Subject::Link, "The link that falls short.");
        table
            .with(link_column, |row| link(&shortfalls[row]).map(|link| scenario.links[link].name.clone()))
            .with(plain("source", "The source whose supply falls short."), |row| source(&shortfalls[row]))
    })
}
