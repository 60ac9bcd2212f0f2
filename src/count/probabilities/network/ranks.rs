//! All rank probabilities from one pass up the network and one down.
//!
//! The pass down finds for each node the density in t of everything outside it. Times the volumes
//! inside, that is the density of a chosen element, whose coefficients are its rank probabilities.

use super::{Network, Polynomial, Side, volumes};
use crate::count::probabilities::real::{FITS_A_DOUBLE, Real, Wide};
use crate::residues::{Instructions, vectorised};
use crate::{Control, Result};

impl Network<'_> {
    /// Entry `v * n + r` is the probability that `v` has rank `r`.
    pub fn ranks(&self, control: &Control) -> Result<Vec<f64>> {
        control.begin(4 * self.nodes.len() as u64);
        let instructions = Instructions::default();
        if self.elements <= FITS_A_DOUBLE {
            vectorised!(instructions, |vectors| ranks::<f64>(self, control))
        } else {
            ranks::<Wide>(self, control)
        }
    }
}

#[inline(always)]
fn ranks<T: Real>(network: &Network<'_>, control: &Control<'_>) -> Result<Vec<f64>> {
    let n = network.elements;
    let volumes = volumes::<T>(network, control)?;
    let mut memory = control.reserve(n * n * size_of::<T>())?;
    let mut outside = memory.filled(Polynomial::ZERO, network.nodes.len())?;
    let mut densities = vec![Polynomial::ZERO; n];
    let (mut product, mut next) = (Polynomial::ZERO, Polynomial::ZERO);
    // The product of the volumes of the last i children.
    let mut later = vec![Polynomial::one()];
    let mut held = memory.bytes();
    for node in (0..network.nodes.len()).rev() {
        let of_t = std::mem::replace(&mut outside[node], Polynomial::ZERO);
        held -= of_t.bytes();
        let of_s = if node + 1 == network.nodes.len() {
            Polynomial::one()
        } else if of_t.coefficients.is_empty() {
            continue; // No choice leaves this node.
        } else {
            let side = if network.side(node) == Side::Above { Side::Below } else { Side::Above };
            of_t.integral(side, &volumes.factorials)
        };
        for (element, children) in network.choices(node) {
            later.resize(later.len().max(children.len()), Polynomial::ZERO);
            for (i, &child) in (1..children.len()).zip(children.iter().rev()) {
                let (done, rest) = later.split_at_mut(i);
                rest[0].set_product(&done[i - 1], &volumes.of[child as usize]);
            }
            if children.is_empty() {
                densities[element].add_product(&of_s, &later[0]);
            }
            for (i, &child) in children.iter().enumerate() {
                let (child, left) = (child as usize, children.len() - 1 - i);
                let earlier = if i == 0 { &of_s } else { &product };
                held -= outside[child].bytes();
                outside[child].add_product(earlier, &later[left]);
                held += outside[child].bytes();
                if left == 0 {
                    densities[element].add_product(earlier, &volumes.of[child]);
                } else {
                    next.set_product(earlier, &volumes.of[child]);
                    std::mem::swap(&mut product, &mut next);
                }
                if n > FITS_A_DOUBLE {
                    control.check()?;
                }
            }
        }
        memory.resize(held)?;
        control.advance(3)?;
    }

    let mut ranks = memory.filled(0.0, n * n)?;
    for (row, density) in ranks.chunks_mut(n).zip(&densities) {
        let counts = density.arrangements(&volumes.factorials);
        let scale = T::sum(counts.clone().map(|(_, count)| count)).inverse();
        for (rank, count) in counts {
            row[if network.reversed { n - 1 - rank } else { rank }] = (count * scale).narrow();
        }
    }
    Ok(ranks)
}
