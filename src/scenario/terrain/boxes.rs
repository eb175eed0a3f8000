//! A bounding volume hierarchy: finds the boxes near a point without looking at the others.

use super::vector::Vector;

/// The lowest and the highest corner.
type Bounds = [Vector; 2];

/// In preorder, so that a search needs no stack.
pub struct BoxTree(Vec<Branch>);

struct Branch {
    bounds: Bounds,
    /// The position after its last descendant.
    end: usize,
    /// Of a leaf, the number of its box.
    item: Option<usize>,
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut tree = Self(Vec::new());
        tree.grow(&mut Vec::from_iter(boxes.enumerate()));
        tree
    }

    fn grow(&mut self, boxes: &mut [(usize, Bounds)]) {
        let Some(bounds) = boxes.iter().map(|&(_, bounds)| bounds).reduce(union) else { return };
        let position = self.0.len();
        self.0.push(Branch { bounds, end: 0, item: (boxes.len() == 1).then_some(boxes[0].0) });
        if boxes.len() > 1 {
            let size = (bounds[1] - bounds[0]).0;
            let longest = (0..3).fold(0, |longest, axis| if size[axis] > size[longest] { axis } else { longest });
            let place = |(_, [low, high]): &(usize, Bounds)| low.0[longest] + high.0[longest];
            let half = boxes.len() / 2;
            boxes.select_nth_unstable_by(half, |one, other| place(one).total_cmp(&place(other)));
            self.grow(&mut boxes[..half]);
            self.grow(&mut boxes[half..]);
        }
        self.0[position].end = self.0.len();
    }

    /// The boxes that come within this straight distance of the point.
    pub fn near(&self, point: Vector, distance: f64) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let Branch { bounds: [low, high], end, item } = self.0.get(next)?;
                let outside = |axis: usize| (low.0[axis] - point.0[axis]).max(point.0[axis] - high.0[axis]).max(0.0);
                let gap = Vector([outside(0), outside(1), outside(2)]);
                let is_near = gap.dot(gap) <= distance * distance;
                next = if is_near { next + 1 } else { *end };
                if is_near && item.is_some() {
                    return *item;
                }
            }
        })
    }
}

fn union(one: Bounds, other: Bounds) -> Bounds {
    let low = std::array::from_fn(|axis| one[0].0[axis].min(other[0].0[axis]));
    let high = std::array::from_fn(|axis| one[1].0[axis].max(other[1].0[axis]));
    [Vector(low), Vector(high)]
}
