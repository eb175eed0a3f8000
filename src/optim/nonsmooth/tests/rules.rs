//! What the theory promises of each step rule and ellipsoid.

use super::super::{ellipsoid, nearest::shortest_blend};
use super::*;

fn descend(rule: StepRule, first_step: f64, steps: usize, mut function: impl Oracle) -> Solution {
    let options = Options { step_rule: rule, first_step, most_calls: steps + 1, ..Options::new(Method::Subgradient) };
    minimise(&mut function, &[0.6, 0.8], &options).unwrap()
}

/// The distance from the minimum of x² + κ·y² after so many steps, starting at a distance of 1.
fn distance_after(rule: StepRule, first_step: f64, steps: usize, condition: f64) -> f64 {
    let mut distance = 1.0;
    descend(rule, first_step, steps, |point: &[f64], subgradient: &mut [f64]| {
        distance = point[0].hypot(point[1]);
        subgradient.copy_from_slice(&[2.0 * point[0], 2.0 * condition * point[1]]);
        point[0].powi(2) + condition * point[1].powi(2)
    });
    distance
}

#[test]
fn the_geometric_and_halving_rules_keep_their_guarantees() {
    let angle = |condition: f64| (2.0 * condition.sqrt() / (condition + 1.0)).acos();
    let geometric = |first, ratio: f64, condition| distance_after(StepRule::Geometric(ratio), first, 40, condition);

    let wide = angle(25.0);
    assert!((wide.sin() - 24.0 / 26.0).abs() < 1e-12);
    assert!(geometric(wide.cos(), wide.sin(), 25.0) <= wide.sin().powi(40));

    let ratio = 1.0 / (2.0 * angle(4.0).cos());
    assert!(geometric(ratio, ratio, 4.0) <= ratio.powi(40));

    // The level lines of κ = 25 are five times as long as they are wide.
    let ratio = 24_f64.sqrt() / 5.0;
    assert!(geometric(1.0 / 5.0, ratio, 25.0) <= ratio.powi(40));
    assert!(distance_after(StepRule::Halving(76), 1.0 / 10.0, 76 * 6, 25.0) <= 0.5_f64.powi(6));
}

#[test]
fn a_constant_step_comes_close_and_a_diminishing_one_closer() {
    let constant = descend(StepRule::Constant, 0.07, 2000, staircase).value;
    assert!(constant < 0.07 && constant > 1e-3, "{constant}");
    assert!(descend(StepRule::Diminishing, 0.07, 2000, staircase).value < constant / 5.0);
}

#[test]
fn normalised_steps_do_not_diverge_on_a_fourth_power() {
    let mut fourth = |point: &[f64], subgradient: &mut [f64]| {
        subgradient[0] = 4.0 * point[0].powi(3);
        point[0].powi(4)
    };
    let options = Options {
        step_rule: StepRule::Diminishing,
        first_step: 4.0,
        most_calls: 500,
        ..Options::new(Method::Subgradient)
    };
    assert!(minimise(&mut fourth, &[1.0], &options).unwrap().value < 1e-6);
}

/// Stock costs 2 a unit and a shortage 10, and demand is uniform from 0 to 100: the best stock is 80, at 180.
#[test]
fn noisy_subgradients_find_the_best_stock() {
    struct Stock(fastrand::Rng);
    impl Oracle for Stock {
        fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
            subgradient[0] = 2.0 - (100.0 - point[0]) / 10.0;
            2.0 * point[0] + (100.0 - point[0]).powi(2) / 20.0
        }
        fn sample(&mut self, point: &[f64], subgradient: &mut [f64]) {
            subgradient[0] = if 100.0 * self.0.f64() > point[0] { -8.0 } else { 2.0 };
        }
    }
    let mut options = Options { first_step: 50.0, most_calls: 20_000, ..Options::new(Method::StochasticSubgradient) };
    for (most, stock, cost) in [(100.0, 80.0, 180.0), (40.0, 40.0, 260.0)] {
        options.region = Some(Region::between(&[0.0], &[most]));
        let solution = minimise(&mut Stock(fastrand::Rng::with_seed(1)), &[0.0], &options).unwrap();
        assert!((solution.point[0] - stock).abs() < 0.5 && solution.value < cost * 1.002, "{solution:?}");
    }
}

#[test]
fn the_modified_ellipsoid_shrinks_by_the_published_ratios() {
    for (size, ratio) in [(1, 0.5857864), (2, 0.7725425), (3, 0.8441633), (10, 0.9511510)] {
        let next = ellipsoid::modified(size.into(), 0.0);
        assert!((next.along * next.across.powi(size - 1) - ratio).abs() < 1e-7, "{size}");
    }
}

#[test]
fn each_ellipsoid_holds_the_cap_that_it_replaces() {
    for size in [2.0, 3.0, 10.0] {
        for (rule, depth) in
            [(ellipsoid::modified as ellipsoid::Rule, 0.0), (ellipsoid::classic, 0.0), (ellipsoid::classic, 0.4)]
        {
            let next = rule(size, depth);
            let reach = |height: f64| {
                ((height - next.shift) / next.along).powi(2) + (1.0 - height * height) / next.across.powi(2)
            };
            assert!((0..=20).all(|part| reach(depth + (1.0 - depth) * f64::from(part) / 20.0) <= 1.0 + 1e-12));
            assert!((reach(depth) - 1.0).abs() < 1e-12, "it should touch the rim");
        }
    }
}

/// The shortest vector of a hull is the one that no member falls short of.
#[test]
fn the_shortest_blend_is_shortest() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let (size, count) = (random.usize(1..8), random.usize(1..14));
        let vectors: Vec<_> =
            (0..count).map(|_| Vector::from_fn(size, |_, _| random.f64() - 0.35).normalize()).collect();
        let weights = shortest_blend(&vectors.iter().collect::<Vec<_>>()).unwrap();
        let blend: Vector = vectors.iter().zip(&weights).map(|(vector, &weight)| weight * vector).sum();
        assert!(weights.iter().all(|&weight| weight >= 0.0) && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(vectors.iter().all(|vector| vector.dot(&blend) >= blend.norm_squared() - 1e-9));
    }
}

#[test]
fn a_step_out_of_the_box_onto_a_flat_minimum_proves_it() {
    let mut ramp = |point: &[f64], subgradient: &mut [f64]| {
        subgradient[0] = if point[0] < 1.0 { -1.0 } else { 0.0 };
        (1.0 - point[0]).max(0.0)
    };
    for method in ALL {
        let options =
            Options { region: Some(Region::between(&[0.0], &[1.0])), first_step: 5.0, ..Options::new(method) };
        let solution = minimise(&mut ramp, &[0.0], &options).unwrap();
        assert!(solution.ending == Ending::Proven && solution.value <= 1e-6, "{method:?}: {solution:?}");
    }
}

#[test]
fn every_method_ends_on_slopes_whose_squares_overflow_or_vanish() {
    for (method, steepness) in ALL.into_iter().flat_map(|method| [(method, 1e200), (method, 1e-200)]) {
        let mut wedge = |point: &[f64], subgradient: &mut [f64]| {
            subgradient[0] = steepness * point[0].signum();
            steepness * point[0].abs()
        };
        let solution = minimise(&mut wedge, &[1.0], &Options { most_calls: 300, ..Options::new(method) }).unwrap();
        assert!(
            solution.value <= steepness && solution.bound <= Some(1e-6 * steepness.max(1.0)),
            "{method:?}: {solution:?}"
        );
    }
}
