//! Tells whether a stored formula belongs to a model.

use crate::proto::{CpModelProto, Message};

/// FNV-1a of the model's binary form, less all that cannot change its solutions or their objective.
///
/// Stored formulas hold this value, so its definition can never change.
pub(crate) fn fingerprint(model: &CpModelProto) -> u64 {
    let mut essence = CpModelProto {
        name: String::new(),
        search_strategy: Vec::new(),
        solution_hint: None,
        symmetry: None,
        ..model.clone()
    };
    essence.variables.iter_mut().for_each(|variable| variable.name.clear());
    essence.constraints.iter_mut().for_each(|constraint| constraint.name.clear());
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    essence.encode_to_vec().iter().fold(0xcbf2_9ce4_8422_2325, mix)
}
