use super::*;
use crate::models::testing::*;
use crate::scenario::{Effect, Future, Method, Model, Value};

fn surveyed(scenario: &Scenario, added: Option<&[f64]>) -> Survey {
    survey(scenario, added, &Stop::default()).unwrap()
}

fn column(survey: &Survey, table: &str, column: &str) -> Vec<f64> {
    survey.findings.table(table).unwrap().numbers(column).unwrap()
}

/// Ten units from A to B, straight over a link of 8 or round by links of 6.
fn triangle() -> Scenario {
    changed(&sketch("AB AC CB", &[("AB", 10.0)]), |scenario| {
        scenario.settings.failures = "links".parse().unwrap();
        scenario.links.iter_mut().zip([8.0, 6.0, 6.0]).for_each(|(link, capacity)| link.capacity = capacity);
    })
}

#[test]
fn it_gives_each_states_loss_and_peak_and_each_links_worst() {
    let survey = surveyed(&triangle(), None);
    assert_eq!((survey.worst_lost, survey.worst_state.as_deref()), (4.0, Some("AB cut")));
    assert_eq!(column(&survey, "failures", "lost"), [0.0, 4.0, 2.0, 2.0]);
    let peaks = column(&survey, "failures", "peak_utilisation");
    peaks
        .into_iter()
        .zip([10.0 / 14.0, 10.0 / 6.0, 1.25, 1.25])
        .for_each(|(peak, expected)| assert_close(peak, expected));
    let links = survey.findings.table("links").unwrap();
    assert_eq!(links.rows[0][2..], [1.25.into(), Value::Names(vec!["AC cut".into(), "CB cut".into()])]);
}

#[test]
fn a_demand_at_a_failed_node_is_not_lost_but_a_cut_off_one_is() {
    let mut chain = sketch("AB BC", &[("AC", 3.0), ("AB", 5.0)]);
    chain.links.iter_mut().for_each(|link| link.capacity = f64::INFINITY);
    chain.settings.failures = "nodes".parse().unwrap();
    assert_eq!(column(&surveyed(&chain, None), "failures", "lost"), [0.0, 0.0, 3.0, 0.0]);
}

#[test]
fn a_plan_loses_only_what_is_cut_off() {
    for_seeds(40, |seed| {
        let scenario = random_scenario(seed);
        let Some(added) = solved(&scenario).added() else { return };
        let survey = surveyed(&scenario, Some(&added));
        for (lost, cut_off) in
            column(&survey, "failures", "lost").into_iter().zip(column(&survey, "failures", "cut_off_volume"))
        {
            assert!((lost - cut_off).abs() <= 1e-9 * scenario.total_volume(), "{lost} against {cut_off}");
        }
    });
}

#[test]
fn the_least_loss_matches_a_direct_solve_with_a_penalty_of_one() {
    for_seeds(40, |seed| {
        let scenario = random_scenario(seed);
        let lost = column(&surveyed(&scenario, None), "failures", "lost");
        let failure = scenario.failures.first().map(|row| row.failure.clone()).unwrap_or_default();
        let state = usize::from(!failure.is_empty());
        let peer = changed(&scenario, |peer| {
            (peer.settings.model, peer.settings.method) = (Model::Stochastic, Method::Direct);
            peer.futures = vec![Future { name: "only".into(), probability: 1.0, failure, ..Future::default() }];
            peer.demands.iter_mut().for_each(|demand| demand.penalty = Some(1.0));
            peer.links.iter_mut().for_each(|link| (link.capacity_cost, link.flow_cost) = (None, 0.0));
        });
        let expected = solved(&peer).objective.unwrap();
        assert!((lost[state] - expected).abs() <= 1e-8 * scenario.total_volume(), "{} against {expected}", lost[state]);
    });
}

#[test]
fn a_what_if_reroutes_and_says_what_is_lost() {
    let (scenario, stop) = (triangle(), Stop::default());
    let cut = |link| Failure { name: "broken".into(), effects: vec![Effect::cut(Target::Link(link))] };
    let outcome = what_if(&scenario, None, &cut(0), &stop).unwrap();
    assert_eq!(
        (outcome.lost, outcome.routing.loads(&scenario, 0)),
        (vec![4.0], vec![[0.0, 0.0], [6.0, 0.0], [6.0, 0.0]])
    );
    assert_eq!(what_if(&scenario, Some(&[0.0, 4.0, 4.0]), &cut(0), &stop).unwrap().lost, [0.0]);
    assert!(what_if(&scenario, None, &cut(3), &stop).is_err());
}

#[test]
fn availability_follows_from_the_links() {
    let scenario = changed(&triangle(), |scenario| {
        scenario.demands[0].volume = 5.0;
        scenario.links.iter_mut().zip([0.9, 0.99, 0.3]).for_each(|(link, up)| link.availability = Some(up));
    });
    let survey = surveyed(&scenario, None);
    assert_close(column(&survey, "demands", "availability")[0], 1.0 - 0.1 * (1.0 - 0.99 * 0.3));
    assert!(survey.untried_probability.unwrap() < 1e-9);
    assert_eq!(surveyed(&triangle(), None).untried_probability, None);
}

#[test]
fn a_stopped_check_says_that_it_is_not_complete() {
    let stop = Stop::default();
    assert!(survey(&triangle(), None, &stop).unwrap().complete);
    stop.request();
    let stopped = survey(&triangle(), None, &stop).unwrap();
    assert!(!stopped.complete && column(&stopped, "failures", "lost").is_empty());
}

#[test]
fn the_normal_state_is_a_links_worst_only_if_no_failure_is_as_bad() {
    let worst = |links: &str| {
        let mut scenario = sketch(links, &[("AB", 5.0)]);
        scenario.links.iter_mut().for_each(|link| link.capacity = 10.0);
        scenario.settings.failures = "links".parse().unwrap();
        surveyed(&scenario, None).findings.tables[0].rows[0][3].clone()
    };
    assert_eq!(worst("AB BC"), Value::Names(vec!["BC cut".into()]));
    assert_eq!(worst("AB"), Value::Names(vec!["no failure".into()]));
}
