//! Exact rank and precedence probabilities, from the counter's own recursion.
//!
//! The folds and the circuit of a prime module are read into a [`network`]. A pass up it gives the
//! count, and the reverse pass all ranks. Precedence takes a pair of passes for every few elements.
//! The passes run on doubles or on residues, and `modules` puts their results together.

mod counts;
mod modules;
pub mod network;
pub mod numbers;
mod precedence;
mod ranks;
pub mod reading;
mod remainders;
mod routes;
mod tables;
pub mod volumes;
pub mod wide;

pub use self::routes::Question;
pub use self::tables::{check_size, exact, rounded, seconds};
