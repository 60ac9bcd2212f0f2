//! The earlier level of a task: its blocks are read when they are first needed, and may be dropped.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::record;
use crate::count::levels::block::{Block, Earlier, Layout};
use crate::{Control, Error, Result};

/// Where records are kept.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

/// Where one block is to be found.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its number in the level, and the place of its first child in the next.
    pub number: usize,
    pub base: u32,
    pub source: usize,
    pub offset: u64,
    pub length: usize,
    pub checksum: u32,
}

pub fn failure(path: &Path, error: &io::Error) -> Error {
    Error::Io(error.kind(), format!("{}: {error}", path.display()))
}

impl Source<'_> {
    fn read(self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        match self {
            Self::Bytes(bytes) => {
                let short = || Error::Io(ErrorKind::UnexpectedEof, "a level is cut short".into());
                let record = bytes.get(offset as usize..offset as usize + buffer.len());
                buffer.copy_from_slice(record.ok_or_else(short)?);
                Ok(())
            }
            // Opening takes far less time than reading a block, and leaves no handle to run out of.
            Self::File(path) => File::open(path)
                .and_then(|mut file| {
                    file.seek(SeekFrom::Start(offset))?;
                    file.read_exact(buffer)
                })
                .map_err(|error| failure(path, &error)),
        }
    }
}

#[derive(Default)]
struct Slot<'c> {
    block: OnceLock<Result<Box<Block<'c>>>>,
    /// The value of the clock when it was last used.
    used: AtomicUsize,
}

pub struct Cache<'a, 'c> {
    layout: Layout,
    /// In the order of their numbers.
    entries: &'a [Entry],
    sources: &'a [Source<'a>],
    /// For each number from the first entry's on, the index of its entry.
    indices: Vec<u32>,
    slots: Vec<Slot<'c>>,
    /// The bytes of the blocks that are held, and of all that have been read.
    held: AtomicUsize,
    pub read: AtomicUsize,
    control: &'c Control<'c>,
}

impl<'a, 'c> Cache<'a, 'c> {
    pub fn new(
        layout: Layout,
        entries: &'a [Entry],
        sources: &'a [Source<'a>],
        control: &'c Control,
    ) -> Self {
        let mut indices = Vec::new();
        for (index, entry) in (0..).zip(entries) {
            indices.resize(entry.number - entries[0].number, u32::MAX);
            indices.push(index);
        }
        let slots = entries.iter().map(|_| Slot::default()).collect();
        let (held, read) = Default::default();
        Self { layout, entries, sources, indices, slots, held, read, control }
    }

    pub fn held(&self) -> usize {
        self.held.load(Relaxed)
    }

    /// Drops blocks until `bytes` are left: those that the children from `place` on cannot need,
    /// then those that were used longest ago.
    pub fn shrink(&mut self, place: usize, bytes: usize) {
        let (home, mut held) = (self.home_of(place), Vec::new());
        for (entry, slot) in self.entries.iter().zip(&mut self.slots) {
            match slot.block.get() {
                Some(Ok(_)) if entry.number >= home => held.push((entry.length, slot)),
                _ => drop(slot.block.take()),
            }
        }
        held.sort_by_key(|(_, slot)| slot.used.load(Relaxed));
        let mut total: usize = held.iter().map(|(length, _)| length).sum();
        for (length, slot) in held {
            if total > bytes {
                total -= length;
                slot.block.take();
            }
        }
        *self.held.get_mut() = total;
    }

    #[cold]
    fn load(&self, entry: &Entry) -> Result<Box<Block<'c>>> {
        let read = |buffer: &mut [u8]| self.sources[entry.source].read(entry.offset, buffer);
        let memory = self.control.reserve(size_of::<Block>())?;
        let block = record::block(read, (entry.length, entry.checksum), entry.base, memory)?;
        self.held.fetch_add(entry.length, Relaxed);
        self.read.fetch_add(entry.length, Relaxed);
        Ok(Box::new(block))
    }
}

impl Earlier for Cache<'_, '_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn home_of(&self, place: usize) -> usize {
        self.entries[self.entries.partition_point(|entry| entry.base as usize <= place) - 1].number
    }

    #[inline(always)]
    fn block(&self, number: usize) -> Result<&Block<'_>> {
        let index = self.indices[number - self.entries[0].number] as usize;
        let (slot, clock) = (&self.slots[index], self.read.load(Relaxed));
        if slot.used.load(Relaxed) != clock {
            slot.used.store(clock, Relaxed);
        }
        slot.block.get_or_init(|| self.load(&self.entries[index])).as_deref().map_err(Error::clone)
    }
}
