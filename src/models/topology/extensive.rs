//! The extensive form: the model as one program of flows, for the method `direct`, which is the others' yardstick.
//!
//! In each state, a flow runs from one live terminal to each of the others, over the links that are chosen.

use super::best::Best;
use super::breach::Inspector;
use super::instance::Instance;
use super::threats::{Bundle, Cause, Shape};
use crate::graph::{ArcId, LinkId, NodeId};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::mip::{self, Options};
use crate::models::room::Room;
use crate::optim::{Constraint, Program, SearchNews, Size, Variable, scale_of};
use crate::scenario::{Pattern, Patterns, Scenario};

/// The cheapest link costs about one inside the solver, unless the dearest would then cost more than this.
const DEAREST_SCALED_COST: f64 = 1e9;

/// Flows from one live terminal to each of the others, in one state.
struct Requirement {
    cause: Cause,
    /// How many paths, no two with a link in common.
    paths: f64,
    is_node_disjoint: bool,
}

/// A variable for each arc, from this one on.
#[derive(Clone, Copy)]
struct ArcVariables(usize);

impl ArcVariables {
    fn of(self, arc: ArcId) -> usize {
        self.0 + arc.index()
    }
}

pub fn solve(instance: &Instance, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let stop = best.stop().clone();
    let mut program = program(best.scenario, instance, &Room::to_solve(&stop))?;
    let cheapest = instance.costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
    let dearest = instance.costs.iter().copied().fold(0.0, f64::max);
    let money = scale_of(cheapest.max(dearest / DEAREST_SCALED_COST));
    for variable in &mut program.variables {
        variable.cost /= money;
    }
    let options = Options { money, ..Options::new(&best.scenario.settings, best.incumbent.monitor.target_gap) };
    let mut inspector = Inspector::new(instance, &stop);
    let ending = mip::solve(program, options, &stop, |news| match news {
        SearchNews::Bound(bound) => best.raise_bound(instance, bound),
        SearchNews::Solution(values) => {
            let chosen: Vec<LinkId> = instance.edges().filter(|edge| values[edge.index()] > 0.5).collect();
            if matches!(inspector.breach(&instance.subgraph(chosen.iter().copied())), Ok(None)) {
                best.offer(instance, &chosen);
            }
        }
    });
    ending?.optimum()?;
    best.incumbent.monitor.stalled();
    Ok(())
}

/// The first variables say which links are chosen, in the order of the links.
pub fn program(scenario: &Scenario, instance: &Instance, room: &Room) -> Result<Program, Halt> {
    let requirements = requirements(scenario, instance)?;
    let edges = instance.edge_count() as f64;
    let flow = Size { variables: 2.0 * edges, rows: edges + instance.graph.node_count() as f64, terms: 7.0 * edges };
    room.require(Size::default().plus(requirements.len() as f64 * instance.terminals.len() as f64, flow))?;
    let choice = |edge: LinkId| Variable::between(instance.costs[edge], instance.exists[edge].into(), 1.0);
    let variables = instance.edges().map(|edge| choice(edge).integer_if(true)).collect();
    let mut program = Program { variables, ..Program::default() };
    for requirement in &requirements {
        // Single paths from one root can all run the same way along a link, which tightens the relaxation a lot.
        let is_tree = requirement.paths == 1.0 && !instance.threats.links;
        let tree = is_tree.then(|| add_arcs(&mut program, instance, &requirement.cause, |_| 1.0));
        let terminals: Vec<NodeId> = instance.live_terminals(&requirement.cause).collect();
        for &sink in terminals.iter().skip(1) {
            go_on(&room.stop)?;
            add_flow(&mut program, instance, requirement, [terminals[0], sink], tree);
        }
    }
    Ok(program)
}

/// Where any one or two links or any node may fail, disjoint paths stand for all those states, by Menger's theorem.
/// Others are written out.
fn requirements(scenario: &Scenario, instance: &Instance) -> Result<Vec<Requirement>, Halt> {
    let threats = &instance.threats;
    let one_path = |cause| Requirement { cause, paths: 1.0, is_node_disjoint: false };
    let paths = if threats.links { threats.need() } else { 1.0 };
    let mut all = vec![Requirement { cause: Cause::Nothing, paths, is_node_disjoint: false }];
    if threats.nodes {
        all.push(Requirement { cause: Cause::Nothing, paths: 2.0, is_node_disjoint: true });
        all.extend(instance.terminals.first().map(|&root| one_path(Cause::Node(root))));
    }
    all.extend(threats.listed_causes().map(one_path));
    let pattern = |&Bundle { shape, most }: &Bundle| match shape {
        Shape::Any => None,
        Shape::Matching => Some(Pattern::Matching(most)),
        Shape::Star => Some(Pattern::Star(most)),
        Shape::Tree => Some(Pattern::Tree(most)),
    };
    let patterns = Patterns(threats.bundles.iter().filter_map(pattern).collect());
    let failures =
        scenario.states_of(&patterns).map_err(|fault| Halt::Failed(format!("for the whole model, {fault}")))?;
    for failure in failures.iter().filter(|failure| failure.effects.len() as f64 >= paths) {
        let (links, _) = scenario.lost_in(failure);
        all.push(one_path(Cause::Links(links.into_iter().map(LinkId::new).collect())));
    }
    Ok(all)
}

/// The two arcs of a link share its `capacity` if it is chosen and survives.
fn add_arcs(
    program: &mut Program,
    instance: &Instance,
    cause: &Cause,
    capacity: impl Fn(LinkId) -> f64,
) -> ArcVariables {
    let variables = ArcVariables(program.variables.len());
    for edge in instance.edges() {
        let capacity = if instance.survives(cause, edge) { capacity(edge) } else { 0.0 };
        let [forward, backward] = edge.arcs().map(|_| program.variable(0.0, capacity));
        if capacity > 0.0 {
            program.row(Constraint::at_most(0.0, vec![(forward, 1.0), (backward, 1.0), (edge.index(), -capacity)]));
        }
    }
    variables
}

fn add_arcs_within(program: &mut Program, instance: &Instance, tree: ArcVariables) -> ArcVariables {
    let variables = ArcVariables(program.variables.len());
    for arc in instance.edges().flat_map(LinkId::arcs) {
        let flow = program.variable(0.0, 1.0);
        program.row(Constraint::at_most(0.0, vec![(flow, 1.0), (tree.of(arc), -1.0)]));
    }
    variables
}

fn add_flow(
    program: &mut Program,
    instance: &Instance,
    requirement: &Requirement,
    ends: [NodeId; 2],
    tree: Option<ArcVariables>,
) {
    let &Requirement { ref cause, paths, is_node_disjoint } = requirement;
    // No third node's failure harms a link between the two ends themselves.
    let counts_twice = |edge: LinkId| is_node_disjoint && instance.ends[edge].iter().all(|end| ends.contains(end));
    let flow = match tree {
        Some(tree) => add_arcs_within(program, instance, tree),
        None => add_arcs(program, instance, cause, |edge| if counts_twice(edge) { 2.0 } else { 1.0 }),
    };
    for node in instance.graph.nodes() {
        let leaving = || instance.graph.leaving(node).map(|(arc, _)| arc);
        let sent = paths * (f64::from(node == ends[0]) - f64::from(node == ends[1]));
        let balance = leaving().flat_map(|arc| [(flow.of(arc), 1.0), (flow.of(arc.reversed()), -1.0)]);
        program.row(Constraint::equal(sent, balance.collect()));
        if is_node_disjoint && !ends.contains(&node) {
            program.row(Constraint::at_most(1.0, leaving().map(|arc| (flow.of(arc), 1.0)).collect()));
        }
    }
}
