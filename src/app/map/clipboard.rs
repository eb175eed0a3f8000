//! A piece of network as text, to be pasted here or into another scenario.

use super::stage::Stage;
use crate::app::action::Action;
use crate::app::workspace::Selection;
use crate::editing::{Edit, Namer};
use crate::map::{Projection, bounds_of};
use crate::scenario::{Demand, Ends, GroupMember, Link, Module, Name, Node, Notes, Record, Row, TableId};
use indexmap::IndexSet;
use kurbo::{Point, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// How far beside the original a copy goes when the pointer is not on the map.
const BESIDE: Vec2 = Vec2::new(24.0, 24.0);

/// A row's cells in their plain form, its notes, and its place or bends in the world.
#[derive(Serialize, Deserialize)]
struct Copied(Vec<String>, Notes, Vec<[f64; 2]>);

#[derive(Serialize, Deserialize)]
struct RelnetPiece {
    geographic: bool,
    /// Pixels to a unit of the world, so that it keeps its size on the other kind of ground.
    scale: f64,
    nodes: Vec<Copied>,
    links: Vec<Copied>,
    demands: Vec<Copied>,
    modules: Vec<Copied>,
    #[serde(default)]
    node_groups: Vec<Copied>,
}

impl Copied {
    fn new(record: &impl Record, points: &[Point]) -> Self {
        let Row { cells, notes } = record.to_row();
        Self(
            cells.iter().map(ToString::to_string).collect(),
            notes,
            points.iter().map(|point| [point.x, point.y]).collect(),
        )
    }

    fn record<R: Record>(&self) -> R {
        let cells = R::COLUMNS.iter().zip(&self.0).map(|(column, text)| column.parse(text).unwrap_or_default());
        R::from_row(Row { cells: cells.collect(), notes: self.1.clone() })
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.2.iter().map(|&[x, y]| Point::new(x, y))
    }
}

/// The selected nodes and links, with the links' ends and modules, and the links, groups and demands among the
/// selected nodes.
pub fn copy(stage: &Stage) -> Option<String> {
    let (scenario, geometry, nodes) = (stage.scenario, stage.geometry, stage.selected_with_ends());
    let chosen: FxHashSet<&Name> =
        stage.selected(TableId::Nodes).iter().map(|&node| &scenario.nodes[node].name).collect();
    let ends = Ends::new(scenario);
    let is_chosen = |end: &Name| ends.nodes(end).iter().all(|node| chosen.contains(node));
    let is_among = |from, to| is_chosen(from) && is_chosen(to);
    let members = scenario.node_groups.iter().filter(|it| ends.is_group(&it.group) && is_chosen(&it.group));
    let is_taken = |row: usize| {
        stage.selected(TableId::Links).contains(&row) || is_among(&scenario.links[row].from, &scenario.links[row].to)
    };
    let links = || geometry.courses().filter(|(row, _)| is_taken(*row));
    let link_names: FxHashSet<&Name> = links().map(|(row, _)| &scenario.links[row].name).collect();
    let demands = scenario.demands.iter().filter(|demand| is_among(&demand.from, &demand.to));
    let modules = scenario.modules.iter().filter(|module| link_names.contains(&module.link));
    let piece = RelnetPiece {
        geographic: stage.view.projection == Projection::Globe,
        scale: stage.view.scale,
        nodes: nodes.iter().map(|&node| Copied::new(&scenario.nodes[node], &[geometry.nodes[node].at])).collect(),
        links: links().map(|(row, course)| Copied::new(&scenario.links[row], &course.bends)).collect(),
        demands: demands.map(|demand| Copied::new(demand, &[])).collect(),
        modules: modules.map(|module| Copied::new(module, &[])).collect(),
        node_groups: members.map(|member| Copied::new(member, &[])).collect(),
    };
    let style = ron::ser::PrettyConfig::new().struct_names(true).depth_limit(2);
    ron::ser::to_string_pretty(&piece, style).ok().filter(|_| !nodes.is_empty())
}

/// Gives pasted rows names of their own, and remembers them for the rows that refer to them.
struct Renamer(Namer, FxHashMap<Name, Name>);

impl Renamer {
    fn fresh(&mut self, old: &Name) -> Name {
        let new = if old.is_empty() { self.0.numbered() } else { self.0.like(old) };
        self.1.insert(old.clone(), new.clone());
        new
    }

    fn of(&self, old: &Name) -> Name {
        self.1.get(old).unwrap_or(old).clone()
    }
}

/// Adds the piece around the pointer, as one undo step, and selects it.
pub fn paste(stage: &Stage, text: &str, pointer: Option<Point>, actions: &mut Vec<Action>) {
    let piece = ron::from_str::<RelnetPiece>(text).ok();
    let bounds = piece.as_ref().and_then(|piece| bounds_of(piece.nodes.iter().flat_map(Copied::points)));
    let Some((piece, bounds)) =
        piece.zip(bounds).filter(|(piece, bounds)| bounds.is_finite() && piece.scale.is_finite())
    else {
        return actions
            .push(Action::info("The clipboard holds no nodes or links. To paste rows, click a table first."));
    };
    let (scenario, view) = (stage.scenario, stage.view);
    let is_same_ground = piece.geographic == (view.projection == Projection::Globe);
    let beside =
        Some(view.screen(bounds.center()) + BESIDE).filter(|&beside| is_same_ground && view.frame.contains(beside));
    let centre = view.world(pointer.or(beside).unwrap_or(view.frame.center()));
    let moved =
        |point: Point| centre + (point - bounds.center()) * if is_same_ground { 1.0 } else { piece.scale / view.scale };

    let renamer = |table| Renamer(Namer::new(scenario, table), FxHashMap::default());
    let [mut nodes, mut links, mut demands] = [TableId::Nodes, TableId::Links, TableId::Demands].map(renamer);
    let node = |copied: &Copied| {
        let node: Node = copied.record();
        stage.positioned(Node { name: nodes.fresh(&node.name), ..node }, copied.points().next().map_or(centre, moved))
    };
    let add_nodes = Edit::append(TableId::Nodes, piece.nodes.iter().map(node));
    let link = |copied: &Copied| {
        let (link, bends): (Link, _) =
            (copied.record(), copied.points().map(|bend| view.coordinates(moved(bend))).collect());
        Link { name: links.fresh(&link.name), from: nodes.of(&link.from), to: nodes.of(&link.to), bends, ..link }
    };
    let add_links = Edit::append(TableId::Links, piece.links.iter().map(link));
    // A group shares its names with the nodes, so their renamer serves both.
    let members = Vec::from_iter(piece.node_groups.iter().map(Copied::record::<GroupMember>));
    for group in IndexSet::<&Name>::from_iter(members.iter().map(|member| &member.group)) {
        nodes.fresh(group);
    }
    let member = |it: GroupMember| GroupMember { group: nodes.of(&it.group), node: nodes.of(&it.node), ..it };
    let add_groups = Edit::append(TableId::NodeGroups, members.into_iter().map(member));
    let demand = |demand: Demand| Demand {
        name: demands.fresh(&demand.name),
        from: nodes.of(&demand.from),
        to: nodes.of(&demand.to),
        ..demand
    };
    let add_demands = Edit::append(TableId::Demands, piece.demands.iter().map(Copied::record).map(demand));
    let module = |module: Module| Module { link: links.of(&module.link), ..module };
    let add_modules = Edit::append(TableId::Modules, piece.modules.iter().map(Copied::record).map(module));
    actions.push(Action::edit(
        "Paste",
        stage.pinned(Edit::Batch(vec![add_nodes, add_links, add_groups, add_demands, add_modules])),
    ));
    let selection = Selection::of(TableId::Nodes, (scenario.nodes.len()..).take(piece.nodes.len()));
    actions.push(Action::Select(selection.with(TableId::Links, (scenario.links.len()..).take(piece.links.len()))));
}
