//! Draws a weighted sample of the states of a recursion.
//!
//! The states are the leaves of a decision tree: each step puts one element in, with all above it,
//! or out, with all below it. Nodes are grouped by their number of undecided elements and every
//! group is thinned to a few weighted ones (Chen's stratified form of Knuth's estimator), in favour
//! of those that promise many leaves. The sum of the weights at the leaves is an unbiased estimate
//! of the number of states.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Poset;
use crate::bits::Bits;
use crate::count::pieces::Pieces;
use crate::residues::{Instructions, vectorised};

/// The leaves that are kept for each walker.
const LEAVES_EACH: usize = 3;
/// A sample by rejection that keeps this share needs no second opinion.
const ENOUGH_ACCEPTED: f64 = 0.2;
/// On a larger core, weighing the walkers would take far longer than the walk.
const MAX_WEIGHED_WORDS: usize = 4;

/// The relations of a poset whose numbering is a linear extension.
pub struct Tree<const W: usize> {
    pub lower_covers: Vec<Bits<W>>,
    pub upper_covers: Vec<Bits<W>>,
    pub maximal: Bits<W>,
    /// Each element and all below it, or all above it.
    pub down_sets: Vec<Bits<W>>,
    up_sets: Vec<Bits<W>>,
    /// Whatever lies below a member of the element's up-set.
    shadows: Vec<Bits<W>>,
    /// For a chain of d elements, each one's share in the logarithm of the number of its antichains.
    gains: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Walker<const W: usize> {
    pub inside: Bits<W>,
    undecided: Bits<W>,
    shadow: Bits<W>,
    pub weight: f64,
}

/// A deferred piece. A state that has all of its `boundary` has one of its `exits` too.
struct Rule<const W: usize> {
    boundary: Bits<W>,
    exits: Bits<W>,
}

/// Keeps about `wanted` walkers, each with a chance in proportion to its mass, and for certain if
/// that is large (Fearnhead and Clifford). Each keeps its weight on average.
#[inline(always)]
fn thin<const W: usize>(
    walkers: &mut Vec<Walker<W>>,
    masses: &[f64],
    wanted: usize,
    mut position: f64,
) {
    let mut threshold = masses.iter().sum::<f64>() / wanted as f64;
    for _ in 0..3 {
        let (mut heavy, mut light) = (0, 0.0);
        for &mass in masses {
            heavy += usize::from(mass >= threshold);
            light += if mass < threshold { mass } else { 0.0 };
        }
        if heavy == 0 || heavy >= wanted {
            break;
        }
        threshold = light / (wanted - heavy) as f64;
    }
    let mut kept = 0;
    for (index, mass) in masses.iter().enumerate() {
        let chance = (mass / threshold).min(1.0);
        position += chance;
        let is_kept = position >= 1.0;
        position -= f64::from(u8::from(is_kept));
        walkers[kept] = Walker { weight: walkers[index].weight / chance, ..walkers[index] };
        kept += usize::from(is_kept);
    }
    walkers.truncate(kept);
}

impl<const W: usize> Tree<W> {
    pub fn new(poset: &Poset) -> Self {
        let n = poset.len();
        let mask = |covers: &[usize]| covers.iter().copied().collect::<Bits<W>>();
        let lower_covers: Vec<_> = (0..n).map(|v| mask(poset.lower_covers(v))).collect();
        let upper_covers: Vec<_> = (0..n).map(|v| mask(poset.upper_covers(v))).collect();
        let mut up_sets: Vec<_> = (0..n).map(Bits::single).collect();
        let mut down_sets = up_sets.clone();
        for (u, v) in poset.covers() {
            down_sets[v] = down_sets[v] | down_sets[u];
        }
        let mut shadows = down_sets.clone();
        for v in (0..n).rev() {
            for &w in poset.upper_covers(v) {
                up_sets[v] = up_sets[v] | up_sets[w];
                shadows[v] = shadows[v] | shadows[w];
            }
        }
        let maximal = (0..n).filter(|&v| poset.upper_covers(v).is_empty()).collect();
        let gains = (0..=n).map(|d| (d as f64 + 1.0).ln() / d.max(1) as f64).collect();
        Self { lower_covers, upper_covers, maximal, down_sets, up_sets, shadows, gains }
    }

    pub fn all(&self) -> Bits<W> {
        (0..self.up_sets.len()).collect()
    }

    /// The elements outside `set` that cover one inside.
    pub fn boundary(&self, set: Bits<W>) -> Bits<W> {
        set.ones().fold(Bits::EMPTY, |all, v| all | self.upper_covers[v]) - set
    }

    /// Up-sets that differ in the `branching` elements.
    pub fn up_sets(&self, branching: Bits<W>, walkers: usize, seed: u64) -> Vec<Walker<W>> {
        self.walk(branching, branching, walkers, seed, |walker, keep| {
            let Walker { inside, undecided, .. } = walker;
            let v = undecided.highest().expect("leaves are not expanded");
            keep(Walker { undecided: undecided - self.down_sets[v], ..walker });
            let (inside, undecided) = (inside | self.up_sets[v], undecided - self.up_sets[v]);
            keep(Walker { inside, undecided, ..walker });
        })
    }

    /// Connected up-sets that leave none of the `pieces` as a component of their complement.
    pub fn remainders(&self, pieces: &Pieces, walkers: usize, seed: u64) -> Vec<Walker<W>> {
        let rule = |members: &Vec<usize>| {
            let boundary = self.boundary(members.iter().copied().collect());
            let exits = members.iter().copied().filter(|&v| self.upper_covers[v].meets(boundary));
            Rule { boundary, exits: exits.collect() }
        };
        // What a large piece forces in can complete the boundary of a smaller one.
        let rules: Vec<_> = pieces.sets().iter().rev().map(rule).collect();
        let deferred: Bits<W> = pieces.sets().iter().flatten().copied().collect();
        // These are in a state just when one of their lower covers is.
        let free = self.maximal.ones().filter(|&z| !self.lower_covers[z].meets(deferred));
        let counted = self.all() - free.collect();
        let (sifted, share) = self.by_rejection(&rules, pieces, counted, walkers, seed);
        if share >= ENOUGH_ACCEPTED {
            return sifted;
        }
        let mut sample = self.walk(self.all(), counted, walkers, seed, |walker, keep| {
            let Walker { inside, undecided, shadow, .. } = walker;
            let next = if inside.is_empty() { undecided } else { undecided & shadow };
            // The rules mostly settle the members of pieces, so those come last.
            let Some(v) = (next - deferred).highest().or(next.highest()) else {
                let leaf = self.obeying(&rules, Walker { undecided: Bits::EMPTY, ..walker });
                return leaf.map_or((), keep);
            };
            let mut left = undecided - self.down_sets[v];
            if !inside.is_empty() {
                left = self.within_reach(left, shadow);
            }
            for child in [Walker { undecided: left, ..walker }, self.joined(walker, v)] {
                if let Some(child) = self.obeying(&rules, child) {
                    keep(child);
                }
            }
        });
        sample.retain(|walker| !walker.inside.is_empty());
        // Where the walk fails, it misses most of the states.
        let total = |sample: &[Walker<W>]| sample.iter().map(|walker| walker.weight).sum::<f64>();
        if total(&sifted) > 2.0 * total(&sample) { sifted } else { sample }
    }

    /// If most elements follow from the others, most ways to decide them break a rule. It is then
    /// better to decide the others, and reject what is no state. Also returns the share accepted.
    fn by_rejection(
        &self,
        rules: &[Rule<W>],
        pieces: &Pieces,
        counted: Bits<W>,
        walkers: usize,
        seed: u64,
    ) -> (Vec<Walker<W>>, f64) {
        let singles = pieces.sets().iter().filter(|set| set.len() == 1).map(|set| set[0]);
        let lazy: Bits<W> = singles.collect();
        if 5 * (counted - lazy).len() > 2 * self.up_sets.len() {
            return (Vec::new(), 0.0);
        }
        let mut sample = self.up_sets(counted - lazy, 2 * walkers, seed);
        let drawn = sample.len();
        sample.retain_mut(|walker| {
            let owed = lazy.ones().filter(|&a| self.upper_covers[a].is_subset(walker.inside));
            walker.inside = walker.inside | owed.collect();
            let Some(start) = walker.inside.lowest() else { return false };
            self.component(walker.inside, start) == walker.inside
                && self.obeying(rules, *walker).is_some()
        });
        let share = sample.len() as f64 / drawn as f64;
        (sample, share)
    }

    /// That of `start` in a `set`.
    pub fn component(&self, set: Bits<W>, start: usize) -> Bits<W> {
        let (mut found, mut frontier) = (Bits::single(start), Bits::single(start));
        while let Some(v) = frontier.pop_lowest() {
            let new = ((self.lower_covers[v] | self.upper_covers[v]) & set) - found;
            (found, frontier) = (found | new, frontier | new);
        }
        found
    }

    #[inline]
    fn joined(&self, walker: Walker<W>, v: usize) -> Walker<W> {
        let Walker { inside, undecided, shadow, weight } = walker;
        let inside = inside | self.up_sets[v];
        Walker { inside, undecided: undecided - inside, shadow: shadow | self.shadows[v], weight }
    }

    /// `walker` with what the `rules` force in, unless it has broken one.
    #[inline]
    fn obeying(&self, rules: &[Rule<W>], mut walker: Walker<W>) -> Option<Walker<W>> {
        for &Rule { boundary, exits } in rules {
            if ((boundary - walker.inside) | (exits & walker.inside)).is_empty() {
                let mut choices = exits & walker.undecided;
                let first = choices.pop_lowest()?;
                if choices.is_empty() {
                    walker = self.joined(walker, first);
                }
            }
        }
        Some(walker)
    }

    /// The `undecided` elements that can still be joined to a set with this `shadow`.
    #[inline]
    fn within_reach(&self, undecided: Bits<W>, shadow: Bits<W>) -> Bits<W> {
        let mut reached = shadow & undecided;
        loop {
            let before = reached;
            for z in ((undecided - reached) & self.maximal).ones() {
                let below = self.down_sets[z] & undecided;
                reached = reached | below.only_if(below.meets(reached));
            }
            if reached == before || reached == undecided {
                return reached;
            }
        }
    }

    /// A guess at the number of antichains in `set`, from how many each member is comparable with.
    /// It is the lower bound of Sah, Sawhney, Stoner and Zhao.
    #[inline(always)]
    fn promise(&self, set: Bits<W>) -> f64 {
        if W > MAX_WEIGHED_WORDS {
            return 1.0;
        }
        let mut log = 0.0;
        for v in set.ones() {
            log += self.gains[((self.down_sets[v] | self.up_sets[v]) & set).len()];
        }
        f64::exp(log)
    }

    /// The leaves of the tree in which `expand` hands on the children of a node. Only the `counted`
    /// elements are expected to multiply them.
    fn walk(
        &self,
        undecided: Bits<W>,
        counted: Bits<W>,
        walkers: usize,
        seed: u64,
        expand: impl Fn(Walker<W>, &mut dyn FnMut(Walker<W>)),
    ) -> Vec<Walker<W>> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (top, instructions) = (undecided.len(), Instructions::default());
        let (mut groups, mut masses) = (vec![Vec::new(); top + 1], Vec::new());
        let root = Walker { inside: Bits::EMPTY, undecided, shadow: Bits::EMPTY, weight: 1.0 };
        groups[top].push(root);
        loop {
            let mut group = groups.pop().expect("the leaves end the loop");
            let wanted = if groups.is_empty() { LEAVES_EACH * walkers } else { walkers };
            if group.len() > wanted {
                vectorised!(instructions, |_vectors| {
                    masses.clear();
                    for walker in &group {
                        masses.push(walker.weight * self.promise(walker.undecided & counted));
                    }
                    thin(&mut group, &masses, wanted, rng.random());
                });
            }
            if groups.is_empty() {
                return group;
            }
            for walker in group {
                expand(walker, &mut |child| {
                    let group = &mut groups[child.undecided.len()];
                    if group.is_empty() {
                        group.reserve(3 * walkers.min(64));
                    }
                    group.push(child);
                });
            }
        }
    }
}
