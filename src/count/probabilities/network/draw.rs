//! Uniform points of the order polytope, drawn down the network with its volumes as weights.

use rand::{Rng, RngExt};
use rand_distr::Beta;

use super::{Network, Polynomial, Side, Volumes, volumes};
use crate::count::probabilities::real::{Real, Wide};
use crate::{Control, Poset, Result};

pub struct Drawer<'a> {
    network: Network<'a>,
    volumes: Volumes<'a, Wide>,
    /// A linear extension, which settles coordinates that round to the same double.
    extension: Vec<u32>,
}

impl<'a> Drawer<'a> {
    pub fn new(poset: &Poset, network: Network<'a>, control: &'a Control<'a>) -> Result<Self> {
        control.begin(network.nodes.len() as u64);
        let extension = poset.topological_order().iter().map(|&v| v as u32).collect();
        Ok(Self { volumes: volumes(&network, control)?, network, extension })
    }

    pub fn draw(&self, random: &mut impl Rng, control: &Control) -> Result<Vec<u32>> {
        let mut point = vec![0.0; self.network.elements];
        let mut scratch = (Polynomial::ZERO, [Polynomial::ZERO; 2]);
        let mut pending = vec![(self.network.nodes.len() - 1, 0.0)];
        while let Some((node, t)) = pending.pop() {
            let (k, arrangements) = self.count_below(node, t, random.random());
            let (element, children, j) =
                self.choose(node, k, arrangements, random.random(), &mut scratch);
            // The element is an order statistic of the node's elements on its side of t.
            let size = self.volumes.of[node].degree;
            let mut share = |before: usize, after: usize| -> f64 {
                let law = Beta::new((before + 1) as f64, (after + 1) as f64);
                random.sample(law.expect("the parameters are positive"))
            };
            let s = match self.network.side(node) {
                Side::Above => t + (1.0 - t) * share(j - k, size - 1 - j),
                Side::Below => t * share(j, k - 1 - j),
            };
            point[element] = if self.network.reversed { -s } else { s };
            pending.extend(children.iter().map(|&child| (child as usize, s)));
            if size > 100 {
                control.check()?;
            }
        }
        let mut extension = self.extension.clone();
        extension.sort_by(|&a, &b| point[a as usize].total_cmp(&point[b as usize]));
        Ok(extension)
    }

    /// Draws how many of the node's elements are below `t`; also returns their arrangements.
    fn count_below(&self, node: usize, t: f64, uniform: f64) -> (usize, Wide) {
        let volume = &self.volumes.of[node];
        let odds = Wide::from(t / (1.0 - t).max(f64::MIN_POSITIVE));
        let terms = volume
            .coefficients
            .iter()
            .scan(Wide::from(1.0), |power, &c| Some(c * std::mem::replace(power, *power * odds)));
        let scale = Wide::sum(terms.clone()).inverse();
        let mut left = uniform;
        let found = terms.map(|term| (term * scale).narrow()).position(|share| {
            left -= share;
            left < 0.0
        });
        let mut arrangements = volume.arrangements(&self.volumes.factorials);
        arrangements.nth(found.unwrap_or(0)).expect("the index is that of a coefficient")
    }

    /// Draws a choice, and how many elements are below the chosen one, given `k` below t.
    fn choose(
        &self,
        node: usize,
        k: usize,
        arrangements: Wide,
        uniform: f64,
        (product, scratch): &mut (Polynomial<Wide>, [Polynomial<Wide>; 2]),
    ) -> (usize, &[u32], usize) {
        let (side, scale) = (self.network.side(node), arrangements.inverse());
        let (mut left, mut chosen) = (uniform, None);
        'search: for (element, children) in self.network.choices(node) {
            product.set_zero();
            self.volumes.add_product(children, product, scratch);
            for (j, count) in product.arrangements(&self.volumes.factorials) {
                if (j >= k) == (side == Side::Above) {
                    chosen = Some((element, children, j));
                    left -= (count * scale).narrow();
                    if left < 0.0 {
                        break 'search;
                    }
                }
            }
        }
        chosen.expect("k has an arrangement")
    }
}
