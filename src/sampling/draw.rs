//! Uniform points of the order polytope, drawn down a network with its volumes as weights.

use rand::{Rng, RngExt};
use rand_distr::Beta;

use crate::count::Estimate;
use crate::count::folding::Core;
use crate::count::probabilities::network::{Kind, Network, Node, Side, Term};
use crate::count::probabilities::numbers::Wides;
use crate::count::probabilities::reading;
use crate::count::probabilities::volumes::NodeVolumes;
use crate::count::probabilities::wide::Wide;
use crate::{Control, Error, Poset, Result};

pub struct Drawer<'a> {
    network: Network<'a>,
    volumes: NodeVolumes<'a, Wide>,
    /// A linear extension, which settles coordinates that round to the same double.
    extension: Vec<u32>,
}

impl<'a> Drawer<'a> {
    /// A quick guess at what `size` extensions of a connected poset take; infinite if its network
    /// would not fit.
    pub fn nanoseconds(poset: &Poset, size: usize, control: &Control) -> Result<f64> {
        let Estimate { states, seconds, .. } = match reading::outlook(poset, control) {
            Ok(need) if need.fits(control) => need,
            Ok(_) | Err(Error::TooLarge(_)) => return Ok(f64::INFINITY),
            Err(error) => return Err(error),
        };
        let terms_per_state = 1.0 + states.log2() / 2.0;
        let folded = Core::new(poset).folds.len() as f64;
        let each = poset.len() as f64 * (200.0 + 50.0 * terms_per_state + 10.0 * folded);
        Ok(2e9 * seconds + each * (size + 1) as f64)
    }

    pub fn new(poset: &Poset, control: &'a Control<'a>) -> Result<Self> {
        let network = reading::network(poset, 2, control)?;
        control.begin(network.nodes.len() as u64);
        let extension = poset.topological_order().iter().map(|&v| v as u32).collect();
        Ok(Self { volumes: NodeVolumes::new(&network, &Wides, control)?, network, extension })
    }

    pub fn draw(&self, random: &mut impl Rng, control: &Control) -> Result<Vec<u32>> {
        let mut point = vec![0.0; self.network.elements()];
        let mut pending = vec![(self.network.nodes.len() - 1, 0.0)];
        while let Some((id, t)) = pending.pop() {
            let (node, terms) = (&self.network.nodes[id], self.network.terms(id));
            let (term, s) = match node.kind {
                Kind::Place(v) => {
                    point[v as usize] = if self.network.reversed { -t } else { t };
                    continue;
                }
                Kind::Product => (terms[0], t),
                Kind::Integral(ahead) => {
                    let room: f64 = if ahead == Side::Later { 1.0 - t } else { t };
                    let behind = self.count_behind(node, room, random.random());
                    let (term, passed) = self.choose(node, terms, behind, random.random());
                    // The element is an order statistic of those ahead.
                    let law =
                        Beta::new((passed - behind + 1) as f64, (node.size() - passed) as f64);
                    let step = room * random.sample(law.expect("the parameters are positive"));
                    (term, if ahead == Side::Later { t + step } else { t - step })
                }
            };
            let factors = [term.main, term.other].into_iter().filter(|&id| id != Network::EMPTY);
            pending.extend(factors.map(|id| (id as usize, s)));
            if node.indices() > 100 {
                control.check()?;
            }
        }
        let mut extension = self.extension.clone();
        extension.sort_by(|&a, &b| point[a as usize].total_cmp(&point[b as usize]));
        Ok(extension)
    }

    /// Draws how many elements of an integral are behind t, which has this much `room` ahead.
    fn count_behind(&self, node: &Node, room: f64, uniform: f64) -> usize {
        let (volume, odds) =
            (self.volumes.of(node), Wide::from((1.0 - room) / room.max(f64::MIN_POSITIVE)));
        let weights = (0..volume.len()).scan(Wide::from(1.0), |power, behind| {
            Some(volume[node.index_after(behind)] * std::mem::replace(power, *power * odds))
        });
        let (scale, mut left) = (Wide::sum(weights.clone()).inverse(), uniform);
        let found = weights.map(|weight| (weight * scale).narrow()).position(|share| {
            left -= share;
            left < 0.0
        });
        found.unwrap_or(0)
    }

    /// Draws a term, and how many elements are behind the one that it places.
    fn choose(&self, node: &Node, terms: &[Term], behind: usize, uniform: f64) -> (Term, usize) {
        let (volume, factorials) = (self.volumes.of(node), &self.volumes.factorials.of);
        let orders = |behind: usize, size: usize| factorials[behind] * factorials[size - behind];
        let arrangements = |behind| volume[node.index_after(behind)] * orders(behind, node.size());
        let scale = arrangements(behind).inverse();
        // The arrangements with more elements behind t are some of those with fewer.
        let (mut passed, mut left) = (behind, uniform);
        while passed + 1 < volume.len() {
            let share = (arrangements(passed + 1) * scale).narrow();
            if share <= uniform {
                left -= share;
                break;
            }
            passed += 1;
        }
        let scale = scale * orders(passed, node.size() - 1);
        let is_chosen = |&&term: &&Term| {
            let (main, other) = self.network.factors(term);
            if let Some(sum) = node.index_after(passed).checked_sub(node.offset(main, other)) {
                let (x, y) = (self.volumes.of(main), self.volumes.of(other));
                let splits = (sum + 1).saturating_sub(x.len())..y.len().min(sum + 1);
                left -= (Wide::sum(splits.map(|j| x[sum - j] * y[j])) * scale).narrow();
            }
            left < 0.0
        };
        let (last, earlier) = terms.split_last().expect("an integral has a term");
        (*earlier.iter().find(is_chosen).unwrap_or(last), passed)
    }
}
