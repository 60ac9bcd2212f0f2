//! Precedence probabilities from a Markov chain that grows a uniform extension.
//!
//! A lazy element is inserted into a uniform gap when it arrives. A released one *floats* until a
//! later move drops it at the end. Floating elements are exchangeable, so a state is a set of
//! [`States`] and their number. A pass down counts the ways to finish, which gives the chances of
//! the moves; passes up then compare each arrival with the elements that are already there.

use std::ops::Range;

use super::passes::{ArrivalOrder, COLUMNS, Overtaking, Pass};
use super::states::{States, Step};
use crate::bits::for_ones;
use crate::control::Reservation;
use crate::count::probabilities::real::{FITS_A_DOUBLE, Factorials, Real, Wide};
use crate::residues::{Instructions, vectorised};
use crate::{Control, Result};

/// All the states this unlikely are together far below rounding.
const NEGLIGIBLE: f64 = 1e-26;

/// Rough nanoseconds for the steps that are found so far.
pub fn cost(states: &States) -> f64 {
    states.step_count as f64 * (200.0 + 200.0 * followed(states).len().div_ceil(COLUMNS) as f64)
}

/// Entry `a * n + b` is P(a before b), for incomparable a and b.
pub fn precedence(states: &States, control: &Control) -> Result<Vec<f64>> {
    if states.poset.len() <= FITS_A_DOUBLE {
        Chain::<f64>::new(states, control)?.precedence(control)
    } else {
        Chain::<Wide>::new(states, control)?.precedence(control)
    }
}

/// The elements that a later arrival can overtake.
fn followed(states: &States) -> Vec<usize> {
    let inserts = states.lazy.contains(&true);
    (0..states.lazy.len()).filter(|&v| inserts || states.poset.upper_covers(v).is_empty()).collect()
}

struct Chain<'a, T> {
    sets: &'a States<'a>,
    /// By size: set i with k elements floating is state `starts[i] + k`.
    starts: Vec<Vec<usize>>,
    /// By size: for each state, the ways to finish the extension.
    ways: Vec<Vec<T>>,
    factorials: Factorials<T>,
    _memory: Reservation<'a>,
}

impl<'a, T: Real> Chain<'a, T> {
    fn new(sets: &'a States<'a>, control: &'a Control<'a>) -> Result<Self> {
        let n = sets.poset.len();
        let mut memory = control.reserve(0)?;
        let (mut starts, mut ways) = (Vec::new(), Vec::new());
        for level in &sets.levels {
            let mut sums = memory.filled(0, level.most_floating.len() + 1)?;
            for (index, &most) in level.most_floating.iter().enumerate() {
                sums[index + 1] = sums[index] + usize::from(most) + 1;
            }
            ways.push(memory.filled(T::ZERO, sums[sums.len() - 1])?);
            starts.push(sums);
        }
        ways[n][0] = T::from(1.0);
        let mut chain =
            Self { sets, starts, ways, factorials: Factorials::new(n), _memory: memory };
        for size in (0..=n).rev() {
            let mut ways = std::mem::take(&mut chain.ways[size]);
            for index in 0..chain.starts[size].len() - 1 {
                if index.is_multiple_of(256) {
                    control.check()?;
                }
                let ways = &mut ways[chain.states(size, index)];
                for &step in sets.steps(size, index) {
                    let onward = &chain.ways[usize::from(step.size)][chain.target(step)..];
                    for (k, (sum, &onward)) in ways.iter_mut().zip(onward).enumerate() {
                        *sum = *sum + chain.insertions(step, size - k) * onward;
                    }
                }
                for k in 1..ways.len() {
                    ways[k] = ways[k] + T::from(k as f64) * ways[k - 1];
                }
            }
            chain.ways[size] = ways;
        }
        Ok(chain)
    }

    #[inline(always)]
    fn states(&self, size: usize, index: usize) -> Range<usize> {
        self.starts[size][index]..self.starts[size][index + 1]
    }

    /// The state that `step` leads to if nothing floats before it.
    #[inline(always)]
    fn target(&self, step: Step) -> usize {
        self.starts[usize::from(step.size)][step.index as usize] + usize::from(step.released)
    }

    /// The ways to insert the lazy arrivals among `placed` elements.
    #[inline(always)]
    fn insertions(&self, step: Step, placed: usize) -> T {
        self.factorials.of[placed + usize::from(step.inserted)] * self.factorials.inverse[placed]
    }

    fn precedence(&self, control: &Control) -> Result<Vec<f64>> {
        let n = self.sets.poset.len();
        let followed = followed(self.sets);
        let groups: Vec<_> = followed.chunks(COLUMNS).collect();
        let _memory = control.reserve(2 * n * n * size_of::<f64>())?;
        control.begin((self.sets.count * (groups.len() + 1)) as u64);
        let instructions = Instructions::default();
        let mut passes = control.map(groups.len() + 1, |index| {
            let Some(group) = groups.get(index) else {
                let mut pass = ArrivalOrder::new(self.sets);
                return self.run(&mut pass, control).map(|()| pass.after);
            };
            let mut pass = Overtaking::new(&self.sets.lazy, group);
            vectorised!(instructions, |vectors| self.run(&mut pass, control))?;
            Ok(pass.overtakes.into_flattened())
        })?;
        let after = passes.pop().expect("the last pass is the order of arrival");
        let mut before = super::transposed(&after, n);
        for (group, overtakes) in groups.iter().zip(passes) {
            for (a, row) in overtakes.chunks(COLUMNS).enumerate() {
                for (&b, chance) in group.iter().zip(row) {
                    before[a * n + b] += chance;
                    before[b * n + a] -= chance;
                }
            }
        }
        Ok(before)
    }

    /// Makes every move, by increasing size. A size is in memory only while moves lead to it.
    #[inline(always)]
    fn run<P: Pass>(&self, pass: &mut P, control: &Control) -> Result<()> {
        let n = self.sets.poset.len();
        let allocate = |size: usize| {
            let mut memory = control.reserve(0)?;
            Result::Ok((memory.filled((0.0, P::Load::default()), self.ways[size].len())?, memory))
        };
        let mut levels: Vec<_> = (0..=n).map(|_| None).collect();
        levels[0].insert(allocate(0)?).0[0].0 = 1.0;
        let (mut arrivals, mut shares) = (Vec::new(), Vec::new());
        for size in 0..n {
            let Some((mut level, _memory)) = levels[size].take() else { continue };
            for index in 0..self.starts[size].len() - 1 {
                let ways = &self.ways[size][self.states(size, index)];
                let states = &mut level[self.states(size, index)];
                shares.clear();
                shares.extend(ways.iter().map(|ways| ways.inverse()));
                for k in (1..states.len()).rev() {
                    let chance = k as f64 * (ways[k - 1] * shares[k]).narrow();
                    let ([.., to], [from, ..]) = states.split_at_mut(k) else { unreachable!() };
                    to.0 += chance * from.0;
                    P::drop_one(&from.1, &mut to.1, chance, k, size - k + 1);
                }
                let earlier = self.sets.members(size, index);
                for &step in self.sets.steps(size, index) {
                    let (next, target) = (usize::from(step.size), self.target(step));
                    let (onward, _) = match &mut levels[next] {
                        Some(level) => level,
                        missing => missing.insert(allocate(next)?),
                    };
                    let later = self.sets.members(next, step.index as usize);
                    arrivals.clear();
                    for_ones(later.iter().zip(earlier).map(|(a, b)| a & !b), |v| arrivals.push(v));
                    pass.begin_step(step, &arrivals);
                    let targets = onward[target..].iter_mut().zip(&self.ways[next][target..]);
                    let mut flow = 0.0;
                    for (k, ((mass, from), (to, &ways))) in states.iter().zip(targets).enumerate() {
                        if *mass > NEGLIGIBLE {
                            let chance =
                                (self.insertions(step, size - k) * ways * shares[k]).narrow();
                            to.0 += chance * mass;
                            flow += chance * mass;
                            let placed = size - k + usize::from(step.inserted) + 1;
                            pass.take(from, &mut to.1, *mass, chance, placed);
                        }
                    }
                    pass.end_step(step, &arrivals, earlier, flow);
                }
                if index.is_multiple_of(128) {
                    control.advance(128.min(self.starts[size].len() - 1 - index) as u64)?;
                }
            }
        }
        Ok(())
    }
}
