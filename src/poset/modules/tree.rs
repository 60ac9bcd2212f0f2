//! The tree of a poset's modules.

use crate::Poset;

/// How a module is made from smaller ones, which are given by their indices.
#[derive(Clone, Debug)]
pub enum Module {
    Element,
    /// An ordinal sum, from the bottom up.
    Series(Vec<usize>),
    /// A disjoint union.
    Parallel(Vec<usize>),
    /// `parts[i]` takes the place of element `i` of `quotient`.
    Prime {
        quotient: Poset,
        parts: Vec<usize>,
    },
}

impl Module {
    pub fn parts(&self) -> &[usize] {
        match self {
            Self::Element => &[],
            Self::Series(parts) | Self::Parallel(parts) | Self::Prime { parts, .. } => parts,
        }
    }
}

/// A tree of modules. The first n are the elements; parts come before their whole, the poset last.
pub struct Decomposition {
    pub modules: Vec<Module>,
    pub sizes: Vec<usize>,
}

impl Decomposition {
    pub(super) fn push(&mut self, module: Module) -> usize {
        self.sizes.push(module.parts().iter().map(|&part| self.sizes[part]).sum());
        self.modules.push(module);
        self.modules.len() - 1
    }
}

/// A poset whose element `i` stands for the module `parts[i]`.
pub struct Quotient {
    pub poset: Poset,
    pub parts: Vec<usize>,
}

impl Quotient {
    /// The order on a convex set.
    pub fn restrict(&self, members: &[usize]) -> Self {
        let parts = members.iter().map(|&v| self.parts[v]).collect();
        Self { poset: self.poset.restrict(members), parts }
    }
}
