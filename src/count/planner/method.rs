//! The names of the routes, as a caller asks for them.

use crate::Error;

/// A way to count. Each of the last three says how to count what modules and folding leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    /// The maximal chains in the lattice of ideals, with no simplification at all.
    Ideals,
    Small,
    Hooks,
    Modules,
    Intervals,
    Determinant,
    Orbits,
    Folding,
    Levels,
    Split,
    Elimination,
}

impl Method {
    pub const ALL: [Self; 12] = [
        Self::Auto,
        Self::Ideals,
        Self::Small,
        Self::Hooks,
        Self::Modules,
        Self::Intervals,
        Self::Determinant,
        Self::Orbits,
        Self::Folding,
        Self::Levels,
        Self::Split,
        Self::Elimination,
    ];

    pub fn named(name: &str) -> crate::Result<Self> {
        let found = Self::ALL.into_iter().find(|method| method.name() == name);
        found.ok_or_else(|| Error::Invalid(format!("there is no method '{name}'")))
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn refusal(self, need: &str) -> Error {
        Error::Invalid(format!("the method '{}' needs {need}", self.name()))
    }
}
