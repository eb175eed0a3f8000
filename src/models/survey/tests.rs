use super::*;
use crate::models::testing::*;
use crate::plan::Status;
use crate::scenario::{Effect, FailureRow, Future, Lane, LinkOption, Method, Model, Supply, Value};
use fastrand::Rng;

fn surveyed(scenario: &Scenario, added: Option<&[f64]>) -> Survey {
    survey(
        scenario,
        added.map(|added| Planned { added, throughput: &[], metrics: &[], purchases: &[], routes: None }),
        &Stop::default(),
    )
    .unwrap()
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
        let Some(added) = solved(&scenario).added().filter(|_| scenario.total_volume() > 0.0) else { return };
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
        if scenario.total_volume() == 0.0 {
            return assert!(survey(&scenario, None, &Stop::default()).is_err());
        }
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
    let cut = |link| Failure::new("broken", vec![Effect::cut(Target::Link(link))]);
    let outcome = what_if(&scenario, None, &cut(0), &stop).unwrap();
    assert_eq!(
        (outcome.lost, outcome.routing.loads(&scenario, 0)),
        (vec![4.0], vec![[0.0, 0.0], [6.0, 0.0], [6.0, 0.0]])
    );
    assert_eq!(
        what_if(
            &scenario,
            Some(Planned { added: &[0.0, 4.0, 4.0], throughput: &[], metrics: &[], purchases: &[], routes: None }),
            &cut(0),
            &stop
        )
        .unwrap()
        .lost,
        [0.0]
    );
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
    assert!(survey(&triangle(), None, &stop).unwrap().is_complete());
    stop.request();
    let stopped = survey(&triangle(), None, &stop).unwrap();
    assert_eq!((stopped.tried, stopped.states, column(&stopped, "failures", "lost")), (0, 4, vec![]));
    assert!(stopped.summary().iter().all(|(name, value)| !name.starts_with("worst") || *value == Value::Empty));
    for table in ["links", "demands"].map(|name| stopped.findings.table(name).unwrap()) {
        assert!(table.rows.iter().all(|row| row.len() == 4 && row[2..] == [Value::Empty, Value::Empty]));
    }
    assert!(stopped.findings.overlays.is_empty());
}

#[test]
fn a_check_that_is_stopped_on_the_way_gives_its_worst_only_as_so_far() {
    let scenario = triangle();
    let standing = Standing::new(&scenario, None);
    let state = standing.state(&Failure::normal());
    let condition = standing.examine(&state, None, &Stop::default()).unwrap();
    let examined = &[Examined { position: 0, state, condition }];
    let (availability, latencies) = (None, None);
    let stopped =
        Tried { standing: &standing, examined, count: 4, availability, latencies, is_on_planned_routes: false }
            .survey();
    let summary = indexmap::IndexMap::<_, _>::from_iter(stopped.summary());
    assert_eq!([&summary["worst_lost"], &summary["worst_lost_so_far"]], [&Value::Empty, &0.0.into()]);
    assert_eq!(stopped.findings.table("links").unwrap().numbers("worst_utilisation"), None);
    assert_close(column(&stopped, "links", "worst_utilisation_so_far")[0], 10.0 / 14.0);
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

fn supply(product: &str, node: &str, amount: f64) -> Supply {
    Supply { product: product.into(), node: node.into(), amount, ..Supply::default() }
}

/// C needs 6. A has 2 behind a link of 10, and B has plenty behind a link of 8.
fn waterworks() -> Scenario {
    changed(&sketch("AC BC", &[]), |it| {
        (it.links[0].capacity, it.links[1].capacity) = (10.0, 8.0);
        it.supplies = vec![supply("water", "A", 2.0), supply("water", "B", 1e9), supply("water", "C", -6.0)];
        (it.settings.model, it.settings.failures) = (Model::Modernise, "links,nodes".parse().unwrap());
    })
}

#[test]
fn consumers_draw_on_every_source_as_far_as_it_goes() {
    let scenario = waterworks();
    let survey = surveyed(&scenario, None);
    assert_eq!(column(&survey, "failures", "lost"), [0.0, 0.0, 4.0, 0.0, 4.0, 0.0]);
    assert_eq!(column(&survey, "consumers", "worst_lost"), [4.0]);
    assert_close(column(&survey, "failures", "peak_utilisation")[0], 0.5);
    let loads = survey.findings.routing.loads(&scenario, 0);
    [(loads[0][0], 2.0), (loads[1][0], 4.0)].into_iter().for_each(|(load, expected)| assert_close(load, expected));
    let cut = Failure::new("broken", vec![Effect::cut(Target::Link(1))]);
    assert_eq!(what_if(&scenario, None, &cut, &Stop::default()).unwrap().lost, [4.0]);
    let as_transport = changed(&scenario, |it| it.settings.model = Model::Transport);
    assert_eq!(surveyed(&as_transport, None).worst_lost, 4.0);
}

#[test]
fn the_map_of_a_plans_failure_shows_its_products() {
    let scenario = changed(&waterworks(), |it| it.supplies[0].amount = 6.0);
    let routing = solved(&scenario).routing_with_products(&scenario).unwrap();
    assert_eq!(routing.loads(&scenario, routing.state("BC cut").unwrap()), [[6.0, 0.0], [0.0, 0.0]]);
}

/// Products, emergency volumes and failures of every kind, on links that all stand.
fn random_works(seed: u64) -> Scenario {
    let (mut scenario, random) = (random_scenario(3 * seed + 1), &mut Rng::with_seed(seed));
    scenario.settings.model = Model::Modernise;
    scenario.demands.truncate(2);
    scenario.paths.clear();
    scenario.demands.iter_mut().for_each(|it| it.emergency_volume = random.bool().then_some(it.volume / 2.0));
    scenario.links.iter_mut().for_each(|link| link.capacity = f64::from(random.u8(5..60)));
    for product in ["gas", "oil"] {
        for (row, node) in scenario.nodes.iter().enumerate() {
            let amount = if row % 2 == 0 { random.i8(3..25) } else { random.i8(-9..0) };
            scenario.supplies.push(supply(product, &node.name, amount.into()));
        }
    }
    scenario
}

#[test]
fn a_check_loses_more_than_is_cut_off_just_where_modernise_has_no_plan() {
    let mut verdicts = [0, 0];
    for seed in seeds(60) {
        let scenario = random_works(seed);
        let (survey, plan) = (surveyed(&scenario, None), solved(&scenario));
        let mut losses =
            column(&survey, "failures", "lost").into_iter().zip(column(&survey, "failures", "cut_off_volume"));
        let is_short = losses.any(|(lost, cut_off)| lost > cut_off + 1e-6);
        assert_eq!(is_short, plan.status == Status::Infeasible, "seed {seed}");
        let cases = |cuts: &[crate::plan::CutOff]| cuts.iter().map(|cut| cut.volume).sum::<f64>();
        assert!(is_short || cases(&survey.cut_off) == cases(&plan.cut_off), "seed {seed}");
        verdicts[usize::from(is_short)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn the_peak_with_limited_sources_is_the_least_share_of_the_links_that_will_do() {
    let mut compared = 0;
    for seed in seeds(40) {
        let scenario = changed(&random_works(seed), |it| it.failures.clear());
        let survey = surveyed(&scenario, None);
        let peak = column(&survey, "failures", "peak_utilisation")[0];
        let has_plan = |share: f64| {
            let scaled = changed(&scenario, |it| it.links.iter_mut().for_each(|link| link.capacity *= share));
            solved(&scaled).objective.is_some()
        };
        if has_plan(1e3) {
            assert_eq!([has_plan(peak * 0.9999), has_plan(peak * 1.0001)], [false, true], "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared >= 25, "{compared}");
}

#[test]
fn a_candidate_counts_only_in_the_size_that_a_plan_builds() {
    let scenario = changed(&waterworks(), |it| {
        let size = |capacity| LinkOption { link: "BC".into(), capacity, build_cost: capacity, ..LinkOption::default() };
        (it.options, it.settings.failures.0) = (vec![size(5.0), size(9.0)], Vec::new());
    });
    let (bare, built) = (surveyed(&scenario, None), surveyed(&scenario, solved(&scenario).gains(&scenario).as_deref()));
    assert_eq!((bare.worst_lost, column(&bare, "links", "total")), (4.0, vec![10.0, 0.0]));
    assert_eq!((built.worst_lost, column(&built, "links", "total")), (0.0, vec![10.0, 5.0]));
}

#[test]
fn a_stochastic_scenario_is_tried_in_each_future() {
    let scenario = changed(&triangle(), |it| {
        (it.settings.model, it.settings.failures.0) = (Model::Stochastic, Vec::new());
        it.futures = vec![Future { name: "boom".into(), probability: 1.0, growth: 2.0, ..Future::default() }];
    });
    let survey = surveyed(&scenario, None);
    assert_eq!((survey.worst_lost, survey.worst_asked, survey.worst_state.as_deref()), (6.0, 20.0, Some("boom")));
}

#[test]
fn a_topology_is_checked_for_the_terminals_that_it_parts() {
    let ring = changed(&sketch("AB BC CD DA", &[]), |it| {
        (it.settings.model, it.settings.failures) = (Model::Topology, "links".parse().unwrap());
        it.links[3].build_cost = Some(1.0);
    });
    assert_eq!(column(&surveyed(&ring, None), "failures", "lost"), [0.0, 1.0, 2.0, 1.0, 0.0]);
    assert_eq!(surveyed(&ring, solved(&ring).gains(&ring).as_deref()).worst_lost, 0.0);
}

#[test]
fn what_a_check_cannot_cover_is_refused_with_the_reason() {
    let refusal = |change: &dyn Fn(&mut Scenario)| {
        survey(&changed(&waterworks(), change), None, &Stop::default()).unwrap_err().to_string()
    };
    for model in [Model::Freight, Model::Allocation, Model::Location, Model::Placement] {
        assert!(refusal(&|it| it.settings.model = model).contains("solve"), "{model:?}");
    }
    assert!(refusal(&|it| (it.settings.model, it.lanes) = (Model::Transport, vec![Lane::default()])).contains("lanes"));
    assert!(refusal(&|it| it.settings.model = Model::Capacity).contains("no traffic to carry"));
}

/// A scenario with so many idle links more that its plan's routes are used.
pub(super) fn enlarged(scenario: &Scenario) -> Scenario {
    changed(&crate::models::testing::as_medium(scenario), |it| {
        it.links[scenario.links.len()..].iter_mut().for_each(|link| link.delay = Some(1.0));
        assert!(it.links.len() > planned::MOST_LINKS_ROUTED_AFRESH);
    })
}

#[test]
fn a_large_plans_own_routes_give_the_least_loss_and_a_peak_that_is_labelled_as_a_bound() {
    let mut losing = 0;
    for seed in seeds(25) {
        let solved_for = enlarged(&random_scenario(seed));
        let plan = solved(&solved_for);
        let Some(added) = plan.added().filter(|_| solved_for.nothing_to_plan().is_none()) else { continue };
        let grown = changed(&solved_for, |it| {
            it.demands.reverse();
            it.demands[0].volume *= 3.0;
            it.settings.failures = "listed,nodes".parse().unwrap();
        });
        for scenario in [&solved_for, &grown] {
            let planned = Planned {
                added: &added,
                throughput: &[],
                metrics: &[],
                purchases: &[],
                routes: Some((&solved_for, &plan.findings.routing)),
            };
            let quick = survey(scenario, Some(planned), &Stop::default()).unwrap();
            let exact = surveyed(scenario, Some(&added));
            assert!(quick.is_on_planned_routes && !exact.is_on_planned_routes);
            let on_links = quick.findings.table("links").unwrap().numbers("worst_utilisation").unwrap();
            assert!(on_links.iter().all(|&share| share <= 1.0 + 1e-6), "seed {seed}: none is blamed for the rest");
            if seed % 8 == 0 {
                let whole = Balancing::Whole(&|| {});
                let refined = survey_with(scenario, Some(planned), whole, &Stop::default()).unwrap();
                assert!(quick.can_be_refined() && !refined.can_be_refined() && !refined.is_on_planned_routes);
                assert_close(refined.worst_lost, exact.worst_lost);
            }
            let [quick, exact] = [&quick, &exact].map(|survey| survey.findings.table("failures").unwrap());
            for (quick_row, exact_row) in quick.rows.iter().zip(&exact.rows) {
                let of_quick = |name| quick_row[quick.column(name).unwrap()].number();
                let of_exact = |name| exact_row[exact.column(name).unwrap()].number();
                assert_close(of_quick("lost").unwrap(), of_exact("lost").unwrap());
                assert_eq!(of_quick("peak_utilisation"), None);
                let (at_most, least) = (of_quick("peak_utilisation_at_most"), of_exact("peak_utilisation"));
                assert!(at_most.is_some() == least.is_some() && at_most.map(|it| it + 1e-6) >= least, "seed {seed}");
                losing += usize::from(of_exact("lost") > of_exact("cut_off_volume"));
            }
        }
    }
    assert!(losing > 10, "only {losing} states lacked capacity");
}

#[test]
fn breaking_a_link_of_a_large_plan_by_hand_shows_the_plans_routes() {
    let mut scenario = enlarged(&sketch("AB AC CB AD DB", &[("AB", 10.0), ("CD", 3.0)]));
    scenario.failures = vec![FailureRow { failure: "storm".into(), link: "AB".into(), ..FailureRow::default() }];
    let plan = solved(&scenario);
    let routing = &plan.findings.routing;
    let roomy = vec![100.0; scenario.links.len()];
    let failure = Failure::new("by hand", vec![Effect::cut(Target::Link(0))]);
    let planned =
        Planned { added: &roomy, throughput: &[], metrics: &[], purchases: &[], routes: Some((&scenario, routing)) };
    let outcome = what_if(&scenario, Some(planned), &failure, &Stop::default()).unwrap();
    assert_eq!(outcome.lost, [0.0, 0.0]);
    let loads = [outcome.routing.loads(&scenario, 0), routing.loads(&scenario, 1)].map(|loads| loads.concat());
    loads[0].iter().zip(&loads[1]).for_each(|(&shown, &planned)| assert_close(shown, planned));
}
