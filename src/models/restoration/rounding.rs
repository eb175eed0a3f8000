//! Turns a plan with split lines into one in whole lines, and wins back capacity by moving restoration lines.

use super::aim::{Aim, Valued};
use super::instance::{Design, Instance};
use crate::graph::ArcId;
use crate::models::flow::{Flows, RouteFinder};
use crate::models::network::{AssetSlice, CommodityId, Network, Path, ResourceId, ResourceVec, Situation, StateId};
use crate::optim::Stop;
use rayon::prelude::*;

const MOST_PASSES: usize = 20;
/// Capacities such as 0.8 × 15 are integers but for rounding.
const HAIR: f64 = 1e-9;

/// The same volume for each demand in integers, with the lines left over on the paths that were nearest to one more.
pub fn integer_flows(flows: &Flows) -> Flows {
    let mut pieces: Vec<_> = flows.iter().collect();
    let mut rounded = Flows::default();
    for pieces in pieces.chunk_by_mut(|a, b| a.0 == b.0) {
        let left_over = pieces.iter().map(|(.., volume)| volume.fract()).sum::<f64>().round() as usize;
        pieces.sort_by(|(.., a), (.., b)| b.fract().total_cmp(&a.fract()));
        for (rank, &(demand, path, volume)) in pieces.iter().enumerate() {
            rounded.push(demand, path, volume.floor() + f64::from(rank < left_over));
        }
    }
    rounded
}

/// So many lines on one restoration path.
#[derive(Clone)]
struct Bundle {
    demand: CommodityId,
    path: Path,
    lines: f64,
}

/// One state's restoration lines.
struct Lines<'a> {
    network: &'a Network<'a>,
    situation: Situation,
    bundles: Vec<Bundle>,
    /// With what the working paths hold.
    loads: ResourceVec<f64>,
}

/// `None` if the lines do not fit within the limits, or a stop comes before there are any.
pub fn round(instance: &Instance<'_>, aim: &Aim, split: &Valued, stop: &Stop) -> Option<Valued> {
    let network = &instance.network;
    let working = integer_flows(&split.design.working);
    let lines = |state| (!stop.is_due()).then(|| Lines::new(instance, state, &working, &split.design.restored[state]));
    let mut states: Vec<Lines<'_>> = instance.par_states().map(lines).collect::<Option<_>>()?;
    let mut values = split.values.clone();
    for lines in states.iter_mut().take_while(|_| !stop.is_due()) {
        let capacities = aim.capacities(&values);
        for resource in network.resources.keys() {
            lines.relieve(resource, &capacities);
        }
        for (resource, &share) in lines.situation.shares.iter_enumerated().filter(|(_, share)| **share > 0.0) {
            let asset = network.resources[resource].asset;
            if let Some(raiser) = aim.raiser[asset] {
                let need = lines.loads[resource] / share - aim.base[asset];
                values[raiser] = values[raiser].max(need).min(aim.variables[raiser].upper);
            }
        }
    }
    trim(network, aim, &mut states, values, stop);
    let restored: Vec<Flows> = states.par_iter().map(Lines::flows).collect();
    aim.value(instance, Design { working, restored: restored.into() })
}

/// Takes one line after another off each variable, the dearest first, while every state can make way.
fn trim(network: &Network<'_>, aim: &Aim, states: &mut [Lines<'_>], mut values: Vec<f64>, stop: &Stop) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| aim.variables[b].cost.total_cmp(&aim.variables[a].cost));
    for _ in 0..MOST_PASSES {
        let before = values.clone();
        for &variable in order.iter().filter(|&&variable| before[variable] > 0.0).take_while(|_| !stop.is_due()) {
            values[variable] = (before[variable] - 1.0).max(0.0);
            let capacities = aim.capacities(&values);
            let is_lowered = |&resource: &ResourceId| aim.raiser[network.resources[resource].asset] == Some(variable);
            let makes_way = |lines: &mut Lines<'_>, resource| {
                lines.room(resource, &capacities) >= 0.0 || !stop.is_due() && lines.relieve(resource, &capacities)
            };
            let mut lowered = network.resources.keys().filter(is_lowered);
            if !lowered.all(|resource| states.iter_mut().all(|lines| makes_way(lines, resource))) {
                values[variable] = before[variable];
            }
        }
        if values == before {
            break;
        }
    }
}

impl<'a> Lines<'a> {
    fn new(instance: &'a Instance<'a>, state: StateId, working: &Flows, split: &Flows) -> Self {
        let network = &instance.network;
        let damage = instance.damage(state, working);
        let flows = integer_flows(&split.adapted(network, &damage.situation, &damage.broken));
        let loads = flows.loads(network).iter().zip(&damage.held).map(|(restored, held)| restored + held).collect();
        let bundles = flows.iter().map(|(demand, path, lines)| Bundle { demand, path: path.to_vec(), lines }).collect();
        Self { network, situation: damage.situation, bundles, loads }
    }

    fn flows(&self) -> Flows {
        Flows::gather(self.network, self.bundles.iter().map(|bundle| (bundle.demand, &bundle.path[..], bundle.lines)))
    }

    /// The whole lines that still fit on a resource; negative where it is overloaded.
    fn room(&self, resource: ResourceId, capacities: &AssetSlice<f64>) -> f64 {
        match self.situation.shares[resource] {
            0.0 => 0.0,
            share => (share * capacities[self.network.resources[resource].asset] - self.loads[resource] + HAIR).floor(),
        }
    }

    fn load(&mut self, path: &[ArcId], lines: f64) {
        for resource in self.network.used_by(path) {
            self.loads[resource] += lines;
        }
    }

    /// Moves lines off a resource to paths with room. True if that leaves it within its capacity.
    fn relieve(&mut self, resource: ResourceId, capacities: &AssetSlice<f64>) -> bool {
        for bundle in 0..self.bundles.len() {
            if self.room(resource, capacities) >= 0.0 {
                break;
            }
            if self.network.used_by(&self.bundles[bundle].path).any(|used| used == resource) {
                self.divert(bundle, resource, capacities);
            }
        }
        self.bundles.retain(|bundle| bundle.lines > 0.0);
        self.room(resource, capacities) >= 0.0
    }

    fn divert(&mut self, bundle: usize, overloaded: ResourceId, capacities: &AssetSlice<f64>) {
        let network = self.network;
        let Bundle { demand, path, lines } = self.bundles[bundle].clone();
        let wanted = lines.min(-self.room(overloaded, capacities));
        let room = |arc: ArcId| match network.resource(arc) {
            resource if resource == overloaded => 0.0,
            _ if path.contains(&arc) => wanted,
            resource => self.room(resource, capacities),
        };
        let length = |arc| if room(arc) >= 1.0 { network.arc_lengths[arc] } else { f64::INFINITY };
        let mut detour = Path::new();
        RouteFinder::new(network, self.situation.phase, self.situation.lengths(length)).trace(demand, &mut detour);
        if !detour.is_empty() {
            let moved = detour.iter().map(|&arc| room(arc)).fold(wanted, f64::min);
            self.load(&path, -moved);
            self.load(&detour, moved);
            self.bundles[bundle].lines -= moved;
            self.bundles.push(Bundle { demand, path: detour, lines: moved });
        }
    }
}
