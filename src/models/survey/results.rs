//! A survey's tables: by link, by failure and by demand.

use super::Examined;
use super::availability::Availability;
use super::standing::Standing;
use crate::models::general::tidy;
use crate::models::network::{CommodityId, StateId};
use crate::models::reporting::{about_links, node, plain, volume};
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Scale, Subject, Survey};
use crate::scenario::{Name, Unit, Value};

/// A link names no more than this many of the failures that tie for its worst.
const MOST_CAUSES: usize = 10;
/// Utilisations this close, as a share of the larger, are a tie.
const TIE: f64 = 1e-6;
/// A utilisation is given in so many parts, as further digits are only the solver's rounding.
const UTILISATION_PARTS: f64 = 1e9;

struct Tried<'a> {
    standing: &'a Standing<'a>,
    examined: &'a [Examined],
    is_complete: bool,
    availability: Option<&'a Availability>,
    /// Whether the routes come from a plan, so that no peak is known to be the least.
    is_on_planned_routes: bool,
}

/// The most that a commodity loses, and the first state in which it does.
#[derive(Clone, Default)]
struct WorstLoss {
    volume: f64,
    state: Option<Name>,
}

/// `count` is the number of states that there were to try.
pub(super) fn survey(
    standing: &Standing<'_>,
    examined: &[Examined],
    count: usize,
    availability: Option<&Availability>,
    is_on_planned_routes: bool,
) -> Survey {
    let network = &standing.network;
    let tried = Tried { standing, examined, is_complete: examined.len() == count, availability, is_on_planned_routes };
    let lost_in = |it: &Examined| tidy(it.condition.losses.iter().map(|loss| loss.volume).sum());
    let lost: Vec<f64> = examined.iter().map(lost_in).collect();
    let worst_lost = lost.iter().copied().fold(0.0, f64::max);
    let worst = lost.iter().position(|&lost| lost > 0.0 && lost == worst_lost).map(|at| &examined[at].state);
    let mut tables = vec![tried.links(), tried.failures(&lost), tried.demands()];
    tables.extend(tried.consumers());
    let kept = examined.iter().filter_map(|it| Some((&it.state.name, it.condition.flows.as_ref()?)));
    Survey {
        worst_lost,
        worst_state: worst.map(|state| state.name.clone()),
        worst_asked: worst.map_or(0.0, |state| tidy(network.volumes(state).iter().sum())),
        untried_probability: availability.map(|availability| availability.untried),
        is_on_planned_routes,
        tried: examined.len(),
        states: count,
        cut_off: network.cut_off_list(examined.iter().map(|it| &it.state)),
        findings: Findings {
            tables,
            overlays: Vec::from_iter(tried.overlay()),
            charts: Vec::new(),
            routing: standing.routing(kept),
        },
        seconds: 0.0,
    }
}

fn share(utilisation: f64) -> f64 {
    (utilisation * UTILISATION_PARTS).round() / UTILISATION_PARTS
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
        if self.examined.is_empty() { table } else { table.with(so_far, value) }
    }

    /// The unit of what is asked for and lost.
    fn unit(&self) -> Unit {
        if self.standing.only_connects() { Unit::Count } else { Unit::Volume }
    }

    /// Of the link in a row of the scenario.
    fn capacity(&self, row: usize) -> f64 {
        let network = &self.standing.network;
        network.assets[network.asset_of(network.links_in_row(row)[0])].capacity
    }

    fn overlay(&self) -> Option<Overlay> {
        let has_capacity = (0..self.standing.scenario.links.len()).any(|row| self.capacity(row) > 0.0);
        if !has_capacity || self.examined.is_empty() || self.standing.only_connects() {
            None
        } else if self.is_complete {
            Some(Overlay::of_links("Worst utilisation", "worst_utilisation", Scale::Utilisation))
        } else {
            Some(Overlay::of_links("Worst utilisation so far", "worst_utilisation_so_far", Scale::Utilisation))
        }
    }

    fn links(&self) -> ResultTable {
        let scenario = self.standing.scenario;
        let table = about_links(scenario, "links", 0..scenario.links.len());
        if self.standing.only_connects() {
            return table;
        }
        let mut worst = vec![0.0_f64; scenario.links.len()];
        for examined in self.examined {
            for (worst, &utilisation) in worst.iter_mut().zip(&examined.condition.utilisation) {
                *worst = worst.max(utilisation);
            }
        }
        let causes = self.causes(&worst);
        let help = match self.is_on_planned_routes {
            true => "The most of its capacity that any state fills, on the plan's own routes as far as they fit.",
            false => {
                "The most of its capacity that any state fills, with traffic spread to keep each state's peak low."
            }
        };
        let utilisation = ResultColumn::new("worst_utilisation", Unit::Share, help);
        let failures = ResultColumn::naming("worst_failures", Subject::State, "The failures in which it is that full.");
        let table = table.with(volume("total", "The capacity that was checked."), |row| tidy(self.capacity(row)));
        let table = self.with_worst(table, utilisation, |row| share(worst[row]));
        self.with_worst(table, failures, |row| Vec::from_iter(causes[row].iter().map(|it| it.state.name.clone())))
    }

    /// The first states in which each link has its worst utilisation.
    fn causes(&self, worst: &[f64]) -> Vec<Vec<&Examined>> {
        let mut causes = vec![Vec::new(); worst.len()];
        for examined in self.examined {
            for (row, &utilisation) in examined.condition.utilisation.iter().enumerate() {
                if utilisation > worst[row] * (1.0 - TIE) && causes[row].len() <= MOST_CAUSES {
                    causes[row].push(examined);
                }
            }
        }
        // The normal state is named only where every failure relieves the link.
        for states in causes.iter_mut().filter(|states| states.len() > 1) {
            states.retain(|examined| examined.id != StateId::NORMAL);
            states.truncate(MOST_CAUSES);
        }
        causes
    }

    fn failures(&self, lost: &[f64]) -> ResultTable {
        let state = ResultColumn::naming("failure", Subject::State, "The failure, the future or the normal state.");
        let table = ResultTable::new("failures", state, self.examined.iter().map(|it| it.state.name.clone()));
        if self.standing.only_connects() {
            let help = "The terminals that it parts from the largest group of them.";
            return table.with(ResultColumn::new("lost", Unit::Count, help), |row| lost[row]);
        }
        let cut_off = |row: usize| {
            let state = &self.examined[row].state;
            if state.cut_off.is_empty() {
                return 0.0;
            }
            let volumes = self.standing.network.volumes(state);
            state.cut_off.iter().fold(0.0, |sum, stranded| sum + volumes[stranded.commodity])
        };
        let least = "The least volume that must be lost, cut-off demands included.";
        let table = table
            .with(volume("lost", least), |row| lost[row])
            .with(volume("cut_off_volume", "The volume that it leaves without any route."), cut_off);
        self.with_peaks(table)
    }

    fn with_peaks(&self, table: ResultTable) -> ResultTable {
        let peak = |row: usize| Some(share(self.examined[row].condition.peak)).filter(|peak| peak.is_finite());
        let column = |name: &str, help: &str| ResultColumn::new(name, Unit::Share, help);
        let least = "The lowest that the fullest link can be kept while carrying all that has a route.";
        let without_capacity = "Empty if a route has no capacity.";
        if !self.is_on_planned_routes {
            return table.with(column("peak_utilisation", &format!("{least} {without_capacity}")), peak);
        }
        let planned = "The fullest link while carrying all that has a route, on the plan's own routes as far as they \
                       fit. Other routes may keep it lower.";
        table
            .with(column("peak_utilisation", &format!("{least} Not sought on a network this large.")), |_| Value::Empty)
            .with(column("peak_utilisation_at_most", &format!("{planned} {without_capacity}")), peak)
    }

    fn demands(&self) -> ResultTable {
        let demands = self.standing.demands;
        let names = demands.iter().map(|demand| demand.name.clone());
        let table = ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
            .with(volume("volume", "How much must be carried."), |row| demands[row].volume);
        self.with_losses(table, CommodityId::new(0))
    }

    /// The consumers of products, or the terminals.
    fn consumers(&self) -> Option<ResultTable> {
        let consumers = &self.standing.consumers;
        if consumers.is_empty() {
            return None;
        }
        let names = consumers.iter().map(|consumer| consumer.name.clone());
        let table = if self.standing.only_connects() {
            ResultTable::new("terminals", node("terminal", "The terminal."), names)
        } else {
            ResultTable::new("consumers", plain("consumer", "The product, and the node that needs it."), names)
                .with(node("node", "Where it is needed."), |row| consumers[row].to.clone())
                .with(volume("volume", "How much it must get."), |row| consumers[row].volume)
        };
        Some(self.with_losses(table, self.standing.first_consumer()))
    }

    /// For a table whose rows are the commodities from `first` on.
    fn with_losses(&self, table: ResultTable, first: CommodityId) -> ResultTable {
        let commodity = |row: usize| CommodityId::new(first.index() + row);
        let mut worst = self.standing.network.per_commodity(WorstLoss::default());
        for examined in self.examined {
            for loss in &examined.condition.losses {
                if loss.volume > worst[loss.commodity].volume {
                    worst[loss.commodity] = WorstLoss { volume: loss.volume, state: Some(examined.state.name.clone()) };
                }
            }
        }
        let lost = ResultColumn::new("worst_lost", self.unit(), "The most that it loses in any state.");
        let failure = ResultColumn::naming("worst_failure", Subject::State, "The failure in which it loses that.");
        let table = self.with_worst(table, lost, |row| tidy(worst[commodity(row)].volume));
        let table = self.with_worst(table, failure, |row| worst[commodity(row)].state.clone());
        let Some(Availability { at_least, untried }) = self.availability else { return table };
        let known = |row: usize| (*untried < 1.0).then(|| at_least[commodity(row)]);
        let least = "The share of the time in which it is served in full, counting untried states as losses.";
        let most = "The same, counting untried states as harmless.";
        table
            .with(ResultColumn::new("availability", Unit::Share, least), |row| known(row).map(tidy))
            .with(ResultColumn::new("availability_at_most", Unit::Share, most), |row| {
                known(row).map(|share| tidy(share + untried).min(1.0))
            })
    }
}
