//! The ranks of marked elements within the nodes that hold them, from a pass up the network.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::marks::{MARKS, Marks, Row, add_rows};
use super::process::Process;
use crate::control::Reservation;
use crate::count::probabilities::network::{Kind, Node, Side};
use crate::count::probabilities::numbers::{Chance, Numbers, Volumes};
use crate::{Control, Result};

/// The chances of a mark's ranks, at one index of a node.
pub struct Around<'r, N> {
    pub earlier: &'r [Row<N>],
    /// Empty in an integral, which has no element at t.
    pub at_t: &'r [Row<N>],
    pub later: &'r [Row<N>],
}

pub struct InsideRanks<'a, N> {
    /// For each node with a mark, each index and each rank.
    rows: FxHashMap<u32, Vec<Row<N>>>,
    memory: Reservation<'a>,
}

fn width(node: &Node) -> usize {
    node.size() + usize::from(!matches!(node.kind, Kind::Integral(_)))
}

impl<'a, N: Copy> InsideRanks<'a, N> {
    /// Keeps the ranks for those nodes that are the `other` factor of a term.
    pub fn new<V>(
        process: &Process<V>,
        marked: &Range<u16>,
        control: &'a Control<'a>,
    ) -> Result<Self>
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        let (network, c) = (process.network, process.numbers.chances());
        let mut inside = Self { rows: FxHashMap::default(), memory: control.reserve(0)? };
        let mut densities = [Marks::new(Side::Earlier, true), Marks::new(Side::Later, true)];
        for &id in &process.ranked {
            let (node, terms) = (&network.nodes[id as usize], network.terms(id as usize));
            let factors = || terms.iter().flat_map(|term| [term.main, term.other]);
            let is_marked = matches!(node.kind, Kind::Place(_))
                || factors().any(|factor| inside.holds(process, factor, marked));
            if !(process.facts[id as usize].may_hold(marked) && is_marked) {
                continue;
            }
            let width = width(node);
            let mut rows =
                inside.memory.filled([<V::Chances>::ZERO; MARKS], node.indices() * width)?;
            if let Kind::Place(v) = node.kind {
                rows[0][usize::from(process.numbers_of[v as usize] - marked.start)] = c.one();
            }
            for term in terms {
                for pair in [(term.main, term.other), (term.other, term.main)] {
                    if inside.holds(process, pair.0, marked) {
                        inside.add_term(process, node, pair, &mut rows, &mut densities, control)?;
                    }
                }
            }
            if let Kind::Integral(_) = node.kind {
                for passed in (1..node.indices()).rev() {
                    let rows_at = |passed| {
                        node.index_after(passed) * width..(node.index_after(passed) + 1) * width
                    };
                    let [here, onward] = rows
                        .get_disjoint_mut([rows_at(passed - 1), rows_at(passed)])
                        .expect("the indices differ");
                    add_rows(c, here, onward, process.passing(node, passed));
                }
            }
            inside.rows.insert(id, rows);
            for factor in factors() {
                let facts = &process.facts[factor as usize];
                if facts.last_use == id
                    && !facts.is_other
                    && let Some(rows) = inside.rows.remove(&factor)
                {
                    inside.memory.resize(inside.memory.bytes() - size_of_val(&rows[..]))?;
                }
            }
        }
        Ok(inside)
    }

    #[inline(always)]
    pub fn holds<V: Volumes>(&self, process: &Process<V>, id: u32, marked: &Range<u16>) -> bool {
        process.facts[id as usize].may_hold(marked) && self.rows.contains_key(&id)
    }

    /// For each index of a node that [`holds`](Self::holds) a mark.
    pub fn of<'r>(&'r self, id: u32, node: &'r Node) -> impl Iterator<Item = Around<'r, N>> {
        self.rows[&id].chunks(width(node)).enumerate().map(|(index, rows)| {
            let (earlier, rest) = rows.split_at(node.count(Side::Earlier, index));
            let (at_t, later) = rest.split_at(rows.len() - node.size());
            Around { earlier, at_t, later }
        })
    }

    /// Shuffles the elements of `sibling` in among those of `holder`.
    fn add_term<V>(
        &self,
        process: &Process<V>,
        node: &Node,
        (holder_id, sibling): (u32, u32),
        rows: &mut [Row<Chance<V>>],
        [earlier, later]: &mut [Marks<N>; 2],
        control: &Control,
    ) -> Result<()>
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        let (nodes, c) = (&process.network.nodes, process.numbers.chances());
        let (holder, sibling) = (&nodes[holder_id as usize], &nodes[sibling as usize]);
        let (offset, width) = (node.offset(holder, sibling), width(node));
        for (i, around) in self.of(holder_id, holder).enumerate() {
            earlier.load(around.earlier);
            later.load(around.later);
            for (j, &volume) in process.volumes.of(sibling).iter().enumerate() {
                let scale = process.scale(node, offset + i + j);
                let chance = process.entering(process.volumes.of(holder)[i], volume, scale);
                let k = holder.count(Side::Earlier, i) + sibling.count(Side::Earlier, j);
                let sums = &mut rows[(offset + i + j) * width..][..width];
                add_rows(c, &mut sums[k..], around.at_t, chance);
                let (before, after) = sums.split_at_mut(k);
                let after = &mut after[width - holder.size() - sibling.size()..];
                for (sums, marks) in [(before, &mut *earlier), (after, &mut *later)] {
                    if !marks.rows.is_empty() {
                        add_rows(c, sums, marks.density(c, sums.len()), chance);
                    }
                }
            }
            if width > 64 {
                control.check()?;
            }
        }
        Ok(())
    }
}
