//! Exact arithmetic on residues modulo several primes at once.
//!
//! A count below the product of some primes is determined by its residues. Every prime exceeds the
//! number of elements, so the divisions that integration needs are exact too.

mod field;
pub mod packing;
mod primes;
mod vectors;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use field::{Arithmetic, Field};
pub use primes::{batches, in_batches, primes, reconstruct};
pub(crate) use vectors::vectorised;
pub use vectors::{Instructions, Vectors};

/// The number of primes that one vector register holds.
pub const LANES: usize = 8;

/// One number modulo each prime of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Lanes(pub [u32; LANES]);

// SAFETY: eight `u32` fill the 32 bytes with no padding, and any bits are valid for them.
unsafe impl bytemuck::Zeroable for Lanes {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Lanes {}

impl Lanes {
    pub const ZERO: Self = Self([0; LANES]);
}
