//! The mistakes in an operator's rules that no single cell shows.

use super::Review;
use crate::scenario::{Ends, Lengths, Link, Name, Objective, Place, Routes, TableId, plain_number, rounded};
use rustc_hash::FxHashSet;

impl Review<'_> {
    pub(super) fn operating_rules(&mut self) {
        self.group_names();
        self.group_ends();
        self.delays();
        self.catalogue();
        self.routing();
        self.missing_metrics();
        self.goal();
    }

    fn routing(&mut self) {
        let (settings, place) = (&self.scenario.settings, Place::Setting("routing"));
        if settings.routing == Routes::Shortest
            && place.used_by().includes(settings.model)
            && !settings.routes_by_metrics()
        {
            let model = settings.model.word();
            let message =
                format!("\"shortest\" does not suit the {model} model; choose any or listed, or the capacity model");
            self.error(place, message);
        }
    }

    /// Among larger metrics, one that falls back to 1 draws traffic from far around.
    fn missing_metrics(&mut self) {
        let scenario = self.scenario;
        let largest = scenario.links.iter().filter_map(|link| link.metric).fold(1.0, f64::max);
        if !scenario.settings.routes_by_metrics() || largest <= 1.0 {
            return;
        }
        if let Some((first, names)) = scenario.links_where(|_, link| link.metric.is_none()) {
            let message = format!(
                "no metric is given for {names}, so it counts as 1 and attracts traffic, as other links have up to {}; \
                 enter the metric that the routers will use",
                plain_number(largest)
            );
            self.warn(Place::cell(TableId::Links, first, "metric"), message);
        }
    }

    fn goal(&mut self) {
        let (settings, place) = (&self.scenario.settings, Place::Setting("goal"));
        let offered = Objective::of(settings.model);
        let is_offered = settings.goal == Objective::default() || offered.contains(&settings.goal);
        if place.used_by().includes(settings.model) && !is_offered {
            let (goal, model) = (settings.goal.word(), settings.model.word());
            let others = Vec::from_iter(offered.iter().map(|goal| goal.word())).join(", ");
            self.error(place, format!("\"{goal}\" does not suit the {model} model; choose one of {others}"));
        }
    }

    fn group_names(&mut self) {
        let mut seen = FxHashSet::default();
        for (row, member) in self.scenario.node_groups.iter().enumerate() {
            if self.find(TableId::Nodes, &member.group).is_some() && seen.insert(&member.group) {
                let message = format!("a node is already called \"{}\"; give the group another name", member.group);
                self.error(Place::cell(TableId::NodeGroups, row, "group"), message);
            }
        }
    }

    /// A model that knows no groups would have nowhere to take such a demand.
    fn group_ends(&mut self) {
        let scenario = self.scenario;
        if scenario.reads(TableId::NodeGroups) || !scenario.reads(TableId::Demands) {
            return;
        }
        let (ends, model) = (Ends::new(scenario), scenario.settings.model.word());
        for (row, demand) in scenario.demands.iter().enumerate() {
            for (column, end) in [("from", &demand.from), ("to", &demand.to)] {
                if ends.is_group(end) {
                    let message = format!(
                        "\"{end}\" is a group of nodes, which the {model} model cannot serve; \
                         enter one node, or choose the capacity model (demand \"{}\")",
                        demand.name
                    );
                    self.error(Place::cell(TableId::Demands, row, column), message);
                }
            }
        }
    }

    fn delays(&mut self) {
        let scenario = self.scenario;
        if !scenario.limits_delay() {
            return;
        }
        let delays = scenario.link_delays();
        let unknown = scenario.links_where(|row, link| delays[row].is_none() && self.has_known_ends(link));
        if let Some((first, names)) = unknown {
            let message = format!(
                "a demand has a limit on delay, but the delay of {names} is not known; \
                 enter a delay or a length, or give both ends a position"
            );
            self.error(Place::cell(TableId::Links, first, "delay"), message);
        }
        let guessed: FxHashSet<&Name> =
            scenario.nodes.iter().filter(|node| node.position_guessed).map(|node| &node.name).collect();
        let is_guessed = |link: &Link| guessed.contains(&link.from) || guessed.contains(&link.to);
        let doubtful = scenario.links_where(|_, link| link.delay.or(link.length).is_none() && is_guessed(link));
        if let Some((first, names)) = doubtful {
            let message = format!("the delay of {names} follows from a guessed position; enter a delay or a length");
            self.warn(Place::cell(TableId::Links, first, "delay"), message);
        }
    }

    fn catalogue(&mut self) {
        let scenario = self.scenario;
        let lays_pipes = scenario.has_pipes();
        if !(scenario.settings.buys_modules() || lays_pipes) || scenario.equipment.is_empty() {
            return;
        }
        let lengths = Lengths::new(scenario);
        let (relying, served): (Vec<bool>, FxHashSet<usize>) = if lays_pipes {
            let pipes = scenario.pipes();
            (scenario.awaits_a_pipe(), (0..pipes.len()).filter(|&row| !pipes[row].is_empty()).collect())
        } else {
            let listed: FxHashSet<&Name> = scenario.modules.iter().map(|module| &module.link).collect();
            let relying = scenario.links.iter().map(|link| !listed.contains(&link.name));
            (relying.collect(), scenario.offers().iter().filter_map(|it| it.item.map(|_| it.link)).collect())
        };
        let relies_on_it = |row: usize, link: &Link| relying[row] && self.has_known_ends(link);
        let unmeasured = scenario.links_where(|row, link| relies_on_it(row, link) && lengths.of(link).is_none());
        let too_long = scenario
            .links_where(|row, link| relies_on_it(row, link) && !served.contains(&row) && lengths.of(link).is_some());
        let shortest = scenario.links.iter().enumerate().filter(|&(row, link)| relies_on_it(row, link));
        let shortest = shortest.filter_map(|(_, link)| lengths.of(link));
        let shortest = shortest.reduce(f64::min).map(|length| plain_number(rounded(length, 6)));
        let reach = scenario.equipment.iter().map(|item| item.reach.unwrap_or(f64::INFINITY)).fold(0.0, f64::max);
        let reach = plain_number(reach);

        // A network that has been built as far as the catalogue goes still has its traffic to route.
        let is_built = lays_pipes && relying.contains(&false);
        if served.is_empty() && !is_built && (unmeasured.is_some() || too_long.is_some()) {
            let why = match shortest {
                Some(shortest) => format!(
                    "its longest reach is {reach} km, and the shortest link that could take it has {shortest} km; \
                     mend the reach, or add an item"
                ),
                None => "no length is known; enter the links' lengths, or give their ends a position".into(),
            };
            let place = Place::cell(TableId::Equipment, 0, "reach");
            return self.error(place, format!("the catalogue reaches no link: {why}"));
        }
        if let Some((first, names)) = too_long {
            let what = if lays_pipes { "be built" } else { "grow" };
            let message = format!(
                "no item of the catalogue reaches {names}, as the longest reach is {reach} km; such a link cannot {what}"
            );
            self.warn(Place::cell(TableId::Links, first, "length"), message);
        }
        let length_counts =
            scenario.equipment.iter().any(|item| item.cost_per_length > 0.0 || item.reach.is_some_and(f64::is_finite));
        if let Some((first, names)) = unmeasured.filter(|_| length_counts) {
            let message = format!(
                "the length of {names} is not known, so no item with a reach or a cost for each km can go there; \
                 enter it, or give both ends a position"
            );
            self.warn(Place::cell(TableId::Links, first, "length"), message);
        }
    }

    /// An end that is not known is a mistake of its own.
    fn has_known_ends(&self, link: &Link) -> bool {
        [&link.from, &link.to].iter().all(|end| self.find(TableId::Nodes, end).is_some())
    }
}
