//! How the method's settings change as it goes on. They follow the round and the gap, never the clock.

use super::bundle::Choosiness;

/// A run that starts from an earlier one takes up the schedule at this over its first gap,
const RESUMED_ROUNDS_A_GAP: f64 = 6.0;
/// or at this round if that is sooner.
const LAST_RESUMED_ROUND: f64 = 600.0;

/// A weak penalty moves the flows fast, and a strong one holds them under the levels. It starts at this,
const FIRST_STRENGTH: f64 = 0.01;
/// or with few states at this over their number,
const FIRST_STRENGTH_OF_ALL: f64 = 1.0;
/// gains as much again in so many rounds,
const STRENGTHENING_ROUNDS: f64 = 45.0;
/// and ends here.
const LAST_STRENGTH: f64 = 0.15;
const ROUNDS_A_STIFFENING: usize = 5;

/// The mean of the multipliers rests on about the last one in so many of the rounds.
const FORGETTING: f64 = 8.0;
/// The share of the demands whose routes are searched in a round. A search costs far more than a shift.
const SEARCHED_SHARE: f64 = 0.2;

/// The tie-break starts at this share of a state's even part of each link's worth,
const FIRST_TIE_BREAK: f64 = 1.2;
/// and falls as this over the round,
const TIE_BREAK_ROUNDS: f64 = 32.0;
/// or to this times the gap.
const TIE_BREAK_A_GAP: f64 = 12.0;
/// The bound spreads this share of the tie-break evenly over the states.
const TIE_BREAK_IN_BOUND: f64 = 0.25;

/// A new route must save this share of the gap,
const SAVING_A_GAP: f64 = 0.6;
/// but at most this share of its length,
const MOST_SAVING: f64 = 0.02;
/// and more than rounding can.
const LEAST_SAVING: f64 = 2e-5;
const LEAST_SAVING_LEFT: f32 = 0.5;

/// A review costs about three rounds. They come after so many rounds at first,
const FEWEST_ROUNDS_A_REVIEW: usize = 5;
/// then after so many,
const ROUNDS_A_REVIEW: usize = 20;
/// and later after one in so many of the rounds so far.
const REVIEWS_A_RUN: usize = 8;
/// The rounds grow as the gap to minus this power, which tells when to look for the end.
const ROUNDS_BY_GAP: f64 = 0.7;

/// A run has stalled unless it takes the gap down to this share in as many rounds as it has had,
const PROGRESS: f64 = 0.9;
/// and so many more.
const PATIENCE: usize = 300;

pub struct Schedule {
    pub round: usize,
    /// The round at which this run began.
    first_round: usize,
    is_resumed: bool,
    next_review: usize,
    states: f64,
    gap: f64,
    tie_break: f64,
    /// The round and the gap at which it last made clear progress.
    progress: (usize, f64),
}

impl Schedule {
    pub fn new(states: usize, is_resumed: bool) -> Self {
        Self {
            round: 0,
            first_round: 0,
            is_resumed,
            next_review: 0,
            states: states as f64,
            gap: 1.0,
            tie_break: FIRST_TIE_BREAK,
            progress: (0, f64::INFINITY),
        }
    }

    /// Takes the gap before the first round.
    pub fn begin(&mut self, gap: f64) {
        if self.is_resumed {
            self.first_round = (RESUMED_ROUNDS_A_GAP / gap).min(LAST_RESUMED_ROUND) as usize;
            self.round = self.first_round;
        }
    }

    pub fn strength(&self) -> f64 {
        let first = FIRST_STRENGTH.max(FIRST_STRENGTH_OF_ALL / self.states);
        (first * (1.0 + self.round as f64 / STRENGTHENING_ROUNDS)).min(LAST_STRENGTH.max(first))
    }

    pub fn is_stiffening_due(&self) -> bool {
        (self.round - self.first_round).is_multiple_of(ROUNDS_A_STIFFENING)
    }

    /// Of this round's multipliers in their mean.
    pub fn weight(&self) -> f32 {
        (FORGETTING / (self.round as f64 + FORGETTING)) as f32
    }

    pub fn due_groups(&self, groups: usize) -> Vec<usize> {
        let count = ((groups as f64 * SEARCHED_SHARE).round() as usize).max(1).min(groups);
        (0..count).map(|turn| (self.round * count + turn) % groups).collect()
    }

    pub fn tie_break(&self) -> f64 {
        self.tie_break.min(TIE_BREAK_ROUNDS / self.round as f64)
    }

    /// The share of each link's worth that the bound spreads evenly over the states. Earlier prices have it already.
    pub fn even_share(&self) -> f64 {
        let even = TIE_BREAK_IN_BOUND * self.tie_break();
        if self.round == 0 || self.is_resumed { 0.0 } else { even / (1.0 + even) }
    }

    pub fn choosiness(&self) -> Choosiness {
        let least_saving = (SAVING_A_GAP * self.gap).clamp(LEAST_SAVING, MOST_SAVING) as f32;
        Choosiness { least_saving, least_left: LEAST_SAVING_LEFT }
    }

    pub fn is_review_due(&self) -> bool {
        self.round >= self.next_review
    }

    /// Takes the gap that a review has found, and sets the next for when that should be down to `enough`.
    pub fn plan_review(&mut self, gap: f64, enough: f64) {
        self.gap = gap;
        let done = self.round - self.first_round;
        if done > 0 {
            self.tie_break = self.tie_break.min(TIE_BREAK_A_GAP * gap);
        }
        let usual = (done / REVIEWS_A_RUN).max(ROUNDS_A_REVIEW).min(done + FEWEST_ROUNDS_A_REVIEW);
        let foreseen = (done as f64 * ((gap / enough).powf(ROUNDS_BY_GAP) - 1.0)) as usize;
        self.next_review = self.round + foreseen.max(usual / 3).min(usual).max(FEWEST_ROUNDS_A_REVIEW);
        if gap < PROGRESS * self.progress.1 {
            self.progress = (self.round, gap);
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.round > 2 * self.progress.0 + PATIENCE
    }
}
