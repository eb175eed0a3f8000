//! The network as an egui_graphs graph, and its layouts.

use super::layers::layers;
use crate::app::map::screen::{point, pos};
use crate::map::{Geometry, Projection};
use crate::scenario::{Name, Scenario};
use eframe::egui::{Pos2, Rect, Shape, Vec2};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, EdgeProps, ForceAlgorithm, Node, NodeProps};
use egui_graphs::{FruchtermanReingoldWithCenterGravity, FruchtermanReingoldWithCenterGravityState};
use kurbo::Point;
use petgraph::Directed;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

const LINK_LENGTH: f32 = 100.0;
const FORCE_STEPS: u32 = 160;
/// A frame takes as many steps as fit in this many pairs of nodes, and at least one.
const PAIRS_IN_A_FRAME: usize = 400_000;
/// A step of the force layout takes time with the square of the nodes.
pub const MOST_NODES: usize = 3_000;

/// A node's index is its row.
pub type Graph = egui_graphs::Graph<(), (), Directed, u32, Grip, Unseen>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arrangement {
    #[default]
    Forces,
    Layers,
}

#[derive(Default)]
pub struct Schematic {
    pub graph: Graph,
    pub geometry: Geometry,
    pub arrangement: Arrangement,
    steps_left: u32,
}

impl Schematic {
    /// Follows an edit. Nodes stay where they were unless links or nodes came or went.
    pub fn update(&mut self, scenario: &Scenario) {
        let known: FxHashMap<Name, Point> =
            self.geometry.nodes.iter().map(|node| (node.name.clone(), node.at)).collect();
        let ends = |geometry: &Geometry| {
            (geometry.nodes.len(), geometry.courses().map(|(_, link)| link.ends).collect::<Vec<_>>())
        };
        let (before, fresh) = (ends(&self.geometry), from_the_map(scenario));
        if before == ends(&fresh) {
            return self.place(scenario, self.places());
        }
        let places = fresh.nodes.iter().map(|node| known.get(&node.name).copied().unwrap_or(node.at)).collect();
        self.place(scenario, places);
        self.arrange(scenario);
    }

    /// Starts afresh from the map, so that north stays roughly up.
    pub fn rearrange(&mut self, scenario: &Scenario, arrangement: Arrangement) {
        self.arrangement = arrangement;
        self.place(scenario, from_the_map(scenario).nodes.iter().map(|node| node.at).collect());
        self.arrange(scenario);
    }

    fn arrange(&mut self, scenario: &Scenario) {
        self.steps_left = 0;
        match self.arrangement {
            _ if scenario.nodes.len() > MOST_NODES => {}
            Arrangement::Forces => self.steps_left = FORCE_STEPS,
            Arrangement::Layers => {
                let links: Vec<_> = self.geometry.courses().map(|(_, link)| link.ends).collect();
                self.place(scenario, layers(&links, &self.geometry.by_importance));
            }
        }
    }

    fn place(&mut self, scenario: &Scenario, places: Vec<Point>) {
        self.geometry = Geometry::schematic(scenario, places);
        self.graph = graph_of(&self.geometry, self.geometry.courses().map(|(_, link)| link.ends));
    }

    fn places(&self) -> Vec<Point> {
        places_in(&self.graph)
    }

    /// Takes over the places that the graph's nodes have been moved to.
    pub fn follow_graph(&mut self, scenario: &Scenario) {
        self.geometry = Geometry::schematic(scenario, self.places());
    }

    /// Lets the forces work for a frame, ever more gently. Whether they did.
    pub fn settle(&mut self, scenario: &Scenario) -> bool {
        let count = self.graph.node_count().max(1);
        let steps = self.steps_left.min((PAIRS_IN_A_FRAME / (count * count)).clamp(1, 20) as u32);
        let room = Rect::from_center_size(Pos2::ZERO, Vec2::splat(LINK_LENGTH * (count as f32).sqrt()));
        for _ in 0..steps {
            let mut state = FruchtermanReingoldWithCenterGravityState::default();
            let heat = self.steps_left as f32 / FORCE_STEPS as f32;
            (state.base.dt, state.base.max_step) = (0.3, 0.5 + 0.5 * LINK_LENGTH * heat * heat);
            // Just enough to keep unconnected parts in sight.
            state.extras.0.params.c = 0.08;
            <FruchtermanReingoldWithCenterGravity as ForceAlgorithm>::from_state(state).step(&mut self.graph, room);
            self.steps_left -= 1;
        }
        if steps > 0 {
            self.follow_graph(scenario);
        }
        steps > 0
    }
}

/// The map's own places about the origin, with links of the usual length and no two nodes in one place.
fn from_the_map(scenario: &Scenario) -> Geometry {
    let map = Geometry::new(scenario, Projection::of(scenario).unwrap_or_default());
    let (centre, length) = (map.bounds().unwrap_or_default().center(), map.usual_length().unwrap_or(1.0));
    let furthest = f64::from(LINK_LENGTH) * map.nodes.len() as f64;
    let place = |(row, at): (usize, Point)| {
        let offset = (at - centre) * (f64::from(LINK_LENGTH) / length);
        (offset * (furthest / offset.length()).min(1.0) + kurbo::Vec2::from_angle(row as f64)).to_point()
    };
    Geometry::schematic(scenario, map.nodes.iter().map(|node| node.at).enumerate().map(place))
}

fn graph_of(geometry: &Geometry, edges: impl Iterator<Item = [usize; 2]>) -> Graph {
    let mut graph = Graph::default();
    for node in &geometry.nodes {
        graph.add_node_with_location((), pos(node.at));
    }
    for [from, to] in edges.filter(|[from, to]| from != to) {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    graph
}

fn places_in(graph: &Graph) -> Vec<Point> {
    graph.nodes_iter().map(|(_, node)| point(node.location())).collect()
}

/// The part of a node that can be dragged. It shows nothing: the map's own code draws overlays and labels.
#[derive(Clone)]
pub struct Grip {
    centre: Pos2,
    reach: f32,
}

impl From<NodeProps<()>> for Grip {
    fn from(node: NodeProps<()>) -> Self {
        Self { centre: node.location(), reach: 0.0 }
    }
}

impl DisplayNode<(), (), Directed, u32> for Grip {
    fn closest_boundary_point(&self, direction: Vec2) -> Pos2 {
        self.centre + direction.normalized() * self.reach
    }

    fn shapes(&mut self, context: &DrawContext) -> Vec<Shape> {
        self.reach = 9.0 / context.meta.zoom;
        Vec::new()
    }

    fn update(&mut self, node: &NodeProps<()>) {
        self.centre = node.location();
    }

    fn is_inside(&self, position: Pos2) -> bool {
        self.centre.distance(position) <= self.reach
    }
}

/// A link that only pulls on its ends.
#[derive(Clone)]
pub struct Unseen;

type GraphNode = Node<(), (), Directed, u32, Grip>;

impl From<EdgeProps<()>> for Unseen {
    fn from(_: EdgeProps<()>) -> Self {
        Self
    }
}

impl DisplayEdge<(), (), Directed, u32, Grip> for Unseen {
    fn shapes(&mut self, _: &GraphNode, _: &GraphNode, _: &DrawContext) -> Vec<Shape> {
        Vec::new()
    }

    fn update(&mut self, _: &EdgeProps<()>) {}

    fn is_inside(&self, _: &GraphNode, _: &GraphNode, _: Pos2) -> bool {
        false
    }
}
