//! Draws permutations of a cycle with a preference for small classes of peaks and of troughs.
//!
//! The aim is a chance proportional to (PT)^θ, where P and T are the products of the hooks of peaks
//! and of troughs. A population of permutations is filled in from the lowest value. The next value
//! has the length of the gap that it falls in as its peak hook, and the length of the filled
//! stretch that it joins as its trough hook. The effect of a step on all later peak hooks is known
//! exactly. That on later trough hooks is not, so the population is weighted and resampled.
//!
//! Near θ = 0.65 the tilted law jumps from typical permutations to the smallest classes, and no
//! tilt dwells between them. To reach those, the population is spread evenly over the range of PT.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Control, Result};

/// The population is resampled when its weights leave less than this share of it effective.
const EFFECTIVE_SHARE: f64 = 0.7;
/// The likely log hooks to come, of both kinds, over those of the peaks alone.
const FORESIGHT: f64 = 1.3;

/// A partly filled cycle.
#[derive(Default)]
struct Filling {
    /// Round the cycle, the length of each filled stretch and of the gap after it.
    stretches: Vec<(u16, u16)>,
    log_hooks: f64,
    /// The sum of the odds of its next steps.
    odds: f64,
}

impl Filling {
    /// The stretch before gap `i`, the gap, and the stretch after it.
    fn around(&self, i: usize) -> [usize; 3] {
        let (before, gap) = self.stretches[i];
        [before, gap, self.stretches[self.after(i)].0].map(usize::from)
    }

    fn after(&self, i: usize) -> usize {
        if i + 1 == self.stretches.len() { 0 } else { i + 1 }
    }
}

/// The steps of one tilt θ.
pub struct Tilt {
    n: usize,
    logs: Vec<f64>,
    /// Each hook to the power θ.
    powers: Vec<f64>,
    /// For each length of a gap, the cumulative chances of its places under the guide.
    places: Vec<Vec<f64>>,
    /// For each length of a gap, the weight that makes up for the guide's other power of it.
    gaps: Vec<f64>,
    /// The logarithm of the weight of the empty cycle.
    log_start: f64,
    /// If the population is spread: for each length of a gap, its likely log peak hooks.
    outlooks: Option<Vec<f64>>,
}

impl Tilt {
    /// Steps are proposed by a tilt `guide` of the peaks alone. `log_totals[m]` is ln E P^guide on
    /// a path of m vertices, for each m below the cycle's length, and `outlooks[m]` is E ln P there.
    pub fn new(theta: f64, guide: f64, log_totals: &[f64], outlooks: Option<Vec<f64>>) -> Self {
        let n = log_totals.len();
        let logs: Vec<_> = (0..=n).map(|hook| (hook as f64).ln()).collect();
        let places = |m: usize| {
            let scale = (guide - 1.0) * logs[m] - log_totals[m];
            let chances = (0..m).map(|k| (log_totals[k] + log_totals[m - 1 - k] + scale).exp());
            chances.scan(0.0, |sum, p| Some(*sum + p).inspect(|&new| *sum = new)).collect()
        };
        let places = (0..n).map(places).collect();
        let powers = |power: f64| logs.iter().map(|log| (power * log).exp()).collect();
        let (powers, gaps) = (powers(theta), powers(1.0 + theta - guide));
        let log_start = log_totals[n - 1] + theta * logs[n];
        Self { n, logs, powers, places, gaps, log_start, outlooks }
    }

    /// Writes ln PT and the logarithm of a weight for each member of a population. The weighted sum
    /// of any f(PT) is an unbiased estimate of E f(PT) (PT)^θ.
    pub fn draw(&self, seed: u64, out: &mut [[f64; 2]], control: &Control) -> Result<()> {
        let (n, size) = (self.n, out.len());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let start =
            || Filling { stretches: vec![(1, n as u16 - 1)], log_hooks: self.logs[n], odds: 0.0 };
        let mut population: Vec<_> = (0..size).map(|_| start()).collect();
        let mut spare: Vec<_> = (0..size).map(|_| Filling::default()).collect();
        let (mut weights, mut log_mean) = (vec![1.0 / size as f64; size], self.log_start);
        for empty in (1..n).rev() {
            control.check()?;
            for (filling, weight) in population.iter_mut().zip(&mut weights) {
                let gaps = 0..filling.stretches.len();
                filling.odds = gaps.map(|i| self.odds(filling.around(i))).sum();
                *weight *= filling.odds / empty as f64;
            }
            let total: f64 = weights.iter().sum();
            log_mean += total.ln();
            for weight in &mut weights {
                *weight /= total;
            }
            if let Some(chances) = self.chances_to_resample(&population, &weights) {
                let sources = resample(&chances, rng.random());
                for (copy, &source) in spare.iter_mut().zip(&sources) {
                    let original = &population[source];
                    copy.stretches.clone_from(&original.stretches);
                    (copy.log_hooks, copy.odds) = (original.log_hooks, original.odds);
                }
                std::mem::swap(&mut population, &mut spare);
                weights = sources.iter().map(|&i| weights[i] / chances[i] / size as f64).collect();
            }
            for filling in &mut population {
                self.step(filling, rng.random());
            }
        }
        for ((out, filling), weight) in out.iter_mut().zip(&population).zip(weights) {
            *out = [filling.log_hooks, log_mean + weight.ln()];
        }
        Ok(())
    }

    /// The chance of each member to be copied, if it is time for that.
    fn chances_to_resample(&self, population: &[Filling], weights: &[f64]) -> Option<Vec<f64>> {
        let Some(outlooks) = &self.outlooks else {
            let effective = weights.iter().map(|w| w * w).sum::<f64>().recip();
            return (effective < EFFECTIVE_SHARE * weights.len() as f64).then(|| weights.to_vec());
        };
        let likely = |filling: &Filling| {
            let later = filling.stretches.iter().map(|&(_, gap)| outlooks[usize::from(gap)]);
            filling.log_hooks + FORESIGHT * later.sum::<f64>()
        };
        let ends: Vec<_> = population.iter().map(likely).collect();
        let top = ends.iter().copied().fold(f64::MIN, f64::max);
        // Strata are narrower toward the smallest classes, where single sizes matter.
        let strata: Vec<_> = ends.iter().map(|end| (2.0 * (top - end).sqrt()) as usize).collect();
        let mut totals = vec![0.0; strata.iter().max()? + 1];
        for (&stratum, weight) in strata.iter().zip(weights) {
            totals[stratum] += weight;
        }
        let filled = totals.iter().filter(|&&total| total > 0.0).count() as f64;
        Some(strata.iter().zip(weights).map(|(&s, weight)| weight / totals[s] / filled).collect())
    }

    /// The odds that the next value falls in this gap.
    fn odds(&self, [before, gap, after]: [usize; 3]) -> f64 {
        if gap == 1 {
            return self.powers[self.n.min(before + after + 1)];
        }
        let ends = self.powers[before + 1] + self.powers[after + 1];
        self.gaps[gap] * (1.0 + self.places[gap][0] * (ends - 2.0))
    }

    /// Places the next value, by two uniform numbers.
    fn step(&self, filling: &mut Filling, (first, second): (f64, f64)) {
        let (mut mark, mut i) = (first * filling.odds, 0);
        while filling.after(i) != 0 && mark >= self.odds(filling.around(i)) {
            mark -= self.odds(filling.around(i));
            i += 1;
        }
        let ([before, gap, after], next) = (filling.around(i), filling.after(i));
        let (stretches, end) = (&mut filling.stretches, self.places[gap][0]);
        let mark = mark / (self.gaps[gap] * end);
        let hook;
        if gap == 1 {
            hook = self.n.min(before + after + 1);
            stretches[next].0 = hook as u16;
            stretches.remove(i);
        } else if mark < self.powers[before + 1] {
            hook = before + 1;
            stretches[i] = (hook as u16, gap as u16 - 1);
        } else if gap == 2 || mark < self.powers[before + 1] + self.powers[after + 1] {
            hook = after + 1;
            stretches[next].0 += 1;
            stretches[i].1 -= 1;
        } else {
            hook = 1;
            let share = end + second * (1.0 - 2.0 * end);
            let place = self.places[gap].partition_point(|&sum| sum <= share).clamp(1, gap - 2);
            stretches[i].1 = place as u16;
            stretches.insert(i + 1, (1, (gap - 1 - place) as u16));
        }
        filling.log_hooks += self.logs[gap] + self.logs[hook];
    }
}

/// Systematic resampling: the members at evenly spaced marks along the chances, from `offset`.
fn resample(chances: &[f64], offset: f64) -> Vec<usize> {
    let (size, mut source, mut passed) = (chances.len(), 0, chances[0]);
    let pick = |index: usize| {
        while passed < (index as f64 + offset) / size as f64 && source + 1 < size {
            source += 1;
            passed += chances[source];
        }
        source
    };
    (0..size).map(pick).collect()
}
