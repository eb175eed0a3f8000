//! What each column of a comparison costs and loses, and what can be said of that.

use super::cases::{Case, DOING_NOTHING, is_checked};
use super::{Row, is_same};
use crate::models::words::sentence;
use crate::plan::{Losses, Status};
use crate::report::closeness::{Closeness, is_optimal};
use crate::scenario::{Model, Settings, Unit, Value, title_of};
use crate::text::format_quantity;
use indexmap::IndexSet;

fn row(name: &str, unit: Unit, cases: &[Case], cell: impl Fn(&Case) -> Value) -> Row {
    Row::new(name, unit, cases.iter().map(cell).collect(), cases)
}

/// Doing nothing is free only where all that a plan pays for is what it buys.
fn objective(case: &Case) -> Option<f64> {
    let settings = &case.scenario.settings;
    let only_buys = (settings.plans_capacity() && !settings.pays_for_flow()) || settings.model == Model::Topology;
    if case.plan.is_none() { only_buys.then_some(0.0) } else { case.found()?.objective }
}

/// Whether its objective is of the kind that these settings seek.
fn is_like(case: &Case, settings: &Settings) -> bool {
    case.scenario.settings.objective_name() == settings.objective_name()
}

pub(super) fn costs(cases: &[Case], settings: &Settings) -> Vec<Row> {
    let unit = settings.objective_unit();
    let total = |case: &Case| objective(case).filter(|_| is_like(case, settings));
    let lines: IndexSet<&String> = cases.iter().filter_map(Case::found).flat_map(|plan| plan.costs.keys()).collect();
    let line = |name: &&String| {
        let amount = |case: &Case| total(case).map(|_| case.found().and_then(|it| it.costs.get(*name).copied()));
        row(&title_of(name), unit, cases, |case| amount(case).map(|amount| amount.unwrap_or(0.0)).into())
    };
    let mut rows: Vec<Row> = lines.iter().map(line).collect();
    rows.retain(|row| row.cells.iter().any(|cell| cell.number().is_some_and(|amount| amount != 0.0)));
    if rows.len() == 1 {
        rows.clear();
    }
    let name = if unit == Unit::Money {
        format!("Total {}", settings.objective_name().to_lowercase())
    } else {
        settings.objective_name().into()
    };
    rows.push(Row { is_headline: true, ..row(&name, unit, cases, |case| total(case).into()) });
    let mut planned = cases.iter().filter(|case| case.run.is_some()).filter_map(|case| Some((case, total(case)?)));
    if let (Some((first, base)), Some(_)) = (planned.next(), planned.next()) {
        let beyond = |case: &Case| {
            let total = total(case).filter(|_| case.run.is_some());
            total.map(|total| if is_same(&total.into(), &base.into()) { 0.0 } else { total - base }).into()
        };
        rows.push(row(&format!("Difference from {}", first.name), unit, cases, beyond));
    }
    rows.push(row("Proof", Unit::None, cases, |case| proof(case).as_deref().into()));
    rows
}

fn proof(case: &Case) -> Option<String> {
    let plan = case.plan.as_deref()?;
    Some(match Closeness::of(plan, &case.scenario.settings) {
        _ if plan.status == Status::Infeasible => "no plan exists".into(),
        _ if plan.objective.is_none() => "no plan found".into(),
        _ if !plan.verified => "not verified".into(),
        _ if is_optimal(plan.status, plan.gap()) => "optimal".into(),
        Some(closeness) => closeness.phrase(),
        None => "not proven the best".into(),
    })
}

pub(super) fn losses(cases: &[Case]) -> Vec<Row> {
    let only_connects = cases.iter().all(|case| case.scenario.settings.model.rules().only_connects);
    let (what, unit) = if only_connects { ("Terminals cut off", Unit::Count) } else { ("Lost", Unit::Volume) };
    let lost = |losses: &Option<Losses>| Value::from(losses.as_ref().map(|losses| losses.worst_lost));
    let worst = row(&format!("{what} in the worst case"), unit, cases, |case| lost(&case.losses));
    let state = |case: &Case| case.losses.as_ref().and_then(|losses| losses.worst_state.clone()).into();
    let mut rows = vec![Row { is_headline: true, ..worst }, row("The worst case", Unit::None, cases, state)];
    let cut_off = |case: &Case| case.losses.as_ref().map(|losses| losses.demands_cut_off as f64).into();
    let cut_off = row("Demands that can be left with no route", Unit::Count, cases, cut_off);
    rows.extend(cut_off.cells.iter().any(|cell| cell.number() > Some(0.0)).then_some(cut_off));
    let idle = row(&format!("{what} if nothing is bought"), unit, cases, |case| lost(&case.idle_losses));
    rows.extend(idle.is_changed.then_some(idle));
    for (figure, name) in [("expected_unserved", "Expected to go unserved"), ("refused", "Orders refused")] {
        let of = |case: &Case| case.found().and_then(|plan| plan.figure(figure)).map(|it| (it.value, it.unit));
        let unit = cases.iter().find_map(of).map_or(Unit::Volume, |it| it.1);
        rows.push(row(name, unit, cases, |case| of(case).map(|it| it.0).into()));
    }
    rows.retain(|row| row.cells.iter().any(|cell| *cell != Value::Empty));
    rows
}

pub(super) fn verdict(cases: &[Case], settings: &Settings) -> String {
    let planned = cases.iter().filter(|case| case.run.is_some() && is_like(case, settings));
    let mut ranked: Vec<(&Case, f64)> = planned.filter_map(|case| Some((case, objective(case)?))).collect();
    ranked
        .sort_by(|one, other| if settings.maximises() { other.1.total_cmp(&one.1) } else { one.1.total_cmp(&other.1) });
    let [(best, least), (next, second), ..] = ranked[..] else { return String::new() };
    let amount = |amount| format_quantity(amount, settings.objective_unit(), settings);
    let opening = format!("“{}” {} {}", best.name, settings.objective_verb(), amount(least));
    if is_same(&least.into(), &second.into()) {
        return format!("{opening}, and so does “{}”.", next.name);
    }
    let side = if settings.maximises() { "more" } else { "less" };
    let rank = if ranked.len() > 2 { "the next best, " } else { "" };
    format!("{opening}, which is {} {side} than {rank}“{}”.", amount((second - least).abs()), next.name)
}

pub(super) fn notes(cases: &[Case]) -> Vec<String> {
    let mut notes = Vec::new();
    // Those that differ have a row.
    let assumed = Vec::from_iter(cases[0].scenario.settings.assumed());
    if !assumed.is_empty() && cases.iter().all(|case| case.scenario.settings.assumed().eq(assumed.iter().copied())) {
        notes.push(format!("{}: {}.", super::ASSUMED_IN_ALL, assumed.join("; ").trim_end_matches('.')));
    }
    let runs: Vec<&Case> = cases.iter().filter(|case| case.run.is_some()).collect();
    let pairs = || runs.iter().enumerate().flat_map(|(at, one)| runs[..at].iter().map(move |other| (*one, *other)));
    if let (Some(first), true) = (runs.first(), cases[0].name == DOING_NOTHING)
        && runs.len() > 1
    {
        notes.push(format!("“{DOING_NOTHING}” is the data of “{}” with nothing bought.", first.name));
    }
    if pairs().any(|(one, other)| one.scenario.settings.model != other.scenario.settings.model) {
        notes.push("They answer different questions, so their totals may not be of one kind.".into());
    }
    if pairs().any(|(one, other)| has_other_units(&one.scenario.settings, &other.scenario.settings)) {
        notes.push("Their units or currencies differ, and no figure is converted.".into());
    }
    let fail_otherwise = |one: &Case, other: &Case| one.scenario.settings.failures != other.scenario.settings.failures;
    if pairs().any(|(one, other)| one.losses.is_some() && other.losses.is_some() && fail_otherwise(one, other)) {
        notes.push("Each is tried against its own failures, so the same loss need not mean as safe a plan.".into());
    }
    let has_more =
        |one: &Case, other: &Case| is_checked(&one.scenario) && one.scenario.builds_for_free_beyond(&other.scenario);
    let mut both_ways = pairs().flat_map(|(one, other)| [(one, other), (other, one)]);
    if let Some((more, fewer)) = both_ways.find(|(one, other)| has_more(one, other)) {
        notes.push(format!(
            "“{}” has more links than “{}”, and the cost of building them is not counted.",
            more.name, fewer.name
        ));
    }
    if let Some(names) = runs.iter().find_map(|case| case.scenario.empty_links_on_offer_to_routers()) {
        notes.push(format!(
            "Routers use every link that is drawn, so with nothing bought, what they send over {names} is lost for \
             want of capacity. The loss can then differ from that of a variant in which no such link is drawn."
        ));
    }
    if pairs()
        .any(|(one, other)| one.found().zip(other.found()).is_some_and(|(a, b)| super::may_rank_otherwise([a, b])))
    {
        notes.push("Some differ by less than the room to improve, so a closer solve may rank them otherwise.".into());
    }
    let is_unknown = |case: &Case| is_checked(&case.scenario) && (case.plan.is_none() || case.found().is_some());
    if cases.iter().any(|case| case.losses.is_none() && is_unknown(case)) {
        notes.push("Where no loss is given, its check has not been completed.".into());
    }
    for case in cases.iter().filter(|case| case.found().is_none()) {
        let reason = case.plan.as_ref().and_then(|plan| plan.reason.as_ref());
        notes.extend(reason.map(|reason| format!("{}: {}", case.name, sentence(reason))));
    }
    notes
}

/// A unit that is left empty is no other unit.
fn has_other_units(one: &Settings, other: &Settings) -> bool {
    let differ = |one: &str, other: &str| !one.is_empty() && !other.is_empty() && one != other;
    differ(&one.units, &other.units) || differ(&one.currency, &other.currency)
}
