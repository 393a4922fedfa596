//! Automaton, circuit and routes, whose states and nodes are renumbered from 0.

use bimap::BiBTreeMap;
use itertools::{Itertools, izip};

use super::scope::Scope;
use super::{Lowered, same_length};
use crate::model::{Arc, Automaton, Circuit, Kind, Transition};
use crate::proto::{AutomatonConstraintProto, CircuitConstraintProto, RoutesConstraintProto};

/// Distinct names, numbered in their order.
struct Numbering<T: Ord>(BiBTreeMap<T, usize>);

impl<T: Ord + Copy> Numbering<T> {
    fn new(lists: &[&[T]]) -> Self {
        Self(lists.concat().into_iter().sorted_unstable().dedup().zip(0..).collect())
    }

    fn number(&self, name: T) -> usize {
        *self.0.get_by_left(&name).expect("every name was listed")
    }

    fn name(&self, number: usize) -> T {
        *self.0.get_by_right(&number).expect("every number has a name")
    }
}

impl Scope<'_> {
    pub fn automaton(self, proto: &AutomatonConstraintProto) -> Lowered<Kind> {
        let (tails, heads, labels) =
            (&proto.transition_tail, &proto.transition_head, &proto.transition_label);
        same_length(("transition_tail", tails.len()), ("transition_head", heads.len()))?;
        same_length(("transition_tail", tails.len()), ("transition_label", labels.len()))?;
        for &label in labels {
            ensure!(label != i64::MIN && label != i64::MAX, "the label {label} is at the limit of 64 bits");
        }
        let states = Numbering::new(&[tails, heads, &proto.final_states, &[proto.starting_state]]);
        let mut transitions: Vec<_> = izip!(tails, heads, labels)
            .map(|(&tail, &head, &label)| Transition {
                tail: states.number(tail),
                label,
                head: states.number(head),
            })
            .collect();
        transitions.sort_unstable();
        for (&Transition { tail, label, .. }, next) in transitions.iter().tuple_windows() {
            let is_repeat = (tail, label) == (next.tail, next.label);
            ensure!(!is_repeat, "state {} has two transitions on the label {label}", states.name(tail));
        }
        Ok(Kind::Automaton(Automaton {
            labels: self.either_layout(&proto.vars, &proto.exprs)?,
            state_count: states.0.len(),
            start: states.number(proto.starting_state),
            finals: proto
                .final_states
                .iter()
                .map(|&state| states.number(state))
                .sorted_unstable()
                .dedup()
                .collect(),
            transitions: transitions.into(),
        }))
    }

    pub fn circuit(self, proto: &CircuitConstraintProto) -> Lowered<Kind> {
        let (nodes, arcs) = self.arcs(&proto.tails, &proto.heads, &proto.literals)?;
        Ok(circuit_kind(Circuit { node_count: nodes.len(), arcs, has_depot: false }))
    }

    pub fn routes(self, proto: &RoutesConstraintProto) -> Lowered<Kind> {
        let (nodes, arcs) = self.arcs(&proto.tails, &proto.heads, &proto.literals)?;
        for (expected, &node) in (0..).zip(&nodes) {
            ensure!(node >= 0, "node {node} is negative");
            ensure!(node == expected, "node {expected} has no arc");
        }
        ensure!(arcs.iter().all(|arc| (arc.tail, arc.head) != (0, 0)), "the depot, node 0, has a self-loop");
        for dimension in &proto.dimensions {
            same_length(("a dimension", dimension.exprs.len()), ("the list of nodes", nodes.len()))?;
            self.exprs(&dimension.exprs)?;
        }
        Ok(circuit_kind(Circuit { node_count: nodes.len(), arcs, has_depot: true }))
    }

    /// The user's node numbers in order, and the arcs between their positions.
    fn arcs(self, tails: &[i32], heads: &[i32], literals: &[i32]) -> Lowered<(Vec<i32>, Vec<Arc>)> {
        same_length(("tails", tails.len()), ("heads", heads.len()))?;
        same_length(("tails", tails.len()), ("literals", literals.len()))?;
        let nodes = Numbering::new(&[tails, heads]);
        let mut has_loop = vec![false; nodes.0.len()];
        let mut arcs = Vec::with_capacity(tails.len());
        for (&tail, &head, &literal) in izip!(tails, heads, literals) {
            let arc =
                Arc { tail: nodes.number(tail), head: nodes.number(head), literal: self.literal(literal)? };
            let is_second_loop = tail == head && std::mem::replace(&mut has_loop[arc.tail], true);
            ensure!(!is_second_loop, "node {tail} has two self-loops");
            arcs.push(arc);
        }
        Ok((nodes.0.left_values().copied().collect(), arcs))
    }
}

fn circuit_kind(circuit: Circuit) -> Kind {
    if circuit.arcs.is_empty() { Kind::All(Vec::new()) } else { Kind::Circuit(circuit) }
}
