//! What the capacity to add would cost under each way to protect traffic.

use super::aim::Aim;
use super::decomposition::Decomposition;
use super::dedicated::Pairs;
use super::feasibility::{self, Ending};
use super::prices::Pricer;
use super::pricing;
use super::problem::{Design, NORMAL, Problem};
use crate::models::footprint::Footprint;
use crate::models::general::go_on;
use crate::models::monitor::Monitor;
use crate::models::network::Network;
use crate::models::reporting::{bars, money};
use crate::models::sizing::{keep_best, tidy};
use crate::models::{Halt, capacity};
use crate::plan::{self, Plan, ResultColumn, ResultTable, Status};
use crate::scenario::{Name, RestorationGoal, Unit};

/// A chart shows no finer difference.
pub const FINEST_GAP: f64 = 1e-4;

const SCHEMES: [&str; 4] = ["No protection", "Full rerouting", "Path restoration", "1+1 protection"];
const OVER_LIMITS: &str = "no plan within the links' limits";

#[derive(Default)]
struct Quote {
    cost: Option<f64>,
    bound: Option<f64>,
    /// Why there is no plan.
    obstacle: Option<String>,
}

/// A quote for each scheme, but none for path restoration where the plan itself is that.
pub struct Comparison {
    quotes: [Quote; 4],
    target_gap: f64,
}

impl Quote {
    fn impossible(obstacle: &str) -> Self {
        Self { obstacle: Some(obstacle.into()), ..Self::default() }
    }

    fn of_plan(plan: &Plan) -> Self {
        let obstacle = (plan.status == Status::Infeasible).then(|| OVER_LIMITS.into());
        Self { cost: plan.objective, bound: plan.bound, obstacle }
    }

    /// A scheme that cannot be priced must not cost the user the plan itself.
    fn or_excuse(quote: Result<Self, Halt>) -> Self {
        match quote {
            Ok(quote) => quote,
            Err(Halt::Stopped) => Self::default(),
            Err(Halt::Numerical(reason) | Halt::Failed(reason)) => Self::impossible(&reason),
        }
    }
}

impl Comparison {
    pub fn new(problem: &Problem<'_>, monitor: &mut Monitor<'_>) -> Self {
        let scenario = problem.network.scenario;
        let bare = Problem::new(Network::new(scenario), vec![problem.states[NORMAL].clone()]);
        let unprotected = restored(&bare, monitor);
        let dedicated = dedicated(problem, monitor);
        let rerouted = rerouted(problem, monitor);
        let restored = match scenario.settings.goal {
            RestorationGoal::Capacity => Ok(Quote::default()),
            _ => restored(problem, monitor),
        };
        let quotes = [unprotected, rerouted, restored, dedicated].map(Quote::or_excuse);
        Self { quotes, target_gap: monitor.target_gap }
    }

    /// Adds the table and its chart.
    pub fn add_to(mut self, problem: &Problem<'_>, plan: &mut Plan) {
        if problem.network.scenario.settings.goal == RestorationGoal::Capacity {
            self.quotes[2] = Quote::of_plan(plan);
        }
        let quotes = &self.quotes;
        let status = |quote: &Quote| match (quote.cost, quote.bound) {
            (Some(cost), Some(bound)) if plan::gap(cost, bound) <= self.target_gap => Name::from("solved"),
            _ => quote.obstacle.as_deref().unwrap_or("stopped").into(),
        };
        let scheme = ResultColumn::new("scheme", Unit::None, "How traffic is protected.");
        let premium = ResultColumn::new("premium", Unit::Money, "What it costs beyond no protection.");
        let table = ResultTable::new("protection", scheme, SCHEMES)
            .with(money("cost", "The price of the capacity that it needs added."), |row| quotes[row].cost.map(tidy))
            .with(money("bound", "A proven limit: no plan with this kind of protection can cost less."), |row| {
                quotes[row].bound.map(tidy)
            })
            .with(premium, |row| Some(tidy(quotes[row].cost? - quotes[0].cost?)))
            .with(ResultColumn::new("status", Unit::None, "Whether it was priced in full, and if not, why."), |row| {
                status(&quotes[row])
            });
        plan.findings.charts.insert(0, bars("Cost of protection", "protection", ["cost"]));
        plan.findings.tables.push(table);
    }
}

fn cheapest(problem: &Problem<'_>, pricer: Pricer<'_>, start: Design, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    let aim = Aim::new(problem, RestorationGoal::Capacity);
    let Ending::Found(start) = feasibility::fit(problem, &aim, pricer, start, &monitor.stop)? else {
        return Ok(Quote::impossible(OVER_LIMITS));
    };
    let mut search = Decomposition::new(problem, &aim, pricer, start)?;
    keep_best(search.run(&monitor.stop, |search| search.gap() <= monitor.target_gap))?;
    let cost = search.best.objective;
    Ok(Quote { cost: Some(cost), bound: Some(search.proof.bound.min(cost)), obstacle: None })
}

fn restored(problem: &Problem<'_>, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    cheapest(problem, &pricing::offers, problem.shortest_design(&monitor.stop)?, monitor)
}

fn dedicated(problem: &Problem<'_>, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    let pairs = Pairs(problem);
    match pairs.first_design(&monitor.stop)? {
        Ok(start) => cheapest(&pairs.standing_problem(), &|request| pairs.offers(request), start, monitor),
        Err(demand) => {
            let name = &problem.network.scenario.demands[demand].name;
            Ok(Quote::impossible(&format!("\"{name}\" has no two paths of which one always survives")))
        }
    }
}

fn rerouted(problem: &Problem<'_>, monitor: &mut Monitor<'_>) -> Result<Quote, Halt> {
    go_on(&monitor.stop)?;
    let network = Network::new(problem.network.scenario);
    let needed = Footprint::of_quote(&network).memory_for(problem.states.len());
    let room = monitor.stop.require_memory(needed);
    room.map_err(|shortage| Halt::Failed(format!("it {shortage}")))?;
    Ok(Quote::of_plan(&capacity::quote(network, problem.states.clone(), monitor)?))
}
