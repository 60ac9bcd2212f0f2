//! Chooses how to find the probabilities of a prime module: by passes, by orbits, or by separate counts.

use super::counts::Tallies;
use super::network::Network;
use super::numbers::{Chance, Chances, Doubles, FITS_A_DOUBLE, Residues, Volumes, Wides};
use super::precedence::precedence;
use super::ranks::ranks;
use super::reading;
use crate::count::Estimate;
use crate::count::folding::Core;
use crate::count::symmetry::{Group, lattice};
use crate::{Control, Error, Poset, Result};

/// Passes that take fewer seconds need no rival.
const QUICK: f64 = 0.01;
const HOPELESS: f64 = 1e4;
/// The look for symmetries gets this share of the time of the other ways, up to a limit.
const PLANNING_SHARE: f64 = 0.05;
const MAX_PLANNING: f64 = 1.0;
const MIN_ORDER: f64 = 4.0;

pub enum Way {
    Passes,
    Orbits(Group),
    Counts,
}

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

    /// The ways that are within reach, the quickest first. If there is none, the error names the
    /// limit that stops the quickest.
    pub(super) fn ways(self, poset: &Poset, control: &Control) -> Result<Vec<(Estimate, Way)>> {
        let (n, folded) = (poset.len() as f64, Core::new(poset).folds.len() as f64);
        let is_ranks = self == Self::Ranks;
        let quickest = |ways: &[(Estimate, Way)]| {
            ways.iter()
                .filter(|way| way.0.fits(control))
                .map(|way| way.0.seconds)
                .fold(HOPELESS, f64::min)
        };
        let (mut ways, mut too_large) = (Vec::new(), None);
        match reading::outlook(poset, control) {
            Ok(pass) => {
                let seconds = match self {
                    Self::Ranks => 2.0 * pass.seconds + 1e-8 * n * n * folded.sqrt(),
                    Self::Precedence => pass.seconds * n + 2e-10 * n * folded.powi(3),
                };
                ways.push((Estimate { seconds, ..pass }, Way::Passes));
            }
            Err(error @ Error::TooLarge(_)) => too_large = Some(error),
            Err(error) => return Err(error),
        }
        if quickest(&ways) > QUICK {
            let seconds =
                if is_ranks { Tallies::seconds_for_ranks } else { Tallies::seconds_for_pairs };
            let estimate = Estimate { seconds: seconds(poset, control)?, ..Estimate::default() };
            ways.extend(estimate.seconds.is_finite().then_some((estimate, Way::Counts)));
            let rival = quickest(&ways);
            let allowance = (PLANNING_SHARE * rival).min(MAX_PLANNING);
            let group = Group::of(poset, allowance, control)?;
            if group.order() >= MIN_ORDER {
                let estimate = lattice::estimate(poset, &group, (allowance, rival), control)?;
                ways.extend(estimate.map(|estimate| (estimate, Way::Orbits(group))));
            }
        }
        ways.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let Some(&(Estimate { seconds, bytes, .. }, _)) = ways.first() else {
            return Err(too_large.expect("passes are a way unless the poset is too large"));
        };
        ways.retain(|(need, _)| need.seconds < HOPELESS && need.fits(control));
        if !ways.is_empty() {
            return Ok(ways);
        }
        let need = if seconds < HOPELESS {
            let (needed, allowed) = (bytes / 1e6, control.max_memory() as f64 / 1e6);
            format!("{needed:.0} MB, more than the {allowed:.1} MB allowed by max_memory")
        } else {
            format!("{:.1e} hours", seconds / 3600.0)
        };
        let name = if is_ranks { "rank" } else { "precedence" };
        Err(Error::TooLarge(format!("exact {name} probabilities of this poset need about {need}")))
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
        let mut ways = question.ways(&self.poset, control)?.into_iter();
        loop {
            let (_, way) = ways.next().expect("the last way ends the loop");
            match self.by(way, question, c, control) {
                Err(Error::Memory(_) | Error::TooLarge(_)) if ways.len() > 0 => self.network = None,
                table => return table,
            }
        }
    }

    fn by<C: Answering>(
        &mut self,
        way: Way,
        question: Question,
        c: &C,
        control: &'a Control<'a>,
    ) -> Result<Vec<C::Number>> {
        let (poset, by_pairs) = (&self.poset, question == Question::Precedence);
        let tallies = match way {
            Way::Passes => {
                let network = reading::network(poset, question.passes(poset), control)?;
                return c.answer(question, self.network.insert(network), control);
            }
            Way::Orbits(group) => Tallies::of_orbits(poset, &group, by_pairs, control),
            Way::Counts if by_pairs => Tallies::of_pairs(poset, control),
            Way::Counts => Tallies::of_ranks(poset, control),
        };
        self.tallies[question as usize].insert(tallies?).chances(c, control)
    }
}
