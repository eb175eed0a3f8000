//! Where the traffic for one destination goes in one state.

use super::{CLOSED, Sender};
use crate::graph::{ArcId, ArcSlice, Digraph, NodeId, NodeSlice, NodeVec};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What is left of a sender's traffic is rounding if it is under this share.
const PEELED: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Ways<'a> {
    pub graph: &'a Digraph,
    pub metrics: &'a ArcSlice<u64>,
    /// To the destination. That of a node which no traffic passes may be too small.
    pub distances: &'a NodeSlice<u64>,
}

impl<'a> Ways<'a> {
    #[inline]
    pub fn next_hops(self, node: NodeId) -> impl Iterator<Item = (ArcId, NodeId)> + 'a {
        let distance = self.distances[node];
        self.graph.leaving(node).filter(move |&(arc, head)| self.metrics[arc] + self.distances[head] == distance)
    }

    /// Each origin at which a sender's traffic starts, with its share. None if it needs no route, or has none.
    #[inline]
    pub fn starts(self, sender: &'a Sender) -> impl Iterator<Item = (NodeId, f64)> + 'a {
        let origins = sender.origins.iter().copied();
        let least =
            origins.clone().map(|origin| self.distances[origin]).min().filter(|least| (1..CLOSED).contains(least));
        let nearest = origins.filter(move |&origin| Some(self.distances[origin]) == least);
        let share = 1.0 / nearest.clone().count() as f64;
        nearest.map(move |origin| (origin, share))
    }

    /// The share of a sender's traffic on each arc that has any. An arc comes after all that lead to it.
    pub fn shares(self, sender: &'a Sender) -> Vec<(ArcId, f64)> {
        let ranked = |node: NodeId| (self.distances[node], node);
        let mut held = BTreeMap::from_iter(self.starts(sender).map(|(origin, share)| (ranked(origin), share)));
        let mut shares = Vec::new();
        while let Some(((_, node), share)) = held.pop_last() {
            let part = share / self.next_hops(node).count() as f64;
            for (arc, head) in self.next_hops(node) {
                *held.entry(ranked(head)).or_default() += part;
                shares.push((arc, part));
            }
        }
        shares
    }

    /// Routes with their shares, which together load each arc as the sender does. A grid has far too many routes to
    /// list them all, and these are no more than there are arcs.
    pub fn routes(self, sender: &'a Sender) -> Vec<(Vec<ArcId>, f64)> {
        if let Some(only) = self.only_route(sender) {
            return vec![(only, 1.0)];
        }
        let mut left = FxHashMap::from_iter(self.shares(sender));
        let mut routes = Vec::new();
        for (origin, mut share) in self.starts(sender) {
            while share > PEELED {
                let widest = |node| self.next_hops(node).max_by(|one, other| left[&one.0].total_cmp(&left[&other.0]));
                let hops = std::iter::successors(widest(origin), |&(_, head)| widest(head));
                let route = Vec::from_iter(hops.map(|(arc, _)| arc));
                let part = route.iter().map(|arc| left[arc]).fold(share, f64::min);
                if part <= PEELED {
                    break;
                }
                route.iter().for_each(|arc| *left.entry(*arc).or_default() -= part);
                share -= part;
                routes.push((route, part));
            }
        }
        routes
    }

    fn only_route(self, sender: &'a Sender) -> Option<Vec<ArcId>> {
        let (mut node, _) = self.starts(sender).next().filter(|&(_, share)| share == 1.0)?;
        let mut route = Vec::new();
        while self.distances[node] > 0 {
            let mut hops = self.next_hops(node);
            let (arc, head) = hops.next().filter(|_| hops.next().is_none())?;
            route.push(arc);
            node = head;
        }
        Some(route)
    }

    /// For each sender that has a route, the most of several measures over all its routes. A route has `at_end` at its
    /// last node, and `over` extends that by the arc before.
    pub fn most_on_routes<const N: usize>(
        self,
        senders: &'a [Sender],
        at_end: impl Fn(NodeId) -> [f64; N],
        over: impl Fn(ArcId, [f64; N]) -> [f64; N],
    ) -> Vec<(&'a Sender, [f64; N])> {
        let larger = |one: [f64; N], other: [f64; N]| std::array::from_fn(|measure| one[measure].max(other[measure]));
        let mut most: NodeVec<Option<[f64; N]>> = self.graph.per_node(None);
        let mut waiting = Vec::from_iter(senders.iter().flat_map(|sender| self.starts(sender)).map(|start| start.0));
        while let Some(&node) = waiting.last() {
            let count = waiting.len();
            waiting.extend(self.next_hops(node).map(|(_, head)| head).filter(|&head| most[head].is_none()));
            if waiting.len() == count {
                let onward = self.next_hops(node).filter_map(|(arc, head)| Some(over(arc, most[head]?)));
                most[node] = Some(onward.reduce(larger).unwrap_or_else(|| at_end(node)));
                waiting.pop();
            }
        }
        let of_sender = |sender| Some((sender, self.starts(sender).filter_map(|it| most[it.0]).reduce(larger)?));
        senders.iter().filter_map(of_sender).collect()
    }
}
