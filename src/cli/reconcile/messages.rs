//! The library's errors and warnings in the command's words, with the flags that would help.

use std::path::PathBuf;

use anyhow::anyhow;

use crate::reconcile::{Gap, Mismatch, ReconcileError, Warning};
use crate::{Amount, Side};

pub fn refusal(error: ReconcileError) -> anyhow::Error {
    match error {
        ReconcileError::UnequalKeys { .. } => {
            anyhow!("a key needs a column in both files: give --key, or both --a-key and --b-key")
        }
        ReconcileError::ScoreWithRestriction => {
            anyhow!("--objective paper knows no --days, --key or --max-size")
        }
        ReconcileError::ScoreWithPercent => {
            anyhow!("--objective paper needs an absolute --epsilon, not a percentage")
        }
        // The exit status depends on this error's own type.
        ReconcileError::Solver(error) => error.into(),
        other => other.into(),
    }
}

/// `paths` are those of the two files.
pub fn mismatch(mismatch: Mismatch, paths: &[&PathBuf], negated: Option<Side>) -> anyhow::Error {
    let cause = match mismatch {
        Mismatch::Mirrored if negated.is_some() => {
            "--negate makes the signs of the two files mirrored: leave it out".into()
        }
        Mismatch::Mirrored => "one file writes as negative what the other writes as positive, \
                               as a cash book does: flip one with --negate b"
            .into(),
        Mismatch::Unsigned(side) => format!(
            "{} has no signs, but many of its amounts are negative in the other file: \
             name its column of signs with --{side}-sign",
            paths[side as usize].display()
        ),
        Mismatch::Scaled(side, factor) => format!(
            "the amounts of {} are {factor} times those of the other file: \
             convert them with --{side}-scale {}",
            paths[side as usize].display(),
            Amount::new(1, factor.ilog10())
        ),
    };
    anyhow!("{cause}; --as-written compares the amounts as they are")
}

pub fn warning(warning: &Warning, negated: Option<Side>) -> String {
    match warning {
        Warning::MirroredSigns => {
            let remedy = if negated.is_some() { "without --negate" } else { "--negate b" };
            format!("the signs of the two files look mirrored: try {remedy}")
        }
        Warning::MixedCurrencies { .. } => warning.to_string(),
    }
}

pub fn gap(gap: &Gap) -> String {
    match gap {
        Gap::TooManyCandidates { .. } => format!("{gap}; narrow them with --days or --key"),
        Gap::Stopped { size } => format!(
            "the time limit or Ctrl-C ended the search at matches of {size} rows; \
             those and longer ones may be missing"
        ),
        Gap::NoProof => {
            "the time limit or Ctrl-C came before a proof; a higher score may exist".into()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_failed_verification_keeps_the_type_that_decides_the_exit_status() {
        let error = refusal(Error::Verification("match 0 is wrong".into()).into());
        assert!(matches!(error.downcast_ref(), Some(Error::Verification(_))));
    }
}
