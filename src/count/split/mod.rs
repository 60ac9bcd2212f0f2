//! The recursion with splitting: F of a disconnected set is the product over its components.
//!
//! The states are first found from the top down and written out as a [`Circuit`], which holds no
//! sets and no numbers. It is then evaluated from the bottom up, once for each batch of primes.

mod build;
mod integrals;
mod pending;

use std::ops::Range;

use self::integrals::Integrals;
use super::masks::with_words;
use super::recursion::Recursion;
use crate::control::Reservation;
use crate::residues::{Field, Instructions, Lanes};
use crate::{Control, Error, Result};

/// The largest core that this route takes.
pub const MAX_CORE: usize = 512;
/// The most coefficients that a block can hold.
pub const MAX_BLOCK_LANES: usize = u16::MAX as usize;

pub fn too_large() -> Error {
    Error::TooLarge(format!(
        "the split route takes {MAX_CORE} elements at most, after folding, and polynomials of \
         {MAX_BLOCK_LANES} terms"
    ))
}

/// Where the coefficients of a node are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub block: u32,
    pub start: u16,
    pub len: u16,
}

/// A node, and whether it is the last factor of its term.
#[derive(Clone, Copy, Debug)]
pub struct Factor(u32);

impl Factor {
    #[inline(always)]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn ends_term(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A state, whose F has `x + 1` coefficients and leads with x^`x` y^`y`.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub x: u32,
    pub y: u32,
    pub factors_end: u32,
}

/// States of one size. Their coefficients lie one after another.
pub struct Block<'a> {
    pub states: Vec<State>,
    pub factors: Vec<Factor>,
    /// The size of the largest state that uses one of these.
    last_use: usize,
    _memory: Reservation<'a>,
}

/// For a core of n elements, node v < n is what element v leaves, node n is the constant 1, node
/// n + 1 is the whole core, and the others are its states. Node k ≤ n is alone in block k.
pub struct Circuit<'a> {
    pub places: Vec<Place>,
    /// From block n + 1 on, by decreasing size of their states.
    pub blocks: Vec<Block<'a>>,
    /// For each size, the indices of its `blocks`.
    pub levels: Vec<Range<usize>>,
    _memory: Reservation<'a>,
}

impl<'a> Circuit<'a> {
    /// A term lists its first element, its companions and its components, in that order. Elements
    /// that leave a monomial are left out, unless the circuit is to be `complete`.
    pub fn new(
        recursion: &Recursion,
        complete: bool,
        instructions: Instructions,
        control: &'a Control,
    ) -> Result<Self> {
        let fits = recursion.longest() <= MAX_BLOCK_LANES;
        let built = with_words!(recursion.core.len(), [1, 2, 4, 8], |W| {
            fits.then(|| build::circuit::<W>(recursion, complete, instructions, control))
        });
        built.flatten().unwrap_or_else(|| Err(too_large()))
    }

    /// The volume modulo one batch of primes. Progress advances by one for each state.
    pub fn volume(&self, recursion: &Recursion, field: &Field, control: &Control) -> Result<Lanes> {
        let fields = std::slice::from_ref(field);
        let weights = recursion.weights(fields, control)?;
        let mut values = weights.coefficients.clone();
        values.push(vec![field.one()]);
        let leaves = values.len();
        values.resize(leaves + self.blocks.len(), Vec::new());
        let mut expiring: Vec<Vec<_>> = self.levels.iter().map(|_| Vec::new()).collect();
        for (size, level) in self.levels.iter().enumerate() {
            let blocks = &self.blocks[level.clone()];
            let threaded = blocks.iter().map(|block| block.factors.len()).sum::<usize>() > 8000;
            let workspace = || (Integrals::new(field), Vec::new());
            let results = control.map_with(
                blocks.iter(),
                threaded,
                workspace,
                |(integrals, places), block| {
                    self.queue(block, &values, integrals, places);
                    control.advance(block.states.len() as u64)?;
                    let mut memory = control.reserve(0)?;
                    Ok((memory.moved(integrals.results())?, memory))
                },
            )?;
            for (index, (result, memory)) in level.clone().zip(results) {
                values[leaves + index] = result;
                expiring[self.blocks[index].last_use].push((leaves + index, memory));
            }
            if size + 1 < self.levels.len() {
                for (index, _memory) in expiring[size].drain(..) {
                    values[index] = Vec::new();
                }
            }
        }
        Ok(weights.volumes(&values[leaves], fields)[0])
    }

    fn queue<'v>(
        &self,
        block: &Block,
        values: &'v [Vec<Lanes>],
        integrals: &mut Integrals<'v>,
        places: &mut Vec<Place>,
    ) {
        // On their own, these scattered reads overlap.
        places.clear();
        places.extend(block.factors.iter().map(|factor| self.places[factor.node()]));
        let mut start = 0;
        for state in &block.states {
            let end = state.factors_end as usize;
            for (factor, place) in block.factors[start..end].iter().zip(&places[start..end]) {
                let value = &values[place.block as usize][place.start.into()..][..place.len.into()];
                integrals.factor(value, factor.ends_term());
            }
            integrals.close(state.x, state.y);
            start = end;
        }
    }
}
