//! Where some marked elements are on one side of t, in either of two forms.
//!
//! - *Ranks* of depth d: entry i is the chance that, of d elements drawn from those that a node has
//!   on that side, i are nearer to t than the mark. Every factor can draw its own from these.
//! - A *density* on p points: entry i is the chance that the mark is the i-th nearest of p uniform
//!   points that are none of the node's. This is short if the mark came from a small node.

use super::process::Process;
use crate::count::probabilities::network::Side;
use crate::count::probabilities::numbers::{Chance, Numbers, Volumes};
use crate::residues::{Instructions, vectorised};

/// The elements that one pass marks.
pub const MARKS: usize = 16;

/// One chance for each mark.
pub type Row<N> = [N; MARKS];

#[inline(always)]
pub fn add_rows<C: Numbers>(
    c: &C,
    sums: &mut [Row<C::Number>],
    rows: &[Row<C::Number>],
    factor: C::Number,
) {
    for (sum, row) in sums.iter_mut().zip(rows) {
        // A copy cannot overlap the sum, so the compiler is free to use vectors.
        c.add_scaled(sum, &{ *row }, factor);
    }
}

#[inline(always)]
pub fn scaled<C: Numbers>(c: &C, row: &Row<C::Number>, factor: C::Number) -> Row<C::Number> {
    let mut row = *row;
    for chance in &mut row {
        *chance = c.mul(*chance, factor);
    }
    row
}

/// (x `a` + y `b`) `scale`.
#[inline(always)]
pub fn mix<C: Numbers>(
    c: &C,
    (x, a): (usize, &Row<C::Number>),
    (y, b): (usize, &Row<C::Number>),
    scale: C::Number,
) -> Row<C::Number> {
    let (x, y) = (c.mul(c.integer(x), scale), c.mul(c.integer(y), scale));
    let mut row = *a;
    for (chance, &other) in row.iter_mut().zip(b) {
        *chance = c.add(c.mul(*chance, x), c.mul(other, y));
    }
    row
}

/// Appends the same density on one more point.
#[inline(always)]
pub fn refine<C: Numbers>(c: &C, density: &[Row<C::Number>], finer: &mut Vec<Row<C::Number>>) {
    let (points, none) = (density.len(), [C::ZERO; MARKS]);
    let (share, mut nearer) = (c.reciprocal(points + 1), &none);
    for (i, row) in density.iter().chain([&none]).enumerate() {
        finer.push(mix(c, (points - i, row), (i, nearer), share));
        nearer = row;
    }
}

/// Marks in one form, with the other forms that have been asked of them.
pub struct Marks<N> {
    pub side: Side,
    pub is_density: bool,
    /// Empty if no mark is here. Call [`forget`](Self::forget) after a change.
    pub rows: Vec<Row<N>>,
    /// By depth: the ranks, and the value of `version` when they were found.
    ranks: Vec<(Vec<Row<N>>, u64)>,
    version: u64,
    /// The first `refined` of these have one more point each than the one before.
    finer: Vec<Vec<Row<N>>>,
    refined: usize,
}

impl<N: Copy> Marks<N> {
    pub fn new(side: Side, is_density: bool) -> Self {
        let (rows, ranks, finer) = Default::default();
        Self { side, is_density, rows, ranks, version: 1, finer, refined: 0 }
    }

    #[inline(always)]
    pub fn forget(&mut self) {
        (self.version, self.refined) = (self.version + 1, 0);
    }

    pub fn load<'r>(&mut self, rows: impl IntoIterator<Item = &'r Row<N>>)
    where
        N: 'r,
    {
        self.rows.clear();
        self.rows.extend(rows);
        self.forget();
    }

    /// A density on at least as many `points` as it has.
    #[inline(always)]
    pub fn density(&mut self, c: &impl Numbers<Number = N>, points: usize) -> &[Row<N>] {
        let Some(last) = (points - self.rows.len()).checked_sub(1) else { return &self.rows };
        if self.refined <= last {
            self.refine_up_to(c, last);
        }
        &self.finer[last]
    }

    #[inline(never)]
    fn refine_up_to(&mut self, c: &impl Numbers<Number = N>, last: usize) {
        self.finer.resize_with(self.finer.len().max(last + 1), Vec::new);
        let instructions = Instructions::default();
        vectorised!(instructions, |_vectors| for step in self.refined..=last {
            let (done, rest) = self.finer.split_at_mut(step);
            rest[0].clear();
            refine(c, done.last().unwrap_or(&self.rows), &mut rest[0]);
        });
        self.refined = last + 1;
    }

    /// The ranks of a `depth` that is no more than their own. `most` is the deepest that a caller
    /// will soon ask for.
    #[inline(always)]
    pub fn ranks<V>(&mut self, process: &Process<V>, depth: usize, most: usize) -> &[Row<N>]
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        if !self.is_density && depth + 1 == self.rows.len() {
            return &self.rows;
        }
        if self.ranks.get(depth).is_none_or(|known| known.1 != self.version) {
            self.find_ranks(process, depth, most);
        }
        &self.ranks[depth].0
    }

    /// Steps down from ranks that are a little deeper, which are found directly if need be.
    #[inline(never)]
    fn find_ranks<V>(&mut self, process: &Process<V>, depth: usize, most: usize)
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        let c = process.numbers.chances();
        let own = (!self.is_density).then(|| self.rows.len() - 1);
        let near = (2 * depth + 1).max(most).min(own.unwrap_or(usize::MAX));
        self.ranks.resize_with(self.ranks.len().max(near + 1), Default::default);
        let known = (depth + 1..=near).find(|&d| own == Some(d) || self.ranks[d].1 == self.version);
        let start = known.unwrap_or(most);
        if known.is_none() {
            let mut rows = std::mem::take(&mut self.ranks[start].0);
            vectorised!(process.instructions, |_vectors| self.draw(process, start, &mut rows));
            self.ranks[start] = (rows, self.version);
        }
        vectorised!(process.instructions, |_vectors| for d in (depth + 1..=start).rev() {
            let [.., (rows, version), deeper] = &mut self.ranks[..=d] else { unreachable!() };
            let deeper = if own == Some(d) { &self.rows } else { &deeper.0 };
            let share = c.reciprocal(d);
            rows.clear();
            for i in 0..d {
                rows.push(mix(c, (d - i, &deeper[i]), (i + 1, &deeper[i + 1]), share));
            }
            *version = self.version;
        });
    }

    /// Both laws count the shuffles of what is nearer than the mark, and of what is farther.
    #[inline(always)]
    fn draw<V>(&self, process: &Process<V>, depth: usize, ranks: &mut Vec<Row<N>>)
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        let (v, c, len) = (process.numbers, process.numbers.chances(), self.rows.len());
        let factorials = &process.volumes.factorials;
        let shuffles = |a: usize, b: usize| factorials.shuffles(v, a, b);
        let others = if self.is_density { len } else { len - 1 - depth };
        let all = v.mul(
            v.mul(factorials.inverse[others + depth], factorials.of[others]),
            factorials.of[depth],
        );
        ranks.clear();
        ranks.resize(depth + 1, [<V::Chances>::ZERO; MARKS]);
        let last = others - usize::from(self.is_density);
        for (j, sum) in ranks.iter_mut().enumerate() {
            let rows = &self.rows[if self.is_density { 0 } else { j }..][..=last];
            for (i, row) in rows.iter().enumerate() {
                let chance: Chance<V> = match depth {
                    0 => c.one(),
                    _ => v.chance(v.mul(v.mul(shuffles(i, j), all), shuffles(last - i, depth - j))),
                };
                c.add_scaled(sum, &{ *row }, chance);
            }
        }
    }
}
