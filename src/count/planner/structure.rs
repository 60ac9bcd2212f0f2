//! Weighs the routes that need a special structure, a shape or symmetries, against the others.

use super::method::Method;
use super::part::{Part, Route};
use crate::count::formulas::Determinant;
use crate::count::symmetry::{self, Orbits};
use crate::{Control, Error, Poset, Result};

/// A determinant of fewer seconds is done before another route could be planned.
const WORTH_PLANNING: f64 = 5e-3;

/// The plan for a connected `poset` that has no modules to take out.
pub fn plan(poset: &Poset, method: Method, control: &Control) -> Result<Part> {
    match method {
        Method::Auto => cheapest(poset, control),
        Method::Determinant => by_determinant(poset)
            .ok_or_else(|| method.refusal("a poset whose prime modules are skew shapes")),
        Method::Orbits => by_orbits(poset, None, control)?.ok_or_else(|| {
            let most = symmetry::MAX_ELEMENTS;
            Error::TooLarge(format!("orbits needs prime modules of {most} elements at most"))
        }),
        _ => Part::new(poset, method, control),
    }
}

fn cheapest(poset: &Poset, control: &Control) -> Result<Part> {
    let is_tree = poset.cover_count() < poset.len();
    let mut shape = by_determinant(poset);
    if let Some(part) = shape.take_if(|p| !is_tree && p.estimate.cost(control) < WORTH_PLANNING) {
        return Ok(part);
    }
    let general = Part::new(poset, Method::Auto, control)?;
    let cost = general.estimate.cost(control);
    let special = match shape {
        // Folding a small ribbon is as quick as its determinant.
        Some(part) => Some(part).filter(|_| !is_tree || cost > WORTH_PLANNING),
        None => by_orbits(poset, Some(cost), control)?,
    };
    Ok(special.filter(|part| part.estimate.cost(control) < cost).unwrap_or(general))
}

fn by_determinant(poset: &Poset) -> Option<Part> {
    let shape = Determinant::new(poset)?;
    Some(Part::unfolded(poset, |bits| (shape.estimate(bits), Route::Determinant(shape))))
}

fn by_orbits(poset: &Poset, rival: Option<f64>, control: &Control) -> Result<Option<Part>> {
    let part = |orbits: Orbits| Part::unfolded(poset, |_| (orbits.estimate, Route::Orbits(orbits)));
    Ok(Orbits::new(poset, rival, control)?.map(part))
}
