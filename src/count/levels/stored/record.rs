//! A block as a run of bytes: its values, then its other vectors as 32-bit words, then their lengths.

use std::io::ErrorKind;
use std::ops::RangeInclusive;

use bytemuck::{cast_slice, cast_slice_mut, pod_collect_to_vec};

use crate::control::Reservation;
use crate::count::levels::block::{Block, Cursor, Parent, State};
use crate::{Error, Result};

/// The words that follow the values of `block`.
pub fn tail(block: &Block, words: &mut Vec<u32>) {
    let Block { states, opens, values, children, parents, keys, cursors, .. } = block;
    words.clear();
    words.extend_from_slice(cast_slice(opens));
    words.extend_from_slice(cast_slice(keys));
    words.extend(states.iter().flat_map(|state| [state.start, state.first_child]));
    words.extend_from_slice(children);
    words.extend(
        parents.iter().flat_map(|p| [p.state, p.cursors_end, p.exponents.0, p.exponents.1]),
    );
    words.extend(cursors.iter().flat_map(|cursor| [cursor.element, cursor.place]));
    let (wide, narrow) = ([opens.len(), keys.len()], [states.len(), children.len()]);
    let lengths = [wide, narrow, [parents.len(), cursors.len()], [values.len(), 0]];
    words.extend(lengths.as_flattened().iter().map(|&len| len as u32));
}

pub fn checksum(parts: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for part in parts {
        hasher.update(part);
    }
    hasher.finalize()
}

/// The block whose record of `length` bytes `read` gives, if that has the `expected` checksum.
pub fn block(
    read: impl FnOnce(&mut [u8]) -> Result<()>,
    (length, expected): (usize, u32),
    base: u32,
    mut memory: Reservation<'_>,
) -> Result<Block<'_>> {
    let mut values = memory.filled(0u32, length / size_of::<u32>())?;
    read(cast_slice_mut(&mut values))?;
    if checksum(&[cast_slice(&values)]) != expected {
        return Err(Error::Io(ErrorKind::InvalidData, "a stored level is damaged".into()));
    }
    let lengths =
        values.last_chunk().expect("a record ends with its lengths").map(|len| len as usize);
    let [opens, keys, states, children, parents, cursors, residues, _] = lengths;
    memory.resize(memory.bytes() + length - residues * size_of::<u32>())?;
    let mut words = &values[residues..];
    let mut next = |len: usize| words.split_off(..len).expect("the checksum holds");
    let parent =
        |&[state, cursors_end, x, y]: &[u32; 4]| Parent { state, cursors_end, exponents: (x, y) };
    let state = |&[start, first_child]: &[u32; 2]| State { start, first_child };
    let cursor = |&[element, place]: &[u32; 2]| Cursor { element, place };
    let block = Block {
        opens: pod_collect_to_vec(next(2 * opens)),
        keys: pod_collect_to_vec(next(2 * keys)),
        states: next(2 * states).as_chunks().0.iter().map(state).collect(),
        children: next(children).to_vec(),
        parents: next(4 * parents).as_chunks().0.iter().map(parent).collect(),
        cursors: next(2 * cursors).as_chunks().0.iter().map(cursor).collect(),
        values: Vec::new(),
        base,
        memory: Some(memory),
    };
    values.truncate(residues);
    Ok(Block { values, ..block })
}

/// The blocks that the children of block `number` may read, in a level with this `shift`.
///
/// A cursor steps at most once for each child. The ranges are sorted, and no two touch.
pub fn reach(block: &Block, number: usize, shift: u32) -> Vec<RangeInclusive<usize>> {
    let (mut ranges, mut latest) = (vec![(number, number)], Vec::new());
    let mut start = 0;
    for parent in &block.parents {
        let state = &block.states[parent.state as usize..];
        let children = (state[1].first_child - state[0].first_child) as usize;
        for cursor in &block.cursors[start..parent.cursors_end as usize] {
            let (element, place) = (cursor.element as usize, cursor.place as usize);
            let (first, last) = (place >> shift, (place + children - 1) >> shift);
            // The cursors of one element move forward, so most of them extend its latest range.
            latest.resize(latest.len().max(element + 1), 0);
            let known = &mut ranges[latest[element]];
            if known.0 <= first && first <= known.1 + 1 {
                known.1 = known.1.max(last);
            } else {
                latest[element] = ranges.len();
                ranges.push((first, last));
            }
        }
        start = parent.cursors_end as usize;
    }
    ranges.sort_unstable();
    ranges.dedup_by(|later, kept| {
        let touches = later.0 <= kept.1 + 1;
        kept.1 = if touches { kept.1.max(later.1) } else { kept.1 };
        touches
    });
    ranges.into_iter().map(|(first, last)| first..=last).collect()
}
