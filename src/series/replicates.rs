//! An order for the replicates of each time that depends on their values, never on their names.
//!
//! The columns lie in *runs*, one for each time. A run is laid out rising if the mean rank of the
//! next run is above that of the one before, and falling otherwise. At the ends of a series that is
//! not a cycle, the run itself stands in for the missing neighbour.

#![expect(clippy::float_cmp, reason = "a tie is exact equality")]

use super::rows::{Rows, Worker};
use super::shape::Shape;
use crate::nulls::listed::{self, Listed};
use crate::nulls::sequential::{self, Effort};
use crate::nulls::splitting::Goal;
use crate::{Control, Result};

/// Where ties leave more directions open than this, a row is bounded by a constant one.
const MAX_OPEN: usize = 6;
/// The longest series for which the up-down statistic is kept for each pattern.
const MAX_KEPT: usize = 14;

/// The arrangements of a table's rows, end to end.
#[derive(Default)]
pub struct Arranged {
    pub values: Vec<f64>,
    /// For each row, the number of its arrangements.
    pub numbers: Vec<isize>,
    /// For each row, whether some tie-breaking surely reaches the largest of their classes.
    pub exact: Vec<bool>,
}

pub fn arrange(table: &Rows, runs: &[usize], cyclic: bool, control: &Control) -> Result<Arranged> {
    const CHUNK: usize = 512;
    let starts = (0..table.rows).step_by(CHUNK);
    let workspace = || (Arranger::new(runs, cyclic), vec![0.0; table.columns]);
    let parts =
        control.map_with(starts, table.rows > CHUNK, workspace, |(arranger, row), start| {
            let mut part = Arranged::default();
            for index in start..table.rows.min(start + CHUNK) {
                (table.copy_row)(index, row);
                let (number, exact) = arranger.arrange(row, &mut part.values);
                part.numbers.push(number as isize);
                part.exact.push(exact);
            }
            control.check().map(|()| part)
        })?;
    let mut whole = Arranged::default();
    whole.values.reserve(parts.iter().map(|part| part.values.len()).sum());
    for part in parts {
        whole.values.extend(part.values);
        whole.numbers.extend(part.numbers);
        whole.exact.extend(part.exact);
    }
    Ok(whole)
}

/// Working space for the rows of one design.
struct Arranger<'a> {
    runs: &'a [usize],
    cyclic: bool,
    /// Each value that is present, with its run.
    entries: Vec<(f64, usize)>,
    /// For each run, its ranks in rising order. A tie between runs shares the lowest.
    ranks: Vec<Vec<f64>>,
    /// For each run, the least and the greatest sum of ranks that a tie-breaking gives it.
    sums: Vec<[usize; 2]>,
    rising: Vec<bool>,
    open: Vec<usize>,
}

impl<'a> Arranger<'a> {
    fn new(runs: &'a [usize], cyclic: bool) -> Self {
        let (ranks, sums) = (vec![Vec::new(); runs.len()], vec![[0; 2]; runs.len()]);
        let rising = vec![false; runs.len()];
        Self { runs, cyclic, entries: Vec::new(), ranks, sums, rising, open: Vec::new() }
    }

    /// Appends each arrangement of `row` that its ties allow, with NaN for its gaps.
    ///
    /// No tie-breaking of the row has a larger class than the largest that these rows' ties allow.
    /// Returns their number, and whether some tie-breaking surely reaches that class.
    fn arrange(&mut self, row: &[f64], out: &mut Vec<f64>) -> (usize, bool) {
        let tied_within = self.rank(row);
        self.find_directions();
        if self.open.len() > MAX_OPEN {
            out.extend(row.iter().map(|value| if value.is_nan() { *value } else { 0.0 }));
            return (1, false);
        }
        for choice in 0..1 << self.open.len() {
            for (bit, &run) in self.open.iter().enumerate() {
                self.rising[run] = choice >> bit & 1 == 1;
            }
            for ((ranks, &rising), &size) in self.ranks.iter().zip(&self.rising).zip(self.runs) {
                let start = out.len();
                out.extend(ranks);
                if !rising {
                    out[start..].reverse();
                }
                out.resize(start + size, f64::NAN);
            }
        }
        (1 << self.open.len(), self.open.is_empty() && !tied_within)
    }

    /// Fills `ranks` and `sums`. Returns whether a run is left with two equal ranks.
    fn rank(&mut self, row: &[f64]) -> bool {
        let runs =
            self.runs.iter().enumerate().flat_map(|(run, &size)| (0..size).map(move |_| run));
        self.entries.clear();
        // Adding zero turns -0 into 0, which it equals.
        self.entries.extend(row.iter().map(|v| v + 0.0).zip(runs).filter(|e| !e.0.is_nan()));
        self.entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.ranks.iter_mut().for_each(Vec::clear);
        self.sums.fill([0; 2]);
        let (mut low, mut tied_within) = (0, false);
        for level in self.entries.chunk_by(|a, b| a.0 == b.0) {
            for members in level.chunk_by(|a, b| a.1 == b.1) {
                let (run, count) = (members[0].1, members.len());
                let least = count * low + count * (count - 1) / 2;
                self.sums[run][0] += least;
                self.sums[run][1] += least + count * (level.len() - count);
                let step = usize::from(count == level.len());
                self.ranks[run].extend((0..count).map(|k| (low + step * k) as f64));
                tied_within |= count > 1 && step == 0;
            }
            low += level.len();
        }
        tied_within
    }

    /// Fills `rising`, and lists in `open` the runs whose direction matters and depends on ties.
    fn find_directions(&mut self) {
        let ranks = &self.ranks;
        let mut present = (0..ranks.len()).filter(|&run| !ranks[run].is_empty());
        self.open.clear();
        let Some(first) = present.next() else { return };
        let mut before = present.clone().next_back().filter(|_| self.cyclic).unwrap_or(first);
        let mut current = Some(first);
        while let Some(run) = current {
            current = present.next();
            let after = current.unwrap_or(if self.cyclic { first } else { run });
            let exceeds = |side: usize| {
                let (next, last) = (self.sums[after][side], self.sums[before][1 - side]);
                after != before && next * ranks[before].len() > last * ranks[after].len()
            };
            self.rising[run] = exceeds(0);
            if exceeds(1) && !exceeds(0) && ranks[run].first() != ranks[run].last() {
                self.open.push(run);
            }
            before = run;
        }
    }
}

/// Minus the log class size of the arrangement of distinct ranks, so that large is extreme. It is
/// rounded to a multiple of [`RESOLUTION`], which makes equal sizes equal.
pub fn statistic<'a>(
    shape: &'a Shape,
    runs: &'a [usize],
    cyclic: bool,
    control: &'a Control,
) -> impl FnMut(&[u32]) -> f64 {
    let n = runs.iter().sum();
    let (mut worker, mut row) = (Worker::new(shape, n), vec![0.0; n]);
    let mut means = vec![0.0; runs.len()];
    let ends = if cyclic { [runs.len() - 1, 0] } else { [0, runs.len() - 1] };
    // A short series has few patterns of rises, and each is costly, so their values are kept.
    let is_short_updown = matches!(shape, Shape::UpDown) && n <= MAX_KEPT;
    let mut by_pattern = vec![None; if is_short_updown { 1 << n } else { 0 }];
    move |ranks| {
        let mut rest = ranks;
        for (mean, &size) in means.iter_mut().zip(runs) {
            let members = rest.split_off(..size).expect("the runs cover the ranks");
            *mean = f64::from(members.iter().sum::<u32>()) / size as f64;
        }
        let mut start = 0;
        for (run, &size) in runs.iter().enumerate() {
            let before = means[run.checked_sub(1).unwrap_or(ends[0])];
            let rising = *means.get(run + 1).unwrap_or(&means[ends[1]]) > before;
            let members = &ranks[start..start + size];
            for &rank in members {
                let lower = members.iter().filter(|&&other| other < rank).count();
                row[start + if rising { lower } else { size - 1 - lower }] = f64::from(rank);
            }
            start += size;
        }
        // Only a stop can fail, and the caller checks for that too.
        let mut value =
            || -(worker.log_size(&row, control).unwrap_or(0.0) / RESOLUTION).round() * RESOLUTION;
        if is_short_updown {
            let pattern = row.windows(2).fold(0, |bits, w| 2 * bits + usize::from(w[1] > w[0]));
            *by_pattern[pattern].get_or_insert_with(value)
        } else {
            value()
        }
    }
}

/// Far above the rounding of a log size, and below the gaps between those of listed designs.
pub const RESOLUTION: f64 = 1.0 / (1u64 << 32) as f64;

/// The exact distribution of [`statistic`].
pub fn list(shape: &Shape, runs: &[usize], cyclic: bool, control: &Control) -> Result<Listed> {
    let whole = || statistic(shape, runs, cyclic, control);
    if !cyclic || runs[0] < 2 || runs.iter().any(|&size| size != runs[0]) {
        return listed::list(runs, whole, control);
    }
    // Turning a cycle of equal runs changes nothing, so the first run may hold the top rank.
    let n: usize = runs.iter().sum();
    let below_top = || {
        let (mut statistic, mut ranks) = (whole(), vec![n as u32 - 1; n]);
        move |rest: &[u32]| {
            ranks[1..].copy_from_slice(rest);
            statistic(&ranks)
        }
    };
    listed::list(&[&[runs[0] - 1], &runs[1..]].concat(), below_top, control)
}

/// Sampled p-values for many designs, each given as its runs and its rows' values of [`statistic`].
pub fn sample_each(
    shape: &Shape,
    designs: &[(Vec<usize>, Vec<f64>)],
    cyclic: bool,
    seed: u64,
    control: &Control,
) -> Result<Vec<f64>> {
    const EFFORT: Effort = Effort { hits: 100, draws: 19_999 };
    control.begin(designs.len() as u64);
    let parts = control.map_items(designs.iter(), |(runs, values)| {
        // Each design has its own draws, so that their errors do not add up in the q-values.
        let mix = |seed: u64, &size| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ size as u64;
        let (n, seed) = (runs.iter().sum(), runs.iter().fold(seed, mix));
        let statistic = statistic(shape, runs, cyclic, control);
        let pvalues = sequential::pvalues(n, statistic, values, EFFORT, seed, control)?;
        control.advance(1).map(|()| pvalues)
    })?;
    Ok(parts.concat())
}

/// How much of the tail of [`statistic`] a screen needs. A walk costs about n², so long series
/// get fewer.
pub fn goal(n: usize, seed: u64) -> Goal {
    let walks = (40_000 / (n * n)).clamp(8, 128);
    Goal { smallest: 1e-9, evaluations: 1 << 21, walks, seed, ..Goal::default() }
}
