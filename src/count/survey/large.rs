//! Surveys a core that is too large for its order to be held as bits.
//!
//! A state is fixed by its minimal elements, an antichain. Those antichains whose highest number is
//! v lie among the lower numbers that are not below v. On a narrow poset these are few, so a sample
//! of elements v gives small posets to survey.

use super::surveyor::{Survey, surveyor};
use crate::count::folding::Core;
use crate::count::recursion::{Recursion, Role};
use crate::{Control, Poset, Result};

/// Posets of up to this size are surveyed directly.
const SMALL: usize = 256;
const PICKS: usize = 24;
const WALKERS: usize = 12;

/// The survey of the `levels` route.
pub fn survey_of_large(recursion: &Recursion, control: &Control) -> Result<Survey> {
    let Recursion { core, roles, shapes } = recursion;
    let branching: Vec<usize> = (0..core.len()).filter(|&v| roles[v] == Role::Branching).collect();
    let (states, factors) = antichains(&core.poset.restrict(&branching), PICKS, control)?;
    let n = core.len() as f64;
    // A typical state has half of the elements.
    let len = f64::midpoint(1.0, recursion.longest() as f64);
    let weight = shapes.iter().filter(|shape| shape.len > 1).map(|shape| shape.len);
    let products = factors * len * weight.sum::<usize>() as f64 / n;
    let (widest, coefficients, additions) = (2.0 * states / n, states * len, factors * len);
    Ok(Survey { states, widest, coefficients, factors, additions, products })
}

/// About how many antichains there are, and how many members they have in all. The numbering of
/// `poset` is a linear extension.
fn antichains(poset: &Poset, picks: usize, control: &Control) -> Result<(f64, f64)> {
    let n = poset.len();
    if n <= SMALL {
        let core = Core::unfolded(poset);
        let surveyor = surveyor(&core.poset).expect("it is small");
        let survey = surveyor.survey(&Recursion::plain(&core), WALKERS, n as u64);
        return Ok((survey.states, survey.factors));
    }
    let (mut count, mut members, each) = (1.0, 0.0, n as f64 / picks as f64);
    for pick in 0..picks {
        control.check()?;
        let v = ((pick as f64 + 0.5) * each) as usize;
        let mut is_below = vec![false; v + 1];
        is_below[v] = true;
        for u in (0..=v).rev() {
            if is_below[u] {
                poset.lower_covers(u).iter().for_each(|&lower| is_below[lower] = true);
            }
        }
        let others: Vec<usize> = (0..v).filter(|&u| !is_below[u]).collect();
        let (found, their_members) = antichains(&poset.restrict(&others), 1, control)?;
        (count, members) = (count + each * found, members + each * (found + their_members));
    }
    Ok((count, members))
}
