//! Each route of a routing once, with those of a demand together.

use super::{Flow, Route, varint};
use std::ops::Range;

#[derive(Debug, Default)]
pub(super) struct RouteTable {
    pub routes: Vec<Route>,
    /// Each demand that has routes, by rising row, with their positions.
    demands: Vec<(u32, Range<usize>)>,
}

impl RouteTable {
    /// The routes of one demand keep their order.
    pub fn new(mut routes: Vec<Route>) -> Self {
        routes.sort_by_key(|route| route.demand);
        let mut demands = Vec::new();
        let mut first = 0;
        for own in routes.chunk_by(|one, next| one.demand == next.demand) {
            demands.push((own[0].demand, first..first + own.len()));
            first += own.len();
        }
        Self { routes, demands }
    }

    /// Gives the position of each flow's route, if it is there. The flows must come in the order of their demands.
    pub fn finder(&self) -> impl FnMut(Flow) -> Option<usize> + '_ {
        let mut demands = &self.demands[..];
        move |flow| {
            if demands.first()?.0 < flow.demand {
                demands = &demands[1..];
            }
            if demands.first()?.0 < flow.demand {
                demands = &demands[demands.partition_point(|other| other.0 < flow.demand)..];
            }
            let (_, positions) = demands.first().filter(|found| found.0 == flow.demand)?;
            positions.clone().nth(flow.choice as usize)
        }
    }

    /// As a file holds them: for each route its demand, its count of links and those links.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for route in &self.routes {
            varint::write(&mut bytes, route.demand.into());
            varint::write(&mut bytes, route.links.len() as u64);
            route.links.iter().for_each(|&link| varint::write(&mut bytes, link.into()));
        }
        bytes
    }

    /// `None` if they are damaged.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let mut routes = Vec::with_capacity(Self::count(bytes)?);
        while !bytes.is_empty() {
            let (demand, count) = (varint::read(&mut bytes)?, varint::read(&mut bytes)?);
            let mut links = Vec::with_capacity(count as usize);
            for _ in 0..count {
                links.push(varint::read(&mut bytes)?);
            }
            routes.push(Route { demand, links });
        }
        Some(Self::new(routes))
    }

    /// Of the routes in these bytes. `None` if they are damaged.
    pub fn count(mut bytes: &[u8]) -> Option<usize> {
        let mut routes = 0;
        while !bytes.is_empty() {
            varint::read(&mut bytes)?;
            for _ in 0..varint::read(&mut bytes)? {
                varint::read(&mut bytes)?;
            }
            routes += 1;
        }
        Some(routes)
    }
}
