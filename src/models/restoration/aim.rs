//! The three goals in one form: each link has a base capacity, which one priced variable may raise.

use super::instance::{Design, Instance, Peak};
use crate::graph::{ArcVec, path_length};
use crate::models::network::{AssetVec, StateId};
use crate::optim::{Variable, largest_ordinary, scale_of};
use crate::scenario::{Objective, Phase};
use std::sync::Arc;

/// A need may pass its limit by this share, which is the tolerance of the linear programs.
pub const OVER_LIMIT: f64 = 1e-9;
/// A need that passes its base by less than this share is rounding, and buys nothing.
const OVER_BASE: f64 = 1e-12;
/// The dearest ordinary price counts as about this much inside the solver.
const SCALED_PRICE: f64 = 256.0;

#[derive(Clone)]
pub struct Aim {
    pub base: AssetVec<f64>,
    /// The variable that raises each link.
    pub raiser: AssetVec<Option<usize>>,
    /// Each runs from 0 to a finite limit.
    pub variables: Vec<Variable>,
    /// The cost of a unit of working flow.
    pub arc_costs: ArcVec<f64>,
    pub offset: f64,
}

/// A design that keeps within the limits.
#[derive(Clone)]
pub struct Valued {
    pub design: Arc<Design>,
    pub peaks: AssetVec<Peak>,
    /// The least that the aim's variables can be.
    pub values: Vec<f64>,
    pub objective: f64,
}

impl Aim {
    pub fn new(instance: &Instance<'_>, goal: Objective) -> Self {
        let network = &instance.network;
        let mut aim = Self::fixed(instance, network.assets.iter().map(|asset| asset.capacity).collect());
        match goal {
            Objective::Margin => return Self::margin(instance, aim.base),
            Objective::Cost | Objective::Utilisation => {
                aim.arc_costs = network.flow_costs(&instance.states[StateId::NORMAL])
            }
            Objective::Capacity => {
                let useful = most_useful(instance);
                for (id, asset) in network.assets.iter_enumerated().filter(|(_, asset)| asset.most_added > 0.0) {
                    aim.raiser[id] = Some(aim.variables.len());
                    aim.variables.push(Variable::up_to(asset.cost, asset.most_added.min(useful)));
                }
            }
        }
        aim
    }

    fn fixed(instance: &Instance<'_>, base: AssetVec<f64>) -> Self {
        let network = &instance.network;
        let arc_costs = network.graph.per_arc(0.0);
        Self { base, raiser: network.per_asset(None), variables: Vec::new(), arc_costs, offset: 0.0 }
    }

    /// No capacity may fall below zero, so the variable counts from where the smallest one would.
    fn margin(instance: &Instance<'_>, capacities: AssetVec<f64>) -> Self {
        let smallest = capacities.iter().copied().filter(|capacity| capacity.is_finite()).reduce(f64::min);
        let smallest = smallest.unwrap_or(0.0);
        Self {
            raiser: capacities.iter().map(|capacity| capacity.is_finite().then_some(0)).collect(),
            variables: vec![Variable::up_to(1.0, most_useful(instance))],
            offset: -smallest,
            ..Self::fixed(instance, capacities.iter().map(|capacity| capacity - smallest).collect())
        }
    }

    /// The margin over all that this aim allows each link. A plan exists unless that is above zero.
    pub fn margin_at_limits(&self, instance: &Instance<'_>) -> Self {
        let useful = most_useful(instance);
        let limit = |variable: &Variable| if variable.upper < useful { variable.upper } else { f64::INFINITY };
        Self::margin(instance, self.capacities(&self.variables.iter().map(limit).collect::<Vec<_>>()))
    }

    /// This aim with just enough more capacity for a design that keeps its limits only to within rounding.
    pub fn eased_for(&self, valued: &Valued) -> Self {
        let excesses = valued.peaks.iter().zip(self.limits()).map(|(peak, limit)| peak.need - limit);
        Self { base: excesses.zip(&self.base).map(|(excess, base)| base + excess.max(0.0)).collect(), ..self.clone() }
    }

    /// Whether integer flows make each variable an integer too.
    pub fn has_integer_values(&self, instance: &Instance<'_>) -> bool {
        let is_integer = |number: f64| number.is_infinite() || number.fract() == 0.0;
        let limits = self.variables.iter().map(|variable| variable.upper);
        shares(instance).chain(load_limits(instance)).chain(limits).chain(self.base.iter().copied()).all(is_integer)
    }

    pub fn capacities(&self, values: &[f64]) -> AssetVec<f64> {
        let raised = |(base, raiser): (&f64, &Option<usize>)| base + raiser.map_or(0.0, |raiser| values[raiser]);
        self.base.iter().zip(&self.raiser).map(raised).collect()
    }

    pub fn limits(&self) -> AssetVec<f64> {
        self.capacities(&self.variables.iter().map(|variable| variable.upper).collect::<Vec<_>>())
    }

    /// The price that counts as one inside the solver.
    pub fn price_unit(&self) -> f64 {
        let costs = self.variables.iter().map(|variable| variable.cost).chain(self.arc_costs.iter().copied());
        scale_of(largest_ordinary(costs) / SCALED_PRICE)
    }

    /// `None` if the design passes a limit by more than rounding.
    pub fn value(&self, instance: &Instance<'_>, design: impl Into<Arc<Design>>) -> Option<Valued> {
        let design = design.into();
        let peaks = instance.peaks(&design);
        let mut values = vec![0.0_f64; self.variables.len()];
        for (asset, limit) in self.limits().into_iter_enumerated() {
            let need = peaks[asset].need;
            if need > limit * (1.0 + OVER_LIMIT) + instance.noise() {
                return None;
            }
            if let Some(raiser) = self.raiser[asset].filter(|_| need > self.base[asset] * (1.0 + OVER_BASE)) {
                values[raiser] = values[raiser].max(need - self.base[asset]).min(self.variables[raiser].upper);
            }
        }
        let running = design.working.iter().map(|(_, path, volume)| volume * path_length(path, &self.arc_costs));
        let bought = self.variables.iter().zip(&values).map(|(variable, value)| variable.cost * value);
        let objective = bought.fold(self.offset + running.sum::<f64>(), |sum, cost| sum + cost);
        Some(Valued { design, peaks, values, objective })
    }
}

/// The shares of their capacity that failures leave to the links that they hit.
fn shares<'a>(instance: &'a Instance<'_>) -> impl Iterator<Item = f64> + 'a {
    instance.states.iter().flat_map(|state| &state.hits).map(|hit| hit.share)
}

fn load_limits<'a>(instance: &'a Instance<'_>) -> impl Iterator<Item = f64> + 'a {
    let network = &instance.network;
    network.links.keys().flat_map(|link| Phase::BOTH.map(|phase| network.load_limit(link, phase)))
}

/// No link has a use for more: all traffic twice, as working and as restored, where it may use its smallest share.
fn most_useful(instance: &Instance<'_>) -> f64 {
    let least_left = shares(instance).filter(|&share| share > 0.0).fold(1.0, f64::min);
    (2.0 * instance.traffic / least_left / load_limits(instance).fold(1.0, f64::min)).min(f64::MAX)
}
