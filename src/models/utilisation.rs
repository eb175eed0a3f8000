//! How full the links and nodes get over all states, beside their limits.
//!
//! A link's utilisation is its load over the capacity that the state leaves it, whatever its load limit.

use super::network::{Network, ResourceSlice};
use super::reporting::Coverage;
use crate::plan::{Overlay, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{NORMAL_STATE, Name, Phase, Scenario, Unit};

/// For [`Utilisations::routed`].
pub const ON_SHORTEST_ROUTES: &str = "on the shortest routes by the metrics";

/// A link names no more than this many of the failures that tie for its worst.
const MOST_CAUSES: usize = 10;
/// Utilisations this close, as a share of the larger, are a tie.
const TIE: f64 = 1e-6;
/// A utilisation is given in so many parts, as further digits are only the solver's rounding.
const UTILISATION_PARTS: f64 = 1e9;

/// In one state, by the scenario's rows.
pub struct Utilisation {
    phase: Phase,
    /// Each in its fuller direction.
    links: Vec<f64>,
    /// Empty unless some node has a throughput.
    nodes: Vec<f64>,
    /// The most that any of them uses of what its limit allows.
    pub share_of_limit: f64,
}

impl Utilisation {
    /// `usable` is what each resource may carry, with its load limit counted in.
    pub fn new(network: &Network<'_>, phase: Phase, loads: &ResourceSlice<f64>, usable: &ResourceSlice<f64>) -> Self {
        let mut links = vec![0.0_f64; network.scenario.links.len()];
        let mut nodes = vec![0.0; network.switches().len()];
        let mut share_of_limit = 0.0_f64;
        for (resource, &load) in loads.iter_enumerated().filter(|&(_, &load)| load > 0.0) {
            let link = network.resources[resource].link;
            let share = load / usable[resource];
            match (network.links[link].row, network.switched_by(link)) {
                (Some(row), _) => links[row] = links[row].max(share * network.load_limit(link, phase)),
                (_, Some(node)) => nodes[node.index()] = share,
                _ => continue,
            }
            share_of_limit = share_of_limit.max(share);
        }
        Self { phase, links, nodes, share_of_limit }
    }

    /// Of the link in a row, in its fuller direction.
    pub fn of_link(&self, row: usize) -> f64 {
        self.links[row]
    }

    pub fn of_fullest_link(&self) -> f64 {
        self.links.iter().copied().fold(0.0, f64::max)
    }
}

/// Without rounding. `None` for a load where there is no capacity at all.
pub fn shown(utilisation: f64) -> Option<f64> {
    Some((utilisation * UTILISATION_PARTS).round() / UTILISATION_PARTS).filter(|it| it.is_finite())
}

/// The help of a list that went through [`with_cause`].
pub const WORST_WITH_CAUSE: &str =
    "The failures in which it is that full. If its purchase is needed for another, that one comes last.";

/// The worst failures of a link or node, with the state that its purchase is needed for among them.
///
/// The fullest state alone need not be the cause: routes may take room that they could do without, and a state with a
/// lower load limit needs more capacity for less load. The first in a list stays one that gives the worst utilisation.
pub fn with_cause(mut states: Vec<Name>, cause: Option<&Name>) -> Vec<Name> {
    match states.iter().position(|state| Some(state) == cause) {
        Some(position) => states[..=position].rotate_right(1),
        None => states.extend(cause.cloned()),
    }
    states
}

/// That of every state that was seen.
pub struct Utilisations<'a> {
    pub scenario: &'a Scenario,
    pub states: Vec<(&'a Name, &'a Utilisation)>,
    pub coverage: Coverage,
    /// How the traffic was routed, in words that can end a sentence.
    pub routed: &'a str,
    /// For each link and then each node, the state that its purchase is needed for. Empty where no causes are known.
    pub needed_for: &'a [Option<usize>],
}

/// The columns of a phase: the utilisation, its limit, and when they hold.
fn columns_of(phase: Phase) -> [&'static str; 3] {
    match phase {
        Phase::Normal => ["normal_utilisation", "load_limit", "while nothing has failed"],
        Phase::Failure => ["failure_utilisation", "failure_load_limit", "in a failure"],
    }
}

impl Utilisations<'_> {
    /// Adds each link's worst, and where load limits are in use its worst beside its limit in each phase.
    pub fn add_to_links(&self, table: ResultTable) -> ResultTable {
        let mut table = self.with_worst(table, ("capacity", 0), |it, row| Some(it.links[row]));
        for phase in self.limited_phases() {
            let [utilisation, limit, when] = columns_of(phase);
            let states = || self.states.iter().filter(|state| state.1.phase == phase);
            let most = |row: usize| shown(states().map(|state| state.1.links[row]).fold(0.0, f64::max));
            let help = format!("The most of its capacity that is filled {when}.");
            table = self.coverage.with_worst(table, ResultColumn::new(utilisation, Unit::Share, &help), most);
            let help = format!("The most of its capacity that may be filled {when}.");
            table = table.with(ResultColumn::new(limit, Unit::Share, &help), |row| {
                self.scenario.load_limit(&self.scenario.links[row], phase)
            });
        }
        table
    }

    /// Adds the worst of each node that has a throughput.
    pub fn add_to_nodes(&self, table: ResultTable) -> ResultTable {
        let scenario = self.scenario;
        self.with_worst(table, ("throughput", scenario.links.len()), |it, row| {
            scenario.throughput(&scenario.nodes[row]).map(|_| it.nodes[row])
        })
    }

    fn limited_phases(&self) -> Vec<Phase> {
        let is_seen = |phase: &Phase| self.states.iter().any(|state| state.1.phase == *phase);
        if self.scenario.limits_loads() { Phase::BOTH.into_iter().filter(is_seen).collect() } else { Vec::new() }
    }

    fn with_worst(
        &self,
        table: ResultTable,
        (of, first_asset): (&str, usize),
        used: impl Fn(&Utilisation, usize) -> Option<f64>,
    ) -> ResultTable {
        let rows = 0..table.rows.len();
        let mut worst = vec![None::<f64>; rows.len()];
        for (_, state) in &self.states {
            for (row, worst) in worst.iter_mut().enumerate() {
                *worst = used(state, row).map(|used| used.max(worst.unwrap_or(0.0)));
            }
        }
        let mut causes = vec![Vec::new(); rows.len()];
        for state in &self.states {
            for row in rows.clone() {
                let is_a_tie = used(state.1, row) > worst[row].map(|worst| worst.min(f64::MAX) * (1.0 - TIE));
                if is_a_tie && causes[row].len() <= MOST_CAUSES {
                    causes[row].push(state.0);
                }
            }
        }
        // The normal state is named only where every failure relieves the link.
        for states in causes.iter_mut().filter(|states| states.len() > 1) {
            states.retain(|&name| &**name != NORMAL_STATE);
            states.truncate(MOST_CAUSES);
        }
        let help = format!("The most of its {of} that any state fills, {}.", self.routed);
        let utilisation = ResultColumn::new("worst_utilisation", Unit::Share, &help);
        let help = if self.needed_for.is_empty() { "The failures in which it is that full." } else { WORST_WITH_CAUSE };
        let failures = ResultColumn::naming("worst_failures", Subject::State, help);
        let table = self.coverage.with_worst(table, utilisation, |row| worst[row].and_then(shown));
        let needed_for = |row: usize| Some(self.states.get((*self.needed_for.get(first_asset + row)?)?)?.0);
        let names = |row: usize| with_cause(Vec::from_iter(causes[row].iter().copied().cloned()), needed_for(row));
        self.coverage.with_worst(table, failures, names)
    }

    /// Those that draw the columns of the links.
    pub fn of_links_on_the_map(&self) -> Vec<Overlay> {
        let against = |phase: Phase| {
            let [utilisation, limit, _] = columns_of(phase);
            [self.coverage.name_of(utilisation), limit.into()]
        };
        let phases = self.limited_phases();
        let limits = phases.iter().copied().map(against).collect();
        let worst = Overlay { limits, ..self.overlay("Worst utilisation", "links", "worst_utilisation") };
        let normal = self.overlay("Utilisation with no failure", "links", "normal_utilisation");
        let normal = Overlay { limits: vec![against(Phase::Normal)], ..normal };
        std::iter::once(worst).chain((phases == Phase::BOTH).then_some(normal)).collect()
    }

    pub fn of_nodes_on_the_map(&self) -> Overlay {
        self.overlay("Worst node utilisation", "nodes", "worst_utilisation")
    }

    fn overlay(&self, title: &str, table: &str, column: &str) -> Overlay {
        let title = if self.coverage == Coverage::All { title.into() } else { format!("{title} so far") };
        Overlay::new(&title, table, &self.coverage.name_of(column), Scale::Utilisation)
    }
}
