//! Takes a flow on arcs apart into routes and loops.

use crate::graph::Digraph;
use crate::models::flow::peel_between;

/// Flow below this share of the whole is rounding.
const DUST: f64 = 1e-10;

/// Arcs in order, and the volume on them.
pub type Strand = (Vec<u32>, f64);

pub struct Strands {
    /// From nodes with a surplus to nodes with a lack.
    pub routes: Vec<Strand>,
    pub loops: Vec<Strand>,
}

impl Strands {
    /// `surplus` is what each node sends less what it gets. Whatever does not add up is dropped.
    pub fn of(graph: &Digraph, mut flow: Vec<f64>, mut surplus: Vec<f64>, whole: f64) -> Self {
        let (dust, mut routes, mut loops) = (DUST * whole, Vec::new(), Vec::new());
        flow.iter_mut().filter(|flow| **flow <= dust).for_each(|flow| *flow = 0.0);
        flow.resize(graph.arcs(), 0.0);
        let sources: Vec<usize> = (0..surplus.len()).filter(|&node| surplus[node] > dust).collect();
        for (from, to) in sources.into_iter().flat_map(|from| (0..graph.nodes()).map(move |to| (from, to))) {
            let wanted = surplus.get(to).map_or(0.0, |lack| surplus[from].min(-lack));
            if wanted > dust {
                for route in peel_between(graph, (from, to), wanted, &mut flow) {
                    (surplus[from], surplus[to]) = (surplus[from] - route.1, surplus[to] + route.1);
                    routes.extend((route.1 > dust).then_some(route));
                }
            }
        }
        for arc in 0..flow.len() {
            let volume = std::mem::take(&mut flow[arc]);
            if volume > dust {
                let (ends, closed) = ((graph.head(arc), graph.tail(arc)), |way| [vec![arc as u32], way].concat());
                let ways_back = peel_between(graph, ends, volume, &mut flow).into_iter();
                loops.extend(ways_back.filter(|way| way.1 > dust).map(|(way, volume)| (closed(way), volume)));
            }
        }
        Self { routes, loops }
    }

    /// Makes each loop part of the routes that touch it, as far as their volume goes.
    pub fn splice(&mut self, graph: &Digraph, whole: f64) {
        while let Some((which, route, at, from)) = self.meeting(graph) {
            let ((circuit, looping), (arcs, volume)) = (&mut self.loops[which], &mut self.routes[route]);
            let longer = [&arcs[..at], &circuit[from..], &circuit[..from], &arcs[at..]].concat();
            let moved = looping.min(*volume);
            (*looping, *volume) = (*looping - moved, *volume - moved);
            self.routes.push((longer, moved));
            self.routes.retain(|route| route.1 > DUST * whole);
            self.loops.retain(|circuit| circuit.1 > DUST * whole);
        }
    }

    /// A loop and a route with a node in common, and how many arcs of the route and of the loop come before it.
    fn meeting(&self, graph: &Digraph) -> Option<(usize, usize, usize, usize)> {
        self.loops.iter().enumerate().find_map(|(which, (circuit, _))| {
            self.routes.iter().enumerate().find_map(|(route, (arcs, _))| {
                let heads = arcs.iter().map(|&arc| graph.head(arc as usize));
                let mut nodes = std::iter::once(graph.tail(arcs[0] as usize)).chain(heads).enumerate();
                let place = |node: usize| circuit.iter().position(|&arc| graph.tail(arc as usize) == node);
                nodes.find_map(|(at, node)| Some((which, route, at, place(node)?)))
            })
        })
    }
}
