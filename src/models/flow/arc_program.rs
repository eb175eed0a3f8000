//! The router that hands a state to HiGHS as one linear program: the flows of [`Traffic`], a row for each resource,
//! and a variable for the overload. It is slow, and serves where rounding defeats the path simplex method.

use super::{ByRule, Flows, Goal, Routed, StateRouter, Task, Traffic};
use crate::models::Halt;
use crate::optim::{Constraint, Highs, Outcome, Program, Stop};

/// The share of the whole volume that counts as one, so that the solver's absolute tolerances are a speck of it.
const UNIT: f64 = 1e-5;

pub struct ArcProgram;

impl StateRouter for ArcProgram {
    fn route(&self, task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        let network = task.network;
        let is_overload = matches!(task.goal, Goal::Overload { .. });
        let (stays_refused, to_route): (Vec<_>, Vec<_>) =
            start.iter().partition(|(_, path, _)| is_overload && path.is_empty());
        let mut volumes = network.per_commodity(0.0);
        for (commodity, _, volume) in to_route {
            volumes[commodity] += volume;
        }
        let unit = (start.volume() * UNIT).max(f64::MIN_POSITIVE);
        let traffic = Traffic {
            network,
            situation: task.situation,
            volumes: &volumes,
            unit,
            arc_cost: &|arc| task.arc_cost(arc),
            penalty: &|commodity| task.penalty(commodity),
        };

        let mut program = Program::default();
        let overload = program.variable(1.0, if is_overload { f64::INFINITY } else { 0.0 });
        let (variables, loads) = traffic.add_to(&mut program)?;
        let mut rows = network.per_resource(None);
        for (resource, mut terms) in loads.into_iter_enumerated() {
            let capacity = task.capacities[resource];
            if !capacity.is_finite() {
                continue;
            }
            if let Goal::Overload { stretch, enough } = task.goal {
                program.variables[overload].lower = enough / unit;
                terms.push((overload, -stretch[resource]));
            }
            rows[resource] = Some(program.row(Constraint::at_most(capacity / unit, terms)));
        }

        let mut highs = Highs::new(&program)?;
        highs.tighten();
        let (outcome, solution) = highs.solve_under_ceiling(stop, &mut |_| {})?;
        match outcome {
            Outcome::Optimal => {}
            Outcome::Interrupted => return Err(Halt::Stopped),
            Outcome::Infeasible => {
                return Err(Halt::Numerical("the volumes are too far apart to be routed reliably".into()));
            }
        }
        let prices = rows.iter().map(|row| row.map_or(0.0, |row| -solution.row_prices[row])).collect();
        let routed = traffic.read(&variables, &solution.values);
        let flows = Flows::gather(network, routed.iter().chain(stays_refused));
        Ok(task.assess::<ByRule>(flows, Some(prices)))
    }
}
