//! The traffic in one state, turned into widths and colours.

use super::legend::volumes_caption;
use super::scales::{Fullness, Gauge};
use super::styling::{Matching, QUIET_WIDTH};
use super::{Legend, LinkStyle, Palette, Pen, Styling, Swatch};
use crate::plan::{Routing, Scale};
use crate::scenario::{Demand, Direction, EndRows, Failure, Link, Name, Phase, Scenario, TableId, Target, Unit, Way};
use indexmap::IndexSet;

/// A load up to this is a solver's rounding.
const NO_LOAD: f64 = 1e-9;

/// Of a node whose colour shows how full it is.
const SWITCH_RADIUS: f64 = 6.0;

/// What one link carries in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkTraffic {
    /// Forward and backward.
    pub loads: [f64; 2],
    /// The share of its capacity that is left, forward and backward.
    pub remaining: [f64; 2],
    /// The load that its capacity must hold: the sum on a shared link, and otherwise the busier direction.
    pub load: f64,
    pub utilisation: f64,
    /// The most that its utilisation may be in this state.
    pub limit: f64,
}

impl LinkTraffic {
    fn fullness(&self) -> Fullness {
        Fullness { utilisation: self.utilisation, limit: self.limit }
    }
}

/// What a node that has a throughput switches in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeTraffic {
    pub load: f64,
    pub utilisation: f64,
}

/// One state's traffic, in the rows of the scenario that was solved.
pub struct Traffic<'a> {
    pub scenario: &'a Scenario,
    pub routing: &'a Routing,
    /// A position in the routing's states.
    pub state: usize,
    pub failure: Option<&'a Failure>,
    /// The capacity added to each link.
    pub added: Option<&'a [f64]>,
    /// The throughput added to each node, or none.
    pub throughput: &'a [f64],
}

impl Traffic<'_> {
    pub fn links(&self) -> Vec<LinkTraffic> {
        let loads = self.routing.loads(self.scenario, self.state);
        let (shares, candidates) = (remaining_shares(self.scenario, self.failure), self.scenario.candidates());
        let phase = self.failure.map_or(Phase::Normal, |failure| Phase::of(&failure.effects));
        let traffic = |(row, link): (usize, &Link)| {
            let (loads, remaining) = (loads[row], shares[row]);
            let capacity = if candidates[row] { 0.0 } else { link.capacity }
                + self.added.and_then(|added| added.get(row)).unwrap_or(&0.0);
            let used = |load: f64, share: f64| if load > NO_LOAD { load / (capacity * share) } else { 0.0 };
            let (load, utilisation) = match link.direction {
                Direction::Shared => (loads[0] + loads[1], used(loads[0] + loads[1], remaining[0].max(remaining[1]))),
                _ => (loads[0].max(loads[1]), used(loads[0], remaining[0]).max(used(loads[1], remaining[1]))),
            };
            LinkTraffic { loads, remaining, load, utilisation, limit: self.scenario.load_limit(link, phase) }
        };
        self.scenario.links.iter().enumerate().map(traffic).collect()
    }

    /// `None` for a node without a limit. Empty if none has one.
    pub fn nodes(&self) -> Vec<Option<NodeTraffic>> {
        let scenario = self.scenario;
        if !scenario.limits_throughput() {
            return Vec::new();
        }
        let (rows, mut loads) = (scenario.index(TableId::Nodes), vec![0.0; scenario.nodes.len()]);
        for (route, volume) in self.routing.flows(self.state) {
            route.stops(scenario).filter_map(|stop| rows.get(stop)).for_each(|&row| loads[row] += volume);
        }
        let traffic = |(row, load): (usize, f64)| {
            let throughput = scenario.throughput(&scenario.nodes[row])? + self.throughput.get(row).unwrap_or(&0.0);
            Some(NodeTraffic { load, utilisation: if load > NO_LOAD { load / throughput } else { 0.0 } })
        };
        loads.into_iter().enumerate().map(traffic).collect()
    }

    pub(super) fn name(&self) -> &str {
        self.routing.states.get(self.state).map_or("", |state| &state.state)
    }

    /// Each of its links that is still there, with its row then and its row today.
    pub(super) fn rows<'m>(&'m self, matching: &'m Matching) -> impl Iterator<Item = (usize, usize)> + 'm {
        let links = self.scenario.links.iter().enumerate();
        links.filter_map(|(then, link)| Some((then, *matching.links.get(&link.name)?)))
    }
}

/// The share of each link's capacity that a failure leaves, forward and backward.
pub(super) fn remaining_shares(scenario: &Scenario, failure: Option<&Failure>) -> Vec<[f64; 2]> {
    let mut shares = vec![[1.0_f64; 2]; scenario.links.len()];
    let mut nodes = rustc_hash::FxHashMap::<&Name, f64>::default();
    for effect in failure.into_iter().flat_map(|failure| &failure.effects) {
        match effect.target {
            Target::Link(row) if row < shares.len() => {
                let hit = [effect.way != Way::Backward, effect.way != Way::Forward];
                (0..2)
                    .filter(|&way| hit[way])
                    .for_each(|way| shares[row][way] = shares[row][way].min(effect.remaining));
            }
            Target::Node(row) if row < scenario.nodes.len() => {
                let share = nodes.entry(&scenario.nodes[row].name).or_insert(1.0);
                *share = share.min(effect.remaining);
            }
            _ => {}
        }
    }
    for (shares, link) in shares.iter_mut().zip(&scenario.links) {
        let at_ends = [&link.from, &link.to].into_iter().filter_map(|end| nodes.get(end));
        let left = at_ends.fold(1.0_f64, |left, &share| left.min(share));
        *shares = shares.map(|share| share.min(left));
    }
    shares
}

impl Styling {
    /// Width shows the load. Colour and figure show how full the link is, and one without a limit gives its load.
    pub fn of_traffic(today: &Scenario, traffic: &Traffic, palette: &Palette) -> Self {
        let (links, matching) = (traffic.links(), Matching::new(today));
        let loads = Gauge::new(Scale::Amount, Unit::Volume, palette, links.iter().map(|link| link.load));
        let nodes = traffic.nodes();
        let of_nodes = nodes.iter().flatten().map(|node| Fullness { utilisation: node.utilisation, limit: 1.0 });
        let fullness = Gauge::of_fullness(palette, links.iter().map(LinkTraffic::fullness).chain(of_nodes));
        let colour = |share: f64| fullness.pen(share.max(0.01)).colour;
        let mut styling = Self::uniform(today, palette, Pen::dashed(palette.link, QUIET_WIDTH));
        for (then, row) in traffic.rows(&matching) {
            let load = links[then].load;
            let mut pen = loads.pen(load);
            if !loads.is_nothing(load) {
                pen.colour = colour(links[then].fullness().share_of_limit());
            }
            let label = match links[then].utilisation {
                0.0 => loads.label(load),
                utilisation => fullness.label(utilisation),
            };
            let is_busy = links[then].loads.map(|load| !loads.is_nothing(load));
            let arrows = if is_busy == [true; 2] { [false; 2] } else { is_busy };
            styling.links[row] = LinkStyle { rank: load, label, arrows, ..LinkStyle::new(pen) };
        }
        let caption = match links.iter().any(|link| link.utilisation > 0.0) {
            true => "Figure: utilisation. Width: load".into(),
            false => volumes_caption("Width and figure: load", &today.settings),
        };
        styling.legend = Legend::new(&format!("Flows: {}", traffic.name()), caption);
        fullness.explain(&mut styling.legend, |pen| Swatch::Line(Pen { width: pen.width.min(3.5), ..pen }), "idle");
        for (node, traffic) in traffic.scenario.nodes.iter().zip(&nodes) {
            let busy = traffic.map(|it| it.utilisation).filter(|&utilisation| utilisation > 0.0);
            if let Some((&row, utilisation)) = matching.nodes.get(&node.name).zip(busy) {
                let style = &mut styling.nodes[row];
                (style.colour, style.radius) = (colour(utilisation), SWITCH_RADIUS);
                style.label = fullness.label(utilisation);
            }
        }
        if styling.nodes.iter().any(|style| style.label.is_some()) {
            styling.legend.add(Swatch::Disc(palette.muted, SWITCH_RADIUS), "node: throughput used");
        }
        styling.with_failure(today, traffic.scenario, traffic.failure, palette)
    }

    /// The routes of the demands with these names, and nothing else.
    pub fn of_routes(today: &Scenario, traffic: &Traffic, demands: &[&Name], palette: &Palette) -> Self {
        let (index, matching) = (traffic.scenario.index(TableId::Demands), Matching::new(today));
        let chosen: rustc_hash::FxHashSet<usize> =
            demands.iter().filter_map(|&name| index.get(name).copied()).collect();
        let subject =
            if let [name] = demands { name.to_string() } else { crate::text::format_count(demands.len(), "demand") };
        if let Some(paths) = traffic.roles(|demand| chosen.contains(&demand)) {
            return Self::of_roles(today, traffic, &paths, &subject, palette);
        }
        let mut loads = vec![[0.0; 2]; traffic.scenario.links.len()];
        let flows = traffic.routing.flows(traffic.state).filter(|(route, _)| chosen.contains(&(route.demand as usize)));
        let mut carried = 0.0;
        for (route, volume) in flows {
            carried += volume;
            route.steps(traffic.scenario).for_each(|(link, backward)| loads[link][usize::from(backward)] += volume);
        }
        let gauge = Gauge::new(Scale::Amount, Unit::Volume, palette, loads.iter().map(|load| load[0] + load[1]));
        let on_route = |pen: Pen| match pen.colour == palette.muted {
            true => pen,
            false => Pen::new(palette.accent, 1.0 + 0.55 * pen.width),
        };
        let mut styling = Self::uniform(today, palette, gauge.pen(0.0));
        for (then, row) in traffic.rows(&matching) {
            let (load, arrows) = (loads[then][0] + loads[then][1], loads[then].map(|load| !gauge.is_nothing(load)));
            let style = LinkStyle::new(on_route(gauge.pen(load)));
            styling.links[row] = LinkStyle { rank: load, label: gauge.label(load), arrows, ..style };
        }
        let carried = crate::text::format_quantity(carried, Unit::Volume, &today.settings);
        styling.legend = Legend::new(&format!("Routes of {subject}"), format!("{carried} carried, {}", traffic.name()));
        gauge.explain(&mut styling.legend, |pen| Swatch::Line(on_route(pen)), "not used");
        styling.ring_groups(today, demands, palette);
        styling.with_failure(today, traffic.scenario, traffic.failure, palette)
    }

    /// Rings the nodes of the groups that the demands with these names start or end at.
    fn ring_groups(&mut self, today: &Scenario, demands: &[&Name], palette: &Palette) {
        let (index, places) = (today.index(TableId::Demands), EndRows::new(today));
        let chosen = demands.iter().filter_map(|&name| Some(&today.demands[*index.get(name)?]));
        let ends = chosen.flat_map(|demand| [&demand.from, &demand.to]);
        let groups: IndexSet<&Name> = ends.filter(|end| !places.members(end).is_empty()).collect();
        let meaning = match groups.first() {
            Some(group) if groups.len() == 1 => format!("node of {}", crate::text::shorten(group, 24)),
            _ => "node of a group".into(),
        };
        self.ring(groups.iter().flat_map(|group| places.members(group)).copied(), palette.series[3], &meaning);
    }

    /// Marks what a failure breaks. Its rows are those of the scenario `then`.
    pub fn with_failure(
        mut self,
        today: &Scenario,
        then: &Scenario,
        failure: Option<&Failure>,
        palette: &Palette,
    ) -> Self {
        let Some(failure) = failure.filter(|failure| !failure.effects.is_empty()) else { return self.ranked() };
        let (matching, shares) = (Matching::new(today), remaining_shares(then, Some(failure)));
        let row_today = |link: usize| matching.links.get(&then.links.get(link)?.name).copied();
        for (link, shares) in shares.iter().enumerate() {
            let is_out = shares[0] == 0.0 && (shares[1] == 0.0 || then.links[link].direction == Direction::OneWay);
            if let Some(row) = row_today(link).filter(|_| is_out) {
                self.links[row] = LinkStyle::new(Pen::dashed(palette.danger, 1.8));
            }
        }
        for effect in &failure.effects {
            match effect.target {
                Target::Link(link) => {
                    row_today(link).into_iter().for_each(|row| self.links[row].remaining = shares[link])
                }
                Target::Node(node) => {
                    let row = then.nodes.get(node).and_then(|node| matching.nodes.get(&node.name));
                    row.into_iter().for_each(|&row| self.nodes[row].failed = true);
                }
            }
        }
        self.disc = failure.disc;
        self.legend.add(Swatch::Failed, "failed");
        self.ranked()
    }

    /// Rings the ends of these demands, which lose traffic.
    pub fn with_losers<'d>(
        mut self,
        today: &Scenario,
        losers: impl Iterator<Item = &'d Demand>,
        palette: &Palette,
    ) -> Self {
        let places = EndRows::new(today);
        let ends: Vec<_> = losers.flat_map(|it| [&it.from, &it.to]).flat_map(|end| places.nodes(end)).collect();
        let pale = palette.danger.towards(palette.paper, 0.55);
        ends.iter().for_each(|&&node| self.nodes[node].ring = Some(pale));
        if !ends.is_empty() {
            self.legend.add(Swatch::Ringed(pale), "loses traffic");
        }
        self
    }

    /// Marks the nodes with these names as cut off.
    pub fn with_isolated(mut self, today: &Scenario, nodes: &[&Name], palette: &Palette) -> Self {
        let index = today.index(TableId::Nodes);
        for &node in nodes.iter().filter_map(|&name| index.get(name)) {
            let style = &mut self.nodes[node];
            (style.colour, style.radius, style.ring) = (palette.danger, 6.5, None);
            style.label = Some("cut off".into());
        }
        if !nodes.is_empty() {
            self.legend.add(Swatch::Disc(palette.danger, 6.5), "cut off");
        }
        self
    }
}
