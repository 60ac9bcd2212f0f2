//! The plan for one poset that has no modules to take out, and its execution.

use num_bigint::BigUint;

use super::bound;
use super::method::Method;
use super::search::{Choice, Search};
use crate::count::elimination::{self, Order};
use crate::count::estimate::{Estimate, PRODUCT_NANOSECONDS};
use crate::count::folding::Core;
use crate::count::formulas::Determinant;
use crate::count::intervals::Sweep;
use crate::count::levels;
use crate::count::recursion::Recursion;
use crate::count::split::{self, Circuit};
use crate::count::survey::surveyor;
use crate::count::symmetry::Orbits;
use crate::poset::chains;
use crate::residues::{self, Field, Instructions, Lanes};
use crate::{Control, Error, Poset, Result};

/// Below this many seconds, an order of elimination is not worth looking for.
const WORTH_ELIMINATING: f64 = 2e-3;
/// More batches than this at once only spill out of the cache.
const MAX_BATCHES_AT_ONCE: usize = 8;

#[derive(Clone, Debug)]
pub enum Route {
    /// Nothing is left after folding.
    Folding,
    /// The lattice of ideals as it stands.
    Ideals,
    Intervals(Sweep),
    Determinant(Determinant),
    Orbits(Orbits),
    /// These elements of the core are lazy.
    Levels(Vec<bool>),
    Split(Vec<bool>),
    Elimination(Order),
}

impl Route {
    pub fn method(&self) -> Method {
        match self {
            Self::Folding => Method::Folding,
            Self::Ideals => Method::Ideals,
            Self::Intervals(_) => Method::Intervals,
            Self::Determinant(_) => Method::Determinant,
            Self::Orbits(_) => Method::Orbits,
            Self::Levels(_) => Method::Levels,
            Self::Split(_) => Method::Split,
            Self::Elimination(_) => Method::Elimination,
        }
    }
}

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
}

impl Part {
    /// `poset` is connected, unless the method is [`Method::Ideals`].
    pub fn new(poset: &Poset, method: Method, control: &Control) -> Result<Self> {
        let dual = poset.dual();
        let bits = bound::bits(poset, &dual);
        let primes = residues::batches(bits);
        let batches = primes.len();
        let part = |route, dual, core, estimate| {
            Ok(Self { poset: poset.clone(), bits, route, dual, core, primes, estimate })
        };
        if method == Method::Ideals {
            let core = Core::unfolded(poset);
            let estimate = plain_estimate(&core, batches);
            return part(Route::Ideals, false, core, estimate);
        }
        let core = Core::new(poset);
        if core.len() == 1 {
            let seconds = 1e-9 * PRODUCT_NANOSECONDS * core.work * batches as f64;
            let bytes = (4 * size_of::<Lanes>() * poset.len()) as f64;
            return part(Route::Folding, false, core, Estimate { states: 0.0, seconds, bytes });
        }
        let cores = [core, Core::new(&dual)];
        let (route, side, estimate) = choose(&cores, method, batches, control)?;
        let [first, second] = cores;
        part(route, side == 1, if side == 1 { second } else { first }, estimate)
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
        Self { poset: poset.clone(), route, dual: false, core, bits, primes, estimate }
    }

    /// How many minimal elements the recursion defers.
    pub fn lazy_count(&self) -> usize {
        match &self.route {
            Route::Levels(lazy) | Route::Split(lazy) => lazy.iter().filter(|&&lazy| lazy).count(),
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
            Route::Split(_) => self.estimate.states * (2.0 + batches),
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
            Route::Split(lazy) => {
                let recursion = Recursion::new(core, lazy);
                let circuit = Circuit::new(&recursion, false, instructions, control)?;
                one_by_one(&|field| circuit.volume(&recursion, field, control))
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
            Route::Split(_) | Route::Elimination(_) => bytes < 2e6 * self.primes.len() as f64,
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

/// For a core that is too large to survey, a guess from its width.
fn plain_estimate(core: &Core, batches: usize) -> Estimate {
    let survey = surveyor(&core.poset)
        .map(|surveyor| surveyor.survey(&Recursion::plain(core), false, 16, 0));
    survey.map_or_else(
        || {
            let width = chains(&core.poset).len().min(1000) as f64;
            let (widest, states) = (width.exp2(), width.exp2() * core.len() as f64);
            Estimate {
                states,
                seconds: 1e-8 * states * width * batches as f64,
                bytes: 100.0 * widest,
            }
        },
        |survey| Estimate::of(survey, false, core, batches),
    )
}

/// The route, the index of its core, and what it needs.
fn choose(
    cores: &[Core; 2],
    method: Method,
    batches: usize,
    control: &Control,
) -> Result<(Route, usize, Estimate)> {
    let eliminating = |rival: f64| {
        let order = Order::new(&cores[0], None, batches, rival, control)?;
        Ok(order
            .map(|order| (order.estimate, order))
            .map(|(estimate, order)| (Route::Elimination(order), 0, estimate)))
    };
    let routes: &[bool] = match method {
        Method::Elimination => {
            let (width, size) = (elimination::MAX_WIDTH, elimination::MAX_CORE);
            let message = format!(
                "elimination needs a treewidth of {width} or less, lower on large posets, and {size} elements at most after folding"
            );
            return eliminating(f64::INFINITY)?.ok_or(Error::TooLarge(message));
        }
        Method::Split if cores[0].len() > split::MAX_CORE => return Err(split::too_large()),
        Method::Split => &[true],
        Method::Levels => &[false],
        _ => &[false, true],
    };
    let mut search = Search::new(cores, batches, control);
    let choices = if let Some(search) = &mut search {
        search.first_choices(routes)?
    } else {
        let (lazy, estimate) = (vec![false; cores[0].len()], plain_estimate(&cores[0], batches));
        vec![Choice { split: false, side: 0, lazy, estimate }]
    };
    let rough = choices[0].estimate.cost(control);
    let mut eliminated = None;
    if method == Method::Auto && rough > WORTH_ELIMINATING {
        eliminated = eliminating(rough)?;
    }
    if let Some(clear_winner) =
        eliminated.take_if(|(.., estimate)| 10.0 * estimate.cost(control) < rough)
    {
        return Ok(clear_winner);
    }
    let Choice { split, side, lazy, estimate } = match &mut search {
        Some(search) => search.refine(choices)?,
        None => choices[0].clone(),
    };
    let route = if split { Route::Split(lazy) } else { Route::Levels(lazy) };
    Ok(eliminated
        .filter(|other| other.2.cost(control) < estimate.cost(control))
        .unwrap_or((route, side, estimate)))
}
