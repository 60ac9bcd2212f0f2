//! The plan for one poset that has no modules to take out, and its execution.

use std::iter::zip;

use num_bigint::BigUint;

use super::bound;
use super::choice::{Choice, Choices};
use super::lazy::plain_estimate;
use super::method::Method;
pub use super::route::Route;
use crate::count::elimination;
use crate::count::estimate::{Estimate, PRODUCT_NANOSECONDS, evenly};
use crate::count::folding::Core;
use crate::count::intervals::Sweep;
use crate::count::levels;
use crate::count::recursion::Recursion;
use crate::count::split::Circuit;
use crate::poset::modules::search_seconds;
use crate::residues::{self, Field, Instructions, LANES, Lanes};
use crate::{Control, Error, Poset, Result};

/// An estimate of the memory is seldom too high by this factor.
const DOUBT: f64 = 3.0;

/// The volumes modulo the first so many primes of some batches.
type Pass<'a> = &'a (dyn Fn(&[Field], usize) -> Result<Vec<Lanes>> + Sync);

#[derive(Clone, Debug)]
pub struct Part {
    pub poset: Poset,
    pub route: Route,
    /// Whether `core` belongs to the dual poset.
    pub dual: bool,
    pub core: Core,
    /// The count is at most 2 to this power.
    pub bits: f64,
    pub primes: Vec<u32>,
    pub estimate: Estimate,
    /// Roughly the seconds that it took to choose the route.
    pub planning: f64,
}

impl Part {
    /// `poset` is connected, unless the method is [`Method::Ideals`].
    pub fn new(poset: &Poset, method: Method, control: &Control) -> Result<Self> {
        let dual = poset.dual();
        let bits = bound::bits(poset, &dual);
        let primes = residues::primes(bits);
        let count = primes.len();
        let part = |route, dual, core, estimate, planning| {
            Ok(Self { poset: poset.clone(), bits, route, dual, core, primes, estimate, planning })
        };
        if method == Method::Ideals {
            let core = Core::unfolded(poset);
            let estimate = plain_estimate(&core, count, control)?;
            return part(Route::Ideals, false, core, estimate, 0.0);
        }
        let core = Core::new(poset);
        if core.len() == 1 {
            let seconds = 1e-9 * PRODUCT_NANOSECONDS * core.work * count.div_ceil(LANES) as f64;
            let bytes = (4 * size_of::<Lanes>() * poset.len()) as f64;
            let estimate = Estimate { seconds, bytes, ..Estimate::default() };
            return part(Route::Folding, false, core, estimate, 0.0);
        }
        let cores = [core, Core::new(&dual)];
        let Choice { route, side, estimate, planning } =
            Choices::new(&cores, method, count, control)?.refined()?;
        let [first, second] = cores;
        part(route, side == 1, if side == 1 { second } else { first }, estimate, planning)
    }

    /// The sweep over all of `poset`, if it is an interval order.
    pub fn sweeping(poset: &Poset) -> Option<Self> {
        let sweep = Sweep::new(poset)?;
        let mut part = Self::unfolded(poset, |_| (sweep.estimate, Route::Intervals(sweep)));
        part.estimate.seconds *= part.primes.len().div_ceil(LANES) as f64;
        Some(part)
    }

    /// For a route that takes `poset` as it stands. `choice` is told the bits of the count.
    pub(super) fn unfolded(poset: &Poset, choice: impl FnOnce(f64) -> (Estimate, Route)) -> Self {
        let bits = bound::bits(poset, &poset.dual());
        let ((estimate, route), primes) = (choice(bits), residues::primes(bits));
        let core = Core::unfolded(poset);
        Self {
            poset: poset.clone(),
            route,
            dual: false,
            core,
            bits,
            primes,
            estimate,
            planning: 0.0,
        }
    }

    /// Roughly how long a count takes on one core, from the search for modules to the last digit.
    pub fn seconds(&self) -> f64 {
        let (n, primes) = (self.poset.len() as f64, self.primes.len() as f64);
        let modules = if self.route.is_on_a_core() { search_seconds(&self.poset) } else { 0.0 };
        let tables = 1e-9 * (1500.0 * n + primes * (2000.0 + 4.0 * n + 5.0 * primes));
        modules + self.planning + tables + self.estimate.seconds
    }

    /// How many minimal elements the recursion defers.
    pub fn lazy_count(&self) -> usize {
        match &self.route {
            Route::Levels(lazy) => lazy.iter().filter(|&&lazy| lazy).count(),
            Route::Split(splitting) => {
                splitting.pieces.sets().iter().filter(|set| set.len() == 1).count()
            }
            _ => 0,
        }
    }

    /// The primes that go through the states together.
    pub fn primes_at_once(&self, control: &Control) -> usize {
        let (primes, estimate) = (self.primes.len(), self.estimate);
        match self.route {
            Route::Ideals | Route::Levels(_) => {
                let shared = if self.threads_take_batches(control) { control.threads() } else { 1 };
                let most = primes.div_ceil(shared).next_multiple_of(LANES);
                estimate.primes_at_once(primes, most.min(levels::MAX_PRIMES_AT_ONCE), control)
            }
            Route::Split(_) => estimate.primes_at_once(primes, LANES, control),
            _ => LANES,
        }
    }

    pub fn count(&self, instructions: Instructions, control: &Control) -> Result<BigUint> {
        let (core, states) = (&self.core, self.estimate.states);
        control.begin(0);
        let one_by_one = |steps: f64, volume: &(dyn Fn(&Field) -> Result<Lanes> + Sync)| {
            self.by_passes(steps, instructions, control, &|fields, _| Ok(vec![volume(&fields[0])?]))
        };
        let by_levels = |recursion: &Recursion, inner: &[bool]| {
            self.by_passes(states, instructions, control, &|fields, primes| {
                levels::volumes(recursion, inner, (fields, primes), control)
            })
        };
        match &self.route {
            Route::Determinant(shape) => shape.count(self.bits, instructions, control),
            Route::Orbits(orbits) => {
                control.expect(states as u64);
                orbits.count(instructions, control)
            }
            Route::Folding => one_by_one(1.0, &|field| {
                control.advance(1)?;
                Ok(core.weights(field, control)?.swap_remove(0).total(field))
            }),
            Route::Ideals => by_levels(&Recursion::plain(core), &vec![false; core.len()]),
            Route::Intervals(sweep) => one_by_one(states, &|field| sweep.volume(field, control)),
            Route::Levels(lazy) => {
                let (recursion, seconds) = (Recursion::new(core, lazy), self.estimate.seconds);
                let batches = self.primes_at_once(control).div_ceil(LANES);
                by_levels(
                    &recursion,
                    &levels::inner::choose(&recursion, seconds, batches, control)?,
                )
            }
            Route::Split(splitting) => {
                let passes = self.primes.len().div_ceil(self.primes_at_once(control));
                control.expect((states * (1 + passes) as f64) as u64);
                let circuit = Circuit::new(core, splitting, false, instructions, control)?;
                self.by_passes(states, instructions, control, &|fields, primes| {
                    Ok(vec![circuit.volume(&fields[0], primes, control)?])
                })
            }
            Route::Elimination(order) => {
                let work = order.steps.iter().map(|step| step.work).sum();
                one_by_one(work, &|field| elimination::volume(core, order, field, control))
            }
        }
    }

    /// Whether each thread should do the whole computation for its own primes, because the steps
    /// are too small to share.
    fn threads_take_batches(&self, control: &Control) -> bool {
        let (seconds, bytes) = (self.estimate.seconds, self.estimate.bytes_with(LANES));
        let is_small = match self.route {
            Route::Folding | Route::Intervals(_) | Route::Determinant(_) | Route::Orbits(_) => true,
            Route::Ideals | Route::Levels(_) => bytes < 2e5,
            Route::Split(_) | Route::Elimination(_) => bytes < 1e6 * self.primes.len() as f64,
        };
        // Only the sweep knows its memory exactly.
        let margin = if matches!(self.route, Route::Intervals(_)) { 1.1 } else { 8.0 };
        is_small
            && self.primes.len() > LANES
            && seconds > 1e-3
            && control.share_of_memory(margin * bytes * control.threads() as f64) < 1.0
    }

    /// The count, from passes of so many `steps` that each find the `volumes` for some primes.
    ///
    /// If the plan was too hopeful about the memory, it starts again with smaller passes.
    fn by_passes(
        &self,
        steps: f64,
        instructions: Instructions,
        control: &Control,
        volumes: Pass,
    ) -> Result<BigUint> {
        let pass = |(): &mut (), primes: &[u32]| {
            let field = |batch| Field::new(batch, self.core.total_len(), instructions);
            let fields: Vec<Field> = residues::in_batches(primes).into_iter().map(field).collect();
            let counts = zip(&fields, volumes(&fields, primes.len())?);
            let counts = counts.flat_map(|(field, volume)| field.count_of(volume).0);
            Ok(counts.take(primes.len()).collect::<Vec<_>>())
        };
        // A count that is far from fitting runs out of memory sooner with a whole batch.
        let may_narrow = self.estimate.bytes_per_prime > 0.0
            && control.share_of_memory(self.estimate.bytes) < DOUBT;
        let mut at_once = if may_narrow { self.primes_at_once(control) } else { LANES };
        let threaded = self.threads_take_batches(control);
        loop {
            let passes = self.primes.chunks(at_once);
            control.expect((steps * passes.len() as f64) as u64);
            match control.map_with(passes, threaded, || (), pass) {
                Err(Error::Memory(_)) if may_narrow && at_once > 1 => {
                    at_once = evenly(self.primes.len(), at_once * 3 / 4);
                }
                counts => {
                    return residues::reconstruct(&self.primes, &counts?.concat(), control);
                }
            }
        }
    }
}
