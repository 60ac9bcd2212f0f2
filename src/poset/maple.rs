//! Pairs and sets as text for Maple, which counts from 1. Commas stand between the items.

use itertools::Itertools;

pub fn pairs(pairs: impl Iterator<Item = (usize, usize)>) -> String {
    let items = pairs.format_with(",", |(a, b), f| f(&format_args!("[{},{}]", a + 1, b + 1)));
    items.to_string()
}

pub fn sets(sets: impl Iterator<Item = impl Iterator<Item = usize>>) -> String {
    let items = sets.format_with(",", |set, f| {
        f(&format_args!("{{{}}}", set.map(|v| v + 1).sorted_unstable().format(",")))
    });
    items.to_string()
}
