//! Equal values in a row.

/// What the ties of a row meant for its class. The values are the flags that Python reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ties {
    /// No tie could change the class.
    None = 0,
    /// The largest class that they allow was found.
    Broken = 1,
    /// Only an upper bound on that class was found.
    Bounded = 3,
}

/// The positions by increasing value, and equal values by position.
pub fn sorted_positions(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    // Adding zero turns -0 into 0, which it equals.
    order.sort_by(|&a, &b| (values[a] + 0.0).total_cmp(&(values[b] + 0.0)));
    order
}
