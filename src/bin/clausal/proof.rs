//! `clausal solve --proof`: certifies the answer once it has been printed.

use std::path::Path;

use clausal::export::{ExportError, Exporter};
use clausal::proto::{CpModelProto, CpSolverResponse};

use crate::common::failure::Failure;
use crate::common::streams::tell;

pub fn write(
    exporter: &Exporter,
    model: &CpModelProto,
    response: &CpSolverResponse,
    folder: &Path,
) -> Result<(), Failure> {
    match exporter.prove(model, response, folder) {
        Ok(proof) => {
            let (refutation, formula) = (proof.refutation.display(), proof.formula.display());
            tell(format_args!("proof: {refutation} refutes {formula} (by {})", proof.backend));
            if proof.is_trivial {
                tell("warning: the compiler found the contradiction itself, so the proof is trivial");
            }
        }
        Err(error @ (ExportError::Inapplicable(_) | ExportError::Interrupted | ExportError::TooLarge(_))) => {
            tell(format_args!("warning: no proof was written: {error}"));
        }
        Err(error) => return Err(Failure::new(error)),
    }
    Ok(())
}
