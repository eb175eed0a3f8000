//! A plan as a list of shipments, and all that follows from them.

use super::problem::Problem;

/// Stock or backlog below this share of a party's own volume is rounding.
const NOISE: f64 = 1e-11;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Haul {
    pub period: usize,
    pub source: usize,
    pub consumer: usize,
    /// The arcs that it takes, or `None` if it goes by lane.
    pub path: Option<Vec<u32>>,
}

#[derive(Clone, Debug)]
pub struct Shipment {
    pub haul: Haul,
    pub volume: f64,
}

impl Haul {
    pub fn arcs(&self) -> impl Iterator<Item = usize> {
        self.path.iter().flatten().map(|&arc| arc as usize)
    }

    pub fn unit_cost(&self, problem: &Problem) -> f64 {
        match self.path {
            Some(_) => self.arcs().fold(0.0, |sum, arc| sum + problem.costs[arc]),
            None => problem.lane_cost(self.source, self.consumer),
        }
    }
}

/// Sorted, with one shipment for each haul.
pub fn merged(mut shipments: Vec<Shipment>) -> Vec<Shipment> {
    shipments.sort_by(|one, other| one.haul.cmp(&other.haul));
    let joined =
        |run: &[Shipment]| Shipment { haul: run[0].haul.clone(), volume: run.iter().map(|it| it.volume).sum() };
    shipments.chunk_by(|one, other| one.haul == other.haul).map(joined).collect()
}

/// What shipments add up to, by slot.
pub struct Totals {
    pub loads: Vec<f64>,
    pub sent: Vec<f64>,
    pub received: Vec<f64>,
    pub carriage: f64,
}

impl Totals {
    pub fn new<'s>(problem: &Problem, shipments: impl IntoIterator<Item = &'s Shipment>) -> Self {
        let counts = [problem.gates.len(), problem.sources.len(), problem.consumers.len()];
        let [mut loads, mut sent, mut received] = counts.map(|count| vec![0.0; count * problem.periods]);
        let mut carriage = 0.0;
        for Shipment { haul, volume } in shipments {
            haul.arcs().for_each(|arc| loads[problem.slot(problem.gate_of[arc], haul.period)] += volume);
            sent[problem.slot(haul.source, haul.period)] += volume;
            received[problem.slot(haul.consumer, haul.period)] += volume;
            carriage += volume * haul.unit_cost(problem);
        }
        Self { loads, sent, received, carriage }
    }

    /// The least that each source must hold at the end of each period, by making all as late as it can.
    pub fn stock(&self, problem: &Problem) -> Vec<f64> {
        let mut stock = vec![0.0; self.sent.len()];
        for (source, period) in problem.slots(problem.sources.len()) {
            let (party, later) = (&problem.sources[source], problem.periods - 1 - period);
            let slot = problem.slot(source, later);
            if later > 0 && party.delays[later - 1].is_finite() {
                let short = self.sent[slot] + stock[slot] - party.amounts[later];
                stock[slot - 1] = if short > NOISE * party.amounts[later] { short } else { 0.0 };
            }
        }
        stock
    }

    pub fn backlog(&self, problem: &Problem) -> Vec<f64> {
        let mut backlog = Vec::with_capacity(self.received.len());
        for (party, received) in problem.consumers.iter().zip(self.received.chunks(problem.periods)) {
            let (mut owed, noise) = (0.0, NOISE * party.total());
            for (period, received) in received.iter().enumerate() {
                owed += party.amounts[period] - received;
                backlog.push(if owed > noise && party.delays[period].is_finite() { owed } else { 0.0 });
            }
        }
        backlog
    }

    /// The cost lines that the scenario can have.
    pub fn bill(&self, problem: &Problem) -> Vec<(&'static str, f64)> {
        let mut lines = vec![("carriage", self.carriage)];
        if !problem.scenario.surcharges.is_empty() {
            let loads = problem.slots(problem.gates.len()).zip(&self.loads);
            lines.push((
                "surcharges",
                loads.fold(0.0, |sum, ((gate, _), &load)| sum + problem.gates[gate].curve.charge(load)),
            ));
        }
        if problem.periods > 1 {
            let held = [
                ("stock", self.stock(problem), &problem.sources),
                ("backlog", self.backlog(problem), &problem.consumers),
            ];
            for (name, amounts, parties) in held {
                let priced = amounts.iter().zip(parties.iter().flat_map(|party| &party.delays));
                lines
                    .push((name, priced.filter(|it| *it.0 > 0.0).fold(0.0, |sum, (amount, cost)| sum + amount * cost)));
            }
        }
        lines
    }

    pub fn cost(&self, problem: &Problem) -> f64 {
        self.bill(problem).iter().map(|line| line.1).sum()
    }
}
