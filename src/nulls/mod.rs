//! The distribution of a statistic of a uniform permutation. Large values are the extreme ones.
//!
//! - [`listed`] is exact: it visits every arrangement.
//! - [`sequential`] samples just enough for a few given values.
//! - [`splitting`] estimates the far tail of any statistic, from its values alone.
//! - [`tilted`] draws for importance sampling, which is far quicker but needs a linear statistic.
//!
//! A generic statistic is given as a function that makes a closure for each thread, so that the
//! closure can own a workspace. The closure takes the rank of each position, from 0.

pub mod listed;
pub mod sequential;
pub mod splitting;
mod tail;
pub mod tilted;

pub use tail::{Step, Tail};
