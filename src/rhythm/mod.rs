//! The rank test for a rhythm of known period: its templates, null distributions and fit.

pub mod design;
mod fit;
mod listing;
mod projection;
pub mod pvalues;
pub mod rows;
mod sampling;
pub mod waves;
mod weighted;
