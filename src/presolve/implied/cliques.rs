//! Finds global constraints that a model spells out in pairs.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::as_disequality;
use crate::model::{Constraint, Domain, Expr, Interval, Kind, Literal, Model, Var};
use crate::support::arithmetic::Int;
use crate::support::graph::Graph;

const MOST_MACHINES: usize = 10;
/// Steps allowed for growing cliques in one graph.
const BUDGET: usize = 5_000_000;

fn pairs(clique: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let with_later = |(position, &first): (usize, &usize)| {
        clique[position + 1..].iter().map(move |&second| (first.min(second), first.max(second)))
    };
    clique.iter().enumerate().flat_map(with_later)
}

/// Replaces the constraints that are edges with constraints on cliques, where a clique says more than its pairs.
fn merge_edges(
    model: &mut Model,
    node_count: usize,
    edges: Vec<Option<(usize, usize)>>,
    merged: impl Fn(Vec<usize>) -> Kind,
) {
    if edges.iter().flatten().count() < 3 {
        return;
    }
    let graph = Graph::new(node_count, edges.iter().flatten().copied());
    let mut covered: FxHashSet<(usize, usize)> = FxHashSet::default();
    let mut cliques = Vec::new();
    let seeded = graph.cliques(|_| 1);
    let (mut steps, largest) = (0, seeded.first().map_or(0, Vec::len));
    let mut seeded = graph.partition().into_iter().chain(seeded);
    let mut unseen = edges.iter().flatten();
    while steps < BUDGET {
        let from_edge = || {
            unseen
                .find(|edge| !covered.contains(edge))
                .map(|&(first, second)| graph.grow(vec![first, second], &|_| 1, &mut steps))
        };
        let Some(clique) = seeded.next().or_else(from_edge) else { break };
        steps += clique.len().pow(2);
        let new_pairs = pairs(&clique).filter(|pair| !covered.contains(pair)).count();
        if clique.len() >= 3 && 2 * clique.len() > largest && new_pairs + 1 >= clique.len() {
            covered.extend(pairs(&clique));
            cliques.push(clique);
        }
    }
    let mut edges = edges.into_iter();
    model.constraints.retain(|_| edges.next().flatten().is_none_or(|edge| !covered.contains(&edge)));
    model.constraints.extend(cliques.into_iter().map(merged).map(Constraint::new));
}

/// Covers disequalities with all-different constraints, which count values where pairs cannot.
pub(super) fn merge_disequalities(model: &mut Model) {
    let edge = |constraint| {
        as_disequality(constraint, &model.domains).map(|(first, second)| (first.index(), second.index()))
    };
    let edges = model.constraints.iter().map(edge).collect();
    let all_different = |clique: Vec<usize>| {
        Kind::AllDifferent(clique.into_iter().map(|index| Var::from_index(index).into()).collect())
    };
    merge_edges(model, model.domains.len(), edges, all_different);
}

/// Covers exclusions between the literals that a sum wants true with at-most-one constraints, each then one term of it.
pub(super) fn merge_exclusions(model: &mut Model) {
    let demands = model.constraints.iter().filter_map(|constraint| match &constraint.kind {
        Kind::Linear(expr, allowed) if expr.terms.len() > 3 && !allowed.is_empty() => {
            Some((expr, if allowed.min() > -Domain::INFINITY { 1 } else { -1 }))
        }
        _ => None,
    });
    let mut wanted: Vec<Option<bool>> = vec![None; model.domains.len()];
    for (expr, sign) in model.objective.iter().map(|objective| (objective, -1)).chain(demands) {
        for &(var, coefficient) in &expr.terms {
            wanted[var.index()].get_or_insert(sign * coefficient > 0);
        }
    }
    let is_unwanted = |literal: &Literal| wanted[literal.var.index()] == Some(!literal.positive);
    let edge = |constraint: &Constraint| match &constraint.kind {
        Kind::Clause(literals)
            if constraint.enforcement.is_empty()
                && literals.len() == 2
                && literals.iter().all(is_unwanted) =>
        {
            Some((literals[0].var.index(), literals[1].var.index()))
        }
        _ => None,
    };
    let edges = model.constraints.iter().map(edge).collect();
    let literal =
        |index: usize| Literal { var: Var::from_index(index), positive: wanted[index] == Some(true) };
    merge_edges(model, model.domains.len(), edges, |clique| {
        Kind::AtMostOne(clique.into_iter().map(literal).collect())
    });
}

/// Adds machines for sets of tasks of which no two fit on some resource together.
pub(super) fn add_machines(model: &mut Model) {
    let domains = &model.domains;
    let mut numbers: FxHashMap<&Interval, usize> = FxHashMap::default();
    let mut intervals: Vec<&Interval> = Vec::new();
    let mut edges = Vec::new();
    for constraint in model.unenforced() {
        let Kind::Cumulative(cumulative) = &constraint.kind else { continue };
        let mut users: Vec<(Int, usize)> = Vec::new();
        for task in cumulative.tasks.iter().filter(|task| task.interval.size.min(domains) > 0).take(300) {
            let number = *numbers.entry(&task.interval).or_insert(intervals.len());
            intervals.extend((number == intervals.len()).then_some(&task.interval));
            let room = cumulative.capacity.max(domains) - task.demand.min(domains);
            edges.extend(
                users.iter().filter(|&&(demand, _)| demand > room).map(|&(_, other)| (other, number)),
            );
            users.push((task.demand.min(domains), number));
        }
    }
    let size = |node: usize| Expr::min(&intervals[node].size, domains);
    let mut covered: FxHashSet<(usize, usize)> = FxHashSet::default();
    let mut machines = Vec::new();
    for clique in Graph::new(intervals.len(), edges).cliques(size) {
        let new_pairs = pairs(&clique).filter(|pair| !covered.contains(pair)).count();
        if clique.len() >= 3 && 2 * new_pairs >= pairs(&clique).count() && machines.len() < MOST_MACHINES {
            covered.extend(pairs(&clique));
            machines.push(Kind::NoOverlap(clique.into_iter().map(|node| intervals[node].clone()).collect()));
        }
    }
    model.constraints.extend(machines.into_iter().map(Constraint::new));
}
