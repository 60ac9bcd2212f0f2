//! The arithmetic of the `levels` route, on all the states of a cube at once.
//!
//! A cube has a cell for each subset of its open elements, indexed by bit mask. A cell holds every
//! batch of its first coefficient, then of the second, and so on. It is the integral of the cells
//! with one bit fewer and of its terms in other cubes.

use std::ops::Range;

use crate::control::Reservation;
use crate::count::polynomial::{add_convolution, integrate};
use crate::residues::{Field, Lanes, Vectors, vectorised};
use crate::{Control, Result};

/// Most of the time goes to waiting for the earlier level, so the start of each face is asked for early.
const FACES_AHEAD: usize = 4;
const FETCHED_LANES: usize = 64;

/// A face of an earlier cube that is added to a face of the new one.
///
/// Both vary in the elements that are open in both. The other bits are all set in the source, and
/// all clear in the target.
pub struct Face<'a> {
    pub source: &'a [Lanes],
    pub source_dimension: u32,
    pub source_bits: u32,
    pub target_bits: u32,
}

struct Cube {
    cells: Range<u32>,
    /// The coefficients of each cell.
    len: u32,
    faces_end: u32,
}

/// A queue of cubes to compute.
pub struct Cubes<'a> {
    fields: &'a [Field],
    primes: Vec<Lanes>,
    queue: Vec<Cube>,
    /// Each with the end of the `factors` that multiply it.
    faces: Vec<(Face<'a>, u32)>,
    factors: Vec<&'a [Lanes]>,
    /// The exponent of y in every cell.
    pub exponents: Vec<u32>,
    lanes: usize,
    products: [Vec<Lanes>; 2],
}

impl<'a> Cubes<'a> {
    pub fn new(fields: &'a [Field]) -> Self {
        Self {
            fields,
            primes: fields.iter().map(Field::primes).collect(),
            queue: Vec::new(),
            faces: Vec::new(),
            factors: Vec::new(),
            exponents: Vec::new(),
            lanes: 0,
            products: Default::default(),
        }
    }

    #[inline(always)]
    pub fn add_face(&mut self, face: Face<'a>, factors: impl Iterator<Item = &'a [Lanes]>) {
        self.factors.extend(factors);
        self.faces.push((face, self.factors.len() as u32));
    }

    /// Makes a cube of the faces and exponents since the last call. Returns where its values end.
    #[inline(always)]
    pub fn close(&mut self, len: u32) -> u32 {
        let start = self.queue.last().map_or(0, |cube| cube.cells.end);
        let cells = start..self.exponents.len() as u32;
        self.lanes += cells.len() * len as usize * self.fields.len();
        self.queue.push(Cube { cells, len, faces_end: self.faces.len() as u32 });
        self.lanes as u32
    }

    /// Empties the queue, and gives the cubes one after another.
    #[inline(never)]
    pub fn compute(&mut self, memory: &mut Reservation, control: &Control) -> Result<Vec<Lanes>> {
        let mut values = Vec::new();
        memory.grow(&mut values, std::mem::take(&mut self.lanes))?;
        vectorised!(self.fields[0].instructions, |vectors| {
            // A constant number of batches is worth its own copy of the loops.
            match self.fields.len() {
                1 => self.fill(vectors, &mut values, 1, control),
                2 => self.fill(vectors, &mut values, 2, control),
                3 => self.fill(vectors, &mut values, 3, control),
                4 => self.fill(vectors, &mut values, 4, control),
                batches => self.fill(vectors, &mut values, batches, control),
            }
        })?;
        self.queue.clear();
        self.faces.clear();
        self.factors.clear();
        self.exponents.clear();
        Ok(values)
    }

    #[inline(always)]
    fn fill(
        &mut self,
        vectors: impl Vectors,
        values: &mut Vec<Lanes>,
        batches: usize,
        control: &Control,
    ) -> Result<()> {
        let kernel = Kernel { vectors, fields: &self.fields[..batches], primes: &self.primes };
        let (mut face_start, mut factor_start) = (0, 0);
        for cube in &self.queue {
            let exponents = &self.exponents[cube.cells.start as usize..cube.cells.end as usize];
            let (start, len) = (values.len(), cube.len as usize);
            let (width, faces_end) = (len * batches, cube.faces_end as usize);
            values.resize(start + exponents.len() * width, Lanes::ZERO);
            let cells = &mut values[start..];
            if cells.len() > 1 << 14 {
                control.check()?;
            }
            for (number, (face, factors_end)) in
                (face_start..faces_end).zip(&self.faces[face_start..])
            {
                if let Some((later, _)) = self.faces.get(number + FACES_AHEAD) {
                    kernel.fetch(later);
                }
                let factors = &self.factors[factor_start..*factors_end as usize];
                factor_start = *factors_end as usize;
                if factors.is_empty() {
                    kernel.add_face(cells, width, face);
                } else {
                    let weight = kernel.product(factors, &mut self.products);
                    kernel.add_weighted_face(cells, width, face, weight, control)?;
                }
            }
            face_start = faces_end;
            match len {
                1 => kernel.solve(cells, exponents, 1),
                _ => kernel.solve(cells, exponents, len),
            }
        }
        Ok(())
    }
}

impl Face<'_> {
    #[inline(always)]
    fn width(&self) -> usize {
        self.source.len() >> self.source_dimension
    }

    #[inline(always)]
    fn first_cell(&self) -> usize {
        (self.source_bits ^ ((1 << self.source_dimension) - 1)) as usize
    }

    /// The cells in the source and in the target, leaving out the lowest `skipped` bits.
    #[inline(always)]
    fn cells(&self, skipped: u32) -> impl Iterator<Item = (usize, usize)> {
        let from = (self.source_bits >> skipped << skipped) as usize;
        let to = (self.target_bits >> skipped << skipped) as usize;
        let (first, mut source, mut target) = (self.first_cell(), 0usize, 0usize);
        (0..1u32 << from.count_ones()).map(move |_| {
            let cells = (first | source, target);
            (source, target) = (source.wrapping_sub(from) & from, target.wrapping_sub(to) & to);
            cells
        })
    }
}

#[derive(Clone, Copy)]
struct Kernel<'a, V> {
    vectors: V,
    fields: &'a [Field],
    primes: &'a [Lanes],
}

impl<V: Vectors> Kernel<'_, V> {
    #[inline(always)]
    fn fetch(self, face: &Face) {
        let start = face.first_cell() * face.width();
        let (mut lane, end) = (start, face.source.len().min(start + FETCHED_LANES));
        while lane < end {
            self.vectors.prefetch(face.source.as_ptr().wrapping_add(lane));
            // Two of them fill a line of the cache.
            lane += 2;
        }
    }

    /// Adds coefficients of all batches.
    #[inline(always)]
    fn add(self, sums: &mut [Lanes], terms: &[Lanes]) {
        let batches = self.fields.len();
        let primes = &self.primes[..batches];
        for (sums, terms) in sums.chunks_exact_mut(batches).zip(terms.chunks_exact(batches)) {
            for batch in 0..batches {
                sums[batch] = self.vectors.add(sums[batch], terms[batch], primes[batch]);
            }
        }
    }

    #[inline(always)]
    fn add_face(self, cells: &mut [Lanes], width: usize, face: &Face) {
        let source_width = face.width();
        // Cells that are neighbours in both cubes are added as one run.
        let shared = face.source_bits & face.target_bits;
        let skipped = if source_width == width { shared.trailing_ones() } else { 0 };
        let run = source_width << skipped;
        for (from, to) in face.cells(skipped) {
            self.add(&mut cells[to * width..][..run], &face.source[from * source_width..][..run]);
        }
    }

    #[inline(always)]
    fn add_product(self, sum: &mut [Lanes], a: &[Lanes], b: &[Lanes]) {
        for (batch, field) in self.fields.iter().enumerate() {
            let (m, stride) = (field.with(self.vectors), self.fields.len());
            add_convolution(m, &mut sum[batch..], &a[batch..], &b[batch..], stride);
        }
    }

    #[inline(always)]
    fn product<'p>(self, factors: &[&'p [Lanes]], buffers: &'p mut [Vec<Lanes>; 2]) -> &'p [Lanes] {
        let [product, spare] = buffers;
        if let [only] = factors {
            return only;
        }
        product.clear();
        product.extend_from_slice(factors[0]);
        for factor in &factors[1..] {
            spare.clear();
            spare.resize(product.len() + factor.len() - self.fields.len(), Lanes::ZERO);
            self.add_product(spare, product, factor);
            std::mem::swap(product, spare);
        }
        product
    }

    #[inline(always)]
    fn add_weighted_face(
        self,
        cells: &mut [Lanes],
        width: usize,
        face: &Face,
        weight: &[Lanes],
        control: &Control,
    ) -> Result<()> {
        let source_width = face.width();
        for (from, to) in face.cells(0) {
            let source = &face.source[from * source_width..][..source_width];
            self.add_product(&mut cells[to * width..][..width], source, weight);
            if source_width * weight.len() > 1 << 14 {
                control.check()?;
            }
        }
        Ok(())
    }

    /// Integrates each cell in turn. Whenever a subcube is complete, it is added to the next one.
    #[inline(always)]
    fn solve(self, cells: &mut [Lanes], exponents: &[u32], len: usize) {
        let batches = self.fields.len();
        let width = len * batches;
        for (index, &y) in exponents.iter().enumerate() {
            let (done, later) = cells.split_at_mut((index + 1) * width);
            for (batch, field) in self.fields.iter().enumerate() {
                let cell = &mut done[index * width + batch..];
                integrate(field.with(self.vectors), cell, len, y as usize, batches);
            }
            self.add(later, &done[done.len() - (width << index.trailing_ones())..]);
        }
    }
}
