//! The three steps of finding a representative that need vector instructions to be quick.

use std::array::from_fn;

use crate::bits::Bits;

/// The scores in a [`Row`].
pub const ROW: usize = 32;

/// The scores of consecutive moves: a line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row(pub [u16; ROW]);

impl Row {
    pub const ZERO: Self = Self([0; ROW]);

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].wrapping_add(other.0[lane])))
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].wrapping_sub(other.0[lane])))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].min(other.0[lane])))
    }
}

/// For each bit of the result, the bit of a set that it is taken from.
pub type Sources<const W: usize> = [[[u8; 32]; 2]; W];

/// `permutation` on the bits that stand for `elements`, where `bits` is the inverse of that list.
pub fn sources<const W: usize>(permutation: &[u32], elements: &[usize], bits: &[u8]) -> Sources<W> {
    let mut sources = [[[0; 32]; 2]; W];
    for (bit, source) in sources.as_flattened_mut().as_flattened_mut().iter_mut().enumerate() {
        *source = elements.get(bit).map_or(bit as u8, |&v| bits[permutation[v] as usize]);
    }
    sources
}

/// Runs `$body` with `$kernels` set to those of `$instructions`.
macro_rules! with_kernels {
    ($instructions:expr, |$kernels:ident| $body:expr) => {
        match $instructions {
            #[cfg(target_arch = "x86_64")]
            $crate::residues::Instructions::Avx2($kernels) => $kernels.vectorize(
                #[inline(always)]
                || $body,
            ),
            $crate::residues::Instructions::Portable(_) => {
                let $kernels = $crate::count::symmetry::kernels::Plain;
                $body
            }
        }
    };
}
pub(super) use with_kernels;

pub trait Kernels: Copy {
    fn least(self, rows: &[Row]) -> u16;
    /// The lanes that hold `score`, as bits.
    fn lanes_with(self, row: &Row, score: u16) -> u32;
    fn gather<const W: usize>(self, set: Bits<W>, sources: &Sources<W>) -> Bits<W>;
}

#[derive(Clone, Copy)]
pub struct Plain;

impl Kernels for Plain {
    #[inline(always)]
    fn least(self, rows: &[Row]) -> u16 {
        rows.iter().fold(u16::MAX, |least, row| row.0.iter().copied().fold(least, u16::min))
    }

    #[inline(always)]
    fn lanes_with(self, row: &Row, score: u16) -> u32 {
        (0..ROW).fold(0, |lanes, lane| lanes | u32::from(row.0[lane] == score) << lane)
    }

    #[inline(always)]
    fn gather<const W: usize>(self, set: Bits<W>, sources: &Sources<W>) -> Bits<W> {
        let push =
            |word: u64, &v: &u8| word << 1 | u64::from(set.contains(usize::from(v) % (64 * W)));
        Bits(from_fn(|word| sources[word].as_flattened().iter().rev().fold(0, push)))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m128i, __m256i};

    use pulp::cast;

    use super::{Bits, Kernels, Row, Sources};

    impl Kernels for pulp::x86::V3 {
        #[inline(always)]
        fn least(self, rows: &[Row]) -> u16 {
            let mut least = self.avx._mm256_set1_epi16(-1);
            for row in rows {
                let [low, high]: [__m256i; 2] = cast(row.0);
                least = self.avx2._mm256_min_epu16(least, self.avx2._mm256_min_epu16(low, high));
            }
            let [low, high]: [__m128i; 2] = cast(least);
            let least = self.sse4_1._mm_minpos_epu16(self.sse4_1._mm_min_epu16(low, high));
            self.sse2._mm_cvtsi128_si32(least) as u16
        }

        #[inline(always)]
        fn lanes_with(self, row: &Row, score: u16) -> u32 {
            let (x, score) = (self.avx2, self.avx._mm256_set1_epi16(score as i16));
            let [low, high]: [__m256i; 2] = cast(row.0);
            let (low, high) = (x._mm256_cmpeq_epi16(low, score), x._mm256_cmpeq_epi16(high, score));
            // Packing interleaves the halves of the two registers.
            let bytes = x._mm256_packs_epi16(low, high);
            x._mm256_movemask_epi8(x._mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)) as u32
        }

        #[inline(always)]
        fn gather<const W: usize>(self, set: Bits<W>, sources: &Sources<W>) -> Bits<W> {
            let (x, words) = (self.avx2, set.0);
            // A shuffle reaches 16 bytes, so four words take two.
            let low: __m256i = cast([words[0], words[1 % W], words[0], words[1 % W]]);
            let high: __m256i = cast([words[2 % W], words[3 % W], words[2 % W], words[3 % W]]);
            let nibble = self.avx._mm256_set1_epi8(15);
            let singles = self.avx._mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let mut result = Bits::EMPTY;
            for half in 0..2 * W {
                let places: __m256i = cast(sources[half / 2][half % 2]);
                let index = x._mm256_and_si256(x._mm256_srli_epi16::<3>(places), nibble);
                let mut bytes = x._mm256_shuffle_epi8(low, index);
                if W > 2 {
                    bytes = x._mm256_blendv_epi8(bytes, x._mm256_shuffle_epi8(high, index), places);
                }
                let bits = x._mm256_shuffle_epi8(singles, x._mm256_and_si256(places, nibble));
                let present = x._mm256_cmpeq_epi8(x._mm256_and_si256(bytes, bits), bits);
                let mask = u64::from(x._mm256_movemask_epi8(present) as u32);
                result.0[half / 2] |= mask << (32 * (half % 2));
            }
            result
        }
    }
}
