//! A survey's tables: by link, by failure and by demand.

use super::availability::Availability;
use super::bench::{Bench, Condition};
use crate::models::flow::routing_of;
use crate::models::network::State;
use crate::models::reporting::{about_links, node, plain};
use crate::models::sizing::tidy;
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Scale, Subject, Survey};
use crate::scenario::{NORMAL_STATE, Name, Unit, Value};

/// A link names no more than this many of the failures that tie for its worst.
const MOST_CAUSES: usize = 10;
/// Utilisations this close are a tie.
const TIE: f64 = 1e-6;

/// The states that were tried, and what each showed.
struct Tried<'a> {
    bench: &'a Bench<'a>,
    states: &'a [State],
    conditions: &'a [Condition],
    is_complete: bool,
    availability: Option<&'a Availability>,
}

/// `count` is the number of states that there were to try.
pub fn survey(
    bench: &Bench<'_>,
    states: &[State],
    conditions: &[Condition],
    count: usize,
    availability: Option<&Availability>,
) -> Survey {
    let (standing, network) = (bench.standing, bench.network);
    let tried = Tried { bench, states, conditions, is_complete: states.len() == count, availability };
    let lost: Vec<f64> =
        conditions.iter().map(|condition| tidy(condition.lost.iter().map(|lost| lost.1).sum())).collect();
    let worst_lost = lost.iter().copied().fold(0.0, f64::max);
    let worst = lost.iter().position(|&lost| lost > 0.0 && lost == worst_lost).map(|state| &states[state]);
    let mut tables = vec![tried.links(), tried.failures(&lost), tried.demands()];
    tables.extend(tried.others());
    let has_capacity = network.links[..standing.own.links.len()].iter().any(|link| link.capacity > 0.0);
    let is_drawn = has_capacity && !states.is_empty() && !standing.only_connects();
    let utilisation = || match tried.is_complete {
        true => Overlay::of_links("Worst utilisation", "worst_utilisation", Scale::Utilisation),
        false => Overlay::of_links("Worst utilisation so far", "worst_utilisation_so_far", Scale::Utilisation),
    };
    let kept = states.iter().zip(conditions).filter_map(|(state, it)| Some((&state.name, it.flows.as_ref()?)));
    Survey {
        worst_lost,
        worst_state: worst.map(|state| state.name.clone()),
        worst_asked: worst.map_or(0.0, |state| tidy(network.volumes(state).iter().sum())),
        untried_probability: availability.map(|availability| availability.untried),
        tried: states.len(),
        states: count,
        cut_off: standing.cut_off(network, states),
        findings: Findings {
            tables,
            overlays: Vec::from_iter(is_drawn.then(utilisation)),
            charts: Vec::new(),
            routing: standing.own_routing(routing_of(kept)),
        },
        seconds: 0.0,
    }
}

/// Nine digits, as the last ones are only the solver's rounding.
fn share(utilisation: f64) -> f64 {
    (utilisation * 1e9).round() / 1e9
}

impl Tried<'_> {
    /// Adds a column of the worst over all states. After a stop that is unknown, and a second holds the worst so far.
    fn with_worst<V: Into<Value>>(
        &self,
        table: ResultTable,
        column: ResultColumn,
        value: impl FnMut(usize) -> V,
    ) -> ResultTable {
        if self.is_complete {
            return table.with(column, value);
        }
        let help = format!("{} It counts only the states that were tried before the stop.", column.help);
        let so_far = ResultColumn { name: format!("{}_so_far", column.name), help, ..column.clone() };
        let table = table.with(column, |_| Value::Empty);
        if self.states.is_empty() { table } else { table.with(so_far, value) }
    }

    /// The unit of what is asked for and lost.
    fn unit(&self) -> Unit {
        if self.bench.standing.only_connects() { Unit::Count } else { Unit::Volume }
    }

    fn links(&self) -> ResultTable {
        let own = self.bench.standing.own;
        let table = about_links(own, "links", 0..own.links.len());
        if self.bench.standing.only_connects() {
            return table;
        }
        let mut worst = vec![0.0_f64; own.links.len()];
        for condition in self.conditions {
            worst.iter_mut().zip(&condition.utilisation).for_each(|(worst, now)| *worst = worst.max(*now));
        }
        let mut causes = vec![Vec::<Name>::new(); own.links.len()];
        for (state, condition) in self.states.iter().zip(self.conditions) {
            for (link, &utilisation) in condition.utilisation.iter().enumerate() {
                if utilisation > worst[link] * (1.0 - TIE) && causes[link].len() <= MOST_CAUSES {
                    causes[link].push(state.name.clone());
                }
            }
        }
        // The normal state is named only where every failure relieves the link.
        for names in causes.iter_mut().filter(|names| names.len() > 1) {
            names.retain(|name| &**name != NORMAL_STATE);
            names.truncate(MOST_CAUSES);
        }
        let total = ResultColumn::new("total", Unit::Volume, "The capacity that was checked.");
        let help = "The most of its capacity that any state fills, with traffic spread to keep each state's peak low.";
        let utilisation = ResultColumn::new("worst_utilisation", Unit::Share, help);
        let failures = ResultColumn::naming("worst_failures", Subject::State, "The failures in which it is that full.");
        let table = table.with(total, |row| tidy(self.bench.network.links[row].capacity));
        let table = self.with_worst(table, utilisation, |row| share(worst[row]));
        self.with_worst(table, failures, |row| causes[row].clone())
    }

    fn failures(&self, lost: &[f64]) -> ResultTable {
        let state = ResultColumn::naming("failure", Subject::State, "The failure, the future or the normal state.");
        let table = ResultTable::new("failures", state, self.states.iter().map(|state| state.name.clone()));
        if self.bench.standing.only_connects() {
            let help = "The terminals that it parts from the largest group of them.";
            return table.with(ResultColumn::new("lost", Unit::Count, help), |row| lost[row]);
        }
        let cut_off = |row: usize| {
            let state = &self.states[row];
            let volumes = if state.cut_off.is_empty() { Vec::new() } else { self.bench.network.volumes(state) };
            state.cut_off.iter().fold(0.0, |sum, cut| sum + volumes[cut.0])
        };
        let least = "The least volume that must be lost, cut-off demands included.";
        let peak = "The lowest that the fullest link can be kept while carrying all that has a route. Empty if a route has no capacity.";
        table
            .with(ResultColumn::new("lost", Unit::Volume, least), |row| lost[row])
            .with(
                ResultColumn::new("cut_off_volume", Unit::Volume, "The volume that it leaves without any route."),
                cut_off,
            )
            .with(ResultColumn::new("peak_utilisation", Unit::Share, peak), |row| {
                Some(share(self.conditions[row].peak)).filter(|peak| peak.is_finite())
            })
    }

    fn demands(&self) -> ResultTable {
        let demands = &self.bench.standing.own.demands[..self.bench.standing.own_demands()];
        let names = demands.iter().map(|demand| demand.name.clone());
        let table = ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
            .with(ResultColumn::new("volume", Unit::Volume, "How much must be carried."), |row| demands[row].volume);
        self.with_losses(table, 0)
    }

    /// The consumers of products, or the terminals.
    fn others(&self) -> Option<ResultTable> {
        let standing = self.bench.standing;
        let first = standing.own_demands();
        let others = Some(&standing.plain.demands[first..]).filter(|others| !others.is_empty())?;
        let names = others.iter().map(|demand| demand.name.clone());
        if standing.only_connects() {
            return Some(
                self.with_losses(ResultTable::new("terminals", node("terminal", "The terminal."), names), first),
            );
        }
        let table = ResultTable::new("consumers", plain("consumer", "The product, and the node that needs it."), names)
            .with(node("node", "Where it is needed."), |row| others[row].to.clone())
            .with(ResultColumn::new("volume", Unit::Volume, "How much it must get."), |row| others[row].volume);
        Some(self.with_losses(table, first))
    }

    /// For a table whose rows are the plain demands from `first` on.
    fn with_losses(&self, table: ResultTable, first: usize) -> ResultTable {
        let mut worst: Vec<(f64, Option<Name>)> = vec![(0.0, None); self.bench.network.demands.len()];
        for (state, condition) in self.states.iter().zip(self.conditions) {
            for &(demand, lost) in &condition.lost {
                if lost > worst[demand].0 {
                    worst[demand] = (lost, Some(state.name.clone()));
                }
            }
        }
        let lost = ResultColumn::new("worst_lost", self.unit(), "The most that it loses in any state.");
        let failure = ResultColumn::naming("worst_failure", Subject::State, "The failure in which it loses that.");
        let table = self.with_worst(table, lost, |row| tidy(worst[first + row].0));
        let table = self.with_worst(table, failure, |row| worst[first + row].1.clone());
        let Some(Availability { at_least, untried }) = self.availability else { return table };
        let known = |row: usize| (*untried < 1.0).then(|| at_least[first + row]);
        let least = "The share of the time in which it is served in full, counting untried states as losses.";
        let most = "The same, counting untried states as harmless.";
        table
            .with(ResultColumn::new("availability", Unit::Share, least), |row| known(row).map(tidy))
            .with(ResultColumn::new("availability_at_most", Unit::Share, most), |row| {
                known(row).map(|share| tidy(share + untried).min(1.0))
            })
    }
}
