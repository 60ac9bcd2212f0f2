//! All rank probabilities from the reverse pass over a network.
//!
//! The *outside* of a node is the derivative of the whole volume with respect to the node's volume
//! at t. As a polynomial that is never reduced, its coefficient k says that k of the elements
//! outside the node come before t. So the outside of an element's place holds its ranks.

use super::network::{Kind, Network, Side};
use super::numbers::{Chance, Numbers, Volumes};
use super::volumes::{NodeVolumes, integrate, report};
use crate::residues::{Instructions, vectorised};
use crate::{Control, Result};

/// The coefficients of a product that are summed at once, in registers.
const CHUNK: usize = 8;

/// Coefficients from `first` on; the others are zero.
#[derive(Clone)]
struct Outside<N> {
    first: usize,
    coefficients: Vec<N>,
}

impl<N: Copy> Outside<N> {
    const NONE: Self = Self { first: 0, coefficients: Vec::new() };

    /// The coefficients from `first` on, stored up to `end` at least. `held` counts all stored.
    #[inline(always)]
    fn window(&mut self, first: usize, end: usize, zero: N, held: &mut usize) -> &mut [N] {
        if first < self.first || end > self.first + self.coefficients.len() {
            self.widen(first, end, zero, held);
        }
        &mut self.coefficients[first - self.first..]
    }

    fn widen(&mut self, mut first: usize, mut end: usize, zero: N, held: &mut usize) {
        let old = &self.coefficients;
        if !old.is_empty() {
            (first, end) = (first.min(self.first), end.max(self.first + old.len()));
        }
        let mut coefficients = vec![zero; end - first];
        coefficients[self.first.saturating_sub(first)..][..old.len()].copy_from_slice(old);
        *held += coefficients.len() - old.len();
        *self = Self { first, coefficients };
    }
}

/// Adds the product of two polynomials to `sums`, which is as long as that. The first is `padded`
/// with a chunk of zeros at each end.
#[inline(always)]
fn add_product<V: Numbers>(
    numbers: &V,
    sums: &mut [V::Number],
    padded: &[V::Number],
    b: &[V::Number],
) {
    let len = padded.len() - 2 * CHUNK;
    if let [factor] = *b {
        return numbers.add_scaled(sums, &padded[CHUNK..], factor);
    }
    for (start, sums) in (0usize..).step_by(CHUNK).zip(sums.chunks_mut(CHUNK)) {
        let (first, end) = ((start + 1).saturating_sub(len), b.len().min(start + CHUNK));
        let windows = padded[CHUNK + start + 1 - end..2 * CHUNK + start - first].windows(CHUNK);
        let mut chunk = [V::ZERO; CHUNK];
        for (window, &factor) in windows.zip(b[first..end].iter().rev()) {
            numbers.add_scaled(&mut chunk, window, factor);
        }
        // A whole chunk gets a loop of known length.
        if let Some(sums) = sums.first_chunk_mut::<CHUNK>() {
            *sums = std::array::from_fn(|k| numbers.add(sums[k], chunk[k]));
        } else {
            numbers.add_scaled(sums, &chunk, numbers.one());
        }
    }
}

/// Entry `v * n + r` is the probability that `v` has rank `r`.
pub fn ranks<V: Volumes>(
    network: &Network,
    numbers: &V,
    control: &Control,
) -> Result<Vec<Chance<V>>> {
    let n = network.elements();
    control.begin(2 * network.nodes.len() as u64);
    let volumes = NodeVolumes::new(network, numbers, control)?;
    let (mut memory, mut outside_memory) = (control.reserve(0)?, control.reserve(0)?);
    let mut ranks = memory.filled(<V::Chances as Numbers>::ZERO, n * n)?;
    let mut outsides = memory.filled(Outside::NONE, network.nodes.len() - 1)?;
    outsides.push(Outside { first: 0, coefficients: vec![numbers.one()] });
    let per_extension =
        numbers.inverse(numbers.mul(volumes.of(network.root())[0], volumes.factorials.of[n]));
    let (mut held, mut padded, instructions) = (1, Vec::new(), Instructions::default());
    while let Some(mut outside) = outsides.pop() {
        let (id, node) = (outsides.len(), &network.nodes[outsides.len()]);
        report(id, node, control)?;
        if outside.coefficients.is_empty() {
            continue;
        }
        let degree = n - node.size();
        match node.kind {
            Kind::Place(v) => {
                for (k, &volume) in (outside.first..).zip(&outside.coefficients) {
                    let orders =
                        numbers.mul(volumes.factorials.of[k], volumes.factorials.of[n - 1 - k]);
                    let rank = if network.reversed { n - 1 - k } else { k };
                    ranks[v as usize * n + rank] =
                        numbers.chance(numbers.mul(numbers.mul(volume, orders), per_extension));
                }
            }
            // The element that was at t comes to lie behind the new time.
            Kind::Integral(Side::Later) if degree > 0 => {
                outside.window(outside.first, degree, V::ZERO, &mut held);
                integrate(numbers, &mut outside.coefficients, degree, Side::Earlier);
                outside.first += 1;
            }
            Kind::Integral(Side::Earlier) => {
                outside.window(0, 0, V::ZERO, &mut held);
                integrate(numbers, &mut outside.coefficients, degree, Side::Later);
            }
            _ => {}
        }
        padded.resize(CHUNK, V::ZERO);
        padded.extend(outside.coefficients.iter().chain(&[V::ZERO; CHUNK]));
        vectorised!(instructions, |_vectors| for term in network.terms(id) {
            for (target, sibling) in [(term.main, term.other), (term.other, term.main)] {
                if target != Network::EMPTY {
                    let sibling = &network.nodes[sibling as usize];
                    let first = outside.first + sibling.first();
                    let len = outside.coefficients.len() + sibling.indices() - 1;
                    let sums =
                        outsides[target as usize].window(first, first + len, V::ZERO, &mut held);
                    add_product(numbers, &mut sums[..len], &padded, volumes.of(sibling));
                }
            }
        });
        if held * size_of::<V::Number>() > outside_memory.bytes() {
            outside_memory.resize(held * size_of::<V::Number>() * 9 / 8)?;
        }
        held -= outside.coefficients.len();
    }
    Ok(ranks)
}
