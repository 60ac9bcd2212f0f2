//! Counts order ideals without listing them, and finds the order polynomial.
//!
//! Pendant trees are folded into weights, and each component of what is left goes to a race.
//! [`sweep`]s suit long and narrow posets, and [`branching`] suits those that fall apart.

mod branching;
mod folding;
pub mod polynomial;
mod sweep;

use num_bigint::BigUint;
use num_traits::One;

use self::branching::Branching;
use self::folding::{Weight, leaves};
use self::sweep::Sweep;
use crate::factorials::product;
use crate::{Control, Error, Poset, Result};

/// The number of ideals, which is also that of antichains.
///
/// ```
/// use ranktests::{Control, Poset, poset::ideals};
/// let fence = Poset::new(4, &[(0, 2), (0, 3), (1, 3)]).unwrap();
/// assert_eq!(ideals::count(&fence, &Control::default()), Ok(8u8.into()));
/// ```
pub fn count(poset: &Poset, control: &Control) -> Result<BigUint> {
    let unit = Weight { outside: BigUint::one(), inside: BigUint::one() };
    let mut weights = vec![Some(unit); poset.len()];
    let mut factors = Vec::new();
    for (v, stem) in leaves(poset) {
        control.check()?;
        let Weight { outside, inside } = weights[v].take().expect("a leaf is taken once");
        let either = &outside + &inside;
        let Some(stem) = stem else {
            factors.push(either);
            continue;
        };
        let weight = weights[stem.element].as_mut().expect("a stem outlives its leaves");
        let (outside, inside) = if stem.is_above { (either, inside) } else { (outside, either) };
        weight.outside *= outside;
        weight.inside *= inside;
    }
    for mut component in poset.components() {
        component.retain(|&v| weights[v].is_some());
        component.sort_unstable();
        if !component.is_empty() {
            let weights: Vec<_> = component.iter().filter_map(|&v| weights[v].take()).collect();
            factors.push(race(&poset.restrict(&component), &weights, control)?);
        }
    }
    Ok(product(&factors))
}

/// Runs the sweep that has fewest states, and gives branching about as much time as the sweeps.
/// A runner that is short of memory drops out.
fn race(core: &Poset, weights: &[Weight], control: &Control) -> Result<BigUint> {
    /// A step of branching takes about as long as this many states of a sweep.
    const STATES_PER_BRANCH: usize = 8;
    /// Small posets are swept before branching starts.
    const HEAD_START: usize = 1 << 12;
    let _dual = control.reserve(2 * size_of::<usize>() * core.cover_count())?;
    let dual = core.dual();
    let mut sweeps = Sweep::all(core, &dual, weights, control)?;
    let mut branching = Branching::new(core, weights, control)?;
    let (mut swept, mut turn) = (0, HEAD_START);
    control.begin(0);
    loop {
        // The first sweep keeps its turn until it is well behind, so that equals do not all run.
        let best = (0..sweeps.len()).min_by_key(|&i| sweeps[i].states() << usize::from(i > 0));
        let outcome = match (best, &mut branching) {
            (Some(best), _) if swept < turn => {
                sweeps.swap(0, best);
                swept += sweeps[0].states();
                sweeps[0].step().inspect_err(|_| drop(sweeps.remove(0)))
            }
            (_, Some(runner)) => {
                let outcome = runner.run(turn / STATES_PER_BRANCH);
                (swept, turn) = (0, turn.saturating_mul(2));
                outcome.inspect_err(|_| branching = None)
            }
            (Some(_), None) => {
                turn = usize::MAX;
                Ok(None)
            }
            (None, None) => return Err(Error::Memory(control.max_memory())),
        };
        match outcome {
            Ok(Some(count)) => return Ok(count),
            Ok(None) | Err(Error::Memory(_)) => {}
            Err(error) => return Err(error),
        }
    }
}
