//! Integrates out one element after another, along a tree decomposition of the cover graph.
//!
//! What has been integrated is a function of its remaining neighbours, its *scope*, and a polynomial
//! in their times for each way to order them. To integrate out v, put it in each gap of such an
//! ordering, multiply the functions that depend on it, and take the antiderivative between the two
//! ends of the gap. Every cover meets in some step, so keeping only the orderings that agree with
//! the poset enforces all its relations.

mod order;
mod sparse;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

pub use self::order::Order;
use self::order::Step;
use self::sparse::{Accumulator, Sparse};
use super::folding::Core;
use super::polynomial::Polynomial;
use crate::control::Reservation;
use crate::residues::{Arithmetic, Field, Lanes, Vectors, vectorised};
use crate::{Control, Result};

/// Elements from the earliest to the latest.
type Ordering = Vec<usize>;
/// A polynomial by the powers of the element that is being integrated out.
type Powers = Vec<Sparse>;
/// The result of a step for each ordering of its scope, written for the step that uses it.
type Pieces<'a> = FxHashMap<Ordering, (Powers, Reservation<'a>)>;

/// The volume modulo one batch of primes. Progress advances by each step's `work`.
pub fn volume(core: &Core, order: &Order, field: &Field, control: &Control) -> Result<Lanes> {
    let powers = volume_up_to_t(core, order, field, control)?;
    Ok(vectorised!(field.instructions, |vectors| {
        powers.into_iter().fold(Lanes::ZERO, |sum, power| field.with(vectors).add(sum, power))
    }))
}

/// The volume where the last element comes before the time t, as the coefficients of t^0 to t^n.
pub fn volume_up_to_t(
    core: &Core,
    order: &Order,
    field: &Field,
    control: &Control,
) -> Result<Vec<Lanes>> {
    let weights = core.weights(field, control)?;
    let mut users = vec![None; order.steps.len()];
    for step in &order.steps {
        for &input in &step.inputs {
            users[input] = Some(step);
        }
    }
    let mut functions: Vec<Pieces> = Vec::new();
    // Accumulators are large, and are left empty, so all steps share them.
    let spare = Mutex::new(Vec::new());
    let spare = || spare.lock().expect("nothing panics under this lock");
    for (step, user) in order.steps.iter().zip(users) {
        let input =
            |&input: &usize| (&order.steps[input].scope[..], std::mem::take(&mut functions[input]));
        let inputs = step.inputs.iter().map(input).collect();
        let is_bare = core.shapes[step.element].degree() == 0;
        let weight = in_powers_of_t(&weights[step.element], field);
        let integrand = Integrand { order, step, weight, is_bare, inputs, control };
        let cells = (step.degree + 1).pow(step.scope.len().max(1) as u32);
        // The last result is a polynomial in t alone.
        let variables =
            user.map_or(vec![0], |user| step.scope.iter().map(|&v| user.variable(v)).collect());
        let integrate = |(): &mut (), ordering: Ordering| {
            let used = spare().pop();
            let new = || Ok([Accumulator::new(control)?, Accumulator::new(control)?]);
            let (mut sums, mut memory) = (used.map_or_else(new, Ok)?, control.reserve(0)?);
            sums.iter_mut().try_for_each(|sum| sum.allow(cells, control))?;
            let powers = vectorised!(field.instructions, |vectors| {
                integrand.integrate(field.with(vectors), &ordering, &mut sums)?;
                let sort = |monomial| rewritten(monomial, step.degree as u32 + 1, &variables);
                sums[1].take(step.degree + 1, sort, &mut memory)
            })?;
            spare().push(sums);
            Ok((ordering, (powers, memory)))
        };
        let orderings = order.orderings(&step.scope).into_iter();
        functions.push(
            control.map_with(orderings, step.work > 1e5, || (), integrate)?.into_iter().collect(),
        );
        control.advance(step.work as u64)?;
    }
    let mut powers = vec![Lanes::ZERO; core.total_len() + 1];
    for (power, part) in powers.iter_mut().zip(&functions[functions.len() - 1][&Vec::new()].0) {
        *power = part.coefficients.first().copied().unwrap_or_default();
    }
    Ok(powers)
}

impl Order {
    /// The places in `ordering` where `v` can be inserted.
    fn gaps(&self, ordering: &[usize], v: usize) -> RangeInclusive<usize> {
        let first = ordering.iter().rposition(|&u| self.below[v][u]).map_or(0, |place| place + 1);
        first..=ordering.iter().position(|&u| self.below[u][v]).unwrap_or(ordering.len())
    }

    fn orderings(&self, scope: &[usize]) -> Vec<Ordering> {
        scope.iter().fold(vec![Vec::new()], |shorter, &v| {
            let extended = shorter
                .iter()
                .flat_map(|old| self.gaps(old, v).map(move |gap| inserted(old, gap, v)));
            extended.collect()
        })
    }
}

fn inserted(ordering: &[usize], gap: usize, v: usize) -> Ordering {
    [&ordering[..gap], &[v], &ordering[gap..]].concat()
}

impl Step {
    /// The monomial that is `v` itself; 0 for the element that is being integrated out.
    fn variable(&self, v: usize) -> u32 {
        self.scope
            .iter()
            .position(|&u| u == v)
            .map_or(0, |place| (self.degree as u32 + 1).pow(place as u32))
    }
}

/// A monomial with these `digits` in the `variables` of another step: the power of the element that
/// is integrated out there, and the rest.
#[inline(always)]
fn rewritten(mut digits: u32, radix: u32, variables: &[u32]) -> (u32, u32) {
    let (mut power, mut monomial) = (0, 0);
    for (place, &variable) in (1..).zip(variables) {
        let mut digit = digits;
        if place < variables.len() {
            (digit, digits) = (digits % radix, digits / radix);
        }
        monomial += digit * variable;
        power += if variable == 0 { digit } else { 0 };
    }
    (power, monomial)
}

/// Expands y as 1 − t, by Horner's rule.
fn in_powers_of_t(weight: &Polynomial, field: &Field) -> Powers {
    let degree = weight.shape.degree();
    let mut expanded = vec![Lanes::ZERO; degree + 1];
    vectorised!(field.instructions, |vectors| {
        let m = field.with(vectors);
        let lowest = weight.shape.x + 1 - weight.shape.len;
        for power in lowest..=degree {
            for k in (lowest + 1..=power).rev() {
                expanded[k] = m.sub(expanded[k], expanded[k - 1]);
            }
            if let Some(i) = weight.shape.x.checked_sub(power) {
                expanded[power] = m.add(expanded[power], weight.coefficients[i]);
            }
        }
    });
    let term = |c: Lanes| {
        if c == Lanes::ZERO {
            Sparse::default()
        } else {
            Sparse { monomials: vec![0], coefficients: vec![c] }
        }
    };
    expanded.into_iter().map(term).collect()
}

struct Integrand<'a> {
    order: &'a Order,
    step: &'a Step,
    weight: Powers,
    /// Whether the weight is 1.
    is_bare: bool,
    inputs: Vec<(&'a [usize], Pieces<'a>)>,
    control: &'a Control<'a>,
}

impl Integrand<'_> {
    /// Leaves the integral for one ordering of the scope in the second accumulator.
    #[inline(always)]
    fn integrate<V: Vectors>(
        &self,
        m: Arithmetic<V>,
        ordering: &[usize],
        [scratch, total]: &mut [Accumulator; 2],
    ) -> Result<()> {
        for gap in self.order.gaps(ordering, self.step.element) {
            let bag = inserted(ordering, gap, self.step.element);
            let piece = |(scope, _): &(&[usize], _)| {
                bag.iter().copied().filter(|v| scope.contains(v)).collect::<Ordering>()
            };
            let mut memory = self.control.reserve(0)?;
            let mut factors: Vec<&Powers> = Vec::new();
            factors.extend((!self.is_bare || self.inputs.is_empty()).then_some(&self.weight));
            factors.extend(self.inputs.iter().map(|input| &input.1[&piece(input)].0));
            // The last product is the largest, so it is integrated power by power and never stored.
            let last = (factors.len() > 1).then(|| factors.pop()).flatten();
            let mut product = Cow::Borrowed(factors[0]);
            for factor in &factors[1..] {
                let mut powers = Powers::new();
                for power in 0..(product.len() + factor.len()).saturating_sub(1) {
                    self.add_power(m, scratch, &product, factor, power)?;
                    powers.push(
                        scratch
                            .take(1, |monomial| (0, monomial), &mut memory)?
                            .pop()
                            .unwrap_or_default(),
                    );
                }
                product = Cow::Owned(powers);
            }
            // The top is the constant 1, except in the last step, where it is t.
            let top = u32::from(ordering.is_empty());
            let upper = ordering.get(gap).map_or(top, |&u| self.step.variable(u));
            let lower = gap.checked_sub(1).map(|before| self.step.variable(ordering[before]));
            for power in 1..product.len() + last.map_or(1, Vec::len) {
                let slice = if let Some(last) = last {
                    self.add_power(m, scratch, &product, last, power - 1)?;
                    scratch.sum()
                } else {
                    &product[power - 1]
                };
                let scale = m.reciprocals[power];
                total.add(m, slice, power as u32 * upper, scale)?;
                if let Some(lower) = lower {
                    total.add(m, slice, power as u32 * lower, m.sub(Lanes::ZERO, scale))?;
                }
                if slice.len() > 1 << 10 {
                    self.control.check()?;
                }
                scratch.clear();
            }
        }
        Ok(())
    }

    /// Adds to `sum` what goes with one power of the element in the product of `a` and `b`.
    #[inline(always)]
    fn add_power<V: Vectors>(
        &self,
        m: Arithmetic<V>,
        sum: &mut Accumulator,
        a: &Powers,
        b: &Powers,
        power: usize,
    ) -> Result<()> {
        let mut work = 0;
        for i in (power + 1).saturating_sub(b.len())..a.len().min(power + 1) {
            let (a, b) = (&a[i], &b[power - i]);
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            for (monomial, coefficient) in short.terms() {
                sum.add(m, long, monomial, coefficient)?;
                work += long.len();
                if work > 1 << 12 {
                    work = 0;
                    self.control.check()?;
                }
            }
        }
        Ok(())
    }
}
