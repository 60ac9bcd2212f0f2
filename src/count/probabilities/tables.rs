//! The probabilities of any poset, rounded or as counts.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::modules;
use super::numbers::{Doubles, Residues};
use super::remainders::{Remainders, primes_apart_from};
use super::routes::{Answering, PrimeModule, Question};
use crate::count::count;
use crate::poset::modules::layout::Layout;
use crate::poset::modules::{Decomposition, Module};
use crate::{Control, Error, Poset, Result};

/// The most elements of a poset whose n x n probabilities are found or estimated.
const MAX_TABULATED: usize = 10_000;
/// What an entry takes as a Python fraction, beside the digits.
const FRACTION_BYTES: usize = 160;

pub fn check_size(n: usize) -> Result<()> {
    if n > MAX_TABULATED {
        let message =
            format!("tables of probabilities take {MAX_TABULATED} elements at most, not {n}");
        return Err(Error::TooLarge(message));
    }
    Ok(())
}

/// The table, exact but for rounding.
pub fn rounded(poset: &Poset, question: Question, control: &Control) -> Result<Vec<f64>> {
    check_size(poset.len())?;
    if poset.is_empty() {
        return Ok(Vec::new());
    }
    let mut table = Solver::new(poset, false, control)?.table(question, &Doubles)?;
    for chance in &mut table {
        *chance = chance.clamp(0.0, 1.0);
    }
    Ok(table)
}

/// The numerators of the table, and the number of extensions, which is their denominator.
pub fn exact(
    poset: &Poset,
    question: Question,
    control: &Control,
) -> Result<(Vec<BigUint>, BigUint)> {
    let n = poset.len();
    check_size(n)?;
    if n == 0 {
        return Ok((Vec::new(), 1u8.into()));
    }
    // The count comes first, and may itself be hopeless.
    planned(poset, question, control)?;
    let mut solver = Solver::new(poset, true, control)?;
    let all = count(poset, control)?;
    let primes = primes_apart_from(&all);
    let _memory = control.reserve(n * n * (FRACTION_BYTES + 3 * size_of_val(&primes[..])))?;
    let mut tables = Vec::new();
    for &batch in &primes {
        let residues = Residues::new(batch, n);
        let mut table = solver.table(question, &residues)?;
        residues.scale_up(&mut table, &all);
        tables.push(table);
    }
    let remainders = Remainders::new(&primes);
    let numerators = control.map_with(
        0..n,
        n > 50,
        || (),
        |(), row| {
            let entry = |entry: usize| remainders.number(tables.iter().map(|table| table[entry]));
            Ok((row * n..(row + 1) * n).map(entry).collect::<Vec<_>>())
        },
    )?;
    Ok((numerators.into_iter().flatten().collect(), all))
}

/// Roughly how long [`rounded`] takes on one core; infinite if it would refuse.
pub fn seconds(poset: &Poset, question: Question, control: &Control) -> Result<f64> {
    let n = poset.len();
    if check_size(n).is_err() || n * n * size_of::<f64>() > control.free_memory() {
        return Ok(f64::INFINITY);
    } else if n == 0 {
        return Ok(0.0);
    }
    match planned(poset, question, control) {
        Err(Error::TooLarge(_)) => Ok(f64::INFINITY),
        seconds => seconds,
    }
}

/// The seconds, or the reason to refuse.
fn planned(poset: &Poset, question: Question, control: &Control) -> Result<f64> {
    let tree = Decomposition::new(poset, control)?;
    let mut total = 1e-8 * poset.len().pow(2) as f64;
    for module in &tree.modules {
        if let Module::Prime { quotient, parts } = module {
            total += question.ways(&tree.with_chains(quotient, parts), control)?[0].0.seconds;
        }
    }
    Ok(total)
}

struct Solver<'a> {
    layout: Layout,
    /// By their indices in the layout: the last one met, or all if the solver `repeats`.
    primes: FxHashMap<usize, PrimeModule<'a>>,
    repeats: bool,
    control: &'a Control<'a>,
}

impl<'a> Solver<'a> {
    fn new(poset: &Poset, repeats: bool, control: &'a Control<'a>) -> Result<Self> {
        Ok(Self {
            layout: Layout::new(poset, control)?,
            primes: FxHashMap::default(),
            repeats,
            control,
        })
    }

    fn table<C: Answering>(&mut self, question: Question, c: &C) -> Result<Vec<C::Number>> {
        let Self { layout, primes, repeats, control } = self;
        let mut of_prime = |index: usize, question: Question| {
            let Module::Prime { quotient, parts } = &layout.tree.modules[index] else {
                unreachable!("only prime modules are asked for")
            };
            if !*repeats {
                primes.retain(|&known, _| known == index);
            }
            let chained = || PrimeModule::new(layout.tree.with_chains(quotient, parts));
            primes.entry(index).or_insert_with(chained).table(question, c, control)
        };
        match question {
            Question::Ranks => modules::ranks(layout, c, &mut of_prime, control),
            Question::Precedence => modules::precedence(layout, c, &mut of_prime, control),
        }
    }
}
