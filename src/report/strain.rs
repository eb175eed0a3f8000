//! A check's bottlenecks and room to grow, in plain words: the same in the window and on the command line.

use crate::models::words::sentence;
use crate::plan::{Survey, TightCut};
use crate::scenario::{NORMAL_STATE, Name, Settings, Unit};
use crate::text::{format_count, format_number, format_percent, format_quantity, shorten};

const MOST_NAMES: usize = 6;
/// Less growth than this, up or down, is none.
const NO_GROWTH: f64 = 1e-6;

/// `A`, `A and B`, `A, B and C`, or the first few and how many more.
fn listed(names: impl Iterator<Item = String>) -> String {
    let mut names = Vec::from_iter(names);
    if names.len() > MOST_NAMES {
        let more = names.split_off(MOST_NAMES - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, first @ [_, ..])) => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

fn short(name: &Name) -> String {
    shorten(name, 40).into()
}

fn when(state: &Name) -> String {
    if &**state == NORMAL_STATE { "with nothing failed".into() } else { format!("with {}", shorten(state, 60)) }
}

/// Its links and nodes.
pub fn members(cut: &TightCut) -> String {
    listed(cut.links.iter().map(short).chain(cut.nodes.iter().map(|node| format!("the node {}", short(node)))))
}

/// The failure, the traffic that must cross, and what the cut can take.
pub fn of_cut(cut: &TightCut, settings: &Settings) -> String {
    let volume = |volume| format_quantity(volume, Unit::Volume, settings);
    let (when, load, members) = (when(&cut.state), volume(cut.load), members(cut));
    let is_one = cut.links.len() + cut.nodes.len() == 1;
    let traffic = match &cut.side[..] {
        _ if settings.routes_by_metrics() => format!("the shortest routes put {load} on {members}"),
        _ if !cut.is_plain => format!("even the balanced routing puts {load} on {members}"),
        [] => format!("{load} must cross {members}"),
        side => format!("{load} must cross {members}, between {} and the rest", side_of(side)),
    };
    let they = if is_one { "It" } else { "Together they" };
    let (capacity, lack) = (volume(cut.capacity), format_number(cut.load - cut.capacity));
    format!("{} {they} may carry {capacity}, which is {lack} too little.", sentence(&format!("{when}, {traffic}")))
}

fn side_of(nodes: &[Name]) -> String {
    match nodes {
        [node] => short(node),
        _ => format!("one side ({})", listed(nodes.iter().map(short))),
    }
}

/// How much more traffic the network can take.
pub fn growth(survey: &Survey) -> Option<String> {
    let growth = survey.strain.growth.as_ref()?;
    // A plan's own routes may leave less room than the best.
    let at_least = if survey.is_on_planned_routes { "at least " } else { "" };
    let traffic = if survey.cut_off.is_empty() { "all traffic" } else { "the traffic that is not cut off" };
    let period = survey.strain.years.as_ref().map(|years| format!("in {}, ", short(&years.growth_from)));
    let (share, when) = (format_percent(growth.share.abs()), when(&growth.state));
    let finding = match growth.share {
        ..NO_GROWTH if survey.is_on_planned_routes => return None,
        change if change <= -NO_GROWTH => format!("{traffic} would have to fall by {share} to fit {when}"),
        ..NO_GROWTH => format!("there is no room for growth {when}"),
        _ if survey.is_on_planned_routes => format!("{traffic} can grow by at least {share}"),
        _ => format!("{traffic} can grow by {share}. More would not fit {when}"),
    };
    let mut text = sentence(&(period.unwrap_or_default() + &finding));
    if let Some(share) = growth.without_failure.filter(|&it| it > growth.share.max(0.0) + NO_GROWTH) {
        text += &format!(" If nothing fails, it can grow by {at_least}{}.", format_percent(share));
    }
    Some(text)
}

/// Where the figures are not those of the balanced routing.
pub fn unbalanced(survey: &Survey) -> Option<String> {
    let count = Some(survey.strain.unbalanced).filter(|&count| count > 0)?;
    if survey.is_on_planned_routes {
        let own = "Utilisation is that of the plan's own routes, as far as they fit. Other routes may keep it lower.";
        let unsought = if survey.strain.has_all_bottlenecks { "" } else { " No bottlenecks were sought." };
        return Some(format!("{own}{unsought}"));
    }
    let unlisted = if survey.strain.has_all_bottlenecks { "" } else { ", and some bottlenecks may not be listed" };
    Some(format!(
        "The routing is not balanced in {} of {}. Losses and peaks are exact, but a link may look fuller than it has \
         to be{unlisted}.",
        format_number(count as f64),
        format_count(survey.tried, "state"),
    ))
}
