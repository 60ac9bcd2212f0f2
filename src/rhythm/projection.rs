//! The products of all templates with a few vectors: the innermost loop of the test.

use pulp::Simd;

/// Templates are stored side by side in blocks of this many.
pub const BLOCK: usize = 32;
pub type Block = [f32; BLOCK];

/// A block that starts a cache line, so that no vector load straddles two.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned(pub Block);

/// `blocks` holds, for each block of templates, their entries for each group in turn, and `sums`
/// the entries of `N` vectors for each group. `products` gets one vector's blocks after another's.
pub fn project<const N: usize>(blocks: &[Aligned], sums: &[[f32; N]], products: &mut [Block]) {
    pulp::Arch::new().dispatch(Projection { blocks, sums, products });
}

struct Projection<'a, const N: usize> {
    blocks: &'a [Aligned],
    sums: &'a [[f32; N]],
    products: &'a mut [Block],
}

impl<const N: usize> pulp::WithSimd for Projection<'_, N> {
    type Output = ();

    /// Eight totals at a time keep the multipliers busy, and fit in any processor's registers.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if N.is_multiple_of(4) {
            self.by_tiles::<S, 4, 2>(simd);
        } else if BLOCK >= 4 * S::F32_LANES {
            self.by_tiles::<S, N, 4>(simd);
        } else {
            self.by_tiles::<S, N, 2>(simd);
        }
    }
}

impl<const N: usize> Projection<'_, N> {
    /// A tile has `HIGH` of the vectors and `WIDE` registers of templates.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "fixed ranges keep the totals in registers")]
    fn by_tiles<S: Simd, const HIGH: usize, const WIDE: usize>(self, simd: S) {
        let count = self.products.len() / N;
        for (index, blocks) in self.blocks.chunks_exact(self.sums.len()).enumerate() {
            for left in (0..BLOCK / S::F32_LANES / WIDE).map(|tile| tile * WIDE) {
                for top in (0..N / HIGH).map(|tile| tile * HIGH) {
                    let mut totals = [[simd.splat_f32s(0.0); WIDE]; HIGH];
                    for (block, sums) in blocks.iter().zip(self.sums) {
                        let entries = S::as_simd_f32s(&block.0).0;
                        for i in 0..HIGH {
                            let sum = simd.splat_f32s(sums[top + i]);
                            for k in 0..WIDE {
                                totals[i][k] =
                                    simd.mul_add_e_f32s(entries[left + k], sum, totals[i][k]);
                            }
                        }
                    }
                    for i in 0..HIGH {
                        let block = &mut self.products[(top + i) * count + index];
                        S::as_mut_simd_f32s(block).0[left..][..WIDE].copy_from_slice(&totals[i]);
                    }
                }
            }
        }
    }
}

/// The products of one template, with these `entries`, with `N` vectors.
#[inline(always)]
pub fn dot<const N: usize>(entries: &[f32], sums: &[[f32; N]]) -> [f32; N] {
    let mut totals = [0.0; N];
    for (entry, sums) in entries.iter().zip(sums) {
        for k in 0..N {
            totals[k] += entry * sums[k];
        }
    }
    totals
}

/// The largest absolute value.
#[inline(always)]
pub fn largest(products: &[Block]) -> f32 {
    // Without their signs, floats are in the order of their bits.
    let mut best = [0; BLOCK];
    for block in products {
        for k in 0..BLOCK {
            best[k] = best[k].max(block[k].abs().to_bits());
        }
    }
    f32::from_bits(best.into_iter().fold(0, u32::max))
}
