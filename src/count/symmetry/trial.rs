//! Estimates a walk by taking it with a sample of each level.
//!
//! The number of orbits is the sum over all ideals of the share of the group that fixes each. An
//! ideal is reached once for each element that can leave it, and that divides the weight of a step.
//! While the sample holds a whole level, the number is exact.

use super::group::mix;
use super::level::PLANNED_LOAD;
use super::representatives::Workspace;
use super::walk::Walk;
use crate::Result;
use crate::bits::Bits;
use crate::count::estimate::Estimate;

/// Nanoseconds for a representative, for each free element at it, for a step, and for each word of
/// its entry; then the same for a step into a table that is far larger than the caches.
const STATE_NANOSECONDS: f64 = 100.0;
const FREE_NANOSECONDS: f64 = 5.0;
const STEP_NANOSECONDS: f64 = 35.0;
const WORD_NANOSECONDS: f64 = 4.0;
const MISS_NANOSECONDS: f64 = 30.0;
const CACHE_BYTES: f64 = 2e7;
/// What the trial itself takes for each step, beside finding its representative.
const SAMPLING_NANOSECONDS: f64 = 200.0;

#[derive(Clone, Copy)]
struct Sample<const W: usize> {
    ideal: Bits<W>,
    /// The logarithm of the order of its stabiliser.
    stabiliser: f64,
    /// The orbits that it stands for.
    weight: f64,
}

/// Keeps `size` samples of each level, and takes its time off the `allowance`. Gives `None` once
/// that runs out, or the walk is seen to take longer than `rival`. All are in seconds.
pub fn trial<const W: usize>(
    walk: &Walk<W>,
    size: usize,
    rival: f64,
    allowance: &mut f64,
) -> Result<Option<Estimate>> {
    let Walk { group, ideals, representatives, control, .. } = walk;
    let stabiliser = group.links.iter().map(|link| (link.moves.len() as f64).ln()).sum();
    let mut level = vec![Sample { ideal: Bits::EMPTY, stabiliser, weight: 1.0 }];
    let (mut work, mut total) = (Workspace::default(), Estimate::default());
    let (mut bits, mut bytes_before) = (ideals.growth_bits() as f64, 0.0);
    let each_state = STATE_NANOSECONDS + FREE_NANOSECONDS * ideals.free.len() as f64;
    for height in 0..walk.length() {
        let (mut next, mut states, mut steps, mut nanoseconds) = (Vec::new(), 0.0, 0.0, 0.0);
        let beam = walk.beam(height + 1);
        for parent in &level {
            work.nanoseconds = 0.0;
            let additions = ideals.additions(parent.ideal);
            representatives.children(parent.ideal, additions, beam, &mut work);
            for child in &work.children {
                let stabiliser = (child.ways as f64).ln() + child.skipped;
                let share = (stabiliser - parent.stabiliser).exp();
                let weight = parent.weight * share / ideals.removals(child.set).len() as f64;
                next.push(Sample { ideal: child.set, stabiliser, weight });
            }
            let count = work.children.len() as f64;
            (states, steps) = (states + parent.weight, steps + parent.weight * count);
            let quickly = representatives.quick_nanoseconds(work.children.len());
            nanoseconds +=
                parent.weight * (each_state + if beam == 1 { quickly } else { work.nanoseconds });
            *allowance -= 1e-9 * (work.nanoseconds + SAMPLING_NANOSECONDS * count);
            control.check()?;
            if *allowance < 0.0 {
                return Ok(None);
            }
        }
        let width = thin(&mut next, size, mix(height as u64));
        let freed = ideals.free.len() as f64 / ideals.elements.len() as f64;
        bits +=
            (steps / states).log2() + freed * ((ideals.bits.len() - height) as f64 / 2.0).log2();
        let words = W as f64 + (bits / 64.0).ceil().max(1.0);
        let bytes = 8.0 * words * width / PLANNED_LOAD;
        let misses = bytes / (bytes + CACHE_BYTES);
        nanoseconds +=
            steps * (STEP_NANOSECONDS + WORD_NANOSECONDS * words + MISS_NANOSECONDS * misses);
        total.states += states;
        total.seconds += 1e-9 * nanoseconds;
        total.bytes = total.bytes.max(bytes + bytes_before);
        if total.seconds > rival {
            return Ok(None);
        }
        (level, bytes_before) = (next, bytes);
    }
    Ok(Some(total))
}

/// Joins equal samples, then keeps about `size`, each with its weight on average. Returns the total.
fn thin<const W: usize>(samples: &mut Vec<Sample<W>>, size: usize, seed: u64) -> f64 {
    samples.sort_unstable_by_key(|sample| sample.ideal);
    samples.dedup_by(|later, kept| {
        let is_same = later.ideal == kept.ideal;
        kept.weight += if is_same { later.weight } else { 0.0 };
        is_same
    });
    let total: f64 = samples.iter().map(|sample| sample.weight).sum();
    if samples.len() > size {
        let (share, mut position) = (total / size as f64, seed as f64 / u64::MAX as f64);
        samples.retain_mut(|sample| {
            position += (sample.weight / share).min(1.0);
            sample.weight = sample.weight.max(share);
            let is_kept = position >= 1.0;
            position -= f64::from(u8::from(is_kept));
            is_kept
        });
    }
    total
}
