//! What a solver hands back, and the checks that it must pass before anyone sees it.

use std::time::Duration;

use super::options::Solver;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::score::Score;
use crate::model::solution::{Effort, Match, Solution, Status};
use crate::model::verify::{verify, verify_claims};

pub struct Outcome {
    pub matches: Vec<Match>,
    pub status: Status,
    pub upper_bound: Option<Score>,
}

impl Outcome {
    /// Of a run that has nothing to show yet.
    pub const UNFINISHED: Self =
        Self { matches: Vec::new(), status: Status::Limit, upper_bound: None };

    /// The outcome in its canonical order, unless a match is false or the matches refute a claim.
    pub fn verified(
        mut self,
        instance: &Instance,
        solver: Solver,
        elapsed: Duration,
    ) -> Result<Solution, Error> {
        for found in &mut self.matches {
            found.a.sort_unstable();
            found.b.sort_unstable();
        }
        self.matches.sort_unstable();
        let Self { matches, status, upper_bound: bound } = self;
        verify(instance, &matches)?;
        let score = Match::weighted_score(&matches, instance);
        verify_claims(score, Some(status), bound)?;
        Ok(Solution {
            matches,
            status,
            upper_bound: bound.filter(|_| instance.weight == Score::ONE).and_then(Score::whole),
            elapsed,
            score,
            bound,
            solver: solver.name(),
            backend: None,
            effort: Effort::default(),
            progress: None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_that_the_verified_score_refutes_is_refused() {
        let instance = Instance::from_json(r#"{"a": [5], "b": [2, 3]}"#).unwrap();
        let refusal = |status, bound: u64| {
            let matches = vec![Match::new(vec![0], vec![0, 1])];
            let outcome = Outcome { matches, status, upper_bound: Some(bound.into()) };
            outcome.verified(&instance, Solver::Auto, Duration::ZERO).err()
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
