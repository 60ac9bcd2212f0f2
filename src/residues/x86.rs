//! [`Vectors`] in 256-bit registers.
//!
//! AVX-512 is not used. Its extra registers measured no faster, and its 512-bit multiplications up to
//! 1.7 times slower on Skylake, where they lower the clock.

use std::arch::x86_64::{__m256i, _MM_HINT_T0};

use pulp::cast;
use pulp::x86::V3;

use super::{Lanes, Vectors};

/// Moves the odd lanes to the even places, where the multiplier reads.
#[inline(always)]
fn odd(proof: V3, x: __m256i) -> __m256i {
    proof.avx2._mm256_shuffle_epi32::<0b11_11_01_01>(x)
}

impl Vectors for V3 {
    /// The even lanes and the odd ones.
    type Wide = [__m256i; 2];

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn add(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes {
        let x = self.avx2;
        let sum = x._mm256_add_epi32(cast(a.0), cast(b.0));
        Lanes(cast(x._mm256_min_epu32(sum, x._mm256_sub_epi32(sum, cast(p.0)))))
    }

    #[inline(always)]
    fn sub(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes {
        let x = self.avx2;
        let gap = x._mm256_sub_epi32(cast(a.0), cast(b.0));
        Lanes(cast(x._mm256_min_epu32(gap, x._mm256_add_epi32(gap, cast(p.0)))))
    }

    #[inline(always)]
    fn product(self, a: Lanes, b: Lanes) -> Self::Wide {
        let (x, a, b) = (self.avx2, cast(a.0), cast(b.0));
        [x._mm256_mul_epu32(a, b), x._mm256_mul_epu32(odd(self, a), odd(self, b))]
    }

    #[inline(always)]
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
        let x = self.avx2;
        [x._mm256_add_epi64(a[0], b[0]), x._mm256_add_epi64(a[1], b[1])]
    }

    #[inline(always)]
    fn trim(self, a: Self::Wide, p: Lanes) -> Self::Wide {
        let (x, p) = (self.avx2, cast(p.0));
        let limits = [x._mm256_slli_epi64::<32>(p), x._mm256_slli_epi64::<32>(odd(self, p))];
        [
            x._mm256_min_epu32(a[0], x._mm256_sub_epi32(a[0], limits[0])),
            x._mm256_min_epu32(a[1], x._mm256_sub_epi32(a[1], limits[1])),
        ]
    }

    #[inline(always)]
    fn reduce(self, a: Self::Wide, p: Lanes, inverse: Lanes) -> Lanes {
        let (x, p, inverse) = (self.avx2, cast(p.0), cast(inverse.0));
        let factors =
            [x._mm256_mul_epu32(a[0], inverse), x._mm256_mul_epu32(a[1], odd(self, inverse))];
        let evens = x._mm256_sub_epi32(a[0], x._mm256_mul_epu32(factors[0], p));
        let odds = x._mm256_sub_epi32(a[1], x._mm256_mul_epu32(factors[1], odd(self, p)));
        let gap = x._mm256_blend_epi32::<0b1010_1010>(odd(self, evens), odds);
        Lanes(cast(x._mm256_min_epu32(gap, x._mm256_add_epi32(gap, p))))
    }

    #[inline(always)]
    fn prefetch<T>(self, address: *const T) {
        self.sse._mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}
