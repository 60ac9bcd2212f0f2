//! Finds the states of a circuit, from the highest group down.
//!
//! Expanding a group sends a *parcel* of requests to each lower group in which a component falls.
//! When that group's turn comes it numbers them all with one small table, highest sender first. So
//! the numbers are the same for any number of threads, and the states that are needed longest come
//! first.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU16, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::blocks::{BLOCK_LEN, Block, Circuit, Group, Node, StoredRun};
use super::cost::Splitting;
use super::expand::{Expander, Graph};
use super::moves::Moves;
use super::table::StateTable;
use super::tiles::sweep;
use crate::bits::{Bits, with_words};
use crate::control::Reservation;
use crate::count::folding::Core;
use crate::residues::Instructions;
use crate::{Control, Error, Result};

/// Runs and terms hold their lengths and powers of x in 16 bits.
pub const MAX_ELEMENTS: usize = u16::MAX as usize;
/// For a group's place in the lists of the circuit and of its passes, even if it is empty.
const BYTES_PER_GROUP: usize = 100;
const UNPOISONED: &str = "nothing panics under this lock";

/// Asks for the numbers of the main components of a run, which are its states without the `set`.
/// With no `terms`, it asks for that of the `set`, which is one of the other components.
struct Request<const W: usize> {
    set: Bits<W>,
    block: u32,
    /// The place of the first term, or of the other component, in the block.
    start: u32,
    terms: u32,
}

/// The states of a group, until all its parcels have been opened.
struct Sender<'a, const W: usize> {
    number: usize,
    states: Vec<Bits<W>>,
    _memory: Reservation<'a>,
}

struct Parcel<'a, const W: usize> {
    sender: Arc<Sender<'a, W>>,
    requests: Vec<Request<W>>,
    _memory: Reservation<'a>,
}

/// What the threads share.
struct Site<'a, 'c, const W: usize> {
    moves: &'a Moves<'a>,
    graph: Graph<W>,
    /// What each element adds to the number of a state's group, and those that add more than 1.
    keys: &'a [usize],
    heavy: Bits<W>,
    groups: Vec<OnceLock<Box<Group<'c>>>>,
    parcels: Vec<Mutex<Vec<Parcel<'c, W>>>>,
    control: &'c Control<'c>,
}

/// One thread's buffers.
struct Builder<'a, 'c, const W: usize> {
    site: &'a Site<'a, 'c, W>,
    expander: Expander<'a, W>,
    table: StateTable<'c, W>,
    outbox: Outbox<'c, W>,
    runs: Vec<StoredRun>,
    lazy: Vec<u32>,
    others: Vec<Node>,
    owners: Vec<u8>,
}

/// The requests of the group at hand, for each of its sources.
struct Outbox<'c, const W: usize> {
    sources: Vec<u32>,
    requests: Vec<Vec<Request<W>>>,
    /// For each group, its place among the `sources` if it is one.
    places: Vec<u32>,
    memory: Reservation<'c>,
}

impl<const W: usize> Outbox<'_, W> {
    /// Returns the place of `group` among the sources.
    #[inline(always)]
    fn post(&mut self, group: usize, request: Request<W>) -> Result<u32> {
        let place = &mut self.places[group];
        if self.sources.get(*place as usize) != Some(&(group as u32)) {
            *place = self.sources.len() as u32;
            self.sources.push(group as u32);
            self.requests.resize_with(self.requests.len().max(self.sources.len()), Vec::new);
        }
        // The empty state is always number 0.
        if group != 0 {
            let requests = &mut self.requests[*place as usize];
            self.memory.grow(requests, 1)?;
            requests.push(request);
        }
        Ok(*place)
    }
}

fn boxed<T>(memory: &mut Reservation, buffer: &mut Vec<T>) -> Result<Box<[T]>> {
    memory.moved(buffer).map(Vec::into_boxed_slice)
}

fn zeros(len: usize) -> Box<[AtomicU16]> {
    std::iter::repeat_with(AtomicU16::default).take(len).collect()
}

impl<'a, 'c, const W: usize> Builder<'a, 'c, W> {
    fn new(site: &'a Site<'a, 'c, W>, instructions: Instructions) -> Result<Self> {
        let (sources, requests, runs, lazy, others, owners) = Default::default();
        let mut memory = site.control.reserve(0)?;
        let places = memory.filled(0, site.groups.len())?;
        let outbox = Outbox { sources, requests, places, memory };
        let expander = Expander::new(site.moves, &site.graph, instructions);
        let table = StateTable::new(site.control)?;
        Ok(Self { site, expander, table, outbox, runs, lazy, others, owners })
    }

    fn make_group(&mut self, number: usize) -> Result<()> {
        let Site { groups, parcels, control, keys, .. } = self.site;
        let mut received = std::mem::take(&mut *parcels[number].lock().expect(UNPOISONED));
        let is_whole = number == groups.len() - 1;
        if number == 0 || (received.is_empty() && !is_whole) {
            return Ok(());
        }
        received.sort_unstable_by_key(|parcel| Reverse(parcel.sender.number));
        let requests = received.iter().flat_map(|parcel| &parcel.requests);
        self.table.clear(requests.map(|request| request.terms as usize).sum::<usize>() / 4)?;
        let mut memory = control.reserve(size_of::<Group>() + 8 * received.len())?;
        let mut users = Vec::with_capacity(received.len());
        for parcel in received {
            self.open(&parcel, &mut memory)?;
            users.push((parcel.sender.number as u32, self.table.states.len() as u32));
        }
        if is_whole {
            self.table.states.push((0..keys.len()).collect());
        }
        let mut state_memory = control.reserve(0)?;
        let states = state_memory.moved(&mut self.table.states)?;
        let mut blocks = Vec::with_capacity(states.len().div_ceil(BLOCK_LEN));
        for states in states.chunks(BLOCK_LEN) {
            blocks.push(self.make_block(states, number, blocks.len() as u32, &mut memory)?);
        }
        let sources = memory.moved(&mut self.outbox.sources)?;
        let group = groups[number]
            .get_or_init(|| Box::new(Group { blocks, sources, users, _memory: memory }));
        let sender = Arc::new(Sender { number, states, _memory: state_memory });
        for (&source, requests) in group.sources.iter().zip(&mut self.outbox.requests) {
            if !requests.is_empty() {
                let mut memory = control.reserve(size_of::<Parcel<W>>())?;
                let (sender, requests) = (Arc::clone(&sender), memory.moved(requests)?);
                let parcel = Parcel { sender, requests, _memory: memory };
                parcels[source as usize].lock().expect(UNPOISONED).push(parcel);
            }
        }
        Ok(())
    }

    /// Numbers what a parcel asks for, and writes the numbers into its sender's blocks.
    fn open(&mut self, parcel: &Parcel<W>, memory: &mut Reservation) -> Result<()> {
        let (table, sender) = (&mut self.table, &parcel.sender);
        let blocks = &self.site.groups[sender.number].get().expect("it was made first").blocks;
        for (index, request) in parcel.requests.iter().enumerate() {
            let (block, start) = (&blocks[request.block as usize], request.start as usize);
            let terms = start..start + request.terms as usize;
            table.make_room(terms.len().max(1))?;
            if index % 1024 == 1023 {
                self.site.control.check()?;
            }
            if terms.is_empty() {
                block.others[start].index.store(table.number(request.set), Relaxed);
                continue;
            }
            let states = &sender.states[request.block as usize * BLOCK_LEN..];
            let slots = block.owners[terms.clone()].iter().zip(&block.lower[terms]);
            for (term, (&owner, lower)) in (start..).zip(slots) {
                let number = table.number(states[usize::from(owner)] - request.set);
                lower.store(number as u16, Relaxed);
                if number >> 16 != 0 {
                    if block.upper.get().is_none() {
                        memory.resize(memory.bytes() + size_of_val(&block.lower[..]))?;
                    }
                    let upper = block.upper.get_or_init(|| zeros(block.lower.len()));
                    upper[term].store((number >> 16) as u16, Relaxed);
                }
            }
        }
        Ok(())
    }

    /// The terms of some `states` of this `group`, which are to be its block number `block`.
    fn make_block(
        &mut self,
        states: &[Bits<W>],
        group: usize,
        block: u32,
        memory: &mut Reservation,
    ) -> Result<Block> {
        let Self { site, expander, outbox, runs, lazy, others, owners, .. } = self;
        let Site { moves, graph, keys, heavy, control, .. } = site;
        let key =
            |set: Bits<W>| set.len() + (set & *heavy).ones().map(|v| keys[v] - 1).sum::<usize>();
        for sheet in 0..expander.load(states) {
            if W > 2 {
                control.check()?;
            }
            for removal in expander.expand(sheet) {
                let (lazy_before, others_before) = (lazy.len(), others.len());
                for set in graph.components(removal.detached) {
                    let request = Request { set, block, start: others.len() as u32, terms: 0 };
                    others.push(Node {
                        source: outbox.post(key(set), request)?,
                        index: AtomicU32::new(0),
                    });
                }
                lazy.extend((removal.lazy - graph.silent).ones().map(|v| moves.piece_of[v]));
                let start = owners.len();
                for word in 0..BLOCK_LEN / 64 {
                    let states = Bits([removal.states.0[word]]).ones();
                    owners.extend(states.map(|state| (64 * word + state) as u8));
                }
                let (set, terms) = (removal.all, (owners.len() - start) as u32);
                let request = Request { set, block, start: start as u32, terms };
                runs.push(StoredRun {
                    step: removal.step as u32,
                    source: outbox.post(group - key(set), request)?,
                    shift: graph.shift(removal.lazy, moves) as u16,
                    lazy: (lazy.len() - lazy_before) as u16,
                    others: (others.len() - others_before) as u16,
                    terms: terms as u16,
                });
            }
        }
        control.advance(states.len() as u64)?;
        memory
            .resize(memory.bytes() + size_of::<Block>() + owners.len() * size_of::<AtomicU16>())?;
        Ok(Block {
            len: states.len(),
            lower: zeros(owners.len()),
            upper: OnceLock::new(),
            owners: boxed(memory, owners)?,
            runs: boxed(memory, runs)?,
            lazy: boxed(memory, lazy)?,
            others: boxed(memory, others)?,
        })
    }
}

fn groups<'c, const W: usize>(
    moves: &Moves,
    keys: &[usize],
    (tiles, degrees): (usize, usize),
    instructions: Instructions,
    control: &'c Control<'c>,
) -> Result<Vec<Option<Box<Group<'c>>>>> {
    let count = tiles * degrees;
    let site = Site::<W> {
        moves,
        graph: Graph::new(moves),
        keys,
        heavy: (0..keys.len()).filter(|&v| keys[v] > 1).collect(),
        groups: (0..count).map(|_| OnceLock::new()).collect(),
        parcels: (0..count).map(|_| Mutex::default()).collect(),
        control,
    };
    // Counted from the end, a tile is the set of hubs that have gone.
    let make = |builder: &mut Builder<'_, 'c, W>, turn: usize| builder.make_group(count - 1 - turn);
    sweep((tiles, degrees), control, || Builder::new(&site, instructions), make)?;
    Ok(site.groups.into_iter().map(OnceLock::into_inner).collect())
}

impl<'a> Circuit<'a> {
    /// States are grouped by the hubs that they have, the first of which counts most, and then by
    /// degree. A `complete` circuit lists every element. Progress advances by one for each state.
    pub fn new(
        core: &'a Core,
        Splitting { pieces, hubs, .. }: &'a Splitting,
        complete: bool,
        instructions: Instructions,
        control: &'a Control,
    ) -> Result<Self> {
        let too_large = || Error::TooLarge("this poset is too large for the split route".into());
        let fits = core.total_len() <= MAX_ELEMENTS;
        let moves =
            fits.then(|| Moves::new(core, pieces, complete)).flatten().ok_or_else(too_large)?;
        let (tiles, degrees) = (1 << hubs.len(), core.total_len() + 1);
        let memory = control.reserve(BYTES_PER_GROUP * tiles * degrees)?;
        let mut keys: Vec<usize> = core.shapes.iter().map(|shape| shape.degree() + 1).collect();
        for (bit, &hub) in hubs.iter().rev().enumerate() {
            keys[hub] += degrees << bit;
        }
        let groups = with_words!(core.len(), [1, 2, 4, 16, 64], |W| {
            groups::<W>(&moves, &keys, (tiles, degrees), instructions, control)?
        });
        Ok(Self { groups: groups.ok_or_else(too_large)?, moves, degrees, _memory: memory })
    }
}
