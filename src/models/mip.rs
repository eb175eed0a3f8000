//! Hands a mixed-integer program, or the linear extensive form of a model, to HiGHS.

use super::Halt;
use crate::optim::{Answer, Highs, Outcome, Program, SearchNews, Setting, Solution, Stop, solve_apart};
use crate::scenario::{DirectSolver, Model, Settings};
use std::borrow::Borrow;

/// HiGHS measures its gap a little differently, so it is asked for this share of the one that is wanted.
const SHARE_OF_GAP: f64 = 0.9;
/// Above this size the interior-point method overtakes the simplex method.
const MOST_VARIABLES_FOR_SIMPLEX: usize = 30_000;
/// PDLP's errors in the rows of many states add up in the plan, so it is asked for this share of the gap,
const PDLP_SHARE_OF_GAP: f64 = 0.01;
/// but no less than HiGHS allows.
const FINEST_TOLERANCE: f64 = 1e-10;
/// PDLP never asks whether to stop, and a program of so few variables may be solved where no stop can end it,
const FEW_VARIABLES: usize = 1000;
/// so it gets about a second's iterations.
const PDLP_ITERATIONS_ON_FEW: i32 = 200_000;

/// What is `None` is left as HiGHS has it.
#[derive(Clone, Debug)]
pub struct Options {
    pub relative_gap: f64,
    /// In true money.
    pub absolute_gap: f64,
    /// What one in the program's objective is worth.
    pub money: f64,
    pub seed: i32,
    /// Whether rows and reduced costs must hold to nine digits.
    pub tight: bool,
    /// How far a search's solutions may be from integers and from their rows.
    pub integer_tolerance: Option<f64>,
    /// On reduced costs, in place of the tight one.
    pub dual_tolerance: Option<f64>,
    /// The gap at which the interior-point method ends.
    pub interior_tolerance: Option<f64>,
    pub presolve: bool,
    /// Whether vast costs are lowered to a ceiling. False where the model keeps its costs within range by itself.
    pub ceiling: bool,
    pub most_nodes: Option<i32>,
    /// Whether a search spends time on looking for solutions. False where the model finds better ones by itself.
    pub heuristics: bool,
    /// A solution for the search to beat.
    pub start: Option<Vec<f64>>,
    /// In true money: a search ignores the solutions that cost more. Only where `ceiling` is false.
    pub cutoff: Option<f64>,
    pub algorithm: Algorithm,
}

/// For a linear program, or for those of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Default,
    Simplex,
    Interior,
    /// Without the crossover to a vertex.
    InteriorOnly,
    /// A first-order method. Its rows hold only roughly, so it suits a model that mends the solution.
    Pdlp {
        most_iterations: i32,
    },
}

/// How a solve that nothing stopped has ended.
#[derive(Debug)]
pub enum Ending {
    Optimal(Solution),
    Infeasible,
    NodeLimit,
}

impl Options {
    pub fn new(settings: &Settings, target_gap: f64) -> Self {
        Self {
            relative_gap: SHARE_OF_GAP * target_gap,
            absolute_gap: 0.0,
            money: 1.0,
            seed: settings.seed.map_or(0, |seed| seed as i32),
            tight: false,
            integer_tolerance: None,
            dual_tolerance: None,
            interior_tolerance: None,
            presolve: true,
            ceiling: true,
            most_nodes: None,
            heuristics: true,
            start: None,
            cutoff: None,
            algorithm: Algorithm::Default,
        }
    }

    fn apply(self, highs: &mut Highs, has_integers: bool) {
        highs.set(c"mip_rel_gap", Setting::Number(self.relative_gap));
        highs.set(c"mip_abs_gap", Setting::Number(self.absolute_gap / self.money));
        highs.set(c"random_seed", Setting::Integer(self.seed));
        if self.tight {
            highs.tighten();
        }
        let solver = match self.algorithm {
            Algorithm::Default => None,
            Algorithm::Simplex => Some(c"simplex"),
            Algorithm::Interior | Algorithm::InteriorOnly => Some(c"ipm"),
            Algorithm::Pdlp { most_iterations } => {
                highs.set(c"pdlp_iteration_limit", Setting::Integer(most_iterations));
                let tolerance = (PDLP_SHARE_OF_GAP * self.relative_gap).max(FINEST_TOLERANCE);
                highs.set(c"kkt_tolerance", Setting::Number(tolerance));
                Some(c"pdlp")
            }
        };
        let off_if = |is_off: bool| is_off.then_some(Setting::Word(c"off"));
        let chosen = [
            (c"mip_feasibility_tolerance", self.integer_tolerance.map(Setting::Number)),
            (c"dual_feasibility_tolerance", self.dual_tolerance.map(Setting::Number)),
            (c"ipm_optimality_tolerance", self.interior_tolerance.map(Setting::Number)),
            (c"objective_bound", self.cutoff.map(|cutoff| Setting::Number(cutoff / self.money))),
            (c"mip_max_nodes", self.most_nodes.map(Setting::Integer)),
            (c"presolve", off_if(!self.presolve)),
            (c"run_crossover", off_if(self.algorithm == Algorithm::InteriorOnly)),
            (if has_integers { c"mip_lp_solver" } else { c"solver" }, solver.map(Setting::Word)),
        ];
        for (name, value) in chosen {
            if let Some(value) = value {
                highs.set(name, value);
            }
        }
        if !self.heuristics {
            highs.set(c"mip_heuristic_effort", Setting::Number(0.0));
            for name in [c"mip_heuristic_run_rins", c"mip_heuristic_run_rens", c"mip_heuristic_run_root_reduced_cost"] {
                highs.set(name, Setting::Flag(false));
            }
        }
        highs.needs_a_ceiling = self.ceiling;
        if let Some(start) = self.start.filter(|_| has_integers) {
            highs.suggest(start);
        }
    }
}

impl Algorithm {
    /// The one that the settings choose for the method `direct`.
    pub fn for_extensive_form(settings: &Settings, program: &Program) -> Self {
        let is_mended = matches!(settings.model, Model::Capacity | Model::Stochastic | Model::Expansion)
            && !settings.buys_modules();
        match settings.direct_solver {
            DirectSolver::Pdlp if is_mended => {
                let is_small = program.variables.len() <= FEW_VARIABLES;
                Self::Pdlp { most_iterations: if is_small { PDLP_ITERATIONS_ON_FEW } else { i32::MAX } }
            }
            DirectSolver::Auto if program.variables.len() <= MOST_VARIABLES_FOR_SIMPLEX => Self::Simplex,
            DirectSolver::Simplex => Self::Simplex,
            DirectSolver::InteriorOnly => Self::InteriorOnly,
            _ => Self::Interior,
        }
    }
}

impl Ending {
    fn of(answer: Answer, stop: &Stop) -> Result<Self, Halt> {
        match answer.outcome {
            Outcome::Optimal => Ok(Self::Optimal(answer.solution)),
            Outcome::Infeasible => Ok(Self::Infeasible),
            Outcome::Interrupted if stop.is_due() => Err(Halt::Stopped),
            Outcome::Interrupted => Ok(Self::NodeLimit),
        }
    }

    /// For a program that is known to have a solution.
    pub fn optimum(self) -> Result<Solution, Halt> {
        match self {
            Self::Optimal(solution) => Ok(solution),
            Self::Infeasible | Self::NodeLimit => Err(Halt::Numerical(
                "the general solver found no plan, though one exists; choose the automatic method".into(),
            )),
        }
    }
}

/// Solves a program, which is dropped first if it is owned. If it has integer variables, the listener hears of each
/// better solution, the optimum included, and of each bound in true money. A stop leaves nothing running.
pub fn solve(
    program: impl Borrow<Program>,
    options: Options,
    stop: &Stop,
    mut listener: impl FnMut(SearchNews),
) -> Result<Ending, Halt> {
    let has_integers = program.borrow().has_integers();
    let money = options.money;
    let mut in_money = |news| match news {
        SearchNews::Bound(bound) => listener(SearchNews::Bound(bound * money)),
        solution => listener(solution),
    };
    let configure = move |highs: &mut Highs| options.apply(highs, has_integers);
    Ending::of(solve_apart(program, configure, stop, &mut in_money)?, stop)
}

/// For a linear program that is changed between calls of [`solve_loaded`].
pub fn load(program: &Program, options: Options, stop: &Stop) -> Result<Highs, Halt> {
    let mut highs = Highs::unless_stopped(program, stop)?.ok_or(Halt::Stopped)?;
    options.apply(&mut highs, false);
    Ok(highs)
}

pub fn solve_loaded(mut highs: Highs, stop: &Stop) -> Result<(Highs, Ending), Halt> {
    let ending = Ending::of(highs.solve_and_keep(stop)?, stop)?;
    Ok((highs, ending))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::Constraint;

    /// Splits weights in half along each of several measures, as nearly as can be: no search of this size ends.
    fn market_split(rows: usize, items: usize) -> Program {
        let mut random = fastrand::Rng::with_seed(1);
        let mut program = Program::default();
        let items: Vec<usize> = (0..items).map(|_| program.integer_variable(0.0, 1.0)).collect();
        for _ in 0..rows {
            let mut terms: Vec<_> = items.iter().map(|&item| (item, f64::from(random.u8(1..100)))).collect();
            let half = (terms.iter().map(|term| term.1).sum::<f64>() / 2.0).floor();
            terms.extend([1.0, -1.0].map(|sign| (program.variable(1.0, f64::INFINITY), sign)));
            program.row(Constraint::equal(half, terms));
        }
        program
    }

    fn options() -> Options {
        Options::new(&Settings::default(), 0.0)
    }

    #[test]
    fn bounds_come_in_true_money_and_the_listener_hears_the_optimum() {
        let mut program = Program::default();
        let count = program.integer_variable(3.0, 9.0);
        program.row(Constraint::at_least(1.5, vec![(count, 1.0)]));
        let mut last_solution = Vec::new();
        let mut last_bound = 0.0;
        let ending = solve(program, Options { money: 10.0, ..options() }, &Stop::default(), |news| match news {
            SearchNews::Solution(values) => last_solution = values,
            SearchNews::Bound(bound) => last_bound = bound,
        });
        assert_eq!(ending.unwrap().optimum().unwrap().values, [2.0]);
        assert_eq!((last_solution, last_bound), (vec![2.0], 60.0));
    }

    #[test]
    fn pdlp_gives_a_verified_plan_within_the_gap() {
        use crate::models::testing::solved;
        let mut scenario =
            crate::formats::from_ron(include_str!("../../scenarios/net6.ron")).unwrap().document.scenario().clone();
        let optimum = solved(&scenario).objective.unwrap();
        let settings = &mut scenario.settings;
        (settings.method, settings.direct_solver) = (crate::scenario::Method::Direct, DirectSolver::Pdlp);
        settings.gap = Some(0.01);
        assert!(matches!(Algorithm::for_extensive_form(settings, &Program::default()), Algorithm::Pdlp { .. }));
        let plan = solved(&scenario);
        assert!(plan.bound.unwrap() <= optimum && optimum <= plan.objective.unwrap());
    }

    #[test]
    fn an_endless_search_ends_at_its_node_limit_or_at_a_stop() {
        for program in [market_split(6, 50), market_split(12, 110)] {
            let stop = Stop::default();
            let limited = Options { most_nodes: Some(1), ..options() };
            assert!(matches!(solve(&program, limited, &stop, |_| {}), Ok(Ending::NodeLimit)));
            assert!(matches!(solve(&program, options(), &stop, |_| stop.request()), Err(Halt::Stopped)));
        }
    }
}
