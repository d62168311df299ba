//! Rules that cannot be kept, and transactions that lack what the rules need.

use super::error::ReconcileError;
use super::rules::{Objective, Rules, SIZES, Tolerance};
use super::transaction::Lists;
use crate::model::side::Side;

impl Rules {
    /// Refuses values out of range, and rules that the objective would ignore.
    pub(crate) fn check(&self) -> Result<(), ReconcileError> {
        if let Some(size) = self.max_size.filter(|size| !SIZES.contains(size)) {
            return Err(ReconcileError::MaxSizeOutOfRange(size));
        }
        if let (Tolerance::Percent(percent), None) = (self.tolerance, self.tolerance.millionths()) {
            return Err(ReconcileError::PercentOutOfRange(percent));
        }
        let restricts_matches = self.days.is_some() || self.max_size.is_some();
        if self.objective == Objective::HighestScore && restricts_matches {
            return Err(ReconcileError::ScoreWithRestriction);
        }
        Ok(())
    }

    /// Refuses keys that cannot be compared, given how many the transactions of each side have.
    pub(crate) fn check_keys(&self, counts: [usize; 2]) -> Result<(), ReconcileError> {
        let [expected, keys] = counts;
        if keys != expected {
            return Err(ReconcileError::UnequalKeys { side: Side::B, index: 0, keys, expected });
        }
        if self.objective == Objective::HighestScore && keys > 0 {
            return Err(ReconcileError::ScoreWithRestriction);
        }
        Ok(())
    }

    /// Refuses transactions that lack a key or a date by which they would be compared.
    pub(super) fn check_transactions(&self, lists: Lists) -> Result<(), ReconcileError> {
        let Some(first) = lists.into_iter().flatten().next() else { return Ok(()) };
        let expected = first.keys().len();
        for side in Side::BOTH {
            for (index, transaction) in lists[side].iter().enumerate() {
                let keys = transaction.keys().len();
                if keys != expected {
                    return Err(ReconcileError::UnequalKeys { side, index, keys, expected });
                }
            }
            let has_dates = lists[side].iter().any(|transaction| transaction.date().is_some());
            if self.days.is_some() && !has_dates && !lists[side].is_empty() {
                return Err(ReconcileError::NoDates { side });
            }
        }
        self.check_keys([expected; 2])
    }
}
