//! One state's flows as variables of a linear program.
//!
//! The commodities that may take any route are summed by source `o`, in the node–arc formulation. The others have a
//! variable for each allowed path. `u_k` is what is refused.
//!
//! ```text
//! Σ_{a into v} f_oa − Σ_{a out of v} f_oa = Σ_{k from o to v} (volume_k − u_k)     for each node v ≠ o
//! Σ_{p of k} x_p = volume_k − u_k
//! ```
//!
//! Flow decomposition turns a solution back into routes.

use super::{Flows, RouteFinder};
use crate::graph::{ArcId, ArcSlice, ArcVec, Digraph, NodeId, ShortestPaths};
use crate::models::Halt;
use crate::models::network::{Commodity, CommodityId, CommoditySlice, Network, Path};
use crate::models::network::{ResourceVec, RouteRule, Situation};
use crate::optim::{Constraint, Program};

/// Peeling ends when this share of the volume is left, which is what its own subtractions round off.
const PEELED: f64 = 1e-13;

/// The routes within their limits that one state may have in all.
const MOST_PATHS: usize = 300_000;

/// Variables of a program with their coefficients.
type Terms = Vec<(usize, f64)>;

/// What must be routed in a state, and at what cost.
pub struct Traffic<'a> {
    pub network: &'a Network<'a>,
    pub situation: &'a Situation,
    pub volumes: &'a CommoditySlice<f64>,
    /// The volume that one unit of a variable stands for.
    pub unit: f64,
    pub arc_cost: &'a dyn Fn(ArcId) -> f64,
    /// Infinite where the commodity may not be refused.
    pub penalty: &'a dyn Fn(CommodityId) -> f64,
}

/// Where a state's variables start. For each source come its arcs, then each commodity's refusal and paths.
pub struct FlowVariables {
    first: usize,
    /// Of each commodity that may not take just any, in turn.
    paths: Vec<Vec<Path>>,
    path_count: usize,
}

/// The commodities of one source that have something to carry.
struct Bundle {
    source: NodeId,
    commodities: Vec<CommodityId>,
    /// Whether any of them may take any route.
    is_on_arcs: bool,
}

/// The flow conservation row of one node.
#[derive(Clone, Default)]
struct Balance {
    delivered: f64,
    terms: Terms,
}

impl Traffic<'_> {
    fn bundles(&self) -> impl Iterator<Item = Bundle> {
        let all = &self.network.commodities;
        let groups = self.network.by_source.chunk_by(|&a, &b| all[a].source == all[b].source);
        groups.filter_map(move |group| {
            let commodities: Vec<_> = group.iter().copied().filter(|&it| self.volumes[it] > 0.0).collect();
            Some(Bundle {
                source: all[*commodities.first()?].source,
                is_on_arcs: commodities.iter().any(|&it| matches!(all[it].rule, RouteRule::Any)),
                commodities,
            })
        })
    }

    /// The arcs that have a variable in a bundle.
    fn arcs_of(&self, bundle: &Bundle) -> impl Iterator<Item = ArcId> {
        let graph = &self.network.graph;
        let arcs = graph.arcs().take_while(|_| bundle.is_on_arcs);
        arcs.filter(|&arc| self.situation.open[arc] && graph.head(arc) != bundle.source)
    }

    /// Adds the variables and the rows that deliver each commodity. Returns with them the terms of each load.
    pub fn add_to(&self, program: &mut Program) -> Result<(FlowVariables, ResourceVec<Terms>), Halt> {
        let mut variables = FlowVariables { first: program.variables.len(), paths: Vec::new(), path_count: 0 };
        let mut loads = self.network.per_resource(Terms::new());
        for bundle in self.bundles() {
            self.add_bundle(&bundle, program, &mut variables, &mut loads)?;
        }
        Ok((variables, loads))
    }

    fn paths_of(&self, commodity: CommodityId, taken: usize) -> Result<Vec<Path>, Halt> {
        self.network.allowed_paths(commodity, self.situation, MOST_PATHS.saturating_sub(taken)).ok_or_else(|| {
            Halt::Failed(format!(
                "the limits on hops and delay allow too many routes to write each one out, as for \"{}\"; \
                 use the method auto, or tighter limits",
                self.network.commodities[commodity].name
            ))
        })
    }

    fn add_bundle(
        &self,
        bundle: &Bundle,
        program: &mut Program,
        variables: &mut FlowVariables,
        loads: &mut ResourceVec<Terms>,
    ) -> Result<(), Halt> {
        let network = self.network;
        let mut add_flow = |program: &mut Program, path: &[ArcId]| {
            let flow = program.variable(path.iter().map(|&arc| (self.arc_cost)(arc)).sum(), f64::INFINITY);
            for resource in network.used_by(path) {
                loads[resource].push((flow, 1.0));
            }
            flow
        };
        let mut balances = network.graph.per_node(Balance::default());
        for arc in self.arcs_of(bundle) {
            let flow = add_flow(program, &[arc]);
            balances[network.graph.head(arc)].terms.push((flow, 1.0));
            balances[network.graph.tail(arc)].terms.push((flow, -1.0));
        }
        for &commodity in &bundle.commodities {
            let volume = self.volumes[commodity] / self.unit;
            let penalty = (self.penalty)(commodity);
            let refusal = penalty.is_finite().then(|| (program.variable(penalty, volume), 1.0));
            let Commodity { sink, rule, .. } = &network.commodities[commodity];
            match rule {
                RouteRule::Any => {
                    balances[*sink].delivered += volume;
                    balances[*sink].terms.extend(refusal);
                }
                RouteRule::Limited | RouteRule::Listed(_) => {
                    let paths = self.paths_of(commodity, variables.path_count)?;
                    let flows = paths.iter().map(|path| (add_flow(program, path), 1.0));
                    let terms = refusal.into_iter().chain(flows).collect();
                    program.row(Constraint::equal(volume, terms));
                    variables.path_count += paths.len();
                    variables.paths.push(paths);
                }
            }
        }
        if bundle.is_on_arcs {
            // The source's own balance follows from the others.
            balances.swap_remove(bundle.source);
            program.rows.extend(balances.into_iter().map(|row| Constraint::equal(row.delivered, row.terms)));
        }
        Ok(())
    }

    /// Reads a solution back as routes that carry each commodity's exact volume.
    pub fn read(&self, variables: &FlowVariables, solution: &[f64]) -> Flows {
        let network = self.network;
        let mut values = solution[variables.first..].iter().map(|value| value.max(0.0) * self.unit);
        let mut next = || values.next().unwrap_or(0.0);
        let mut flows = Flows::default();
        let mut paths = variables.paths.iter();
        let lengths = self.situation.lengths(|arc| network.arc_lengths[arc]);
        let mut finder = RouteFinder::new(network, self.situation.phase, lengths);
        for bundle in self.bundles() {
            let mut on_arcs = network.graph.per_arc(0.0);
            for arc in self.arcs_of(&bundle) {
                on_arcs[arc] = next();
            }
            for commodity in bundle.commodities {
                let volume = self.volumes[commodity];
                let refused = if (self.penalty)(commodity).is_finite() { next() } else { 0.0 };
                let mut routes = match &network.commodities[commodity].rule {
                    RouteRule::Any => peel(network, commodity, volume - refused, &mut on_arcs),
                    RouteRule::Limited | RouteRule::Listed(_) => {
                        paths.next().into_iter().flatten().map(|path| (path.clone(), next())).collect()
                    }
                };
                if routes.is_empty() && refused == 0.0 {
                    // A commodity can be so small beside the others that the solver's tolerance hides it.
                    let mut shortest = Path::new();
                    finder.trace(commodity, &mut shortest);
                    routes.push((shortest, volume));
                }
                routes.push((Path::new(), refused));
                let routes: Vec<_> = routes.iter().map(|(path, part)| (&path[..], *part)).collect();
                flows.push_exactly(commodity, &routes, volume);
            }
        }
        flows
    }
}

/// Takes a commodity's volume out of its source's arc flows, broad routes first.
pub fn peel(
    network: &Network<'_>,
    commodity: CommodityId,
    volume: f64,
    on_arcs: &mut ArcSlice<f64>,
) -> Vec<(Path, f64)> {
    let Commodity { source, sink, .. } = network.commodities[commodity];
    peel_between(&network.graph, (source, sink), volume, on_arcs)
}

/// Takes up to this volume between two nodes out of the arcs that have a positive flow.
pub fn peel_between(
    graph: &Digraph,
    (from, to): (NodeId, NodeId),
    volume: f64,
    on_arcs: &mut ArcSlice<f64>,
) -> Vec<(Path, f64)> {
    let mut routes = Vec::new();
    let mut tree = ShortestPaths::default();
    let mut left = volume;
    while left > PEELED * volume {
        let narrowness = |&flow: &f64| if flow > 0.0 { (left / flow).max(1.0) } else { f64::INFINITY };
        tree.grow(graph, from, &on_arcs.iter().map(narrowness).collect::<ArcVec<_>>());
        let mut path = Path::new();
        tree.trace(graph, to, &mut path);
        if path.is_empty() {
            break;
        }
        let carried = path.iter().map(|&arc| on_arcs[arc]).fold(left, f64::min);
        for &arc in &path {
            on_arcs[arc] -= carried;
        }
        left -= carried;
        routes.push((path, carried));
    }
    routes
}
