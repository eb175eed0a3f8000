//! Where the nodes stand: on the globe, on a plane, or among their neighbours.

use super::Builder;
use crate::editing;
use crate::formats::degrees;
use crate::formats::foreign::look_geographic;
use crate::scenario::{Node, Scenario, some_of};

impl Builder<'_, '_> {
    /// Moves x and y to longitude and latitude.
    pub fn put_on_globe(&mut self) {
        for node in self.scenario.nodes.iter_mut().filter(|node| node.lon.is_none() && node.lat.is_none()) {
            (node.lon, node.lat) = (node.x.take(), node.y.take());
        }
    }

    pub fn put_on_globe_if_likely(&mut self) {
        if look_geographic(self.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?]))) {
            self.put_on_globe();
        }
    }

    /// For a format whose x and y are as a rule a drawing's.
    pub fn put_on_globe_if_plain(&mut self) {
        let nodes = &self.scenario.nodes;
        let points = Vec::from_iter(nodes.iter().filter_map(|node| Some([node.x?, node.y?])));
        if nodes.iter().all(|node| node.lon.is_none()) && self.has_bare_x && degrees::are_plainly_degrees(&points) {
            self.put_on_globe();
            self.warn(degrees::TAKEN_FOR_DEGREES);
        }
    }

    pub(super) fn wrap_longitudes(&mut self) {
        let Scenario { nodes, links, .. } = &mut self.scenario;
        if degrees::run_to_360(nodes.iter().filter_map(|node| node.lon)) {
            let bends = links.iter_mut().flat_map(|link| &mut link.bends).map(|bend| &mut bend[0]);
            nodes
                .iter_mut()
                .filter_map(|node| node.lon.as_mut())
                .chain(bends)
                .for_each(|it| *it = degrees::wrapped(*it));
            self.warn(degrees::WRAPPED);
        }
    }

    pub(super) fn place_the_rest(&mut self) {
        let is_geographic = self.scenario.is_geographic();
        let own = |node: &Node| if is_geographic { [node.lon, node.lat] } else { [node.x, node.y] };
        let unplaced: Vec<usize> =
            (0..self.scenario.nodes.len()).filter(|&row| own(&self.scenario.nodes[row]) == [None; 2]).collect();
        let Some(names) = some_of(unplaced.iter().map(|&row| &self.scenario.nodes[row].name)) else { return };
        let positions = editing::positions(&self.scenario);
        let on_globe = is_geographic && self.scenario.nodes.iter().any(|node| node.lon.and(node.lat).is_some());
        for &row in &unplaced {
            let (node, [x, y]) =
                (&mut self.scenario.nodes[row], positions[row].map(|number| Some((number * 1e4).round() / 1e4)));
            if on_globe {
                (node.lon, node.lat) = (x, y)
            } else {
                (node.x, node.y) = (x, y)
            }
            node.position_guessed = true;
        }
        self.warn(format!(
            "nodes with no position were placed among their neighbours and marked position_guessed: {names}"
        ));
    }
}
