//! Any partition of the permutations of a few positions, as the class number of each.
//!
//! Unlike its neighbours this module speaks in rank vectors, which it lists in lexicographic order.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Test, descent_of, places};
use crate::{Control, Error, Poset, Result};

/// The comparisons of a permutation, or those common to a class, fit in 128 bits.
const MAX_POSITIONS: usize = 11;

pub struct ClassTable {
    n: usize,
    labels: Vec<u32>,
    sizes: Vec<u32>,
    /// Bit `a * n + b` says that a is below b throughout the class.
    relations: Vec<u128>,
}

fn rank_vectors(n: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..n).permutations(n)
}

fn index_of(ranks: &[usize]) -> usize {
    let inversions = |i: usize| ranks[i..].iter().filter(|&&rank| rank < ranks[i]).count();
    (0..ranks.len()).fold(0, |index, i| index * (ranks.len() - i) + inversions(i))
}

fn relation_of(ranks: &[usize]) -> u128 {
    let (mut relation, mut above) = (0, 0u128);
    for v in descent_of(ranks) {
        relation |= above << (v * ranks.len());
        above |= 1 << v;
    }
    relation
}

impl ClassTable {
    /// Classes must be numbered from 0 in order of appearance.
    pub fn new(n: usize, labels: Vec<u32>, control: &Control) -> Result<Self> {
        let malformed = || Error::Invalid("the table must number every permutation's class".into());
        if n > MAX_POSITIONS || labels.len() != (1..=n).product::<usize>() {
            return Err(malformed());
        }
        let (mut sizes, mut relations) = (Vec::new(), Vec::new());
        for (ranks, &label) in rank_vectors(n).zip(&labels) {
            control.check()?;
            if label as usize == sizes.len() {
                sizes.push(0);
                relations.push(u128::MAX);
            }
            *sizes.get_mut(label as usize).ok_or_else(malformed)? += 1;
            relations[label as usize] &= relation_of(&ranks);
        }
        Ok(Self { n, labels, sizes, relations })
    }

    pub fn of(test: &dyn Test, control: &Control) -> Result<Self> {
        let n = test.positions();
        if n > MAX_POSITIONS {
            return Err(Error::TooLarge(format!("a table has {MAX_POSITIONS} positions at most")));
        }
        let mut numbers = FxHashMap::default();
        let mut labels = Vec::new();
        for ranks in rank_vectors(n) {
            control.check()?;
            let poset = test.poset(&descent_of(&ranks))?;
            let covers = poset.covers().fold(0u128, |bits, (a, b)| bits | 1 << (a * n + b));
            let next = numbers.len() as u32;
            labels.push(*numbers.entry(covers).or_insert(next));
        }
        Self::new(n, labels, control)
    }

    pub fn positions(&self) -> usize {
        self.n
    }

    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    pub fn label(&self, ranks: &[usize]) -> usize {
        self.labels[index_of(ranks)] as usize
    }

    /// The comparisons that all permutations of a class have in common.
    pub fn poset(&self, label: usize) -> Result<Poset> {
        let relation = self.relations.get(label).ok_or(Error::Invalid("no such class".into()))?;
        let bits = (0..self.n * self.n).filter(|bit| relation >> bit & 1 == 1);
        Poset::new(self.n, &bits.map(|bit| (bit / self.n, bit % self.n)).collect_vec())
    }

    /// Two permutations of a class, and one between them that is not in it: a breach of (PC).
    pub fn breach(&self, control: &Control) -> Result<Option<[Vec<usize>; 3]>> {
        for (ranks, &label) in rank_vectors(self.n).zip(&self.labels) {
            control.check()?;
            let mut between = ranks.clone();
            for (a, b) in places(&ranks).into_iter().tuple_windows() {
                between.swap(a, b);
                if self.relations[label as usize] >> (a * self.n + b) & 1 == 0
                    && self.label(&between) != label as usize
                {
                    let (beyond, _) = rank_vectors(self.n)
                        .zip(&self.labels)
                        .find(|(other, class)| **class == label && other[a] > other[b])
                        .expect("the class does not fix this comparison");
                    return Ok(Some([ranks, beyond, between]));
                }
                between.swap(a, b);
            }
        }
        Ok(None)
    }

    /// Two permutations that share a class here but not in `other`.
    pub fn separated_by(&self, other: &Self) -> Option<[Vec<usize>; 2]> {
        let mut first = vec![None; self.sizes.len()];
        let (earlier, later) = self.labels.iter().enumerate().find_map(|(index, &label)| {
            let earlier = *first[label as usize].get_or_insert(index);
            (other.labels.get(earlier) != other.labels.get(index)).then_some((earlier, index))
        })?;
        Some([rank_vectors(self.n).nth(earlier)?, rank_vectors(self.n).nth(later)?])
    }

    /// A way to break the ties among `levels` that reaches the largest class.
    pub fn largest_class(&self, levels: &[usize]) -> Vec<usize> {
        let mut ascent = (0..self.n).sorted_by_key(|&v| levels[v]).collect_vec();
        let mut best = (0, Vec::new());
        self.try_ties(levels, &mut ascent, 0, &mut best);
        best.1
    }

    fn try_ties(
        &self,
        levels: &[usize],
        ascent: &mut [usize],
        fixed: usize,
        best: &mut (u32, Vec<usize>),
    ) {
        if fixed == self.n {
            let ranks = places(ascent);
            let size = self.sizes[self.label(&ranks)];
            if size > best.0 {
                *best = (size, ranks);
            }
        }
        for next in fixed..self.n {
            if levels[ascent[next]] == levels[ascent[fixed]] {
                ascent.swap(fixed, next);
                self.try_ties(levels, ascent, fixed + 1, best);
                ascent.swap(fixed, next);
            }
        }
    }
}
