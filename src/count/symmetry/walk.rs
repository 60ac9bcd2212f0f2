//! Walks up through the orbits of ideals, a size at a time.
//!
//! Each representative holds the number of ways to build any of the ideals that it stands for, and
//! hands it on to the representatives of its children. All of them have equally many ways to go on.
//!
//! A poset that is its own dual is walked only half way. The rest of an ideal, upside down, is an
//! ideal too, and e(P) = Σ e(I) e(rest of I) over the ideals of the middle size.

use num_bigint::BigUint;

use super::group::Group;
use super::ideals::Ideals;
use super::kernels::{Kernels, Plain, sources};
use super::level::{Growing, Level, Shard};
use super::representatives::{Representatives, Workspace};
use crate::bits::Bits;
use crate::residues::Instructions;
use crate::{Control, Poset, Result};

/// A thread looks at the limits after this many nanoseconds of work.
const CHECK_NANOSECONDS: f64 = 2e5;

/// How to walk.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Half way with no free elements, or all the way with them.
    pub halved: bool,
    /// The most ties to follow.
    pub beam: usize,
}

pub struct Walk<'a, const W: usize> {
    pub group: &'a Group,
    pub ideals: Ideals<W>,
    pub representatives: Representatives<'a, W>,
    pub style: Style,
    pub control: &'a Control<'a>,
}

impl<'a, const W: usize> Walk<'a, W> {
    pub fn new(
        poset: &Poset,
        group: &'a Group,
        style: Style,
        instructions: Instructions,
        control: &'a Control,
    ) -> Result<Self> {
        let ideals = Ideals::new(poset, !style.halved);
        let numbering = (&ideals.elements[..], &ideals.bits[..]);
        let representatives = Representatives::new(group, numbering, instructions, control)?;
        Ok(Self { group, ideals, representatives, style, control })
    }

    /// The size of the ideals at which the walk ends.
    pub fn length(&self) -> usize {
        self.ideals.elements.len().div_ceil(if self.style.halved { 2 } else { 1 })
    }

    /// The beam for the ideals of a `size`. Halves can only meet if each orbit has one state there.
    pub fn beam(&self, size: usize) -> usize {
        if self.style.halved && size == self.length() { usize::MAX } else { self.style.beam }
    }

    /// Progress advances by one for each representative.
    pub fn count(&self) -> Result<BigUint> {
        let first = Growing::new(1, 1, self.control)?;
        let mut outbox = first.outbox(self.representatives.instructions)?;
        outbox.add(Bits::EMPTY, &[1], 0..0)?;
        outbox.finish()?;
        let (mut level, mut before) = (first.finish(), 1);
        let (n, growth) = (self.ideals.elements.len(), self.ideals.growth_bits());
        for size in 1..=self.length() {
            let len = level.len();
            let expected = len as f64 * (len as f64 / before as f64).min(2.0);
            let bits = level.bits() + growth + (len * n).ilog2() as usize + 1;
            let next = Growing::new(expected as usize, bits, self.control)?;
            let hand_on = |shard: &Shard<W>| self.hand_on(shard, &next, self.beam(size));
            if self.style.halved && 2 * size > n {
                self.control.map_items(level.shards.iter(), hand_on)?;
                return self.meet(&level, &next.finish());
            }
            self.control.map_items(level.shards.into_iter(), |shard| hand_on(&shard))?;
            (level, before) = (next.finish(), len);
        }
        if self.style.halved {
            self.meet(&level, &level)
        } else {
            Ok(long(level.ways(self.ideals.all)))
        }
    }

    /// Calls `visit` for each entry of `shard`, within the limits.
    fn each_entry(
        &self,
        shard: &Shard<W>,
        mut visit: impl FnMut(Bits<W>, &[u64], &mut Workspace<W>) -> Result<()>,
    ) -> Result<()> {
        let (mut work, mut done) = (Workspace::default(), 0);
        for (ideal, ways) in shard.entries() {
            visit(ideal, ways, &mut work)?;
            done += 1;
            if work.nanoseconds > CHECK_NANOSECONDS {
                work.nanoseconds = 0.0;
                self.control.advance(std::mem::take(&mut done))?;
            }
        }
        self.control.advance(done)
    }

    fn hand_on(&self, shard: &Shard<W>, next: &Growing<W>, beam: usize) -> Result<()> {
        let (mut outbox, mut freed) =
            (next.outbox(self.representatives.instructions)?, vec![0; 64 * W]);
        self.each_entry(shard, |ideal, ways, work| {
            let additions = self.ideals.additions(ideal);
            if beam == 1 {
                self.representatives.children_quickly(ideal, additions, work);
            } else {
                self.representatives.children(ideal, additions, beam, work);
            }
            let places = self.ideals.open_places(ideal, &mut freed) + 1;
            for child in &work.children {
                outbox.add(child.set, ways, places - u64::from(freed[child.added])..places)?;
            }
            Ok(())
        })?;
        outbox.finish()
    }

    /// An orbit of k ideals holds k e(I), and k is the order of the group over that of a stabiliser.
    fn meet(&self, lower: &Level<W>, upper: &Level<W>) -> Result<BigUint> {
        let reversal = self.group.reversal.as_ref().expect("a halved walk has a reversal");
        let reversal = sources(reversal, &self.ideals.elements, &self.ideals.bits);
        let sums = self.control.map_items(lower.shards.iter(), |shard| {
            let mut sum = BigUint::ZERO;
            self.each_entry(shard, |ideal, ways, work| {
                let mut rest = Plain.gather(self.ideals.all - ideal, &reversal);
                let added = rest.pop_lowest().expect("half of the elements are left");
                self.representatives.children(rest, Bits::single(added), usize::MAX, work);
                let rest = &work.children[0];
                sum += long(ways) * long(upper.ways(rest.set)) * rest.ways;
                Ok(())
            })?;
            Ok(sum)
        })?;
        Ok(self.group.links.iter().fold(sums.into_iter().sum(), |sum, link| sum / link.moves.len()))
    }
}

fn long(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}
