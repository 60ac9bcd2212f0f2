//! The distributive lattice of a poset's order ideals, and its maximal chains.
//!
//! No ideal is stored as a set. Number the elements along a linear extension: then an ideal less
//! its last element is an ideal too, which makes the ideals a [`tree`]. The covers outside that
//! tree need no hashing either: if J = I + m is a child of I, and I + v covers I with v before m,
//! then J + v is the child of I + v that ends in m. So an ideal takes 12 bytes and a cover 4,
//! whatever the size of the poset.

mod chains;
mod extensions;
mod tree;

use std::ops::Range;

pub use extensions::Extensions;
pub use tree::MAX_IDEALS;

use crate::{Control, Poset, Result};

/// The ideals of a poset, numbered by increasing size.
///
/// ```
/// use ranktests::{Control, Poset, poset::lattice::Lattice};
///
/// let fence = Poset::new(4, &[(0, 2), (0, 3), (1, 3)]).unwrap();
/// let lattice = Lattice::new(&fence, &Control::default()).unwrap();
/// assert_eq!((lattice.ideal_count(), lattice.cover_count()), (8, 10));
/// assert_eq!(lattice.count_maximal_chains(&Control::default()), Ok(5u8.into()));
/// ```
pub struct Lattice {
    /// The linear extension, and each element's place in it.
    extension: Vec<usize>,
    place: Vec<usize>,
    /// The ideals of size k are `levels[k]..levels[k + 1]`.
    levels: Vec<usize>,
    parent: Vec<u32>,
    /// The place of each ideal's last element.
    last: Vec<u32>,
    /// The upper covers of ideal i are `uppers[starts[i]..starts[i + 1]]`, in increasing order.
    starts: Vec<u32>,
    uppers: Vec<u32>,
}

impl Lattice {
    pub fn new(poset: &Poset, control: &Control) -> Result<Self> {
        let n = poset.len();
        let extension = Extensions::new(poset.clone()).current().to_vec();
        let mut place = vec![0; n];
        for (index, &v) in extension.iter().enumerate() {
            place[v] = index;
        }
        let numbered = poset.restrict(&extension);

        // A first walk only measures, so a lattice that is too large is refused at no memory.
        let mut levels = vec![0; n + 2];
        let mut next_cover = vec![0; n + 2];
        control.begin(0);
        tree::walk(&numbered, control, |size, earlier, later| {
            levels[size + 1] += 1;
            next_cover[size + 1] += earlier + later.len();
        })?;
        for size in 0..=n {
            levels[size + 1] += levels[size];
            next_cover[size + 1] += next_cover[size];
        }
        let (ideals, covers) = (levels[n + 1], next_cover[n + 1]);
        drop(control.reserve(4 * (3 * ideals + covers))?);
        let mut memory = control.reserve(0)?;
        let mut lattice = Self {
            extension,
            place,
            levels: levels.clone(),
            parent: memory.filled(0, ideals)?,
            last: memory.filled(0, ideals)?,
            starts: memory.filled(0, ideals + 1)?,
            uppers: memory.filled(0, covers)?,
        };

        let (mut next_visited, mut next_child) = (levels.clone(), levels);
        control.begin(ideals as u64);
        tree::walk(&numbered, control, |size, earlier, later| {
            lattice.link(
                next_visited[size],
                next_cover[size],
                earlier,
                next_child[size + 1],
                later,
            );
            next_visited[size] += 1;
            next_cover[size] += earlier + later.len();
            next_child[size + 1] += later.len();
        })?;
        Ok(lattice)
    }

    /// Writes the upper covers of `ideal` from `start` on: `earlier` that were reached before, and
    /// then a child for each of `later`, numbered from `first_child`.
    fn link(
        &mut self,
        ideal: usize,
        start: usize,
        earlier: usize,
        first_child: usize,
        later: &[u32],
    ) {
        self.starts[ideal] = start as u32;
        self.starts[ideal + 1] = (start + earlier + later.len()) as u32;
        let siblings = self.starts[self.parent[ideal] as usize] as usize;
        for index in 0..earlier {
            let sibling = self.uppers[siblings + index] as usize;
            let join = self.child(sibling, self.last[ideal]).expect("a union of ideals is one");
            self.uppers[start + index] = join as u32;
        }
        for (index, &place) in later.iter().enumerate() {
            self.uppers[start + earlier + index] = (first_child + index) as u32;
            self.parent[first_child + index] = ideal as u32;
            self.last[first_child + index] = place;
        }
    }

    /// The ideal made by adding the element at `place`, which comes after all those of `ideal`.
    fn child(&self, ideal: usize, place: u32) -> Option<usize> {
        self.upper_covers(ideal).rev().find(|&upper| self.last[upper] == place)
    }

    pub fn ideal_count(&self) -> usize {
        self.parent.len()
    }

    pub fn cover_count(&self) -> usize {
        self.uppers.len()
    }

    /// The ideals that have `size` elements.
    pub fn level(&self, size: usize) -> Range<usize> {
        self.levels[size]..self.levels[size + 1]
    }

    pub fn upper_covers(&self, ideal: usize) -> impl DoubleEndedIterator<Item = usize> + '_ {
        let covers = self.starts[ideal] as usize..self.starts[ideal + 1] as usize;
        self.uppers[covers].iter().map(|&upper| upper as usize)
    }

    /// The covers `(lower, upper)` whose lower end is among `ideals`, sorted.
    pub fn covers(&self, ideals: Range<usize>) -> impl Iterator<Item = (usize, usize)> + '_ {
        ideals.flat_map(|lower| self.upper_covers(lower).map(move |upper| (lower, upper)))
    }

    /// The cover `(lower, upper)` that has this index in their sorted list.
    pub fn cover(&self, index: usize) -> Option<(usize, usize)> {
        let upper = *self.uppers.get(index)? as usize;
        Some((self.starts.partition_point(|&start| start as usize <= index) - 1, upper))
    }

    /// The elements of an ideal, each before those below it.
    pub fn members(&self, ideal: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(ideal), |&ideal| Some(self.parent[ideal] as usize))
            .take_while(|&ideal| ideal > 0)
            .map(|ideal| self.extension[self.last[ideal] as usize])
    }

    /// The number of the ideal that has these distinct elements, if they make one.
    pub fn find(&self, members: &[usize]) -> Option<usize> {
        let mut places: Vec<_> =
            members.iter().map(|&v| self.place.get(v)).collect::<Option<_>>()?;
        places.sort_unstable();
        places.into_iter().try_fold(0, |ideal, &place| self.child(ideal, place as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn two_long_chains_give_a_grid() {
        let covers: Vec<_> = (2..300).map(|v| (v, v - 2)).collect();
        let lattice =
            Lattice::new(&Poset::new(300, &covers).unwrap(), &Control::default()).unwrap();
        assert_eq!((lattice.ideal_count(), lattice.cover_count()), (151 * 151, 2 * 150 * 151));
        let paths = num_integer::binomial::<num_bigint::BigUint>(300u16.into(), 150u16.into());
        assert_eq!(lattice.count_maximal_chains(&Control::default()), Ok(paths));
        for ideal in (0..lattice.ideal_count()).step_by(97) {
            assert_eq!(lattice.find(&lattice.members(ideal).collect::<Vec<_>>()), Some(ideal));
        }
    }

    #[test]
    fn a_wide_poset_is_refused() {
        let refused = Lattice::new(&Poset::new(26, &[]).unwrap(), &Control::default());
        assert!(matches!(refused, Err(Error::TooLarge(_))));
    }
}
