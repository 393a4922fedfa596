//! The presolved model as the tactics that improve solutions see it.

use std::sync::OnceLock;

use super::team::Worker;
use crate::local::Roles;
use crate::model::Domain;
use crate::presolve::Reduced;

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
            worker.charge_steps(roles.steps());
            roles
        })
    }

    /// The user's values, and those that follow for added variables, each moved to the nearest that its domain allows.
    pub fn nearest(&self, values: &[i64]) -> Vec<i64> {
        let nearest =
            |(domain, &value): (&Domain, &i64)| domain.ceiling(value.into()).unwrap_or(domain.max()) as i64;
        self.reduced
            .model
            .domains
            .iter()
            .zip(self.reduced.recovery.extended(values).iter().chain(std::iter::repeat(&0)))
            .map(nearest)
            .collect()
    }
}
