//! Exactly uniform linear extensions of any poset, by coupling from the past.
//!
//! A Gibbs sweep of the order polytope is monotone, so the walks from the points 0 and 1 enclose
//! every other walk that uses the same random numbers, one from the infinite past included. That
//! one is uniform. Once the enclosures of the elements are disjoint, its order is known.

use std::array::from_fn;

use super::lanes::{LANES, Row, Sites, Uniforms, larger, smaller, subseed};
use crate::residues::{Instructions, vectorised};
use crate::{Control, Poset, Result};

/// Extensions drawn at once. A row holds their lower walks, then their upper walks.
pub const BATCH: usize = LANES / 2;

pub struct Coupler {
    sites: Sites,
    /// How far back the first attempt starts. Any number is right; a good one saves attempts.
    sweeps: u64,
}

impl Coupler {
    /// A sampler, unless a trial shows that a batch takes more than about `budget` nanoseconds.
    /// The trial's extensions are thrown away: keeping only quick ones would bias them.
    pub fn tuned(poset: &Poset, budget: f64, seed: u64, control: &Control) -> Result<Option<Self>> {
        let sites = Sites::new(poset);
        let _memory = control.reserve(sites.count() * size_of::<Row<f64>>())?;
        let (mut points, mut uniforms) = (extremes(&sites), Uniforms::new(seed));
        let mut sweeps = 0;
        while (sweeps * sites.sweep_cost()) as f64 <= budget {
            let more = sweeps / 4 + 4;
            advance(&sites, &mut points, &mut uniforms, more, control)?;
            sweeps += more;
            if orders(&sites, &points).is_some() {
                return Ok(Some(Self { sites, sweeps: sweeps + sweeps / 4 }));
            }
        }
        Ok(None)
    }

    /// `BATCH` independent extensions, one after another.
    pub fn draw(&self, seed: u64, control: &Control) -> Result<Vec<u32>> {
        let _memory = control.reserve(self.sites.count() * size_of::<Row<f64>>())?;
        let mut epochs = 2;
        loop {
            let mut points = extremes(&self.sites);
            for epoch in (0..epochs).rev() {
                let mut uniforms = Uniforms::new(subseed(seed, epoch));
                advance(&self.sites, &mut points, &mut uniforms, self.sweeps.div_ceil(2), control)?;
            }
            if let Some(orders) = orders(&self.sites, &points) {
                return Ok(orders);
            }
            epochs += epochs.div_ceil(2);
        }
    }
}

fn extremes(sites: &Sites) -> Vec<Row<f64>> {
    vec![Row(from_fn(|lane| if lane < BATCH { 0.0 } else { 1.0 })); sites.count()]
}

fn advance(
    sites: &Sites,
    points: &mut [Row<f64>],
    uniforms: &mut Uniforms,
    sweeps: u64,
    control: &Control,
) -> Result<()> {
    let instructions = Instructions::default();
    for done in 0..sweeps {
        if done.is_multiple_of(sites.sweeps_per_check()) {
            control.check()?;
        }
        vectorised!(instructions, |vectors| sweep(sites, points, uniforms));
    }
    Ok(())
}

#[inline(always)]
fn sweep(sites: &Sites, points: &mut [Row<f64>], uniforms: &mut Uniforms) {
    for v in 0..sites.count() {
        let (low, high) = sites.room(points, v, (0.0, 1.0));
        let fresh = uniforms.doubles();
        let shared: [f64; LANES] = bytemuck::cast([fresh, fresh]);
        let mut row = [0.0; LANES];
        for i in 0..LANES {
            // Unlike low + u * (high - low), this form is monotone after rounding too.
            let between = low[i] * (1.0 - shared[i]) + high[i] * shared[i];
            row[i] = smaller(larger(between, low[i]), high[i]);
        }
        points[v].0 = row;
    }
}

/// The extensions, if the enclosures settle every one.
fn orders(sites: &Sites, points: &[Row<f64>]) -> Option<Vec<u32>> {
    let mut orders = Vec::with_capacity(BATCH * points.len());
    let mut sorted = Vec::with_capacity(points.len());
    for lane in 0..BATCH {
        sorted.clear();
        sorted.extend(points.iter().enumerate().map(|(v, row)| (row.0[lane].to_bits(), v)));
        sorted.sort_unstable();
        let apart =
            |pair: &[(u64, usize)]| points[pair[0].1].0[BATCH + lane].to_bits() <= pair[1].0;
        if !sorted.windows(2).all(apart) {
            return None;
        }
        orders.extend(sorted.iter().map(|&(_, v)| sites.elements[v] as u32));
    }
    Some(orders)
}
