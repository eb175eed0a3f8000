//! The certificates prove what the relaxations found, and no prices prove anything false.

use super::{instances, random, triangle};
use crate::models::infeasibility;
use crate::models::testing::{assert_close, changed, run_by, seeds, solved};
use crate::plan::solution::modernise::{
    Built, Certificate, Crossing, Fees, Infeasibility, Limit, Overload, Potentials, Solution, StatePrices, Traffic,
};
use crate::plan::{Plan, Status, check};
use crate::scenario::{Link, Method, Scenario};
use fastrand::Rng;

fn certificate(plan: &mut Plan) -> &mut Certificate {
    plan.part_mut::<Solution>().certificate.as_mut().unwrap()
}

/// With so little capacity that many have no plan.
fn tight(seed: u64) -> Scenario {
    changed(&random(seed), |scenario| {
        for link in &mut scenario.links {
            link.capacity = (link.capacity / 2.0).min(14.0);
        }
    })
}

/// Moves every price by up to its own size, and drops some.
fn shaken(certificate: &Certificate, random: &mut Rng) -> Certificate {
    let mut shaken = certificate.clone();
    let spread = random.f64().powi(2);
    for StatePrices { tolls, supply_tolls, fees, potentials, .. } in &mut shaken.states {
        let crossings = tolls.iter_mut().chain(fees.iter_mut().flat_map(|fees| &mut fees.crossings));
        let others = supply_tolls.iter_mut().chain(potentials.iter_mut().flat_map(|potentials| &mut potentials.nodes));
        for price in crossings.map(|(_, price)| price).chain(others.map(|(_, price)| price)) {
            *price *= if random.f64() < spread / 4.0 { 0.0 } else { 1.0 + spread * (3.0 * random.f64() - 1.0) };
        }
    }
    shaken
}

/// The same plan with an idle candidate built at a vast price, and a claim to be the best all the same. The check
/// then gives all that the certificate proves, and not only as much as the plan claims.
fn with_a_folly(scenario: &Scenario, plan: &Plan) -> (Scenario, Plan) {
    const PRICE: f64 = 1e5;
    let node = &scenario.nodes[0].name;
    let folly = Link { name: "folly".into(), from: node.clone(), to: "nowhere".into(), ..Link::default() };
    let mut scenario = scenario.clone();
    scenario.nodes.push(crate::scenario::Node { name: folly.to.clone(), ..Default::default() });
    scenario.links.push(Link { capacity: 1.0, build_cost: Some(PRICE), ..folly });
    let mut plan = plan.clone();
    let built = Built {
        link: scenario.links.len() as u32 - 1,
        capacity: Some(1.0),
        build_cost: PRICE,
        flow_cost: 0.0,
        item: None,
    };
    plan.part_mut::<Solution>().decision.built.push(built);
    plan.costs["building"] += PRICE;
    plan.objective = plan.objective.map(|cost| cost + PRICE);
    plan.bound = plan.objective;
    (scenario, plan)
}

#[test]
fn the_check_works_out_the_bound_of_the_root_relaxation() {
    let mut compared = 0;
    for seed in seeds(40) {
        // A search takes its bound from the root alone.
        let plan = run_by(Method::Descent, &random(seed));
        if plan.objective.is_some() {
            assert!(plan.verified, "seed {seed}: {:?}", plan.reason);
            assert_eq!(plan.checked.bound, plan.bound, "seed {seed}");
            compared += 1;
        }
    }
    assert!(2 * compared >= seeds(40).end, "{compared}");
}

#[test]
fn no_prices_prove_more_than_the_optimum() {
    let mut compared = 0;
    for seed in seeds(30) {
        let scenario = if seed % 5 == 4 { instances::pipelines(seed, 5, 7, 4) } else { random(seed) };
        let Some(optimum) = run_by(Method::Direct, &scenario).objective else { continue };
        let (scenario, mut plan) = with_a_folly(&scenario, &solved(&scenario));
        let found = certificate(&mut plan).clone();
        let random = &mut Rng::with_seed(seed);
        for _ in 0..10 {
            let proven = check(&scenario, &plan).unwrap().bound.unwrap();
            assert!(proven <= optimum * (1.0 + 1e-9) + 1e-9, "seed {seed}: {proven} passes {optimum}");
            *certificate(&mut plan) = shaken(&found, random);
        }
        compared += 1;
    }
    assert!(2 * compared >= seeds(30).end, "{compared}");
}

#[test]
fn every_method_keeps_a_certificate_near_the_optimum() {
    let scenario = instances::pipelines(2, 6, 9, 6);
    let optimum = solved(&scenario).objective.unwrap();
    for method in [Method::Auto, Method::Descent] {
        let proven = run_by(method, &scenario).checked.bound.unwrap();
        assert!((0.85 * optimum..=optimum).contains(&proven), "{method:?}: {proven} of {optimum}");
    }
    assert!(run_by(Method::Direct, &triangle()).checked.bound >= Some(20.0));
}

#[test]
fn a_damaged_certificate_is_refused_or_proves_less() {
    let scenario = triangle();
    let plan = solved(&scenario);
    assert_close(plan.checked.bound.unwrap(), 85.0);
    let damaged = |scenario: &Scenario, damage: &dyn Fn(&mut Vec<StatePrices>)| {
        let mut plan = plan.clone();
        damage(&mut certificate(&mut plan).states);
        check(scenario, &plan)
    };
    assert!(damaged(&scenario, &|states| states.truncate(1)).unwrap().bound < Some(85.0));

    let refuses = |words: &str, damage: &dyn Fn(&mut Vec<StatePrices>)| {
        let faults = damaged(&scenario, damage).unwrap_err();
        assert!(faults[0].contains(words), "{faults:?}");
    };
    let demand = Traffic::Demand(0);
    let fee = |traffic, link, fee| Fees { traffic, opposed: None, crossings: vec![(Crossing(link, 0, false), fee)] };
    refuses("states", &|states| states.clear());
    refuses("states", &|states| _ = states.remove(0));
    refuses("states", &|states| states.push(states[1].clone()));
    refuses("states", &|states| states[1].state = 2);
    for price in [-1.0, f64::NAN, f64::INFINITY, f64::MAX] {
        refuses("a price of", &|states| states[0].tolls.push((Crossing(0, 0, false), price)));
        refuses("a price of", &|states| states[0].fees.push(fee(demand, 2, price)));
    }
    refuses("not there", &|states| states[0].tolls.push((Crossing(5, 0, false), 1.0)));
    refuses("not there", &|states| states[0].tolls.push((Crossing(2, 1, false), 1.0)));
    refuses("not there", &|states| states[0].supply_tolls.push((0, 1.0)));
    refuses("not there", &|states| states[0].fees.push(fee(Traffic::Demand(1), 2, 1.0)));
    refuses("no candidate", &|states| states[0].fees.push(fee(demand, 0, 1.0)));
    let potentials = Potentials { traffic: demand, nodes: vec![(4, 1.0)], origin: None };
    refuses("not there", &|states| states[1].potentials.push(potentials.clone()));

    let unsplit = changed(&scenario, |scenario| scenario.settings.single_path = true);
    let opposed = Fees { opposed: Some(demand), ..fee(demand, 2, 1.0) };
    let faults = damaged(&unsplit, &|states| states[0].fees.push(opposed.clone())).unwrap_err();
    assert!(faults[0].contains("cannot cancel"), "{faults:?}");
}

#[test]
fn where_demands_may_split_no_plan_is_always_certified_and_the_prices_fail_on_a_wider_network() {
    let mut certified = 0;
    let mut refused = 0;
    for seed in seeds(40) {
        let scenario =
            changed(&tight(seed), |it| it.settings.method = [Method::Auto, Method::Direct][seed as usize % 2]);
        let plan = solved(&scenario);
        if plan.status != Status::Infeasible {
            continue;
        }
        assert!(plan.checked.infeasibility || scenario.settings.single_path, "seed {seed}: {:?}", plan.reason);
        certified += u64::from(plan.checked.infeasibility);

        let Some(found) = &plan.part::<Infeasibility>().unwrap().certificate else { continue };
        let wider = random(seed);
        if solved(&wider).objective.is_some() {
            let random = &mut Rng::with_seed(seed);
            for certificate in std::iter::once(found.clone()).chain((0..5).map(|_| shaken(found, random))) {
                let claim = infeasibility::plan(Infeasibility { overload: None, certificate: Some(certificate) });
                let faults = check(&wider, &Plan { cut_off: plan.cut_off.clone(), ..claim }).unwrap_err();
                assert!(faults[0].contains("the capacities are worth"), "seed {seed}: {faults:?}");
            }
            refused += 1;
        }
    }
    assert!(3 * certified >= seeds(40).end && 5 * refused >= seeds(40).end, "{certified}, {refused}");
}

#[test]
fn a_single_path_is_certified_only_where_its_relaxation_fails() {
    let unsplit = |volumes: &[f64]| {
        solved(&changed(&triangle(), |scenario| {
            scenario.settings.single_path = true;
            let demand = scenario.demands.remove(0);
            for (number, &volume) in volumes.iter().enumerate() {
                scenario.demands.push(crate::scenario::Demand {
                    name: number.to_string().into(),
                    volume,
                    ..demand.clone()
                });
            }
        }))
    };
    let too_wide = unsplit(&[11.0]);
    assert!(too_wide.status == Status::Infeasible && too_wide.checked.infeasibility);
    let will_not_pack = unsplit(&[6.0; 3]);
    assert!(will_not_pack.status == Status::Infeasible && !will_not_pack.checked.infeasibility);
}

#[test]
fn the_check_holds_the_shortfalls_to_the_prices() {
    let scenario = changed(&triangle(), |scenario| scenario.demands[0].volume = 23.0);
    let plan = solved(&scenario);
    assert!(plan.checked.infeasibility);
    let refuses = |words: &str, tamper: fn(&mut Overload)| {
        let mut plan = plan.clone();
        tamper(plan.part_mut::<Infeasibility>().overload.as_mut().unwrap());
        let faults = check(&scenario, &plan).unwrap_err();
        assert!(faults[0].contains(words), "{faults:?}");
    };
    refuses("more than its prices prove", |it| it.shortfalls[0].amount += 1.0);
    refuses("still not fit", |it| it.shortfalls.last_mut().unwrap().amount /= 2.0);
    refuses("still not fit", |it| it.shortfalls[0].of = Limit::Link(3));
    refuses("not those of any link", |it| it.shortfalls[0].of = Limit::Supply(0));
    refuses("not those of any link", |it| it.shortfalls[0].state = 2);
    refuses("not those of any link", |it| it.shortfalls[0].amount = f64::NAN);
    refuses("not those of any link", |it| it.examined = Some(7));
    refuses("not there", |it| it.stranded = Some(Traffic::Product(0)));
}
