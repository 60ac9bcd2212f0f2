//! Finds the pieces that are worth deferring.
//!
//! Deferring a piece removes just those states whose past has it as a component. So the best pieces
//! are the commonest components in a sample. Deferring all up to some size would remove few more
//! states, and give the others several times the terms.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::bits::Bits;
use crate::count::pieces::Pieces;

/// The largest component that is considered, and the most new pieces that it may hold.
const MAX_MEMBERS: usize = 14;
const MAX_NEW: usize = 12;

/// The `pieces` with the components of the pasts of these `states` that remove a `share` of them.
pub fn with_frequent_pieces<const W: usize>(
    tree: &Tree<W>,
    pieces: &Pieces,
    states: impl Iterator<Item = Bits<W>>,
    weights: &[f64],
    share: f64,
) -> Option<Pieces> {
    let mut having: FxHashMap<Bits<W>, f64> = FxHashMap::default();
    let all = tree.all();
    for (state, weight) in states.zip(weights) {
        let mut past = all - state;
        while let Some(start) = past.lowest() {
            let component = tree.component(past, start);
            past = past - component;
            if component.len() <= MAX_MEMBERS {
                *having.entry(component).or_default() += weight;
            }
        }
    }
    let least = share * weights.iter().sum::<f64>();
    let mut known: Vec<Bits<W>> =
        pieces.sets().iter().map(|set| set.iter().copied().collect()).collect();
    let mut frequent: Vec<_> = having.iter().filter(|(_, weight)| **weight >= least).collect();
    frequent.sort_unstable_by_key(|(set, _)| (set.len(), **set));
    for (&set, _) in frequent {
        // A piece needs those inside it, and must pay for them too.
        let new = new_pieces_inside(tree, set, &known).unwrap_or_default();
        let removed: f64 = new.iter().filter_map(|piece| having.get(piece)).sum();
        if !known.contains(&set) && removed >= least * new.len() as f64 {
            known.extend(new);
        }
    }
    let sets = || known.iter().map(|set| set.ones().collect()).collect();
    (known.len() > pieces.sets().len()).then(|| Pieces::new(sets()))
}

/// The connected down-sets inside `set` that are not `known`, unless they are too many.
fn new_pieces_inside<const W: usize>(
    tree: &Tree<W>,
    set: Bits<W>,
    known: &[Bits<W>],
) -> Option<Vec<Bits<W>>> {
    let (mut new, mut next) = (vec![set], 0);
    while let Some(&piece) = new.get(next) {
        next += 1;
        for top in piece.ones().filter(|&v| !tree.upper_covers[v].meets(piece)) {
            let mut rest = piece.without(top);
            while let Some(start) = rest.lowest() {
                let part = tree.component(rest, start);
                rest = rest - part;
                if !new.contains(&part) && !known.contains(&part) {
                    new.push(part);
                }
            }
        }
        if new.len() > MAX_NEW {
            return None;
        }
    }
    Some(new)
}
