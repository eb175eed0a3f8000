//! Results in plain words, the same in the window and in the report.

use super::closeness::{Closeness, is_only_close};
use crate::models::words::naming::links_named;
use crate::models::words::network::links_grown;
use crate::models::words::rules::{BREACHES, breaches};
use crate::models::words::sentence;
use crate::plan::Termination;
use crate::plan::solution::freight;
use crate::plan::solution::sizing::{self, FreeRouting};
use crate::plan::{CutOff, Plan, Status, demands_cut_off};
use crate::scenario::{Model, NORMAL_STATE, Name, Scenario, Unit, rounded, some_of};
use crate::text::{format_count, format_percent, format_quantity, format_significant, shorten};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// Two costs within this share of a plan's are about the same.
const NEAR: f64 = 0.005;

pub(super) const NO_ROUTE: &str = "Traffic has no route";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mood {
    Neutral,
    Good,
    Doubtful,
    Bad,
}

pub struct Answer {
    pub mood: Mood,
    pub verdict: &'static str,
    pub sentence: String,
}

/// What a plan leaves out because it has no allowed route even when nothing fails, as sentences to put before all else.
pub fn of_unrouted(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let refuses = plan.part::<freight::Solution>().is_some_and(|freight| freight.refuses_any(scenario));
    if !refuses && plan.cut_off.iter().all(|cut| !cut.links.is_empty() && cut.reason.is_none()) {
        return None;
    }
    unrouted(&plan.cut_off, scenario)
}

/// The same for what a plan or a check has found to be cut off.
pub(super) fn unrouted(cut_off: &[CutOff], scenario: &Scenario) -> Option<String> {
    without_route(scenario).into_iter().chain(beyond_limits(cut_off, scenario)).reduce(|one, next| one + " " + &next)
}

/// The verdict that goes with those sentences.
pub(super) fn unrouted_verdict(scenario: &Scenario) -> &'static str {
    if scenario.limits_routes() && !scenario.settings.routes_by_metrics() {
        "Traffic has no allowed route"
    } else {
        NO_ROUTE
    }
}

/// The demands whose limits allow none of their routes while nothing has failed, with the reason for the first.
fn beyond_limits(cut_off: &[CutOff], scenario: &Scenario) -> Option<String> {
    let futures = scenario.futures.iter().filter(|_| scenario.settings.model.rules().weighs_futures);
    let whole: FxHashSet<&Name> = futures.filter(|it| it.failure.is_empty()).map(|it| &it.name).collect();
    let mut reasons = IndexMap::<&Name, &String>::new();
    for cut in cut_off.iter().filter(|cut| &*cut.state == NORMAL_STATE || whole.contains(&cut.state)) {
        reasons.extend(cut.reason.as_ref().map(|reason| (&cut.demand, reason)));
    }
    let names = some_of(reasons.keys().map(|name| shorten(name, 40)))?;
    let example = if reasons.len() > 1 { "for the first, " } else { "" };
    Some(format!("No route keeps to the limits of {names} while nothing has failed: {example}{}.", reasons[0]))
}

fn without_route(scenario: &Scenario) -> Option<String> {
    let unrouted = scenario.unrouted();
    let names = some_of(unrouted.iter().map(|it| shorten(&it.name, 40)))?;
    let volume: f64 = unrouted.iter().map(|it| it.volume).sum();
    let share = (volume / scenario.total_traffic()).min(1.0);
    let volume = format_quantity(volume, Unit::Volume, &scenario.settings);
    let share = if share == 1.0 { "all".into() } else { format_percent(share) };
    Some(format!("There is no route for {volume} ({share} of the traffic), even when nothing fails: {names}."))
}

/// A sentence on the demands that only a failure cuts off, to follow one on those that never have a route.
pub fn cut_off_besides(plan: &Plan) -> String {
    let always =
        FxHashSet::from_iter(plan.cut_off.iter().filter(|cut| &*cut.state == NORMAL_STATE).map(|cut| &cut.demand));
    match demands_cut_off(&plan.cut_off) - always.len() {
        more if more == 0 || always.is_empty() => String::new(),
        more => format!(" A failure can cut off {} more.", format_count(more, "demand")),
    }
}

/// Whether a freight plan refuses every order.
fn carries_nothing(plan: &Plan) -> bool {
    plan.part::<freight::Solution>().is_some_and(freight::Solution::carries_nothing)
}

/// Whether it is a search for metrics that ended as those usually do, short of a bound that is seldom within reach.
pub fn has_run_its_course(plan: &Plan, scenario: &Scenario) -> bool {
    let is_usual = matches!(plan.termination, Some(Termination::TimeLimit | Termination::MethodExhausted));
    scenario.settings.model == Model::Metrics && is_usual
}

fn is_over_capacity(plan: &Plan, scenario: &Scenario) -> bool {
    scenario.settings.seeks_utilisation() && plan.objective > Some(1.0)
}

/// What a plan on the shortest routes has to add to its answer: its caveats, and the cost on any route.
pub fn on_shortest_routes(plan: &Plan, scenario: &Scenario) -> Vec<String> {
    caveats(plan, scenario).into_iter().chain(on_any_route(plan, scenario)).collect()
}

/// The new links that the metrics force on a plan, and the limits that it passes.
fn caveats(plan: &Plan, scenario: &Scenario) -> Vec<String> {
    forced_links(plan, scenario).iter().chain(&breaches(&plan.findings)).map(|words| sentence(words)).collect()
}

/// A candidate attracts traffic by its metric, so such a plan has not chosen it.
fn forced_links(plan: &Plan, scenario: &Scenario) -> Option<String> {
    if scenario.settings.model != Model::Capacity || !scenario.settings.routes_by_metrics() {
        return None;
    }
    let (is_unbuilt, mut built) = (scenario.unbuilt_links(), links_grown(plan, scenario).links);
    built.retain(|&(row, _)| is_unbuilt.get(row) == Some(&true));
    let (links, are, metrics, were, them) = match built.len() {
        0 => return None,
        1 => ("link", "is", "its metric", "was", "it"),
        _ => ("links", "are", "their metrics", "were", "them"),
    };
    Some(format!(
        "routers use every link that is drawn, so the new {links} {} {are} built because of {metrics}, and {were} not \
         weighed against leaving {them} out. A variant without {them} gives that comparison",
        links_named(scenario, built)
    ))
}

/// It comes from a short solve that is not checked.
fn on_any_route(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let (settings, own) = (&scenario.settings, plan.objective.unwrap_or(0.0));
    let free = plan.part::<sizing::Solution>().and_then(|it| it.side_results.free_routing).filter(|_| own > 0.0);
    if free?.at_most == 0.0 {
        return Some("If traffic could take any route, nothing would need to be spent.".into());
    }
    let money = |amount| format_quantity(amount, Unit::Money, settings);
    let cost = free.map(|FreeRouting { at_least, at_most }| match at_most - at_least {
        _ if own - at_least <= NEAR * own => "about the same".into(),
        // The saving would be rounded to 100%.
        _ if at_most <= NEAR * own => format!("at most {}", money(at_most)),
        doubt if doubt <= NEAR * own => {
            let saving = format_significant(100.0 * (1.0 - at_most / own), 2);
            format!("about {}, or {saving}% less", money(rounded(at_most, 3)))
        }
        _ if at_most < own => format!("between {} and {}", money(at_least), money(at_most)),
        _ => format!("at least {}", money(at_least)),
    })?;
    Some(format!("If traffic could take any route, a plan would cost {cost}."))
}

pub fn verdict(plan: &Plan, scenario: &Scenario) -> (Mood, &'static str) {
    let either = |optimal, close| if is_only_close(plan.status, plan.gap()) { close } else { optimal };
    match (plan.status, plan.objective) {
        (Status::Infeasible, _) => (Mood::Bad, "No plan exists"),
        (_, None) => (Mood::Doubtful, "Stopped without a plan"),
        _ if !plan.verified => (Mood::Bad, "Not verified"),
        // A file may hold such a plan, though a solve now refuses to make one.
        (_, Some(0.0)) if scenario.nothing_to_plan().is_some() => (Mood::Doubtful, "Nothing to plan"),
        _ if of_unrouted(plan, scenario).is_some() => (Mood::Bad, unrouted_verdict(scenario)),
        (Status::Optimal, _) if carries_nothing(plan) => {
            (Mood::Doubtful, either("Optimal, but carries nothing", "Close enough, but carries nothing"))
        }
        (Status::Optimal, _) if scenario.settings.seeks_margin() && plan.objective > Some(0.0) => {
            (Mood::Doubtful, either("Optimal, but short of capacity", "Close enough, but short of capacity"))
        }
        _ if is_over_capacity(plan, scenario)
            && (plan.status == Status::Optimal || has_run_its_course(plan, scenario)) =>
        {
            (Mood::Doubtful, "Still overloaded")
        }
        (Status::Optimal, _) if plan.findings.table(BREACHES).is_some() => {
            (Mood::Doubtful, either("Optimal, but past some limits", "Close enough, but past some limits"))
        }
        (Status::Optimal, _) if !plan.cut_off.is_empty() => {
            (Mood::Doubtful, either("Optimal, with a weak spot", "Close enough, with a weak spot"))
        }
        (Status::Optimal, _) => (Mood::Good, either("Optimal", "Close enough")),
        (Status::Stopped, _) if has_run_its_course(plan, scenario) => {
            let is_clean = plan.cut_off.is_empty() && plan.findings.table(BREACHES).is_none();
            (if is_clean { Mood::Good } else { Mood::Doubtful }, "The best found")
        }
        (Status::Stopped, _) => (Mood::Doubtful, "Stopped early"),
    }
}

pub fn of_plan(plan: &Plan, scenario: &Scenario) -> Answer {
    let mut answer = for_report(plan, scenario);
    answer.sentence.extend(on_any_route(plan, scenario).map(|quote| format!(" {quote}")));
    answer
}

/// Without the unchecked cost on any route, which a report keeps for its details.
pub(super) fn for_report(plan: &Plan, scenario: &Scenario) -> Answer {
    let (mood, verdict) = verdict(plan, scenario);
    let Some(objective) = plan.objective else {
        let wants_time = matches!(plan.termination, Some(Termination::TimeLimit | Termination::UserStop));
        let reason = plan.reason.as_deref().filter(|_| !wants_time);
        return Answer { mood, verdict, sentence: sentence(reason.unwrap_or("solve again, and give it more time")) };
    };
    let cost = format_quantity(objective, scenario.settings.objective_unit(), &scenario.settings);
    let sentence = match plan.verified {
        true => match (scenario.nothing_to_plan().filter(|_| objective == 0.0), of_unrouted(plan, scenario)) {
            (Some(lack), _) => sentence(&lack.message),
            (_, Some(unrouted)) => {
                let verb = scenario.settings.objective_verb();
                format!("{unrouted} The plan leaves that out, and {verb} {cost}.{}", cut_off_besides(plan))
            }
            _ => (crate::models::describe(scenario.settings.model).words.answer)(plan, &cost, scenario),
        },
        false => {
            format!("The solver gave a plan that {} {cost}, but do not rely on it.", scenario.settings.objective_verb())
        }
    };
    let closeness = Closeness::of(plan, &scenario.settings).map(|it| it.sentence(&scenario.settings));
    let sentences = Vec::from_iter([sentence].into_iter().chain(closeness).chain(caveats(plan, scenario)));
    Answer { mood, verdict, sentence: sentences.join(" ") }
}

/// Just what the independent check has borne out, and what rests on the solver. `None` if nothing is claimed.
pub fn what_was_checked(plan: &Plan, scenario: &Scenario) -> Option<String> {
    if plan.status == Status::Infeasible {
        return Some(match plan.checked.infeasibility {
            true => "Checked independently: that no plan exists.".into(),
            false => "That no plan exists rests on the solver, as the check has no proof of it.".into(),
        });
    }
    let settings = &scenario.settings;
    let amount = |bound| format_quantity(bound, settings.objective_unit(), settings);
    let beat = settings.beating_the_bound();
    // That nothing costs less than nothing is no news.
    let is_news = |checked: &f64| *checked != 0.0 || plan.bound == Some(0.0);
    let cover = match (plan.checked.bound.filter(is_news).map(amount), plan.bound.map(amount)) {
        (_, None) => ".".into(),
        (None, Some(bound)) => format!(". That none can {beat} {bound} rests on the solver."),
        (Some(checked), Some(bound)) if checked == bound => format!(", and that none can {beat} {checked}."),
        (Some(checked), Some(bound)) => {
            format!(", and that none can {beat} {checked}. That none can {beat} {bound} rests on the solver.")
        }
    };
    plan.verified.then(|| format!("Checked independently: the plan{cover}"))
}
