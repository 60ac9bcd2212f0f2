//! The plan for a whole poset: formulas for its modules, and a [`Part`] for each that has none.

use num_bigint::BigUint;

use super::method::Method;
use super::part::{Part, Route};
use super::structure;
use crate::count::{formulas, intervals, small};
use crate::factorials::{Factorials, product};
use crate::poset::modules::{Decomposition, Module};
use crate::residues::Instructions;
use crate::{Control, Error, Poset, Result};

/// A sweep of fewer seconds is compared only with the formulas for modules.
const WORTH_PLANNING: f64 = 1.0;

/// The number of linear extensions.
///
/// ```
/// use ranktests::{Control, Poset, count::count};
/// let zigzag = Poset::new(4, &[(0, 2), (0, 3), (1, 3)]).unwrap();
/// assert_eq!(count(&zigzag, &Control::default()), Ok(5u8.into()));
/// ```
pub fn count(poset: &Poset, control: &Control) -> Result<BigUint> {
    match small::count(poset) {
        Some(count) => Ok(count.into()),
        None => Plan::new(poset, Method::Auto, control)?.count(Instructions::default(), control),
    }
}

/// The count is the product of the `known` factors and the counts of the `parts`.
pub struct Plan {
    /// How the `known` factors were found.
    shortcut: Method,
    known: Vec<BigUint>,
    /// Whether the caller has left the routes open.
    may_switch: bool,
    pub parts: Vec<Part>,
}

impl Plan {
    pub fn new(poset: &Poset, method: Method, control: &Control) -> Result<Self> {
        let done =
            |shortcut, known| Ok(Self { shortcut, known, may_switch: false, parts: Vec::new() });
        let whole = |part| Self {
            shortcut: method,
            known: Vec::new(),
            may_switch: false,
            parts: vec![part],
        };
        if matches!(method, Method::Auto | Method::Small) || poset.is_empty() {
            if let Some(count) = small::count(poset) {
                return done(Method::Small, vec![count.into()]);
            } else if method == Method::Small {
                return Err(method.refusal(&format!("{} elements at most", small::MAX_ELEMENTS)));
            }
        }
        if matches!(method, Method::Auto | Method::Hooks) {
            if let Some(count) = formulas::hook_product(poset) {
                return done(Method::Hooks, vec![count]);
            } else if method == Method::Hooks {
                return Err(method.refusal("a rooted forest, a Young diagram or a shifted shape"));
            }
        }
        if method == Method::Ideals {
            return Ok(whole(Part::new(poset, method, control)?));
        }
        // This comes first, since an interval order with its modules as chains may be one no more.
        let may_sweep = matches!(method, Method::Auto | Method::Intervals);
        match may_sweep.then(|| Part::sweeping(poset)).flatten() {
            Some(part) if method == Method::Intervals => Ok(whole(part)),
            Some(part) => {
                let cost = part.estimate.cost(control);
                let rival = if cost < WORTH_PLANNING { Method::Modules } else { Method::Auto };
                match Self::by_modules(poset, rival, control) {
                    Ok(plan) if plan.parts.iter().all(|p| p.estimate.cost(control) < cost) => {
                        Ok(plan)
                    }
                    Ok(_) | Err(Error::Invalid(_)) => Ok(whole(part)),
                    Err(error) => Err(error),
                }
            }
            None if method == Method::Intervals => Err(method.refusal(&format!(
                "an interval order of {} elements at most",
                intervals::MAX_ELEMENTS
            ))),
            None => Self::by_modules(poset, method, control),
        }
    }

    fn by_modules(poset: &Poset, method: Method, control: &Control) -> Result<Self> {
        let tree = Decomposition::new(poset, control)?;
        let mut shuffles = Factorials::new(poset.len());
        let (mut known, mut parts) = (Vec::new(), Vec::new());
        for module in &tree.modules {
            if let Module::Parallel(pieces) = module {
                shuffles.shuffle(pieces.iter().map(|&piece| tree.sizes[piece]));
            }
            let Module::Prime { quotient, parts: pieces } = module else { continue };
            let part = tree.with_chains(quotient, pieces);
            let is_tree = part.cover_count() < part.len();
            let may_skip = matches!(method, Method::Auto | Method::Modules)
                || (method == Method::Folding && !is_tree);
            let at_once = || match small::count(&part) {
                None if method == Method::Auto => formulas::hook_product(&part),
                count => count.map(BigUint::from),
            };
            match (may_skip.then(at_once).flatten(), method) {
                (Some(count), _) => known.push(count),
                (None, Method::Modules) => {
                    return Err(method.refusal("a poset whose prime modules are small"));
                }
                (None, Method::Folding) if !is_tree => {
                    return Err(method.refusal("a poset whose large prime modules are trees"));
                }
                (None, _) => parts.push(structure::plan(&part, method, control)?),
            }
        }
        known.push(shuffles.value());
        Ok(Self { shortcut: Method::Modules, known, may_switch: method == Method::Auto, parts })
    }

    /// The method for the costliest core, or the one that makes do without any.
    pub fn route(&self) -> Method {
        let rank = |part: &&Part| {
            (part.route.method() != Method::Folding, part.estimate.seconds.to_bits())
        };
        self.parts.iter().max_by_key(rank).map_or(self.shortcut, |part| part.route.method())
    }

    /// Roughly how long a count takes on one core, with its planning.
    pub fn seconds(&self) -> f64 {
        self.parts.iter().map(Part::seconds).sum()
    }

    pub fn count(mut self, instructions: Instructions, control: &Control) -> Result<BigUint> {
        for part in &self.parts {
            let mut count = part.count(instructions, control);
            // The plan was too hopeful about the circuit, and `levels` has none.
            if self.may_switch
                && matches!((&part.route, &count), (Route::Split(_), Err(Error::Memory(_))))
            {
                let other = Part::new(&part.poset, Method::Levels, control)?;
                if other.estimate.fits(control) {
                    count = other.count(instructions, control);
                }
            }
            self.known.push(count?);
        }
        Ok(product(&self.known))
    }
}
