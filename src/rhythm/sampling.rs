//! The null distribution of the statistic by importance sampling, one band of values at a time.
//!
//! A draw picks a template and its sign, and then a permutation that is tilted toward it. Any
//! permutation could have come from many templates, so it is shared among them in proportion to
//! exp(tilt × product), and a draw counts for its own template's share only. The shares sum to 1,
//! so the estimate has no bias. Templates are picked systematically, and the error comes from the
//! differences between neighbours.

use std::hash::{BuildHasher, Hash};

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

use super::design::{BLOCK, Block, Design, LENGTH, largest, length_of_midranks, midranks};
use crate::nulls::tilted::{DRAWS, Dealer, decay};
use crate::nulls::{Step, Tail};
use crate::series::vector::wide;
use crate::{Control, Result};

/// Bands are cut on Fisher's scale, where a product's standard deviation is about 1.
const FIRST_EDGE: f64 = 1.6;
const BAND_WIDTH: f64 = 0.8;
/// The last band starts below this share of the largest statistic that is possible.
const NEARLY_ALL: f64 = 0.999;
/// Below this band, uniform permutations are good enough.
const FIRST_TILTED: usize = 2;
/// Below this chance, less accuracy is asked for.
const FAR_OUT: f64 = 5e-11;
const FAR_OUT_ERROR: f64 = 0.1;
/// A band gets no more draws than about this many multiplications allow.
const MAX_WORK: f64 = 2e10;

/// The statistic's distribution for one design and one pattern of ties.
pub struct Sampler<'a> {
    design: &'a Design,
    /// Falling.
    scores: Vec<f32>,
    length: f32,
    /// The largest product that each template can reach, upright and upside down.
    reaches: Vec<[f32; 2]>,
    /// The largest statistic that is possible.
    pub top: f64,
    seed: u64,
}

/// One permutation: its statistic, the logarithm of its weight, and its own template's product.
#[derive(Clone, Copy)]
struct Draw {
    statistic: f32,
    log_weight: f64,
    product: f32,
}

/// The templates that can reach a band. Template k upside down is number k + the count of templates.
struct Sources {
    /// Running sums of their chances of being picked.
    cumulative: Vec<f64>,
    /// 1 for each that has a chance, upright and upside down.
    live: [Vec<Block>; 2],
}

impl<'a> Sampler<'a> {
    pub fn new(design: &'a Design, counts: &[usize], seed: impl Hash) -> Self {
        let repeated = |(score, &count)| std::iter::repeat_n(score, count);
        let mut scores: Vec<f32> = midranks(counts).zip(counts).flat_map(repeated).collect();
        scores.reverse();
        let reach = |template| {
            let entries =
                design.falling(template).iter().zip(scores.iter().zip(scores.iter().rev()));
            entries.fold([0.0; 2], |[up, down], (entry, (a, b))| [up + entry * a, down - entry * b])
        };
        let reaches: Vec<[f32; 2]> = (0..design.templates.len()).map(reach).collect();
        let top = f64::from(reaches.as_flattened().iter().copied().fold(0.0, f32::max));
        let seed = FxBuildHasher.hash_one((seed, counts));
        Self { design, scores, length: length_of_midranks(counts), reaches, top, seed }
    }

    fn spread(&self) -> f64 {
        (self.scores.len().max(3) as f64 - 2.0).sqrt()
    }

    /// The least statistic of a band.
    fn edge(&self, band: usize) -> f64 {
        let share = ((FIRST_EDGE + BAND_WIDTH * (band as f64 - 1.0)) / self.spread()).tanh();
        match band {
            0 => 0.0,
            _ if share > NEARLY_ALL => self.top,
            _ => (self.top * share).floor(),
        }
    }

    pub fn band_of(&self, statistic: f64) -> usize {
        let distance = (statistic / self.top).min(NEARLY_ALL).atanh() * self.spread();
        ((distance - FIRST_EDGE) / BAND_WIDTH + 1.0).max(0.0) as usize
    }

    /// The tail over a band, to about this relative standard error.
    pub fn tail(&self, band: usize, error: f64, control: &Control) -> Result<Tail> {
        let (low, high) = (self.edge(band), self.edge(band + 1));
        let (n, design) = (self.scores.len(), self.design);
        let _memory = control.reserve(4 * n * (design.groups.len() + 8) + (8 << 20))?;
        let mut draws = Draws {
            sampler: self,
            dealer: Dealer::new(&design.groups, &self.scores),
            rng: Xoshiro256PlusPlus::seed_from_u64(self.seed.wrapping_add(band as u64)),
            sources: None,
            tilt: 0.0,
            control,
        };
        if band >= FIRST_TILTED {
            draws.aim(low, f64::midpoint(low, high))?;
        }
        let work = design.groups.len() * (design.templates.len() + 5 * n);
        let most = (MAX_WORK / work as f64).min(60.0 / (error * error)) as usize / DRAWS;
        let mut sample = draws.clusters(most.clamp(16, 48))?;
        loop {
            let clusters = sample.len() / DRAWS;
            let ((log, at_low), (_, at_high)) = (estimate(&sample, low), estimate(&sample, high));
            let is_far_out = log.is_finite() && log < FAR_OUT.ln();
            let wanted = if is_far_out { error.max(FAR_OUT_ERROR) } else { error };
            // A small sample tends to miss the rare large weights, and so to understate its error.
            let least = if band < FIRST_TILTED { 0.0 } else { (3.0 / sample.len() as f64).sqrt() };
            let found = at_low.max(at_high).max(least);
            if found <= 1.05 * wanted || clusters >= most {
                return Ok(steps(sample, low, high));
            }
            let needed = (clusters as f64 * (found / wanted).powi(2).min(6.0)) as usize;
            sample.append(&mut draws.clusters((needed.min(most) - clusters).max(16))?);
        }
    }

    fn sources(&self, low: f64) -> Sources {
        let count = self.reaches.len();
        // A template that can only just reach the band adds little to its chance.
        let room = |reach: f32| 1.0 - (low / (f64::from(reach) + 0.5)).powi(2);
        let mut live = [self.design.workspace(), self.design.workspace()];
        let mut total = 0.0;
        let chances = (0..2 * count).map(|source| {
            let (template, sign) = (source % count, source / count);
            let room = room(self.reaches[template][sign]) / room(self.top as f32);
            if room > 0.0 {
                live[sign][template / BLOCK][template % BLOCK] = 1.0;
                total += room.sqrt() + 0.05;
            }
            total
        });
        Sources { cumulative: chances.collect(), live }
    }
}

struct Draws<'a> {
    sampler: &'a Sampler<'a>,
    dealer: Dealer<'a>,
    rng: Xoshiro256PlusPlus,
    /// None for uniform permutations.
    sources: Option<Sources>,
    tilt: f32,
    control: &'a Control<'a>,
}

impl Draws<'_> {
    /// Sets the tilt so that draws fall near `target`. It starts at the one for normal variables.
    fn aim(&mut self, low: f64, target: f64) -> Result<()> {
        let sampler = self.sampler;
        let unit = f64::from(LENGTH * sampler.length) / sampler.top;
        let normal = |statistic: f64| {
            let share = (statistic / sampler.top).clamp(0.01, 0.9995);
            sampler.scores.len() as f64 * unit * share / (1.0 - share * share)
        };
        self.sources = Some(sampler.sources(low));
        self.tilt = normal(target) as f32;
        for _ in 0..if target < 0.7 * sampler.top { 0 } else { 5 } {
            let mut products: Vec<f32> =
                self.clusters(12)?.iter().map(|draw| draw.product).collect();
            products.sort_unstable_by(f32::total_cmp);
            let change = normal(target) / normal(f64::from(products[products.len() * 2 / 3]));
            self.tilt *= change.powf(0.7).clamp(0.5, 1.5) as f32;
            if (0.9..1.1).contains(&change) {
                break;
            }
        }
        Ok(())
    }

    fn clusters(&mut self, count: usize) -> Result<Vec<Draw>> {
        let mut sample = Vec::with_capacity(count * DRAWS);
        for cluster in 0..count {
            self.control.check()?;
            let place = (cluster as f64 + self.rng.random::<f64>()) / count as f64;
            wide(
                #[inline(always)]
                || self.cluster(place, &mut sample),
            );
        }
        Ok(sample)
    }

    /// Adds the draws of the template at this `place` between 0 and 1.
    #[inline(always)]
    fn cluster(&mut self, place: f64, sample: &mut Vec<Draw>) {
        let (design, length) = (self.sampler.design, self.sampler.length);
        let (mut template, mut sign, mut chance) = (0, 1.0, 1.0);
        if let Some(Sources { cumulative, .. }) = &self.sources {
            let (count, total) = (design.templates.len(), cumulative[cumulative.len() - 1]);
            let source = cumulative.partition_point(|&sum| sum <= place * total * (1.0 - 1e-12));
            chance =
                (cumulative[source] - source.checked_sub(1).map_or(0.0, |k| cumulative[k])) / total;
            (template, sign) = (source % count, if source < count { 1.0 } else { -1.0 });
            let weights: Vec<f32> = design.entries(template).map(|entry| sign * entry).collect();
            let mut falling: Vec<f32> =
                design.falling(template).iter().map(|entry| sign * entry).collect();
            if sign < 0.0 {
                falling.reverse();
            }
            self.dealer.aim(&weights, &falling, self.tilt);
        }
        let rate = self.tilt / (LENGTH * length);
        let mut sums = [(); 2].map(|()| vec![0.0; design.groups.len()]);
        let mut products = [(); 2].map(|()| design.workspace());
        let log_ratios = self.dealer.draw(&mut self.rng);
        for pair in (0..DRAWS).step_by(2) {
            for (group, lanes) in self.dealer.sums.iter().enumerate() {
                (sums[0][group], sums[1][group]) = (lanes[pair], lanes[pair + 1]);
            }
            let [first, second] = &mut products;
            design.project([&sums[0], &sums[1]], [first, second]);
            for k in 0..2 {
                let largest = largest(&products[k]);
                let statistic = design.statistic(&sums[k], &products[k], largest, length);
                let product = sign * products[k].as_flattened()[template];
                let log_weight = match &self.sources {
                    None => 0.0,
                    Some(_) if product <= 0.0 => f64::NEG_INFINITY,
                    Some(Sources { live, .. }) => {
                        let share = decay(rate * (product - largest))
                            / shares(&products[k], live, largest, rate);
                        log_ratios[pair + k] + (f64::from(share) / chance).ln()
                    }
                };
                sample.push(Draw { statistic, log_weight, product });
            }
        }
    }
}

/// The sum of the claims of all live templates on one permutation.
#[inline(always)]
fn shares(
    products: &[Block],
    [upright, inverted]: &[Vec<Block>; 2],
    largest: f32,
    rate: f32,
) -> f32 {
    let mut sums = [0.0; BLOCK];
    for ((product, upright), inverted) in products.iter().zip(upright).zip(inverted) {
        for k in 0..BLOCK {
            let (up, down) = (upright[k], inverted[k]);
            sums[k] += decay(rate * (product[k].abs() - largest))
                * if product[k] > 0.0 { up } else { down };
        }
    }
    let octet: [f32; 8] =
        std::array::from_fn(|k| (sums[k] + sums[k + 8]) + (sums[k + 16] + sums[k + 24]));
    octet.iter().sum()
}

/// The largest log weight among the draws that reach `value`.
fn scale(sample: &[Draw], value: f64) -> f64 {
    let reaching = sample.iter().filter(|draw| f64::from(draw.statistic) >= value);
    reaching.map(|draw| draw.log_weight).fold(f64::NEG_INFINITY, f64::max)
}

/// The logarithm of the chance of reaching `value`, and its relative standard error.
fn estimate(sample: &[Draw], value: f64) -> (f64, f64) {
    let scale = scale(sample, value);
    if scale.is_infinite() {
        return (scale, f64::INFINITY);
    }
    let total = |cluster: &[Draw]| {
        let reaching = cluster.iter().filter(|draw| f64::from(draw.statistic) >= value);
        reaching.map(|draw| (draw.log_weight - scale).exp()).sum::<f64>()
    };
    let totals: Vec<f64> = sample.chunks(DRAWS).map(total).collect();
    let sum: f64 = totals.iter().sum();
    let next = totals.iter().cycle().skip(1);
    let variance = totals.iter().zip(next).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / 2.0;
    (scale + (sum / sample.len() as f64).ln(), variance.sqrt() / sum)
}

/// The steps from `low` to `high`, and one beyond each end.
fn steps(mut sample: Vec<Draw>, low: f64, high: f64) -> Tail {
    let count = sample.len() as f64;
    // If no draw reached the band, a step below it still bounds it.
    let weighted = sample.iter().filter(|draw| draw.log_weight.is_finite());
    let low = low.min(weighted.map(|draw| f64::from(draw.statistic)).fold(0.0, f64::max));
    let (scale, ends) = (scale(&sample, low), [low, high].map(|value| estimate(&sample, value).1));
    sample.retain(|draw| f64::from(draw.statistic) >= low && draw.log_weight.is_finite());
    sample.sort_by_key(|draw| std::cmp::Reverse(draw.statistic.to_bits()));
    let (mut steps, mut sum, mut squares) = (Vec::<Step>::new(), 0.0, 0.0);
    for equal in sample.chunk_by(|a, b| a.statistic <= b.statistic) {
        for weight in equal.iter().map(|draw| (draw.log_weight - scale).exp()) {
            (sum, squares) = (sum + weight, squares + weight * weight);
        }
        let value = f64::from(equal[0].statistic);
        if value >= high {
            steps.clear();
        }
        let error = (squares / (sum * sum) - 1.0 / count).max(1.0 / (count * count)).sqrt();
        steps.push(Step { value, log: (scale + (sum / count).ln()).min(0.0), error });
    }
    // Those errors take the draws for independent. The clusters show by how much that is wrong.
    let excess = |step: &Step, error: f64| if error.is_finite() { error / step.error } else { 1.0 };
    let excess = excess(&steps[0], ends[1]).max(excess(&steps[steps.len() - 1], ends[0])).max(1.0);
    Tail::new(
        steps.into_iter().rev().map(|step| Step { error: step.error * excess, ..step }).collect(),
    )
}
