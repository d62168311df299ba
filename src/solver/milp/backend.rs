//! The choice of the solver behind `milp`.

use std::fmt;
use std::str::FromStr;

use crate::model::error::{Error, quoted};

/// What [`Solver::Milp`](crate::Solver::Milp) hands the paper's integer program to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Pumpkin, a clause-learning solver in exact integers. Every build has it.
    Pumpkin,
    /// HiGHS, a branch and cut in floats. It needs the feature `highs`, and is then the default.
    Highs,
}

impl Backend {
    pub(crate) const DEFAULT: Self =
        if cfg!(feature = "highs") { Self::Highs } else { Self::Pumpkin };
    const ALL: [Self; 2] = [Self::Pumpkin, Self::Highs];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pumpkin => "pumpkin",
            Self::Highs => "highs",
        }
    }

    pub(crate) fn is_built(self) -> bool {
        self == Self::Pumpkin || cfg!(feature = "highs")
    }
}

/// From `pumpkin` or `highs`.
impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|backend| backend.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::Input(format!("no back end is called {}; there are {names}", quoted(name)))
        })
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
