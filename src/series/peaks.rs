//! Where each row of a table peaks.

use crate::{Control, Result};

const VALUES_PER_TASK: usize = 1 << 17;

/// For each row, the first of `times` at which the mean of its values is largest.
///
/// `row(i)` yields the values of row `i`: `replicates[t]` of them for time `t`, with NaN for gaps.
/// A row without two different means has no peak, and gets NaN.
pub fn peak_times<Row: Iterator<Item = f64>>(
    height: usize,
    row: impl Fn(usize) -> Row + Sync,
    times: &[f64],
    replicates: &[usize],
    control: &Control,
) -> Result<Vec<f64>> {
    let width: usize = replicates.iter().sum();
    let step = VALUES_PER_TASK.div_ceil(width.max(1));
    let mut memory = control.reserve(0)?;
    let mut peaks = memory.filled(f64::NAN, height)?;
    control.map_items(peaks.chunks_mut(step).enumerate(), |(index, peaks)| {
        for (i, peak) in (index * step..).zip(peaks) {
            let mut values = row(i);
            let place = if width == times.len() {
                highest(values)
            } else {
                highest(replicates.iter().map(|&count| mean(values.by_ref().take(count))))
            };
            *peak = place.and_then(|place| times.get(place)).map_or(f64::NAN, |&time| time);
        }
        Ok(())
    })?;
    Ok(peaks)
}

/// A running mean, so that equal values have exactly their own value as mean.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (mut mean, mut count) = (f64::NAN, 0.0);
    for value in values.filter(|value| !value.is_nan()) {
        count += 1.0;
        let is_finite = mean.is_finite() && value.is_finite();
        mean = match (count > 1.0, is_finite) {
            (false, _) => value,
            (true, true) => mean + (value - mean) / count,
            (true, false) => mean + value,
        };
    }
    mean
}

/// The first place of the largest value, if some value is smaller. NaN compares as neither.
fn highest(values: impl Iterator<Item = f64>) -> Option<usize> {
    let (mut place, mut high, mut low) = (0, f64::NEG_INFINITY, f64::INFINITY);
    for (i, value) in values.enumerate() {
        place = std::hint::select_unpredictable(value > high, i, place);
        high = if value > high { value } else { high };
        low = if value < low { value } else { low };
    }
    (low < high).then_some(place)
}
