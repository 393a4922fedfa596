//! From constraints to clauses: the representation of integers, then one file per constraint.
//!
//! A constraint's enforcement literals become the sink's guard, here and nowhere else. Whatever an
//! encoder caches for others to share is a definition, written outside the guard.

mod all_different;
mod automaton;
mod boolean;
mod circuit;
pub(crate) mod compile;
mod coordinates;
mod counters;
mod cumulative;
mod deferred;
mod division;
mod element;
mod exclusive;
mod facts;
mod inequality;
mod integer;
mod inverse;
mod layout;
mod linear;
mod max;
mod no_overlap;
mod plan;
mod product;
mod readout;
mod reification;
mod reservoir;
mod settings;
mod succession;
mod table;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use self::facts::Fact;
pub(crate) use self::plan::Plan;
pub(crate) use self::readout::LinearForm;
pub use self::settings::IntegerEncoding;
pub(crate) use self::settings::Settings;
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Constraint, Domain, Expr, Kind, Operator, Var};
use crate::support::arithmetic::Int;

/// A longer enforcement gets one literal, so that it is not copied into every clause.
const LONGEST_GUARD: usize = 4;

/// The name of the encoding that was chosen.
type Encoded = Result<&'static str, Halt>;

/// Writes constraints to a sink. Variables get their literals when something first asks for them.
pub(crate) struct Encoder {
    pub sink: Sink,
    settings: Settings,
    /// The model's variables, then the encoder's own.
    domains: Vec<Domain>,
    integers: Vec<integer::Integer>,
    origins: FxHashMap<Var, Int>,
    /// Variables that stand for expressions of several variables.
    named_sums: FxHashMap<Expr, Var>,
    thresholds: FxHashMap<(Var, Int), Lit>,
    equalities: FxHashMap<(Var, Int), Lit>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// For an expression, a literal that implies that it is at most 0.
    inequalities: FxHashMap<Expr, Lit>,
    exclusive: exclusive::Groups,
    successors: succession::Successors,
    counters: FxHashMap<Expr, Rc<counters::Counter>>,
    /// The formula is only a small part of the model, until candidates violate more.
    pub defers_pairs: bool,
    deferred: Vec<Constraint>,
}

impl AsMut<Sink> for Encoder {
    fn as_mut(&mut self) -> &mut Sink {
        &mut self.sink
    }
}

impl Encoder {
    pub fn new(settings: Settings, sink: Sink) -> Self {
        Self {
            sink,
            settings,
            domains: Vec::new(),
            integers: Vec::new(),
            origins: FxHashMap::default(),
            named_sums: FxHashMap::default(),
            thresholds: FxHashMap::default(),
            equalities: FxHashMap::default(),
            conjunctions: FxHashMap::default(),
            inequalities: FxHashMap::default(),
            exclusive: exclusive::Groups::default(),
            successors: succession::Successors::default(),
            counters: FxHashMap::default(),
            defers_pairs: false,
            deferred: Vec::new(),
        }
    }

    /// The domains of all variables so far, the encoder's own included. New variables are numbered after them.
    pub fn domains(&self) -> &[Domain] {
        &self.domains
    }

    /// Whether it prefers the smaller encodings.
    pub fn is_frugal(&self) -> bool {
        self.settings.frugal
    }

    /// Takes on the variables that `domains` has beyond the known ones, and studies the constraints to come.
    /// Returns which of those constraints need no clauses of their own.
    pub fn prepare(
        &mut self,
        domains: &[Domain],
        constraints: &[Constraint],
        plan: &Plan,
    ) -> Result<Vec<bool>, Halt> {
        let known = self.domains.len();
        for (domain, &layout) in domains.iter().zip(&plan.layouts).skip(known) {
            self.declare(domain.clone(), layout);
        }
        self.origins.extend(plan.origins.iter().copied());
        self.defers_pairs = self.settings.defer && plan.pairs > self.settings.threshold(15_000);
        self.exclusive.collect(constraints);
        self.successors.collect(constraints, &self.domains);
        self.plan_counters(constraints);
        let absorbed = self.adopt_reified_literals(constraints, known)?;
        for &var in &plan.leading {
            self.sink.reserve(0)?;
            self.materialize(var);
        }
        Ok(absorbed)
    }

    pub fn post(&mut self, constraint: &Constraint) -> Encoded {
        self.sink.reserve(1)?;
        let deferring = self.should_defer(&constraint.kind);
        if deferring {
            self.deferred.push(constraint.clone());
        }
        let mut name = "nothing";
        self.enforced(constraint, |encoder| {
            name = encoder.body(&constraint.kind, deferring)?;
            Ok(())
        })?;
        Ok(name)
    }

    /// Writes a constraint that applies only while the returned literal holds.
    pub fn post_switched(&mut self, constraint: &Constraint) -> Result<Lit, Halt> {
        let switch = self.sink.fresh();
        // It is never deferred, since a repair would know nothing of the switch.
        Sink::guarded(self, [switch], |encoder| {
            encoder.enforced(constraint, |encoder| encoder.body(&constraint.kind, false).map(drop))
        })?;
        Ok(switch)
    }

    fn enforced(
        &mut self,
        constraint: &Constraint,
        body: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut guard = self.literals(&constraint.enforcement);
        if guard.len() > LONGEST_GUARD && !matches!(constraint.kind, Kind::Clause(_)) {
            guard = vec![self.and(guard)];
        }
        Sink::guarded(self, guard, body)
    }

    fn body(&mut self, kind: &Kind, deferring: bool) -> Encoded {
        match kind {
            Kind::Clause(literals) => self.clause(literals),
            Kind::All(literals) => self.all(literals),
            Kind::AtMostOne(literals) => self.at_most_one(literals),
            Kind::ExactlyOne(literals) => self.clause(literals).and_then(|_| self.at_most_one(literals)),
            Kind::Xor(literals) => self.xor(literals),
            Kind::Function(function) => match function.operator {
                Operator::Max => self.max(function),
                Operator::Product => self.product(function),
                Operator::Quotient | Operator::Remainder => self.division(function),
            },
            Kind::Linear(..)
            | Kind::AllDifferent(_)
            | Kind::Reservoir(_)
            | Kind::NoOverlap(_)
            | Kind::NoOverlap2d { .. }
                if deferring =>
            {
                Ok("deferred")
            }
            Kind::Linear(expr, domain) => self.linear(expr, domain),
            Kind::AllDifferent(exprs) => self.all_different(exprs),
            Kind::Element(element) => self.element(element),
            Kind::Table(table) => self.table(table),
            Kind::Automaton(automaton) => self.automaton(automaton),
            Kind::Inverse { direct, inverse } => self.inverse(direct, inverse),
            Kind::Circuit(circuit) => self.circuit(circuit, deferring),
            Kind::Reservoir(reservoir) => self.reservoir(reservoir),
            Kind::Interval(interval) => self.interval(interval),
            Kind::Cumulative(cumulative) => self.cumulative(cumulative, deferring),
            Kind::NoOverlap(intervals) => self.no_overlap(intervals),
            Kind::NoOverlap2d { rectangles, ignore_null_areas } => {
                self.no_overlap_2d(rectangles, *ignore_null_areas)
            }
        }
    }
}
