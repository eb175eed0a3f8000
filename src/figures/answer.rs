//! Results in plain words, the same in the window and in the report.

use crate::plan::{CutOff, Plan, Status, Survey, checks_bound};
use crate::report::{format_count, format_percent, format_quantity, shorten};
use crate::scenario::{NORMAL_STATE, Pattern, Scenario, TableId, Unit};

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

/// What can be said of a network that has no capacity yet: only whether its shape holds together.
pub fn of_shape(survey: &Survey, scenario: &Scenario) -> Answer {
    let (mood, verdict, finding) = match demands_cut_off(&survey.cut_off) {
        0 => (Mood::Neutral, "No capacity yet", "No failure that was tried cuts a demand off".into()),
        count => {
            let finding =
                format!("{} can be cut off{}", format_count(count, "demand"), worst_cut(&survey.cut_off, scenario));
            (Mood::Doubtful, "Has a weak spot", finding)
        }
    };
    Answer { mood, verdict, sentence: format!("{finding}.") }
}

/// A message from a solver, as a sentence of its own.
pub fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

pub fn verdict(plan: &Plan) -> (Mood, &'static str) {
    match (plan.status, plan.objective) {
        (Status::Infeasible, _) => (Mood::Bad, "No plan exists"),
        (_, None) => (Mood::Doubtful, "Stopped without a plan"),
        _ if !plan.verified => (Mood::Bad, "Not verified"),
        (Status::Optimal, _) if plan.costs.get("margin").is_some_and(|&margin| margin > 0.0) => {
            (Mood::Doubtful, "Optimal, but short of capacity")
        }
        (Status::Optimal, _) if !plan.cut_off.is_empty() => (Mood::Doubtful, "Optimal, with a weak spot"),
        (Status::Optimal, _) => (Mood::Good, "Optimal"),
        (Status::Stopped, _) => (Mood::Doubtful, "Stopped early"),
    }
}

pub fn of_plan(plan: &Plan, scenario: &Scenario) -> Answer {
    let (mood, verdict) = verdict(plan);
    let Some(objective) = plan.objective else {
        // The verdict has said as much already.
        let reason = plan.reason.as_deref().filter(|reason| !reason.starts_with("stopped before any plan"));
        return Answer { mood, verdict, sentence: sentence(reason.unwrap_or("solve again, and give it more time")) };
    };
    let cost = format_quantity(objective, scenario.settings.objective_unit(), &scenario.settings);
    let sentence = match plan.verified {
        true => (super::wording::of(scenario.settings.model).answer)(plan, &cost, scenario),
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

pub fn of_survey(survey: &Survey, scenario: &Scenario) -> Answer {
    let Some(state) = survey.worst_state.as_ref().filter(|_| survey.worst_lost > 0.0) else {
        let (mood, verdict, sentence) = match failures_in_words(scenario) {
            _ if !survey.complete => (
                Mood::Doubtful,
                "Stopped early",
                "The failures tried so far lose no traffic, but others remain.".into(),
            ),
            Some(failures) => (Mood::Good, "Survives", format!("As it stands, the network survives {failures}.")),
            None => {
                (Mood::Neutral, "Carries all traffic", "It all fits when nothing fails. No failure was tried.".into())
            }
        };
        return Answer { mood, verdict, sentence };
    };
    let lost = format_quantity(survey.worst_lost, Unit::Volume, &scenario.settings);
    let share = format_percent(survey.worst_lost / scenario.total_volume());
    let when = if &**state == NORMAL_STATE {
        "even when nothing fails".into()
    } else {
        format!("in its worst failure, {}", shorten(state, 60))
    };
    let so_far = if survey.complete { "" } else { " The check was stopped, so there may be worse." };
    let sentence = format!("As it stands, the network loses {lost} ({share} of the traffic) {when}.{so_far}");
    Answer { mood: Mood::Bad, verdict: "Loses traffic", sentence }
}
