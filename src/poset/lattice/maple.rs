//! The lattice as text for Maple, in which ideals and elements are numbered from 1.

use std::fmt::Write;
use std::ops::Range;

use itertools::Itertools;

use super::Lattice;

const INFALLIBLE: &str = "a string takes whatever is written to it";

impl Lattice {
    /// The covers `[lower,upper]` whose lower end is among `ideals`, with commas between them.
    pub fn maple_covers(&self, ideals: Range<usize>) -> String {
        let mut text = String::new();
        for lower in ideals {
            for upper in self.upper_covers(lower) {
                write!(text, "[{},{}],", lower + 1, upper + 1).expect(INFALLIBLE);
            }
        }
        text.pop();
        text
    }

    /// The `ideals` as sets, with commas between them.
    pub fn maple_ideals(&self, ideals: Range<usize>) -> String {
        let mut text = String::new();
        for ideal in ideals {
            let members = self.members(ideal).map(|v| v + 1).sorted_unstable();
            write!(text, "{{{}}},", members.format(",")).expect(INFALLIBLE);
        }
        text.pop();
        text
    }
}
