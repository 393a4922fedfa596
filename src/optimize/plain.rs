//! The presolved model as the tactics that improve solutions see it.

use std::sync::OnceLock;

use super::team::Worker;
use crate::local::Roles;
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
}
