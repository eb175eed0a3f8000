//! A survey's tables: by link, by node, by failure and by demand.

use super::Examined;
use super::availability::Availability;
use super::condition::Peak;
use super::standing::Standing;
use super::strain::strain;
use crate::models::general::tidy;
use crate::models::latency::Latencies;
use crate::models::network::CommodityId;
use crate::models::reporting::{Coverage, about_links, node, nodes_table, plain, volume};
use crate::models::routers::with_loads;
use crate::models::utilisation::{ON_SHORTEST_ROUTES, Utilisations, shown};
use crate::models::words::sentence;
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Subject, Survey};
use crate::scenario::{Name, Unit, Value};

pub(super) struct Tried<'a> {
    pub standing: &'a Standing<'a>,
    /// By rising position.
    pub examined: &'a [Examined],
    /// The number of states that there were to try.
    pub count: usize,
    pub availability: Option<Availability>,
    pub latencies: Option<Latencies>,
    /// Whether the routes come from a plan, so that no peak is known to be the least.
    pub is_on_planned_routes: bool,
}

/// The most that a commodity loses, and the first state in which it does.
#[derive(Clone, Default)]
struct WorstLoss {
    volume: f64,
    state: Option<Name>,
}

impl Tried<'_> {
    pub fn survey(&self) -> Survey {
        let Self { standing, examined, .. } = *self;
        let network = &standing.network;
        let lost_in = |it: &Examined| tidy(it.condition.losses.iter().map(|loss| loss.volume).sum());
        let lost: Vec<f64> = examined.iter().map(lost_in).collect();
        let worst_lost = lost.iter().copied().fold(0.0, f64::max);
        let worst = lost.iter().position(|&lost| lost > 0.0 && lost == worst_lost).map(|at| &examined[at].state);
        let utilisations = self.utilisations();
        let mut tables = vec![self.links(&utilisations), self.failures(&lost), self.demands()];
        tables.extend(self.consumers());
        tables.extend(self.nodes(&utilisations));
        tables.extend(self.latencies.as_ref().and_then(|it| it.breaches(standing.scenario, |at| self.state_at(at))));
        let (strain, bottlenecks) = strain(standing, examined, examined.len() == self.count);
        tables.extend(bottlenecks);
        let kept = examined.iter().map(|it| (&it.state, it.condition.flows.as_ref()));
        let peak = examined.iter().map(|it| it.condition.peak.utilisation).reduce(f64::max);
        Survey {
            worst_utilisation: peak.and_then(shown).filter(|_| !standing.only_connects()),
            worst_lost,
            worst_state: worst.map(|state| state.name.clone()),
            worst_asked: worst.map_or(0.0, |state| tidy(network.volumes(state).iter().sum())),
            untried_probability: self.availability.as_ref().map(|availability| availability.untried),
            is_on_planned_routes: self.is_on_planned_routes,
            tried: examined.len(),
            states: self.count,
            cut_off: network.cut_off_list(examined.iter().map(|it| &it.state)),
            strain,
            findings: Findings {
                tables,
                overlays: self.overlays(&utilisations),
                charts: Vec::new(),
                routing: standing.routing(kept),
            },
            seconds: 0.0,
        }
    }

    /// The name of the one at a position among all that there were to try.
    fn state_at(&self, position: usize) -> Name {
        self.examined[self.examined.partition_point(|it| it.position < position)].state.name.clone()
    }

    fn coverage(&self) -> Coverage {
        match self.examined.len() {
            tried if tried == self.count => Coverage::All,
            0 => Coverage::None,
            _ => Coverage::Some,
        }
    }

    fn utilisations(&self) -> Utilisations<'_> {
        Utilisations {
            needed_for: &[],
            scenario: self.standing.scenario,
            states: self.examined.iter().map(|it| (&it.state.name, &it.condition.utilisation)).collect(),
            coverage: self.coverage(),
            routed: match self.is_on_planned_routes {
                _ if self.standing.routers.is_some() => ON_SHORTEST_ROUTES,
                true => "on the plan's own routes as far as they fit",
                false if self.examined.iter().all(|it| it.condition.is_balanced) => "on the balanced routing",
                false => "with traffic spread to keep each state's peak low",
            },
        }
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

    fn overlays(&self, utilisations: &Utilisations<'_>) -> Vec<Overlay> {
        let scenario = self.standing.scenario;
        let has_capacity = (0..scenario.links.len()).any(|row| self.capacity(row) > 0.0);
        if !has_capacity || self.examined.is_empty() || self.standing.only_connects() {
            return Vec::new();
        }
        let of_nodes = scenario.limits_throughput().then(|| utilisations.of_nodes_on_the_map());
        utilisations.of_links_on_the_map().into_iter().chain(of_nodes).collect()
    }

    fn links(&self, utilisations: &Utilisations<'_>) -> ResultTable {
        let scenario = self.standing.scenario;
        let table = about_links(scenario, "links", 0..scenario.links.len());
        if self.standing.only_connects() {
            return table;
        }
        let total = volume("total", "The capacity that was checked.");
        let table = utilisations.add_to_links(table.with(total, |row| tidy(self.capacity(row))));
        match &self.standing.routers {
            Some(routers) => with_loads(table, &self.standing.network, routers),
            None => table,
        }
    }

    /// `None` unless some node has a throughput.
    fn nodes(&self, utilisations: &Utilisations<'_>) -> Option<ResultTable> {
        let (network, switches) = (&self.standing.network, self.standing.network.switches());
        let throughput = |row: usize| network.assets[network.asset_of(switches[row])].capacity;
        let total = volume("total", "The throughput that was checked. Empty if it has no limit.");
        (!switches.is_empty()).then(|| {
            let limit = |row: usize| Some(throughput(row)).filter(|most| most.is_finite()).map(tidy);
            utilisations.add_to_nodes(nodes_table(network.scenario).with(total, limit))
        })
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
        let least = match self.standing.routers {
            Some(_) => "What is cut off, and of each other demand the share that its most overloaded link cannot take.",
            None => "The least volume that must be lost, cut-off demands included.",
        };
        let table = table
            .with(volume("lost", least), |row| lost[row])
            .with(volume("cut_off_volume", "The volume that it leaves without any allowed route."), cut_off);
        self.with_peaks(table)
    }

    fn with_peaks(&self, table: ResultTable) -> ResultTable {
        let scenario = self.standing.scenario;
        let fullest = "the fullest link";
        if !scenario.limits_loads() && !scenario.limits_throughput() {
            return self.with_peak(table, "peak_utilisation", [fullest, ""], |peak| peak.utilisation);
        }
        let within = " within the limits, or else on routes that pass them least";
        let table = self.with_peak(table, "peak_utilisation", [fullest, within], |peak| peak.utilisation);
        let share = "the largest share of any load limit or throughput";
        self.with_peak(table, "peak_share_of_limit", [share, ""], |peak| peak.share_of_limit)
    }

    fn with_peak(&self, table: ResultTable, name: &str, [what, how]: [&str; 2], of: fn(Peak) -> f64) -> ResultTable {
        let peak = |row: usize| shown(of(self.examined[row].condition.peak));
        let column = |name: &str, help: String| ResultColumn::new(name, Unit::Share, &help);
        let least = format!("The lowest that {what} can be kept while carrying all that has a route{how}.");
        let without_capacity = "Empty if a route has no capacity.";
        if self.standing.routers.is_some() {
            let help = format!("{} {without_capacity}", sentence(&format!("{what}, {ON_SHORTEST_ROUTES}")));
            return table.with(column(name, help), peak);
        } else if !self.is_on_planned_routes {
            return table.with(column(name, format!("{least} {without_capacity}")), peak);
        }
        let planned = sentence(&format!(
            "{what} while carrying all that has a route, on the plan's own routes as far as they fit. Other routes may \
             keep it lower"
        ));
        table
            .with(column(name, format!("{least} Not sought on a network this large.")), |_| Value::Empty)
            .with(column(&format!("{name}_at_most"), format!("{planned} {without_capacity}")), peak)
    }

    fn demands(&self) -> ResultTable {
        let demands = self.standing.demands;
        let names = demands.iter().map(|demand| demand.name.clone());
        let table = ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
            .with(volume("volume", "How much must be carried."), |row| demands[row].volume);
        let table = self.with_losses(table, CommodityId::new(0));
        let Some(latencies) = &self.latencies else { return table };
        latencies.add_to(table, self.standing.scenario, self.coverage(), |position| self.state_at(position))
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
        let table = self.coverage().with_worst(table, lost, |row| tidy(worst[commodity(row)].volume));
        let table = self.coverage().with_worst(table, failure, |row| worst[commodity(row)].state.clone());
        let Some(Availability { at_least, untried }) = &self.availability else { return table };
        // What is given up in every failure would seem to be always there.
        let is_asked_for = |row: usize| self.standing.network.commodities[commodity(row)].failure_share > 0.0;
        let known = |row: usize| (*untried < 1.0 && is_asked_for(row)).then(|| at_least[commodity(row)]);
        let least = match self.standing.scenario.sheds_in_failures() {
            true => {
                "The share of the time in which it gets what it must, which in a failure is its failure share. Untried \
                 states count as losses. Empty for best effort."
            }
            false => "The share of the time in which it is served in full, counting untried states as losses.",
        };
        let most = "The same, counting untried states as harmless.";
        table
            .with(ResultColumn::new("availability", Unit::Share, least), |row| known(row).map(tidy))
            .with(ResultColumn::new("availability_at_most", Unit::Share, most), |row| {
                known(row).map(|share| tidy(share + untried).min(1.0))
            })
    }
}
