//! Sets of small integers as words of bits, for the inner loops: [`Bits`] has a fixed number of
//! words, and the functions take any number.

use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr, Sub};

/// Runs `$body` with the constant `$W` set to the first of the word counts that holds `$n` bits.
macro_rules! with_words {
    ($n:expr, [$($words:literal),+], |$W:ident| $body:expr) => {
        match $n {
            $(n if n <= 64 * $words => {
                const $W: usize = $words;
                Some($body)
            })+
            _ => None,
        }
    };
}
pub(crate) use with_words;

#[inline(always)]
pub fn contains(set: &[u64], v: usize) -> bool {
    set[v / 64] >> (v % 64) & 1 == 1
}

/// Adds `v`, and tells whether it is new.
#[inline(always)]
pub fn insert(set: &mut [u64], v: usize) -> bool {
    let is_new = !contains(set, v);
    set[v / 64] |= 1 << (v % 64);
    is_new
}

#[inline(always)]
pub fn for_ones(words: impl Iterator<Item = u64>, mut visit: impl FnMut(usize)) {
    for (index, word) in words.enumerate() {
        for bit in Bits([word]).ones() {
            visit(64 * index + bit);
        }
    }
}

/// A subset of `0..64 * W`. Sets are ordered as the binary numbers that they spell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits<const W: usize>(pub [u64; W]);

impl<const W: usize> Bits<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline(always)]
    pub fn single(i: usize) -> Self {
        Self(std::array::from_fn(|word| u64::from(W == 1 || word == i / 64) << (i % 64)))
    }

    #[inline(always)]
    pub fn with(self, i: usize) -> Self {
        self | Self::single(i)
    }

    #[inline(always)]
    pub fn without(self, i: usize) -> Self {
        self - Self::single(i)
    }

    #[inline(always)]
    pub fn contains(self, i: usize) -> bool {
        self.0[if W == 1 { 0 } else { i / 64 }] >> (i % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    /// This set or the empty one, chosen without a branch.
    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        self & Self([u64::from(condition).wrapping_neg(); W])
    }

    #[inline(always)]
    pub fn is_subset(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn lowest(self) -> Option<usize> {
        let word = (0..W).find(|&word| self.0[word] != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn highest(self) -> Option<usize> {
        let word = (0..W).rfind(|&word| self.0[word] != 0)?;
        Some(64 * word + self.0[word].ilog2() as usize)
    }

    #[inline(always)]
    pub fn pop_lowest(&mut self) -> Option<usize> {
        for (index, word) in self.0.iter_mut().enumerate() {
            if *word != 0 {
                let bit = word.trailing_zeros() as usize;
                *word &= *word - 1;
                return Some(64 * index + bit);
            }
        }
        None
    }

    /// The members in increasing order.
    #[inline(always)]
    pub fn ones(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(
            #[inline(always)]
            move || self.pop_lowest(),
        )
    }
}

impl<const W: usize> Default for Bits<W> {
    fn default() -> Self {
        Self::EMPTY
    }
}

macro_rules! wordwise {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const W: usize> $operator for Bits<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for index in 0..W {
                    let ($a, $b) = (self.0[index], other.0[index]);
                    self.0[index] = $word;
                }
                self
            }
        }
    };
}

wordwise!(BitAnd, bitand, |a, b| a & b);
wordwise!(BitOr, bitor, |a, b| a | b);
wordwise!(Sub, sub, |a, b| a & !b);

impl<const W: usize> Ord for Bits<W> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.iter().rev().cmp(other.0.iter().rev())
    }
}

impl<const W: usize> PartialOrd for Bits<W> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    /// The borrow out of a subtraction: no branch to mispredict.
    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        (0..W).fold(false, |less, i| (self.0[i] < other.0[i]) | (less & (self.0[i] == other.0[i])))
    }
}

impl<const W: usize> FromIterator<usize> for Bits<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        members.into_iter().fold(Self::EMPTY, Self::with)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_cross_word_boundaries() {
        let members = [0, 63, 64, 127, 128, 255];
        let set: Bits<4> = members.into_iter().collect();
        assert_eq!(set.ones().collect::<Vec<_>>(), members);
        assert_eq!((set.len(), set.without(0).lowest(), set.highest()), (6, Some(63), Some(255)));
        assert!(Bits::<2>::single(63) < Bits::single(64));
        assert!(Bits::<2>::single(64) < Bits::single(64).with(0));
    }
}
