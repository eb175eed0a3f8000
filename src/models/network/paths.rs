//! Between the network's paths and routes over the scenario's own links.

use super::{Commodity, CommodityId, Network, Path, RouteRule};
use crate::graph::{ArcId, NodeId};
use crate::scenario::Name;

impl Network<'_> {
    /// The rows of the scenario's links along a path. Feeds and switches are left out.
    pub fn rows_on(&self, path: &[ArcId]) -> impl Iterator<Item = usize> {
        path.iter().filter_map(|arc| self.links[arc.link()].row)
    }

    /// The part of a commodity's path from the last node of its origin to the next of its destination. The rest is
    /// idle, and would leave it in doubt at which node of a group the route starts.
    #[inline]
    pub fn needed_part<'p>(&self, commodity: CommodityId, path: &'p [ArcId]) -> &'p [ArcId] {
        let Commodity { places: Some([origins, destinations]), rule: RouteRule::Any | RouteRule::Limited, .. } =
            &self.commodities[commodity]
        else {
            return path;
        };
        let arrives_at = |nodes: &[NodeId], arc: &ArcId| nodes.binary_search(&self.graph.head(*arc)).is_ok();
        let path = &path[path.iter().rposition(|arc| arrives_at(origins, arc)).map_or(0, |last| last + 1)..];
        &path[..path.iter().position(|arc| arrives_at(destinations, arc)).map_or(path.len(), |first| first + 1)]
    }

    /// The names of the nodes along a path. Extra nodes are left out.
    pub fn stops_on(&self, path: &[ArcId]) -> Vec<Name> {
        let first = path.first().map(|&arc| self.graph.tail(arc));
        let nodes = first.into_iter().chain(path.iter().map(|&arc| self.graph.head(arc)));
        nodes.filter_map(|node| Some(self.scenario.nodes.get(node.index())?.name.clone())).collect()
    }

    /// The path over these rows of the scenario's links, if they lead from the one node to the other.
    pub fn follow(&self, [from, to]: [NodeId; 2], rows: impl IntoIterator<Item = usize>) -> Option<Path> {
        let mut path = Path::new();
        (self.walk(from, rows, &mut path)? == to).then_some(path)
    }

    /// The same from a commodity's source to its sink, with the feeds of its groups.
    pub fn path_of(&self, commodity: CommodityId, rows: impl Iterator<Item = usize> + Clone) -> Option<Path> {
        let Commodity { source, sink, ref places, .. } = self.commodities[commodity];
        let Some([origins, destinations]) = places else { return self.follow([source, sink], rows) };
        let feed = |from: NodeId, to: NodeId| {
            let mut leaving = self.graph.leaving(from).filter(|_| from != to);
            leaving.find(|&(arc, head)| head == to && self.exists(arc)).map(|(arc, _)| arc)
        };
        let first = *self.links_in_row.get(rows.clone().next()?)?.first()?;
        self.links[first].ends.into_iter().filter(|start| origins.contains(start)).find_map(|start| {
            let mut path = Path::from_iter(feed(source, start));
            let end = self.walk(start, rows.clone(), &mut path).filter(|end| destinations.contains(end))?;
            path.extend(feed(self.exit(end), sink));
            Some(path)
        })
    }

    /// Appends the arcs over these rows and through the switches on the way, and returns the node where they end.
    fn walk(&self, from: NodeId, rows: impl IntoIterator<Item = usize>, path: &mut Path) -> Option<NodeId> {
        let switch =
            |node: NodeId| self.switches.get(node).map(|switch| switch.forward()).filter(|&arc| self.exists(arc));
        let mut here = from;
        path.extend(switch(here));
        for row in rows {
            let link = *self.links_in_row.get(row)?.first()?;
            let ends = self.links[link].ends;
            let side = ends.iter().position(|&end| end == here)?;
            here = ends[1 - side];
            path.push(link.arcs()[side]);
            path.extend(switch(here));
        }
        Some(here)
    }
}
