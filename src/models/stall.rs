//! Noticing that a method has stopped gaining.

/// Notices when rounding keeps a gap from closing any further.
#[derive(Default)]
pub struct Stall {
    narrowest: Option<f64>,
    rounds: u32,
}

impl Stall {
    const PATIENCE: u32 = 100;
    /// A gap must shrink to this share of the narrowest so far to count as progress.
    const PROGRESS: f64 = 0.999;

    /// Call once a round.
    pub fn is_reached(&mut self, gap: f64) -> bool {
        self.rounds += 1;
        if self.narrowest.is_none_or(|narrowest| gap < Self::PROGRESS * narrowest) {
            self.narrowest = Some(gap);
            self.rounds = 0;
        }
        self.rounds > Self::PATIENCE
    }
}
