//! The network as it is on the screen, and the edits that pointing at it makes.

use super::new_links::NewLinks;
use crate::app::action::{Action, Tone};
use crate::app::workspace::{Selection, Workspace};
use crate::editing::{Edit, Namer, fresh_name};
use crate::graph::connectivity::weak_points;
use crate::map::{Geometry, Projection, Viewport, along};
use crate::scenario::{Demand, Effect, FailureRow, Link, Name, Node, Pattern, Scenario, TableId, Target};
use crate::text::format_count;
use kurbo::{Point, Vec2};
use petgraph::unionfind::UnionFind;
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub workspace: &'a Workspace,
    pub scenario: &'a Scenario,
    pub geometry: &'a Geometry,
    pub view: Viewport,
}

pub fn row_of(target: Target) -> (TableId, usize) {
    match target {
        Target::Node(row) => (TableId::Nodes, row),
        Target::Link(row) => (TableId::Links, row),
    }
}

/// The selection after a click on this, or on nothing. With `adds` the rest stays selected.
pub fn click_selection(workspace: &Workspace, target: Option<Target>, adds: bool) -> Action {
    let kept = if adds { workspace.selection().clone() } else { Selection::default() };
    Action::Select(match target.map(row_of) {
        Some((table, row)) => kept.toggled(table, row),
        None => kept,
    })
}

pub fn select_all(scenario: &Scenario) -> Action {
    Action::Select(Selection::of(TableId::Nodes, 0..scenario.nodes.len()).with(TableId::Links, 0..scenario.links.len()))
}

pub fn delete_selection(workspace: &Workspace) -> Option<Action> {
    let tables = || workspace.selection().tables();
    let counts: Vec<_> = tables().map(|(table, rows)| format_count(rows.len(), table.spec().singular)).collect();
    let rows = tables().flat_map(|(table, rows)| rows.iter().map(move |&row| (table, row)));
    (!counts.is_empty()).then(|| Action::edit(format!("Delete {}", counts.join(" and ")), Edit::delete_all(rows)))
}

/// Lists one failure of all these effects, and makes sure that the listed failures count.
pub fn list_failure(scenario: &Scenario, wanted: Option<&str>, effects: &[Effect], actions: &mut Vec<Action>) -> Name {
    let mut namer = Namer::new(scenario, TableId::Failures);
    let failure = match wanted {
        Some(name) => namer.like(name),
        None => namer.numbered(),
    };
    let hit = |effect: &Effect| {
        let (remaining, direction) = (effect.remaining, effect.way);
        let row = FailureRow { failure: failure.clone(), remaining, direction, ..FailureRow::default() };
        match effect.target {
            Target::Link(link) => FailureRow { link: scenario.links[link].name.clone(), ..row },
            Target::Node(node) => FailureRow { node: scenario.nodes[node].name.clone(), ..row },
        }
    };
    let mut settings = Box::new(scenario.settings.clone());
    let mut news = format!("Listed the failure \"{failure}\".");
    if !settings.failures.0.contains(&Pattern::Listed) {
        settings.failures.0.push(Pattern::Listed);
        news += " Plans must now survive the listed failures too.";
    }
    let rows = Edit::append(TableId::Failures, effects.iter().map(hit));
    actions.push(Action::edit("Add failure", Edit::Batch(vec![rows, Edit::Settings(settings)])));
    actions.push(Action::Notify(Tone::Success, news));
    failure
}

/// Nodes that move together, and the bends of the links between them, as they were when they were picked up.
pub struct Load {
    nodes: Vec<(usize, Point)>,
    bends: Vec<(usize, Vec<Point>)>,
}

impl<'a> Stage<'a> {
    pub fn new(workspace: &'a Workspace, geometry: &'a Geometry, view: Viewport) -> Self {
        Self { workspace, scenario: workspace.scenario(), geometry, view }
    }

    pub fn selected(&self, table: TableId) -> &'a BTreeSet<usize> {
        self.workspace.selection().rows(table)
    }

    /// The selected nodes, with the ends of the selected links.
    pub fn selected_with_ends(&self) -> BTreeSet<usize> {
        let courses = self.selected(TableId::Links).iter().filter_map(|&link| self.geometry.course(link));
        courses.flat_map(|course| course.ends).chain(self.selected(TableId::Nodes).iter().copied()).collect()
    }

    pub fn node_at(&self, node: usize) -> Point {
        self.view.screen(self.geometry.nodes[node].at)
    }

    pub fn node_named(&self, name: &Name) -> Option<usize> {
        self.scenario.nodes.iter().position(|node| node.name == *name)
    }

    /// With a longer reach than a pick, for tools that want only nodes.
    pub fn node_near(&self, screen: Point) -> Option<usize> {
        self.geometry.node_near(&self.view, screen, 14.0)
    }

    pub fn pick(&self, screen: Point) -> Option<Target> {
        self.geometry.pick(&self.view, screen)
    }

    pub fn coordinates(&self, screen: Point) -> [f64; 2] {
        self.view.coordinates(self.view.world(screen))
    }

    /// Puts nodes at these points of the world.
    pub fn place(&self, places: impl IntoIterator<Item = (usize, Point)>, guessed: bool) -> Edit {
        let places = places.into_iter().map(|(row, world)| (row, self.view.coordinates(world)));
        place_nodes(self.view.projection, places, guessed)
    }

    /// The edit, after one that writes down the guessed places. They would otherwise shift under the user's hand.
    pub fn pinned(&self, edit: Edit) -> Edit {
        let is_geographic = self.view.projection == Projection::Globe;
        let loose = self.scenario.nodes.iter().enumerate().filter(|(_, node)| node.position(is_geographic).is_none());
        let pins: Vec<_> = loose.map(|(row, _)| (row, self.geometry.nodes[row].at)).collect();
        if pins.is_empty() { edit } else { Edit::Batch(vec![self.place(pins, true), edit]) }
    }

    /// The node, with no position but this point of the world.
    pub fn positioned(&self, node: Node, world: Point) -> Node {
        let [across, up] = self.view.coordinates(world).map(Some);
        match self.view.projection {
            Projection::Globe => Node { lon: across, lat: up, x: None, y: None, ..node },
            Projection::Plane => Node { lon: None, lat: None, x: across, y: up, ..node },
        }
    }

    pub fn new_node(&self, screen: Point) -> Node {
        self.positioned(
            Node { name: fresh_name(self.scenario, TableId::Nodes), ..Node::default() },
            self.view.world(screen),
        )
    }

    /// Adds a node, into the link that is here if there is one.
    pub fn add_node(&self, screen: Point, actions: &mut Vec<Action>) {
        actions.push(match self.pick(screen) {
            Some(Target::Node(node)) => return actions.push(Action::Select(Selection::one(TableId::Nodes, node))),
            Some(Target::Link(link)) => return self.split(link, Some(screen), actions),
            None => Action::edit("Add node", self.pinned(Edit::append(TableId::Nodes, [self.new_node(screen)]))),
        });
        actions.push(Action::Select(Selection::one(TableId::Nodes, self.scenario.nodes.len())));
    }

    /// Puts a node into a link, nearest to this point or in its middle.
    pub fn split(&self, link: usize, near: Option<Point>, actions: &mut Vec<Action>) {
        let near = near.or_else(|| Some(along(self.geometry.paths(link, &self.view).first()?, 0.5)?.0));
        let Some((bends_before, at)) = near.and_then(|near| self.geometry.foot(link, &self.view, near)) else { return };
        let split = Edit::SplitLink { link, at: self.coordinates(at), bends_before };
        actions.push(Action::edit("Split link", self.pinned(split)));
        actions.push(Action::Select(Selection::one(TableId::Nodes, self.scenario.nodes.len())));
    }

    /// A link through these points of the world, priced for its length like the others.
    pub fn new_link(&self, ends: [Name; 2], course: &[Point], recipe: &NewLinks) -> Link {
        let length: f64 = course.windows(2).map(|ends| self.view.projection.distance(ends[0], ends[1])).sum();
        let bends = course[1..course.len() - 1].iter().map(|&bend| self.view.coordinates(bend)).collect();
        let [from, to] = ends;
        Link { from, to, bends, ..recipe.of_length(self.scenario, length) }
    }

    /// Whether a link between these nodes leaves the network in one piece, with no bridge or cut node, for the first time.
    pub fn mends_last_weak_spot(&self, ends: [usize; 2]) -> bool {
        let count = self.geometry.nodes.len();
        let is_sound = |extra: Option<[usize; 2]>| {
            let links = || self.geometry.courses().map(|(_, course)| course.ends).chain(extra);
            let (weak, mut parts) = (weak_points(count, links().enumerate()), UnionFind::new(count));
            let joins = links().filter(|&[from, to]| parts.union(from, to)).count();
            joins + 1 == count && weak.bridges.is_empty() && weak.cut_nodes.is_empty()
        };
        !is_sound(None) && is_sound(Some(ends))
    }

    pub fn add_demand(&self, from: usize, to: usize, volume: f64, actions: &mut Vec<Action>) {
        let [from, to] = [from, to].map(|node| self.scenario.nodes[node].name.clone());
        let mut demand = Demand { from, to, volume, ..Demand::default() };
        // An order cannot do without a period and a cargo: the last order's, or else the first that there are.
        if self.scenario.settings.model.rules().counts_wagons {
            let like = self.scenario.demands.last().cloned().unwrap_or_default();
            let or_first = |name: Name, table| match name.is_empty() && !self.scenario.table(table).is_empty() {
                true => self.scenario.table(table).get(0, 0).text().cloned().unwrap_or_default(),
                false => name,
            };
            (demand.period, demand.cargo) =
                (or_first(like.period, TableId::Periods), or_first(like.cargo, TableId::Cargo));
            demand.tariff = like.tariff;
        }
        actions.push(Action::edit("Add demand", Edit::append(TableId::Demands, [demand])));
        actions.push(Action::Select(Selection::one(TableId::Demands, self.scenario.demands.len())));
    }

    pub fn set_bends(&self, link: usize, bends: Vec<[f64; 2]>) -> Edit {
        self.pinned(Edit::set(TableId::Links, link, "bends", bends))
    }

    pub fn pick_up(&self, nodes: &BTreeSet<usize>) -> Load {
        let courses = self.geometry.courses().filter(|(_, course)| !course.bends.is_empty());
        let carried = courses.filter(|(_, course)| course.ends.iter().all(|end| nodes.contains(end)));
        Load {
            nodes: nodes.iter().map(|&node| (node, self.geometry.nodes[node].at)).collect(),
            bends: carried.map(|(link, course)| (link, course.bends.clone())).collect(),
        }
    }

    /// Moves a load this far through the world from where it was picked up.
    pub fn carry(&self, load: &Load, shift: Vec2, merge_key: u64) -> Action {
        let nodes = self.place(load.nodes.iter().map(|&(node, at)| (node, at + shift)), false);
        let shifted =
            |bends: &[Point]| bends.iter().map(|&bend| self.view.coordinates(bend + shift)).collect::<Vec<_>>();
        let bends =
            Edit::fill(TableId::Links, "bends", load.bends.iter().map(|(link, bends)| (*link, shifted(bends).into())));
        let label = if load.nodes.len() == 1 { "Move node" } else { "Move nodes" };
        Action::Edit {
            label: label.into(),
            edit: self.pinned(Edit::Batch(vec![nodes, bends])),
            merge_key: Some(merge_key),
        }
    }
}

/// Puts nodes at these coordinates, even in a scenario that does not yet show which kind it uses.
pub fn place_nodes(projection: Projection, places: impl Iterator<Item = (usize, [f64; 2])>, guessed: bool) -> Edit {
    let names = if projection == Projection::Globe { ["lon", "lat"] } else { ["x", "y"] };
    let column = |name| TableId::Nodes.spec().column(name).unwrap_or(usize::MAX);
    let ([across, up], flag) = (names.map(column), column("position_guessed"));
    let cells =
        |(row, [x, y]): (usize, [f64; 2])| [(row, across, x.into()), (row, up, y.into()), (row, flag, guessed.into())];
    Edit::Cells { table: TableId::Nodes, cells: places.flat_map(cells).collect() }
}
