//! What a route is expected to need.

use crate::Control;

/// For one product of residues, in a convolution.
pub const PRODUCT_NANOSECONDS: f64 = 1.8;
/// The share of the memory limit that more primes at once may fill.
const SAFE_SHARE: f64 = 0.95;

/// Rough needs on one core of a server.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub states: f64,
    pub seconds: f64,
    /// The least that it can do with.
    pub bytes: f64,
    /// If the route can work with one prime at a time, what each further one adds.
    pub bytes_per_prime: f64,
}

impl Estimate {
    pub fn fits(&self, control: &Control) -> bool {
        self.bytes < 1e6 || self.bytes < control.free_memory() as f64
    }

    /// The seconds, made steeply worse if the memory may not suffice.
    pub fn cost(&self, control: &Control) -> f64 {
        if self.bytes < 1e6 {
            return self.seconds;
        }
        self.seconds * (1.0 + (1.5 * control.share_of_memory(self.bytes)).powi(4).min(1e3))
    }

    /// With so many `primes` at once.
    pub fn bytes_with(&self, primes: usize) -> f64 {
        self.bytes + self.bytes_per_prime * (primes - 1) as f64
    }

    /// Divides all `primes` among the fewest passes that fit in memory, with the `most` in one.
    pub fn primes_at_once(&self, primes: usize, most: usize, control: &Control) -> usize {
        let share = |primes: usize| control.share_of_memory(self.bytes_with(primes));
        let fitting = (2..=most.min(primes)).rev().find(|&primes| share(primes) < SAFE_SHARE);
        evenly(primes, fitting.unwrap_or(1))
    }
}

/// The least size that needs no more passes for all `primes` than the `most` would.
pub fn evenly(primes: usize, most: usize) -> usize {
    primes.div_ceil(primes.div_ceil(most))
}
