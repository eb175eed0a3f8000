//! The entry points for models that are not yet on the typed network and the shared engine.

use super::ResourcePrices;
use super::shortfall::{Shortfall, explain, explain_at_limits};
use crate::models::Halt;
use crate::models::network::typed::{ResourceSlice, StateId, StateVec};
use crate::models::network::{Network, State};
use crate::optim::{Highs, Program, Setting, Stop};
use crate::plan::{LinkPrices, Plan, Status};
use crate::scenario::{DirectSolver, Settings};

const MOST_VARIABLES_FOR_SIMPLEX: usize = 30_000;

/// Hands a whole model to HiGHS, set up as the settings ask.
pub fn load(program: &Program, settings: &Settings, stop: &Stop) -> Result<Highs, Halt> {
    let mut highs = Highs::load_apart(program, stop)?.ok_or(Halt::Stopped)?;
    let interior = match settings.direct_solver {
        DirectSolver::Auto => program.variables.len() > MOST_VARIABLES_FOR_SIMPLEX,
        chosen => chosen != DirectSolver::Simplex,
    };
    let option =
        if program.variables.iter().any(|variable| variable.is_integer()) { c"mip_lp_solver" } else { c"solver" };
    highs.set(option, Setting::Word(if interior { c"ipm" } else { c"simplex" }));
    if settings.direct_solver == DirectSolver::InteriorOnly {
        highs.set(c"run_crossover", Setting::Word(c"off"));
    }
    highs.set(c"random_seed", Setting::Integer(settings.seed.map_or(0, |seed| seed as i32)));
    Ok(highs)
}

pub fn keep_best(ending: Result<(), Halt>) -> Result<(), Halt> {
    match ending {
        Err(Halt::Stopped | Halt::Numerical(_)) => Ok(()),
        other => other,
    }
}

pub struct StatePrices(ResourcePrices);

impl StatePrices {
    pub fn new(state: usize, prices: &[f64]) -> Self {
        Self(ResourcePrices::new(StateId::new(state), ResourceSlice::from_ref(prices)))
    }

    pub fn stored(&self, network: &Network<'_>, states: &[State]) -> LinkPrices {
        let alone = ResourcePrices { state: StateId::NORMAL, ..self.0.clone() };
        alone.stored(&network.typed(), &StateVec::from(vec![states[self.0.state.index()].typed()]))
    }
}

impl Shortfall {
    pub(in crate::models) fn of_priced(network: &Network<'_>, state: usize, prices: &[f64], amount: f64) -> Self {
        Self::priced(&network.typed(), StateId::new(state), ResourceSlice::from_ref(prices), amount)
    }
}

pub fn infeasible_at_limits(network: &Network<'_>, states: &[State], shortfalls: &[Shortfall]) -> Plan {
    let mut plan = Plan { status: Status::Infeasible, cut_off: network.cut_off_list(states), ..Plan::default() };
    let states: StateVec<_> = states.iter().map(State::typed).collect();
    explain_at_limits(network.scenario, &states, shortfalls, &mut plan);
    plan
}

pub fn infeasible(
    network: &Network<'_>,
    states: &[State],
    shortfalls: &[Shortfall],
    limit: &str,
    advice: &str,
) -> Plan {
    let mut plan = Plan { status: Status::Infeasible, cut_off: network.cut_off_list(states), ..Plan::default() };
    let states: StateVec<_> = states.iter().map(State::typed).collect();
    explain(network.scenario, &states, shortfalls, limit, advice, &mut plan);
    plan
}
