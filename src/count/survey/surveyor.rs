//! What the planner asks about a core, answered with sets of as many words as the core needs.

use super::frequent::with_frequent_pieces;
use super::tree::{Tree, Walker};
use crate::Poset;
use crate::bits::{Bits, with_words};
use crate::count::pieces::Pieces;
use crate::count::recursion::{Recursion, Role};

/// The largest core that has a [`Surveyor`].
pub const MAX_CORE: usize = 4096;

/// Totals over all states of the `levels` route, for one batch of primes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    pub states: f64,
    /// The number of states of the commonest size.
    pub widest: f64,
    pub coefficients: f64,
    pub factors: f64,
    /// Additions and multiplications of coefficients in the sums of products.
    pub additions: f64,
    pub products: f64,
}

/// Some states of the `split` route, and how many each stands for.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// Each in the fewest words that hold the core.
    sets: Vec<u64>,
    pub weights: Vec<f64>,
}

impl Sample {
    pub fn states<const W: usize>(&self) -> Vec<Bits<W>> {
        let words = (self.sets.len() / self.weights.len().max(1)).max(1);
        let widened = |set: &[u64]| Bits(std::array::from_fn(|k| *set.get(k).unwrap_or(&0)));
        self.sets.chunks_exact(words).map(widened).collect()
    }
}

pub trait Surveyor: Sync {
    /// Surveys the states of the `levels` route, keeping `walkers` of each group.
    fn survey(&self, recursion: &Recursion, walkers: usize, seed: u64) -> Survey;

    /// A weighted sample of those states, with the elements that can join or leave.
    fn movable(&self, recursion: &Recursion, walkers: usize) -> Vec<(f64, Vec<usize>)>;

    /// The states of the `split` route when it defers these `pieces`.
    fn sample(&self, pieces: &Pieces, walkers: usize, seed: u64) -> Sample;

    /// The `pieces` with more that would each remove this `share` of their `sample`, if there are any.
    fn more_pieces(&self, pieces: &Pieces, sample: &Sample, share: f64) -> Option<Pieces>;
}

/// Roughly what a survey of a core of `n` elements takes.
pub fn seconds_per_walker(n: usize) -> f64 {
    (n * (60 + n.min(256))) as f64 * 0.9e-9
}

/// `None` if the core is too large to survey.
pub fn surveyor(core: &Poset) -> Option<Box<dyn Surveyor>> {
    with_words!(core.len(), [1, 2, 4, 16, 64], |W| Box::new(Tree::<W>::new(core))
        as Box<dyn Surveyor>)
}

fn with_role<const W: usize>(recursion: &Recursion, role: Role) -> Bits<W> {
    (0..recursion.roles.len()).filter(|&v| recursion.roles[v] == role).collect()
}

impl<const W: usize> Tree<W> {
    /// The minimal elements of a set of branching ones.
    fn firsts(&self, set: Bits<W>) -> impl Iterator<Item = usize> {
        set.ones().filter(move |&v| !self.lower_covers[v].meets(set))
    }

    fn words(&self) -> usize {
        self.down_sets.len().div_ceil(64)
    }
}

impl<const W: usize> Surveyor for Tree<W> {
    fn survey(&self, recursion: &Recursion, walkers: usize, seed: u64) -> Survey {
        let shapes = &recursion.shapes;
        let [branching, lazy, free] =
            [Role::Branching, Role::Lazy, Role::Free].map(|role| with_role::<W>(recursion, role));
        let weighty: Bits<W> = (0..shapes.len()).filter(|&v| shapes[v].len > 1).collect();
        let lengthening: Bits<W> = (0..shapes.len()).filter(|&v| shapes[v].x > 0).collect();
        let length = |set: Bits<W>| (set & lengthening).ones().map(|v| shapes[v].x).sum::<usize>();
        let (mut total, mut sizes, mut squares) = (Survey::default(), 0.0, 0.0);
        for Walker { inside, weight, .. } in self.up_sets(branching, walkers, seed) {
            let owed = lazy.ones().filter(|&a| self.upper_covers[a].is_subset(inside));
            let state = owed.fold(inside, Bits::with);
            let len = 1 + length(state);
            for first in self.firsts(state & branching) {
                let rest = (state - self.lower_covers[first]).without(first);
                let tops = (self.upper_covers[first] & free).ones();
                let alone = tops.filter(|&z| !self.lower_covers[z].meets(rest));
                let leaving = alone.fold(state - rest, Bits::with);
                let lens = (leaving & weighty).ones().map(|v| shapes[v].len);
                let mut so_far = 0;
                for next in lens.chain([len - length(leaving)]) {
                    total.factors += weight;
                    total.products += weight * (so_far * (next + 1)) as f64;
                    so_far = so_far.max(1) + next - 1;
                }
                total.additions += weight * so_far as f64;
            }
            let size = (state & branching).len() as f64;
            total.states += weight;
            total.coefficients += weight * len as f64;
            (sizes, squares) = (sizes + weight * size, squares + weight * size * size);
        }
        // Sizes are close to normally distributed.
        let variance = squares / total.states - (sizes / total.states).powi(2);
        total.widest = total.states / (std::f64::consts::TAU * variance).max(1.0).sqrt();
        total
    }

    fn movable(&self, recursion: &Recursion, walkers: usize) -> Vec<(f64, Vec<usize>)> {
        let branching = with_role(recursion, Role::Branching);
        let movable = |Walker { inside, weight, .. }: Walker<W>| {
            let outside = branching - inside;
            let joining = outside.ones().filter(|&v| !self.upper_covers[v].meets(outside));
            (weight, joining.chain(self.firsts(inside & branching)).collect())
        };
        self.up_sets(branching, walkers, 0).into_iter().map(movable).collect()
    }

    fn sample(&self, pieces: &Pieces, walkers: usize, seed: u64) -> Sample {
        let mut sample = Sample::default();
        for Walker { inside, weight, .. } in self.remainders(pieces, walkers, seed) {
            sample.sets.extend(&inside.0[..self.words()]);
            sample.weights.push(weight);
        }
        sample
    }

    fn more_pieces(&self, pieces: &Pieces, sample: &Sample, share: f64) -> Option<Pieces> {
        with_frequent_pieces(self, pieces, sample.states().into_iter(), &sample.weights, share)
    }
}
