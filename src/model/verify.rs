//! The verifier. It reads the instance as given and shares no logic with the solvers.

use super::error::Error;
use super::instance::Instance;
use super::json::{Answer, AnswerMatch, Unmatched};
use super::score::Score;
use super::side::Side;
use super::solution::{Match, Status};

/// The largest remainder, a side, on which a claim of `maximal` is checked by enumeration.
pub const MAXIMAL_CHECKED_UP_TO: usize = 16;

/// Checks that `matches` are disjoint matches of `instance`, and returns their elements plus their
/// number: the score at a weight of 1.
///
/// # Errors
/// [`Error::Verification`], naming the first rule that is broken.
pub fn verify(instance: &Instance, matches: &[Match]) -> Result<u64, Error> {
    verify_each(instance, matches.iter())
}

/// As [`verify`], for matches that are not in one slice.
pub(crate) fn verify_each<'a>(
    instance: &Instance,
    matches: impl Iterator<Item = &'a Match>,
) -> Result<u64, Error> {
    let subsets = matches.map(|found| Side::BOTH.map(|side| found.side(side)));
    let checked = check_matches(instance, subsets)?;
    Ok((checked.matched + checked.differences.len()) as u64)
}

/// Checks the matches and every other field that `answer` states, and returns its weighted score.
pub fn verify_answer(instance: &Instance, answer: &Answer) -> Result<Score, Error> {
    if let Some(stated) = answer.weight.filter(|&stated| stated != instance.weight) {
        let own = instance.weight;
        return reject(format!("it is for the weight {stated}, but the instance has {own}"));
    }
    let subsets = answer.matches.iter().map(|found| [&found.a[..], &found.b[..]]);
    let checked = check_matches(instance, subsets)?;
    check_stated_differences(instance, &answer.matches, &checked.differences)?;
    let score = instance.score(checked.matched, answer.matches.len());
    check_stated_score(answer, score)?;
    let free = Side::BOTH.map(|side| checked.free(side));
    if let Some(stated) = &answer.unmatched {
        check_stated_unmatched(stated, &free)?;
    }
    check_stated_status(instance, answer, &free)?;
    Ok(score)
}

/// What is known of the matches that have passed.
struct Checked {
    matched: usize,
    /// For each match, the sum of `a` less the sum of `b`.
    differences: Vec<i128>,
    /// For each side, which elements are in a match.
    used: [Vec<bool>; 2],
}

impl Checked {
    /// The indices that are in no match, ascending.
    fn free(&self, side: Side) -> Vec<usize> {
        let used = &self.used[side];
        (0..used.len()).filter(|&index| !used[index]).collect()
    }

    /// Marks one side of the match `number` as used, and returns its sum.
    fn take_subset(
        &mut self,
        instance: &Instance,
        number: usize,
        side: Side,
        indices: &[usize],
    ) -> Result<i128, Error> {
        if indices.is_empty() {
            return reject(format!("match {number} takes nothing from {side}"));
        }
        let list = instance.units(side);
        let len = list.len();
        let mut sum = 0;
        for &index in indices {
            if index >= len {
                return reject(format!(
                    "match {number} names {side}[{index}], but {side} has {len} amounts"
                ));
            }
            if self.used[side][index] {
                return reject(format!("match {number} uses {side}[{index}] a second time"));
            }
            self.used[side][index] = true;
            sum += list[index];
        }
        Ok(sum)
    }
}

fn reject<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error::Verification(cause.into()))
}

/// Checks the rules of the problem. Each match is given as its indices on each side.
fn check_matches<'a>(
    instance: &Instance,
    matches: impl Iterator<Item = [&'a [usize]; 2]>,
) -> Result<Checked, Error> {
    let used = Side::BOTH.map(|side| vec![false; instance.units(side).len()]);
    let mut checked = Checked { matched: 0, differences: Vec::new(), used };
    for (number, subsets) in matches.enumerate() {
        let a_sum = checked.take_subset(instance, number, Side::A, subsets[Side::A])?;
        let b_sum = checked.take_subset(instance, number, Side::B, subsets[Side::B])?;
        let difference = a_sum - b_sum;
        if difference.abs() > instance.epsilon {
            let difference = instance.amount(difference);
            let epsilon = instance.epsilon();
            return reject(format!(
                "the sums of match {number} differ by {difference}, beyond the tolerance {epsilon}"
            ));
        }
        checked.differences.push(difference);
        checked.matched += subsets[Side::A].len() + subsets[Side::B].len();
    }
    Ok(checked)
}

fn check_stated_differences(
    instance: &Instance,
    matches: &[AnswerMatch],
    differences: &[i128],
) -> Result<(), Error> {
    for (number, found) in matches.iter().enumerate() {
        let actual = instance.amount(differences[number]);
        match found.stated_difference() {
            Ok(Some(stated)) if stated != actual => {
                return reject(format!(
                    "match {number} states the difference {stated}, but has {actual}"
                ));
            }
            Err(error) => return reject(format!("the difference of match {number}: {error}")),
            Ok(_) => {}
        }
    }
    Ok(())
}

fn check_stated_score(answer: &Answer, score: Score) -> Result<(), Error> {
    if let Some(stated) = answer.score
        && stated != score
    {
        return reject(format!("it states the score {stated}, but has {score}"));
    }
    verify_claims(score, answer.status, answer.upper_bound)?;
    if let Some((stated, gap)) = answer.gap.zip(answer.upper_bound.and_then(|own| own.above(score)))
        && stated != gap
    {
        return reject(format!("it states the gap {stated}, but has {gap}"));
    }
    Ok(())
}

/// Checks a status and a bound against a verified `score`.
pub(crate) fn verify_claims(
    score: Score,
    status: Option<Status>,
    upper_bound: Option<Score>,
) -> Result<(), Error> {
    match (status, upper_bound) {
        (_, Some(bound)) if bound < score => {
            reject(format!("its upper bound {bound} is below its score {score}"))
        }
        (Some(Status::Optimal), Some(bound)) if bound > score => {
            reject("its status is optimal, but its upper bound is above its score")
        }
        (Some(Status::Found), _) if score == Score::ZERO => {
            reject("its status is found, but it holds no match")
        }
        _ => Ok(()),
    }
}

fn check_stated_unmatched(stated: &Unmatched, free: &[Vec<usize>; 2]) -> Result<(), Error> {
    for side in Side::BOTH {
        let mut indices = stated.side(side).to_vec();
        indices.sort_unstable();
        if indices != free[side] {
            return reject(format!(
                "unmatched.{side} is not the set of elements that are in no match"
            ));
        }
    }
    Ok(())
}

/// Rejects a status that is plainly false. That no better solution exists cannot be checked here.
fn check_stated_status(
    instance: &Instance,
    answer: &Answer,
    free: &[Vec<usize>; 2],
) -> Result<(), Error> {
    let Some(status) = answer.status else { return Ok(()) };

    // A further match would raise the score, so `optimal` claims `maximal` too.
    let claims_maximal = matches!(status, Status::Maximal | Status::Optimal);
    let can_enumerate = free.iter().all(|indices| indices.len() <= MAXIMAL_CHECKED_UP_TO);
    if claims_maximal && can_enumerate && holds_match(instance, free) {
        return reject(format!("its status is {status}, but the unmatched elements hold a match"));
    }
    Ok(())
}

/// Whether the `free` elements hold a match: each sum of `a` is looked up among all sums of `b`.
fn holds_match(instance: &Instance, free: &[Vec<usize>; 2]) -> bool {
    let a_sums = non_empty_subset_sums(instance.units(Side::A), &free[Side::A]);
    let mut b_sums = non_empty_subset_sums(instance.units(Side::B), &free[Side::B]);
    b_sums.sort_unstable();
    a_sums.into_iter().any(|a_sum| {
        let too_low = b_sums.partition_point(|&b_sum| b_sum < a_sum - instance.epsilon);
        b_sums.get(too_low).is_some_and(|&b_sum| b_sum <= a_sum + instance.epsilon)
    })
}

fn non_empty_subset_sums(list: &[i128], indices: &[usize]) -> Vec<i128> {
    let mut sums = vec![0];
    for &index in indices {
        let without_it = sums.len();
        sums.extend_from_within(..);
        for sum in &mut sums[without_it..] {
            *sum += list[index];
        }
    }
    // The first sum is that of the empty subset.
    sums.swap_remove(0);
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(answer: &str) -> Result<Score, Error> {
        let instance =
            Instance::from_json(r#"{"a": [5, 1, -1], "b": [2, 3.1, 1], "epsilon": 0.1}"#).unwrap();
        verify_answer(&instance, &serde_json::from_str(answer).unwrap())
    }

    #[test]
    fn accepts_a_difference_of_exactly_the_tolerance() {
        let answer = r#"{"matches": [{"a": [0], "b": [0, 1], "difference": -0.10}]}"#;
        assert_eq!(check(answer), Ok(4.into()));
    }

    #[test]
    fn rejects_each_broken_rule() {
        for (answer, cause) in [
            (r#"{"matches": [{"a": [1, 2], "b": []}]}"#, "nothing from b"),
            (r#"{"matches": [{"a": [3], "b": [0]}]}"#, "a has 3"),
            (r#"{"matches": [{"a": [1, 1], "b": [0]}]}"#, "second time"),
            (r#"{"matches": [{"a": [1], "b": [2]}, {"a": [1], "b": [2]}]}"#, "second time"),
            (r#"{"matches": [{"a": [0], "b": [1]}]}"#, "differ by 1.9"),
            (
                r#"{"matches": [{"a": [1], "b": [2], "difference": "0.1"}]}"#,
                "states the difference",
            ),
            (r#"{"matches": [], "weight": 0.5}"#, "for the weight 0.5, but the instance has 1"),
            (r#"{"matches": [], "score": 1}"#, "states the score"),
            (r#"{"matches": [], "upper_bound": 3, "gap": 0}"#, "states the gap 0, but has 3"),
            (r#"{"matches": [{"a": [1], "b": [2]}], "upper_bound": 2}"#, "below its score"),
            (r#"{"matches": [], "unmatched": {"a": [0, 1], "b": [0, 1, 2]}}"#, "unmatched.a"),
            (r#"{"matches": [], "status": "found"}"#, "no match"),
            (r#"{"matches": [], "status": "maximal"}"#, "hold a match"),
            (r#"{"matches": [], "status": "optimal", "upper_bound": 3}"#, "above its score"),
        ] {
            let message = check(answer).unwrap_err().to_string();
            assert!(message.contains(cause), "{answer}: {message}");
        }
    }
}
