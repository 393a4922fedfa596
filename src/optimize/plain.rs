//! The presolved model as the tactics that improve solutions see it.

use std::sync::OnceLock;

use super::team::Worker;
use crate::local::Roles;
use crate::model::Domain;
use crate::presolve::Reduced;

/// What finding the roles costs, for each occurrence of a variable.
const STEPS_PER_OCCURRENCE: u64 = 8;

pub(crate) struct Plain {
    pub reduced: Reduced,
    roles: OnceLock<Roles>,
}

impl Plain {
    pub fn new(reduced: Reduced) -> Self {
        Self { reduced, roles: OnceLock::new() }
    }

    /// Found at the cost of the first worker that asks.
    pub fn roles(&self, worker: &mut Worker) -> &Roles {
        self.roles.get_or_init(|| {
            let roles = Roles::new(&self.reduced.model);
            worker.charge_steps(STEPS_PER_OCCURRENCE * roles.occurrences.total() as u64);
            roles
        })
    }

    /// The user's values, but for eliminated and added variables, which take any that their domains allow.
    pub fn nearest(&self, values: &[i64]) -> Vec<i64> {
        let nearest =
            |(domain, &value): (&Domain, &i64)| domain.ceiling(value.into()).unwrap_or(domain.max()) as i64;
        self.reduced
            .model
            .domains
            .iter()
            .zip(values.iter().chain(std::iter::repeat(&0)))
            .map(nearest)
            .collect()
    }
}
