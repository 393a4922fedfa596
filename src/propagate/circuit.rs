//! Degrees of a circuit's nodes, and the arcs that would close a stray cycle.

use super::{Conflict, Narrowed, Store};
use crate::model::Circuit;
use crate::support::partition::Partition;

/// The arcs at one side of a node.
#[derive(Clone, Copy, Default)]
struct Degree {
    chosen: u32,
    open: u32,
}

pub(super) fn circuit(store: &mut Store, circuit: &Circuit) -> Narrowed {
    let is_depot = |node: usize| circuit.has_depot && node == 0;
    let mut degrees = vec![[Degree::default(); 2]; circuit.node_count];
    let mut may_skip = vec![false; circuit.node_count];
    let mut paths = Partition::new(circuit.node_count);
    let (mut open_arcs, mut closed_at) = (Vec::new(), None);
    for arc in &circuit.arcs {
        let Some(is_open) = store.truth(arc.literal).map_or(Some(true), |chosen| chosen.then_some(false))
        else {
            continue;
        };
        for (side, node) in [arc.tail, arc.head].into_iter().enumerate() {
            let degree = &mut degrees[node][side];
            *if is_open { &mut degree.open } else { &mut degree.chosen } += 1;
        }
        may_skip[arc.tail] |= arc.tail == arc.head;
        if is_open {
            open_arcs.push(arc);
        } else if arc.tail != arc.head
            && !is_depot(arc.tail)
            && !is_depot(arc.head)
            && !paths.join(arc.tail, arc.head)
        {
            closed_at = Some(arc.tail);
        }
    }
    let mut customers = degrees.iter().skip(usize::from(circuit.has_depot)).flatten();
    if customers.any(|degree| degree.chosen > 1 || degree.chosen + degree.open == 0) {
        return Err(Conflict);
    }
    // A path may close into a cycle only if it holds every node that must be visited.
    let mut required = vec![0; circuit.node_count];
    (0..circuit.node_count).filter(|&node| !may_skip[node]).for_each(|node| required[paths.find(node)] += 1);
    let total: usize = required.iter().sum();
    let may_close = |path: usize| !circuit.has_depot && required[path] == total;
    if closed_at.is_some_and(|node| !may_close(paths.find(node))) {
        return Err(Conflict);
    }
    for arc in open_arcs {
        let ends = [(arc.tail, 0), (arc.head, 1)]
            .map(|(node, side)| (!is_depot(node)).then_some(degrees[node][side]));
        let path = paths.find(arc.tail);
        let closes = arc.tail != arc.head && path == paths.find(arc.head);
        if ends.iter().flatten().any(|degree| degree.chosen == 1) || closes && !may_close(path) {
            store.assign(!arc.literal)?;
        } else if ends.iter().flatten().any(|degree| degree.open == 1) {
            store.assign(arc.literal)?;
        }
    }
    Ok(())
}
