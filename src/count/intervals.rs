//! Counts an interval order, one whose down-sets are nested, in a sweep over its intervals.
//!
//! An element *opens* once all below it have closed, and *closes* just before something above it
//! opens. Let T be the latest time of a closed element. An element that opens at T = s and closes
//! with T ≤ t has the room t − s. Expanding the product of these differences, each open element
//! either has taken its −s or will take its t, and the volume with T ≤ t is one monomial c t^d:
//!
//! - taking −s turns it into ∫_0^t −s d(c s^d) = −c d / (d + 1) · t^(d + 1);
//! - closing adds up the terms with and without −s, which then have the same degree.
//!
//! Elements that close together are alike from then on, so the table of c has one axis for each
//! such group, along which it counts the members that have taken −s.

use super::estimate::Estimate;
use crate::control::Reservation;
use crate::residues::{Field, Lanes, vectorised};
use crate::{Control, Poset, Result};

/// The closure of the order is held in memory.
pub const MAX_ELEMENTS: usize = 4096;
const CELL_NANOSECONDS: f64 = 15.0;
const CELLS_PER_CHECK: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
enum Event {
    /// An element of this group opens.
    Open(usize),
    /// The next group closes, with so many members.
    Close(usize),
}

#[derive(Clone, Debug)]
pub struct Sweep {
    events: Vec<Event>,
    groups: usize,
    /// For one batch of primes.
    pub estimate: Estimate,
}

impl Sweep {
    /// The sweep in the cheaper direction, if `poset` is an interval order.
    pub fn new(poset: &Poset) -> Option<Self> {
        let ends = intervals(poset)?;
        let groups = ends.iter().map(|end| end.1 + 1).max()?;
        let mirrored = ends.iter().map(|&(left, right)| (groups - 1 - right, groups - 1 - left));
        [Self::along(mirrored.collect(), groups), Self::along(ends, groups)]
            .into_iter()
            .min_by(|a, b| a.estimate.seconds.total_cmp(&b.estimate.seconds))
    }

    fn along(mut ends: Vec<(usize, usize)>, groups: usize) -> Self {
        ends.sort_unstable();
        let (mut members, mut extents) = (vec![0; groups], vec![1.0; groups]);
        let (mut events, mut cells, mut estimate) = (Vec::new(), 1.0, Estimate::default());
        for (group, opening) in ends.chunk_by(|a, b| a.0 == b.0).enumerate() {
            for &(left, right) in opening {
                members[right] += 1;
                // For a minimal element, s is 0.
                if left > 0 {
                    events.push(Event::Open(right));
                    cells += cells / extents[right];
                    extents[right] += 1.0;
                    estimate.states += cells;
                    estimate.bytes =
                        estimate.bytes.max(2.0 * cells * Coefficients::CELL_BYTES as f64);
                }
            }
            events.push(Event::Close(members[group]));
            cells /= extents[group];
        }
        let steps = estimate.states + (groups * events.len()) as f64 / 8.0;
        estimate.seconds = 1e-9 * CELL_NANOSECONDS * steps;
        Self { events, groups, estimate }
    }

    /// The volume modulo one batch of primes. Progress advances by one for each new cell.
    pub fn volume(&self, field: &Field, control: &Control) -> Result<Lanes> {
        // −d / (d + 1) is 1 / (d + 1) − 1.
        let factors: Vec<Lanes> = vectorised!(field.instructions, |vectors| {
            let m = field.with(vectors);
            m.reciprocals[1..].iter().map(|&reciprocal| m.sub(reciprocal, field.one())).collect()
        });
        let (mut table, mut spare) = (Coefficients::new(control)?, Coefficients::new(control)?);
        table.values.push(field.one());
        table.taken.push(0);
        // The group that closes next has the outermost axis.
        let (mut extents, mut next, mut closed) = (vec![1; self.groups], 0, 0);
        for &event in &self.events {
            match event {
                Event::Open(group) => {
                    let stride = extents[group + 1..].iter().product();
                    let axis = (stride, stride * extents[group]);
                    spare.open(&table, axis, &factors[closed..], field, control)?;
                    std::mem::swap(&mut table, &mut spare);
                    extents[group] += 1;
                }
                Event::Close(members) => {
                    table.close(extents[next], field, control)?;
                    (next, closed) = (next + 1, closed + members);
                }
            }
        }
        Ok(table.values[0])
    }
}

/// For each element, the numbers of the groups at which it opens and closes.
fn intervals(poset: &Poset) -> Option<Vec<(usize, usize)>> {
    if poset.len() > MAX_ELEMENTS {
        return None;
    }
    let below = poset.below();
    let mut order: Vec<usize> = (0..poset.len()).collect();
    order.sort_by_cached_key(|&v| below[v].count_ones(..));
    let (mut ends, mut group) = (vec![(0, usize::MAX); poset.len()], 0);
    for pair in order.windows(2) {
        let (before, now) = (&below[pair[0]], &below[pair[1]]);
        if !before.is_subset(now) {
            return None;
        }
        now.difference(before).for_each(|v| ends[v].1 = group);
        group += usize::from(before != now);
        ends[pair[1]].0 = group;
    }
    Some(ends.into_iter().map(|(left, right)| (left, right.min(group))).collect())
}

struct Coefficients<'a> {
    values: Vec<Lanes>,
    /// The open elements that have taken −s. With the closed ones, that is the degree.
    taken: Vec<u16>,
    memory: Reservation<'a>,
}

impl<'a> Coefficients<'a> {
    const CELL_BYTES: usize = size_of::<Lanes>() + size_of::<u16>();

    fn new(control: &'a Control) -> Result<Self> {
        let (mut values, mut taken, mut memory) = (Vec::new(), Vec::new(), control.reserve(0)?);
        memory.grow(&mut values, 1)?;
        memory.grow(&mut taken, 1)?;
        Ok(Self { values, taken, memory })
    }

    /// Becomes `old` with one more place on an axis, whose places are `stride` cells apart and
    /// together span `span` cells.
    fn open(
        &mut self,
        old: &Coefficients,
        (stride, span): (usize, usize),
        factors: &[Lanes],
        field: &Field,
        control: &Control,
    ) -> Result<()> {
        let len = old.values.len() / span * (span + stride);
        if len > self.values.capacity() {
            (self.values, self.taken) = (Vec::new(), Vec::new());
            self.memory.resize(0)?;
        }
        self.values.clear();
        self.taken.clear();
        self.memory.grow(&mut self.values, len)?;
        self.memory.grow(&mut self.taken, len)?;
        vectorised!(field.instructions, |vectors| {
            let m = field.with(vectors);
            for (values, taken) in old.values.chunks(span).zip(old.taken.chunks(span)) {
                for place in 0..span + stride {
                    let kept = values.get(place).copied().unwrap_or(Lanes::ZERO);
                    let (value, count) = if let Some(from) = place.checked_sub(stride) {
                        let moved = m.mul(values[from], factors[usize::from(taken[from])]);
                        (m.add(kept, moved), taken[from] + 1)
                    } else {
                        (kept, taken[place])
                    };
                    self.values.push(value);
                    self.taken.push(count);
                    if self.taken.len().is_multiple_of(CELLS_PER_CHECK) {
                        control.advance(CELLS_PER_CHECK as u64)?;
                    }
                }
            }
            control.advance((len % CELLS_PER_CHECK) as u64)
        })
    }

    /// Sums over the outermost axis, which has `extent` places.
    fn close(&mut self, extent: usize, field: &Field, control: &Control) -> Result<()> {
        let len = self.values.len() / extent;
        let (sums, rest) = self.values.split_at_mut(len);
        for slice in rest.chunks(len) {
            for (sums, terms) in sums.chunks_mut(CELLS_PER_CHECK).zip(slice.chunks(CELLS_PER_CHECK))
            {
                control.check()?;
                vectorised!(field.instructions, |vectors| {
                    let m = field.with(vectors);
                    for (sum, &term) in sums.iter_mut().zip(terms) {
                        *sum = m.add(*sum, term);
                    }
                });
            }
        }
        self.values.truncate(len);
        self.taken.truncate(len);
        Ok(())
    }
}
