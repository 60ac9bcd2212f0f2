//! Chooses the direction and the lazy elements of the `levels` route.

use super::surveys::Surveys;
use crate::count::estimate::{Estimate, PRODUCT_NANOSECONDS};
use crate::count::folding::Core;
use crate::count::levels::MAX_PRIMES_AT_ONCE;
use crate::count::recursion::Recursion;
use crate::count::survey::{Survey, survey_of_large, surveyor};
use crate::residues::LANES;
use crate::{Control, Poset, Result};

const MIN_WALKERS: usize = 6;
/// With fewer walkers, noise hides the effect of a single element.
const WALKERS_TO_CLIMB: usize = 24;

#[derive(Clone, Debug)]
pub struct Levelling {
    /// Which of the cores: 0 for the poset's, 1 for its dual's.
    pub side: usize,
    pub lazy: Vec<bool>,
    pub estimate: Estimate,
}

/// With no lazy element, for a core of any size.
pub fn plain_estimate(core: &Core, primes: usize, control: &Control) -> Result<Estimate> {
    let survey = match surveyor(&core.poset) {
        Some(surveyor) => surveyor.survey(&Recursion::plain(core), WALKERS_TO_CLIMB, 0),
        None => survey_of_large(&Recursion::plain(core), control)?,
    };
    Ok(estimate(&survey, core, primes, control))
}

/// The plausible choices for `cores` that are too large for a surveyor, the cheapest first.
pub fn large_choices(
    cores: &[Core; 2],
    primes: usize,
    control: &Control,
) -> Result<Vec<Levelling>> {
    let mut choices = Vec::new();
    for (side, core) in cores.iter().enumerate() {
        for lazy in [vec![false; core.len()], guess(&core.poset)] {
            let survey = survey_of_large(&Recursion::new(core, &lazy), control)?;
            choices.push(Levelling {
                side,
                lazy,
                estimate: estimate(&survey, core, primes, control),
            });
        }
    }
    choices.sort_by(|a, b| a.estimate.cost(control).total_cmp(&b.estimate.cost(control)));
    Ok(choices)
}

fn estimate(survey: &Survey, core: &Core, primes: usize, control: &Control) -> Estimate {
    let Survey { states, widest, coefficients, additions, products, .. } = *survey;
    // A level is cut by its outer elements alone, which makes it wider than the commonest size.
    let cells = 1.8 * widest;
    let bytes_per_prime = cells * size_of::<u32>() as f64 * coefficients / states.max(1.0);
    let bytes = bytes_per_prime + 1.5 * cells;
    let mut estimate = Estimate { states, seconds: 0.0, bytes, bytes_per_prime };
    let at_once = estimate.primes_at_once(primes, MAX_PRIMES_AT_ONCE, control);
    let n = core.len() as f64;
    let each_batch = 1.1 * additions
        + 12.0 * coefficients
        + 200.0 * n
        + PRODUCT_NANOSECONDS * (products + core.work);
    let each_sweep = (8.0 + n / 16.0).min(100.0) * states
        + 2000.0 * n
        + at_once.div_ceil(LANES) as f64 * each_batch;
    estimate.seconds = 1e-9 * primes.div_ceil(at_once) as f64 * each_sweep;
    estimate
}

/// Estimates all `choices` anew and sorts them, the cheapest first.
fn rank(surveys: &mut Surveys, choices: &mut [Levelling], walkers: usize) -> Result<()> {
    let (seed, threaded) = surveys.charge(choices.len(), walkers);
    let survey = |(): &mut (), choice: &mut Levelling| {
        let core = &surveys.cores[choice.side];
        let recursion = Recursion::new(core, &choice.lazy);
        let survey = surveys.surveyors[choice.side].survey(&recursion, walkers, seed);
        choice.estimate = estimate(&survey, core, surveys.primes, surveys.control);
        Ok(())
    };
    surveys.control.map_with(choices.iter_mut(), threaded, || (), survey)?;
    choices.sort_by(|a, b| surveys.cost(a.estimate).total_cmp(&surveys.cost(b.estimate)));
    Ok(())
}

/// The plausible choices, roughly ranked. For each side, `guesses` has a likely set.
pub fn first_choices(surveys: &mut Surveys, guesses: &[Vec<bool>; 2]) -> Result<Vec<Levelling>> {
    let mut choices = Vec::new();
    for (side, Core { poset, .. }) in surveys.cores.iter().enumerate() {
        let mut sets = vec![vec![false; poset.len()], guesses[side].clone(), minimal(poset)];
        sets.dedup();
        let choice = |lazy| Levelling { side, lazy, estimate: Estimate::default() };
        choices.extend(sets.into_iter().map(choice));
    }
    rank(surveys, &mut choices, MIN_WALKERS)?;
    Ok(choices)
}

/// Ranks the `choices` more closely, and improves on the best as the budget allows.
pub fn refine(surveys: &mut Surveys, mut choices: Vec<Levelling>) -> Result<Levelling> {
    let ceiling = 8.0 * surveys.cost(choices[0].estimate);
    choices.retain(|choice| surveys.cost(choice.estimate) <= ceiling);
    let start = surveys.spent;
    let walkers = surveys.walkers(0.3 * surveys.budget(choices[0].estimate), choices.len());
    if walkers > MIN_WALKERS {
        rank(surveys, &mut choices, walkers)?;
    }
    let (side, ceiling) = (choices[0].side, 2.0 * surveys.cost(choices[0].estimate));
    let is_rival = |c: &&Levelling| c.side != side && surveys.cost(c.estimate) < ceiling;
    let mut rivals = vec![choices[0].clone()];
    rivals.extend(choices.iter().find(is_rival).cloned());
    loop {
        let left = surveys.budget(rivals[0].estimate) - (surveys.spent - start);
        if surveys.walkers(0.2 * left, 1) < WALKERS_TO_CLIMB {
            return Ok(rivals.swap_remove(0));
        }
        let moves: Vec<_> = rivals.iter().map(|rival| neighbours(surveys, rival)).collect();
        let walkers = surveys.walkers(0.2 * left, moves.iter().map(Vec::len).sum());
        if walkers < WALKERS_TO_CLIMB && rivals.len() == 1 {
            return Ok(rivals.swap_remove(0));
        }
        if walkers < WALKERS_TO_CLIMB {
            rivals.pop();
            continue;
        }
        let mut moved = false;
        for (rival, moves) in rivals.iter_mut().zip(moves) {
            moved |= climb(surveys, rival, moves, walkers)?;
        }
        rivals.sort_by(|a, b| surveys.cost(a.estimate).total_cmp(&surveys.cost(b.estimate)));
        if !moved {
            return Ok(rivals.swap_remove(0));
        }
    }
}

/// Tries the best few of `moves` together. They are estimated afresh, since the best of many
/// noisy estimates is too low.
fn climb(
    surveys: &mut Surveys,
    choice: &mut Levelling,
    mut moves: Vec<Levelling>,
    walkers: usize,
) -> Result<bool> {
    rank(surveys, &mut moves, walkers)?;
    let mut finalists = vec![choice.clone()];
    for step in moves.iter().take(4) {
        let mut combined = finalists[finalists.len() - 1].clone();
        for v in (0..step.lazy.len()).filter(|&v| step.lazy[v] != choice.lazy[v]) {
            combined.lazy[v] = step.lazy[v];
        }
        finalists.push(combined);
    }
    rank(surveys, &mut finalists, 4 * walkers)?;
    let moved = finalists[0].lazy != choice.lazy;
    *choice = finalists.swap_remove(0);
    Ok(moved)
}

fn neighbours(surveys: &Surveys, choice: &Levelling) -> Vec<Levelling> {
    let poset = &surveys.cores[choice.side].poset;
    let changed = |v| {
        let (mut lazy, switched) = (choice.lazy.clone(), switched(poset, &choice.lazy, v));
        for &u in &switched {
            lazy[u] = !lazy[u];
        }
        (!switched.is_empty()).then_some(Levelling { lazy, ..*choice })
    };
    (0..poset.len()).filter_map(changed).collect()
}

fn minimal(poset: &Poset) -> Vec<bool> {
    (0..poset.len()).map(|v| poset.lower_covers(v).is_empty()).collect()
}

/// One step of a search: a minimal element becomes lazy or stops being so, or a maximal one that
/// covers several lazy ones is rid of them.
fn switched(poset: &Poset, lazy: &[bool], v: usize) -> Vec<usize> {
    let lazy_covers = poset.lower_covers(v).iter().copied().filter(|&u| lazy[u]);
    if poset.lower_covers(v).is_empty() {
        vec![v]
    } else if poset.upper_covers(v).is_empty() && lazy_covers.clone().nth(1).is_some() {
        lazy_covers.collect()
    } else {
        Vec::new()
    }
}

/// The lazy set that spares the most ideals by a rule of thumb: an element that does not branch
/// saves more, the fewer it is comparable with.
pub fn guess(poset: &Poset) -> Vec<bool> {
    let (n, minimal) = (poset.len(), minimal(poset));
    let ends: Vec<_> = (0..n).filter(|&v| minimal[v] || poset.upper_covers(v).is_empty()).collect();
    let mut gains = vec![0.0; n];
    for &v in &ends {
        let onward = |u| if minimal[v] { poset.upper_covers(u) } else { poset.lower_covers(u) };
        gains[v] =
            1.0 / (3 + poset.neighbours(v).map(|u| 1 + onward(u).len()).sum::<usize>()) as f64;
    }
    // Switches `u`, keeps count of the lazy covers of each element, and returns the change in gain.
    let switch = |u: usize, lazy: &mut [bool], covered: &mut [usize]| {
        lazy[u] = !lazy[u];
        let mut gain = gains[u];
        for &v in poset.upper_covers(u) {
            covered[v] = if lazy[u] { covered[v] + 1 } else { covered[v] - 1 };
            gain -= if covered[v] == usize::from(lazy[u]) { gains[v] } else { 0.0 };
        }
        if lazy[u] { gain } else { -gain }
    };
    let improved = |from_all: bool| {
        let (mut lazy, mut covered) = (vec![false; n], vec![0; n]);
        let start = (0..n).filter(|&u| from_all && minimal[u]);
        let mut score: f64 = start.map(|u| switch(u, &mut lazy, &mut covered)).sum();
        for &v in ends.iter().cycle().take(2 * ends.len().min(256)) {
            let step = switched(poset, &lazy, v);
            let mut apply =
                || step.iter().map(|&u| switch(u, &mut lazy, &mut covered)).sum::<f64>();
            let gain = apply();
            score += if gain > 1e-12 { gain } else { gain + apply() };
        }
        (score, lazy)
    };
    let (from_none, from_all) = (improved(false), improved(true));
    if from_none.0 >= from_all.0 { from_none.1 } else { from_all.1 }
}
