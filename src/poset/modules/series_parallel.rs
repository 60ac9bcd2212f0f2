//! Contracts the modules of two elements until none is left.
//!
//! Two elements are twins if they have the same covers, and in series if each is the other's only
//! cover in its direction. A series-parallel poset shrinks to a point, however deeply it is nested.

use rustc_hash::FxHashMap;

use super::tree::{Decomposition, Module, Quotient};
use crate::{Control, Poset, Result};

/// An element's covers in one direction. Those that have been contracted are skipped, not removed.
#[derive(Clone, Copy)]
struct Covers<'a> {
    listed: &'a [usize],
    count: usize,
    /// The sum of their scrambled numbers, which tells sets apart and needs no pass to update.
    fingerprint: u64,
}

fn scrambled(v: usize) -> u64 {
    let x = (v as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (x ^ x >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

/// A module is known to those below it by its bottom element, and to those above by its top.
struct Graph<'a> {
    /// Indexed by bottoms; they list tops.
    lower: Vec<Covers<'a>>,
    /// Indexed by tops; they list bottoms.
    upper: Vec<Covers<'a>>,
    top_of: Vec<usize>,
    bottom_of: Vec<usize>,
    merged: Vec<bool>,
}

impl<'a> Graph<'a> {
    fn new(poset: &'a Poset) -> Self {
        let n = poset.len();
        let covers = |listed: &'a [usize]| {
            let fingerprint = listed.iter().map(|&v| scrambled(v)).fold(0, u64::wrapping_add);
            Covers { listed, count: listed.len(), fingerprint }
        };
        Self {
            lower: (0..n).map(|v| covers(poset.lower_covers(v))).collect(),
            upper: (0..n).map(|v| covers(poset.upper_covers(v))).collect(),
            top_of: (0..n).collect(),
            bottom_of: (0..n).collect(),
            merged: vec![false; n],
        }
    }

    fn below(&self, v: usize) -> impl Iterator<Item = usize> {
        self.lower[v].listed.iter().map(|&top| self.bottom_of[top]).filter(|&u| !self.merged[u])
    }

    fn above(&self, v: usize) -> impl Iterator<Item = usize> {
        self.upper[self.top_of[v]].listed.iter().copied().filter(|&w| !self.merged[w])
    }

    fn fingerprint(&self, v: usize) -> (u64, u64) {
        (self.lower[v].fingerprint, self.upper[self.top_of[v]].fingerprint)
    }

    fn are_twins(&self, u: usize, v: usize) -> bool {
        u != v
            && !self.merged[u]
            && self.below(u).eq(self.below(v))
            && self.above(u).eq(self.above(v))
    }

    /// The module that is in series with `v`, as a pair from the bottom up.
    fn series(&self, v: usize) -> Option<(usize, usize)> {
        let (down, up) =
            (|v: usize| self.lower[v].count, |v: usize| self.upper[self.top_of[v]].count);
        let upward = || self.above(v).next().filter(|&w| down(w) == 1).map(|w| (v, w));
        let downward = || self.below(v).next().filter(|&u| up(u) == 1).map(|u| (u, v));
        (up(v) == 1).then(upward).flatten().or_else(|| (down(v) == 1).then(downward).flatten())
    }

    /// Takes `v` out, and returns the modules that have lost a cover.
    fn remove(&mut self, v: usize) -> Vec<usize> {
        let forget = |covers: &mut Covers, v: usize| {
            covers.count -= 1;
            covers.fingerprint = covers.fingerprint.wrapping_sub(scrambled(v));
        };
        let (mut below, above): (Vec<_>, Vec<_>) =
            (self.below(v).collect(), self.above(v).collect());
        for &u in &below {
            forget(&mut self.upper[self.top_of[u]], v);
        }
        for &w in &above {
            forget(&mut self.lower[w], self.top_of[v]);
        }
        self.merged[v] = true;
        below.extend(above);
        below
    }
}

pub(super) fn contract(
    quotient: Quotient,
    tree: &mut Decomposition,
    control: &Control,
) -> Result<Quotient> {
    let Quotient { poset, mut parts } = quotient;
    let mut graph = Graph::new(&poset);
    let mut seen: FxHashMap<(u64, u64), usize> = FxHashMap::default();
    let mut queue: std::collections::VecDeque<usize> = (0..poset.len()).collect();
    let mut queued = vec![true; poset.len()];
    while let Some(v) = queue.pop_front() {
        queued[v] = false;
        if graph.merged[v] {
            continue;
        }
        let changed = if let Some((u, w)) = graph.series(v) {
            parts[u] = tree.push(Module::Series(vec![parts[u], parts[w]]));
            graph.merged[w] = true;
            graph.top_of[u] = graph.top_of[w];
            graph.bottom_of[graph.top_of[w]] = u;
            vec![u]
        } else {
            let earlier = seen.insert(graph.fingerprint(v), v);
            let Some(twin) = earlier.filter(|&u| graph.are_twins(u, v)) else { continue };
            control.check()?;
            parts[v] = tree.push(Module::Parallel(vec![parts[twin], parts[v]]));
            graph.remove(twin)
        };
        queue.extend(changed.into_iter().filter(|&u| !std::mem::replace(&mut queued[u], true)));
    }
    let kept: Vec<usize> = (0..poset.len()).filter(|&v| !graph.merged[v]).collect();
    if kept.len() == poset.len() {
        return Ok(Quotient { poset, parts });
    }
    let place = |v: usize| kept.partition_point(|&u| u < v);
    let covers: Vec<_> =
        kept.iter().flat_map(|&v| graph.above(v).map(move |w| (place(v), place(w)))).collect();
    let parts = kept.iter().map(|&v| parts[v]).collect();
    Ok(Quotient { poset: Poset::from_covers(kept.len(), &covers), parts })
}
