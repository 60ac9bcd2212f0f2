//! Chooses a route, a direction and the lazy elements, by their estimated cost.
//!
//! The effort is a fixed share of the cheapest cost found so far. It is measured in steps and not by
//! the clock, so a poset always gets the same plan.

pub use crate::count::estimate::Estimate;
use crate::count::estimate::PRODUCT_NANOSECONDS;
use crate::count::folding::Core;
use crate::count::recursion::Recursion;
use crate::count::split::MAX_CORE;
use crate::count::survey::{Survey, Surveyor, seconds_per_walker, surveyor};
use crate::residues::Lanes;
use crate::{Control, Poset, Result};

const PLANNING_SHARE: f64 = 0.05;
/// In seconds, as are all costs.
const MAX_PLANNING: f64 = 2.0;
/// No better choice of lazy elements will bring this within reach.
const HOPELESS: f64 = 1e6;
const MIN_WALKERS: usize = 6;
const MAX_WALKERS: usize = 1024;
/// With fewer walkers, noise hides the effect of a single element.
const WALKERS_TO_CLIMB: usize = 24;

#[derive(Clone, Debug)]
pub struct Choice {
    pub split: bool,
    /// Which of the cores: 0 for the poset's, 1 for its dual's.
    pub side: usize,
    pub lazy: Vec<bool>,
    pub estimate: Estimate,
}

impl Estimate {
    /// The constants are nanoseconds, fitted to runs on random posets of several kinds.
    pub fn of(survey: Survey, split: bool, core: &Core, batches: usize) -> Self {
        let Survey { states, widest, coefficients, factors, additions, products } = survey;
        let level = widest * size_of::<Lanes>() as f64 * coefficients / states.max(1.0);
        let (structure, each_batch, bytes) = if split {
            let words = core.len().div_ceil(64).next_power_of_two() as f64;
            let structure = (states * 100.0 + factors * 30.0) * (0.6 + 0.4 * words * words);
            let sums = 35.0 * factors + 5.0 * additions + 10.0 * coefficients;
            (structure, sums, 20.0 * states + 4.0 * factors + 4.0 * level)
        } else {
            (15.0 * states, 1.5 * additions + 20.0 * coefficients, 2.4 * level)
        };
        let nanoseconds = structure
            + batches as f64 * (each_batch + PRODUCT_NANOSECONDS * (products + core.work));
        Self { states, seconds: nanoseconds * 1e-9, bytes }
    }
}

pub struct Search<'a> {
    cores: &'a [Core; 2],
    surveyors: [Box<dyn Surveyor>; 2],
    batches: usize,
    control: &'a Control<'a>,
    spent: f64,
}

impl<'a> Search<'a> {
    /// `None` if the core is too large to survey.
    pub fn new(cores: &'a [Core; 2], batches: usize, control: &'a Control) -> Option<Self> {
        let surveyors = [surveyor(&cores[0].poset)?, surveyor(&cores[1].poset)?];
        Some(Self { cores, surveyors, batches, control, spent: 0.0 })
    }

    fn seconds_per_walker(&self) -> f64 {
        seconds_per_walker(self.cores[0].len())
    }

    fn budget(best: &Choice) -> f64 {
        let seconds = best.estimate.seconds;
        if seconds > HOPELESS { 0.0 } else { (PLANNING_SHARE * seconds).min(MAX_PLANNING) }
    }

    /// How many walkers each of `surveys` can have within `seconds`.
    fn walkers(&self, seconds: f64, surveys: usize) -> usize {
        ((seconds / surveys as f64 / self.seconds_per_walker()) as usize)
            .clamp(MIN_WALKERS, MAX_WALKERS)
    }

    fn cost(&self, choice: &Choice) -> f64 {
        choice.estimate.cost(self.control)
    }

    /// Estimates all `choices` anew and sorts them, the cheapest first.
    fn rank(&mut self, choices: &mut [Choice], walkers: usize) -> Result<()> {
        let seconds = (choices.len() * walkers) as f64 * self.seconds_per_walker();
        self.spent += seconds;
        let survey = |(): &mut (), choice: &mut Choice| {
            let core = &self.cores[choice.side];
            let recursion = Recursion::new(core, &choice.lazy);
            let survey = self.surveyors[choice.side].survey(
                &recursion,
                choice.split,
                walkers,
                self.spent.to_bits(),
            );
            choice.estimate = Estimate::of(survey, choice.split, core, self.batches);
            Ok(())
        };
        self.control.map_with(choices.iter_mut(), seconds > 1e-3, || (), survey)?;
        choices.sort_by(|a, b| self.cost(a).total_cmp(&self.cost(b)));
        Ok(())
    }

    /// The plausible choices for the allowed values of `split`, roughly ranked.
    pub fn first_choices(&mut self, routes: &[bool]) -> Result<Vec<Choice>> {
        let mut choices = Vec::new();
        for (side, core) in self.cores.iter().enumerate() {
            for lazy in lazy_sets(&core.poset) {
                let fits = |&&split: &&bool| !split || core.len() <= MAX_CORE;
                let choice = |&split| Choice {
                    split,
                    side,
                    lazy: lazy.clone(),
                    estimate: Estimate::default(),
                };
                choices.extend(routes.iter().filter(fits).map(choice));
            }
        }
        self.rank(&mut choices, MIN_WALKERS)?;
        Ok(choices)
    }

    /// Ranks the `choices` more closely, and improves on the best as the budget allows.
    pub fn refine(&mut self, mut choices: Vec<Choice>) -> Result<Choice> {
        let ceiling = 8.0 * self.cost(&choices[0]);
        choices.retain(|choice| self.cost(choice) <= ceiling);
        let walkers = self.walkers(0.3 * Self::budget(&choices[0]), choices.len());
        if walkers > MIN_WALKERS && choices.len() > 1 {
            self.rank(&mut choices, walkers)?;
        }
        let ceiling = 2.0 * self.cost(&choices[0]);
        let mut rivals: Vec<Choice> = Vec::new();
        for choice in choices {
            let is_new =
                rivals.iter().all(|rival| (rival.split, rival.side) != (choice.split, choice.side));
            if rivals.is_empty() || (is_new && self.cost(&choice) < ceiling) {
                rivals.push(choice);
            }
        }
        loop {
            let moves: Vec<_> = rivals.iter().map(|rival| self.neighbours(rival)).collect();
            let left = Self::budget(&rivals[0]) - self.spent;
            let walkers = self.walkers(0.2 * left, moves.iter().map(Vec::len).sum());
            if walkers < WALKERS_TO_CLIMB && rivals.len() == 1 {
                return Ok(rivals.swap_remove(0));
            }
            if walkers < WALKERS_TO_CLIMB {
                rivals.pop();
                continue;
            }
            let mut moved = false;
            for (rival, moves) in rivals.iter_mut().zip(moves) {
                moved |= self.climb(rival, moves, walkers)?;
            }
            rivals.sort_by(|a, b| self.cost(a).total_cmp(&self.cost(b)));
            if !moved {
                return Ok(rivals.swap_remove(0));
            }
        }
    }

    /// Tries the best few of `moves` together. They are estimated afresh, since the best of many
    /// noisy estimates is too low.
    fn climb(
        &mut self,
        choice: &mut Choice,
        mut moves: Vec<Choice>,
        walkers: usize,
    ) -> Result<bool> {
        self.rank(&mut moves, walkers)?;
        let mut finalists = vec![choice.clone()];
        for step in moves.iter().take(4) {
            let mut combined = finalists[finalists.len() - 1].clone();
            for v in (0..step.lazy.len()).filter(|&v| step.lazy[v] != choice.lazy[v]) {
                combined.lazy[v] = step.lazy[v];
            }
            finalists.push(combined);
        }
        self.rank(&mut finalists, 4 * walkers)?;
        let moved = finalists[0].lazy != choice.lazy;
        *choice = finalists.swap_remove(0);
        Ok(moved)
    }

    fn neighbours(&self, choice: &Choice) -> Vec<Choice> {
        let poset = &self.cores[choice.side].poset;
        let changes = (0..poset.len()).filter_map(|v| changed(poset, &choice.lazy, v));
        changes.map(|lazy| Choice { lazy, ..choice.clone() }).collect()
    }
}

/// Switches a minimal element between lazy and not, or frees a maximal one that covers several.
fn changed(poset: &Poset, lazy: &[bool], v: usize) -> Option<Vec<bool>> {
    let mut switched: Vec<usize> = vec![v];
    if !poset.lower_covers(v).is_empty() {
        switched = poset.lower_covers(v).iter().copied().filter(|&u| lazy[u]).collect();
        if switched.len() < 2 || !poset.upper_covers(v).is_empty() {
            return None;
        }
    }
    let mut lazy = lazy.to_vec();
    for u in switched {
        lazy[u] = !lazy[u];
    }
    Some(lazy)
}

/// None, all the minimal elements, and the set that spares the most ideals by a rule of thumb: an
/// element that does not branch saves more, the fewer it is comparable with.
fn lazy_sets(poset: &Poset) -> Vec<Vec<bool>> {
    let n = poset.len();
    let minimal: Vec<bool> = (0..n).map(|v| poset.lower_covers(v).is_empty()).collect();
    let ends = (0..n).filter(|&v| minimal[v] || poset.upper_covers(v).is_empty());
    let second_neighbours = |v: usize| {
        let onward = |u| if minimal[v] { poset.upper_covers(u) } else { poset.lower_covers(u) };
        poset.neighbours(v).map(|u| 1 + onward(u).len()).sum::<usize>()
    };
    let gains: Vec<(usize, f64)> =
        ends.map(|v| (v, 1.0 / (3 + second_neighbours(v)) as f64)).collect();
    let score = |lazy: &[bool]| -> f64 {
        let is_spared = |v: usize| {
            if minimal[v] { lazy[v] } else { !poset.lower_covers(v).iter().any(|&u| lazy[u]) }
        };
        gains.iter().filter(|&&(v, _)| is_spared(v)).map(|&(_, gain)| gain).sum()
    };
    let improved = |mut lazy: Vec<bool>| {
        let mut best = score(&lazy);
        for &(v, _) in gains.iter().cycle().take(2 * gains.len().min(256)) {
            if let Some(other) = changed(poset, &lazy, v).filter(|other| score(other) > best) {
                (best, lazy) = (score(&other), other);
            }
        }
        (best, lazy)
    };
    let (from_none, from_all) = (improved(vec![false; n]), improved(minimal.clone()));
    let best = if from_none.0 >= from_all.0 { from_none.1 } else { from_all.1 };
    let mut sets = vec![vec![false; n], best, minimal];
    sets.dedup();
    sets
}
