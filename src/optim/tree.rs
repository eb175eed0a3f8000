//! Branch and bound over any relaxation (Land and Doig, 1960).
//!
//! To minimise over a set, bound its cost from below by a relaxation, and split it while that bound is under the
//! cutoff. The [`Tree`] owns the open nodes, their order, the pruning, the global bound and the reason for ending.
//! The [`Relaxation`] owns the mathematics of one node, and the incumbent.

#[cfg(test)]
mod tests;

use super::Stop;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A dive goes on while its bound is within this share of the way from the lowest open bound to the cutoff.
const DIVE_SHARE: f64 = 0.3;

/// What a search needs of its model.
pub trait Relaxation {
    /// What sets a node apart: its limits, and whatever warm-starts it.
    type Subproblem;
    type Error;

    /// A node whose bound is at least this is pruned.
    fn cutoff(&self) -> f64;

    /// Raises the node's bound, offers any solutions that it meets to the incumbent, and says what is to become of it.
    fn solve(
        &mut self,
        node: &mut Node<Self::Subproblem>,
        rest: &mut Rest,
    ) -> Result<Verdict<Self::Subproblem>, Self::Error>;

    /// Hears the global bound after each node. It may pass the incumbent's cost, and is infinite if nothing is left.
    fn report(&mut self, bound: f64);

    /// Whether the bound is near enough to the incumbent to end the search.
    fn is_gap_reached(&self) -> bool;
}

pub struct Node<S> {
    pub subproblem: S,
    /// No solution in it costs less. It starts as its parent's, and is to be made infinite if there is none.
    pub bound: f64,
    /// 0 at the root.
    pub depth: usize,
}

pub enum Verdict<S> {
    /// Done with. Its bound stays part of the global one.
    Closed,
    /// Two children that cover it, the one to dive into first.
    Branched([S; 2]),
    /// Changed, and to be solved again next.
    Again,
    /// Neither closed nor to be split. It waits for [`Tree::take_unsolved`].
    SetAside,
    /// Cut short. It stays open, and the search ends.
    Interrupted,
}

/// The tree apart from the node in hand.
pub struct Rest {
    unsolved: f64,
    closed: f64,
}

impl Rest {
    /// The global bound, given that of the node in hand.
    pub fn bound_with(&self, in_hand: f64) -> f64 {
        in_hand.min(self.unsolved).min(self.closed)
    }

    /// Takes the bound of a part that is cut from the node in hand, as by reduced-cost fixing.
    pub fn close(&mut self, bound: f64) {
        self.closed = self.closed.min(bound);
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Every node is closed.
    Exhausted,
    /// Only nodes that were set aside are left.
    Stalled,
    GapReached,
    Stopped,
}

/// The order of the nodes. The lowest bound comes first, except during a dive.
#[derive(Clone, Copy)]
pub struct Strategy {
    /// Whether to go on with a child while it is not much worse than the best open node. That suits warm starts.
    pub dives: bool,
    pub ties: Ties,
    /// With more open nodes than this, each is finished depth first, which adds none.
    pub most_open: usize,
}

/// Which of the nodes with the same bound comes first.
#[derive(Clone, Copy)]
pub enum Ties {
    Any,
    Deepest,
    Newest,
}

pub struct Tree<S> {
    strategy: Strategy,
    open: BinaryHeap<Ranked<S>>,
    /// Open nodes that go before the others, the last one first.
    dive: Vec<Node<S>>,
    is_depth_first: bool,
    aside: Vec<Node<S>>,
    /// The lowest bound of all that is closed.
    closed: f64,
    queued: usize,
    solved: usize,
}

impl<S> Tree<S> {
    pub fn new(root: S, bound: f64, strategy: Strategy) -> Self {
        Self {
            strategy,
            open: BinaryHeap::new(),
            dive: vec![Node { subproblem: root, bound, depth: 0 }],
            is_depth_first: false,
            aside: Vec::new(),
            closed: f64::INFINITY,
            queued: 0,
            solved: 0,
        }
    }

    /// No solution costs less.
    pub fn bound(&self) -> f64 {
        self.lowest_unsolved().min(self.closed)
    }

    /// The lowest bound of all that is closed.
    pub fn closed_bound(&self) -> f64 {
        self.closed
    }

    pub fn open_nodes(&self) -> usize {
        self.open.len() + self.dive.len()
    }

    /// How often the relaxation has been solved.
    pub fn solved_nodes(&self) -> usize {
        self.solved
    }

    pub fn run<R: Relaxation<Subproblem = S>>(&mut self, relaxation: &mut R, stop: &Stop) -> Result<Ending, R::Error> {
        loop {
            if let Some(ending) = self.step(relaxation, stop)? {
                return Ok(ending);
            }
        }
    }

    /// Solves or prunes one node, for a caller with work between nodes. `None` while the search should go on.
    pub fn step<R: Relaxation<Subproblem = S>>(
        &mut self,
        relaxation: &mut R,
        stop: &Stop,
    ) -> Result<Option<Ending>, R::Error> {
        let mut is_interrupted = false;
        if let Some(mut node) = self.next() {
            let verdict = self.judge(&mut node, relaxation);
            is_interrupted = matches!(verdict, Ok(Verdict::Interrupted));
            match verdict {
                Ok(Verdict::Closed) => self.closed = self.closed.min(node.bound),
                Ok(Verdict::Branched(children)) => self.branch(&node, children, relaxation.cutoff()),
                Ok(Verdict::Again | Verdict::Interrupted) => self.dive.push(node),
                Ok(Verdict::SetAside) => self.aside.push(node),
                Err(error) => {
                    self.dive.push(node);
                    return Err(error);
                }
            }
        }
        relaxation.report(self.bound());
        Ok(if self.open_nodes() == 0 && self.aside.is_empty() {
            Some(Ending::Exhausted)
        } else if relaxation.is_gap_reached() {
            Some(Ending::GapReached)
        } else if is_interrupted || stop.is_due() {
            Some(Ending::Stopped)
        } else if self.open_nodes() == 0 {
            Some(Ending::Stalled)
        } else {
            None
        })
    }

    /// Hands over the open and set-aside nodes below the cutoff, and closes the others.
    /// From then on [`Tree::bound`] does not cover those handed over.
    pub fn take_unsolved(&mut self, cutoff: f64) -> Vec<S> {
        let open = self.open.drain().map(|ranked| ranked.node);
        let mut unsolved = Vec::new();
        for node in open.chain(self.aside.drain(..)).chain(self.dive.drain(..)) {
            if node.bound < cutoff {
                unsolved.push(node.subproblem);
            } else {
                self.closed = self.closed.min(node.bound);
            }
        }
        unsolved
    }

    fn lowest_open(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |ranked| ranked.node.bound)
    }

    fn lowest_unsolved(&self) -> f64 {
        self.dive.iter().chain(&self.aside).map(|node| node.bound).fold(self.lowest_open(), f64::min)
    }

    fn next(&mut self) -> Option<Node<S>> {
        if self.dive.is_empty() {
            self.is_depth_first = self.open.len() > self.strategy.most_open;
            return self.open.pop().map(|ranked| ranked.node);
        }
        self.dive.pop()
    }

    fn judge<R: Relaxation<Subproblem = S>>(
        &mut self,
        node: &mut Node<S>,
        relaxation: &mut R,
    ) -> Result<Verdict<S>, R::Error> {
        if node.bound >= relaxation.cutoff() {
            return Ok(Verdict::Closed);
        }
        self.solved += 1;
        let mut rest = Rest { unsolved: self.lowest_unsolved(), closed: self.closed };
        let verdict = relaxation.solve(node, &mut rest);
        self.closed = rest.closed;
        verdict
    }

    fn branch(&mut self, parent: &Node<S>, children: [S; 2], cutoff: f64) {
        let [first, second] =
            children.map(|subproblem| Node { subproblem, bound: parent.bound, depth: parent.depth + 1 });
        if self.is_depth_first {
            return self.dive.extend([second, first]);
        }
        self.queue(second);
        let lowest = self.lowest_open();
        if self.strategy.dives && first.bound <= lowest + DIVE_SHARE * (cutoff - lowest) {
            self.dive.push(first);
        } else {
            self.queue(first);
        }
    }

    fn queue(&mut self, node: Node<S>) {
        self.queued += 1;
        let rank = match self.strategy.ties {
            Ties::Any => 0,
            Ties::Deepest => node.depth,
            Ties::Newest => self.queued,
        };
        self.open.push(Ranked { node, rank });
    }
}

/// The greatest has the lowest bound, and then the highest rank.
struct Ranked<S> {
    node: Node<S>,
    rank: usize,
}

impl<S> Ord for Ranked<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.bound.total_cmp(&self.node.bound).then(self.rank.cmp(&other.rank))
    }
}

impl<S> PartialOrd for Ranked<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S> PartialEq for Ranked<S> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S> Eq for Ranked<S> {}
