//! A network as a random process, and what all passes for precedence need to know of its nodes.
//!
//! The process is at a node, with some index. At an integral it moves t ahead to the next element,
//! and either passes it or takes a term that places it. It then goes on in both factors.

use std::ops::Range;

use crate::control::Reservation;
use crate::count::probabilities::network::{Kind, Network, Node, Side, Term};
use crate::count::probabilities::numbers::{Chance, Chances, Numbers, Volumes};
use crate::count::probabilities::volumes::{NodeVolumes, report};
use crate::residues::Instructions;
use crate::{Control, Result};

/// All the nodes that are this unlikely are together far below rounding.
pub const NEGLIGIBLE: f64 = 1e-26;

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// For each side, the most elements that a mark must be ranked among.
    pub depths: [u16; 2],
    /// The least and the greatest number of its elements.
    pub lowest: u16,
    pub highest: u16,
    /// Whether it has elements and a chance of being reached.
    pub is_live: bool,
    /// Whether it is the `other` factor of a live term.
    pub is_other: bool,
    /// The last node whose ranks are made from this one's, or 0.
    pub last_use: u32,
}

pub struct Process<'a, V: Volumes> {
    pub network: &'a Network<'a>,
    pub numbers: &'a V,
    pub instructions: Instructions,
    pub volumes: NodeVolumes<'a, V::Number>,
    /// For each node and index, the chance that t stands there at some point.
    visits: Vec<Chance<V>>,
    pub facts: Vec<Facts>,
    /// The live nodes, and those of them in which marks must be ranked, from the bottom up.
    pub live: Vec<u32>,
    pub ranked: Vec<u32>,
    /// The elements are numbered along a likely run of the process.
    pub numbers_of: Vec<u16>,
    memory: Reservation<'a>,
}

impl<'a, V: Volumes> Process<'a, V> {
    /// Progress advances by two for each node.
    pub fn new(network: &'a Network, numbers: &'a V, control: &'a Control<'a>) -> Result<Self> {
        let volumes = NodeVolumes::new(network, numbers, control)?;
        let mut memory = control.reserve(0)?;
        let visits = memory.filled(<V::Chances>::ZERO, network.root().coefficients().end)?;
        let facts = memory.filled(Facts::default(), network.nodes.len())?;
        let numbers_of = vec![0; network.elements()];
        let (live, ranked) = Default::default();
        let mut process = Self {
            network,
            numbers,
            instructions: Instructions::default(),
            volumes,
            visits,
            facts,
            live,
            ranked,
            numbers_of,
            memory,
        };
        process.find_visits(control)?;
        process.number_elements();
        process.find_facts(control)?;
        Ok(process)
    }

    #[inline(always)]
    pub fn visits(&self, node: &Node) -> &[Chance<V>] {
        &self.visits[node.coefficients()]
    }

    /// What turns the volume of a term into its chance at this index.
    #[inline(always)]
    pub fn scale(&self, node: &Node, index: usize) -> V::Number {
        let scale = self.numbers.per_unit(self.volumes.of(node)[index]);
        match node.kind {
            Kind::Integral(ahead) => {
                self.numbers.mul(scale, self.numbers.reciprocal(node.count(ahead, index)))
            }
            _ => scale,
        }
    }

    /// The chance that an integral goes on to pass its element number `passed`, counted from 1.
    #[inline(always)]
    pub fn passing(&self, node: &Node, passed: usize) -> Chance<V> {
        let v = self.numbers;
        let onward = v.unit(self.volumes.of(node)[node.index_after(passed)]);
        let scale = self.scale(node, node.index_after(passed - 1));
        v.chance(v.mul(v.mul(onward, scale), v.integer(passed)))
    }

    /// The chance of a term with these volumes, in the unit of the first.
    #[inline(always)]
    pub fn entering(&self, volume: V::Number, sibling: V::Number, scale: V::Number) -> Chance<V> {
        let v = self.numbers;
        v.chance(v.mul(v.mul(v.unit(volume), sibling), scale))
    }

    fn find_visits(&mut self, control: &Control) -> Result<()> {
        let (network, v, c) = (self.network, self.numbers, self.numbers.chances());
        let (root, mut visits) = (network.root(), std::mem::take(&mut self.visits));
        let whole = self.volumes.of(root)[0];
        visits[root.coefficients().start] = v.chance(v.mul(v.unit(whole), v.inverse(whole)));
        let mut scales = Vec::new();
        for (id, node) in network.nodes.iter().enumerate().skip(1).rev() {
            report(id, node, control)?;
            let (later, own) = visits.split_at_mut(node.coefficients().start);
            let own = &mut own[..node.indices()];
            if own.iter().all(|&chance| c.roughly(chance) <= NEGLIGIBLE) {
                continue;
            }
            self.facts[id].is_live = true;
            self.memory.grow(&mut self.live, 1)?;
            self.live.push(id as u32);
            if let Kind::Integral(_) = node.kind {
                for passed in 1..own.len() {
                    let (from, to) = (node.index_after(passed - 1), node.index_after(passed));
                    own[to] = c.add(own[to], c.mul(own[from], self.passing(node, passed)));
                }
            }
            scales.clear();
            scales.extend((0..own.len()).map(|index| self.scale(node, index)));
            for &term in network.terms(id) {
                let (main, other) = network.factors(term);
                let offset = node.offset(main, other);
                for (j, &y) in self.volumes.of(other).iter().enumerate() {
                    let mut sum = later[other.coefficients().start + j];
                    let onward = later[main.coefficients()].iter_mut().zip(self.volumes.of(main));
                    let here = own[offset + j..].iter().zip(&scales[offset + j..]);
                    for ((onward, &x), (&visit, &scale)) in onward.zip(here) {
                        *onward = c.add(*onward, c.mul(visit, self.entering(x, y, scale)));
                        sum = c.add(sum, c.mul(visit, self.entering(y, x, scale)));
                    }
                    later[other.coefficients().start + j] = sum;
                }
            }
        }
        self.visits = visits;
        self.live.reverse();
        Ok(())
    }

    fn number_elements(&mut self) {
        let (network, c) = (self.network, self.numbers.chances());
        let (mut pending, mut next) = (vec![network.nodes.len() - 1], 0);
        while let Some(id) = pending.pop() {
            if let Kind::Place(v) = network.nodes[id].kind {
                (self.numbers_of[v as usize], next) = (next, next + 1);
            }
            let likelihood = |term: &Term| -> f64 {
                self.visits(network.factors(*term).0).iter().map(|&visit| c.roughly(visit)).sum()
            };
            let terms = network.terms(id).iter();
            if let Some(term) = terms.max_by(|a, b| likelihood(a).total_cmp(&likelihood(b))) {
                pending.extend([term.main as usize, term.other as usize]);
            }
        }
    }

    fn find_facts(&mut self, control: &Control) -> Result<()> {
        let network = self.network;
        for (id, node) in network.nodes.iter().enumerate() {
            let mut own = Facts { lowest: u16::MAX, ..self.facts[id] };
            for term in if own.is_live { network.terms(id) } else { &[] } {
                for factor in [term.main, term.other].map(|factor| self.facts[factor as usize]) {
                    own.depths = [0, 1].map(|side| own.depths[side].max(factor.depths[side]));
                    own.lowest = own.lowest.min(factor.lowest);
                    own.highest = own.highest.max(factor.highest);
                }
                self.facts[term.other as usize].is_other = true;
            }
            match node.kind {
                Kind::Place(v) => [own.lowest, own.highest] = [self.numbers_of[v as usize]; 2],
                Kind::Integral(ahead) => own.depths[ahead as usize] = node.size() as u16,
                Kind::Product => {}
            }
            let most = [node.count(Side::Earlier, node.indices() - 1), node.count(Side::Later, 0)];
            own.depths = [0, 1].map(|side| own.depths[side].min(most[side] as u16));
            self.facts[id] = own;
            if id.is_multiple_of(1024) {
                control.check()?;
            }
        }
        for &id in self.live.iter().rev() {
            if self.facts[id as usize].is_other || self.facts[id as usize].last_use > 0 {
                self.memory.grow(&mut self.ranked, 1)?;
                self.ranked.push(id);
                for factor in network.terms(id as usize).iter().flat_map(|t| [t.main, t.other]) {
                    let last_use = &mut self.facts[factor as usize].last_use;
                    *last_use = id.max(*last_use);
                }
            }
        }
        self.ranked.reverse();
        Ok(())
    }
}

impl Facts {
    #[inline(always)]
    pub fn may_hold(&self, marked: &Range<u16>) -> bool {
        self.is_live && self.lowest < marked.end && marked.start <= self.highest
    }

    /// Whether a mark before t can be in the opposite order to its number with an element here.
    #[inline(always)]
    pub fn needs_earlier(&self, marked: &Range<u16>) -> bool {
        self.depths[Side::Earlier as usize] > 0 || self.lowest < marked.end
    }
}
