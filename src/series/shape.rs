//! The tests that the row kernels know.

use super::tubings::graph::Graph;

/// A test whose class sizes have a direct route. With `troughs`, the values are negated first.
pub enum Shape {
    UpDown,
    /// The tubing test of a path or a cycle, of any length.
    Line {
        cyclic: bool,
        troughs: bool,
    },
    Graph {
        graph: Graph,
        troughs: bool,
    },
    /// The product of the class sizes of a cycle's tubing test and its dual.
    PeaksAndTroughs,
}

impl Shape {
    /// For each tubing in the statistic, whether it is that of the troughs.
    pub fn sides(&self) -> &'static [bool] {
        match self {
            Self::UpDown => &[],
            Self::Line { troughs: true, .. } | Self::Graph { troughs: true, .. } => &[true],
            Self::Line { .. } | Self::Graph { .. } => &[false],
            Self::PeaksAndTroughs => &[false, true],
        }
    }

    /// Enough 64-bit limbs for the statistic of `n` values, and at least two.
    pub fn limbs(&self, n: usize) -> usize {
        let bits: f64 = (1..=n).map(|k| (k as f64).log2()).sum();
        (((bits * self.sides().len().max(1) as f64 + 0.1) / 64.0).ceil() as usize).max(2)
    }
}
