//! Writes the counter's folds and states out as a network.

use super::{Network, Side};
use crate::count::Method;
use crate::count::folding::Core;
use crate::count::part::{Part, Route};
use crate::count::recursion::Recursion;
use crate::count::search::Search;
use crate::count::split::{Circuit, MAX_CORE};
use crate::poset::lattice::{Lattice, MAX_IDEALS};
use crate::residues::Instructions;
use crate::{Control, Error, Poset, Result};

/// The least that a state takes, from its place in the circuit to its volume.
const BYTES_PER_STATE: f64 = 250.0;

/// A quick guess at the nanoseconds that `size` extensions of a connected poset take from its
/// network; infinite if that would not fit.
pub fn sampling_cost(poset: &Poset, size: usize, control: &Control) -> Result<f64> {
    let cores = [Core::new(poset), Core::new(&poset.dual())];
    let states = if cores[0].len() == 1 {
        1.0
    } else if cores[0].len() > MAX_CORE {
        ideal_count(&cores[0], control)?
    } else {
        let mut search =
            Search::new(&cores, 1, control).expect("the core is small enough to survey");
        search.first_choices(&[true])?[0].estimate.states
    };
    let (n, folded) = (poset.len() as f64, cores[0].folds.len() as f64);
    let choices = 1.0 + states.log2() / 2.0;
    let each = n * (200.0 + 100.0 * choices + 10.0 * folded);
    Ok(if fits(states, control) {
        500.0 * states * choices + each * (size + 1) as f64
    } else {
        f64::INFINITY
    })
}

fn fits(states: f64, control: &Control) -> bool {
    states < 1000.0 || states * BYTES_PER_STATE < control.free_memory() as f64
}

/// Roughly how many ideals the core has; infinite if a lattice cannot hold them.
fn ideal_count(core: &Core, control: &Control) -> Result<f64> {
    let states = Part::new(&core.poset, Method::Ideals, control)?.estimate.states;
    Ok(if states <= MAX_IDEALS as f64 { states } else { f64::INFINITY })
}

impl<'a> Network<'a> {
    /// The network of a connected poset, unless it is clear beforehand that it would not fit.
    pub fn new(poset: &Poset, control: &'a Control<'a>) -> Result<Self> {
        let require_room = |states: f64| {
            let message = || "this poset has too many ideals for the memory allowed".into();
            fits(states, control).then_some(()).ok_or_else(|| Error::TooLarge(message()))
        };
        let core = Core::new(poset);
        if core.len() == 1 || core.len() > MAX_CORE {
            require_room(ideal_count(&core, control)?)?;
            let mut builder = Builder::with_folds(&core, false, control)?;
            builder.add_ideals(&Lattice::new(&core.poset, control)?)?;
            return Ok(builder.network);
        }
        let Part { route: Route::Split(lazy), dual, core, estimate, .. } =
            Part::new(poset, Method::Split, control)?
        else {
            unreachable!("the route was forced")
        };
        require_room(estimate.states)?;
        control.begin(0);
        let recursion = Recursion::new(&core, &lazy);
        let mut builder = Builder::with_folds(&core, dual, control)?;
        builder.add_circuit(
            &recursion,
            &Circuit::new(&recursion, true, Instructions::default(), control)?,
        )?;
        Ok(builder.network)
    }
}

struct Builder<'a, 'c> {
    network: Network<'a>,
    core: &'c Core,
    /// For each element, the nodes of the trees that hang from it.
    pendants: Vec<Vec<u32>>,
    control: &'a Control<'a>,
}

impl<'a, 'c> Builder<'a, 'c> {
    fn with_folds(core: &'c Core, reversed: bool, control: &'a Control<'a>) -> Result<Self> {
        let (elements, memory) = (core.total_len(), control.reserve(0)?);
        let (nodes, choices, children) = Default::default();
        let network = Network { elements, reversed, nodes, choices, children, memory };
        let mut builder = Self { network, core, pendants: vec![Vec::new(); elements], control };
        for fold in &core.folds {
            builder.add_choice(fold.leaf, [])?;
            let node = builder.close(fold.range)?;
            builder.pendants[fold.host].push(node);
        }
        Ok(builder)
    }

    /// Adds a choice to the open node. The element's pendant trees are children too.
    fn add_choice(
        &mut self,
        element: usize,
        others: impl IntoIterator<Item = u32, IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        let Network { choices, children, memory, .. } = &mut self.network;
        let (others, pendants) = (others.into_iter(), &self.pendants[element]);
        memory.grow(children, others.len() + pendants.len())?;
        children.extend(others.chain(pendants.iter().copied()));
        let end = u32::try_from(children.len())
            .map_err(|_| Error::TooLarge("this poset has too many ideals".into()))?;
        memory.grow(choices, 1)?;
        choices.push((element as u32, end));
        Ok(())
    }

    fn close(&mut self, side: Side) -> Result<u32> {
        let Network { nodes, choices, memory, .. } = &mut self.network;
        memory.grow(nodes, 1)?;
        nodes.push((side, choices.len()));
        if nodes.len().is_multiple_of(1024) {
            self.control.check()?;
        }
        Ok(nodes.len() as u32 - 1)
    }

    /// A node for the complement of each ideal, from the largest ideal down.
    fn add_ideals(&mut self, lattice: &Lattice) -> Result<()> {
        let full = lattice.ideal_count() - 1;
        let mut memory = self.control.reserve(4 * (3 * full + lattice.cover_count()))?;
        // The exclusive-or of each ideal's members, so that two of them give the element between.
        let mut digests = memory.filled(0, full + 1)?;
        let last = |ideal: usize| lattice.members(ideal).next();
        for ideal in 0..full {
            // A cover that changes the last element adds just that one.
            for upper in lattice.upper_covers(ideal).filter(|&upper| last(upper) != last(ideal)) {
                digests[upper] = digests[ideal] ^ last(upper).expect("it covers an ideal");
            }
        }
        let first = self.network.nodes.len();
        for ideal in (0..full).rev() {
            for upper in lattice.upper_covers(ideal) {
                let rest = (upper < full).then(|| (first + full - 1 - upper) as u32);
                self.add_choice(self.core.elements[digests[ideal] ^ digests[upper]], rest)?;
            }
            self.close(Side::Above)?;
        }
        Ok(())
    }

    fn add_circuit(&mut self, recursion: &Recursion, circuit: &Circuit) -> Result<()> {
        let (n, places) = (self.core.len(), &circuit.places);
        let mut memory = self.control.reserve(places.len() * size_of::<usize>())?;
        let mut node_of = memory.filled(0, places.len())?;
        for (v, role) in recursion.roles.iter().enumerate() {
            self.add_choice(self.core.elements[v], [])?;
            node_of[v] = self.close(role.range().unwrap_or(Side::Above))?;
        }
        let mut stored: Vec<_> = (n + 1..places.len()).collect();
        stored.sort_unstable_by_key(|&node| (places[node].block, places[node].start));
        for block in circuit.blocks.iter().rev() {
            for (index, state) in block.states.iter().enumerate().rev() {
                let start =
                    index.checked_sub(1).map_or(0, |before| block.states[before].factors_end);
                let factors = &block.factors[start as usize..state.factors_end as usize];
                for term in factors.split_inclusive(|factor| factor.ends_term()) {
                    // Long polynomials go first, so that the outside is multiplied by them least.
                    let others = term[1..].iter().rev().map(|factor| node_of[factor.node()]);
                    self.add_choice(self.core.elements[term[0].node()], others)?;
                }
                node_of[stored.pop().expect("each state has a place")] = self.close(Side::Above)?;
            }
        }
        Ok(())
    }
}
