//! The exact class size of each row of a table, on all threads. NaN marks a gap.

use std::f64::consts::LN_2;

use num_bigint::BigUint;

use super::shape::Shape;
use super::ties::{Ties, sorted_positions};
use super::tubings::{line::Line, two_sided};
use super::updown::halves::Halves;
use super::updown::{Search, typical_log_size};
use super::vector::wide;
use crate::factorials::{Factorials, MAX_SMALL, small_hook_formula};
use crate::{Control, Result};

/// A thread takes about this many values at a time.
const CHUNK_VALUES: usize = 1 << 16;
/// From this many rows, the tables of up-down halves repay their cost.
const MANY_ROWS: usize = 1 << 11;

/// A table that can copy out one of its rows.
pub struct Rows<'a> {
    pub rows: usize,
    pub columns: usize,
    pub copy_row: &'a (dyn Fn(usize, &mut [f64]) + Sync),
}

impl Rows<'_> {
    fn chunk_rows(&self, control: &Control) -> usize {
        let fair_share = if self.rows < 64 { 64 } else { self.rows / (8 * control.threads()) };
        (CHUNK_VALUES / self.columns.max(1)).min(fair_share).max(1)
    }
}

/// Zeroed arrays with an entry for each row, or [`Shape::limbs`] entries for `limbs`.
pub struct Output<'a> {
    pub limbs: &'a mut [u64],
    pub log_sizes: &'a mut [f64],
    pub points: &'a mut [i64],
    pub ties: &'a mut [u8],
}

pub fn measure(shape: &Shape, table: &Rows, output: Output, control: &Control) -> Result<()> {
    let (n, width, chunk) = (table.columns, shape.limbs(table.columns), table.chunk_rows(control));
    let many_patterns = matches!(shape, Shape::UpDown) && table.rows >= MANY_ROWS;
    let halves = many_patterns.then(|| Halves::new(n)).flatten();
    let Output { limbs, log_sizes, points, ties } = output;
    let chunks = itertools::izip!(
        limbs.chunks_mut(chunk * width),
        log_sizes.chunks_mut(chunk),
        points.chunks_mut(chunk),
        ties.chunks_mut(chunk)
    );
    control.begin(table.rows as u64);
    control.map_items(chunks.enumerate(), |(index, (limbs, log_sizes, points, ties))| {
        let (mut worker, mut row) = (Worker::new(shape, n), vec![0.0; n]);
        wide(
            #[inline(always)]
            || {
                for (i, size) in limbs.chunks_mut(width).enumerate() {
                    (table.copy_row)(index * chunk + i, &mut row);
                    let values = without_gaps(&mut row);
                    let quick = halves.as_ref().filter(|_| values.len() == n);
                    let found = match quick.and_then(|halves| distinct_size(halves, values)) {
                        Some(small) => store_small(small, Ties::None, size),
                        None => worker.measure(values, size, control)?,
                    };
                    if found != Ties::None {
                        control.check()?;
                    }
                    (log_sizes[i], points[i], ties[i]) =
                        (log(size), values.len() as i64, found as u8);
                }
                control.advance(points.len() as u64)
            },
        )
    })?;
    Ok(())
}

/// The log class sizes of uniform permutations, without the cost of exact integers.
pub fn log_sizes(shape: &Shape, table: &Rows, out: &mut [f64], control: &Control) -> Result<()> {
    let (n, chunk) = (table.columns, table.chunk_rows(control));
    control.map_items(out.chunks_mut(chunk).enumerate(), |(index, out)| {
        let (mut worker, mut row) = (Worker::new(shape, n), vec![0.0; n]);
        for (i, out) in out.iter_mut().enumerate() {
            (table.copy_row)(index * chunk + i, &mut row);
            *out = worker.log_size(&row, control)?;
        }
        Ok(())
    })?;
    Ok(())
}

/// The positions from lowest to highest in a tie-breaking that reaches the largest class, and an
/// upper bound on that class if the tie-breaking is only a guess.
pub fn break_ties(
    shape: &Shape,
    values: &[f64],
    control: &Control,
) -> Result<(Vec<usize>, Option<BigUint>)> {
    let n = values.len();
    let mut worker = Worker::new(shape, n);
    let mut size = vec![0; shape.limbs(n)];
    let ties = worker.measure(values, &mut size, control)?;
    let keys: Vec<i64> = if let Shape::UpDown = shape {
        let rises = worker.pattern.iter().map(|&up| if up { 1 } else { -1 });
        let heights = rises.scan(0, |height, rise| Some(*height + rise).inspect(|&h| *height = h));
        [0].into_iter().chain(heights).collect()
    } else if let Some(ranks) = worker.ranks {
        ranks.into_iter().map(|rank| rank as i64).collect()
    } else {
        // A larger tube starts from a lower value, and a larger trough from a higher one.
        let sign = if shape.sides().last() == Some(&true) { 1 } else { -1 };
        worker.hooks.iter().map(|&hook| sign * hook as i64).collect()
    };
    let mut order = sorted_positions(values);
    #[expect(clippy::float_cmp, reason = "a tie is exact equality")]
    for level in order.chunk_by_mut(|&a, &b| values[a] == values[b]) {
        level.sort_by_key(|&position| keys[position]);
    }
    let bytes: Vec<_> = size.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    Ok((order, (ties == Ties::Bounded).then(|| BigUint::from_bytes_le(&bytes))))
}

/// One thread's working space. It also holds what tells the tie-breaking of the last row.
pub struct Worker<'a> {
    shape: &'a Shape,
    line: Line,
    search: Search,
    negated: Vec<f64>,
    hooks: Vec<usize>,
    pattern: Vec<bool>,
    ranks: Option<Vec<f64>>,
}

impl<'a> Worker<'a> {
    pub fn new(shape: &'a Shape, n: usize) -> Self {
        Self {
            shape,
            line: Line::new(n, !matches!(shape, Shape::Line { cyclic: false, .. })),
            search: Search::default(),
            negated: Vec::new(),
            hooks: Vec::new(),
            pattern: Vec::new(),
            ranks: None,
        }
    }

    /// The log class size of a uniform permutation.
    pub fn log_size(&mut self, values: &[f64], control: &Control) -> Result<f64> {
        wide(
            #[inline(always)]
            || {
                let is_updown = matches!(self.shape, Shape::UpDown);
                let mut log = if is_updown { typical_log_size(values) } else { 0.0 };
                for &troughs in self.shape.sides() {
                    self.find_hooks(values, troughs, control)?;
                    let logs = &self.line.logs;
                    log +=
                        logs[1..].iter().zip(&self.hooks).map(|(k, &h)| k - logs[h]).sum::<f64>();
                }
                Ok(log)
            },
        )
    }

    #[inline(always)]
    fn measure(&mut self, values: &[f64], size: &mut [u64], control: &Control) -> Result<Ties> {
        Ok(match *self.shape {
            Shape::UpDown => {
                let class = self.search.largest_class(values, control)?;
                self.pattern = class.pattern;
                store(class.size, class.ties, size)
            }
            Shape::PeaksAndTroughs => {
                let (mut product, mut ties) = self.both_sides(values, control)?;
                if ties != Ties::None {
                    self.ranks = two_sided::best_ranks(values, &self.line.logs);
                    match self.ranks.clone() {
                        Some(ranks) => product = self.both_sides(&ranks, control)?.0,
                        None => ties = Ties::Bounded,
                    }
                }
                store(product.iter_u64_digits(), ties, size)
            }
            Shape::Graph { ref graph, .. } if graph.len() != values.len() => Ties::None,
            Shape::Line { troughs, .. } | Shape::Graph { troughs, .. } => {
                let ties = self.find_hooks(values, troughs, control)?;
                if values.len() <= MAX_SMALL {
                    store_small(small_hook_formula(&self.hooks), ties, size)
                } else {
                    store(Factorials::of_hooks(&self.hooks).value().iter_u64_digits(), ties, size)
                }
            }
        })
    }

    /// The product of the largest classes of peaks and of troughs, each with its own tie-breaking.
    #[inline(always)]
    fn both_sides(&mut self, values: &[f64], control: &Control) -> Result<(BigUint, Ties)> {
        let (mut product, mut ties) = (BigUint::from(1u8), Ties::None);
        for troughs in [false, true] {
            ties = ties.max(self.find_hooks(values, troughs, control)?);
            product *= Factorials::of_hooks(&self.hooks).value();
        }
        Ok((product, ties))
    }

    #[inline(always)]
    fn find_hooks(&mut self, values: &[f64], troughs: bool, control: &Control) -> Result<Ties> {
        if troughs {
            self.negated.clear();
            self.negated.extend(values.iter().map(|value| -value));
        }
        let values = if troughs { &self.negated } else { values };
        self.hooks.resize(values.len(), 0);
        match self.shape {
            Shape::Graph { graph, .. } => graph.hooks(values, &mut self.hooks, control),
            _ => Ok(self.line.hooks(values, &mut self.hooks)),
        }
    }
}

#[inline(always)]
fn without_gaps(row: &mut [f64]) -> &[f64] {
    if !row.iter().fold(false, |gap, value| gap | value.is_nan()) {
        return row;
    }
    let mut kept = 0;
    for i in 0..row.len() {
        row[kept] = row[i];
        kept += usize::from(!row[i].is_nan());
    }
    &row[..kept]
}

#[inline(always)]
fn distinct_size(halves: &Halves, values: &[f64]) -> Option<u128> {
    let (mut pattern, mut tied) = (0, false);
    #[expect(clippy::float_cmp, reason = "a tie is exact equality")]
    for (step, (before, after)) in values.iter().zip(&values[1..]).enumerate() {
        pattern |= u32::from(after > before) << step;
        tied |= after == before;
    }
    (!tied).then(|| halves.size(pattern))
}

#[inline(always)]
fn store_small(small: u128, ties: Ties, size: &mut [u64]) -> Ties {
    store([small as u64, (small >> 64) as u64], ties, size)
}

#[inline(always)]
fn store(limbs: impl IntoIterator<Item = u64>, ties: Ties, size: &mut [u64]) -> Ties {
    size.iter_mut().zip(limbs).for_each(|(slot, limb)| *slot = limb);
    ties
}

#[inline(always)]
fn log(limbs: &[u64]) -> f64 {
    let top = limbs.iter().rposition(|&limb| limb != 0).unwrap_or(0).max(1);
    let leading = limbs[top] as f64 * 2f64.powi(64) + limbs[top - 1] as f64;
    leading.ln() + (64 * (top - 1)) as f64 * LN_2
}
