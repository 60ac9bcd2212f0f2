//! Posets whose count is a closed formula.

pub mod forest;
