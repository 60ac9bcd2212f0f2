//! The cubes of one block: they are queued with their faces, and then computed together.
//!
//! A cube has a cell for each subset of its open elements, indexed by bit mask.

use std::ops::Range;

use super::kernel::{Face, Kernel};
use crate::control::Reservation;
use crate::residues::{Field, Lanes, Vectors, packing, vectorised};
use crate::{Control, Result};

/// Faces whose memory is on its way.
const FACES_AHEAD: usize = 2;

struct Cube {
    cells: Range<u32>,
    /// The coefficients of each cell.
    len: u32,
    faces_end: u32,
}

/// A queue of cubes to compute.
pub struct Cubes<'a> {
    fields: &'a [Field],
    /// The residues that are kept of each coefficient.
    pub primes: usize,
    queue: Vec<Cube>,
    /// Each with the end of the `factors` that multiply it.
    faces: Vec<(Face<'a>, u32)>,
    factors: Vec<&'a [Lanes]>,
    /// The exponent of y in every cell.
    pub exponents: Vec<u32>,
    coefficients: usize,
    /// The cube in the making, in whole batches.
    bench: Vec<Lanes>,
    products: [Vec<Lanes>; 2],
}

impl<'a> Cubes<'a> {
    pub fn new(fields: &'a [Field], primes: usize) -> Self {
        let (queue, faces, factors, exponents, bench, products) = Default::default();
        Self { fields, primes, queue, faces, factors, exponents, coefficients: 0, bench, products }
    }

    #[inline(always)]
    pub fn add_face(&mut self, face: Face<'a>, factors: impl Iterator<Item = &'a [Lanes]>) {
        self.factors.extend(factors);
        self.faces.push((face, self.factors.len() as u32));
    }

    /// Makes a cube of the faces and exponents since the last call. Returns the coefficients so far.
    #[inline(always)]
    pub fn close(&mut self, len: u32) -> u32 {
        let start = self.queue.last().map_or(0, |cube| cube.cells.end);
        let cells = start..self.exponents.len() as u32;
        self.coefficients += cells.len() * len as usize;
        self.queue.push(Cube { cells, len, faces_end: self.faces.len() as u32 });
        self.coefficients as u32
    }

    /// Empties the queue, and gives the cubes one after another, packed.
    #[inline(never)]
    pub fn compute(&mut self, memory: &mut Reservation, control: &Control) -> Result<Vec<u32>> {
        let largest = self.queue.iter().map(|cube| cube.cells.len() * cube.len as usize).max();
        let bench_bytes = largest.unwrap_or(0) * self.fields.len() * size_of::<Lanes>();
        let _bench_memory = control.reserve(bench_bytes)?;
        let len = packing::packed_len(std::mem::take(&mut self.coefficients), self.primes);
        let mut values = Vec::new();
        memory.grow(&mut values, len)?;
        vectorised!(self.fields[0].instructions, |vectors| {
            // A constant number of batches is worth its own copy of the loops.
            match self.fields.len() {
                1 => self.fill(vectors, &mut values, 1, control),
                2 => self.fill(vectors, &mut values, 2, control),
                batches => self.fill(vectors, &mut values, batches, control),
            }
        })?;
        values.resize(len, 0);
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
        values: &mut Vec<u32>,
        batches: usize,
        control: &Control,
    ) -> Result<()> {
        let kernel = Kernel { vectors, fields: &self.fields[..batches], primes: self.primes };
        let (mut face_start, mut factor_start) = (0, 0);
        for cube in &self.queue {
            let exponents = &self.exponents[cube.cells.start as usize..cube.cells.end as usize];
            let (len, faces_end) = (cube.len as usize, cube.faces_end as usize);
            self.bench.clear();
            self.bench.resize(exponents.len() * len * batches, Lanes::ZERO);
            let cells = &mut self.bench[..];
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
                    kernel.add_face(cells, len, face);
                } else {
                    let products = &mut self.products;
                    kernel.add_weighted_face((cells, len), (face, factors), products, control)?;
                }
            }
            face_start = faces_end;
            match len {
                1 => kernel.solve(cells, exponents, 1),
                _ => kernel.solve(cells, exponents, len),
            }
            packing::append(values, cells, (batches, self.primes));
        }
        Ok(())
    }
}
