//! What guides the search without changing the solutions: hints, strategies and symmetries.

use super::scope::Scope;
use super::{Lowered, lower_each, same_length};
use crate::model::{Expr, Int, Preference, Var};
use crate::proto::decision_strategy_proto::{DomainReductionStrategy, VariableSelectionStrategy};
use crate::proto::{
    DecisionStrategyProto, DenseMatrixProto, PartialVariableAssignment, SparsePermutationProto, SymmetryProto,
};

/// CP-SAT refuses to look for the median of a larger domain.
const MAX_MEDIAN_VALUES: Int = 100_000;

type Cycles = Vec<Vec<Var>>;

impl Scope<'_> {
    pub fn hint(self, proto: &PartialVariableAssignment) -> Lowered<Vec<(Var, i64)>> {
        same_length(("vars", proto.vars.len()), ("values", proto.values.len()))?;
        let mut is_hinted = vec![false; self.domains.len()];
        lower_each(proto.vars.iter().zip(&proto.values), |(&reference, &value)| {
            let var = self.var(reference)?;
            let name = || self.names.variable(var.index());
            ensure!(!std::mem::replace(&mut is_hinted[var.index()], true), "{} is hinted twice", name());
            ensure!(
                value != i64::MIN && value != i64::MAX,
                "the value for {} is at the limit of 64 bits",
                name()
            );
            Ok((var, if reference < 0 { -value } else { value }))
        })
    }

    /// The older layout's transformations are all increasing, so they change no preference.
    pub fn strategy(self, proto: &DecisionStrategyProto) -> Lowered<Vec<(Expr, Preference)>> {
        use DomainReductionStrategy as Reduction;

        let (selection, reduction) = (proto.variable_selection_strategy, proto.domain_reduction_strategy);
        let is_known = VariableSelectionStrategy::try_from(selection).is_ok();
        ensure!(is_known, "the variable_selection_strategy {selection} is unknown");
        let preference = match Reduction::try_from(reduction) {
            Ok(Reduction::SelectMinValue | Reduction::SelectLowerHalf) => Some(Preference::Min),
            Ok(Reduction::SelectMaxValue | Reduction::SelectUpperHalf) => Some(Preference::Max),
            Ok(Reduction::SelectMedianValue) => Some(Preference::Median),
            Ok(Reduction::SelectRandomHalf) => None,
            Err(_) => return Err(format!("the domain_reduction_strategy {reduction} is unknown")),
        };
        let exprs = self.either_layout(&proto.variables, &proto.exprs)?;
        ensure!(exprs.iter().all(|expr| expr.terms.len() <= 1), "an expression has several variables");
        if preference == Some(Preference::Median) {
            for var in exprs.iter().flat_map(Expr::vars) {
                ensure!(
                    self.domains[var.index()].size() <= MAX_MEDIAN_VALUES,
                    "it asks for the median of {}, which has more than {MAX_MEDIAN_VALUES} values",
                    self.names.variable(var.index())
                );
            }
        }
        Ok(exprs.into_iter().filter_map(|expr| Some((expr, preference?))).collect())
    }

    /// CP-SAT does not validate this field, so malformed entries are skipped instead of refused.
    pub fn symmetries(self, proto: &SymmetryProto) -> Vec<Cycles> {
        let permutations = proto.permutations.iter().filter_map(|permutation| self.cycles(permutation));
        let swaps = proto.orbitopes.iter().filter_map(|orbitope| self.column_swaps(orbitope)).flatten();
        permutations.chain(swaps).collect()
    }

    fn cycles(self, proto: &SparsePermutationProto) -> Option<Cycles> {
        let support = self.distinct_vars(&proto.support)?;
        let mut rest = &support[..];
        let mut cycles = Vec::new();
        for &size in &proto.cycle_sizes {
            let cycle = rest.split_off(..usize::try_from(size).ok()?)?;
            if cycle.len() > 1 {
                cycles.push(cycle.to_vec());
            }
        }
        (rest.is_empty() && !cycles.is_empty()).then_some(cycles)
    }

    fn column_swaps(self, proto: &DenseMatrixProto) -> Option<Vec<Cycles>> {
        let entries = self.distinct_vars(&proto.entries)?;
        let (rows, columns) = (usize::try_from(proto.num_rows).ok()?, usize::try_from(proto.num_cols).ok()?);
        let swap =
            |right: usize| entries.chunks(columns).map(|row| row[right - 1..=right].to_vec()).collect();
        (rows > 0 && rows.checked_mul(columns) == Some(entries.len()))
            .then(|| (1..columns).map(swap).collect())
    }

    fn distinct_vars(self, references: &[i32]) -> Option<Vec<Var>> {
        let mut sorted = references.to_vec();
        sorted.sort_unstable();
        if !sorted.is_sorted_by(|a, b| a < b) || sorted.first().is_some_and(|&least| least < 0) {
            return None;
        }
        references.iter().map(|&reference| self.var(reference).ok()).collect()
    }
}
