//! Exact rank and precedence probabilities, put together module by module.
//!
//! The extension of a part is independent of how it is merged with the others, and the merging is
//! that of chains. So if R holds the parts' rank probabilities, and S and Q are the rank and
//! precedence probabilities with each part as a chain, the whole has R S and, across parts, R Q Rᵀ.

use std::ops::Range;

mod marginals;
pub mod network;
mod precedence;
mod real;

use self::network::{Network, sampling_cost};
use crate::poset::modules::Module;
use crate::poset::modules::layout::Layout;
use crate::residues::{Instructions, vectorised};
use crate::{Control, Error, Poset, Result};

/// The most elements of a poset whose n x n probabilities are found or estimated.
pub const MAX_TABULATED: usize = 10_000;

pub fn check_size(n: usize) -> Result<()> {
    if n > MAX_TABULATED {
        let message =
            format!("tables of probabilities take {MAX_TABULATED} elements at most, not {n}");
        return Err(Error::TooLarge(message));
    }
    Ok(())
}

/// Entry `v * n + r` is the probability that `v` has rank `r` in a uniform linear extension.
pub fn ranks(poset: &Poset, control: &Control) -> Result<Vec<f64>> {
    let n = poset.len();
    check_size(n)?;
    let mut memory = control.reserve(0)?;
    let mut entries = memory.filled(0.0, n * n)?;
    if n > 0 {
        let layout = Layout::new(poset, control)?;
        let mut ranks = Ranks { layout: &layout, entries: &mut entries };
        for (module, places) in layout.modules() {
            ranks.merge(module, places, control)?;
        }
    }
    Ok(entries)
}

/// Entry `a * n + b` is the probability that `a` comes before `b` in a uniform linear extension.
pub fn precedence(poset: &Poset, control: &Control) -> Result<Vec<f64>> {
    let n = poset.len();
    check_size(n)?;
    let mut memory = control.reserve(0)?;
    let mut before = memory.filled(0.0, n * n)?;
    if n == 0 {
        return Ok(before);
    }
    let layout = Layout::new(poset, control)?;
    let mut ranks = Ranks { layout: &layout, entries: &mut memory.filled(0.0, n * n)? };
    // Ranks matter only inside something that is interleaved with something else.
    let mut interleaved = vec![false; layout.tree.modules.len()];
    for (index, module) in layout.tree.modules.iter().enumerate().rev() {
        for &part in module.parts() {
            interleaved[part] = interleaved[index] || !matches!(module, Module::Series(_));
        }
    }
    for ((module, places), interleaved) in layout.modules().zip(interleaved) {
        let chained = match module {
            Module::Prime { quotient, parts } => {
                precedence::of_chains(&layout.tree, quotient, parts, control)?
            }
            _ => Vec::new(),
        };
        for (index, &second) in module.parts().iter().enumerate() {
            control.check()?;
            for &first in &module.parts()[..index] {
                let (first, second) = (layout.places(first), layout.places(second));
                let mut record = |a: usize, b: usize, chance: f64| {
                    let (a, b, chance) =
                        (layout.elements[a], layout.elements[b], chance.clamp(0.0, 1.0));
                    (before[a * n + b], before[b * n + a]) = (chance, 1.0 - chance);
                };
                let _memory =
                    control.reserve(first.len() * (second.len() + 1) * size_of::<f64>())?;
                let of_chains = match module {
                    Module::Prime { .. } => {
                        let row = |a: usize| {
                            &chained[(a - places.start) * places.len()..]
                                [second.start - places.start..][..second.len()]
                        };
                        first.clone().flat_map(row).copied().collect()
                    }
                    Module::Parallel(_) => shuffled_before(first.len(), second.len()),
                    _ => vec![1.0; first.len() * second.len()],
                };
                ranks.across(first, second, &of_chains, &mut record, control)?;
            }
        }
        if interleaved {
            ranks.merge(module, places, control)?;
        }
    }
    Ok(before)
}

/// By the counter's recursion, unless elimination is quicker.
fn ranks_of_prime(poset: &Poset, control: &Control) -> Result<Vec<f64>> {
    const QUICK: f64 = 0.01;
    const HOPELESS: f64 = 1e4;
    let by_network = 1e-9 * sampling_cost(poset, 0, control)?;
    if by_network > QUICK
        && marginals::seconds(poset, control)? < by_network.min(HOPELESS)
        && let Some(ranks) = marginals::ranks(poset, control)?
    {
        return Ok(ranks);
    }
    Network::new(poset, control)?.ranks(control)
}

/// A row for each element, with its ranks within the largest module so far in that module's places.
struct Ranks<'a> {
    layout: &'a Layout,
    entries: &'a mut [f64],
}

impl Ranks<'_> {
    fn row(&mut self, place: usize, columns: Range<usize>) -> &mut [f64] {
        &mut self.entries[self.layout.elements[place] * self.layout.elements.len()..][columns]
    }

    /// Goes from the ranks within each part to those within the module.
    fn merge(&mut self, module: &Module, places: Range<usize>, control: &Control) -> Result<()> {
        let (layout, size) = (self.layout, places.len());
        match module {
            Module::Element => self.row(places.start, places).fill(1.0),
            Module::Series(_) => {}
            Module::Parallel(parts) => {
                for part in parts.iter().map(|&part| layout.places(part)) {
                    let width = size - part.len() + 1;
                    let _memory = control.reserve(part.len() * width * size_of::<f64>())?;
                    let passed = shuffled_after(part.len(), width - 1);
                    let bands: Vec<_> = passed.chunks(width).enumerate().map(trimmed).collect();
                    self.spread(part, &places, &bands, control)?;
                }
            }
            Module::Prime { quotient, parts } => {
                let chained = layout.tree.with_chains(quotient, parts);
                let ranks = ranks_of_prime(&chained, control)?;
                let bands: Vec<_> = ranks.chunks(size).map(|row| trimmed((0, row))).collect();
                for part in parts.iter().map(|&part| layout.places(part)) {
                    self.spread(
                        part.clone(),
                        &places,
                        &bands[part.start - places.start..],
                        control,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// `bands[i]` has the first rank in `whole` that the i-th of `part` can take, and the chances.
    fn spread(
        &mut self,
        part: Range<usize>,
        whole: &Range<usize>,
        bands: &[(usize, &[f64])],
        control: &Control,
    ) -> Result<()> {
        let mut within = Vec::new();
        for place in part.clone() {
            let old = self.row(place, part.clone());
            old.clone_into(&mut within);
            old.fill(0.0);
            add_rows(self.row(place, whole.clone()), &within, bands);
            if whole.len() > 100 {
                control.check()?;
            }
        }
        Ok(())
    }

    /// Records P(a before b) for the places of two parts, given it for two chains in their stead.
    fn across(
        &mut self,
        first: Range<usize>,
        second: Range<usize>,
        of_chains: &[f64],
        record: &mut impl FnMut(usize, usize, f64),
        control: &Control,
    ) -> Result<()> {
        // Comparable parts are among these, and so get exactly 0 and 1.
        if of_chains.iter().all(|chance| chance.to_bits() == of_chains[0].to_bits()) {
            itertools::iproduct!(first, second).for_each(|(a, b)| record(a, b, of_chains[0]));
            return Ok(());
        }
        let bands: Vec<_> = of_chains.chunks(second.len()).map(|row| (0, row)).collect();
        for a in first.clone() {
            let mut by_rank = vec![0.0; second.len()];
            add_rows(&mut by_rank, self.row(a, first.clone()), &bands);
            for b in second.clone() {
                record(
                    a,
                    b,
                    self.row(b, second.clone()).iter().zip(&by_rank).map(|(x, y)| x * y).sum(),
                );
            }
            control.check()?;
        }
        Ok(())
    }
}

/// Products of two chances below this would be subnormal, which is very slow.
const NEGLIGIBLE: f64 = 1e-150;

/// A row that starts at `offset`, less its negligible ends.
fn trimmed((offset, row): (usize, &[f64])) -> (usize, &[f64]) {
    let first = row.iter().position(|&chance| chance > NEGLIGIBLE).unwrap_or(0);
    let last = row.iter().rposition(|&chance| chance > NEGLIGIBLE).unwrap_or(0);
    (offset + first, &row[first..=last])
}

fn add_rows(sum: &mut [f64], weights: &[f64], bands: &[(usize, &[f64])]) {
    let instructions = Instructions::default();
    vectorised!(instructions, |vectors| {
        for (&weight, &(first, band)) in weights.iter().zip(bands) {
            if weight > NEGLIGIBLE {
                for (entry, chance) in sum[first..].iter_mut().zip(band) {
                    *entry += weight * chance;
                }
            }
        }
    });
}

/// For a shuffle of two chains, entry `i * (other + 1) + k` is the chance that the i-th element of
/// the first follows exactly k of the other.
fn shuffled_after(size: usize, other: usize) -> Vec<f64> {
    let mut table = Vec::with_capacity(size * (other + 1));
    for i in 0..size {
        let mut reached = if i == 0 { 1.0 } else { 0.0 };
        for k in 0..=other {
            reached += if i == 0 { 0.0 } else { table[(i - 1) * (other + 1) + k] };
            let each =
                if reached > NEGLIGIBLE { reached / (size - i + other - k) as f64 } else { 0.0 };
            table.push(each * (size - i) as f64);
            reached = each * (other - k) as f64;
        }
    }
    table
}

/// Likewise, entry `i * other + j` is the chance that it comes before the j-th of the other.
fn shuffled_before(size: usize, other: usize) -> Vec<f64> {
    let running = |sum: &mut f64, chance: &f64| {
        *sum += chance;
        Some(*sum)
    };
    let after = shuffled_after(size, other);
    after.chunks(other + 1).flat_map(|row| row[..other].iter().scan(0.0, running)).collect()
}
