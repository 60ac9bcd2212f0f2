//! Chooses how to count a poset, and runs what it has chosen.

pub mod bound;
mod method;
pub mod part;
mod plan;
pub mod search;
mod structure;

pub use self::method::Method;
pub use self::plan::{Plan, count};
