//! The three goals in one form: each link has a base capacity, which one priced variable may raise.

use super::problem::{Design, Problem};
use crate::optim::{Variable, largest_ordinary, scale_of};
use crate::scenario::RestorationGoal;
use std::sync::Arc;

#[derive(Clone)]
pub struct Aim {
    base: Vec<f64>,
    /// The variable that raises each link.
    pub raiser: Vec<Option<usize>>,
    /// Each runs from 0 to a finite limit.
    pub variables: Vec<Variable>,
    /// The cost of a unit of working flow on each arc.
    pub arc_costs: Vec<f64>,
    pub offset: f64,
}

/// A design that keeps within the limits.
#[derive(Clone)]
pub struct Valued {
    pub design: Arc<Design>,
    /// The capacity that each link needs, and the first state that needs so much.
    pub peaks: Vec<(f64, usize)>,
    /// The least that the aim's variables can be.
    pub values: Vec<f64>,
    pub objective: f64,
}

impl Aim {
    pub fn new(problem: &Problem<'_>, goal: RestorationGoal) -> Self {
        let network = &problem.network;
        let mut aim = Self::fixed(problem, network.links.iter().map(|link| link.capacity).collect());
        match goal {
            RestorationGoal::Margin => return Self::margin(problem, aim.base),
            RestorationGoal::Cost => aim.arc_costs = network.flow_costs(&problem.states[0]),
            RestorationGoal::Capacity => {
                let useful = most_useful(problem);
                for (position, link) in network.links.iter().enumerate().filter(|(_, link)| link.most_added > 0.0) {
                    aim.raiser[position] = Some(aim.variables.len());
                    aim.variables.push(Variable::up_to(link.cost, link.most_added.min(useful)));
                }
            }
        }
        aim
    }

    fn fixed(problem: &Problem<'_>, base: Vec<f64>) -> Self {
        let arc_costs = vec![0.0; problem.network.graph.arcs()];
        Self { raiser: vec![None; base.len()], base, variables: Vec::new(), arc_costs, offset: 0.0 }
    }

    /// No capacity may fall below zero, so the variable counts from where the smallest one would.
    fn margin(problem: &Problem<'_>, capacities: Vec<f64>) -> Self {
        let smallest = capacities.iter().copied().filter(|capacity| capacity.is_finite()).reduce(f64::min);
        let smallest = smallest.unwrap_or(0.0);
        Self {
            raiser: capacities.iter().map(|capacity| capacity.is_finite().then_some(0)).collect(),
            variables: vec![Variable::up_to(1.0, most_useful(problem))],
            offset: -smallest,
            ..Self::fixed(problem, capacities.iter().map(|capacity| capacity - smallest).collect())
        }
    }

    /// The margin over all that this aim allows each link. A plan exists unless that is above zero.
    pub fn margin_at_limits(&self, problem: &Problem<'_>) -> Self {
        let useful = most_useful(problem);
        let limit = |variable: &Variable| if variable.upper < useful { variable.upper } else { f64::INFINITY };
        Self::margin(problem, self.capacities(&self.variables.iter().map(limit).collect::<Vec<_>>()))
    }

    /// This aim with just enough more capacity for a design that keeps its limits only to within rounding.
    pub fn eased_for(&self, valued: &Valued) -> Self {
        let excesses = valued.peaks.iter().zip(self.limits()).map(|(peak, limit)| peak.0 - limit);
        Self { base: excesses.zip(&self.base).map(|(excess, base)| base + excess.max(0.0)).collect(), ..self.clone() }
    }

    /// Whether whole lines on every path make each variable whole too.
    pub fn has_whole_values(&self, problem: &Problem<'_>) -> bool {
        let is_whole = |number: f64| number.is_infinite() || number.fract() == 0.0;
        let shares = problem.states.iter().flat_map(|state| &state.hits).map(|hit| hit.1);
        let limits = self.variables.iter().map(|variable| variable.upper);
        shares.chain(limits).chain(self.base.iter().copied()).all(is_whole)
    }

    pub fn base(&self, link: usize) -> f64 {
        self.base[link]
    }

    pub fn capacities(&self, values: &[f64]) -> Vec<f64> {
        let raised = |(base, raiser): (&f64, &Option<usize>)| base + raiser.map_or(0.0, |raiser| values[raiser]);
        self.base.iter().zip(&self.raiser).map(raised).collect()
    }

    pub fn limits(&self) -> Vec<f64> {
        self.capacities(&self.variables.iter().map(|variable| variable.upper).collect::<Vec<_>>())
    }

    /// A price that is typical of the objective.
    pub fn price_unit(&self) -> f64 {
        let costs = self.variables.iter().map(|variable| variable.cost).chain(self.arc_costs.iter().copied());
        scale_of(largest_ordinary(costs) / 256.0)
    }

    /// `None` if the design passes a limit by more than rounding.
    pub fn value(&self, problem: &Problem<'_>, design: impl Into<Arc<Design>>) -> Option<Valued> {
        let design = design.into();
        let peaks = problem.peaks(&design);
        let mut values = vec![0.0_f64; self.variables.len()];
        for (link, (&(need, _), limit)) in peaks.iter().zip(self.limits()).enumerate() {
            if need > limit * (1.0 + 1e-9) + problem.noise() {
                return None;
            }
            if let Some(raiser) = self.raiser[link].filter(|_| need > self.base[link] * (1.0 + 1e-12)) {
                values[raiser] = values[raiser].max(need - self.base[link]).min(self.variables[raiser].upper);
            }
        }
        let bought = self.variables.iter().zip(&values).map(|(variable, value)| variable.cost * value);
        let objective = bought.fold(self.offset + design.working.cost(&self.arc_costs, &[]), |sum, cost| sum + cost);
        Some(Valued { design, peaks, values, objective })
    }
}

/// No link has a use for more: all traffic twice, as working and as restored, where it keeps its smallest share.
fn most_useful(problem: &Problem<'_>) -> f64 {
    let shares = problem.states.iter().flat_map(|state| &state.hits).map(|hit| hit.1);
    (2.0 * problem.traffic / shares.filter(|&share| share > 0.0).fold(1.0, f64::min)).min(f64::MAX)
}
