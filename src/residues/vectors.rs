//! The few operations on [`Lanes`] that differ between instruction sets.
//!
//! Residues lie in `0..p` with p < 2³¹. Products are reduced by Montgomery's method, which divides
//! them by 2³²; a `Wide` value is an unreduced sum of products, which must be below 2³² p
//! when it is reduced. Two products are.

use std::array::from_fn;

use super::{LANES, Lanes};

pub trait Vectors: Copy {
    type Wide: Copy;

    /// Runs `work`, which must be inlined, with these instructions enabled.
    fn enable<T>(self, work: impl FnOnce() -> T) -> T;
    fn add(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes;
    fn product(self, a: Lanes, b: Lanes) -> Self::Wide;
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    /// Brings a sum that is below 2³³ p back below 2³² p.
    fn trim(self, a: Self::Wide, p: Lanes) -> Self::Wide;
    /// `a` / 2³² modulo p, where `inverse` is 1 / p modulo 2³².
    fn reduce(self, a: Self::Wide, p: Lanes, inverse: Lanes) -> Lanes;
    /// Hints that `address` will soon be read.
    fn prefetch<T>(self, _address: *const T) {}
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Instructions {
    /// From the narrowest to the widest.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        let sets = [
            Some(Self::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
        ];
        sets.into_iter().flatten()
    }
}

impl Default for Instructions {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self::Portable(Portable))
    }
}

/// Compiles `$body` once for each instruction set and runs the copy for `$instructions`.
macro_rules! vectorised {
    ($instructions:expr, |$vectors:ident| $body:expr) => {{
        use $crate::residues::{Instructions, Vectors};
        match $instructions {
            Instructions::Portable($vectors) => $vectors.enable(|| $body),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2($vectors) => $vectors.enable(
                #[inline(always)]
                || $body,
            ),
        }
    }};
}
pub(crate) use vectorised;

#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl Vectors for Portable {
    type Wide = [u64; LANES];

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn add(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes {
        let sum: [u32; LANES] = from_fn(|i| a.0[i].wrapping_add(b.0[i]));
        Lanes(from_fn(|i| sum[i].min(sum[i].wrapping_sub(p.0[i]))))
    }

    #[inline(always)]
    fn sub(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes {
        let gap: [u32; LANES] = from_fn(|i| a.0[i].wrapping_sub(b.0[i]));
        Lanes(from_fn(|i| gap[i].min(gap[i].wrapping_add(p.0[i]))))
    }

    #[inline(always)]
    fn product(self, a: Lanes, b: Lanes) -> Self::Wide {
        from_fn(|i| u64::from(a.0[i]) * u64::from(b.0[i]))
    }

    #[inline(always)]
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
        from_fn(|i| a[i] + b[i])
    }

    #[inline(always)]
    fn trim(self, a: Self::Wide, p: Lanes) -> Self::Wide {
        from_fn(|i| a[i].min(a[i].wrapping_sub(u64::from(p.0[i]) << 32)))
    }

    #[inline(always)]
    fn reduce(self, a: Self::Wide, p: Lanes, inverse: Lanes) -> Lanes {
        let multiple = self.product(Lanes(from_fn(|i| inverse.0[i].wrapping_mul(a[i] as u32))), p);
        let high = |wide: Self::Wide| Lanes(from_fn(|i| (wide[i] >> 32) as u32));
        self.sub(high(a), high(multiple), p)
    }
}
