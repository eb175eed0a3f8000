use super::*;

/// Rows to cover, which the search learns one at a time.
struct Covering {
    costs: Vec<f64>,
    rows: Vec<Constraint>,
    best: f64,
    bounds: Vec<f64>,
}

impl Covering {
    fn cost(&self, values: &[f64]) -> f64 {
        values.iter().zip(&self.costs).map(|(value, cost)| value.round() * cost).sum()
    }
}

impl Lazy for Covering {
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint> {
        self.rows.iter().find(|row| row.room(values) < -1e-6).cloned().into_iter().collect()
    }

    fn consider(&mut self, values: &[f64], is_solution: bool) {
        if is_solution {
            self.best = self.best.min(self.cost(values));
        }
    }

    fn cutoff(&self) -> f64 {
        self.best - 0.5
    }

    fn bound(&mut self, bound: f64) -> bool {
        self.bounds.push(bound.min(self.best));
        true
    }
}

#[test]
fn agrees_with_brute_force_on_random_coverings() {
    const COUNT: usize = 11;
    let (mut random, mut infeasible) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..80 {
        let costs: Vec<f64> = (0..COUNT).map(|_| f64::from(random.u8(..20))).collect();
        let mut row = |_| {
            let terms = random.choose_multiple(0..COUNT, 4).into_iter().map(|at| (at, f64::from(random.i8(-1..6))));
            Constraint::at_least(3.0, terms.collect())
        };
        let mut model = Covering { rows: (0..15).map(&mut row).collect(), costs, best: f64::INFINITY, bounds: vec![] };
        let points = (0..1 << COUNT).map(|set| (0..COUNT).map(|at| f64::from(set >> at & 1)).collect::<Vec<_>>());
        let solutions = points.filter(|values| model.rows.iter().all(|row| row.room(values) >= 0.0));
        let least = solutions.map(|values| model.cost(&values)).fold(f64::INFINITY, f64::min);
        infeasible += usize::from(least.is_infinite());

        let mut program = Program::default();
        model.costs.iter().for_each(|&cost| _ = program.whole_variable(cost, 1.0));
        let awake = (0..COUNT).map(|_| random.bool()).collect();
        let search = BranchAndCut { program, awake, cuts: Vec::new(), first_preferred: 7, root_only: false };
        search.run(&mut model, &Stop::default()).unwrap();
        assert_eq!((model.best, model.bounds.last()), (least, Some(&least)));
        assert!(model.bounds.iter().all(|&bound| bound <= least + 1e-9));
    }
    assert!((1..60).contains(&infeasible));
}
