//! What a solver hands back, and the checks that it must pass before anyone sees it.

use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::solution::{Match, Status};
use crate::model::verify::{verify, verify_claims};

pub struct Outcome {
    pub matches: Vec<Match>,
    pub status: Status,
    pub upper_bound: Option<u64>,
}

impl Outcome {
    /// The outcome in its canonical order, unless a match is false or the matches refute a claim.
    pub fn verified(mut self, instance: &Instance) -> Result<Self, Error> {
        for found in &mut self.matches {
            found.a.sort_unstable();
            found.b.sort_unstable();
        }
        self.matches.sort_unstable();
        let score = verify(instance, &self.matches)?;
        verify_claims(score, Some(self.status), self.upper_bound)?;
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_that_the_verified_score_refutes_is_refused() {
        let instance = Instance::from_json(r#"{"a": [5], "b": [2, 3]}"#).unwrap();
        let refusal = |status, bound| {
            let matches = vec![Match::new(vec![0], vec![0, 1])];
            Outcome { matches, status, upper_bound: Some(bound) }.verified(&instance).err()
        };
        let rejected = |cause: &str| Some(Error::Verification(cause.into()));
        for status in [Status::Optimal, Status::Maximal, Status::Found, Status::Limit] {
            assert_eq!(refusal(status, 3), rejected("its upper bound 3 is below its score 4"));
            assert_eq!(refusal(status, 4), None);
        }
        assert_eq!(
            refusal(Status::Optimal, 5),
            rejected("its status is optimal, but its upper bound is above its score")
        );
        assert_eq!(refusal(Status::Limit, 5), None);
    }
}
