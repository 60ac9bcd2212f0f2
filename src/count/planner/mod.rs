//! Chooses how to count a poset, and runs what it has chosen.

pub mod bound;
mod choice;
mod deferral;
mod lazy;
mod method;
pub mod part;
mod plan;
mod route;
mod structure;
mod surveys;

pub use self::choice::{Choice, Choices};
pub use self::method::Method;
pub use self::plan::{Plan, count};
