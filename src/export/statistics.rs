//! Where a formula's size comes from.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use super::complete::Complete;
use crate::encode::compile::Cost;
use crate::model::{Problem, kind_name};
use crate::proto::CpModelProto;
use crate::support::columns::write_table;

const COSTLIEST: usize = 10;

/// The size of a formula. Its [`Display`](fmt::Display) is a pair of tables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// SAT variables.
    pub variables: usize,
    /// Clauses, without the soft ones of WCNF.
    pub clauses: usize,
    /// A share for each constraint kind and encoding, largest first. They add up to the whole.
    pub kinds: Vec<Share>,
    /// The ten constraints with the most clauses. What several share counts for the first to need it.
    pub costliest: Vec<Share>,
}

/// A part of a formula.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// A constraint kind, or one constraint by index and name.
    pub source: String,
    /// The encoding chosen.
    pub encoding: String,
    /// How many constraints this covers, after presolve.
    pub constraints: usize,
    /// SAT variables.
    pub variables: usize,
    /// Clauses.
    pub clauses: usize,
}

impl Share {
    fn add(&mut self, cost: &Cost) {
        self.constraints += 1;
        self.variables += cost.variables;
        self.clauses += cost.clauses;
    }
}

impl Statistics {
    pub(super) fn new(model: &CpModelProto, problem: &Problem, complete: &Complete) -> Self {
        let (variables, clauses) = (complete.variable_count, complete.formula.len());
        let mut by_kind = BTreeMap::<_, Share>::new();
        let mut by_constraint = BTreeMap::<_, Share>::new();
        let mut all = Share::default();
        for cost in &complete.costs {
            let kind = cost.source.map_or("(derived)", |index| kind_name(&model.constraints[index as usize]));
            by_kind.entry((kind, cost.encoding)).or_default().add(cost);
            if let Some(index) = cost.source.filter(|_| cost.clauses > 0) {
                by_constraint.entry((index, cost.encoding)).or_default().add(cost);
            }
            all.add(cost);
        }
        let rest = Share {
            variables: variables - all.variables,
            clauses: clauses - all.clauses,
            ..Share::default()
        };
        by_kind.insert(("(variables)", ""), rest);
        let kinds = largest(by_kind, usize::MAX, str::to_owned);
        let costliest = largest(by_constraint, COSTLIEST, |index| problem.describe_constraint(index));
        Self { variables, clauses, kinds, costliest }
    }
}

fn largest<S>(
    shares: BTreeMap<(S, &str), Share>,
    count: usize,
    describe: impl Fn(S) -> String,
) -> Vec<Share> {
    let mut shares: Vec<_> = shares.into_iter().collect();
    shares.sort_by_key(|(_, share)| Reverse(share.clauses));
    let named = |((source, encoding), share): ((S, &str), _)| Share {
        source: describe(source),
        encoding: encoding.into(),
        ..share
    };
    shares.into_iter().take(count).map(named).collect()
}

impl fmt::Display for Statistics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{} variables, {} clauses", self.variables, self.clauses)?;
        for (title, shares) in [("kind", &self.kinds), ("costliest", &self.costliest)] {
            let row = |Share { source, encoding, constraints, variables, clauses }: &Share| {
                [
                    source.clone(),
                    encoding.clone(),
                    constraints.to_string(),
                    variables.to_string(),
                    clauses.to_string(),
                ]
            };
            if !shares.is_empty() {
                writeln!(formatter)?;
                write_table(
                    formatter,
                    [title, "encoding", "count", "variables", "clauses"],
                    2,
                    shares.iter().map(row),
                )?;
            }
        }
        Ok(())
    }
}
