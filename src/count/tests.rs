//! Every route on every instruction set, against a count that shares no code with them.

use std::collections::{BTreeSet, HashMap};
use std::iter::zip;

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::pieces::Pieces;
use super::planner::bound;
use super::planner::part::{Part, Route};
use super::split::Splitting;
use super::symmetry::{Group, lattice};
use super::{Method, Plan, folding, small};
use crate::control::Limits;
use crate::residues::Instructions;
use crate::{Control, Error, Poset};
use num_bigint::BigUint;

const METHODS: [Method; 5] =
    [Method::Auto, Method::Levels, Method::Split, Method::Elimination, Method::Ideals];

/// The maximal chains of ideals, with the ideals as plain lists.
fn reference(poset: &Poset) -> BigUint {
    let n = poset.len();
    let mut level = HashMap::from([(vec![false; n], BigUint::from(1u8))]);
    for _ in 0..n {
        let mut next: HashMap<_, BigUint> = HashMap::new();
        for (ideal, chains) in &level {
            for v in
                (0..n).filter(|&v| !ideal[v] && poset.lower_covers(v).iter().all(|&u| ideal[u]))
            {
                let mut larger = ideal.clone();
                larger[v] = true;
                *next.entry(larger).or_default() += chains;
            }
        }
        level = next;
    }
    level.into_values().sum()
}

/// Relates i < j with the chance that `chance` gives to j − i, then shuffles the numbers.
fn random_poset(n: usize, rng: &mut Rng, chance: impl Fn(usize) -> f64) -> Poset {
    let mut names: Vec<usize> = (0..n).collect();
    names.shuffle(rng);
    let pairs = (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
    let pairs: Vec<_> = pairs
        .filter(|(i, j)| rng.random_bool(chance(j - i)))
        .map(|(i, j)| (names[i], names[j]))
        .collect();
    Poset::new(n, &pairs).unwrap()
}

/// The connected down-sets inside some random down-sets.
fn random_pieces(core: &Poset, rng: &mut Rng) -> Pieces {
    let (n, mut sets) = (core.len(), BTreeSet::new());
    for _ in 0..rng.random_range(0..4) {
        let mut members = Vec::new();
        for _ in 0..rng.random_range(0..n.min(10)) {
            let is_next = |v: &usize| {
                !members.contains(v) && core.lower_covers(*v).iter().all(|u| members.contains(u))
            };
            let next: Vec<usize> = (0..n).filter(is_next).collect();
            members.push(next[rng.random_range(0..next.len())]);
        }
        members.sort_unstable();
        sets.extend(members.into_iter().powerset().filter(|set| {
            set.iter().flat_map(|&v| core.lower_covers(v)).all(|u| set.contains(u))
                && core.restrict(set).components().len() == 1
        }));
    }
    Pieces::new(sets.into_iter().collect())
}

fn check_all_routes(poset: &Poset) {
    let expected = reference(poset);
    for (threads, instructions) in (1..).zip(Instructions::available()) {
        let control = Control::new(Limits { threads: Some(threads), ..Limits::default() }, None);
        for method in METHODS {
            match Plan::new(poset, method, &control) {
                Ok(plan) if plan.seconds() > 0.3 && method == Method::Elimination => {}
                Ok(plan) => assert_eq!(
                    plan.count(instructions, &control),
                    Ok(expected.clone()),
                    "{method:?} {poset:?}"
                ),
                Err(error) => assert!(matches!(error, Error::TooLarge(_)) && poset.len() > 16),
            }
        }
    }
}

#[test]
fn routes_agree_on_random_posets() {
    let mut rng = Rng::seed_from_u64(1);
    for round in 0..300 {
        let density = [0.1, 0.2, 0.3, 0.5][round % 4];
        check_all_routes(&random_poset(round % 19, &mut rng, |_| density));
    }
}

#[test]
fn routes_agree_around_word_boundaries() {
    let mut rng = Rng::seed_from_u64(2);
    for core in [63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513] {
        // Steps of 2 and 3 make a prime poset with no pendant trees but at its ends.
        let ladder =
            |n| random_poset(n, &mut rng.clone(), |gap| f64::from(u8::from(gap == 2 || gap == 3)));
        let poset =
            (core..core + 5).map(ladder).find(|poset| folding::Core::new(poset).len() == core);
        check_all_routes(&poset.unwrap());
        check_all_routes(&random_poset(core, &mut rng, |gap| if gap > 9 { 1.0 } else { 0.2 }));
    }
}

#[test]
fn any_deferred_pieces_give_the_same_count() {
    let (mut rng, control) = (Rng::seed_from_u64(3), Control::default());
    let mut tried = 0;
    while tried < 200 {
        let poset = random_poset(10 + tried % 12, &mut rng, |_| 0.16);
        if poset.components().len() > 1 || poset.cover_count() < poset.len() {
            continue;
        }
        tried += 1;
        let mut part = Part::new(&poset, Method::Levels, &control).unwrap();
        let core = &part.core.poset;
        let lazy: Vec<bool> =
            (0..core.len()).map(|v| core.lower_covers(v).is_empty() && rng.random()).collect();
        let expected = reference(&poset);
        let mut hubs: Vec<usize> = (0..core.len()).collect();
        hubs.shuffle(&mut rng);
        hubs.truncate(tried % 4);
        let pieces = random_pieces(core, &mut rng);
        let splitting = Splitting { pieces, hubs, ..Splitting::default() };
        for route in [Route::Levels(lazy), Route::Split(splitting)] {
            part.route = route;
            assert_eq!(part.count(Instructions::default(), &control), Ok(expected.clone()));
        }
    }
}

#[test]
fn any_number_of_primes_at_once_gives_the_same_count() {
    const LIMIT: f64 = 1e9;
    let limits = Limits { max_memory: Some(LIMIT as usize), threads: Some(1), ..Limits::default() };
    let (mut rng, control) = (Rng::seed_from_u64(9), Control::new(limits, None));
    // The narrow poset needs three batches; the sparse one has long polynomials on many pages.
    let narrow = random_poset(420, &mut rng, |gap| if gap > 8 { 1.0 } else { 0.15 });
    let sparse = random_poset(30, &mut rng, |_| 0.13);
    for (poset, method) in itertools::iproduct!([narrow, sparse], [Method::Levels, Method::Split]) {
        let expected = Ok(reference(&poset));
        for (most, instructions) in zip([1, 2, 3, 7, 8, 11, 64], Instructions::available().cycle())
        {
            let mut plan = Plan::new(&poset, method, &control).unwrap();
            for part in &mut plan.parts {
                part.estimate.bytes = 0.9 * LIMIT / most as f64;
                part.estimate.bytes_per_prime = part.estimate.bytes;
                assert!(part.primes_at_once(&control) <= most);
            }
            assert_eq!(plan.count(instructions, &control), expected, "{method:?} {most}");
        }
    }
}

/// The grid of 4 × 4 × 4.
fn cube() -> Poset {
    let cells = |v: usize| [v % 4, v / 4 % 4, v / 16];
    let is_below = |&(a, b): &(usize, usize)| zip(cells(a), cells(b)).all(|(i, j)| i <= j);
    let pairs: Vec<_> =
        (0..64).flat_map(|b| (0..b).map(move |a| (a, b))).filter(is_below).collect();
    Poset::new(64, &pairs).unwrap()
}

#[test]
fn a_circuit_that_runs_out_of_memory_gives_way_to_levels() {
    let (cube, free) = (cube(), Control::default());
    let tight = Control::new(Limits { max_memory: Some(2_000_000), ..Limits::default() }, None);
    let split = || Plan::new(&cube, Method::Split, &free).unwrap();
    assert!(matches!(split().count(Instructions::default(), &tight), Err(Error::Memory(_))));
    let mut open = Plan::new(&cube, Method::Auto, &free).unwrap();
    open.parts = split().parts;
    assert_eq!(open.count(Instructions::default(), &tight), super::count(&cube, &free));
}

#[test]
fn a_pass_that_runs_out_of_memory_is_repeated_with_fewer_primes() {
    let cube = cube();
    let count = |bytes, may_narrow| {
        let limits = Limits { max_memory: Some(bytes), threads: Some(1), ..Limits::default() };
        let mut plan = Plan::new(&cube, Method::Levels, &Control::default()).unwrap();
        plan.parts[0].estimate.bytes = 0.0;
        plan.parts[0].estimate.bytes_per_prime = f64::from(u8::from(may_narrow));
        plan.count(Instructions::default(), &Control::new(limits, None))
    };
    let mut limits = (1..).map(|step| step * 100_000);
    let enough = limits.find(|&bytes| count(bytes, false).is_ok()).unwrap();
    assert!(matches!(count(enough * 2 / 3, false), Err(Error::Memory(_))));
    assert_eq!(count(enough * 2 / 3, true), count(enough, false));
}

#[test]
fn large_cubes_agree_with_the_plain_lattice() {
    let (mut rng, control) = (Rng::seed_from_u64(6), Control::default());
    for round in 0..24 {
        let (n, density) = [(34, 0.12), (60, 0.16), (100, 0.2)][round % 3];
        let poset = random_poset(n, &mut rng, |_| density);
        let count = |method, set| Plan::new(&poset, method, &control)?.count(set, &control);
        let expected = count(Method::Ideals, Instructions::default());
        for instructions in Instructions::available() {
            assert_eq!(count(Method::Levels, instructions), expected, "{poset:?}");
        }
    }
}

#[test]
fn the_sweep_takes_exactly_the_interval_orders() {
    let (mut rng, control) = (Rng::seed_from_u64(7), Control::default());
    for round in 1..200 {
        let (n, longest) = if round < 190 { (1 + round % 15, 1 + round % 23) } else { (round, 9) };
        let starts: Vec<usize> = (0..n).map(|_| rng.random_range(0..2 * n)).collect();
        let ends: Vec<usize> = starts.iter().map(|s| s + rng.random_range(0..longest)).collect();
        let pairs = itertools::iproduct!(0..n, 0..n).filter(|&(a, b)| ends[a] < starts[b]);
        let poset = Poset::new(n, &pairs.collect::<Vec<_>>()).unwrap();
        let expected = Ok(reference(&poset));
        for instructions in Instructions::available() {
            let plan = Plan::new(&poset, Method::Intervals, &control).unwrap();
            assert_eq!(plan.count(instructions, &control), expected, "{poset:?}");
        }
        // Fishburn: the interval orders are those with no two unrelated chains of two.
        let poset = random_poset(7, &mut rng, |_| 0.4);
        let below = poset.below();
        let apart =
            |((a, b), (c, d)): ((usize, usize), (usize, usize))| !below[d][a] && !below[b][c];
        let is_interval = !itertools::iproduct!(poset.covers(), poset.covers()).any(apart);
        assert_eq!(Plan::new(&poset, Method::Intervals, &control).is_ok(), is_interval);
    }
}

#[test]
fn modules_are_found_inside_prime_posets() {
    let mut rng = Rng::seed_from_u64(4);
    let zigzag = [(0, 2), (0, 3), (1, 3)];
    for inflated in 0..4 {
        // A zigzag in the place of one element of a zigzag, under every kind of numbering.
        let mut names: Vec<usize> = (0..7).collect();
        names.shuffle(&mut rng);
        let outer: Vec<usize> = (0..4).filter(|&v| v != inflated).collect();
        let members = |v| outer.iter().position(|&u| u == v).map_or(0..4, |i| 4 + i..5 + i);
        let across = zigzag.iter().flat_map(|&(a, b)| itertools::iproduct!(members(a), members(b)));
        let pairs: Vec<_> = across.chain(zigzag).map(|(a, b)| (names[a], names[b])).collect();
        let poset = Poset::new(7, &pairs).unwrap();
        assert_eq!(Plan::new(&poset, Method::Levels, &Control::default()).unwrap().parts.len(), 2);
        check_all_routes(&poset);
    }
}

#[test]
fn steps_between_orbits_carry_every_extension() {
    let (mut rng, control) = (Rng::seed_from_u64(8), Control::default());
    for round in 0..40 {
        // Copies of a random poset in a ring, each with the same relations to the next.
        let (size, copies) = (2 + round % 3, 2 + round % 4);
        let mut pairs = Vec::new();
        for (a, b, step) in itertools::iproduct!(0..size, 0..size, 0..2) {
            if a < b && rng.random_bool(0.6) {
                pairs.extend((0..copies).map(|k| (k * size + a, (k + step) % copies * size + b)));
            }
        }
        let (n, poset) = (size * copies, Poset::new(size * copies, &pairs).unwrap());
        if n > 15 {
            continue;
        }
        let group = Group::of(&poset, 1.0, &control).unwrap();
        let (mut by_rank, mut before_copies) = (vec![BigUint::ZERO; n], BigUint::ZERO);
        let orbit = |v: usize| (0..n).filter(|&u| group.orbits[u] == group.orbits[v]).collect_vec();
        let (firsts, lasts) = (orbit(0), orbit(n - 1));
        let count = lattice::visit_steps(&poset, &group, &control, |step| {
            by_rank[step.rank] += &step.paths;
            if lasts.contains(&step.element) {
                before_copies +=
                    step.paths.clone() * firsts.iter().filter(|&&v| step.comes_after(v)).count();
            }
        });
        assert!(by_rank.iter().all(|paths| Ok(paths) == count.as_ref()));
        assert_eq!(count, Ok(reference(&poset)));
        let with = |pair| Poset::new(n, &[&pairs[..], &[pair]].concat()).ok();
        let ordered = itertools::iproduct!(firsts, lasts).filter(|(a, b)| a != b).filter_map(with);
        let expected: BigUint = ordered.map(|poset| small::count(&poset).unwrap()).sum();
        assert_eq!(before_copies, expected);
    }
}

#[test]
fn the_bound_is_never_below_the_count() {
    let mut rng = Rng::seed_from_u64(5);
    for round in 0..300 {
        let poset = random_poset(round % 17, &mut rng, |_| 0.05 * (round % 11) as f64);
        let bits = (small::count(&poset).unwrap() as f64).log2();
        assert!(bound::bits(&poset, &poset.dual()) > bits - 1e-9);
    }
}
