//! Exact counting of linear extensions.
//!
//! A [`Plan`] takes out the modules, which cost only multinomials. Each part that is left has its
//! pendant trees folded, and its core goes to the cheapest of three routes: [`levels`], [`split`]
//! or [`elimination`]. Interval orders have a sweep of their own, [`intervals`]. All compute the
//! volume of the order polytope modulo enough primes.

pub mod elimination;
mod estimate;
pub mod folding;
pub mod formulas;
pub mod intervals;
pub mod levels;
pub mod pieces;
pub mod planner;
pub mod polynomial;
pub mod probabilities;
pub mod recursion;
pub mod small;
pub mod split;
pub mod survey;
pub mod symmetry;
#[cfg(test)]
mod tests;

pub use self::estimate::{Estimate, PRODUCT_NANOSECONDS, evenly};
pub use self::planner::bound::primes_for;
pub use self::planner::{Choice, Choices, Method, Plan, count, part};
