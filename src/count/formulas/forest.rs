//! A rooted forest has n! / ∏ hooks linear extensions, where a hook is the size of a subtree.

use crate::Poset;
use crate::factorials::Factorials;

/// The count of `poset`, if it is a rooted forest.
pub fn hook_formula(poset: &Poset) -> Option<Factorials> {
    let (n, order) = (poset.len(), poset.topological_order());
    let mut sizes = vec![1; n];
    if (0..n).all(|v| poset.upper_covers(v).len() <= 1) {
        for &v in order {
            poset.upper_covers(v).iter().for_each(|&root| sizes[root] += sizes[v]);
        }
    } else if (0..n).all(|v| poset.lower_covers(v).len() <= 1) {
        for &v in order.iter().rev() {
            poset.lower_covers(v).iter().for_each(|&root| sizes[root] += sizes[v]);
        }
    } else {
        return None;
    }
    Some(Factorials::of_hooks(&sizes))
}
