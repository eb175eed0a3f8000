//! Finds a failure that splits a design's terminals.

use super::instance::Instance;
use super::threats::{Cause, Shape};
use crate::graph::{CutFinder, Multigraph};
use crate::models::Halt;
use crate::optim::Stop;

#[derive(Clone, Debug)]
pub struct Breach {
    pub cause: Cause,
    /// Nodes that the cause cuts off from the rest. Both they and the rest hold a live terminal.
    pub side: Vec<usize>,
}

pub struct Inspector<'a> {
    instance: &'a Instance,
    stop: Stop,
    finder: CutFinder,
    /// Edges that an earlier branch has already let fail.
    spared: Vec<bool>,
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

impl<'a> Inspector<'a> {
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        Self { instance, stop: stop.clone(), finder: CutFinder::default(), spared: vec![false; instance.edges()] }
    }

    /// Any breach, if there is one.
    pub fn breach(&mut self, design: &Multigraph) -> Result<Option<Breach>, Halt> {
        self.first_breach(design, &self.instance.threats.shapes)
    }

    /// A breach by as few links as any.
    pub fn weakest(&mut self, design: &Multigraph) -> Result<Option<Breach>, Halt> {
        let mut weakest = self.breach(design)?;
        while let Some(Breach { cause: Cause::Links(links), .. }) = &weakest
            && links.len() > 2
        {
            let fewer = |&(shape, most): &(Shape, usize)| (shape, most.min(links.len() - 1));
            let shapes: Vec<_> = self.instance.threats.shapes.iter().map(fewer).collect();
            let Some(weaker) = self.first_breach(design, &shapes)? else { break };
            weakest = Some(weaker);
        }
        Ok(weakest)
    }

    fn first_breach(&mut self, design: &Multigraph, shapes: &[(Shape, usize)]) -> Result<Option<Breach>, Halt> {
        let instance = self.instance;
        if instance.terminals.len() < 2 {
            return Ok(None);
        }
        let listed = || (0..instance.threats.listed.len()).find_map(|at| self.split_by(design, Cause::Listed(at)));
        if let Some(breach) = self.single_breach(design).or_else(listed) {
            return Ok(Some(breach));
        }
        for &(shape, most) in shapes {
            // No failure splits the terminals before this one, so a way to any of them will do.
            let mut is_safe = design.marks(&instance.terminals[..1]);
            for &terminal in &instance.terminals[1..] {
                if let Some(breach) = self.cut_off(design, (terminal, &is_safe), (shape, most), &mut Vec::new())? {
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

    /// A split with no failure, or by one link or node, from one depth-first search.
    fn single_breach(&self, design: &Multigraph) -> Option<Breach> {
        let (instance, root) = (self.instance, self.instance.terminals[0]);
        if !instance.threats.links && !instance.threats.nodes {
            return self.split_by(design, Cause::Nothing);
        }
        let (mut visits, mut seen) = (vec![Visit::default(); design.nodes()], vec![root]);
        visits[root] = Visit { order: 1, low: 1, terminals_below: 1 };
        let (mut path, mut found) = (vec![(root, usize::MAX, design.edges_at(root))], None);
        while let Some((node, arrival, edges)) = path.last_mut() {
            let (node, arrival) = (*node, *arrival);
            match edges.next() {
                Some((edge, _)) if edge == arrival => {}
                Some((_, other)) if visits[other].order > 0 => {
                    visits[node].low = visits[node].low.min(visits[other].order)
                }
                Some((edge, other)) => {
                    seen.push(other);
                    let terminals_below = instance.is_terminal[other].into();
                    visits[other] = Visit { order: seen.len(), low: seen.len(), terminals_below };
                    path.push((other, edge, design.edges_at(other)));
                }
                None => {
                    path.pop();
                    let Some(&(parent, ..)) = path.last() else { break };
                    let child = visits[node];
                    visits[parent].low = visits[parent].low.min(child.low);
                    visits[parent].terminals_below += child.terminals_below;
                    found = found.or_else(|| {
                        let cause = self.cause_above(child, (parent, visits[parent].order), arrival)?;
                        Some(Breach { cause, side: seen[child.order - 1..].to_vec() })
                    });
                }
            }
        }
        if visits[root].terminals_below < instance.terminals.len() {
            self.split_by(design, Cause::Nothing)
        } else {
            found
        }
    }

    /// The edge or the parent that a finished subtree hangs by, if its failure matters.
    fn cause_above(&self, child: Visit, (parent, order): (usize, usize), edge: usize) -> Option<Cause> {
        let Instance { threats, terminals, is_terminal, .. } = self.instance;
        let are_others_left = child.terminals_below + usize::from(is_terminal[parent]) < terminals.len();
        match child.terminals_below {
            0 => None,
            _ if threats.nodes && child.low >= order && are_others_left => Some(Cause::Node(parent)),
            _ => (threats.links && child.low > order).then(|| Cause::Links(vec![edge])),
        }
    }

    /// Looks for more links that, with those failed, fit the shape and cut a terminal off from the safe ones.
    /// It takes a least cut among the links that still can fail, and branches on whether one of them does.
    fn cut_off(
        &mut self,
        design: &Multigraph,
        ends: (usize, &[bool]),
        (shape, most): (Shape, usize),
        failed: &mut Vec<usize>,
    ) -> Result<Option<Breach>, Halt> {
        let (instance, mut tried) = (self.instance, Vec::new());
        let found = loop {
            let capacity = |arc: usize| match arc / 2 {
                edge if failed.contains(&edge) => 0.0,
                edge if !self.spared[edge] && instance.may_extend(shape, failed, edge) => 1.0,
                _ => f64::INFINITY,
            };
            let need = (most - failed.len()) as f64 + 0.5;
            let Some(side) = self.finder.side_below(design, ends, need, capacity) else { break Ok(None) };
            let cut: Vec<usize> = design.boundary(side).into_iter().map(|arc| arc / 2).collect();
            if instance.fits(shape, most, &cut) {
                break Ok(Some(Breach { cause: Cause::Links(cut), side: side.to_vec() }));
            }
            let Some(edge) = cut.into_iter().find(|edge| !failed.contains(edge)) else { break Ok(None) };
            if self.stop.is_due() {
                break Err(Halt::Stopped);
            }
            failed.push(edge);
            let fits = instance.fits(shape, most, failed);
            let deeper = if fits { self.cut_off(design, ends, (shape, most), failed) } else { Ok(None) };
            failed.pop();
            if !matches!(deeper, Ok(None)) {
                break deeper;
            }
            self.spared[edge] = true;
            tried.push(edge);
        };
        tried.into_iter().for_each(|edge| self.spared[edge] = false);
        found
    }
}
