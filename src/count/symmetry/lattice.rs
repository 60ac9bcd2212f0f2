//! The whole lattice of orbits, for questions that need more than the count.
//!
//! A linear extension is a path of steps, each of which adds an element to an ideal. The paths
//! through a step are the ways to reach its ideal times the ways to go on from the next one.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::group::Group;
use super::ideals::Ideals;
use super::representatives::{Representatives, Workspace};
use super::trial::trial;
use super::walk::{Style, Walk};
use crate::bits::Bits;
use crate::count::estimate::Estimate;
use crate::residues::Instructions;
use crate::{Control, Poset, Result};

const WORDS: usize = 4;
const STYLE: Style = Style { halved: false, beam: 16 };
const SAMPLES: usize = 24;
/// The long integers make a step cost so many times that of a walk.
const SLOWDOWN: f64 = 4.0;
/// For a state: its set, its place in a table, and the headers of its two integers.
const STATE_BYTES: usize = 200;

/// One step between representatives, which stands for all the steps of its orbit.
pub struct Step<'a> {
    pub element: usize,
    /// The size of the ideal before the step.
    pub rank: usize,
    /// The linear extensions that take one of these steps.
    pub paths: BigUint,
    ideal: Bits<WORDS>,
    bits: &'a [u8],
}

impl Step<'_> {
    pub fn comes_after(&self, v: usize) -> bool {
        self.ideal.contains(self.bits[v].into())
    }
}

fn walk<'a>(poset: &Poset, group: &'a Group, control: &'a Control) -> Result<Walk<'a, WORDS>> {
    let ideals = Ideals::new(poset, false);
    let numbering = (&ideals.elements[..], &ideals.bits[..]);
    let representatives = Representatives::new(group, numbering, Instructions::default(), control)?;
    Ok(Walk { group, ideals, representatives, style: STYLE, control })
}

/// A count of `n` elements is below n!, and each state has two.
fn state_bytes(n: usize) -> usize {
    STATE_BYTES + n * (n + 1).ilog2() as usize / 4
}

/// What [`visit_steps`] needs, if that is found within `allowance` to be less than `rival` seconds.
pub fn estimate(
    poset: &Poset,
    group: &Group,
    (mut allowance, rival): (f64, f64),
    control: &Control,
) -> Result<Option<Estimate>> {
    if poset.len() >= 64 * WORDS {
        return Ok(None);
    }
    let walked = trial(&walk(poset, group, control)?, SAMPLES, rival / SLOWDOWN, &mut allowance)?;
    Ok(walked.map(|Estimate { states, seconds, .. }| {
        let bytes = states * (state_bytes(poset.len()) + 2 * poset.len()) as f64;
        Estimate { states, seconds: SLOWDOWN * seconds, bytes, ..Estimate::default() }
    }))
}

/// Calls `visit` on every step of a poset that has an [`estimate`], and returns the count.
pub fn visit_steps(
    poset: &Poset,
    group: &Group,
    control: &Control,
    mut visit: impl FnMut(Step),
) -> Result<BigUint> {
    let Walk { ideals, representatives, .. } = walk(poset, group, control)?;
    let (mut memory, mut step_memory) = (control.reserve(0)?, control.reserve(0)?);
    let (mut states, mut ways) = (vec![Bits::EMPTY], vec![BigUint::from(1u8)]);
    // For each state, the elements that it can add and the states that they lead to.
    let (mut steps, mut starts) = (Vec::<(u32, u32)>::new(), vec![0]);
    let (mut numbers, mut work) = (FxHashMap::default(), Workspace::default());
    while let Some(&ideal) = states.get(starts.len() - 1) {
        control.check()?;
        representatives.children(ideal, ideals.additions(ideal), STYLE.beam, &mut work);
        step_memory.grow(&mut steps, work.children.len())?;
        let own = ways[starts.len() - 1].clone();
        for child in &work.children {
            let number = *numbers.entry(child.set).or_insert(states.len());
            if number == states.len() {
                memory.resize(number * state_bytes(poset.len()))?;
                states.push(child.set);
                ways.push(BigUint::ZERO);
            }
            ways[number] += &own;
            steps.push((ideals.elements[child.added] as u32, number as u32));
        }
        starts.push(steps.len());
    }
    // From the top down, the ways to reach each state give place to the ways to go on from it.
    let last = states.len() - 1;
    let count = std::mem::replace(&mut ways[last], 1u8.into());
    for (state, &ideal) in states[..last].iter().enumerate().rev() {
        control.check()?;
        let mut onward = BigUint::ZERO;
        for &(element, next) in &steps[starts[state]..starts[state + 1]] {
            let (element, next) = (element as usize, &ways[next as usize]);
            onward += next;
            let paths = &ways[state] * next;
            visit(Step { element, rank: ideal.len(), paths, ideal, bits: &ideals.bits });
        }
        ways[state] = onward;
    }
    Ok(count)
}
