//! Homogeneous polynomials in x = t and y = 1 − t, with residues as coefficients.
//!
//! Coefficient i belongs to x^(a−i) y^(b+i), where x^a y^b is the leading monomial. Multiplying by
//! x or y therefore moves no data, and any other product is a convolution.

use crate::residues::{Arithmetic, Field, Lanes, Vectors, vectorised};

/// The exponents of the leading monomial, and the number of coefficients, which is at most `x + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub x: usize,
    pub y: usize,
    pub len: usize,
}

impl Shape {
    pub const ONE: Self = Self { x: 0, y: 0, len: 1 };

    pub fn degree(self) -> usize {
        self.x + self.y
    }

    pub fn times(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, len: self.len + other.len - 1 }
    }

    /// After the substitution of 1 − t for t.
    fn mirrored(self) -> Self {
        Self { x: self.y + self.len - 1, y: self.x + 1 - self.len, len: self.len }
    }

    pub fn integral(self, range: Range) -> Self {
        match range {
            Range::Above => Self { x: self.x, y: self.y + 1, len: self.x + 1 },
            Range::Below => self.mirrored().integral(Range::Above).mirrored(),
        }
    }
}

/// Where an element lies, as seen from the time t.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    /// In `[0, t]`.
    Below,
    /// In `[t, 1]`.
    Above,
}

#[derive(Clone, Debug)]
pub struct Polynomial {
    pub shape: Shape,
    pub coefficients: Vec<Lanes>,
}

impl Polynomial {
    pub fn one(field: &Field) -> Self {
        Self { shape: Shape::ONE, coefficients: vec![field.one()] }
    }

    pub fn times(&self, other: &Self, field: &Field) -> Self {
        let shape = self.shape.times(other.shape);
        let mut coefficients = vec![Lanes::ZERO; shape.len];
        vectorised!(field.instructions, |vectors| {
            let m = field.with(vectors);
            add_convolution(m, &mut coefficients, &self.coefficients, &other.coefficients, 1);
        });
        Self { shape, coefficients }
    }

    /// The sum with a polynomial of the same shape.
    pub fn plus(mut self, other: &Self, field: &Field) -> Self {
        for (sum, &term) in self.coefficients.iter_mut().zip(&other.coefficients) {
            *sum = field.add(*sum, term);
        }
        self
    }

    fn mirrored(mut self) -> Self {
        self.coefficients.reverse();
        Self { shape: self.shape.mirrored(), ..self }
    }

    pub fn integral(mut self, range: Range, field: &Field) -> Self {
        if range == Range::Below {
            return self.mirrored().integral(Range::Above, field).mirrored();
        }
        self.shape = self.shape.integral(range);
        self.coefficients.resize(self.shape.len, Lanes::ZERO);
        vectorised!(field.instructions, |vectors| {
            integrate(field.with(vectors), &mut self.coefficients, self.shape.y);
        });
        self
    }

    /// The integral over `[0, 1]`.
    pub fn total(self, field: &Field) -> Lanes {
        *self.integral(Range::Above, field).coefficients.last().expect("it is never empty")
    }
}

/// Adds the product of `a` and `b` to the start of `sum`. Coefficients are `stride` places apart.
#[inline(always)]
pub fn add_convolution<V: Vectors>(
    m: Arithmetic<V>,
    sum: &mut [Lanes],
    a: &[Lanes],
    b: &[Lanes],
    stride: usize,
) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if stride == 1 && short.len() >= 12 {
        return add_long_convolution(m, sum, short, long);
    }
    // Two rows at a time share their reductions, and the loops keep one length.
    let mut row = 0;
    while row < short.len() {
        let (sum, factor) = (&mut sum[row..], short[row]);
        let mut at = 0;
        if let Some(&next) = short.get(row + stride) {
            let mut before = Lanes::ZERO;
            while at < long.len() {
                let wide = m.two_products(long[at], factor, before, next);
                sum[at] = m.add(sum[at], m.reduce(wide));
                (before, at) = (long[at], at + stride);
            }
            sum[at] = m.add(sum[at], m.mul(before, next));
        } else {
            while at < long.len() {
                sum[at] = m.add(sum[at], m.mul(long[at], factor));
                at += stride;
            }
        }
        row += 2 * stride;
    }
}

/// One reduction for each coefficient of the product.
#[inline(always)]
fn add_long_convolution<V: Vectors>(m: Arithmetic<V>, sum: &mut [Lanes], a: &[Lanes], b: &[Lanes]) {
    for (k, total) in sum[..a.len() + b.len() - 1].iter_mut().enumerate() {
        let (first, last) = ((k + 1).saturating_sub(b.len()), k.min(a.len() - 1));
        let (rising, odd_one) = a[first..=last].as_chunks::<2>();
        let (_, falling) = b[k - last..=k - first].as_rchunks::<2>();
        let mut wide = m.product(*odd_one.first().unwrap_or(&Lanes::ZERO), b[k - last]);
        for (x, y) in rising.iter().zip(falling.iter().rev()) {
            wide = m.add_wide(wide, m.two_products(x[0], y[1], x[1], y[0]));
        }
        *total = m.add(*total, m.reduce(wide));
    }
}

/// Turns g into its integral f over `[t, 1]`. With len coefficients, the leading monomial of f is
/// x^(len − 1) y^`y`.
///
/// The equation −f′ = g says that (y + i) f[i] = g[i] + (len − i) f[i − 1].
#[inline(always)]
fn integrate<V: Vectors>(m: Arithmetic<V>, g: &mut [Lanes], y: usize) {
    let (reciprocals, integers) = (&m.reciprocals[y..y + g.len()], &m.integers[1..g.len()]);
    let mut f = m.mul(g[0], reciprocals[0]);
    g[0] = f;
    for ((g, &reciprocal), &k) in
        g[1..].iter_mut().zip(&reciprocals[1..]).zip(integers.iter().rev())
    {
        // Grouped so that only one multiplication waits for the previous coefficient.
        f = m.reduce(m.two_products(*g, reciprocal, f, m.mul(k, reciprocal)));
        *g = f;
    }
}
