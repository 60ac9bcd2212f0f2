//! Null distributions of any statistic of a permutation.
