//! Random linear extensions, and estimates of their number.

mod draw;
pub mod estimate;
pub(crate) mod lanes;
mod perfect;
pub mod sample;

pub use lanes::LANES;
