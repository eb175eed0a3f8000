use super::*;

const ITEMS: usize = 10;
const BEST_FIRST: Strategy = Strategy { dives: false, ties: Ties::Any, most_open: usize::MAX };

/// The cheapest items that together weigh enough. A subproblem says which of the first items are taken.
struct Cover {
    /// Cost and weight, by rising cost for a unit of weight.
    items: Vec<[f64; 2]>,
    need: f64,
    incumbent: f64,
    gap: f64,
    bounds: Vec<f64>,
    /// Nodes this deep get the verdict of `at_limit`.
    depth_limit: usize,
    at_limit: fn() -> Result<Verdict<Vec<bool>>, ()>,
}

impl Cover {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut items: Vec<[f64; 2]> = (0..ITEMS).map(|_| [(); 2].map(|()| f64::from(random.u8(10..30)))).collect();
        items.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        Self {
            items,
            need: f64::from(random.u8(60..240)),
            incumbent: f64::INFINITY,
            gap: f64::NEG_INFINITY,
            bounds: Vec::new(),
            depth_limit: usize::MAX,
            at_limit: || Err(()),
        }
    }

    fn sum(&self, figure: usize, is_taken: impl Fn(usize) -> bool) -> f64 {
        (0..ITEMS).filter(|&item| is_taken(item)).map(|item| self.items[item][figure]).sum()
    }

    fn optimum(&self) -> f64 {
        let covers = (0..1 << ITEMS).filter(|set| self.sum(1, |item| set >> item & 1 == 1) >= self.need);
        covers.map(|set| self.sum(0, |item| set >> item & 1 == 1)).fold(f64::INFINITY, f64::min)
    }
}

impl Relaxation for Cover {
    type Subproblem = Vec<bool>;
    type Error = ();

    fn cutoff(&self) -> f64 {
        self.incumbent
    }

    fn solve(&mut self, node: &mut Node<Vec<bool>>, rest: &mut Rest) -> Result<Verdict<Vec<bool>>, ()> {
        assert!(node.bound < self.incumbent && node.depth == node.subproblem.len());
        if node.depth == self.depth_limit {
            return (self.at_limit)();
        }
        let is_taken = |item: usize| node.subproblem.get(item) == Some(&true);
        let mut cost = self.sum(0, is_taken);
        let mut missing = self.need - self.sum(1, is_taken);
        let is_solution = missing <= 0.0;
        for &[price, weight] in &self.items[node.depth..] {
            cost += price * (missing / weight).clamp(0.0, 1.0);
            missing -= weight;
        }
        node.bound = if missing > 0.0 { f64::INFINITY } else { cost };
        self.bounds.push(rest.bound_with(node.bound));
        if is_solution {
            self.incumbent = self.incumbent.min(cost);
        }
        if node.bound >= self.incumbent {
            return Ok(Verdict::Closed);
        }
        Ok(Verdict::Branched([true, false].map(|takes| [&node.subproblem[..], &[takes]].concat())))
    }

    fn report(&mut self, bound: f64) {
        self.bounds.push(bound);
    }

    fn is_gap_reached(&self) -> bool {
        self.bounds.last().is_some_and(|bound| self.incumbent - bound <= self.gap)
    }
}

#[test]
fn every_strategy_finds_the_optimum_and_never_reports_more() {
    let mut infeasible = 0;
    for seed in 0..40 {
        let optimum = Cover::new(seed).optimum();
        infeasible += usize::from(optimum.is_infinite());
        for strategy in [
            BEST_FIRST,
            Strategy { dives: true, ties: Ties::Deepest, ..BEST_FIRST },
            Strategy { dives: true, ties: Ties::Newest, ..BEST_FIRST },
            Strategy { most_open: 2, ..BEST_FIRST },
        ] {
            let mut cover = Cover::new(seed);
            let mut tree = Tree::new(Vec::new(), 0.0, strategy);
            assert_eq!(tree.run(&mut cover, &Stop::default()), Ok(Ending::Exhausted));
            assert_eq!([cover.incumbent, tree.bound()], [optimum; 2]);
            assert!(cover.bounds.iter().all(|&bound| bound <= optimum + 1e-9));
        }
    }
    assert!((1..20).contains(&infeasible), "{infeasible}");
}

#[test]
fn a_crowded_tree_queues_no_more_nodes() {
    let most_queued = |most_open: usize| {
        let longest = (0..20).map(|seed| {
            let mut cover = Cover::new(seed);
            let mut tree = Tree::new(Vec::new(), 0.0, Strategy { most_open, ..BEST_FIRST });
            let mut longest = 0;
            while tree.step(&mut cover, &Stop::default()) == Ok(None) {
                longest = longest.max(tree.open.len());
            }
            longest
        });
        longest.max()
    };
    assert_eq!(most_queued(2), Some(3));
    assert!(most_queued(usize::MAX) > Some(3));
}

#[test]
fn a_search_that_ends_early_says_why_and_keeps_a_true_bound() {
    let feasible = || Cover { need: 100.0, ..Cover::new(1) };
    let optimum = feasible().optimum();
    let go_on = Stop::default();
    let shallow = |at_limit| Cover { depth_limit: 2, at_limit, ..feasible() };
    for (mut cover, stop, ending) in [
        (feasible(), &go_on.within(Some(0.0)), Ok(Ending::Stopped)),
        (Cover { gap: 1000.0, ..feasible() }, &go_on, Ok(Ending::GapReached)),
        (shallow(|| Ok(Verdict::SetAside)), &go_on, Ok(Ending::Stalled)),
        (shallow(|| Ok(Verdict::Interrupted)), &go_on, Ok(Ending::Stopped)),
        (shallow(|| Err(())), &go_on, Err(())),
    ] {
        let mut tree = Tree::new(Vec::new(), 0.0, Strategy { dives: true, ..BEST_FIRST });
        assert_eq!(tree.run(&mut cover, stop), ending);
        assert!(0.0 < tree.bound() && tree.bound() <= optimum);
        assert!(!tree.take_unsolved(f64::INFINITY).is_empty());
        assert_eq!((tree.open_nodes(), tree.bound()), (0, tree.closed_bound()));
    }
}
