use crate::models::testing::{assert_close, assert_same_cost, changed, column, for_seeds, name, run_by, solved};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{infeasibility, present};
use crate::optim::Stop;
use crate::plan::solution::placement::{Infeasibility, Solution};
use crate::plan::{Plan, Status, verify};
use crate::scenario::{Distance, Facility, Method, Model, Node, Scenario, Trip, distance, has_errors, longitude_near};
use fastrand::Rng;

/// Each facility's traffic with each point, and the traffic between pairs of facilities.
fn floor(points: &[[f64; 2]], traffic: &[Vec<f64>], between: &[(usize, usize, f64)], distance: Distance) -> Scenario {
    let mut scenario = Scenario::default();
    (scenario.settings.model, scenario.settings.distance) = (Model::Placement, distance);
    for (row, &[x, y]) in points.iter().enumerate() {
        scenario.nodes.push(Node { name: name("N", row), x: Some(x), y: Some(y), ..Node::default() });
    }
    for (row, volumes) in traffic.iter().enumerate() {
        scenario.facilities.push(Facility { name: name("F", row), ..Facility::default() });
        let trip =
            |(node, &volume)| Trip { facility: name("F", row), node: name("N", node), volume, ..Trip::default() };
        scenario.trips.extend(volumes.iter().enumerate().map(trip));
    }
    for &(one, other, volume) in between {
        scenario.trips.push(Trip {
            facility: name("F", one),
            other_facility: name("F", other),
            volume,
            ..Trip::default()
        });
    }
    scenario
}

fn random_floor(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    let points: Vec<_> = (0..random.usize(1..8)).map(|_| [0; 2].map(|_| f64::from(random.i8(-9..9)))).collect();
    let volume =
        |random: &mut Rng| f64::from(random.u8(..12).saturating_sub(4)) * [1.0, 1.0, 0.1, 30.0][random.usize(..4)];
    let count = random.usize(1..6);
    let traffic: Vec<_> =
        (0..count).map(|_| (0..random.usize(..=points.len())).map(|_| volume(random)).collect()).collect();
    let pairs = (0..count).flat_map(|one| (0..one).map(move |other| (one, other)));
    let between: Vec<_> = pairs.map(|(one, other)| (one, other, volume(random))).collect();
    let mut scenario =
        floor(&points, &traffic, &between, [Distance::Straight, Distance::Rectilinear][seed as usize % 2]);
    if seed.is_multiple_of(3) {
        for node in &mut scenario.nodes {
            (node.lon, node.lat) = (node.x.take().map(|x| 30.0 + x / 7.0), node.y.take().map(|y| 50.0 + y / 7.0));
        }
    }
    scenario
}

fn coordinates(plan: &Plan, axis: &str) -> Vec<f64> {
    let sites = &plan.part::<Solution>().unwrap().decision.sites;
    sites.iter().map(|site| site[usize::from(matches!(axis, "y" | "lat"))]).collect()
}

fn books_example(distance: Distance) -> Scenario {
    let traffic = [vec![16.0, 2.0, 5.0, 6.0, 3.0], vec![9.0, 6.0, 7.0, 4.0, 4.0], vec![2.0, 3.0, 1.0, 8.0, 15.0]];
    floor(&[10.0, 9.0, 7.0, 2.0, 0.0].map(|x| [x, 0.0]), &traffic, &[(0, 1, 3.0), (0, 2, 5.0), (1, 2, 8.0)], distance)
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(40, random_floor);
}

#[test]
fn the_books_example_costs_327_by_either_distance() {
    for distance in [Distance::Rectilinear, Distance::Straight] {
        let plan = solved(&books_example(distance));
        assert_close(plan.objective.unwrap(), 327.0);
        assert_eq!(coordinates(&plan, "x"), [7.0, 7.0, 2.0]);
    }
}

#[test]
fn one_facility_among_three_equal_points_stands_at_fermats_point() {
    let plan = solved(&floor(&[[-3.0, 0.0], [3.0, 0.0], [0.0, 9.0]], &[vec![1.0; 3]], &[], Distance::Straight));
    assert_close(plan.objective.unwrap(), 9.0 + 27_f64.sqrt());
    assert!((coordinates(&plan, "y")[0] - 3_f64.sqrt()).abs() < 0.01);
}

#[test]
fn auto_agrees_with_direct() {
    for_seeds(120, |seed| {
        let scenario = random_floor(seed);
        let auto = solved(&scenario);
        let direct = solved(&changed(&scenario, |it| it.settings.method = Method::Direct));
        assert_same_cost(&auto, &direct);
        assert_eq!([auto.checked.bound, direct.checked.bound], [auto.bound, direct.bound]);
    });
}

#[test]
fn the_cost_scales_with_the_volumes_and_ignores_a_shift() {
    for_seeds(40, |seed| {
        let scenario = random_floor(seed);
        let cost = solved(&scenario).objective.unwrap();
        let heavier = changed(&scenario, |it| it.trips.iter_mut().for_each(|trip| trip.volume *= 1e4));
        assert_close(solved(&heavier).objective.unwrap() / 1e4, cost);
        let shifted = changed(&scenario, |it| it.nodes.iter_mut().for_each(|node| node.x = node.x.map(|x| x + 5e5)));
        assert_close(solved(&shifted).objective.unwrap(), cost);
    });
}

#[test]
fn a_degree_of_latitude_is_111_km() {
    let mut scenario = floor(&[[0.0; 2]; 2], &[vec![2.0, 1.0]], &[], Distance::Straight);
    scenario.nodes.iter_mut().zip([50.0, 51.0]).for_each(|(node, lat)| (node.lon, node.lat) = (Some(30.0), Some(lat)));
    let plan = solved(&scenario);
    assert_eq!((plan.objective.unwrap().round(), coordinates(&plan, "lat")), (111.0, vec![50.0]));
}

/// One facility with a trip to each of these longitudes and latitudes.
fn on_the_globe(points: &[[f64; 2]], distance: Distance) -> Scenario {
    let mut scenario = floor(points, &[vec![1.0; points.len()]], &[], distance);
    scenario.nodes.iter_mut().for_each(|node| (node.lon, node.lat) = (node.x.take(), node.y.take()));
    scenario
}

#[test]
fn a_region_costs_the_same_across_the_date_line_as_anywhere() {
    for_seeds(20, |seed| {
        let scenario = random_floor(3 * seed);
        let turned = |node: &mut Node| node.lon = node.lon.map(|lon| longitude_near(lon + 150.0, 0.0));
        let across = changed(&scenario, |it| it.nodes.iter_mut().for_each(turned));
        for method in [Method::Auto, Method::Direct] {
            let plan = solved(&changed(&across, |it| it.settings.method = method));
            assert_same_cost(&plan, &solved(&scenario));
            assert!(coordinates(&plan, "lon").iter().all(|lon| (178.0..=180.0).contains(&lon.abs())));
        }
    });
}

#[test]
fn three_points_round_a_pole_are_served_from_the_pole() {
    let scenario = on_the_globe(&[[0.0, 89.0], [120.0, 89.0], [-120.0, 89.0]], Distance::Straight);
    for method in [Method::Auto, Method::Direct] {
        let plan = run_by(method, &scenario);
        assert_close(plan.objective.unwrap(), 3.0 * 111.195_08);
        assert!(plan.verified && plan.gap().unwrap() < 1e-4 && coordinates(&plan, "lat")[0] > 89.999);
    }
    let by_streets = changed(&scenario, |it| it.settings.distance = Distance::Rectilinear);
    assert!(by_streets.validate()[0].message.contains("flat map"));
}

#[test]
fn over_much_of_the_globe_the_cost_is_by_great_circles_and_no_place_beats_the_bound() {
    for_seeds(30, |seed| {
        let random = &mut Rng::with_seed(seed);
        let mut points = vec![[-60.0, 10.0], [60.0, 70.0]];
        points.extend((0..random.usize(..6)).map(|_| [random.i16(-180..=180), random.i16(-90..=90)].map(f64::from)));
        let plan = run_by(Method::Auto, &on_the_globe(&points, Distance::Straight));
        assert!(plan.verified, "{:?}", plan.reason);
        assert!(plan.status == Status::Optimal || plan.reason.as_ref().unwrap().contains("great circles"));
        let cost = |at: [f64; 2]| points.iter().map(|&point| distance(at, point, true)).sum::<f64>();
        assert_close(plan.objective.unwrap(), cost(["lon", "lat"].map(|axis| coordinates(&plan, axis)[0])));
        let grid = (-60..60).flat_map(|lon| (-30..=30).map(move |lat| [3 * lon, 3 * lat].map(f64::from)));
        let least = grid.map(cost).fold(f64::INFINITY, f64::min);
        assert!(plan.bound.unwrap() <= least && plan.objective.unwrap() <= least * (1.0 + 1e-6));
    });
}

#[test]
fn a_plan_without_a_fingerprint_is_shown_as_measured_on_a_flat_map() {
    let scenario = on_the_globe(&[[-60.0, 50.0], [60.0, 50.0]], Distance::Straight);
    let mut plan = Plan { fingerprint: None, ..run_by(Method::Auto, &scenario) };
    plan.part_mut::<Solution>().decision.sites = vec![[0.0, 50.0]];
    present(&scenario, &mut plan);
    assert_close(column(&plan, "trips", "distance")[0], 60.0 * 111.195_08 * 50_f64.to_radians().cos());
}

#[test]
fn a_stopped_run_keeps_its_first_places_with_a_true_bound() {
    let stop = Stop::default();
    stop.request();
    let plan = crate::models::solve(&books_example(Distance::Straight), None, &stop, &|_| {}).unwrap();
    assert!(
        plan.verified && plan.status == Status::Stopped && plan.bound < Some(327.0) && plan.objective > Some(327.0)
    );
}

#[test]
fn the_check_refuses_a_moved_facility_a_longer_dual_and_a_raised_bound() {
    let scenario = books_example(Distance::Rectilinear);
    let refuses = |words: &str, tamper: &dyn Fn(&mut Plan)| {
        let mut plan = solved(&scenario);
        tamper(&mut plan);
        let faults = verify(&scenario, &plan).unwrap_err();
        assert!(faults[0].contains(words), "{faults:?}");
    };
    refuses("cost", &|plan| plan.part_mut::<Solution>().decision.sites[0][0] = 9.0);
    refuses("one site", &|plan| plan.part_mut::<Solution>().decision.sites[0][1] = f64::NAN);
    refuses("one site", &|plan| _ = plan.part_mut::<Solution>().decision.sites.pop());
    refuses("pulls harder", &|plan| plan.part_mut::<Solution>().certificate.duals[0][0] = -17.0);
    refuses("prove", &|plan| plan.part_mut::<Solution>().certificate.duals[0][0] = 0.0);
    refuses("one dual", &|plan| plan.part_mut::<Solution>().certificate.duals[0][0] = f64::NAN);
    refuses("one dual", &|plan| plan.part_mut::<Solution>().certificate.duals.push([0.0; 2]));
    refuses("a plan exists", &|plan| *plan = infeasibility::plan(Infeasibility {}));
    refuses("cost", &|plan| (plan.objective, plan.bound) = (Some(300.0), Some(300.0)));
    refuses("cost", &|plan| plan.costs[0] += 1.0);
}

#[test]
fn a_trip_needs_one_other_end_and_a_node_with_a_position() {
    let scenario = books_example(Distance::Straight);
    let mistakes: [fn(&mut Scenario); 5] = [
        |it| it.trips[0].node = "".into(),
        |it| it.trips[0].other_facility = "F1".into(),
        |it| it.trips[15].other_facility = "F0".into(),
        |it| it.nodes[0].x = None,
        |it| it.facilities.push(Facility { name: "N0".into(), ..Facility::default() }),
    ];
    assert!(scenario.validate().is_empty());
    assert!(mistakes.into_iter().all(|mistake| has_errors(&changed(&scenario, mistake).validate())));
}
