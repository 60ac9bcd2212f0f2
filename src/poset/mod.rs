//! Finite posets on `0..n`, stored as their cover relations.

mod chains;
pub mod closure;
pub mod digraph6;
pub mod ideals;
pub mod lattice;
pub mod maple;
pub mod modules;
pub mod reach;
mod reduction;
pub mod width;

use std::convert::Infallible;

use fixedbitset::FixedBitSet;

pub use self::chains::chains;

/// The most elements that a poset may have.
pub const MAX_ELEMENTS: usize = 100_000;
/// The most bytes that a pair takes on its way to being a cover.
pub const PAIR_BYTES: usize = 64;
/// Passes over pairs can be stopped after this many.
const CHECK_INTERVAL: usize = 1 << 16;

/// Fails once the work must stop.
type Check<'a, E> = &'a dyn Fn() -> Result<(), E>;

/// For each element a sorted list of others, in two allocations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Adjacency {
    starts: Vec<usize>,
    targets: Vec<usize>,
}

impl Adjacency {
    fn new<E>(
        n: usize,
        pairs: &[(usize, usize)],
        oriented: impl Fn(&(usize, usize)) -> (usize, usize),
        check: Check<E>,
    ) -> Result<Self, E> {
        let mut starts = vec![0; n + 1];
        for (source, _) in pairs.iter().map(&oriented) {
            starts[source] += 1;
        }
        for v in 0..n {
            starts[v + 1] += starts[v];
        }
        let mut targets = vec![0; starts[n]];
        for chunk in pairs.chunks(CHECK_INTERVAL) {
            check()?;
            for (source, target) in chunk.iter().map(&oriented) {
                starts[source] -= 1;
                targets[starts[source]] = target;
            }
        }
        for v in 0..n {
            if starts[v] / CHECK_INTERVAL != starts[v + 1] / CHECK_INTERVAL {
                check()?;
            }
            targets[starts[v]..starts[v + 1]].sort_unstable();
        }
        Ok(Self { starts, targets })
    }

    fn of(&self, v: usize) -> &[usize] {
        &self.targets[self.starts[v]..self.starts[v + 1]]
    }
}

/// A partial order. Two posets are equal when they order the same numbers in the same way.
///
/// ```
/// let chain = ranktests::Poset::new(3, &[(0, 1), (1, 2), (0, 2)]).unwrap();
/// assert_eq!(chain.covers().collect::<Vec<_>>(), [(0, 1), (1, 2)]);
/// ```
#[derive(Clone, Debug)]
pub struct Poset {
    upper: Adjacency,
    lower: Adjacency,
    order: Vec<usize>,
}

impl PartialEq for Poset {
    fn eq(&self, other: &Self) -> bool {
        self.upper == other.upper
    }
}

impl Eq for Poset {}

impl Poset {
    /// Like [`new`](Self::new) in linear time, for pairs that are known to be exactly the covers.
    pub fn from_covers(n: usize, covers: &[(usize, usize)]) -> Self {
        let Ok(poset) = Self::linked::<Infallible>(n, covers, &|| Ok(()));
        poset
    }

    fn linked<E>(n: usize, covers: &[(usize, usize)], check: Check<E>) -> Result<Self, E> {
        let upper = Adjacency::new(n, covers, |&(a, b)| (a, b), check)?;
        let lower = Adjacency::new(n, covers, |&(a, b)| (b, a), check)?;
        Ok(Self::sorted(upper, lower))
    }

    fn sorted(upper: Adjacency, lower: Adjacency) -> Self {
        let n = upper.starts.len() - 1;
        let mut waiting: Vec<usize> = (0..n).map(|v| lower.of(v).len()).collect();
        let mut order = Vec::with_capacity(n);
        order.extend((0..n).filter(|&v| waiting[v] == 0));
        let mut next = 0;
        while let Some(&v) = order.get(next) {
            next += 1;
            for &w in upper.of(v) {
                waiting[w] -= 1;
                if waiting[w] == 0 {
                    order.push(w);
                }
            }
        }
        Self { upper, lower, order }
    }

    pub fn len(&self) -> usize {
        self.upper.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn upper_covers(&self, v: usize) -> &[usize] {
        self.upper.of(v)
    }

    pub fn lower_covers(&self, v: usize) -> &[usize] {
        self.lower.of(v)
    }

    /// The lower and upper covers of `v`.
    pub fn neighbours(&self, v: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        self.lower.of(v).iter().chain(self.upper.of(v)).copied()
    }

    /// All covers `(lower, upper)`, sorted.
    pub fn covers(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.len()).flat_map(|a| self.upper.of(a).iter().map(move |&b| (a, b)))
    }

    pub fn cover_count(&self) -> usize {
        self.upper.targets.len()
    }

    /// One linear extension, which lists the elements by height.
    pub fn topological_order(&self) -> &[usize] {
        &self.order
    }

    pub fn dual(&self) -> Self {
        Self::sorted(self.lower.clone(), self.upper.clone())
    }

    /// For each element, the most elements in a chain that ends there.
    pub fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.len()];
        for &v in &self.order {
            heights[v] = 1 + self.lower.of(v).iter().map(|&u| heights[u]).max().unwrap_or(0);
        }
        heights
    }

    /// The most elements in a chain.
    pub fn height(&self) -> usize {
        self.heights().into_iter().max().unwrap_or(0)
    }

    /// The transitive closure: for each element, those strictly below it. It takes n² / 8 bytes.
    pub fn below(&self) -> Vec<FixedBitSet> {
        let mut below = vec![FixedBitSet::new(); self.len()];
        for &v in &self.order {
            let mut set = FixedBitSet::with_capacity(self.len());
            for &u in self.lower.of(v) {
                set.union_with(&below[u]);
                set.insert(u);
            }
            below[v] = set;
        }
        below
    }

    /// The connected components of the cover graph.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.len()];
        let mut components = Vec::new();
        for start in 0..self.len() {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let mut component = vec![start];
            let mut next = 0;
            while let Some(&v) = component.get(next) {
                next += 1;
                let new = |&u: &usize| !std::mem::replace(&mut seen[u], true);
                component.extend(self.neighbours(v).filter(new));
            }
            components.push(component);
        }
        components
    }

    /// The order on `elements`, with `elements[i]` renumbered to `i`. The set must be convex: it
    /// contains whatever lies between two of its members.
    pub fn restrict(&self, elements: &[usize]) -> Self {
        let index: rustc_hash::FxHashMap<usize, usize> =
            elements.iter().copied().zip(0..).collect();
        let mut covers = Vec::new();
        for (a, &v) in elements.iter().enumerate() {
            covers.extend(self.upper.of(v).iter().filter_map(|w| index.get(w)).map(|&b| (a, b)));
        }
        Self::from_covers(elements.len(), &covers)
    }
}
