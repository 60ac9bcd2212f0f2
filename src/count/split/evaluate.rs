//! The arithmetic of the `split` route: the integral of a sum of products, for group after group.
//!
//! A state's polynomial runs from its highest power of x down to x⁰. How long it is shows only
//! when its terms are known.

use std::sync::{Arc, Mutex};

use super::blocks::{BLOCK_LEN, Block, Circuit, Group, Run};
use super::kernels::{Term, add_terms, integrate_all};
use super::moves::{Leaves, Moves};
use super::tiles::sweep;
use super::values::{Shelf, Values};
use crate::control::Reservation;
use crate::count::polynomial::add_convolution;
use crate::residues::{Arithmetic, Field, Lanes, Vectors, packing, vectorised};
use crate::{Control, Error, Result};

/// Terms whose memory is on its way.
const LOOKAHEAD: usize = 4;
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
    primes: usize,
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

    /// Appends the `terms` of a block, and finds from them where each state's polynomial ends.
    fn look_up(&self, block: &Block, terms: &mut Vec<Term<'a>>) -> [u32; BLOCK_LEN] {
        let mut lens = [0; BLOCK_LEN];
        for run in block.runs() {
            let (top, values) = (self.top(&run), &*self.sources[run.source]);
            terms.extend(block.terms(run.terms).map(|(owner, main)| {
                let ((main, main_len), owner) = (values.of(main), owner as u8);
                let len = (top + main_len) as u16;
                lens[usize::from(owner)] = lens[usize::from(owner)].max(len.into());
                Term { main, main_len: main_len as u16, len, owner }
            }));
        }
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
        let (mut work, primes) = (0, self.primes);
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
        Workspace { sums, products, factors, memory: work_memory }: &mut Workspace,
        control: &'c Control,
    ) -> Result<Values<'c>> {
        let (mut memory, mut term_memory) = (control.reserve(0)?, control.reserve(0)?);
        let (mut terms, mut starts, mut residues) = (Vec::new(), Vec::new(), Vec::new());
        let count: usize = group.blocks.iter().map(|block| block.owners.len()).sum();
        term_memory.grow(&mut terms, count + LOOKAHEAD)?;
        let look_up = |block| control.check().map(|()| self.look_up(block, &mut terms));
        let all_ends = group.blocks.iter().map(look_up).collect::<Result<Vec<_>>>()?;
        terms.extend([Term::default(); LOOKAHEAD]);
        let len: usize = all_ends.iter().map(|ends| ends[BLOCK_LEN - 1] as usize).sum();
        if len > u32::MAX as usize {
            return Err(Error::TooLarge("the recursion has too many states of one size".into()));
        }
        memory.grow(&mut residues, packing::packed_len(len, self.primes))?;
        memory.grow(&mut starts, 1 + group.blocks.iter().map(|block| block.len).sum::<usize>())?;
        starts.push(0);
        let mut terms = &terms[..];
        for (block, ends) in group.blocks.iter().zip(&all_ends) {
            let (start, len) = (starts[starts.len() - 1], ends[BLOCK_LEN - 1] as usize);
            starts.extend(ends[..block.len].iter().map(|end| start + end));
            sums.clear();
            work_memory.grow(sums, len)?;
            sums.resize(len, Lanes::ZERO);
            vectorised!(field.instructions, |vectors| {
                let m = field.with(vectors);
                self.add_up(m, (block, terms), (sums, ends), products)?;
                integrate_all(m, degree, &ends[..block.len], sums, factors);
                packing::append(&mut residues, sums, (1, self.primes));
                control.advance(block.len as u64)
            })?;
            terms = &terms[block.owners.len()..];
        }
        residues.resize(packing::packed_len(len, self.primes), 0);
        Ok(Values { residues, primes: self.primes, starts, _memory: memory })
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
        let (residues, starts) = (field.one().0.to_vec(), vec![0, 1]);
        shelf(0).values =
            Some(Arc::new(Values { residues, primes, starts, _memory: control.reserve(0)? }));
        let workspace = || {
            let (sums, products, factors) = Default::default();
            Ok(Workspace { sums, products, factors, memory: control.reserve(0)? })
        };
        let evaluate = |workspace: &mut Workspace, number: usize| {
            let Some(group) = &self.groups[number] else { return Ok(()) };
            let used = group.sources.iter().map(|&source| source as usize);
            let sources: Vec<_> = used.clone().map(values_of).collect();
            let evaluator = Evaluator { moves, leaves, sources: &sources, primes, control };
            let values = evaluator.values(group, number % self.degrees, field, workspace, control)?;
            *shelf(number) = Shelf { values: Some(Arc::new(values)), users: group.users.clone() };
            drop(sources);
            used.filter(|&source| source != 0)
                .try_for_each(|source| shelf(source).release(number, control))
        };
        sweep((self.groups.len() / self.degrees, self.degrees), control, workspace, evaluate)?;
        let whole = values_of(self.groups.len() - 1);
        let (residues, len) = whole.of(0);
        let last = packing::read(residues, primes, len).last().expect("it is never empty");
        Ok(field.mul(last, leaves.constant))
    }
}
