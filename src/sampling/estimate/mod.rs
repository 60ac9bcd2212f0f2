//! Unbiased estimates of the number of linear extensions, by annealed importance sampling.
//!
//! e(P) is n! times the volume of the order polytope. A run starts in small boxes around an inner
//! point, where no relation binds and the volume is a product, and lets the boxes grow until they
//! hold the whole polytope. Its weight has the volume as its mean for any centre and any schedule;
//! those only set the variance.

mod easy;
mod walk;

use super::lanes::{LANES, Sites, subseed};
use crate::{Control, Error, Poset, Result};
pub use easy::count_easy_parts;
use walk::{Walk, walls};

/// The most elements in the part of a poset that is estimated.
pub const MAX_ESTIMATED: usize = 4000;

/// Trial blocks in each round of tuning. It is fixed, so that results do not depend on threads.
const TRIAL_BLOCKS: usize = 2;
/// Snapshots of each trial block that go into the centre.
const SNAPSHOTS: u64 = 16;
/// Below this variance of the log weights, it falls in proportion to the sweeps.
const SETTLED_VARIANCE: f64 = 1.5;
/// The share of the sweeps that is spread evenly, for slow changes that the trials did not see.
const EVEN_SHARE: f64 = 0.15;

/// How the boxes grow. The radius goes up in cells of 1 / (2n + 2), half the least possible
/// distance between the mean positions of a cover.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// For each site, its mean rank over n + 1.
    pub centre: Vec<f32>,
    /// The radius at the start, in cells.
    pub start: usize,
    /// The sweeps spent in each cell from there on.
    pub sweeps: Vec<u64>,
}

impl Schedule {
    /// A schedule whose log weights have about this variance.
    pub fn tuned(poset: &Poset, variance: f64, seed: u64, control: &Control) -> Result<Self> {
        let n = poset.len();
        if n > MAX_ESTIMATED {
            return Err(Error::TooLarge(format!(
                "an estimate takes {MAX_ESTIMATED} elements at most beside the parts that are \
                 counted exactly, not {n}"
            )));
        }
        let sites = Sites::new(poset);
        let _memory = control.reserve(TRIAL_BLOCKS * block_bytes(poset))?;
        control.begin(0);
        let mut schedule = Self::around_the_mean(poset, &sites, seed, control)?;
        for round in 1.. {
            let trial = |block| {
                schedule.shrink(&sites, subseed(subseed(seed, round), block as u64), control)
            };
            let (found, by_cell) = variances(&control.map(TRIAL_BLOCKS, trial)?);
            let total = schedule.sweeps.iter().sum::<u64>() as f64;
            let settled = found <= SETTLED_VARIANCE.max(variance);
            let factor =
                if settled { found / variance } else { (found / SETTLED_VARIANCE * 1.5).min(6.0) };
            schedule.spread(total * factor.max(1.0), &by_cell);
            if settled {
                break;
            }
        }
        Ok(schedule)
    }

    /// The fastest schedule, centred by a walk in the whole polytope.
    fn around_the_mean(poset: &Poset, sites: &Sites, seed: u64, control: &Control) -> Result<Self> {
        let n = sites.count();
        let evenly: Vec<_> = (1..=n).map(|rank| rank as f32 / (n + 1) as f32).collect();
        let rank_sums = control.map(TRIAL_BLOCKS, |block| {
            let seed = subseed(subseed(seed, 0), block as u64);
            let mut walk = mixed(sites, &evenly, seed, control)?;
            roam(&mut walk, sites, seed, control)
        })?;
        let scale = (TRIAL_BLOCKS * LANES * (n + 1)) as f64 * SNAPSHOTS as f64;
        let mean = |v: usize| rank_sums.iter().map(|sums| sums[v]).sum::<u64>() as f64 / scale;
        let centre: Vec<_> = (0..n).map(|v| mean(v) as f32).collect();
        let mut of_element = vec![0.0; n];
        for (v, &element) in sites.elements.iter().enumerate() {
            of_element[element] = mean(v);
        }
        let gap = poset.covers().map(|(a, b)| of_element[b] - of_element[a]).fold(1.0, f64::min);
        let reach = centre.iter().map(|&c| c.max(1.0 - c)).fold(0.5, f32::max);
        let start = ((gap * (n + 1) as f64) as usize).max(1);
        let end = (reach * (2 * n + 2) as f32) as usize + 2;
        Ok(Self { centre, start, sweeps: vec![1; end - start] })
    }

    fn radius(&self, cell: usize) -> f32 {
        (self.start + cell) as f32 / (2 * self.centre.len() + 2) as f32
    }

    /// The log weights that each cell adds when the schedule is run backward. Growing boxes too
    /// fast leaves the points behind and can look calm; shrinking them too fast always shows.
    fn shrink(&self, sites: &Sites, seed: u64, control: &Control) -> Result<Vec<[f64; LANES]>> {
        let mut walk = mixed(sites, &self.centre, seed, control)?;
        let mut steps = vec![[0.0; LANES]; self.sweeps.len()];
        for (cell, &sweeps) in self.sweeps.iter().enumerate().rev() {
            steps[cell] =
                walk.resize((self.radius(cell + 1), self.radius(cell)), sweeps, control)?;
        }
        Ok(steps)
    }

    /// Shares out `total` sweeps. A cell's variance is its friction over its sweeps, and the sum
    /// is least with sweeps in proportion to the root of the friction.
    fn spread(&mut self, total: f64, variances: &[f64]) {
        let cells = self.sweeps.len();
        let friction = |cell: usize| variances[cell] * self.sweeps[cell] as f64;
        let smoothed = |cell: usize| {
            let near = cell.saturating_sub(2)..cells.min(cell + 3);
            (near.clone().map(friction).sum::<f64>() / near.len() as f64).sqrt() + f64::EPSILON
        };
        let mut need: Vec<_> = (0..cells).map(smoothed).collect();
        // Speeding up only by degrees keeps slow collective motions in touch with the walls.
        for cell in 1..cells {
            need[cell] = need[cell].max(0.9 * need[cell - 1]);
        }
        let sum: f64 = need.iter().sum();
        let share = |need: f64| (1.0 - EVEN_SHARE) * need / sum + EVEN_SHARE / cells as f64;
        self.sweeps = need.into_iter().map(|need| (total * share(need)).ceil() as u64).collect();
    }

    /// For each of the `LANES` runs in each of these blocks, the logarithm of an unbiased estimate
    /// of the polytope's volume.
    pub fn run(
        &self,
        poset: &Poset,
        blocks: std::ops::Range<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        if self.centre.len() != poset.len() {
            return Err(Error::Invalid("the schedule was made for another poset".into()));
        }
        let sites = Sites::new(poset);
        let radius = self.radius(0);
        let log_length = |&c: &f32| {
            let (low, high) = walls(c, radius);
            (f64::from(high) - f64::from(low)).ln()
        };
        let log_volume: f64 = self.centre.iter().map(log_length).sum();
        control.begin(self.sweeps.iter().sum::<u64>().saturating_mul(blocks.len() as u64));
        let runs = control.map_items(blocks, |block| {
            let _memory = control.reserve(block_bytes(poset))?;
            let mut walk =
                Walk::in_boxes(&sites, &self.centre, radius, subseed(seed, !(block as u64)));
            let mut logs = [log_volume; LANES];
            for (cell, &sweeps) in self.sweeps.iter().enumerate() {
                let step =
                    walk.resize((self.radius(cell), self.radius(cell + 1)), sweeps, control)?;
                logs = std::array::from_fn(|i| logs[i] + step[i]);
            }
            Ok(logs)
        })?;
        Ok(runs.into_flattened())
    }
}

/// The points of a block, its weights for each cell, and the covers.
fn block_bytes(poset: &Poset) -> usize {
    poset.len() * LANES * (size_of::<f32>() + 2 * size_of::<f64>()) + 8 * poset.cover_count()
}

/// Points that are roughly uniform in the whole polytope, which is all that tuning needs.
fn mixed<'a>(
    sites: &'a Sites,
    centre: &'a [f32],
    seed: u64,
    control: &Control,
) -> Result<Walk<'a>> {
    let mut walk = Walk::in_boxes(sites, centre, 0.0, seed);
    roam(&mut walk, sites, seed, control)?;
    Ok(walk)
}

/// Walks without boxes, and returns each site's sum of ranks over the lanes and snapshots.
fn roam(walk: &mut Walk<'_>, sites: &Sites, seed: u64, control: &Control) -> Result<Vec<u64>> {
    let mut rank_sums = vec![0; sites.count()];
    for _ in 0..SNAPSHOTS {
        walk.resize((1.0, 1.0), 8 + 2 * sites.height as u64, control)?;
        walk.respace(seed, &mut rank_sums);
    }
    Ok(rank_sums)
}

/// The variance over all runs of the whole log weight, and of the part that each cell adds.
fn variances(blocks: &[Vec<[f64; LANES]>]) -> (f64, Vec<f64>) {
    let variance = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
    };
    let totals =
        blocks.iter().flat_map(|steps| (0..LANES).map(|i| steps.iter().map(|step| step[i]).sum()));
    let of_cell = |cell: usize| variance(blocks.iter().flat_map(|steps| steps[cell]).collect());
    (variance(totals.collect()), (0..blocks[0].len()).map(of_cell).collect())
}
