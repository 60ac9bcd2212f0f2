//! Work on the whole order relation, which is never held at once: it is made for one block of
//! lower elements at a time, so memory stays linear.

use itertools::Itertools;

use super::{CHECK_INTERVAL, PAIR_BYTES, Poset};
use crate::bits::Bits;
use crate::{Control, Result};

/// A subset of one block.
pub type Block = Bits<8>;
pub const BLOCK: usize = 512;

/// For each element, those of a block that are strictly below it.
struct Sweep<'a> {
    poset: &'a Poset,
    below: Vec<Block>,
    /// The place of each element in the block.
    places: Vec<Option<u16>>,
}

impl<'a> Sweep<'a> {
    fn new(poset: &'a Poset) -> Self {
        Self { poset, below: vec![Block::EMPTY; poset.len()], places: vec![None; poset.len()] }
    }

    fn run(&mut self, block: &[usize], control: &Control) -> Result<&[Block]> {
        self.places.fill(None);
        for (place, &v) in block.iter().enumerate() {
            self.places[v] = Some(place as u16);
        }
        for chunk in self.poset.order.chunks(BLOCK) {
            control.check()?;
            for &v in chunk {
                self.below[v] = self.poset.lower_covers(v).iter().fold(Block::EMPTY, |set, &u| {
                    let set = set | self.below[u];
                    self.places[u].map_or(set, |place| set.with(place.into()))
                });
            }
        }
        control.advance(1)?;
        Ok(&self.below)
    }
}

/// Calls `visit(first, below)` for the blocks `first..first + BLOCK` in turn.
fn for_blocks(
    poset: &Poset,
    control: &Control,
    mut visit: impl FnMut(usize, &[Block]) -> Result<()>,
) -> Result<()> {
    let (mut sweep, elements) = (Sweep::new(poset), (0..poset.len()).collect_vec());
    control.begin(poset.len().div_ceil(BLOCK) as u64);
    elements.chunks(BLOCK).try_for_each(|block| visit(block[0], sweep.run(block, control)?))
}

/// All pairs a < b in increasing order, one after another. They are counted first, and refused
/// unless there is room for `bytes_each`.
pub fn relations(poset: &Poset, bytes_each: usize, control: &Control) -> Result<Vec<u32>> {
    let (mut count, mut room) = (0, control.reserve(0)?);
    for_blocks(poset, control, |_, below| {
        count += below.iter().map(|set| set.len()).sum::<usize>();
        room.resize(count.saturating_mul(bytes_each))
    })?;
    let mut pairs = Vec::new();
    room.grow(&mut pairs, 2 * count)?;
    let mut above = vec![Vec::new(); poset.len().min(BLOCK)];
    for_blocks(poset, control, |first, below| {
        for (b, set) in below.iter().enumerate() {
            set.ones().for_each(|place| above[place].push(b as u32));
        }
        for (place, uppers) in above.iter_mut().enumerate() {
            pairs.extend(uppers.drain(..).flat_map(|b| [(first + place) as u32, b]));
        }
        Ok(())
    })?;
    Ok(pairs)
}

/// Row by row, whether a < b.
pub fn matrix(poset: &Poset, control: &Control) -> Result<Vec<bool>> {
    let n = poset.len();
    let mut matrix = control.reserve(0)?.filled(false, n.saturating_mul(n))?;
    for_blocks(poset, control, |first, below| {
        // In tiles, so that each row is written a cache line at a time.
        for (tile, sets) in below.chunks(64).enumerate() {
            for (place, row) in matrix[first * n..].chunks_mut(n).take(BLOCK).enumerate() {
                for (cell, set) in row[64 * tile..].iter_mut().zip(sets) {
                    *cell = set.contains(place);
                }
            }
        }
        Ok(())
    })?;
    Ok(matrix)
}

/// The order on any distinct `elements`, with `elements[i]` renumbered to `i`.
pub fn induced(poset: &Poset, elements: &[usize], control: &Control) -> Result<Poset> {
    let heights = poset.heights();
    let extension = (0..elements.len()).sorted_by_key(|&i| heights[elements[i]]).collect_vec();
    let mut sweep = Sweep::new(poset);
    from_closure(&extension, control, |block, below| {
        let found = sweep.run(&block.iter().map(|&i| elements[i]).collect_vec(), control)?;
        for (set, &v) in below.iter_mut().zip(elements) {
            *set = found[v];
        }
        Ok(())
    })
}

/// The order in which a < b if a's rank is at most b's in every column, and less in one.
pub fn dominance(n: usize, columns: &[&[u32]], control: &Control) -> Result<Poset> {
    let row = |v: usize| columns.iter().map(move |column| column[v]);
    let extension = (0..n).sorted_by(|&a, &b| row(a).cmp(row(b))).collect_vec();
    // For each element, the first place in the extension that has its ranks.
    let mut first_equal = vec![0; n];
    for (place, pair) in extension.windows(2).enumerate() {
        let is_equal = row(pair[0]).eq(row(pair[1]));
        first_equal[pair[1]] = if is_equal { first_equal[pair[0]] } else { place + 1 };
    }
    let mut charge = control.reserve(0)?;
    let mut sorted = Vec::new();
    for column in columns {
        let mut order = (0..n as u32).sorted_by_key(|&v| column[v as usize]).collect_vec();
        sorted.push(charge.moved(&mut order)?);
        control.check()?;
    }
    let prefixes = (0..=BLOCK).map(|len| (0..len.min(n)).collect::<Block>()).collect_vec();
    let mut start = n.next_multiple_of(BLOCK);
    from_closure(&extension, control, |block, below| {
        start -= BLOCK;
        for (set, first) in below.iter_mut().zip(&first_equal) {
            *set = prefixes[first.saturating_sub(start).min(block.len())];
        }
        for (column, order) in columns.iter().zip(&sorted) {
            let mut places = (0..block.len()).sorted_by_key(|&i| column[block[i]]).peekable();
            let mut at_most = Block::EMPTY;
            for v in order.iter().map(|&v| v as usize) {
                while let Some(i) = places.next_if(|&i| column[block[i]] <= column[v]) {
                    at_most = at_most.with(i);
                }
                below[v] = below[v] & at_most;
            }
            control.check()?;
        }
        control.advance(1)
    })
}

/// The poset with the linear extension `extension`, in which `fill(block, below)` tells each element
/// which of `block` are strictly below it. It is asked for the blocks from the last to the first.
///
/// In that order, what is below v is a cover unless it is below a cover of v that is already known.
fn from_closure(
    extension: &[usize],
    control: &Control,
    mut fill: impl FnMut(&[usize], &mut [Block]) -> Result<()>,
) -> Result<Poset> {
    let n = extension.len();
    let (mut below, mut lower_covers) = (vec![Block::EMPTY; n], vec![Vec::new(); n]);
    let (mut count, mut unchecked, mut charge) = (0, 0, control.reserve(0)?);
    control.begin(n.div_ceil(BLOCK) as u64);
    for block in extension.chunks(BLOCK).rev() {
        fill(block, &mut below)?;
        for (v, covers) in lower_covers.iter_mut().enumerate() {
            if below[v].is_empty() {
                continue;
            }
            let mut left = covers.iter().fold(below[v], |left, &u: &u32| left - below[u as usize]);
            while let Some(place) = left.highest() {
                covers.push(block[place] as u32);
                left = left.without(place) - below[block[place]];
                count += 1;
            }
            unchecked += covers.len();
            if unchecked > CHECK_INTERVAL {
                unchecked = 0;
                charge.resize(PAIR_BYTES * count)?;
                control.check()?;
            }
        }
    }
    charge.resize(PAIR_BYTES * count)?;
    let mut covers = Vec::with_capacity(count);
    for (v, lower) in lower_covers.into_iter().enumerate() {
        covers.extend(lower.into_iter().map(|u| (u as usize, v)));
    }
    Poset::linked(n, &covers, &|| control.check())
}
