//! The counter's recursion as a random process, for rank probabilities and samples.
//!
//! A *node* is a set of elements whose joint law depends on the rest through one coordinate t
//! alone: a pendant tree or lazy element, or a connected remainder of the recursion. Its volume is
//!
//! F(t) = Σ over its choices of the integral, over s on its side of t, of ∏ F(s) of the children,
//!
//! where a choice puts one element at s and leaves the children. Given s they are independent.

mod build;
mod draw;
mod polynomial;
mod ranks;

use std::ops::Range;

use super::real::{Factorials, Real};
use crate::control::Reservation;
use crate::count::polynomial::Range as Side;
use crate::{Control, Result};
pub use build::sampling_cost;
pub use draw::Drawer;
use polynomial::Polynomial;

/// Children come before their parents, and the last node holds every element, above t = 0.
pub struct Network<'a> {
    elements: usize,
    /// Whether the nodes describe the dual of the poset.
    reversed: bool,
    /// Each node's side, and the end of its choices.
    nodes: Vec<(Side, usize)>,
    /// Each choice's element, and the end of its children.
    choices: Vec<(u32, u32)>,
    children: Vec<u32>,
    memory: Reservation<'a>,
}

/// The volume of each node.
struct Volumes<'a, T> {
    of: Vec<Polynomial<T>>,
    factorials: Factorials<T>,
    memory: Reservation<'a>,
}

impl Network<'_> {
    fn side(&self, node: usize) -> Side {
        self.nodes[node].0
    }

    /// Each choice's element and children.
    #[inline(always)]
    fn choices(&self, node: usize) -> impl Iterator<Item = (usize, &[u32])> {
        let start = node.checked_sub(1).map_or(0, |before| self.nodes[before].1);
        let children = |choice: usize| -> Range<usize> {
            let start = choice.checked_sub(1).map_or(0, |before| self.choices[before].1);
            start as usize..self.choices[choice].1 as usize
        };
        (start..self.nodes[node].1)
            .map(move |choice| (self.choices[choice].0 as usize, &self.children[children(choice)]))
    }
}

impl<T: Real> Volumes<'_, T> {
    /// Adds the product of the volumes of `children` to `sum`.
    #[inline(always)]
    fn add_product(
        &self,
        children: &[u32],
        sum: &mut Polynomial<T>,
        scratch: &mut [Polynomial<T>; 2],
    ) {
        let [product, next] = scratch;
        product.set_one();
        let Some((&first, rest)) = children.split_first() else {
            return sum.add_product(product, product);
        };
        for &child in rest.iter().rev() {
            next.set_product(product, &self.of[child as usize]);
            std::mem::swap(product, next);
        }
        sum.add_product(product, &self.of[first as usize]);
    }
}

#[inline(always)]
fn volumes<'a, T: Real>(network: &Network<'_>, control: &'a Control<'a>) -> Result<Volumes<'a, T>> {
    let factorials = Factorials::new(network.elements);
    let mut volumes = Volumes { of: Vec::new(), factorials, memory: control.reserve(0)? };
    volumes.memory.grow(&mut volumes.of, network.nodes.len())?;
    let (mut sum, mut scratch) = (Polynomial::ZERO, [Polynomial::ZERO; 2]);
    for node in 0..network.nodes.len() {
        sum.set_zero();
        for (_, children) in network.choices(node) {
            volumes.add_product(children, &mut sum, &mut scratch);
        }
        let volume = sum.integral(network.side(node), &volumes.factorials);
        volumes.memory.resize(volumes.memory.bytes() + volume.bytes())?;
        volumes.of.push(volume);
        control.advance(1)?;
    }
    Ok(volumes)
}
