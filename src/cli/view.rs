//! What a picture shows, from the names given as options.

use super::arguments::View;
use crate::map::{Layer, Part};
use crate::plan::{Findings, Overlay, Plan};
use crate::report::Figure;
use crate::scenario::{Name, Scenario, some_of};

/// Scripts know the other plots by numbers that these must not shift.
const NUMBERED_LAST: [&str; 3] = ["What to take on", "Cost of each investment", "Sent by each source"];

/// What released versions called an overlay, and what it is called now. Commands may use either.
const FORMER_TITLES: [(&str, &str); 6] = [
    ("service-areas", "sites-to-open"),
    ("tolls", "worth-of-more-capacity"),
    ("left-undone", "shortfall"),
    ("who-serves-whom", "who-supplies-whom"),
    ("cost-of-a-unit-delivered", "haul-cost-of-a-unit"),
    ("traffic-on-the-links", "flow"),
];

/// Among the plots, it asks for the map alone where a format would hold the whole report.
pub const MAP: &str = "map";

/// As an option spells it: `Added capacity` is `added-capacity`.
fn word(title: &str) -> String {
    let parts = title.split(|letter: char| !letter.is_alphanumeric()).filter(|part| !part.is_empty());
    parts.map(str::to_lowercase).collect::<Vec<_>>().join("-")
}

fn unknown(what: &str, wanted: &str, known: impl IntoIterator<Item = String>) -> String {
    match Vec::from_iter(known) {
        known if known.is_empty() => format!("there is no {what} \"{wanted}\", as there is no result to draw"),
        known => format!("there is no {what} \"{wanted}\"; choose from {}", known.join(", ")),
    }
}

/// By default the first overlay.
pub fn layer(view: &View, findings: Option<&Findings>) -> Result<Layer, String> {
    let overlays = findings.map_or(&[][..], |findings| &findings.overlays);
    if let Some(wanted) = &view.state {
        let states = || findings.into_iter().flat_map(|findings| &findings.routing.states).map(|flows| &flows.state);
        // A link's name alone stands for its cut, and a node's for its fall.
        let names = ["", " cut", " down"].map(|suffix| format!("{wanted}{suffix}"));
        let state = names.iter().find_map(|name| states().find(|state| ***state == **name));
        let state = state.or_else(|| states().find(|state| word(state) == word(wanted)));
        return state
            .map(|state| Layer::State(state.clone()))
            .ok_or_else(|| unknown("state", wanted, some_of(states())));
    }
    let position = match view.overlay.as_deref() {
        Some("none") => return Ok(Layer::Plain),
        None => 0,
        Some(wanted) => {
            let is_wanted = |overlay: &Overlay| {
                let (wanted, title) = (word(wanted), word(&overlay.title));
                wanted == title || wanted == word(&overlay.column) || FORMER_TITLES.contains(&(&wanted, &title))
            };
            let known = overlays.iter().map(|overlay| word(&overlay.title));
            let is_meant = |it: &Overlay| is_wanted(it) && !(it.yields_column && word(wanted) == word(&it.column));
            let position = overlays.iter().position(is_meant).or_else(|| overlays.iter().position(is_wanted));
            position.ok_or_else(|| unknown("overlay", wanted, known))?
        }
    };
    let Some((findings, overlay)) = findings.zip(overlays.get(position)) else { return Ok(Layer::Plain) };
    let chosen = view.part.iter().map(|wanted| choice(wanted, findings, overlay));
    Ok(Layer::Overlay(position, Part(chosen.collect::<Result<_, _>>()?)))
}

fn choice(wanted: &str, findings: &Findings, overlay: &Overlay) -> Result<(String, Name), String> {
    let (column, name) = wanted.split_once('=').ok_or(format!("\"{wanted}\" is not a part, such as period=winter"))?;
    if !overlay.split_by.iter().any(|it| it == column) {
        let others = some_of(&overlay.split_by).map_or_else(String::new, |others| format!("; choose from {others}"));
        return Err(format!("the overlay \"{}\" is not split by \"{column}\"{others}", overlay.title));
    }
    let choices = Part::choices(findings, overlay, column);
    let found =
        choices.iter().find(|it| ***it == name.into()).or_else(|| choices.iter().find(|it| word(it) == word(name)));
    let found = found.ok_or_else(|| unknown(column, name, some_of(&choices)))?;
    Ok((column.into(), (*found).clone()))
}

/// A plot by its title, or by its number among those that there are.
pub fn figure(
    view: &View,
    findings: Option<&Findings>,
    plan: Option<&Plan>,
    scenario: &Scenario,
) -> Result<Option<Figure>, String> {
    let settings = &scenario.settings;
    let Some(wanted) = view.plot.as_ref().filter(|&wanted| wanted != MAP) else { return Ok(None) };
    let charts = findings
        .into_iter()
        .flat_map(|findings| findings.charts.iter().filter_map(|chart| Figure::of_chart(chart, findings, settings)));
    let mut plots: Vec<(String, Figure)> = charts.map(|figure| (word(&figure.title), figure)).collect();
    if let Some(plan) = plan {
        plots.push(("convergence".into(), Figure::convergence(&plan.trace, settings)));
        plots.push(("gap".into(), Figure::gap(&plan.trace, scenario)));
    }
    plots.sort_by_key(|(_, figure)| NUMBERED_LAST.contains(&&*figure.title));
    let is_wanted =
        |(number, (name, _)): &(usize, &(String, Figure))| *name == word(wanted) || number.to_string() == *wanted;
    let plot = (1..).zip(&plots).find(is_wanted).map(|(_, plot)| Some(plot.1.clone()));
    plot.ok_or_else(|| unknown("plot", wanted, plots.iter().map(|plot| plot.0.clone())))
}
