//! The automorphisms of a poset, by individualisation and refinement.
//!
//! Elements are coloured by the colours of their covers until that tells no more of them apart. Then
//! one is marked, and so on until all colours differ. The marked elements are the *base*. To mark
//! others of the same colours is to guess an automorphism, and every guess is checked on the covers.
//! Colours are hashes, whose collisions can cost time but cannot hide an automorphism.

use std::cmp::Reverse;
use std::ops::Range;

use crate::{Control, Poset, Result};

/// Nanoseconds for each element and each cover in one round of refinement.
const ELEMENT_NANOSECONDS: f64 = 45.0;
const COVER_NANOSECONDS: f64 = 3.0;

/// The image of each element.
pub type Permutation = Vec<u32>;

/// A step from one subgroup down to the next, which also fixes one more element of the base.
#[derive(Clone, Debug)]
pub struct Link {
    /// For each place that this element can go to, a member of the subgroup that takes it there.
    pub moves: Vec<Permutation>,
    /// For each element, a name for its orbit under the next subgroup.
    pub orbits: Vec<usize>,
}

/// Each member is one product of a move of each link, with the last link's applied first.
#[derive(Clone, Debug)]
pub struct Group {
    pub links: Vec<Link>,
    /// For each element, a name for its orbit.
    pub orbits: Vec<usize>,
    /// An isomorphism onto the dual, if one was found. The group is then the whole group.
    pub reversal: Option<Permutation>,
}

impl Group {
    /// The automorphisms of `poset`, or a subgroup if about `seconds` are not enough. The time is
    /// counted in steps, so the result is always the same.
    ///
    /// ```
    /// use ranktests::{Control, Poset, count::symmetry::Group};
    /// let crown = Poset::new(6, &[(0, 3), (0, 4), (1, 4), (1, 5), (2, 5), (2, 3)]).unwrap();
    /// let group = Group::of(&crown, 1.0, &Control::default()).unwrap();
    /// assert!(group.order() == 6.0 && group.reversal.is_some());
    /// ```
    pub fn of(poset: &Poset, seconds: f64, control: &Control) -> Result<Self> {
        let orbits = (0..poset.len()).collect();
        let mut group = Self { links: Vec::new(), orbits, reversal: None };
        let mut search = Search { poset, path: Vec::new(), nanoseconds: 1e9 * seconds, control };
        match search.fill(&mut group) {
            Err(Stop::Failed(error)) => return Err(error),
            Ok(()) | Err(Stop::Tired) => group.links.reverse(),
        }
        Ok(group)
    }

    /// The number of members: exact up to 2⁵³.
    pub fn order(&self) -> f64 {
        self.links.iter().map(|link| link.moves.len() as f64).product()
    }
}

/// `first` after `second`.
pub fn compose(first: &[u32], second: &[u32]) -> Permutation {
    second.iter().map(|&v| first[v as usize]).collect()
}

/// Splitmix's finaliser.
pub fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

enum Stop {
    Tired,
    Failed(crate::Error),
}

type Searched<T> = std::result::Result<T, Stop>;

struct Colouring {
    colours: Vec<u64>,
    /// The elements with their colours, in the order of these.
    sorted: Vec<(u64, usize)>,
}

/// A colouring on the way to the base, and where its next class to mark is in `sorted`.
struct Step {
    colouring: Colouring,
    target: Range<usize>,
}

impl Colouring {
    fn classes(&self) -> impl Iterator<Item = &[(u64, usize)]> {
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }

    /// The class to mark an element of. One that was small at first, by its `first_sizes`, makes a
    /// short list of moves; the largest part of it that is left tells the most apart.
    fn target(&self, first_sizes: &[usize]) -> Range<usize> {
        let ranges = self.classes().scan(0..0, |range, class| {
            *range = range.end..range.end + class.len();
            Some(range.clone())
        });
        let rank = |r: &Range<usize>| (first_sizes[self.sorted[r.start].1], Reverse(r.len()));
        ranges.filter(|range| range.len() > 1).min_by_key(rank).unwrap_or_default()
    }

    fn members(&self, class: &Range<usize>) -> Vec<usize> {
        self.sorted[class.clone()].iter().map(|&(_, v)| v).collect()
    }

    fn marking(&self, v: usize) -> Vec<u64> {
        let mut colours = self.colours.clone();
        colours[v] = mix(!colours[v]);
        colours
    }
}

struct Search<'a> {
    poset: &'a Poset,
    /// The colouring after marking each prefix of the base.
    path: Vec<Step>,
    nanoseconds: f64,
    control: &'a Control<'a>,
}

impl Search<'_> {
    /// Adds the links from the last to the first, so that those so far always make a group.
    fn fill(&mut self, group: &mut Group) -> Searched<()> {
        let (poset, n) = (self.poset, self.poset.len());
        let mut memory = self.control.reserve(0).map_err(Stop::Failed)?;
        let mut charge = |bytes| memory.resize(memory.bytes() + bytes).map_err(|_| Stop::Tired);
        let (mut colours, mut first_sizes) = (Some(vec![0; n]), vec![0; n]);
        while let Some(next) = colours {
            charge(48 * n)?;
            let colouring = self.refine(poset, next)?;
            for class in colouring.classes().filter(|_| self.path.is_empty()) {
                for &(_, v) in class {
                    first_sizes[v] = class.len();
                }
            }
            let target = colouring.target(&first_sizes);
            colours = colouring.members(&target).first().map(|&v| colouring.marking(v));
            self.path.push(Step { colouring, target });
        }
        let mut generators: Vec<Permutation> = Vec::new();
        for depth in (0..self.path.len() - 1).rev() {
            let Step { colouring, target } = &self.path[depth];
            let (class, mut orbits) = (colouring.members(target), group.orbits.clone());
            let mut tried = vec![class[0]];
            for &v in &class {
                if tried.iter().any(|&u| orbits[u] == orbits[v]) {
                    continue;
                }
                tried.push(v);
                let colours = self.path[depth].colouring.marking(v);
                if let Some(found) = self.extend(poset, colours, depth + 1)? {
                    join(&mut orbits, &found);
                    generators.push(found);
                }
            }
            let size = class.iter().filter(|&&v| orbits[v] == orbits[class[0]]).count();
            if size > 1 {
                charge(4 * n * size)?;
                self.spend((n * size) as f64)?;
                let moves = moves(n, class[0], &generators);
                group
                    .links
                    .push(Link { moves, orbits: std::mem::replace(&mut group.orbits, orbits) });
            }
        }
        group.reversal = self.extend(&poset.dual(), vec![0; n], 0)?;
        Ok(())
    }

    fn spend(&mut self, nanoseconds: f64) -> Searched<()> {
        self.control.check().map_err(Stop::Failed)?;
        self.nanoseconds -= nanoseconds;
        if self.nanoseconds < 0.0 { Err(Stop::Tired) } else { Ok(()) }
    }

    /// Sweeps up and down until the number of colours stops growing.
    fn refine(&mut self, poset: &Poset, mut colours: Vec<u64>) -> Searched<Colouring> {
        let (n, order, mut count) = (poset.len(), poset.topological_order(), 0);
        loop {
            self.spend(
                ELEMENT_NANOSECONDS * n as f64 + COVER_NANOSECONDS * poset.cover_count() as f64,
            )?;
            let mut recolour = |v: usize, covers: &[usize]| {
                let sum = covers.iter().map(|&u| colours[u]).fold(0, u64::wrapping_add);
                colours[v] = mix(colours[v].rotate_left(17) ^ sum);
            };
            for &v in order {
                recolour(v, poset.lower_covers(v));
            }
            for &v in order.iter().rev() {
                recolour(v, poset.upper_covers(v));
            }
            let mut sorted: Vec<_> = colours.iter().copied().zip(0..).collect();
            sorted.sort_unstable();
            let colouring = Colouring { colours, sorted };
            let before = std::mem::replace(&mut count, colouring.classes().count());
            if count <= before || count == n {
                return Ok(colouring);
            }
            colours = colouring.colours;
        }
    }

    /// An isomorphism onto `image` that takes the first `depth` elements of the base to those that
    /// are marked in `colours`.
    fn extend(
        &mut self,
        image: &Poset,
        colours: Vec<u64>,
        depth: usize,
    ) -> Searched<Option<Permutation>> {
        // Each open colouring, with the elements that have yet to be marked in it.
        let mut open: Vec<(Colouring, Vec<usize>)> = Vec::new();
        let mut next = Some(colours);
        while let Some(colours) = next.take() {
            let colouring = self.refine(image, colours)?;
            let Step { colouring: model, target } = &self.path[depth + open.len()];
            let pairs = model.sorted.iter().zip(&colouring.sorted);
            if pairs.clone().all(|(a, b)| a.0 == b.0) {
                let class = colouring.members(target);
                if class.is_empty() {
                    let mut map = vec![0; image.len()];
                    pairs.for_each(|(a, b)| map[a.1] = b.1 as u32);
                    if is_isomorphism(self.poset, image, &map) {
                        return Ok(Some(map));
                    }
                }
                open.push((colouring, class));
            }
            while let (None, Some((colouring, class))) = (&next, open.last_mut()) {
                match class.pop() {
                    Some(v) => next = Some(colouring.marking(v)),
                    None => drop(open.pop()),
                }
            }
        }
        Ok(None)
    }
}

/// The two posets have equally many covers.
fn is_isomorphism(poset: &Poset, image: &Poset, map: &[u32]) -> bool {
    let is_cover = |a: u32, b: u32| image.upper_covers(a as usize).binary_search(&(b as usize));
    poset.covers().all(|(a, b)| is_cover(map[a], map[b]).is_ok())
}

/// Merges the `orbits` that `generator` connects. Each is named by its least element.
fn join(orbits: &mut [usize], generator: &[u32]) {
    let root = |orbits: &mut [usize], mut v: usize| {
        while orbits[v] != v {
            orbits[v] = orbits[orbits[v]];
            v = orbits[v];
        }
        v
    };
    for (v, &w) in generator.iter().enumerate() {
        let (a, b) = (root(orbits, v), root(orbits, w as usize));
        orbits[a.max(b)] = a.min(b);
    }
    for v in 0..orbits.len() {
        orbits[v] = orbits[orbits[v]];
    }
}

/// A product of `generators` for each element of the orbit of `start`, the identity first.
fn moves(n: usize, start: usize, generators: &[Permutation]) -> Vec<Permutation> {
    let mut moves: Vec<Permutation> = vec![(0..n as u32).collect()];
    let mut reached = vec![false; n];
    reached[start] = true;
    let mut next = 0;
    while next < moves.len() {
        for generator in generators {
            let place = generator[moves[next][start] as usize] as usize;
            if !std::mem::replace(&mut reached[place], true) {
                moves.push(compose(generator, &moves[next]));
            }
        }
        next += 1;
    }
    moves
}
