use crate::models::testing::*;
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{solve, survey};
use crate::optim::Stop;
use crate::scenario::{Method, Module, Scenario, Value};

fn with_modules(mut scenario: Scenario, seed: u64) -> Scenario {
    let mut random = fastrand::Rng::with_seed(seed);
    for link in &mut scenario.links {
        let price = f64::from(random.u8(1..9));
        link.build_cost = random.bool().then(|| f64::from(random.u8(..30)));
        let sizes = [(10.0, 10.0 * price), (35.0, 24.0 * price)].into_iter().take(random.usize(1..=2));
        scenario.modules.extend(sizes.map(|(capacity, cost)| Module {
            link: link.name.clone(),
            capacity,
            cost,
            ..Module::default()
        }));
    }
    (scenario.settings.modular, scenario.settings.gap) = (true, Some(1e-6));
    scenario
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(20, |seed| {
        let mut scenario = random_scenario(3 * seed + 1);
        scenario.demands.truncate(4);
        scenario.paths.truncate(8);
        with_modules(scenario, seed)
    });
}

#[test]
fn an_unused_module_at_a_vast_price_does_not_hide_the_free_one() {
    let mut scenario = sketch("AB AC CB BD", &[("AB", 10.0)]);
    let offers = [("AB", 10.0, 3.0), ("AC", 2.0, 0.0), ("CB", 5.0, 0.0), ("BD", 10.0, 1e10)];
    let module =
        |(link, capacity, cost): (&str, f64, f64)| Module { link: link.into(), capacity, cost, ..Module::default() };
    scenario.modules = offers.map(module).into();
    scenario.settings.modular = true;
    assert_eq!(assert_matches_direct(&scenario).objective, Some(0.0));
}

#[test]
fn modules_of_the_largest_size_are_priced_as_wholes() {
    let mut scenario = sketch("AB BC AC", &[("AC", 8.0)]);
    let offers = [("AB", 1e15, 4.0), ("BC", 1e15, 3.0), ("AC", 1e15, 30.0), ("AC", 1.0, 2.0)];
    let module =
        |(link, capacity, cost): (&str, f64, f64)| Module { link: link.into(), capacity, cost, ..Module::default() };
    scenario.modules = offers.map(module).into();
    scenario.settings.modular = true;
    assert_eq!(assert_matches_direct(&scenario).objective, Some(7.0));
    scenario.links.iter_mut().for_each(|link| link.max_added = Some(1e15));
    assert_eq!(assert_matches_direct(&scenario).objective, Some(7.0));
}

#[test]
fn a_larger_network_ends_on_the_same_modules() {
    for_seeds(12, |seed| {
        let scenario = with_modules(random_scenario(3 * seed + 1), seed);
        let padded = if seed % 2 == 0 { as_medium(&scenario) } else { as_large(&scenario) };
        assert_same_cost(&solved(&padded), &solved(&scenario));
    });
}

#[test]
fn a_larger_network_has_a_plan_in_modules_before_its_relaxation_is_solved() {
    let ring = sketch("AB BC CD DE EA AC BD", &[("AC", 70.0), ("BE", 44.0), ("DA", 52.0)]);
    let scenario = changed(&with_modules(as_large(&ring), 1), |it| it.settings.failures = "links".parse().unwrap());
    let plan = stopped_at_first_plan(&scenario, None);
    assert!(plan.verified && plan.status == crate::plan::Status::Stopped);
    assert!(plan.bound > Some(0.0) && plan.bound < plan.objective);
}

#[test]
fn no_cheapest_mix_needs_more_of_a_size_than_is_worth_having() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut limited = 0;
    for _ in 0..200 {
        let mut scenario = sketch("AB", &[]);
        scenario.settings.modular = true;
        scenario.links[0].max_added = random.bool().then(|| random.u8(10..40).into());
        let mut module = |_| Module {
            link: "AB".into(),
            capacity: random.u8(1..9).into(),
            cost: random.u8(1..12).into(),
            ..Module::default()
        };
        scenario.modules = [0, 1, 2].map(&mut module).into();
        let catalogue =
            &crate::models::capacity::catalogue::catalogues(&crate::models::network::Network::new(&scenario)).raw[0];
        let sizes = catalogue.sizes.len();
        let most = Vec::from_iter((0..sizes).map(|position| catalogue.most_worth_having(position)));
        limited += most.iter().filter(|most| most.is_finite()).count();
        let counts =
            |code: u32| Vec::from_iter((0..sizes as u32).map(|place| f64::from(code / 13_u32.pow(place) % 13)));
        let all = (0..13_u32.pow(sizes as u32)).map(|code| catalogue.mix(counts(code)));
        let all = Vec::from_iter(all.filter(|mix| mix.capacity <= catalogue.limit));
        for need in 0..=12 {
            let enough = || all.iter().filter(|mix| mix.capacity >= need.into());
            let kept = enough().filter(|mix| mix.counts.iter().zip(&most).all(|(count, most)| count <= most));
            let [best, best_kept] = [Vec::from_iter(enough()), kept.collect()]
                .map(|mixes| mixes.iter().map(|mix| mix.cost).fold(f64::INFINITY, f64::min));
            assert_eq!(best, best_kept, "{need} from {:?}", scenario.modules);
        }
    }
    assert!(limited > 200);
}

#[test]
fn modules_match_direct() {
    // Volumes of 10⁹ in modules of 10 are no question of whole numbers.
    for_seeds(16, |seed| _ = assert_matches_direct(&with_modules(random_scenario(3 * seed + 1), seed)));
}

#[test]
fn the_checked_bound_lies_between_the_continuous_optimum_and_the_modular_one() {
    let mut compared = 0;
    for seed in seeds(12) {
        let scenario = with_modules(random_scenario(3 * seed + 1), seed);
        let plan = solved(&scenario);
        let Some(optimum) = plan.objective else { continue };
        let continuous = changed(&scenario, |it| {
            it.settings.modular = false;
            for link in &mut it.links {
                let modules = it.modules.iter().filter(|module| module.link == link.name);
                link.capacity_cost = modules.map(|module| module.cost / module.capacity).min_by(f64::total_cmp);
            }
        });
        let relaxed = run_by(Method::Direct, &continuous).objective.unwrap();
        let bound = plan.checked.bound.unwrap();
        assert!(0.999 * relaxed <= bound && bound <= optimum, "seed {seed}: {relaxed} {bound} {optimum}");
        compared += usize::from(relaxed > 0.0);
    }
    assert!(compared >= 6, "{compared}");
}

#[test]
fn a_search_that_cannot_beat_its_suggested_plan_proves_it() {
    for seed in [159, 205] {
        assert_matches_direct(&with_modules(random_scenario(3 * seed + 1), seed));
    }
}

#[test]
fn modules_are_billed_with_their_set_up_cost() {
    let mut scenario = sketch("AB", &[("AB", 47.0)]);
    let module = |capacity, cost| Module { link: "AB".into(), capacity, cost, ..Module::default() };
    (scenario.modules, scenario.links[0].build_cost) = (vec![module(10.0, 4.0), module(40.0, 11.0)], Some(100.0));
    scenario.settings.modular = true;
    let plan = solved(&scenario);
    assert_eq!((plan.costs["modules"], plan.costs["set_up"]), (15.0, 100.0));
    assert_eq!(plan.findings.table("modules").unwrap().numbers("count").unwrap(), [1.0, 1.0]);

    scenario.links[0].max_added = Some(49.0);
    assert!(solved(&scenario).reason.unwrap().contains("falls short by 7"));
}

/// One link that takes modules of 10 at 4 and of 35 at 13.
fn one_link(volume: f64) -> Scenario {
    changed(&sketch("AB", &[("AB", volume)]), |scenario| {
        let module = |capacity, cost| Module { link: "AB".into(), capacity, cost, ..Module::default() };
        (scenario.modules, scenario.settings.modular) = (vec![module(10.0, 4.0), module(35.0, 13.0)], true);
    })
}

#[test]
fn traffic_a_hair_above_whole_modules_gets_one_more() {
    for (volume, cost) in [(10.000001, 8.0), (20.0000002, 12.0), (3.0 * 26.666667, 33.0)] {
        assert_eq!(solved(&one_link(volume)).objective, Some(cost));
    }
}

#[test]
fn a_hair_too_fine_for_the_general_solver_still_ends_the_search() {
    let plan = solve(&one_link(20.0000000004), None, &Stop::default(), &|_| {}).unwrap();
    assert!(plan.verified && plan.objective == Some(12.0) && plan.bound >= Some(8.0), "{:?}", plan.reason);
}

#[test]
fn direct_proves_no_more_than_is_true_a_hair_above_whole_modules() {
    for hair in [1e-7, 1e-8, 1e-9, 1e-10, 2e-11, 1e-12] {
        for (whole, enough) in [(10.0, 8.0), (20.0, 12.0), (80.0, 33.0)] {
            let direct = changed(&one_link(whole * (1.0 + hair)), |it| it.settings.method = Method::Direct);
            let plan = solve(&direct, None, &Stop::default(), &|_| {}).unwrap();
            assert!(plan.bound <= Some(enough + 1e-6), "{whole} and {hair} of it: {:?}", plan.bound);
        }
    }
}

/// On a ring a cut leaves each demand one route, so a check of the plan finds the loads that each failure forces.
#[test]
fn a_link_is_needed_for_a_failure_that_fills_it_most() {
    for_seeds(8, |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let demands = ["AC", "BD", "CE", "DA", "EB", "AB"].map(|pair| (pair, f64::from(random.u8(1..60))));
        let mut ring = with_modules(sketch("AB BC CD DE EA", &demands), seed);
        ring.settings.failures = "links".parse().unwrap();
        let plan = solved(&ring);
        let check = survey(
            &ring,
            Some(crate::models::Planned {
                added: &plan.added().unwrap(),
                throughput: &[],
                metrics: &[],
                purchases: &[],
                routes: None,
            }),
            &Stop::default(),
        )
        .unwrap();
        for (planned, checked) in plan.findings.tables[0].rows.iter().zip(&check.findings.tables[0].rows) {
            let Value::Names(worst) = &checked[3] else { panic!("{checked:?}") };
            assert!(worst.iter().any(|name| planned[7] == name.clone().into()), "{planned:?} {worst:?}");
        }
    });
}
