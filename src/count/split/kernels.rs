//! The inner loops of the `split` route, on the polynomials of one block.

use super::blocks::BLOCK_LEN;
use crate::residues::{Arithmetic, Lanes, Vectors, packing};

#[derive(Clone, Copy, Default)]
pub struct Term<'a> {
    /// The packed polynomial of its main component, and the coefficients of that.
    pub main: &'a [u32],
    pub main_len: u16,
    /// One more than its highest power of x, with all its factors.
    pub len: u16,
    pub owner: u8,
}

impl Term<'_> {
    /// The coefficients of its owner from that power down.
    #[inline(always)]
    pub fn place<'s>(&self, sums: &'s mut [Lanes], ends: &[u32; BLOCK_LEN]) -> &'s mut [Lanes] {
        let end = ends[usize::from(self.owner)] as usize;
        &mut sums[end - usize::from(self.len)..end]
    }
}

/// Moves `next` into the window `b`, and returns the sum of its products with `a`.
#[inline(always)]
fn slide<V: Vectors>(m: Arithmetic<V>, a: &[Lanes], b: &mut [Lanes; 4], next: Lanes) -> Lanes {
    *b = [next, b[0], b[1], b[2]];
    m.reduce(match a.len() {
        0 => return next,
        1 => m.product(a[0], b[0]),
        2 => m.two_products(a[0], b[0], a[1], b[1]),
        3 => m.add_wide(m.two_products(a[0], b[0], a[1], b[1]), m.product(a[2], b[2])),
        _ => m.add_wide(
            m.two_products(a[0], b[0], a[1], b[1]),
            m.two_products(a[2], b[2], a[3], b[3]),
        ),
    })
}

/// Adds each of the `terms` times a `weight` of up to four coefficients, or as it is if there are
/// none. Meanwhile it fetches those `ahead`.
#[inline(always)]
pub fn add_terms<V: Vectors, const N: usize>(
    m: Arithmetic<V>,
    weight: [Lanes; N],
    (terms, ahead): (&[Term], &[Term]),
    (sums, ends): (&mut [Lanes], &[u32; BLOCK_LEN]),
    primes: usize,
) {
    for (term, later) in terms.iter().zip(ahead) {
        let (head, tail) = term.place(sums, ends).split_at_mut(term.main_len.into());
        let mut window = [Lanes::ZERO; 4];
        let main = packing::read(term.main, primes, head.len());
        m.prefetch(later.main.as_ptr_range().end.wrapping_sub(1));
        for (place, (sum, next)) in head.iter_mut().zip(main).enumerate() {
            m.prefetch(later.main.as_ptr().wrapping_add(place * primes));
            *sum = m.add(*sum, slide(m, &weight, &mut window, next));
        }
        for sum in &mut tail[..N.saturating_sub(1)] {
            *sum = m.add(*sum, slide(m, &weight, &mut window, Lanes::ZERO));
        }
    }
}

/// Turns each g into its integral f over `[t, 1]`, of this `degree`.
///
/// For the coefficients of x^j, the equation −f′ = g says that
/// (`degree` − j) f[j] = g[j] + (j + 1) f[j + 1].
#[inline(always)]
pub fn integrate_all<V: Vectors>(
    m: Arithmetic<V>,
    degree: usize,
    ends: &[u32],
    mut sums: &mut [Lanes],
    factors: &mut Vec<(Lanes, Lanes)>,
) {
    let steps = ends.windows(2).map(|ends| ends[1] - ends[0]);
    let longest = steps.fold(ends[0], u32::max) as usize;
    factors.clear();
    for j in (0..longest).rev() {
        let reciprocal = m.reciprocals[degree - j];
        factors.push((reciprocal, m.mul(m.integers[j + 1], reciprocal)));
    }
    let mut start = 0;
    // Each coefficient waits for the one before, so two states take turns.
    for ends in ends.chunks(2) {
        let end = ends[ends.len() - 1];
        let pair = sums.split_off_mut(..(end - start) as usize).expect("the lengths add up");
        let (a, b) = pair.split_at_mut((ends[0] - start) as usize);
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let (head, tail) = long.split_at_mut(long.len() - short.len());
        let (early, late) = factors[longest - head.len() - tail.len()..].split_at(head.len());
        let (mut f, mut other) = (Lanes::ZERO, Lanes::ZERO);
        for (g, &(reciprocal, ratio)) in head.iter_mut().zip(early) {
            f = m.reduce(m.two_products(*g, reciprocal, f, ratio));
            *g = f;
        }
        for ((g, h), &(reciprocal, ratio)) in tail.iter_mut().zip(short).zip(late) {
            f = m.reduce(m.two_products(*g, reciprocal, f, ratio));
            other = m.reduce(m.two_products(*h, reciprocal, other, ratio));
            (*g, *h) = (f, other);
        }
        start = end;
    }
}
