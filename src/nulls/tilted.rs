//! Draws of permutations that favour a large linear statistic, each with its exact weight.
//!
//! The aim is a chance proportional to exp(θ Σ wᵢ aᵢ), where position i has the weight wᵢ and is
//! dealt the score aᵢ. Sinkhorn's iteration scales the matrix exp(θ wᵢ aⱼ) to be doubly stochastic.
//! The scores are then dealt in turn. The odds of a free position are its entry in the score's
//! column, over the sum of its entries in the columns to come. This only approximates the aim, but
//! the chance of each draw is known, so estimates have no bias.

use std::array::from_fn;

use pulp::Simd;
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
    /// For each score that is dealt: a uniform number, and then the uniform chance of the group that
    /// it chose over that group's own chance.
    deals: Vec<Lanes>,
    /// The sum of the scores in each group, for each of the last draws.
    pub sums: Vec<Lanes>,
}

impl<'a> Dealer<'a> {
    pub fn new(groups: &'a [usize], scores: &'a [f32]) -> Self {
        let norm = scores.iter().map(|score| score * score).sum::<f32>().sqrt();
        let odds = vec![[1.0; 8]; scores.len() * groups.len().div_ceil(8)];
        // The copies of the lowest score take whatever positions are left.
        let dealt = scores.partition_point(|&score| score > scores[scores.len() - 1]);
        let lanes = |count| vec![[0.0; DRAWS]; count];
        Self { groups, scores, norm, odds, deals: lanes(dealt), sums: lanes(groups.len()) }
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

    /// The logarithm of `factor` times a draw's uniform chance over its own.
    #[inline(always)]
    pub fn log_weight(&self, draw: usize, mut factor: f64) -> f64 {
        let mut log = 0.0;
        for deals in self.deals.chunks(32) {
            log += deals.iter().fold(factor, |product, deal| product * f64::from(deal[draw])).ln();
            factor = 1.0;
        }
        log
    }

    /// Fills `sums`.
    #[inline(always)]
    pub fn draw(&mut self, rng: &mut impl Rng) {
        let uniform = |bits: u32| f32::from_bits(bits >> 9 | 0x3f80_0000) - 1.0;
        for pair in self.deals.as_flattened_mut().chunks_exact_mut(2) {
            let bits = rng.next_u64();
            (pair[0], pair[1]) = (uniform(bits as u32), uniform((bits >> 32) as u32));
        }
        pulp::Arch::new().dispatch(self);
    }
}

impl pulp::WithSimd for &mut Dealer<'_> {
    type Output = ();

    /// Only exact operations are fused, so every processor deals alike.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (n, width) = (self.scores.len(), self.groups.len().div_ceil(8));
        let (zero, one) = (simd.splat_f32s(0.0), simd.splat_f32s(1.0));
        let column = |j: usize| self.odds[j * width..][..width].as_flattened();
        // For each group: its free positions, its sum, and the odds of all groups up to it.
        let mut states = vec![[zero; 3]; self.groups.len()];
        for part in 0..DRAWS / S::F32_LANES {
            let mut total = zero;
            for ((state, &size), &odds) in states.iter_mut().zip(self.groups).zip(column(0)) {
                total = simd.add_f32s(total, simd.splat_f32s(odds * size as f32));
                *state = [simd.splat_f32s(size as f32), zero, total];
            }
            for (j, deal) in self.deals.iter_mut().enumerate() {
                let deal = &mut S::as_mut_simd_f32s(deal).0[part];
                let (mark, score) = (simd.mul_f32s(total, *deal), simd.splat_f32s(self.scores[j]));
                // `passed` turns from 0 to 1 at the group that is chosen.
                let (mut passed, mut chosen, mut next_total) = (zero, zero, zero);
                let columns = column(j).iter().zip(column(j + 1));
                for ([free, sum, running], (&odds, &next)) in states.iter_mut().zip(columns) {
                    let now = simd.select_f32s(simd.greater_than_f32s(*running, mark), one, zero);
                    let hit = simd.sub_f32s(now, std::mem::replace(&mut passed, now));
                    *free = simd.sub_f32s(*free, hit);
                    *sum = simd.mul_add_e_f32s(hit, score, *sum);
                    chosen = simd.mul_add_e_f32s(hit, simd.splat_f32s(odds), chosen);
                    next_total =
                        simd.add_f32s(next_total, simd.mul_f32s(simd.splat_f32s(next), *free));
                    *running = next_total;
                }
                *deal =
                    simd.div_f32s(total, simd.mul_f32s(chosen, simd.splat_f32s((n - j) as f32)));
                total = next_total;
            }
            let lowest = simd.splat_f32s(self.scores[n - 1]);
            for (sums, &[free, sum, _]) in self.sums.iter_mut().zip(&states) {
                S::as_mut_simd_f32s(sums).0[part] = simd.mul_add_e_f32s(free, lowest, sum);
            }
        }
    }
}

/// Draws uniform permutations, for about one shuffle in five draws.
///
/// The scores are shuffled around a wheel, each position gets a random seat at it, and each turn of
/// the wheel by one seat is a draw. Every draw is uniform, and any two are nearly independent.
pub struct Wheel {
    /// The group of each seat.
    seats: Vec<usize>,
    /// The first few are repeated at the end.
    scores: Vec<f32>,
    /// The sum of the scores in each group, for each of the last draws.
    pub sums: Vec<Lanes>,
}

impl Wheel {
    const TURNS: usize = DRAWS / 2;

    pub fn new(groups: &[usize], scores: &[f32]) -> Self {
        let seats = groups.iter().enumerate().flat_map(|(k, &size)| std::iter::repeat_n(k, size));
        Self {
            seats: seats.collect(),
            scores: [scores, &[0.0; Self::TURNS]].concat(),
            sums: vec![[0.0; DRAWS]; groups.len()],
        }
    }

    /// Fills `sums`.
    #[inline(always)]
    pub fn draw(&mut self, rng: &mut impl Rng) {
        let n = self.seats.len();
        self.sums.fill([0.0; DRAWS]);
        shuffle(&mut self.scores[..n], rng);
        for k in 0..Self::TURNS {
            self.scores[n + k] = self.scores[k];
        }
        for first in [0, Self::TURNS] {
            shuffle(&mut self.seats, rng);
            for (&group, scores) in self.seats.iter().zip(self.scores.windows(Self::TURNS)) {
                let sums = &mut self.sums[group][first..first + Self::TURNS];
                let added: [f32; Self::TURNS] = from_fn(|k| sums[k] + scores[k]);
                sums.copy_from_slice(&added);
            }
        }
    }
}

/// Quicker than the library's shuffle, as it needs no division. Its bias is below n / 2⁶⁴.
#[inline(always)]
fn shuffle<T>(items: &mut [T], rng: &mut impl Rng) {
    for k in 1..items.len() {
        items.swap(k, ((u128::from(rng.next_u64()) * (k as u128 + 1)) >> 64) as usize);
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
