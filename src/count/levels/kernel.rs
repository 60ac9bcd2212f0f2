//! The arithmetic of the `levels` route, on all the cells of one cube.
//!
//! A cell in the making holds every batch of its first coefficient, then of the second, and so on.
//! It is the integral of the cells with one bit fewer and of its terms in other cubes.

use std::iter::zip;

use crate::count::polynomial::add_convolution;
use crate::residues::{Arithmetic, Field, LANES, Lanes, Vectors, packing};
use crate::{Control, Result};

/// Most of the time goes to waiting for the earlier level, so it is asked for early: the start of
/// each face, and then what lies a little ahead.
const FETCHED_RESIDUES: usize = 128;
const RESIDUES_AHEAD: usize = 512;
const RESIDUES_IN_A_LINE: usize = 16;

/// A face of an earlier cube that is added to a face of the new one.
///
/// Both vary in the elements that are open in both. The other bits are all set in the source, and
/// all clear in the target.
pub struct Face<'a> {
    /// The packed residues of its block, from its cube on.
    pub source: &'a [u32],
    pub source_dimension: u32,
    /// The coefficients of each cell there.
    pub source_len: u32,
    pub source_bits: u32,
    pub target_bits: u32,
}

impl Face<'_> {
    #[inline(always)]
    fn first_cell(&self) -> usize {
        (self.source_bits ^ ((1 << self.source_dimension) - 1)) as usize
    }
}

/// The pairs of numbers that take the same choice of the bits `from` and of the bits `to`.
#[inline(always)]
fn subsets(from: usize, to: usize) -> impl Iterator<Item = (usize, usize)> {
    let (mut source, mut target) = (0usize, 0usize);
    (0..1u32 << from.count_ones()).map(move |_| {
        let pair = (source, target);
        (source, target) = (source.wrapping_sub(from) & from, target.wrapping_sub(to) & to);
        pair
    })
}

#[derive(Clone, Copy)]
pub struct Kernel<'a, V> {
    pub vectors: V,
    pub fields: &'a [Field],
    /// The residues that are kept of each coefficient.
    pub primes: usize,
}

impl<V: Vectors> Kernel<'_, V> {
    #[inline(always)]
    pub fn fetch(self, face: &Face) {
        let width = face.source_len as usize * self.primes;
        let mut at = face.first_cell() * width;
        let end = (width << face.source_dimension).min(at + FETCHED_RESIDUES);
        while at < end {
            self.vectors.prefetch(face.source.as_ptr().wrapping_add(at));
            at += RESIDUES_IN_A_LINE;
        }
    }

    /// `cells` have `len` coefficients each.
    #[inline(always)]
    pub fn add_face(self, cells: &mut [Lanes], len: usize, face: &Face) {
        let (source_len, batches) = (face.source_len as usize, self.fields.len());
        // Cells that are neighbours in both cubes are added as one run.
        let shared = face.source_bits & face.target_bits;
        let skipped = if source_len == len { shared.trailing_ones() } else { 0 };
        let above = |bits: u32| (bits >> skipped << skipped) as usize;
        let (run, source_width) = ((source_len << skipped) * batches, source_len * self.primes);
        let source = &face.source[face.first_cell() * source_width..];
        let primes = [self.fields[0].primes(), self.fields[batches - 1].primes()];
        for (from, to) in subsets(above(face.source_bits), above(face.target_bits)) {
            let mut at = from * source_width;
            for sums in cells[to * len * batches..][..run].chunks_exact_mut(batches) {
                let terms = &source[at..at + batches * LANES];
                self.vectors.prefetch(terms.as_ptr().wrapping_add(RESIDUES_AHEAD));
                for (batch, (sum, &term)) in zip(sums, terms.as_chunks().0).enumerate() {
                    let primes =
                        if batches <= 2 { primes[batch] } else { self.fields[batch].primes() };
                    *sum = self.vectors.add(*sum, Lanes(term), primes);
                }
                at += self.primes;
            }
        }
    }

    /// Adds coefficients of all batches.
    #[inline(always)]
    fn add<const N: usize>(self, sums: &mut [Lanes], terms: &[Lanes]) {
        let batches = self.fields.len();
        for (sums, terms) in
            zip(sums.chunks_exact_mut(N * batches), terms.chunks_exact(N * batches))
        {
            for (batch, field) in self.fields.iter().enumerate() {
                let primes = field.primes();
                for number in 0..N {
                    let at = number * batches + batch;
                    sums[at] = self.vectors.add(sums[at], terms[at], primes);
                }
            }
        }
    }

    #[inline(always)]
    fn add_product(self, sum: &mut [Lanes], a: &[Lanes], b: &[Lanes]) {
        for (batch, field) in self.fields.iter().enumerate() {
            let (m, stride) = (field.with(self.vectors), self.fields.len());
            add_convolution(m, &mut sum[batch..], &a[batch..], &b[batch..], stride);
        }
    }

    /// The same for a face that is multiplied by some `factors`.
    #[inline(always)]
    pub fn add_weighted_face(
        self,
        (cells, len): (&mut [Lanes], usize),
        (face, factors): (&Face, &[&[Lanes]]),
        [weight, spare]: &mut [Vec<Lanes>; 2],
        control: &Control,
    ) -> Result<()> {
        let (source_len, batches) = (face.source_len as usize, self.fields.len());
        weight.clear();
        weight.extend_from_slice(factors[0]);
        for factor in &factors[1..] {
            spare.clear();
            spare.resize(weight.len() + factor.len() - batches, Lanes::ZERO);
            self.add_product(spare, weight, factor);
            std::mem::swap(weight, spare);
        }
        spare.resize(source_len * batches, Lanes::ZERO);
        for (from, to) in subsets(face.source_bits as usize, face.target_bits as usize) {
            let from = face.first_cell() | from;
            packing::unpack(&face.source[from * source_len * self.primes..], self.primes, spare);
            self.add_product(&mut cells[to * len * batches..][..len * batches], spare, weight);
            if spare.len() * weight.len() > 1 << 14 {
                control.check()?;
            }
        }
        Ok(())
    }

    /// Integrates all `cells`, each with its exponent of y.
    #[inline(always)]
    pub fn solve(self, cells: &mut [Lanes], exponents: &[u32], len: usize) {
        match exponents.len() {
            1 => self.solve_by::<1>(cells, exponents, len),
            2 => self.solve_by::<2>(cells, exponents, len),
            _ => self.solve_by::<4>(cells, exponents, len),
        }
    }

    /// Takes `N` cells at a time. Whenever a subcube is complete, it is added to the next one.
    #[inline(always)]
    fn solve_by<const N: usize>(self, cells: &mut [Lanes], exponents: &[u32], len: usize) {
        let batches = self.fields.len();
        let width = len * batches;
        for (index, exponents) in exponents.as_chunks::<N>().0.iter().enumerate() {
            let (done, later) = cells.split_at_mut((index + 1) * N * width);
            for (batch, field) in self.fields.iter().enumerate() {
                let corner = &mut done[index * N * width + batch..];
                integrate_corner(field.with(self.vectors), corner, exponents, len, batches);
            }
            let size = (N * width) << index.trailing_ones();
            let Some(next) = later.get_mut(..size) else { break };
            self.add::<N>(next, &done[done.len() - size..]);
        }
    }
}

/// Integrates a subcube of up to four cells in registers, as `polynomial::integrate` does one cell.
/// Coefficients are `stride` places apart.
#[inline(always)]
fn integrate_corner<V: Vectors, const N: usize>(
    m: Arithmetic<V>,
    cells: &mut [Lanes],
    exponents: &[u32; N],
    len: usize,
    stride: usize,
) {
    let mut corner = Corner { m, cells, exponents, len, stride, latest: [Lanes::ZERO; 4] };
    corner.coefficient(0);
    for i in 1..len {
        corner.coefficient(i);
    }
}

struct Corner<'a, V> {
    m: Arithmetic<'a, V>,
    cells: &'a mut [Lanes],
    exponents: &'a [u32],
    len: usize,
    stride: usize,
    /// The last coefficient that was found in each cell.
    latest: [Lanes; 4],
}

impl<V: Vectors> Corner<'_, V> {
    #[inline(always)]
    fn coefficient(&mut self, i: usize) {
        self.cell(0, [], i);
        self.cell(1, [0], i);
        self.cell(2, [0], i);
        self.cell(3, [1, 2], i);
    }

    /// The `lower` cells have one bit fewer.
    #[inline(always)]
    fn cell<const L: usize>(&mut self, cell: usize, lower: [usize; L], i: usize) {
        let Some(&y) = self.exponents.get(cell) else { return };
        let (m, place) = (self.m, &mut self.cells[(cell * self.len + i) * self.stride]);
        let (mut g, reciprocal) = (*place, m.reciprocals[y as usize + i]);
        for lower in lower {
            g = m.add(g, self.latest[lower]);
        }
        let product = if i == 0 {
            m.product(g, reciprocal)
        } else {
            let ratio = m.mul(m.integers[self.len - i], reciprocal);
            m.two_products(g, reciprocal, self.latest[cell], ratio)
        };
        let f = m.reduce(product);
        (*place, self.latest[cell]) = (f, f);
    }
}
