//! Constraints that every solution satisfies already, and that shorten proofs.

mod cliques;
mod differences;
mod energy;
mod exclusions;
mod fleet;
mod tallies;

pub(crate) use self::energy::workloads;
pub(crate) use self::exclusions::add_cost_exclusions;
pub(crate) use self::fleet::{add_fleet_bounds, capacities};
use crate::model::Model;

pub(crate) fn add_implied(model: &mut Model) {
    cliques::merge_disequalities(model);
    cliques::merge_exclusions(model);
    differences::add_chain_bounds(model);
    energy::add_projections(model);
    cliques::add_machines(model);
    tallies::add_totals(model);
}
