//! Takes a flow on arcs apart into routes and loops.

use crate::graph::Digraph;

/// Flow below this share of the whole is rounding.
const DUST: f64 = 1e-10;

/// Arcs in order, and the volume on them.
pub type Strand = (Vec<u32>, f64);

pub struct Peeled {
    /// From nodes with a surplus to nodes with a lack.
    pub routes: Vec<Strand>,
    pub loops: Vec<Strand>,
}

/// `surplus` is what each node sends less what it gets. Whatever does not add up is dropped.
pub fn peel(graph: &Digraph, mut flow: Vec<f64>, mut surplus: Vec<f64>, whole: f64) -> Peeled {
    let (dust, mut peeled) = (DUST * whole, Peeled { routes: Vec::new(), loops: Vec::new() });
    for start in 0..surplus.len() {
        while surplus[start] > dust {
            let route = follow(graph, &mut flow, start, dust, |node| surplus[node] < -dust, &mut peeled.loops);
            let Some(end) = route.last().map(|&arc| graph.head(arc as usize)) else { break };
            let (route, volume) = take(&mut flow, route, surplus[start].min(-surplus[end]));
            (surplus[start], surplus[end]) = (surplus[start] - volume, surplus[end] + volume);
            peeled.routes.push((route, volume));
        }
    }
    for arc in 0..flow.len() {
        if flow[arc] > dust {
            follow(graph, &mut flow, graph.tail(arc), dust, |_| false, &mut peeled.loops);
        }
    }
    peeled
}

/// Follows the broadest arcs to a node that is an end, taking out loops on the way. Empty if there is none.
fn follow(
    graph: &Digraph,
    flow: &mut [f64],
    start: usize,
    dust: f64,
    is_end: impl Fn(usize) -> bool,
    loops: &mut Vec<Strand>,
) -> Vec<u32> {
    let mut route: Vec<u32> = Vec::new();
    loop {
        let here = route.last().map_or(start, |&arc| graph.head(arc as usize));
        if let Some(position) = route.iter().position(|&arc| graph.tail(arc as usize) == here) {
            loops.push(take(flow, route.split_off(position), f64::INFINITY));
        } else if is_end(here) {
            return route;
        } else {
            let onward = graph.leaving(here).map(|(arc, _)| arc).filter(|&arc| flow[arc] > dust);
            match onward.max_by(|&a, &b| flow[a].total_cmp(&flow[b])) {
                Some(arc) => route.push(arc as u32),
                None => match route.pop() {
                    Some(dead_end) => flow[dead_end as usize] = 0.0,
                    None => return route,
                },
            }
        }
    }
}

fn take(flow: &mut [f64], arcs: Vec<u32>, most: f64) -> Strand {
    let volume = arcs.iter().map(|&arc| flow[arc as usize]).fold(most, f64::min);
    arcs.iter().for_each(|&arc| flow[arc as usize] -= volume);
    (arcs, volume)
}

impl Peeled {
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
