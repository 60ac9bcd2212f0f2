//! Chooses the direction and the deferred pieces of the `split` route.
//!
//! A climb samples the states, defers the pieces that remove most of the sample, and starts again.

use super::surveys::Surveys;
use crate::Result;
use crate::count::estimate::Estimate;
use crate::count::pieces::Pieces;
use crate::count::split::Splitting;

const MIN_WALKERS: usize = 8;
/// The share of the states that a new piece must remove, round by round. Rarer pieces are found
/// once the common ones are out of the way, and may cost more terms than they save states.
const SHARES: [f64; 7] = [0.2, 0.12, 0.07, 0.04, 0.025, 0.015, 0.01];

#[derive(Clone, Debug)]
pub struct Deferral {
    /// Which of the cores: 0 for the poset's, 1 for its dual's.
    pub side: usize,
    pub splitting: Splitting,
    pub estimate: Estimate,
}

/// A sample and its terms take as long as so many surveys for the `levels` route.
fn effort(surveys: &Surveys) -> usize {
    3 * surveys.cores[0].len().div_ceil(256)
}

/// The choice of these `pieces`, and more to try next, by the first of the `shares` that finds any.
/// `None` if they make too many moves.
fn surveyed(
    surveys: &Surveys,
    (side, pieces): (usize, Pieces),
    (walkers, seed): (usize, u64),
    shares: &[f64],
) -> Option<(Deferral, Option<Pieces>)> {
    let (core, surveyor) = (&surveys.cores[side], &surveys.surveyors[side]);
    let sample = surveyor.sample(&pieces, walkers, seed);
    // A piece that only one or two states of the sample have is an accident.
    let mut shares = shares.iter().filter(|&&share| share * sample.weights.len() as f64 > 1.5);
    let more = shares.find_map(|&share| surveyor.more_pieces(&pieces, &sample, share));
    let splitting = Splitting::new(core, pieces, &sample)?;
    let estimate = splitting.estimate(core, surveys.primes, surveys.control);
    // There is a state for every few elements, so this sample has died out.
    (estimate.states >= 1.0).then_some((Deferral { side, splitting, estimate }, more))
}

/// All the steps of a climb from each of the `starts`, the cheapest first. It stops once the best
/// cost, or that of a `rival` route, would not repay another round.
fn climb(
    surveys: &mut Surveys,
    mut starts: Vec<(usize, Pieces)>,
    walkers: usize,
    shares: &[f64],
    rival: f64,
) -> Result<Vec<Deferral>> {
    let mut steps: Vec<Deferral> = Vec::new();
    let mut lowest = [f64::INFINITY; 2];
    for round in 0..=shares.len() {
        let before = surveys.spent;
        let (seed, threaded) = surveys.charge(effort(surveys) * starts.len(), walkers);
        let survey =
            |(): &mut (), start| Ok(surveyed(surveys, start, (walkers, seed), &shares[round..]));
        let results = surveys.control.map_with(starts.drain(..), threaded, || (), survey)?;
        for (step, more) in results.into_iter().flatten() {
            let (side, cost) = (step.side, surveys.cost(step.estimate));
            starts.extend(more.filter(|_| cost < 3.0 * lowest[side]).map(|more| (side, more)));
            lowest[side] = lowest[side].min(cost);
            surveys.spent += step.splitting.seconds_for_blocks(&surveys.cores[side], 1.0);
            steps.push(step);
        }
        let best = lowest[0].min(lowest[1]).min(rival);
        if starts.is_empty() || best < 3.0 * (round + 1) as f64 * (surveys.spent - before) {
            break;
        }
    }
    steps.sort_by(|a, b| surveys.cost(a.estimate).total_cmp(&surveys.cost(b.estimate)));
    Ok(steps)
}

/// Whether [`first_choices`] could repay its time against a `rival` of so many seconds.
pub fn is_worth_a_look(surveys: &Surveys, rival: f64) -> bool {
    surveys.walkers(rival, 4 * effort(surveys)) >= MIN_WALKERS
}

/// Plausible choices, roughly ranked, from a likely set of lazy elements for each side.
pub fn first_choices(
    surveys: &mut Surveys,
    guesses: &[Vec<bool>; 2],
    rival: f64,
) -> Result<Vec<Deferral>> {
    let starts = guesses.iter().map(|lazy| Pieces::singles(lazy)).enumerate().collect();
    let mut choices = climb(surveys, starts, MIN_WALKERS, &SHARES[..4], rival)?;
    if choices.is_empty() {
        choices = climb(surveys, no_pieces(), 4 * MIN_WALKERS, &SHARES[..4], rival)?;
    }
    Ok(choices)
}

fn no_pieces() -> Vec<(usize, Pieces)> {
    vec![(0, Pieces::default()), (1, Pieces::default())]
}

/// Climbs again with larger samples for as long as the budget allows. The lowest of many noisy
/// estimates is too low, so the best are ranked afresh, which may raise the budget.
pub fn refine(surveys: &mut Surveys, mut choices: Vec<Deferral>) -> Result<Deferral> {
    let start = |choice: &Deferral| (choice.side, choice.splitting.pieces.clone());
    let (mut walkers, mut is_fresh) = (MIN_WALKERS, false);
    loop {
        let (budget, effort) = (surveys.budget(choices[0].estimate), effort(surveys));
        // The budget may shrink as the choices improve, so the samples grow by stages.
        let affordable = surveys.walkers(0.6 * budget, 2 * effort * SHARES.len()).min(6 * walkers);
        let mut better = Vec::new();
        if affordable >= 2 * walkers && surveys.spent < budget {
            (walkers, is_fresh) = (affordable, false);
            for (starts, shares) in [(no_pieces(), 0), (vec![start(&choices[0])], 4)] {
                better.extend(climb(surveys, starts, walkers, &SHARES[shares..], f64::INFINITY)?);
            }
        } else if is_fresh {
            return Ok(choices.swap_remove(0));
        } else {
            let ceiling = 2.0 * surveys.cost(choices[0].estimate);
            let close = choices.iter().filter(|choice| surveys.cost(choice.estimate) <= ceiling);
            let finalists: Vec<_> = close.take(4).map(start).collect();
            let walkers = surveys.walkers(0.4 * budget, effort * finalists.len());
            if walkers >= 2 * MIN_WALKERS {
                better = climb(surveys, finalists, walkers, &[], f64::INFINITY)?;
            }
            is_fresh = true;
        }
        if !better.is_empty() {
            better.sort_by(|a, b| surveys.cost(a.estimate).total_cmp(&surveys.cost(b.estimate)));
            choices = better;
        }
    }
}
