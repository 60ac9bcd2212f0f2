//! Estimates the size of a recursion without running it, from a sample of its states.

mod frequent;
mod large;
mod surveyor;
mod tree;

pub use self::large::survey_of_large;
pub use self::surveyor::{MAX_CORE, Sample, Survey, Surveyor, seconds_per_walker, surveyor};
