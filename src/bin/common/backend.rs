//! The built-in SAT solvers by name.

use clap::ValueEnum;
use clausal::{Options, backend};

use super::failure::Failure;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum BackendName {
    #[default]
    Auto,
    Varisat,
    Splr,
    Cadical,
}

impl BackendName {
    pub fn apply(self, options: Options) -> Result<Options, Failure> {
        Ok(match self {
            Self::Auto => options,
            Self::Varisat => options.backend(backend::Varisat),
            Self::Splr => options.backend(backend::Splr),
            #[cfg(feature = "cadical")]
            Self::Cadical => options.backend(backend::Cadical),
            #[cfg(not(feature = "cadical"))]
            Self::Cadical => return Err(Failure::usage("this build was made without the cadical feature")),
        })
    }
}
