//! The classes of a rank test: which permutations share one, and how large each is.
//!
//! A permutation is given by its descent vector: the positions from the largest value down.

mod canonical;
mod class_table;
mod families;
mod semigraphoid;
mod sizes;
mod tiling;
mod walk;

pub use canonical::canonical_labels;
pub use class_table::ClassTable;
pub use families::{SetFamily, SetFunction};
pub use semigraphoid::{MAX_LISTED, MAX_POSITIONS, Semigraphoid, Statement};
pub use sizes::{class_sizes, count_classes_of, largest_class};
pub use tiling::{Defect, Tiling};
pub use walk::{Class, Walk};

use crate::bits::Bits;
use crate::{Control, Poset, Result};

/// A rank test whose classes are the linear extensions of posets.
pub trait Test: Sync {
    fn positions(&self) -> usize;

    /// The poset of the class of a permutation.
    fn poset(&self, descent: &[usize]) -> Result<Poset>;

    /// Whether swapping `i` and `j` keeps the class when they come right after `larger`.
    fn holds(&self, i: usize, j: usize, larger: &[usize]) -> Result<bool> {
        let descent = followed_by(&[larger, &[i, j]].concat(), 0..self.positions());
        Ok(!self.poset(&descent)?.lower_covers(i).contains(&j))
    }

    /// Whether other threads may ask, too.
    fn is_threaded(&self) -> bool {
        true
    }
}

/// The inverse permutation: the place of each element in `order`.
pub fn places(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    for (place, &v) in order.iter().enumerate() {
        places[v] = place;
    }
    places
}

/// The descent vector of a rank vector.
pub fn descent_of(ranks: &[usize]) -> Vec<usize> {
    let mut descent = places(ranks);
    descent.reverse();
    descent
}

/// The rank vector of a descent vector.
pub fn ranks_of(descent: &[usize]) -> Vec<usize> {
    places(descent).into_iter().map(|place| descent.len() - 1 - place).collect()
}

/// `front`, then the other elements of the permutation `order` as they come.
fn followed_by(front: &[usize], order: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut in_front = vec![false; order.len()];
    for &v in front {
        in_front[v] = true;
    }
    front.iter().copied().chain(order.filter(|&v| !in_front[v])).collect()
}

/// The members of a bit mask.
pub fn members(mask: u64) -> impl Iterator<Item = usize> {
    Bits([mask]).ones()
}

fn mask_of(members: &[usize]) -> u64 {
    members.iter().fold(0, |mask, v| mask | 1 << v)
}

/// The poset of a class on at most 64 positions, from O(n²) questions about its semigraphoid.
///
/// Each position is moved up past every larger one that it can pass; the others exceed it.
fn poset_by_questions(descent: &[usize], holds: impl Fn(Statement) -> bool) -> Poset {
    let mut above = [0u64; 64];
    let mut covers = Vec::with_capacity(2 * descent.len());
    let mut before = 0;
    for (place, &v) in descent.iter().enumerate() {
        let mut larger = before;
        for &x in descent[..place].iter().rev() {
            if above[v] >> x & 1 == 1 {
                continue;
            }
            if holds(Statement::new(x, v, larger ^ 1 << x)) {
                larger ^= 1 << x;
            } else {
                above[v] |= above[x] | 1 << x;
                covers.push((v, x));
            }
        }
        before |= 1 << v;
    }
    Poset::from_covers(descent.len(), &covers)
}

/// Runs the tasks in order of their results, on all threads if the test allows it.
fn spread<I: Send, T: Send>(
    test: &dyn Test,
    items: impl ExactSizeIterator<Item = I> + Send,
    control: &Control,
    task: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    if test.is_threaded() { control.map_items(items, task) } else { items.map(task).collect() }
}
