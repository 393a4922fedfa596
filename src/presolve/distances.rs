//! The least distances that constraints keep between variables, as a graph.
//!
//! A cycle of positive length refutes the model, where bounds would creep round it as long as the horizon lasts.
//! A precedence that a path implies goes, if that may leave a maximum unused.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Presolver, Stop};
use crate::model::{Constraint, Domain, Function, Kind, Operator, Var, as_precedence, certain_distances};
use crate::support::arithmetic::Int;
use crate::support::graph::strong_components;

/// The search for a cycle visits each edge this often at most, and some more in a small graph.
const VISITS_PER_EDGE: usize = 50;
const SPARE_VISITS: usize = 200_000;
/// The search for a path gives up after this many edges.
const PATH_VISITS: usize = 300;

/// `earlier + distance <= later`, by a constraint.
#[derive(Clone, Copy)]
struct Edge {
    earlier: Var,
    distance: Int,
    later: Var,
    constraint: usize,
}

impl Presolver<'_> {
    /// Sorted by their earlier variable.
    fn edges(&mut self) -> Vec<Edge> {
        let (domains, mut edges) = (self.domains(), Vec::new());
        for (own, constraint) in
            self.constraints.iter().zip(0..).filter(|(own, _)| own.enforcement.is_empty())
        {
            let edge = |(earlier, distance, later)| Edge { earlier, distance, later, constraint };
            edges.extend(certain_distances(own, domains).map(edge));
            if let Kind::Function(Function { operator: Operator::Max, target, arguments }) = &own.kind
                && target.terms.len() == 1
            {
                for argument in arguments {
                    let bound = Constraint::new(Kind::Linear(argument - target, Domain::at_most(0)));
                    edges.extend(certain_distances(&bound, domains).map(edge));
                }
            }
        }
        self.store.steps += (self.constraints.len() + 4 * edges.len()) as u64;
        edges.sort_by_key(|edge| edge.earlier);
        edges
    }

    /// Lengthens paths until none changes, or their last edges form a cycle (Cherkassky and Goldberg, 1999).
    pub(super) fn refute_positive_cycles(&mut self) -> Result<(), Stop> {
        let (mut edges, count) = (self.edges(), self.domains().len());
        if edges.iter().all(|edge| edge.distance <= 0) {
            return Ok(());
        }
        let components =
            strong_components(count, edges.iter().map(|edge| (edge.earlier.index(), edge.later.index())));
        edges.retain(|edge| components[edge.earlier.index()] == components[edge.later.index()]);
        let mut queue: VecDeque<Var> = edges.iter().map(|edge| edge.earlier).dedup().collect();
        let (mut lengths, mut parents, mut is_queued) =
            (vec![0; count], vec![None; count], vec![true; count]);
        let (mut visits, mut next_look) = (0, 0);
        while let Some(var) =
            queue.pop_front().filter(|_| visits < VISITS_PER_EDGE * edges.len() + SPARE_VISITS)
        {
            is_queued[var.index()] = false;
            for &Edge { distance, later, .. } in leaving(&edges, var) {
                visits += 1;
                if lengths[var.index()] + distance > lengths[later.index()] {
                    (lengths[later.index()], parents[later.index()]) =
                        (lengths[var.index()] + distance, Some(var));
                    queue.extend((!std::mem::replace(&mut is_queued[later.index()], true)).then_some(later));
                }
            }
            if visits > next_look {
                next_look = visits + count + edges.len();
                self.poll()?;
                if has_cycle(&parents) {
                    return Err(Stop::Infeasible);
                }
            }
        }
        self.store.steps += visits as u64;
        Ok(())
    }

    pub(super) fn drop_implied_precedences(&mut self) -> Result<(), Stop> {
        let target = |constraint: &Constraint| match &constraint.kind {
            Kind::Function(Function { operator: Operator::Max, target, .. }) => Some(target.as_affine()?.0),
            _ => None,
        };
        let targets: FxHashSet<Var> = self.constraints.iter().filter_map(target).collect();
        let edges = if targets.is_empty() { return Ok(()) } else { self.edges() };
        let mut is_dropped = vec![false; self.constraints.len()];
        for index in 0..self.constraints.len() {
            let Some((first, distance, last)) = as_precedence(&self.constraints[index]) else { continue };
            if !targets.contains(&first) && !targets.contains(&last) {
                continue;
            }
            let (mut lengths, mut queue, mut visits) =
                (FxHashMap::from_iter([(first, 0)]), VecDeque::from([first]), 0);
            while let Some(var) = queue.pop_front() {
                for edge in leaving(&edges, var).iter().take(PATH_VISITS - visits) {
                    let length = lengths[&var] + edge.distance;
                    if edge.constraint != index
                        && !is_dropped[edge.constraint]
                        && lengths.get(&edge.later).is_none_or(|&known| known < length)
                    {
                        lengths.insert(edge.later, length);
                        queue.push_back(edge.later);
                    }
                    visits += 1;
                }
            }
            self.spend(visits)?;
            if lengths.get(&last).is_some_and(|&length| length >= distance) {
                (self.constraints[index], is_dropped[index]) = (Constraint::nothing(), true);
                self.changes += 1;
            }
        }
        Ok(())
    }
}

fn leaving(edges: &[Edge], var: Var) -> &[Edge] {
    &edges
        [edges.partition_point(|edge| edge.earlier < var)..edges.partition_point(|edge| edge.earlier <= var)]
}

fn has_cycle(parents: &[Option<Var>]) -> bool {
    let mut walks = vec![None; parents.len()];
    (0..parents.len()).any(|start| {
        let mut path = std::iter::successors(Some(start), |&node| parents[node].map(Var::index));
        path.find_map(|node| walks[node].or_else(|| walks[node].replace(start))) == Some(start)
    })
}
