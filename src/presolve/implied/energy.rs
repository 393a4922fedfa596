//! Implied constraints on area and workload, which pairs of tasks cannot express.

use crate::model::{Constraint, Cumulative, Domain, Expr, Interval, Kind, Model, Task, Windows};
use crate::support::arithmetic::Int;

/// Rectangles that cross a line must fit along it. Only the tighter axis is worth it until a bound closes the other.
pub(super) fn add_projections(model: &mut Model) {
    let (windows, mut projections) = (Windows::new(model), Vec::new());
    for constraint in model.unenforced() {
        let Kind::NoOverlap2d { rectangles, .. } = &constraint.kind else { continue };
        for flipped in [false, true] {
            let sides = rectangles.iter().map(|rectangle| {
                if flipped { (&rectangle.y, &rectangle.x) } else { (&rectangle.x, &rectangle.y) }
            });
            let task = |(along, across): (&Interval, &Interval)| {
                let mut interval = along.clone();
                interval.presence.extend_from_slice(&across.presence);
                let least = across.size.min(&model.domains);
                Task { interval, demand: if least >= 0 { across.size.clone() } else { Expr::constant(0) } }
            };
            let (start, end) = windows.span(sides.clone().map(|(_, across)| across));
            let capacity = Expr::constant(end - start);
            let kind = Kind::Cumulative(Cumulative { tasks: sides.map(task).collect(), capacity });
            projections.push(Constraint { source: constraint.source, ..Constraint::new(kind) });
        }
    }
    model.constraints.extend(projections);
}

/// The optional tasks that a machine or resource takes on must fit into its time.
pub(crate) fn workloads(model: &Model) -> Vec<Constraint> {
    let (domains, windows) = (&model.domains, Windows::new(model));
    let mut workloads = Vec::new();
    for constraint in model.unenforced().filter(|constraint| constraint.kind.has_optional_tasks()) {
        let (users, capacity): (Vec<(&Interval, Int)>, Int) = match &constraint.kind {
            Kind::NoOverlap(intervals) => (intervals.iter().map(|interval| (interval, 1)).collect(), 1),
            Kind::Cumulative(Cumulative { tasks, capacity }) => (
                tasks.iter().map(|task| (&task.interval, task.demand.min(domains))).collect(),
                capacity.max(domains),
            ),
            _ => continue,
        };
        let (start, end) = windows.span(users.iter().map(|user| user.0));
        let available = (end - start).saturating_mul(capacity);
        let (mut terms, mut offset) = (Vec::new(), 0);
        for (interval, demand) in users {
            let energy = interval.size.min(domains).max(0).saturating_mul(demand).min(1 << 40);
            let presence = match interval.presence[..] {
                [] => Expr::constant(1),
                [literal] => literal.into(),
                _ => continue,
            };
            offset += energy * presence.offset;
            terms.extend(presence.terms.iter().map(|&(var, sign)| (var, sign * energy)));
        }
        let workload = Expr::new(terms, offset);
        if !workload.terms.is_empty() && workload.max(domains) > available {
            let kind = Kind::Linear(workload, Domain::at_most(available));
            workloads.push(Constraint { source: constraint.source, ..Constraint::new(kind) });
        }
    }
    workloads
}
