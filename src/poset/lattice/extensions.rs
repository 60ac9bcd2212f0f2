//! The linear extensions one at a time, in lexicographic order.
//!
//! To find the next, take elements off the end until one can be replaced by a larger minimal
//! element of the rest; then keep appending the smallest minimal element.

use std::collections::BTreeSet;

use crate::Poset;

/// A cursor on the linear extensions of a poset, which starts at the first.
///
/// ```
/// use ranktests::{Poset, poset::lattice::Extensions};
///
/// let mut extensions = Extensions::new(Poset::new(3, &[(2, 0), (2, 1)]).unwrap());
/// assert_eq!(extensions.current(), [2, 0, 1]);
/// assert!(extensions.advance());
/// assert_eq!(extensions.current(), [2, 1, 0]);
/// assert!(!extensions.advance());
/// ```
pub struct Extensions {
    poset: Poset,
    prefix: Vec<usize>,
    /// How many lower covers of each element are outside the prefix.
    missing: Vec<usize>,
    minimal: BTreeSet<usize>,
}

impl Extensions {
    pub fn new(poset: Poset) -> Self {
        let missing: Vec<_> = (0..poset.len()).map(|v| poset.lower_covers(v).len()).collect();
        let minimal = (0..poset.len()).filter(|&v| missing[v] == 0).collect();
        let mut extensions = Self { poset, prefix: Vec::new(), missing, minimal };
        extensions.complete();
        extensions
    }

    pub fn current(&self) -> &[usize] {
        &self.prefix
    }

    /// Moves to the next extension, or returns `false` if there is none.
    pub fn advance(&mut self) -> bool {
        while let Some(v) = self.prefix.pop() {
            for &w in self.poset.upper_covers(v) {
                if self.missing[w] == 0 {
                    self.minimal.remove(&w);
                }
                self.missing[w] += 1;
            }
            let larger = self.minimal.range(v..).next().copied();
            self.minimal.insert(v);
            if let Some(w) = larger {
                self.minimal.remove(&w);
                self.append(w);
                self.complete();
                return true;
            }
        }
        false
    }

    fn complete(&mut self) {
        while let Some(v) = self.minimal.pop_first() {
            self.append(v);
        }
    }

    fn append(&mut self, v: usize) {
        self.prefix.push(v);
        for &w in self.poset.upper_covers(v) {
            self.missing[w] -= 1;
            if self.missing[w] == 0 {
                self.minimal.insert(w);
            }
        }
    }
}
