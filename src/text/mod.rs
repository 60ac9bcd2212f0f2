//! The loops over the cells of a table. What the rows and columns mean is decided in Python.

mod cell;
mod comments;
mod grid;
mod split;
pub mod write;

pub use cell::{Kind, Notation};
pub use comments::remove_comments;
pub use grid::{Grid, MAX_COLUMNS, Malformed};
pub use split::split;
