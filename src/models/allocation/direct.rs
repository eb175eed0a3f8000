//! The whole model in one program. The cost of a random demand enters by tangents, which are added until it is exact.

use super::master::DUST;
use super::pricing::Pick;
use super::problem::{Offer, Problem, Task};
use super::record::Record;
use crate::models::Halt;
use crate::models::general::{go_on, load_search};
use crate::models::room::Room;
use crate::optim::{Constraint, Highs, Outcome, Program, SearchNews, Setting, Size, Stop, Variable, scale_of};
use crate::scenario::DirectSolver;

const FIRST_TANGENTS: usize = 24;
const MOST_PASSES: usize = 60;
/// From this many variables the interior-point method is the quicker.
const MANY_VARIABLES: usize = 50_000;

/// Its variables begin with the ways and then the purchases, and its rows with the shared ones.
pub struct Whole<'a> {
    problem: &'a Problem<'a>,
    is_scaled: bool,
    pub program: Program,
    /// For each resource with a fixed cost, the variable that says whether it is used.
    switches: Vec<Option<usize>>,
    /// Each task with a random demand, and the variable for its mismatch.
    curves: Vec<(&'a Task, usize)>,
}

impl<'a> Whole<'a> {
    pub fn new(problem: &'a Problem<'a>, is_scaled: bool, room: &Room) -> Result<Self, Halt> {
        let uses: usize = problem.ways.iter().map(|way| 1 + problem.recipes[way.recipe].rows.len()).sum();
        let rows = problem.rows.len() + problem.tasks.len();
        room.require(Size { variables: problem.ways.len() as f64, rows: rows as f64, terms: uses as f64 })?;
        let mut whole =
            Self { problem, is_scaled, program: Program::default(), switches: Vec::new(), curves: Vec::new() };
        whole.add_shared_rows();
        let growth = room.growth(&whole.program, problem.tasks.len());
        for (done, task) in problem.tasks.iter().enumerate() {
            growth.go_on(&whole.program, done)?;
            whole.add_task(task);
        }
        Ok(whole)
    }

    fn scale(&self, size: f64) -> f64 {
        if self.is_scaled { scale_of(size) } else { 1.0 }
    }

    fn size(&self, task: &Task) -> f64 {
        self.scale(task.demand.most())
    }

    fn lot(&self, offer: &Offer) -> f64 {
        if offer.whole { 1.0 } else { self.scale(self.problem.lot(offer)) }
    }

    fn add_shared_rows(&mut self) {
        let (problem, money) = (self.problem, self.scale(self.problem.money));
        let mut terms = vec![Vec::new(); problem.rows.len()];
        for way in &problem.ways {
            let size = self.size(&problem.tasks[way.task]);
            let done = self.program.variable(way.cost * size / money, f64::INFINITY);
            problem.recipes[way.recipe]
                .rows
                .iter()
                .for_each(|&(row, amount)| terms[row].push((done, amount * way.rate * size)));
        }
        for offer in &problem.offers {
            let (lot, bought) = (self.lot(offer), self.program.variables.len());
            let variable = Variable::up_to(offer.cost * lot / money, offer.most / lot);
            self.program.variables.push(Variable { whole: offer.whole, ..variable });
            offer.rows.iter().for_each(|&row| terms[row].push((bought, -lot)));
        }
        let charges = problem.scenario.resources.iter().map(|resource| resource.fixed_cost / money);
        self.switches = charges.map(|cost| (cost > 0.0).then(|| self.program.whole_variable(cost, 1.0))).collect();
        for (row, mut terms) in problem.rows.iter().zip(terms) {
            // Capacity that is not paid for is not there, which makes the search's bounds much tighter.
            let switch = self.switches[problem.parts(row.cell)[0]].filter(|_| row.limit > 0.0);
            terms.extend(switch.map(|switch| (switch, -row.limit)));
            let unit = self.scale(row.unit);
            terms.iter_mut().for_each(|term| term.1 /= unit);
            self.program.row(Constraint::at_most(if switch.is_some() { 0.0 } else { row.limit / unit }, terms));
        }
    }

    fn switches_of(&self, way: usize) -> impl Iterator<Item = usize> {
        let resources = &self.problem.recipes[self.problem.ways[way].recipe].resources;
        resources.iter().filter_map(|&(resource, _)| self.switches[resource])
    }

    fn add_task(&mut self, task: &'a Task) {
        let (demand, size, money) = (&task.demand, self.size(task), self.scale(self.problem.money));
        let (most, mut terms) = (demand.most() / size, Vec::from_iter(task.ways.clone().map(|way| (way, 1.0))));
        if let Some(penalty) = demand.penalty {
            let cost = if demand.is_random() { 0.0 } else { penalty * size / money };
            terms.push((self.program.variable(cost, f64::INFINITY), 1.0));
        }
        self.program.row(Constraint::equal(most, terms));
        let mut needs: Vec<_> =
            task.ways.clone().flat_map(|way| self.switches_of(way).map(move |it| (it, way))).collect();
        needs.sort_unstable();
        for run in needs.chunk_by(|one, other| one.0 == other.0) {
            let terms = run.iter().map(|need| (need.1, 1.0)).chain([(run[0].0, -most)]);
            self.program.row(Constraint::at_most(0.0, terms.collect()));
        }
        if demand.is_random() {
            let mismatch = self.program.variable(1.0, f64::INFINITY);
            self.curves.push((task, mismatch));
            for step in 0..FIRST_TANGENTS {
                let place = demand.distribution.quantile(step as f64 / FIRST_TANGENTS as f64);
                self.add_tangent(task, mismatch, (demand.volume + demand.spread * place).max(0.0));
            }
        }
    }

    fn add_tangent(&mut self, task: &Task, mismatch: usize, done: f64) {
        let (slope, size, money) = (task.demand.slope(done), self.size(task), self.scale(self.problem.money));
        let terms = task.ways.clone().map(|way| (way, -slope * size / money)).chain([(mismatch, 1.0)]);
        self.program.row(Constraint::at_least((task.demand.mismatch(done) - slope * done) / money, terms.collect()));
    }

    /// Adds a tangent wherever the solution understates a cost. False if it nowhere does.
    fn tighten(&mut self, values: &[f64]) -> bool {
        let rows = self.program.rows.len();
        for (task, mismatch) in self.curves.clone() {
            let done = values[task.ways.clone()].iter().sum::<f64>() * self.size(task);
            if task.demand.mismatch(done) / self.problem.money > values[mismatch] + 2e-9 {
                self.add_tangent(task, mismatch, done);
            }
        }
        self.program.rows.len() > rows
    }

    fn offer(&self, values: &[f64], record: &mut Record) {
        let (problem, mut picks) = (self.problem, Vec::new());
        let is_used = |&way: &usize| values[way] > DUST && self.switches_of(way).all(|switch| values[switch] > 0.5);
        for task in problem.tasks.iter().filter(|task| task.demand.most() > 0.0) {
            let (most, used) = (task.demand.most(), task.ways.clone().filter(is_used));
            let done = used.clone().map(|way| values[way]).sum::<f64>() * self.size(task);
            let is_complete = done > most * (1.0 - 1e-9);
            if task.demand.penalty.is_none() && done == 0.0 {
                return;
            }
            let stretch = if is_complete || task.demand.penalty.is_none() { most / done } else { 1.0 };
            picks.extend(used.map(|way| Pick { way, volume: values[way] * self.size(task) * stretch }));
        }
        let amount = |(offer, &lots): (&Offer, &f64)| if offer.whole { lots.round() } else { lots * self.lot(offer) };
        let bought = problem.offers.iter().zip(&values[problem.ways.len()..]).map(amount).collect();
        record.offer(picks, bought);
    }

    fn solver(&self, gap: f64, stop: &Stop) -> Result<Highs, Halt> {
        let settings = &self.problem.scenario.settings;
        let (mut highs, choice) = (load_search(&self.program, 0.5 * gap, settings, stop)?, settings.direct_solver);
        highs.tighten();
        highs.set(c"mip_feasibility_tolerance", Setting::Number(1e-9));
        if !self.problem.is_linear() {
            // Where a job is a hair above whole purchases, the presolver can cut the optimum off.
            highs.set(c"presolve", Setting::Word(c"off"));
        }
        let is_large = self.program.variables.len() > MANY_VARIABLES;
        // A plan must keep to its rows exactly, so the interior-point method always steps on to a corner.
        if self.problem.is_linear() && choice != DirectSolver::Simplex && (is_large || choice != DirectSolver::Auto) {
            highs.set(c"solver", Setting::Word(c"ipm"));
        }
        Ok(highs)
    }
}

pub fn solve(record: &mut Record) -> Result<(), Halt> {
    let (problem, stop) = (record.problem, record.monitor.stop.clone());
    let mut whole = Whole::new(problem, true, &Room::to_solve(&stop))?;
    for _ in 0..MOST_PASSES {
        go_on(&stop)?;
        record.monitor.next_round();
        let solver = whole.solver(record.monitor.target_gap, &stop)?;
        let (outcome, solution) = solver.solve_apart(&stop, &mut |news| match news {
            SearchNews::Solution(values) => whole.offer(&values, record),
            SearchNews::Bound(bound) => {
                // A plan may pass a row by a hair that the search does not allow, and so cost a whole purchase less.
                let best = record.monitor.objective().unwrap_or(f64::INFINITY);
                record.monitor.raise_bound(best.min(bound * problem.money));
            }
        })?;
        if outcome != Outcome::Optimal {
            break;
        }
        whole.offer(&solution.values, record);
        if problem.is_linear() {
            record.prove(&problem.prices_of(&solution));
        }
        if record.monitor.is_closed() || !whole.tighten(&solution.values) {
            break;
        }
    }
    Ok(())
}
