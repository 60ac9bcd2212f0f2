//! Counts with one state for each orbit of ideals under the automorphisms of a poset.
//!
//! [`group`] finds these, [`representatives`] picks an ideal in each orbit, and [`walk`] adds up the
//! ways to reach them in long integers, with no primes. [`trial`] says what that will cost.

mod group;
mod ideals;
mod kernels;
pub mod lattice;
mod level;
mod representatives;
mod stage;
mod trial;
mod walk;

use num_bigint::BigUint;

pub use self::group::Group;
use self::trial::trial;
use self::walk::{Style, Walk};
use super::estimate::Estimate;
use super::folding::Core;
use super::recursion::Recursion;
use super::survey::{Surveyor, surveyor};
use crate::bits::with_words;
use crate::residues::Instructions;
use crate::{Control, Poset, Result};

/// The most elements, not counting the maximal ones or else the minimal ones.
pub const MAX_ELEMENTS: usize = 255;
/// Against a rival of fewer seconds, or with fewer symmetries, the route cannot pay for its planning.
const WORTH_PLANNING: f64 = 0.02;
const MIN_ORDER: f64 = 4.0;
/// The search for the group and the trials each get this share of the rival's time, up to a limit.
const PLANNING_SHARE: f64 = 0.1;
const MAX_PLANNING: f64 = 2.0;
/// Up to the first order, all ties can be followed where halves meet. Past the second, it may pay to
/// follow some everywhere.
const MAX_HALVED_ORDER: f64 = 1e8;
const MIN_BEAMED_ORDER: f64 = 1e3;
const BEAMS: [usize; 4] = [1, 16, 256, 4096];
/// The samples of each level in a first trial, and the most in the last.
const FEW_SAMPLES: usize = 24;
const MAX_SAMPLES: usize = 2048;

/// The plan for a walk through the orbits.
#[derive(Clone, Debug)]
pub struct Orbits {
    /// The poset or its dual.
    poset: Poset,
    group: Group,
    style: Style,
    pub estimate: Estimate,
}

/// Runs `$body` with `$walk` set to the walk of a `$poset`, if that is small enough.
macro_rules! with_walk {
    ($poset:expr, $group:expr, $style:expr, $instructions:expr, $control:expr, |$walk:ident| $body:expr) => {
        with_words!(bit_count($poset, $style.halved) + 1, [1, 2, 4], |W| {
            let $walk = Walk::<W>::new($poset, $group, $style, $instructions, $control)?;
            $body?
        })
    };
}

fn bit_count(poset: &Poset, halved: bool) -> usize {
    (0..poset.len()).filter(|&v| halved || !ideals::is_free(poset, v)).count()
}

/// About how many ideals a walk would pass if it knew of no symmetry; 0 if there is no telling.
fn ideal_count(poset: &Poset, Style { halved, .. }: Style) -> f64 {
    let core = Core::unfolded(poset);
    let (recursion, share) = if halved {
        (Recursion::plain(&core), 0.5)
    } else {
        (Recursion::new(&core, &vec![false; core.len()]), 1.0)
    };
    let survey = |surveyor: Box<dyn Surveyor>| surveyor.survey(&recursion, FEW_SAMPLES, 0);
    surveyor(&core.poset).map_or(0.0, |surveyor| share * survey(surveyor).states)
}

impl Orbits {
    /// The best walk for a `poset` that is not empty, if it takes less than `rival` seconds.
    /// Without a rival, there is a walk whenever the poset is small enough, symmetric or not.
    pub fn new(poset: &Poset, rival: Option<f64>, control: &Control) -> Result<Option<Self>> {
        let seconds = rival.unwrap_or(f64::INFINITY);
        if seconds < WORTH_PLANNING {
            return Ok(None);
        }
        let sides = [poset.clone(), poset.dual()];
        if sides.iter().all(|side| bit_count(side, false) > MAX_ELEMENTS) {
            return Ok(None);
        }
        let planning = (PLANNING_SHARE * seconds).min(MAX_PLANNING);
        let group = Group::of(poset, planning, control)?;
        if rival.is_some()
            && group.order() * (1.0 + f64::from(u8::from(group.reversal.is_some()))) < MIN_ORDER
        {
            return Ok(None);
        }
        let mut trials = Trials { group: &group, allowance: planning, rival: seconds, control };
        let mut best = trials.best(&sides)?;
        if let Some((side, style, estimate)) = &mut best {
            // A long count deserves a closer look.
            let spent = planning - trials.allowance;
            let size = FEW_SAMPLES as f64 * (0.02 * estimate.seconds).min(planning) / spent;
            if size > 2.0 * FEW_SAMPLES as f64 {
                (trials.allowance, trials.rival) = (2.0 * planning, f64::INFINITY);
                let closer = trials.run(side, *style, (size as usize).min(MAX_SAMPLES))?;
                *estimate = closer.unwrap_or(*estimate);
            }
        } else if rival.is_none() {
            let side = sides.iter().min_by_key(|side| bit_count(side, false)).unwrap_or(poset);
            let estimate = Estimate { seconds, ..Estimate::default() };
            best = Some((side, Style { halved: false, beam: 1 }, estimate));
        }
        Ok(best.map(|(side, style, estimate)| Self { poset: side.clone(), group, style, estimate }))
    }

    pub fn count(&self, instructions: Instructions, control: &Control) -> Result<BigUint> {
        let Self { poset, group, style, .. } = self;
        let count = with_walk!(poset, group, *style, instructions, control, |walk| walk.count());
        Ok(count.expect("the plan has checked the size"))
    }
}

struct Trials<'a> {
    group: &'a Group,
    /// The seconds that are left for trials, and those of the best plan so far.
    allowance: f64,
    rival: f64,
    control: &'a Control<'a>,
}

impl Trials<'_> {
    fn run(&mut self, poset: &Poset, style: Style, size: usize) -> Result<Option<Estimate>> {
        let Self { group, ref mut allowance, rival, control } = *self;
        let instructions = Instructions::default();
        let result = with_walk!(poset, group, style, instructions, control, |walk| trial(
            &walk, size, rival, allowance
        ));
        // On a long walk the samples drift, and come to stand for far too few orbits.
        let with_all_orbits = |estimate: Estimate| {
            let orbits = ideal_count(poset, style) / group.order();
            let scale = (orbits / estimate.states).max(1.0);
            let Estimate { states, seconds, bytes, .. } = estimate;
            Estimate {
                states: scale * states,
                seconds: scale * seconds,
                bytes: scale * bytes,
                ..estimate
            }
        };
        Ok(result.flatten().map(with_all_orbits).filter(|estimate| estimate.seconds <= rival))
    }

    /// Tries the quickest trials first, since the allowance may not last.
    fn best<'p>(&mut self, sides: &'p [Poset; 2]) -> Result<Option<(&'p Poset, Style, Estimate)>> {
        let (order, is_self_dual) = (self.group.order(), self.group.reversal.is_some());
        let beams = if order > MIN_BEAMED_ORDER { &BEAMS[..] } else { &BEAMS[..1] };
        let mut ways = vec![(&sides[0], false)];
        if !is_self_dual {
            ways.push((&sides[1], false));
        } else if order <= MAX_HALVED_ORDER {
            ways.insert(usize::from(order > MIN_BEAMED_ORDER), (&sides[0], true));
        }
        let options = itertools::iproduct!(beams, ways)
            .map(|(&beam, (side, halved))| (side, Style { halved, beam }));
        let mut best = None;
        for (side, style) in options {
            if let Some(estimate) = self.run(side, style, FEW_SAMPLES)? {
                (self.rival, best) = (estimate.seconds, Some((side, style, estimate)));
                // No trial is worth more than a share of what it could save.
                self.allowance = self.allowance.min(PLANNING_SHARE * estimate.seconds);
            }
        }
        Ok(best)
    }
}
