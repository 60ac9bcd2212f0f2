//! The Chinese remainder theorem for many numbers with the same primes.

use num_bigint::BigUint;

use crate::residues::{self, Lanes};

pub struct Remainders {
    /// For each prime, the number that is 1 modulo it and 0 modulo the others.
    basis: Vec<BigUint>,
    product: BigUint,
}

impl Remainders {
    pub fn new(primes: &[Lanes]) -> Self {
        let primes = primes.iter().flat_map(|batch| batch.0).map(BigUint::from);
        let product: BigUint = primes.clone().product();
        let unit = |p: BigUint| {
            let others = &product / &p;
            (&others % &p).modinv(&p).expect("the primes differ") * others
        };
        Self { basis: primes.map(unit).collect(), product }
    }

    /// The least non-negative integer with these residues.
    pub fn number(&self, residues: impl IntoIterator<Item = Lanes>) -> BigUint {
        let residues = residues.into_iter().flat_map(|batch| batch.0);
        residues.zip(&self.basis).map(|(residue, unit)| unit * residue).sum::<BigUint>()
            % &self.product
    }
}

/// Batches of primes whose product exceeds `count`, and of which none divides it.
pub fn primes_apart_from(count: &BigUint) -> Vec<Lanes> {
    let bits = count.bits() as f64;
    let is_apart = |batch: &Lanes| batch.0.iter().all(|&p| count % p != BigUint::ZERO);
    let mut spare = 0.0;
    loop {
        let mut primes = residues::batches(bits + spare);
        primes.retain(is_apart);
        if primes.iter().flat_map(|batch| batch.0).product::<BigUint>() > *count {
            return primes;
        }
        spare += 240.0;
    }
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;

    use super::*;

    #[test]
    fn a_count_that_the_first_primes_divide_is_recovered_from_others() {
        let count: BigUint = residues::batches(300.0).iter().map(|batch| batch.0[3]).product();
        let primes = primes_apart_from(&count);
        let reduce = |batch: &Lanes| Lanes(batch.0.map(|p| (&count % p).to_u32().unwrap()));
        assert!(primes.iter().all(|batch| !reduce(batch).0.contains(&0)));
        assert_eq!(Remainders::new(&primes).number(primes.iter().map(reduce)), count);
    }
}
