//! The tools, what each has begun, and what a click with it does.

use super::new_links::NewLinks;
use super::route::Walk;
use super::stage::{Stage, click_selection};
use super::what_if;
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Selection;
use crate::editing::Edit;
use crate::scenario::{Name, TableId, Target};
use crate::text::shorten;
use eframe::egui::Modifiers;
use kurbo::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Select,
    Node,
    Link,
    Demand,
    Break,
    Disaster,
    Area,
    Path,
    ShortestPath,
    /// Moves and sizes the background picture.
    Picture,
}

impl Tool {
    /// In the order of the tool bar.
    pub const WITH_COMMANDS: [(Self, Command); 10] = [
        (Self::Select, Command::SelectTool),
        (Self::Node, Command::NodeTool),
        (Self::Link, Command::LinkTool),
        (Self::Demand, Command::DemandTool),
        (Self::Break, Command::BreakTool),
        (Self::Disaster, Command::DisasterTool),
        (Self::Area, Command::AreaTool),
        (Self::Path, Command::PathTool),
        (Self::ShortestPath, Command::ShortestPathTool),
        (Self::Picture, Command::PlaceBackground),
    ];

    /// Whether it can be dragged from one node to another, as well as clicked on each.
    pub fn joins_nodes(self) -> bool {
        matches!(self, Self::Link | Self::Demand | Self::ShortestPath)
    }
}

pub struct Tools {
    pub tool: Tool,
    /// The node that a link, a demand or a shortest path will start from. By name, which outlasts an undo.
    pub start: Option<Name>,
    /// The bends of the link being drawn, in the world.
    pub bends: Vec<Point>,
    /// The path being clicked out, or the shortest one found.
    pub walk: Option<Walk>,
    pub new_links: NewLinks,
    pub new_volume: f64,
}

impl Default for Tools {
    fn default() -> Self {
        let (tool, new_links) = Default::default();
        Self { tool, start: None, bends: Vec::new(), walk: None, new_links, new_volume: 10.0 }
    }
}

impl Tools {
    pub fn choose(&mut self, tool: Tool) {
        self.tool = tool;
        self.abandon();
    }

    /// Forgets what was begun. Whether anything was.
    pub fn abandon(&mut self) -> bool {
        self.bends.clear();
        self.start.take().is_some() | self.walk.take().is_some()
    }

    /// Takes back the last step of a path or the last bend of a link. Whether either is being drawn.
    pub fn step_back(&mut self) -> bool {
        self.bends.pop();
        self.walk.iter_mut().filter(|_| self.tool == Tool::Path).for_each(Walk::step_back);
        self.tool == Tool::Path || (self.tool == Tool::Link && self.start.is_some())
    }

    pub fn start(&self, stage: &Stage) -> Option<usize> {
        stage.node_named(self.start.as_ref()?)
    }

    /// What a click here would act on.
    pub fn aim(&self, stage: &Stage, at: Point) -> Option<Target> {
        match self.tool {
            Tool::Disaster | Tool::Area | Tool::Picture => None,
            tool if tool.joins_nodes() => stage.node_near(at).map(Target::Node),
            _ => stage.pick(at),
        }
    }

    pub fn click(&mut self, stage: &Stage, at: Point, modifiers: Modifiers, actions: &mut Vec<Action>) {
        let target = self.aim(stage, at);
        match self.tool {
            Tool::Select => {
                actions.push(click_selection(stage.workspace, target, modifiers.shift || modifiers.command))
            }
            Tool::Node => stage.add_node(at, actions),
            Tool::Link if modifiers.shift && self.start.is_some() => self.bends.push(stage.view.world(at)),
            Tool::Link => self.chain(stage, at, actions),
            Tool::Demand | Tool::ShortestPath => self.pair(stage, at, actions),
            Tool::Break => actions.extend(target.map(|target| what_if::click(stage, target, at, modifiers))),
            Tool::Path => target.into_iter().for_each(|target| Walk::click(&mut self.walk, stage, target, actions)),
            Tool::Disaster | Tool::Area | Tool::Picture => {}
        }
    }

    /// Links the last node to the one here, which is made if need be.
    fn chain(&mut self, stage: &Stage, at: Point, actions: &mut Vec<Action>) {
        let (start, existing) = (self.start(stage), stage.node_near(at));
        if start.is_some() && start == existing {
            self.abandon();
            return;
        }
        let mut edits = Vec::new();
        let (name, end) = match existing {
            Some(node) => (stage.scenario.nodes[node].name.clone(), stage.geometry.nodes[node].at),
            None => {
                let node = stage.new_node(at);
                edits.push(Edit::append(TableId::Nodes, [node.clone()]));
                (node.name, stage.view.world(at))
            }
        };
        let bends = std::mem::take(&mut self.bends);
        if let Some(start) = start.map(|start| &stage.geometry.nodes[start]) {
            let course = [&[start.at], &bends[..], &[end]].concat();
            let link = stage.new_link([start.name.clone(), name.clone()], &course, &self.new_links);
            edits.push(Edit::append(TableId::Links, [link]));
            if stage.workspace.what_if().is_some() {
                actions.push(Action::WhatIf(None));
            }
            let ends = self.start(stage).zip(existing).filter(|_| Command::ToggleWeakSpots.suits(stage.scenario));
            if ends.is_some_and(|(from, to)| stage.mends_last_weak_spot([from, to])) {
                actions.push(Action::Notify(Tone::Success, "No weak spots left.".into()));
            }
            actions.push(Action::edit("Add link", stage.pinned(Edit::Batch(edits))));
            actions.push(Action::Select(Selection::one(TableId::Links, stage.scenario.links.len())));
        } else if let Some(edit) = edits.pop() {
            actions.push(Action::edit("Add node", stage.pinned(edit)));
        }
        self.start = Some(name);
    }

    /// Takes the first or the second of two nodes.
    fn pair(&mut self, stage: &Stage, at: Point, actions: &mut Vec<Action>) {
        let (start, end) = (self.start(stage), stage.node_near(at));
        self.abandon();
        match (start, end) {
            (None, Some(node)) => self.start = Some(stage.scenario.nodes[node].name.clone()),
            (Some(from), Some(to)) if from == to => {}
            (Some(from), Some(to)) if self.tool == Tool::Demand => stage.add_demand(from, to, self.new_volume, actions),
            (Some(from), Some(to)) => self.walk = Walk::shortest(stage, from, to, actions),
            (_, None) => {}
        }
    }

    /// What to do next with the tool in hand.
    pub fn hint(&self, stage: &Stage) -> String {
        let start = self.start(stage).map(|node| shorten(&stage.scenario.nodes[node].name, 24));
        let selected = |table| !stage.selected(table).is_empty();
        let hint = match (self.tool, start) {
            (Tool::Select, _) if stage.scenario.nodes.is_empty() => {
                "Press N to add nodes, or L to draw nodes and links in one go."
            }
            (Tool::Select, _) if selected(TableId::Nodes) => {
                "Drag or use the arrow keys to move. Enter renames. Right-click for more."
            }
            (Tool::Select, _) if selected(TableId::Links) => {
                "Drag the link to bend it. Double-click a bend to remove it."
            }
            (Tool::Select, _) => "Click to select, Shift-drag for a box. Drag to pan, scroll to zoom.",
            (Tool::Node, _) if stage.scenario.links.is_empty() => "Click to add a node, then type its name.",
            (Tool::Node, _) => "Click to add a node, then type its name. A click on a link splits it.",
            (Tool::Link, None) => "Click a node to start from, or empty ground for a new one.",
            (Tool::Link, Some(from)) => {
                return format!("From {from}: click the next node. Shift-click bends, Esc ends.");
            }
            (Tool::Demand, None) => "Click the node where the traffic starts.",
            (Tool::Demand, Some(from)) => return format!("From {from}: click the node where it must arrive."),
            (Tool::Break, _) => {
                let key = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
                return format!("Click a link or node to break it. Shift adds more, {key} breaks one direction.");
            }
            (Tool::Disaster, _) if stage.workspace.disc().is_some() => {
                "Drag the disc to move it, or its rim to size it. Drag with the right button to pan."
            }
            (Tool::Disaster, _) => "Click where the disaster strikes. It destroys all that its disc touches.",
            (Tool::Area, _) => "Drag from the centre outwards. All that the circle touches fails together.",
            (Tool::Path, _) => return Walk::hint(self.walk.as_ref(), stage),
            (Tool::ShortestPath, None) => "Click the node where the path starts.",
            (Tool::ShortestPath, Some(from)) => return format!("From {from}: click the node where it ends."),
            (Tool::Picture, _) => "Drag the picture to move it, or a corner to size it. Enter when it fits.",
        };
        hint.into()
    }
}
