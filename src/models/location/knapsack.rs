//! Fills one site with the customers that gain it most.

use super::instance::DUST;

/// A search for the best whole orders gives up after this many steps.
const MOST_STEPS: usize = 2000;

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

/// Keeps the best whole orders that fit, by branch and bound (Horowitz and Sahni, 1974). If that takes too long it
/// does as [`fill`], which gains no less.
pub fn fill_whole(orders: &mut Vec<Order>, capacity: f64) -> f64 {
    let room = capacity * (1.0 + 2.0 * DUST);
    orders.retain(|order| order.volume <= room);
    if orders.len() > u128::BITS as usize || orders.iter().map(|order| order.volume).sum::<f64>() <= room {
        return fill(orders, room);
    }
    orders.sort_unstable_by(|a, b| b.gain.total_cmp(&a.gain));
    let mut packing = Packing { orders, best: 0.0, taken: 0, steps: 0 };
    packing.extend(0, room, 0.0, 0);
    let Packing { best, taken, steps, .. } = packing;
    if steps > MOST_STEPS {
        return fill(orders, room);
    }
    let mut places = 0_u32..;
    orders.retain(|_| places.next().is_some_and(|place| taken >> place & 1 == 1));
    best
}

struct Packing<'a> {
    /// The most gainful first.
    orders: &'a [Order],
    /// The most gained so far, and a bit for each order of that.
    best: f64,
    taken: u128,
    steps: usize,
}

impl Packing<'_> {
    fn extend(&mut self, from: usize, room: f64, gain: f64, taken: u128) {
        if gain > self.best {
            (self.best, self.taken) = (gain, taken);
        }
        for (place, order) in self.orders.iter().enumerate().skip(from).filter(|(_, order)| order.volume <= room) {
            self.steps += 1;
            if self.steps > MOST_STEPS || gain + self.most_from(place, room) <= self.best {
                return;
            }
            self.extend(place + 1, room - order.volume, gain + order.gain * order.volume, taken | 1 << place);
        }
    }

    /// If an order could be taken in part.
    fn most_from(&self, from: usize, mut room: f64) -> f64 {
        let mut gain = 0.0;
        for order in &self.orders[from..] {
            gain += order.gain * order.volume.min(room);
            room -= order.volume;
            if room <= 0.0 {
                break;
            }
        }
        gain
    }
}

#[test]
fn whole_orders_gain_what_the_best_subset_does() {
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let order =
            |customer| Order { customer, gain: f64::from(random.u8(1..6)), volume: f64::from(random.u8(1..20)) };
        let mut orders: Vec<Order> = (0..8).map(order).collect();
        let capacity = f64::from(random.u8(..90));
        let sums = |orders: &mut dyn Iterator<Item = &Order>| {
            orders.fold((0.0, 0.0), |(volume, gain), order| (volume + order.volume, gain + order.gain * order.volume))
        };
        let subsets = (0..256_u32).map(|bits| sums(&mut orders.iter().filter(|it| bits >> it.customer & 1 == 1)));
        let best = subsets.filter(|sums| sums.0 <= capacity).map(|sums| sums.1).fold(0.0, f64::max);
        assert_eq!(fill_whole(&mut orders, capacity), best);
        let (volume, gain) = sums(&mut orders.iter());
        assert!(volume <= capacity && gain == best);
    }
}
