//! Probabilities from the counter's other routes, for posets whose circuit is far costlier than
//! their count.
//!
//! With many symmetries, both tables are sums over the steps between orbits of ideals.
//!
//! Otherwise precedence takes a count for each incomparable pair, with that relation added. Pairs that a
//! symmetry maps onto each other share one.
//!
//! Ranks take an elimination for each element v. With v eliminated last, and only up to the time t,
//! what remains is the volume of t_v < t. That holds when more of the n times are below t than v has
//! elements before it. So its coefficient of C(n, m) t^m (1 − t)^(n − m) is the volume of the
//! extensions in which v has a rank below m.

use num_bigint::BigUint;

use super::numbers::Chances;
use super::remainders::Remainders;
use crate::control::Reservation;
use crate::count::elimination::{self, Order};
use crate::count::folding::Core;
use crate::count::symmetry::{Group, lattice};
use crate::count::{Method, Plan, count, primes_for};
use crate::residues::{Field, Instructions, LANES, Lanes, vectorised};
use crate::{Control, Error, Poset, Result};

/// Any symmetries will do, so neither the search for them nor their number need be complete.
const SECONDS_FOR_SYMMETRIES: f64 = 0.005;
const MAX_GENERATORS: usize = 64;

/// For each entry of a table, how many of `all` the extensions it holds for.
pub struct Tallies<'a> {
    counts: Vec<BigUint>,
    all: BigUint,
    _memory: Reservation<'a>,
}

impl<'a> Tallies<'a> {
    /// Infinite if the poset is too wide, or a tree.
    pub fn seconds_for_ranks(poset: &Poset, control: &Control) -> Result<f64> {
        let core = Core::new(poset);
        if core.len() == 1 {
            return Ok(f64::INFINITY);
        }
        let (n, batches) = (poset.len() as f64, primes_for(poset, &poset.dual()).len());
        let primes = (batches * LANES) as f64;
        let reconstruction = 1e-9 * n * primes * (40.0 + primes);
        let order = Order::new(&core, None, batches, f64::INFINITY, control)?;
        Ok(order.map_or(f64::INFINITY, |order| n * (order.estimate.seconds + reconstruction)))
    }

    pub fn seconds_for_pairs(poset: &Poset, control: &Control) -> Result<f64> {
        let counting = Plan::new(poset, Method::Auto, control)?.seconds();
        let orbits = orbits_of_pairs(poset, control)?.len() as f64;
        // The new relation closes a cycle, which makes each count harder than the poset's own.
        Ok(orbits * (2e-5 * poset.len() as f64 + 3.0 * counting))
    }

    pub fn of_ranks(poset: &Poset, control: &'a Control<'a>) -> Result<Self> {
        let (n, primes) = (poset.len(), primes_for(poset, &poset.dual()));
        let memory = control.reserve(n * n * (size_of::<BigUint>() + size_of_val(&primes[..])))?;
        let remainders = Remainders::new(&primes);
        control.begin(0);
        let rows = control.map(n, |v| {
            let core = Core::keeping(poset, Some(v));
            let last = core.elements.iter().position(|&u| u == v);
            let order = Order::new(&core, last, primes.len(), f64::INFINITY, control)?;
            let too_wide = || Error::TooLarge("this poset is too wide for exact ranks".into());
            let order = order.ok_or_else(too_wide)?;
            let mut by_rank = vec![Vec::new(); n];
            for &batch in &primes {
                let field = Field::new(batch, n, Instructions::default());
                let powers = elimination::volume_up_to_t(&core, &order, &field, control)?;
                for (residues, volume) in by_rank.iter_mut().zip(volumes_by_rank(powers, &field)) {
                    residues.push(field.count_of(volume));
                }
            }
            Ok(by_rank.into_iter().map(|residues| remainders.number(residues)).collect::<Vec<_>>())
        })?;
        let all = rows[0].iter().sum();
        Ok(Self { counts: rows.into_iter().flatten().collect(), all, _memory: memory })
    }

    /// Entry `(v, j)` tells when `v` has the rank `j`, or if `by_pairs` when it comes before `j`.
    pub fn of_orbits(
        poset: &Poset,
        group: &Group,
        by_pairs: bool,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let (n, below) = (poset.len(), poset.below());
        let mut memory = control.reserve(n * n * n)?;
        let mut counts = memory.filled(BigUint::ZERO, n * n)?;
        let strangers =
            |v: usize| (0..n).filter(|&u| u != v && !below[u][v] && !below[v][u]).collect();
        let strangers: Vec<Vec<usize>> = (0..n).map(strangers).collect();
        control.begin(0);
        let all = lattice::visit_steps(poset, group, control, |step| {
            let row = &mut counts[step.element * n..][..n];
            if by_pairs {
                let later = strangers[step.element].iter().filter(|&&u| !step.comes_after(u));
                later.for_each(|&u| row[u] += &step.paths);
            } else {
                row[step.rank] += &step.paths;
            }
        })?;
        // A step stands for its whole orbit, so only the sum over an orbit of entries is right yet.
        let mut seen = vec![false; n * n];
        for first in 0..n * n {
            let mut is_new = |&entry: &usize| !std::mem::replace(&mut seen[entry], true);
            let (mut orbit, mut next) = (Vec::from_iter(Some(first).filter(&mut is_new)), 0);
            while let Some(&entry) = orbit.get(next) {
                control.check()?;
                let (v, j) = (entry / n, entry % n);
                let moves = group.links.iter().flat_map(|link| &link.moves);
                let images =
                    moves.map(|to| to[v] as usize * n + if by_pairs { to[j] as usize } else { j });
                orbit.extend(images.filter(&mut is_new));
                next += 1;
            }
            let sum: BigUint = orbit.iter().map(|&entry| &counts[entry]).sum();
            for &entry in &orbit {
                counts[entry] = &sum / orbit.len();
            }
        }
        Ok(Self { counts, all, _memory: memory })
    }

    /// The entries of comparable pairs are left at 0.
    pub fn of_pairs(poset: &Poset, control: &'a Control<'a>) -> Result<Self> {
        let (n, all) = (poset.len(), count(poset, control)?);
        let mut memory = control.reserve(n * n * (32 + all.bits() as usize / 8))?;
        let mut counts = memory.filled(BigUint::ZERO, n * n)?;
        let orbits = orbits_of_pairs(poset, control)?;
        let found = control.map_items(orbits.iter(), |orbit| {
            let relations: Vec<_> = poset.covers().chain([orbit[0]]).collect();
            let some = count(&Poset::new(n, &relations)?, control)?;
            // A count's own progress would make the bar jump.
            control.begin(0);
            Ok(some)
        })?;
        for (orbit, some) in orbits.into_iter().zip(found) {
            for (a, b) in orbit {
                (counts[b * n + a], counts[a * n + b]) = (&all - &some, some.clone());
            }
        }
        Ok(Self { counts, all, _memory: memory })
    }

    pub fn chances<C: Chances>(&self, c: &C, control: &Control) -> Result<Vec<C::Number>> {
        let mut chances = Vec::with_capacity(self.counts.len());
        for counts in self.counts.chunks(1024) {
            control.check()?;
            chances.extend(c.fractions(counts, &self.all));
        }
        Ok(chances)
    }
}

/// The incomparable pairs, each in one direction, in lists whose members are equally likely.
fn orbits_of_pairs(poset: &Poset, control: &Control) -> Result<Vec<Vec<(usize, usize)>>> {
    let (n, mut seen) = (poset.len(), poset.below());
    let _memory = control.reserve(n * n * size_of::<Vec<usize>>())?;
    let group = Group::of(poset, SECONDS_FOR_SYMMETRIES, control)?;
    let moves: Vec<_> = group.links.iter().flat_map(|link| &link.moves).collect();
    let moves: Vec<_> = moves.iter().step_by(1 + moves.len() / MAX_GENERATORS).collect();
    let mut is_new = |(a, b): (usize, usize)| !seen[a][b] && !seen[b].put(a);
    let mut orbits = Vec::new();
    for pair in (0..n).flat_map(|b| (0..b).map(move |a| (a, b))) {
        if !is_new(pair) {
            continue;
        }
        let (mut orbit, mut next) = (vec![pair], 0);
        while let Some(&(a, b)) = orbit.get(next) {
            if (next + orbits.len()).is_multiple_of(4096) {
                control.check()?;
            }
            let images = moves.iter().map(|image| (image[a] as usize, image[b] as usize));
            let reversed =
                group.reversal.iter().map(|image| (image[b] as usize, image[a] as usize));
            orbit.extend(images.chain(reversed).filter(|&pair| is_new(pair)));
            next += 1;
        }
        orbits.push(orbit);
    }
    Ok(orbits)
}

/// From the coefficients c_j of t^j, those of that basis are Σ c_j C(m, j) / C(n, j).
fn volumes_by_rank(mut powers: Vec<Lanes>, field: &Field) -> Vec<Lanes> {
    let n = powers.len() - 1;
    vectorised!(field.instructions, |vectors| {
        let m = field.with(vectors);
        let mut scale = field.one();
        for (j, coefficient) in powers.iter_mut().enumerate().skip(1) {
            scale = m.mul(scale, m.mul(m.integers[j], m.reciprocals[n + 1 - j]));
            *coefficient = m.mul(*coefficient, scale);
        }
        // These are now the forward differences at rank 0. Each round moves them one rank on.
        let mut volumes = Vec::with_capacity(n);
        for rank in 0..n {
            volumes.push(powers[1]);
            for j in 1..n - rank {
                powers[j] = m.add(powers[j], powers[j + 1]);
            }
        }
        volumes
    })
}
