//! Finds the cuts that one solution of the relaxation breaks, by minimum cuts on its support.

use super::Survivable;
use super::families::Family;
use super::meanings::Meaning;
use crate::graph::{LinkId, LinkSlice, Multigraph, NodeId};
use crate::models::topology::breach::Breach;
use crate::models::topology::threats::{Cause, Shape};
use crate::models::topology::tolerances::{SUPPORT, VIOLATION};
use crate::optim::{Constraint, Stop};
use rustc_hash::FxHashSet;

/// A round ends once it has this many cuts, and one for each terminal.
const ENOUGH: usize = 40;
/// The design that is tried against every pattern has the edges with more than this value.
const ROUNDED_UP: f64 = 0.3;

pub struct Round<'r, 'a> {
    formulation: &'r mut Survivable<'a>,
    values: &'r [f64],
    support: Multigraph,
    stop: &'r Stop,
    cuts: Vec<Constraint>,
    /// The terms of those cuts, with the bits of their factors.
    seen: FxHashSet<Vec<(usize, u64)>>,
}

impl<'r, 'a> Round<'r, 'a> {
    pub fn new(formulation: &'r mut Survivable<'a>, values: &'r [f64], stop: &'r Stop) -> Self {
        let instance = formulation.instance;
        let support = instance.subgraph(instance.edges().filter(|edge| values[edge.index()] > SUPPORT));
        Self { formulation, values, support, stop, cuts: Vec::new(), seen: FxHashSet::default() }
    }

    pub fn cuts(mut self) -> Vec<Constraint> {
        let threats = &self.formulation.instance.threats;
        self.separate(Family::Redundant);
        let is_connected = self.cuts.is_empty();
        self.dead_ends();
        if is_connected {
            for cause in threats.listed_causes() {
                self.separate(Family::Survivor(&cause));
            }
            if threats.nodes {
                self.node_failures();
            }
            self.patterns();
        }
        self.directed_cuts();
        if self.cuts.is_empty() {
            self.breach();
        }
        self.cuts
    }

    /// Those of the edges.
    fn shares(&self) -> &'r LinkSlice<f64> {
        LinkSlice::from_ref(self.values)
    }

    fn add(&mut self, mut row: Constraint, meaning: impl FnOnce() -> Meaning) {
        row.terms.sort_unstable_by_key(|&(variable, _)| variable);
        let key = row.terms.iter().map(|&(variable, factor)| (variable, factor.to_bits()));
        if row.room(self.values) < -VIOLATION / 2.0 && self.seen.insert(key.collect()) {
            self.cuts.push(row);
            self.formulation.meanings.note(meaning);
        }
    }

    fn add_cut(&mut self, family: Family<'_>, side: &[NodeId]) {
        let instance = self.formulation.instance;
        self.add(family.row(instance, &self.formulation.usable, side), || Meaning::cut(instance, family, side));
    }

    fn separate(&mut self, family: Family<'_>) {
        let instance = self.formulation.instance;
        let stop = self.stop;
        let is_over = self.cuts.len() >= ENOUGH + instance.terminals.len() || stop.is_due();
        let mut terminals = instance.live_terminals(family.cause());
        let Some(first) = terminals.next().filter(|_| !is_over) else { return };
        let mut capacities = instance.per_edge(0.0);
        for (edge, _) in self.support.edges() {
            capacities[edge] = family.weight(instance, edge) * self.shares()[edge];
        }
        let need = family.need(instance) - VIOLATION;
        let mut is_safe = self.support.marks(&[first]);
        for terminal in terminals.take_while(|_| !stop.is_due()) {
            let finder = &mut self.formulation.finder;
            let side = finder.side_below(&self.support, (terminal, &is_safe), need, |arc| capacities[arc.link()]);
            match side.map(Vec::from) {
                Some(side) => self.add_cut(family, &side),
                None => is_safe[terminal] = true,
            }
        }
    }

    /// A node that is no terminal is no dead end.
    fn dead_ends(&mut self) {
        let instance = self.formulation.instance;
        let shares = self.shares();
        for node in instance.graph.nodes().filter(|&node| !instance.is_terminal[node]) {
            let bought = self.support.edges_at(node).map(|(edge, _)| edge).filter(|&edge| !instance.exists[edge]);
            if let Some(largest) = bought.max_by(|&one, &other| shares[one].total_cmp(&shares[other])) {
                let term = |(edge, _): (LinkId, _)| (edge.index(), if edge == largest { -1.0 } else { 1.0 });
                let terms = self.formulation.usable.edges_at(node).map(term).collect();
                self.add(Constraint::at_least(0.0, terms), || Meaning::DeadEnd { node, edge: largest });
            }
        }
    }

    fn node_failures(&mut self) {
        // With every cut holding two, a node must have more than that to hide a weak cut behind it.
        let least_degree = if self.formulation.instance.terminals.len() > 2 { 2.0 + VIOLATION } else { 0.0 };
        for node in self.support.nodes() {
            let degree: f64 = self.support.edges_at(node).map(|(edge, _)| self.shares()[edge]).sum();
            if degree > least_degree {
                self.separate(Family::Survivor(&Cause::Node(node)));
            }
        }
    }

    fn patterns(&mut self) {
        let threats = &self.formulation.instance.threats;
        if threats.most(Shape::Star) > 0 {
            self.stars(Shape::Star);
        }
        if threats.most(Shape::Tree) > threats.most(Shape::Star) {
            self.stars(Shape::Tree);
        }
        if threats.most(Shape::Matching).max(threats.most(Shape::Tree)) > 0 && threats.most(Shape::Any) < 2 {
            for (edge, _) in self.support.edges().collect::<Vec<_>>() {
                self.separate(Family::Beside(&[edge]));
            }
        }
    }

    fn stars(&mut self, shape: Shape) {
        let most = self.formulation.instance.threats.most(shape);
        for centre in self.support.nodes() {
            if self.support.degree(centre) > 0 {
                let usable = &self.formulation.usable;
                let parallels = (shape == Shape::Tree).then(|| {
                    let mut parallels = usable.per_node(0);
                    for (_, other) in usable.edges_at(centre) {
                        parallels[other] += 1;
                    }
                    parallels
                });
                self.separate(Family::Star { centre, most, parallels: parallels.as_deref() });
            }
        }
    }

    fn directed_cuts(&mut self) {
        let Survivable { layers, finder, meanings, .. } = &mut *self.formulation;
        for (position, layer) in layers.iter().enumerate() {
            for side in layer.separate(self.values, finder, self.stop) {
                self.cuts.push(layer.row(&side));
                meanings.note(|| Meaning::DirectedCut { layer: position, side });
            }
        }
    }

    /// The cuts that a breach of the rounded solution shows. This alone makes the search exact for every pattern.
    fn breach(&mut self) {
        let edges = self.support.edges().filter(|&(edge, _)| self.shares()[edge] > ROUNDED_UP);
        let rounded = Multigraph::new(self.support.node_count(), edges);
        let Ok(Some(Breach { cause, side })) = self.formulation.inspector.breach(&rounded) else { return };
        self.add_cut(Family::Survivor(&cause), &side);
        if let Cause::Links(links) = &cause {
            for spared in 0..links.len() {
                self.add_cut(Family::Beside(&[&links[..spared], &links[spared + 1..]].concat()), &side);
            }
        }
    }
}
