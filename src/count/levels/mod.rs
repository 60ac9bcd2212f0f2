//! The recursion level by level, with no splitting and no search.
//!
//! Some branching elements, none covering another, are *inner*, and the rest are *outer*. A state
//! here is an up-set of the outer ones. It settles each inner element or leaves it *open*, and the
//! open ones can come and go independently: the state stands for a whole cube of the recursion's
//! states, which are computed together by plain loops.
//!
//! A level holds the states of one size in lexicographic order. A state's *children* add an element
//! with a higher number than all of its own, so each state is made once. The child P + v needs the
//! values of (P + v) − u for each of its minimal elements u. That state is the child of P − u by v,
//! and children are consecutive: one cursor for each u, stepping along the children of P − u, finds
//! them all.
//!
//! Every state that P's children need comes at or after P, so a level is freed as it is used.

mod block;
mod cubes;
pub mod inner;
mod kernel;
mod maker;
mod rules;
pub mod stored;

use self::block::{BLOCK_RESIDUES, Earlier, Layout, Level};
use self::maker::Maker;
use self::rules::Rules;
use super::recursion::Recursion;
use crate::residues::{Field, Lanes};
use crate::{Control, Error, Result};

/// More than this in one sweep only spill out of the cache.
pub const MAX_PRIMES_AT_ONCE: usize = 64;
/// Blocks to make before memory is given back. One thread soon reuses it, while it is in the cache.
/// Several are started anew for each wave, and need more each.
const SHORT_WAVE: usize = 8;
const WAVE_EACH: usize = 64;
/// The most of the memory limit that a wave should take.
const WAVE_SHARE: f64 = 0.1;

/// The volume modulo the first so many `primes` of the `fields`. Progress advances by one for each
/// cell.
pub fn volumes(
    recursion: &Recursion,
    is_inner: &[bool],
    (fields, primes): (&[Field], usize),
    control: &Control,
) -> Result<Vec<Lanes>> {
    let rules = Rules::new(recursion, is_inner)?;
    let weights = recursion.weights(fields, control)?;
    let too_wide =
        || Error::TooLarge("a level of the recursion has more than 4 billion states".into());
    let ones: Vec<Lanes> = fields.iter().map(Field::one).collect();
    let first =
        Maker::new(&Level::default(), &rules, &weights, (fields, primes)).first(&ones, control)?;
    let mut level = Level::new(vec![first], 0).ok_or_else(too_wide)?;
    for _ in 0..rules.outer.len() {
        let Layout { child_shift, child_count, .. } = level.layout();
        let count = child_count.div_ceil(1 << child_shift);
        let (mut blocks, wave_len) = (Vec::with_capacity(count), wave_len(count, control));
        while blocks.len() < count {
            let wave = blocks.len()..count.min(blocks.len() + wave_len);
            let new_maker = || Maker::new(&level, &rules, &weights, (fields, primes));
            let threaded = wave.len() > 2;
            blocks.extend(
                control.map_with(wave, threaded, new_maker, |maker, index| {
                    maker.make(index, control)
                })?,
            );
            level.free_before(blocks.len());
        }
        level = Level::new(blocks, child_shift).ok_or_else(too_wide)?;
    }
    Ok(weights.volumes(&level.blocks[0].last_coefficient(primes), fields))
}

/// For a level of so many `blocks`.
fn wave_len(blocks: usize, control: &Control) -> usize {
    let threads = control.threads();
    let wanted = blocks.min(if threads == 1 { SHORT_WAVE } else { WAVE_EACH * threads });
    let share = control.share_of_memory((wanted * BLOCK_RESIDUES * size_of::<u32>()) as f64);
    ((wanted as f64 / (share / WAVE_SHARE).max(1.0)) as usize).max(1)
}
