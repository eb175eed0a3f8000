//! Finds a failure that splits a design's terminals.
//!
//! Single links and nodes come from the lowpoints of one depth-first search (Tarjan, 1972). Several links come from
//! branching over minimum cuts.

use super::instance::{Instance, rows};
use super::threats::{Bundle, Cause};
use crate::graph::{ArcId, CutFinder, LinkId, LinkVec, Multigraph, NodeId, NodeSlice};
use crate::models::Halt;
use crate::optim::Stop;
use crate::plan::solution::topology::Infeasibility;

#[derive(Clone, Debug)]
pub struct Breach {
    pub cause: Cause,
    /// Nodes that the cause cuts off from the rest. Both they and the rest hold a live terminal.
    pub side: Vec<NodeId>,
}

pub struct Inspector<'a> {
    instance: &'a Instance,
    stop: Stop,
    finder: CutFinder,
    /// Edges that an earlier branch has already let fail.
    spared: LinkVec<bool>,
}

/// A node's place in a depth-first search.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// Counts from one.
    order: usize,
    /// The least order that its subtree reaches by one edge outside the tree.
    low: usize,
    terminals_below: usize,
}

/// A finished subtree of that search, which holds a terminal.
struct Subtree<'a> {
    nodes: &'a [NodeId],
    terminals: usize,
    parent: NodeId,
    edge: LinkId,
    hangs_by_parent: bool,
    hangs_by_edge: bool,
}

/// An attempt to cut one terminal off from the safe ones, by one bundle of links.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    design: &'a Multigraph,
    terminal: NodeId,
    is_safe: &'a NodeSlice<bool>,
    bundle: Bundle,
}

impl Breach {
    /// For a breach of the whole graph. It names the side with fewer terminals.
    pub fn weakest_cut(self, instance: &Instance) -> Infeasibility {
        let Self { cause, mut side } = self;
        let is_inside = instance.graph.marks(&side);
        let (inside, outside): (Vec<_>, Vec<_>) = instance.live_terminals(&cause).partition(|&node| is_inside[node]);
        if inside.len() > outside.len() {
            side = instance.graph.reach(outside[0], |edge| instance.survives(&cause, edge));
        }
        Infeasibility { failure: instance.threats.failure(&cause), side: rows(&side) }
    }
}

impl<'a> Inspector<'a> {
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        Self { instance, stop: stop.clone(), finder: CutFinder::default(), spared: instance.per_edge(false) }
    }

    /// Any breach, if there is one.
    pub fn breach(&mut self, design: &Multigraph) -> Result<Option<Breach>, Halt> {
        self.first_breach(design, usize::MAX)
    }

    /// A breach by as few links as any.
    pub fn weakest(&mut self, design: &Multigraph) -> Result<Option<Breach>, Halt> {
        let mut weakest = self.breach(design)?;
        while let Some(Breach { cause: Cause::Links(links), .. }) = &weakest
            && links.len() > 2
        {
            let Some(weaker) = self.first_breach(design, links.len() - 1)? else { break };
            weakest = Some(weaker);
        }
        Ok(weakest)
    }

    /// The edges that a connected design cannot lose without parting its terminals.
    pub fn bridges(&self, design: &Multigraph) -> Vec<LinkId> {
        let mut bridges = Vec::new();
        self.depth_first(design, |subtree| bridges.extend(subtree.hangs_by_edge.then_some(subtree.edge)));
        bridges
    }

    fn first_breach(&mut self, design: &Multigraph, most_links: usize) -> Result<Option<Breach>, Halt> {
        let instance = self.instance;
        if instance.terminals.len() < 2 {
            return Ok(None);
        }
        let listed = || instance.threats.listed_causes().find_map(|cause| self.split_by(design, cause));
        if let Some(breach) = self.single_breach(design).or_else(listed) {
            return Ok(Some(breach));
        }
        for &Bundle { shape, most } in &instance.threats.bundles {
            let bundle = Bundle { shape, most: most.min(most_links) };
            // No failure splits the terminals before this one, so a way to any of them will do.
            let mut is_safe = design.marks(&instance.terminals[..1]);
            for &terminal in &instance.terminals[1..] {
                let attempt = Attempt { design, terminal, is_safe: &is_safe, bundle };
                if let Some(breach) = self.cut_off(attempt, &mut Vec::new())? {
                    return Ok(Some(breach));
                }
                is_safe[terminal] = true;
            }
        }
        Ok(None)
    }

    fn split_by(&self, design: &Multigraph, cause: Cause) -> Option<Breach> {
        let instance = self.instance;
        let part_of = |node| design.reach(node, |edge| instance.survives(&cause, edge));
        let first = part_of(instance.live_terminals(&cause).next()?);
        let is_reached = design.marks(&first);
        let other = part_of(instance.live_terminals(&cause).find(|&terminal| !is_reached[terminal])?);
        Some(Breach { side: if other.len() <= first.len() { other } else { first }, cause })
    }

    /// A split with no failure, or by one link or node.
    fn single_breach(&self, design: &Multigraph) -> Option<Breach> {
        let Instance { threats, terminals, .. } = self.instance;
        if !threats.links && !threats.nodes {
            return self.split_by(design, Cause::Nothing);
        }
        let mut found = None;
        let reached = self.depth_first(design, |subtree| {
            if found.is_none() {
                found = self.cause_above(subtree).map(|cause| Breach { cause, side: subtree.nodes.to_vec() });
            }
        });
        if reached < terminals.len() { self.split_by(design, Cause::Nothing) } else { found }
    }

    /// The edge or the parent that a subtree hangs by, if its failure matters.
    fn cause_above(&self, subtree: &Subtree<'_>) -> Option<Cause> {
        let Instance { threats, terminals, is_terminal, .. } = self.instance;
        let are_others_left = subtree.terminals + usize::from(is_terminal[subtree.parent]) < terminals.len();
        if threats.nodes && subtree.hangs_by_parent && are_others_left {
            return Some(Cause::Node(subtree.parent));
        }
        (threats.links && subtree.hangs_by_edge).then(|| Cause::Links(vec![subtree.edge]))
    }

    /// Searches from the first terminal, and returns how many terminals it reached.
    fn depth_first(&self, design: &Multigraph, mut on_finish: impl FnMut(&Subtree<'_>)) -> usize {
        let root = self.instance.terminals[0];
        let mut visits = design.per_node(Visit::default());
        visits[root] = Visit { order: 1, low: 1, terminals_below: 1 };
        let mut seen = vec![root];
        let mut path = vec![(root, None, design.edges_at(root))];
        while let Some(&mut (node, arrival, ref mut edges)) = path.last_mut() {
            match edges.next() {
                Some((edge, _)) if Some(edge) == arrival => {}
                Some((_, other)) if visits[other].order > 0 => {
                    visits[node].low = visits[node].low.min(visits[other].order);
                }
                Some((edge, other)) => {
                    seen.push(other);
                    let terminals_below = self.instance.is_terminal[other].into();
                    visits[other] = Visit { order: seen.len(), low: seen.len(), terminals_below };
                    path.push((other, Some(edge), design.edges_at(other)));
                }
                None => {
                    path.pop();
                    let (Some(&(parent, ..)), Some(edge)) = (path.last(), arrival) else { break };
                    let child = visits[node];
                    visits[parent].low = visits[parent].low.min(child.low);
                    visits[parent].terminals_below += child.terminals_below;
                    if child.terminals_below > 0 {
                        on_finish(&Subtree {
                            nodes: &seen[child.order - 1..],
                            terminals: child.terminals_below,
                            parent,
                            edge,
                            hangs_by_parent: child.low >= visits[parent].order,
                            hangs_by_edge: child.low > visits[parent].order,
                        });
                    }
                }
            }
        }
        visits[root].terminals_below
    }

    /// Looks for more links that, with those failed, fit the bundle and cut the terminal off.
    /// It takes a minimum cut among the links that still can fail, and branches on whether one of them does.
    fn cut_off(&mut self, attempt: Attempt<'_>, failed: &mut Vec<LinkId>) -> Result<Option<Breach>, Halt> {
        let instance = self.instance;
        let Attempt { design, terminal, is_safe, bundle } = attempt;
        let mut tried = Vec::new();
        let found = loop {
            let capacity = |arc: ArcId| match arc.link() {
                edge if failed.contains(&edge) => 0.0,
                edge if !self.spared[edge] && instance.may_extend(bundle.shape, failed, edge) => 1.0,
                _ => f64::INFINITY,
            };
            let too_many = (bundle.most - failed.len()) as f64 + 0.5;
            let Some(side) = self.finder.side_below(design, (terminal, is_safe), too_many, capacity) else {
                break Ok(None);
            };
            let cut: Vec<LinkId> = design.boundary(side).into_iter().map(ArcId::link).collect();
            if instance.fits(bundle, &cut) {
                break Ok(Some(Breach { cause: Cause::Links(cut), side: side.to_vec() }));
            }
            let Some(edge) = cut.into_iter().find(|edge| !failed.contains(edge)) else { break Ok(None) };
            if self.stop.is_due() {
                break Err(Halt::Stopped);
            }
            failed.push(edge);
            let deeper = if instance.fits(bundle, failed) { self.cut_off(attempt, failed) } else { Ok(None) };
            failed.pop();
            if !matches!(deeper, Ok(None)) {
                break deeper;
            }
            self.spared[edge] = true;
            tried.push(edge);
        };
        for edge in tried {
            self.spared[edge] = false;
        }
        found
    }
}
