//! The pieces that the network is in, its loose ends and what was joined: a card, and marks on the map.

mod card;

use super::screen::Screen;
use super::stage::Stage;
use crate::app::task::{Task, finished};
use crate::editing::{Join, Joint, Landing, LooseEnd, joints, loose_ends, piece_of_each_node};
use crate::map::{Canvas, Colour, Palette, Pen, backdrop, bounds_of};
use crate::scenario::Scenario;
use eframe::egui::Context;
use kurbo::{Point, Rect};

/// Up to this many nodes and bends, the search takes too little of a frame to be worth a thread.
const FEW_POINTS: usize = 20_000;
/// More marks than this would hide the network. Zooming in shows the rest.
const MOST_MARKS: usize = 1500;
const RING_RADIUS: f64 = 12.0;
const FIRST_REACH_METRES: f64 = 10.0;
/// The view of a gap is this many times as wide as the gap, and no narrower than so many km.
const GAPS_IN_VIEW: f64 = 6.0;
const LEAST_VIEW_KM: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Loose,
    Joined,
    Pieces,
}

#[derive(Default)]
struct Findings {
    loose: Vec<LooseEnd>,
    joints: Vec<Joint>,
    /// The rows of each piece's nodes, the largest piece first.
    pieces: Vec<Vec<usize>>,
}

impl Findings {
    fn of(scenario: &Scenario, joins: &[Join]) -> Self {
        let mut pieces = vec![Vec::new(); scenario.nodes.len()];
        piece_of_each_node(scenario).into_iter().enumerate().for_each(|(node, piece)| pieces[piece].push(node));
        pieces.retain(|piece| !piece.is_empty());
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
        Self { loose: loose_ends(scenario), joints: joints(scenario, joins), pieces }
    }
}

pub struct LooseEnds {
    /// The revision of the scenario that the findings, or the task, are about.
    revision: u64,
    task: Option<Task<Findings>>,
    findings: Findings,
    fault: Option<String>,
    /// `None` until there are findings to choose by.
    list: Option<List>,
    /// For "Join all".
    reach_metres: f64,
    /// The node of the row under the pointer.
    pointed_at: Option<usize>,
    /// The revision of the selection that the list has scrolled to.
    followed_selection: u64,
}

impl Default for LooseEnds {
    fn default() -> Self {
        Self {
            revision: 0,
            task: None,
            findings: Findings::default(),
            fault: None,
            list: None,
            reach_metres: FIRST_REACH_METRES,
            pointed_at: None,
            followed_selection: 0,
        }
    }
}

impl LooseEnds {
    /// Searches again after each edit, since the findings go by rows.
    pub fn keep_up(&mut self, context: &Context, stage: &Stage) {
        let (workspace, scenario) = (stage.workspace, stage.scenario);
        if std::mem::replace(&mut self.revision, workspace.revisions().scenario) != self.revision {
            (self.task, self.findings, self.fault) = (None, Findings::default(), None);
            if scenario.nodes.len() + scenario.links.iter().map(|link| link.bends.len()).sum::<usize>() <= FEW_POINTS {
                self.findings = Findings::of(scenario, &workspace.joins);
            } else {
                let (snapshot, joins) = (workspace.snapshot(), workspace.joins.clone());
                self.task = Some(Task::spawn(context, move |_| Ok(Findings::of(&snapshot.into_scenario(), &joins))));
            }
        }
        match finished(&mut self.task) {
            Some(Ok(findings)) => self.findings = findings,
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
    }

    /// Under the network, so that the lines and nodes stay in sight.
    pub fn draw(&self, screen: &mut Screen, stage: &Stage, palette: &Palette) {
        let ground = backdrop(stage.view.projection, palette);
        let is_seen = |node: usize| stage.view.frame.contains(stage.node_at(node));
        let ring = |screen: &mut Screen, node: usize, colour: Colour| {
            let radius = if self.pointed_at == Some(node) { 1.6 * RING_RADIUS } else { RING_RADIUS };
            screen.disc(stage.node_at(node), radius, colour);
            screen.disc(stage.node_at(node), radius - 2.5, colour.towards(ground, 0.85));
        };
        for joint in self.findings.joints.iter().filter(|joint| is_seen(joint.node)).take(MOST_MARKS) {
            ring(screen, joint.node, palette.good);
        }
        for end in self.findings.loose.iter().filter(|end| is_seen(end.node)).take(MOST_MARKS) {
            ring(screen, end.node, palette.danger);
            let gap = [stage.node_at(end.node), stage.view.screen(landing_in_world(stage, end))];
            screen.line(&gap, Pen::dashed(palette.danger, 2.0));
        }
    }
}

fn landing_in_world(stage: &Stage, end: &LooseEnd) -> Point {
    match end.landing {
        Landing::Node(node) => stage.geometry.nodes[node].at,
        Landing::Course { at, .. } => stage.view.place(at),
    }
}

/// The part of the world that shows a gap of this size at a node.
fn around(stage: &Stage, node: usize, metres: f64) -> Rect {
    let (at, km) = (stage.geometry.nodes[node].at, (GAPS_IN_VIEW * metres / 1000.0).max(LEAST_VIEW_KM));
    let probe = 1e-3;
    let side = km * probe / stage.view.projection.distance(at, at + (probe, 0.0));
    Rect::from_center_size(at, (side, side))
}

fn around_piece(stage: &Stage, nodes: &[usize]) -> Rect {
    let least = around(stage, nodes[0], 0.0);
    bounds_of(nodes.iter().map(|&node| stage.geometry.nodes[node].at)).map_or(least, |bounds| bounds.union(least))
}
