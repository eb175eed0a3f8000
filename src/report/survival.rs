//! What a check found, in plain words: the same in the window, in the report and on the command line.

use super::answer::{Answer, Mood, unrouted, unrouted_verdict};
use crate::models::words::{demands_cut_off, failures_in_words, rules, sentence, worst_cut};
use crate::plan::{ResultTable, Survey};
use crate::scenario::{NORMAL_STATE, Scenario, Unit, Value};
use crate::text::{format_count, format_number, format_percent, format_quantity, shorten};

pub const AS_IT_STANDS: &str = "As it stands";

/// How far a stopped check came. `None` if it was not stopped.
pub fn progress(survey: &Survey) -> Option<String> {
    let states = format_count(survey.states, "state");
    match survey.tried {
        _ if survey.is_complete() => None,
        0 => Some(format!("the check was stopped after 0 of {states}, so nothing is known")),
        tried => Some(format!(
            "the check was stopped after {} of {states}, so there may be worse",
            format_number(tried as f64)
        )),
    }
}

/// Whether a row of a table of states is that of the normal one.
pub fn is_normal(row: &[Value]) -> bool {
    row.first().and_then(Value::text).is_some_and(|state| &**state == NORMAL_STATE)
}

/// Its table of states without the normal one, of which the answer speaks.
pub fn failures(survey: &Survey) -> Option<ResultTable> {
    let mut table = survey.findings.table("failures")?.clone();
    table.rows.retain(|row| !is_normal(row));
    Some(table)
}

/// What can be said of a network that has no capacity yet: only whether its shape holds together.
pub fn of_shape(survey: &Survey, scenario: &Scenario) -> Answer {
    let (mood, verdict, finding) = match demands_cut_off(&survey.cut_off) {
        0 if !survey.is_complete() => (Mood::Doubtful, "Stopped early", None),
        0 => (Mood::Neutral, "No capacity yet", Some("no failure that was tried cuts a demand off".into())),
        count => {
            let finding =
                format!("{} can be cut off{}", format_count(count, "demand"), worst_cut(&survey.cut_off, scenario));
            (Mood::Doubtful, "Has a weak spot", Some(finding))
        }
    };
    unrouted_first(Answer { mood, verdict, sentence: sentences([finding, progress(survey)]) }, survey, scenario)
}

fn unrouted_first(answer: Answer, survey: &Survey, scenario: &Scenario) -> Answer {
    let Some(unrouted) = unrouted(&survey.cut_off, scenario) else { return answer };
    Answer { mood: Mood::Bad, verdict: unrouted_verdict(scenario), sentence: format!("{unrouted} {}", answer.sentence) }
}

/// `footing` says which network was checked, in words that can start a sentence.
pub fn of_survey(survey: &Survey, scenario: &Scenario, footing: &str) -> Answer {
    let mut answer = of_states(survey, scenario, footing);
    answer.sentence = [over_years(survey), Some(answer.sentence)].into_iter().flatten().collect();
    if scenario.settings.routes_by_metrics() {
        answer.sentence = format!("{} {}", answer.sentence, on_shortest_routes(survey));
        let crosses_empty_links = footing == AS_IT_STANDS && survey.tried > 0 && survey.worst_utilisation.is_none();
        if let Some(names) = scenario.empty_links_on_offer_to_routers().filter(|_| crosses_empty_links) {
            answer.sentence += &format!(
                " Routers use every link that is drawn, and what they send over {names} counts as lost. So the loss \
                 can differ from that of the network in which no such link is drawn."
            );
        }
        if answer.mood != Mood::Bad && survey.is_complete() && survey.findings.table(rules::BREACHES).is_some() {
            (answer.mood, answer.verdict) = (Mood::Doubtful, "Fits, but past some limits");
        }
    }
    unrouted_first(answer, survey, scenario)
}

/// Goes before what is said of the period on show, and ends in a space.
fn over_years(survey: &Survey) -> Option<String> {
    let years = survey.strain.years.as_ref()?;
    let shown = shorten(&years.shown_name, 40);
    Some(match &years.first_short {
        Some(first) if !survey.is_complete() => {
            format!("Capacity runs out in {}. The check came to {shown}. ", shorten(first, 40))
        }
        None if !survey.is_complete() => format!("The check came to {shown}. "),
        Some(first) if **first == *shown => format!("Capacity runs out in {shown}, which is also the worst period. "),
        Some(first) => format!("Capacity runs out in {}, and {shown} is the worst period. ", shorten(first, 40)),
        None => format!("Capacity lasts through every period. The figures are those of {shown}. "),
    })
}

fn on_shortest_routes(survey: &Survey) -> String {
    let so_far = if survey.is_complete() { "" } else { " so far" };
    let fullest = match survey.worst_utilisation {
        Some(worst) => format!("on the shortest routes, the worst utilisation{so_far} is {}", format_percent(worst)),
        None => "the shortest routes cross links that have no capacity".into(),
    };
    sentences([Some(fullest).filter(|_| survey.tried > 0), rules::breaches(&survey.findings)])
}

fn of_states(survey: &Survey, scenario: &Scenario, footing: &str) -> Answer {
    let is_topology = scenario.settings.model.rules().only_connects;
    if let Some(loss) = loss(survey, scenario) {
        let is_bare =
            footing == AS_IT_STANDS && [scenario.candidates(), scenario.unbuilt_links()].concat().contains(&true);
        let unbuilt = is_bare.then(|| "candidates count only once they are built".into());
        let limits =
            rules::limits(scenario).map(|limits| format!("traffic counts as lost if it cannot keep to {limits}"));
        let loss = Some(format!("{footing}, the network {loss}"));
        let sentence =
            sentences([loss, normal_loss(survey, scenario), limits, unbuilt, unasked(scenario), progress(survey)]);
        return Answer {
            mood: Mood::Bad,
            verdict: if is_topology { "Falls apart" } else { "Loses traffic" },
            sentence,
        };
    }
    if !survey.is_complete() {
        let so_far = (survey.tried > 0).then(|| "nothing is lost in the states that were tried".into());
        return Answer {
            mood: Mood::Doubtful,
            verdict: "Stopped early",
            sentence: sentences([progress(survey), so_far]),
        };
    }
    let futures =
        Some(scenario.futures.len()).filter(|&count| count > 0 && scenario.settings.model.rules().weighs_futures);
    let futures = futures.map(|count| format!("carries all traffic in {}", format_count(count, "future")));
    let (mood, verdict, finding) = match (failures_in_words(scenario), futures) {
        (Some(failures), _) if is_topology => {
            (Mood::Good, "Survives", format!("keeps its terminals connected despite {failures}"))
        }
        (None, _) if is_topology => (Mood::Neutral, "Connected", "joins its terminals. No failure was tried".into()),
        (Some(failures), Some(futures)) => (Mood::Good, "Survives", format!("survives {failures}, and {futures}")),
        (Some(failures), None) => (Mood::Good, "Survives", format!("survives {failures}")),
        (None, Some(futures)) => (Mood::Good, "Carries all traffic", futures),
        (None, None) => {
            let finding = "carries all its traffic when nothing fails. No failure was tried";
            (Mood::Neutral, "Carries all traffic", finding.into())
        }
    };
    let limits = rules::limits(scenario).map(|limits| format!("it keeps to {limits}"));
    let sentence = sentences([Some(format!("{footing}, the network {finding}")), limits, unasked(scenario)]);
    match scenario.leeway() {
        None => Answer { mood, verdict, sentence },
        Some(leeway) => Answer {
            mood: Mood::Doubtful,
            verdict: "Fits if routed freely",
            sentence: format!("{sentence} But {leeway}."),
        },
    }
}

fn unasked(scenario: &Scenario) -> Option<String> {
    let is_so = scenario.sheds_in_failures() && failures_in_words(scenario).is_some();
    is_so.then(|| "a failure asks only for each demand's failure share".into())
}

/// Follows "the network". `None` if no state that was tried loses anything.
fn loss(survey: &Survey, scenario: &Scenario) -> Option<String> {
    let state = survey.worst_state.as_ref()?;
    let worst = if survey.is_complete() { "worst" } else { "worst tried" };
    let is_future =
        scenario.settings.model.rules().weighs_futures && scenario.futures.iter().any(|it| it.name == *state);
    let when = match &**state {
        NORMAL_STATE => "even when nothing fails".into(),
        _ => format!("in its {worst} {}, {}", if is_future { "future" } else { "failure" }, shorten(state, 60)),
    };
    if scenario.settings.model.rules().only_connects {
        let terminals = format_count(survey.worst_asked as usize, "terminal");
        return Some(format!("parts {} of its {terminals} from the rest {when}", format_number(survey.worst_lost)));
    }
    let lost = format_quantity(survey.worst_lost, Unit::Volume, &scenario.settings);
    Some(format!("loses {lost} ({} of the traffic) {when}", format_percent(survey.worst_lost / survey.worst_asked)))
}

/// `None` if nothing is lost while nothing has failed, or if that is the worst state and so has been told.
fn normal_loss(survey: &Survey, scenario: &Scenario) -> Option<String> {
    let table = survey.findings.table("failures").filter(|_| survey.worst_state.as_deref() != Some(NORMAL_STATE))?;
    let lost = table.rows.iter().find(|row| is_normal(row))?[table.column("lost")?].number().filter(|&it| it > 0.0)?;
    Some(match scenario.settings.model.rules().only_connects {
        true => format!("it parts {} even when nothing fails", format_number(lost)),
        false => {
            format!("it loses {} even when nothing fails", format_quantity(lost, Unit::Volume, &scenario.settings))
        }
    })
}

fn sentences<const N: usize>(parts: [Option<String>; N]) -> String {
    Vec::from_iter(parts.iter().flatten().map(|part| sentence(part))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::survey;
    use crate::models::testing::{changed, sketch, solved};
    use crate::optim::Stop;
    use crate::report::answer::{NO_ROUTE, of_plan};
    use crate::scenario::Model;

    fn roomy_ring() -> Scenario {
        changed(&sketch("AB BC CA", &[("AB", 5.0)]), |it| {
            it.links.iter_mut().for_each(|link| link.capacity = 9.0);
            it.settings.failures = "links".parse().unwrap();
        })
    }

    #[test]
    fn a_check_is_green_only_where_it_has_tried_what_the_model_asks() {
        let verdict = |change: fn(&mut Scenario)| {
            let scenario = changed(&roomy_ring(), change);
            let answer = of_survey(&survey(&scenario, None, &Stop::default()).unwrap(), &scenario, AS_IT_STANDS);
            (answer.mood, answer.verdict)
        };
        let loose = (Mood::Doubtful, "Fits if routed freely");
        assert_eq!(verdict(|_| {}), (Mood::Good, "Survives"));
        assert_eq!(verdict(|it| it.settings.model = Model::Restoration), loose);
        assert_eq!(verdict(|it| (it.settings.model, it.settings.single_path) = (Model::Modernise, true)), loose);
        assert_eq!(verdict(|it| it.links.retain(|link| &*link.name == "BC")), (Mood::Bad, NO_ROUTE));
    }

    #[test]
    fn the_normal_state_is_told_in_the_answer_and_is_not_among_the_failures() {
        let scenario = changed(&roomy_ring(), |it| it.demands[0].volume = 20.0);
        let survey = survey(&scenario, None, &Stop::default()).unwrap();
        let sentence = of_survey(&survey, &scenario, AS_IT_STANDS).sentence;
        assert!(sentence.ends_with("in its worst failure, AB cut. It loses 2 even when nothing fails."), "{sentence}");
        assert_eq!(failures(&survey).unwrap().numbers("lost").unwrap(), [11.0; 3]);
    }

    #[test]
    fn a_limit_that_cuts_a_demand_off_is_named_and_no_node_is_called_stranded() {
        let answers = |limit| {
            let scenario = changed(&roomy_ring(), |it| {
                it.links.iter_mut().for_each(|link| link.delay = Some(4.0));
                it.demands[0].max_delay = Some(limit);
            });
            let survey = survey(&scenario, None, &Stop::default()).unwrap();
            [of_plan(&solved(&scenario), &scenario), of_shape(&survey, &scenario)]
        };
        for Answer { mood, sentence, .. } in answers(5.0) {
            assert!(mood == Mood::Doubtful && sentence.contains("for AB in “AB cut”, the quickest route takes 8 ms"));
        }
        for Answer { mood, sentence, .. } in answers(3.0) {
            let start =
                "No route keeps to the limits of \"AB\" while nothing has failed: the quickest route takes 4 ms";
            assert!(mood == Mood::Bad && sentence.starts_with(start), "{sentence}");
        }
    }

    #[test]
    fn a_plan_is_green_only_if_it_carries_something_and_leaves_nothing_out() {
        let verdict = |change: fn(&mut Scenario)| {
            let scenario = changed(&roomy_ring(), change);
            let answer = of_plan(&solved(&scenario), &scenario);
            (answer.mood, answer.verdict)
        };
        assert_eq!(verdict(|_| {}), (Mood::Good, "Optimal"));
        assert_eq!(verdict(|it| it.demands.clear()), (Mood::Doubtful, "Nothing to plan"));
        assert_eq!(verdict(|it| it.links.retain(|link| &*link.name == "BC")), (Mood::Bad, NO_ROUTE));
    }
}
