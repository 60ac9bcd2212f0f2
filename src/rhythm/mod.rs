//! The rank test for a known period.
