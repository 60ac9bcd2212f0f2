//! The exact null distribution of the statistic, for one design and one pattern of ties.
//!
//! Products are sums over the groups. So the groups are cut in two halves, the scores are shared
//! between the halves in every way, and each half's arrangements are projected once. An arrangement
//! of the whole then costs one addition for each template, in 16 bits.

use super::design::{Design, LENGTH, length_of_midranks, midranks};
use super::projection::largest;
use crate::nulls::listed::{Listed, arrangements, count_arrangements, log_sequences};
use crate::series::vector::wide;
use crate::{Control, Result};

/// Arrangements of the second half are stored side by side in blocks of this many.
const LANES: usize = 32;
/// With more sequences than e to this power, a p-value no longer determines its fraction.
const MAX_LOG_SEQUENCES: f64 = 34.0;
const MAX_SAMPLES: usize = 1000;

/// About how many nanoseconds [`list`] takes; infinite if it can't be done.
pub fn cost(design: &Design, counts: &[usize], rotates: bool) -> f64 {
    if design.len() > MAX_SAMPLES || log_sequences(counts) > MAX_LOG_SEQUENCES {
        return f64::INFINITY;
    }
    let (groups, _, reduced) = reduced(design, counts, rotates);
    let (tables, templates) =
        (count_arrangements(&groups, &reduced), design.templates.len() as f64);
    let directly = 100.0 + 5.0 * design.len() as f64 + templates * groups.len() as f64 / 30.0;
    if is_narrow(design, counts) {
        tables * (1.0 + templates / 64.0) + tables.sqrt() * 20.0 * directly
    } else {
        tables * directly
    }
}

/// Whether the statistic is a largest product, and fits in 16 bits.
fn is_narrow(design: &Design, counts: &[usize]) -> bool {
    !design.guards_against_trends() && bound(counts) < f32::from(i16::MAX)
}

/// No product is larger, with room for the weights and for rounding.
fn bound(counts: &[usize]) -> f32 {
    1.1 * LENGTH * length_of_midranks(counts)
}

/// The groups, a value that is set aside, and the counts of the rest. If the design rotates, one
/// sample may be assumed to lie in the first group.
fn reduced(
    design: &Design,
    counts: &[usize],
    rotates: bool,
) -> (Vec<usize>, Option<usize>, Vec<usize>) {
    let (mut groups, mut counts) = (design.groups.clone(), counts.to_vec());
    let fixed = (0..counts.len()).min_by_key(|&value| counts[value]).filter(|_| rotates);
    if let Some(value) = fixed {
        groups[0] -= 1;
        counts[value] -= 1;
    }
    (groups, fixed, counts)
}

/// The distribution when the `v`-th smallest value occurs `counts[v]` times.
pub fn list(design: &Design, counts: &[usize], rotates: bool, control: &Control) -> Result<Listed> {
    let scores: Vec<f32> = midranks(counts).collect();
    let (groups, fixed, reduced) = reduced(design, counts, rotates);
    let lister =
        Lister { design, fixed: fixed.map_or(0.0, |value| scores[value]), scores, groups, control };
    if is_narrow(design, counts) && count_arrangements(&lister.groups, &reduced) > 500.0 {
        return lister.by_halves(&reduced, bound(counts) as usize + 1);
    }
    let (mut masses, mut products) = (Vec::new(), design.workspace(1));
    let length = length_of_midranks(counts);
    let _memory = control.reserve(count_arrangements(&lister.groups, &reduced) as usize * 32)?;
    lister.each(0..design.groups.len(), &reduced, |sums, orders| {
        let statistic = wide(
            #[inline(always)]
            || {
                design.project(sums, &mut products);
                design.statistic(design.along_trend(sums)[0], &products, largest(&products), length)
            },
        );
        masses.push((f64::from(statistic), orders));
    })?;
    Ok(Listed::new(masses))
}

struct Lister<'a> {
    design: &'a Design,
    scores: Vec<f32>,
    groups: Vec<usize>,
    /// The score that was set aside for the first group.
    fixed: f32,
    control: &'a Control<'a>,
}

impl Lister<'_> {
    /// Visits the sums over all groups, for each arrangement of `counts` in some of them.
    fn each(
        &self,
        some: std::ops::Range<usize>,
        counts: &[usize],
        mut visit: impl FnMut(&[[f32; 1]], u64),
    ) -> Result<()> {
        let mut sums = vec![[0.0]; self.groups.len()];
        arrangements(&self.groups[some.clone()], counts, self.control, |values, orders| {
            let mut scores = values.iter().map(|&value| self.scores[value as usize]);
            for group in some.clone() {
                sums[group] = [scores.by_ref().take(self.groups[group]).sum()];
            }
            if some.start == 0 {
                sums[0][0] += self.fixed;
            }
            visit(&sums, orders);
        })
    }

    /// The products of each arrangement in turn, and the sequences that each stands for.
    fn half(&self, some: std::ops::Range<usize>, counts: &[usize]) -> Result<(Vec<i16>, Vec<u64>)> {
        let (mut all, mut weights, mut products) =
            (Vec::new(), Vec::new(), self.design.workspace(1));
        self.each(some, counts, |sums, orders| {
            wide(
                #[inline(always)]
                || {
                    self.design.project(sums, &mut products);
                    // Adding 1.5 × 2²³ leaves a whole number in the low bits.
                    let products = &products.as_flattened()[..self.design.templates.len()];
                    all.extend(
                        products.iter().map(|product| (product + 12_582_912.0).to_bits() as i16),
                    );
                },
            );
            weights.push(orders);
        })?;
        Ok((all, weights))
    }

    fn by_halves(&self, counts: &[usize], bins: usize) -> Result<Listed> {
        let (n, width): (usize, _) = (counts.iter().sum(), self.groups.len());
        let before = |cut: usize| self.groups[..cut].iter().sum::<usize>();
        let cut = (1..width).min_by_key(|&cut| (2 * before(cut)).abs_diff(n)).unwrap_or(1);
        let mut shares = Vec::new();
        arrangements(&[before(cut), n - before(cut)], counts, self.control, |values, _| {
            let mut first = vec![0; counts.len()];
            values[..before(cut)].iter().for_each(|&value| first[value as usize] += 1);
            shares.push(first);
        })?;
        // If the scores are their own negatives, a share and its mirror image count alike.
        let mirrors = counts.iter().eq(counts.iter().rev()) && n == self.design.len();
        shares.retain(|first| !mirrors || first.iter().ge(first.iter().rev()));
        let tasks = if count_arrangements(&self.groups, counts) < 1e5 { 1 } else { 16 };
        let parts =
            self.control.map_items(shares.chunks(shares.len().div_ceil(tasks)), |shares| {
                let mut histogram = vec![0; bins];
                for first in shares {
                    let second: Vec<_> =
                        counts.iter().zip(first).map(|(all, first)| all - first).collect();
                    let twice = mirrors && first.iter().ne(first.iter().rev());
                    let (mut first, second) =
                        (self.half(0..cut, first)?, self.half(cut..width, &second)?);
                    for weight in &mut first.1 {
                        *weight <<= u32::from(twice);
                    }
                    let _memory = self.control.reserve(4 * (first.0.len() + second.0.len()))?;
                    let (few, many) = if first.1.len() < second.1.len() {
                        (first, second)
                    } else {
                        (second, first)
                    };
                    wide(
                        #[inline(always)]
                        || self.combine(&few, &many, &mut histogram),
                    )?;
                }
                Ok(histogram)
            })?;
        let masses = (0..bins).map(|bin| (bin as f64, parts.iter().map(|part| part[bin]).sum()));
        Ok(Listed::new(masses.filter(|mass| mass.1 > 0).collect()))
    }

    #[inline(always)]
    fn combine(
        &self,
        few: &(Vec<i16>, Vec<u64>),
        many: &(Vec<i16>, Vec<u64>),
        histogram: &mut [u64],
    ) -> Result<()> {
        let count = self.design.templates.len();
        let (mut lanes, mut results) = (vec![[0; LANES]; count], vec![[0; LANES]; few.1.len()]);
        for (products, weights) in many.0.chunks(count * LANES).zip(many.1.chunks(LANES)) {
            self.control.check()?;
            for (lane, products) in products.chunks_exact(count).enumerate() {
                lanes.iter_mut().zip(products).for_each(|(lanes, &product)| lanes[lane] = product);
            }
            for (products, result) in few.0.chunks_exact(count).zip(&mut results) {
                let mut best = [0i16; LANES];
                for (lanes, &product) in lanes.iter().zip(products) {
                    for k in 0..LANES {
                        best[k] = best[k].max(lanes[k].wrapping_add(product).wrapping_abs());
                    }
                }
                *result = best;
            }
            for (best, &weight) in results.iter().zip(&few.1) {
                for (&best, &other) in best.iter().zip(weights) {
                    histogram[usize::from(best as u16)] += weight * other;
                }
            }
        }
        Ok(())
    }
}
