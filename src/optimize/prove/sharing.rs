//! Passes the units and the binary clauses that one formula has learned to the others.
//!
//! They are true of every solution of the strengthened model under the ceiling of their time. No ceiling rises, and
//! no formula that shares has dropped a solution under its own, so each holds in all of them from then on.

use rustc_hash::FxHashSet;

use crate::cnf::Lit;
use crate::encode::Fact;
use crate::optimize::minimise::Oracle;
use crate::optimize::team::{Abort, Worker};

/// An exchange reads every literal of the formula, so it waits for this many ticks of search for each.
const TICKS_BETWEEN_PER_VARIABLE: u64 = 3000;
const TICKS_PER_VARIABLE: u64 = 40;

/// One formula's part in the exchange.
pub(super) struct Sharing {
    /// The variables that all formulas have in common are the first so many.
    common: usize,
    /// How many of the board's clauses it has read, and the clauses that it knows.
    read: usize,
    known: FxHashSet<[Lit; 2]>,
    next: u64,
}

impl Sharing {
    pub fn new(common: usize) -> Self {
        Self { common, read: 0, known: FxHashSet::default(), next: 0 }
    }

    /// Tells and listens, if the formula has been searched for long enough by now.
    pub fn exchange(&mut self, worker: &mut Worker, oracle: &mut Oracle, searched: u64) -> Result<(), Abort> {
        let size = oracle.encoder.sink.variable_count() as u64;
        if searched < self.next {
            return Ok(());
        }
        self.next = searched + size * TICKS_BETWEEN_PER_VARIABLE;
        worker.charge(size * TICKS_PER_VARIABLE);
        let meanings = oracle.encoder.meanings(self.common);
        let news = oracle.short_clauses().into_iter().filter_map(|[first, second]| {
            let facts: [Fact; 2] = [meanings.of(first)?, meanings.of(second)?];
            self.known.insert([first.min(second), first.max(second)]).then_some(facts)
        });
        worker.board.tell(news.collect());
        for clause in worker.board.told_since(&mut self.read) {
            oracle.encoder.sink.reserve(1)?;
            if let [Some(first), Some(second)] = clause.map(|fact| oracle.encoder.literal_of(fact))
                && self.known.insert([first.min(second), first.max(second)])
            {
                oracle.encoder.sink.add([first, second]);
            }
        }
        Ok(())
    }
}
