//! Tells whether a stored formula belongs to a model.

use prost::encoding::message;

use crate::proto::{ConstraintProto, CpModelProto, IntegerVariableProto, Message};

const VARIABLES_FIELD: u32 = 2;
const CONSTRAINTS_FIELD: u32 = 3;

/// FNV-1a of the model's binary form, less all that cannot change its solutions or their objective.
///
/// Stored formulas hold this value, so its definition can never change. The form is written a field at a time, as a
/// copy of the model would double its memory.
pub(crate) fn fingerprint(model: &CpModelProto) -> u64 {
    let variables = model.variables.iter().map(|variable| {
        field(VARIABLES_FIELD, &IntegerVariableProto { name: String::new(), ..variable.clone() })
    });
    let constraints = model.constraints.iter().map(|constraint| {
        field(CONSTRAINTS_FIELD, &ConstraintProto { name: String::new(), ..constraint.clone() })
    });
    let rest = CpModelProto {
        objective: model.objective.clone(),
        floating_point_objective: model.floating_point_objective.clone(),
        assumptions: model.assumptions.clone(),
        ..CpModelProto::default()
    };
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    variables.chain(constraints).chain([rest.encode_to_vec()]).flatten().fold(0xcbf2_9ce4_8422_2325, mix)
}

fn field(number: u32, value: &impl Message) -> Vec<u8> {
    let mut bytes = Vec::new();
    message::encode(number, value, &mut bytes);
    bytes
}
