//! The arithmetic of the `split` route: the integral of a sum of products, for group after group.
//!
//! A state's polynomial runs from its highest power of x down to x⁰. How long it is shows only
//! when its terms are known.

use std::sync::{Arc, Mutex};

use super::blocks::{BLOCK_LEN, Block, Circuit, Group, Run};
use super::kernels::{Term, add_terms, integrate_all};
use super::moves::{Leaves, Moves};
use super::tiles::sweep;
use super::values::{Paging, Shelf, Values};
use crate::control::Reservation;
use crate::count::polynomial::add_convolution;
use crate::residues::{Arithmetic, Field, Lanes, Vectors, packing, vectorised};
use crate::{Control, Result};

/// Terms whose memory is on its way.
const LOOKAHEAD: usize = 8;
/// Multiplications between two looks at the limits.
const WORK_BETWEEN_CHECKS: usize = 1 << 16;
const UNPOISONED: &str = "nothing panics under this lock";

/// One thread's buffers.
struct Workspace<'c> {
    /// The polynomials of a block, before they are packed.
    sums: Vec<Lanes>,
    products: [Vec<Lanes>; 3],
    factors: Vec<(Lanes, Lanes)>,
    memory: Reservation<'c>,
}

/// Evaluates one group.
struct Evaluator<'a> {
    moves: &'a Moves<'a>,
    leaves: &'a Leaves,
    sources: &'a [Arc<Values<'a>>],
    paging: Paging,
    control: &'a Control<'a>,
}

impl<'a> Evaluator<'a> {
    /// The highest power of x in the factors that the terms of a run share.
    #[inline(always)]
    fn top(&self, run: &Run) -> usize {
        let mut top = self.moves.list[run.step].shape.x + run.shift;
        for &piece in run.lazy {
            top += self.leaves.pieces[piece as usize].shape.x;
        }
        for node in run.others {
            top += self.sources[node.source as usize].of(node.index()).1 - 1;
        }
        top
    }

    /// Lists the `terms` of a block, and finds from them where each state's polynomial ends.
    fn look_up(&self, block: &Block, terms: &mut Vec<Term<'a>>) -> [u32; BLOCK_LEN] {
        let mut lens = [0; BLOCK_LEN];
        terms.clear();
        for run in block.runs() {
            let (top, values) = (self.top(&run), &*self.sources[run.source]);
            terms.extend(block.terms(run.terms).map(|(owner, main)| {
                let ((main, main_len), owner) = (values.of(main), owner as u8);
                let len = (top + main_len) as u16;
                lens[usize::from(owner)] = lens[usize::from(owner)].max(len.into());
                Term { main, main_len: main_len as u16, len, owner }
            }));
        }
        terms.extend([Term::default(); LOOKAHEAD]);
        for state in 1..BLOCK_LEN {
            lens[state] += lens[state - 1];
        }
        lens
    }

    /// Adds the `terms` of a block to `sums`, in which each state has one of the `ends`.
    #[inline(always)]
    fn add_up<V: Vectors>(
        &self,
        m: Arithmetic<V>,
        (block, terms): (&Block, &[Term]),
        (sums, ends): (&mut [Lanes], &[u32; BLOCK_LEN]),
        [product, spare, unpacked]: &mut [Vec<Lanes>; 3],
    ) -> Result<()> {
        let (mut work, primes) = (0, self.paging.primes);
        for run in block.runs() {
            let mut weight = self.leaves.moves[run.step].as_ref().map(|w| &w.coefficients[..]);
            for index in 0..run.lazy.len() + run.others.len() {
                let factor = match index.checked_sub(run.lazy.len()).map(|i| &run.others[i]) {
                    Some(node) => {
                        let (other, len) = self.sources[node.source as usize].of(node.index());
                        unpacked.clear();
                        unpacked.extend(packing::read(other, primes, len));
                        &unpacked[..]
                    }
                    None => &self.leaves.pieces[run.lazy[index] as usize].coefficients,
                };
                spare.clear();
                if let Some(so_far) = weight {
                    spare.resize(so_far.len() + factor.len() - 1, Lanes::ZERO);
                    add_convolution(m, spare, so_far, factor, 1);
                    work += so_far.len() * factor.len();
                } else {
                    spare.extend_from_slice(factor);
                }
                std::mem::swap(product, spare);
                weight = Some(product);
            }
            let (own, ahead) = (&terms[run.terms.clone()], &terms[run.terms.start + LOOKAHEAD..]);
            match weight.unwrap_or_default() {
                [] => add_terms(m, [], (own, ahead), (sums, ends), primes),
                &[a] => add_terms(m, [a], (own, ahead), (sums, ends), primes),
                &[a, b] => add_terms(m, [a, b], (own, ahead), (sums, ends), primes),
                &[a, b, c] => add_terms(m, [a, b, c], (own, ahead), (sums, ends), primes),
                &[a, b, c, d] => add_terms(m, [a, b, c, d], (own, ahead), (sums, ends), primes),
                weight => {
                    for term in own {
                        unpacked.clear();
                        unpacked.extend(packing::read(term.main, primes, term.main_len.into()));
                        add_convolution(m, term.place(sums, ends), weight, unpacked, 1);
                        work += weight.len() * unpacked.len();
                        if work > WORK_BETWEEN_CHECKS {
                            work = 0;
                            self.control.check()?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn values<'c>(
        &self,
        group: &Group,
        degree: usize,
        field: &Field,
        workspace: &mut Workspace,
        control: &'c Control,
    ) -> Result<Values<'c>> {
        let Workspace { sums, products, factors, memory } = workspace;
        let (mut terms, mut term_memory) = (Vec::new(), control.reserve(0)?);
        let most = group.blocks.iter().map(|block| block.owners.len()).max().unwrap_or(0);
        term_memory.grow(&mut terms, most + LOOKAHEAD)?;
        let states = group.blocks.iter().map(|block| block.len).sum();
        let mut values = Values::new(self.paging, states, control)?;
        for block in &group.blocks {
            let ends = &self.look_up(block, &mut terms);
            sums.clear();
            memory.grow(sums, ends[BLOCK_LEN - 1] as usize)?;
            sums.resize(ends[BLOCK_LEN - 1] as usize, Lanes::ZERO);
            vectorised!(field.instructions, |vectors| {
                let m = field.with(vectors);
                self.add_up(m, (block, &terms), (sums, ends), products)?;
                integrate_all(m, degree, &ends[..block.len], sums, factors);
                values.extend(sums, &ends[..block.len])
            })?;
            control.advance(block.len as u64)?;
        }
        Ok(values)
    }
}

impl Circuit<'_> {
    /// The volume modulo the first so many `primes` of a batch. Progress advances by one for each
    /// state.
    pub fn volume(&self, field: &Field, primes: usize, control: &Control) -> Result<Lanes> {
        let (moves, leaves) = (&self.moves, &self.moves.leaves(field, control)?);
        let shelves: Vec<Mutex<Shelf>> = self.groups.iter().map(|_| Mutex::default()).collect();
        let shelf = |group: usize| shelves[group].lock().expect(UNPOISONED);
        let values_of = |group: usize| shelf(group).values.clone().expect("it is still in use");
        let paging = Paging::new(primes, self.degrees);
        let mut empty = Values::new(paging, 1, control)?;
        empty.extend(&mut [field.one()], &[1])?;
        shelf(0).values = Some(Arc::new(empty));
        let workspace = || {
            let (sums, products, factors) = Default::default();
            Ok(Workspace { sums, products, factors, memory: control.reserve(0)? })
        };
        let evaluate = |workspace: &mut Workspace, number: usize| {
            let Some(group) = &self.groups[number] else { return Ok(()) };
            let used = group.sources.iter().map(|&source| source as usize);
            let sources: Vec<_> = used.clone().map(values_of).collect();
            let evaluator = Evaluator { moves, leaves, sources: &sources, paging, control };
            let values =
                evaluator.values(group, number % self.degrees, field, workspace, control)?;
            *shelf(number) = Shelf { values: Some(Arc::new(values)), users: group.users.clone() };
            drop(sources);
            used.filter(|&source| source != 0).try_for_each(|source| shelf(source).release(number))
        };
        sweep((self.groups.len() / self.degrees, self.degrees), control, workspace, evaluate)?;
        let whole = values_of(self.groups.len() - 1);
        let (residues, len) = whole.of(0);
        let last = packing::read(residues, primes, len).last().expect("it is never empty");
        Ok(field.mul(last, leaves.constant))
    }
}
