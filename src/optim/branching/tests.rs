use super::*;

/// Rows to cover, which the search learns one at a time.
struct Covering {
    costs: Vec<f64>,
    rows: Vec<Constraint>,
    best: f64,
    bounds: Vec<f64>,
    /// The rows that it has handed over, in order.
    given: Vec<Constraint>,
    root: Option<RootDuals>,
}

impl Covering {
    fn cost(&self, values: &[f64]) -> f64 {
        values.iter().zip(&self.costs).map(|(value, cost)| value.round() * cost).sum()
    }
}

impl Lazy for Covering {
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint> {
        let cuts = Vec::from_iter(self.rows.iter().find(|row| row.room(values) < -1e-6).cloned());
        self.given.extend(cuts.clone());
        cuts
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

    fn root_duals(&mut self, duals: RootDuals) {
        assert!(self.root.replace(duals).is_none());
    }
}

#[test]
fn agrees_with_brute_force_on_random_coverings() {
    const COUNT: usize = 11;
    let (mut random, mut infeasible) = (fastrand::Rng::with_seed(1), 0);
    let mut near_the_optimum = 0;
    for _ in 0..80 {
        let costs: Vec<f64> = (0..COUNT).map(|_| f64::from(random.u8(..20))).collect();
        let mut row = |_| {
            let terms = random.choose_multiple(0..COUNT, 4).into_iter().map(|at| (at, f64::from(random.i8(-1..6))));
            Constraint::at_least(3.0, terms.collect())
        };
        let rows = (0..15).map(&mut row).collect();
        let mut model = Covering { rows, costs, best: f64::INFINITY, bounds: vec![], given: vec![], root: None };
        let points = (0..1 << COUNT).map(|set| (0..COUNT).map(|at| f64::from(set >> at & 1)).collect::<Vec<_>>());
        let solutions = points.filter(|values| model.rows.iter().all(|row| row.room(values) >= 0.0));
        let least = solutions.map(|values| model.cost(&values)).fold(f64::INFINITY, f64::min);
        infeasible += usize::from(least.is_infinite());

        let mut program = Program::default();
        model.costs.iter().for_each(|&cost| _ = program.integer_variable(cost, 1.0));
        let awake = (0..COUNT).map(|_| random.bool()).collect();
        let search = BranchAndCut { program, awake, cuts: Vec::new(), first_preferred: 7, root_only: false };
        assert_eq!(search.search(&mut model, &Stop::default()).unwrap(), Ending::Exhausted);
        assert_eq!((model.best, model.bounds.last()), (least, Some(&least)));
        assert!(model.bounds.iter().all(|&bound| bound <= least + 1e-9));

        let root = model.root.unwrap();
        let mut reduced_costs = model.costs;
        let mut proven = 0.0;
        for row in &root.rows {
            let given = &model.given[row.origin];
            assert_eq!(given.terms, row.constraint.terms);
            proven += row.dual * given.lower;
            for &(variable, factor) in &given.terms {
                reduced_costs[variable] -= row.dual * factor;
            }
        }
        proven += reduced_costs.iter().map(|cost| cost.min(0.0)).sum::<f64>();
        assert!((proven - root.bound).abs() < 1e-6 && proven <= least + 1e-6);
        near_the_optimum += usize::from(proven > 0.7 * least);
    }
    assert!((1..60).contains(&infeasible));
    assert!(near_the_optimum >= 15, "{near_the_optimum}");
}
