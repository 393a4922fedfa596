//! The model under construction, and its variables.

use std::ops::Deref;

use super::{BoolVar, Comparison, Domain, IntVar};
use crate::proto::{CpModelProto, IntegerVariableProto};

/// A model under construction. See the [module](super) for an example.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CpModel {
    pub(super) proto: CpModelProto,
}

impl CpModel {
    /// A model with no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// An integer variable. Names appear in messages and need not be unique.
    pub fn new_int_var(&mut self, domain: impl Into<Domain>, name: impl Into<String>) -> IntVar {
        self.proto
            .variables
            .push(IntegerVariableProto { name: name.into(), domain: domain.into().bounds(0) });
        IntVar(self.proto.variables.len() as i32 - 1)
    }

    /// A Boolean variable.
    pub fn new_bool_var(&mut self, name: impl Into<String>) -> BoolVar {
        BoolVar(self.new_int_var(0..=1, name).0)
    }

    /// A Boolean variable that is true exactly when `comparison` holds.
    pub fn reify(&mut self, comparison: Comparison, name: impl Into<String>) -> BoolVar {
        let holds = self.new_bool_var(name);
        self.add(comparison.clone()).only_enforce_if(holds);
        self.add(!comparison).only_enforce_if(!holds);
        holds
    }

    /// The variable at `index`, if there is one. Gives handles into a model that was read from a file.
    pub fn int_var(&self, index: usize) -> Option<IntVar> {
        (index < self.variables.len()).then_some(IntVar(index as i32))
    }

    /// The variable at `index`, if there is one and its domain lies within `0..=1`.
    pub fn bool_var(&self, index: usize) -> Option<BoolVar> {
        let is_boolean = self.variables.get(index)?.domain.iter().all(|bound| (0..=1).contains(bound));
        is_boolean.then_some(BoolVar(index as i32))
    }
}

impl Deref for CpModel {
    type Target = CpModelProto;

    fn deref(&self) -> &CpModelProto {
        &self.proto
    }
}

impl From<CpModelProto> for CpModel {
    fn from(proto: CpModelProto) -> Self {
        Self { proto }
    }
}

impl From<CpModel> for CpModelProto {
    fn from(model: CpModel) -> Self {
        model.proto
    }
}
