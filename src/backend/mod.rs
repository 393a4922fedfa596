//! SAT solvers behind one trait. Implement [`Backend`] and [`BackendFactory`] to add your own.

#[cfg(feature = "cadical")]
mod cadical;
pub(crate) mod drat;
mod external;
mod splr;
mod varisat;

use std::fmt::Debug;

#[cfg(feature = "cadical")]
pub use self::cadical::Cadical;
pub use self::external::External;
pub use self::splr::Splr;
pub use self::varisat::Varisat;
pub use crate::cnf::Lit;
pub use crate::limits::Interrupt;

/// An incremental SAT solver. It lives and dies on the thread that created it.
pub trait Backend {
    /// Adds a clause for good. It may be empty, repeat a literal, be a tautology or name new variables.
    fn add_clause(&mut self, clause: &[Lit]);

    /// Solves the clauses so far under `assumptions`, which last for this call alone.
    ///
    /// After any outcome, [`Outcome::Unknown`] included, the solver takes more clauses and more calls.
    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, BackendError>;

    /// Asks that decisions make these literals true, in place of any earlier such wish. May be ignored.
    fn prefer(&mut self, _literals: &[Lit]) {}

    /// Literals that the solver has proved to follow from the clauses. It may leave any out.
    fn fixed_literals(&mut self) -> Vec<Lit> {
        Vec::new()
    }

    /// Clauses of two literals that the solver has learned since it was last asked. It may leave any out.
    fn learned_pairs(&mut self) -> Vec<[Lit; 2]> {
        Vec::new()
    }

    /// Totals over all calls so far.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

/// Creates backends. A solve creates many: one per compilation, on every worker thread.
pub trait BackendFactory: Debug + Send + Sync {
    /// The name shown in logs and comparisons.
    fn name(&self) -> &str;

    /// A solver with no clauses.
    fn create(&self, setup: &Setup) -> Box<dyn Backend>;

    /// Roughly how much memory a loaded clause takes, which turns the memory limit into a formula size.
    fn bytes_per_clause(&self) -> usize {
        120
    }

    /// Whether [`Setup::profile`] changes how it searches, which makes a second profile worth a try.
    fn has_profiles(&self) -> bool {
        false
    }

    /// Whether a call that runs out of conflicts keeps its progress, and a new call is cheap.
    ///
    /// When not, the search makes few long calls instead of many short ones.
    fn is_incremental(&self) -> bool {
        true
    }
}

/// What a backend may want to know before its first clause.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Seed for the solver's random choices.
    pub seed: u64,
    /// The kind of formula to come.
    pub profile: Profile,
}

/// A kind of formula, for backends that tune their options to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// Mostly logic and counting, where shortening learned clauses pays.
    #[default]
    General,
    /// A formula that has proved hard, and is worth every simplification.
    Hard,
    /// Arithmetic, in which later variables follow from earlier ones: best decided in order, and false first.
    Ordered,
    /// Mostly bounds of order-encoded integers, or a short-lived formula, where plain search is faster.
    Lean,
}

/// When a call must return [`Outcome::Unknown`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// Conflicts allowed in this call. A backend may overshoot, or ignore it if it cannot count them.
    pub conflicts: Option<u64>,
    /// To be polled many times a second.
    pub interrupt: Interrupt,
}

impl Budget {
    /// A budget of `conflicts`, or of any number for `None`, that also ends when `interrupt` is raised.
    pub fn new(conflicts: Option<u64>, interrupt: Interrupt) -> Self {
        Self { conflicts, interrupt }
    }
}

/// The result of one call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// An assignment, indexed by variable. Variables past its end are false.
    Satisfiable(Vec<bool>),
    /// A core: assumptions that cannot hold together. All of them is always a valid answer.
    Unsatisfiable(Vec<Lit>),
    /// The budget ran out.
    Unknown,
}

/// A backend's counters. What it cannot count stays 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Conflicts analysed.
    pub conflicts: u64,
    /// Decisions taken.
    pub decisions: u64,
    /// Literals propagated.
    pub propagations: u64,
    /// Restarts.
    pub restarts: u64,
}

impl Statistics {
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self {
            conflicts: self.conflicts.saturating_sub(earlier.conflicts),
            decisions: self.decisions.saturating_sub(earlier.decisions),
            propagations: self.propagations.saturating_sub(earlier.propagations),
            restarts: self.restarts.saturating_sub(earlier.restarts),
        }
    }
}

/// Why a backend can go no further.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct BackendError(String);

impl BackendError {
    /// An error that users will read as `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}
