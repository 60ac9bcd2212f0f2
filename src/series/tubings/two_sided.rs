//! The tie-breaking of a cycle with the largest product of its peak and trough class sizes.
//!
//! Both hooks of a value depend only on which of its equals are put above it, so each level is
//! solved alone, by a recursion on its subsets.

#![expect(clippy::float_cmp, reason = "a tie is exact equality")]

use crate::series::ties::sorted_positions;

const MAX_LEVEL: usize = 10;

/// The best ranks, or `None` if some value occurs too often. `logs[k]` is ln k.
pub fn best_ranks(values: &[f64], logs: &[f64]) -> Option<Vec<f64>> {
    let order = sorted_positions(values);
    let levels = order.chunk_by(|&a, &b| values[a] == values[b]);
    if levels.clone().any(|level| level.len() > MAX_LEVEL) {
        return None;
    }
    let mut ranks = vec![0.0; values.len()];
    let mut rank = values.len();
    for level in levels.rev() {
        let descending = if level.len() == 1 { vec![0] } else { best_order(values, level, logs) };
        for member in descending {
            rank -= 1;
            ranks[level[member]] = rank as f64;
        }
    }
    Some(ranks)
}

/// The members of a level, whose positions increase, from the one put highest to the lowest.
fn best_order(values: &[f64], level: &[usize], logs: &[f64]) -> Vec<usize> {
    let (n, size, value) = (values.len(), level.len(), values[level[0]]);
    let reach = |position: usize, stops: &dyn Fn(f64) -> bool| {
        let walk = |step| (1..n).take_while(|d| !stops(values[(position + d * step) % n])).count();
        [walk(1), walk(n - 1)]
    };
    let reaches: Vec<_> =
        level.iter().map(|&p| [reach(p, &|x| x < value), reach(p, &|x| x > value)]).collect();
    // The hook of a member, whose tube is also stopped by the equal values in `walls`.
    let log_hook = |member: usize, [mut right, mut left]: [usize; 2], walls: u32| {
        if walls != 0 {
            let twice = walls | walls << size;
            let next = member + (twice >> member).trailing_zeros() as usize;
            let previous = (twice & ((1 << (member + size)) - 1)).ilog2() as usize;
            let unrolled = |i: usize| if i < size { level[i] } else { level[i - size] + n };
            right = right.min(unrolled(next) - level[member] - 1);
            left = left.min(level[member] + n - unrolled(previous) - 1);
        }
        logs[n.min(1 + left + right)]
    };
    let all = (1u32 << size) - 1;
    // For each set of members put highest: their least cost, and the lowest of them.
    let mut best = vec![(f64::INFINITY, 0); 1 << size];
    best[0].0 = 0.0;
    for set in 1..=all {
        for member in super::small_graph::members(set.into()) {
            let (above, [peak, trough]) = (set ^ 1 << member, reaches[member]);
            let hooks = log_hook(member, peak, all ^ set) + log_hook(member, trough, above);
            let cost = best[above as usize].0 + hooks;
            if cost < best[set as usize].0 {
                best[set as usize] = (cost, member);
            }
        }
    }
    let (mut set, mut order) = (all as usize, vec![0; size]);
    for slot in order.iter_mut().rev() {
        *slot = best[set].1;
        set ^= 1 << *slot;
    }
    order
}
