//! Takes the parts that are quicker to count out of an estimate.

use num_bigint::BigUint;

use crate::count::folding::Core;
use crate::count::{Choices, Method, Plan, count};
use crate::poset::modules::Module;
use crate::poset::modules::layout::Layout;
use crate::residues::LANES;
use crate::sampling::lanes::Sites;
use crate::{Control, Error, Poset, Result};

/// An exact answer is worth this many seconds, however quick the estimate would be.
const ALWAYS_WORTH: f64 = 0.02;
/// A count that takes longer may well run out of memory on the way.
const NEVER_WORTH: f64 = 100.0;
/// Planning is skipped if a first guess is this many times over the budget.
const ROUGHNESS: f64 = 4.0;

/// A factor and a poset such that e(`poset`) is the factor times the volume of that one's polytope.
///
/// Only sums and unions are taken apart. Making a deeper module a chain would slow the walk.
pub fn count_easy_parts(
    poset: &Poset,
    standard_error: f64,
    control: &Control,
) -> Result<(BigUint, Poset)> {
    let nothing = Poset::from_covers(0, &[]);
    if poset.is_empty() {
        return Ok((1u8.into(), nothing));
    }
    let layout = Layout::new(poset, control)?;
    // The simplified poset has each outermost prime module as a chain.
    let mut chained_with = vec![None; poset.len()];
    let (mut factor, mut hard, mut hard_len) = (BigUint::from(1u8), Vec::new(), 0);
    let mut chains = Vec::new();
    for (module, places) in layout.modules().rev() {
        let members = &layout.elements[places];
        if !matches!(module, Module::Prime { .. }) || chained_with[members[0]].is_some() {
            continue;
        }
        for &v in members {
            chained_with[v] = Some((members[0], members[members.len() - 1]));
        }
        chains.extend(members.windows(2).map(|pair| (pair[0], pair[1])));
        let part = poset.restrict(members);
        if let Some(count) = quick_count(&part, standard_error, control)? {
            factor *= count;
        } else {
            factor *= (1..=part.len()).product::<BigUint>();
            hard.extend(part.covers().map(|(a, b)| (hard_len + a, hard_len + b)));
            hard_len += part.len();
        }
    }
    let between = poset
        .covers()
        .filter(|&(a, b)| chained_with[a].is_none() || chained_with[a] != chained_with[b]);
    chains.extend(between.map(|(a, b)| {
        (chained_with[a].map_or(a, |ends| ends.1), chained_with[b].map_or(b, |ends| ends.0))
    }));
    factor *= count(&Poset::new(poset.len(), &chains)?, control)?;
    Ok((factor, Poset::from_covers(hard_len, &hard)))
}

/// The count, if it should take no longer than an estimate. No clock decides.
fn quick_count(poset: &Poset, standard_error: f64, control: &Control) -> Result<Option<BigUint>> {
    let budget = annealing_seconds(poset, standard_error).clamp(ALWAYS_WORTH, NEVER_WORTH);
    let cores = [Core::new(poset), Core::new(&poset.dual())];
    if cores[0].len() > crate::count::small::MAX_ELEMENTS
        && Choices::new(&cores, Method::Auto, LANES, control)?.cost() > ROUGHNESS * budget
    {
        return Ok(None);
    }
    let plan = Plan::new(poset, Method::Auto, control)?;
    if plan.seconds() > budget {
        return Ok(None);
    }
    match plan.count(crate::residues::Instructions::default(), control) {
        Err(Error::Memory(_) | Error::TooLarge(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// The variance of a log weight is near n (1 + height / 10) / 4 over its sweeps.
fn annealing_seconds(poset: &Poset, standard_error: f64) -> f64 {
    let sites = Sites::new(poset);
    let friction = poset.len() as f64 * (1.0 + sites.height as f64 / 10.0) / 4.0;
    let sweeps = friction / standard_error.powi(2) / crate::sampling::LANES as f64
        + 16.0 * poset.len() as f64;
    1e-9 * sweeps * sites.sweep_cost() as f64
}
