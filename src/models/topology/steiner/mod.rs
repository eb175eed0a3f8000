//! The case without failures: a Steiner tree, by reductions, dual ascent and directed cuts.

mod reductions;

use super::ascent::Ascent;
use super::directed::{Layer, VIOLATION};
use super::draft::Draft;
use super::instance::Instance;
use super::record::Record;
use super::solving::{Formulation, Prepared};
use super::threats::Cause;
use crate::graph::CutFinder;
use crate::optim::{BranchAndCut, Constraint, Program, Stop, Variable};
use petgraph::unionfind::UnionFind;
pub use reductions::reduced;

/// How many roots each round of ascents tries.
const ROOTS: usize = 4;

/// Takes turns at ascents, which give bounds, trees and edges too dear for a better tree, and at reductions.
pub fn narrowed(mut instance: Instance, record: &mut Record<'_, '_>) -> Instance {
    let stop = record.monitor.stop.clone();
    for round in 0.. {
        let count = instance.terminals.len();
        let roots =
            (0..ROOTS.min(count)).map(|turn| instance.terminals[(round + turn * count / ROOTS.min(count)) % count]);
        let mut least_costs = vec![0.0_f64; instance.edges()];
        for root in roots {
            let ascent = ascent_from(&instance, root, &stop);
            record.prove(&instance, ascent.bound);
            guided_tree(&instance, &ascent, root, &stop).inspect(|tree| record.offer(&instance, tree));
            if record.is_over() {
                return instance;
            }
            least_costs
                .iter_mut()
                .zip(with_each_edge(&instance, &ascent, root))
                .for_each(|(old, new)| *old = old.max(new));
        }
        let doomed: Vec<usize> =
            (0..instance.edges()).filter(|&edge| least_costs[edge] > record.cutoff(&instance)).collect();
        let before = instance.edges();
        instance = reduced(&instance, &doomed, &stop);
        record.monitor.next_round();
        if 20 * instance.edges() >= 19 * before {
            break;
        }
    }
    instance
}

fn ascent_from(instance: &Instance, root: usize, stop: &Stop) -> Ascent {
    let mut terminals = instance.terminals.clone();
    terminals.sort_by_key(|&terminal| terminal != root);
    Ascent::directed(instance, &instance.graph, &terminals, stop)
}

/// For each edge, the least that a tree with it costs: it also holds a path from the root, and one on to a terminal.
fn with_each_edge(instance: &Instance, ascent: &Ascent, root: usize) -> Vec<f64> {
    let others: Vec<usize> = instance.terminals.iter().copied().filter(|&terminal| terminal != root).collect();
    let from_root = instance.graph.nearest(&[root], |arc, _| ascent.slack[arc]);
    let onward = instance.graph.nearest(&others, |arc, _| ascent.slack[arc ^ 1]);
    let through = |arc: usize, tail: usize, head: usize| from_root[tail].0 + ascent.slack[arc] + onward[head].0;
    let least =
        |(edge, &[from, to]): (usize, &[usize; 2])| through(2 * edge, from, to).min(through(2 * edge + 1, to, from));
    instance.ends.iter().enumerate().map(least).map(|extra| ascent.bound + extra).collect()
}

/// A tree by shortest paths over the edges that an ascent has paid off.
fn guided_tree(instance: &Instance, ascent: &Ascent, root: usize, stop: &Stop) -> Option<Vec<usize>> {
    let paid = instance
        .subgraph((0..instance.edges()).filter(|edge| ascent.slack[2 * edge] * ascent.slack[2 * edge + 1] == 0.0));
    let mut draft = Draft::new(instance, stop);
    let tree = draft.complete([], (&paid, root), |edge| instance.costs[edge], stop)?;
    Some(respanned(instance, &mut draft, &tree, stop))
}

/// The cheapest tree on the nodes of this one, without its dead ends.
pub fn respanned(instance: &Instance, draft: &mut Draft<'_>, tree: &[usize], stop: &Stop) -> Vec<usize> {
    let is_used = instance.graph.marks(&tree.iter().flat_map(|&edge| instance.ends[edge]).collect::<Vec<_>>());
    let mut edges: Vec<usize> =
        (0..instance.edges()).filter(|&edge| instance.ends[edge].iter().all(|&end| is_used[end])).collect();
    edges.sort_by(|&a, &b| instance.costs[a].total_cmp(&instance.costs[b]));
    let mut parts = UnionFind::new(instance.nodes());
    draft.reset(edges.into_iter().filter(|&edge| parts.union(instance.ends[edge][0], instance.ends[edge][1])));
    draft.prune(&[], stop);
    draft.bought().to_vec()
}

/// A variable for each arc, and then one for each node: whether an arc enters it.
pub struct Arborescence<'a> {
    instance: &'a Instance,
    layer: Layer,
    finder: CutFinder,
}

impl<'a> Arborescence<'a> {
    pub fn prepare(instance: &'a Instance, stop: &Stop) -> Prepared<Self> {
        let mut layer = Layer::new(instance, &instance.graph, &Cause::Nothing, 0);
        let count = layer.terminals.len();
        let ascend = |place: usize| (place, ascent_from(instance, layer.terminals[place], stop));
        let ascents = (0..count).step_by(count.div_ceil(ROOTS)).map(ascend);
        let (place, ascent) = ascents.max_by(|a, b| a.1.bound.total_cmp(&b.1.bound)).expect("there is a terminal");
        layer.terminals.swap(0, place);
        let cuts = layer.first_rows(&ascent).collect();
        let formulation = Self { instance, layer, finder: CutFinder::default() };
        let program = formulation.program();
        let awake =
            (0..program.variables.len()).map(|at| ascent.slack.get(at).is_none_or(|&slack| slack == 0.0)).collect();
        Prepared {
            search: BranchAndCut { program, awake, cuts, first_preferred: 2 * instance.edges(), root_only: false },
            bound: ascent.bound,
            slack: ascent.slack.chunks(2).map(|arcs| arcs[0].min(arcs[1])).collect(),
            formulation,
        }
    }

    fn entered(&self, node: usize) -> usize {
        2 * self.instance.edges() + node
    }

    fn program(&self) -> Program {
        let (instance, mut program) = (self.instance, Program::default());
        instance.costs.iter().flat_map(|&cost| [cost; 2]).for_each(|cost| _ = program.whole_variable(cost, 1.0));
        for node in 0..instance.nodes() {
            let upper = f64::from(node != self.layer.terminals[0]);
            let lower = if instance.is_terminal[node] { upper } else { 0.0 };
            program.variables.push(Variable { cost: 0.0, lower, upper, whole: true });
            let entering = instance.graph.leaving(node).map(|(arc, _)| (arc ^ 1, 1.0));
            program.row(Constraint::equal(0.0, entering.chain([(self.entered(node), -1.0)]).collect()));
        }
        program
    }
}

impl Formulation for Arborescence<'_> {
    fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<Constraint> {
        let (instance, mut cuts) = (self.instance, self.layer.cuts(values, &mut self.finder, stop));
        for node in (0..instance.nodes()).filter(|&node| !instance.is_terminal[node]) {
            let entered = (self.entered(node), -1.0);
            // Only a terminal is a leaf, and only a node that is entered has an edge.
            let leaving = instance.graph.leaving(node).map(|(arc, _)| (arc, 1.0));
            let onward = Constraint::at_least(0.0, leaving.chain([entered]).collect());
            let used = instance.graph.leaving(node).filter(|&(arc, _)| values[arc] > 0.0);
            let edges = used.map(|(arc, _)| Constraint::at_most(0.0, vec![(arc, 1.0), (arc ^ 1, 1.0), entered]));
            cuts.extend(edges.chain([onward]).filter(|row| row.room(values) < -VIOLATION));
        }
        cuts
    }

    fn share(&self, values: &[f64], edge: usize) -> f64 {
        values[2 * edge] + values[2 * edge + 1]
    }
}
