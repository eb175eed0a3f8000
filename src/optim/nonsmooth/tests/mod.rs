//! The methods on problems whose answers are known.

mod level;
mod rules;

use super::*;

const ALL: [Method; 10] = [
    Method::R,
    Method::RMonotone,
    Method::REpsilon,
    Method::Ellipsoid,
    Method::DeepEllipsoid,
    Method::Subgradient,
    Method::StochasticSubgradient,
    Method::Dilation,
    Method::CuttingPlane,
    Method::Level,
];

const SHOR_START: [f64; 5] = [0.0, 0.0, 0.0, 0.0, 1.0];
const SHOR_MINIMUM: f64 = 22.600162;

/// The greatest of ten weighted squared distances.
fn shor(point: &[f64], subgradient: &mut [f64]) -> f64 {
    let weights = [1.0, 5.0, 10.0, 2.0, 4.0, 3.0, 1.7, 2.5, 6.0, 3.5];
    let centres = ["00000", "21113", "12112", "14122", "32101", "02101", "11111", "10121", "00210", "11200"];
    let offsets = |piece: usize| centres[piece].bytes().zip(point).map(|(digit, at)| at - f64::from(digit - b'0'));
    let value = |piece: usize| weights[piece] * offsets(piece).map(|offset| offset * offset).sum::<f64>();
    let top = (0..10).max_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap();
    subgradient.iter_mut().zip(offsets(top)).for_each(|(slope, offset)| *slope = 2.0 * weights[top] * offset);
    value(top)
}

/// Σ wᵢ·|xᵢ|^power, with weights that rise evenly in their logarithm from 1 to 10⁶.
fn ravine(size: usize, power: i32) -> impl FnMut(&[f64], &mut [f64]) -> f64 {
    let weights: Vec<f64> = (0..size).map(|at| 10_f64.powf(6.0 * at as f64 / (size - 1) as f64)).collect();
    move |point, subgradient| {
        let terms = point.iter().zip(&weights).zip(subgradient).map(|((at, weight), slope)| {
            *slope = weight * f64::from(power) * at.abs().powi(power - 1) * at.signum();
            weight * at.abs().powi(power)
        });
        terms.sum()
    }
}

/// From all ones, until the value is at most 10⁻⁶.
fn down_ravine(method: Method, size: usize, power: i32) -> Solution {
    let distance = (size as f64).sqrt();
    let options = Options {
        radius: 1.5 * distance,
        first_step: distance,
        known_minimum: Some(0.0),
        least_move: 0.0,
        step_shrink: if power == 2 { 0.9 } else { 1.0 },
        most_calls: if matches!(method, Method::Level | Method::CuttingPlane) { 600 } else { 200_000 },
        ..Options::new(method)
    };
    minimise(&mut ravine(size, power), &vec![1.0; size], &options).unwrap()
}

/// Σ |xᵢ − i|.
fn staircase(point: &[f64], subgradient: &mut [f64]) -> f64 {
    let offsets = point.iter().enumerate().map(|(at, number)| number - at as f64);
    subgradient.iter_mut().zip(offsets.clone()).for_each(|(slope, offset)| *slope = offset.signum());
    offsets.map(f64::abs).sum()
}

#[test]
fn shors_function_comes_down_to_its_minimum() {
    for method in ALL.into_iter().filter(|&method| method != Method::StochasticSubgradient) {
        let solution = minimise(&mut shor, &SHOR_START, &Options { radius: 5.0, ..Options::new(method) }).unwrap();
        assert!((solution.value - 22.60016).abs() < 5e-6, "{method:?}: {solution:?}");
        assert!(matches!(solution.ending, Ending::Proven | Ending::Settled), "{method:?}: {solution:?}");
        assert!(solution.bound.is_none_or(|bound| (22.60016..SHOR_MINIMUM + 1e-7).contains(&bound)), "{method:?}");
        let minimiser = [1.12434, 0.97945, 1.47770, 0.92023, 1.12429];
        assert!(solution.point.iter().zip(minimiser).all(|(found, known)| (found - known).abs() < 1e-3));
    }
}

fn assert_near_the_books_count(size: usize, power: i32, book: usize) {
    for (method, allowance) in [(Method::REpsilon, 2), (Method::RMonotone, 2), (Method::R, 3), (Method::Dilation, 4)] {
        let solution = down_ravine(method, size, power);
        assert!(solution.value <= 1e-6 && solution.iterations <= allowance * book, "{method:?}: {solution:?}");
    }
}

#[test]
fn the_ravines_take_about_as_many_iterations_as_in_the_book() {
    assert_near_the_books_count(10, 2, 56);
    assert_near_the_books_count(10, 1, 133);
}

#[test]
#[ignore = "slow without optimisation"]
fn the_larger_ravines_take_about_as_many_iterations_as_in_the_book() {
    assert_near_the_books_count(50, 2, 153);
    assert_near_the_books_count(50, 1, 455);
}

#[test]
fn the_ellipsoid_and_level_methods_come_down_the_ravines() {
    for method in [Method::Ellipsoid, Method::DeepEllipsoid, Method::Level] {
        for power in [1, 2] {
            let solution = down_ravine(method, 10, power);
            assert!(solution.value <= 1e-6, "{method:?}: {solution:?}");
        }
    }
}

#[test]
fn the_r_algorithm_solves_a_linear_system_by_its_worst_row() {
    let rows = [[4.0, 1.0, -2.0, -3.0], [1.0, 300.0, 1.0, -604.0], [0.01, 0.02, 0.05, -0.2]];
    let mut worst = |point: &[f64], subgradient: &mut [f64]| {
        let residual = |row: &[f64; 4]| row[3] + row.iter().zip(point).map(|(a, b)| a * b).sum::<f64>();
        let row = rows.iter().max_by(|a, b| residual(a).abs().total_cmp(&residual(b).abs())).unwrap();
        subgradient.iter_mut().zip(row).for_each(|(slope, entry)| *slope = entry * residual(row).signum());
        residual(row).abs()
    };
    assert!(minimise(&mut worst, &[0.0; 3], &Options::default()).unwrap().value < 1e-9);
}

#[test]
fn every_method_stays_in_the_box_and_finds_its_corner() {
    for (method, size) in ALL.into_iter().flat_map(|method| [(method, 1), (method, 4)]) {
        let mut watched = |point: &[f64], subgradient: &mut [f64]| {
            assert!(point.iter().all(|number| (0.5..=2.5).contains(number)), "{method:?} left the box");
            staircase(point, subgradient)
        };
        let region = Some(Region::between(&vec![0.5; size], &vec![2.5; size]));
        let options = Options { region, radius: 5.0, most_calls: 20_000, ..Options::new(method) };
        let solution = minimise(&mut watched, &vec![9.0; size], &options).unwrap();
        let least = if size == 1 { 0.5 } else { 1.0 };
        assert!(solution.value < least + 1e-3 && solution.bound <= Some(least + 1e-12), "{method:?}: {solution:?}");
    }
}

#[test]
fn every_method_stops_at_the_call_that_asks_for_it() {
    struct Impatient(Vec<f64>);
    impl Oracle for Impatient {
        fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
            self.0.push(shor(point, subgradient));
            self.0[self.0.len() - 1]
        }
        fn should_stop(&mut self) -> bool {
            self.0.len() == 7
        }
    }
    for method in ALL {
        let (mut oracle, options) = (Impatient(Vec::new()), Options { samples: 1, ..Options::new(method) });
        let solution = minimise(&mut oracle, &SHOR_START, &options).unwrap();
        assert_eq!((solution.ending, solution.calls), (Ending::Stopped, 7), "{method:?}");
        assert_eq!(solution.value, shor(&solution.point, &mut [0.0; 5]));
        assert!(method == Method::StochasticSubgradient || oracle.0.iter().all(|&value| value >= solution.value));

        let limited = minimise(&mut shor, &SHOR_START, &Options { most_calls: 5, ..options }).unwrap();
        assert_eq!((limited.ending, limited.calls), (Ending::OutOfCalls, 5), "{method:?}");
    }
}

#[test]
fn odd_functions_end_a_run_with_the_reason() {
    let ending = |method, mut function: fn(&[f64], &mut [f64]) -> f64| {
        minimise(&mut function, &[1.0], &Options::new(method)).unwrap().ending
    };
    for method in ALL {
        assert_eq!(ending(method, |_, _| 3.0), Ending::Proven);
        assert_eq!(ending(method, |_, _| f64::NAN), Ending::NotFinite);
    }
    for (method, expected) in [(Method::R, Ending::Unbounded), (Method::REpsilon, Ending::Contradicted)] {
        let slope = |point: &[f64], subgradient: &mut [f64]| {
            subgradient[0] = 1.0;
            point[0]
        };
        assert_eq!(ending(method, slope), expected);
    }
}

#[test]
fn bad_arguments_are_named() {
    let fault = |start: &[f64], options| minimise(&mut staircase, start, &options).unwrap_err().to_string();
    let within = |method, region| Options { region: Some(region), ..Options::new(method) };
    let unit = || Region::between(&[0.0], &[1.0]);
    assert!(fault(&[], Options::default()).contains("at least one variable"));
    assert!(fault(&[0.0], Options { dilation: 1.0, ..Options::default() }).contains("dilation"));
    assert!(fault(&[0.0], Options { level: f64::NAN, ..Options::default() }).contains("level"));
    assert!(fault(&[0.0, 0.0], within(Method::R, unit())).contains("as many variables"));
    assert!(fault(&[0.0], within(Method::R, Region::between(&[1.0], &[0.0]))).contains("lower limit"));
    assert!(fault(&[0.0], within(Method::R, unit().at_most(&[1.0], 0.5))).contains("with rows"));
    assert_eq!(fault(&[0.0], within(Method::Level, unit().at_most(&[1.0], -1.0))), "no point is feasible");
}

/// Prints the counts that the manual gives.
#[test]
#[ignore = "a measurement"]
fn iteration_counts() {
    for method in ALL {
        let options = Options { radius: 5.0, ..Options::new(method) };
        let (mut calls, mut best) = (0, f64::INFINITY);
        let mut counted = |point: &[f64], subgradient: &mut [f64]| {
            let value = shor(point, subgradient);
            (calls, best) = (calls + usize::from(best > 22.600165), best.min(value));
            value
        };
        let value = minimise(&mut counted, &SHOR_START, &options).unwrap().value;
        println!("{method:?} on Shor's function: {value:.6} after {calls} calls");
    }
    for method in ALL {
        for (size, power) in [(10, 2), (10, 1), (50, 2), (50, 1)] {
            let Solution { iterations, calls, value, .. } = down_ravine(method, size, power);
            println!("{method:?}, n = {size}, power {power}: {value:.0e} after {iterations} iterations, {calls} calls");
        }
    }
}
