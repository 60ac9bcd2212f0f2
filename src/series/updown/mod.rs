//! Class sizes of the up-down test: the numbers of permutations with a given pattern of signs.
//!
//! Let a[i] count the arrangements of the first m values in which the last has rank i. A step up
//! makes b[j] = Σ a[i] over i < j, and a step down makes b[j] = Σ a[i] over i ≥ j.
//!
//! Equal neighbours leave a sign free. One more turn always makes a class larger (a theorem of
//! Ehrenborg and Mahajan), so a stretch of free signs alternates, but for one repeated sign where
//! parity demands it. All places for that repeat are followed at once, and a vector that another
//! exceeds in every entry is dropped, since the steps keep that order.

pub mod halves;
pub mod tail;

use std::cmp::Ordering;

use super::ties::Ties;
use crate::{Control, Result};

/// Past this many candidates, the entrywise maximum of the rest stands in as an upper bound.
const MAX_CANDIDATES: usize = 48;
/// The top limb stays below this, so the sum of a vector fits in as many limbs as its entries.
const HEADROOM: u64 = 1 << 44;
/// From this many limbs in a vector, limits are checked at each step.
const LARGE: usize = 1 << 12;

#[derive(Clone, Copy)]
struct Step {
    up: bool,
    /// Whether the repeat may come later, so that this step goes the other way.
    optional: bool,
}

/// The largest class that the ties allow, or a bound on it.
pub struct Class {
    /// The size in limbs, lowest first.
    pub size: Vec<u64>,
    pub ties: Ties,
    /// Whether each step goes up.
    pub pattern: Vec<bool>,
}

fn steps(values: &[f64]) -> (Vec<Step>, Ties) {
    let signs: Vec<_> = values.windows(2).map(|pair| pair[1].partial_cmp(&pair[0])).collect();
    let is_free = |sign: &Option<Ordering>| sign.is_none_or(Ordering::is_eq);
    let fixed = |sign: &Option<Ordering>| *sign == Some(Ordering::Greater);
    let mut steps: Vec<Step> = Vec::with_capacity(signs.len());
    for stretch in signs.chunk_by(|a, b| is_free(a) && is_free(b)) {
        if !is_free(&stretch[0]) {
            steps.push(Step { up: fixed(&stretch[0]), optional: false });
            continue;
        }
        // The first sign of the stretch if it alternates from its left or from its right.
        let from_left = steps.last().map(|step| !step.up);
        let after = signs.get(steps.len() + stretch.len());
        let from_right = after.map(|sign| fixed(sign) ^ (stretch.len() % 2 == 1));
        let optional = from_left.zip(from_right).is_some_and(|(left, right)| left != right);
        let first = from_right.or(from_left).unwrap_or(true);
        steps.extend((0..stretch.len()).map(|i| Step { up: first ^ (i % 2 == 1), optional }));
    }
    (steps, if signs.iter().any(is_free) { Ties::Broken } else { Ties::None })
}

struct Candidate {
    /// The vector, with `width` limbs for each entry.
    limbs: Vec<u64>,
    /// Its last step in `Search::history`.
    trail: usize,
}

/// Working space that is reused from row to row.
#[derive(Default)]
pub struct Search {
    width: usize,
    /// For each step taken: the step before it, and whether it went up.
    history: Vec<(usize, bool)>,
    spare: Vec<Vec<u64>>,
}

impl Search {
    pub fn largest_class(&mut self, values: &[f64], control: &Control) -> Result<Class> {
        let (steps, mut ties) = steps(values);
        self.width = 1;
        self.history.clear();
        self.history.push((0, true));
        let mut memory = control.reserve(0)?;
        // Those that have had their repeat in this stretch, and those that have not.
        let mut settled = vec![Candidate { limbs: vec![1], trail: 0 }];
        let (mut open, mut next) = (Vec::new(), Vec::new());
        // One more step sums each vector.
        for (m, step) in steps.iter().chain(&[Step { up: true, optional: false }]).enumerate() {
            if m * self.width > LARGE {
                memory.resize(8 * (m + 2) * self.width * 3 * (settled.len() + open.len()))?;
                control.check()?;
            }
            if step.optional && open.is_empty() {
                std::mem::swap(&mut settled, &mut open);
            }
            for candidate in settled.iter().chain(&open) {
                let stepped = self.step(candidate, step.up);
                ties = ties.max(self.admit(stepped, &mut next, m == steps.len()));
            }
            self.spare.extend(settled.drain(..).map(|old| old.limbs));
            std::mem::swap(&mut settled, &mut next);
            if step.optional {
                for candidate in &mut open {
                    let stepped = self.step(candidate, !step.up);
                    self.spare.push(std::mem::replace(candidate, stepped).limbs);
                }
            } else {
                self.spare.extend(open.drain(..).map(|old| old.limbs));
            }
            self.widen_if_full(&mut settled, &mut open);
        }
        let best = &settled[0];
        let trail = std::iter::successors(Some(best.trail), |&at| Some(self.history[at].0));
        let mut pattern: Vec<_> =
            trail.skip(1).take(steps.len()).map(|at| self.history[at].1).collect();
        pattern.reverse();
        Ok(Class { size: best.limbs[best.limbs.len() - self.width..].to_vec(), ties, pattern })
    }

    fn step(&mut self, from: &Candidate, up: bool) -> Candidate {
        let mut limbs = self.spare.pop().unwrap_or_default();
        limbs.resize(from.limbs.len() + self.width, 0);
        // Constant widths let the compiler unroll the short additions.
        match self.width {
            1 => partial_sums(&from.limbs, &mut limbs, 1, up),
            2 => partial_sums(&from.limbs, &mut limbs, 2, up),
            3 => partial_sums(&from.limbs, &mut limbs, 3, up),
            width => partial_sums(&from.limbs, &mut limbs, width, up),
        }
        self.history.push((from.trail, up));
        Candidate { limbs, trail: self.history.len() - 1 }
    }

    /// Adds `new` to a list in which none exceeds another. If `last`, only the sums are compared.
    fn admit(&mut self, new: Candidate, list: &mut Vec<Candidate>, last: bool) -> Ties {
        let width = self.width;
        let end = new.limbs.len() / width - 1;
        let within = |a: &Candidate, b: &Candidate| {
            let fits =
                |i: usize| !exceeds(&a.limbs[i * width..][..width], &b.limbs[i * width..][..width]);
            // Vectors that cross nearly always differ in their order near the two ends.
            fits(end) && (last || (fits(end - 1) && (0..end - 1).all(fits)))
        };
        if list.iter().any(|old| within(&new, old)) {
            self.spare.push(new.limbs);
            return Ties::None;
        }
        self.spare.extend(list.extract_if(.., |old| within(old, &new)).map(|old| old.limbs));
        if list.len() < MAX_CANDIDATES {
            list.push(new);
            return Ties::None;
        }
        let merged = &mut list[MAX_CANDIDATES - 1].limbs;
        for (old, new) in merged.chunks_mut(width).zip(new.limbs.chunks(width)) {
            if exceeds(new, old) {
                old.copy_from_slice(new);
            }
        }
        Ties::Bounded
    }

    fn widen_if_full(&mut self, settled: &mut [Candidate], open: &mut [Candidate]) {
        let width = self.width;
        // A vector of partial sums has its largest entry at one end.
        let full = |c: &Candidate| c.limbs[width - 1].max(c.limbs[c.limbs.len() - 1]) >= HEADROOM;
        if settled.iter().chain(&*open).any(full) {
            for candidate in settled.iter_mut().chain(open) {
                let mut wider = self.spare.pop().unwrap_or_default();
                wider.clear();
                for entry in candidate.limbs.chunks(width) {
                    wider.extend(entry.iter().chain(&[0]));
                }
                self.spare.push(std::mem::replace(&mut candidate.limbs, wider));
            }
            self.width += 1;
        }
    }
}

#[inline(always)]
fn exceeds(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).rfind(|(a, b)| a != b).is_some_and(|(a, b)| a > b)
}

#[inline(always)]
fn partial_sums(from: &[u64], to: &mut [u64], width: usize, up: bool) {
    #[inline(always)]
    fn run<'a>(from: impl Iterator<Item = &'a [u64]>, mut to: impl Iterator<Item = &'a mut [u64]>) {
        let Some(mut sum) = to.next() else { return };
        sum.fill(0);
        for (entry, next) in from.zip(to) {
            let mut carry = 0;
            for ((out, &a), &b) in next.iter_mut().zip(&*sum).zip(entry) {
                let wide = u128::from(a) + u128::from(b) + carry;
                (*out, carry) = (wide as u64, wide >> 64);
            }
            sum = next;
        }
    }
    if up {
        run(from.chunks_exact(width), to.chunks_exact_mut(width));
    } else {
        run(from.rchunks_exact(width), to.rchunks_exact_mut(width));
    }
}

/// The logarithm of the class size of a uniform permutation, in linear time.
///
/// The density of the last value is a polynomial whose k-th coefficient is near 1 / k! of the
/// first, so the high ones are dropped. That needs runs far shorter than `TERMS`, as in all but
/// one in 10^20 uniform permutations; it is no good for data.
pub fn typical_log_size(values: &[f64]) -> f64 {
    const TERMS: usize = 48;
    let mut density = [0.0; TERMS];
    density[0] = 1.0;
    let inverses: [f64; TERMS] = std::array::from_fn(|k| 1.0 / (k + 1) as f64);
    let mut log_size = 0.0;
    for m in 1..=values.len() {
        let integral: [f64; TERMS] = std::array::from_fn(|k| density[k] * inverses[k]);
        let mass: f64 = integral.iter().sum();
        log_size += (mass * m as f64).ln();
        let up = values.get(m).is_some_and(|&next| next > values[m - 1]);
        let scale = if up { 1.0 / mass } else { -1.0 / mass };
        density[0] = if up { 0.0 } else { 1.0 };
        for k in 1..TERMS {
            density[k] = scale * integral[k - 1];
        }
    }
    log_size
}
