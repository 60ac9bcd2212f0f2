//! What the passes up the Markov chain record: P(a before b) is the chance that a arrives first,
//! less the chance that b then overtakes it, plus the chance that it is a that overtakes.

use std::array::from_fn;

use super::states::{States, Step};
use crate::bits::{for_ones, insert};

/// The elements that one pass follows.
pub const COLUMNS: usize = 16;

/// What a pass carries from state to state, jointly with the probability of the state.
pub trait Pass {
    type Load: Copy + Default;

    /// One of `floating` elements is dropped at the end, which makes `placed` elements.
    fn drop_one(
        from: &Self::Load,
        to: &mut Self::Load,
        chance: f64,
        floating: usize,
        placed: usize,
    );
    fn begin_step(&mut self, step: Step, arrivals: &[usize]);
    /// The step is taken with this chance, from a state of probability `mass`.
    fn take(
        &mut self,
        from: &Self::Load,
        to: &mut Self::Load,
        mass: f64,
        chance: f64,
        placed: usize,
    );
    fn end_step(&mut self, step: Step, arrivals: &[usize], earlier: &[u64], flow: f64);
}

/// Compares the times of arrival. Within a step, incomparable elements are in either order alike,
/// except that lazy ones come before released ones, and the placed one between them.
pub struct ArrivalOrder<'a> {
    lazy: &'a [bool],
    /// For each element, those that are not below it: the only ones worth a visit.
    open: Vec<Vec<u64>>,
    /// Entry `b * n + a` is the chance that b arrives after a.
    pub after: Vec<f64>,
}

impl<'a> ArrivalOrder<'a> {
    pub fn new(sets: &'a States) -> Self {
        let n = sets.poset.len();
        let open = sets.poset.below().into_iter().map(|below| {
            let mut set = vec![0; n.div_ceil(64)];
            below.zeroes().for_each(|v| _ = insert(&mut set, v));
            set
        });
        Self { lazy: &sets.lazy, open: open.collect(), after: vec![0.0; n * n] }
    }
}

impl Pass for ArrivalOrder<'_> {
    type Load = ();

    fn drop_one((): &(), (): &mut (), _: f64, _: usize, _: usize) {}
    fn begin_step(&mut self, _: Step, _: &[usize]) {}
    fn take(&mut self, (): &(), (): &mut (), _: f64, _: f64, _: usize) {}

    fn end_step(&mut self, step: Step, arrivals: &[usize], earlier: &[u64], flow: f64) {
        let n = self.lazy.len();
        for &b in arrivals {
            let row = &mut self.after[b * n..][..n];
            for_ones(earlier.iter().zip(&self.open[b]).map(|(x, y)| x & y), |a| row[a] += flow);
            for &a in arrivals {
                let order = Arrival::of(b, step, self.lazy).cmp(&Arrival::of(a, step, self.lazy));
                row[a] += flow * f64::from(order as i8 + 1) / 2.0;
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arrival {
    Inserted,
    Placed,
    Released,
}

impl Arrival {
    #[inline(always)]
    fn of(v: usize, step: Step, lazy: &[bool]) -> Self {
        match v {
            _ if lazy[v] => Self::Inserted,
            _ if v == usize::from(step.element) => Self::Placed,
            _ => Self::Released,
        }
    }
}

/// For each followed element: the chance that it floats, and the chance that it is placed and an
/// insertion would come before it. Insertions leave the latter as it is.
#[derive(Clone, Copy, Default)]
pub struct Whereabouts {
    floats: [f64; COLUMNS],
    behind: [f64; COLUMNS],
}

/// Finds the chance that an element arrives after a followed one and yet ends before it.
pub struct Overtaking<'a> {
    lazy: &'a [bool],
    columns: Vec<Option<usize>>,
    pub overtakes: Vec<[f64; COLUMNS]>,
    /// Of this step's arrivals before its element is appended, and of those who were there.
    arriving: Whereabouts,
    met: Whereabouts,
}

impl<'a> Overtaking<'a> {
    pub fn new(lazy: &'a [bool], group: &[usize]) -> Self {
        let columns = (0..lazy.len()).map(|v| group.iter().position(|&u| u == v)).collect();
        let (overtakes, nowhere) = (vec![[0.0; COLUMNS]; lazy.len()], Whereabouts::default());
        Self { lazy, columns, overtakes, arriving: nowhere, met: nowhere }
    }
}

/// The chance that an insertion among `placed` elements is not at the end.
#[inline(always)]
fn not_last(placed: usize) -> f64 {
    placed as f64 / (placed + 1) as f64
}

impl Pass for Overtaking<'_> {
    type Load = Whereabouts;

    #[inline(always)]
    fn drop_one(
        from: &Whereabouts,
        to: &mut Whereabouts,
        chance: f64,
        floating: usize,
        placed: usize,
    ) {
        let (dropped, kept) = (1.0 / floating as f64, chance * not_last(placed));
        for i in 0..COLUMNS {
            to.floats[i] += chance * (1.0 - dropped) * from.floats[i];
            to.behind[i] += kept * (from.behind[i] + dropped * from.floats[i]);
        }
    }

    #[inline(always)]
    fn begin_step(&mut self, step: Step, arrivals: &[usize]) {
        (self.arriving, self.met) = Default::default();
        for &v in arrivals {
            match (self.columns[v], Arrival::of(v, step, self.lazy)) {
                (Some(i), Arrival::Inserted) => self.arriving.behind[i] = 0.5,
                (Some(i), Arrival::Placed) => self.arriving.behind[i] = 1.0,
                (Some(i), Arrival::Released) => self.arriving.floats[i] = 1.0,
                (None, _) => {}
            }
        }
    }

    #[inline(always)]
    fn take(
        &mut self,
        from: &Whereabouts,
        to: &mut Whereabouts,
        mass: f64,
        chance: f64,
        placed: usize,
    ) {
        let (from, kept) = (*from, chance * not_last(placed));
        self.met.floats = from_fn(|i| self.met.floats[i] + chance * from.floats[i]);
        self.met.behind = from_fn(|i| self.met.behind[i] + chance * from.behind[i]);
        to.floats =
            from_fn(|i| to.floats[i] + chance * (from.floats[i] + mass * self.arriving.floats[i]));
        to.behind =
            from_fn(|i| to.behind[i] + kept * (from.behind[i] + mass * self.arriving.behind[i]));
    }

    #[inline(always)]
    fn end_step(&mut self, step: Step, arrivals: &[usize], _: &[u64], _: f64) {
        let Whereabouts { floats, behind } = self.met;
        for &v in arrivals {
            let (of_floating, of_placed) = match Arrival::of(v, step, self.lazy) {
                Arrival::Inserted => (1.0, 1.0),
                Arrival::Placed => (1.0, 0.0),
                Arrival::Released => (0.5, 0.0),
            };
            let row = &mut self.overtakes[v];
            *row = from_fn(|i| row[i] + of_floating * floats[i] + of_placed * behind[i]);
        }
    }
}
