//! One state's prices as they answer to its loads, and the best shift of volume between two routes under them.

use crate::models::network::ResourceId;
use fearless_simd::{Simd, f32x8, prelude::*};

/// A resource, in two bytes. Lists of them fill most of the memory that a round reads.
pub type Slot = u16;
/// Fills a list up. It never has a price.
const NO_SLOT: Slot = Slot::MAX;
pub const MOST_RESOURCES: usize = NO_SLOT as usize;
/// Every slot has a place, so that none needs a check of bounds.
const SLOTS: usize = 1 << Slot::BITS;

const SIDE: usize = 4;
/// Four resources that a shift leaves, and then four that it joins.
pub type Octet = [Slot; 2 * SIDE];
const LEAVING_LESS_JOINING: [f32; 2 * SIDE] = [1.0, 1.0, 1.0, 1.0, -1.0, -1.0, -1.0, -1.0];

/// A step has gone too far if it leaves the other route cheaper by this share of what it set out to gain.
const OVERSHOOT: f32 = 0.1;
const MOST_CORRECTIONS: usize = 4;
/// A smaller share of the prices on two routes is no difference between them, only rounding.
const LEAST_GAIN: f32 = 1e-6;
/// A shift takes along what would be less than this share of it.
const SPECK: f32 = 1e-3;

pub fn slot(resource: ResourceId) -> Slot {
    resource.index() as Slot
}

/// Appends the octets of a shift.
#[inline]
pub fn pack(leaving: &[Slot], joining: &[Slot], octets: &mut Vec<Octet>) {
    let start = octets.len();
    octets.resize(start + leaving.len().max(joining.len()).div_ceil(SIDE), [NO_SLOT; 2 * SIDE]);
    let places = octets[start..].as_flattened_mut();
    for (side, slots) in [(0, leaving), (SIDE, joining)] {
        for (position, &slot) in slots.iter().enumerate() {
            places[position + position / SIDE * SIDE + side] = slot;
        }
    }
}

/// The price of a unit on a resource is its `pull`, or nothing where that is negative.
pub struct Penalty {
    pub pulls: Box<[f32; SLOTS]>,
    /// How much a unit more of load raises the pull.
    pub stiffnesses: Box<[f32; SLOTS]>,
    /// Both of those, for each octet of the shift in hand.
    gathered: Vec<[[f32; 2 * SIDE]; 2]>,
}

/// How the cost falls with the next unit that is shifted, and how fast that dwindles.
#[derive(Clone, Copy)]
struct Slope {
    gain: f32,
    curvature: f32,
    /// The prices on both routes.
    size: f32,
}

impl Default for Penalty {
    fn default() -> Self {
        let zeros = || vec![0.0; SLOTS].try_into().expect("the length is the array's");
        Self { pulls: zeros(), stiffnesses: zeros(), gathered: Vec::new() }
    }
}

impl Penalty {
    /// Shifts volume until both routes cost the same, or one is empty, and returns how much went from the first to
    /// the second. Nothing moves unless a unit gains more than `least_gain`.
    #[inline(always)]
    pub fn shift<S: Simd>(&mut self, simd: S, octets: &[Octet], [first, second]: [f32; 2], least_gain: f32) -> f32 {
        if self.gathered.len() < octets.len() {
            self.gathered.resize(octets.len(), Default::default());
        }
        let gathered = &mut self.gathered[..octets.len()];
        let (pulls, stiffnesses) = (&mut *self.pulls, &*self.stiffnesses);
        let mut sums = Sums::new(simd);
        for (octet, gathered) in octets.iter().zip(gathered.iter_mut()) {
            let (pull, stiffness) = (gather(simd, pulls, octet), gather(simd, stiffnesses, octet));
            sums.add(pull, stiffness);
            *gathered = [pull.to_array(), stiffness.to_array()];
        }
        let start = sums.slope();
        let most = std::hint::select_unpredictable(start.gain > 0.0, first, second);
        if start.gain.abs() <= least_gain.max(LEAST_GAIN * start.size) || most == 0.0 {
            return 0.0;
        }

        // Newton's method sees only the resources that have a price, so it overshoots where others take one on.
        let newton = start.gain.abs() / start.curvature;
        let mut step = if newton * (1.0 + SPECK) < most { newton } else { most }.copysign(start.gain);
        for _ in 0..MOST_CORRECTIONS {
            let mut sums = Sums::new(simd);
            for &[pull, stiffness] in gathered.iter() {
                sums.add(after(simd, [pull, stiffness], step), f32x8::load_array(simd, stiffness));
            }
            let end = sums.slope();
            if end.gain / start.gain >= -OVERSHOOT {
                break;
            }
            let back = step + end.gain / end.curvature;
            step = if back / step > 0.0 { back } else { step * start.gain / (start.gain - end.gain) };
        }
        for (octet, &gathered) in octets.iter().zip(gathered.iter()) {
            scatter(after(simd, gathered, step), pulls, octet);
        }
        step
    }

    /// Shifts so much from the second route to the first, unless the last unit would lose more than `most_loss`.
    #[inline(always)]
    pub fn take_back<S: Simd>(&mut self, simd: S, octets: &[Octet], volume: f32, most_loss: f32) -> bool {
        let (pulls, stiffnesses) = (&mut *self.pulls, &*self.stiffnesses);
        let mut sums = Sums::new(simd);
        for octet in octets {
            sums.add(after(simd, gather_both(simd, [pulls, stiffnesses], octet), -volume), sums.zero);
        }
        let is_cheap = sums.slope().gain <= most_loss;
        for octet in octets.iter().take_while(|_| is_cheap) {
            scatter(after(simd, gather_both(simd, [pulls, stiffnesses], octet), -volume), pulls, octet);
        }
        is_cheap
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, values: &[f32; SLOTS], &[a, b, c, d, e, f, g, h]: &Octet) -> f32x8<S> {
    let at = |slot: Slot| values[usize::from(slot)];
    f32x8::load_array(simd, [at(a), at(b), at(c), at(d), at(e), at(f), at(g), at(h)])
}

#[inline(always)]
fn gather_both<S: Simd>(simd: S, [one, other]: [&[f32; SLOTS]; 2], octet: &Octet) -> [[f32; 2 * SIDE]; 2] {
    [gather(simd, one, octet).to_array(), gather(simd, other, octet).to_array()]
}

#[inline(always)]
fn scatter<S: Simd>(lanes: f32x8<S>, values: &mut [f32; SLOTS], octet: &Octet) {
    let lanes = lanes.to_array();
    for place in 0..2 * SIDE {
        values[usize::from(octet[place])] = lanes[place];
    }
}

/// The pulls once so much has been shifted.
#[inline(always)]
fn after<S: Simd>(simd: S, [pull, stiffness]: [[f32; 2 * SIDE]; 2], step: f32) -> f32x8<S> {
    let unloaded = f32x8::load_array(simd, LEAVING_LESS_JOINING) * step;
    f32x8::load_array(simd, pull) - f32x8::load_array(simd, stiffness) * unloaded
}

/// Over the resources that have a price. In vectors, since branches on the prices cannot be foreseen.
struct Sums<S: Simd> {
    prices: f32x8<S>,
    stiffnesses: f32x8<S>,
    zero: f32x8<S>,
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        Self { prices: zero, stiffnesses: zero, zero }
    }

    #[inline(always)]
    fn add(&mut self, pull: f32x8<S>, stiffness: f32x8<S>) {
        self.prices += pull.max(self.zero);
        self.stiffnesses += pull.simd_gt(self.zero).select(stiffness, self.zero);
    }

    /// Summed in a fixed order, so that every processor gives the same plan.
    #[inline(always)]
    fn slope(&self) -> Slope {
        let sum = |[a, b, c, d]: [f32; SIDE]| (a + c) + (b + d);
        let (leaving, joining) = self.prices.split();
        let (one, other) = self.stiffnesses.split();
        Slope {
            gain: sum((leaving - joining).to_array()),
            curvature: sum((one + other).to_array()),
            size: sum((leaving + joining).to_array()),
        }
    }
}
