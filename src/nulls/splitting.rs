//! The far tail of any statistic, by splitting.
//!
//! A run starts from uniform permutations. It keeps those above a level that about a fifth of them
//! pass, and from some of these it walks at random among the permutations above that level. All
//! that the walks visit is the next population. The chance of a level is the product of the shares
//! that were kept. Runs are independent, so their spread gives the error.

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Step, Tail};
use crate::{Control, Result};

/// The permutations that one walk adds to a level.
const WALK: usize = 64;
/// Runs are added this many at a time.
const BATCH: usize = 16;
/// Steps of the tail lie at least this far apart, in its logarithm.
const RESOLUTION: f64 = 0.004;

/// How far and how well to estimate.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The tail ends at this value of the statistic, or at the chance `smallest` if that is sooner.
    pub value: f64,
    pub smallest: f64,
    /// Runs are added until the relative standard error is this small, to a chance of 1e-10.
    pub error: f64,
    /// No runs are added after this many evaluations of the statistic.
    pub evaluations: u64,
    /// The walks at each level of a run.
    pub walks: usize,
    pub seed: u64,
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            value: f64::INFINITY,
            smallest: 1e-12,
            error: 0.035,
            evaluations: 1 << 26,
            walks: 128,
            seed: 0,
        }
    }
}

/// The upper tail of a statistic of the permutations of `n` ranks.
pub fn tail<S: FnMut(&[u32]) -> f64>(
    n: usize,
    statistic: impl Fn() -> S + Sync,
    goal: Goal,
    control: &Control,
) -> Result<Tail> {
    let _memory =
        control.reserve(control.threads().min(BATCH) * goal.walks * WALK * (4 * n + 64))?;
    let (mut values, mut sums) = (Vec::new(), Vec::new());
    let (mut runs, mut evaluations) = (0, 0);
    control.begin(0);
    loop {
        let batch =
            control.map_with(runs..runs + BATCH, true, &statistic, |statistic, index| {
                let seed = goal.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index as u64);
                Run::new(n, seed).climb(statistic, goal, control)
            })?;
        if runs == 0 {
            values = grid(&batch);
            sums = vec![(0.0, 0.0); values.len()];
        }
        for run in &batch {
            evaluations += run.evaluations;
            let (mut above, mut masses) = (0.0, run.masses.iter().rev().peekable());
            for (&(value, scale), sum) in values.iter().zip(&mut sums).rev() {
                while let Some((_, mass)) = masses.next_if(|mass| mass.0 >= value) {
                    above += mass;
                }
                *sum = (sum.0 + above / scale, sum.1 + (above / scale).powi(2));
            }
        }
        runs += BATCH;
        let step = |(&(value, scale), &(sum, squares)): (&(f64, f64), &(f64, f64))| {
            let runs = runs as f64;
            let error = ((runs * squares / (sum * sum) - 1.0).max(0.0) / (runs - 1.0)).sqrt();
            // An error that was itself estimated from few runs needs Student's allowance.
            Step {
                value,
                log: (scale * sum / runs).ln().min(0.0),
                error: error * (1.0 + 2.2 / runs),
            }
        };
        let steps: Vec<Step> = values.iter().zip(&sums).map(step).collect();
        let matters =
            |step: &&Step| step.log >= goal.smallest.max(1e-10).ln() && step.value <= goal.value;
        if evaluations >= goal.evaluations
            || steps.iter().filter(matters).all(|s| s.error <= goal.error)
        {
            return Ok(Tail::new(steps));
        }
    }
}

/// The values at which to estimate, each with a first estimate. A value that is left out has so
/// little mass that the next one stands for it.
fn grid(runs: &[Run]) -> Vec<(f64, f64)> {
    let mut masses: Vec<_> = runs.iter().flat_map(|run| run.masses.iter().copied()).collect();
    masses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut grid, mut above, mut kept) = (Vec::new(), 0.0, 0.0);
    for equal in masses.chunk_by(|a, b| a.0 <= b.0) {
        above += equal.iter().map(|mass| mass.1).sum::<f64>() / runs.len() as f64;
        if above > kept * (1.0 + RESOLUTION) {
            grid.push((equal[0].0, above));
            kept = above;
        }
    }
    grid.reverse();
    grid
}

struct Run {
    n: usize,
    rng: Xoshiro256PlusPlus,
    /// Values of the statistic, rising, each with the chance that it stands for.
    masses: Vec<(f64, f64)>,
    evaluations: u64,
    /// The most by which a move changes a rank. It shrinks as fewer moves are accepted.
    reach: f64,
}

impl Run {
    fn new(n: usize, seed: u64) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { n, rng, masses: Vec::new(), evaluations: 0, reach: n as f64 }
    }

    fn climb(
        mut self,
        statistic: &mut impl FnMut(&[u32]) -> f64,
        goal: Goal,
        control: &Control,
    ) -> Result<Self> {
        let (n, size) = (self.n, goal.walks * WALK);
        let mut population: Vec<u32> = (0..size).flat_map(|_| 0..n as u32).collect();
        let mut values = Vec::with_capacity(size);
        for index in 0..size {
            let ranks = &mut population[index * n..][..n];
            ranks.shuffle(&mut self.rng);
            values.push((statistic(ranks), index));
            if index % WALK == 0 {
                control.check()?;
            }
        }
        self.evaluations += size as u64;
        let mut chance = 1.0;
        loop {
            values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let (mut level, top) = (values[size * 4 / 5].0, values[size - 1].0);
            if level >= top {
                // The top value is common. Something rarer may lie above it, so it becomes the floor.
                level = values.iter().rev().map(|v| v.0).find(|&v| v < top).unwrap_or(top);
            }
            let done =
                level >= top || level >= goal.value || chance < 5.0 * goal.smallest.max(1e-280);
            let dropped = if done { size } else { values.partition_point(|v| v.0 <= level) };
            self.record(&values[..dropped], size, chance / size as f64);
            if done {
                return Ok(self);
            }
            let kept = size - dropped;
            chance *= kept as f64 / size as f64;
            let offset = self.rng.random_range(0..kept);
            let starts: Vec<_> = (0..goal.walks)
                .map(|walk| values[dropped + (walk * kept + offset) / goal.walks])
                .map(|(value, index)| (value, population[index * n..][..n].to_vec()))
                .collect();
            values.clear();
            let mut accepted = 0;
            for (mut value, mut ranks) in starts {
                control.check()?;
                let mut trial = ranks.clone();
                for _ in 0..WALK {
                    for _ in 0..n.div_ceil(6) {
                        self.propose(&ranks, &mut trial);
                        let new = statistic(&trial);
                        if new > level {
                            std::mem::swap(&mut ranks, &mut trial);
                            (value, accepted) = (new, accepted + 1);
                        }
                    }
                    population[values.len() * n..][..n].copy_from_slice(&ranks);
                    values.push((value, values.len()));
                }
            }
            let moves = size * n.div_ceil(6);
            self.evaluations += moves as u64;
            let change = (f64::from(accepted) / moves as f64 / 0.3).clamp(0.6, 1.5);
            self.reach = (self.reach * change).clamp(2.0, n.max(2) as f64);
        }
    }

    /// Adds rising values of equal mass. Rare neighbours are merged, to save memory.
    fn record(&mut self, values: &[(f64, usize)], size: usize, mass: f64) {
        let (mut pending, mut above) = (0, size);
        for equal in values.chunk_by(|a, b| a.0 >= b.0) {
            pending += equal.len();
            above -= equal.len();
            if pending as f64 > RESOLUTION * above as f64 || size - above == values.len() {
                self.masses.push((equal[0].0, mass * pending as f64));
                pending = 0;
            }
        }
    }

    /// A neighbour of `ranks`. Each kind of move is as likely as its inverse.
    fn propose(&mut self, ranks: &[u32], trial: &mut [u32]) {
        let n = self.n as u64;
        let bits = self.rng.next_u64();
        let below = |shift: u32, bound: u64| (((bits >> shift) & 0xfff_ffff) * bound) >> 28;
        let from = below(0, n);
        let distance = 1 + below(28, (self.reach as u64).min(n - 1));
        let to = (if bits >> 63 == 0 { from + distance } else { from + n - distance } % n) as u32;
        let (from, kind) = (from as u32, (bits >> 60) & 7);
        let (low, high) = (from.min(to), from.max(to));
        trial.copy_from_slice(ranks);
        match kind {
            // Two ranks change places.
            0..=2 => {
                for rank in trial {
                    *rank ^= if *rank == from || *rank == to { from ^ to } else { 0 };
                }
            }
            // One position takes another rank, and those between make room.
            3..=5 => {
                let shift = if from < to { u32::MAX } else { 1 };
                for rank in trial {
                    let shifted =
                        rank.wrapping_add(if (low..=high).contains(rank) { shift } else { 0 });
                    *rank = if *rank == from { to } else { shifted };
                }
            }
            // One rank takes another position, and those between make room.
            _ if from < to => trial[low as usize..=high as usize].rotate_left(1),
            _ => trial[low as usize..=high as usize].rotate_right(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_of_descents_follows_the_eulerian_numbers() {
        let n = 14;
        let mut shares = vec![1.0];
        for size in 2..=n {
            let at = |k: usize| shares.get(k).copied().unwrap_or(0.0);
            let next =
                |k: usize| (k + 1) as f64 * at(k) + (size - k) as f64 * at(k.wrapping_sub(1));
            shares = (0..size).map(|k| next(k) / size as f64).collect();
        }
        let descents = || |ranks: &[u32]| ranks.windows(2).filter(|w| w[0] > w[1]).count() as f64;
        let goal = Goal { value: 12.0, ..Goal::default() };
        let tail = tail(n, descents, goal, &Control::default()).unwrap();
        for k in 0..=12 {
            let ratio = tail.at(k as f64).unwrap().log.exp() / shares[k..].iter().sum::<f64>();
            assert!((ratio - 1.0).abs() < 0.1, "{k} descents: {ratio}");
        }
    }
}
