//! Chooses among the routes for a core: `levels`, `split` and `elimination`.
//!
//! A first look at each costs little. Only those that come close to the cheapest are then refined.

use super::deferral::{self, Deferral};
use super::lazy::{self, Levelling};
use super::method::Method;
use super::route::Route;
use super::surveys::Surveys;
use crate::count::elimination::Order;
use crate::count::estimate::Estimate;
use crate::count::folding::Core;
use crate::count::split;
use crate::count::survey::MAX_CORE;
use crate::residues::LANES;
use crate::{Control, Error, Result};

/// Below this many seconds, another route is not worth looking for.
const WORTH_A_RIVAL: f64 = 5e-4;
/// A first look can be wrong by this factor.
const ROUGHNESS: f64 = 4.0;

pub struct Choice {
    pub route: Route,
    /// Which of the cores: 0 for the poset's, 1 for its dual's.
    pub side: usize,
    pub estimate: Estimate,
    /// Roughly the seconds that it took to choose.
    pub planning: f64,
}

/// The first look at the routes for a core. Each list has its cheapest choice first.
pub struct Choices<'a> {
    /// `None` if the core is too large to survey.
    surveys: Option<Surveys<'a>>,
    levellings: Vec<Levelling>,
    deferrals: Vec<Deferral>,
    order: Option<Order>,
    /// The seconds of planning, beside those of the surveys.
    spent: f64,
    control: &'a Control<'a>,
}

impl<'a> Choices<'a> {
    /// `cores` are those of a poset and its dual. A `method` that names a route rules out the others.
    pub fn new(
        cores: &'a [Core; 2],
        method: Method,
        primes: usize,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let is_forced = matches!(method, Method::Levels | Method::Split | Method::Elimination);
        let allows = |route| !is_forced || method == route;
        let mut choices = Self {
            surveys: None,
            levellings: vec![],
            deferrals: vec![],
            order: None,
            spent: 0.0,
            control,
        };
        if method != Method::Elimination {
            choices.surveys = Surveys::new(cores, primes, control);
        }
        if let Some(surveys) = &mut choices.surveys {
            let guesses = [lazy::guess(&cores[0].poset), lazy::guess(&cores[1].poset)];
            if allows(Method::Levels) {
                choices.levellings = lazy::first_choices(surveys, &guesses)?;
            }
            let rival =
                choices.levellings.first().map_or(f64::INFINITY, |c| surveys.cost(c.estimate));
            let is_wanted = method == Method::Split
                || (!is_forced
                    && rival > WORTH_A_RIVAL
                    && deferral::is_worth_a_look(surveys, rival));
            if is_wanted && cores[0].total_len() <= split::MAX_ELEMENTS {
                choices.deferrals = deferral::first_choices(surveys, &guesses, rival)?;
            }
        } else if allows(Method::Levels) {
            choices.levellings = lazy::large_choices(cores, primes, control)?;
        }
        let rival = choices.cost();
        if allows(Method::Elimination) && rival > WORTH_A_RIVAL.max(Order::seconds(&cores[0])) {
            let batches = primes.div_ceil(LANES);
            choices.order = Order::new(&cores[0], None, batches, rival, control)?;
            choices.spent += Order::seconds(&cores[0]);
        }
        match method {
            Method::Elimination if choices.order.is_none() => Err(Order::refusal(&cores[0])),
            Method::Split if choices.deferrals.is_empty() => Err(split_refusal(&cores[0])),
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

    /// The best route.
    pub fn refined(self) -> Result<Choice> {
        let mut ceiling = ROUGHNESS * self.cost();
        let Self { mut surveys, mut levellings, deferrals, order, spent, control } = self;
        let is_close = |estimate: Estimate, ceiling: f64| estimate.cost(control) <= ceiling;
        let mut finalists = Vec::new();
        finalists.extend(order.map(|order| (order.estimate, 0, Route::Elimination(order))));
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
        let planning = spent + surveys.map_or(0.0, |surveys| surveys.spent);
        Ok(Choice { route, side, estimate, planning })
    }
}

fn split_refusal(core: &Core) -> Error {
    let (all, left) = (core.total_len(), core.len());
    Error::TooLarge(if all > split::MAX_ELEMENTS {
        format!("the split route takes {} elements at most, not {all}", split::MAX_ELEMENTS)
    } else if left > MAX_CORE {
        format!("the split route takes {MAX_CORE} elements at most after folding, not {left}")
    } else {
        "the split route found no way to sample the states of this poset".into()
    })
}
