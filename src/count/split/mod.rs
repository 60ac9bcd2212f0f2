//! The `split` route: the recursion on connected remainders, with small pieces of the past deferred.
//!
//! A *state* is a connected up-set U of the core. F_U(t) is the weighted volume of the ways to place
//! U in which only deferred [`Pieces`](super::pieces::Pieces) lie before the time t. Split by the element v that first
//! makes the past larger than that, and by its time s:
//!
//! F_U(t) = Σ ∫_t^1 w_v(s) · ∏ A_C(s) · ∏ F_R(s) ds.
//!
//! Here C runs over the pieces that v joins together, A_C(s) is the volume of C inside [0, s], and R
//! runs over the components of what is left. The volume of the core is F(0).
//!
//! The states are first found from the top down and written out as a [`Circuit`], which holds no
//! numbers. It is then evaluated from the bottom up, once for each batch of primes.

mod blocks;
mod build;
mod cost;
mod evaluate;
mod expand;
mod kernels;
mod moves;
mod table;
mod tiles;
mod values;

pub use self::blocks::{BLOCK_LEN, Block, Circuit, Group, Node, Run};
pub use self::build::MAX_ELEMENTS;
pub use self::cost::{Splitting, Workload};
pub use self::moves::{Move, Moves};
