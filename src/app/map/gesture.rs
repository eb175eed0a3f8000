//! What the pointer does on the map: clicks, and drags from the press to the release.

use super::screen::point;
use super::stage::{Load, Stage, list_failure};
use super::tools::Tool;
use super::{MapView, disaster, picture, rename::Renaming};
use crate::app::action::Action;
use crate::app::workspace::Selection;
use crate::map::clip;
use crate::scenario::{Effect, Failure, TableId, Target};
use eframe::egui::{Id, Modifiers, PointerButton, Response};
use kurbo::{Point, Rect, Vec2};

const HANDLE_REACH: f64 = 8.0;
/// With more links selected than this, none shows its bends.
const MOST_WITH_HANDLES: usize = 20;

pub struct Drag {
    pub kind: DragKind,
    /// Where it began, in the world, which stays true if the user zooms meanwhile.
    pub from: Point,
    merge_key: u64,
}

pub enum DragKind {
    Pan,
    Nodes(Load),
    /// A link's bends, with the one in hand.
    Bend {
        link: usize,
        bends: Vec<[f64; 2]>,
        held: usize,
    },
    Box,
    Circle,
    /// From one node to another.
    Join,
    Picture(picture::Grip),
    Disc(disaster::Grip),
}

impl Stage<'_> {
    /// The bends that can be picked up: each one's link, position among its bends, and place on the screen.
    pub fn handles(&self) -> impl Iterator<Item = (usize, usize, Point)> {
        let links = self.selected(TableId::Links);
        links.iter().filter(|_| links.len() <= MOST_WITH_HANDLES).flat_map(move |&link| {
            let bends = self.scenario.links[link].bends.iter().enumerate();
            bends.map(move |(bend, &at)| (link, bend, self.view.screen(self.view.place(at))))
        })
    }

    fn handle_near(&self, at: Point) -> Option<(usize, usize)> {
        let near = self.handles().filter(|handle| handle.2.distance(at) <= HANDLE_REACH);
        near.min_by(|a, b| a.2.distance(at).total_cmp(&b.2.distance(at))).map(|(link, bend, _)| (link, bend))
    }

    /// The nodes in a box and the links wholly in it. If there are none, the links that it crosses.
    pub fn in_box(&self, frame: Rect) -> Vec<Target> {
        let inside = |world: Point| frame.contains(self.view.screen(world));
        let nodes = (0..self.geometry.nodes.len()).filter(|&node| inside(self.geometry.nodes[node].at));
        let links = self.geometry.courses().filter(|(_, course)| self.geometry.points(course).all(inside));
        let found: Vec<_> = nodes.map(Target::Node).chain(links.map(|(link, _)| Target::Link(link))).collect();
        let is_crossed = |&link: &usize| {
            let paths = self.geometry.paths(link, &self.view);
            paths.iter().flat_map(|path| path.windows(2)).any(|ends| clip(ends[0], ends[1], frame).is_some())
        };
        if found.is_empty() {
            (0..self.geometry.links.len()).filter(is_crossed).map(Target::Link).collect()
        } else {
            found
        }
    }

    pub fn in_circle(&self, centre: Point, radius: f64) -> Vec<Target> {
        let nodes = (0..self.geometry.nodes.len()).filter(|&node| self.node_at(node).distance(centre) <= radius);
        let links = self.geometry.links_near(&self.view, centre, radius);
        nodes.map(Target::Node).chain(links.into_iter().map(|(link, _)| Target::Link(link))).collect()
    }

    /// Lists one failure of all these, and shows what it does.
    pub fn fail_together(&self, targets: impl IntoIterator<Item = Target>, actions: &mut Vec<Action>) {
        let effects: Vec<_> = targets.into_iter().map(Effect::cut).collect();
        if effects.is_empty() {
            return actions.push(Action::info("A failure needs at least one link or node."));
        }
        let name = list_failure(self.scenario, None, &effects, actions);
        actions.extend([Action::Select(Selection::default()), Action::ShowListed(Failure::new(name, effects))]);
    }
}

impl MapView {
    /// A key that no other run of edits has.
    pub(super) fn fresh_merge_key(&mut self) -> u64 {
        self.merges += 1;
        Id::new(("map", self.merges)).value()
    }

    pub(super) fn follow_pointer(&mut self, response: &Response, stage: &Stage, actions: &mut Vec<Action>) {
        let (modifiers, origin) = response.ctx.input(|input| (input.modifiers, input.pointer.press_origin()));
        let Some(at) = response.interact_pointer_pos().map(point) else {
            self.drag = None;
            return;
        };
        let mut moved = Vec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
        if response.drag_started() {
            let from = origin.map_or(at, point);
            let is_primary = response.dragged_by(PointerButton::Primary);
            let kind = if is_primary { self.grasp(stage, from, modifiers, actions) } else { DragKind::Pan };
            self.drag = Some(Drag { kind, from: stage.view.world(from), merge_key: self.fresh_merge_key() });
            self.camera.hold();
            moved = at - from;
        }
        if response.dragged() && moved != Vec2::ZERO {
            self.drag_to(stage, at, moved, actions);
        }
        if response.drag_stopped() {
            self.release(stage, at, actions);
        }
        if response.double_clicked()
            && self.tools.tool == Tool::Select
            && !modifiers.any()
            && self.open(stage, at, actions)
        {
            return;
        }
        let is_on_handle = self.tools.tool == Tool::Select && stage.handle_near(at).is_some();
        if response.clicked() && self.tools.tool == Tool::Disaster {
            self.camera.hold();
            actions.push(self.disaster.place(stage, at));
        } else if response.clicked() && !is_on_handle {
            if matches!(self.tools.tool, Tool::Node | Tool::Link) {
                self.camera.hold();
            }
            self.names_new_node = self.tools.tool == Tool::Node && !matches!(stage.pick(at), Some(Target::Node(_)));
            self.tools.click(stage, at, modifiers, actions);
        }
    }

    /// A double click removes a bend or renames a node. Whether there was one.
    fn open(&mut self, stage: &Stage, at: Point, actions: &mut Vec<Action>) -> bool {
        if let Some((link, bend)) = stage.handle_near(at) {
            let mut bends = stage.scenario.links[link].bends.clone();
            bends.remove(bend);
            actions.push(Action::edit("Remove bend", stage.set_bends(link, bends)));
            return true;
        }
        let Some(Target::Node(node)) = stage.pick(at) else { return false };
        self.renaming =
            stage.selected(TableId::Nodes).contains(&node).then(|| Renaming::new(&stage.scenario.nodes[node].name));
        self.renaming.is_some()
    }

    /// What a drag from here takes hold of.
    fn grasp(&mut self, stage: &Stage, from: Point, modifiers: Modifiers, actions: &mut Vec<Action>) -> DragKind {
        match (self.tools.tool, self.tools.aim(stage, from)) {
            (Tool::Area, _) => DragKind::Circle,
            (Tool::Disaster, _) if stage.scenario.lack_of_positions().is_none() => {
                DragKind::Disc(disaster::Grip::at(stage, from).unwrap_or(disaster::Grip::Inside(Vec2::ZERO)))
            }
            (Tool::Picture, _) => picture::Grip::at(stage, from).map_or(DragKind::Pan, DragKind::Picture),
            (Tool::Select, _) if modifiers.shift => DragKind::Box,
            (Tool::Select | Tool::Node, Some(Target::Node(node))) => {
                if stage.selected(TableId::Nodes).contains(&node) {
                    return DragKind::Nodes(stage.pick_up(&stage.selected_with_ends()));
                }
                actions.push(Action::Select(Selection::one(TableId::Nodes, node)));
                DragKind::Nodes(stage.pick_up(&[node].into()))
            }
            (Tool::Select, target) => grasp_bend(stage, from, target).unwrap_or(DragKind::Pan),
            (tool, Some(Target::Node(node))) if tool.joins_nodes() => {
                self.tools.abandon();
                self.tools.start = Some(stage.scenario.nodes[node].name.clone());
                DragKind::Join
            }
            _ => DragKind::Pan,
        }
    }

    fn drag_to(&mut self, stage: &Stage, at: Point, moved: Vec2, actions: &mut Vec<Action>) {
        let Some(Drag { kind, from, merge_key }) = &mut self.drag else { return };
        let (world, merge_key) = (stage.view.world(at), *merge_key);
        let edit = |label: &str, edit| Action::Edit { label: label.into(), edit, merge_key: Some(merge_key) };
        match kind {
            DragKind::Pan => self.camera.pan(moved),
            DragKind::Nodes(load) => actions.push(stage.carry(load, world - *from, merge_key)),
            DragKind::Bend { link, bends, held } => {
                bends[*held] = stage.coordinates(at);
                actions.push(edit("Bend link", stage.set_bends(*link, bends.clone())));
            }
            DragKind::Picture(grip) => {
                actions.extend(grip.moved(stage, *from, world).map(|moved| edit("Place picture", moved)))
            }
            DragKind::Disc(grip) => actions.extend(self.disaster.drag(stage, *grip, at)),
            DragKind::Box | DragKind::Circle | DragKind::Join => {}
        }
    }

    fn release(&mut self, stage: &Stage, at: Point, actions: &mut Vec<Action>) {
        let Some(Drag { kind, from, .. }) = self.drag.take() else { return };
        let from = stage.view.screen(from);
        match kind {
            DragKind::Box => {
                let rows = stage.in_box(Rect::from_points(from, at)).into_iter().map(super::stage::row_of);
                let before = stage.workspace.selection().clone();
                actions.push(Action::Select(rows.fold(before, |selection, (table, row)| selection.with(table, [row]))));
            }
            DragKind::Circle => stage.fail_together(stage.in_circle(from, from.distance(at)), actions),
            DragKind::Join => {
                self.tools.click(stage, at, Modifiers::NONE, actions);
                self.tools.start = None;
            }
            _ => {}
        }
    }
}

/// A bend that is here, or a new one in the selected link that is.
fn grasp_bend(stage: &Stage, at: Point, target: Option<Target>) -> Option<DragKind> {
    if let Some((link, held)) = stage.handle_near(at) {
        return Some(DragKind::Bend { link, bends: stage.scenario.links[link].bends.clone(), held });
    }
    let Target::Link(link) = target? else { return None };
    let mut bends = stage.scenario.links[*stage.selected(TableId::Links).get(&link)?].bends.clone();
    let held = stage.geometry.foot(link, &stage.view, at)?.0;
    bends.insert(held, stage.coordinates(at));
    Some(DragKind::Bend { link, bends, held })
}
