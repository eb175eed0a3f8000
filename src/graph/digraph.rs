//! A directed multigraph packed for the solvers' inner loops.

/// Arcs keep the numbers that they were given.
#[derive(Clone, Debug)]
pub struct Digraph {
    ends: Vec<[u32; 2]>,
    /// Where each node's run in `leaving` starts.
    first: Vec<u32>,
    /// Each arc with its head, grouped by tail.
    leaving: Vec<(u32, u32)>,
}

impl Digraph {
    /// From each arc's tail and head.
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let ends: Vec<[u32; 2]> = arcs.into_iter().map(|(tail, head)| [tail as u32, head as u32]).collect();
        let mut leaving: Vec<(u32, u32)> = ends.iter().enumerate().map(|(arc, ends)| (arc as u32, ends[1])).collect();
        let tail = |&(arc, _): &(u32, u32)| ends[arc as usize][0] as usize;
        leaving.sort_by_key(tail);
        let first = (0..=nodes).map(|node| leaving.partition_point(|arc| tail(arc) < node) as u32).collect();
        Self { ends, first, leaving }
    }

    pub fn reversed(&self) -> Self {
        Self::new(self.nodes(), (0..self.arcs()).map(|arc| (self.head(arc), self.tail(arc))))
    }

    pub fn nodes(&self) -> usize {
        self.first.len() - 1
    }

    pub fn arcs(&self) -> usize {
        self.ends.len()
    }

    pub fn tail(&self, arc: usize) -> usize {
        self.ends[arc][0] as usize
    }

    pub fn head(&self, arc: usize) -> usize {
        self.ends[arc][1] as usize
    }

    /// Each arc out of a node, with its head.
    pub fn leaving(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let run = &self.leaving[self.first[node] as usize..self.first[node + 1] as usize];
        run.iter().map(|&(arc, head)| (arc as usize, head as usize))
    }

    /// The nodes that `start` reaches over the arcs that are `open`.
    pub fn reach(&self, start: usize, open: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.nodes()];
        reached[start] = true;
        let mut waiting = vec![start];
        while let Some(node) = waiting.pop() {
            for (arc, head) in self.leaving(node) {
                if !reached[head] && open(arc) {
                    reached[head] = true;
                    waiting.push(head);
                }
            }
        }
        reached
    }
}
