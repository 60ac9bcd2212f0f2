//! The tubing tests of graphs: class sizes by the hook formula, and their distributions.

pub mod graph;
pub mod line;
mod small_graph;
pub mod subsets;
pub mod trees;
pub mod two_sided;
pub mod two_sided_tail;
