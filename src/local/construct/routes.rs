//! Builds tours from their cheapest arcs, and routes from the arcs that save most (Clarke and Wright, 1964).

use super::Dive;
use crate::model::{Arc, Kind};
use crate::propagate::Narrowed;

impl Dive<'_> {
    pub(super) fn route(&mut self) -> Narrowed {
        let model = self.model;
        for constraint in model.unenforced() {
            let Kind::Circuit(circuit) = &constraint.kind else { continue };
            if circuit.arcs.iter().all(|arc| self.cost(arc.literal) == 0) {
                continue;
            }
            let (mut homeward, mut outward) = (vec![0; circuit.node_count], vec![0; circuit.node_count]);
            for arc in circuit.arcs.iter().filter(|_| circuit.has_depot) {
                match (arc.tail, arc.head) {
                    (0, head) => outward[head] = self.cost(arc.literal),
                    (tail, 0) => homeward[tail] = self.cost(arc.literal),
                    _ => {}
                }
            }
            let mut arcs: Vec<&Arc> = circuit.arcs.iter().collect();
            arcs.sort_by_cached_key(|arc| {
                let is_last_resort = circuit.has_depot && (arc.tail == 0 || arc.head == 0);
                (
                    is_last_resort,
                    self.blurred((self.cost(arc.literal) - homeward[arc.tail] - outward[arc.head]) as f64),
                )
            });
            arcs.into_iter().try_for_each(|arc| self.prefer(arc.literal))?;
        }
        Ok(())
    }
}
