//! The polynomials of a group of states, which are kept for as long as another group needs them.

use std::sync::Arc;

use crate::control::Reservation;
use crate::residues::LANES;
use crate::residues::packing::packed_len;
use crate::{Control, Result};

/// The polynomials of the first states of a group, one after another.
pub struct Values<'a> {
    /// Packed, with so many `primes` for each coefficient.
    pub residues: Vec<u32>,
    pub primes: usize,
    /// The coefficients before each state, and in all.
    pub starts: Vec<u32>,
    pub _memory: Reservation<'a>,
}

impl<'a> Values<'a> {
    /// The packed polynomial of `state`, and its number of coefficients.
    #[inline(always)]
    pub fn of(&self, state: usize) -> (&[u32], usize) {
        let ends = &self.starts[state..state + 2];
        let (start, end) = (ends[0] as usize, ends[1] as usize);
        (&self.residues[start * self.primes..(end - 1) * self.primes + LANES], end - start)
    }

    fn first(&self, states: usize, control: &'a Control) -> Result<Self> {
        let starts = &self.starts[..=states];
        let residues = &self.residues[..packed_len(starts[states] as usize, self.primes)];
        let memory = control.reserve(size_of_val(starts) + size_of_val(residues))?;
        let (residues, starts) = (residues.to_vec(), starts.to_vec());
        Ok(Self { residues, primes: self.primes, starts, _memory: memory })
    }
}

/// The values of a group, and those of its users that are not finished.
#[derive(Default)]
pub struct Shelf<'a> {
    pub values: Option<Arc<Values<'a>>>,
    pub users: Vec<(u32, u32)>,
}

impl<'a> Shelf<'a> {
    /// Frees what only `user` still needed, once that is most of what is held.
    pub fn release(&mut self, user: usize, control: &'a Control) -> Result<()> {
        self.users.retain(|&(other, _)| other as usize != user);
        match (&self.values, self.users.last()) {
            (Some(values), Some(&(_, needed)))
                if 3 * needed as usize <= 2 * values.starts.len() - 2 =>
            {
                self.values = Some(Arc::new(values.first(needed as usize, control)?));
            }
            (_, None) => *self = Self::default(),
            _ => {}
        }
        Ok(())
    }
}
