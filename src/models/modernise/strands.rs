//! Flow decomposition: takes a flow on arcs apart into routes and loops.

use super::tolerances::DUST;
use crate::graph::{ArcVec, Digraph, NodeId, NodeVec};
use crate::models::flow::peel_between;
use crate::models::network::Path;

pub struct Strand {
    pub arcs: Path,
    pub volume: f64,
}

pub struct Strands {
    /// From nodes with a surplus to nodes with a lack.
    pub routes: Vec<Strand>,
    pub loops: Vec<Strand>,
    /// No strand has less volume.
    dust: f64,
}

/// A node that a loop and a route have in common.
struct Meeting {
    circuit: usize,
    route: usize,
    /// How many arcs of each come before it.
    along_circuit: usize,
    along_route: usize,
}

impl Strands {
    /// `surplus` is what each node sends less what it gets, out of `total`. Whatever does not add up is dropped.
    pub fn of(graph: &Digraph, mut flow: ArcVec<f64>, mut surplus: NodeVec<f64>, total: f64) -> Self {
        let dust = DUST * total;
        let mut strands = Self { routes: Vec::new(), loops: Vec::new(), dust };
        for speck in flow.iter_mut().filter(|flow| **flow <= dust) {
            *speck = 0.0;
        }
        let sources: Vec<NodeId> = graph.nodes().filter(|&node| surplus[node] > dust).collect();
        for from in sources {
            for to in graph.nodes() {
                let wanted = surplus[from].min(-surplus[to]);
                if wanted <= dust {
                    continue;
                }
                for (arcs, volume) in peel_between(graph, (from, to), wanted, &mut flow) {
                    surplus[from] -= volume;
                    surplus[to] += volume;
                    strands.routes.push(Strand { arcs, volume });
                }
            }
        }
        for arc in graph.arcs() {
            let volume = std::mem::take(&mut flow[arc]);
            if volume <= dust {
                continue;
            }
            for (way_back, volume) in peel_between(graph, (graph.head(arc), graph.tail(arc)), volume, &mut flow) {
                strands.loops.push(Strand { arcs: [vec![arc], way_back].concat(), volume });
            }
        }
        strands.sweep();
        strands
    }

    /// Makes each loop part of the routes that touch it, as far as their volume goes.
    pub fn splice(&mut self, graph: &Digraph) {
        while let Some(meeting) = self.meeting(graph) {
            let circuit = &mut self.loops[meeting.circuit];
            let route = &mut self.routes[meeting.route];
            let (before, after) = route.arcs.split_at(meeting.along_route);
            let (closing, opening) = circuit.arcs.split_at(meeting.along_circuit);
            let arcs = [before, opening, closing, after].concat();
            let volume = circuit.volume.min(route.volume);
            circuit.volume -= volume;
            route.volume -= volume;
            self.routes.push(Strand { arcs, volume });
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        self.routes.retain(|route| route.volume > self.dust);
        self.loops.retain(|circuit| circuit.volume > self.dust);
    }

    fn meeting(&self, graph: &Digraph) -> Option<Meeting> {
        for (circuit, Strand { arcs: round, .. }) in self.loops.iter().enumerate() {
            for (route, Strand { arcs, .. }) in self.routes.iter().enumerate() {
                let nodes = std::iter::once(graph.tail(arcs[0])).chain(arcs.iter().map(|&arc| graph.head(arc)));
                for (along_route, node) in nodes.enumerate() {
                    if let Some(along_circuit) = round.iter().position(|&arc| graph.tail(arc) == node) {
                        return Some(Meeting { circuit, route, along_circuit, along_route });
                    }
                }
            }
        }
        None
    }
}
