//! The paper's Algorithms 2 and 3 as written, serial: the baselines of every ratio that we publish.
//!
//! They depart from the text only where it would give wrong answers. Do not tune them, and do not slow them.

pub mod dp;
pub mod search;

use super::greedy::Finding;
use crate::model::limits::Flow;
use crate::model::solution::Match;

fn finding(result: Flow<Option<Match>>) -> Finding {
    match result {
        Ok(Some(found)) => Finding::Match(found),
        Ok(None) => Finding::None,
        Err(_) => Finding::Limit,
    }
}
