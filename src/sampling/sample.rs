//! Independent, exactly uniform linear extensions.
//!
//! Each module's extension is its parts' extensions, merged in the order of a *word* that says
//! which part comes next. The word of a disjoint union is a shuffle. That of a prime module comes
//! from the tables of its count or from perfect sampling, whichever is quicker.

use std::ops::Range;

use rand::{Rng, RngExt};

use super::draw::Drawer;
use super::lanes::{generator, subseed};
use super::perfect::{BATCH, Coupler};
use crate::count::probabilities::check_size;
use crate::poset::modules::Module;
use crate::poset::modules::layout::Layout;
use crate::{Control, Poset, Result};

/// About so many elements are drawn from one seed.
const CHUNK: usize = 2048;

enum Source<'a> {
    /// The largest part, which is last in the word, fills what the others leave.
    Shuffle {
        others: usize,
    },
    Drawer(Box<Drawer<'a>>),
    Coupler(Coupler),
}

struct Merge<'a> {
    source: Source<'a>,
    places: Range<usize>,
    /// The places of the parts, counted from the module's first.
    parts: Vec<Range<usize>>,
}

/// `size` extensions, one after another. They do not depend on the number of threads.
pub fn extensions(poset: &Poset, size: usize, seed: u64, control: &Control) -> Result<Vec<u32>> {
    let n = poset.len();
    let mut memory = control.reserve(0)?;
    let mut rows = memory.filled(0, size.saturating_mul(n))?;
    if rows.is_empty() {
        return Ok(rows);
    }
    let layout = Layout::new(poset, control)?;
    let mut merges = Vec::new();
    for (module, places) in layout.modules() {
        let within = |&part: &usize| {
            layout.places(part).start - places.start..layout.places(part).end - places.start
        };
        let mut parts: Vec<_> = module.parts().iter().map(within).collect();
        let source = match module {
            Module::Element | Module::Series(_) => continue,
            Module::Parallel(_) => {
                parts.sort_by_key(Range::len);
                Source::Shuffle { others: places.len() - parts[parts.len() - 1].len() }
            }
            Module::Prime { quotient, parts } => {
                let whole = poset.restrict(&layout.elements[places.clone()]);
                let chained = layout.tree.with_chains(quotient, parts);
                quicker_source(
                    &whole,
                    &chained,
                    size,
                    subseed(seed, !(merges.len() as u64)),
                    control,
                )?
            }
        };
        merges.push(Merge { source, places, parts });
    }

    let arranged: Vec<_> = layout.elements.iter().map(|&v| v as u32).collect();
    control.begin(size as u64);
    let chunks = rows.chunks_mut(n * BATCH * (CHUNK / (n * BATCH)).max(1)).enumerate();
    control.map_items(chunks, |(index, chunk)| {
        let mut random = generator(subseed(seed, index as u64));
        for row in chunk.chunks_mut(n) {
            row.copy_from_slice(&arranged);
        }
        for merge in &merges {
            merge.apply(chunk, n, &mut random, control)?;
        }
        control.advance((chunk.len() / n) as u64)
    })?;
    Ok(rows)
}

/// The same [`extensions`], each as the ranks of the elements.
pub fn rank_vectors(
    poset: &Poset,
    size: usize,
    seed: u64,
    control: &Control,
) -> Result<Vec<isize>> {
    let n = poset.len();
    let mut memory = control.reserve(0)?;
    let mut ranks = memory.filled(0, size.saturating_mul(n))?;
    let extensions = extensions(poset, size, seed, control)?;
    for (ranks, extension) in ranks.chunks_mut(n.max(1)).zip(extensions.chunks(n.max(1))) {
        for (rank, &v) in (0..).zip(extension) {
            ranks[v as usize] = rank;
        }
    }
    Ok(ranks)
}

/// Tries perfect sampling for as long as the tables would take. No clock decides, so the choice
/// can be repeated.
fn quicker_source<'a>(
    whole: &Poset,
    chained: &Poset,
    size: usize,
    seed: u64,
    control: &'a Control<'a>,
) -> Result<Source<'a>> {
    let per_batch = Drawer::nanoseconds(chained, size, control)? / size.div_ceil(BATCH) as f64;
    if let Some(coupler) = Coupler::tuned(whole, per_batch, seed, control)? {
        return Ok(Source::Coupler(coupler));
    }
    Ok(Source::Drawer(Box::new(Drawer::new(chained, control)?)))
}

impl Merge<'_> {
    /// Merges this module's parts in each row of `n` elements.
    fn apply(
        &self,
        rows: &mut [u32],
        n: usize,
        random: &mut impl Rng,
        control: &Control,
    ) -> Result<()> {
        let size = self.places.len();
        let mut part_at = vec![0; size];
        let mut sorted_word = Vec::with_capacity(size);
        for (part, places) in (0u32..).zip(&self.parts) {
            part_at[places.clone()].fill(part);
            sorted_word.resize(sorted_word.len() + places.len(), part);
        }
        let (mut word, mut drawn) = (Vec::new(), Vec::new());
        let (mut before, mut next) = (Vec::new(), Vec::new());
        for (index, row) in rows.chunks_mut(n).enumerate() {
            word.clear();
            match &self.source {
                Source::Shuffle { others } => {
                    // Fisher-Yates from the inside out: swaps among equal letters can be left out.
                    word.extend(sorted_word.iter().rev());
                    for last in size - others..size {
                        word.swap(last, random.random_range(0..=last));
                    }
                }
                Source::Drawer(table) => {
                    word.extend(table.draw(random, control)?.iter().map(|&v| part_at[v as usize]));
                }
                Source::Coupler(coupler) => {
                    if index % BATCH == 0 {
                        drawn = coupler.draw(random.next_u64(), control)?;
                    }
                    word.extend(
                        drawn[index % BATCH * size..][..size].iter().map(|&v| part_at[v as usize]),
                    );
                }
            }
            let row = &mut row[self.places.clone()];
            row.clone_into(&mut before);
            next.clear();
            next.extend(self.parts.iter().map(|places| places.start));
            for (element, &part) in row.iter_mut().zip(&word) {
                *element = before[next[part as usize]];
                next[part as usize] += 1;
            }
        }
        if size > 100 { control.check() } else { Ok(()) }
    }
}

/// Over `size` extensions, two n x n tables: how often each element has each rank, then how often
/// each comes before each other.
pub fn tally(poset: &Poset, size: u16, seed: u64, control: &Control) -> Result<Vec<u16>> {
    let (n, samples) = (poset.len(), usize::from(size));
    check_size(n)?;
    // The caller adds the tables to wider ones.
    let mut memory = control.reserve(2 * n * n * size_of::<u64>())?;
    let mut tables = memory.filled(0, 2 * n * n)?;
    let mut ranks_of = memory.filled(0u16, n * samples)?;
    let (at_rank, before) = tables.split_at_mut(n * n);
    for (index, &v) in extensions(poset, samples, seed, control)?.iter().enumerate() {
        ranks_of[v as usize * samples + index / n] = (index % n) as u16;
        at_rank[v as usize * n + index % n] += 1;
    }
    let of = |v: usize| &ranks_of[v * samples..][..samples];
    for a in 0..n {
        control.check()?;
        for b in 0..a {
            let count = of(a)
                .iter()
                .zip(of(b))
                .fold(0u16, |count, (x, y)| count.wrapping_add(u16::from(x < y)));
            (before[a * n + b], before[b * n + a]) = (count, size - count);
        }
    }
    Ok(tables)
}
