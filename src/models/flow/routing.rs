//! The states' flows as a plan stores them: each route once, numbered among its demand's in the order of first use.

use super::Flows;
use crate::graph::ArcId;
use crate::models::network::{CommodityId, Network, StateId};
use crate::plan::{Flow, Route, Routing, StateFlows};
use crate::scenario::Name;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

/// States that are taken down at once. Their new routes are then numbered in turn, alike on any number of threads.
const STATES_A_BATCH: usize = 32;

/// For each demand, the links of the routes that it has had so far.
#[derive(Default)]
struct KnownRoutes(Vec<IndexSet<Vec<u32>, FxBuildHasher>>);

/// What runs in one state.
#[derive(Default)]
struct Page {
    flows: Vec<Flow>,
    /// The position of each flow whose route is not known yet, with its links.
    new_routes: Vec<(usize, Vec<u32>)>,
}

/// Takes down what runs in one state.
pub struct RouteBook<'a> {
    known: &'a KnownRoutes,
    page: Page,
    links: Vec<u32>,
}

impl RouteBook<'_> {
    /// Puts volume on a route, given by the rows of its demand and its links. An empty one is refused, and left out.
    pub fn carry(&mut self, demand: usize, links: impl Iterator<Item = usize>, volume: f64) {
        self.links.clear();
        self.links.extend(links.map(|row| row as u32));
        if self.links.is_empty() || volume <= 0.0 {
            return;
        }
        let choice = self.known.choice(demand, &self.links);
        if choice.is_none() {
            self.page.new_routes.push((self.page.flows.len(), self.links.clone()));
        }
        self.page.flows.push(Flow { demand: demand as u32, choice: choice.unwrap_or(0) as u32, volume });
    }

    /// The same for the flows of a network whose commodities and links keep their rows.
    pub fn carry_all<'a>(
        &mut self,
        network: &Network<'_>,
        flows: impl Iterator<Item = (CommodityId, &'a [ArcId], f64)>,
    ) {
        flows.for_each(|(commodity, path, volume)| {
            self.carry(commodity.index(), network.rows_on(network.needed_part(commodity, path)), volume)
        });
    }
}

impl KnownRoutes {
    #[inline]
    fn choice(&self, demand: usize, links: &[u32]) -> Option<usize> {
        let routes = self.0.get(demand)?;
        // Many states keep the first, which spares the hashing.
        if routes.first()? == links { Some(0) } else { routes.get_index_of(links) }
    }

    fn take_down(&self, write: impl FnOnce(&mut RouteBook<'_>)) -> Page {
        let mut book = RouteBook { known: self, page: Page::default(), links: Vec::new() };
        write(&mut book);
        book.page
    }

    fn number(&mut self, mut page: Page) -> Vec<Flow> {
        for (position, links) in page.new_routes {
            let flow = &mut page.flows[position];
            let demand = flow.demand as usize;
            self.0.resize_with(self.0.len().max(demand + 1), IndexSet::default);
            flow.choice = self.0[demand].insert_full(links).0 as u32;
        }
        page.flows
    }

    fn into_routes(self) -> Vec<Route> {
        let mut routes = Vec::with_capacity(self.0.iter().map(IndexSet::len).sum());
        for (demand, own) in (0..).zip(self.0) {
            routes.extend(own.into_iter().map(|links| Route { demand, links }));
        }
        routes
    }
}

/// In the order of their demands, and with one flow for each route.
fn merged(mut flows: Vec<Flow>) -> Vec<Flow> {
    flows.sort_by_key(|flow| (flow.demand, flow.choice));
    flows.dedup_by(|later, earlier| {
        let is_same = (later.demand, later.choice) == (earlier.demand, earlier.choice);
        if is_same {
            earlier.volume += later.volume;
        }
        is_same
    });
    flows
}

/// The routing of the states with these names. `write` tells the book what runs in one, and is asked once for each.
/// The first state's flows are the usual ones.
pub fn routing_by(names: &[&Name], write: impl Fn(StateId, &mut RouteBook<'_>) + Sync) -> Routing {
    routing_beside(None, names, write)
}

/// The same beside usual flows, if there are any. They need not be those of a state.
pub fn routing_beside(
    usual: Option<(&Network<'_>, &Flows)>,
    names: &[&Name],
    write: impl Fn(StateId, &mut RouteBook<'_>) + Sync,
) -> Routing {
    let mut known = KnownRoutes::default();
    let mut states = Vec::with_capacity(names.len());
    let usual = usual.filter(|(_, flows)| !flows.is_empty());
    let first_name = names.first().filter(|_| usual.is_none());
    let page = known.take_down(|book| match usual {
        Some((network, flows)) => book.carry_all(network, flows.iter()),
        None if names.is_empty() => {}
        None => write(StateId::new(0), book),
    });
    let usual = merged(known.number(page));
    states.extend(first_name.map(|&name| StateFlows::new(name.clone(), &usual, &usual)));
    for first in (states.len()..names.len()).step_by(STATES_A_BATCH) {
        let batch = (first..names.len().min(first + STATES_A_BATCH)).into_par_iter();
        let pages: Vec<_> = batch.map(|state| known.take_down(|book| write(StateId::new(state), book))).collect();
        let flows: Vec<_> = pages.into_iter().map(|page| known.number(page)).collect();
        let pack = |(flows, &name): (Vec<Flow>, &&Name)| StateFlows::new(name.clone(), &usual, &merged(flows));
        states.par_extend(flows.into_par_iter().zip(&names[first..]).map(pack));
    }
    Routing::new(known.into_routes(), &usual, states)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_are_numbered_by_demand_and_first_use_on_any_number_of_threads() {
        let states: [&[(usize, &[usize], f64)]; 3] = [
            &[(0, &[0, 1], 1.0), (1, &[], 5.0), (1, &[2], 2.0)],
            &[(1, &[3], 2.0), (0, &[0, 1], 0.25), (0, &[0, 1], 0.75)],
            &[(0, &[2], 1.0), (1, &[3], 2.0)],
        ];
        let write = |state: StateId, book: &mut RouteBook<'_>| {
            for &(demand, links, volume) in states[state.index() % 3] {
                book.carry(demand, links.iter().copied(), volume);
            }
        };
        let name = Name::from("state");
        let names = [&name; 3 * STATES_A_BATCH];
        for threads in 1..=3 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let routing = pool.install(|| routing_by(&names, write));
            let routes = routing.routes().iter().map(|route| (route.demand, &route.links[..]));
            assert_eq!(Vec::from_iter(routes), [(0, &[0, 1][..]), (0, &[2]), (1, &[2]), (1, &[3])]);
            for state in 0..names.len() {
                let flows = [[(0, 1.0), (2, 2.0)], [(0, 1.0), (3, 2.0)], [(1, 1.0), (3, 2.0)]][state % 3];
                assert_eq!(Vec::from_iter(routing.numbered_flows(state)), flows);
            }
        }
    }
}
