//! The count of a skew shape modulo primes: Aitken's determinant, or a Pfaffian if it is shifted.
//!
//! Row i spans the diagonals from μ_i up to λ_i. Let B_ij = 1 / (λ_i − μ_j)!, or 0 if λ_i < μ_j, and
//! Q_ij = (λ_i − λ_j) / ((λ_i + λ_j) λ_i! λ_j!). Set aside the columns of as many pairs of rows as
//! start on the main diagonal. Then e = n! |Pf [Q B; −Bᵀ 0]|, which is n! det B if there is no pair.
//!
//! Row operations make B triangular and leave one zero row for each row of a pair. With K for the
//! combinations that give these, the Pfaffian is the product of the pivots and Pf K Q Kᵀ. Below the
//! diagonal, B reaches only as far as the columns of the shape are long, so thin shapes are cheap.
//!
//! Nothing is divided until the end. Each pivot counts the first rows of the shape and is positive,
//! but once in 2³¹ times a prime divides it, and then that prime is of no use.

use std::collections::VecDeque;

use super::shape::Shape;
use crate::residues::{Field, Instructions, Lanes, vectorised};
use crate::{Control, Result};

/// Multiplications of residues between two looks at the limits.
const PRODUCTS_PER_CHECK: usize = 1 << 18;

/// What one batch of primes takes.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    pub products: f64,
    pub bytes: usize,
}

/// The rows that are paired, and the columns of B.
fn paired_and_columns(shape: &Shape) -> (usize, usize) {
    let paired = shape.rows.iter().filter(|row| row.start == 0).count() / 2 * 2;
    (paired, shape.rows.len() - paired)
}

/// How many rows have entries of B in the columns up to `column`.
fn reach(shape: &Shape, column: usize) -> usize {
    shape.rows.partition_point(|row| row.end >= shape.rows[column].start)
}

pub fn needs(shape: &Shape) -> Needs {
    let (rows, (paired, columns)) = (shape.rows.len(), paired_and_columns(shape));
    let width = if paired > 0 { columns + rows } else { columns };
    let (mut products, mut deepest) = (12.0 * shape.len() as f64, paired);
    for column in 0..columns {
        let depth = reach(shape, column) - column;
        products += (depth * (width - column)) as f64;
        deepest = deepest.max(depth);
    }
    products += (paired * (rows + paired) * rows) as f64;
    Needs { products, bytes: size_of::<Lanes>() * (5 * shape.len() + (deepest + paired) * width) }
}

/// The plain residues of the count, or `None` if one of the `primes` divides a pivot.
pub fn residues(
    shape: &Shape,
    primes: Lanes,
    instructions: Instructions,
    control: &Control,
) -> Result<Option<Lanes>> {
    // A connected shape has no more diagonals than cells.
    let field = Field::new(primes, 2 * shape.len(), instructions);
    let (integers, reciprocals) = vectorised!(instructions, |vectors| {
        let m = field.with(vectors);
        (m.integers, m.reciprocals)
    });
    let mut inverse_factorials = vec![field.one()];
    for k in 1..=shape.len() {
        inverse_factorials.push(field.mul(inverse_factorials[k - 1], reciprocals[k]));
    }
    let (numerator, denominator) = (field.one(), inverse_factorials[shape.len()]);
    let mut work = Elimination {
        shape,
        field: &field,
        integers,
        reciprocals,
        inverse_factorials,
        numerator,
        denominator,
        unchecked: 0,
        control,
    };
    let kernel = work.triangulate()?;
    let form = work.form(&kernel)?;
    work.pfaffian(form)?;
    Ok(quotient(work.numerator, work.denominator, primes))
}

/// Montgomery's factor cancels, so the result is plain.
fn quotient(numerator: Lanes, denominator: Lanes, primes: Lanes) -> Option<Lanes> {
    let lane = |lane: usize| {
        let p = u64::from(primes.0[lane]);
        let (mut result, mut square) =
            (u64::from(numerator.0[lane]), u64::from(denominator.0[lane]));
        for bit in 0..31 {
            if (p - 2) >> bit & 1 == 1 {
                result = result * square % p;
            }
            square = square * square % p;
        }
        result as u32
    };
    (!denominator.0.contains(&0)).then(|| Lanes(std::array::from_fn(lane)))
}

/// The count is `numerator` / `denominator` times the Pfaffian of what is left.
struct Elimination<'a> {
    shape: &'a Shape,
    field: &'a Field,
    integers: &'a [Lanes],
    reciprocals: &'a [Lanes],
    inverse_factorials: Vec<Lanes>,
    numerator: Lanes,
    denominator: Lanes,
    unchecked: usize,
    control: &'a Control<'a>,
}

impl Elimination<'_> {
    /// Replaces `row` by a · row − b · other.
    fn combine(&mut self, a: Lanes, row: &mut [Lanes], b: Lanes, other: &[Lanes]) -> Result<()> {
        vectorised!(self.field.instructions, |vectors| {
            let m = self.field.with(vectors);
            let minus_b = m.sub(Lanes::ZERO, b);
            for (x, &y) in row.iter_mut().zip(other) {
                *x = m.reduce(m.two_products(a, *x, minus_b, y));
            }
        });
        self.spend(row.len())
    }

    fn dot(&mut self, first: &[Lanes], second: &[Lanes]) -> Result<Lanes> {
        self.spend(first.len())?;
        Ok(vectorised!(self.field.instructions, |vectors| {
            let m = self.field.with(vectors);
            let mut sum = m.product(Lanes::ZERO, Lanes::ZERO);
            for (&x, &y) in first.iter().zip(second) {
                sum = m.add_wide(sum, m.product(x, y));
            }
            m.reduce(sum)
        }))
    }

    fn spend(&mut self, products: usize) -> Result<()> {
        self.unchecked += products;
        if self.unchecked < PRODUCTS_PER_CHECK {
            return Ok(());
        }
        self.unchecked = 0;
        self.control.check()
    }

    /// Row `i` of B. If rows are paired, that of the identity follows, to record K.
    fn row(&self, i: usize) -> Vec<Lanes> {
        let (rows, (paired, columns)) = (&self.shape.rows, paired_and_columns(self.shape));
        let mut row = vec![Lanes::ZERO; columns + if paired > 0 { rows.len() } else { 0 }];
        for j in (0..columns).rev().take_while(|&j| rows[j].start <= rows[i].end) {
            row[j] = self.inverse_factorials[rows[i].end - rows[j].start];
        }
        if paired > 0 {
            row[columns + i] = self.field.one();
        }
        row
    }

    /// Takes out the pivots of B and returns K. Rows are made when first needed.
    fn triangulate(&mut self) -> Result<Vec<Vec<Lanes>>> {
        let (rows, (_, columns)) = (self.shape.rows.len(), paired_and_columns(self.shape));
        let mut open = VecDeque::new();
        for j in 0..columns {
            open.extend((j + open.len()..reach(self.shape, j)).map(|i| self.row(i)));
            let first = open.pop_front().expect("a row reaches its own start");
            self.numerator = self.field.mul(self.numerator, first[j]);
            for row in &mut open {
                let (done, rest) = row.split_at_mut(j + 1);
                self.combine(first[j], rest, done[j], &first[j + 1..])?;
                self.denominator = self.field.mul(self.denominator, first[j]);
            }
        }
        open.extend((columns + open.len()..rows).map(|i| self.row(i)));
        Ok(open.into_iter().map(|mut row| row.split_off(columns)).collect())
    }

    /// K Q Kᵀ, with one row of Q at a time.
    fn form(&mut self, kernel: &[Vec<Lanes>]) -> Result<Vec<Vec<Lanes>>> {
        let (field, rows) = (self.field, &self.shape.rows);
        let scales: Vec<_> = rows.iter().map(|row| self.inverse_factorials[row.end]).collect();
        let scaled =
            |k: &Vec<Lanes>| k.iter().zip(&scales).map(|(&x, &y)| field.mul(x, y)).collect();
        let kernel: Vec<Vec<Lanes>> = kernel.iter().map(scaled).collect();
        // Q = U − Uᵀ for its upper triangle U.
        let mut halves = vec![Vec::new(); kernel.len()];
        for i in 0..kernel.first().map_or(0, Vec::len) {
            let entry = |end: usize| {
                field.mul(self.integers[rows[i].end - end], self.reciprocals[rows[i].end + end])
            };
            let upper: Vec<_> = rows[i..].iter().map(|row| entry(row.end)).collect();
            for (half, k) in halves.iter_mut().zip(&kernel) {
                half.push(self.dot(&upper, &k[i..])?);
            }
        }
        let mut form = Vec::new();
        for (k, own) in kernel.iter().zip(&halves) {
            let (mut row, mut mirrored) = (Vec::new(), Vec::new());
            for (other, half) in kernel.iter().zip(&halves) {
                row.push(self.dot(k, half)?);
                mirrored.push(self.dot(other, own)?);
            }
            self.combine(field.one(), &mut row, field.one(), &mirrored)?;
            form.push(row);
        }
        Ok(form)
    }

    /// With p = A₀₁, Pf A = p · Pf (A′ / p), where A′_ij = p A_ij − A₀ᵢ A₁ⱼ + A₁ᵢ A₀ⱼ.
    fn pfaffian(&mut self, mut form: Vec<Vec<Lanes>>) -> Result<()> {
        let (field, mut left) = (self.field, &mut form[..]);
        let mut done = 0;
        while let [first, second, rest @ ..] = left {
            let pivot = first[done + 1];
            self.numerator = field.mul(self.numerator, pivot);
            for _ in 0..rest.len() / 2 {
                self.denominator = field.mul(self.denominator, pivot);
            }
            let next = done + 2;
            for (i, row) in (next..).zip(rest.iter_mut()) {
                // The entry in column 1 is −A₁ᵢ.
                let (before, row) = row.split_at_mut(next);
                self.combine(pivot, row, first[i], &second[next..])?;
                self.combine(field.one(), row, before[done + 1], &first[next..])?;
            }
            (left, done) = (rest, next);
        }
        Ok(())
    }
}
