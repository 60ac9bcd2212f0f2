//! The recursion on polynomials that the `levels` and `split` routes evaluate.
//!
//! For a set U of elements still to be placed, F_U(t) is the weighted volume of the ways to place
//! them all after time t, except that a lazy element may lie anywhere below its upper covers:
//!
//! F_U(t) = Σ_v ∫_t^1 w_v(s) · ∏ W_a(s) · F_rest(s) ds.
//!
//! Here v is the first branching element, and a runs over the lazy elements of U that v covers.

use super::folding::Core;
use super::polynomial::{Polynomial, Range, Shape};
use crate::residues::{Field, Lanes};
use crate::{Control, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Tried as the first element. It leaves its weight w.
    Branching,
    /// Minimal. It goes with its first upper cover and leaves the integral W of w below that time.
    Lazy,
    /// Maximal, and covering nothing lazy. It goes with its last lower cover and leaves the
    /// integral of w above that time.
    Free,
}

impl Role {
    pub fn range(self) -> Option<Range> {
        match self {
            Self::Branching => None,
            Self::Lazy => Some(Range::Below),
            Self::Free => Some(Range::Above),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Recursion<'a> {
    pub core: &'a Core,
    pub roles: Vec<Role>,
    /// The shape of what each element leaves.
    pub shapes: Vec<Shape>,
}

/// What the elements leave, modulo some batches of primes.
pub struct Weights {
    /// For each element, every batch of the first coefficient, then of the second, and so on.
    pub coefficients: Vec<Vec<Lanes>>,
    /// For each batch, the product of the coefficients of all monomials. Every element leaves
    /// exactly once, so the recursion can skip these.
    pub constants: Vec<Lanes>,
}

impl<'a> Recursion<'a> {
    /// `lazy` marks minimal elements of a core that has no isolated element.
    pub fn new(core: &'a Core, lazy: &[bool]) -> Self {
        let poset = &core.poset;
        let role = |v: usize| {
            if lazy[v] {
                Role::Lazy
            } else if poset.upper_covers(v).is_empty()
                && !poset.lower_covers(v).iter().any(|&u| lazy[u])
            {
                Role::Free
            } else {
                Role::Branching
            }
        };
        Self::with_roles(core, (0..core.len()).map(role).collect())
    }

    /// Branches on everything: the states are the complements of all order ideals.
    pub fn plain(core: &'a Core) -> Self {
        Self::with_roles(core, vec![Role::Branching; core.len()])
    }

    pub fn with_roles(core: &'a Core, roles: Vec<Role>) -> Self {
        let left =
            |(role, &shape): (&Role, &Shape)| role.range().map_or(shape, |r| shape.integral(r));
        let shapes = roles.iter().zip(&core.shapes).map(left).collect();
        Self { core, roles, shapes }
    }

    /// What `v` adds to the exponents of the leading monomial of F_U.
    #[inline]
    pub fn exponents(&self, v: usize) -> (u32, u32) {
        let Shape { x, y, .. } = self.shapes[v];
        (x as u32, y as u32 + u32::from(self.roles[v] == Role::Branching))
    }

    /// The most coefficients that a state has.
    pub fn longest(&self) -> usize {
        1 + self.shapes.iter().map(|shape| shape.x).sum::<usize>()
    }

    pub fn weights(&self, fields: &[Field], control: &Control) -> Result<Weights> {
        let blank = |shape: &Shape| vec![Lanes::ZERO; shape.len * fields.len()];
        let mut coefficients: Vec<_> = self.shapes.iter().map(blank).collect();
        let mut constants = Vec::new();
        for (batch, field) in fields.iter().enumerate() {
            let mut constant = field.one();
            for (v, weight) in self.core.weights(field, control)?.into_iter().enumerate() {
                let Polynomial { coefficients: mut left, .. } = match self.roles[v].range() {
                    Some(range) => weight.integral(range, field),
                    None => weight,
                };
                if let [only] = left[..] {
                    constant = field.mul(constant, only);
                    left[0] = field.one();
                }
                for (i, coefficient) in left.into_iter().enumerate() {
                    coefficients[v][i * fields.len() + batch] = coefficient;
                }
            }
            constants.push(constant);
        }
        Ok(Weights { coefficients, constants })
    }
}

impl Weights {
    /// The volume F(0) for each batch, from the `last` coefficient of the whole core's F.
    pub fn volumes(&self, last: &[Lanes], fields: &[Field]) -> Vec<Lanes> {
        (0..fields.len())
            .map(|batch| fields[batch].mul(last[batch], self.constants[batch]))
            .collect()
    }
}
