//! Exact distributions, by listing.
//!
//! The positions lie in consecutive *groups*, within which the statistic ignores their order, and
//! the values may be tied. An *arrangement* says which values each group holds. It stands for as
//! many sequences of values as there are distinct orders within the groups.

use rustc_hash::FxHashMap;

use crate::{Control, Result};

/// An exact distribution.
#[derive(Clone, Debug, PartialEq)]
pub struct Listed {
    /// Each value of the statistic, rising, with the number of cases that reach it.
    pub tails: Vec<(f64, u64)>,
}

impl Listed {
    /// From values with their numbers of cases, in any order and with repeats.
    pub fn new(mut masses: Vec<(f64, u64)>) -> Self {
        masses.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0;
        for (_, mass) in masses.iter_mut().rev() {
            total += *mass;
            *mass = total;
        }
        masses.dedup_by_key(|&mut (value, _)| value);
        masses.shrink_to_fit();
        Self { tails: masses }
    }

    /// The largest value.
    pub fn top(&self) -> f64 {
        self.tails[self.tails.len() - 1].0
    }

    /// The share of the cases with at least this value.
    pub fn share(&self, value: f64) -> f64 {
        let first = self.tails.partition_point(|tail| tail.0 < value);
        self.tails.get(first).map_or(0.0, |tail| tail.1 as f64 / self.tails[0].1 as f64)
    }
}

/// The distribution of a statistic of distinct values, with one case for each arrangement.
///
/// Within each group the ranks rise. With groups of one, the cases are all the permutations.
pub fn list<S: FnMut(&[u32]) -> f64>(
    groups: &[usize],
    statistic: impl Fn() -> S + Sync,
    control: &Control,
) -> Result<Listed> {
    const TASKS: usize = 64;
    let n = groups.iter().sum();
    // A task fixes the first groups. What remains is split off as one more group, in order.
    let (mut head, mut starts) = (0, vec![(0..n as u32).collect::<Vec<_>>()]);
    while starts.len() < TASKS && head + 1 < groups.len() {
        head += 1;
        starts.clear();
        let split = [&groups[..head], &[groups[head..].iter().sum()]].concat();
        arrangements(&split, &vec![1; n], control, |ranks, _| starts.push(ranks.to_vec()))?;
    }
    let fixed: usize = groups[..head].iter().sum();
    let masses = std::sync::Mutex::new(FxHashMap::<u64, u64>::default());
    control.begin(starts.len() as u64);
    control.map_with(starts.into_iter(), n > 7, statistic, |statistic, mut ranks| {
        let (mut counts, mut found) = (vec![0; n], FxHashMap::<u64, u64>::default());
        ranks[fixed..].iter().for_each(|&rank| counts[rank as usize] = 1);
        arrangements(&groups[head..], &counts, control, |rest, _| {
            ranks[fixed..].copy_from_slice(rest);
            // The rotation brings the bits that vary to where the hash needs them.
            *found.entry((statistic(&ranks) + 0.0).to_bits().rotate_left(32)).or_default() += 1;
        })?;
        let mut masses = masses.lock().expect("no task has panicked");
        for (bits, mass) in found {
            *masses.entry(bits).or_default() += mass;
        }
        control.advance(1)
    })?;
    let masses = masses.into_inner().expect("no task has panicked").into_iter();
    Ok(Listed::new(
        masses.map(|(bits, mass)| (f64::from_bits(bits.rotate_left(32)), mass)).collect(),
    ))
}

/// Visits each arrangement of `counts[v]` copies of each value `v`.
///
/// `visit` gets the value at each position, rising within each group, and the number of sequences
/// that the arrangement stands for. That number wraps if it passes 2⁶⁴ / n.
pub fn arrangements(
    groups: &[usize],
    counts: &[usize],
    control: &Control,
    visit: impl FnMut(&[u32], u64),
) -> Result<()> {
    let places: Vec<_> =
        groups.iter().flat_map(|&size| (0..size).map(move |k| (k, size))).collect();
    let (values, left): (Vec<u32>, Vec<usize>) =
        (0..).zip(counts).filter(|&(_, &count)| count > 0).unzip();
    let chosen = vec![0; places.len()];
    Walk { places, values, left, chosen, visited: 0, control, visit }.place(0, 0, 0, 1)
}

struct Walk<'a, V> {
    /// For each position, its place in its group and the size of that group.
    places: Vec<(usize, usize)>,
    values: Vec<u32>,
    /// The copies of each of `values` that are still to be placed.
    left: Vec<usize>,
    chosen: Vec<u32>,
    visited: u32,
    control: &'a Control<'a>,
    visit: V,
}

impl<V: FnMut(&[u32], u64)> Walk<'_, V> {
    /// Fills the positions from `at`, after a run of `run` copies of `values[previous]`.
    fn place(&mut self, at: usize, previous: usize, run: u64, orders: u64) -> Result<()> {
        let Some(&(place, size)) = self.places.get(at) else {
            (self.visit)(&self.chosen, orders);
            self.visited = self.visited.wrapping_add(1);
            return if self.visited.is_multiple_of(1024) { self.control.check() } else { Ok(()) };
        };
        let first = if place == 0 { 0 } else { previous };
        let mut available: usize = self.left[first..].iter().sum();
        for index in first..self.left.len() {
            if available < size - place {
                break;
            }
            if self.left[index] > 0 {
                let run = if place > 0 && index == previous { run + 1 } else { 1 };
                let orders = orders.wrapping_mul(place as u64 + 1);
                self.chosen[at] = self.values[index];
                self.left[index] -= 1;
                self.place(at + 1, index, run, if run > 1 { orders / run } else { orders })?;
                self.left[index] += 1;
                available -= self.left[index];
            }
        }
        Ok(())
    }
}

/// The natural logarithm of k!, to about six digits.
pub fn log_factorial(k: usize) -> f64 {
    if k < 2 {
        return 0.0;
    }
    let x = k as f64 + 1.0;
    (x - 0.5) * x.ln() - x
        + std::f64::consts::TAU.ln() / 2.0
        + (1.0 - 1.0 / (30.0 * x * x)) / (12.0 * x)
}

/// The logarithm of the number of sequences with `counts[v]` copies of each value `v`.
pub fn log_sequences(counts: &[usize]) -> f64 {
    log_factorial(counts.iter().sum()) - counts.iter().map(|&k| log_factorial(k)).sum::<f64>()
}

/// About how many arrangements there are: exactly without ties, or else by Good's approximation to
/// the number of tables with given margins.
pub fn count_arrangements(groups: &[usize], counts: &[usize]) -> f64 {
    let n = counts.iter().sum();
    let bound = log_sequences(groups).min(log_sequences(counts));
    let filled = |sums: &[usize]| sums.iter().filter(|&&sum| sum > 0).count();
    let (rows, columns) = (filled(groups), filled(counts));
    if rows == n || columns == n {
        return bound.exp();
    }
    let spreads = |items: usize, cells: usize| log_sequences(&[items, cells - 1]);
    let margin = |sums: &[usize], cells| sums.iter().map(|&k| spreads(k, cells)).sum::<f64>();
    let tables = margin(groups, columns) + margin(counts, rows) - spreads(n, rows * columns);
    // That is too many if most values are equal. The places of the others then decide.
    let most = counts.iter().copied().max().unwrap_or(0);
    tables.min(bound).min(margin(counts, rows) - spreads(most, rows)).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descents_follow_the_eulerian_numbers() {
        let descents = || |ranks: &[u32]| ranks.windows(2).filter(|w| w[0] > w[1]).count() as f64;
        let listed = list(&[1; 5], descents, &Control::default()).unwrap();
        assert_eq!(listed.tails, [(0.0, 120), (1.0, 119), (2.0, 93), (3.0, 27), (4.0, 1)]);
        assert_eq!(list(&[2; 4], descents, &Control::default()).unwrap().tails[0].1, 2520);
    }

    #[test]
    fn arrangements_stand_for_all_sequences() {
        let (mut tables, mut sequences) = (0, 0);
        let visit = |_: &[u32], orders| (tables, sequences) = (tables + 1, sequences + orders);
        arrangements(&[3; 3], &[3; 3], &Control::default(), visit).unwrap();
        assert_eq!((tables, sequences), (55, 1680));
    }
}
