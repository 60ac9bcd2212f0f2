//! Finds the states of a circuit, from the largest down.
//!
//! All threads expand states and look up their components; one thread then numbers the new ones.
//! A size's table is complete, and can go, as soon as all larger states have been expanded.

use super::pending::{Entry, Pending};
use super::{Block, Circuit, Factor, MAX_BLOCK_LANES, Place, State};
use crate::bits::Bits;
use crate::count::masks::{Branch, Brancher, Masks};
use crate::count::recursion::Recursion;
use crate::residues::{Instructions, Vectors, vectorised};
use crate::{Control, Error, Result};

const MAX_BLOCK_LEN: usize = 256;
/// Blocks for each thread to expand before new states are numbered.
const WAVE: usize = 16;
const LOOKAHEAD: usize = 16;
const MAX_NODES: usize = 1 << 31;

/// A component, and which factor of its block it is.
#[derive(Clone, Copy)]
struct Request<const W: usize> {
    state: Bits<W>,
    size: u32,
    factor: u32,
}

struct Expander<'a, const W: usize> {
    brancher: Brancher<'a, W>,
    tables: &'a [Pending<'a, W>],
    /// For each bit of the exponents of x and y, the elements that have it set.
    exponent_bits: &'a [(Bits<W>, u32, u32)],
    listed: Bits<W>,
    one: u32,
    states: Vec<State>,
    factors: Vec<Factor>,
    requests: Vec<Request<W>>,
}

impl<const W: usize> Expander<'_, W> {
    /// Fills `states` and `factors`, and returns the components that have no node yet.
    #[inline(always)]
    fn expand(&mut self, vectors: impl Vectors, entries: &[Entry<W>]) -> Vec<Request<W>> {
        let Self { factors, requests, tables, .. } = self;
        requests.clear();
        for entry in entries {
            self.brancher.branch(
                entry.state,
                #[inline(always)]
                |Branch { first, companions, components }| {
                    let start = factors.len();
                    if self.listed.contains(first) {
                        factors.push(Factor(2 * first as u32));
                    }
                    factors.extend((companions & self.listed).ones().map(|v| Factor(2 * v as u32)));
                    for &state in components {
                        let (size, factor) = (state.len() as u32, factors.len() as u32);
                        requests.push(Request { state, size, factor });
                        factors.push(Factor(0));
                    }
                    match factors[start..].last_mut() {
                        Some(last) => last.0 += 1,
                        None => factors.push(Factor(2 * self.one + 1)),
                    }
                },
            );
            let (mut x, mut y) = (0, 0);
            for &(elements, x_bit, y_bit) in self.exponent_bits {
                let count = (elements & entry.state).len() as u32;
                (x, y) = (x + count * x_bit, y + count * y_bit);
            }
            self.states.push(State { x, y, factors_end: factors.len() as u32 });
        }
        let mut unknown = 0;
        for index in 0..requests.len() {
            if let Some(later) = requests.get(index + LOOKAHEAD) {
                vectors.prefetch(tables[later.size as usize].address(later.state));
            }
            let request = requests[index];
            let node = tables[request.size as usize].node(request.state);
            factors[request.factor as usize].0 += 2 * node;
            requests[unknown] = request;
            unknown += usize::from(node == 0);
        }
        requests[..unknown].to_vec()
    }
}

fn exponent_bits<const W: usize>(recursion: &Recursion) -> Vec<(Bits<W>, u32, u32)> {
    let n = recursion.core.len();
    let having = |(x, y): (u32, u32)| {
        let has =
            |&v: &usize| recursion.exponents(v).0 & x != 0 || recursion.exponents(v).1 & y != 0;
        ((0..n).filter(has).collect::<Bits<W>>(), x, y)
    };
    let bits =
        (0..=recursion.core.total_len().ilog2()).flat_map(|bit| [(1 << bit, 0), (0, 1 << bit)]);
    bits.map(having).filter(|(elements, ..)| !elements.is_empty()).collect()
}

/// Gives nodes to the components in `requests`, and completes the `factors` that stand for them.
#[inline(always)]
fn number<const W: usize>(
    vectors: impl Vectors,
    requests: &[Request<W>],
    factors: &mut [Factor],
    tables: &mut [Pending<W>],
    nodes: &mut u32,
    control: &Control,
) -> Result<()> {
    let found_from = tables.len() as u32;
    for (index, request) in requests.iter().enumerate() {
        if let Some(later) = requests.get(index + LOOKAHEAD) {
            vectors.prefetch(tables[later.size as usize].address(later.state));
        }
        let entry = Entry { state: request.state, node: *nodes, found_from };
        let node = tables[request.size as usize].insert(entry, control)?;
        *nodes += u32::from(node == *nodes);
        factors[request.factor as usize].0 += 2 * node;
    }
    Ok(())
}

pub(super) fn circuit<'a, const W: usize>(
    recursion: &Recursion,
    complete: bool,
    instructions: Instructions,
    control: &'a Control,
) -> Result<Circuit<'a>> {
    let n = recursion.core.len();
    let masks = Masks::<W>::new(&recursion.core.poset);
    let exponent_bits = exponent_bits(recursion);
    let listed = (0..n).filter(|&v| complete || recursion.shapes[v].len > 1).collect();
    let block_len = (MAX_BLOCK_LANES / recursion.longest()).min(MAX_BLOCK_LEN);
    let lens = recursion.shapes.iter().map(|shape| shape.len as u16).chain([1]);
    let mut places: Vec<_> =
        (0..).zip(lens).map(|(block, len)| Place { block, start: 0, len }).collect();
    let mut memory = control.reserve(0)?;
    let (mut blocks, mut levels) = (Vec::new(), vec![0..0; n + 1]);
    let mut tables = (0..=n).map(|_| Pending::new(control)).collect::<Result<Vec<_>>>()?;
    let whole = Entry { state: (0..n).collect(), node: n as u32 + 1, found_from: n as u32 };
    let mut nodes = tables[n].insert(whole, control)? + 1;
    while let Some(table) = tables.pop() {
        let (entries, _memory) = table.into_entries();
        let first_block = blocks.len();
        for wave in entries.chunks(block_len * WAVE * control.threads()) {
            let expander = || Expander {
                brancher: Brancher::new(&masks, recursion),
                tables: &tables,
                exponent_bits: &exponent_bits,
                listed,
                one: n as u32,
                states: Vec::new(),
                factors: Vec::new(),
                requests: Vec::new(),
            };
            let expanded =
                control.map_with(wave.chunks(block_len), true, expander, |expander, entries| {
                    let unknown =
                        vectorised!(instructions, |vectors| expander.expand(vectors, entries));
                    control.advance(2 * entries.len() as u64)?;
                    let mut memory = control.reserve(0)?;
                    let (states, factors) =
                        (memory.moved(&mut expander.states)?, memory.moved(&mut expander.factors)?);
                    let last_use = entries[0].found_from as usize;
                    Ok((Block { states, factors, last_use, _memory: memory }, unknown))
                })?;
            for ((mut block, unknown), entries) in expanded.into_iter().zip(wave.chunks(block_len))
            {
                if nodes as usize + unknown.len() >= MAX_NODES {
                    return Err(Error::TooLarge("the recursion has over 2 billion states".into()));
                }
                let missing = nodes as usize - places.len();
                memory.grow(&mut places, missing)?;
                places.resize(nodes as usize, Place::default());
                let mut start = 0;
                for (entry, state) in entries.iter().zip(&block.states) {
                    let (block, len) = ((n + 1 + blocks.len()) as u32, state.x as u16 + 1);
                    places[entry.node as usize] = Place { block, start, len };
                    start += len;
                }
                vectorised!(instructions, |vectors| {
                    number(vectors, &unknown, &mut block.factors, &mut tables, &mut nodes, control)
                })?;
                blocks.push(block);
            }
        }
        levels[tables.len()] = first_block..blocks.len();
    }
    Ok(Circuit { places, blocks, levels, _memory: memory })
}
