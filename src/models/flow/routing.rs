//! The states' flows as a plan stores them: each route once, numbered in the order of first use.

use crate::graph::ArcId;
use crate::models::network::{CommodityId, StateId};
use crate::plan::{Route, Routing, StateFlows};
use crate::scenario::Name;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

type Routes = IndexSet<Route, FxBuildHasher>;

/// Numbers the routes of a run of states. Each thread keeps one, and they are merged at the end.
#[derive(Default)]
pub struct RouteBook {
    routes: Routes,
    /// Each demand's first route. Most states keep it, which spares the hashing.
    usual: Vec<Option<u32>>,
    /// Where each route stood in the last state that had it.
    places: Vec<u32>,
    /// Of the state in hand.
    flows: Vec<(u32, f64)>,
    links: Vec<u32>,
}

impl RouteBook {
    /// Puts volume on a route, given by the rows of its demand and its links. An empty one is refused, and left out.
    pub fn carry(&mut self, demand: usize, links: impl Iterator<Item = usize>, volume: f64) {
        self.links.clear();
        self.links.extend(links.map(|row| row as u32));
        if self.links.is_empty() || volume <= 0.0 {
            return;
        }
        let number = self.number(demand);
        let place = &mut self.places[number as usize];
        match self.flows.get_mut(*place as usize) {
            Some((route, carried)) if *route == number => *carried += volume,
            _ => {
                *place = self.flows.len() as u32;
                self.flows.push((number, volume));
            }
        }
    }

    /// The same for the flows of a network whose commodities and links keep their rows.
    pub fn carry_all<'a>(&mut self, flows: impl Iterator<Item = (CommodityId, &'a [ArcId], f64)>) {
        for (commodity, path, volume) in flows {
            self.carry(commodity.index(), path.iter().map(|arc| arc.link().index()), volume);
        }
    }

    fn number(&mut self, demand: usize) -> u32 {
        self.usual.resize(self.usual.len().max(demand + 1), None);
        if let Some(usual) = self.usual[demand].filter(|&usual| self.routes[usual as usize].links == self.links) {
            return usual;
        }
        let route = Route { demand: demand as u32, links: std::mem::take(&mut self.links) };
        let number = self.routes.get_index_of(&route).unwrap_or_else(|| self.routes.insert_full(route.clone()).0);
        self.links = route.links;
        self.places.resize(self.routes.len(), 0);
        self.usual[demand].get_or_insert(number as u32);
        number as u32
    }
}

/// The routing of the states with these names. `write` tells the book what runs in one.
pub fn routing_by(names: &[&Name], write: impl Fn(StateId, &mut RouteBook) + Sync) -> Routing {
    let run_length = names.len().div_ceil(rayon::current_num_threads()).max(1);
    let number_a_run = |(run, names): (usize, &[&Name])| {
        let mut book = RouteBook::default();
        let mut states = Vec::with_capacity(names.len());
        for (position, &name) in names.iter().enumerate() {
            book.flows.clear();
            write(StateId::new(run * run_length + position), &mut book);
            states.push(StateFlows { state: name.clone(), flows: book.flows.clone() });
        }
        (book.routes, states)
    };
    let runs: Vec<_> = names.par_chunks(run_length).enumerate().map(number_a_run).collect();
    let mut runs = runs.into_iter();
    let (mut routes, mut states) = runs.next().unwrap_or_default();
    for (own_routes, mut own_states) in runs {
        let numbers: Vec<u32> = own_routes.into_iter().map(|route| routes.insert_full(route).0 as u32).collect();
        own_states.par_iter_mut().for_each(|state| {
            for (route, _) in &mut state.flows {
                *route = numbers[*route as usize];
            }
        });
        states.append(&mut own_states);
    }
    Routing { routes: routes.into_iter().collect(), states }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_are_numbered_by_first_use_on_any_number_of_threads() {
        let states: [&[(usize, &[usize], f64)]; 3] = [
            &[(0, &[0, 1], 1.0), (1, &[], 5.0), (1, &[2], 2.0)],
            &[(1, &[3], 2.0), (0, &[0, 1], 0.25), (0, &[0, 1], 0.75)],
            &[(0, &[2], 1.0), (1, &[3], 2.0)],
        ];
        let write = |state: StateId, book: &mut RouteBook| {
            for &(demand, links, volume) in states[state.index()] {
                book.carry(demand, links.iter().copied(), volume);
            }
        };
        let name = Name::from("state");
        for threads in 1..=3 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let routing = pool.install(|| routing_by(&[&name; 3], write));
            let routes = routing.routes.iter().map(|route| (route.demand, &route.links[..]));
            assert_eq!(Vec::from_iter(routes), [(0, &[0, 1][..]), (1, &[2]), (1, &[3]), (0, &[2])]);
            let flows = Vec::from_iter(routing.states.into_iter().map(|state| state.flows));
            assert_eq!(flows, [[(0, 1.0), (1, 2.0)], [(2, 2.0), (0, 1.0)], [(3, 1.0), (2, 2.0)]]);
        }
    }
}
