//! Circuits and routes: one arc into and one out of each node, and no stray cycle.
//!
//! The complete form gives each node a position, which grows along every arc except those into the
//! root: a comparator per arc (Miller, Tucker and Zemlin, 1960). When solving, stray cycles are instead
//! cut as candidates show them, with a clause that some arc leaves them (Ohashi et al., 2025).

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::{Encoded, Encoder};
use crate::cardinality::at_most_one;
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Circuit, Domain, Expr};
use crate::support::arithmetic::Int;
use crate::support::partition::Partition;

impl Encoder {
    pub(super) fn circuit(&mut self, circuit: &Circuit, deferring: bool) -> Encoded {
        for arcs in circuit.degree_groups() {
            let literals = self.literals(&arcs);
            at_most_one(&mut self.sink, &literals, self.settings.sums.at_most_one)?;
            self.sink.add(literals);
        }
        let skips = self.skips(circuit);
        self.cut_two_cycles(circuit, &skips)?;
        if deferring {
            return Ok("cuts on demand");
        }
        let roots = self.roots(circuit, &skips);
        let last = circuit.node_count as Int - 1;
        let layout = match Layout::beside(&Domain::range(0, last), [], &self.settings) {
            Layout::Order { .. } if last * circuit.arcs.len() as Int > self.settings.threshold(1_000_000) => {
                Layout::SUMMED
            }
            layout => layout,
        };
        let positions: Vec<Expr> =
            roots.iter().map(|_| self.declare(Domain::range(0, last), layout).into()).collect();
        for arc in circuit.arcs.iter().filter(|arc| arc.tail != arc.head) {
            let guard = [self.literal(arc.literal), !roots[arc.head]];
            Sink::guarded(self, guard, |encoder| {
                encoder.require_nonpositive(&(&positions[arc.tail] - &positions[arc.head] + 1))
            })?;
        }
        Ok("positions")
    }

    /// For each node, the literal that says that it is left out.
    fn skips(&mut self, circuit: &Circuit) -> Vec<Lit> {
        let mut skips = vec![Lit::FALSE; circuit.node_count];
        for arc in circuit.arcs.iter().filter(|arc| arc.tail == arc.head) {
            skips[arc.tail] = self.literal(arc.literal);
        }
        skips
    }

    /// For each node, a literal that holds if it is the root: the depot, or the first node that is visited.
    fn roots(&mut self, circuit: &Circuit, skips: &[Lit]) -> Vec<Lit> {
        let certain =
            if circuit.has_depot { Some(0) } else { skips.iter().position(|&skip| skip == Lit::FALSE) };
        let mut all_skipped = Lit::TRUE;
        let root = |(node, &skip): (usize, &Lit)| match certain {
            Some(root) => Lit::constant(node == root),
            None => {
                let is_first = self.sink.and(&[all_skipped, !skip]);
                all_skipped = self.sink.and(&[all_skipped, skip]);
                is_first
            }
        };
        skips.iter().enumerate().map(root).collect()
    }

    fn cut_two_cycles(&mut self, circuit: &Circuit, skips: &[Lit]) -> Result<(), Halt> {
        self.sink.reserve(circuit.arcs.len() as Int / 2)?;
        let visited: Vec<usize> =
            (0..skips.len()).filter(|&node| skips[node] == Lit::FALSE).take(3).collect();
        let mut forward: FxHashMap<(usize, usize), Lit> = FxHashMap::default();
        for arc in circuit.arcs.iter().filter(|arc| arc.tail != arc.head) {
            let is_stray = match circuit.has_depot {
                true => arc.tail != 0 && arc.head != 0,
                false => visited.iter().any(|&node| node != arc.tail && node != arc.head),
            };
            let lit = self.literal(arc.literal);
            if let Some(&back) = forward.get(&(arc.head, arc.tail)).filter(|_| is_stray) {
                self.sink.add([!lit, !back]);
            }
            forward.insert((arc.tail, arc.head), lit);
        }
        Ok(())
    }

    /// Cuts the stray cycles of a candidate. Returns whether there were any.
    pub(super) fn cut_cycles(&mut self, circuit: &Circuit, values: &[i64]) -> Result<bool, Halt> {
        let mut parts = Partition::new(circuit.node_count);
        let mut is_visited = vec![false; circuit.node_count];
        for arc in circuit.arcs.iter().filter(|arc| arc.tail != arc.head && arc.literal.holds_in(values)) {
            parts.join(arc.tail, arc.head);
            is_visited[arc.tail] = true;
        }
        let part_of: Vec<usize> = (0..circuit.node_count).map(|node| parts.find(node)).collect();
        let cycles: Vec<usize> =
            (0..circuit.node_count).filter(|&node| is_visited[node] && part_of[node] == node).collect();
        if if circuit.has_depot { cycles.iter().all(|&cycle| cycle == 0) } else { cycles.len() <= 1 } {
            return Ok(false);
        }
        self.sink.reserve(2 * cycles.len() as Int)?;
        let skips = self.skips(circuit);
        let mut crossing = vec![[Vec::new(), Vec::new()]; circuit.node_count];
        for arc in circuit.arcs.iter().filter(|arc| part_of[arc.tail] != part_of[arc.head]) {
            let lit = self.literal(arc.literal);
            crossing[part_of[arc.tail]][0].push(lit);
            crossing[part_of[arc.head]][1].push(lit);
        }
        // A node that cannot be skipped makes the strongest cut.
        let mut surest = skips.clone();
        (0..circuit.node_count)
            .filter(|&node| skips[node] == Lit::FALSE)
            .for_each(|node| surest[part_of[node]] = Lit::FALSE);
        for &cycle in cycles.iter().filter(|&&cycle| !(circuit.has_depot && cycle == 0)) {
            let others = cycles.iter().filter(|&&other| other != cycle).map(|&other| surest[other]);
            let elsewhere = if circuit.has_depot { Lit::FALSE } else { others.min().unwrap_or(Lit::FALSE) };
            for arcs in &crossing[cycle] {
                self.sink.add(arcs.iter().copied().chain([surest[cycle], elsewhere]));
            }
        }
        Ok(true)
    }
}
