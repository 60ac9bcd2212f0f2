//! The modular decomposition, with the elements arranged so that every module is a run of places.

use std::ops::Range;

use crate::poset::modules::{Decomposition, Module};
use crate::{Control, Poset, Result};

pub struct Layout {
    pub tree: Decomposition,
    /// The element at each place.
    pub elements: Vec<usize>,
    starts: Vec<usize>,
}

impl Layout {
    /// The poset must not be empty.
    pub fn new(poset: &Poset, control: &Control) -> Result<Self> {
        let tree = Decomposition::new(poset, control)?;
        let mut starts = vec![0; tree.modules.len()];
        for (whole, module) in tree.modules.iter().enumerate().rev() {
            let mut start = starts[whole];
            for &part in module.parts() {
                starts[part] = start;
                start += tree.sizes[part];
            }
        }
        let mut elements = vec![0; poset.len()];
        for v in 0..poset.len() {
            elements[starts[v]] = v;
        }
        Ok(Self { tree, elements, starts })
    }

    pub fn places(&self, module: usize) -> Range<usize> {
        self.starts[module]..self.starts[module] + self.tree.sizes[module]
    }

    /// Each module with its places, parts before their whole.
    pub fn modules(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Module, Range<usize>)> + ExactSizeIterator {
        self.tree.modules.iter().enumerate().map(|(index, module)| (module, self.places(index)))
    }
}
