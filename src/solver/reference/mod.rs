//! The paper's Algorithms 2 and 3 as written, on one thread.
//!
//! They are the baselines of every ratio that we publish: do not tune them, and do not slow them.
//! They depart from the text only where it would give wrong answers; docs/solvers.md lists where.

pub mod dp;
pub mod search;

use super::greedy::Finding;
use crate::model::limits::Flow;
use crate::model::solution::Match;

/// What a search's result means to Algorithm 1.
fn finding(result: Flow<Option<Match>>) -> Finding {
    match result {
        Ok(Some(found)) => Finding::Match(found),
        Ok(None) => Finding::None,
        Err(cause) => Finding::limit(cause),
    }
}
