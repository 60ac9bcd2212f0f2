//! The order polynomial Ω(t), which counts the order-preserving maps to a chain of t elements.
//!
//! For a poset of n elements and height h, Σ Ω(t + 1) xᵗ = W(x) / (1 − x)ⁿ⁺¹ with W of degree
//! n − h, so that many values and one more determine Ω. An ordinal sum multiplies the W of its
//! terms, and a disjoint union their Ω. For other posets the values are counted: by folding if the
//! Hasse diagram is a tree, and otherwise as multichains in the lattice of ideals.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::folding::leaves;
use crate::poset::lattice::Lattice;
use crate::poset::modules::Module;
use crate::poset::modules::layout::Layout;
use crate::{Control, Poset, Result};

/// The coefficients of n! Ω(t), from the constant up.
pub fn scaled_coefficients(poset: &Poset, control: &Control) -> Result<Vec<BigInt>> {
    let n = poset.len();
    if n == 0 {
        return Ok(vec![BigInt::one()]);
    }
    let _memory = control.reserve(6usize.saturating_mul(vector_bytes(n, n + 1)))?;
    let numerator = numerator(poset, control)?;
    // Ω(0), ..., Ω(n) become their leading differences, the coefficients of the binomials C(t, k).
    let mut differences = values(&numerator, n, n, control)?;
    differences.insert(0, BigUint::zero());
    control.begin(2 * n as u64);
    for k in 0..n {
        control.advance(1)?;
        difference(&mut differences[k..]);
    }
    let (mut coefficients, mut scale) = (Vec::<BigInt>::new(), BigUint::one());
    for (k, difference) in differences.iter().enumerate().rev() {
        control.advance(1)?;
        // Horner's rule: multiply by t − k, and add the next coefficient times n! / k!.
        let mut carried = BigInt::from(difference * &scale);
        for coefficient in &mut coefficients {
            carried -= &*coefficient * k;
            std::mem::swap(coefficient, &mut carried);
        }
        coefficients.push(carried);
        scale *= k;
    }
    Ok(coefficients)
}

/// An upper bound on the bytes of `len` values of Ω for n elements.
fn vector_bytes(n: usize, len: usize) -> usize {
    len.saturating_mul(64 + n * (len.ilog2() as usize + 1) / 8)
}

/// The coefficients of W.
fn numerator(poset: &Poset, control: &Control) -> Result<Vec<BigUint>> {
    let layout = Layout::new(poset, control)?;
    let (modules, sizes) = (&layout.tree.modules, &layout.tree.sizes);
    let mut is_needed = vec![true; modules.len()];
    for (whole, module) in modules.iter().enumerate().rev() {
        for &part in module.parts() {
            is_needed[part] = is_needed[whole] && !matches!(module, Module::Prime { .. });
        }
    }
    let mut numerators = vec![Vec::new(); modules.len()];
    for (whole, module) in modules.iter().enumerate().filter(|&(whole, _)| is_needed[whole]) {
        let parts = module.parts().iter();
        let parts: Vec<_> =
            parts.map(|&p| (std::mem::take(&mut numerators[p]), sizes[p])).collect();
        numerators[whole] = match module {
            Module::Element => vec![BigUint::one()],
            Module::Series(_) => {
                parts.iter().try_fold(vec![BigUint::one()], |a, (b, _)| multiply(&a, b, control))?
            }
            Module::Parallel(_) => {
                let height = parts.iter().map(|(w, size)| size + 1 - w.len()).max().unwrap_or(0);
                let mut products = vec![BigUint::one(); sizes[whole] + 1 - height];
                for (numerator, size) in &parts {
                    let factors = values(numerator, *size, products.len(), control)?;
                    products.iter_mut().zip(factors).for_each(|(product, f)| *product *= f);
                }
                numerator_of(products, sizes[whole], control)?
            }
            Module::Prime { .. } => {
                let part = poset.restrict(&layout.elements[layout.places(whole)]);
                let count = part.len() + 1 - part.height();
                let values = if part.cover_count() < part.len() {
                    tree_values(&part, count, control)?
                } else {
                    Lattice::new(&part, control)?.count_multichains(count, control)?
                };
                numerator_of(values, part.len(), control)?
            }
        };
    }
    Ok(numerators.pop().expect("the poset is the last module"))
}

/// Ω(1), ..., Ω(count) for a poset whose Hasse diagram is a tree.
fn tree_values(tree: &Poset, count: usize, control: &Control) -> Result<Vec<BigUint>> {
    let leaves = leaves(tree);
    control.begin((count * (count + 1) / 2) as u64);
    control.map(count, |index| {
        let t = index + 1;
        // For each value of an element, the ways to map what has been folded into it.
        let mut ways: Vec<Option<Vec<BigUint>>> = vec![None; tree.len()];
        let mut sizes = vec![1; tree.len()];
        let mut charge = control.reserve(0)?;
        let mut total = BigUint::zero();
        for &(v, stem) in &leaves {
            control.check()?;
            let held = if ways[v].is_some() { vector_bytes(sizes[v], t) } else { 0 };
            let mut sums = ways[v].take().unwrap_or_else(|| vec![BigUint::one(); t]);
            let Some(stem) = stem else {
                total = sums.iter().sum();
                continue;
            };
            let u = stem.element;
            let before = if ways[u].is_some() { vector_bytes(sizes[u], t) } else { 0 };
            sizes[u] += sizes[v];
            charge.resize(charge.bytes() + vector_bytes(sizes[u], t) - before - held)?;
            if stem.is_above {
                accumulate(&mut sums);
            } else {
                sums.reverse();
                accumulate(&mut sums);
                sums.reverse();
            }
            match &mut ways[u] {
                Some(ways) => ways.iter_mut().zip(sums).for_each(|(ways, sum)| *ways *= sum),
                empty => *empty = Some(sums),
            }
        }
        control.advance(t as u64)?;
        Ok(total)
    })
}

/// Ω(1), ..., Ω(count) from the W of a poset of n elements.
fn values(w: &[BigUint], n: usize, count: usize, control: &Control) -> Result<Vec<BigUint>> {
    let mut values = w.to_vec();
    values.resize(count, BigUint::zero());
    for _ in 0..=n {
        control.check()?;
        accumulate(&mut values);
    }
    Ok(values)
}

/// The inverse of [`values`].
fn numerator_of(mut values: Vec<BigUint>, n: usize, control: &Control) -> Result<Vec<BigUint>> {
    for _ in 0..=n {
        control.check()?;
        difference(&mut values);
    }
    Ok(values)
}

/// Divides a power series by 1 − x.
fn accumulate(series: &mut [BigUint]) {
    for i in 1..series.len() {
        let (earlier, later) = series.split_at_mut(i);
        later[0] += &earlier[i - 1];
    }
}

/// Multiplies a power series by 1 − x. Here every difference counts something, so none is negative.
fn difference(series: &mut [BigUint]) {
    for i in (1..series.len()).rev() {
        let (earlier, later) = series.split_at_mut(i);
        later[0] -= &earlier[i - 1];
    }
}

fn multiply(a: &[BigUint], b: &[BigUint], control: &Control) -> Result<Vec<BigUint>> {
    let mut product = vec![BigUint::zero(); a.len() + b.len() - 1];
    for (shift, factor) in b.iter().enumerate() {
        control.check()?;
        product[shift..].iter_mut().zip(a).for_each(|(sum, term)| *sum += term * factor);
    }
    Ok(product)
}
