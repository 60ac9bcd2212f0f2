//! Many points of the order polytope side by side, one in each vector lane.
//!
//! The kernels use only correctly rounded operations, so every instruction set gives the same bits.

use std::array::from_fn;

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::Poset;

pub const LANES: usize = 16;

/// One coordinate of every point, aligned so that a load touches no more cache lines than it must.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row<T>(pub [T; LANES]);

/// A seed for the `index`-th independent part of the work that `seed` drives.
pub fn subseed(seed: u64, index: u64) -> u64 {
    let mix = |value| SplitMix64::seed_from_u64(value).next_u64();
    mix(mix(seed) ^ index)
}

pub fn generator(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Eight xoshiro256+ generators in step.
pub struct Uniforms([[u64; LANES / 2]; 4]);

impl Uniforms {
    pub fn new(seed: u64) -> Self {
        let mut seeds = generator(seed);
        Self(from_fn(|_| from_fn(|_| seeds.next_u64())))
    }

    #[inline(always)]
    fn words(&mut self) -> [u64; LANES / 2] {
        let [a, b, c, d] = &mut self.0;
        let words = from_fn(|i| a[i].wrapping_add(d[i]));
        for i in 0..LANES / 2 {
            let shifted = b[i] << 17;
            c[i] ^= a[i];
            d[i] ^= b[i];
            b[i] ^= c[i];
            a[i] ^= d[i];
            c[i] ^= shifted;
            d[i] = d[i].rotate_left(45);
        }
        words
    }

    /// Midpoints of 2^23 equal parts of the unit interval.
    #[inline(always)]
    pub fn singles(&mut self) -> [f32; LANES] {
        let halves: [u32; LANES] = bytemuck::cast(self.words());
        from_fn(|i| f32::from_bits(halves[i] >> 9 | 1f32.to_bits()) - (1.0 - f32::EPSILON / 2.0))
    }

    /// Midpoints of 2^52 equal parts of the unit interval.
    #[inline(always)]
    pub fn doubles(&mut self) -> [f64; LANES / 2] {
        let words = self.words();
        from_fn(|i| f64::from_bits(words[i] >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0))
    }
}

/// `max` without the care for NaN that would cost extra instructions.
#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The covers of a poset, renumbered into *sites* so that a sweep goes upward through memory.
pub struct Sites {
    /// The element at each site.
    pub elements: Vec<usize>,
    /// The number of elements in a longest chain.
    pub height: usize,
    /// Site `v` has the lower covers `starts[2v]..starts[2v + 1]`; its upper covers follow.
    starts: Vec<usize>,
    covers: Vec<u32>,
}

impl Sites {
    pub fn new(poset: &Poset) -> Self {
        let mut level = vec![0; poset.len()];
        for &v in poset.topological_order() {
            level[v] = poset.lower_covers(v).iter().map(|&u| level[u]).max().unwrap_or(0) + 1;
        }
        // Runs of equal degree make the loops over covers predictable.
        let mut elements: Vec<_> = (0..poset.len()).collect();
        elements
            .sort_by_key(|&v| (level[v], poset.lower_covers(v).len(), poset.upper_covers(v).len()));
        let mut site = vec![0; poset.len()];
        for (index, &v) in elements.iter().enumerate() {
            site[v] = index as u32;
        }
        let (mut starts, mut covers) = (vec![0], Vec::new());
        for side in elements.iter().flat_map(|&v| [poset.lower_covers(v), poset.upper_covers(v)]) {
            covers.extend(side.iter().map(|&u| site[u]));
            starts.push(covers.len());
        }
        Self { elements, height: level.into_iter().max().unwrap_or(0), starts, covers }
    }

    pub fn count(&self) -> usize {
        self.elements.len()
    }

    /// Roughly the nanoseconds of one sweep.
    pub fn sweep_cost(&self) -> u64 {
        (32 * self.count() + 2 * self.covers.len() + 1) as u64
    }

    /// The sweeps between two looks at the clock.
    pub fn sweeps_per_check(&self) -> u64 {
        500_000 / self.sweep_cost() + 1
    }

    /// The interval that its covers leave to site `v`, within `bottom..top`.
    #[inline(always)]
    pub fn room<T: Copy + PartialOrd>(
        &self,
        points: &[Row<T>],
        v: usize,
        (bottom, top): (T, T),
    ) -> ([T; LANES], [T; LANES]) {
        let starts = &self.starts[2 * v..2 * v + 3];
        (
            extreme(points, &self.covers[starts[0]..starts[1]], bottom, larger),
            extreme(points, &self.covers[starts[1]..starts[2]], top, smaller),
        )
    }
}

#[inline(always)]
fn extreme<T: Copy>(
    points: &[Row<T>],
    sites: &[u32],
    start: T,
    pick: impl Fn(T, T) -> T,
) -> [T; LANES] {
    let mut result = [start; LANES];
    // Pairs halve the chain of dependent instructions.
    let (pairs, rest) = sites.as_chunks();
    for &[u, v] in pairs {
        let (first, second) = (&points[u as usize].0, &points[v as usize].0);
        result = from_fn(|i| pick(result[i], pick(first[i], second[i])));
    }
    if let [u] = *rest {
        let row = &points[u as usize].0;
        result = from_fn(|i| pick(result[i], row[i]));
    }
    result
}
