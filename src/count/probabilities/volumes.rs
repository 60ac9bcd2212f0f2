//! The pass up a network, which finds the volume of every node.

use super::network::{Kind, Network, Node, Side};
use super::numbers::{Factorials, Numbers};
use crate::control::Reservation;
use crate::{Control, Result};

/// Nodes between two reports of progress, unless they are large.
const NODES_PER_REPORT: usize = 256;

pub struct NodeVolumes<'a, N> {
    coefficients: Vec<N>,
    pub factorials: Factorials<N>,
    _memory: Reservation<'a>,
}

impl<'a, N: Copy> NodeVolumes<'a, N> {
    /// Progress advances by one for each node.
    pub fn new<V: Numbers<Number = N>>(
        network: &Network,
        numbers: &V,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let mut memory = control.reserve(0)?;
        let mut coefficients = memory.filled(V::ZERO, network.root().coefficients().end)?;
        for (id, node) in network.nodes.iter().enumerate() {
            let (known, rest) = coefficients.split_at_mut(node.coefficients().start);
            let (volume, terms) = (&mut rest[..node.indices()], network.terms(id));
            if terms.is_empty() {
                volume[0] = numbers.one();
            }
            for &term in terms {
                let (main, other) = network.factors(term);
                let sums = &mut volume[node.offset(main, other)..];
                numbers.add_product(
                    sums,
                    &known[main.coefficients()],
                    &known[other.coefficients()],
                );
            }
            if let Kind::Integral(side) = node.kind {
                integrate(numbers, volume, node.size(), side);
            }
            report(id, node, control)?;
        }
        let factorials = Factorials::new(numbers, network.elements());
        Ok(Self { coefficients, factorials, _memory: memory })
    }

    #[inline(always)]
    pub fn of(&self, node: &Node) -> &[N] {
        &self.coefficients[node.coefficients()]
    }
}

/// Counts a node as done, and looks at the limits if it is time to.
#[inline(always)]
pub fn report(id: usize, node: &Node, control: &Control) -> Result<()> {
    if id.is_multiple_of(NODES_PER_REPORT) {
        control.advance(NODES_PER_REPORT as u64)
    } else if node.indices() > 64 {
        control.check()
    } else {
        Ok(())
    }
}

/// Turns g into its integral f over one `side` of t, which has the given `degree`. Both end where
/// no element is behind t. With j behind, (degree − j) f_j = g_j + (j + 1) f_(j+1).
#[inline(always)]
pub fn integrate<V: Numbers>(numbers: &V, g: &mut [V::Number], degree: usize, side: Side) {
    let (len, mut f) = (g.len(), V::ZERO);
    for j in (0..len).rev() {
        let coefficient = &mut g[if side == Side::Later { j } else { len - 1 - j }];
        let share = numbers.reciprocal(degree - j);
        // Grouped so that only one multiplication waits for the previous coefficient.
        let carried = numbers.mul(f, numbers.mul(numbers.integer(j + 1), share));
        f = numbers.add(numbers.mul(*coefficient, share), carried);
        *coefficient = f;
    }
}
