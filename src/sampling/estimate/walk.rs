//! Points that move in the order polytope while boxes around a centre grow or shrink.
//!
//! At radius w, a site with centre c stays in [c - w, c + w]. A sweep visits each site, changes its
//! radius, and moves it from its old free interval to its new one, either afresh or by a
//! reflection. Both moves carry the uniform law on the old interval to that on the new, so the
//! product of the ratios of their lengths is an unbiased estimate of the ratio of the volumes.
//! That needs each interval to be empty only if the other is: a radius may change by at most half
//! the least distance between the centres of a cover.

use std::array::from_fn;

use rand::RngExt;

use crate::residues::{Instructions, vectorised};
use crate::sampling::lanes::{LANES, Row, Sites, Uniforms, generator, larger, smaller, subseed};
use crate::{Control, Result};

/// Ratios are multiplied in single precision over this many sites, then moved to a double.
const SITES_PER_PRODUCT: usize = 16;

pub struct Walk<'a> {
    sites: &'a Sites,
    centre: &'a [f32],
    points: Vec<Row<f32>>,
    uniforms: Uniforms,
    sweeps: u64,
    instructions: Instructions,
}

impl<'a> Walk<'a> {
    /// Uniform points in the boxes of this radius, which must be too small for covers to meet.
    pub fn in_boxes(sites: &'a Sites, centre: &'a [f32], radius: f32, seed: u64) -> Self {
        let mut uniforms = Uniforms::new(seed);
        let draw = |&c: &f32| {
            let (low, high) = walls(c, radius);
            Row(uniforms.singles().map(|u| low + u * (high - low)))
        };
        let points = centre.iter().map(draw).collect();
        Self { sites, centre, points, uniforms, sweeps: 0, instructions: Instructions::default() }
    }

    /// Changes the radius evenly over `sweeps` sweeps; returns the logarithm of each lane's weight.
    pub fn resize(
        &mut self,
        (from, to): (f32, f32),
        sweeps: u64,
        control: &Control,
    ) -> Result<[f64; LANES]> {
        let radius = |sweep: u64| {
            (f64::from(from) + f64::from(to - from) * (sweep as f64 / sweeps as f64)) as f32
        };
        let per_check = self.sites.sweeps_per_check();
        let mut weight = Weight::default();
        let mut old = from;
        for sweep in 1..=sweeps {
            let new = if sweep == sweeps { to } else { radius(sweep) };
            vectorised!(self.instructions, |vectors| self.sweep((old, new), &mut weight));
            old = new;
            if self.sweeps.is_multiple_of(per_check) {
                control.advance(per_check)?;
            }
        }
        weight.fold();
        Ok(weight.logarithm)
    }

    /// Gives each point new coordinates in the same order, which keeps the uniform law on the whole
    /// polytope and is the quick way to move dense layers. Adds each site's ranks to `rank_sums`.
    pub fn respace(&mut self, seed: u64, rank_sums: &mut [u64]) {
        let mut random = generator(subseed(seed, self.sweeps));
        let mut order = Vec::with_capacity(self.points.len());
        let mut sums = Vec::with_capacity(self.points.len());
        for lane in 0..LANES {
            // Non-negative floats sort as their bits do; a tie goes to the lower site.
            let key =
                |(v, row): (usize, &Row<f32>)| u64::from(row.0[lane].to_bits()) << 32 | v as u64;
            order.clear();
            order.extend(self.points.iter().enumerate().map(key));
            order.sort_unstable();
            let mut spacing = || -(1.0 - random.random::<f64>()).ln();
            let mut total = spacing();
            sums.clear();
            for _ in &order {
                sums.push(total);
                total += spacing();
            }
            for (rank, &key) in order.iter().enumerate() {
                let v = key as u32 as usize;
                self.points[v].0[lane] = (sums[rank] / total) as f32;
                rank_sums[v] += rank as u64 + 1;
            }
        }
    }

    #[inline(always)]
    fn sweep(&mut self, radii: (f32, f32), weight: &mut Weight) {
        // Taking turns gave half the variance of fresh draws alone, and less than more reflections.
        if self.sweeps.is_multiple_of(2) {
            self.visit_sites::<true>(radii, weight);
        } else {
            self.visit_sites::<false>(radii, weight);
        }
        self.sweeps += 1;
    }

    #[inline(always)]
    fn visit_sites<const AFRESH: bool>(&mut self, (old, new): (f32, f32), weight: &mut Weight) {
        let points = &mut self.points[..];
        for (chunk, centres) in self.centre.chunks(SITES_PER_PRODUCT).enumerate() {
            // The product less 1, which keeps the digits of ratios that are close to 1.
            let mut excess = [0f32; LANES];
            for (v, &c) in (chunk * SITES_PER_PRODUCT..).zip(centres) {
                let (below, above) = self.sites.room(points, v, (0.0, 1.0));
                let fresh = if AFRESH { self.uniforms.singles() } else { [0.0; LANES] };
                let mut row = points[v].0;
                for i in 0..LANES {
                    let (old_low, low) = (larger(below[i], c - old), larger(below[i], c - new));
                    let (old_high, high) = (smaller(above[i], c + old), smaller(above[i], c + new));
                    let growth = ((high - old_high) + (old_low - low))
                        / larger(old_high - old_low, f32::MIN_POSITIVE);
                    excess[i] += growth + growth * excess[i];
                    let offset = row[i] - old_low;
                    let depth =
                        if AFRESH { fresh[i] * (high - low) } else { offset + offset * growth };
                    row[i] = larger(high - depth, low);
                }
                points[v].0 = row;
            }
            weight.multiply(excess);
        }
    }
}

/// The ends of the box around `centre`.
pub fn walls(centre: f32, radius: f32) -> (f32, f32) {
    ((centre - radius).max(0.0), (centre + radius).min(1.0))
}

/// For each lane, `factor * exp(logarithm)`.
struct Weight {
    factor: [f64; LANES],
    logarithm: [f64; LANES],
}

impl Default for Weight {
    fn default() -> Self {
        Self { factor: [1.0; LANES], logarithm: [0.0; LANES] }
    }
}

impl Weight {
    #[inline(always)]
    fn multiply(&mut self, excess: [f32; LANES]) {
        self.factor = from_fn(|i| self.factor[i] * (1.0 + f64::from(excess[i])));
        // The lanes stay within a modest factor of each other, so one can stand for all.
        if !(1e-30..1e30).contains(&self.factor[0]) {
            self.fold();
        }
    }

    #[cold]
    fn fold(&mut self) {
        self.logarithm = from_fn(|i| self.logarithm[i] + self.factor[i].ln());
        self.factor = [1.0; LANES];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Poset;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let sites = Sites::new(&Poset::new(4, &[(0, 2), (0, 3), (1, 3)]).unwrap());
        let weights = Instructions::available().map(|instructions| {
            let walk = Walk::in_boxes(&sites, &[0.2, 0.4, 0.6, 0.8], 0.1, 1);
            let logs = Walk { instructions, ..walk }.resize((0.1, 1.0), 90, &Control::default());
            logs.unwrap().map(f64::to_bits)
        });
        assert!(itertools::Itertools::all_equal(&mut { weights }));
    }
}
