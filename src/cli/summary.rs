//! Answers in words, for people.

use super::listing::{Count, MOST_ROWS, in_order, largest, listed, rest};
use crate::models::words::rules::BREACHES;
use crate::plan::{CutOff, Document, Plan, ResultTable, Status, Strain, Survey};
use crate::report::answer::Answer;
use crate::report::closeness::{Closeness, is_only_close, room_to_improve};
use crate::report::{answer, strain, survival};
use crate::scenario::{Model, Scenario, Settings, TableId, Unit, title_of};
use crate::text::{format_count, format_fixed, format_number, format_percent, format_quantity};

pub fn money(amount: f64, settings: &Settings) -> String {
    format_quantity(amount, settings.objective_unit(), settings)
}

pub fn of_plan(scenario: &Scenario, plan: &Plan) -> String {
    let settings = &scenario.settings;
    let mut text = format!("{}\n\n{}", headline(plan, scenario), listed(&facts(plan, settings)));
    text.extend(answer::what_was_checked(plan, scenario).map(|cover| format!("\n{cover}\n")));
    if plan.objective.is_some() && plan.is_on_a_flat_map(scenario) {
        text += "Distances are measured on a flat map.\n";
    }
    for (title, table) in
        [("Metrics to change, the most useful first", "changes"), ("Limits that are passed", BREACHES)]
    {
        text += &in_order(title, plan.findings.table(table), settings);
    }
    if !plan.purchases().is_empty() {
        text += &in_order("Periods", plan.findings.table("periods"), settings);
    }
    if let Some(links) = plan.findings.table("links").filter(|_| plan.objective.is_some()) {
        text += &largest("Links that grow", links, &["cost", "added"], "added", Count::OfAll, settings);
        text += &match links.column("added") {
            Some(_) => new_links(links),
            None => largest("Links to build", links, &["cost"], "built", Count::OfAll, settings),
        };
    }
    if let Some(nodes) = plan.findings.table("nodes").filter(|_| !plan.throughput().is_empty()) {
        text += &largest("Nodes that grow", nodes, &["cost"], "added", Count::Alone, settings);
    }
    if let Some(open) = plan.findings.table("sites") {
        text += &largest("Sites to open", open, &["volume"], "row", Count::Alone, settings);
    }
    if let Some(customers) = plan.findings.table("customers") {
        text += &largest("Customers left short", customers, &["unserved"], "unserved", Count::OfAll, settings);
    }
    if let Some(schemes) = plan.findings.table("protection") {
        text += &largest("Cost of protection", schemes, &["cost"], "cost", Count::OfAll, settings);
    }
    text + &cut_off(&plan.cut_off)
}

/// Names the candidates among the links that grow, if the plan had any to choose from.
fn new_links(links: &ResultTable) -> String {
    let Some(built) = links.column("built") else { return String::new() };
    let candidates = || links.rows.iter().filter_map(|row| Some((row.first()?.text()?, row[built].number()? > 0.0)));
    let chosen: Vec<&str> = candidates().filter(|candidate| candidate.1).map(|candidate| &**candidate.0).collect();
    let title = format!("\nNew links to build: {} of {}\n", chosen.len(), candidates().count());
    match &chosen[..chosen.len().min(MOST_ROWS)] {
        [] => title,
        first => format!("{title}  {}\n{}", first.join(", "), rest(chosen.len())),
    }
}

fn headline(plan: &Plan, scenario: &Scenario) -> String {
    let settings = &scenario.settings;
    let unrouted = answer::of_unrouted(plan, scenario);
    let (verb, reason) = (settings.objective_verb(), plan.reason.as_deref().map(crate::models::words::sentence));
    let is_only_close = is_only_close(plan.status, plan.gap());
    let (the_best, the_optimal) = if is_only_close {
        ("Close enough. The plan", "Close enough. The plan")
    } else {
        ("The best plan", "The optimal plan")
    };
    let verdict = match (plan.status, plan.objective) {
        (Status::Infeasible, _) => "No plan is possible.".into(),
        (_, None) if reason.is_some() => String::new(),
        (_, None) => "Stopped before any plan was found.".into(),
        (_, Some(cost)) if !plan.verified => {
            format!("The solver gave a plan that {verb} {}, but do not rely on it.", money(cost, settings))
        }
        _ if matches!(settings.model, Model::Metrics | Model::Expansion) => {
            let Answer { verdict, sentence, .. } = answer::of_plan(plan, scenario);
            return format!("{verdict}. {sentence}\n{}", reason.unwrap_or_default()).trim().into();
        }
        (Status::Optimal, Some(cost)) if unrouted.is_some() => {
            format!(
                "{the_best} leaves that out, and {verb} {}.{}",
                money(cost, settings),
                answer::cut_off_besides(plan)
            )
        }
        (Status::Optimal, Some(cost)) if !plan.cut_off.is_empty() => {
            let demands = format_count(crate::models::words::demands_cut_off(&plan.cut_off), "demand");
            format!("{the_optimal} {verb} {}. Even so, {demands} can be cut off.", money(cost, settings))
        }
        (Status::Optimal, Some(cost)) => format!("{the_optimal} {verb} {}.", money(cost, settings)),
        (Status::Stopped, Some(cost)) => {
            format!("Stopped early. The best plan found {verb} {}.", money(cost, settings))
        }
    };
    let closeness = Closeness::of(plan, settings).map(|it| format!(" {}", it.sentence(settings))).unwrap_or_default();
    let more = Vec::from_iter(reason.into_iter().chain(answer::on_shortest_routes(plan, scenario))).join("\n");
    format!("{}\n{verdict}{closeness}\n{more}", unrouted.unwrap_or_default()).trim().into()
}

fn facts(plan: &Plan, settings: &Settings) -> Vec<(String, String)> {
    let mut facts = Vec::new();
    if plan.costs.len() > 1 {
        facts.extend(plan.costs.iter().map(|(name, &cost)| (title_of(name), money(cost, settings))));
    }
    facts.extend(plan.bound.map(|bound| ("No plan can beat".into(), money(bound, settings))));
    facts.extend(room_to_improve(plan.objective, plan.bound, settings).map(|room| ("Room to improve".into(), room)));
    let check = if plan.verified { "passed" } else { "FAILED" };
    facts.extend(plan.objective.map(|_| ("Independent check".into(), check.into())));
    facts.extend(plan.figures.iter().map(|it| (title_of(&it.name), format_quantity(it.value, it.unit, settings))));
    facts.push(("Time".into(), format!("{} s", format_fixed(plan.seconds, 2))));
    facts
}

pub fn of_survey(scenario: &Scenario, survey: &Survey, on_plan: bool) -> String {
    let settings = &scenario.settings;
    let footing = match on_plan {
        true if settings.model == Model::Metrics => "With the plan",
        true => "With the plan's capacity",
        false => survival::AS_IT_STANDS,
    };
    let mut text = survival::of_survey(survey, scenario, footing).sentence + "\n";
    let losing = match settings.model.rules() {
        rules if rules.only_connects => "Failures that part terminals",
        rules if rules.weighs_futures => "Failures and futures that lose traffic",
        _ => "Failures that lose traffic",
    };
    let rankings = [("Busiest links", "worst_utilisation"), ("Busiest links so far", "worst_utilisation_so_far")];
    if let Some(share) = survey.untried_probability {
        text += &format!(
            "The estimate of availability leaves out states with a probability of {}.\n",
            format_percent(share)
        );
    }
    text.extend(strain::growth(survey).map(|growth| growth + "\n"));
    if let Some(unbalanced) = strain::unbalanced(survey) {
        text += &match survey.is_on_planned_routes {
            true if survey.strain.has_all_bottlenecks => format!("{unbalanced}\n"),
            true => format!("{unbalanced} With --time-limit, the check uses that long to find them.\n"),
            false => format!("{unbalanced} With --time-limit, the check uses that long to balance them.\n"),
        };
    }
    text += &in_order("Periods", survey.findings.table("checked_periods"), settings);
    text += &bottlenecks(survey, settings);
    text.extend(survival::failures(survey).map(|it| largest(losing, &it, &["lost"], "lost", Count::OfAll, settings)));
    for (title, key) in rankings {
        let table = survey.findings.tables.iter().find(|table| table.column(key).is_some());
        text.extend(table.map(|table| largest(title, table, &[key], key, Count::OfAll, settings)));
    }
    if let Some(nodes) = survey.findings.table("nodes") {
        for (title, key) in
            [("Busiest nodes", "worst_utilisation"), ("Busiest nodes so far", "worst_utilisation_so_far")]
        {
            text += &largest(title, nodes, &[key], key, Count::Alone, settings);
        }
    }
    if let Some(disasters) = survey.findings.table("disasters") {
        text += &largest("Worst places for a disaster", disasters, &["all_lost"], "place", Count::Alone, settings);
    }
    text + &in_order("Limits that are passed", survey.findings.table(BREACHES), settings) + &cut_off(&survey.cut_off)
}

/// Each cut in words.
fn bottlenecks(survey: &Survey, settings: &Settings) -> String {
    let Strain { bottlenecks, cuts, has_all_bottlenecks, .. } = &survey.strain;
    if cuts.is_empty() {
        return String::new();
    }
    let title = if *has_all_bottlenecks { "Bottlenecks" } else { "Bottlenecks found" };
    let lines =
        String::from_iter(cuts.iter().take(MOST_ROWS).map(|cut| format!("  {}\n", strain::of_cut(cut, settings))));
    let links = if bottlenecks.is_empty() { "no link".into() } else { format_count(bottlenecks.len(), "link") };
    format!("\n{title}: {links}, in {}\n{lines}{}", format_count(cuts.len(), "cut"), rest(cuts.len()))
}

pub fn of_document(document: &Document, failures: Option<usize>) -> String {
    let (scenario, settings) = (document.scenario(), &document.scenario().settings);
    let mut facts = vec![("Model".into(), settings.model.word().into())];
    let is_needed = |table: TableId| {
        let is_basic = [TableId::Nodes, TableId::Links, TableId::Demands, TableId::Failures].contains(&table);
        is_basic && table.spec().used_by.includes(settings.model)
    };
    for &table in TableId::ALL {
        let count = if table == TableId::Failures { failures } else { Some(scenario.table(table).len()) };
        let count = count.filter(|&count| count > 0 || is_needed(table));
        facts.extend(count.map(|count| (title_of(table.spec().name), format_number(count as f64))));
    }
    if is_needed(TableId::Demands) && !settings.model.rules().only_connects {
        facts.push(("Total volume".into(), format_quantity(scenario.total_traffic(), Unit::Volume, settings)));
    }
    if document.variants.len() > 1 {
        let names: Vec<&str> = document.variants.iter().map(|variant| &*variant.name).collect();
        facts.push(("Variants".into(), format!("{} (in use: {})", names.join(", "), names[document.current])));
    }
    facts.extend((!document.runs.is_empty()).then(|| ("Saved runs".into(), document.runs.len().to_string())));
    facts.extend(
        scenario
            .nothing_to_plan()
            .map(|lack| ("Nothing to plan".into(), crate::models::words::sentence(&lack.message))),
    );
    if settings.title.is_empty() { listed(&facts) } else { format!("{}\n{}", settings.title, listed(&facts)) }
}

fn cut_off(cut_off: &[CutOff]) -> String {
    if cut_off.is_empty() {
        return String::new();
    }
    let line = |cut: &CutOff| {
        let loss =
            if cut.links.is_empty() { String::new() } else { format!(", by the loss of {}", cut.links.join(", ")) };
        let reason = cut.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
        format!("  {} in \"{}\"{loss}{reason}\n", cut.demand, cut.state)
    };
    let lines: String = cut_off.iter().take(MOST_ROWS).map(line).collect();
    format!(
        "\nCut off, so that no capacity can help: {}\n{lines}{}",
        format_count(cut_off.len(), "case"),
        rest(cut_off.len())
    )
}

#[test]
fn a_plan_is_called_optimal_only_at_a_fine_gap() {
    let scenario = crate::models::testing::sketch("AB", &[("AB", 100.0)]);
    let optimal = crate::models::testing::solved(&scenario);
    let said = |status, bound| headline(&Plan { status, bound: Some(bound), ..optimal.clone() }, &scenario);
    let proven = "The cost is at most 1.4% above the best possible.";
    assert_eq!(said(Status::Optimal, 99.995), "The optimal plan costs 100.");
    assert_eq!(said(Status::Optimal, 98.7), format!("Close enough. The plan costs 100. {proven}"));
    assert_eq!(said(Status::Stopped, 98.7), format!("Stopped early. The best plan found costs 100. {proven}"));
}
