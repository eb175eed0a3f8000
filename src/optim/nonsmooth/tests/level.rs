//! The level method's other problems, against linear programs and known optima.

use super::*;
use crate::optim::{Constraint, Highs, Outcome, Program, Stop};
use nalgebra::DMatrix;

fn optimum(program: &Program) -> f64 {
    let mut highs = Highs::new(program).unwrap();
    assert_eq!(highs.solve(&Stop::default()).unwrap(), Outcome::Optimal);
    program.objective(&highs.optimum().unwrap().values)
}

/// What the player of the rows must pay, for payments that are not negative.
fn value_of_game(payments: &DMatrix<f64>) -> f64 {
    let mut program = Program::default();
    let shares: Vec<usize> = (0..payments.nrows()).map(|_| program.variable(0.0, 1.0)).collect();
    let worst = program.variable(1.0, f64::INFINITY);
    program.row(Constraint::equal(1.0, shares.iter().map(|&share| (share, 1.0)).collect()));
    for column in payments.column_iter() {
        program.row(Constraint::at_most(0.0, column.iter().copied().enumerate().chain([(worst, -1.0)]).collect()));
    }
    optimum(&program)
}

#[test]
fn a_matrix_game_has_the_value_of_its_linear_program() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rows, columns) = (random.usize(2..9), random.usize(2..9));
        let payments = DMatrix::from_fn(rows, columns, |_, _| f64::from(random.u8(..20)));
        let mixes = |point: &[f64]| [&point[..rows], &point[rows..]].map(Vector::from_column_slice);
        let mut game = |point: &[f64], slopes: &mut [f64]| {
            let [first, second] = mixes(point);
            slopes[..rows].copy_from_slice((&payments * &second).as_slice());
            slopes[rows..].copy_from_slice(payments.tr_mul(&first).as_slice());
            first.dot(&(&payments * second))
        };
        let size = rows + columns;
        let side = |is_first| (0..size).map(|at| f64::from((at < rows) == is_first)).collect::<Vec<_>>();
        let region =
            Region::between(&vec![0.0; size], &vec![1.0; size]).equal(&side(true), 1.0).equal(&side(false), 1.0);
        let options = Options { region: Some(region), ..Options::default() };
        let saddle = saddle_point(&mut game, &vec![0.0; size], rows, &options).unwrap();

        assert_eq!(saddle.ending, Ending::Proven);
        assert!((saddle.value - value_of_game(&payments)).abs() <= 1e-6, "{saddle:?}");
        let [first, second] = mixes(&saddle.point);
        assert!((first.sum() - 1.0).abs() < 1e-9 && (second.sum() - 1.0).abs() < 1e-9);
        assert!(payments.tr_mul(&first).max() - (&payments * second).min() <= saddle.gap.unwrap() + 1e-9);
    }
}

/// Σ squares·x² + lines·x + constant.
fn quadratic(squares: [f64; 4], lines: [f64; 4], constant: f64, point: &[f64], subgradient: &mut [f64]) -> f64 {
    (0..4).for_each(|at| subgradient[at] = 2.0 * squares[at] * point[at] + lines[at]);
    (0..4).map(|at| (squares[at] * point[at] + lines[at]) * point[at]).sum::<f64>() + constant
}

/// The problem of Rosen and Suzuki, whose optimum is −44 at (0, 1, 2, −1).
#[test]
fn a_constrained_problem_reaches_its_known_optimum() {
    let mut objective = |point: &[f64], slopes: &mut [f64]| {
        quadratic([1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0, point, slopes)
    };
    let rows = [
        ([1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
        ([1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
        ([2.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
    ];
    let mut constraint = |point: &[f64], slopes: &mut [f64]| {
        let value = |row: usize, slopes: &mut [f64]| quadratic(rows[row].0, rows[row].1, rows[row].2, point, slopes);
        let worst = (0..3).max_by(|&a, &b| value(a, slopes).total_cmp(&value(b, slopes))).unwrap();
        value(worst, slopes)
    };
    let options = Options { radius: 10.0, ..Options::default() };
    let solution = minimise_subject_to(&mut objective, &mut constraint, &[0.0; 4], &options).unwrap();
    assert!(solution.ending == Ending::Proven && solution.bound <= Some(-44.0), "{solution:?}");
    assert!((objective(&solution.point, &mut [0.0; 4]) + 44.0).abs() < 1e-5);
    assert!(constraint(&solution.point, &mut [0.0; 4]) <= 1e-6);
    assert!(solution.point.iter().zip([0.0, 1.0, 2.0, -1.0]).all(|(found, known)| (found - known).abs() < 1e-2));

    let mut impossible = |point: &[f64], slopes: &mut [f64]| staircase(point, slopes) + 1.0;
    assert_eq!(minimise_subject_to(&mut objective, &mut impossible, &[0.0; 4], &options), Err(Error::Infeasible));
}

/// Two sources of 20 and 30 serve needs of 10, 25 and 15. With the sources priced, each need picks its cheapest.
#[test]
fn dual_decomposition_recovers_the_transport_plan() {
    let (supplies, needs, costs) = ([20.0, 30.0], [10.0, 25.0, 15.0], [2.0, 4.0, 5.0, 3.0, 1.0, 7.0]);
    let reply = |prices: &[f64]| {
        let (mut plan, mut excess) = (vec![0.0; 6], supplies.map(|supply: f64| -supply));
        for (customer, need) in needs.into_iter().enumerate() {
            let source = usize::from(costs[3 + customer] + prices[1] < costs[customer] + prices[0]);
            plan[3 * source + customer] = need;
            excess[source] += need;
        }
        let cost = plan.iter().zip(costs).map(|(amount, cost)| amount * cost).sum();
        Reply::new(plan, cost, excess.into())
    };
    let options = Options { region: Some(Region::between(&[0.0; 2], &[100.0; 2])), ..Options::default() };
    let Mixture { average, prices, bound, ending, .. } = decompose(reply, &[0.0; 2], &options).unwrap();
    assert!(ending == Ending::Proven && (125.0 - 1e-6..=125.0 + 1e-9).contains(&bound));
    assert!((prices[0] - prices[1] - 1.0).abs() < 1e-5 && (average.cost - 125.0).abs() < 1e-6);
    assert!(
        average.plan.iter().zip([5.0, 0.0, 15.0, 5.0, 25.0, 0.0]).all(|(found, known)| (found - known).abs() < 1e-6)
    );

    assert!(decompose(|_| Reply::default(), &[0.0; 2], &options).is_err());
}

#[test]
fn rows_of_the_region_hold() {
    let region = Region::between(&[0.0; 3], &[f64::INFINITY; 3]).equal(&[1.0; 3], 1.0);
    for method in [Method::Level, Method::CuttingPlane, Method::Subgradient] {
        let options = Options { region: Some(region.clone()), ..Options::new(method) };
        let solution = minimise(&mut staircase, &[5.0, 0.0, 0.0], &options).unwrap();
        assert!((solution.value - 2.0).abs() < 1e-5 && (solution.point.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
}
