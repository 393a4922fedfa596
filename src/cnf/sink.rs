//! Where encoders write: allocates variables, applies the guard, and keeps to the limits.

use super::{Formula, Lit};
use crate::limits::Interrupt;
use crate::support::arithmetic::Int;

/// Why an encoding was given up. The sink is then incomplete and must not be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    TooLarge,
    Interrupted,
}

/// The fewest variables that any backend takes is 2^28.
const MOST_CLAUSES: usize = 1 << 27;
const RESERVATIONS_PER_POLL: Int = 20_000;

#[derive(Debug)]
pub(crate) struct Sink {
    pending: Formula,
    variable_count: usize,
    drained_clauses: usize,
    /// Appended to every clause that [`Sink::add`] takes: the negations of the enforcing literals.
    escapes: Vec<Lit>,
    clause_limit: usize,
    interrupt: Interrupt,
    until_poll: Int,
    refused: usize,
}

impl Sink {
    pub fn new(clause_limit: usize, interrupt: Interrupt) -> Self {
        let mut pending = Formula::default();
        pending.add(&[Lit::TRUE]);
        Self {
            pending,
            variable_count: 1,
            drained_clauses: 0,
            escapes: Vec::new(),
            clause_limit: clause_limit.min(MOST_CLAUSES),
            interrupt,
            until_poll: RESERVATIONS_PER_POLL,
            refused: 0,
        }
    }

    pub fn set_limits(&mut self, clause_limit: usize, interrupt: Interrupt) {
        self.clause_limit = clause_limit.min(MOST_CLAUSES);
        self.interrupt = interrupt;
    }

    pub fn variable_count(&self) -> usize {
        self.variable_count
    }

    pub fn clause_count(&self) -> usize {
        self.drained_clauses + self.pending.len()
    }

    /// Hands over the clauses written since the last call.
    pub fn drain(&mut self) -> Formula {
        self.drained_clauses += self.pending.len();
        std::mem::take(&mut self.pending)
    }

    /// Takes back a drained clause that could not be delivered.
    pub fn restore(&mut self, clause: &[Lit]) {
        self.drained_clauses -= 1;
        self.pending.add(clause);
    }

    /// The size of the last reservation that did not fit.
    pub fn refused(&self) -> usize {
        self.refused
    }

    /// Announces about this many clauses, or steps of work. Every encoder calls it before it builds.
    #[inline]
    pub fn reserve(&mut self, clauses: Int) -> Result<(), Halt> {
        if clauses.saturating_add(self.clause_count() as Int) > self.clause_limit as Int {
            self.refused = usize::try_from(clauses).unwrap_or(usize::MAX);
            return Err(Halt::TooLarge);
        }
        self.until_poll -= clauses + 20;
        if self.until_poll < 0 {
            self.until_poll = RESERVATIONS_PER_POLL;
            if self.interrupt.is_raised() {
                return Err(Halt::Interrupted);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn fresh(&mut self) -> Lit {
        self.variable_count += 1;
        Lit::new(self.variable_count - 1, true)
    }

    /// Fresh literals of which each implies the one before it.
    pub fn fresh_chain(&mut self, length: usize) -> Vec<Lit> {
        let chain: Vec<Lit> = (0..length).map(|_| self.fresh()).collect();
        for pair in chain.windows(2) {
            self.define([!pair[1], pair[0]]);
        }
        chain
    }

    /// Adds a clause that binds only while the guard holds.
    #[inline]
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        write(&mut self.pending, clause, &self.escapes);
    }

    /// Adds a clause whatever the guard. It may give meaning to fresh literals, but must restrict nothing else.
    #[inline]
    pub fn define(&mut self, clause: impl IntoIterator<Item = Lit>) {
        write(&mut self.pending, clause, &[]);
    }

    pub fn is_guarded(&self) -> bool {
        !self.escapes.is_empty()
    }

    /// Runs `body` on whatever owns a sink, with `conditions` added to the guard.
    /// Skips it when one of them is false.
    pub fn guarded<Owner: AsMut<Self>>(
        owner: &mut Owner,
        conditions: impl IntoIterator<Item = Lit>,
        body: impl FnOnce(&mut Owner) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let escapes = &mut owner.as_mut().escapes;
        let depth = escapes.len();
        escapes.extend(conditions.into_iter().filter(|&lit| lit != Lit::TRUE).map(|lit| !lit));
        let result = if escapes[depth..].contains(&Lit::TRUE) { Ok(()) } else { body(owner) };
        owner.as_mut().escapes.truncate(depth);
        result
    }

    /// Runs `body` with no guard, for definitions that other constraints may share.
    pub fn unguarded<Owner: AsMut<Self>, T>(owner: &mut Owner, body: impl FnOnce(&mut Owner) -> T) -> T {
        let escapes = std::mem::take(&mut owner.as_mut().escapes);
        let result = body(owner);
        owner.as_mut().escapes = escapes;
        result
    }

    /// Runs a small definition that must not be left half written, with no guard and no limits.
    pub fn exempt<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T, Halt>) -> T {
        let limits = (self.clause_limit, self.until_poll);
        (self.clause_limit, self.until_poll) = (usize::MAX, Int::MAX);
        let result = Self::unguarded(self, body);
        (self.clause_limit, self.until_poll) = (limits.0, limits.1 - (Int::MAX - self.until_poll));
        result.expect("nothing halts a sink without limits")
    }

    /// A literal equivalent to the conjunction.
    pub fn and(&mut self, literals: &[Lit]) -> Lit {
        if literals.contains(&Lit::FALSE) {
            return Lit::FALSE;
        }
        let open = || literals.iter().copied().filter(|&lit| lit != Lit::TRUE);
        if open().nth(1).is_none() {
            return open().next().unwrap_or(Lit::TRUE);
        }
        let all = self.fresh();
        for lit in open() {
            self.define([!all, lit]);
        }
        self.define(open().map(|lit| !lit).chain([all]));
        all
    }

    /// A literal equivalent to "an odd number of these few hold".
    pub fn parity(&mut self, literals: &[Lit]) -> Lit {
        let odd = self.fresh();
        for pattern in 0..1u32 << literals.len() {
            let differs = literals.iter().enumerate().map(|(bit, lit)| lit.is(pattern >> bit & 1 == 0));
            self.define(differs.chain([odd.is(pattern.count_ones() % 2 == 1)]));
        }
        odd
    }
}

impl AsMut<Self> for Sink {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

#[inline]
fn write(formula: &mut Formula, clause: impl IntoIterator<Item = Lit>, escapes: &[Lit]) {
    for lit in clause {
        if !lit.is_constant() {
            formula.push(lit);
        } else if lit == Lit::TRUE {
            return formula.abandon();
        }
    }
    for &lit in escapes {
        formula.push(lit);
    }
    formula.close();
}
