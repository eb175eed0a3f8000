use super::*;

/// Small enough for the slowest method.
fn small(scenario: &Scenario, gap: f64) -> Scenario {
    changed(scenario, |it| {
        it.demands.truncate(4);
        it.paths.retain(|path| it.demands.iter().any(|demand| demand.name == path.demand));
        it.failures.truncate(2);
        (it.settings.failures, it.settings.gap) = ("listed".parse().unwrap(), Some(gap));
    })
}

#[test]
fn the_r_algorithm_and_the_level_method_reach_the_optimum() {
    let compared = AtomicU64::new(0);
    for_seeds(24, |seed| {
        let method = [Method::R, Method::Level][seed as usize % 2];
        if let Some(short) = assert_dual_encloses_direct(&small(&random(3 * seed + 1), 1e-4), method) {
            assert!(short <= 1e-4, "{method:?} fell short by {short}");
            compared.fetch_add(1, Relaxed);
        }
    });
    assert!(compared.into_inner() >= 12);
}

#[test]
fn every_method_gives_a_checked_plan_and_a_true_bound_with_split_and_whole_lines() {
    let compared = AtomicU64::new(0);
    for_seeds(20, |seed| {
        let scenario = changed(&small(&random_lines(seed), 0.01), |it| it.settings.whole = seed % 2 == 0);
        let method = Method::ON_A_DUAL[seed as usize % Method::ON_A_DUAL.len()];
        compared.fetch_add(assert_dual_encloses_direct(&scenario, method).is_some().into(), Relaxed);
    });
    assert!(compared.into_inner() >= 10);
}

#[test]
fn whole_lines_that_do_not_fit_are_found_out() {
    let mut scenario = with_links_failing("AB AC CB", &[("AB", 1.0)]);
    scenario.links.iter_mut().for_each(|link| (link.capacity, link.flow_cost) = (0.5, 1.0));
    (scenario.settings.goal, scenario.settings.failures) = (Objective::Cost, "none".parse().unwrap());
    scenario.settings.whole = true;

    assert!(run_by(Method::R, &scenario).reason.unwrap().contains("short by 0.5"));
}
