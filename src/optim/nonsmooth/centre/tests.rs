use super::{Block, Steering, coordinate};
use crate::optim::nonsmooth::{Ending, Error, Mixture, Options, Reply};
use crate::optim::restricted::{self, RestrictedLp};
use crate::optim::{Constraint, Outcome, Program, Stop, Variable};
use fastrand::Rng;

const ALL: [Steering; 4] = [Steering::Prices, Steering::Targets, Steering::Quotas, Steering::Averaging];
const ROWS: usize = 3;

/// Runs each of its activities from 0 to 1.
#[derive(Clone)]
struct Plant {
    activities: Vec<(f64, [f64; ROWS])>,
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

impl Plant {
    fn run(&self, plan: Vec<f64>) -> Reply {
        let levels = || self.activities.iter().zip(&plan);
        let loads = (0..ROWS).map(|row| levels().map(|(activity, level)| activity.1[row] * level).sum()).collect();
        let cost = levels().map(|(activity, level)| activity.0 * level).sum();
        Reply::new(plan, cost, loads)
    }
}

impl Block for Plant {
    fn reply(&mut self, prices: &[f64]) -> Reply {
        self.run(self.activities.iter().map(|(cost, loads)| f64::from(cost + dot(prices, loads) < 0.0)).collect())
    }
}

/// The centre's cost is the highest of some planes over the totals. With one plane it separates.
struct Economy {
    plants: Vec<Plant>,
    planes: Vec<(f64, [f64; ROWS])>,
    limits: [f64; ROWS],
}

impl Economy {
    fn random(seed: u64, planes: usize) -> Self {
        let random = &mut Rng::with_seed(seed);
        let size = [1.0, 1e-3, 1e5][seed as usize % 3];
        let mut draw = |least: i32, most: i32| f64::from(random.i32(least..=most));
        let mut activity = || (draw(-9, 5), [(); ROWS].map(|()| size * draw(-2, 5)));
        let plants = Vec::from_iter((0..3).map(|_| Plant { activities: (0..3).map(|_| activity()).collect() }));
        let planes = (0..planes).map(|_| (draw(-5, 5), [(); ROWS].map(|()| draw(-2, 2) / size))).collect();
        Self { plants, planes, limits: [size * draw(-2, 8), size * draw(0, 8), f64::INFINITY] }
    }

    fn cost(&self, totals: &[f64], slope: &mut [f64]) -> f64 {
        let height = |plane: &(f64, [f64; ROWS])| plane.0 + dot(&plane.1, totals);
        let highest = self.planes.iter().max_by(|one, other| height(one).total_cmp(&height(other))).unwrap();
        slope.copy_from_slice(&highest.1);
        height(highest)
    }

    /// As one linear program.
    fn direct(&self) -> Option<f64> {
        let activities = || self.plants.iter().flat_map(|plant| &plant.activities).enumerate();
        let mut program = Program::default();
        program.variables.extend(activities().map(|(_, activity)| Variable::up_to(activity.0, 1.0)));
        program.variables.push(Variable::between(1.0, f64::NEG_INFINITY, f64::INFINITY));
        for (row, &limit) in self.limits.iter().enumerate() {
            program.row(Constraint::at_most(limit, activities().map(|(at, it)| (at, it.1[row])).collect()));
        }
        for (offset, slope) in &self.planes {
            let terms = activities().map(|(at, it)| (at, -dot(slope, &it.1))).chain([(activities().count(), 1.0)]);
            program.row(Constraint::at_least(*offset, terms.collect()));
        }
        let options = restricted::Options { may_be_infeasible: true, ..Default::default() };
        let mut lp: RestrictedLp = RestrictedLp::of_program(program, options);
        matches!(lp.solve(&Stop::default()).unwrap(), Outcome::Optimal).then(|| lp.objective())
    }

    fn steered(&self, steering: Steering, most_calls: usize) -> Result<Mixture, Error> {
        let mut plants = self.plants.clone();
        let mut blocks = Vec::from_iter(plants.iter_mut().map(|plant| plant as &mut dyn Block));
        let mut cost = |totals: &[f64], slope: &mut [f64]| self.cost(totals, slope);
        coordinate(&mut blocks, &mut cost, &self.limits, steering, &Options { most_calls, ..Options::default() })
    }

    /// Works the plan's totals and cost out again.
    fn assert_sound(&self, plan: &Reply) {
        assert!(plan.plan.iter().all(|level| (-1e-12..1.0 + 1e-12).contains(level)));
        let parts = Vec::from_iter(self.plants.iter().zip(plan.plan.chunks(3)).map(|(it, own)| it.run(own.into())));
        let totals = Vec::from_iter((0..ROWS).map(|row| parts.iter().map(|part| part.excess[row]).sum::<f64>()));
        let size = self.plants[0].activities.iter().flat_map(|it| it.1).fold(0.0, |most, load| load.abs().max(most));
        assert!(totals.iter().zip(self.limits).all(|(total, limit)| *total <= limit + 1e-6 * size));
        let cost = parts.iter().map(|part| part.cost).sum::<f64>() + self.cost(&totals, &mut [0.0; ROWS]);
        assert!((cost - plan.cost).abs() < 1e-8);
    }
}

#[test]
fn prices_and_targets_prove_the_optimum_of_a_direct_solve() {
    let (mut compared, mut infeasible) = (0, 0);
    for seed in 0..60 {
        let mut economy = Economy::random(seed, 4);
        economy.limits[0] *= if seed % 6 == 5 { -2.0 } else { 1.0 };
        for steering in [Steering::Prices, Steering::Targets] {
            let found = economy.steered(steering, usize::MAX);
            let Some(optimum) = economy.direct() else {
                assert_eq!(found, Err(Error::Infeasible), "{seed} {steering:?}");
                infeasible += 1;
                continue;
            };
            let found = found.unwrap();
            assert_eq!(found.ending, Ending::Proven, "{seed} {steering:?} {found:?}");
            assert!((found.average.cost - optimum).abs() < 2e-6 && found.bound <= optimum + 1e-8, "{seed}");
            economy.assert_sound(&found.average);
            compared += 1;
        }
    }
    assert!(compared >= 90 && infeasible >= 4, "{compared} and {infeasible}");
}

#[test]
fn quotas_and_averaging_come_near_with_true_bounds() {
    let mut gaps = Vec::new();
    for (seed, (steering, planes)) in (0..12).flat_map(|seed| [(seed, (ALL[2], 1)), (seed, (ALL[3], 4))]) {
        let economy = Economy::random(seed, planes);
        let Some(optimum) = economy.direct() else { continue };
        let found = economy.steered(steering, 200).unwrap();
        economy.assert_sound(&found.average);
        assert!(found.bound <= optimum + 1e-8 && found.average.cost >= optimum - 1e-6);
        gaps.push((seed, steering, found.gap / optimum.abs().max(10.0)));
    }
    assert!(gaps.len() >= 20 && gaps.iter().all(|gap| gap.2 <= 0.05), "{gaps:?}");
}

/// A smooth block beside a linear one, under (t₀ − 8)²: its slope ties the two together.
#[test]
fn blocks_of_two_kinds_meet_under_a_smooth_cost() {
    for steering in ALL {
        let mut smooth = |prices: &[f64]| {
            let made = (-(prices[0] + prices[1]) / 2.0).clamp(0.0, 10.0);
            Reply::new(vec![made], made * made, vec![made, made, 0.0])
        };
        let mut linear = Plant { activities: vec![(4.0, [4.0, 0.0, 1.0])] };
        let mut cost = |totals: &[f64], slope: &mut [f64]| {
            slope[0] = 2.0 * (totals[0] - 8.0);
            (totals[0] - 8.0).powi(2)
        };
        let options = Options { tolerance: 1e-4, most_calls: 200, ..Options::default() };
        let limits = [f64::INFINITY, 5.0, 0.5];
        let found = coordinate(&mut [&mut smooth, &mut linear], &mut cost, &limits, steering, &options).unwrap();
        // The linear block makes 2, and the smooth one half of the 6 that are left: 2 + 9 + 9.
        assert!(found.bound <= 20.0 + 1e-9 && found.average.cost >= 20.0 - 1e-6, "{steering:?}");
        assert!(found.gap < if ALL[..2].contains(&steering) { 1e-4 } else { 0.1 }, "{steering:?} {found:?}");
    }
}

#[test]
fn a_run_that_is_cut_short_keeps_a_true_bound() {
    let economy = Economy::random(3, 4);
    for steering in ALL {
        let found = economy.steered(steering, 1).unwrap();
        assert_eq!((found.ending, found.calls), (Ending::OutOfCalls, 1));
        assert!(found.bound <= economy.direct().unwrap());
    }
}

#[test]
fn bad_arguments_and_replies_are_told() {
    let run = |mut reply: fn(&[f64]) -> Reply, limits: &[f64]| {
        let mut free = |_: &[f64], _: &mut [f64]| 0.0;
        coordinate(&mut [&mut reply], &mut free, limits, Steering::Targets, &Options::default())
    };
    let fixed = |_: &[f64]| Reply::new(vec![1.0], 2.0, vec![3.0]);
    assert_eq!(run(fixed, &[3.0]).unwrap().bound, 2.0);
    assert_eq!(run(fixed, &[2.0]), Err(Error::Infeasible));
    for limits in [&[][..], &[f64::NAN], &[1.0, 1.0]] {
        assert!(matches!(run(fixed, limits), Err(Error::Invalid(_))));
    }
    let growing = |prices: &[f64]| Reply::new(vec![0.0; usize::from(prices[0] > 0.0)], 0.0, vec![0.0]);
    assert!(matches!(run(growing, &[1.0]), Err(Error::Invalid(_))));
    assert_eq!(run(|_| Reply::new(vec![], f64::NAN, vec![0.0]), &[1.0]).unwrap().ending, Ending::NotFinite);
}
