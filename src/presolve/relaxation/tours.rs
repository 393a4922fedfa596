//! The 1-tree bound on a tour through every node (Held and Karp, 1971).
//!
//! A tour is a spanning tree on all nodes but one, plus two edges at that one. Prices on the nodes push
//! the cheapest such tree toward degree 2. An edge outside it is penalised by what it would add.

use rustc_hash::FxHashSet;

use super::{Allowance, Relaxation, SCALE, split_term};
use crate::model::{Arc, Circuit, Expr, Kind, Model, Var};
use crate::support::arithmetic::Int;
use crate::support::partition::Partition;

const MOST_NODES: usize = 1500;
/// The length of a missing edge. Real ones, scaled and priced, stay far below.
const ABSENT: i64 = 1 << 61;
const LONGEST_ARC: Int = 1 << 28;
const HIGHEST_PRICE: f64 = (1u64 << 49) as f64;

/// Lengths between the paths that the chosen arcs form, each of which counts as one node.
struct Distances {
    count: usize,
    lengths: Vec<i64>,
}

struct Tree {
    length: Int,
    degrees: Vec<i64>,
    /// Each node but 0 and 1 with its parent and the length between them, parents first.
    branches: Vec<(usize, usize, i64)>,
    /// The longer of the two edges at node 0.
    last_spoke: i64,
}

impl Distances {
    fn priced(&self, prices: &[i64], first: usize, second: usize) -> i64 {
        self.lengths[first * self.count + second] + prices[first] + prices[second]
    }

    fn tree(&self, prices: &[i64]) -> Option<Tree> {
        let mut tree = Tree { length: 0, degrees: vec![0; self.count], branches: Vec::new(), last_spoke: 0 };
        let mut outside: Vec<(i64, usize, usize)> = (2..self.count).map(|node| (i64::MAX, node, 1)).collect();
        let mut newest = 1;
        while !outside.is_empty() {
            let mut nearest = (i64::MAX, 0);
            for (position, (length, node, parent)) in outside.iter_mut().enumerate() {
                let direct = self.priced(prices, newest, *node);
                if direct < *length {
                    (*length, *parent) = (direct, newest);
                }
                if *length < nearest.0 {
                    nearest = (*length, position);
                }
            }
            let (length, node, parent) = outside.swap_remove(nearest.1);
            tree.branches.push((node, parent, length));
            newest = node;
        }
        let mut spokes: Vec<(usize, usize, i64)> =
            (1..self.count).map(|node| (0, node, self.priced(prices, 0, node))).collect();
        spokes.select_nth_unstable_by_key(1, |spoke| spoke.2);
        tree.last_spoke = spokes[1].2;
        for &(first, second, length) in tree.branches.iter().chain(&spokes[..2]) {
            tree.degrees[first] += 1;
            tree.degrees[second] += 1;
            tree.length += Int::from((length < ABSENT / 2).then_some(length)?);
        }
        tree.length -= 2 * prices.iter().map(|&price| Int::from(price)).sum::<Int>();
        Some(tree)
    }

    fn ascend(&self, ceiling: Int, allowance: &mut Allowance) -> Option<(Vec<i64>, Tree)> {
        let mut prices = vec![0; self.count];
        let mut best = (prices.clone(), self.tree(&prices)?);
        let mut momentum = vec![0.0; self.count];
        let (mut pace, mut failures) = (1.0, 0);
        while pace > 1e-4 && best.1.length <= ceiling && allowance.spend(self.count.pow(2) as u64 / 16 + 20) {
            let tree = self.tree(&prices)?;
            let (length, is_tour) = (tree.length, tree.degrees.iter().all(|&degree| degree == 2));
            momentum
                .iter_mut()
                .zip(&tree.degrees)
                .for_each(|(momentum, degree)| *momentum = 0.3 * *momentum + 0.7 * (degree - 2) as f64);
            if length > best.1.length {
                (best, failures) = ((prices.clone(), tree), 0);
            } else {
                failures += 1;
                pace *= if failures % 10 == 0 { 0.6 } else { 1.0 };
            }
            if is_tour {
                break;
            }
            let step = pace * (ceiling + SCALE - length) as f64
                / momentum.iter().map(|part| part * part).sum::<f64>().max(1.0);
            prices.iter_mut().zip(&momentum).for_each(|(price, part)| {
                *price = (*price as f64 + step * part).clamp(-HIGHEST_PRICE, HIGHEST_PRICE) as i64
            });
        }
        Some(best)
    }

    /// For each pair of nodes, the longest edge that a direct one could replace.
    fn replaceable(&self, tree: &Tree) -> Vec<i64> {
        let mut longest = vec![i64::MIN; self.count.pow(2)];
        let mut joined = vec![1];
        for &(node, parent, length) in &tree.branches {
            for &other in &joined {
                let on_path = length.max(longest[parent * self.count + other]);
                (longest[node * self.count + other], longest[other * self.count + node]) = (on_path, on_path);
            }
            joined.push(node);
        }
        for node in 1..self.count {
            (longest[node], longest[node * self.count]) = (tree.last_spoke, tree.last_spoke);
        }
        longest
    }
}

/// For each node, the number of the path of chosen arcs that it lies on.
fn contract(circuit: &Circuit, model: &Model) -> (usize, Vec<usize>) {
    let mut paths = Partition::new(circuit.node_count);
    for arc in circuit.arcs.iter().filter(|arc| arc.literal.truth(&model.domains) == Some(true)) {
        paths.join(arc.tail, arc.head);
    }
    let (mut count, mut numbers) = (0, vec![0; circuit.node_count]);
    for node in 0..circuit.node_count {
        let first = paths.find(node);
        numbers[node] = if first == node { count } else { numbers[first] };
        count += usize::from(first == node);
    }
    (count, numbers)
}

pub(super) fn relax(
    model: &Model,
    objective: &Expr,
    ceiling: Int,
    allowance: &mut Allowance,
) -> Option<Relaxation> {
    let is_open = |arc: &&Arc| arc.literal.truth(&model.domains).is_none();
    let cost = |arc: &Arc| objective.coefficient(arc.literal.var);
    let (circuit, arc_vars) = model.constraints.iter().find_map(|constraint| {
        let Kind::Circuit(circuit) = &constraint.kind else { return None };
        let open = || circuit.arcs.iter().filter(is_open);
        let vars: FxHashSet<Var> = open().map(|arc| arc.literal.var).collect();
        let is_tour = constraint.enforcement.is_empty()
            && !circuit.has_depot
            && circuit.arcs.iter().all(|arc| arc.tail != arc.head);
        let is_plain = open().all(|arc| arc.literal.positive && cost(arc).abs() < LONGEST_ARC)
            && vars.len() == open().count();
        let carries_objective =
            2 * objective.vars().filter(|var| vars.contains(var)).count() > objective.terms.len();
        (is_tour && is_plain && carries_objective).then_some((circuit, vars))
    })?;
    let (count, numbers) = contract(circuit, model);
    if !(4..=MOST_NODES).contains(&count) {
        return None;
    }
    let open = || circuit.arcs.iter().filter(is_open).map(|arc| (arc, numbers[arc.tail], numbers[arc.head]));
    let mut distances = Distances { count, lengths: vec![ABSENT; count * count] };
    for (arc, tail, head) in open() {
        let length = distances.lengths[tail * count + head].min((SCALE * cost(arc)) as i64);
        (distances.lengths[tail * count + head], distances.lengths[head * count + tail]) = (length, length);
    }
    let mut relaxation = Relaxation { constant: SCALE * objective.offset, penalties: Vec::new() };
    for &(var, coefficient) in objective.terms.iter().filter(|(var, _)| !arc_vars.contains(var)) {
        let (least, penalty) = split_term(var, SCALE * coefficient, &model.domains);
        relaxation.constant += least;
        relaxation.penalties.extend(penalty);
    }
    let (prices, tree) = distances.ascend(SCALE * ceiling - relaxation.constant, allowance)?;
    relaxation.constant += tree.length;
    let replaceable = distances.replaceable(&tree);
    for (arc, tail, head) in open().filter(|(_, tail, head)| tail != head) {
        let detour = (distances.priced(&prices, tail, head) - replaceable[tail * count + head]).max(0);
        let weight =
            Int::from(detour) + SCALE * cost(arc) - Int::from(distances.lengths[tail * count + head]);
        relaxation.penalties.extend((weight > 0).then(|| (weight, arc.literal.into())));
    }
    Some(relaxation)
}
