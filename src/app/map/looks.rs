//! What the workspace's results and selection make of each node and link, kept until one of them changes.

use crate::app::questions::has_failures;
use crate::app::workspace::{Flows, Workspace};
use crate::editing::Topology;
use crate::map::{Geometry, LinkTraffic, NodeTraffic, Palette, Styling, Traffic};
use crate::scenario::{EndRows, NORMAL_STATE, Name, Scenario, TableId};
use crate::text::shorten;
use eframe::egui::{Context, Id};
use rustc_hash::FxHashSet;

/// More arcs than this would hide the network.
pub const MOST_ARCS: usize = 300;

/// What to draw, mostly for when no result is. The map and the graph share these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub weak_spots: bool,
    pub capacity: bool,
    /// Whether links have their figures, which would hide a shading.
    pub figures: bool,
}

impl Options {
    pub fn load(context: &Context) -> Self {
        context.data(|data| data.get_temp(Id::NULL)).unwrap_or(Self {
            weak_spots: true,
            capacity: false,
            figures: true,
        })
    }

    pub fn store(self, context: &Context) {
        context.data_mut(|data| data.insert_temp(Id::NULL, self));
    }
}

/// The selection, as rows of the things that a map can show.
#[derive(Default)]
pub struct Highlights {
    pub nodes: Vec<usize>,
    pub links: Vec<usize>,
    /// The two ends of each.
    pub demands: Vec<[usize; 2]>,
}

impl Highlights {
    fn of(workspace: &Workspace) -> Self {
        let (scenario, selection) = (workspace.scenario(), workspace.selection());
        if selection.is_empty() {
            return Self::default();
        }
        let rows = |table| selection.rows(table).iter().copied();
        let (nodes, links) = (scenario.index(TableId::Nodes), scenario.index(TableId::Links));
        let failures: FxHashSet<&Name> = rows(TableId::Failures).map(|row| &scenario.failures[row].failure).collect();
        let hits = || scenario.failures.iter().filter(|hit| failures.contains(&hit.failure));
        let named_nodes = hits().map(|hit| hit.node.clone()).chain(named_by_selection(workspace, TableId::Nodes));
        let named_links = hits().map(|hit| hit.link.clone()).chain(named_by_selection(workspace, TableId::Links));
        Self {
            nodes: rows(TableId::Nodes).chain(named_nodes.filter_map(|name| nodes.get(&name).copied())).collect(),
            links: rows(TableId::Links).chain(named_links.filter_map(|name| links.get(&name).copied())).collect(),
            demands: demand_ends(scenario, rows(TableId::Demands)),
        }
    }
}

/// What the selected rows that have no mark of their own name in a table.
fn named_by_selection(workspace: &Workspace, wanted: TableId) -> Vec<Name> {
    let mut names = Vec::new();
    for (id, rows) in workspace.selection().tables().filter(|(id, _)| ![TableId::Links, TableId::Demands].contains(id))
    {
        let (table, columns) = (workspace.scenario().table(id), id.spec().columns);
        for column in (0..columns.len()).filter(|&column| columns[column].refers_to() == Some(wanted)) {
            rows.iter().for_each(|&row| names.extend_from_slice(table.get(row, column).names()));
        }
    }
    names
}

/// A demand to or from a group has a pair for each of its nodes.
pub fn demand_ends(scenario: &Scenario, rows: impl Iterator<Item = usize>) -> Vec<[usize; 2]> {
    let ends = EndRows::new(scenario);
    let pairs = |row: usize| {
        let [from, to] = [&scenario.demands[row].from, &scenario.demands[row].to].map(|end| ends.nodes(end));
        from.iter().flat_map(move |&from| to.iter().map(move |&to| [from, to]))
    };
    rows.flat_map(pairs).take(MOST_ARCS).collect()
}

#[derive(Default)]
pub struct Looks {
    pub styling: Styling,
    pub highlights: Highlights,
    /// Of the state on show, in the rows of its own scenario.
    pub traffic: Vec<LinkTraffic>,
    pub node_traffic: Vec<Option<NodeTraffic>>,
    styled: Option<([u64; 3], Options, &'static Palette)>,
    highlighted: [u64; 2],
}

impl Looks {
    pub fn refresh(&mut self, workspace: &Workspace, geometry: &Geometry, options: Options, palette: &'static Palette) {
        let revisions = workspace.revisions();
        let routed = if workspace.selection().rows(TableId::Demands).is_empty() { 0 } else { revisions.selection };
        let key = Some(([revisions.scenario, revisions.view, routed], options, palette));
        if std::mem::replace(&mut self.styled, key) != key {
            let is_drawn = workspace.overlay().is_some() || workspace.flows().is_some();
            let findings = workspace.shown().filter(|_| is_drawn).map(|shown| &shown.findings);
            let styling = styling(workspace, options, palette).with_candidates(workspace.scenario(), findings, palette);
            self.styling = styling.with_guesses(geometry);
            if !options.figures || workspace.is_rerouting() {
                self.styling.links.iter_mut().for_each(|link| link.label = None);
            }
            self.traffic = workspace.flows().map_or_else(Vec::new, |flows| traffic(flows).links());
            self.node_traffic = workspace.flows().map_or_else(Vec::new, |flows| traffic(flows).nodes());
        }
        let key = [revisions.scenario, revisions.selection];
        if std::mem::replace(&mut self.highlighted, key) != key {
            self.highlights = Highlights::of(workspace);
        }
    }
}

pub fn traffic(Flows { scenario, routing, state, failure, added, throughput, .. }: Flows) -> Traffic {
    Traffic { scenario, routing, state, failure, added, throughput }
}

fn styling(workspace: &Workspace, options: Options, palette: &Palette) -> Styling {
    let today = workspace.scenario();
    let rows = workspace.selection().rows(TableId::Demands);
    let demands: Vec<&Name> = rows.iter().map(|&row| &today.demands[row].name).collect();
    let of_result = match (workspace.flows(), workspace.what_if()) {
        (Some(flows), _) if !workspace.is_rerouting() => Some(of_flows(today, flows, &demands, palette)),
        (Some(flows @ Flows { what_if: Some(_), .. }), failure) => {
            return while_rerouting(of_flows(today, Flows { failure, what_if: None, ..flows }, &demands, palette));
        }
        (_, Some(failure)) => {
            return Styling::plain(today, palette).with_failure(today, today, Some(failure), palette);
        }
        (_, None) => of_findings(workspace, &demands, palette),
    };
    let Some(mut styling) = of_result else { return of_network(today, options, palette) };
    if workspace.what_if().is_none() && workspace.shown().is_some_and(|shown| shown.stale) {
        styling.legend.title = format!("{} (out of date)", shorten(&styling.legend.title, 26));
    }
    styling
}

/// The last flows stay, so that the map does not flicker under a drag.
fn while_rerouting(mut styling: Styling) -> Styling {
    (styling.legend.title, styling.legend.subtitle) = ("Rerouting…".into(), "Flows before the last change".into());
    styling
}

/// All the traffic, or that of these demands alone.
fn of_flows(today: &Scenario, flows: Flows, demands: &[&Name], palette: &Palette) -> Styling {
    let styling = match demands.is_empty() {
        _ if flows.scenario.settings.model.rules().only_connects => {
            Styling::plain(today, palette).with_failure(today, flows.scenario, flows.failure, palette)
        }
        true => Styling::of_traffic(today, &traffic(flows), palette),
        false => Styling::of_routes(today, &traffic(flows), demands, palette),
    };
    let chosen: FxHashSet<&Name> = demands.iter().copied().collect();
    let harm = super::harm::Harm::of(flows);
    let squeezed = harm.squeezed.into_iter().filter(|demand| chosen.is_empty() || chosen.contains(&demand.name));
    styling.with_losers(today, squeezed, palette).with_isolated(today, &harm.isolated, palette)
}

/// The chosen overlay, or the usual routes of the selected demands if the findings have them.
fn of_findings(workspace: &Workspace, demands: &[&Name], palette: &Palette) -> Option<Styling> {
    let (shown, today) = (workspace.shown()?, workspace.scenario());
    let routing = shown.routing();
    let is_routed = || shown.scenario.demands.iter().any(|demand| &demand.name == demands[0]);
    if !demands.is_empty() && !routing.states.is_empty() && is_routed() {
        let state = routing.state(NORMAL_STATE).unwrap_or(0);
        let traffic =
            Traffic { scenario: &shown.scenario, routing, state, failure: None, added: None, throughput: &[] };
        return Some(Styling::of_routes(today, &traffic, demands, palette));
    }
    Styling::of_overlay(today, &shown.findings, (workspace.overlay()?, workspace.part()), palette)
}

fn of_network(scenario: &Scenario, options: Options, palette: &Palette) -> Styling {
    if options.capacity {
        return Styling::of_capacity(scenario, palette);
    }
    let plain = Styling::plain(scenario, palette);
    if !options.weak_spots || !has_failures(scenario.settings.model) {
        return plain;
    }
    let weak = Topology::weighted(scenario, |_| None).weak_points();
    plain.with_weak_spots(&weak.bridges, &weak.cut_nodes, palette)
}
