//! The first page, for the reader who reads no other.

use super::blocks::{Pairs, pairs};
use super::idle::DoingNothing;
use super::purchases::{Purchase, total};
use super::{Block, Drawing, Part, Report, outcome, variants};
use crate::map::{Callout, Layer, MapRequest, Shown};
use crate::models::describe;
use crate::models::words::sentence;
use crate::plan::Plan;
use crate::report::answer::{self, Answer, Mood};
use crate::report::survival;
use crate::scenario::{Scenario, TableId, Unit};
use crate::text::{format_count, format_label, format_number, format_quantity, shorten};
use indexmap::IndexMap;

/// More labels would bury the map.
const MOST_LABELS: usize = 60;
/// Up to this many labels have room for a link's name as well as its gain.
const MOST_NAMED: usize = 12;
const LONGEST_NAME: usize = 24;
/// Two sums of money within this share are the same.
const SAME_SUM: f64 = 1e-6;

pub fn page<'a>(report: &Report<'a>, purchases: &[Purchase], idle: &DoingNothing) -> Part<'a> {
    let (scenario, mut page) = (report.scenario, Part::default());
    if !scenario.settings.description.is_empty() {
        page.aside(&scenario.settings.description);
    }
    page.0.push(Block::Answer(answer(report)));
    let tiles = report.found().map_or_else(|| sizes(scenario), |plan| headlines(plan, scenario, purchases));
    page.0.extend((!tiles.is_empty()).then_some(Block::Tiles(tiles)));
    report.found().iter().for_each(|plan| outcome::spending(&mut page, plan, &scenario.settings));
    if !scenario.nodes.is_empty() {
        map(&mut page, report, purchases);
    } else if let Some(figure) = report.found().and_then(|plan| outcome::charts(plan, &scenario.settings).next()) {
        page.plot(figure);
    }
    if let Some(plan) = report.found() {
        idle.write(&mut page);
        variants::write(&mut page, report, plan);
    }
    assumptions(&mut page, report);
    if let Some(proof) = report.plan.and_then(|plan| proof(plan, scenario)) {
        page.heading("What is proven");
        page.text(&proof);
    }
    page
}

fn answer(report: &Report) -> Answer {
    match (report.plan, report.survey) {
        (Some(plan), _) => answer::for_report(plan, report.scenario),
        (None, Some(survey)) => survival::of_survey(survey, report.scenario, survival::AS_IT_STANDS),
        (None, None) => {
            let sentence = "This report describes the network. Solve or check it to get an answer.".into();
            Answer { mood: Mood::Neutral, verdict: "Not solved yet", sentence }
        }
    }
}

/// The sum of the order list, unless that is just the plan's objective.
pub fn separate_total(plan: &Plan, purchases: &[Purchase]) -> Option<f64> {
    let sum = total(purchases);
    let is_objective = plan.objective.is_some_and(|objective| (objective - sum).abs() <= SAME_SUM * sum);
    (sum > 0.0 && !is_objective).then_some(sum)
}

fn headlines(plan: &Plan, scenario: &Scenario, purchases: &[Purchase]) -> Pairs {
    let settings = &scenario.settings;
    let name = match settings.objective_name() {
        _ if settings.model.rules().weighs_futures => "Expected cost",
        _ if settings.discounts() => "Discounted cost",
        name => name,
    };
    let objective = plan.objective.map(|it| (name, format_quantity(it, settings.objective_unit(), settings)));
    let own = (describe(settings.model).words.headlines)(plan, scenario);
    let ordered = separate_total(plan, purchases).map(|sum| format_quantity(sum, Unit::Money, settings));
    let ordered = ordered.filter(|sum| own.iter().all(|headline| headline.1 != *sum));
    pairs(objective.into_iter().chain(ordered.map(|sum| ("On the order list", sum))).chain(own))
}

/// In place of a plan's headlines: the rows of the first tables that the model reads, and the traffic.
fn sizes(scenario: &Scenario) -> Pairs {
    let settings = &scenario.settings;
    let is_read = |id: &TableId| id.spec().used_by.includes(settings.model) && !scenario.table(*id).is_empty();
    let size =
        |id: TableId| (settings.model.table_title(id.spec().name), format_number(scenario.table(id).len() as f64));
    let volume = scenario.total_traffic();
    let traffic = || ("Traffic".into(), format_quantity(volume, Unit::Volume, settings));
    TableId::ALL.iter().copied().filter(is_read).take(3).map(size).chain((volume > 0.0).then(traffic)).collect()
}

fn map<'a>(page: &mut Part<'a>, report: &Report<'a>, purchases: &[Purchase]) {
    static FIRST_OVERLAY: std::sync::LazyLock<Layer> = std::sync::LazyLock::new(Layer::first_overlay);
    let Report { scenario, plan, layer, .. } = *report;
    let shown = report.findings().map(|findings| Shown { findings, plan, scenario });
    let layer = if *layer == Layer::Plain { &FIRST_OVERLAY } else { layer };
    let (callouts, caption) = if *layer == *FIRST_OVERLAY { callouts(purchases, scenario) } else { Default::default() };
    page.0.push(Block::Drawing(Drawing::Map(MapRequest { shown, layer, ..MapRequest::new(scenario) }, callouts)));
    page.0.extend(caption.map(Block::Aside));
}

/// A label for each place that gets something, the dearest first, and what the labels mean.
fn callouts(purchases: &[Purchase], scenario: &Scenario) -> (Vec<Callout>, Option<String>) {
    let mut places = IndexMap::<_, Vec<&Purchase>>::new();
    for purchase in purchases.iter().filter(|purchase| purchase.target.is_some() && !purchase.is_trace) {
        places.entry((purchase.table, &purchase.name)).or_default().push(purchase);
    }
    let callout = |lines: &Vec<&Purchase>| {
        let (first, gain) = (lines[0], lines.iter().filter_map(|line| line.gain).reduce(|sum, gain| sum + gain));
        let name = shorten(&first.name, LONGEST_NAME);
        let needs_no_name = places.len() > MOST_NAMED || first.ends(scenario).is_none();
        let text = match gain.map(|gain| format!("+{}", format_label(gain))) {
            Some(gain) if needs_no_name && first.table == TableId::Links => gain,
            Some(gain) => format!("{name} {gain}"),
            None => name.into(),
        };
        Some((lines.iter().map(|line| line.cost).sum::<f64>(), Callout { target: first.target?, text }))
    };
    let mut callouts: Vec<(f64, Callout)> = places.values().filter_map(callout).collect();
    callouts.sort_by(|one, other| other.0.total_cmp(&one.0));
    let which = match places.len() {
        0 => return Default::default(),
        1..=MOST_LABELS => "The dark labels mark every place on the order list".into(),
        all => format!(
            "The dark labels mark the {MOST_LABELS} dearest of the {} on the order list",
            format_count(all, "place")
        ),
    };
    let gains = purchases.iter().filter(|purchase| purchase.target.is_some() && purchase.gain.is_some());
    let units = indexmap::IndexSet::<&str>::from_iter(gains.map(|purchase| &*purchase.gain_unit));
    let gain = match Vec::from_iter(units.iter().copied().filter(|unit| !unit.is_empty())).join(" or ") {
        _ if purchases.iter().any(|it| matches!(it.offer, Some((TableId::Sites, _)))) => {
            ", with what each sends".into()
        }
        _ if units.is_empty() => String::new(),
        unit if unit.is_empty() => ", with what each gains".into(),
        unit => format!(", with what each gains in {unit}"),
    };
    (callouts.into_iter().take(MOST_LABELS).map(|it| it.1).collect(), Some(format!("{which}{gain}.")))
}

fn assumptions(page: &mut Part, report: &Report) {
    let (scenario, settings) = (report.scenario, &report.scenario.settings);
    let own = Vec::from_iter(settings.assumed().map(sentence)).join(" ");
    let own = (!own.is_empty()).then_some(("Taken for granted", own));
    let mut facts = pairs(own.into_iter().chain((describe(settings.model).words.assumptions)(scenario)));
    if report.found().is_some() && settings.currency.is_empty() && settings.objective_unit() == Unit::Money {
        facts.push(("Money".into(), "In the currency of the input's prices, which it does not name.".into()));
    }
    let doubts = scenario.validate().len();
    facts.extend((doubts > 0).then(|| {
        ("Input".into(), format!("{} about it, listed near the end of the report.", format_count(doubts, "doubt")))
    }));
    page.heading("Assumptions");
    page.facts(facts);
}

fn proof(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let is_refused = plan.objective.is_some() && !plan.verified;
    let refusal = is_refused.then(|| "Nothing: the plan has not passed the independent check.".into());
    refusal.or_else(|| answer::what_was_checked(plan, scenario))
}
