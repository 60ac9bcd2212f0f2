//! Chooses how to find the probabilities of a prime module: by passes, or by separate counts.

use super::counts::Tallies;
use super::network::Network;
use super::numbers::{Chance, Chances, Doubles, FITS_A_DOUBLE, Residues, Volumes, Wides};
use super::precedence::precedence;
use super::ranks::ranks;
use super::reading::{self, Outlook};
use crate::{Control, Error, Poset, Result};

/// Passes that take fewer seconds need no rival.
const QUICK: f64 = 0.01;
pub const HOPELESS: f64 = 1e4;

/// Which n x n table is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Entry `v * n + r` is the probability that `v` has rank `r` in a uniform linear extension.
    Ranks,
    /// Entry `a * n + b` is the probability that `a` comes before `b`.
    Precedence,
}

impl Question {
    fn answer<V: Volumes>(
        self,
        network: &Network,
        numbers: &V,
        control: &Control,
    ) -> Result<Vec<Chance<V>>> {
        match self {
            Self::Ranks => ranks(network, numbers, control),
            Self::Precedence => precedence(network, numbers, control),
        }
    }

    /// Its passes take as long as so many of a count's.
    fn passes(self, poset: &Poset) -> usize {
        if self == Self::Ranks { 4 } else { poset.len() }
    }

    pub(super) fn refusal(self) -> Error {
        let name = if self == Self::Ranks { "rank" } else { "precedence" };
        Error::TooLarge(format!(
            "exact {name} probabilities of this poset need more memory than is allowed, or hours"
        ))
    }

    /// Rough seconds on one core, for passes and for separate counts.
    pub(super) fn seconds(self, poset: &Poset, control: &Control) -> Result<[f64; 2]> {
        let (outlook, n) = (Outlook::new(poset, control)?, poset.len() as f64);
        let by_passes = match self {
            Self::Ranks => 2.0 * outlook.seconds + 1e-8 * n * n * outlook.folded.sqrt(),
            Self::Precedence => outlook.seconds * n / 2.0 + 2e-10 * n * outlook.folded.powi(3),
        };
        let by_counts = match self {
            _ if by_passes < QUICK => f64::INFINITY,
            Self::Ranks => Tallies::seconds_for_ranks(poset, control)?,
            Self::Precedence => Tallies::seconds_for_pairs(poset, control)?,
        };
        Ok([by_passes, by_counts])
    }
}

/// Chances that know which volumes suit a network.
pub trait Answering: Chances {
    fn answer(
        &self,
        question: Question,
        network: &Network,
        control: &Control,
    ) -> Result<Vec<Self::Number>>;
}

impl Answering for Doubles {
    fn answer(&self, question: Question, network: &Network, control: &Control) -> Result<Vec<f64>> {
        if network.elements() <= FITS_A_DOUBLE {
            question.answer(network, self, control)
        } else {
            question.answer(network, &Wides, control)
        }
    }
}

impl Answering for Residues {
    fn answer(
        &self,
        question: Question,
        network: &Network,
        control: &Control,
    ) -> Result<Vec<Self::Number>> {
        question.answer(network, self, control)
    }
}

/// A prime module with its parts as chains, and what has been found of it.
pub struct PrimeModule<'a> {
    poset: Poset,
    network: Option<Network<'a>>,
    tallies: [Option<Tallies<'a>>; 2],
}

impl<'a> PrimeModule<'a> {
    pub fn new(poset: Poset) -> Self {
        Self { poset, network: None, tallies: [None, None] }
    }

    pub fn table<C: Answering>(
        &mut self,
        question: Question,
        c: &C,
        control: &'a Control<'a>,
    ) -> Result<Vec<C::Number>> {
        let mut table = self.unsettled(question, c, control)?;
        if question == Question::Precedence {
            // Rounding must not touch what is certain.
            let n = self.poset.len();
            for (b, below) in self.poset.below().iter().enumerate() {
                for a in below.ones() {
                    (table[a * n + b], table[b * n + a]) = (c.one(), C::ZERO);
                }
            }
        }
        Ok(table)
    }

    fn unsettled<C: Answering>(
        &mut self,
        question: Question,
        c: &C,
        control: &'a Control<'a>,
    ) -> Result<Vec<C::Number>> {
        if let Some(tallies) = &self.tallies[question as usize] {
            return tallies.chances(c, control);
        } else if let Some(network) = &self.network {
            return c.answer(question, network, control);
        }
        let [by_passes, by_counts] = question.seconds(&self.poset, control)?;
        if by_passes < by_counts.min(HOPELESS) {
            let table = reading::network(&self.poset, question.passes(&self.poset), control)
                .and_then(|network| c.answer(question, self.network.insert(network), control));
            match table {
                Err(Error::Memory(_) | Error::TooLarge(_)) if by_counts < HOPELESS => {
                    self.network = None;
                }
                table => return table,
            }
        } else if by_counts >= HOPELESS {
            return Err(question.refusal());
        }
        let tallies = match question {
            Question::Ranks => Tallies::of_ranks(&self.poset, control),
            Question::Precedence => Tallies::of_pairs(&self.poset, control),
        };
        self.tallies[question as usize].insert(tallies?).chances(c, control)
    }
}
