//! Precedence probabilities when the Hasse diagram is a tree, in about n⁴ steps.
//!
//! From each element a, walk outward. At u, a table counts the extensions of everything passed so
//! far by the ranks of u and of a. The other branches at u are tied to u alone, so they shuffle
//! into the table, and the next element is inserted on its side of u.

use rustc_hash::FxHashMap;

use crate::residues::{Instructions, vectorised};
use crate::{Control, Poset, Result};

/// The binomial coefficients of this many elements fit a double, with 1e60 to spare.
const MAX_ELEMENTS: usize = 800;

/// The rough cost in nanoseconds, if the connected `poset` is a tree that can be taken.
pub fn cost(poset: &Poset) -> Option<f64> {
    let n = poset.len();
    let branching = (0..n).filter(|&v| poset.neighbours(v).count() > 2).count() as f64;
    (poset.cover_count() + 1 == n && n <= MAX_ELEMENTS)
        .then(|| (n as f64).powi(4) * (1.0 + branching.sqrt()) / 4.0)
}

pub fn precedence(poset: &Poset, control: &Control) -> Result<Vec<f64>> {
    let n = poset.len();
    let _memory = control.reserve(4 * n * n * size_of::<f64>())?;
    let mut tree = Tree { poset, control, binomials: pascal(n), branches: FxHashMap::default() };
    for (a, b) in poset.covers() {
        tree.measure(a, b)?;
        tree.measure(b, a)?;
    }
    control.begin(n as u64);
    let rows = control.map(n, |a| {
        let row = tree.row(a)?;
        control.advance(1).map(|()| row)
    })?;
    Ok(rows.concat())
}

fn pascal(n: usize) -> Vec<Vec<f64>> {
    let next = |row: &Vec<f64>| {
        let inner = row.windows(2).map(|pair| pair[0] + pair[1]);
        Some([1.0].into_iter().chain(inner).chain([1.0]).collect())
    };
    std::iter::successors(Some(vec![1.0]), next).take(n + 1).collect()
}

/// Several partial sums, since one would wait for each addition.
#[inline(always)]
fn total(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let sums =
        chunks.iter().fold([0.0; 8], |sums, chunk| std::array::from_fn(|i| sums[i] + chunk[i]));
    sums.iter().chain(rest).sum()
}

#[inline(always)]
fn normalise(values: &mut [f64]) {
    let scale = 1.0 / total(values);
    for value in values {
        *value *= scale;
    }
}

/// Entry `(j, i)` is in proportion to the extensions in which u has rank j and a has rank i.
struct PairCounts {
    size: usize,
    entries: Vec<f64>,
}

struct Tree<'a> {
    poset: &'a Poset,
    control: &'a Control<'a>,
    binomials: Vec<Vec<f64>>,
    /// For `(u, w)`: the extensions of u with the branch that starts at w, by the rank of u.
    branches: FxHashMap<(usize, usize), Vec<f64>>,
}

impl Tree<'_> {
    fn is_above(&self, w: usize, u: usize) -> bool {
        self.poset.upper_covers(u).contains(&w)
    }

    fn onward(&self, u: usize, from: usize) -> Vec<usize> {
        self.poset.neighbours(u).filter(|&w| w != from).collect()
    }

    fn measure(&mut self, u: usize, w: usize) -> Result<()> {
        if self.branches.contains_key(&(u, w)) {
            return Ok(());
        }
        self.control.check()?;
        let onward = self.onward(w, u);
        for &next in &onward {
            self.measure(w, next)?;
        }
        let mut ranks = self.joined(w, &onward);
        let mut sum = 0.0;
        let accumulate = |value: &mut f64| {
            sum += *value;
            *value = sum;
        };
        if self.is_above(w, u) {
            ranks.iter_mut().rev().for_each(accumulate);
            ranks.push(0.0);
        } else {
            ranks.iter_mut().for_each(accumulate);
            ranks.insert(0, 0.0);
        }
        self.branches.insert((u, w), ranks);
        Ok(())
    }

    /// The ways to shuffle two extensions that share only u, which has rank j of m and k of s.
    #[inline(always)]
    fn shuffles(&self, (j, m): (usize, usize), (k, s): (usize, usize)) -> f64 {
        self.binomials[j + k][k] * self.binomials[m + s - 2 - j - k][s - 1 - k]
    }

    /// The distribution of the rank of u among these branches.
    fn joined(&self, u: usize, branches: &[usize]) -> Vec<f64> {
        branches.iter().fold(vec![1.0], |ranks, &w| {
            let branch = &self.branches[&(u, w)];
            let mut joined = vec![0.0; ranks.len() + branch.len() - 1];
            for (j, left) in ranks.iter().enumerate() {
                for (k, right) in branch.iter().enumerate() {
                    joined[j + k] +=
                        left * self.shuffles((j, ranks.len()), (k, branch.len())) * right;
                }
            }
            normalise(&mut joined);
            joined
        })
    }

    /// P(a before b) for every b.
    fn row(&self, a: usize) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.poset.len()];
        let mut memory = self.control.reserve(0)?;
        let instructions = Instructions::default();
        let mut pending = vec![(PairCounts { size: 1, entries: vec![1.0] }, a, self.onward(a, a))];
        while let Some((table, u, branches)) = pending.pop() {
            self.control.check()?;
            let waiting: usize = pending.iter().map(|(table, ..)| table.entries.len()).sum();
            memory.resize((waiting + 3 * row.len().pow(2)) * size_of::<f64>())?;
            if let [w] = branches[..] {
                let table = table.with_neighbour(self.is_above(w, u));
                let onward = self.onward(w, u);
                row[w] = self.chance_below(&table, &self.joined(w, &onward));
                pending.push((table, w, onward));
            } else if !branches.is_empty() {
                // Halving shares the work of leaving out each branch in turn.
                let (left, right) = branches.split_at(branches.len() / 2);
                for (kept, passed) in [(left, right), (right, left)] {
                    let other = self.joined(u, passed);
                    let merged =
                        vectorised!(instructions, |vectors| shuffled(self, &table, &other));
                    pending.push((merged, u, kept.to_vec()));
                }
            }
        }
        Ok(row)
    }

    /// P(a before u), given the ranks of u among all that the table leaves out.
    fn chance_below(&self, table: &PairCounts, rest: &[f64]) -> f64 {
        let (mut below, mut above) = (0.0, 0.0);
        for (j, row) in table.entries.chunks(table.size).enumerate() {
            let ways = |(k, share)| share * self.shuffles((j, table.size), (k, rest.len()));
            let weight: f64 = rest.iter().enumerate().map(ways).sum();
            below += weight * total(&row[..j]);
            above += weight * total(&row[j..]);
        }
        below / (below + above)
    }
}

impl PairCounts {
    /// The table of a new element above or below u.
    fn with_neighbour(&self, above: bool) -> Self {
        let (old, size) = (self.size, self.size + 1);
        let mut entries = vec![0.0; size * size];
        let mut sums = vec![0.0; old];
        for step in 0..old {
            let (j, rank) = if above { (step, step + 1) } else { (old - 1 - step, old - 1 - step) };
            for (sum, entry) in sums.iter_mut().zip(&self.entries[j * old..]) {
                *sum += entry;
            }
            let row = &mut entries[rank * size..][..size];
            row[..rank].copy_from_slice(&sums[..rank]);
            row[rank + 1..].copy_from_slice(&sums[rank..]);
        }
        if total(&sums) > 1e30 {
            normalise(&mut entries);
        }
        Self { size, entries }
    }
}

/// The table with more elements shuffled in, among which u has the rank distribution `other`.
#[inline(always)]
fn shuffled(tree: &Tree<'_>, table: &PairCounts, other: &[f64]) -> PairCounts {
    let (m, s) = (table.size, other.len());
    let size = m + s - 1;
    let mut entries = vec![0.0; size * size];
    let counting: Vec<f64> = (0..=size).map(|i| i as f64).collect();
    let (mut side, mut next) = (Vec::new(), Vec::new());
    for (j, row) in table.entries.chunks(m).enumerate() {
        for (k, share) in other.iter().enumerate() {
            entries[(j + k) * (size + 1)] += row[j] * tree.shuffles((j, m), (k, s)) * share;
        }
        for above in [false, true] {
            side.clear();
            side.extend_from_slice(if above { &row[j + 1..] } else { &row[..j] });
            for joined in 0..if side.is_empty() { 0 } else { s } {
                let k = if above { s - 1 - joined } else { joined };
                let weight = other[k] * tree.shuffles((j, m), (k, s));
                let start = (j + k) * size + if above { j + k + 1 } else { 0 };
                for (entry, share) in entries[start..].iter_mut().zip(&side) {
                    *entry += weight * share;
                }
                // One more element joins a's side of u, in any of the gaps there.
                let (gaps, per_gap) = ((side.len() + 1) as f64, 1.0 / (side.len() + 1) as f64);
                next.clear();
                next.extend(
                    side.iter()
                        .zip(&counting[1..])
                        .map(|(share, before)| share * (gaps - before) * per_gap),
                );
                next.push(0.0);
                for ((moved, share), before) in next[1..].iter_mut().zip(&side).zip(&counting[1..])
                {
                    *moved += share * before * per_gap;
                }
                std::mem::swap(&mut side, &mut next);
            }
        }
    }
    normalise(&mut entries);
    PairCounts { size, entries }
}
