//! The test on every row of a table, on all threads. NaN marks a gap.
//!
//! Rows that lack the same columns share a design, and those that also have the same ties share a
//! null distribution. Samples are taken in the order of time, and replicates in the order of their
//! values, so no order of the columns changes any bit of a result.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::design::{Design, LENGTH, Periods, length_of_midranks};
use super::fit::{Fit, fit};
use super::projection::{Block, largest};
use super::pvalues::{Judge, Listing, Nulls, Pattern, Pvalue};
use crate::series::rows::Rows;
use crate::series::vector::wide;
use crate::{Control, Error, Result};

pub const MIN_POINTS: usize = 3;
/// A thread takes about this many values at a time.
const CHUNK_VALUES: usize = 1 << 14;
/// From this many rows, a pattern of gaps gets all threads to itself.
const MANY_ROWS: usize = 1 << 11;

// The bits of the flags, and the codes of the methods, as Python reads them.
const TIES: u8 = 1;
const INFINITE: u8 = 2;
const GAPS: u8 = 4;
const TOO_FEW_POINTS: u8 = 8;
const ONE_PHASE: u8 = 16;
const CONSTANT: u8 = 64;
const EXACT: u8 = 1;
const SAMPLED: u8 = 3;

/// Arrays with an entry for each row, filled with NaN or 0.
pub struct Output<'a> {
    /// The p-value, its common logarithm, and the ends of its interval.
    pub pvalues: [&'a mut [f64]; 4],
    /// The statistic, period, phase, amplitude, mesor and score.
    pub fits: [&'a mut [f64]; 6],
    /// The method, the flags, and 1 + the shape.
    pub codes: [&'a mut [u8]; 3],
    pub points: &'a mut [i64],
}

/// A test for a rhythm in samples at given times.
pub struct Test {
    pub design: Design,
    /// The columns in the order of time.
    columns: Vec<usize>,
}

impl Test {
    pub fn new(times: &[f64], periods: Periods, control: &Control) -> Result<Self> {
        let mut columns: Vec<usize> = (0..times.len()).collect();
        columns.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let times: Vec<f64> = columns.iter().map(|&column| times[column]).collect();
        let is_valid = times.len() >= MIN_POINTS
            && times.iter().all(|time| ((time - times[0]) / periods.0).is_finite())
            && (0.0 < periods.0 && periods.0 <= periods.1 && periods.1.is_finite())
            && periods.0.recip().is_finite();
        if !is_valid {
            return Err(Error::Invalid(
                "a rhythm needs 3 finite times and a positive period".into(),
            ));
        }
        Ok(Self { design: Design::new(times, periods, control)?, columns })
    }

    /// Tests each row. The score takes the values for logarithms if `are_logs`.
    pub fn score(
        &self,
        table: &Rows,
        are_logs: bool,
        (nulls, listing): (&Nulls, Listing),
        output: Output,
        control: &Control,
    ) -> Result<()> {
        if table.columns != self.columns.len() {
            return Err(Error::Invalid("each row needs one value for each time".into()));
        }
        let _memory = control.reserve(table.rows * (140 + table.columns / 4))?;
        let by_gaps = self.by_gaps(table, control)?;
        let with_gaps = by_gaps.iter().filter(|(gaps, _)| !gaps.is_empty()).count();
        let run = Run { test: self, table, are_logs, nulls, output: Mutex::new(output), control };
        let score = |(gaps, rows): &(Vec<u64>, Vec<usize>)| match listing {
            Listing::Within(budget) if !gaps.is_empty() => {
                run.score(gaps, rows, Listing::Within(budget / with_gaps as f64))
            }
            _ => run.score(gaps, rows, listing),
        };
        control.begin(2 * table.rows as u64);
        let (large, small): (Vec<_>, Vec<_>) =
            by_gaps.iter().partition(|(gaps, rows)| gaps.is_empty() || rows.len() >= MANY_ROWS);
        large.into_iter().try_for_each(score)?;
        control.map_items(small.into_iter(), score).map(drop)
    }

    /// The rows for each set of missing samples, which is empty for complete rows.
    fn by_gaps(&self, table: &Rows, control: &Control) -> Result<Vec<(Vec<u64>, Vec<usize>)>> {
        let (n, size) = (table.columns, (16 * CHUNK_VALUES / table.columns).max(1));
        let words = n.div_ceil(64);
        let masks = control.map(table.rows.div_ceil(size), |chunk| {
            let rows = chunk * size..table.rows.min((chunk + 1) * size);
            let (mut masks, mut values) = (vec![0u64; rows.len() * words], vec![0.0; n]);
            for (row, mask) in rows.zip(masks.chunks_exact_mut(words)) {
                (table.copy_row)(row, &mut values);
                for (sample, &column) in self.columns.iter().enumerate() {
                    mask[sample / 64] |= u64::from(values[column].is_nan()) << (sample % 64);
                }
            }
            Ok(masks)
        })?;
        let mut rows = FxHashMap::<&[u64], Vec<usize>>::default();
        for (row, mask) in masks.iter().flat_map(|masks| masks.chunks_exact(words)).enumerate() {
            rows.entry(if mask.iter().all(|&word| word == 0) { &[] } else { mask })
                .or_default()
                .push(row);
        }
        Ok(rows.into_iter().map(|(mask, rows)| (mask.to_vec(), rows)).collect())
    }
}

fn has(mask: &[u64], bit: usize) -> bool {
    mask.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 == 1)
}

struct Run<'a, 'b> {
    test: &'a Test,
    table: &'a Rows<'a>,
    are_logs: bool,
    nulls: &'a Nulls,
    output: Mutex<Output<'b>>,
    control: &'a Control<'a>,
}

impl<'b> Run<'_, 'b> {
    fn output(&self) -> std::sync::MutexGuard<'_, Output<'b>> {
        self.output.lock().expect("nothing panics under this lock")
    }

    /// Tests the rows that lack the samples in `gaps`.
    fn score(&self, gaps: &[u64], rows: &[usize], listing: Listing) -> Result<()> {
        let (whole, control) = (&self.test.design, self.control);
        let present = (0..whole.len()).filter(|&sample| !has(gaps, sample));
        let (times, columns): (Vec<f64>, Vec<usize>) =
            present.map(|sample| (whole.times[sample], self.test.columns[sample])).unzip();
        let (n, flags) = (times.len(), if gaps.is_empty() { 0 } else { GAPS });
        let own =
            (flags == GAPS && n >= MIN_POINTS).then(|| Design::new(times, whole.periods, control));
        let own = own.transpose()?;
        let design = own.as_ref().unwrap_or(whole);
        if n < MIN_POINTS || design.templates.is_empty() {
            let mut output = self.output();
            for &row in rows {
                output.codes[1][row] =
                    flags | if n < MIN_POINTS { TOO_FEW_POINTS } else { ONE_PHASE };
                output.points[row] = n as i64;
            }
            return control.advance(2 * rows.len() as u64);
        }
        let (size, words) = ((CHUNK_VALUES / n).max(1), n.div_ceil(64));
        let workspace = || Row::new(design, &columns, self.table.columns, self.are_logs);
        let measured = control.map_with(rows.chunks(size), true, workspace, |row, rows| {
            let (mut found, mut ties) =
                (Vec::with_capacity(rows.len()), vec![0; rows.len() * words]);
            wide(
                #[inline(always)]
                || {
                    for (&index, ties) in rows.iter().zip(ties.chunks_exact_mut(words)) {
                        (self.table.copy_row)(index, &mut row.cells);
                        found.push(row.measure(ties));
                    }
                },
            );
            let mut output = self.output();
            for (&row, found) in rows.iter().zip(&found) {
                found.write(row, flags, &mut output);
                output.points[row] = n as i64;
            }
            drop(output);
            control.advance(rows.len() as u64)?;
            Ok((found.iter().map(|found| found.statistic).collect::<Vec<_>>(), ties))
        })?;

        let mut patterns = FxHashMap::<&[u64], Pattern>::default();
        let measured = measured
            .iter()
            .flat_map(|(statistics, ties)| statistics.iter().zip(ties.chunks_exact(words)));
        for (&row, (&statistic, ties)) in rows.iter().zip(measured) {
            let new =
                || Pattern { counts: runs(ties, n), rows: Vec::new(), statistics: Vec::new() };
            let pattern = patterns.entry(ties).or_insert_with(new);
            pattern.rows.push(row);
            pattern.statistics.push(statistic);
        }
        let patterns: Vec<_> = patterns.into_values().collect();
        let _memory = control.reserve(patterns.len() * (8 * n + 200))?;
        Judge { design, gaps, nulls: self.nulls, control }.judge(
            &patterns,
            listing,
            |rows, pvalues| {
                let mut output = self.output();
                for (&row, &Pvalue { value, log10, low, high, exact }) in rows.iter().zip(pvalues) {
                    for (array, number) in output.pvalues.iter_mut().zip([value, log10, low, high])
                    {
                        array[row] = number;
                    }
                    output.codes[0][row] = if exact { EXACT } else { SAMPLED };
                }
            },
        )
    }
}

/// The lengths of the runs of `n` sorted values, given a bit for each that equals the one before.
fn runs(ties: &[u64], n: usize) -> Vec<usize> {
    let starts = (1..=n).filter(|&rank| !has(ties, rank));
    starts.scan(0, |start, end| Some(end - std::mem::replace(start, end))).collect()
}

struct Measured {
    statistic: f32,
    correlation: f64,
    score: f64,
    fit: Fit,
    flags: u8,
}

impl Measured {
    fn write(&self, row: usize, flags: u8, output: &mut Output) {
        let Fit { shape, period, phase, amplitude, mesor } = self.fit;
        let numbers = [self.correlation, period, phase, amplitude, mesor, self.score];
        for (array, number) in output.fits.iter_mut().zip(numbers) {
            array[row] = number;
        }
        output.codes[1][row] = flags | self.flags;
        output.codes[2][row] = if phase.is_nan() { 0 } else { shape as u8 + 1 };
    }
}

/// The workspace for one row.
struct Row<'a> {
    design: &'a Design,
    columns: &'a [usize],
    are_logs: bool,
    /// The runs of samples that share a time.
    replicates: Vec<std::ops::Range<usize>>,
    cells: Vec<f64>,
    values: Vec<f64>,
    sorted: Vec<f64>,
    /// Of the scores and of the values.
    sums: Vec<[f32; 2]>,
    products: Vec<Block>,
}

impl<'a> Row<'a> {
    fn new(design: &'a Design, columns: &'a [usize], width: usize, are_logs: bool) -> Self {
        let runs = design.times.chunk_by(|a, b| a >= b).scan(0, |start, run| {
            *start += run.len();
            Some(*start - run.len()..*start)
        });
        Self {
            design,
            columns,
            are_logs,
            replicates: runs.filter(|run| run.len() > 1).collect(),
            cells: vec![0.0; width],
            values: vec![0.0; columns.len()],
            sorted: Vec::new(),
            sums: vec![[0.0; 2]; design.groups.len()],
            products: design.workspace(2),
        }
    }

    /// Measures the row in `cells`, and sets a bit of `ties` for each rank that equals the last.
    #[inline(always)]
    fn measure(&mut self, ties: &mut [u64]) -> Measured {
        let design = self.design;
        for (value, &column) in self.values.iter_mut().zip(self.columns) {
            *value = self.cells[column] + 0.0;
        }
        for run in &self.replicates {
            self.values[run.clone()].sort_unstable_by(f64::total_cmp);
        }
        let length = self.rank(ties);
        let mut flags = if ties.iter().any(|&word| word != 0) { TIES } else { 0 };
        let finite = self.values.iter().filter(|value| value.is_finite());
        let (low, high) =
            finite.fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
        if self.values.iter().any(|value| value.is_infinite()) {
            flags |= INFINITE;
        }
        let varies = low < high;
        let (mut centre, mut unit, mut spread) =
            (if low > high { f64::NAN } else { low }, 0.0, 0.0);
        if varies {
            self.values.iter_mut().for_each(|value| *value = value.clamp(low, high));
            let of_amounts = if self.are_logs { None } else { Some(spread_of_logs(&self.values)) };
            (centre, unit) = standardise(&mut self.values, low, high);
            spread = of_amounts.unwrap_or_else(|| unit * deviation(self.values.iter().copied()));
            for (&value, &group) in self.values.iter().zip(&design.group_of) {
                self.sums[group][1] += value as f32;
            }
        }
        design.project(&self.sums, &mut self.products);
        let (of_ranks, of_values) = self.products.split_at_mut(design.unweights.len());
        let largest = largest(of_ranks);
        let statistic =
            design.statistic(design.along_trend(&self.sums)[0], of_ranks, largest, length);
        let fit = if varies {
            let fit = fit(design, &self.values, of_values, of_ranks, largest);
            Fit { amplitude: fit.amplitude * unit, mesor: centre + fit.mesor * unit, ..fit }
        } else {
            Fit { shape: 0, period: f64::NAN, phase: f64::NAN, amplitude: 0.0, mesor: centre }
        };
        let correlation =
            if length > 0.0 { f64::from(statistic) / f64::from(LENGTH * length) } else { 0.0 };
        flags |= if length > 0.0 { 0 } else { CONSTANT };
        Measured { statistic, correlation, score: spread * correlation, fit, flags }
    }

    /// Fills the sums of the scores and `ties`. Returns the length of the scores.
    #[inline(always)]
    fn rank(&mut self, ties: &mut [u64]) -> f32 {
        const SHORT: usize = 96;
        let (values, n) = (&self.values, self.values.len());
        if n > SHORT {
            self.sorted.clone_from(values);
            self.sorted.sort_unstable_by(f64::total_cmp);
        }
        self.sums.fill([0.0; 2]);
        for (&value, &group) in values.iter().zip(&self.design.group_of) {
            // Counting beats sorting on short rows, since it needs no branch.
            let (below, up_to) = if n > SHORT {
                (
                    self.sorted.partition_point(|&v| v < value),
                    self.sorted.partition_point(|&v| v <= value),
                )
            } else {
                let count = |(below, up_to), &v: &f64| {
                    (below + usize::from(v < value), up_to + usize::from(v <= value))
                };
                values.iter().fold((0, 0), count)
            };
            self.sums[group][0] += (below + up_to) as f32 - n as f32;
            if up_to > below + 1 && !has(ties, below + 1) {
                (below + 1..up_to).for_each(|rank| ties[rank / 64] |= 1 << (rank % 64));
            }
        }
        if ties.iter().all(|&word| word == 0) {
            return (((n as f64).powi(3) - n as f64) / 3.0).sqrt() as f32;
        }
        length_of_midranks(&runs(ties, n))
    }
}

/// Centres values between `low` and `high` and scales them to a range of about 1, without overflow.
/// Returns their mean and the unit.
#[inline(always)]
fn standardise(values: &mut [f64], low: f64, high: f64) -> (f64, f64) {
    let (middle, unit) =
        (f64::midpoint(low, high), (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE));
    let scaled = |value: f64| (value - middle) / unit;
    let mean = values.iter().copied().map(scaled).sum::<f64>() / values.len() as f64;
    for value in values {
        *value = scaled(*value) - mean;
    }
    (middle + mean * unit, unit)
}

#[inline(always)]
fn deviation(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let n = values.len() as f64;
    let (sum, squares) = values.fold((0.0, 0.0), |(sum, squares), v| (sum + v, squares + v * v));
    ((squares - sum * sum / n).max(0.0) / (n - 1.0)).sqrt()
}

/// The standard deviation of log₂(1 + amount). Without the 1, the noise of nearly empty rows would
/// have the largest. Negative amounts count as 0.
#[inline(always)]
fn spread_of_logs(amounts: &[f64]) -> f64 {
    // Ratios to the first value keep the digits of a small spread.
    let first = 1.0 + amounts[0].max(0.0);
    deviation(amounts.iter().map(|amount| ((1.0 + amount.max(0.0)) / first).log2()))
}
