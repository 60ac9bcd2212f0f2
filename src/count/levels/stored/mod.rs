//! The sweep with its levels outside this process: in files, or on other machines.
//!
//! A [`Task`] makes some consecutive blocks of one level from the records of the level before. It
//! depends on nothing else, so tasks can run anywhere, in any order, and more than once. The caller
//! keeps the catalogue of each level, which it puts together from the tasks' [`Row`]s.

mod cache;
mod record;

use std::fs::File;
use std::io::Write;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytemuck::cast_slice;

use self::cache::{Cache, failure};
pub use self::cache::{Entry, Source};
use super::block::Block;
pub use super::block::Layout;
use super::maker::Maker;
use super::rules::Rules;
use crate::control::Reservation;
use crate::count::recursion::Recursion;
use crate::residues::{Field, Lanes};
use crate::{Control, Error, Result};

/// The cache is cut back to the second share of the memory whenever it has grown to the first. The
/// rest is for the blocks in the making, and for the gaps that the allocator leaves.
const FULL_SHARE: f64 = 0.4;
const KEPT_SHARE: f64 = 0.32;

pub struct Task<'a> {
    /// The outer elements in each new state.
    pub height: usize,
    /// That of the level before, and the numbers of the blocks to make.
    pub layout: Layout,
    pub blocks: Range<usize>,
    /// All that these blocks reach, in the order of their numbers.
    pub entries: &'a [Entry],
    pub sources: &'a [Source<'a>],
    /// The file to write. Without one, the records are returned.
    pub file: Option<&'a Path>,
}

/// What is known of a new block.
pub struct Row {
    pub number: usize,
    pub offset: u64,
    pub length: usize,
    pub checksum: u32,
    pub states: usize,
    pub cells: usize,
    pub children: usize,
    /// The blocks of its own level that its children may read.
    pub reach: Vec<RangeInclusive<usize>>,
}

#[derive(Default)]
pub struct Made {
    /// In the order of their numbers; the records are in the order in which they were finished.
    pub rows: Vec<Row>,
    pub records: Vec<u8>,
    pub bytes_read: usize,
    /// From the last level, the plain residues of the count.
    pub count: Option<Lanes>,
}

struct Output<'a> {
    file: Option<(File, &'a Path)>,
    made: Made,
    memory: Reservation<'a>,
}

impl Output<'_> {
    fn append(&mut self, row: Row, parts: [&[u8]; 2]) -> Result<()> {
        let Made { rows, records, .. } = &mut self.made;
        if let Some((file, path)) = &mut self.file {
            parts
                .iter()
                .try_for_each(|part| file.write_all(part))
                .map_err(|e| failure(path, &e))?;
        } else {
            self.memory.grow(records, row.length)?;
            records.extend_from_slice(parts[0]);
            records.extend_from_slice(parts[1]);
        }
        let offset = rows.last().map_or(0, |last| last.offset + last.length as u64);
        rows.push(Row { offset, ..row });
        Ok(())
    }
}

impl Task<'_> {
    /// Works modulo the first so many `primes` of a batch. Progress advances by one for each cell.
    pub fn run(
        &self,
        recursion: &Recursion,
        is_inner: &[bool],
        (field, primes): (&Field, usize),
        control: &Control,
    ) -> Result<Made> {
        let (rules, fields) = (Rules::new(recursion, is_inner)?, std::slice::from_ref(field));
        let weights = recursion.weights(fields, control)?;
        let create =
            |path| File::create(path).map(|file| (file, path)).map_err(|e| failure(path, &e));
        let (file, memory) = (self.file.map(create).transpose()?, control.reserve(0)?);
        let output = Mutex::new(Output { file, made: Made::default(), memory });
        let store = |number: usize, block: Block, tail: &mut Vec<u32>| {
            record::tail(&block, tail);
            let parts = [cast_slice(&block.values), cast_slice(tail)];
            let row = self.row(number, &block, &parts, rules.inner_words);
            let mut output = output.lock().expect("no task has panicked");
            if self.height == rules.outer.len() {
                let volumes = weights.volumes(&block.last_coefficient(primes), fields);
                output.made.count = Some(field.count_of(volumes[0]));
            }
            output.append(row, parts)
        };
        let mut cache = Cache::new(self.layout, self.entries, self.sources, control);
        if self.height == 0 {
            let ones = [field.one()];
            let first =
                Maker::new(&cache, &rules, &weights, (fields, primes)).first(&ones, control)?;
            store(0, first, &mut Vec::new())?;
        } else {
            self.in_waves(&mut cache, control, |cache, next| {
                let (mut maker, mut tail) =
                    (Maker::new(cache, &rules, &weights, (fields, primes)), Vec::new());
                while let Some(number) = next() {
                    let block = maker.make(number, control).map_err(|error| (number, error))?;
                    store(number, block, &mut tail).map_err(|error| (number, error))?;
                }
                Ok(())
            })?;
        }
        let mut made = output.into_inner().expect("no task has panicked").made;
        made.rows.sort_unstable_by_key(|row| row.number);
        made.records.shrink_to_fit();
        Ok(Made { bytes_read: cache.read.into_inner(), ..made })
    }

    /// Has every thread `drain` the numbers of the blocks until the cache is full, and again once
    /// it has been cut back. A block that runs out of memory is made again with all of it.
    fn in_waves(
        &self,
        cache: &mut Cache,
        control: &Control,
        drain: impl Fn(&Cache, &mut dyn FnMut() -> Option<usize>) -> Drained + Sync,
    ) -> Result<()> {
        let (next, end) = (AtomicUsize::new(self.blocks.start), self.blocks.end);
        let share = |share: f64| (share * control.free_memory() as f64) as usize;
        let (full, kept) = (share(FULL_SHARE), share(KEPT_SHARE));
        let place = |number: usize| number << self.layout.child_shift;
        while next.load(Relaxed) < end {
            let take = || {
                let number = (cache.held() <= full).then(|| next.fetch_add(1, Relaxed));
                number.filter(|&number| number < end)
            };
            let threads = control.threads().min(end - next.load(Relaxed));
            let crowded = control.map(threads, |_| match drain(cache, &mut &take) {
                Ok(()) => Ok(None),
                Err((number, Error::Memory(_))) => Ok(Some(number)),
                Err((_, error)) => {
                    next.store(end, Relaxed);
                    Err(error)
                }
            })?;
            for number in crowded.into_iter().flatten() {
                cache.shrink(place(number), 0);
                let mut only = Some(number);
                drain(cache, &mut || only.take()).map_err(|(_, error)| error)?;
            }
            cache.shrink(place(next.load(Relaxed)), kept);
        }
        Ok(())
    }

    fn row(&self, number: usize, block: &Block, parts: &[&[u8]], inner_words: usize) -> Row {
        let cells = |open: &[u64]| 1 << open.iter().map(|word| word.count_ones()).sum::<u32>();
        Row {
            number,
            offset: 0,
            length: parts.iter().map(|part| part.len()).sum(),
            checksum: record::checksum(parts),
            states: block.states.len() - 1,
            cells: block.opens.chunks(inner_words).map(cells).sum(),
            children: block.children.len(),
            reach: record::reach(block, number, self.layout.child_shift),
        }
    }
}

/// An error comes with the number of the block that it stopped.
type Drained = std::result::Result<(), (usize, Error)>;
