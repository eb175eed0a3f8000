//! Purchases too small to speak of, which a solver leaves when it ends within its gap.

/// Below this share of the largest purchase, any amount is a trace.
const NEGLIGIBLE_SHARE: f64 = 1e-5;
/// Below this share, an amount is a trace if it is also small in its own unit.
const SMALL_SHARE: f64 = 1e-3;
const SMALL_AMOUNT: f64 = 0.01;

/// Tells the traces among a plan's purchases of one kind. The plan keeps them; maps and counts leave them out.
#[derive(Clone, Copy, Debug)]
pub struct Traces {
    below: f64,
}

impl Traces {
    pub fn among(amounts: impl IntoIterator<Item = f64>) -> Self {
        let largest = amounts.into_iter().filter(|amount| amount.is_finite()).fold(0.0, f64::max);
        Self { below: (NEGLIGIBLE_SHARE * largest).max(SMALL_AMOUNT.min(SMALL_SHARE * largest)) }
    }

    pub fn include(self, amount: f64) -> bool {
        amount > 0.0 && amount < self.below
    }

    /// Whether it is more than a trace.
    pub fn exclude(self, amount: f64) -> bool {
        amount > 0.0 && amount >= self.below
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_is_tiny_beside_the_largest_purchase() {
        let traces = |amounts: [f64; 3]| amounts.map(|amount| Traces::among(amounts).include(amount));
        assert_eq!(traces([40.0, 0.0007, 0.0]), [false, true, false]);
        assert_eq!(traces([4000.0, 1.0, 0.02]), [false, false, true]);
        assert_eq!(traces([0.002, 0.0007, 0.0]), [false; 3], "in a large unit, all of it counts");
    }
}
