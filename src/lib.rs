//! The compiled core of `ranktests`. It holds every loop over ideals, permutations, rows and cells.
//! Labels, paths, options and messages are left to Python.
//!
//! The table in `docs/architecture.md` lists the modules in the order of their imports. The Python
//! bindings are behind the `python` feature, so `cargo test` needs no interpreter.

pub mod bits;
pub mod classes;
pub mod control;
pub mod count;
pub mod error;
pub mod factorials;
pub mod geometry;
pub mod nulls;
pub mod poset;
#[cfg(feature = "python")]
mod python;
pub mod residues;
pub mod rhythm;
pub mod sampling;
pub mod series;
pub mod text;

pub use control::Control;
pub use error::{Error, Result};
pub use poset::Poset;
