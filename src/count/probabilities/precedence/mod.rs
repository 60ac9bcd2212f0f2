//! Precedence probabilities from one pass up and one down a network, for every few elements.

mod inbox;
mod inside;
mod marks;
mod pass;
mod process;

use self::marks::{MARKS, Row};
use self::pass::Pass;
use self::process::Process;
use super::network::Network;
use super::numbers::{Chance, Chances, Numbers, Volumes};
use crate::{Control, Result};

/// Passes over fewer terms in all are not worth a thread.
const WORTH_THREADS: usize = 2000;

/// Entry `a * n + b` is P(a before b), for a ≠ b.
pub fn precedence<V: Volumes>(
    network: &Network,
    numbers: &V,
    control: &Control,
) -> Result<Vec<Chance<V>>> {
    let (n, c) = (network.elements(), numbers.chances());
    let passes = n.div_ceil(MARKS);
    control.begin(((2 + passes) * network.nodes.len()) as u64);
    let process = Process::new(network, numbers, control)?;
    let mut memory = control.reserve(passes * n * size_of::<Row<Chance<V>>>())?;
    let firsts = (0..n as u16).step_by(MARKS);
    let threaded = passes * (network.term_count() + n * n) > WORTH_THREADS;
    let new_pass = || Pass::new(&process, control);
    let inversions = control.map_with(firsts, threaded, new_pass, |pass, first| {
        let pass = pass.as_mut().map_err(|error| error.clone())?;
        pass.inversions(first..(first + MARKS as u16).min(n as u16))
    })?;
    let sent = |mark: usize, place: usize| inversions[mark / MARKS][place][mark % MARKS];
    let mut before = memory.filled(<V::Chances>::ZERO, n * n)?;
    for (a, &i) in process.numbers_of.iter().enumerate() {
        for (b, &j) in process.numbers_of.iter().enumerate().filter(|&(_, &j)| j < i) {
            let inverted = c.add(sent(i.into(), j.into()), sent(j.into(), i.into()));
            let (a, b) = if network.reversed { (b, a) } else { (a, b) };
            (before[a * n + b], before[b * n + a]) = (inverted, c.complement(inverted));
        }
    }
    Ok(before)
}
