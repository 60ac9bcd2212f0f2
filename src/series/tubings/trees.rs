//! The null distribution of the tubing test of a path, whose classes are the binary trees.
//!
//! A tree on m vertices with subtrees on k and m - 1 - k has C(m - 1, k) times the product of their
//! class sizes, and m times the product of their hook products H. A cycle has the classes of a path
//! with one vertex less, once for each place of its minimum.

use std::ops::{AddAssign, Mul};

use rustc_hash::FxHashMap;

use crate::factorials::MAX_SMALL;
use crate::series::size_table::SizeTable;
use crate::series::vector::wide;
use crate::{Control, Error, Result};

/// The number of tilts in one call of [`transform`].
pub const TILTS: usize = 8;
/// The sizes of a level are found in ranges of about this many products, which fit in the cache.
const RANGE: usize = 1 << 15;

/// Class sizes in order, each with its number of trees.
type Level<W> = Vec<(u128, W)>;

/// The sizes up to `bound` of the trees on `m` vertices. The bound is lowered as far as needed to
/// keep `keep` sizes at most; since a tree is no smaller than its subtrees, none below it is lost.
pub fn smallest_sizes<W>(
    m: usize,
    mut bound: u128,
    keep: usize,
    control: &Control,
) -> Result<Level<W>>
where
    W: Copy + Default + From<u8> + AddAssign + Mul<Output = W> + Send + Sync,
{
    let mut levels: Vec<Level<W>> = vec![vec![(1, W::from(1))]];
    let mut memory = control.reserve(0)?;
    for m in 1..=m {
        // Each row is a factor, a number of trees, and the sorted list that they multiply.
        let mut rows = Vec::new();
        let mut binomial = 1u128;
        for k in 0..m.div_ceil(2) {
            if binomial > bound {
                break;
            }
            let sides = W::from(if 2 * k + 1 == m { 1 } else { 2 });
            for &(size, trees) in levels[k].iter().take_while(|entry| entry.0 <= bound / binomial) {
                let list = &levels[m - 1 - k][..];
                rows.push((size * binomial, trees * sides, up_to(list, bound / (size * binomial))));
            }
            binomial = binomial * (m - 1 - k) as u128 / (k + 1) as u128;
        }
        let products = rows.iter().flat_map(|&(factor, _, list)| {
            list.iter().skip(RANGE / 64).step_by(RANGE / 32).map(move |entry| factor * entry.0)
        });
        let mut sample: Vec<_> = products.collect();
        sample.sort_unstable();
        let inner = sample.into_iter().skip(32).step_by(32);
        let cuts: Vec<_> = [0].into_iter().chain(inner).chain([bound]).collect();
        // A level has under twice the sizes of the one before, and is held twice for a moment.
        memory.resize(memory.bytes() + 4 * size_of_val(&levels[m - 1][..]))?;
        let ranges = control.map(cuts.len() - 1, |range| {
            let mut sums: FxHashMap<u128, W> = FxHashMap::default();
            for &(factor, trees, list) in &rows {
                let list = up_to(list, cuts[range + 1] / factor);
                for &(size, more_trees) in &list[up_to(list, cuts[range] / factor).len()..] {
                    *sums.entry(factor * size).or_default() += trees * more_trees;
                }
            }
            let mut sums: Level<W> = sums.into_iter().collect();
            sums.sort_unstable_by_key(|entry| entry.0);
            Ok(sums)
        })?;
        let mut level = ranges.concat();
        if level.len() > keep {
            level.truncate(keep);
            bound = level.last().map_or(0, |entry| entry.0);
        }
        levels.push(level);
        memory.resize(levels.iter().map(|level| size_of_val(&level[..])).sum())?;
    }
    Ok(levels.swap_remove(m))
}

fn up_to<W>(list: &[(u128, W)], bound: u128) -> &[(u128, W)] {
    &list[..list.partition_point(|entry| entry.0 <= bound)]
}

/// The exact null distribution of a path or a cycle on `n` vertices.
pub fn null_table(n: usize, cyclic: bool, control: &Control) -> Result<SizeTable> {
    if n > MAX_SMALL {
        return Err(Error::TooLarge(format!(
            "the exact null of a path or a cycle takes {MAX_SMALL} values at most, not {n}"
        )));
    }
    let (m, copies) = if cyclic && n > 0 { (n - 1, n as u128) } else { (n, 1) };
    let level = smallest_sizes::<u64>(m, u128::MAX, usize::MAX, control)?;
    let _memory = control.reserve(level.len() * (32 + SizeTable::ENTRY_BYTES))?;
    let sizes = level.iter().map(|entry| entry.0).collect();
    SizeTable::new(sizes, |index, size| (size, copies * u128::from(level[index].1)), control)
}

/// Σ ∏ `weights[hook]` · hook^(i ω) over the trees on `weights.len() - 1` vertices, for each tilt
/// and for ω = 0, `spacing`, 2 `spacing`, ..., as real and imaginary parts.
pub fn transform(
    weights: &[[f64; TILTS]],
    spacing: f64,
    out: &mut [[[f64; TILTS]; 2]],
    control: &Control,
) -> Result<()> {
    const CHUNK: usize = 64;
    let m = weights.len().saturating_sub(1);
    let phases = |omega: f64| -> Vec<(f64, f64)> {
        (0..=m).map(|hook| (omega * (hook.max(1) as f64).ln()).sin_cos()).collect()
    };
    let turns = phases(spacing);
    control.begin(out.len() as u64);
    control.map_items(out.chunks_mut(CHUNK).enumerate(), |(chunk, out)| {
        let mut phases = phases((chunk * CHUNK) as f64 * spacing);
        let mut sums = vec![[[1.0; TILTS], [0.0; TILTS]]; m + 1];
        for out in &mut *out {
            wide(
                #[inline(always)]
                || one_frequency(weights, &phases, &mut sums),
            );
            *out = sums[m];
            for ((sin, cos), (s, c)) in phases.iter_mut().zip(&turns) {
                (*sin, *cos) = (*sin * c + *cos * s, *cos * c - *sin * s);
            }
        }
        control.advance(out.len() as u64)
    })?;
    Ok(())
}

#[inline(always)]
fn one_frequency(weights: &[[f64; TILTS]], phases: &[(f64, f64)], sums: &mut [[[f64; TILTS]; 2]]) {
    #[inline(always)]
    fn add_product(total: &mut [[f64; TILTS]; 2], a: &[[f64; TILTS]; 2], b: &[[f64; TILTS]; 2]) {
        for t in 0..TILTS {
            total[0][t] += a[0][t] * b[0][t] - a[1][t] * b[1][t];
            total[1][t] += a[0][t] * b[1][t] + a[1][t] * b[0][t];
        }
    }
    for m in 1..sums.len() {
        let mut total = [[0.0; TILTS]; 2];
        for (a, b) in sums[..m / 2].iter().zip(sums[..m].iter().rev()) {
            add_product(&mut total, a, b);
        }
        total = total.map(|part| part.map(|x| 2.0 * x));
        if m % 2 == 1 {
            add_product(&mut total, &sums[m / 2], &sums[m / 2]);
        }
        let (sin, cos) = phases[m];
        let factor = [weights[m].map(|w| w * cos), weights[m].map(|w| w * sin)];
        sums[m] = [[0.0; TILTS]; 2];
        add_product(&mut sums[m], &total, &factor);
    }
}
