//! The model as one mixed-integer program, with each block's flow on each arc as a share of its volume.

use super::design::{Best, Design};
use super::domain::Domain;
use super::instance::{Block, Instance};
use super::relaxation::money_for;
use super::strands::Strands;
use super::tolerances::{DUAL, MIP_FEASIBILITY};
use crate::graph::{ArcId, ArcVec, LinkVec, NodeId};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::mip::{self, Ending, Options};
use crate::models::network::{CommodityId, CommoditySlice, ResourceVec, StateId};
use crate::models::room::Room;
use crate::optim::{Constraint, Program, SearchNews, Variable};
use rustc_hash::FxHashMap;

/// The general solver is asked for this share of the gap, since it measures it a little differently.
const SHARE_OF_GAP: f64 = 0.98;

type Terms = Vec<(usize, f64)>;

pub struct ExtensiveForm<'a> {
    instance: &'a Instance<'a>,
    /// What counts as one in the costs.
    money: f64,
    pub program: Program,
    /// The variable that builds each lane of a candidate.
    building: LinkVec<Option<usize>>,
    /// Each block's arcs in their order, with their variables.
    flows: FxHashMap<Block, Vec<(ArcId, usize)>>,
}

/// Normal flow that stays on an arc in a failure.
struct Kept {
    arc: ArcId,
    variable: usize,
    /// What one of that variable is, as a share of the failure's block.
    share: f64,
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(instance: &'a Instance<'a>, domain: &Domain, money: f64, room: &Room) -> Result<Self, Halt> {
        let building = instance.network.per_link(None);
        let mut form = Self { instance, money, program: Program::default(), building, flows: FxHashMap::default() };
        form.add_choices(domain);
        let blocks = instance.states.keys().map(|state| instance.blocks(state).count()).sum();
        let growth = room.growth(&form.program, blocks);
        for state in instance.states.keys() {
            let mut loads = instance.network.per_resource(Terms::new());
            for block in instance.blocks(state) {
                growth.go_on(&form.program, form.flows.len())?;
                form.add_block(block, domain, &mut loads);
            }
            form.add_capacities(state, loads);
        }
        Ok(form)
    }

    fn add_choices(&mut self, domain: &Domain) {
        let lanes = &self.instance.lanes;
        for (position, candidate) in self.instance.candidates.iter().enumerate() {
            let mut terms = Terms::new();
            for lane in candidate.lanes().filter(|&lane| domain.allows(&lanes[lane])) {
                let variable = self.program.integer_variable(lanes[lane].build_cost / self.money, 1.0);
                self.building[lane] = Some(variable);
                terms.push((variable, 1.0));
            }
            if terms.len() > 1 || domain.requires(position) {
                self.program.row(Constraint { lower: f64::from(domain.requires(position)), upper: 1.0, terms });
            }
        }
    }

    fn add_block(&mut self, block: Block, domain: &Domain, loads: &mut ResourceVec<Terms>) {
        let instance = self.instance;
        let graph = instance.graph();
        let volume = instance.volume(block);
        let mut on_arcs = self.add_flow_variables(block, domain);
        let mut arriving = graph.per_node(0.0);
        for commodity in instance.members(block) {
            let [source, sink] = instance.terminals(commodity);
            let share = instance.states[block.state].volumes[commodity] / volume;
            arriving[source] -= share;
            arriving[sink] += share;
            for kept in self.kept(block, commodity) {
                on_arcs[kept.arc].push((kept.variable, kept.share));
            }
        }

        let mut balances = graph.per_node(Terms::new());
        for (arc, mut terms) in on_arcs.into_iter_enumerated().filter(|(_, terms)| !terms.is_empty()) {
            let times = |factor: f64| terms.iter().map(move |&(variable, share)| (variable, share * factor));
            balances[graph.head(arc)].extend(times(1.0));
            balances[graph.tail(arc)].extend(times(-1.0));
            loads[instance.network.resource(arc)].extend(times(volume));
            if let Some(built) = self.building[arc.link()] {
                terms.push((built, -instance.most_share(block, arc)));
                self.program.row(Constraint::at_most(0.0, terms));
            } else if instance.single_path && terms.len() > 1 {
                self.program.row(Constraint::at_most(1.0, terms));
            }
        }
        for (arriving, terms) in arriving.into_iter().zip(balances) {
            if arriving != 0.0 || !terms.is_empty() {
                self.program.row(Constraint::equal(arriving, terms));
            }
        }
    }

    fn add_flow_variables(&mut self, block: Block, domain: &Domain) -> ArcVec<Terms> {
        let instance = self.instance;
        let volume = instance.volume(block);
        let upper = if instance.single_path || block.is_normal() { 1.0 } else { f64::INFINITY };
        let is_usable = |&arc: &ArcId| instance.admits(block.state, arc, volume) && domain.allows(instance.lane(arc));
        let mut on_arcs = instance.graph().per_arc(Terms::new());
        let mut own = Vec::new();
        for arc in instance.graph().arcs().filter(is_usable) {
            let cost = instance.states[block.state].weight * volume * instance.lane(arc).flow_cost / self.money;
            let variable = self.program.variables.len();
            self.program.variables.push(Variable::up_to(cost, upper).integer_if(instance.single_path));
            own.push((arc, variable));
            on_arcs[arc].push((variable, 1.0));
        }
        self.flows.insert(block, own);
        on_arcs
    }

    fn kept(&self, block: Block, commodity: CommodityId) -> impl Iterator<Item = Kept> {
        let share = self.instance.kept(block.state, commodity) / self.instance.volume(block);
        let withdrawn = &self.instance.states[block.state].withdrawn;
        let normal = self.flows.get(&Block::normal(commodity)).filter(|_| share > 0.0).into_iter().flatten();
        normal.filter(|(arc, _)| !withdrawn[arc.link()]).map(move |&(arc, variable)| Kept { arc, variable, share })
    }

    fn add_capacities(&mut self, state: StateId, loads: ResourceVec<Terms>) {
        let instance = self.instance;
        // Detours can cross a link more than once, but never more often than there are nodes.
        let most_load = instance.states[state].traffic * instance.graph().node_count() as f64;
        for (resource, mut terms) in loads.into_iter_enumerated() {
            let capacity = instance.resource_capacity(state, resource);
            if terms.is_empty() || capacity >= most_load {
                continue;
            }
            let unit = instance.capacity_unit(state, resource);
            let built = self.building[instance.lane_of(resource)];
            terms.extend(built.map(|built| (built, -capacity)));
            for (_, coefficient) in &mut terms {
                *coefficient /= unit;
            }
            self.program.row(Constraint::at_most(if built.is_some() { 0.0 } else { capacity / unit }, terms));
        }
    }

    fn design(&self, values: &[f64]) -> Design {
        let instance = self.instance;
        let mut flows = instance.no_flows();
        let mut normal = instance.network.per_commodity(Flows::default());
        for block in instance.states.keys().flat_map(|state| instance.blocks(state)) {
            for route in self.strands(block, values, &normal).routes {
                let volume = route.volume * instance.volume(block);
                flows[block.state].push(block.commodity, &route.arcs, volume);
                if block.is_normal() {
                    normal[block.commodity].push(block.commodity, &route.arcs, volume);
                }
            }
        }
        Design::new(instance, flows)
    }

    /// A block's own routes in shares of its volume, given each commodity's normal routes.
    fn strands(&self, block: Block, values: &[f64], normal: &CommoditySlice<Flows>) -> Strands {
        let instance = self.instance;
        let volume = instance.volume(block);
        let value = |variable: usize| if instance.single_path { values[variable].round() } else { values[variable] };
        let mut flow = instance.graph().per_arc(0.0);
        for &(arc, variable) in &self.flows[&block] {
            flow[arc] = value(variable);
        }
        let mut surplus = instance.graph().per_node(0.0);
        let mut send = |[from, to]: [NodeId; 2], part: f64| {
            surplus[from] += part / volume;
            surplus[to] -= part / volume;
        };
        for commodity in instance.members(block) {
            send(instance.terminals(commodity), instance.fresh(block.state, commodity));
            // Loops were dropped from the normal flow, so what a failure kept of them is emergency flow now.
            for kept in self.kept(block, commodity) {
                flow[kept.arc] += kept.share * value(kept.variable);
            }
            for (_, route, kept) in instance.kept_routes(block.state, &normal[commodity]) {
                for ends in instance.stretches(block.state, route) {
                    send(ends, kept);
                }
                for arc in instance.outside(block.state, route) {
                    flow[arc] -= kept / volume;
                }
            }
        }
        for (arc, flow) in flow.iter_mut_enumerated() {
            if self.building[arc.link()].is_some_and(|built| values[built] <= 0.5) {
                *flow = 0.0;
            }
        }
        Strands::of(instance.graph(), flow, surplus, 1.0)
    }

    /// The variables' values for a design, unless it lies outside the domain.
    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.program.variables.len()];
        for lane in self.instance.built_lanes(&design.levels) {
            values[self.building[lane]?] = 1.0;
        }
        for (state, flows) in design.flows.iter_enumerated() {
            for (commodity, route, volume) in flows.iter() {
                let block = Block { state, commodity };
                let variables = &self.flows[&block];
                for arc in route {
                    let (_, variable) = variables[variables.binary_search_by_key(arc, |&(arc, _)| arc).ok()?];
                    values[variable] += volume / self.instance.volume(block);
                }
            }
        }
        Some(values)
    }
}

/// With the tolerances that the independent check needs.
pub fn mip_options(instance: &Instance<'_>, target_gap: f64, money: f64) -> Options {
    Options {
        relative_gap: SHARE_OF_GAP * target_gap,
        absolute_gap: SHARE_OF_GAP * target_gap,
        money,
        tight: true,
        dual_tolerance: Some(DUAL),
        integer_tolerance: Some(MIP_FEASIBILITY),
        ..Options::new(&instance.scenario.settings, target_gap)
    }
}

/// Searches a domain to the end. Plans outside it cost `elsewhere` or more.
pub fn solve(
    instance: &Instance<'_>,
    domain: &Domain,
    elsewhere: f64,
    room: &Room,
    best: &mut Best<'_, '_>,
) -> Result<(), Halt> {
    let money = money_for(best.expected_cost(instance));
    let form = ExtensiveForm::new(instance, domain, money, room)?;
    let program = &form.program;
    if program.rows.iter().any(|row| row.terms.is_empty() && (row.lower > 0.0 || row.upper < 0.0)) {
        best.raise_bound(elsewhere);
        return Ok(());
    }
    let start = best.best().and_then(|design| form.values(design));
    let options = Options { start, ..mip_options(instance, best.monitor.target_gap, money) };
    let ending = mip::solve(program, options, &room.stop, |news| match news {
        SearchNews::Solution(values) => best.offer_design(instance, form.design(&values)),
        SearchNews::Bound(bound) => best.raise_bound(elsewhere.min(bound)),
    })?;
    if let Ending::Infeasible = ending {
        best.raise_bound(elsewhere);
        return Ok(());
    }
    let optimum = ending.optimum()?;
    if !program.has_integers() {
        best.offer_design(instance, form.design(&optimum.values));
        best.raise_bound(elsewhere.min(money * program.objective(&optimum.values)));
    }
    Ok(())
}
