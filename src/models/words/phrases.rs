//! Failures and what they cut off, in words.

use crate::plan::CutOff;
use crate::scenario::{NORMAL_STATE, Name, Pattern, Scenario, TableId, plain_number, rounded};
use crate::text::shorten;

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
        Pattern::Spans => Some("all links between two neighbours failing".into()),
        Pattern::RiskGroups => scenario.has_risk_groups().then(|| "any one risk group failing".into()),
        Pattern::Disasters(radius) => {
            let unit = if scenario.is_geographic() { " km" } else { "" };
            Some(format!("a disaster of radius {}{unit} anywhere", plain_number(*radius)))
        }
        Pattern::Likeliest(share) => {
            let percent = plain_number(rounded(100.0 * share, 14));
            Some(format!("the likeliest link failures up to {percent}% of the time"))
        }
    });
    let failures = words.reduce(|all, next| format!("{all} or {next}"));
    let works = match scenario.maintained_links()[..] {
        [] => return failures,
        [only] => format!("maintenance on {}", shorten(&scenario.links[only].name, 60)),
        ref several => format!("maintenance on {} links", several.len()),
    };
    Some(failures.map_or(works.clone(), |failures| format!("{failures}, even during {works}")))
}

/// The state that cuts off most, with the node that it strands if there is one, as a clause that starts with a colon.
pub fn worst_cut(cut_off: &[CutOff], scenario: &Scenario) -> String {
    let volume = |cuts: &[CutOff]| cuts.iter().map(|cut| cut.volume).sum::<f64>();
    let by_state = cut_off.chunk_by(|one, other| one.state == other.state);
    let Some(worst) = by_state.rev().max_by(|one, other| volume(one).total_cmp(&volume(other))) else {
        return String::new();
    };
    if let (Some(reason), true) = (&worst[0].reason, worst.iter().all(|cut| cut.reason.is_some())) {
        let when = match &*worst[0].state {
            NORMAL_STATE => "while nothing has failed".into(),
            state => format!("in “{}”", shorten(state, 60)),
        };
        return format!(": for {} {when}, {reason}", shorten(&worst[0].demand, 40));
    }
    let index = scenario.index(TableId::Demands);
    let ends: Vec<_> = worst
        .iter()
        .filter_map(|cut| index.get(&cut.demand))
        .map(|&row| [&scenario.demands[row].from, &scenario.demands[row].to])
        .collect();
    // A node is not stranded while it has routes that only a limit forbids.
    let is_parted = worst.iter().all(|cut| cut.reason.is_none());
    let is_shared = |node: &&&Name| is_parted && ends.iter().all(|pair| pair.contains(node));
    let shared: Vec<_> = ends.iter().take(1).flatten().filter(is_shared).collect();
    match (&*worst[0].state, &shared[..]) {
        (NORMAL_STATE, _) if !is_parted => ": some have no allowed route even when nothing fails".into(),
        (NORMAL_STATE, _) => ": some have no route even when nothing fails".into(),
        (state, [node]) => format!(": “{}” strands {}", shorten(state, 60), shorten(node, 60)),
        (state, _) => format!(": the worst failure is “{}”", shorten(state, 60)),
    }
}

/// What would help the demands that are cut off.
pub fn cut_off_advice(cut_off: &[CutOff]) -> &'static str {
    match cut_off.iter().any(|cut| cut.reason.is_some()) {
        true => "No allowed route is left, so no capacity can help. Only a looser limit, or another link or path, can.",
        false => "No route is left, so no capacity can help. Only another link or path can.",
    }
}

/// A message from a solver, as a sentence of its own.
pub fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
