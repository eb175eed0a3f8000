//! The extensive form: the model in one program, for `direct` and for the search over integers.
//!
//! The convex cost of a random demand enters by outer approximation: tangents are added until it is exact.

use super::best::{Best, Multipliers};
use super::instance::{Instance, Purchase, Task};
use super::lagrangian::Pick;
use super::tolerances::{INTEGRALITY, SOLVER_LACK, TANGENT_ERROR};
use crate::models::Halt;
use crate::models::mip::{self, Algorithm, Ending, Options};
use crate::models::room::Room;
use crate::optim::nonsmooth::centre::NEGLIGIBLE_VALUE;
use crate::optim::{Constraint, Program, SearchNews, Size, Variable, scale_of};
use crate::plan::solution::allocation::FixedCostShare;
use crate::scenario::DirectSolver;

const FIRST_TANGENTS: usize = 24;
const MOST_PASSES: usize = 60;
/// The search gets this share of the gap, and the tangents the rest.
const SEARCH_SHARE_OF_GAP: f64 = 0.5;
/// From this many variables the interior-point method is the quicker.
const MANY_VARIABLES: usize = 50_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Units {
    OfScenario,
    /// Near one, which suits the solver's tolerances.
    Scaled,
}

/// Its variables begin with the ways and then the purchases, and its rows with the shared ones.
pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    units: Units,
    pub program: Program,
    /// For each resource with a fixed cost, the variable that says whether it is taken on.
    switches: Vec<Option<usize>>,
    links: Vec<Link<'a>>,
    curves: Vec<Curve<'a>>,
}

/// The row that lets a task use a resource only if that is taken on.
struct Link<'a> {
    task: &'a Task,
    resource: usize,
    row: usize,
}

/// A task with a random demand, and the variable for its cost of shortfall and surplus.
#[derive(Clone, Copy)]
struct Curve<'a> {
    task: &'a Task,
    mismatch: usize,
}

pub fn solve(best: &mut Best) -> Result<(), Halt> {
    let instance = best.instance;
    let stop = best.stop().clone();
    let mut form = ExtensiveForm::new(instance, Units::Scaled, &Room::to_solve(&stop))?;
    let is_linear = instance.layout.is_linear();
    if !is_linear && (instance.layout.has_fixed_costs() || !best.is_relaxation_solved()) {
        form.solve_root(best);
        if best.monitor().gap() <= SEARCH_SHARE_OF_GAP * best.monitor().target_gap {
            return Ok(());
        }
    }
    for _ in 0..MOST_PASSES {
        best.incumbent.go_on()?;
        best.next_round();
        let options = form.options(is_linear, best.monitor().target_gap);
        let ending = mip::solve(&form.program, options, &stop, |news| match news {
            SearchNews::Solution(values) => form.offer(&values, best),
            SearchNews::Bound(bound) => best.incumbent.raise_bound(bound),
        })?;
        let Ending::Optimal(solution) = ending else { break };
        form.offer(&solution.values, best);
        if is_linear {
            best.prove(&instance.prices_of(&solution.row_prices));
        }
        if best.monitor().is_closed() || !form.add_tangents(&solution.values) {
            break;
        }
    }
    Ok(())
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(instance: &'a Instance<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        let terms: usize = instance.ways.iter().map(|way| 1 + instance.recipes[way.recipe].rows.len()).sum();
        let rows = instance.rows.len() + instance.tasks.len();
        room.require(Size { variables: instance.ways.len() as f64, rows: rows as f64, terms: terms as f64 })?;
        let program = Program::default();
        let mut form = Self { instance, units, program, switches: Vec::new(), links: Vec::new(), curves: Vec::new() };
        form.add_shared_rows();
        let growth = room.growth(&form.program, instance.tasks.len());
        for (done, task) in instance.tasks.iter().enumerate() {
            growth.go_on(&form.program, done)?;
            form.add_task(task);
        }
        Ok(form)
    }

    fn scale(&self, size: f64) -> f64 {
        if self.units == Units::Scaled { scale_of(size) } else { 1.0 }
    }

    fn money(&self) -> f64 {
        self.scale(self.instance.money)
    }

    fn size(&self, task: &Task) -> f64 {
        self.scale(task.demand.most())
    }

    fn lot(&self, purchase: &Purchase) -> f64 {
        if purchase.is_integer { 1.0 } else { self.scale(self.instance.lot(purchase)) }
    }

    fn add_shared_rows(&mut self) {
        let instance = self.instance;
        let money = self.money();
        let mut terms = vec![Vec::new(); instance.rows.len()];
        for (number, way) in instance.ways.iter().enumerate() {
            let size = self.size(&instance.tasks[way.task]);
            let done = self.program.variable(way.cost * size / money, f64::INFINITY);
            for (row, amount) in instance.loads_of(number) {
                terms[row].push((done, amount * size));
            }
        }
        for purchase in &instance.purchases {
            let lot = self.lot(purchase);
            for &row in &purchase.rows {
                terms[row].push((self.program.variables.len(), -lot));
            }
            let bought = Variable::up_to(purchase.cost * lot / money, purchase.most / lot);
            self.program.variables.push(bought.integer_if(purchase.is_integer));
        }
        let charges = instance.layout.scenario.resources.iter().map(|resource| resource.fixed_cost / money);
        self.switches = charges.map(|cost| (cost > 0.0).then(|| self.program.integer_variable(cost, 1.0))).collect();
        for (row, mut terms) in instance.rows.iter().zip(terms) {
            // Capacity that is not paid for is not there, which makes the search's bounds much tighter.
            let switch = self.switches[instance.layout.place(row.cell).resource].filter(|_| row.limit > 0.0);
            terms.extend(switch.map(|switch| (switch, -row.limit)));
            let unit = self.scale(row.unit);
            for (_, factor) in &mut terms {
                *factor /= unit;
            }
            self.program.row(Constraint::at_most(if switch.is_some() { 0.0 } else { row.limit / unit }, terms));
        }
    }

    fn add_task(&mut self, task: &'a Task) {
        let demand = &task.demand;
        let size = self.size(task);
        let mut terms: Vec<_> = task.ways.clone().map(|way| (way, 1.0)).collect();
        if let Some(penalty) = demand.penalty {
            let cost = if demand.is_random() { 0.0 } else { penalty * size / self.money() };
            terms.push((self.program.variable(cost, f64::INFINITY), 1.0));
        }
        self.program.row(Constraint::equal(demand.most() / size, terms));
        self.add_links(task);
        if demand.is_random() {
            let curve = Curve { task, mismatch: self.program.variable(1.0, f64::INFINITY) };
            self.curves.push(curve);
            for step in 0..FIRST_TANGENTS {
                let place = demand.distribution.quantile(step as f64 / FIRST_TANGENTS as f64);
                self.add_tangent(curve, (demand.volume + demand.spread * place).max(0.0));
            }
        }
    }

    fn add_links(&mut self, task: &'a Task) {
        let mut needs = Vec::new();
        for way in task.ways.clone() {
            for resource in self.instance.resources_of(way) {
                needs.extend(self.switches[resource].map(|switch| [resource, switch, way]));
            }
        }
        needs.sort_unstable();
        for of_resource in needs.chunk_by(|one, next| one[0] == next[0]) {
            let [resource, switch, _] = of_resource[0];
            let most = task.demand.most() / self.size(task);
            let terms = of_resource.iter().map(|&[.., way]| (way, 1.0)).chain([(switch, -most)]);
            let row = self.program.row(Constraint::at_most(0.0, terms.collect()));
            self.links.push(Link { task, resource, row });
        }
    }

    fn add_tangent(&mut self, Curve { task, mismatch }: Curve, done: f64) {
        let slope = task.demand.slope(done);
        let factor = -slope * self.size(task) / self.money();
        let terms = task.ways.clone().map(|way| (way, factor)).chain([(mismatch, 1.0)]);
        let intercept = (task.demand.mismatch(done) - slope * done) / self.money();
        self.program.row(Constraint::at_least(intercept, terms.collect()));
    }

    /// Adds a tangent wherever the solution understates a cost. False if it nowhere does.
    fn add_tangents(&mut self, values: &[f64]) -> bool {
        let rows = self.program.rows.len();
        for curve in self.curves.clone() {
            let done = values[curve.task.ways.clone()].iter().sum::<f64>() * self.size(curve.task);
            if curve.task.demand.mismatch(done) / self.money() > values[curve.mismatch] + TANGENT_ERROR {
                self.add_tangent(curve, done);
            }
        }
        self.program.rows.len() > rows
    }

    fn options(&self, is_linear: bool, target_gap: f64) -> Options {
        let settings = &self.instance.layout.scenario.settings;
        // A plan must keep to its rows exactly, so the interior-point method always steps on to a corner.
        let is_interior = match settings.direct_solver {
            DirectSolver::Auto => self.program.variables.len() > MANY_VARIABLES,
            choice => choice != DirectSolver::Simplex,
        };
        Options {
            relative_gap: SEARCH_SHARE_OF_GAP * target_gap,
            money: self.money(),
            tight: true,
            integer_tolerance: Some(INTEGRALITY),
            // Where a job is a hair above whole purchases, the presolver can cut the optimum off.
            presolve: is_linear,
            algorithm: if is_linear && is_interior { Algorithm::Interior } else { Algorithm::Default },
            ..Options::new(settings, target_gap)
        }
    }

    /// Solves the linear relaxation, whose duals certify what they can of the search's bound. HiGHS keeps those of
    /// its own root to itself. Where rounding the solution is good enough, that spares the search.
    fn solve_root(&mut self, best: &mut Best) {
        let relaxed = self.program.variables.iter().map(|variable| variable.integer_if(false)).collect();
        let variables = std::mem::replace(&mut self.program.variables, relaxed);
        let ending = mip::solve(&self.program, self.options(true, best.monitor().target_gap), best.stop(), |_| {});
        self.program.variables = variables;
        // The search can do without a certificate.
        let ending = ending.inspect_err(|halt| best.monitor().note_error(halt));
        let Ok(Ending::Optimal(solution)) = ending else { return };
        self.offer(&solution.values, best);
        let bound = (self.program.objective(&solution.values) * self.money()).min(best.incumbent.cost());
        best.incumbent.prove(bound, || self.multipliers(&solution.row_prices));
    }

    fn multipliers(&self, duals: &[f64]) -> Multipliers {
        let share = |link: &Link| FixedCostShare {
            job: link.task.job,
            future: link.task.future,
            resource: link.resource,
            price: -duals[link.row] * self.money() / self.size(link.task),
        };
        let shares = self.links.iter().map(share).filter(|share| share.price > 0.0).collect();
        Multipliers { prices: self.instance.prices_of(duals), shares }
    }

    /// Offers a solution, with its integers rounded and its tasks made up in full.
    fn offer(&self, values: &[f64], best: &mut Best) {
        let instance = self.instance;
        let is_on = |resource: usize| self.switches[resource].is_none_or(|switch| values[switch] > 0.5);
        let is_used = |&way: &usize| values[way] > NEGLIGIBLE_VALUE && instance.resources_of(way).all(is_on);
        let mut picks = Vec::new();
        for task in instance.tasks.iter().filter(|task| task.demand.most() > 0.0) {
            let most = task.demand.most();
            let used = task.ways.clone().filter(is_used);
            let done = used.clone().map(|way| values[way]).sum::<f64>() * self.size(task);
            let is_compulsory = task.demand.penalty.is_none();
            if is_compulsory && done == 0.0 {
                return;
            }
            let stretch = if is_compulsory || done > most * (1.0 - SOLVER_LACK) { most / done } else { 1.0 };
            picks.extend(used.map(|way| Pick { way, volume: values[way] * self.size(task) * stretch }));
        }
        let amount = |(it, &lots): (&Purchase, &f64)| if it.is_integer { lots.round() } else { lots * self.lot(it) };
        best.offer(picks, instance.purchases.iter().zip(&values[instance.ways.len()..]).map(amount).collect());
    }
}
