//! The pieces of the past that the recursion defers.

use crate::Poset;

/// Connected down-sets of a core, but not all of it. Every connected down-set inside a piece is a
/// piece too. Each lists its members in increasing order, and the smaller pieces come first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pieces(Vec<Vec<usize>>);

impl Pieces {
    /// The `sets` must hold every connected down-set that lies inside one of them.
    pub fn new(mut sets: Vec<Vec<usize>>) -> Self {
        sets.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Self(sets)
    }

    /// One piece for each of the `lazy` minimal elements.
    pub fn singles(lazy: &[bool]) -> Self {
        Self((0..lazy.len()).filter(|&v| lazy[v]).map(|v| vec![v]).collect())
    }

    pub fn sets(&self) -> &[Vec<usize>] {
        &self.0
    }

    /// The number of the piece with these `members`, which are in increasing order.
    pub fn find(&self, members: &[usize]) -> Option<usize> {
        self.0.binary_search_by(|set| (set.len(), &set[..]).cmp(&(members.len(), members))).ok()
    }

    /// Each element that can be the last of `piece`, with the pieces that the others fall into.
    pub fn splits(&self, piece: usize, core: &Poset) -> Vec<(usize, Vec<usize>)> {
        let members = &self.0[piece];
        let split = |&last: &usize| {
            let mut rest: Vec<usize> = members.iter().copied().filter(|&v| v != last).collect();
            let mut parts = Vec::new();
            // The largest piece inside a down-set is one of its components.
            for (part, set) in self.0[..piece].iter().enumerate().rev() {
                if set.iter().all(|v| rest.contains(v)) {
                    rest.retain(|v| !set.contains(v));
                    parts.push(part);
                }
            }
            (last, parts)
        };
        let is_top = |&&v: &&usize| !core.upper_covers(v).iter().any(|w| members.contains(w));
        members.iter().filter(is_top).map(split).collect()
    }
}
