//! A nonsmooth method steers the capacities, and the states answer.
//!
//! The method minimises the price of the capacities, the running cost and a penalty on overload. It is trusted with
//! nothing: each answer is repaired into a plan, and the bound comes from the cuts that the answers leave behind.

mod pace;
mod parameters;

use super::{Best, Cut, Instance};
use crate::models::Halt;
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::optim::nonsmooth::{Options, Oracle, minimise};
use pace::Pace;

/// Fresh starts in a row that may gain nothing before the method is given up.
const IDLE_STARTS: u32 = 4;
/// A starting plan of next to nothing is scaled as if it were this share of the most that could be bought.
const LEAST_SCALE: f64 = 1e-3;
/// A value below the bound by less than this share is rounding.
const BOUND_ROUNDING: f64 = 1e-9;

/// What the states say of some capacities.
pub struct Appraisal {
    running_cost: f64,
    /// What a unit more of each link saves in running.
    savings: AssetVec<f64>,
    /// That of the worst state.
    overload: f64,
    /// How far a unit more of each link relieves the overload.
    reliefs: AssetVec<f64>,
}

impl Appraisal {
    pub fn new(links: usize) -> Self {
        Self { running_cost: 0.0, savings: vec![0.0; links].into(), overload: 0.0, reliefs: vec![0.0; links].into() }
    }

    pub fn add_running(&mut self, cut: &Cut, weight: f64, added: &AssetSlice<f64>) {
        self.running_cost += weight * cut.violation(added);
        for &(link, worth) in &cut.terms {
            self.savings[link] += weight * worth;
        }
    }

    /// Makes one state's answer stand for this many.
    pub fn times(mut self, count: f64) -> Self {
        self.running_cost *= count;
        self.overload *= count;
        for amount in self.savings.iter_mut().chain(&mut self.reliefs) {
            *amount *= count;
        }
        self
    }

    pub fn add_overload(&mut self, cut: &Cut, added: &AssetSlice<f64>) {
        if cut.violation(added) > self.overload {
            self.overload = cut.violation(added);
            self.reliefs.fill(0.0);
            for &(link, worth) in &cut.terms {
                self.reliefs[link] = worth;
            }
        }
    }
}

/// The states of a model. They offer each plan and bound that they find.
pub trait Blocks {
    /// Asks every state about these capacities, repairs them into a plan, and keeps the cuts.
    fn appraise(&mut self, added: &AssetSlice<f64>, best: &mut Best<'_, '_>) -> Result<Appraisal, Halt>;

    /// Asks one state, drawn at random, to stand for all.
    fn sample(&mut self, added: &AssetSlice<f64>, best: &mut Best<'_, '_>) -> Result<Appraisal, Halt> {
        self.appraise(added, best)
    }

    /// Raises the bound as far as the cuts allow.
    fn prove(&mut self, best: &mut Best<'_, '_>);
}

/// A link whose capacity the method chooses.
struct Choice {
    link: AssetId,
    /// The capacity that one unit of its variable stands for.
    unit: f64,
    most: f64,
}

struct Coordinator<'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    blocks: &'a mut dyn Blocks,
    best: &'a mut Best<'b, 'm>,
    choices: Vec<Choice>,
    /// The other links have all that comes free.
    added: AssetVec<f64>,
    /// The cost of the plan that it last set out from, which the method sees as one.
    money: f64,
    /// The price of a unit of overload.
    penalty: f64,
    is_penalty_low: bool,
    pace: Pace,
    halt: Option<Halt>,
}

/// Runs the method that the settings choose from the incumbent.
pub fn coordinate(instance: &Instance<'_>, blocks: &mut dyn Blocks, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    best.monitor.raise_bound(0.0);
    if best.monitor.is_closed() {
        return Ok(());
    }
    let method = instance.network.scenario.settings.method;
    let links = || chosen_links(instance);
    let mut coordinator = Coordinator {
        instance,
        blocks,
        best,
        choices: Vec::new(),
        added: instance.useful_most.clone(),
        money: 1.0,
        // Widening every link by the overload mends it, so where no limit binds, no higher price is needed.
        penalty: 1.1 * links().map(|link| instance.network.assets[link].cost).sum::<f64>(),
        is_penalty_low: false,
        pace: Pace::new(method, links().count(), instance.states.len()),
        halt: None,
    };
    coordinator.run()?;
    best.monitor.coordination_stalled(method);
    Ok(())
}

fn chosen_links(instance: &Instance<'_>) -> impl Iterator<Item = AssetId> {
    let links = &instance.network.assets;
    links.keys().filter(|&link| links[link].cost > 0.0 && instance.useful_most[link] > 0.0)
}

fn choices(instance: &Instance<'_>, plan: &AssetSlice<f64>, money: f64) -> Vec<Choice> {
    let links = &instance.network.assets;
    let chosen = || chosen_links(instance);
    // No link of the optimum costs more than the whole of this plan.
    let most = |link: AssetId| instance.useful_most[link].min(money / links[link].cost);
    // Half-way between counting capacity and counting money, which did best of the three.
    let weight = |link: AssetId| links[link].cost.sqrt();
    let length =
        |of: &dyn Fn(AssetId) -> f64| chosen().map(|link| (weight(link) * of(link)).powi(2)).sum::<f64>().sqrt();
    let length = length(&|link| plan[link]).max(LEAST_SCALE * length(&most));
    chosen().map(|link| Choice { link, unit: length / weight(link), most: most(link) }).collect()
}

impl Coordinator<'_, '_, '_> {
    /// Scales the variables and the cost to the best plan. Returns that plan as a point, and the options.
    fn set_out(&mut self) -> Result<(Vec<f64>, Options), Halt> {
        let plan = &self.best.best().ok_or(Halt::Stopped)?.added;
        self.money = self.best.monitor.objective().ok_or(Halt::Stopped)?;
        self.choices = choices(self.instance, plan, self.money);
        let scaled = |choice: &Choice| (plan[choice.link] / choice.unit, choice.most / choice.unit);
        let (point, most): (Vec<f64>, Vec<f64>) = self.choices.iter().map(scaled).unzip();
        Ok((point, parameters::options(self.instance, &most, self.best.monitor)))
    }

    /// A method can end with the gap open, and then starts again from its best point. Where that gains nothing,
    /// it is jammed in a corner or has outgrown its scale, and sets out afresh from the best plan.
    fn run(&mut self) -> Result<(), Halt> {
        let (mut point, mut options) = self.set_out()?;
        if point.is_empty() {
            self.ask(&[], &mut [])?;
            self.blocks.prove(self.best);
            return Ok(());
        }
        let mut idle_starts = 0;
        while idle_starts < IDLE_STARTS && !self.is_done() {
            let gap = self.best.monitor.gap();
            let solution = minimise(self, &point, &options).map_err(|error| Halt::Failed(error.to_string()))?;
            self.halt.take().map_or(Ok(()), Err)?;
            self.blocks.prove(self.best);
            point = solution.point;
            if std::mem::take(&mut self.is_penalty_low) {
                self.penalty *= 4.0;
            } else {
                idle_starts = if self.best.monitor.gap() < 0.9 * gap { 0 } else { idle_starts + 1 };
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
        self.best.is_over() || self.pace.has_stalled()
    }

    fn place(&mut self, point: &[f64]) {
        for (choice, number) in self.choices.iter().zip(point) {
            self.added[choice.link] = (number * choice.unit).min(choice.most);
        }
    }

    /// The penalised cost, with its subgradient in the method's units.
    fn weigh(&self, appraisal: &Appraisal, subgradient: &mut [f64]) -> f64 {
        let network = &self.instance.network;
        for (slope, &Choice { link, unit, .. }) in subgradient.iter_mut().zip(&self.choices) {
            let price = network.assets[link].cost - appraisal.savings[link] - self.penalty * appraisal.reliefs[link];
            *slope = price * unit / self.money;
        }
        network.cost_of(&self.added) + appraisal.running_cost + self.penalty * appraisal.overload
    }

    fn ask(&mut self, point: &[f64], subgradient: &mut [f64]) -> Result<f64, Halt> {
        self.place(point);
        self.best.monitor.next_round();
        let appraisal = self.blocks.appraise(&self.added, self.best)?;
        if self.pace.count_call(self.best.monitor.gap()) {
            self.blocks.prove(self.best);
        }
        let value = self.weigh(&appraisal, subgradient);
        // Under a penalty that is high enough, no point is worth less than the best plan, let alone than the bound.
        self.is_penalty_low = appraisal.overload > 0.0
            && self.best.monitor.bound().is_some_and(|bound| value < bound * (1.0 - BOUND_ROUNDING));
        Ok(value / self.money)
    }
}

impl Oracle for Coordinator<'_, '_, '_> {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        self.ask(point, subgradient).map_err(|halt| self.halt = Some(halt)).unwrap_or(f64::NAN)
    }

    fn sample(&mut self, point: &[f64], subgradient: &mut [f64]) {
        self.place(point);
        if self.pace.count_sample() {
            self.best.monitor.next_round();
        }
        match self.blocks.sample(&self.added, self.best) {
            Ok(appraisal) => _ = self.weigh(&appraisal, subgradient),
            Err(halt) => self.halt = Some(halt),
        }
    }

    fn should_stop(&mut self) -> bool {
        self.halt.is_some() || self.is_penalty_low || self.is_done()
    }
}
