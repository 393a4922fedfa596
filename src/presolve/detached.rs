//! Settles the parts of a model that no constraint connects with the objective.
//!
//! One solution of such a part is as good as another, so it need not be found again under each new ceiling.

use crate::model::{Domain, Expr, Model, Var};
use crate::support::partition::Partition;

/// Fixes each such part that `values` satisfy, and takes its constraints out. The values lie within the domains.
pub(crate) fn settle_detached(model: &mut Model, values: &[i64]) {
    let Model { domains, constraints, objective } = model;
    let mut parts = Partition::new(domains.len());
    let mut members = Vec::new();
    for constraint in constraints.iter() {
        let mut member = None;
        constraint.for_each_var(|var| _ = parts.join(member.get_or_insert(var).index(), var.index()));
        members.push(member);
    }
    let part_of: Vec<usize> = (0..domains.len()).map(|index| parts.find(index)).collect();
    let mut stays = vec![false; domains.len()];
    objective.iter().flat_map(Expr::vars).for_each(|var| stays[part_of[var.index()]] = true);
    for (constraint, member) in constraints.iter().zip(&members) {
        if let Some(part) = member.map(|var| part_of[var.index()]) {
            stays[part] = stays[part] || constraint.violation(values) > 0;
        }
    }
    let is_settled = |var: Var| !stays[part_of[var.index()]];
    let mut members = members.into_iter();
    constraints.retain(|_| !members.next().flatten().is_some_and(is_settled));
    for (domain, var) in domains.iter_mut().zip((0..).map(Var)).filter(|entry| is_settled(entry.1)) {
        *domain = Domain::single(values[var.index()].into());
    }
}
