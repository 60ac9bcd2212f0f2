//! P-values for the rows of one design. Each pattern of ties has its own null distribution.
//!
//! A pattern is listed if that is quick. Otherwise it is sampled, unless its ties are so light that
//! the distribution without ties is as near to it as a sample would be.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::design::{Design, LENGTH, length_of_midranks};
use super::listing;
use super::sampling::Sampler;
use crate::nulls::Tail;
use crate::nulls::listed::{Listed, log_sequences};
use crate::{Control, Error, Result};

/// Nanoseconds of listing: what is as cheap as sampling, what one table may spend, and the most
/// that one pattern may take on request.
const CHEAP: f64 = 1e6;
pub const QUICK: f64 = 2.5e9;
pub const FEASIBLE: f64 = 3e11;
/// Rows whose values are mostly equal are slow to sample, and have few patterns.
const CHEAP_IF_SPARSE: f64 = 3e7;
/// Up to this many samples, a table spends `QUICK` on its tied rows even if the design is sampled.
const FEW_SAMPLES: usize = 12;
/// The standard errors of sampled p-values: for complete rows without ties, and for other rows.
const COMMON_ERROR: f64 = 0.015;
const RARE_ERROR: f64 = 0.028;
/// The largest relative error for which tied rows use the distribution without ties.
const BORROWING_ERROR: f64 = 0.04;
/// With fewer phases or templates, or a lower logarithm of the number of arrangements, the
/// distribution has steps so large that the least tie can move a row across one.
const SMOOTH_PHASES: usize = 6;
const SMOOTH_TEMPLATES: usize = 16;
const SMOOTH_LOG_ARRANGEMENTS: f64 = 12.0;
/// Up to this many samples, all lower bands are sampled too, so that p-values never rise.
const MAX_CHAINED: usize = 100;
/// Distributions are kept for later calls up to this many steps in all.
const KEPT_STEPS: usize = 1 << 21;

/// Which patterns are listed, other than that of complete rows without ties.
#[derive(Clone, Copy, Debug)]
pub enum Listing {
    Never,
    /// The cheapest, for so many nanoseconds in all.
    Within(f64),
    Always,
}

#[derive(Clone, Copy, Debug)]
pub struct Pvalue {
    pub value: f64,
    pub log10: f64,
    pub low: f64,
    pub high: f64,
    pub exact: bool,
}

impl Pvalue {
    fn exact(value: f64) -> Self {
        Self { value, log10: value.log10(), low: value, high: value, exact: true }
    }

    /// From the natural logarithms of an estimate and its ends, and of a proven lower bound.
    fn sampled([low, log, high]: [f64; 3], floor: f64) -> Self {
        let [low, log, high] = [low, log, high].map(|log| log.clamp(floor.min(0.0), 0.0));
        let positive = |log: f64| log.exp().max(5e-324);
        let log10 = log * std::f64::consts::LOG10_E;
        Self { value: positive(log), log10, low: low.exp(), high: positive(high), exact: false }
    }
}

/// The columns that are missing, and the lengths of the runs of tied values.
type Key = (Vec<u64>, Vec<usize>);

/// The null distributions of one test, built as rows need them.
pub struct Nulls {
    /// Whether that of complete rows without ties is listed.
    listed: bool,
    seed: u64,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    lists: FxHashMap<Key, Arc<Listed>>,
    tails: FxHashMap<(Key, usize), Arc<Tail>>,
    steps: usize,
}

impl Nulls {
    pub fn new(listed: bool, seed: u64) -> Self {
        Self { listed, seed, kept: Mutex::default() }
    }

    fn kept<K: Eq + std::hash::Hash, T>(
        &self,
        shelf: fn(&mut Kept) -> &mut FxHashMap<K, Arc<T>>,
        key: K,
        build: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        let lock = || self.kept.lock().expect("nothing panics under this lock");
        if let Some(found) = shelf(&mut lock()).get(&key) {
            return Ok(Arc::clone(found));
        }
        let (built, steps) = build()?;
        let (built, mut kept) = (Arc::new(built), lock());
        if kept.steps < KEPT_STEPS {
            kept.steps += steps + 16;
            shelf(&mut kept).insert(key, Arc::clone(&built));
        }
        Ok(built)
    }
}

/// Rows with the same ties.
pub struct Pattern {
    /// The lengths of the runs of equal values, from the lowest.
    pub counts: Vec<usize>,
    pub rows: Vec<usize>,
    pub statistics: Vec<f32>,
}

/// The null distributions for the rows that lack the same columns.
pub struct Judge<'a> {
    pub design: &'a Design,
    /// A bit for each missing column; empty if there is none.
    pub gaps: &'a [u64],
    pub nulls: &'a Nulls,
    pub control: &'a Control<'a>,
}

/// One pattern's distribution, as far as it was asked for.
enum Null<'a> {
    Listed(Arc<Listed>),
    /// Each band's tail, and the logarithm of a p-value that those below it have reached.
    Sampled(Sampler<'a>, BTreeMap<usize, (Arc<Tail>, f64)>),
}

impl Null<'_> {
    /// The logarithms of a p-value's lower end, its estimate and its upper end.
    fn logs(&self, statistic: f64) -> [f64; 3] {
        match self {
            Self::Listed(listed) => [listed.share(statistic.min(listed.top())).ln(); 3],
            Self::Sampled(sampler, bands) => {
                let (tail, ceiling) = &bands[&sampler.band_of(statistic)];
                let reached = tail.at(statistic.min(sampler.top));
                let step = reached.unwrap_or(tail.last());
                let ((low, high), log) = (step.interval(), step.log.min(*ceiling));
                [if reached.is_some() { low.min(log) } else { f64::NEG_INFINITY }, log, high]
            }
        }
    }
}

impl<'a> Judge<'a> {
    /// Finds the p-value of every row, and hands them to `deliver` with their rows.
    pub fn judge(
        &self,
        patterns: &[Pattern],
        listing: Listing,
        deliver: impl Fn(&[usize], &[Pvalue]) + Sync,
    ) -> Result<()> {
        let (n, rotates) = (self.design.len(), self.design.rotates());
        let untied = vec![1; n];
        let (untied_is_listed, listed) = self.plan(patterns, listing, rotates)?;
        // Where a row stands in the distribution without ties, and the error of standing there.
        let full_length = f64::from(length_of_midranks(&untied));
        let is_smooth = self.design.phases() >= SMOOTH_PHASES
            && self.design.templates.len() >= SMOOTH_TEMPLATES
            && log_sequences(&self.design.groups) >= SMOOTH_LOG_ARRANGEMENTS;
        let borrowed = |pattern: &Pattern| {
            let may_borrow = is_smooth || pattern.counts.len() == n;
            let stretch = full_length / f64::from(length_of_midranks(&pattern.counts));
            move |statistic: f32| {
                let stretched = f64::from(statistic) * stretch;
                let correlation = stretched / full_length / f64::from(LENGTH);
                borrowing_error(n, 1.0 - stretch.powi(-2), correlation)
                    .filter(|_| may_borrow)
                    .map(|error| (stretched, error))
            }
        };
        let borrowers = patterns
            .iter()
            .zip(&listed)
            .filter(|(pattern, listed)| !**listed || pattern.counts.len() == n);
        let mut wanted = borrowers
            .flat_map(|(pattern, _)| {
                pattern.statistics.iter().copied().filter_map(borrowed(pattern))
            })
            .map(|(stretched, _)| stretched)
            .peekable();
        let common = match wanted.peek() {
            Some(_) => Some(self.null(&untied, untied_is_listed, rotates, wanted)?),
            None => None,
        };

        let pieces = patterns.iter().zip(listed).flat_map(|(pattern, listed)| {
            let size = if pattern.counts.len() == n { 1 << 14 } else { usize::MAX };
            let pieces = pattern.rows.chunks(size).zip(pattern.statistics.chunks(size));
            pieces.map(move |(rows, statistics)| (pattern, listed, rows, statistics))
        });
        self.control.map_items(
            pieces.collect::<Vec<_>>().into_iter(),
            |(pattern, listed, rows, statistics)| {
                let (counts, borrowed) = (&pattern.counts, borrowed(pattern));
                let is_own = |&statistic: &f32| {
                    counts.len() < n && (listed || borrowed(statistic).is_none())
                };
                let mut wanted =
                    statistics.iter().copied().filter(is_own).map(f64::from).peekable();
                let own = match wanted.peek() {
                    Some(_) if counts.len() > 1 => {
                        Some(self.null(counts, listed, rotates, wanted)?)
                    }
                    _ => None,
                };
                // No p-value is below the chance of one arrangement.
                let floor = -log_sequences(counts).min(log_sequences(&self.design.groups)) - 1e-5;
                let pvalue = |statistic: &f32| {
                    let (null, value, error) =
                        match borrowed(*statistic).filter(|_| !is_own(statistic)) {
                            Some((stretched, error)) => (&common, stretched, error),
                            None => (&own, f64::from(*statistic), 0.0),
                        };
                    match null {
                        None => Pvalue::exact(1.0),
                        Some(Null::Listed(list)) if listed => Pvalue::exact(list.share(value)),
                        Some(null) => {
                            let [low, log, high] = null.logs(value);
                            Pvalue::sampled([low - error, log + error / 2.0, high + error], floor)
                        }
                    }
                };
                deliver(rows, &statistics.iter().map(pvalue).collect::<Vec<_>>());
                self.control.advance(rows.len() as u64)
            },
        )?;
        Ok(())
    }

    /// The p-value of the best row without ties.
    pub fn smallest(&self) -> Result<f64> {
        let untied = vec![1; self.design.len()];
        if self.nulls.listed {
            let list = self.list(&untied, self.design.rotates())?;
            return Ok(list.share(list.top()));
        }
        let floor = (-log_sequences(&self.design.groups)).exp();
        // The p-value is a small multiple of that, and here nobody minds which.
        if floor < 1e-14 {
            return Ok(floor.max(5e-324));
        }
        let sampler = Sampler::new(self.design, &untied, self.nulls.seed);
        let tail = sampler.tail(sampler.band_of(sampler.top), RARE_ERROR, self.control)?;
        Ok(tail.last().log.exp().max(floor))
    }

    /// Whether to list the distribution without ties, and that of each pattern.
    fn plan(
        &self,
        patterns: &[Pattern],
        listing: Listing,
        rotates: bool,
    ) -> Result<(bool, Vec<bool>)> {
        let n = self.design.len();
        let cost = |counts: &[usize]| listing::cost(self.design, counts, rotates);
        let costs: Vec<f64> = patterns.iter().map(|pattern| cost(&pattern.counts)).collect();
        let is_chosen = |pattern: &Pattern| self.gaps.is_empty() && pattern.counts.len() == n;
        let limit = match listing {
            Listing::Never => -1.0,
            Listing::Always if costs.iter().all(|&cost| cost <= FEASIBLE) => FEASIBLE,
            Listing::Always => return Err(too_many_arrangements(n)),
            Listing::Within(_) if n > FEW_SAMPLES && !self.nulls.listed => CHEAP,
            Listing::Within(mut budget) => {
                let others = patterns.iter().zip(&costs).filter(|(pattern, _)| !is_chosen(pattern));
                let mut rising: Vec<f64> =
                    others.map(|(_, &cost)| cost).filter(|&cost| cost > CHEAP).collect();
                rising.sort_unstable_by(f64::total_cmp);
                // Patterns of equal cost share their fate, so the order of the rows has no say.
                let affordable = rising.chunk_by(|a, b| a >= b).take_while(|equal| {
                    budget -= equal.iter().sum::<f64>();
                    budget >= 0.0
                });
                affordable.last().map_or(CHEAP, |equal| equal[0])
            }
        };
        let untied =
            if self.gaps.is_empty() { self.nulls.listed } else { cost(&vec![1; n]) <= limit };
        let listed = |(pattern, &cost): (&Pattern, _)| {
            let is_sparse = self.gaps.is_empty() && pattern.counts.iter().any(|&k| 4 * k >= 3 * n);
            match listing {
                _ if is_chosen(pattern) => untied,
                Listing::Within(_) if is_sparse => cost <= limit.max(CHEAP_IF_SPARSE),
                _ => cost <= limit,
            }
        };
        Ok((untied, patterns.iter().zip(&costs).map(listed).collect()))
    }

    fn list(&self, counts: &[usize], rotates: bool) -> Result<Arc<Listed>> {
        self.nulls.kept(
            |kept| &mut kept.lists,
            (self.gaps.to_vec(), counts.to_vec()),
            || {
                let list = listing::list(self.design, counts, rotates, self.control)?;
                let steps = list.tails.len();
                Ok((list, steps))
            },
        )
    }

    /// A distribution that covers these statistics.
    fn null(
        &self,
        counts: &[usize],
        listed: bool,
        rotates: bool,
        statistics: impl Iterator<Item = f64>,
    ) -> Result<Null<'a>> {
        if listed {
            return Ok(Null::Listed(self.list(counts, rotates)?));
        }
        let sampler = Sampler::new(self.design, counts, self.nulls.seed);
        let is_common = self.gaps.is_empty() && counts.len() == self.design.len();
        let chained = is_common && counts.len() <= MAX_CHAINED;
        let mut bands: Vec<usize> = if chained {
            (0..=sampler.band_of(statistics.fold(0.0, f64::max))).collect()
        } else {
            statistics.map(|statistic| sampler.band_of(statistic)).collect()
        };
        bands.sort_unstable_by(|a, b| b.cmp(a));
        bands.dedup();
        let tails = self.control.map_items(bands.iter(), |&band| {
            self.nulls.kept(
                |kept| &mut kept.tails,
                ((self.gaps.to_vec(), counts.to_vec()), band),
                || {
                    let tail = sampler.tail(
                        band,
                        if is_common { COMMON_ERROR } else { RARE_ERROR },
                        self.control,
                    )?;
                    let steps = tail.steps.len();
                    Ok((tail, steps))
                },
            )
        })?;
        let mut reached = 0.0f64;
        let with_ceiling = |(band, tail): (usize, Arc<Tail>)| {
            let ceiling = reached;
            if chained {
                reached = reached.min(tail.last().log);
            }
            (band, (tail, ceiling))
        };
        Ok(Null::Sampled(sampler, bands.into_iter().zip(tails).rev().map(with_ceiling).collect()))
    }
}

/// The nanoseconds that listing takes for complete rows without ties.
pub fn listing_cost(design: &Design) -> f64 {
    listing::cost(design, &vec![1; design.len()], design.rotates())
}

fn too_many_arrangements(n: usize) -> Error {
    Error::TooLarge(format!(
        "these {n} samples have too many arrangements for an exact p-value; use method=\"auto\""
    ))
}

/// How far the logarithm of a p-value can be off if a row with this correlation, whose ties take
/// this share from the variance of its ranks, is judged as if it had none. `None` if too far.
fn borrowing_error(n: usize, lost: f64, correlation: f64) -> Option<f64> {
    if lost <= 0.0 {
        return Some(0.0);
    }
    let unexplained = (1.0 - correlation * correlation).max(1e-3);
    let odds = (1.0 - unexplained) / unexplained;
    let error = lost * (0.3 + 0.5 * n as f64 * odds * odds / (1.0 + odds));
    // Far below 1e-10, a tenth more is allowed for each further power of ten.
    let powers = -(n as f64 - 2.0) / 2.0 * unexplained.log10() - 2.0;
    (error <= BORROWING_ERROR + 0.1 * (powers - 11.0).max(0.0)).then_some(error)
}
