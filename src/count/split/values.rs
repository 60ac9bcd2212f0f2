//! The polynomials of a group of states, which are kept for as long as another group needs them.
//!
//! They lie on pages of one size. So the end of a group can be freed without moving the rest, and
//! the allocator can use every gap again.

use std::sync::Arc;

use super::table::too_many_states;
use crate::control::Reservation;
use crate::residues::packing::{self, packed_len};
use crate::residues::{LANES, Lanes};
use crate::{Control, Result};

const MIN_PAGE_LEN: usize = 256;

/// How polynomials are stored in one pass.
#[derive(Clone, Copy)]
pub struct Paging {
    /// The residues of each coefficient.
    pub primes: usize,
    /// The logarithm of the number of coefficients on a page.
    shift: u32,
}

impl Paging {
    /// For polynomials of at most so many coefficients.
    pub fn new(primes: usize, longest: usize) -> Self {
        Self { primes, shift: longest.max(MIN_PAGE_LEN).next_power_of_two().ilog2() }
    }

    fn residues(self) -> usize {
        packed_len(1 << self.shift, self.primes)
    }
}

struct Page {
    residues: Vec<u32>,
    /// The place after its last coefficient.
    end: u32,
}

/// The polynomials of the first states of a group, one after another.
pub struct Values<'a> {
    paging: Paging,
    pages: Vec<Page>,
    /// The place of each state's first coefficient, counted as if all pages were full, and the end.
    starts: Vec<u32>,
    memory: Reservation<'a>,
}

impl<'a> Values<'a> {
    /// With room for the places of so many `states`.
    pub fn new(paging: Paging, states: usize, control: &'a Control) -> Result<Self> {
        let (mut starts, mut memory) = (Vec::new(), control.reserve(0)?);
        memory.grow(&mut starts, states + 1)?;
        starts.push(0);
        Ok(Self { paging, pages: Vec::new(), starts, memory })
    }

    /// The packed polynomial of `state`, and its number of coefficients.
    #[inline(always)]
    pub fn of(&self, state: usize) -> (&[u32], usize) {
        let (Paging { primes, shift }, places) = (self.paging, &self.starts[state..state + 2]);
        let page = &self.pages[(places[0] >> shift) as usize];
        let len = (places[1].min(page.end) - places[0]) as usize;
        let start = (places[0] & ((1 << shift) - 1)) as usize * primes;
        (&page.residues[start..start + (len - 1) * primes + LANES], len)
    }

    /// Adds the polynomials that have these `ends` among the `coefficients`, and spoils those.
    #[inline(always)]
    pub fn extend(&mut self, coefficients: &mut [Lanes], mut ends: &[u32]) -> Result<()> {
        let (Paging { primes, shift }, mut done) = (self.paging, 0);
        while !ends.is_empty() {
            let place = self.starts[self.starts.len() - 1];
            let room = ((self.pages.len() as u32) << shift) - place;
            let (fitting, later) = ends.split_at(ends.partition_point(|&end| end - done <= room));
            let (Some(page), Some(&end)) = (self.pages.last_mut(), fitting.last()) else {
                self.turn_page()?;
                continue;
            };
            page.residues.truncate((place & ((1 << shift) - 1)) as usize * primes);
            let numbers = &mut coefficients[done as usize..end as usize];
            packing::append(&mut page.residues, numbers, (1, primes));
            page.residues.resize(page.residues.len() + packed_len(0, primes), 0);
            page.end = place + (end - done);
            self.starts.extend(fitting.iter().map(|end| place + (end - done)));
            (ends, done) = (later, end);
        }
        Ok(())
    }

    fn turn_page(&mut self) -> Result<()> {
        let end = u32::try_from((self.pages.len() as u64 + 1) << self.paging.shift);
        let start = end.map_err(|_| too_many_states())? - (1 << self.paging.shift);
        let mut residues = Vec::new();
        self.memory.grow(&mut residues, self.paging.residues())?;
        self.memory.grow(&mut self.pages, 1)?;
        self.pages.push(Page { residues, end: start });
        *self.starts.last_mut().expect("it has the end") = start;
        Ok(())
    }

    /// Frees the pages that the first `states` do not reach.
    fn truncate(&mut self, states: usize) -> Result<()> {
        let kept =
            (self.starts[states].div_ceil(1 << self.paging.shift) as usize).min(self.pages.len());
        let freed: usize = self.pages.drain(kept..).map(|page| page.residues.capacity()).sum();
        self.memory.resize(self.memory.bytes() - freed * size_of::<u32>())
    }
}

/// The values of a group, and those of its users that are not finished.
#[derive(Default)]
pub struct Shelf<'a> {
    pub values: Option<Arc<Values<'a>>>,
    pub users: Vec<(u32, u32)>,
}

impl Shelf<'_> {
    /// Frees what only `user` still needed. While another user reads, that is left to it.
    pub fn release(&mut self, user: usize) -> Result<()> {
        self.users.retain(|&(other, _)| other as usize != user);
        let Some(&(_, needed)) = self.users.last() else {
            *self = Self::default();
            return Ok(());
        };
        let values = self.values.as_mut().and_then(Arc::get_mut);
        values.map_or(Ok(()), |values| values.truncate(needed as usize))
    }
}
