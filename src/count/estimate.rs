//! What a route is expected to need.

use crate::Control;

/// For one product of residues, in a convolution.
pub const PRODUCT_NANOSECONDS: f64 = 1.8;

/// Rough needs on one core of a server.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub states: f64,
    pub seconds: f64,
    /// With one batch of primes at a time.
    pub bytes: f64,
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
        self.seconds * (1.0 + (1.5 * self.bytes / control.max_memory() as f64).powi(4).min(1e3))
    }
}
