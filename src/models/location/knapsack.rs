//! Fills one site with the customers that gain it most.

#[derive(Clone, Copy)]
pub struct Order {
    pub customer: usize,
    /// On each unit. Above zero.
    pub gain: f64,
    pub volume: f64,
}

/// Keeps the best orders that fit, the last of them in part, and returns their gain. Takes linear time.
pub fn fill(orders: &mut Vec<Order>, capacity: f64) -> f64 {
    let volume = |orders: &[Order]| orders.iter().map(|order| order.volume).sum::<f64>();
    if capacity.is_finite() && volume(orders) > capacity {
        let mut taken = 0;
        let mut end = orders.len();
        let mut room = capacity;
        while end - taken > 1 {
            let half = (end - taken) / 2;
            orders[taken..end].select_nth_unstable_by(half, |a, b| b.gain.total_cmp(&a.gain));
            match volume(&orders[taken..taken + half]) {
                better if better <= room => (taken, room) = (taken + half, room - better),
                _ => end = taken + half,
            }
        }
        orders.truncate(end);
        orders[taken].volume = orders[taken].volume.min(room);
    }
    orders.iter().map(|order| order.gain * order.volume).sum()
}
