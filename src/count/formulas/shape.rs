//! Recognises connected skew shapes, plain or shifted, from their covers.
//!
//! Each cover is guessed to run across or down, which gives every element a cell. The guess is then
//! checked in full: the cells must form a shape whose neighbouring pairs are exactly the covers.

use std::ops::Range;

use crate::Poset;

/// The rows from the top down, each as its range of diagonals (column minus row).
///
/// The ends fall strictly. So do the starts until they reach 0, where they stay: in a shifted shape
/// several rows start on that main diagonal, and in a plain one only the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub rows: Vec<Range<usize>>,
}

impl Shape {
    /// The ways to draw `poset`: a plain shape has two, one the transpose of the other.
    pub fn drawings(poset: &Poset) -> Vec<Self> {
        let degree = |v| poset.upper_covers(v).len().max(poset.lower_covers(v).len());
        if poset.is_empty() || (0..poset.len()).any(|v| degree(v) > 2) {
            return Vec::new();
        }
        let draw = |down| Self::of_cells(poset, &cells(poset, &directions(poset, down))?);
        [false, true].into_iter().filter_map(draw).collect()
    }

    pub fn len(&self) -> usize {
        self.rows.iter().map(Range::len).sum()
    }

    /// The shape of these (row, diagonal) cells, if they are one and its covers are those of `poset`.
    fn of_cells(poset: &Poset, cells: &[(isize, isize)]) -> Option<Self> {
        let step = |(a, b): (usize, usize)| (cells[b].0 - cells[a].0, cells[b].1 - cells[a].1);
        if !poset.covers().all(|cover| matches!(step(cover), ACROSS | DOWN)) {
            return None;
        }
        let mut sorted = cells.to_vec();
        sorted.sort_unstable();
        let main = cells.iter().map(|cell| cell.1).min()?;
        let mut rows = Vec::new();
        // The cells are connected, so no row is skipped.
        for row in sorted.chunk_by(|a, b| a.0 == b.0) {
            if row.windows(2).any(|pair| pair[1].1 != pair[0].1 + 1) {
                return None;
            }
            let start = (row[0].1 - main) as usize;
            rows.push(start..start + row.len());
        }
        let mut neighbours = cells.len() - rows.len();
        for (upper, lower) in rows.iter().zip(&rows[1..]) {
            if lower.end >= upper.end || lower.start >= upper.start.max(1) {
                return None;
            }
            neighbours += (lower.end + 1).saturating_sub(upper.start.max(1));
        }
        (neighbours == poset.cover_count()).then_some(Self { rows })
    }
}

const ACROSS: (isize, isize) = (0, 1);
const DOWN: (isize, isize) = (1, -1);

/// Numbers the covers below 2n.
fn index(poset: &Poset, (a, b): (usize, usize)) -> usize {
    2 * a + usize::from(poset.upper_covers(a)[0] != b)
}

/// Whether each cover runs down, given that for one cover at a fork.
///
/// Two covers from or to one cell differ. A path turns at the side of a square, and goes straight
/// through a cell with no other neighbour.
fn directions(poset: &Poset, first: bool) -> Vec<bool> {
    let (above, below) = (|v| poset.upper_covers(v), |v| poset.lower_covers(v));
    let turns = |a: usize, b: usize, c: usize| {
        let in_square = above(a).iter().any(|&other| other != b && below(c).contains(&other));
        (in_square || above(b).len() + below(b).len() == 2).then_some(in_square)
    };
    let at_fork = poset.covers().find(|&(a, b)| above(a).len() == 2 || below(b).len() == 2);
    let mut pending: Vec<_> =
        at_fork.or(poset.covers().next()).map(|cover| (cover, first)).into_iter().collect();
    let mut known = vec![None; 2 * poset.len()];
    while let Some(((a, b), down)) = pending.pop() {
        let slot = &mut known[index(poset, (a, b))];
        if slot.is_some() {
            continue;
        }
        *slot = Some(down);
        pending.extend(above(a).iter().map(|&c| ((a, c), !down)));
        pending.extend(below(b).iter().map(|&c| ((c, b), !down)));
        pending.extend(above(b).iter().filter_map(|&c| Some(((b, c), down ^ turns(a, b, c)?))));
        pending.extend(below(a).iter().filter_map(|&c| Some(((c, a), down ^ turns(c, a, b)?))));
    }
    // Only the ends of the main diagonal can be left: across from its first cell, down to its last.
    let settle = |(slot, down): (usize, Option<bool>)| down.unwrap_or(!below(slot / 2).is_empty());
    known.into_iter().enumerate().map(settle).collect()
}

/// The cells along a spanning tree of the covers; `None` if the poset is not connected.
fn cells(poset: &Poset, is_down: &[bool]) -> Option<Vec<(isize, isize)>> {
    let step = |cover| if is_down[index(poset, cover)] { DOWN } else { ACROSS };
    let (mut cells, mut pending) = (vec![None; poset.len()], vec![(0, (0, 0))]);
    while let Some((v, (row, diagonal))) = pending.pop() {
        if cells[v].is_none() {
            cells[v] = Some((row, diagonal));
            let up = poset.upper_covers(v).iter().map(|&w| (w, 1, step((v, w))));
            let down = poset.lower_covers(v).iter().map(|&u| (u, -1, step((u, v))));
            let moves = up.chain(down);
            pending.extend(moves.map(|(u, by, (r, d))| (u, (row + by * r, diagonal + by * d))));
        }
    }
    cells.into_iter().collect()
}
