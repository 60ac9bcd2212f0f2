//! Chooses the inner elements: branching ones of which none covers another.
//!
//! Any such set gives the right count. A good one makes large cubes: in a typical state, many of its
//! members can come or go. A greedy choice on a sample of the states finds one.

use crate::count::recursion::{Recursion, Role};
use crate::count::survey::{seconds_per_walker, surveyor};
use crate::{Control, Result};

/// No cube has more dimensions, nor more residues than this.
const MAX_DIMENSION: u32 = 14;
const MAX_CUBE_LANES: usize = 1 << 17;
/// Of the time of the count.
const SAMPLING_SHARE: f64 = 0.02;
/// What choosing takes, for each pair of elements.
const CHOOSING_SECONDS: f64 = 2e-8;
/// The rule of thumb is trusted as much as a sample of this size.
const GUESS_IN_WALKERS: f64 = 100.0;

/// For each element of the core, whether it is inner. The count takes about `seconds`, and has
/// `batches` of primes at once.
pub fn choose(
    recursion: &Recursion,
    seconds: f64,
    batches: usize,
    control: &Control,
) -> Result<Vec<bool>> {
    choose_within(recursion, seconds, MAX_CUBE_LANES / batches, control)
}

/// The same for cubes of at most `lanes` residues of one batch.
pub fn choose_within(
    recursion: &Recursion,
    seconds: f64,
    lanes: usize,
    control: &Control,
) -> Result<Vec<bool>> {
    let Recursion { core, roles, shapes } = recursion;
    let (poset, n) = (&core.poset, core.len());
    let mut inner = vec![false; n];
    let is_worth_it = seconds > CHOOSING_SECONDS * (n * n) as f64;
    let Some(surveyor) = is_worth_it.then(|| surveyor(poset)).flatten() else { return Ok(inner) };
    let walkers = ((SAMPLING_SHARE * seconds / seconds_per_walker(n)) as usize).clamp(8, 1024);
    let mut sample = surveyor.movable(recursion, walkers);
    let below = poset.below();
    let comparable = |a: usize, b: usize| below[a.max(b)][a.min(b)];
    let branches = |v: usize| roles[v] == Role::Branching;
    // All cells of a cube must have one length, and the steps between them must be plain additions.
    let is_plain = |v: usize| {
        poset.neighbours(v).filter(|&u| !branches(u)).chain([v]).all(|u| shapes[u].x == 0)
    };
    let mut is_candidate: Vec<bool> = (0..n).map(|v| branches(v) && is_plain(v)).collect();
    // Where the sample is thin, an element is worth more the fewer it is comparable with.
    let strangers = |v| (0..n).filter(|&u| branches(u) && !comparable(u, v)).count() as f64;
    let guesses: Vec<f64> = (0..n).map(|v| (strangers(v) / n as f64).powi(3) + 1e-12).collect();
    let guess_share = GUESS_IN_WALKERS / walkers as f64 / guesses.iter().sum::<f64>();
    // At most one element of a chain is open at a time.
    let cells = lanes.min(MAX_CUBE_LANES) / recursion.longest();
    let dimension = cells.max(1).ilog2().min(MAX_DIMENSION);
    let mut chains = vec![Vec::new(); dimension as usize];
    loop {
        control.check()?;
        let total: f64 = sample.iter().map(|(weight, movable)| weight * movable.len() as f64).sum();
        let mut worths: Vec<f64> = guesses.iter().map(|guess| guess * guess_share).collect();
        for (weight, movable) in &sample {
            for &v in movable {
                worths[v] += weight / total;
            }
        }
        let merit = |v: usize| {
            let rivals = poset.neighbours(v).filter(|&u| is_candidate[u]);
            worths[v] / rivals.chain([v]).map(|u| worths[u]).sum::<f64>()
        };
        let merits = (0..n).filter(|&v| is_candidate[v]).map(|v| (merit(v), v));
        let Some((_, v)) = merits.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(inner) };
        is_candidate[v] = false;
        if let Some(chain) = chains.iter_mut().find(|c| c.iter().all(|&u| comparable(u, v))) {
            chain.push(v);
            inner[v] = true;
            poset.neighbours(v).for_each(|u| is_candidate[u] = false);
            // These states now share their cube with twice as many.
            for (weight, _) in sample.iter_mut().filter(|(_, movable)| movable.contains(&v)) {
                *weight /= 2.0;
            }
        }
    }
}
