//! Picks the representative of a set in its orbit, without listing the group.
//!
//! The links of the group are taken in *stages* of a few hundred moves at most. The *score* of a set
//! at a stage is a hash of how many elements it has in each orbit of the subgroup that is left, so
//! later stages cannot change it. Each stage keeps the images of least score, and the least set at
//! the end is the same for the whole orbit. The ways to reach it are as many as its stabiliser.
//!
//! Scores are sums over the elements. So those of all moves come from a few rows of a table, and at
//! the first stage a set with one more element needs one more row.
//!
//! It is quicker to follow only a *beam* of the ties, often just one. An orbit may then have several
//! representatives, which costs time but changes no count.

use super::group::Group;
use super::kernels::{Kernels, ROW, Row, with_kernels};
use super::stage::Stage;
use crate::bits::Bits;
use crate::control::Reservation;
use crate::residues::Instructions;
use crate::{Control, Result};

/// The most moves that several links may be merged into, at the first stage and at the others.
const FIRST_STAGE: usize = 8 * ROW;
const LATER_STAGES: usize = ROW;
/// Nanoseconds for a look-up, for a set at a stage, for each word of an image, and for a tie.
const ROW_NANOSECONDS: f64 = 1.5;
const SET_NANOSECONDS: f64 = 35.0;
const WORD_NANOSECONDS: f64 = 6.0;
const TIE_NANOSECONDS: f64 = 40.0;

pub struct Representatives<'a, const W: usize> {
    stages: Vec<Stage<W>>,
    pub instructions: Instructions,
    /// What [`children_quickly`](Self::children_quickly) takes, in nanoseconds.
    quick_parent: f64,
    quick_child: f64,
    _memory: Reservation<'a>,
}

/// A set with one more element, and its representative.
#[derive(Clone, Copy)]
pub struct Child<const W: usize> {
    pub added: usize,
    pub set: Bits<W>,
    /// The order of its stabiliser, times the representatives of its orbit, is about `ways` times
    /// e^`skipped`. If nothing was skipped, it is exactly `ways`.
    pub ways: u64,
    pub skipped: f64,
    /// How many of the images are its own.
    images: usize,
}

#[derive(Clone, Copy)]
struct Image<const W: usize> {
    set: Bits<W>,
    ways: u64,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Workspace<const W: usize> {
    pub children: Vec<Child<W>>,
    /// An estimate of the time that all calls have taken.
    pub nanoseconds: f64,
    images: Vec<Image<W>>,
    next: Vec<Image<W>>,
    /// The last parent and its scores at the first stage. The next one differs in few elements.
    parent: Option<Bits<W>>,
    shared: Vec<Row>,
    rows: Vec<Row>,
}

impl<'a, const W: usize> Representatives<'a, W> {
    /// For subsets of `elements`, a union of orbits. `bits` gives their places in that list.
    pub fn new(
        group: &Group,
        (elements, bits): (&[usize], &[u8]),
        instructions: Instructions,
        control: &'a Control,
    ) -> Result<Self> {
        let (mut stages, mut memory, mut links) =
            (Vec::new(), control.reserve(0)?, &group.links[..]);
        while stages.is_empty() || !links.is_empty() {
            control.check()?;
            let most = if stages.is_empty() { FIRST_STAGE } else { LATER_STAGES };
            let size =
                |count: usize| links[..count].iter().map(|l| l.moves.len()).product::<usize>();
            let count = (1..=links.len()).take_while(|&k| k == 1 || size(k) <= most).count();
            memory.resize(memory.bytes() + Stage::<W>::bytes(size(count)))?;
            stages.push(Stage::new(&links[..count], elements, bits, stages.is_empty()));
            links = &links[count..];
        }
        let rows =
            stages[0].rows + 16 * W * stages[1..].iter().map(|stage| stage.rows).sum::<usize>();
        let quick_child =
            ROW_NANOSECONDS * rows as f64 + WORD_NANOSECONDS * ((1 + W) * stages.len()) as f64;
        let quick_parent = 2.0 * ROW_NANOSECONDS * (16 * W * stages[0].rows) as f64;
        Ok(Self { stages, instructions, quick_parent, quick_child, _memory: memory })
    }

    /// Fills `work.children` with the sets that add one of `additions` to `set`.
    pub fn children(&self, set: Bits<W>, additions: Bits<W>, beam: usize, work: &mut Workspace<W>) {
        with_kernels!(self.instructions, |kernels| self
            .descend(kernels, set, additions, beam, work));
    }

    /// The same with a beam of one, and no word on the stabilisers.
    pub fn children_quickly(&self, set: Bits<W>, additions: Bits<W>, work: &mut Workspace<W>) {
        with_kernels!(self.instructions, |kernels| {
            self.begin(set, additions, work);
            let (first, later) = self.stages.split_first().expect("there is a stage");
            for child in &mut work.children {
                let mut least = Row([u16::MAX; ROW]);
                for (index, (shared, &added)) in
                    work.shared.iter().zip(first.single(child.added)).enumerate()
                {
                    least = least.min(shared.plus(added).plus(first.labels[index]));
                }
                child.set = first.first_best(kernels, child.set, least);
            }
            for stage in later {
                for child in &mut work.children {
                    let mut least = Row([u16::MAX; ROW]);
                    for (index, &label) in stage.labels.iter().enumerate() {
                        least = least.min(stage.score(child.set, index).plus(label));
                    }
                    child.set = stage.first_best(kernels, child.set, least);
                }
            }
        });
        work.nanoseconds += self.quick_nanoseconds(work.children.len());
    }

    pub fn quick_nanoseconds(&self, children: usize) -> f64 {
        self.quick_parent + self.quick_child * children as f64
    }

    /// Lists the children as they stand, and scores their parent.
    #[inline(always)]
    fn begin(&self, set: Bits<W>, additions: Bits<W>, work: &mut Workspace<W>) {
        work.children.clear();
        for added in additions.ones() {
            work.children.push(Child {
                added,
                set: set.with(added),
                ways: 1,
                skipped: 0.0,
                images: 1,
            });
        }
        let (stage, before) = (&self.stages[0], work.parent.replace(set).unwrap_or(Bits::EMPTY));
        work.shared.resize(stage.rows, Row::ZERO);
        for v in (set - before).ones() {
            work.shared
                .iter_mut()
                .zip(stage.single(v))
                .for_each(|(sum, &row)| *sum = sum.plus(row));
        }
        for v in (before - set).ones() {
            work.shared
                .iter_mut()
                .zip(stage.single(v))
                .for_each(|(sum, &row)| *sum = sum.minus(row));
        }
    }

    /// All children go through a stage together, so that the processor can overlap them.
    #[inline(always)]
    fn descend(
        &self,
        kernels: impl Kernels,
        set: Bits<W>,
        additions: Bits<W>,
        beam: usize,
        work: &mut Workspace<W>,
    ) {
        self.begin(set, additions, work);
        let Workspace { children, nanoseconds, images, next, shared, rows, .. } = work;
        images.clear();
        images.extend(children.iter().map(|child| Image { set: child.set, ways: 1 }));
        let (mut looked_up, mut scored, mut gathered, mut tied) = (16 * W * shared.len(), 0, 0, 0);
        for (depth, stage) in self.stages.iter().enumerate() {
            rows.resize(stage.rows, Row::ZERO);
            let rows = &mut rows[..];
            scored += images.len();
            looked_up += images.len() * rows.len() * if depth == 0 { 3 } else { 2 + 16 * W };
            next.clear();
            let mut waiting = &images[..];
            for child in children.iter_mut() {
                let (own, others) = waiting.split_at(child.images);
                waiting = others;
                let (start, mut best, mut total) = (next.len(), u16::MAX, 0);
                for &Image { set, ways } in own {
                    if depth == 0 {
                        for ((row, shared), &added) in
                            rows.iter_mut().zip(&*shared).zip(stage.single(child.added))
                        {
                            *row = shared.plus(added);
                        }
                    } else {
                        for (index, row) in rows.iter_mut().enumerate() {
                            *row = stage.score(set, index);
                        }
                    }
                    let least = kernels.least(rows);
                    if least > best {
                        continue;
                    }
                    if least < best {
                        (best, total) = (least, 0);
                        next.truncate(start);
                    }
                    // A bit for each row with a winner spares a branch for each row.
                    for (block, rows) in rows.chunks(64).enumerate() {
                        let mut hits = 0;
                        for (index, row) in rows.iter().enumerate() {
                            hits |= u64::from(kernels.lanes_with(row, least) != 0) << index;
                        }
                        for index in Bits([hits]).ones() {
                            let moves = &stage.moves[ROW * (64 * block + index)..];
                            let real = (1u64 << moves.len().min(ROW)) - 1;
                            let lanes = u64::from(kernels.lanes_with(&rows[index], least)) & real;
                            total += ways * u64::from(lanes.count_ones());
                            for lane in Bits([lanes]).ones() {
                                if next.len() - start == beam {
                                    break;
                                }
                                next.push(Image { set: kernels.gather(set, &moves[lane]), ways });
                                gathered += 1;
                            }
                        }
                    }
                }
                if total > 1 {
                    tied += next.len() - start;
                    child.skipped += merge(next, start, total);
                }
                (child.set, child.ways) = (next[start].set, next[start].ways);
                child.images = next.len() - start;
            }
            std::mem::swap(images, next);
        }
        *nanoseconds += ROW_NANOSECONDS * looked_up as f64
            + SET_NANOSECONDS * scored as f64
            + WORD_NANOSECONDS * (W * gathered) as f64
            + TIE_NANOSECONDS * tied as f64;
    }
}

/// Sorts the images from `start` on and joins equal ones. They stand for `total` ways; the result is
/// the logarithm of the factor that they fall short of it.
fn merge<const W: usize>(images: &mut Vec<Image<W>>, start: usize, total: u64) -> f64 {
    images[start..].sort_unstable_by_key(|image| image.set);
    let mut last = start;
    for index in start + 1..images.len() {
        if images[index].set == images[last].set {
            images[last].ways += images[index].ways;
        } else {
            last += 1;
            images[last] = images[index];
        }
    }
    images.truncate(last + 1);
    if total > u64::from(u32::MAX) {
        images[start..].iter_mut().for_each(|image| image.ways = 1);
    }
    let kept: u64 = images[start..].iter().map(|image| image.ways).sum();
    if kept == total { 0.0 } else { (total as f64 / kept as f64).ln() }
}
