//! A nonsmooth method steers the capacities, and the states answer.
//!
//! The method minimises the price of the capacities, the running cost and a penalty on overload. It is trusted with
//! nothing: each answer is repaired into a plan, and the bound comes from the cuts that the answers leave behind.

mod pace;
mod parameters;

use super::{Best, Cut, Problem};
use crate::models::Halt;
use crate::models::monitor::Monitor;
use crate::optim::nonsmooth::{Options, Oracle, minimise};
use pace::Pace;

/// Fresh starts in a row that may gain nothing before the method is given up.
const IDLE_STARTS: u32 = 4;

/// What the states say of some capacities.
pub struct Appraisal {
    running_cost: f64,
    /// What a unit more of each link saves in running.
    savings: Vec<f64>,
    /// That of the worst state.
    overload: f64,
    /// How far a unit more of each link relieves the overload.
    reliefs: Vec<f64>,
}

impl Appraisal {
    pub fn new(links: usize) -> Self {
        Self { running_cost: 0.0, savings: vec![0.0; links], overload: 0.0, reliefs: vec![0.0; links] }
    }

    pub fn add_running(&mut self, cut: &Cut, weight: f64, added: &[f64]) {
        self.running_cost += weight * cut.violation(added);
        cut.terms.iter().for_each(|&(link, worth)| self.savings[link] += weight * worth);
    }

    /// Makes one state's answer stand for this many.
    pub fn times(mut self, count: f64) -> Self {
        let amounts = [&mut self.running_cost, &mut self.overload].into_iter();
        amounts.chain(&mut self.savings).chain(&mut self.reliefs).for_each(|amount| *amount *= count);
        self
    }

    pub fn add_overload(&mut self, cut: &Cut, added: &[f64]) {
        if cut.violation(added) > self.overload {
            self.overload = cut.violation(added);
            self.reliefs.fill(0.0);
            cut.terms.iter().for_each(|&(link, worth)| self.reliefs[link] = worth);
        }
    }
}

/// The states of a model. They offer each plan and bound that they find to the monitor.
pub trait Blocks {
    fn best(&self) -> &Best;

    /// Asks every state about these capacities, repairs them into a plan, and keeps the cuts.
    fn appraise(&mut self, added: &[f64], monitor: &mut Monitor<'_>) -> Result<Appraisal, Halt>;

    /// Asks one state, drawn at random, to stand for all.
    fn sample(&mut self, added: &[f64], monitor: &mut Monitor<'_>) -> Result<Appraisal, Halt> {
        self.appraise(added, monitor)
    }

    /// Raises the bound as far as the cuts allow.
    fn prove(&mut self, monitor: &mut Monitor<'_>) -> Result<(), Halt>;
}

/// A link whose capacity the method chooses.
struct Choice {
    link: usize,
    /// The capacity that one unit of its variable stands for.
    unit: f64,
    most: f64,
}

struct Coordinator<'a, 'm> {
    problem: &'a Problem<'a>,
    blocks: &'a mut dyn Blocks,
    monitor: &'a mut Monitor<'m>,
    choices: Vec<Choice>,
    /// The other links have all that comes free.
    added: Vec<f64>,
    /// The cost of the plan that it last set out from, which the method sees as one.
    money: f64,
    /// The price of a unit of overload.
    penalty: f64,
    is_penalty_low: bool,
    pace: Pace,
    halt: Option<Halt>,
}

/// Runs the method that the settings choose from the blocks' first plan, which the monitor has already.
pub fn coordinate(problem: &Problem<'_>, blocks: &mut dyn Blocks, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    monitor.raise_bound(0.0);
    if monitor.is_closed() {
        return Ok(());
    }
    let links = || chosen_links(problem);
    let mut coordinator = Coordinator {
        problem,
        blocks,
        monitor,
        choices: Vec::new(),
        added: problem.useful_most.clone(),
        money: 1.0,
        // Widening every link by the overload mends it, so where no limit binds, no higher price is needed.
        penalty: 1.1 * links().map(|link| problem.network.links[link].cost).sum::<f64>(),
        is_penalty_low: false,
        pace: Pace::new(problem.network.scenario.settings.method, links().count(), problem.states.len()),
        halt: None,
    };
    coordinator.run()
}

fn chosen_links(problem: &Problem<'_>) -> impl Iterator<Item = usize> {
    let links = &problem.network.links;
    (0..links.len()).filter(|&link| links[link].cost > 0.0 && problem.useful_most[link] > 0.0)
}

fn choices(problem: &Problem<'_>, plan: &[f64], money: f64) -> Vec<Choice> {
    let links = &problem.network.links;
    let chosen = || chosen_links(problem);
    // No link of the optimum costs more than the whole of this plan.
    let most = |link: usize| problem.useful_most[link].min(money / links[link].cost);
    // Half-way between counting capacity and counting money, which did best of the three.
    let weight = |link: usize| links[link].cost.sqrt();
    let length = |of: &dyn Fn(usize) -> f64| chosen().map(|link| (weight(link) * of(link)).powi(2)).sum::<f64>().sqrt();
    let length = length(&|link| plan[link]).max(1e-3 * length(&most));
    chosen().map(|link| Choice { link, unit: length / weight(link), most: most(link) }).collect()
}

impl Coordinator<'_, '_> {
    /// Scales the variables and the cost to the best plan. Returns that plan as a point, and the options.
    fn set_out(&mut self) -> Result<(Vec<f64>, Options), Halt> {
        let plan = &self.blocks.best().design.as_ref().ok_or(Halt::Stopped)?.added;
        self.money = self.monitor.objective().ok_or(Halt::Stopped)?;
        self.choices = choices(self.problem, plan, self.money);
        let scaled = |choice: &Choice| (plan[choice.link] / choice.unit, choice.most / choice.unit);
        let (point, most): (Vec<f64>, Vec<f64>) = self.choices.iter().map(scaled).unzip();
        Ok((point, parameters::options(self.problem, &most, self.monitor)))
    }

    /// A method can end with the gap open, and then starts again from its best point. Where that gains nothing,
    /// it is jammed in a corner or has outgrown its scale, and sets out afresh from the best plan.
    fn run(&mut self) -> Result<(), Halt> {
        let (mut point, mut options) = self.set_out()?;
        if point.is_empty() {
            return self.ask(&[], &mut []).and_then(|_| self.blocks.prove(self.monitor));
        }
        let mut idle_starts = 0;
        while idle_starts < IDLE_STARTS && !self.is_done() {
            let gap = self.monitor.gap();
            let solution = minimise(self, &point, &options).map_err(|error| Halt::Failed(error.to_string()))?;
            self.halt.take().map_or(Ok(()), Err)?;
            self.blocks.prove(self.monitor)?;
            point = solution.point;
            if std::mem::take(&mut self.is_penalty_low) {
                self.penalty *= 4.0;
            } else {
                idle_starts = if self.monitor.gap() < 0.9 * gap { 0 } else { idle_starts + 1 };
                self.penalty *= 2.0;
                let tolerance = 0.1 * options.tolerance;
                if idle_starts > 0 {
                    (point, options) = self.set_out()?;
                }
                options.tolerance = tolerance;
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.monitor.is_closed() || self.monitor.stop.is_due() || self.pace.has_stalled()
    }

    fn place(&mut self, point: &[f64]) {
        for (choice, number) in self.choices.iter().zip(point) {
            self.added[choice.link] = (number * choice.unit).min(choice.most);
        }
    }

    /// The penalised cost, with its subgradient in the method's units.
    fn weigh(&self, appraisal: &Appraisal, subgradient: &mut [f64]) -> f64 {
        let (network, penalty) = (&self.problem.network, self.penalty);
        for (slope, &Choice { link, unit, .. }) in subgradient.iter_mut().zip(&self.choices) {
            let price = network.links[link].cost - appraisal.savings[link] - penalty * appraisal.reliefs[link];
            *slope = price * unit / self.money;
        }
        network.cost_of(&self.added) + appraisal.running_cost + penalty * appraisal.overload
    }

    fn ask(&mut self, point: &[f64], subgradient: &mut [f64]) -> Result<f64, Halt> {
        self.place(point);
        self.monitor.next_round();
        let appraisal = self.blocks.appraise(&self.added, self.monitor)?;
        if self.pace.count_call(self.monitor.gap()) {
            self.blocks.prove(self.monitor)?;
        }
        let value = self.weigh(&appraisal, subgradient);
        // Under a penalty that is high enough, no point is worth less than the best plan, let alone than the bound.
        self.is_penalty_low =
            appraisal.overload > 0.0 && self.monitor.bound().is_some_and(|bound| value < bound * (1.0 - 1e-9));
        Ok(value / self.money)
    }
}

impl Oracle for Coordinator<'_, '_> {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        self.ask(point, subgradient).map_err(|halt| self.halt = Some(halt)).unwrap_or(f64::NAN)
    }

    fn sample(&mut self, point: &[f64], subgradient: &mut [f64]) {
        self.place(point);
        if self.pace.count_sample() {
            self.monitor.next_round();
        }
        match self.blocks.sample(&self.added, self.monitor) {
            Ok(appraisal) => _ = self.weigh(&appraisal, subgradient),
            Err(halt) => self.halt = Some(halt),
        }
    }

    fn should_stop(&mut self) -> bool {
        self.halt.is_some() || self.is_penalty_low || self.is_done()
    }
}
