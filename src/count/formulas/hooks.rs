//! Hook lengths of d-complete posets: rooted trees, Young diagrams, shifted shapes, insets, the
//! minuscule posets, and what hanging these from one another makes.
//!
//! Such a poset is the heap of a minuscule word (Proctor, Stembridge). Its elements are coloured by
//! the nodes of a tree. To *fire* a node is to add its number to those of its neighbours and then
//! negate it. Start with 1 at the root and 0 elsewhere, and fire the colours of the elements from
//! the top down: each must hold exactly 1 at its turn. Then e(P) = n! / ∏ hooks (Peterson), where
//! the hooks are the numbers fired from the bottom up, starting with 1 everywhere.

use num_bigint::BigUint;

use crate::Poset;
use crate::factorials::Factorials;

/// The count of `poset`, if it or its dual has a hook formula.
pub fn hook_product(poset: &Poset) -> Option<BigUint> {
    let n = poset.len();
    let upright = (0..n).all(|v| poset.upper_covers(v).len() <= 2).then(|| hooks(poset));
    let reversed =
        || (0..n).all(|v| poset.lower_covers(v).len() <= 2).then(|| hooks(&poset.dual()));
    let hooks = upright.flatten().or_else(|| reversed().flatten())?;
    Some(Factorials::of_hooks(&hooks).value())
}

/// The hooks of a poset with as many extensions as `poset`, if there are any.
///
/// A chain on top changes no count, but may complete the poset: a square is d-complete, and a
/// square without its top cell is not.
fn hooks(poset: &Poset) -> Option<Vec<usize>> {
    let n = poset.len();
    // The chain is n..2n, from its top down.
    let mut game = Game::default();
    game.colours.resize(2 * n, 0);
    for v in n..2 * n {
        game.fire_new(v, (v > n).then(|| v - 1));
    }
    for &v in poset.topological_order().iter().rev() {
        match *poset.upper_covers(v) {
            [] => game.place_below(v, 2 * n - 1)?,
            [a] => game.place_below(v, a)?,
            [a, b] => game.place_below_both(v, a, b)?,
            _ => return None,
        }
    }
    let mut numbers = vec![1i64; game.nodes.len()];
    let hook = |&colour: &usize| {
        let hook = numbers[colour];
        numbers[colour] = -hook;
        game.nodes[colour].neighbours.iter().for_each(|&other| numbers[other] += hook);
        hook as usize
    };
    Some(game.fired.iter().rev().map(hook).collect())
}

#[derive(Default)]
struct Node {
    neighbours: Vec<usize>,
    number: i64,
    /// The last element of this colour, and the turns of the last two.
    element: usize,
    turn: usize,
    turn_before: Option<usize>,
}

/// The game from the top down. In a heap, an element lies below just what has fired next to its
/// colour, so each move checks that these firings are those of its upper covers.
#[derive(Default)]
struct Game {
    nodes: Vec<Node>,
    colours: Vec<usize>,
    /// The colour of each turn.
    fired: Vec<usize>,
}

impl Game {
    /// The node of `v`, if `v` is the last element of its colour.
    fn node_of(&self, v: usize) -> Option<&Node> {
        Some(&self.nodes[self.colours[v]]).filter(|node| node.element == v)
    }

    /// Whether `colour` holds 1, so that two neighbours have fired since it did, and has waited
    /// since before `turn`.
    fn is_due(&self, colour: usize, turn: usize) -> bool {
        self.nodes[colour].number == 1 && self.nodes[colour].turn < turn
    }

    fn place_below(&mut self, v: usize, cover: usize) -> Option<()> {
        let node = self.node_of(cover)?;
        match node.turn_before {
            None => self.fire_new(v, Some(cover)),
            // The diagonal of a shifted shape: both firings are of the cover's colour.
            Some(turn) => self.fire(v, *node.neighbours.iter().find(|&&c| self.is_due(c, turn))?),
        }
        Some(())
    }

    fn place_below_both(&mut self, v: usize, a: usize, b: usize) -> Option<()> {
        let (first, second) = (self.node_of(a)?, self.node_of(b)?);
        // In a tree, the node between two others is the parent of one: its first neighbour.
        let touches = |c: usize, d: usize| self.parent(c) == Some(d) || self.parent(d) == Some(c);
        let (a, b) = (self.colours[a], self.colours[b]);
        let mut parents = [a, b].into_iter().filter_map(|c| self.parent(c));
        let between = parents.find(|&c| touches(c, a) && touches(c, b))?;
        self.is_due(between, first.turn.min(second.turn)).then(|| self.fire(v, between))
    }

    fn parent(&self, colour: usize) -> Option<usize> {
        (colour > 0).then(|| self.nodes[colour].neighbours[0])
    }

    /// Gives `v` a new colour beside that of its `cover`, which has fired once.
    fn fire_new(&mut self, v: usize, cover: Option<usize>) {
        let (colour, parent) = (self.nodes.len(), cover.map(|u| self.colours[u]));
        self.nodes.push(Node { neighbours: parent.into_iter().collect(), ..Node::default() });
        if let Some(parent) = parent {
            self.nodes[parent].neighbours.push(colour);
        }
        self.fire(v, colour);
        self.nodes[colour].turn_before = None;
    }

    fn fire(&mut self, v: usize, colour: usize) {
        for index in 0..self.nodes[colour].neighbours.len() {
            let other = self.nodes[colour].neighbours[index];
            self.nodes[other].number += 1;
        }
        let node = &mut self.nodes[colour];
        (node.number, node.element) = (-1, v);
        (node.turn_before, node.turn) = (Some(node.turn), self.fired.len());
        self.colours[v] = colour;
        self.fired.push(colour);
    }
}
