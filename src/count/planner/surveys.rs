//! The surveys of one core and its dual, and the budget for them.
//!
//! The effort is a fixed share of the cheapest cost found so far. It is measured in steps and not by
//! the clock, so a poset always gets the same plan.

use crate::Control;
use crate::count::estimate::Estimate;
use crate::count::folding::Core;
use crate::count::survey::{Surveyor, seconds_per_walker, surveyor};

const PLANNING_SHARE: f64 = 0.08;
/// In seconds, as are all costs.
const MAX_PLANNING: f64 = 1.5;
/// No better choice will bring this within reach.
const HOPELESS: f64 = 1e6;
const MAX_WALKERS: usize = 2048;

pub struct Surveys<'a> {
    pub cores: &'a [Core; 2],
    pub surveyors: [Box<dyn Surveyor>; 2],
    pub primes: usize,
    pub control: &'a Control<'a>,
    pub spent: f64,
}

impl<'a> Surveys<'a> {
    /// `None` if the core is too large to survey.
    pub fn new(cores: &'a [Core; 2], primes: usize, control: &'a Control) -> Option<Self> {
        let surveyors = [surveyor(&cores[0].poset)?, surveyor(&cores[1].poset)?];
        Some(Self { cores, surveyors, primes, control, spent: 0.0 })
    }

    pub fn cost(&self, estimate: Estimate) -> f64 {
        estimate.cost(self.control)
    }

    /// The seconds that improving on `best` may take.
    pub fn budget(&self, best: Estimate) -> f64 {
        let seconds = best.seconds.min(self.cost(best));
        if seconds > HOPELESS { 0.0 } else { (PLANNING_SHARE * seconds).min(MAX_PLANNING) }
    }

    /// How many walkers each of so many `surveys` can have within `seconds`.
    pub fn walkers(&self, seconds: f64, surveys: usize) -> usize {
        let each = seconds / surveys as f64 / seconds_per_walker(self.cores[0].len());
        (each as usize).min(MAX_WALKERS)
    }

    /// Records some surveys. Returns a new seed, and whether they are worth threads.
    pub fn charge(&mut self, surveys: usize, walkers: usize) -> (u64, bool) {
        let seconds = (surveys * walkers) as f64 * seconds_per_walker(self.cores[0].len());
        self.spent += seconds;
        (self.spent.to_bits(), seconds > 2e-3)
    }
}
