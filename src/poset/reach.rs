//! Answers "is a < b?" from an index of linear size.
//!
//! Most pairs are settled by the labels of a and b alone. For the others a search goes up from a,
//! and the same labels cut it short at every element.

use fixedbitset::FixedBitSet;

use super::Poset;
use crate::bits::Bits;

const LANDMARKS: usize = 256;

#[derive(Clone)]
struct Label {
    /// The landmarks that are at or below the element, and at or above it.
    below: Bits<4>,
    above: Bits<4>,
    /// The places in two linear extensions that differ as much as is easy. In a grid or a tree,
    /// a < b just when it comes first in both.
    places: [u32; 2],
    /// In each extension, the places after the element's own up to this one are all above it.
    ends: [u32; 2],
}

pub struct Reach(Vec<Label>);

impl Reach {
    pub fn new(poset: &Poset) -> Self {
        let n = poset.len();
        let blank = Label { below: Bits::EMPTY, above: Bits::EMPTY, places: [0; 2], ends: [0; 2] };
        let mut labels = vec![blank; n];
        // One from each stretch of the heights: the element on most paths of two covers.
        let paths =
            |v: &&usize| (poset.lower_covers(**v).len() + 1) * (poset.upper_covers(**v).len() + 1);
        for (index, stretch) in poset.order.chunks(n.div_ceil(LANDMARKS).max(1)).enumerate() {
            let &v = stretch.iter().max_by_key(paths).expect("no chunk is empty");
            (labels[v].below, labels[v].above) = (Bits::single(index), Bits::single(index));
        }
        for &v in &poset.order {
            for &u in poset.lower_covers(v) {
                labels[v].below = labels[v].below | labels[u].below;
            }
        }
        for &v in poset.order.iter().rev() {
            for &w in poset.upper_covers(v) {
                labels[v].above = labels[v].above | labels[w].above;
            }
        }
        for side in 0..2 {
            number_depth_first(poset, side, &mut labels);
        }
        Self(labels)
    }

    /// Whether a < b, for distinct elements, if their labels tell.
    fn settled(&self, a: usize, b: usize) -> Option<bool> {
        let (a, b) = (&self.0[a], &self.0[b]);
        if (0..2).any(|side| a.places[side] > b.places[side]) {
            Some(false)
        } else if a.above.meets(b.below) || (0..2).any(|side| b.places[side] <= a.ends[side]) {
            Some(true)
        } else if a.below.is_subset(b.below) && b.above.is_subset(a.above) {
            None
        } else {
            Some(false)
        }
    }

    pub fn less(&self, poset: &Poset, a: usize, b: usize) -> bool {
        if a == b {
            return false;
        }
        if let Some(answer) = self.settled(a, b) {
            return answer;
        }
        let (mut stack, mut seen) = (vec![a], FixedBitSet::with_capacity(poset.len()));
        while let Some(v) = stack.pop() {
            let uppers = poset.upper_covers(v);
            if uppers.binary_search(&b).is_ok() {
                return true;
            }
            for &w in uppers.iter().filter(|&&w| !seen.put(w)) {
                match self.settled(w, b) {
                    Some(true) => return true,
                    Some(false) => {}
                    None => stack.push(w),
                }
            }
        }
        false
    }
}

/// Numbers the elements in the reverse of the order in which a search upward leaves them. The
/// search takes covers from the left or from the right, by `side`.
fn number_depth_first(poset: &Poset, side: usize, labels: &mut [Label]) {
    let minimal: Vec<usize> =
        (0..poset.len()).filter(|&v| poset.lower_covers(v).is_empty()).collect();
    let (mut free, mut seen) = (poset.len() as u32, vec![false; poset.len()]);
    let mut path = vec![(None, &minimal[..])];
    while let Some((element, rest)) = path.last_mut() {
        let next = if side == 0 { rest.split_off_first() } else { rest.split_off_last() };
        if let Some(&w) = next {
            if !std::mem::replace(&mut seen[w], true) {
                labels[w].ends[side] = free - 1;
                path.push((Some(w), poset.upper_covers(w)));
            }
            continue;
        }
        if let Some(v) = *element {
            free -= 1;
            labels[v].places[side] = free;
        }
        path.pop();
    }
}

/// The elements that can be reached from `v` by one or more steps to `next`, in increasing order.
pub fn beyond(poset: &Poset, v: usize, next: fn(&Poset, usize) -> &[usize]) -> Vec<usize> {
    let (mut stack, mut seen) = (vec![v], FixedBitSet::with_capacity(poset.len()));
    while let Some(v) = stack.pop() {
        stack.extend(next(poset, v).iter().filter(|&&w| !seen.put(w)));
    }
    seen.ones().collect()
}
