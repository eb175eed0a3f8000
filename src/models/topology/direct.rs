//! The whole model as one program of flows: the method `direct`, which is the yardstick for the others.

use super::breach::Inspector;
use super::instance::Instance;
use super::record::Record;
use super::threats::{Cause, Shape};
use crate::models::Halt;
use crate::models::general::{go_on, load_search};
use crate::models::room::Room;
use crate::optim::{Constraint, Outcome, Program, SearchNews, Size, scale_of};
use crate::scenario::{Pattern, Patterns, Scenario};

/// Flows from one live terminal to each of the others, in one state.
struct Requirement {
    cause: Cause,
    /// How many paths, no two with a link in common.
    paths: f64,
    /// Whether they may share no node either.
    apart: bool,
}

/// Where any one or two links or any node may fail, disjoint paths stand for all those states. Others are written out.
fn requirements(scenario: &Scenario, instance: &Instance) -> Result<Vec<Requirement>, Halt> {
    let threats = &instance.threats;
    let one_path = |cause| Requirement { cause, paths: 1.0, apart: false };
    let paths = if threats.links { threats.need() } else { 1.0 };
    let mut all = vec![Requirement { cause: Cause::Nothing, paths, apart: false }];
    if threats.nodes {
        all.push(Requirement { cause: Cause::Nothing, paths: 2.0, apart: true });
        all.extend(instance.terminals.first().map(|&root| one_path(Cause::Node(root))));
    }
    all.extend((0..threats.listed.len()).map(Cause::Listed).map(one_path));
    let pattern = |&(shape, most): &(Shape, usize)| match shape {
        Shape::Any => None,
        Shape::Matching => Some(Pattern::Matching(most)),
        Shape::Star => Some(Pattern::Star(most)),
        Shape::Tree => Some(Pattern::Tree(most)),
    };
    let patterns = Patterns(threats.shapes.iter().filter_map(pattern).collect());
    let failures =
        scenario.states_of(&patterns).map_err(|fault| Halt::Failed(format!("for the whole model, {fault}")))?;
    let several = failures.iter().filter(|failure| failure.effects.len() as f64 >= paths);
    all.extend(several.map(|failure| one_path(Cause::Links(scenario.lost_in(failure).0))));
    Ok(all)
}

/// The first variables say which links are chosen, in the order of the links.
pub fn program(scenario: &Scenario, instance: &Instance, room: &Room) -> Result<Program, Halt> {
    let requirements = requirements(scenario, instance)?;
    let (flows, edges) = (requirements.len() as f64 * instance.terminals.len() as f64, instance.edges() as f64);
    let each = Size { variables: 2.0 * edges, rows: edges + instance.nodes() as f64, terms: 7.0 * edges };
    room.require(Size::default().plus(flows, each))?;
    let mut program = Program::default();
    for edge in 0..instance.edges() {
        program.whole_variable(instance.costs[edge], 1.0);
        program.variables[edge].lower = f64::from(instance.exists[edge]);
    }
    for requirement in &requirements {
        // Single paths from one root can all run the same way along a link, which tightens the relaxation a lot.
        let is_tree = requirement.paths == 1.0 && !instance.threats.links;
        let arcs = is_tree.then(|| add_arcs(&mut program, instance, &requirement.cause, |_| 1.0));
        let terminals: Vec<usize> = instance.live_terminals(&requirement.cause).collect();
        for &sink in terminals.iter().skip(1) {
            go_on(&room.stop)?;
            add_flow(&mut program, instance, requirement, [terminals[0], sink], arcs);
        }
    }
    Ok(program)
}

/// Adds a variable for each arc; the two of a link share `room` if it is chosen and survives. Returns the first.
fn add_arcs(program: &mut Program, instance: &Instance, cause: &Cause, room: impl Fn(usize) -> f64) -> usize {
    let first = program.variables.len();
    for edge in 0..instance.edges() {
        let room = if instance.survives(cause, edge) { room(edge) } else { 0.0 };
        let arcs = [program.variable(0.0, room), program.variable(0.0, room)];
        if room > 0.0 {
            program.row(Constraint::at_most(0.0, vec![(arcs[0], 1.0), (arcs[1], 1.0), (edge, -room)]));
        }
    }
    first
}

fn add_flow(program: &mut Program, instance: &Instance, need: &Requirement, ends: [usize; 2], tree: Option<usize>) {
    let first = program.variables.len();
    if let Some(tree) = tree {
        for arc in 0..2 * instance.edges() {
            let flow = program.variable(0.0, 1.0);
            program.row(Constraint::at_most(0.0, vec![(flow, 1.0), (tree + arc, -1.0)]));
        }
    } else {
        // No third node's failure harms a link between the two ends themselves.
        let is_direct = |edge: usize| instance.ends[edge].iter().all(|end| ends.contains(end));
        add_arcs(program, instance, &need.cause, |edge| if need.apart && is_direct(edge) { 2.0 } else { 1.0 });
    }
    for node in 0..instance.nodes() {
        let leaving = || instance.graph.leaving(node).map(|(arc, _)| arc);
        let sent = need.paths * (f64::from(node == ends[0]) - f64::from(node == ends[1]));
        program.row(Constraint::equal(
            sent,
            leaving().flat_map(|arc| [(first + arc, 1.0), (first + (arc ^ 1), -1.0)]).collect(),
        ));
        if need.apart && !ends.contains(&node) {
            program.row(Constraint::at_most(1.0, leaving().map(|arc| (first + arc, 1.0)).collect()));
        }
    }
}

pub fn solve(instance: &Instance, record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let (settings, stop) = (&record.scenario.settings, record.monitor.stop.clone());
    let mut program = program(record.scenario, instance, &Room::to_solve(&stop))?;
    let cheapest = instance.costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
    let unit = scale_of(cheapest.max(instance.costs.iter().copied().fold(0.0, f64::max) / 1e9));
    program.variables.iter_mut().for_each(|variable| variable.cost /= unit);
    let highs = load_search(&program, 0.9 * record.monitor.target_gap, settings, &stop)?;
    let mut inspector = Inspector::new(instance, &stop);
    let (outcome, _) = highs.solve_apart(&stop, &mut |news| match news {
        SearchNews::Bound(bound) => record.prove(instance, bound * unit),
        SearchNews::Solution(values) => {
            let chosen: Vec<usize> = (0..instance.edges()).filter(|&edge| values[edge] > 0.5).collect();
            if matches!(inspector.breach(&instance.subgraph(chosen.iter().copied())), Ok(None)) {
                record.offer(instance, &chosen);
            }
        }
    })?;
    if outcome == Outcome::Infeasible {
        return Err(Halt::Numerical(
            "the general solver found no plan, though one exists; choose the automatic method".into(),
        ));
    }
    Ok(())
}
