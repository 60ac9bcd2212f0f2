//! Puts the probabilities of a poset together from those of its modules.
//!
//! The extension of a part is independent of how it is merged with the others, and the merging is
//! that of chains. So if R holds the parts' rank probabilities, and S and Q are the rank and
//! precedence probabilities with each part as a chain, the whole has R S and, across parts, R Q Rᵀ.

use std::ops::Range;

use super::numbers::Chances;
use super::routes::Question;
use crate::poset::modules::Module;
use crate::poset::modules::layout::Layout;
use crate::residues::{self, vectorised};
use crate::{Control, Result};

/// Products of two chances below this would be subnormal, which is very slow.
const NEGLIGIBLE: f64 = 1e-150;

/// Gives a table of the prime module with this index, when its parts are chains numbered in turn.
pub type OfPrime<'f, N> = &'f mut dyn FnMut(usize, Question) -> Result<Vec<N>>;
/// The first column in which a row is not negligible, and its entries from there on.
type Band<'r, N> = (usize, &'r [N]);

pub fn ranks<C: Chances>(
    layout: &Layout,
    c: &C,
    of_prime: OfPrime<C::Number>,
    control: &Control,
) -> Result<Vec<C::Number>> {
    let n = layout.elements.len();
    let mut memory = control.reserve(0)?;
    let mut ranks = Ranks { layout, c, entries: memory.filled(C::ZERO, n * n)?, control };
    for index in 0..layout.tree.modules.len() {
        ranks.merge(index, of_prime)?;
    }
    Ok(ranks.entries)
}

pub fn precedence<C: Chances>(
    layout: &Layout,
    c: &C,
    of_prime: OfPrime<C::Number>,
    control: &Control,
) -> Result<Vec<C::Number>> {
    let n = layout.elements.len();
    let mut memory = control.reserve(0)?;
    let mut before = memory.filled(C::ZERO, n * n)?;
    let mut ranks = Ranks { layout, c, entries: memory.filled(C::ZERO, n * n)?, control };
    // Ranks matter only inside something that is interleaved with something else.
    let mut interleaved = vec![false; layout.tree.modules.len()];
    for (index, module) in layout.tree.modules.iter().enumerate().rev() {
        for &part in module.parts() {
            interleaved[part] = interleaved[index] || !matches!(module, Module::Series(_));
        }
    }
    let mut record = |a: usize, b: usize, chance: C::Number| {
        let (a, b) = (layout.elements[a], layout.elements[b]);
        (before[a * n + b], before[b * n + a]) = (chance, c.complement(chance));
    };
    for (index, (module, places)) in layout.modules().enumerate() {
        let chained = match module {
            Module::Prime { .. } => of_prime(index, Question::Precedence)?,
            _ => Vec::new(),
        };
        let _chained = control.reserve(size_of_val(&chained[..]))?;
        for (later, &second) in module.parts().iter().enumerate() {
            control.check()?;
            for &first in &module.parts()[..later] {
                let (first, second) = (layout.places(first), layout.places(second));
                let _memory =
                    control.reserve(first.len() * (second.len() + 1) * size_of::<C::Number>())?;
                let of_chains = match module {
                    Module::Prime { .. } => {
                        let row = |a: usize| {
                            &chained[(a - places.start) * places.len()..]
                                [second.start - places.start..][..second.len()]
                        };
                        first.clone().flat_map(row).copied().collect()
                    }
                    Module::Parallel(_) => shuffled_before(c, first.len(), second.len()),
                    _ => vec![c.one(); first.len() * second.len()],
                };
                ranks.across(first, second, &of_chains, &mut record)?;
            }
        }
        if interleaved[index] {
            ranks.merge(index, of_prime)?;
        }
    }
    Ok(before)
}

/// A row for each element, with its ranks within the largest module so far in that module's places.
struct Ranks<'a, C: Chances> {
    layout: &'a Layout,
    c: &'a C,
    entries: Vec<C::Number>,
    control: &'a Control<'a>,
}

impl<C: Chances> Ranks<'_, C> {
    fn row(&mut self, place: usize, columns: Range<usize>) -> &mut [C::Number] {
        &mut self.entries[self.layout.elements[place] * self.layout.elements.len()..][columns]
    }

    /// Goes from the ranks within each part to those within the module.
    fn merge(&mut self, index: usize, of_prime: OfPrime<C::Number>) -> Result<()> {
        let Self { layout, c, control, .. } = *self;
        let places = layout.places(index);
        match &layout.tree.modules[index] {
            Module::Element => self.row(places.start, places).fill(c.one()),
            Module::Series(_) => {}
            Module::Parallel(parts) => {
                for part in parts.iter().map(|&part| layout.places(part)) {
                    let width = places.len() - part.len() + 1;
                    let _memory = control.reserve(part.len() * width * size_of::<C::Number>())?;
                    let passed = shuffled_after(c, part.len(), width - 1);
                    let bands = passed.chunks(width).enumerate().map(|band| trimmed(c, band));
                    self.spread(part, &places, &bands.collect::<Vec<_>>())?;
                }
            }
            Module::Prime { parts, .. } => {
                let ranks = of_prime(index, Question::Ranks)?;
                let bands: Vec<_> =
                    ranks.chunks(places.len()).map(|row| trimmed(c, (0, row))).collect();
                for part in parts.iter().map(|&part| layout.places(part)) {
                    self.spread(part.clone(), &places, &bands[part.start - places.start..])?;
                }
            }
        }
        Ok(())
    }

    /// `bands[i]` has the ranks in `whole` of the i-th of `part`.
    fn spread(
        &mut self,
        part: Range<usize>,
        whole: &Range<usize>,
        bands: &[Band<C::Number>],
    ) -> Result<()> {
        let mut within = Vec::new();
        for place in part.clone() {
            let old = self.row(place, part.clone());
            old.clone_into(&mut within);
            old.fill(C::ZERO);
            add_bands(self.c, self.row(place, whole.clone()), &within, bands);
            if whole.len() > 100 {
                self.control.check()?;
            }
        }
        Ok(())
    }

    /// Records P(a before b) for the places of two parts, given it for two chains in their stead.
    fn across(
        &mut self,
        first: Range<usize>,
        second: Range<usize>,
        of_chains: &[C::Number],
        record: &mut impl FnMut(usize, usize, C::Number),
    ) -> Result<()> {
        // Comparable parts are among these, and so get exactly 0 and 1.
        if of_chains.iter().all(|&chance| chance == of_chains[0]) {
            itertools::iproduct!(first, second).for_each(|(a, b)| record(a, b, of_chains[0]));
            return Ok(());
        }
        let c = self.c;
        let bands: Vec<_> = of_chains.chunks(second.len()).map(|row| (0, row)).collect();
        for a in first.clone() {
            let mut by_rank = vec![C::ZERO; second.len()];
            add_bands(c, &mut by_rank, self.row(a, first.clone()), &bands);
            for b in second.clone() {
                let pairs = self.row(b, second.clone()).iter().zip(&by_rank);
                record(a, b, pairs.fold(C::ZERO, |sum, (&x, &y)| c.add(sum, c.mul(x, y))));
            }
            self.control.check()?;
        }
        Ok(())
    }
}

/// A row that starts at `offset`, less its negligible ends.
fn trimmed<'r, C: Chances>(c: &C, (offset, row): Band<'r, C::Number>) -> Band<'r, C::Number> {
    let matters = |&chance: &C::Number| c.roughly(chance) > NEGLIGIBLE;
    let first = row.iter().position(matters).unwrap_or(0);
    (offset + first, &row[first..=row.iter().rposition(matters).unwrap_or(0)])
}

fn add_bands<C: Chances>(
    c: &C,
    sums: &mut [C::Number],
    weights: &[C::Number],
    bands: &[Band<C::Number>],
) {
    vectorised!(residues::Instructions::default(), |vectors| {
        for (&weight, &(first, band)) in weights.iter().zip(bands) {
            if c.roughly(weight) > NEGLIGIBLE {
                c.add_scaled(&mut sums[first..], band, weight);
            }
        }
    });
}

/// For a shuffle of two chains, entry `i * (other + 1) + k` is the chance that the i-th element of
/// the first follows exactly k of the other.
fn shuffled_after<C: Chances>(c: &C, size: usize, other: usize) -> Vec<C::Number> {
    let mut table = Vec::with_capacity(size * (other + 1));
    for i in 0..size {
        let mut reached = if i == 0 { c.one() } else { C::ZERO };
        for k in 0..=other {
            if i > 0 {
                reached = c.add(reached, table[(i - 1) * (other + 1) + k]);
            }
            let each = if c.roughly(reached) > NEGLIGIBLE {
                c.mul(reached, c.reciprocal(size - i + other - k))
            } else {
                C::ZERO
            };
            table.push(c.mul(each, c.integer(size - i)));
            reached = c.mul(each, c.integer(other - k));
        }
    }
    table
}

/// Likewise, entry `i * other + j` is the chance that it comes before the j-th of the other.
fn shuffled_before<C: Chances>(c: &C, size: usize, other: usize) -> Vec<C::Number> {
    let running = |sum: &mut C::Number, &chance: &C::Number| {
        *sum = c.add(*sum, chance);
        Some(*sum)
    };
    let after = shuffled_after(c, size, other);
    after.chunks(other + 1).flat_map(|row| row[..other].iter().scan(C::ZERO, running)).collect()
}
