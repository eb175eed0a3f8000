//! The extensive form: the whole model as one linear program. The method `direct` solves it, as a yardstick.

use super::{Best, Cut, Design, Instance, ResourcePrices};
use crate::models::Halt;
use crate::models::flow::{FlowVariables, Rerouted, Traffic};
use crate::models::mip::{self, Algorithm, Ending, Options};
use crate::models::monitor::Monitor;
use crate::models::network::{ResourceId, State, StateId, StateVec};
use crate::models::room::Room;
use crate::optim::{Constraint, Program, Stop, largest_ordinary, scale_of};
use crate::plan::Plan;
use std::sync::Arc;

/// The volume and the price that count as one in the program.
#[derive(Clone, Copy)]
pub struct Units {
    pub volume: f64,
    pub price: f64,
}

impl Units {
    pub const OWN: Self = Self { volume: 1.0, price: 1.0 };

    /// Those that bring the instance's numbers near to where the solver's tolerances are meant to work.
    pub fn suiting(instance: &Instance<'_>) -> Self {
        let network = &instance.network;
        let volume = instance.states.iter().take(8).flat_map(|state| network.asked_volumes(state)).fold(0.0, f64::max);
        let flow_costs = network.scenario.links.iter().map(|link| link.flow_cost);
        let prices = network.assets.iter().map(|asset| asset.cost).chain(flow_costs);
        Self { volume: scale_of(volume / 65536.0), price: scale_of(largest_ordinary(prices) / 256.0) }
    }

    pub fn money(self) -> f64 {
        self.volume * self.price
    }
}

/// The solver takes a far smaller coefficient for none, so a row with such a share of a capacity is scaled up.
const TINY_SHARE: f64 = 1e-6;

/// The constraint that holds a resource in one state to its capacity.
struct Limit {
    resource: ResourceId,
    /// What its terms are multiplied by.
    scale: f64,
    constraint: usize,
}

/// The first variables are the capacities to add, in the order of the assets.
pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    units: Units,
    pub program: Program,
    /// For each state.
    flows: Vec<FlowVariables>,
    limits: StateVec<Vec<Limit>>,
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(instance: &'a Instance<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        let mut form =
            Self { instance, units, program: Program::default(), flows: Vec::new(), limits: StateVec::new() };
        let mut program = Program::default();
        for asset in &instance.network.assets {
            program.variable(asset.cost / units.price, asset.most_added / units.volume);
        }
        let growth = room.growth(&program, instance.states.len());
        for (position, state) in instance.states.iter().enumerate() {
            growth.go_on(&program, position)?;
            form.add_state(state, &mut program)?;
        }
        Ok(Self { program, ..form })
    }

    fn add_state(&mut self, state: &State, program: &mut Program) -> Result<(), Halt> {
        let network = &self.instance.network;
        let mut limits = Vec::new();
        let variables = self.with_traffic(state, |traffic| {
            let (variables, loads) = traffic.add_to(program)?;
            for (resource, mut terms) in loads.into_iter_enumerated() {
                let asset = network.resources[resource].asset;
                if !terms.is_empty() && network.assets[asset].capacity.is_finite() {
                    let share = traffic.situation.shares[resource];
                    terms.push((asset.index(), -share));
                    let scale = if share < TINY_SHARE { scale_of(share.sqrt().recip()) } else { 1.0 };
                    terms.iter_mut().for_each(|term| term.1 *= scale);
                    let existing = scale * share * network.assets[asset].capacity / self.units.volume;
                    limits.push(Limit {
                        resource,
                        scale,
                        constraint: program.row(Constraint::at_most(existing, terms)),
                    });
                }
            }
            Ok::<_, Halt>(variables)
        })?;
        program.offset += state.weight * self.instance.cut_off_penalty(state) / self.units.money();
        self.flows.push(variables);
        self.limits.push(limits);
        Ok(())
    }

    fn with_traffic<T>(&self, state: &State, work: impl FnOnce(&Traffic<'_>) -> T) -> T {
        let instance = self.instance;
        let network = &instance.network;
        let flow_costs = network.flow_costs(state);
        let weight = state.weight / self.units.price;
        work(&Traffic {
            network,
            situation: &network.situation(state),
            volumes: &network.routed_volumes(state),
            unit: self.units.volume,
            arc_cost: &|arc| weight * flow_costs[arc],
            penalty: &|demand| {
                if instance.may_refuse(demand) { weight * instance.penalties[demand] } else { f64::INFINITY }
            },
        })
    }

    /// How the settings ask for it to be solved.
    pub fn options(&self, monitor: &Monitor<'_>) -> Options {
        let settings = &self.instance.network.scenario.settings;
        Options {
            algorithm: Algorithm::for_extensive_form(settings, &self.program),
            money: self.units.money(),
            ..Options::new(settings, monitor.target_gap)
        }
    }

    /// Each state's routes in a solution.
    pub fn read(&self, values: &[f64]) -> Rerouted {
        let read = |(state, variables)| Arc::new(self.with_traffic(state, |traffic| traffic.read(variables, values)));
        Rerouted::complete(self.instance.states.iter().zip(&self.flows).map(read).collect())
    }

    /// Those in the duals, for each state that has any.
    pub fn prices(&self, duals: &[f64]) -> Vec<ResourcePrices> {
        let of_state = |(state, limits): (StateId, &Vec<Limit>)| {
            let duals =
                limits.iter().map(|limit| (limit.resource, -duals[limit.constraint] * limit.scale * self.units.price));
            ResourcePrices { state, resources: duals.filter(|&(_, price)| price > 0.0).collect() }
        };
        self.limits.iter_enumerated().map(of_state).filter(|prices| !prices.resources.is_empty()).collect()
    }

    /// The same, scaled so that rounding costs the bound nothing.
    fn proof(&self, duals: &[f64]) -> Vec<ResourcePrices> {
        let Instance { network, states, .. } = self.instance;
        let cut = |prices: ResourcePrices| Cut::new(network, &network.situation(&states[prices.state]), prices, 0.0);
        let cuts: Vec<Cut> = self.prices(duals).into_iter().map(cut).collect();
        let factor = self.instance.safe_factor(&self.instance.worths(cuts.iter().map(|cut| (&cut.terms[..], 1.0))));
        cuts.iter().map(|cut| cut.prices.times(factor)).collect()
    }
}

/// Solves the linear program. `cost` values its flows. Returns a plan only to say that none is feasible.
pub fn solve(
    instance: &Instance<'_>,
    best: &mut Best<'_, '_>,
    cost: impl FnOnce(&Design) -> f64,
) -> Result<Option<Plan>, Halt> {
    let stop = &best.stop().clone();
    let attempt = |presolve: bool| {
        let mut form = ExtensiveForm::new(instance, Units::suiting(instance), &Room::to_solve(stop))?;
        let options = Options { presolve, ..form.options(best.monitor) };
        let ending = mip::solve(std::mem::take(&mut form.program), options, stop, |_| {})?;
        Ok::<_, Halt>((form, ending))
    };
    let (mut form, mut ending) = attempt(true)?;
    if matches!(ending, Ending::Infeasible) {
        if let Some(infeasible) = instance.fit_limits(&mut instance.shortest_flows(stop)?, stop)? {
            return Ok(Some(infeasible));
        }
        // There is a plan, so the presolver was misled by numbers far apart.
        (form, ending) = attempt(false)?;
    }
    let optimum = ending.optimum()?;
    let mut flows = form.read(&optimum.values);
    // The solver's tolerance can hide a small demand that passes a link's limit. No stop cuts this short.
    if let Some(infeasible) = instance.fit_limits(&mut flows, &Stop::default())? {
        return Ok(Some(infeasible));
    }
    let design = instance.design_for(flows);
    best.offer(cost(&design), design);
    // The plan works the bound out from the prices.
    best.prove(0.0, || form.proof(&optimum.row_prices));
    best.monitor.stalled();
    Ok(None)
}
