//! The moves of some consecutive links of a group, with the tables that score a set under each.

use super::group::{Link, Permutation, compose, mix};
use super::kernels::{Kernels, ROW, Row, Sources, sources};
use crate::bits::Bits;

pub struct Stage<const W: usize> {
    pub moves: Vec<Sources<W>>,
    /// The rows that the scores of all moves fill. Spare lanes repeat the last move.
    pub rows: usize,
    /// Each row's number in every lane. Scores leave their lowest bits clear for it.
    pub labels: Vec<Row>,
    /// What each element adds to each row.
    singles: Vec<Row>,
    /// For each row, what each choice among four elements adds. The first stage has no need of it.
    fours: Vec<[[[Row; 16]; 16]; W]>,
}

impl<const W: usize> Stage<W> {
    pub fn bytes(moves: usize) -> usize {
        64 * W * (moves + 5 * size_of::<Row>() * moves.div_ceil(ROW))
    }

    /// For subsets of `elements`, whose places in that list are their `bits`.
    pub fn new(links: &[Link], elements: &[usize], bits: &[u8], is_first: bool) -> Self {
        let mut products: Vec<Permutation> = vec![(0..bits.len() as u32).collect()];
        for link in links {
            let pairs = itertools::iproduct!(&products, &link.moves);
            products = pairs.map(|(first, second)| compose(first, second)).collect();
        }
        let moves: Vec<Sources<W>> = products.iter().map(|p| sources(p, elements, bits)).collect();
        let rows = moves.len().div_ceil(ROW);
        let orbit = |v: usize| links.last().map_or(v, |link| link.orbits[v]);
        let weight =
            |&v: &usize| (mix(orbit(v) as u64) as usize & !(rows.next_power_of_two() - 1)) as u16;
        let weights: Vec<u16> = elements.iter().map(weight).collect();
        let mut singles = vec![Row::ZERO; 64 * W * rows];
        for lane in 0..ROW * rows {
            let sources = moves[lane.min(moves.len() - 1)].as_flattened().as_flattened();
            for (&source, &weight) in sources.iter().zip(&weights) {
                singles[usize::from(source) * rows + lane / ROW].0[lane % ROW] = weight;
            }
        }
        let mut fours = vec![[[[Row::ZERO; 16]; 16]; W]; if is_first { 0 } else { rows }];
        for (row, table) in fours.iter_mut().enumerate() {
            for (four, sums) in table.as_flattened_mut().iter_mut().enumerate() {
                for choice in 1..16usize {
                    let v = 4 * four + choice.trailing_zeros() as usize;
                    sums[choice] = sums[choice & (choice - 1)].plus(singles[v * rows + row]);
                }
            }
        }
        let labels = (0..rows).map(|row| Row([row as u16; ROW])).collect();
        Self { moves, rows, labels, singles, fours }
    }

    #[inline(always)]
    pub fn single(&self, v: usize) -> &[Row] {
        &self.singles[v * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn score(&self, set: Bits<W>, row: usize) -> Row {
        let mut sum = Row::ZERO;
        for (word, fours) in set.0.iter().zip(&self.fours[row]) {
            for (four, sums) in fours.iter().enumerate() {
                sum = sum.plus(sums[(word >> (4 * four)) as usize % 16]);
            }
        }
        sum
    }

    /// The image of `set` under one move of least score, from the `least` labelled score of each lane.
    #[inline(always)]
    pub fn first_best(&self, kernels: impl Kernels, set: Bits<W>, least: Row) -> Bits<W> {
        let score = kernels.least(&[least]);
        let row = usize::from(score) & (self.rows.next_power_of_two() - 1);
        let lane = kernels.lanes_with(&least, score).trailing_zeros() as usize;
        kernels.gather(set, &self.moves[ROW * row + lane])
    }
}
