//! Tubings of a path or a cycle, where the tube of a value reaches to the next smaller ones.
//!
//! Equal values with nothing smaller between them form a group that shares one interval. The binary
//! tree on a group with the least product of hooks comes from a recursion on subintervals. Past
//! [`MAX_EXACT_GROUP`] the larger values between them are ignored, which can only shrink the hooks;
//! the complete binary tree is then the best, by a theorem of Fill on random search trees.

#![expect(clippy::float_cmp, reason = "a tie is exact equality")]

use crate::series::ties::Ties;
use crate::series::vector::wide;

const MAX_EXACT_GROUP: usize = 256;
/// Up to this length a cycle fits twice in a word.
const SHORT: usize = 32;

/// Working space for series of up to a given length.
pub struct Line {
    cyclic: bool,
    /// The logarithms of the possible hooks.
    pub logs: Vec<f64>,
    stack: Vec<usize>,
    posts: Vec<usize>,
    costs: Vec<f64>,
    /// For each number of posts, the most that a child in a best tree can have.
    most: Vec<usize>,
}

impl Line {
    pub fn new(n: usize, cyclic: bool) -> Self {
        let logs = (0..=n).map(|hook| (hook as f64).ln()).collect();
        Self { cyclic, logs, stack: vec![], posts: vec![], costs: vec![], most: vec![] }
    }

    /// The hooks of the largest class that the ties allow, or lower bounds on their product.
    #[inline(always)]
    pub fn hooks(&mut self, values: &[f64], hooks: &mut [usize]) -> Ties {
        if values.len() <= SHORT && self.distinct_hooks(values, hooks) {
            return Ties::None;
        }
        self.any_hooks(values, hooks)
    }

    /// All comparisons at once and no branch that depends on them. Fails if there is a tie.
    #[inline(always)]
    fn distinct_hooks(&self, values: &[f64], hooks: &mut [usize]) -> bool {
        const BLOCK: usize = 8;
        let n = values.len();
        let mut padded = [f64::INFINITY; SHORT];
        padded[..n].copy_from_slice(values);
        let mut larger = [[0u64; BLOCK]; SHORT / BLOCK];
        for (sets, block) in
            larger.iter_mut().zip(&padded.as_chunks::<BLOCK>().0[..n.div_ceil(BLOCK)])
        {
            let mut bits = [0; BLOCK];
            for &other in values.iter().rev() {
                for lane in 0..BLOCK {
                    bits[lane] = 2 * bits[lane] + u64::from(other > block[lane]);
                }
            }
            *sets = bits;
        }
        let mut pairs = 0;
        for (i, (hook, &set)) in hooks.iter_mut().zip(larger.as_flattened()).enumerate() {
            pairs += set.count_ones() as usize;
            let repeated = if self.cyclic { set } else { 0 };
            let right = ((set | repeated << n) >> (i + 1)).trailing_ones();
            let left = ((set << n | repeated) << (64 - n - i)).leading_ones();
            *hook = n.min(1 + (left + right) as usize);
        }
        2 * pairs + n == n * n
    }

    #[inline(never)]
    fn any_hooks(&mut self, values: &[f64], hooks: &mut [usize]) -> Ties {
        let n = values.len();
        // A cycle is read from one of its smallest values. Places count from 1; 0 is the left wall.
        let lowest = (0..n).min_by(|&a, &b| values[a].total_cmp(&values[b]));
        let start = lowest.filter(|_| self.cyclic).unwrap_or(0);
        let value = |place: usize| {
            let i = start + place - 1;
            values[if i < n { i } else { i - n }]
        };
        let mut stack = std::mem::take(&mut self.stack);
        stack.clear();
        let mut ties = Ties::None;
        for place in 1..=n + 1 {
            while let Some(&top) = stack.last() {
                let level = value(top);
                if place <= n && level <= value(place) {
                    break;
                }
                let first = stack.iter().rposition(|&p| value(p) != level).map_or(0, |i| i + 1);
                let (below, group) = stack.split_at(first);
                let wall = below.last().copied().unwrap_or(0);
                if let [single] = *group {
                    hooks[single - 1] = place - wall - 1;
                } else {
                    let wraps = self.cyclic && first == 0;
                    ties = ties.max(self.order_group(group, wall, place, wraps, hooks));
                }
                stack.truncate(first);
            }
            stack.push(place);
        }
        self.stack = stack;
        hooks.rotate_right(start);
        ties
    }

    /// Sets the hooks of the places `group`, between two walls or round the whole cycle.
    fn order_group(
        &mut self,
        group: &[usize],
        left: usize,
        right: usize,
        wraps: bool,
        hooks: &mut [usize],
    ) -> Ties {
        let (size, span) = (group.len(), right - left - 1);
        if size == span || size > MAX_EXACT_GROUP {
            let root = if wraps { 0 } else { complete_root(size) };
            complete_tree(&group[..root], hooks);
            complete_tree(&group[root + 1..], hooks);
            hooks[group[root] - 1] = span;
            return if size == span { Ties::Broken } else { Ties::Bounded };
        }
        self.posts.clear();
        if wraps {
            self.posts.extend(group.iter().copied().chain(group.iter().map(|place| place + span)));
        } else {
            self.posts.extend([left].iter().chain(group).chain(&[right]));
        }
        let depth = size - usize::from(wraps);
        self.limit_children(depth);
        self.fill_costs(depth, wraps);
        if wraps {
            let costs = &self.costs[depth * self.posts.len()..];
            let root = (0..size).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
            hooks[group[root] - 1] = span;
            self.assign(root, depth, hooks);
        } else {
            self.assign(0, depth, hooks);
        }
        Ties::Broken
    }

    /// In a best tree of span w, a child spans at most 0.684 w, or (w + g) / 2 with g the widest
    /// gap between posts: otherwise one rotation or two would lower the product of hooks.
    fn limit_children(&mut self, depth: usize) {
        let spans =
            |count: usize| self.posts[count + 1..].iter().zip(&self.posts).map(|(b, a)| b - a - 1);
        let widest = |count| spans(count).max().unwrap_or(0);
        let (gap, mut most) = (widest(0), 0);
        self.most.clear();
        for count in 0..=depth {
            let span = widest(count);
            let limit = (span * 684 / 1000).max(usize::midpoint(span, gap));
            while most + 1 < count && spans(most + 1).any(|span| span <= limit) {
                most += 1;
            }
            self.most.push(most);
        }
    }

    /// Entry `[count][i]` is the least sum of log hooks of the `count` posts after post `i`.
    fn fill_costs(&mut self, depth: usize, wraps: bool) {
        const BLOCK: usize = 16;
        let (posts, logs, most, width) = (&self.posts, &self.logs, &self.most, self.posts.len());
        self.costs.resize(self.costs.len().max((depth + 1) * width + BLOCK), 0.0);
        let costs = &mut self.costs[..];
        costs[..width].fill(0.0);
        wide(
            #[inline(always)]
            || {
                for count in (1..=most[depth]).chain([depth]) {
                    let starts = if wraps { width / 2 } else { width - 1 - count };
                    let fewest = count - 1 - most[count];
                    // The last block runs past the row; its surplus lanes are dropped.
                    for block in (0..starts).step_by(BLOCK) {
                        let mut least = [f64::INFINITY; BLOCK];
                        for k in fewest..count - fewest {
                            let left = &costs[k * width + block..][..BLOCK];
                            let right = &costs[(count - 1 - k) * width + block + k + 1..][..BLOCK];
                            for lane in 0..BLOCK {
                                let sum = left[lane] + right[lane];
                                least[lane] = if least[lane] < sum { least[lane] } else { sum };
                            }
                        }
                        for (i, least) in (block..starts).zip(least) {
                            costs[count * width + i] =
                                least + logs[posts[i + count + 1] - posts[i] - 1];
                        }
                    }
                    if wraps {
                        let row = count * width;
                        costs.copy_within(row..row + starts, row + starts);
                    }
                }
            },
        );
    }

    fn assign(&self, post: usize, count: usize, hooks: &mut [usize]) {
        let width = self.posts.len();
        let cost = |k: usize| {
            self.costs[k * width + post] + self.costs[(count - 1 - k) * width + post + k + 1]
        };
        let splits = count.saturating_sub(1 + self.most[count])..count.min(self.most[count] + 1);
        let Some(k) = splits.min_by(|&a, &b| cost(a).total_cmp(&cost(b))) else { return };
        let hook = self.posts[post + count + 1] - self.posts[post] - 1;
        hooks[(self.posts[post + k + 1] - 1) % hooks.len()] = hook;
        self.assign(post, k, hooks);
        self.assign(post + k + 1, count - 1 - k, hooks);
    }
}

/// The size of the left subtree of the complete binary tree on `size` vertices.
fn complete_root(size: usize) -> usize {
    let full = 1 << size.ilog2();
    (full - 1).min(size - full / 2)
}

fn complete_tree(places: &[usize], hooks: &mut [usize]) {
    if !places.is_empty() {
        let root = complete_root(places.len());
        hooks[places[root] - 1] = places.len();
        complete_tree(&places[..root], hooks);
        complete_tree(&places[root + 1..], hooks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_complete_tree_has_the_least_hook_product() {
        let mut least = vec![0.0];
        for n in 1..=1000 {
            let split = (0..n).map(|k| least[k] + least[n - 1 - k]).fold(f64::INFINITY, f64::min);
            least.push(split + (n as f64).ln());
            let mut hooks = vec![0; n];
            complete_tree(&(1..=n).collect::<Vec<_>>(), &mut hooks);
            let complete: f64 = hooks.iter().map(|&hook| (hook as f64).ln()).sum();
            assert!((complete - least[n]).abs() < 1e-9, "n = {n}");
        }
    }

    #[test]
    fn limiting_the_children_keeps_the_least_hook_product() {
        use rand::{RngExt, SeedableRng};
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..2000 {
            let (groups, widest) = (rng.random_range(2..30), 1 << rng.random_range(0..7));
            let mut posts = vec![0];
            for _ in 0..=groups {
                let gap = if rng.random_bool(0.3) { rng.random_range(0..=widest) } else { 0 };
                posts.push(posts[posts.len() - 1] + gap + 1);
            }
            let mut least = vec![vec![0.0; groups + 1]];
            for count in 1..=groups {
                let row = (0..=groups - count).map(|i| {
                    let splits = (0..count).map(|k| least[k][i] + least[count - 1 - k][i + k + 1]);
                    let span = posts[i + count + 1] - posts[i] - 1;
                    splits.fold(f64::INFINITY, f64::min) + (span as f64).ln()
                });
                least.push(row.collect());
            }
            let n = posts[groups + 1] - 1;
            let (group, mut hooks) = (&posts[1..=groups], vec![1; n]);
            Line::new(n, false).order_group(group, 0, n + 1, false, &mut hooks);
            let found: f64 = hooks.iter().map(|&hook| (hook as f64).ln()).sum();
            assert!((found - least[groups][0]).abs() < 1e-9, "{posts:?}");
        }
    }
}
