//! A depth-first walk over all ideals, in which each is reached by adding its last element.

use crate::{Control, Error, Poset, Result};

const MAX_WIDTH: usize = 25;
/// The most ideals that a lattice may have. Its covers can then be numbered in 32 bits.
pub const MAX_IDEALS: usize = 1 << MAX_WIDTH;
const CHECK_INTERVAL: usize = 1 << 14;

/// An ideal on the path from the empty one.
struct Step {
    /// Its children add `addable[start..end]`; the walk is in the one before `next`.
    start: usize,
    next: usize,
    end: usize,
    earlier: usize,
}

/// Calls `visit(size, earlier, later)` for each ideal, in lexicographic order. Of the elements that
/// can be added to the ideal, `earlier` come before its last one, and `later` lists the others.
///
/// `0..n` must be a linear extension of `poset`.
pub fn walk(
    poset: &Poset,
    control: &Control,
    mut visit: impl FnMut(usize, usize, &[u32]),
) -> Result<()> {
    let n = poset.len();
    let mut missing: Vec<usize> = (0..n).map(|v| poset.lower_covers(v).len()).collect();
    let mut addable: Vec<u32> = (0..n as u32).filter(|&v| missing[v as usize] == 0).collect();
    // An antichain of k elements has 2^k subsets, each of which generates an ideal.
    let widest_fan = (0..n).map(|v| poset.upper_covers(v).len()).max().unwrap_or(0);
    if widest_fan.max(addable.len()) > MAX_WIDTH {
        return Err(too_large());
    }
    visit(0, 0, &addable);
    let mut path = vec![Step { start: 0, next: 0, end: addable.len(), earlier: 0 }];
    let mut visited = 1;
    while let Some(step) = path.last_mut() {
        if step.next > step.start {
            for &w in poset.upper_covers(addable[step.next - 1] as usize) {
                missing[w] += 1;
            }
        }
        if step.next == step.end {
            path.pop();
            continue;
        }
        let (v, start) = (addable[step.next], step.end);
        let earlier = step.earlier + step.next - step.start;
        step.next += 1;
        addable.truncate(start);
        addable.extend_from_within(step.next..);
        for &w in poset.upper_covers(v as usize) {
            missing[w] -= 1;
            if missing[w] == 0 {
                addable.push(w as u32);
            }
        }
        let later = &mut addable[start..];
        later.sort_unstable();
        visited += 1;
        if visited > MAX_IDEALS || earlier + later.len() > MAX_WIDTH {
            return Err(too_large());
        }
        if visited % CHECK_INTERVAL == 0 {
            control.advance(CHECK_INTERVAL as u64)?;
        }
        visit(path.len(), earlier, later);
        path.push(Step { start, next: start, end: addable.len(), earlier });
    }
    Ok(())
}

fn too_large() -> Error {
    Error::TooLarge(format!("the lattice has more than the limit of 2^{MAX_WIDTH} ideals"))
}
