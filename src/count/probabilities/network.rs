//! The counter's folds, pieces and states as one list of nodes.
//!
//! A *node* is a set of elements whose times depend on the rest of the poset through one time t
//! alone. Its volume is a polynomial in the basis t^k (1 − t)^(size − k), where k counts its
//! elements before t. Given k, those on each side of t are in effect uniform and independent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::control::Reservation;
use crate::{Control, Error, Result};

/// The two sides of the time t.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Earlier,
    Later,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Earlier { Self::Later } else { Self::Earlier }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// This element is at t itself, and does not count toward the size.
    Place(u32),
    /// The two factors of its term, which are independent given t.
    Product,
    /// The integral of the sum of its terms, over the times on this side of t: the side *ahead*.
    /// Each term places one element at that time.
    Integral(Side),
}

/// A product of two nodes. Passes take least time if `other` is the smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term {
    pub main: u32,
    pub other: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    size: u32,
    /// The least k, and the number of values that k can take. An *index* counts from the least.
    first: u32,
    len: u32,
    start: u32,
    terms_end: u32,
}

impl Node {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.size as usize
    }

    #[inline(always)]
    pub fn first(&self) -> usize {
        self.first as usize
    }

    /// Where its coefficients are among those of all nodes.
    #[inline(always)]
    pub fn coefficients(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline(always)]
    pub fn indices(&self) -> usize {
        self.len as usize
    }

    /// How many of its elements are on this side of t.
    #[inline(always)]
    pub fn count(&self, side: Side, index: usize) -> usize {
        let k = self.first() + index;
        if side == Side::Earlier { k } else { self.size() - k }
    }

    /// The index with so many elements behind t. A product is taken as if it looked to later times.
    #[inline(always)]
    pub fn index_after(&self, passed: usize) -> usize {
        if self.kind == Kind::Integral(Side::Earlier) {
            self.indices() - 1 - passed
        } else {
            passed
        }
    }

    /// The index that goes with index 0 of both factors of a term.
    #[inline(always)]
    pub fn offset(&self, main: &Self, other: &Self) -> usize {
        let placed = u32::from(self.kind == Kind::Integral(Side::Earlier));
        (main.first + other.first + placed - self.first) as usize
    }
}

/// Factors come before the nodes that use them. The last node holds every element, after t = 0.
pub struct Network<'a> {
    /// Whether the nodes describe the dual of the poset.
    pub reversed: bool,
    pub nodes: Vec<Node>,
    terms: Vec<Term>,
    memory: Reservation<'a>,
}

impl Network<'_> {
    /// The node without elements.
    pub const EMPTY: u32 = 0;

    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    pub fn elements(&self) -> usize {
        self.root().size()
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    #[inline(always)]
    pub fn terms(&self, node: usize) -> &[Term] {
        let start = node.checked_sub(1).map_or(0, |before| self.nodes[before].terms_end);
        &self.terms[start as usize..self.nodes[node].terms_end as usize]
    }

    #[inline(always)]
    pub fn factors(&self, term: Term) -> (&Node, &Node) {
        (&self.nodes[term.main as usize], &self.nodes[term.other as usize])
    }
}

/// Makes a network from the bottom up. Equal products are made once.
pub struct Builder<'a> {
    network: Network<'a>,
    products: FxHashMap<Term, u32>,
    product_memory: Reservation<'a>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    control: &'a Control<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(reversed: bool, control: &'a Control<'a>) -> Result<Self> {
        let empty = Node { kind: Kind::Product, size: 0, first: 0, len: 1, start: 0, terms_end: 0 };
        let (memory, product_memory) = (control.reserve(0)?, control.reserve(0)?);
        let network = Network { reversed, nodes: vec![empty], terms: Vec::new(), memory };
        let (products, queue) = Default::default();
        Ok(Self { network, products, product_memory, queue, control })
    }

    pub fn finish(self) -> Network<'a> {
        self.network
    }

    pub fn add(&mut self, kind: Kind, terms: &[Term]) -> Result<u32> {
        let network = &mut self.network;
        let (mut size, mut first, mut last) = (0, if terms.is_empty() { 0 } else { u32::MAX }, 0);
        for &term in terms {
            let (main, other) = network.factors(term);
            size = main.size + other.size;
            first = first.min(main.first + other.first);
            last = last.max(main.first + main.len + other.first + other.len - 2);
        }
        (size, first, last) = match kind {
            Kind::Integral(Side::Later) => (size + 1, 0, last),
            Kind::Integral(Side::Earlier) => (size + 1, first + 1, size + 1),
            _ => (size, first, last),
        };
        let (start, len) = (network.root().coefficients().end, last - first + 1);
        let terms_end = network.terms.len() + terms.len();
        if terms_end.max(start + len as usize) >= u32::MAX as usize {
            return Err(Error::TooLarge("this poset has too many ideals".into()));
        }
        network.memory.grow(&mut network.terms, terms.len())?;
        network.memory.grow(&mut network.nodes, 1)?;
        network.terms.extend_from_slice(terms);
        let (start, terms_end) = (start as u32, terms_end as u32);
        network.nodes.push(Node { kind, size, first, len, start, terms_end });
        if network.nodes.len().is_multiple_of(1024) {
            self.control.check()?;
        }
        Ok(network.nodes.len() as u32 - 1)
    }

    /// The product of some nodes, as a term. The smallest are multiplied first.
    pub fn term(&mut self, factors: impl IntoIterator<Item = u32>) -> Result<Term> {
        let by_size = |network: &Network, id: u32| Reverse((network.nodes[id as usize].size, id));
        self.queue.extend(factors.into_iter().map(|id| by_size(&self.network, id)));
        loop {
            let mut smallest = || self.queue.pop().map_or(Network::EMPTY, |Reverse((_, id))| id);
            let term = Term { other: smallest(), main: smallest() };
            if self.queue.is_empty() {
                return Ok(term);
            }
            let product = self.product_of(term)?;
            self.queue.push(by_size(&self.network, product));
        }
    }

    /// The product of two nodes, as a term.
    pub fn pair(&self, a: u32, b: u32) -> Term {
        let key = |id: u32| (self.network.nodes[id as usize].size, id);
        let (main, other) = if key(a) > key(b) { (a, b) } else { (b, a) };
        Term { main, other }
    }

    /// The product of some nodes, as a node.
    pub fn product(&mut self, factors: impl IntoIterator<Item = u32>) -> Result<u32> {
        let term = self.term(factors)?;
        self.product_of(term)
    }

    fn product_of(&mut self, term: Term) -> Result<u32> {
        const ENTRY_BYTES: usize = 32;
        if term.main == Network::EMPTY {
            return Ok(term.other);
        } else if let Some(&known) = self.products.get(&term) {
            return Ok(known);
        }
        self.product_memory.resize(ENTRY_BYTES * self.products.len())?;
        let product = self.add(Kind::Product, &[term])?;
        self.products.insert(term, product);
        Ok(product)
    }
}
