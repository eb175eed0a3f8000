//! Turns what the methods find into the incumbent and its certificate, or into the proof that no plan exists.

use super::history::History;
use super::instance::Instance;
use super::lagrangian::Pick;
use super::master::Mix;
use super::results;
use super::tolerances::ROW_SLACK;
use crate::models::Monitor;
use crate::models::incumbent::Incumbent;
use crate::optim::Stop;
use crate::plan::gap;
use crate::plan::solution::allocation::{Certificate, Decision, FixedCostShare, Infeasibility, Work};
use indexmap::IndexMap;

/// A plan that keeps to every row.
pub struct Loading {
    pub picks: Vec<Pick>,
    pub bought: Vec<f64>,
}

pub struct Multipliers {
    /// For each row.
    pub prices: Vec<f64>,
    pub shares: Vec<FixedCostShare>,
}

pub struct Best<'a, 'm> {
    pub instance: &'a Instance<'a>,
    pub incumbent: Incumbent<'a, 'm, Loading, Multipliers>,
    pub history: History,
    pub obstacle: Option<Infeasibility>,
    /// The least cost so far with fractions of whole purchases and no fixed costs, which is all that prices can prove.
    relaxed_cost: f64,
    no_prices: Vec<f64>,
}

impl<'a, 'm> Best<'a, 'm> {
    pub fn new(instance: &'a Instance<'a>, monitor: &'a mut Monitor<'m>) -> Self {
        let preview =
            |loading: &Loading, _: Option<&_>| results::preview(&instance.layout, &loading.decision(instance));
        Self {
            instance,
            incumbent: Incumbent::new(monitor, preview),
            history: History::default(),
            obstacle: None,
            relaxed_cost: f64::INFINITY,
            no_prices: vec![0.0; instance.rows.len()],
        }
    }

    pub fn monitor(&self) -> &Monitor<'m> {
        self.incumbent.monitor
    }

    pub fn stop(&self) -> &Stop {
        self.incumbent.stop()
    }

    pub fn next_round(&mut self) {
        self.incumbent.monitor.next_round();
    }

    /// Those that proved the most.
    pub fn prices(&self) -> &[f64] {
        self.incumbent.certificate().map_or(&self.no_prices, |multipliers| &multipliers.prices)
    }

    pub fn certificate(&self) -> Option<Certificate> {
        let Multipliers { prices, shares } = self.incumbent.certificate()?;
        Some(Certificate { prices: self.instance.stated_prices(prices), shares: shares.clone() })
    }

    /// What is left for prices to close. Infinite without a plan.
    pub fn relaxed_gap(&self) -> f64 {
        let bound = self.monitor().bound().filter(|_| self.incumbent.best().is_some());
        bound.map_or(f64::INFINITY, |bound| gap(self.relaxed_cost, bound))
    }

    pub fn is_relaxation_solved(&self) -> bool {
        self.relaxed_gap() <= self.monitor().target_gap
    }

    /// Whether a method that moves prices has nothing left to do.
    pub fn is_over(&self) -> bool {
        self.is_relaxation_solved() || self.obstacle.is_some() || self.stop().is_due()
    }

    pub fn prove(&mut self, prices: &[f64]) {
        self.take_bound(self.instance.at(prices).dual(0.0).bound, prices);
    }

    pub fn take_bound(&mut self, bound: f64, prices: &[f64]) {
        self.incumbent.prove(bound, || Multipliers { prices: prices.into(), shares: Vec::new() });
    }

    /// Takes a mix as a plan or, if it overdraws, perhaps as the proof that there is none.
    pub fn take(&mut self, mix: &Mix) {
        self.offer(mix.picks.clone(), mix.bought.clone());
        if self.incumbent.best().is_none() && self.instance.at(&mix.prices).proves_infeasible() {
            self.obstacle = Some(Infeasibility::Limits { prices: self.instance.stated_prices(&mix.prices) });
        }
    }

    /// Buys whatever more the picks need, and offers them unless they still pass a row.
    pub fn offer(&mut self, picks: Vec<Pick>, mut bought: Vec<f64>) {
        let instance = self.instance;
        let proposal = instance.proposal(0..instance.tasks.len(), picks);
        if !cover(instance, &proposal.dense_loads(instance.rows.len()), &mut bought) {
            return;
        }
        self.relaxed_cost = self.relaxed_cost.min(proposal.cost + instance.outlay(&bought));
        for (_, amount) in instance.purchases.iter().zip(&mut bought).filter(|(purchase, _)| purchase.is_integer) {
            *amount = (*amount * (1.0 - ROW_SLACK)).ceil().max(amount.floor());
        }
        let loading = Loading { picks: proposal.plan, bought };
        self.incumbent.offer(loading.bill(instance).values().sum(), loading);
    }
}

/// Buys more for each row that its load passes, the cheapest first. False if that is not enough.
fn cover(instance: &Instance, loads: &[f64], bought: &mut [f64]) -> bool {
    for (purchase, amount) in instance.purchases.iter().zip(&mut *bought) {
        *amount = amount.clamp(0.0, purchase.most);
    }
    for (row, &load) in instance.rows.iter().zip(loads) {
        let fits = |room: f64| load <= room + ROW_SLACK * room.abs();
        let mut room = row.limit + row.purchases.iter().map(|&purchase| bought[purchase]).sum::<f64>();
        for &purchase in &row.purchases {
            if !fits(room) {
                let more = (load - room).min(instance.purchases[purchase].most - bought[purchase]);
                bought[purchase] += more;
                room += more;
            }
        }
        if !fits(room) {
            return false;
        }
    }
    true
}

impl Loading {
    pub fn decision(&self, instance: &Instance) -> Decision {
        let work = |pick: &Pick| {
            let way = &instance.ways[pick.way];
            Work { way: way.row, future: instance.tasks[way.task].future, wait: way.wait, volume: pick.volume }
        };
        Decision { work: self.picks.iter().map(work).collect(), bought: self.bought.clone() }
    }

    /// For each resource.
    pub fn is_used(&self, instance: &Instance) -> Vec<bool> {
        let mut is_used = vec![false; instance.layout.scenario.resources.len()];
        for resource in self.picks.iter().flat_map(|pick| instance.resources_of(pick.way)) {
            is_used[resource] = true;
        }
        is_used
    }

    /// Only the lines that the scenario could have.
    pub fn bill(&self, instance: &Instance) -> IndexMap<String, f64> {
        let scenario = instance.layout.scenario;
        let mut running = [0.0; 3];
        for (task, picks) in instance.by_task(0..instance.tasks.len(), &self.picks) {
            for (sum, charge) in running.iter_mut().zip(instance.charges(task, picks)) {
                *sum += charge;
            }
        }
        let [work, shortfall, surplus] = running;
        let mut bill = IndexMap::from([("work".to_owned(), work)]);
        if !instance.purchases.is_empty() {
            bill.insert("purchases".into(), instance.outlay(&self.bought));
        }
        if instance.layout.has_fixed_costs() {
            let charges = scenario.resources.iter().zip(self.is_used(instance));
            bill.insert("fixed costs".into(), charges.map(|(it, is_used)| it.fixed_cost * f64::from(is_used)).sum());
        }
        if scenario.jobs.iter().any(|job| job.penalty.is_some()) {
            bill.insert("shortfall".into(), shortfall);
        }
        if surplus > 0.0 {
            bill.insert("surplus".into(), surplus);
        }
        bill
    }
}
