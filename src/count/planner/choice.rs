//! Chooses among the routes for a core: `levels`, `split` and `elimination`.
//!
//! A first look at each costs little. Only those that come close to the cheapest are then refined.

use super::deferral::{self, Deferral};
use super::lazy::{self, Levelling};
use super::method::Method;
use super::route::Route;
use super::surveys::Surveys;
use crate::count::elimination::{self, Order};
use crate::count::estimate::Estimate;
use crate::count::folding::Core;
use crate::count::split;
use crate::{Control, Error, Result};

/// Below this many seconds, another route is not worth looking for.
const WORTH_A_RIVAL: f64 = 5e-4;
/// A first look can be wrong by this factor.
const ROUGHNESS: f64 = 4.0;

/// The first look at the routes for a core. Each list has its cheapest choice first.
pub struct Choices<'a> {
    /// `None` if the core is too large to survey.
    surveys: Option<Surveys<'a>>,
    levellings: Vec<Levelling>,
    deferrals: Vec<Deferral>,
    order: Option<Order>,
    control: &'a Control<'a>,
}

impl<'a> Choices<'a> {
    /// `cores` are those of a poset and its dual. A `method` that names a route rules out the others.
    pub fn new(
        cores: &'a [Core; 2],
        method: Method,
        batches: usize,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let is_forced = matches!(method, Method::Levels | Method::Split | Method::Elimination);
        let allows = |route| !is_forced || method == route;
        let mut choices =
            Self { surveys: None, levellings: vec![], deferrals: vec![], order: None, control };
        if method != Method::Elimination {
            choices.surveys = Surveys::new(cores, batches, control);
        }
        if let Some(surveys) = &mut choices.surveys {
            let guesses = [lazy::guess(&cores[0].poset), lazy::guess(&cores[1].poset)];
            if allows(Method::Levels) {
                choices.levellings = lazy::first_choices(surveys, &guesses)?;
            }
            let rival =
                choices.levellings.first().map_or(f64::INFINITY, |c| surveys.cost(c.estimate));
            let fits = cores[0].total_len() <= split::MAX_ELEMENTS;
            if allows(Method::Split) && fits && rival > WORTH_A_RIVAL {
                choices.deferrals = deferral::first_choices(surveys, &guesses, rival)?;
            }
        } else if allows(Method::Levels) {
            let estimate = lazy::plain_estimate(&cores[0], batches, control)?;
            choices.levellings.push(Levelling {
                side: 0,
                lazy: vec![false; cores[0].len()],
                estimate,
            });
        }
        let rival = choices.cost();
        if allows(Method::Elimination) && rival > WORTH_A_RIVAL {
            choices.order = Order::new(&cores[0], None, batches, rival, control)?;
        }
        match method {
            Method::Elimination if choices.order.is_none() => {
                let (width, size) = (elimination::MAX_WIDTH, elimination::MAX_CORE);
                Err(Error::TooLarge(format!(
                    "elimination needs a treewidth of {width} or less, lower on large posets, and {size} elements at most after folding"
                )))
            }
            Method::Split if choices.deferrals.is_empty() => {
                let (all, core) = (split::MAX_ELEMENTS, crate::count::survey::MAX_CORE);
                Err(Error::TooLarge(format!(
                    "the split route takes {all} elements at most, and {core} after folding"
                )))
            }
            _ => Ok(choices),
        }
    }

    /// That of the cheapest choice so far, in seconds.
    pub fn cost(&self) -> f64 {
        self.estimate().map_or(f64::INFINITY, |estimate| estimate.cost(self.control))
    }

    /// That of the cheapest choice so far.
    pub fn estimate(&self) -> Option<Estimate> {
        let firsts = [
            self.levellings.first().map(|choice| choice.estimate),
            self.deferrals.first().map(|choice| choice.estimate),
            self.order.as_ref().map(|order| order.estimate),
        ];
        let cost = |estimate: &Estimate| estimate.cost(self.control);
        firsts.into_iter().flatten().min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// The best route, the index of its core, and what it needs.
    pub fn refined(self) -> Result<(Route, usize, Estimate)> {
        let ceiling = ROUGHNESS * self.cost();
        let Self { mut surveys, mut levellings, deferrals, order, control } = self;
        let is_close = |estimate: Estimate, ceiling: f64| estimate.cost(control) <= ceiling;
        let mut finalists = Vec::new();
        finalists.extend(order.map(|order| (order.estimate, 0, Route::Elimination(order))));
        let mut ceiling = ceiling;
        if let Some(surveys) = &mut surveys
            && deferrals.first().is_some_and(|choice| is_close(choice.estimate, ceiling))
        {
            let Deferral { side, splitting, estimate } = deferral::refine(surveys, deferrals)?;
            ceiling = ROUGHNESS * estimate.cost(control);
            finalists.push((estimate, side, Route::Split(splitting)));
        }
        if levellings.first().is_some_and(|choice| is_close(choice.estimate, ceiling)) {
            let Levelling { side, lazy, estimate } = match &mut surveys {
                Some(surveys) => lazy::refine(surveys, levellings)?,
                None => levellings.swap_remove(0),
            };
            finalists.push((estimate, side, Route::Levels(lazy)));
        }
        let best =
            finalists.into_iter().min_by(|a, b| a.0.cost(control).total_cmp(&b.0.cost(control)));
        let (estimate, side, route) = best.expect("the cheapest of the first look is refined");
        Ok((route, side, estimate))
    }
}
