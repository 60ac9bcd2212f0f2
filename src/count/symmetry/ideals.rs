//! The ideals that the route walks through, as bits, and the steps between them.

use crate::Poset;
use crate::bits::Bits;

/// For each four elements, the union of some sets of theirs for each choice among them.
struct Unions<const W: usize>(Vec<[Bits<W>; 16]>);

impl<const W: usize> Unions<W> {
    fn new(sets: &[Bits<W>]) -> Self {
        let union = |four: &[Bits<W>], choice: usize| {
            let chosen = four.iter().enumerate().map(|(i, set)| set.only_if(choice >> i & 1 == 1));
            chosen.fold(Bits::EMPTY, |all, set| all | set)
        };
        Self(sets.chunks(4).map(|four| std::array::from_fn(|choice| union(four, choice))).collect())
    }

    fn of(&self, set: Bits<W>) -> Bits<W> {
        let mut all = Bits::EMPTY;
        for (mut word, tables) in set.0.into_iter().zip(self.0.chunks(16)) {
            for table in tables {
                (all, word) = (all | table[word as usize % 16], word >> 4);
            }
        }
        all
    }
}

/// A *free* element is a maximal one that is left out of the ideals. It takes any place that is
/// still open as soon as its last lower cover has one.
pub fn is_free(poset: &Poset, v: usize) -> bool {
    poset.upper_covers(v).is_empty() && !poset.lower_covers(v).is_empty()
}

pub struct Ideals<const W: usize> {
    /// The element for each bit, and the bit for each of these elements.
    pub elements: Vec<usize>,
    pub bits: Vec<u8>,
    pub all: Bits<W>,
    upper_covers: Unions<W>,
    lower_covers: Unions<W>,
    /// The lower covers of each free element.
    pub free: Vec<Bits<W>>,
}

impl<const W: usize> Ideals<W> {
    pub fn new(poset: &Poset, with_free: bool) -> Self {
        let is_bit = |v: usize| !(with_free && is_free(poset, v));
        let (elements, free): (Vec<_>, Vec<_>) =
            poset.topological_order().iter().partition(|&&v| is_bit(v));
        let mut bits = vec![0; poset.len()];
        for (bit, &v) in elements.iter().enumerate() {
            bits[v] = bit as u8;
        }
        let mask = |covers: &[usize]| -> Bits<W> {
            covers.iter().filter(|&&v| is_bit(v)).map(|&v| usize::from(bits[v])).collect()
        };
        let upper: Vec<_> = elements.iter().map(|&v| mask(poset.upper_covers(v))).collect();
        let lower: Vec<_> = elements.iter().map(|&v| mask(poset.lower_covers(v))).collect();
        Self {
            all: (0..elements.len()).collect(),
            upper_covers: Unions::new(&upper),
            lower_covers: Unions::new(&lower),
            free: free.iter().map(|&v| mask(poset.lower_covers(v))).collect(),
            elements,
            bits,
        }
    }

    /// The elements that can join `ideal`.
    pub fn additions(&self, ideal: Bits<W>) -> Bits<W> {
        let rest = self.all - ideal;
        rest - self.upper_covers.of(rest)
    }

    /// The elements that can leave it.
    pub fn removals(&self, ideal: Bits<W>) -> Bits<W> {
        ideal - self.lower_covers.of(ideal)
    }

    /// The places that are open after `ideal` and one more element. `freed` is set to the number of
    /// free elements that wait for each element alone.
    pub fn open_places(&self, ideal: Bits<W>, freed: &mut [u32]) -> u64 {
        let mut places = (self.all - ideal).len() - 1;
        if !self.free.is_empty() {
            freed.fill(0);
        }
        for &covers in &self.free {
            let mut missing = covers - ideal;
            let first = missing.pop_lowest();
            places += usize::from(first.is_some());
            freed[first.unwrap_or(0)] += u32::from(first.is_some() & missing.is_empty());
        }
        places as u64
    }

    /// No step multiplies the ways by 2 to this power.
    pub fn growth_bits(&self) -> usize {
        let waiting = |v: usize| self.free.iter().filter(|covers| covers.contains(v)).count();
        let most = (0..self.elements.len()).map(waiting).max().unwrap_or(0);
        most * (self.bits.len().ilog2() as usize + 1)
    }
}
