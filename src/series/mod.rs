//! Class sizes and null distributions of the graph and up-down tests.

pub mod peaks;
pub mod replicates;
pub mod rows;
mod shape;
pub mod size_table;
mod ties;
pub mod tubings;
pub mod updown;
pub mod vector;

pub use shape::Shape;
pub use ties::Ties;
