//! A part of all that could be built.

use super::problem::Problem;

/// The lowest and the highest level that each candidate may have.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain(pub Vec<[u32; 2]>);

impl Domain {
    pub fn whole(problem: &Problem<'_>) -> Self {
        Self(problem.largest().into_iter().map(|largest| [0, largest]).collect())
    }

    pub fn only(levels: &[u32]) -> Self {
        Self(levels.iter().map(|&level| [level; 2]).collect())
    }

    pub fn allows(&self, problem: &Problem<'_>, lane: usize) -> bool {
        problem.lanes[lane].candidate.is_none_or(|candidate| {
            let [lowest, highest] = self.0[candidate];
            (lowest..=highest).contains(&problem.level_of(candidate, lane))
        })
    }

    pub fn requires(&self, candidate: usize) -> bool {
        self.0[candidate][0] > 0
    }

    /// The part in which a candidate is below a level, and the rest.
    pub fn split(&self, candidate: usize, level: u32) -> [Self; 2] {
        let (mut down, mut up) = (self.clone(), self.clone());
        (down.0[candidate][1], up.0[candidate][0]) = (level - 1, level);
        [down, up]
    }

    /// The smallest domain that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self(self.0.iter().zip(other.0).map(|(one, other)| [one[0].min(other[0]), one[1].max(other[1])]).collect())
    }
}
