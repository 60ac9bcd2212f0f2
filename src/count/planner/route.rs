//! A route, with the choices that were made for it.

use super::method::Method;
use crate::count::elimination::Order;
use crate::count::formulas::Determinant;
use crate::count::intervals::Sweep;
use crate::count::split::Splitting;
use crate::count::symmetry::Orbits;

#[derive(Clone, Debug)]
pub enum Route {
    /// Nothing is left after folding.
    Folding,
    /// The lattice of ideals as it stands.
    Ideals,
    Intervals(Sweep),
    Determinant(Determinant),
    Orbits(Orbits),
    /// These elements of the core are lazy.
    Levels(Vec<bool>),
    Split(Splitting),
    Elimination(Order),
}

impl Route {
    /// Whether it counts what modules and folding leave.
    pub fn is_on_a_core(&self) -> bool {
        matches!(self, Self::Levels(_) | Self::Split(_) | Self::Elimination(_))
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Folding => Method::Folding,
            Self::Ideals => Method::Ideals,
            Self::Intervals(_) => Method::Intervals,
            Self::Determinant(_) => Method::Determinant,
            Self::Orbits(_) => Method::Orbits,
            Self::Levels(_) => Method::Levels,
            Self::Split(_) => Method::Split,
            Self::Elimination(_) => Method::Elimination,
        }
    }
}
