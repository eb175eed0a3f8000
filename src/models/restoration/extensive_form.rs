//! The model as one program, with flows on given paths or on arcs.

use super::aim::{Aim, OVER_LIMIT, Valued};
use super::instance::{Design, Instance};
use super::prices::Prices;
use super::rounding::integer_flows;
use crate::graph::{NodeId, path_length};
use crate::models::Halt;
use crate::models::flow::{Flows, peel};
use crate::models::network::{
    CommodityId, CommoditySlice, Path, Resource, ResourceId, ResourceVec, Situation, StateId, StateVec,
};
use crate::models::room::Room;
use crate::models::sizing::direct::Units;
use crate::optim::{Constraint, Program, Variable};
use crate::scenario::Phase;
use std::collections::BTreeMap;

type Terms = Vec<(usize, f64)>;

/// The paths that each demand may use. Where there is no list, flows run on arcs, which allows every path.
#[derive(Clone, Copy)]
pub struct Menu<'a> {
    /// Only an additive instance can do without.
    pub working: &'a dyn Fn(CommodityId) -> Option<Vec<Path>>,
    pub detours: &'a dyn Fn(StateId, CommodityId) -> Option<Vec<Path>>,
}

/// The variable of a path, or of one arc.
struct Flow {
    path: Path,
    variable: usize,
}

/// The variables that carry some demands: each is a path of the one demand, or one arc for all from their origin.
struct Carrier {
    demands: Vec<CommodityId>,
    is_on_arcs: bool,
    flows: Vec<Flow>,
}

/// What a demand must get: a volume, less some terms.
struct Delivery {
    demand: CommodityId,
    volume: f64,
    terms: Terms,
}

struct CapacityRow {
    state: StateId,
    resource: ResourceId,
    row: usize,
}

/// The variables are the aim's, then each resource's working load, then the flows.
pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    aim: &'a Aim,
    units: Units,
    pub program: Program,
    /// Those of the normal state carry the working flows.
    carriers: StateVec<Vec<Carrier>>,
    capacity_rows: Vec<CapacityRow>,
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        aim: &'a Aim,
        menu: Menu<'_>,
        units: Units,
        room: &Room,
    ) -> Result<Self, Halt> {
        let mut program = Program { offset: aim.offset / units.money(), ..Program::default() };
        let are_integers = instance.settings().whole && aim.has_integer_values(instance);
        for variable in &aim.variables {
            let scaled = Variable::up_to(variable.cost / units.price, variable.upper / units.volume);
            program.variables.push(scaled.integer_if(are_integers));
        }
        for _ in &instance.network.resources {
            program.variable(0.0, f64::INFINITY);
        }
        let mut form = Self { instance, aim, units, program, carriers: StateVec::new(), capacity_rows: Vec::new() };
        form.add_working(menu, room)?;
        let growth = room.growth(&form.program, instance.states.len() - 1);
        for (done, failure) in instance.states.keys().skip(1).enumerate() {
            growth.go_on(&form.program, done)?;
            form.add_failure(failure, menu);
        }
        Ok(form)
    }

    fn working_load(&self, resource: ResourceId) -> usize {
        self.aim.variables.len() + resource.index()
    }

    fn add_working(&mut self, menu: Menu<'_>, room: &Room) -> Result<(), Halt> {
        let instance = self.instance;
        let situation = instance.situation(StateId::NORMAL);
        let mut carriers = Vec::new();
        let growth = room.growth(&self.program, instance.routed().count());
        for demand in instance.routed() {
            growth.go_on(&self.program, carriers.len())?;
            let paths = (menu.working)(demand);
            let delivery = Delivery { demand, volume: instance.volumes[demand], terms: Terms::new() };
            let carrier = self.carrier(&situation, paths, &[delivery]);
            for flow in &carrier.flows {
                let cost = path_length(&flow.path, &self.aim.arc_costs);
                self.program.variables[flow.variable].cost = cost / self.units.price;
            }
            carriers.push(carrier);
        }
        let mut loads = instance.network.per_resource(Terms::new());
        self.add_loads(&carriers, &mut loads);
        for (resource, mut terms) in loads.into_iter_enumerated() {
            terms.push((self.working_load(resource), -1.0));
            self.program.row(Constraint::equal(0.0, terms));
        }
        self.add_capacity_rows(StateId::NORMAL, &situation, instance.network.per_resource(Terms::new()));
        self.carriers.push(carriers);
        Ok(())
    }

    fn add_failure(&mut self, state: StateId, menu: Menu<'_>) {
        let instance = self.instance;
        let network = &instance.network;
        let situation = instance.situation(state);
        let gates = instance.gates(state).unwrap_or_default();
        let mut carriers = Vec::new();
        let mut on_arcs = Vec::new();
        let mut on_paths = Vec::new();
        let mut changes = network.per_resource(Terms::new());
        for carrier in &self.carriers[StateId::NORMAL] {
            let is_broken = |flow: &&Flow| match carrier.is_on_arcs {
                true => gates.contains(&flow.path[0]),
                false => instance.breaks(state, &flow.path),
            };
            let mut terms = Terms::new();
            for flow in carrier.flows.iter().filter(is_broken) {
                terms.push((flow.variable, -1.0));
                for resource in network.used_by(&flow.path).filter(|_| instance.releases_stubs) {
                    changes[resource].push((flow.variable, -1.0));
                }
            }
            let demand = carrier.demands[0];
            if !terms.is_empty() && instance.restores(demand, state) {
                let delivery = Delivery { demand, volume: 0.0, terms };
                match (menu.detours)(state, demand) {
                    Some(paths) => on_paths.push((paths, delivery)),
                    None => on_arcs.push(delivery),
                }
            }
        }
        let origin = |delivery: &Delivery| network.commodities[delivery.demand].source;
        for deliveries in on_arcs.chunk_by(|a, b| origin(a) == origin(b)) {
            carriers.push(self.carrier(&situation, None, deliveries));
        }
        for (paths, delivery) in on_paths {
            carriers.push(self.carrier(&situation, Some(paths), &[delivery]));
        }
        self.add_loads(&carriers, &mut changes);
        self.add_capacity_rows(state, &situation, changes);
        self.carriers.push(carriers);
    }

    /// Flows from one origin, with the rows that conserve them.
    fn carrier(&mut self, situation: &Situation, paths: Option<Vec<Path>>, deliveries: &[Delivery]) -> Carrier {
        let network = &self.instance.network;
        let graph = &network.graph;
        let origin = network.commodities[deliveries[0].demand].source;
        let is_on_arcs = paths.is_none();
        let arcs = || graph.arcs().filter(|&arc| graph.head(arc) != origin).map(|arc| vec![arc]).collect();
        let mut balances = BTreeMap::<NodeId, (f64, Terms)>::new();
        let mut flows = Vec::new();
        for path in paths.unwrap_or_else(arcs).into_iter().filter(|path| situation.is_open(path)) {
            let variable = self.program.variables.len();
            self.program.variables.push(Variable::up_to(0.0, f64::INFINITY).integer_if(self.instance.settings().whole));
            for (node, sign) in [(graph.tail(path[0]), -1.0), (graph.head(path[path.len() - 1]), 1.0)] {
                let (_, terms) = balances.entry(node).or_default();
                terms.push((variable, sign));
            }
            flows.push(Flow { path, variable });
        }
        for delivery in deliveries {
            let (volume, terms) = balances.entry(network.commodities[delivery.demand].sink).or_default();
            *volume += delivery.volume / self.units.volume;
            terms.extend(&delivery.terms);
        }
        balances.remove(&origin);
        self.program.rows.extend(balances.into_values().map(|(volume, terms)| Constraint::equal(volume, terms)));
        Carrier { demands: deliveries.iter().map(|delivery| delivery.demand).collect(), is_on_arcs, flows }
    }

    fn add_loads(&self, carriers: &[Carrier], loads: &mut ResourceVec<Terms>) {
        for flow in carriers.iter().flat_map(|carrier| &carrier.flows) {
            for resource in self.instance.network.used_by(&flow.path) {
                loads[resource].push((flow.variable, 1.0));
            }
        }
    }

    /// Keeps each resource's working load and these changes to it within what the state leaves.
    fn add_capacity_rows(&mut self, state: StateId, situation: &Situation, changes: ResourceVec<Terms>) {
        for (resource, mut terms) in changes.into_iter_enumerated() {
            let Resource { asset, link, .. } = self.instance.network.resources[resource];
            let share = situation.shares[resource];
            let normal_share = self.instance.network.load_limit(link, Phase::Normal);
            let is_implied = state != StateId::NORMAL && share >= normal_share && terms.is_empty();
            if share == 0.0 || self.aim.base[asset].is_infinite() || is_implied {
                continue;
            }
            terms.push((self.working_load(resource), 1.0));
            terms.extend(self.aim.raiser[asset].map(|raiser| (raiser, -share)));
            let mut room = share * self.aim.base[asset];
            // Otherwise the solver's tolerance would fit ten lines into a hair less than ten.
            if self.instance.settings().whole && self.aim.raiser[asset].is_none() {
                room = (room * (1.0 + OVER_LIMIT)).floor();
            }
            let row = self.program.row(Constraint::at_most(room / self.units.volume, terms));
            self.capacity_rows.push(CapacityRow { state, resource, row });
        }
    }

    pub fn read(&self, values: &[f64]) -> Design {
        let is_integer = self.instance.settings().whole;
        let amount = |value: &f64| (if is_integer { value.round() } else { *value }).max(0.0) * self.units.volume;
        let amounts: Vec<f64> = values.iter().map(amount).collect();
        let working = self.read_state(StateId::NORMAL, &self.instance.volumes, &amounts);
        let restored = |state: StateId| match state == StateId::NORMAL {
            true => Flows::default(),
            false => self.read_state(state, &self.instance.damage(state, &working).broken, &amounts),
        };
        Design { restored: self.carriers.keys().map(restored).collect(), working }
    }

    fn read_state(&self, state: StateId, volumes: &CommoditySlice<f64>, amounts: &[f64]) -> Flows {
        let network = &self.instance.network;
        let mut routes = Vec::new();
        for carrier in &self.carriers[state] {
            let demands = carrier.demands.iter().copied().filter(|&demand| volumes[demand] > 0.0);
            if carrier.is_on_arcs {
                let mut on_arcs = network.graph.per_arc(0.0);
                for flow in &carrier.flows {
                    on_arcs[flow.path[0]] = amounts[flow.variable];
                }
                for demand in demands {
                    for (path, volume) in peel(network, demand, volumes[demand], &mut on_arcs) {
                        routes.push((demand, path, volume));
                    }
                }
            } else {
                for demand in demands {
                    for flow in carrier.flows.iter().filter(|flow| amounts[flow.variable] > 0.0) {
                        routes.push((demand, flow.path.clone(), amounts[flow.variable]));
                    }
                }
            }
        }
        let flows = Flows::gather(network, routes.iter().map(|(demand, path, volume)| (*demand, &path[..], *volume)));
        // This makes the volumes exact, routes any that is so small that the solver's tolerance hid it, and moves any
        // that a flow on arcs took past its limits.
        let exact = flows.adapted(network, &self.instance.situation(state), volumes);
        if self.instance.settings().whole { integer_flows(&exact) } else { exact }
    }

    /// A plan as a solution of the program, whose menu must hold its paths.
    pub fn write(&self, valued: &Valued) -> Vec<f64> {
        let network = &self.instance.network;
        let design = &valued.design;
        let mut values = valued.values.clone();
        values.extend(design.working.loads(network));
        values.resize(self.program.variables.len(), 0.0);
        for (state, carriers) in self.carriers.iter_enumerated() {
            let mut carrier_of = network.per_commodity(None);
            for carrier in carriers {
                for &demand in &carrier.demands {
                    carrier_of[demand] = Some(carrier);
                }
            }
            let flows = if state == StateId::NORMAL { &design.working } else { &design.restored[state] };
            for (demand, route, volume) in flows.iter() {
                let Some(carrier) = carrier_of[demand] else { continue };
                for part in route.chunks(if carrier.is_on_arcs { 1 } else { route.len() }) {
                    if let Some(flow) = carrier.flows.iter().find(|flow| flow.path == part) {
                        values[flow.variable] += volume;
                    }
                }
            }
        }
        values.iter().map(|value| value / self.units.volume).collect()
    }

    pub fn prices(&self, duals: &[f64]) -> Prices {
        let mut prices = Prices::default();
        for &CapacityRow { state, resource, row } in &self.capacity_rows {
            prices.add(self.instance, state, resource, -duals[row] * self.units.price);
        }
        prices
    }
}
