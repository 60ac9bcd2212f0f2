//! The arithmetic of the `split` route: the integral of a sum of products, for group after group.
//!
//! A state's polynomial runs from its highest power of x down to x⁰. How long it is shows only
//! when its terms are known.

use std::sync::{Arc, Mutex};

use super::blocks::{BLOCK_LEN, Block, Circuit, Group, Run};
use super::kernels::{Term, add_terms, integrate_all};
use super::moves::{Leaves, Moves};
use super::tiles::sweep;
use crate::control::Reservation;
use crate::count::polynomial::add_convolution;
use crate::residues::{Arithmetic, Field, Lanes, Vectors, vectorised};
use crate::{Control, Error, Result};

/// Terms whose memory is on its way.
const LOOKAHEAD: usize = 4;
/// Multiplications between two looks at the limits.
const WORK_BETWEEN_CHECKS: usize = 1 << 16;
const UNPOISONED: &str = "nothing panics under this lock";

/// The polynomials of the first states of a group, one after another.
struct Values<'a> {
    coefficients: Vec<Lanes>,
    /// With one more at the end.
    starts: Vec<u32>,
    _memory: Reservation<'a>,
}

impl<'a> Values<'a> {
    #[inline(always)]
    fn of(&self, state: usize) -> &[Lanes] {
        let ends = &self.starts[state..state + 2];
        &self.coefficients[ends[0] as usize..ends[1] as usize]
    }

    fn first(&self, states: usize, control: &'a Control) -> Result<Self> {
        let starts = &self.starts[..=states];
        let coefficients = &self.coefficients[..starts[states] as usize];
        let memory = control.reserve(size_of_val(starts) + size_of_val(coefficients))?;
        Ok(Self { coefficients: coefficients.to_vec(), starts: starts.to_vec(), _memory: memory })
    }
}

/// The values of a group, and those of its users that are not finished.
#[derive(Default)]
struct Shelf<'a> {
    values: Option<Arc<Values<'a>>>,
    users: Vec<(u32, u32)>,
}

impl<'a> Shelf<'a> {
    /// Frees what only `user` still needed, once that is most of what is held.
    fn release(&mut self, user: usize, control: &'a Control) -> Result<()> {
        self.users.retain(|&(other, _)| other as usize != user);
        match (&self.values, self.users.last()) {
            (Some(values), Some(&(_, needed)))
                if 3 * needed as usize <= 2 * values.starts.len() - 2 =>
            {
                self.values = Some(Arc::new(values.first(needed as usize, control)?));
            }
            (_, None) => *self = Self::default(),
            _ => {}
        }
        Ok(())
    }
}

/// Evaluates one group.
struct Evaluator<'a> {
    moves: &'a Moves<'a>,
    leaves: &'a Leaves,
    sources: &'a [Arc<Values<'a>>],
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
            top += self.sources[node.source as usize].of(node.index()).len() - 1;
        }
        top
    }

    /// Appends the `terms` of a block, and finds from them where each state's polynomial ends.
    fn look_up(&self, block: &Block, terms: &mut Vec<Term<'a>>) -> [u32; BLOCK_LEN] {
        let mut lens = [0; BLOCK_LEN];
        for run in block.runs() {
            let (top, values) = (self.top(&run), &*self.sources[run.source]);
            terms.extend(block.terms(run.terms).map(|(owner, main)| {
                let (main, owner) = (values.of(main), owner as u8);
                let len = (top + main.len()) as u32;
                lens[usize::from(owner)] = lens[usize::from(owner)].max(len);
                Term { main, len, owner }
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
        [product, spare]: &mut [Vec<Lanes>; 2],
    ) -> Result<()> {
        let mut work = 0;
        for run in block.runs() {
            let mut weight = self.leaves.moves[run.step].as_ref().map(|w| &w.coefficients[..]);
            for index in 0..run.lazy.len() + run.others.len() {
                let factor = match index.checked_sub(run.lazy.len()).map(|i| &run.others[i]) {
                    Some(node) => self.sources[node.source as usize].of(node.index()),
                    None => &self.leaves.pieces[run.lazy[index] as usize].coefficients,
                };
                let Some(so_far) = weight else {
                    weight = Some(factor);
                    continue;
                };
                spare.clear();
                spare.resize(so_far.len() + factor.len() - 1, Lanes::ZERO);
                add_convolution(m, spare, so_far, factor, 1);
                work += so_far.len() * factor.len();
                std::mem::swap(product, spare);
                weight = Some(product);
            }
            let (own, ahead) = (&terms[run.terms.clone()], &terms[run.terms.start + LOOKAHEAD..]);
            match weight.unwrap_or_default() {
                [] => add_terms(m, [], own, ahead, sums, ends),
                &[a] => add_terms(m, [a], own, ahead, sums, ends),
                &[a, b] => add_terms(m, [a, b], own, ahead, sums, ends),
                &[a, b, c] => add_terms(m, [a, b, c], own, ahead, sums, ends),
                &[a, b, c, d] => add_terms(m, [a, b, c, d], own, ahead, sums, ends),
                weight => {
                    for term in own {
                        add_convolution(m, term.place(sums, ends), weight, term.main, 1);
                        work += weight.len() * term.main.len();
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
        control: &'c Control,
    ) -> Result<Values<'c>> {
        let (mut memory, mut term_memory) = (control.reserve(0)?, control.reserve(0)?);
        let (mut terms, mut starts, mut coefficients) = (Vec::new(), Vec::new(), Vec::new());
        let count: usize = group.blocks.iter().map(|block| block.owners.len()).sum();
        term_memory.grow(&mut terms, count + LOOKAHEAD)?;
        let look_up = |block| control.check().map(|()| self.look_up(block, &mut terms));
        let all_ends = group.blocks.iter().map(look_up).collect::<Result<Vec<_>>>()?;
        terms.extend([Term::default(); LOOKAHEAD]);
        let len: usize = all_ends.iter().map(|ends| ends[BLOCK_LEN - 1] as usize).sum();
        if len > u32::MAX as usize {
            return Err(Error::TooLarge("the recursion has too many states of one size".into()));
        }
        memory.grow(&mut coefficients, len)?;
        memory.grow(&mut starts, 1 + group.blocks.iter().map(|block| block.len).sum::<usize>())?;
        starts.push(0);
        let (mut terms, mut products) = (&terms[..], Default::default());
        for (block, ends) in group.blocks.iter().zip(&all_ends) {
            let start = coefficients.len();
            coefficients.resize(start + ends[BLOCK_LEN - 1] as usize, Lanes::ZERO);
            starts.extend(ends[..block.len].iter().map(|end| start as u32 + end));
            vectorised!(field.instructions, |vectors| {
                let (m, sums) = (field.with(vectors), &mut coefficients[start..]);
                self.add_up(m, (block, terms), (sums, ends), &mut products)?;
                integrate_all(m, degree, &ends[..block.len], sums);
                control.advance(block.len as u64)
            })?;
            terms = &terms[block.owners.len()..];
        }
        Ok(Values { coefficients, starts, _memory: memory })
    }
}

impl Circuit<'_> {
    /// The volume modulo one batch of primes. Progress advances by one for each state.
    pub fn volume(&self, field: &Field, control: &Control) -> Result<Lanes> {
        let (moves, leaves) = (&self.moves, &self.moves.leaves(field, control)?);
        let shelves: Vec<Mutex<Shelf>> = self.groups.iter().map(|_| Mutex::default()).collect();
        let shelf = |group: usize| shelves[group].lock().expect(UNPOISONED);
        let values_of = |group: usize| shelf(group).values.clone().expect("it is still in use");
        let (coefficients, starts) = (vec![field.one()], vec![0, 1]);
        shelf(0).values =
            Some(Arc::new(Values { coefficients, starts, _memory: control.reserve(0)? }));
        let evaluate = |(): &mut (), number: usize| {
            let Some(group) = &self.groups[number] else { return Ok(()) };
            let used = group.sources.iter().map(|&source| source as usize);
            let sources: Vec<_> = used.clone().map(values_of).collect();
            let evaluator = Evaluator { moves, leaves, sources: &sources, control };
            let values = evaluator.values(group, number % self.degrees, field, control)?;
            *shelf(number) = Shelf { values: Some(Arc::new(values)), users: group.users.clone() };
            drop(sources);
            used.filter(|&source| source != 0)
                .try_for_each(|source| shelf(source).release(number, control))
        };
        sweep((self.groups.len() / self.degrees, self.degrees), control, || Ok(()), evaluate)?;
        let whole = values_of(self.groups.len() - 1);
        Ok(field.mul(*whole.of(0).last().expect("it is never empty"), leaves.constant))
    }
}
