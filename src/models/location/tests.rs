use crate::models::testing::{
    assert_close, assert_matches_direct, assert_same_cost, changed, for_seeds, name, run_by, seeds, sketch, solved,
    stopped_at_once,
};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::optim::Stop;
use crate::plan::solution::location::{Certificate, Infeasibility, Multipliers, OpenSite, Solution};
use crate::plan::{Plan, Status, check, verify};
use crate::scenario::{Customer, Direction, Lane, Link, Method, Model, Node, Scenario, Site, Stage};
use fastrand::Rng;
use std::collections::BTreeMap;

pub(super) fn site(node: &str, opening_cost: f64, capacity: Option<f64>) -> Site {
    Site { node: node.into(), opening_cost, capacity, ..Site::default() }
}

pub(super) fn customer(node: &str, volume: f64) -> Customer {
    Customer { node: node.into(), volume, ..Customer::default() }
}

pub(super) fn empty() -> Scenario {
    changed(&Scenario::default(), |it| (it.settings.model, it.settings.gap) = (Model::Location, Some(1e-6)))
}

/// A road A B C D E with steps 1 long at a cost of 1, a customer of 10 at each node, and sites at A, C and E for 25.
pub(super) fn road() -> Scenario {
    let mut scenario = Scenario { settings: empty().settings, ..sketch("AB BC CD DE", &[]) };
    scenario.links.iter_mut().for_each(|link| (link.flow_cost, link.length) = (1.0, Some(1.0)));
    scenario.sites = ["A", "C", "E"].map(|node| site(node, 25.0, None)).into();
    scenario.customers = ["A", "B", "C", "D", "E"].map(|node| customer(node, 10.0)).into();
    scenario
}

fn link(number: usize, [from, to]: [usize; 2], flow_cost: f64) -> Link {
    Link { name: name("L", number), from: name("N", from), to: name("N", to), flow_cost, ..Link::default() }
}

/// The bits of the seed turn on capacities, two stages, a limit on the sites, a radius cost and a longest haul.
/// Hauls go by links, lanes or straight lines in turn. There are many ties and zeros, and some cannot be served.
pub(super) fn random_case(seed: u64) -> Scenario {
    let (random, mut scenario) = (&mut Rng::with_seed(seed), empty());
    let [capacities, plants, limit, radius, reach] = [0, 1, 2, 3, 4].map(|bit| seed >> bit & 1 == 1);
    let count = random.usize(3..11);
    let mut few = |most: u8| f64::from(random.u8(..most));
    for node in 0..count {
        let name = name("N", node);
        scenario.nodes.push(Node { name: name.clone(), x: Some(few(10)), y: Some(few(10)), ..Node::default() });
        scenario.customers.push(customer(&name, few(9) * 1.1));
        for stage in [Stage::Depot, Stage::Plant].into_iter().take(1 + usize::from(plants)) {
            for _ in 0..few(if stage == Stage::Plant && node > 0 { 2 } else { 3 }) as usize {
                let capacity = (capacities && few(6) > 0.0).then(|| 3.0 * few(9));
                scenario.sites.push(Site { unit_cost: few(3), stage, ..site(&name, 7.0 * few(9), capacity) });
            }
        }
    }
    for number in 0..[3 * count, count * count, 0][seed as usize % 3] {
        let link = link(number, [0; 2].map(|_| few(count as u8) as usize), few(8));
        if seed.is_multiple_of(3) && few(9) > 0.0 {
            let direction = if few(4) == 0.0 { Direction::OneWay } else { Direction::Duplex };
            scenario.links.push(Link { direction, ..link });
        } else {
            scenario.lanes.push(Lane { from: link.from, to: link.to, cost: link.flow_cost, ..Lane::default() });
        }
    }
    let settings = &mut scenario.settings;
    (settings.max_sites, settings.max_plants) = (limit.then(|| 1.0 + few(3)), (limit && plants).then(|| 1.0 + few(2)));
    (settings.radius_cost, settings.max_distance) = (radius.then(|| 1.0 + few(9)), reach.then(|| 5.0 + few(9)));
    (settings.bulk_factor, settings.distance_cost) = (plants.then(|| few(3) / 2.0), (few(3) == 0.0).then(|| few(3)));
    scenario
}

#[track_caller]
pub(super) fn assert_costs(scenario: &Scenario, cost: f64, open: &str) {
    let plan = assert_matches_direct(scenario);
    assert_close(plan.objective.unwrap(), cost);
    let sites = &plan.part::<Solution>().unwrap().decision.sites;
    let names = sites.iter().map(|site| scenario.sites[site.row].node.to_string());
    assert_eq!(names.collect::<String>(), open);
}

/// The road with a plant at A, from which a unit goes at half price.
pub(super) fn road_with_plant() -> Scenario {
    changed(&road(), |it| {
        it.sites.push(Site { stage: Stage::Plant, unit_cost: 1.0, ..site("A", 7.0, None) });
        it.settings.bulk_factor = Some(0.5);
    })
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, random_case);
}

#[test]
fn each_variant_of_the_road_costs_what_a_sum_by_hand_says() {
    assert_costs(&road(), 25.0 + 60.0, "C");
    let cheap = changed(&road(), |it| it.sites.iter_mut().for_each(|site| site.opening_cost = 5.0));
    assert_costs(&cheap, 15.0 + 20.0, "ACE");
    assert_costs(&changed(&cheap, |it| it.settings.max_sites = Some(1.0)), 5.0 + 60.0, "C");
    assert_costs(&changed(&road(), |it| it.sites[1].capacity = Some(20.0)), 50.0 + 40.0, "AE");
    assert_costs(&changed(&road(), |it| it.sites.push(site("C", 20.0, Some(50.0)))), 20.0 + 60.0, "C");
    assert_costs(&changed(&road(), |it| it.settings.max_distance = Some(1.0)), 75.0 + 20.0, "ACE");
    assert_costs(&changed(&road(), |it| it.settings.radius_cost = Some(20.0)), 75.0 + 20.0 + 20.0, "ACE");
    assert_costs(&road_with_plant(), 57.0 + 50.0 + 30.0 + 40.0, "ACA");
}

#[test]
fn the_links_say_which_way_the_goods_go() {
    let plan = solved(&changed(&road(), |it| it.sites = vec![site("C", 25.0, None)]));
    let ways = ["forward", "backward"].map(|way| plan.findings.table("links").unwrap().numbers(way).unwrap());
    assert_eq!(ways, [[0.0, 0.0, 20.0, 10.0], [10.0, 20.0, 0.0, 0.0]]);
}

#[test]
fn every_variant_matches_direct() {
    for_seeds(192, |seed| _ = assert_matches_direct(&random_case(seed)));
}

#[test]
fn the_searches_find_the_optimum_of_small_cases_and_no_method_passes_it() {
    for_seeds(96, |seed| {
        let method =
            [Method::DualAscent, Method::Descent, Method::Annealing, Method::Tabu, Method::Ges][seed as usize % 5];
        let (best, plan) = (solved(&random_case(seed)), run_by(method, &random_case(seed)));
        let Some(optimum) = best.objective else { return assert_eq!(plan.status, Status::Infeasible) };
        let (bound, cost) = (plan.bound.unwrap(), plan.objective.unwrap());
        assert!(plan.verified && bound <= optimum + 1e-9 && best.bound.unwrap() <= cost + 1e-9);
        assert!(cost <= 1.05 * optimum || !method.is_search(), "{method:?} ends at {cost} for {optimum}");
    });
}

#[test]
fn on_a_tree_the_prices_alone_prove_the_optimum() {
    for_seeds(10, |seed| {
        let (random, mut tree) = (&mut Rng::with_seed(seed), empty());
        for node in 0..20 {
            tree.nodes.push(Node { name: name("N", node), ..Node::default() });
            tree.sites.push(site(&name("N", node), 20.0 + 100.0 * random.f64(), None));
            tree.customers.push(customer(&name("N", node), 10.0 * random.f64()));
            tree.links.extend((node > 0).then(|| link(node, [random.usize(..node), node], 5.0 * random.f64())));
        }
        let plan = run_by(Method::DualAscent, &tree);
        assert!(plan.gap().unwrap() < 1e-4, "{:?}", plan.gap());
        assert_close(plan.objective.unwrap(), run_by(Method::Direct, &tree).objective.unwrap());
    });
}

#[test]
fn scaling_scales_the_cost_and_slack_limits_change_nothing() {
    for_seeds(32, |seed| {
        let (scenario, factor) = (random_case(seed), [1e9, 1e3][seed as usize / 7 % 2]);
        let plan = solved(&scenario);
        let scaled = solved(&changed(&scenario, |it| {
            it.customers.iter_mut().for_each(|customer| customer.volume *= factor);
            for site in &mut it.sites {
                (site.opening_cost, site.capacity) = (factor * site.opening_cost, site.capacity.map(|it| it * factor));
            }
            it.settings.radius_cost = it.settings.radius_cost.map(|cost| cost * factor);
        }));
        assert_close(scaled.objective.unwrap_or(0.0) / factor, plan.objective.unwrap_or(0.0));
        let slack = changed(&scenario, |it| {
            it.settings.max_sites.get_or_insert(99.0);
            it.sites.iter_mut().for_each(|site| _ = site.capacity.get_or_insert(1e6));
            it.links.iter_mut().for_each(|link| link.capacity = 1.0);
            it.sites.push(site("N0", 0.0, Some(0.0)));
        });
        assert_same_cost(&solved(&slack), &plan);
    });
}

#[test]
fn volumes_far_apart_are_all_served() {
    for_seeds(32, |seed| {
        let mut scenario = random_case(seed);
        scenario.customers.extend([customer("N0", 1e9), customer("N1", 1e-4)]);
        scenario.sites.extend([Stage::Depot, Stage::Plant].map(|stage| Site { stage, ..site("N0", 1.0, Some(1e9)) }));
        solved(&scenario);
    });
}

#[test]
fn nothing_to_serve_costs_nothing() {
    for method in Method::all().filter(|method| method.suits(&empty().settings)) {
        for scenario in [empty(), changed(&road_with_plant(), |it| it.customers.clear())] {
            let plan = run_by(method, &scenario);
            assert_eq!((plan.status, plan.objective), (Status::Optimal, Some(0.0)));
        }
    }
}

#[test]
fn the_exported_program_holds_only_finite_numbers_even_with_nothing_to_serve() {
    let program = crate::models::extensive_form(&changed(&road_with_plant(), |it| it.customers.clear())).unwrap();
    assert!(program.rows.iter().flat_map(|row| &row.terms).all(|term| term.1.is_finite()));
}

#[test]
fn a_plan_that_cannot_exist_is_explained() {
    let reason = |change: &dyn Fn(&mut Scenario)| assert_matches_direct(&changed(&road(), change)).reason.unwrap();
    let small = |it: &mut Scenario, capacity| it.sites.iter_mut().for_each(|site| site.capacity = Some(capacity));
    assert!(reason(&|it| it.sites.clear()).contains("List some sites"));
    assert!(reason(&|it| _ = it.links.drain(..2)).contains("No site has a way to \"B\""));
    assert!(reason(&|it| it.settings.max_distance = Some(0.5)).contains("within 0.5 of \"B\", \"D\""));
    assert!(reason(&|it| small(it, 10.0)).contains("need 50, but all the sites together can send only 30"));
    assert!(reason(&|it| (_, it.settings.max_sites) = (small(it, 20.0), Some(2.0))).contains("at least 3"));
    assert!(
        reason(&|it| (it.sites[0].capacity, it.settings.max_distance) = (Some(5.0), Some(1.0))).contains("too small")
    );
    assert!(
        reason(&|it| (it.settings.max_sites, it.settings.max_distance) = (Some(2.0), Some(1.0)))
            .contains("max sites at 2")
    );
}

#[test]
fn a_stop_before_the_start_still_gives_a_checked_plan() {
    let stop = Stop::default();
    stop.request();
    let plan = crate::models::solve(&road_with_plant(), None, &stop, &|_| {}).unwrap();
    assert!(plan.verified && plan.status == Status::Stopped && plan.bound < plan.objective);
}

#[test]
fn distances_that_cannot_be_measured_are_an_error_only_where_they_count() {
    let unmeasured = changed(&road(), |it| it.links[2].length = None);
    assert!(unmeasured.validate().is_empty());
    let problems = changed(&unmeasured, |it| it.settings.radius_cost = Some(1.0)).validate();
    assert!(problems[0].to_string().starts_with("links, row 3, length"), "{problems:?}");
}

#[test]
fn the_check_refuses_a_changed_plan_or_a_stricter_scenario() {
    let scenario = changed(&road_with_plant(), |it| it.settings.radius_cost = Some(1.0));
    let plan = solved(&scenario);
    let refuses = |words: &str, change: &dyn Fn(&mut Scenario, &mut Plan)| {
        let (mut scenario, mut plan) = (scenario.clone(), plan.clone());
        change(&mut scenario, &mut plan);
        let faults = verify(&scenario, &plan).unwrap_err().join("; ");
        assert!(faults.contains(words), "{faults}");
    };
    fn sites(plan: &mut Plan) -> &mut Vec<OpenSite> {
        &mut plan.part_mut::<Solution>().decision.sites
    }
    fn prices(plan: &mut Plan) -> &mut Multipliers {
        &mut plan.part_mut::<Solution>().certificate.as_mut().unwrap().rounds[0]
    }
    refuses("needs 10, and gets 0", &|_, plan| sites(plan).retain(|site| site.row == 3));
    refuses("from the plants", &|_, plan| _ = sites(plan).pop());
    refuses("sends nothing", &|_, plan| sites(plan)[0].shipments.clear());
    refuses("a site that its scenario does not have", &|_, plan| sites(plan)[0].row = 4);
    refuses("a node that its scenario does not have", &|_, plan| sites(plan)[0].shipments[0].to = 5);
    refuses("to one twice", &|_, plan| sites(plan)[0].shipments.extend_from_within(..1));
    refuses("cannot send NaN", &|_, plan| sites(plan)[0].shipments[0].volume = f64::NAN);
    refuses("cannot send -1", &|_, plan| sites(plan)[0].shipments[0].volume = -1.0);
    refuses("two sizes", &|_, plan| sites(plan).extend_from_within(..1));
    refuses("prices are not those", &|_, plan| _ = prices(plan).at_customers.pop());
    refuses("prices are not those", &|_, plan| prices(plan).at_plants.clear());
    refuses("no ordinary number", &|_, plan| prices(plan).at_plants[0][0] = f64::NAN);
    refuses("no ordinary number", &|_, plan| prices(plan).at_customers[0] = 1e300);
    refuses("total is given as", &|_, plan| plan.objective = plan.objective.map(|cost| cost + 1.0));
    refuses("cost of opening", &|_, plan| plan.costs["opening"] -= 1.0);
    refuses("over its capacity", &|scenario, _| scenario.sites[3].capacity = Some(49.0));
    refuses("only 0 may open", &|scenario, _| scenario.settings.max_sites = Some(0.0));
    refuses("longest haul", &|scenario, _| scenario.settings.max_distance = Some(1.5));
    refuses("service radius", &|scenario, _| scenario.settings.radius_cost = Some(2.0));
    refuses("no way", &|scenario, _| _ = scenario.links.pop());
}

/// Moves each multiplier at random, by up to `spread`.
pub(super) fn shake(certificate: &mut Certificate, spread: f64, random: &mut Rng) {
    for round in &mut certificate.rounds {
        for price in round.at_plants.iter_mut().flatten().chain(&mut round.at_customers) {
            *price += spread * (2.0 * random.f64() - 1.0);
        }
    }
}

#[test]
fn the_check_bears_out_all_of_the_bound_of_the_root() {
    let mut compared = 0;
    let mut optima_checked = [0; 2];
    for seed in seeds(128) {
        let scenario = random_case(seed);
        let at_root = run_by(Method::Descent, &scenario);
        let Some(checked) = at_root.checked.bound else {
            assert_eq!(at_root.status, Status::Infeasible, "seed {seed}");
            continue;
        };
        compared += 1;
        // A root whose every site is decided is closed by its flows, and not by multipliers.
        assert!(Some(checked) == at_root.bound || at_root.status == Status::Optimal, "seed {seed}");
        for (count, method) in optima_checked.iter_mut().zip([Method::Auto, Method::Direct]) {
            let plan = run_by(method, &scenario);
            *count += usize::from(plan.checked.bound.unwrap() >= 0.999 * plan.objective.unwrap());
        }
    }
    assert!(
        compared >= 64 && optima_checked.iter().all(|&count| 3 * count > 2 * compared),
        "{compared} {optima_checked:?}"
    );
}

#[test]
fn no_multipliers_bear_out_a_false_bound() {
    let mut compared = 0;
    for seed in seeds(128) {
        let scenario = random_case(seed);
        let mut best = run_by(Method::Direct, &scenario);
        let mut poor = stopped_at_once(Method::Auto, &scenario);
        let Some((optimum, cost)) = best.objective.zip(poor.objective).filter(|(optimum, cost)| optimum + 0.1 < *cost)
        else {
            continue;
        };
        compared += 1;
        let random = &mut Rng::with_seed(seed);
        let mut certificate = best.part_mut::<Solution>().certificate.take().unwrap();
        for spread in [0.0, 0.01, 0.1, 1.0, 10.0, 1e17] {
            shake(&mut certificate, spread, random);
            poor.part_mut::<Solution>().certificate = Some(certificate.clone());
            for claimed in [optimum + 0.1, cost] {
                poor.bound = Some(claimed);
                let checked = check(&scenario, &poor).unwrap().bound.unwrap();
                assert!(checked <= optimum + 1e-6, "seed {seed}: {checked} passes {optimum}");
            }
        }
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
fn a_plan_that_cannot_exist_is_certified_and_no_certificate_fits_a_scenario_that_has_a_plan() {
    // By kind, how many cases have no certificate and how many have one.
    let mut counts = BTreeMap::<&str, [usize; 2]>::new();
    for seed in seeds(600) {
        let scenario = changed(&random_case(seed), |it| {
            it.settings.max_distance = it.settings.max_distance.map(|most| most - 2.0);
        });
        let plan = solved(&scenario);
        let Some(obstacle) = plan.part::<Infeasibility>() else { continue };
        let kind = match obstacle {
            Infeasibility::NoDepots => "no depots",
            Infeasibility::OutOfReach { .. } => "out of reach",
            Infeasibility::TooSmall { .. } => "too small",
            Infeasibility::BadlyPlaced { .. } => "badly placed",
            Infeasibility::Limits { .. } => "limits",
        };
        counts.entry(kind).or_default()[usize::from(plan.checked.infeasibility)] += 1;
        let eased = changed(&scenario, |it| {
            it.settings.max_distance = None;
            for site in &mut it.sites {
                site.capacity = site.capacity.map(|capacity| 10.0 * capacity);
            }
        });
        if plan.checked.infeasibility && solved(&eased).objective.is_some() {
            assert!(check(&eased, &plan).is_err(), "seed {seed}");
            counts.entry("refused once eased").or_default()[1] += 1;
        }
    }
    for kind in ["no depots", "out of reach", "too small", "badly placed", "refused once eased"] {
        assert!(counts[kind][0] == 0 && counts[kind][1] >= 5, "{counts:?}");
    }
    assert!(counts["limits"][1] >= 5.max(3 * counts["limits"][0]), "{counts:?}");
}

#[test]
fn the_check_refuses_a_damaged_certificate_of_infeasibility() {
    let refuses = |change: &dyn Fn(&mut Scenario), damage: &dyn Fn(&mut Infeasibility)| {
        for method in [Method::Auto, Method::Direct] {
            let scenario = changed(&road(), change);
            let mut plan = run_by(method, &scenario);
            assert!(plan.checked.infeasibility, "{:?}", plan.reason);
            damage(plan.part_mut());
            assert!(check(&scenario, &plan).is_err(), "{:?}", plan.infeasibility);
        }
    };
    let remote = |it: &mut Scenario| it.settings.max_distance = Some(0.5);
    refuses(&remote, &|claim| *claim = Infeasibility::NoDepots);
    for customers in [vec![], vec![0, 1, 3], vec![1, 3, 9]] {
        refuses(&remote, &|claim| *claim = Infeasibility::OutOfReach { customers: customers.clone() });
    }

    let small = |it: &mut Scenario| it.sites = vec![site("A", 1.0, Some(30.0))];
    for (stage, needed, available, fewest) in [
        (Stage::Plant, 50.0, 30.0, None),
        (Stage::Depot, 51.0, 30.0, None),
        (Stage::Depot, 50.0, f64::NAN, None),
        (Stage::Depot, 50.0, 30.0, Some(2)),
    ] {
        refuses(&small, &|claim| *claim = Infeasibility::TooSmall { stage, needed, available, fewest });
    }

    let narrow = |it: &mut Scenario| {
        it.sites[0].capacity = Some(5.0);
        it.settings.max_distance = Some(1.0);
    };
    for customers in [vec![], vec![0, 1], vec![9]] {
        refuses(&narrow, &|claim| {
            let Infeasibility::BadlyPlaced { certificate: Some(cut) } = claim else { panic!("{claim:?}") };
            cut.customers = customers.clone();
        });
    }

    let few = |it: &mut Scenario| {
        it.settings.max_sites = Some(2.0);
        it.settings.max_distance = Some(1.0);
    };
    let damages: [fn(&mut Vec<Stage>, &mut Certificate); 3] = [
        |stages, _| stages.push(Stage::Plant),
        |_, certificate| certificate.rounds.clear(),
        |_, certificate| certificate.rounds = vec![Multipliers { at_customers: vec![1e9; 5], at_plants: vec![] }],
    ];
    for damage in damages {
        refuses(&few, &|claim| {
            let Infeasibility::Limits { stages, certificate: Some(certificate) } = claim else { panic!("{claim:?}") };
            damage(stages, certificate);
        });
    }
}

/// Writes the cases that the manual times into `target/location`: random points in a square, as OR-Library files.
#[test]
#[ignore = "writes files for the benchmarks"]
fn write_benchmarks() {
    std::fs::create_dir_all("target/location").unwrap();
    for (file, capacity, spread) in [("unlimited", "capacity", 0.0), ("equal", "6000", 0.0), ("unequal", "", 4000.0)] {
        let random = &mut Rng::with_seed(1);
        let sites = Vec::from_iter((0..100).map(|_| [random.f64(), random.f64()]));
        let mut text = String::from("100 1000\n");
        for _ in &sites {
            let size = (500.0 + spread * random.f64()).round();
            text += &match capacity {
                "" => format!("{size} {:.0}\n", size.sqrt() * (90.0 + 30.0 * random.f64())),
                _ => format!("{capacity} {:.0}\n", 4000.0 + 4000.0 * random.f64()),
            };
        }
        for _ in 0..1000 {
            let (x, y, demand) = (random.f64(), random.f64(), f64::from(random.u8(1..=100)));
            let costs = sites.iter().map(|site| format!(" {:.3}", 10.0 * demand * (site[0] - x).hypot(site[1] - y)));
            text += &format!("{demand}\n{}\n", costs.collect::<String>());
        }
        std::fs::write(format!("target/location/{file}.txt"), text).unwrap();
    }
}
