//! The plan for one poset that has no modules to take out, and its execution.

use num_bigint::BigUint;

use super::bound;
use super::choice::{Choice, Choices};
use super::lazy::plain_estimate;
use super::method::Method;
pub use super::route::Route;
use crate::count::elimination;
use crate::count::estimate::{Estimate, PRODUCT_NANOSECONDS};
use crate::count::folding::Core;
use crate::count::intervals::Sweep;
use crate::count::levels;
use crate::count::recursion::Recursion;
use crate::count::split::Circuit;
use crate::poset::modules::search_seconds;
use crate::residues::{self, Field, Instructions, LANES, Lanes};
use crate::{Control, Error, Poset, Result};

/// More batches than this at once only spill out of the cache.
const MAX_BATCHES_AT_ONCE: usize = 8;

#[derive(Clone, Debug)]
pub struct Part {
    pub poset: Poset,
    pub route: Route,
    /// Whether `core` belongs to the dual poset.
    pub dual: bool,
    pub core: Core,
    /// The count is at most 2 to this power.
    pub bits: f64,
    pub primes: Vec<Lanes>,
    pub estimate: Estimate,
    /// Roughly the seconds that it took to choose the route.
    pub planning: f64,
}

impl Part {
    /// `poset` is connected, unless the method is [`Method::Ideals`].
    pub fn new(poset: &Poset, method: Method, control: &Control) -> Result<Self> {
        let dual = poset.dual();
        let bits = bound::bits(poset, &dual);
        let primes = residues::batches(bits);
        let batches = primes.len();
        let part = |route, dual, core, estimate, planning| {
            Ok(Self { poset: poset.clone(), bits, route, dual, core, primes, estimate, planning })
        };
        if method == Method::Ideals {
            let core = Core::unfolded(poset);
            let estimate = plain_estimate(&core, batches, control)?;
            return part(Route::Ideals, false, core, estimate, 0.0);
        }
        let core = Core::new(poset);
        if core.len() == 1 {
            let seconds = 1e-9 * PRODUCT_NANOSECONDS * core.work * batches as f64;
            let bytes = (4 * size_of::<Lanes>() * poset.len()) as f64;
            let estimate = Estimate { states: 0.0, seconds, bytes };
            return part(Route::Folding, false, core, estimate, 0.0);
        }
        let cores = [core, Core::new(&dual)];
        let Choice { route, side, estimate, planning } =
            Choices::new(&cores, method, batches, control)?.refined()?;
        let [first, second] = cores;
        part(route, side == 1, if side == 1 { second } else { first }, estimate, planning)
    }

    /// The sweep over all of `poset`, if it is an interval order.
    pub fn sweeping(poset: &Poset) -> Option<Self> {
        let sweep = Sweep::new(poset)?;
        let mut part = Self::unfolded(poset, |_| (sweep.estimate, Route::Intervals(sweep)));
        part.estimate.seconds *= part.primes.len() as f64;
        Some(part)
    }

    /// For a route that takes `poset` as it stands. `choice` is told the bits of the count.
    pub(super) fn unfolded(poset: &Poset, choice: impl FnOnce(f64) -> (Estimate, Route)) -> Self {
        let bits = bound::bits(poset, &poset.dual());
        let ((estimate, route), primes) = (choice(bits), residues::batches(bits));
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
        let (n, primes) = (self.poset.len() as f64, (self.primes.len() * LANES) as f64);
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

    /// The steps that [`count`](Self::count) is expected to report.
    fn steps(&self) -> f64 {
        let batches = self.primes.len() as f64;
        match &self.route {
            Route::Folding | Route::Determinant(_) => batches,
            Route::Orbits(_) => self.estimate.states,
            Route::Ideals | Route::Intervals(_) | Route::Levels(_) => {
                self.estimate.states * batches
            }
            Route::Split(_) => self.estimate.states * (1.0 + batches),
            Route::Elimination(order) => {
                order.steps.iter().map(|step| step.work).sum::<f64>() * batches
            }
        }
    }

    pub fn count(&self, instructions: Instructions, control: &Control) -> Result<BigUint> {
        control.begin(self.steps() as u64);
        let core = &self.core;
        let one_by_one = |volume: &(dyn Fn(&Field) -> Result<Lanes> + Sync)| {
            self.residues(1, instructions, control, &|fields| Ok(vec![volume(&fields[0])?]))
        };
        let residues = match &self.route {
            Route::Determinant(shape) => return shape.count(self.bits, instructions, control),
            Route::Orbits(orbits) => return orbits.count(instructions, control),
            Route::Folding => one_by_one(&|field| {
                control.advance(1)?;
                Ok(core.weights(field, control)?.swap_remove(0).total(field))
            }),
            Route::Ideals => self.by_levels(&Recursion::plain(core), instructions, control),
            Route::Intervals(sweep) => one_by_one(&|field| sweep.volume(field, control)),
            Route::Levels(lazy) => {
                self.by_levels(&Recursion::new(core, lazy), instructions, control)
            }
            Route::Split(splitting) => {
                let circuit = Circuit::new(core, splitting, false, instructions, control)?;
                one_by_one(&|field| circuit.volume(field, control))
            }
            Route::Elimination(order) => {
                one_by_one(&|field| elimination::volume(core, order, field, control))
            }
        }?;
        residues::reconstruct(&self.primes, &residues, control)
    }

    /// Batches that run together share the work of finding the states, but each needs its memory.
    fn by_levels(
        &self,
        recursion: &Recursion,
        instructions: Instructions,
        control: &Control,
    ) -> Result<Vec<Lanes>> {
        let batches = self.primes.len();
        let mut at_once = MAX_BATCHES_AT_ONCE;
        if self.threads_take_batches(control) {
            at_once = at_once.min(batches.div_ceil(control.threads()));
        } else if self.estimate.bytes > 1e6 {
            at_once = at_once.min((control.free_memory() as f64 / self.estimate.bytes) as usize);
        }
        let at_once = batches.div_ceil(batches.div_ceil(at_once.max(1)));
        let inner = match self.route {
            Route::Ideals => vec![false; self.core.len()],
            _ => levels::inner::choose(recursion, self.estimate.seconds, at_once, control)?,
        };
        let volumes = |fields: &[Field]| levels::volumes(recursion, &inner, fields, control);
        match self.residues(at_once, instructions, control, &volumes) {
            Err(Error::Memory(_)) if at_once > 1 => {
                control.begin(self.steps() as u64);
                self.residues(1, instructions, control, &volumes)
            }
            result => result,
        }
    }

    /// Whether each thread should do the whole computation for its own primes, because the steps
    /// are too small to share.
    fn threads_take_batches(&self, control: &Control) -> bool {
        let Estimate { seconds, bytes, .. } = self.estimate;
        let is_small = match self.route {
            Route::Folding | Route::Intervals(_) | Route::Determinant(_) | Route::Orbits(_) => true,
            Route::Ideals | Route::Levels(_) => bytes < 2e5,
            Route::Split(_) | Route::Elimination(_) => bytes < 8e6 * self.primes.len() as f64,
        };
        // Only the sweep knows its memory exactly.
        let margin = if matches!(self.route, Route::Intervals(_)) { 1.1 } else { 8.0 };
        is_small
            && self.primes.len() > 1
            && seconds > 1e-3
            && control.free_memory() as f64 > margin * bytes * control.threads() as f64
    }

    /// The count modulo every batch of primes, from the `volumes` of `at_once` batches at a time.
    fn residues(
        &self,
        at_once: usize,
        instructions: Instructions,
        control: &Control,
        volumes: &(dyn Fn(&[Field]) -> Result<Vec<Lanes>> + Sync),
    ) -> Result<Vec<Lanes>> {
        let counts = |(): &mut (), primes: &[Lanes]| {
            let field = |&primes| Field::new(primes, self.core.total_len(), instructions);
            let fields: Vec<Field> = primes.iter().map(field).collect();
            let counts =
                fields.iter().zip(volumes(&fields)?).map(|(field, volume)| field.count_of(volume));
            Ok(counts.collect::<Vec<_>>())
        };
        let threaded = self.threads_take_batches(control);
        Ok(control.map_with(self.primes.chunks(at_once), threaded, || (), counts)?.concat())
    }
}
