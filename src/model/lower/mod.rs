//! Validates a proto of either layout and lowers it to a [`Problem`], in one pass.
//!
//! A model is valid when the 2021 specification or OR-Tools 9.15 accepts it.

mod arithmetic;
mod constraint;
mod graph;
mod guidance;
mod objective;
mod schedule;
mod scope;
mod selection;

use self::schedule::Intervals;
use self::scope::{Scope, variable_domain};
use super::place::Names;
use super::{Constraint, Domain, Model, Problem};
use crate::limits::{Interrupt, Limit, Pace};
use crate::proto::{CpModelProto, Message};

/// Why a model is invalid. The message names the variable or constraint at fault by index and name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {reason}")]
pub struct InvalidModel {
    place: String,
    reason: String,
}

/// Why lowering gave no problem.
#[derive(Debug, thiserror::Error)]
enum Unlowered {
    #[error(transparent)]
    Invalid(#[from] InvalidModel),
    #[error(transparent)]
    Stopped(#[from] Limit),
}

/// A lowered value, or the reason why there is none. The caller knows the place.
type Lowered<T> = Result<T, String>;

/// Adds the place to a reason, describing it only when there is an error.
fn at<T>(lowered: Lowered<T>, place: impl FnOnce() -> String) -> Result<T, Unlowered> {
    lowered.map_err(|reason| InvalidModel { place: place(), reason }.into())
}

/// Like collecting into a `Result`, but allocates once.
fn lower_each<I: ExactSizeIterator, T, E>(
    items: I,
    mut lower: impl FnMut(I::Item) -> Result<T, E>,
) -> Result<Vec<T>, E> {
    let mut lowered = Vec::with_capacity(items.len());
    for item in items {
        lowered.push(lower(item)?);
    }
    Ok(lowered)
}

/// Checks that parallel lists, given by name and length, match.
fn same_length((name, length): (&str, usize), (other_name, other_length): (&str, usize)) -> Lowered<()> {
    ensure!(length == other_length, "{name} has length {length}, but {other_name} has length {other_length}");
    Ok(())
}

/// Checks that a model is valid, without solving it.
///
/// ```
/// use clausal::proto::{CpModelProto, IntegerVariableProto};
///
/// let mut model = CpModelProto::default();
/// model.variables.push(IntegerVariableProto { name: "x".into(), domain: vec![3, 1] });
/// let error = clausal::validate(&model).unwrap_err();
/// assert_eq!(error.to_string(), r#"variable 0 "x": the domain's range [3, 1] is reversed"#);
/// ```
pub fn validate(model: &CpModelProto) -> Result<(), InvalidModel> {
    Problem::validate(model, &Interrupt::default()).expect("the default interrupt is never raised")
}

impl Problem {
    pub fn new(proto: &CpModelProto) -> Result<Self, InvalidModel> {
        Self::within(proto, &Interrupt::default()).expect("the default interrupt is never raised")
    }

    /// The outer error is the limit that came before a verdict on the model.
    pub fn within(proto: &CpModelProto, interrupt: &Interrupt) -> Result<Result<Self, InvalidModel>, Limit> {
        Self::judge(proto, interrupt, true)
    }

    /// The same verdict, for which no constraint need be kept.
    pub fn validate(proto: &CpModelProto, interrupt: &Interrupt) -> Result<Result<(), InvalidModel>, Limit> {
        Self::judge(proto, interrupt, false).map(|verdict| verdict.map(drop))
    }

    fn judge(
        proto: &CpModelProto,
        interrupt: &Interrupt,
        keeps_constraints: bool,
    ) -> Result<Result<Self, InvalidModel>, Limit> {
        match Self::lower(proto, &Pace::new(interrupt), keeps_constraints) {
            Ok(problem) => Ok(Ok(problem)),
            Err(Unlowered::Invalid(invalid)) => Ok(Err(invalid)),
            Err(Unlowered::Stopped(limit)) => Err(limit),
        }
    }

    fn lower(proto: &CpModelProto, pace: &Pace, keeps_constraints: bool) -> Result<Self, Unlowered> {
        let kept = if keeps_constraints { proto.constraints.len() } else { 0 };
        pace.afford::<Domain>(proto.variables.len())?;
        pace.afford::<Constraint>(kept)?;
        let names = Names::new(proto);
        let domains = lower_each(proto.variables.iter().enumerate(), |(index, variable)| {
            pace.step(variable.domain.len())?;
            at(variable_domain(&variable.domain), || names.variable(index))
        })?;
        let scope = Scope { domains: &domains, names: &names };

        let mut intervals = Intervals::new(scope, &proto.constraints, pace)?;
        let mut constraints = Vec::with_capacity(kept + 1);
        for (index, constraint) in proto.constraints.iter().enumerate() {
            let copied_before = intervals.copied_literals;
            let lowered = scope.constraint(index, constraint, &mut intervals);
            pace.step(1 + constraint.encoded_len() + intervals.copied_literals - copied_before)?;
            constraints.extend(Some(at(lowered, || names.constraint(index))?).filter(|_| keeps_constraints));
        }
        let scale = at(scope.objective(proto), || "the objective".into())?;
        let objective = scale.as_ref().map(|scale| scale.inner().clone());
        constraints.extend(at(objective::domain_constraint(proto, &objective), || "the objective".into())?);

        let assumptions = lower_each(proto.assumptions.iter().enumerate(), |(index, &reference)| {
            at(scope.literal(reference), || format!("assumption {index}"))
        })?;
        let hint = proto.solution_hint.as_ref().map_or(Ok(Vec::new()), |hint| scope.hint(hint));
        let hint = at(hint, || "the solution hint".into())?;
        let mut strategy = Vec::new();
        for (index, step) in proto.search_strategy.iter().enumerate() {
            strategy.extend(at(scope.strategy(step), || format!("search strategy {index}"))?);
        }
        let symmetries = proto.symmetry.as_ref().map_or(Vec::new(), |symmetry| scope.symmetries(symmetry));

        let model = Model { domains, constraints, objective };
        Ok(Self { model, scale, assumptions, hint, strategy, symmetries, names })
    }
}
