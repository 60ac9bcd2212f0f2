//! The null distribution of the statistic by importance sampling, one band of values at a time.
//!
//! A draw picks a template and its sign, and then a permutation that is tilted toward it. Any
//! permutation could have come from many templates, so it is shared among them in proportion to
//! exp(tilt × product), and a draw counts for its own template's share only. The shares sum to 1,
//! so the estimate has no bias. Templates are picked systematically.

use std::hash::{BuildHasher, Hash};

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

use super::design::{Design, LENGTH, length_of_midranks, midranks};
use super::projection::{BLOCK, Block, dot, largest};
use super::weighted::Sample;
use crate::nulls::Tail;
use crate::nulls::tilted::{DRAWS, Dealer, Wheel, decay};
use crate::series::vector::wide;
use crate::{Control, Result};

/// Bands are cut on Fisher's scale, where a product's standard deviation is about 1. The first ones
/// start at these edges, and take uniform permutations.
const UNIFORM_EDGES: [f64; 5] = [0.0, 1.6, 2.0, 2.3, 2.6];
const FIRST_TILTED_EDGE: f64 = 2.8;
const BAND_WIDTH: f64 = 0.8;
/// The last band starts below this share of the largest statistic that is possible.
const NEARLY_ALL: f64 = 0.999;
const FIRST_TILTED: usize = UNIFORM_EDGES.len();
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

    /// The largest correlation that is possible. It is far below 1 if most values are tied.
    fn top_correlation(&self) -> f64 {
        (self.top / f64::from(LENGTH * self.length)).min(1.0)
    }

    fn spread(&self) -> f64 {
        (self.scores.len().max(3) as f64 - 2.0).sqrt() * self.top_correlation()
    }

    /// The least statistic of a band.
    fn edge(&self, band: usize) -> f64 {
        let tilted = || FIRST_TILTED_EDGE + BAND_WIDTH * (band - FIRST_TILTED) as f64;
        let share =
            (UNIFORM_EDGES.get(band).copied().unwrap_or_else(tilted) / self.spread()).tanh();
        if share > NEARLY_ALL { self.top } else { (self.top * share).floor() }
    }

    pub fn band_of(&self, statistic: f64) -> usize {
        let distance = (statistic / self.top).min(NEARLY_ALL).atanh() * self.spread();
        if distance < FIRST_TILTED_EDGE {
            return UNIFORM_EDGES[1..].partition_point(|&edge| edge <= distance);
        }
        FIRST_TILTED + ((distance - FIRST_TILTED_EDGE) / BAND_WIDTH) as usize
    }

    /// The tail over a band, to about this relative standard error.
    pub fn tail(&self, band: usize, error: f64, control: &Control) -> Result<Tail> {
        let (low, high) = (self.edge(band), self.edge(band + 1));
        let (n, design) = (self.scores.len(), self.design);
        let _memory = control.reserve(4 * n * (design.groups.len() + 40) + (8 << 20))?;
        let mut draws = Draws {
            sampler: self,
            rng: Xoshiro256PlusPlus::seed_from_u64(self.seed.wrapping_add(band as u64)),
            products: design.workspace(DRAWS),
            control,
        };
        let is_tilted = band >= FIRST_TILTED;
        let mut proposal = if is_tilted {
            Proposal::Tilted(Box::new(draws.aimed(low, f64::midpoint(low, high))?))
        } else {
            Proposal::Uniform(Wheel::new(&design.groups, &self.scores))
        };
        let work =
            design.groups.len() * (design.templates.len() + if is_tilted { 5 * n } else { 0 });
        let most = (MAX_WORK / work as f64).min(200.0 / (error * error)) as usize / DRAWS;
        // A small sample tends to miss the rare large weights, and so to understate its error.
        let least = if is_tilted { (2.7 / (error * error)) as usize / DRAWS } else { 0 };
        let (mut sample, mut more) =
            (Sample::new(low), most.clamp(16, if is_tilted { 48 } else { 16 }));
        loop {
            draws.add(more, &mut proposal, &mut sample)?;
            let clusters = sample.clusters();
            let ((log, at_low), (_, at_high)) = (sample.estimate(low), sample.estimate(high));
            let is_far_out = log.is_finite() && log < FAR_OUT.ln();
            let (wanted, least) =
                if is_far_out { (error.max(FAR_OUT_ERROR), 0) } else { (error, least) };
            let excess = (at_low.max(at_high) / wanted).powi(2);
            if (excess <= 1.1 && clusters >= least) || clusters >= most {
                return Ok(sample.into_tail(high));
            }
            let needed = ((clusters as f64 * excess.min(6.0)) as usize).max(least);
            more = needed.min(most).saturating_sub(clusters).max(16);
        }
    }

    fn sources(&self, low: f64) -> Sources {
        let count = self.reaches.len();
        // A template that can only just reach the band adds little to its chance.
        let room = |reach: f32| 1.0 - (low / (f64::from(reach) + 0.5)).powi(2);
        let mut live = [self.design.workspace(1), self.design.workspace(1)];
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

enum Proposal<'a> {
    Uniform(Wheel),
    Tilted(Box<Tilted<'a>>),
}

struct Tilted<'a> {
    dealer: Dealer<'a>,
    sources: Sources,
    tilt: f32,
}

struct Draws<'a> {
    sampler: &'a Sampler<'a>,
    rng: Xoshiro256PlusPlus,
    products: Vec<Block>,
    control: &'a Control<'a>,
}

impl<'a> Draws<'a> {
    /// Finds a tilt whose draws fall near `target`. It starts at the one for normal variables.
    fn aimed(&mut self, low: f64, target: f64) -> Result<Tilted<'a>> {
        const TRIALS: usize = 12;
        let sampler = self.sampler;
        let unit = sampler.top_correlation();
        let normal = |statistic: f64| {
            let share = (statistic / sampler.top).clamp(0.01, 0.9995);
            sampler.scores.len() as f64 * unit * share / (1.0 - share * share)
        };
        let mut tilted = Tilted {
            dealer: Dealer::new(&sampler.design.groups, &sampler.scores),
            sources: sampler.sources(low),
            tilt: normal(target) as f32,
        };
        for _ in 0..if target < 0.7 * sampler.top && unit > 0.9 { 0 } else { 5 } {
            let mut products = Vec::with_capacity(TRIALS * DRAWS);
            for trial in 0..TRIALS {
                self.control.check()?;
                let place = (trial as f64 + self.rng.random::<f64>()) / TRIALS as f64;
                wide(
                    #[inline(always)]
                    || products.extend(self.deal(place, &mut tilted).0),
                );
            }
            let upper = *products.select_nth_unstable_by(TRIALS * DRAWS * 2 / 3, f32::total_cmp).1;
            let change = normal(target) / normal(f64::from(upper));
            tilted.tilt *= change.powf(0.7).clamp(0.5, 1.5) as f32;
            if (0.9..1.1).contains(&change) {
                break;
            }
        }
        Ok(tilted)
    }

    /// Adds `count` clusters of draws.
    fn add(&mut self, count: usize, proposal: &mut Proposal, sample: &mut Sample) -> Result<()> {
        for cluster in 0..count {
            self.control.check()?;
            let place = (cluster as f64 + self.rng.random::<f64>()) / count as f64;
            wide(
                #[inline(always)]
                || match proposal {
                    Proposal::Uniform(wheel) => self.add_uniform(wheel, sample),
                    Proposal::Tilted(tilted) => self.add_tilted(place, tilted, sample),
                },
            );
            sample.close_cluster();
        }
        Ok(())
    }

    #[inline(always)]
    fn add_uniform(&mut self, wheel: &mut Wheel, sample: &mut Sample) {
        wheel.draw(&mut self.rng);
        self.measure(
            &wheel.sums,
            sample,
            #[inline(always)]
            |_, _, _| Some(0.0),
        );
    }

    #[inline(always)]
    fn add_tilted(&mut self, place: f64, tilted: &mut Tilted, sample: &mut Sample) {
        let (own, chance) = self.deal(place, tilted);
        let rate = tilted.tilt / (LENGTH * self.sampler.length);
        self.measure(
            &tilted.dealer.sums,
            sample,
            #[inline(always)]
            |draw, products, largest| {
                if own[draw] <= 0.0 {
                    return None;
                }
                let share = decay(rate * (own[draw] - largest))
                    / shares(products, &tilted.sources.live, largest, rate);
                Some(tilted.dealer.log_weight(draw, f64::from(share) / chance))
            },
        );
    }

    /// Deals toward the template at this `place` between 0 and 1. Returns each draw's product with
    /// it, and its chance of being picked.
    #[inline(always)]
    fn deal(&mut self, place: f64, tilted: &mut Tilted) -> ([f32; DRAWS], f64) {
        let (design, cumulative) = (self.sampler.design, &tilted.sources.cumulative);
        let (count, total) = (design.templates.len(), cumulative[cumulative.len() - 1]);
        let source = cumulative.partition_point(|&sum| sum <= place * total * (1.0 - 1e-12));
        let before = source.checked_sub(1).map_or(0.0, |k| cumulative[k]);
        let (template, sign) = (source % count, if source < count { 1.0 } else { -1.0 });
        let weights: Vec<f32> = design.entries(template).map(|entry| sign * entry).collect();
        let mut falling: Vec<f32> =
            design.falling(template).iter().map(|entry| sign * entry).collect();
        if sign < 0.0 {
            falling.reverse();
        }
        tilted.dealer.aim(&weights, &falling, tilted.tilt);
        tilted.dealer.draw(&mut self.rng);
        (dot(&weights, &tilted.dealer.sums), (cumulative[source] - before) / total)
    }

    /// Adds the draws with these sums that the sample wants. `weigh` gets the number of a draw, its
    /// products and the largest of them, and gives the logarithm of its weight unless that is 0.
    #[inline(always)]
    fn measure(
        &mut self,
        sums: &[[f32; DRAWS]],
        sample: &mut Sample,
        weigh: impl Fn(usize, &[Block], f32) -> Option<f64>,
    ) {
        let (design, length) = (self.sampler.design, self.sampler.length);
        design.project(sums, &mut self.products);
        let along = design.along_trend(sums);
        for (draw, products) in self.products.chunks_exact(design.unweights.len()).enumerate() {
            // No statistic is above the largest product.
            let largest = largest(products);
            if sample.wants(largest) {
                let statistic = design.statistic(along[draw], products, largest, length);
                if sample.wants(statistic)
                    && let Some(log) = weigh(draw, products, largest)
                {
                    sample.add(statistic, log);
                }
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
