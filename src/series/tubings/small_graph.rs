//! A graph on at most 128 vertices, whose sets of vertices are bit masks.

pub type Mask = u128;

pub fn members(mut set: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let v = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(v)
    })
}

/// The neighbours of each vertex.
pub struct SmallGraph(pub Vec<Mask>);

impl SmallGraph {
    pub fn all(&self) -> Mask {
        Mask::MAX.unbounded_shr(Mask::BITS - self.0.len() as u32)
    }

    /// Removes one connected component from `set`.
    pub fn take_component(&self, set: &mut Mask) -> Option<Mask> {
        let before = *set;
        let mut frontier = before & before.wrapping_neg();
        *set ^= frontier;
        while frontier != 0 && *set != 0 {
            frontier = members(frontier).fold(0, |next, v| next | self.0[v]) & *set;
            *set ^= frontier;
        }
        (before != 0).then_some(before ^ *set)
    }

    /// The sets of two or more vertices that have the same neighbours apart from each other.
    pub fn twins(&self) -> Vec<Mask> {
        let (mut rest, mut classes) = (self.all(), Vec::new());
        while let Some(v) = members(rest).next() {
            let same = |&w: &usize| self.0[v] & !(1 << w) == self.0[w] & !(1 << v);
            let class: Mask = members(rest).filter(same).fold(0, |class, w| class | 1 << w);
            rest ^= class;
            classes.extend((class.count_ones() > 1).then_some(class));
        }
        classes
    }
}
