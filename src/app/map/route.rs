//! Paths on the map: one that the user clicks out, or the shortest between two nodes.

use super::stage::Stage;
use crate::app::action::{Action, Tone};
use crate::app::workspace::Selection;
use crate::editing::{Edit, Topology};
use crate::map::Projection;
use crate::scenario::{Demand, EndRows, Lengths, ListedPath, TableId, Target};
use crate::text::{format_count, format_number, shorten};

/// Rows of the scenario, so it must be dropped when that changes.
pub struct Walk {
    /// The start, and where each link leads.
    pub nodes: Vec<usize>,
    pub links: Vec<usize>,
    /// A click on a neighbour then means the link to it, even if a detour is shorter.
    is_by_hand: bool,
}

fn name<'a>(stage: &'a Stage, node: usize) -> std::borrow::Cow<'a, str> {
    shorten(&stage.scenario.nodes[node].name, 24)
}

fn refusal(text: String) -> Action {
    Action::Notify(Tone::Warning, text)
}

/// The one selected demand, with its ends.
fn chosen_demand<'a>(stage: &Stage<'a>) -> Option<(&'a Demand, [usize; 2])> {
    let rows = stage.selected(TableId::Demands);
    let demand = &stage.scenario.demands[*rows.first().filter(|_| rows.len() == 1)?];
    Some((demand, [stage.node_named(&demand.from)?, stage.node_named(&demand.to)?]))
}

impl Walk {
    fn from(node: usize) -> Self {
        Self { nodes: vec![node], links: Vec::new(), is_by_hand: false }
    }

    pub fn end(&self) -> usize {
        self.nodes[self.links.len()]
    }

    /// Also selects its links, or says that there is none.
    pub fn shortest(stage: &Stage, from: usize, to: usize, actions: &mut Vec<Action>) -> Option<Self> {
        let mut walk = Self::from(from);
        let found = walk.go(stage, Target::Node(to)).map_err(|reason| actions.push(refusal(reason)));
        actions.push(Action::Select(Selection::of(TableId::Links, walk.links.iter().copied())));
        found.ok().map(|()| walk)
    }

    /// Goes over a link, or by the shortest way to a node. A node that was passed before takes the walk back to it.
    fn go(&mut self, stage: &Stage, target: Target) -> Result<(), String> {
        let here = self.end();
        let links = match target {
            Target::Link(link) => vec![link],
            Target::Node(node) if self.nodes.contains(&node) => {
                self.go_back_to(node);
                return Ok(());
            }
            Target::Node(node) => {
                let missing = || format!("No path leads from {} to {}.", name(stage, here), name(stage, node));
                let direct = stage
                    .geometry
                    .courses()
                    .find(|(_, course)| course.leads_from(here) == Some(node))
                    .map(|(link, _)| vec![link]);
                let shortest = || Some(Topology::new(stage.scenario).shortest(here, node)?.links);
                direct.filter(|_| self.is_by_hand).or_else(shortest).ok_or_else(missing)?
            }
        };
        for link in links {
            let next = stage.geometry.course(link).and_then(|course| course.leads_from(self.end()));
            let next = next.ok_or_else(|| format!("That link does not lead on from {}.", name(stage, self.end())))?;
            self.nodes.push(next);
            self.links.push(link);
            self.go_back_to(next);
        }
        Ok(())
    }

    fn go_back_to(&mut self, node: usize) {
        let steps = self.nodes.iter().position(|&passed| passed == node).unwrap_or(self.links.len());
        self.nodes.truncate(steps + 1);
        self.links.truncate(steps);
    }

    pub fn step_back(&mut self) {
        self.go_back_to(self.nodes[self.links.len().saturating_sub(1)]);
    }

    /// One click of the path tool. The path is listed once it reaches the selected demand's destination.
    pub fn click(walk: &mut Option<Self>, stage: &Stage, target: Target, actions: &mut Vec<Action>) {
        let chosen = chosen_demand(stage).map(|(_, ends)| ends);
        let start = match (chosen, target) {
            _ if walk.is_some() => 0,
            (Some([from, _]), _) | (None, Target::Node(from)) => from,
            (None, Target::Link(_)) => return,
        };
        let under_way = walk.get_or_insert_with(|| Self { is_by_hand: true, ..Self::from(start) });
        actions.extend(under_way.go(stage, target).err().map(refusal));
        if chosen == Some([under_way.nodes[0], under_way.end()]) {
            Self::finish(walk, stage, actions);
        }
    }

    /// Lists the path for the demand between its ends.
    pub fn finish(walk: &mut Option<Self>, stage: &Stage, actions: &mut Vec<Action>) {
        let Some(Self { nodes, links, .. }) = walk.as_ref().filter(|walk| !walk.links.is_empty()) else { return };
        let scenario = stage.scenario;
        let [from, to] = [nodes[0], nodes[links.len()]].map(|node| &scenario.nodes[node].name);
        let ends = EndRows::new(scenario);
        let serves = |end, stop: usize| ends.nodes(end).contains(&nodes[stop]);
        let chosen = stage.selected(TableId::Demands).first().map(|&row| &scenario.demands[row]);
        let mut demands = chosen.into_iter().chain(&scenario.demands);
        let Some(demand) = demands.find(|demand| serves(&demand.from, 0) && serves(&demand.to, links.len())) else {
            return actions
                .push(refusal(format!("No demand runs from {from} to {to}. Go on, or press Esc to give up.")));
        };
        let links = links.iter().map(|&link| scenario.links[link].name.clone()).collect();
        let path = ListedPath { demand: demand.name.clone(), links, ..Default::default() };
        if scenario.paths.iter().any(|listed| (&listed.demand, &listed.links) == (&path.demand, &path.links)) {
            actions.push(Action::info(format!("{} has that path already.", demand.name)));
        } else {
            actions.push(Action::edit("Add path", Edit::append(TableId::Paths, [path])));
            actions.push(Action::Notify(Tone::Success, format!("Listed a path for {}.", demand.name)));
        }
        *walk = None;
    }

    pub fn hint(walk: Option<&Self>, stage: &Stage) -> String {
        match (walk, chosen_demand(stage)) {
            (None, None) => "Select a demand, or click the node where the path starts.".into(),
            (Some(_), None) => "Click the next link or node. Backspace steps back, Enter lists the path.".into(),
            (_, Some((_, [from, to]))) => {
                let here = name(stage, walk.map_or(from, Self::end));
                format!("Click the links or nodes from {here} to {}. Backspace steps back.", name(stage, to))
            }
        }
    }

    /// Its ends, and then how far it is.
    pub fn summary(&self, stage: &Stage) -> [String; 2] {
        let lengths = Lengths::new(stage.scenario);
        let length: Option<f64> = self.links.iter().map(|&link| lengths.of(&stage.scenario.links[link])).sum();
        let unit = if stage.view.projection == Projection::Globe { " km" } else { " long" };
        let length = length.map_or_else(String::new, |length| format!("{}{unit}, over ", format_number(length)));
        [
            format!("{} to {}", name(stage, self.nodes[0]), name(stage, self.end())),
            length + &format_count(self.links.len(), "link"),
        ]
    }
}
