//! Draws of permutations that favour a large linear statistic, each with its exact weight.
//!
//! The aim is a chance proportional to exp(θ Σ wᵢ aᵢ), where position i has the weight wᵢ and is
//! dealt the score aᵢ. Sinkhorn's iteration scales the matrix exp(θ wᵢ aⱼ) to be doubly stochastic.
//! The scores are then dealt in turn. The odds of a free position are its entry in the score's
//! column, over the sum of its entries in the columns to come. This only approximates the aim, but
//! the chance of each draw is known, so estimates have no bias.

use std::array::from_fn;

use rand::Rng;

/// Permutations are drawn this many at a time.
pub const DRAWS: usize = 16;
type Lanes = [f32; DRAWS];
type Octet = [f32; 8];

const MAX_ITERATIONS: usize = 60;

/// Deals scores to groups of positions that share a weight.
pub struct Dealer<'a> {
    groups: &'a [usize],
    /// Falling.
    scores: &'a [f32],
    /// The length of the vector of scores.
    norm: f32,
    /// For each score, the odds of each group, padded to whole octets.
    odds: Vec<Octet>,
    free: Vec<Lanes>,
    running: Vec<Lanes>,
    /// The sum of the scores in each group, for each of the last draws.
    pub sums: Vec<Lanes>,
}

impl<'a> Dealer<'a> {
    /// A dealer of uniform permutations, until it is aimed.
    pub fn new(groups: &'a [usize], scores: &'a [f32]) -> Self {
        let lanes = vec![[0.0; DRAWS]; groups.len()];
        let norm = scores.iter().map(|score| score * score).sum::<f32>().sqrt();
        let odds = vec![[1.0; 8]; scores.len() * groups.len().div_ceil(8)];
        Self {
            groups,
            scores,
            norm,
            odds,
            free: lanes.clone(),
            running: lanes.clone(),
            sums: lanes,
        }
    }

    /// Favours a large correlation r with `weights`, one for each group, by exp(`tilt` r).
    /// `falling` has the weight of each position, in order. Both weights and scores sum to 0.
    #[inline(always)]
    pub fn aim(&mut self, weights: &[f32], falling: &[f32], tilt: f32) {
        let (n, width) = (self.scores.len() as f32, self.groups.len().div_ceil(8));
        let theta = tilt / self.norm / falling.iter().map(|w| w * w).sum::<f32>().sqrt();
        let (mut slopes, mut sizes) = (vec![[0.0; 8]; width], vec![[0.0; 8]; width]);
        for (group, (&weight, &size)) in weights.iter().zip(self.groups).enumerate() {
            (slopes[group / 8][group % 8], sizes[group / 8][group % 8]) =
                (theta * weight, size as f32);
        }
        // The first scaling is right both for normal variables and in the limit of a large tilt.
        let correlation = 2.0 * tilt / (n + (n * n + 4.0 * tilt * tilt).sqrt());
        let (mut potential, mut peaks) = (0.0, vec![[f32::MIN; 8]; width]);
        for (j, column) in self.odds.chunks_exact_mut(width).enumerate() {
            if j > 0 {
                let step = self.scores[j - 1] - self.scores[j];
                potential += theta * correlation * step * f32::midpoint(falling[j - 1], falling[j]);
            }
            for ((entry, slope), peak) in column.iter_mut().zip(&slopes).zip(&mut peaks) {
                *entry = from_fn(|k| slope[k] * self.scores[j] + potential);
                *peak = from_fn(|k| larger(peak[k], entry[k]));
            }
        }
        let mut totals = vec![[0.0; 8]; width];
        for column in self.odds.chunks_exact_mut(width) {
            for ((entry, peak), total) in column.iter_mut().zip(&peaks).zip(&mut totals) {
                *entry = from_fn(|k| decay(entry[k] - peak[k]));
                *total = from_fn(|k| total[k] + entry[k]);
            }
        }
        self.balance(&sizes, &mut totals);
        totals.fill([1e-25; 8]);
        for column in self.odds.chunks_exact_mut(width).rev() {
            for (entry, later) in column.iter_mut().zip(&mut totals) {
                (*entry, *later) =
                    (from_fn(|k| entry[k] / later[k]), from_fn(|k| later[k] + entry[k]));
            }
        }
    }

    /// Scales the columns until they would sum to about 1 if the rows, of sums `totals`, did.
    #[inline(always)]
    fn balance(&mut self, sizes: &[Octet], totals: &mut [Octet]) {
        let mut scales = sizes.to_vec();
        for _ in 0..MAX_ITERATIONS {
            for ((scale, size), total) in scales.iter_mut().zip(sizes).zip(&mut *totals) {
                (*scale, *total) = (from_fn(|k| size[k] / total[k]), [0.0; 8]);
            }
            let mut imbalance = 0.0;
            for column in self.odds.chunks_exact_mut(sizes.len()) {
                let mut sums = [0.0; 8];
                for (entry, scale) in column.iter().zip(&scales) {
                    sums = from_fn(|k| sums[k] + entry[k] * scale[k]);
                }
                let sum: f32 = from_fn::<_, 4, _>(|k| sums[k] + sums[k + 4]).iter().sum();
                imbalance += (sum - 1.0) * (sum - 1.0);
                let factor = 1.0 / sum;
                for (entry, total) in column.iter_mut().zip(&mut *totals) {
                    *entry = from_fn(|k| larger(entry[k] * factor, 1e-20));
                    *total = from_fn(|k| total[k] + entry[k]);
                }
            }
            if imbalance < 0.2 {
                break;
            }
        }
    }

    /// Fills `sums`. Returns, for each draw, the logarithm of its uniform chance over its own.
    #[inline(always)]
    pub fn draw(&mut self, rng: &mut impl Rng) -> [f64; DRAWS] {
        let n = self.scores.len();
        for (free, &size) in self.free.iter_mut().zip(self.groups) {
            *free = [size as f32; DRAWS];
        }
        self.sums.fill([0.0; DRAWS]);
        let (mut logs, mut ratios) = ([0.0; DRAWS], [1.0; DRAWS]);
        for (j, column) in self.odds.chunks_exact(self.groups.len().div_ceil(8)).enumerate() {
            let (odds, score) = (column.as_flattened(), self.scores[j]);
            let mut total = [0.0; DRAWS];
            for ((running, free), &odds) in self.running.iter_mut().zip(&self.free).zip(odds) {
                total = from_fn(|k| total[k] + odds * free[k]);
                *running = total;
            }
            let bits: [u32; DRAWS] =
                bytemuck::cast(from_fn::<u64, { DRAWS / 2 }, _>(|_| rng.next_u64()));
            let mark: Lanes =
                from_fn(|k| total[k] * (f32::from_bits(bits[k] >> 9 | 0x3f80_0000) - 1.0));
            // `passed` turns from 0 to 1 at the group that is chosen.
            let (mut passed, mut chosen) = ([0.0; DRAWS], [0.0; DRAWS]);
            let groups = self.running.iter().zip(&mut self.free).zip(&mut self.sums).zip(odds);
            for (((running, free), sum), &odds) in groups {
                let now: Lanes = from_fn(|k| if running[k] > mark[k] { 1.0 } else { 0.0 });
                let hit: Lanes = from_fn(|k| now[k] - passed[k]);
                *free = from_fn(|k| free[k] - hit[k]);
                *sum = from_fn(|k| sum[k] + hit[k] * score);
                chosen = from_fn(|k| chosen[k] + hit[k] * odds);
                passed = now;
            }
            ratios = from_fn(|k| ratios[k] * f64::from(total[k] / (chosen[k] * (n - j) as f32)));
            if j % 32 == 31 || j + 1 == n {
                (logs, ratios) = (from_fn(|k| logs[k] + ratios[k].ln()), [1.0; DRAWS]);
            }
        }
        logs
    }
}

/// The maximum of numbers that are not NaN, in one instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// About exp(x) for x <= 0, to 4% and never below 1e-15, in a few vector instructions. Sampling
/// needs no more: the weights allow for whatever this gives.
#[inline(always)]
pub fn decay(x: f32) -> f32 {
    // Adding 2²³ would leave a whole number in the low bits; 384 leaves 15 bits of its fraction too.
    let fixed = larger(x * std::f32::consts::LOG2_E, -50.0) + (384.0 + 127.0);
    f32::from_bits((fixed.to_bits() & 0x3f_ffff) << 8)
}
