mod certificates;
mod dual;
mod instances;
mod pipes;

use super::instance::{Instance, Layout};
use crate::models::testing::{
    assert_close, assert_matches_direct, changed, for_seeds, name, random_scenario, run_by, sketch, solved,
};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{Progress, solve};
use crate::optim::Stop;
use crate::plan::solution::modernise::{Decision, Solution, Traffic};
use crate::plan::{Findings, Plan, Run, Status, verify};
use crate::scenario::{Direction, FailureRow, LinkOption, Method, Model, Routes, Scenario, Supply, Value};

/// Every kind of link and failure, with candidates, sizes, emergency volumes and a product.
fn random(seed: u64) -> Scenario {
    // The other seeds have volumes too far apart for a comparison of two searches.
    let (mut scenario, random) = (random_scenario(3 * seed + 1), &mut fastrand::Rng::with_seed(seed));
    scenario.demands.truncate(5);
    scenario.paths.clear();
    for link in &mut scenario.links {
        link.capacity = [20.0, 45.0, f64::INFINITY][random.usize(..3)];
        link.build_cost = random.bool().then(|| f64::from(random.u8(..30)));
        if random.u8(..5) == 0 {
            let size = |(capacity, build_cost, rate)| LinkOption {
                link: link.name.clone(),
                capacity,
                build_cost,
                flow_cost: Some(rate),
                notes: Vec::new(),
            };
            scenario.options.extend([(15.0, 5.0, 1.5), (60.0, 20.0, 0.5)].map(size));
        }
    }
    scenario
        .demands
        .iter_mut()
        .for_each(|demand| demand.emergency_volume = random.bool().then_some(demand.volume / 2.0));
    scenario.failures.iter_mut().for_each(|row| row.probability = random.bool().then_some(0.1));
    let supply = |(node, amount)| Supply { product: "gas".into(), node: name("N", node), amount, ..Supply::default() };
    if seed.is_multiple_of(3) {
        scenario.supplies.extend([(0, 12.0), (1, -4.0), (2, -6.0), (scenario.nodes.len() - 1, 11.0)].map(supply));
    }
    let settings = &mut scenario.settings;
    (settings.model, settings.routing, settings.gap) = (Model::Modernise, Routes::Any, Some(1e-7));
    (settings.surroundings, settings.single_path) = ([None, Some(0.0), Some(1.0)][random.usize(..3)], seed % 4 == 3);
    scenario
}

/// Ten units run A, B, C. When BC fails they need the candidate AC, at 100, or BD and DC, at 30 each.
fn triangle() -> Scenario {
    let mut scenario = sketch("AB BC AC BD DC", &[("AC", 10.0)]);
    let figures = [(1.0, None), (1.0, None), (5.0, Some(100.0)), (2.0, Some(30.0)), (2.0, Some(30.0))];
    for (link, (flow_cost, build_cost)) in scenario.links.iter_mut().zip(figures) {
        (link.capacity, link.flow_cost, link.build_cost) = (10.0, flow_cost, build_cost);
    }
    let cut = FailureRow { failure: "cut".into(), link: "BC".into(), probability: Some(0.1), ..FailureRow::default() };
    (scenario.failures, scenario.settings.model) = (vec![cut], Model::Modernise);
    scenario
}

/// In place of the demand, C needs 4 units of the 9 that A has.
fn triangle_with_gas() -> Scenario {
    let supply =
        |(node, amount): (&str, _)| Supply { product: "gas".into(), node: node.into(), amount, ..Supply::default() };
    Scenario { demands: Vec::new(), supplies: [("A", 9.0), ("C", -4.0)].map(supply).into(), ..triangle() }
}

fn decision(plan: &mut Plan) -> &mut Decision {
    &mut plan.part_mut::<Solution>().decision
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(40, random);
}

#[test]
fn auto_matches_direct() {
    for_seeds(40, |seed| drop(assert_matches_direct(&random(seed))));
}

#[test]
fn auto_matches_direct_where_every_link_has_sizes() {
    for_seeds(12, |seed| {
        let mut scenario = instances::pipelines(seed, 5, 7, 4);
        let Scenario { failures, supplies, .. } = random(seed);
        let is_there = |row: &FailureRow| scenario.links.iter().any(|link| link.name == row.link);
        scenario.failures = failures.into_iter().filter(is_there).take(2).collect();
        scenario.supplies = supplies.into_iter().take(2).collect();
        scenario.links.iter_mut().skip(seed as usize % 7).for_each(|link| link.direction = Direction::Duplex);
        scenario.settings.gap = Some(1e-7);
        assert_matches_direct(&scenario);
    });
}

#[test]
fn the_map_can_draw_each_product() {
    let plan = solved(&triangle_with_gas());
    let overlay = plan.findings.overlays.iter().find(|overlay| overlay.split_by == ["product"]).unwrap();
    let row = |(link, normal): (&str, f64)| vec![link.into(), "gas".into(), normal.into(), Value::from(4.0)];
    let expected = [("AB", 4.0), ("BC", 4.0), ("BD", 0.0), ("DC", 0.0)].map(row);
    assert_eq!(plan.findings.table(&overlay.table).unwrap().rows, expected);
}

#[test]
fn scaling_volumes_and_prices_of_building_scales_the_cost() {
    for_seeds(12, |seed| {
        let base = random(seed);
        let scaled = changed(&base, |scenario| {
            for demand in &mut scenario.demands {
                (demand.volume, demand.emergency_volume) =
                    (8.0 * demand.volume, demand.emergency_volume.map(|volume| 8.0 * volume));
            }
            for link in &mut scenario.links {
                (link.capacity, link.build_cost) = (8.0 * link.capacity, link.build_cost.map(|cost| 8.0 * cost));
            }
            scenario
                .options
                .iter_mut()
                .for_each(|size| (size.capacity, size.build_cost) = (8.0 * size.capacity, 8.0 * size.build_cost));
            scenario.supplies.iter_mut().for_each(|supply| supply.amount *= 8.0);
        });
        assert_close(
            solved(&scaled).objective.map_or(-1.0, |cost| cost / 8.0),
            solved(&base).objective.unwrap_or(-1.0),
        );
    });
}

#[test]
fn a_certain_failure_of_a_link_costs_what_running_without_it_does() {
    for_seeds(12, |seed| {
        let base = changed(&random(seed), |scenario| {
            (scenario.options, scenario.failures, scenario.settings.surroundings) = Default::default();
            scenario.links.iter_mut().for_each(|link| (link.capacity, link.build_cost) = (f64::INFINITY, None));
            scenario.demands.iter_mut().for_each(|demand| demand.emergency_volume = None);
        });
        // The last link is a chord, so the ring still serves every demand without it.
        let link = base.links[base.links.len() - 1].name.clone();
        let certain = FailureRow { failure: "cut".into(), link, probability: Some(1.0), ..FailureRow::default() };
        let failed = solved(&changed(&base, |scenario| scenario.failures.push(certain)));
        let deleted = solved(&changed(&base, |scenario| _ = scenario.links.pop()));
        assert_close(failed.costs["emergency_flow"], deleted.objective.unwrap());
    });
}

#[test]
fn surroundings_and_emergency_volumes_set_the_emergency_cost() {
    let cost = |change: fn(&mut Scenario)| solved(&changed(&triangle(), change)).objective.unwrap();
    assert_close(cost(|_| {}), 60.0 + 20.0 + 5.0);
    assert_close(cost(|scenario| scenario.settings.surroundings = Some(0.0)), 60.0 + 20.0 + 4.0);
    assert_close(cost(|scenario| scenario.demands[0].emergency_volume = Some(4.0)), 60.0 + 20.0 + 2.0);
}

#[test]
fn no_plan_names_the_state_and_the_link() {
    let reason = solved(&changed(&triangle(), |scenario| scenario.demands[0].volume = 23.0)).reason.unwrap();
    assert!(reason.contains("the link \"") && reason.contains("falls short by 3"), "{reason}");
    let bare = solved(&changed(&triangle(), |it| (_, it.demands[0].volume) = (it.links.truncate(2), 23.0)));
    assert!(bare.reason.unwrap().contains("no link is a candidate"));
    let plan = solved(&changed(&triangle(), |scenario| scenario.links.truncate(2)));
    assert_eq!((&*plan.cut_off[0].state, &*plan.cut_off[0].links[0], plan.objective), ("cut", "BC", Some(20.0)));
    assert_eq!(solved(&Scenario { settings: triangle().settings, ..Scenario::default() }).objective, Some(0.0));
}

#[test]
fn each_search_gives_a_checked_plan_and_a_true_bound() {
    let scenario = instances::candidates(1, 7, 4, 8, 3);
    let best = solved(&scenario).objective.unwrap();
    for method in [Method::Descent, Method::Annealing, Method::Tabu, Method::Ges] {
        let plan = run_by(method, &scenario);
        assert!(plan.verified && plan.objective.unwrap() <= 1.05 * best && plan.bound.unwrap() <= best + 1e-6);
    }
}

#[test]
fn the_preview_ends_at_the_best_plan_however_soon_that_is_found() {
    let built_column = |findings: &Findings| {
        let links = findings.table("links").unwrap();
        Vec::from_iter(links.rows.iter().map(|row| row[links.column("built").unwrap()].clone()))
    };
    let last = std::sync::Mutex::new(None);
    let observer = |news| {
        if let Progress::Preview(findings) = news {
            *last.lock().unwrap() = Some(built_column(&findings));
        }
    };
    let plan = solve(&instances::candidates(1, 7, 4, 8, 3), None, &Stop::default(), &observer).unwrap();
    assert_eq!(last.into_inner().unwrap(), Some(built_column(&plan.findings)));
}

#[test]
fn the_check_refuses_a_tampered_plan() {
    let (scenario, plan) = (triangle(), solved(&triangle()));
    let refuses = |scenario: &Scenario, tamper: fn(&mut Plan), words: &str| {
        let mut plan = Plan { status: Status::Stopped, ..plan.clone() };
        tamper(&mut plan);
        let faults = verify(scenario, &plan).unwrap_err();
        assert!(faults[0].contains(words), "{faults:?}");
    };
    refuses(&scenario, |plan| plan.findings.routing.edit(|it| it.states[1].flows[0].1 = 9.0), "gets 9");
    refuses(&scenario, |plan| plan.findings.routing.edit(|it| it.states[1].flows[0].0 = 0), "closed");
    refuses(&scenario, |plan| _ = decision(plan).built.pop(), "not built");
    refuses(&scenario, |plan| decision(plan).built[0].build_cost = 1.0, "not on offer");
    refuses(&scenario, |plan| decision(plan).built[0].capacity = None, "not on offer");
    refuses(&scenario, |plan| decision(plan).built[0].flow_cost = f64::NAN, "not on offer");
    refuses(&scenario, |plan| decision(plan).built[0].link = 0, "not a candidate");
    refuses(&scenario, |plan| decision(plan).built[0].link = 4, "built twice");
    refuses(&scenario, |plan| decision(plan).built[0].link = 5, "not there");
    refuses(&scenario, |plan| plan.solution = None, "no decision");
    refuses(&scenario, |plan| plan.costs["emergency_flow"] = 0.0, "emergency_flow");
    refuses(&changed(&scenario, |scenario| scenario.links[0].capacity = 9.0), |_| {}, "has room for 9");
    let direct = changed(&scenario, |scenario| scenario.links[2].build_cost = Some(1.0));
    let local = changed(&direct, |scenario| scenario.settings.surroundings = Some(0.0));
    assert!(verify(&local, &solved(&direct)).unwrap_err()[0].contains("outside the surroundings"));
}

#[test]
fn the_check_refuses_tampered_detours_and_product_routes() {
    let scenario = changed(&triangle_with_gas(), |scenario| scenario.settings.surroundings = Some(0.0));
    let plan = solved(&scenario);
    let refuses = |words: &str, tamper: fn(&mut Decision)| {
        let mut plan = plan.clone();
        tamper(decision(&mut plan));
        let faults = verify(&scenario, &plan).unwrap_err();
        assert!(faults[0].contains(words), "{faults:?}");
    };
    refuses("not that of its detours", |it| it.detours.clear());
    refuses("not that of its detours", |it| it.detours[0].volume = 5.0);
    refuses("no flow stays put", |it| it.detours[0].state = 0);
    refuses("unknown state", |it| it.detours[0].state = 2);
    refuses("not a run of links", |it| it.detours[0].links = vec![9]);
    refuses("not a run of links", |it| it.detours[0].links.clear());
    refuses("not a run of links", |it| it.detours[0].from = 9);
    refuses("not there", |it| it.detours[0].traffic = Traffic::Demand(0));
    refuses("a flow of NaN", |it| it.product_routes[0].volume = f64::NAN);
    refuses("gets 3", |it| it.product_routes[0].volume = 3.0);
    refuses("does not join a source", |it| _ = it.product_routes[0].links.pop());
    refuses("does not end where it starts", |it| it.loops.push(it.detours[0].clone()));
}

#[test]
fn an_earlier_plan_gives_its_levels_to_the_links_of_the_same_names() {
    let scenario = instances::pipelines(1, 5, 7, 4);
    let earlier = Run::unnamed(scenario.clone().into(), solved(&scenario));
    let reordered = changed(&scenario, |scenario| scenario.links.reverse());
    let layout = Layout::new(&reordered);
    let states = layout.network.states_to_export().unwrap();
    let instance = Instance::new(layout, states, &Stop::default()).unwrap();
    let levels = super::decision::levels_in(&instance, &earlier).unwrap();
    assert_close(instance.build_cost(&levels), earlier.plan.costs["building"]);
}

/// Writes the benchmark's instances as folders of tables under `target/modernise`.
#[test]
#[ignore = "writes files for the benchmark"]
fn write_instances() {
    let large = instances::candidates(1, 50, 40, 200, 20);
    let [small, wide] =
        [(20, 40, 30), (40, 90, 100)].map(|(nodes, links, demands)| instances::pipelines(1, nodes, links, demands));
    std::fs::create_dir_all("target/modernise").unwrap();
    for (title, scenario) in [("candidates-50", large), ("pipelines-20", small), ("pipelines-40", wide)] {
        let folder = std::path::Path::new("target/modernise").join(title);
        crate::export::write(&folder, &crate::export::Request::new(&scenario)).unwrap();
    }
}
