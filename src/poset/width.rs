//! A largest antichain, by Dilworth's theorem.
//!
//! Linking elements to larger ones, each at most once in either role, parts the poset into chains;
//! the most links give the fewest chains. Links are added along alternating paths, as in bipartite
//! matching. The search walks along covers, so the relation itself is never listed.

use std::collections::VecDeque;

use super::{CHECK_INTERVAL, Poset, chains};
use crate::{Control, Result};

const NONE: usize = usize::MAX;

/// The elements of an antichain that is as large as any, in increasing order.
pub fn largest_antichain(poset: &Poset, control: &Control) -> Result<Vec<usize>> {
    let n = poset.len();
    // The neighbours of each element in its chain.
    let (mut next, mut previous) = (vec![NONE; n], vec![NONE; n]);
    for link in chains(poset).iter().flat_map(|chain| chain.windows(2)) {
        (next[link[0]], previous[link[1]]) = (link[1], link[0]);
    }
    let (mut queue, mut unchecked) = (VecDeque::new(), 0);
    loop {
        // A search starts from the top of each chain. `top[v]` is the one that has come to v
        // looking for a new link upward, and `offer[w]` is an element that could link to w.
        let mut top: Vec<usize> = (0..n).map(|v| if next[v] == NONE { v } else { NONE }).collect();
        let (mut offer, mut is_linked) = (vec![NONE; n], vec![false; n]);
        queue.extend((0..n).filter(|&v| next[v] == NONE).map(|v| (v, v)));
        while let Some((v, lower)) = queue.pop_front() {
            if is_linked[top[lower]] {
                continue;
            }
            unchecked += 1 + poset.upper_covers(v).len();
            if unchecked > CHECK_INTERVAL {
                unchecked = 0;
                control.check()?;
            }
            for &w in poset.upper_covers(v) {
                if offer[w] != NONE {
                    continue;
                }
                offer[w] = lower;
                if previous[w] == NONE {
                    let mut upper = w;
                    while upper != NONE {
                        previous[upper] = offer[upper];
                        upper = std::mem::replace(&mut next[offer[upper]], upper);
                    }
                    is_linked[top[lower]] = true;
                    break;
                }
                top[previous[w]] = top[lower];
                queue.extend([(w, lower), (previous[w], previous[w])]);
            }
        }
        if !is_linked.contains(&true) {
            // König's theorem: what the searches have left from, and never arrived at.
            return Ok((0..n).filter(|&v| top[v] != NONE && offer[v] == NONE).collect());
        }
    }
}
