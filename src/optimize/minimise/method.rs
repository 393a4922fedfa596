//! The choice between minimisers.

use super::cores::Cores;
use super::descent::Descent;
use super::minimiser::Minimiser;
use crate::support::arithmetic::Int;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Linear,
    Binary,
    Cores,
}

impl Method {
    pub fn minimiser(self, stride: Int, patience: u64) -> Box<dyn Minimiser> {
        match self {
            Self::Linear | Self::Binary => Box::new(Descent::new(self == Self::Binary, stride, patience)),
            Self::Cores => Box::new(Cores::default()),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear search",
            Self::Binary => "bisection",
            Self::Cores => "cores",
        }
    }
}
