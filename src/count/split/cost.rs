//! What the `split` route will need, judged from a sample of its states.

use super::blocks::BLOCK_LEN;
use super::expand::{Column, Expander, Graph, Removal};
use super::moves::Moves;
use crate::Control;
use crate::bits::{Bits, with_words};
use crate::count::estimate::{Estimate, PRODUCT_NANOSECONDS};
use crate::count::folding::Core;
use crate::count::pieces::Pieces;
use crate::count::survey::Sample;
use crate::residues::{Instructions, LANES};

/// Each hub halves the tiles, which should keep about this many states.
const TILE_LEN: f64 = 6000.0;
/// Of all coefficients, those that are still needed when the most are. Hubs change it little.
const LIVE_SHARE: f64 = 0.3;
/// Every group has a place in some lists, even if it is empty.
const MAX_GROUPS: usize = 1 << 20;

/// The choices of the `split` route. Any give the right count.
#[derive(Clone, Debug, Default)]
pub struct Splitting {
    pub pieces: Pieces,
    /// Elements that about half of the states have, and that few terms remove. The states without a
    /// hub are finished, and mostly freed, before those with it are begun.
    pub hubs: Vec<usize>,
    pub workload: Workload,
}

/// Totals over all states, for one batch of primes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Workload {
    pub states: f64,
    pub terms: f64,
    /// The runs that they fall into, and the factors that those multiply together.
    pub runs: f64,
    pub factors: f64,
    pub coefficients: f64,
    /// Additions and multiplications of coefficients in the sums of products.
    pub additions: f64,
    pub products: f64,
    /// The different degrees that the states have.
    pub degrees: f64,
    /// For one block: the moves to try.
    pub moves: f64,
}

/// The coefficients of each state: one more than the elements that can lie before the time t.
fn lengths(moves: &Moves, columns: &[Column]) -> [usize; BLOCK_LEN] {
    let shapes = &moves.recursion.core.shapes;
    let (mut lens, mut unused) = ([1; BLOCK_LEN], columns.to_vec());
    for (column, shape) in columns.iter().zip(shapes).filter(|(_, shape)| shape.x > 0) {
        column.ones().for_each(|state| lens[state] += shape.x);
    }
    for piece in moves.pieces.sets().iter().rev() {
        let states = piece.iter().fold(unused[piece[0]], |states, &v| states & unused[v]);
        for &v in piece {
            unused[v] = unused[v] - states;
        }
        let gain: usize = piece.iter().map(|&v| shapes[v].y + 1).sum();
        states.ones().for_each(|state| lens[state] += gain);
    }
    lens
}

/// What the terms of a run multiply their main components by.
#[derive(Default)]
struct Weight {
    /// The highest power of x.
    top: usize,
    /// The coefficients, of which a plain monomial has none.
    len: usize,
    factors: usize,
    products: usize,
}

impl Weight {
    fn of<const W: usize>(removal: &Removal<W>, moves: &Moves, graph: &Graph<W>) -> Self {
        let (step, shapes) = (&moves.list[removal.step], &moves.recursion.shapes);
        let top = step.shape.x + graph.shift(removal.lazy, moves);
        let len = if moves.is_plain(step) { 0 } else { step.shape.len };
        let lazy = (removal.lazy - graph.silent).ones().map(|v| (shapes[v].x, shapes[v].len));
        let others =
            graph.components(removal.detached).map(|set| set.ones().map(|v| shapes[v].x).sum());
        let times = |so_far: Self, (top, len): (usize, usize)| Self {
            top: so_far.top + top,
            len: so_far.len.max(1) + len - 1,
            factors: so_far.factors + 1,
            products: so_far.products + so_far.len * len,
        };
        lazy.chain(others.map(|x| (x, x + 1))).fold(Self { top, len, ..Self::default() }, times)
    }
}

/// A degree that a sample has only once may stand for many others (Good and Turing).
fn degrees<const W: usize>(core: &Core, states: &[Bits<W>], weights: &[f64]) -> f64 {
    let mut shares = vec![0.0; core.total_len() + 1];
    for (state, &weight) in states.iter().zip(weights) {
        let share = &mut shares[state.ones().map(|v| core.shapes[v].degree() + 1).sum::<usize>()];
        *share = if *share == 0.0 { weight } else { 1.0 };
    }
    shares.iter().sum::<f64>().min(core.total_len() as f64)
}

/// The totals that a `sample` stands for, and its blocks.
fn examine<'s, const W: usize>(moves: &Moves, sample: &'s Sample) -> (Workload, Vec<Sampled<'s>>) {
    let (graph, states) = (Graph::<W>::new(moves), sample.states::<W>());
    let mut expander = Expander::new(moves, &graph, Instructions::default());
    let mut total = Workload { moves: moves.list.len() as f64, ..Workload::default() };
    let mut blocks = Vec::new();
    total.states = sample.weights.iter().sum();
    total.degrees = degrees(moves.recursion.core, &states, &sample.weights);
    for (states, weights) in states.chunks(BLOCK_LEN).zip(sample.weights.chunks(BLOCK_LEN)) {
        let sheets = expander.load(states);
        let lens = lengths(moves, expander.columns());
        let mut losing = vec![Column::EMPTY; expander.columns().len()];
        total.coefficients += weights.iter().zip(lens).map(|(w, len)| w * len as f64).sum::<f64>();
        for sheet in 0..sheets {
            for removal in expander.expand(sheet) {
                let Weight { top, len, factors, products } = Weight::of(removal, moves, &graph);
                let companions = (removal.lazy | removal.detached).len();
                let runs = share_of_runs(companions, total.states);
                for state in removal.states.ones() {
                    let (weight, main) = (weights[state], lens[state].saturating_sub(top).max(1));
                    total.terms += weight;
                    total.runs += weight * runs;
                    total.factors += weight * runs * factors as f64;
                    total.additions += weight * main as f64;
                    total.products += weight * ((len * main) as f64 + runs * products as f64);
                }
                for v in removal.all.ones() {
                    losing[v] = losing[v] | removal.states;
                }
            }
        }
        blocks.push(Sampled { weights, having: expander.columns().to_vec(), losing });
    }
    (total, blocks)
}

/// The chance that a term starts a run. It grows with the elements that go along with its move.
fn share_of_runs(companions: usize, states: f64) -> f64 {
    let odds = (0.004 + 1.0 / states.sqrt()) * ((1 + companions) as f64).powi(2) * 1.8;
    odds / (1.0 + odds)
}

impl Splitting {
    /// `None` if the pieces make too many moves.
    pub fn new(core: &Core, pieces: Pieces, sample: &Sample) -> Option<Self> {
        let moves = Moves::new(core, &pieces, false)?;
        let (workload, blocks) =
            with_words!(core.len(), [1, 2, 4, 16, 64], |W| examine::<W>(&moves, sample))?;
        let tiles = (workload.states / TILE_LEN).min((MAX_GROUPS / (core.total_len() + 1)) as f64);
        let hubs = hubs(&blocks, tiles.log2().round() as usize);
        Some(Self { pieces, hubs, workload })
    }

    /// The seconds that finding the terms of so many `blocks` takes, whatever their number of states.
    pub fn seconds_for_blocks(&self, core: &Core, blocks: f64) -> f64 {
        let Workload { states, terms, moves, .. } = self.workload;
        let (sheets, covers) = (terms / states.max(1.0), core.poset.cover_count() as f64);
        1e-9 * blocks * (3000.0 + 25.0 * moves + covers * (45.0 + 5.0 * sheets))
    }

    /// The constants are nanoseconds, fitted to runs on posets of several kinds.
    pub fn estimate(&self, core: &Core, primes: usize, control: &Control) -> Estimate {
        let Workload { states, terms, runs, factors, coefficients, additions, products, .. } =
            self.workload;
        let Workload { degrees, moves, .. } = self.workload;
        let (words, tiles) = (core.len().div_ceil(64) as f64, f64::from(1 << self.hubs.len()));
        let groups = states.min(degrees * (1.0 + tiles) / 3.0);
        let blocks = states / BLOCK_LEN as f64 + groups;
        let structure =
            terms * (7.0 + 1.5 * words) + runs * (110.0 + 10.0 * words) + 70.0 * factors;
        let each_batch = 6.0 * terms
            + 40.0 * runs
            + 2.0 * additions
            + 8.0 * coefficients
            + 1900.0 * blocks
            + 800.0 * moves
            + PRODUCT_NANOSECONDS * (products + core.work);
        let circuit = 3.0 * terms + 14.0 * runs + 4.0 * factors + 250.0 * blocks;
        let bytes_per_prime = LIVE_SHARE * size_of::<u32>() as f64 * coefficients;
        let mut estimate =
            Estimate { states, seconds: 0.0, bytes: circuit + bytes_per_prime, bytes_per_prime };
        let passes = primes.div_ceil(estimate.primes_at_once(primes, LANES, control));
        estimate.seconds =
            self.seconds_for_blocks(core, blocks) + 1e-9 * (structure + passes as f64 * each_batch);
        estimate
    }
}

/// A block of a sample. For each element, the states that have it, and those that can lose it.
struct Sampled<'a> {
    weights: &'a [f64],
    having: Vec<Column>,
    losing: Vec<Column>,
}

/// Up to `wanted` elements, each of which divides evenly what the earlier ones leave together.
fn hubs(sample: &[Sampled], wanted: usize) -> Vec<usize> {
    let mut hubs = Vec::new();
    let total: f64 = sample.iter().flat_map(|block| block.weights).sum();
    let mut cells = vec![[0; BLOCK_LEN]; if wanted > 0 { sample.len() } else { 0 }];
    while hubs.len() < wanted {
        let merit = |v: usize| {
            let (mut sides, mut lost) = (vec![[0.0; 2]; 1 << hubs.len().min(4)], 0.0);
            for (block, cells) in sample.iter().zip(&cells) {
                for (state, weight) in block.weights.iter().enumerate() {
                    sides[cells[state]][usize::from(block.having[v].contains(state))] += weight;
                }
                lost += block.losing[v].ones().map(|state| block.weights[state]).sum::<f64>();
            }
            sides.iter().map(|&[out, inside]| f64::min(out, inside)).sum::<f64>()
                / (lost + 0.03 * total)
        };
        let others = (0..sample[0].having.len()).filter(|v| !hubs.contains(v));
        let merits = others.map(|v| (merit(v), v));
        let Some((_, hub)) = merits.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        // A sample is too thin to be divided by more than the first few.
        if hubs.len() < 4 {
            for (block, cells) in sample.iter().zip(&mut cells) {
                block.having[hub].ones().for_each(|state| cells[state] |= 1 << hubs.len());
            }
        }
        hubs.push(hub);
    }
    hubs
}
