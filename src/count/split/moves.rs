//! The ways in which an element can be placed first, listed once for all states.

use std::ops::Range;

use crate::count::folding::Core;
use crate::count::pieces::Pieces;
use crate::count::polynomial::{Polynomial, Range as Side, Shape};
use crate::count::recursion::{Recursion, Role};
use crate::residues::{Field, Lanes};
use crate::{Control, Result};

/// Listing gives up after so many steps for each element.
const MAX_STEPS_EACH: usize = 400;

/// The element `first` joins some pieces together. It also takes along whichever of its lazy lower
/// covers the state has: a lazy element is in no piece but its own, so it leaves no choice.
#[derive(Clone, Debug)]
pub struct Move {
    pub first: usize,
    /// Of the product of the weight of `first` and the volumes of the pieces.
    pub shape: Shape,
    pieces: Range<usize>,
    taken: Range<usize>,
    absent: Range<usize>,
}

pub struct Moves<'a> {
    pub recursion: Recursion<'a>,
    pub pieces: &'a Pieces,
    pub list: Vec<Move>,
    /// Whether a lazy element, or a maximal one that is left alone, leaves just a monomial with the
    /// coefficient 1, and so needs no mention.
    pub silent: Vec<bool>,
    /// For a lazy element, the number of its piece.
    pub piece_of: Vec<u32>,
    numbers: Vec<usize>,
}

/// What a move's terms are multiplied by, modulo one batch of primes.
pub struct Leaves {
    pub pieces: Vec<Polynomial>,
    /// `None` for a monomial with the coefficient 1.
    pub moves: Vec<Option<Polynomial>>,
    /// The coefficients that were taken out of the monomials.
    pub constant: Lanes,
}

/// A search through the choices for the lower covers of one element.
struct Listing<'a> {
    containing: &'a [Vec<usize>],
    chosen: Vec<usize>,
    taken: Vec<usize>,
    absent: Vec<usize>,
    steps_left: usize,
}

impl<'a> Moves<'a> {
    /// Nothing is silent if the terms are to be `complete`. `None` if there are too many moves.
    pub fn new(core: &'a Core, pieces: &'a Pieces, complete: bool) -> Option<Self> {
        let (poset, n) = (&core.poset, core.len());
        let mut containing = vec![Vec::new(); n];
        for (piece, set) in pieces.sets().iter().enumerate() {
            for &v in set {
                containing[v].push(piece);
            }
        }
        let is_top = |v| poset.upper_covers(v).is_empty() && !poset.lower_covers(v).is_empty();
        let role = |v: usize| {
            let below = poset.lower_covers(v);
            if below.is_empty() && containing[v].len() == 1 {
                Role::Lazy
            } else if !complete
                && is_top(v)
                && core.shapes[v].x == 0
                && below.iter().all(|&u| containing[u].is_empty())
            {
                Role::Free
            } else {
                Role::Branching
            }
        };
        let recursion = Recursion::with_roles(core, (0..n).map(role).collect());
        let is_silent = |v: usize| match recursion.roles[v] {
            Role::Branching => is_top(v) && core.shapes[v].degree() == 0,
            Role::Lazy | Role::Free => recursion.shapes[v].len == 1,
        };
        let silent = (0..n).map(|v| !complete && is_silent(v)).collect();
        let piece_of =
            containing.iter().map(|all| all.first().map_or(0, |&piece| piece as u32)).collect();
        let mut moves =
            Self { recursion, pieces, list: Vec::new(), silent, piece_of, numbers: Vec::new() };
        let (chosen, taken, absent) = Default::default();
        let steps_left = MAX_STEPS_EACH * n;
        let mut listing = Listing { containing: &containing, chosen, taken, absent, steps_left };
        let mut open = Vec::new();
        for first in 0..n {
            let roles = &moves.recursion.roles;
            if roles[first] != Role::Branching {
                continue;
            }
            open.clear();
            listing.absent.clear();
            for &u in poset.lower_covers(first).iter().filter(|&&u| roles[u] != Role::Lazy) {
                if containing[u].is_empty() { &mut listing.absent } else { &mut open }.push(u);
            }
            listing.taken.clear();
            listing.taken.push(first);
            moves.choose(&open, &mut listing)?;
        }
        Some(moves)
    }

    /// Each of the `open` lower covers has left the state already, or comes along in some piece.
    fn choose(&mut self, open: &[usize], listing: &mut Listing) -> Option<()> {
        listing.steps_left = listing.steps_left.checked_sub(1)?;
        let Some((&cover, later)) = open.split_last() else {
            self.add(listing);
            return Some(());
        };
        if listing.taken.contains(&cover) {
            return self.choose(later, listing);
        }
        let below = self.recursion.core.poset.lower_covers(cover);
        if !below.iter().any(|u| listing.taken.contains(u)) {
            listing.absent.push(cover);
            self.choose(later, listing)?;
            listing.absent.pop();
        }
        for &piece in &listing.containing[cover] {
            let set = &self.pieces.sets()[piece];
            if !set.iter().any(|v| listing.taken.contains(v) || listing.absent.contains(v)) {
                listing.chosen.push(piece);
                listing.taken.extend(set);
                self.choose(later, listing)?;
                listing.taken.truncate(listing.taken.len() - set.len());
                listing.chosen.pop();
            }
        }
        Some(())
    }

    fn add(&mut self, Listing { containing, chosen, taken, absent, .. }: &Listing) {
        let (first, start) = (taken[0], self.numbers.len());
        let mut store = |numbers: &[usize]| {
            self.numbers.extend(numbers);
            self.numbers.len() - numbers.len()..self.numbers.len()
        };
        let (taken, pieces, absent) = (store(taken), store(chosen), store(absent));
        self.numbers[taken.clone()].sort_unstable();
        if !containing[first].is_empty() && self.pieces.find(&self.numbers[taken.clone()]).is_some()
        {
            // The past is still a piece, so this is not the moment to split at.
            return self.numbers.truncate(start);
        }
        let shapes = chosen.iter().map(|&piece| self.shape_of(piece));
        let shape = shapes.fold(self.recursion.shapes[first], Shape::times);
        self.list.push(Move { first, shape, pieces, taken, absent });
    }

    /// That of the volume of `piece`.
    pub fn shape_of(&self, piece: usize) -> Shape {
        let shapes = self.pieces.sets()[piece].iter().map(|&v| self.recursion.core.shapes[v]);
        shapes.fold(Shape::ONE, |below, shape| below.times(shape).integral(Side::Below))
    }

    /// Whether the move leaves just a monomial with the coefficient 1.
    pub fn is_plain(&self, step: &Move) -> bool {
        self.pieces_of(step).is_empty() && step.shape.len == 1
    }

    pub fn pieces_of(&self, step: &Move) -> &[usize] {
        &self.numbers[step.pieces.clone()]
    }

    /// The first element and the members of the pieces. A move applies to a state that has them all.
    pub fn taken(&self, step: &Move) -> &[usize] {
        &self.numbers[step.taken.clone()]
    }

    /// The lower covers that such a state must not have.
    pub fn absent(&self, step: &Move) -> &[usize] {
        &self.numbers[step.absent.clone()]
    }

    pub fn leaves(&self, field: &Field, control: &Control) -> Result<Leaves> {
        let Recursion { core, roles, shapes } = &self.recursion;
        let weights = self.recursion.weights(std::slice::from_ref(field), control)?;
        let product = |v: usize, parts: &[usize], pieces: &[Polynomial]| {
            let weight =
                Polynomial { shape: shapes[v], coefficients: weights.coefficients[v].clone() };
            parts.iter().fold(weight, |product, &part| product.times(&pieces[part], field))
        };
        let mut pieces: Vec<Polynomial> = Vec::new();
        for piece in 0..self.pieces.sets().len() {
            control.check()?;
            let splits = self.pieces.splits(piece, &core.poset);
            let term = |(last, parts): &(usize, Vec<usize>)| {
                let term = product(*last, parts, &pieces);
                // What a lazy element leaves is an integral already.
                if roles[*last] == Role::Lazy { term } else { term.integral(Side::Below, field) }
            };
            let sum = splits.iter().map(term).reduce(|sum, term| sum.plus(&term, field));
            pieces.push(sum.expect("a piece has a maximal element"));
        }
        let weight = |step: &Move| {
            if step.shape.len > 64 {
                control.check()?;
            }
            Ok((!self.is_plain(step)).then(|| product(step.first, self.pieces_of(step), &pieces)))
        };
        let moves = self.list.iter().map(weight).collect::<Result<_>>()?;
        Ok(Leaves { pieces, moves, constant: weights.constants[0] })
    }
}
