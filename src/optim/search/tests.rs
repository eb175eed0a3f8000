use super::*;
use fastrand::Rng;

const SEARCHES: [Search; 4] = [Search::Descent, Search::Annealing, Search::Tabu, Search::Equilibrium];

/// A random cost for each pair of choices, which makes many local optima. A few pairs are forbidden.
struct Rugged {
    options: Vec<u32>,
    pairs: Vec<f64>,
    evaluations: u64,
}

impl Rugged {
    fn new(seed: u64, decisions: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let options = (0..decisions).map(|_| random.u32(2..4)).collect();
        let pair = |_| if random.u8(..100) == 0 { f64::INFINITY } else { f64::from(random.i8(-50..50)) };
        Self { options, pairs: (0..9 * decisions * decisions).map(pair).collect(), evaluations: 0 }
    }

    fn cost(&self, choices: &[u32]) -> f64 {
        let place = |decision: usize| 3 * decision + choices[decision] as usize;
        let pairs = (0..choices.len()).flat_map(|first| (0..first).map(move |second| (first, second)));
        pairs.map(|(first, second)| self.pairs[place(first) * 3 * choices.len() + place(second)]).sum()
    }

    fn least(&self, chosen: &[u32]) -> f64 {
        let Some(&options) = self.options.get(chosen.len()) else { return self.cost(chosen) };
        (0..options).map(|option| self.least(&[chosen, &[option]].concat())).fold(f64::INFINITY, f64::min)
    }
}

impl Neighbourhood for Rugged {
    type Detail = ();
    type Move = (usize, u32);

    fn odds(&self) -> Vec<Vec<f64>> {
        self.options.iter().map(|&options| vec![1.0; options as usize]).collect()
    }

    fn start(&mut self, choices: &[u32]) -> Option<Point<()>> {
        self.evaluations += 1;
        Some(Point { choices: choices.to_vec(), cost: self.cost(choices), detail: () }).filter(|at| at.cost.is_finite())
    }

    fn moves(&mut self, from: &Point<()>, radius: usize) -> Option<Vec<Self::Move>> {
        let all = self.options.iter().enumerate().flat_map(|(at, &options)| (0..options).map(move |to| (at, to)));
        (radius == 1).then(|| all.filter(|&(at, to)| from.choices[at] != to).collect())
    }

    fn step(&mut self, from: &Point<()>, &(decision, option): &Self::Move, _ceiling: f64) -> Option<Point<()>> {
        let mut choices = from.choices.clone();
        choices[decision] = option;
        self.start(&choices)
    }
}

/// The cost of each record in turn.
fn records(search: Search, problem: &mut Rugged, seed: u64, evaluations: u64, stop: &Stop) -> Vec<f64> {
    let mut records = Vec::new();
    let best = search.run(problem, Vec::new(), Effort { seed, evaluations, patience: u64::MAX }, stop, &mut |point| {
        records.push(point.cost);
        ControlFlow::Continue(())
    });
    assert_eq!(best.map(|best| problem.cost(&best.choices)), records.last().copied());
    records
}

#[test]
fn every_search_finds_what_brute_force_finds() {
    for seed in 0..12 {
        let least = Rugged::new(seed, 10).least(&[]);
        for search in SEARCHES {
            let records = records(search, &mut Rugged::new(seed, 10), seed, 8000, &Stop::default());
            assert_eq!(records.last(), Some(&least), "{search:?} on seed {seed}");
            assert!(records.is_sorted_by(|earlier, later| later < earlier));
        }
    }
}

#[test]
fn the_seed_alone_decides_the_course() {
    for search in SEARCHES {
        let course = |seed| records(search, &mut Rugged::new(1, 12), seed, 500, &Stop::default());
        assert_eq!(course(5), course(5));
        assert_ne!(course(5), course(6));
    }
}

#[test]
fn a_search_keeps_to_its_effort_and_heeds_a_stop() {
    for search in SEARCHES {
        for decisions in [0, 1, 12] {
            let mut problem = Rugged::new(2, decisions);
            records(search, &mut problem, 0, 300, &Stop::default());
            assert_eq!(problem.evaluations, 300);
        }
        let (mut problem, stop) = (Rugged::new(2, 12), Stop::default());
        stop.request();
        assert!(records(search, &mut problem, 0, u64::MAX, &stop).is_empty());
    }
}

#[test]
fn a_known_optimum_is_kept_until_patience_or_the_listener_ends_the_search() {
    for search in SEARCHES {
        for (answer, evaluations) in [(ControlFlow::Continue(()), 70), (ControlFlow::Break(()), 0)] {
            let mut problem = Rugged::new(3, 8);
            let known = Point { choices: vec![0; 8], cost: -1e9, detail: () };
            let effort = Effort { seed: 0, evaluations: u64::MAX, patience: 70 };
            let best = search.run(&mut problem, vec![known], effort, &Stop::default(), &mut |_| answer);
            assert_eq!((best.unwrap().cost, problem.evaluations), (-1e9, evaluations));
        }
    }
}
