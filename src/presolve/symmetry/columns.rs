//! Proposes swaps of interchangeable columns, such as bins or machines.
//!
//! Two members of an exactly-one are marked, once each way round, and the marks spread through the
//! constraints as colours (McKay and Piperno, 2014). Variables that end up alike are paired. There is
//! no search, so a proposal may be wrong, and is verified afterwards.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Permutation;
use crate::limits::Interrupt;
use crate::model::{Domain, Kind, Model, Part, Var};

/// Visits of an occurrence that the whole detection may take.
const BUDGET: usize = 30_000_000;
const ROUNDS: usize = 3;

fn hash(value: impl Hash) -> u64 {
    let mixed = FxBuildHasher.hash_one(value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    mixed ^ mixed >> 29
}

/// The model as a graph between constraints and variables, whose edges know the role that a variable plays.
struct Graph {
    constraint_count: usize,
    edges: Vec<(u32, Var, u64)>,
}

impl Graph {
    fn new(model: &Model) -> Self {
        let mut edges = Vec::new();
        for (constraint, index) in model.constraints.iter().zip(0..) {
            // Presolve picks the sign of a linear constraint by its first variable, which a swap may change.
            let (sign, bound) = match &constraint.kind {
                Kind::Linear(_, allowed) if allowed.is_empty() => (0, 0),
                Kind::Linear(_, allowed) if allowed.min() == -Domain::INFINITY && !allowed.has_holes() => {
                    (1, allowed.max())
                }
                Kind::Linear(_, allowed) if allowed.max() == Domain::INFINITY && !allowed.has_holes() => {
                    (-1, -allowed.min())
                }
                Kind::Linear(_, allowed) => (0, allowed.min().abs() + allowed.max().abs()),
                _ => (1, 0),
            };
            let kind = hash((std::mem::discriminant(&constraint.kind), bound));
            constraint.visit(|part| match part {
                Part::Literal(literal) => edges.push((index, literal.var, hash((kind, literal.positive)))),
                Part::Expr(expr) => {
                    let role = |coefficient: i128| {
                        hash((
                            kind,
                            expr.offset,
                            if sign == 0 { coefficient.abs() } else { sign * coefficient },
                        ))
                    };
                    edges
                        .extend(expr.terms.iter().map(|&(var, coefficient)| (index, var, role(coefficient))));
                }
            });
        }
        Self { constraint_count: model.constraints.len(), edges }
    }

    fn refine(&self, mut colours: Vec<u64>) -> Vec<u64> {
        for _ in 0..ROUNDS {
            let mut signatures = vec![0u64; self.constraint_count];
            for &(constraint, var, role) in &self.edges {
                let signature = &mut signatures[constraint as usize];
                *signature = signature.wrapping_add(hash((role, colours[var.index()])));
            }
            for &(constraint, var, role) in &self.edges {
                let colour = &mut colours[var.index()];
                *colour = colour.wrapping_add(hash((signatures[constraint as usize], role)));
            }
        }
        colours
    }

    /// The permutation that pairs the colouring that marks `first, second` with the one that marks `second, first`.
    fn swap(&self, colours: &[u64], open: &[Var], first: Var, second: Var) -> Option<Permutation> {
        let [from, to] = [(first, second), (second, first)].map(|(one, other)| {
            let mut marked = colours.to_vec();
            (marked[one.index()], marked[other.index()]) = (1, 2);
            self.refine(marked)
        });
        let moved = || open.iter().filter(|var| from[var.index()] != to[var.index()]);
        let [from, to] = [&from, &to].map(|colours| {
            let mut coloured: Vec<(u64, Var)> = moved().map(|&var| (colours[var.index()], var)).collect();
            coloured.sort_unstable();
            coloured
        });
        from.into_iter().zip(to).map(|(from, to)| (from.0 == to.0).then_some((from.1, to.1))).collect()
    }
}

pub(super) fn find_swaps(model: &Model, interrupt: &Interrupt) -> Vec<Permutation> {
    let choices = model.constraints.iter().filter_map(|constraint| match &constraint.kind {
        Kind::ExactlyOne(literals) if constraint.enforcement.is_empty() => Some(literals),
        _ => None,
    });
    if choices.clone().next().is_none() {
        return Vec::new();
    }
    let graph = Graph::new(model);
    let mut attempts_left = BUDGET / (4 * ROUNDS * (graph.edges.len() + model.domains.len()));
    if attempts_left == 0 {
        return Vec::new();
    }
    let vars = || (0..model.domains.len()).map(Var::from_index);
    let cost = |var: Var| model.objective.as_ref().map(|objective| objective.coefficient(var));
    let colours = graph.refine(vars().map(|var| hash((&model.domains[var.index()], cost(var)))).collect());
    let open: Vec<Var> = vars().filter(|var| model.domains[var.index()].fixed().is_none()).collect();
    let mut tried: FxHashSet<u64> = FxHashSet::default();
    let mut swaps = Vec::new();
    for literals in choices {
        let mut alike: FxHashMap<u64, Vec<Var>> = FxHashMap::default();
        literals
            .iter()
            .for_each(|literal| alike.entry(colours[literal.var.index()]).or_default().push(literal.var));
        for (_, mut columns) in alike
            .into_iter()
            .filter(|(colour, columns)| columns.len() > 1 && !tried.contains(colour))
            .collect::<Vec<_>>()
        {
            columns.sort_unstable();
            tried.insert(colours[columns[0].index()]);
            for pair in columns.windows(2) {
                if attempts_left == 0 || interrupt.is_raised() {
                    return swaps;
                }
                attempts_left -= 1;
                let Some(swap) = graph.swap(&colours, &open, pair[0], pair[1]) else { break };
                tried.extend(swap.keys().map(|var| colours[var.index()]));
                swaps.push(swap);
            }
        }
    }
    swaps
}
