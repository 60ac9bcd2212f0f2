//! The templates of a design, and the statistic that they define.
//!
//! A template is a wave at the times of the samples, centred, scaled to a fixed length times its
//! weight, and rounded. A sample's score is twice its midrank, centred. Both are whole numbers, so
//! their products are exact in floats, whatever the order of the sum. The statistic is the largest
//! absolute product: each template also stands for itself upside down.

use std::array::from_fn;
use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::projection::{Aligned, BLOCK, Block, dot, largest, project};
use super::waves::{SHAPES, WAVES};
use crate::nulls::tilted::larger;
use crate::{Control, Error, Result};

/// The length of a template of weight 1. With 12 samples, products fit in 16 bits.
pub const LENGTH: f32 = 1024.0;

const PHASES: usize = 24;
/// Waves of neighbouring periods drift apart by at most this many cycles over the whole series.
const PERIOD_STEP: f64 = 1.0 / 6.0;
const MAX_PERIODS: f64 = 2000.0;
/// Ranks hide the height of a lone peak, so a template's weight gains this much for each unit of
/// its squared skewness, up to two units.
const SKEW_BONUS: f64 = 0.04;
/// Past this many distinct times, times are rounded to half a step of the phase.
const MANY_TIMES: usize = 128;
/// A trend is taken out if its correlation with the ranks is this share of the rhythm's.
const TREND_SHARE: f32 = 2.0 / 3.0;
/// Up to this many samples, not even a perfect trend resembles a rhythm enough to be a find.
const TOO_FEW_FOR_A_TREND: usize = 12;

/// The shortest and the longest period.
pub type Periods = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Template {
    pub shape: usize,
    pub frequency: f64,
    /// The cycles from the first time to the peak.
    pub peak: f64,
    /// The variance of the wave at the samples, before scaling.
    variance: f64,
}

/// The ranks of the times, as one more template.
struct Trend {
    /// For each group; of length 1.
    weights: Vec<f32>,
    /// Its product with each template.
    overlaps: Vec<Block>,
    /// What restores a template's length once the trend is taken out of it.
    stretches: Vec<Block>,
}

pub struct Design {
    /// Rising.
    pub times: Vec<f64>,
    pub periods: Periods,
    /// The group of each sample. No template tells the samples of a group apart.
    pub group_of: Vec<usize>,
    pub groups: Vec<usize>,
    /// By shape. There are none if all samples have the same phase.
    pub templates: Vec<Template>,
    /// One over the weight of each template; 0 for the padding.
    pub unweights: Vec<Block>,
    /// For each block of templates, their entries for each group in turn.
    blocks: Vec<Aligned>,
    trend: Option<Trend>,
    falling: OnceLock<Vec<f32>>,
}

impl Design {
    pub fn new(times: Vec<f64>, periods: Periods, control: &Control) -> Result<Self> {
        let n = times.len();
        let (span, distinct) = (times[n - 1] - times[0], times.chunk_by(|a, b| a >= b).count());
        let cycles = span * distinct as f64 / (distinct.max(2) - 1) as f64 / periods.0;
        // Over one cycle a trend is a sawtooth; over very many it resembles no template.
        let guarded = n > TOO_FEW_FOR_A_TREND
            && cycles > 1.5 - 1e-9
            && (n <= MANY_TIMES || cycles * periods.0 / periods.1 < (n as f64).sqrt());
        let step = if distinct > MANY_TIMES { 0.5 / PHASES as f64 } else { (-32.0f64).exp2() };
        let folded = periods.0 >= periods.1 && !guarded;
        let key = |time: &f64| {
            let steps = ((time - times[0]) / periods.0 / step).round();
            if folded { steps % step.recip().round() } else { steps }
        };
        let mut keys: Vec<f64> = times.iter().map(key).collect();
        keys.sort_by(f64::total_cmp);
        let groups = keys.chunk_by(|a, b| a >= b).map(<[f64]>::len).collect();
        keys.dedup();
        let group_of = times.iter().map(|time| keys.partition_point(|&k| k < key(time))).collect();
        let offsets: Vec<f64> = keys.iter().map(|key| key * step * periods.0).collect();

        let (slowest, fastest) = (periods.1.recip(), periods.0.recip());
        let steps = ((fastest - slowest) * span / PERIOD_STEP).ceil();
        if steps >= MAX_PERIODS {
            let message = "the range of periods is too wide for so long a series; narrow it";
            return Err(Error::TooLarge(message.into()));
        }
        let frequency = |k| slowest + (fastest - slowest) * k as f64 / steps.max(1.0);
        let frequencies: Vec<f64> = (0..=steps as usize).map(frequency).collect();
        let _memory = control.reserve(frequencies.len() * SHAPES.len() * PHASES * n * 12)?;
        let mut design = Self {
            times,
            periods,
            group_of,
            groups,
            templates: Vec::new(),
            unweights: Vec::new(),
            blocks: Vec::new(),
            trend: None,
            falling: OnceLock::new(),
        };
        design.add_templates(&offsets, &frequencies, control)?;
        design.trend = (guarded && design.groups.len() > 1).then(|| design.trend());
        Ok(design)
    }

    /// How many different values a template can have: one for each phase that was sampled.
    pub fn phases(&self) -> usize {
        if self.periods.0 < self.periods.1 {
            return self.groups.len();
        }
        // Phases closer than a step of the templates' peaks are hardly told apart.
        let step = |time: &f64| (time - self.times[0]) / self.periods.0 * PHASES as f64;
        self.times.iter().map(|time| step(time).round() as u64 % PHASES as u64).unique().count()
    }

    fn add_templates(
        &mut self,
        offsets: &[f64],
        frequencies: &[f64],
        control: &Control,
    ) -> Result<()> {
        let mut seen = FxHashMap::<Vec<i16>, usize>::default();
        let mut heights = vec![0.0; offsets.len()];
        for (shape, kind) in SHAPES.iter().enumerate() {
            let phases = if kind.names[0] == kind.names[1] { PHASES / 2 } else { PHASES };
            for &frequency in frequencies {
                control.check()?;
                for peak in (0..phases).map(|phase| phase as f64 / PHASES as f64) {
                    for (height, offset) in heights.iter_mut().zip(offsets) {
                        *height = WAVES[shape].at(offset * frequency - peak).0;
                    }
                    let mean = self.mean(&heights, |height| height);
                    let variance = self.mean(&heights, |height| (height - mean).powi(2));
                    if variance < 1e-8 {
                        continue;
                    }
                    let skew =
                        self.mean(&heights, |h| (h - mean).powi(3)).powi(2) / variance.powi(3);
                    let weight = kind.weight * (1.0 + SKEW_BONUS * skew.min(2.0));
                    let scale = f64::from(LENGTH) * weight / (variance * self.len() as f64).sqrt();
                    let entries: Vec<_> =
                        heights.iter().map(|h| rounded((h - mean) * scale)).collect();
                    let template = Template { shape, frequency, peak, variance };
                    let index = *seen.entry(up_to_sign(&entries)).or_insert(self.templates.len());
                    if index == self.templates.len() {
                        self.templates.push(template);
                    } else if self.templates[index].shape == shape
                        && self.templates[index].variance < variance
                    {
                        // Of waves that look the same here, the fit wants the one that claims least.
                        self.templates[index] = template;
                    } else {
                        continue;
                    }
                    self.store(index, &entries, weight);
                }
            }
        }
        Ok(())
    }

    fn store(&mut self, index: usize, entries: &[i16], weight: f64) {
        if index == self.unweights.len() * BLOCK {
            self.unweights.push([0.0; BLOCK]);
            self.blocks.resize(self.blocks.len() + entries.len(), Aligned([0.0; BLOCK]));
        }
        self.unweights[index / BLOCK][index % BLOCK] = weight.recip() as f32;
        for (block, &entry) in self.blocks[index / BLOCK * entries.len()..].iter_mut().zip(entries)
        {
            block.0[index % BLOCK] = f32::from(entry);
        }
    }

    /// The mean over the samples of a function of their groups' heights.
    fn mean(&self, heights: &[f64], of: impl Fn(f64) -> f64) -> f64 {
        let terms =
            heights.iter().zip(&self.groups).map(|(&height, &size)| of(height) * size as f64);
        terms.sum::<f64>() / self.len() as f64
    }

    fn trend(&self) -> Trend {
        let length = length_of_midranks(&self.groups);
        let weights: Vec<f32> = midranks(&self.groups).map(|score| score / length).collect();
        let sums: Vec<_> =
            weights.iter().zip(&self.groups).map(|(w, &size)| [w * size as f32]).collect();
        let mut overlaps = self.workspace(1);
        self.project(&sums, &mut overlaps);
        let stretch = |(overlap, unweight): (&Block, &Block)| {
            from_fn(|k| (1.0 - (overlap[k] * unweight[k] / LENGTH).powi(2)).max(0.5).sqrt().recip())
        };
        let stretches = overlaps.iter().zip(&self.unweights).map(stretch).collect();
        Trend { weights, overlaps, stretches }
    }

    #[expect(clippy::len_without_is_empty, reason = "a design has samples")]
    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn guards_against_trends(&self) -> bool {
        self.trend.is_some()
    }

    /// Room for the products of so many vectors with each template.
    pub fn workspace(&self, vectors: usize) -> Vec<Block> {
        vec![[0.0; BLOCK]; vectors * self.unweights.len()]
    }

    /// A template's entry for each group.
    pub fn entries(&self, template: usize) -> impl Iterator<Item = f32> {
        let width = self.groups.len();
        self.blocks[template / BLOCK * width..][..width]
            .iter()
            .map(move |block| block.0[template % BLOCK])
    }

    /// A template's entry for each sample, from the largest down.
    pub fn falling(&self, template: usize) -> &[f32] {
        let sorted = |template| {
            let repeated = |(entry, &size)| std::iter::repeat_n(entry, size);
            let mut entries: Vec<f32> =
                self.entries(template).zip(&self.groups).flat_map(repeated).collect();
            entries.sort_unstable_by(|a, b| b.total_cmp(a));
            entries
        };
        let all = self.falling.get_or_init(|| (0..self.templates.len()).flat_map(sorted).collect());
        &all[template * self.len()..][..self.len()]
    }

    /// Whether passing each group's samples on to the next group leaves the statistic as it is.
    pub fn rotates(&self) -> bool {
        let turned = |template, turn| {
            let mut entries: Vec<i16> = self.entries(template).map(|entry| entry as i16).collect();
            entries.rotate_left(turn);
            up_to_sign(&entries)
        };
        let all = |turn| {
            (0..self.templates.len()).map(|k| turned(k, turn)).collect::<rustc_hash::FxHashSet<_>>()
        };
        self.trend.is_none()
            && self.groups.iter().all(|&size| size == self.groups[0])
            && all(0) == all(1)
    }

    /// The products of every template with `N` vectors, each given by its sums over the groups.
    pub fn project<const N: usize>(&self, sums: &[[f32; N]], products: &mut [Block]) {
        project(&self.blocks, sums, products);
    }

    /// The products of the trend with `N` such vectors.
    #[inline(always)]
    pub fn along_trend<const N: usize>(&self, sums: &[[f32; N]]) -> [f32; N] {
        dot(self.trend.as_ref().map_or(&[], |trend| &trend.weights), sums)
    }

    /// The statistic of scores of this `length`, given their product `along` the trend, their
    /// `products` with the templates, and the [`largest`] of those.
    ///
    /// If the ranks follow a trend nearly as well as a template, it is no more than the best partial
    /// correlation given the trend. That is 0 for a steady drift.
    #[inline(always)]
    pub fn statistic(&self, along: f32, products: &[Block], largest: f32, length: f32) -> f32 {
        let Some(trend) = &self.trend else { return largest };
        if along.abs() * LENGTH <= TREND_SHARE * largest {
            return largest;
        }
        let mut best = [0.0; BLOCK];
        for ((product, overlap), stretch) in
            products.iter().zip(&trend.overlaps).zip(&trend.stretches)
        {
            for k in 0..BLOCK {
                best[k] = larger(best[k], (product[k] - overlap[k] * along).abs() * stretch[k]);
            }
        }
        // What a strong trend leaves of the ranks is its own curvature, so that is not magnified.
        let left = (1.0 - (along / length).powi(2)).max(0.5).sqrt();
        largest.min((self::largest(&[best]) / left).round())
    }
}

/// The score of each run of tied values, from the lowest, given the lengths of the runs.
pub fn midranks(counts: &[usize]) -> impl Iterator<Item = f32> {
    let n: usize = counts.iter().sum();
    counts.iter().scan(0, move |below, &count| {
        *below += count;
        Some((2 * *below - count) as f32 - n as f32)
    })
}

/// The length of the vector of all scores.
pub fn length_of_midranks(counts: &[usize]) -> f32 {
    let cube = |count: usize| (count as f64).powi(3);
    let tied: f64 = counts.iter().map(|&count| cube(count)).sum();
    ((cube(counts.iter().sum()) - tied) / 3.0).sqrt() as f32
}

fn rounded(x: f64) -> i16 {
    (x + 0.5f64.copysign(x)) as i16
}

fn up_to_sign(entries: &[i16]) -> Vec<i16> {
    let sign = entries.iter().find(|&&entry| entry != 0).map_or(1, |entry| entry.signum());
    entries.iter().map(|entry| entry * sign).collect()
}
