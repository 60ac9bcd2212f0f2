//! All tubings of a connected graph at once, by recursion on its connected subsets.
//!
//! A tubing of S is a root v and a tubing of each component of S - v. Its hook product is |S| times
//! theirs. Subsets that differ by an exchange of twins have the same tubings, so they share a key.

use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::small_graph::{Mask, SmallGraph, members};
use crate::control::Reservation;
use crate::factorials::MAX_SMALL;
use crate::{Control, Error, Result};

/// The bytes that a subset costs in the table, beside the heap part of its value.
const ENTRY_BYTES: usize = 160;

/// Ends a recursion; callers see `None`.
const OUT_OF_REACH: Error = Error::TooLarge(String::new());

struct Recursion<'a, T> {
    graph: SmallGraph,
    twins: Vec<Mask>,
    known: FxHashMap<Mask, T>,
    steps: u64,
    budget: u64,
    control: &'a Control<'a>,
    memory: Reservation<'a>,
}

impl<'a, T> Recursion<'a, T> {
    fn new(graph: &Graph, limit: usize, budget: u64, control: &'a Control) -> Result<Self> {
        if graph.len() > limit {
            return Err(OUT_OF_REACH);
        }
        let mask = |v| graph.neighbours(v).iter().fold(0, |set, w| set | 1 << w);
        let graph = SmallGraph((0..graph.len()).map(mask).collect());
        let (twins, known, memory) = (graph.twins(), FxHashMap::default(), control.reserve(0)?);
        Ok(Self { graph, twins, known, steps: 0, budget, control, memory })
    }

    /// The set with its twins replaced by the first of their class.
    fn canonical(&self, set: Mask) -> Mask {
        self.twins.iter().fold(set, |set, &class| {
            let present = (set & class).count_ones() as usize;
            members(class).take(present).fold(set & !class, |set, v| set | 1 << v)
        })
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        let before = self.steps;
        self.steps += steps as u64;
        if self.steps > self.budget {
            return Err(OUT_OF_REACH);
        }
        if before >> 14 == self.steps >> 14 { Ok(()) } else { self.control.check() }
    }

    fn keep(&mut self, set: Mask, value: T, heap_bytes: usize) -> Result<()> {
        self.memory.resize(self.memory.bytes() + ENTRY_BYTES + heap_bytes)?;
        self.known.insert(set, value);
        Ok(())
    }
}

impl Recursion<'_, BigUint> {
    fn count(&mut self, set: Mask) -> Result<&BigUint> {
        let set = self.canonical(set);
        if !self.known.contains_key(&set) {
            let mut total = BigUint::from(u8::from(set == 0));
            for root in members(set) {
                let (mut rest, mut product) = (set ^ 1 << root, BigUint::from(1u8));
                while let Some(part) = self.graph.take_component(&mut rest) {
                    self.spend(4)?;
                    product *= self.count(part)?;
                }
                total += product;
            }
            self.keep(set, total, 0)?;
        }
        Ok(&self.known[&set])
    }
}

/// Pairs of a hook product and the number of tubings that have it.
type Products = Rc<[(u128, u128)]>;

impl Recursion<'_, Products> {
    fn products(&mut self, set: Mask) -> Result<Products> {
        let set = self.canonical(set);
        if let Some(known) = self.known.get(&set) {
            return Ok(known.clone());
        }
        let mut total = FxHashMap::default();
        for root in members(set) {
            let (mut rest, mut parts) = (set ^ 1 << root, Vec::new());
            while let Some(part) = self.graph.take_component(&mut rest) {
                self.spend(4)?;
                parts.push(self.products(part)?);
            }
            parts.sort_by_key(|part| part.len());
            let largest = parts.pop().unwrap_or_else(|| Rc::new([(1, 1)]));
            let mut others = vec![(u128::from(set.count_ones()), 1)];
            for part in parts {
                let mut joined = FxHashMap::default();
                self.join(&others, &part, &mut joined)?;
                others = joined.into_iter().collect();
            }
            self.join(&others, &largest, &mut total)?;
        }
        let products: Products = total.into_iter().collect();
        self.keep(set, products.clone(), size_of_val(&*products))?;
        Ok(products)
    }

    fn join(
        &mut self,
        left: &[(u128, u128)],
        right: &[(u128, u128)],
        total: &mut FxHashMap<u128, u128>,
    ) -> Result<()> {
        for &(a, ways) in left {
            self.spend(right.len())?;
            for &(b, more_ways) in right {
                *total.entry(a * b).or_default() += ways * more_ways;
            }
        }
        Ok(())
    }
}

fn if_in_reach<T>(result: Result<T>) -> Result<Option<T>> {
    if matches!(result, Err(Error::TooLarge(_))) { Ok(None) } else { result.map(Some) }
}

/// The number of maximal tubings of a connected graph, if `budget` steps find it.
pub fn count_tubings(graph: &Graph, budget: u64, control: &Control) -> Result<Option<BigUint>> {
    let recursion = Recursion::new(graph, Mask::BITS as usize, budget, control);
    if_in_reach(recursion.and_then(|mut state| state.count(state.graph.all()).cloned()))
}

/// Each hook product of those tubings, and how many have it.
pub fn hook_products(
    graph: &Graph,
    budget: u64,
    control: &Control,
) -> Result<Option<Vec<(u128, u128)>>> {
    let recursion = Recursion::new(graph, MAX_SMALL, budget, control);
    if_in_reach(recursion.and_then(|mut state| Ok(state.products(state.graph.all())?.to_vec())))
}
