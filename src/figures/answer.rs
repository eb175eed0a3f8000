//! Results in plain words, the same in the window and in the report.

use crate::plan::{CutOff, Plan, Status, checks_bound};
use crate::report::{format_percent, format_quantity, shorten};
use crate::scenario::{Model, NORMAL_STATE, Pattern, Scenario, TableId, Unit, some_of};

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

/// What the scenario must survive, in words that can follow "survives". `None` if nothing fails.
pub fn failures_in_words(scenario: &Scenario) -> Option<String> {
    let patterns = &scenario.settings.failures.0;
    let words = patterns.iter().filter_map(|pattern| match pattern {
        Pattern::Listed => (!scenario.failures.is_empty()).then(|| "each listed failure".to_owned()),
        Pattern::Links if patterns.contains(&Pattern::LinkPairs) => None,
        Pattern::Links => Some("any one link failing".into()),
        Pattern::Nodes => Some("any one node failing".into()),
        Pattern::LinkPairs => Some("any two links failing".into()),
        Pattern::Matching(size) => Some(format!("up to {size} separate links failing")),
        Pattern::Star(size) => Some(format!("up to {size} links failing at one node")),
        Pattern::Tree(size) => Some(format!("up to {size} joined links failing")),
    });
    words.reduce(|all, next| format!("{all} or {next}"))
}

pub fn demands_cut_off(cut_off: &[CutOff]) -> usize {
    cut_off.iter().map(|cut| &cut.demand).collect::<rustc_hash::FxHashSet<_>>().len()
}

/// The state that cuts off most, with the node that it strands if there is one, as a clause that starts with a colon.
pub(super) fn worst_cut(cut_off: &[CutOff], scenario: &Scenario) -> String {
    let volume = |cuts: &[CutOff]| cuts.iter().map(|cut| cut.volume).sum::<f64>();
    let by_state = cut_off.chunk_by(|one, other| one.state == other.state);
    let Some(worst) = by_state.rev().max_by(|one, other| volume(one).total_cmp(&volume(other))) else {
        return String::new();
    };
    let index = scenario.index(TableId::Demands);
    let ends: Vec<_> = worst
        .iter()
        .filter_map(|cut| index.get(&cut.demand))
        .map(|&row| [&scenario.demands[row].from, &scenario.demands[row].to])
        .collect();
    let shared: Vec<_> =
        ends.iter().take(1).flatten().filter(|node| ends.iter().all(|pair| pair.contains(node))).collect();
    match (&*worst[0].state, &shared[..]) {
        (NORMAL_STATE, _) => ": some have no route even when nothing fails".into(),
        (state, [node]) => format!(": “{}” strands {}", shorten(state, 60), shorten(node, 60)),
        (state, _) => format!(": the worst failure is “{}”", shorten(state, 60)),
    }
}

/// A message from a solver, as a sentence of its own.
pub fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// What a plan leaves out because it has no route even when nothing fails, as a sentence to put before all else.
pub fn of_unrouted(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let refuses = scenario.settings.model == Model::Freight && plan.figure("refused").is_some_and(|it| it.value > 0.0);
    if !refuses && plan.cut_off.iter().all(|cut| !cut.links.is_empty()) {
        return None;
    }
    unrouted(scenario)
}

/// The same for any scenario, whether or not it has a plan.
pub(super) fn unrouted(scenario: &Scenario) -> Option<String> {
    let unrouted = scenario.unrouted();
    let names = some_of(unrouted.iter().map(|it| shorten(&it.name, 40)))?;
    let volume: f64 = unrouted.iter().map(|it| it.volume).sum();
    let share = (volume / scenario.total_traffic()).min(1.0);
    let volume = format_quantity(volume, Unit::Volume, &scenario.settings);
    let share = if share == 1.0 { "all".into() } else { format_percent(share) };
    Some(format!("There is no route for {volume} ({share} of the traffic), even when nothing fails: {names}."))
}

/// Whether a freight plan refuses every order.
fn carries_nothing(plan: &Plan) -> bool {
    plan.figure("carried").is_some_and(|carried| carried.value == 0.0)
}

pub fn verdict(plan: &Plan, scenario: &Scenario) -> (Mood, &'static str) {
    match (plan.status, plan.objective) {
        (Status::Infeasible, _) => (Mood::Bad, "No plan exists"),
        (_, None) => (Mood::Doubtful, "Stopped without a plan"),
        _ if !plan.verified => (Mood::Bad, "Not verified"),
        // A file may hold such a plan, though a solve now refuses to make one.
        (_, Some(0.0)) if scenario.nothing_to_plan().is_some() => (Mood::Doubtful, "Nothing to plan"),
        _ if of_unrouted(plan, scenario).is_some() => (Mood::Bad, NO_ROUTE),
        (Status::Optimal, _) if carries_nothing(plan) => (Mood::Doubtful, "Optimal, but carries nothing"),
        (Status::Optimal, _) if plan.costs.get("margin").is_some_and(|&margin| margin > 0.0) => {
            (Mood::Doubtful, "Optimal, but short of capacity")
        }
        (Status::Optimal, _) if !plan.cut_off.is_empty() => (Mood::Doubtful, "Optimal, with a weak spot"),
        (Status::Optimal, _) => (Mood::Good, "Optimal"),
        (Status::Stopped, _) => (Mood::Doubtful, "Stopped early"),
    }
}

pub fn of_plan(plan: &Plan, scenario: &Scenario) -> Answer {
    let (mood, verdict) = verdict(plan, scenario);
    let Some(objective) = plan.objective else {
        // The verdict has said as much already.
        let reason = plan.reason.as_deref().filter(|reason| !reason.starts_with("stopped before any plan"));
        return Answer { mood, verdict, sentence: sentence(reason.unwrap_or("solve again, and give it more time")) };
    };
    let cost = format_quantity(objective, scenario.settings.objective_unit(), &scenario.settings);
    let sentence = match plan.verified {
        true => match (scenario.nothing_to_plan().filter(|_| objective == 0.0), of_unrouted(plan, scenario)) {
            (Some(lack), _) => sentence(&lack.message),
            (_, Some(unrouted)) => {
                format!("{unrouted} The plan leaves that out, and {} {cost}.", scenario.settings.objective_verb())
            }
            _ => (super::wording::of(scenario.settings.model).answer)(plan, &cost, scenario),
        },
        false => {
            format!("The solver gave a plan that {} {cost}, but do not rely on it.", scenario.settings.objective_verb())
        }
    };
    Answer { mood, verdict, sentence }
}

/// Whether the independent check that a plan has passed covers its bound, in a sentence. `None` if it has no bound.
pub fn of_bound(plan: &Plan, scenario: &Scenario) -> Option<&'static str> {
    plan.bound.map(|_| match checks_bound(scenario, plan) {
        true => "The check also worked the bound out again, from the prices that prove it.",
        false => "The bound rests on the solver's search, which the check does not repeat.",
    })
}
