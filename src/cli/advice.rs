//! Errors as the user reads them. The harness says what is wrong; the flag that mends it is added
//! here.

use crate::harness::compare::CompareError;
use crate::harness::plan::PlanError;
use crate::harness::runs::RunError;

/// The error with all its causes, and then any advice.
pub fn explain(error: &anyhow::Error) -> String {
    format!("{error:#}{}", advice(error))
}

/// Each piece continues its error's sentence, and so starts with its own punctuation.
fn advice(error: &anyhow::Error) -> String {
    if let Some(PlanError::NoCases { .. }) = error.downcast_ref() {
        return "; check --only and --solver".into();
    }
    if let Some(CompareError::ExternalSolver { .. }) = error.downcast_ref() {
        return "; leave it out with --solver".into();
    }
    match error.downcast_ref() {
        Some(RunError::Unfinished { .. }) => "; finish it with `ssmp bench --resume`".into(),
        Some(RunError::JournalInTheWay { .. }) => ": go on with --resume, or delete it".into(),
        _ => String::new(),
    }
}
