//! Turns a plan with split lines into one in whole lines, and wins back capacity by moving restoration lines.

use super::aim::{Aim, Valued};
use super::problem::{Design, Path, Problem};
use crate::models::flow::{Flows, RouteFinder};
use crate::models::network::{Network, Situation};
use crate::optim::Stop;
use rayon::prelude::*;

const MOST_PASSES: usize = 20;
/// Capacities such as 0.8 × 15 are whole but for rounding.
const HAIR: f64 = 1e-9;

/// The same whole volume for each demand, with the lines left over on the paths that were nearest to one more.
pub fn whole_flows(flows: &Flows) -> Flows {
    let (mut pieces, mut whole) = (flows.iter().collect::<Vec<_>>(), Flows::default());
    for pieces in pieces.chunk_by_mut(|a, b| a.0 == b.0) {
        let left_over = pieces.iter().map(|piece| piece.2.fract()).sum::<f64>().round() as usize;
        pieces.sort_by(|a, b| b.2.fract().total_cmp(&a.2.fract()));
        for (rank, &(demand, path, volume)) in pieces.iter().enumerate() {
            whole.push(demand, path, volume.floor() + f64::from(rank < left_over));
        }
    }
    whole
}

/// One state's restoration lines.
struct Lines {
    situation: Situation,
    routes: Vec<(usize, Path, f64)>,
    /// With what the working paths hold.
    loads: Vec<f64>,
}

/// `None` if the lines do not fit within the limits, or a stop comes before there are any.
pub fn round(problem: &Problem<'_>, aim: &Aim, split: &Valued, stop: &Stop) -> Option<Valued> {
    let (network, working) = (&problem.network, whole_flows(&split.design.working));
    let lines = |(state, flows)| (!stop.is_due()).then(|| Lines::new(problem, state, &working, flows));
    let mut states: Vec<Lines> = split.design.restored.par_iter().enumerate().map(lines).collect::<Option<_>>()?;
    let mut values = split.values.clone();
    for lines in states.iter_mut().take_while(|_| !stop.is_due()) {
        let capacities = aim.capacities(&values);
        (0..network.rows()).for_each(|row| _ = lines.relieve(network, row, &capacities));
        for (row, &link) in network.link_of_row.iter().enumerate().filter(|it| lines.situation.shares[it.0] > 0.0) {
            if let Some(raiser) = aim.raiser[link] {
                let need = lines.loads[row] / lines.situation.shares[row] - aim.base(link);
                values[raiser] = values[raiser].max(need).min(aim.variables[raiser].upper);
            }
        }
    }
    trim(network, aim, &mut states, values, stop);
    let flows = |lines: &Lines| Flows::gather(network, lines.routes.iter().map(|it| (it.0, &it.1[..], it.2)));
    aim.value(problem, Design { working, restored: states.par_iter().map(flows).collect() })
}

/// Takes one line after another off each variable, the dearest first, while every state can make way.
fn trim(network: &Network<'_>, aim: &Aim, states: &mut [Lines], mut values: Vec<f64>, stop: &Stop) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| aim.variables[b].cost.total_cmp(&aim.variables[a].cost));
    for _ in 0..MOST_PASSES {
        let before = values.clone();
        for &variable in order.iter().filter(|&&variable| before[variable] > 0.0).take_while(|_| !stop.is_due()) {
            values[variable] = (before[variable] - 1.0).max(0.0);
            let capacities = aim.capacities(&values);
            let mut rows = (0..network.rows()).filter(|&row| aim.raiser[network.link_of_row[row]] == Some(variable));
            let makes_way = |lines: &mut Lines, row| {
                lines.room(network, row, &capacities) >= 0.0
                    || !stop.is_due() && lines.relieve(network, row, &capacities)
            };
            if !rows.all(|row| states.iter_mut().all(|lines| makes_way(lines, row))) {
                values[variable] = before[variable];
            }
        }
        if values == before {
            break;
        }
    }
}

impl Lines {
    fn new(problem: &Problem<'_>, state: usize, working: &Flows, split: &Flows) -> Self {
        let (network, damage) = (&problem.network, problem.damage(state, working));
        let flows = whole_flows(&split.adapted(network, &damage.situation, &damage.broken));
        let loads = flows.loads(network).iter().zip(&damage.held).map(|(restored, held)| restored + held).collect();
        let routes = flows.iter().map(|(demand, path, volume)| (demand, path.to_vec(), volume)).collect();
        Self { situation: damage.situation, routes, loads }
    }

    /// The whole lines that still fit on a row; negative where it is overloaded.
    fn room(&self, network: &Network<'_>, row: usize, capacities: &[f64]) -> f64 {
        match self.situation.shares[row] {
            0.0 => 0.0,
            share => (share * capacities[network.link_of_row[row]] - self.loads[row] + HAIR).floor(),
        }
    }

    fn load(&mut self, network: &Network<'_>, path: &[u32], lines: f64) {
        path.iter().for_each(|&arc| self.loads[network.row(arc as usize)] += lines);
    }

    /// Moves lines off a row to paths with room. True if that leaves it within its capacity.
    fn relieve(&mut self, network: &Network<'_>, row: usize, capacities: &[f64]) -> bool {
        for route in 0..self.routes.len() {
            if self.room(network, row, capacities) >= 0.0 {
                break;
            }
            if self.routes[route].1.iter().any(|&arc| network.row(arc as usize) == row) {
                self.divert(network, route, row, capacities);
            }
        }
        self.routes.retain(|route| route.2 > 0.0);
        self.room(network, row, capacities) >= 0.0
    }

    fn divert(&mut self, network: &Network<'_>, route: usize, row: usize, capacities: &[f64]) {
        let (demand, path, lines) = self.routes[route].clone();
        let wanted = lines.min(-self.room(network, row, capacities));
        let room = |arc: usize| match network.row(arc) {
            other if other == row => 0.0,
            _ if path.contains(&(arc as u32)) => wanted,
            other => self.room(network, other, capacities),
        };
        let length = |arc| if room(arc) >= 1.0 { network.arc_lengths[arc] } else { f64::INFINITY };
        let mut detour = Path::new();
        RouteFinder::new(network, self.situation.lengths(length)).trace(demand, &mut detour);
        if !detour.is_empty() {
            let moved = detour.iter().map(|&arc| room(arc as usize)).fold(wanted, f64::min);
            self.load(network, &path, -moved);
            self.load(network, &detour, moved);
            self.routes[route].2 -= moved;
            self.routes.push((demand, detour, moved));
        }
    }
}
