//! From the solver's designs to the typed plan, and back.

use super::aim::{Aim, Valued};
use super::feasibility::Overload;
use super::instance::{Design, Instance};
use super::solver::Answer;
use crate::models::flow::{Flows, routing_by};
use crate::models::general::tidy;
use crate::models::infeasibility;
use crate::models::network::{CommodityId, Path, StateId};
use crate::plan::solution::restoration::{Comparison, Decision, Infeasibility, Paths, SideResults, Solution};
use crate::plan::{Findings, Plan, Route, Routing};
use crate::scenario::{Name, Objective};
use rayon::prelude::*;

/// Less spare capacity, as a share of the working capacity, is rounding.
const LEAST_SPARE: f64 = 1e-11;

pub fn feasible(instance: &Instance<'_>, aim: &Aim, answer: &Answer, comparison: Option<Comparison>) -> Plan {
    let settings = instance.settings();
    let Answer { best, bound, proof } = answer;
    let marginal_costs = (settings.goal != Objective::Margin && !settings.whole).then(|| {
        let floor = |demand| proof.as_ref().map_or(0.0, |proof| tidy(proof.floors[demand]));
        instance.volumes.keys().map(floor).collect()
    });
    let solution = Solution {
        decision: decision(instance, aim, best),
        certificate: proof.as_ref().map(|proof| proof.prices.certificate(instance)),
        side_results: SideResults { marginal_costs, comparison },
    };
    let line = match settings.goal {
        Objective::Margin => "margin",
        Objective::Cost | Objective::Utilisation => "flow",
        Objective::Capacity => "capacity",
    };
    Plan {
        objective: Some(tidy(best.objective)),
        bound: Some(tidy(*bound)),
        costs: [(line.to_owned(), tidy(best.objective))].into(),
        cut_off: instance.cut_off_list(),
        findings: Findings { routing: routing(instance, &best.design), ..Findings::default() },
        solution: Some(solution.into()),
        ..Plan::default()
    }
}

pub fn infeasible(instance: &Instance<'_>, overload: Overload, comparison: Option<Comparison>) -> Plan {
    let certificate = overload.prices.map(|prices| prices.certificate(instance));
    let part = Infeasibility { shortfalls: overload.shortfalls, certificate, comparison };
    Plan { cut_off: instance.cut_off_list(), ..infeasibility::plan(part) }
}

pub fn decision(instance: &Instance<'_>, aim: &Aim, valued: &Valued) -> Decision {
    let added = |raiser: &Option<usize>| raiser.map_or(0.0, |raiser| tidy(aim.offset + valued.values[raiser]));
    let working = instance.needs_in(&valued.design, StateId::NORMAL);
    let spare = working.iter().zip(&valued.peaks).map(|(working, peak)| match peak.need - working {
        spare if spare > LEAST_SPARE * working => tidy(spare),
        _ => 0.0,
    });
    Decision {
        added: aim.raiser.iter().map(added).collect(),
        spare: spare.collect(),
        working: working.iter().copied().map(tidy).collect(),
    }
}

/// What runs in each state: the working paths that survive, and the restoration paths.
fn routing(instance: &Instance<'_>, design: &Design) -> Routing {
    let names: Vec<&Name> = instance.states.iter().map(|state| &state.name).collect();
    routing_by(&names, |state, book| {
        let situation = instance.situation(state);
        let runs = |demand, path| situation.is_open(path) && instance.network.allows(demand, situation.phase, path);
        book.carry_all(&instance.network, design.working.iter().filter(|&(demand, path, _)| runs(demand, path)));
        book.carry_all(&instance.network, design.restored[state].iter());
    })
}

/// The design of a routing that comes from the solver or has passed the check.
pub fn design(instance: &Instance<'_>, routing: &Routing) -> Design {
    let network = &instance.network;
    let demand = |route: &Route| CommodityId::new(route.demand as usize);
    let follow = |route: &Route| {
        let ends = network.commodities.get(demand(route))?;
        network.follow([ends.source, ends.sink], route.links.iter().map(|&link| link as usize))
    };
    let arcs: Vec<Option<Path>> = routing.routes().par_iter().map(follow).collect();
    let piece =
        |(route, volume): (usize, f64)| Some((demand(&routing.routes()[route]), arcs[route].as_deref()?, volume));
    let paths = Paths::new(routing, StateId::NORMAL.index());
    let restored = |state: StateId| Flows::gather(network, paths.restoration(state.index()).filter_map(piece));
    Design {
        working: Flows::gather(network, paths.working().filter_map(piece)),
        restored: instance.par_states().map(restored).collect::<Vec<_>>().into(),
    }
}
