//! Pendant trees of the Hasse diagram, which fold into weights of the elements that they hang on.

use num_bigint::BigUint;

use crate::Poset;

/// The ways to settle what was folded into an element, if it is outside the ideal and if inside.
#[derive(Clone)]
pub struct Weight {
    pub outside: BigUint,
    pub inside: BigUint,
}

/// The one neighbour that a leaf of the Hasse diagram has left.
#[derive(Clone, Copy)]
pub struct Stem {
    pub element: usize,
    pub is_above: bool,
}

/// The elements that can be taken off one by one as leaves. The last of a tree has no stem.
pub fn leaves(poset: &Poset) -> Vec<(usize, Option<Stem>)> {
    let mut degrees: Vec<usize> = (0..poset.len()).map(|v| poset.neighbours(v).count()).collect();
    let mut ready: Vec<usize> = (0..poset.len()).filter(|&v| degrees[v] < 2).collect();
    let (mut is_taken, mut leaves) = (vec![false; poset.len()], Vec::new());
    while let Some(v) = ready.pop() {
        is_taken[v] = true;
        let stem = poset.neighbours(v).find(|&u| !is_taken[u]).map(|element| {
            degrees[element] -= 1;
            ready.extend((degrees[element] == 1).then_some(element));
            Stem { element, is_above: poset.upper_covers(v).contains(&element) }
        });
        leaves.push((v, stem));
    }
    leaves
}

/// Roughly the bytes that a number takes outside its own place, with the allocator's share.
pub fn heap_bytes(number: &BigUint) -> usize {
    32 + number.bits() as usize / 8
}
