//! Anneals the order of tasks on machines, by swapping neighbours on a critical path (van Laarhoven, Aarts and
//! Lenstra, 1992).
//!
//! A move recomputes the times behind it. With one cost, most moves are rejected before that, by the longest path
//! through the pair (Taillard, 1994).

mod graph;

use self::graph::Graph;
use super::cooling::Cooling;
use crate::model::Model;
use crate::support::allowance::Allowance;
use crate::support::arithmetic::{Int, approximate};

const TICKS_PER_MOVE: u64 = 100;
const TICKS_PER_NODE: u64 = 22;
/// A cooling starts between these parts of what it costs to delay a task of the usual size, and ends at the next.
const STARTS: (f64, f64) = (0.22, 1.3);
const FINAL_PART: f64 = 0.09;
/// A delay reaches several terms of a sum.
const WARMTH_OF_SUMS: f64 = 2.5;
/// A swap within a run of tasks on one machine cannot shorten the path. One in this many is tried all the same.
const INNER_ODDS: u8 = 12;
/// There may be several critical paths.
const MOVES_PER_PATH: u64 = 32;
/// The shortest cooling takes this many moves for each task on a machine.
const MOVES_PER_SLOT: u64 = 30;

pub(crate) struct Shop {
    graph: Graph,
    values: Vec<i64>,
    /// The nodes, each after those that it waits for, and where each is in that order.
    order: Vec<usize>,
    positions: Vec<usize>,
    heads: Vec<i64>,
    /// With one cost, the longest way from each node to it.
    tails: Vec<Option<i64>>,
    objective: Int,
    /// The slots that wait for the one before them on a critical path.
    critical: Vec<usize>,
    /// For a move: the order and the times that it replaces, and the nodes that it puts behind the pair.
    replaced: Vec<(usize, i64)>,
    is_behind: Vec<bool>,
    cooling: Cooling,
    /// What it costs to delay a task of the usual size.
    usual_loss: f64,
    moves: u64,
    work: u64,
    random: fastrand::Rng,
}

impl Shop {
    /// Starts from the orders in `values`, if the model has only precedences and machines, and wants its times early.
    pub fn new(model: &Model, values: Vec<i64>, random: fastrand::Rng) -> Option<Self> {
        let graph = Graph::new(model, &values).filter(|graph| !graph.slots.is_empty())?;
        let (order, count) = (graph.sorted()?, graph.nodes.len());
        let Graph { slots, costs, .. } = &graph;
        let size = slots.iter().map(|slot| (slot.end - slot.start) as f64).sum::<f64>() / slots.len() as f64;
        let cost = costs.iter().map(|term| approximate(term.1)).sum::<f64>() / costs.len().max(1) as f64;
        let usual_loss = size * cost * if costs.len() > 1 { WARMTH_OF_SUMS } else { 1.0 };
        let cooling = Cooling::new(STARTS, FINAL_PART, MOVES_PER_SLOT * slots.len() as u64);
        let mut shop = Self {
            graph,
            values,
            order,
            positions: vec![0; count],
            heads: vec![0; count],
            tails: vec![None; count],
            objective: 0,
            critical: Vec::new(),
            replaced: Vec::new(),
            is_behind: vec![false; count],
            cooling,
            usual_loss,
            moves: 0,
            work: 0,
            random,
        };
        shop.schedule_from(0)?;
        shop.accept(0..count);
        Some(shop)
    }

    /// Anneals until the allowance ends. Returns the best solution within the ceiling.
    pub fn run(&mut self, mut ceiling: Int, allowance: &mut Allowance) -> Option<Vec<i64>> {
        let mut has_improved = false;
        loop {
            if self.objective <= ceiling {
                self.graph.write(&self.heads, &mut self.values);
                (ceiling, has_improved) = (self.objective - 1, true);
            }
            if !allowance.spend(TICKS_PER_MOVE + std::mem::take(&mut self.work) * TICKS_PER_NODE) {
                return has_improved.then(|| self.values.clone());
            }
            self.moves += 1;
            if self.critical.is_empty()
                || self.graph.costs.len() > 1
                || self.moves.is_multiple_of(MOVES_PER_PATH)
            {
                self.trace();
            }
            if let Some(&slot) = self.random.choice(&self.critical) {
                self.try_swap(slot);
            }
        }
    }

    /// Walks back from a cost along what it waits for.
    fn trace(&mut self) {
        self.critical.clear();
        let mut current = self.random.choice(&self.graph.costs).map(|term| term.0);
        while let Some(node) = current {
            let earlier = self
                .graph
                .predecessors(node)
                .map(|(earlier, distance, slot)| (self.heads[earlier] + distance, earlier, slot));
            let last = earlier
                .filter(|arc| arc.0 > self.graph.nodes[node].earliest)
                .max_by_key(|arc| (arc.0, self.random.u32(..)));
            self.critical.extend(last.and_then(|arc| arc.2));
            current = last.map(|arc| arc.1);
            self.work += 2;
        }
        if self.graph.costs.len() == 1 && self.random.u8(..INNER_ODDS) > 0 {
            let (slots, mut was_run) = (&self.graph.slots, false);
            let mut kept = 0;
            for position in 0..self.critical.len() {
                let slot = self.critical[position];
                let is_run =
                    self.critical.get(position + 1).is_some_and(|&next| slots[slot].previous == Some(next));
                self.critical[kept] = slot;
                kept += usize::from(!(std::mem::replace(&mut was_run, is_run) && is_run));
            }
            self.critical.truncate(kept);
        }
    }

    fn try_swap(&mut self, second: usize) {
        let Some(first) = self.graph.slots[second].previous else { return };
        let (earlier, later) = (self.graph.slots[first].node, self.graph.slots[second].node);
        let tolerated = self
            .objective
            .saturating_add((self.usual_loss * self.cooling.tolerance(&mut self.random)) as Int);
        let stretch = self.positions[earlier]..self.positions[later] + 1;
        self.graph.swap(first, second);
        self.replaced.clear();
        if self.least_objective(later, earlier).is_none_or(|least| least <= tolerated) {
            self.replaced.extend(self.order[stretch.start..].iter().map(|&node| (node, self.heads[node])));
            let is_scheduled = self.reorder(earlier, later) && self.schedule_from(stretch.start).is_some();
            if is_scheduled && self.graph.objective(&self.heads) <= tolerated {
                return self.accept(stretch);
            }
        }
        self.graph.swap(second, first);
        for (place, &(node, head)) in self.order[stretch.start..].iter_mut().zip(&self.replaced) {
            (*place, self.heads[node]) = (node, head);
        }
    }

    /// With one cost, the objective that the longest path through a swapped pair gives.
    fn least_objective(&self, first: usize, second: usize) -> Option<Int> {
        let [(sink, cost)] = self.graph.costs[..] else { return None };
        let head = |node: usize, of_first: i64| {
            let waits = self.graph.predecessors(node);
            let waits = waits.map(|(earlier, distance, _)| {
                distance + if earlier == first { of_first } else { self.heads[earlier] }
            });
            waits.fold(self.graph.nodes[node].earliest, i64::max)
        };
        let tail = |node: usize| {
            let onward = self.graph.successors(node).filter(|arc| arc.0 != second);
            onward.filter_map(|(later, distance)| Some(self.tails[later]? + distance)).max()
        };
        let of_first = head(first, 0);
        let ends = [(first, of_first), (second, head(second, of_first))]
            .map(|(node, head)| Some(head + tail(node)?));
        Some(self.objective + cost * Int::from(ends.into_iter().max()?? - self.heads[sink]))
    }

    /// Puts `earlier`, and what still waits for it, behind `later`. Fails if that is among them.
    fn reorder(&mut self, earlier: usize, later: usize) -> bool {
        let stretch = &mut self.order[self.positions[earlier]..=self.positions[later]];
        for &node in stretch.iter() {
            self.is_behind[node] =
                node == earlier || self.graph.predecessors(node).any(|arc| self.is_behind[arc.0]);
        }
        let is_acyclic = !self.is_behind[later];
        stretch.sort_by_key(|&node| self.is_behind[node]);
        stretch.iter().for_each(|&node| self.is_behind[node] = false);
        self.work += 2 * stretch.len() as u64;
        is_acyclic
    }

    fn schedule_from(&mut self, position: usize) -> Option<()> {
        self.work += (self.order.len() - position) as u64;
        for &node in &self.order[position..] {
            self.heads[node] = self.graph.head(node, &self.heads)?;
        }
        Some(())
    }

    /// Keeps a move that has reordered this stretch.
    fn accept(&mut self, stretch: std::ops::Range<usize>) {
        stretch.clone().for_each(|position| self.positions[self.order[position]] = position);
        self.objective = self.graph.objective(&self.heads);
        self.critical.clear();
        if let [(sink, _)] = self.graph.costs[..] {
            self.work += stretch.end as u64;
            for &node in self.order[..stretch.end].iter().rev() {
                let onward = self
                    .graph
                    .successors(node)
                    .filter_map(|(later, distance)| Some(self.tails[later]? + distance));
                self.tails[node] = onward.max().or((node == sink).then_some(0));
            }
        }
    }
}
