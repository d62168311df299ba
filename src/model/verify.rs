//! The verifier. It reads the instance as given and shares no logic with the solvers.

use super::error::Error;
use super::instance::Instance;
use super::json::Answer;
use super::solution::{Match, Status};

/// The largest remainder, a side, on which a claim of `maximal` is checked by enumeration.
pub const MAXIMAL_CHECKED_UP_TO: usize = 16;

/// Checks that `matches` are disjoint matches of `instance`, and returns their score.
///
/// # Errors
/// [`Error::Verification`], naming the first rule that is broken.
pub fn verify(instance: &Instance, matches: &[Match]) -> Result<u64, Error> {
    verify_each(instance, matches.iter())
}

pub(crate) fn verify_each<'a>(
    instance: &Instance,
    matches: impl Iterator<Item = &'a Match>,
) -> Result<u64, Error> {
    check_matches(instance, matches.map(|found| (&found.a[..], &found.b[..])))
        .map(|checked| checked.score)
}

struct Checked {
    score: u64,
    differences: Vec<i128>,
    used: [Vec<bool>; 2],
}

fn reject<T>(cause: String) -> Result<T, Error> {
    Err(Error::Verification(cause))
}

fn check_matches<'a>(
    instance: &Instance,
    matches: impl Iterator<Item = (&'a [usize], &'a [usize])>,
) -> Result<Checked, Error> {
    let mut used = [vec![false; instance.a.len()], vec![false; instance.b.len()]];
    let (mut score, mut differences) = (0, Vec::new());
    for (k, (a, b)) in matches.enumerate() {
        let mut sums = [0i128; 2];
        for (side, (name, indices, list)) in
            [("a", a, &instance.a), ("b", b, &instance.b)].into_iter().enumerate()
        {
            if indices.is_empty() {
                return reject(format!("match {k} takes nothing from {name}"));
            }
            for &i in indices {
                match used[side].get_mut(i) {
                    None => {
                        return reject(format!(
                            "match {k} names {name}[{i}], but {name} has {} amounts",
                            list.len()
                        ));
                    }
                    Some(true) => {
                        return reject(format!("match {k} uses {name}[{i}] a second time"));
                    }
                    Some(flag) => *flag = true,
                }
                sums[side] += list[i];
            }
        }
        let difference = sums[0] - sums[1];
        if difference.abs() > instance.epsilon {
            let (difference, epsilon) = (instance.amount(difference), instance.epsilon());
            return reject(format!(
                "the sums of match {k} differ by {difference}, beyond the tolerance {epsilon}"
            ));
        }
        differences.push(difference);
        score += (a.len() + b.len() + 1) as u64;
    }
    Ok(Checked { score, differences, used })
}

/// Checks the matches and every other field that `answer` states, and returns its score.
pub fn verify_answer(instance: &Instance, answer: &Answer) -> Result<u64, Error> {
    let Checked { score, differences, used } =
        check_matches(instance, answer.matches.iter().map(|found| (&found.a[..], &found.b[..])))?;
    for (k, (found, &units)) in answer.matches.iter().zip(&differences).enumerate() {
        let actual = instance.amount(units);
        match found.stated_difference() {
            Ok(Some(stated)) if stated != actual => {
                return reject(format!(
                    "match {k} states the difference {stated}, but has {actual}"
                ));
            }
            Err(error) => return reject(format!("the difference of match {k}: {error}")),
            Ok(_) => {}
        }
    }
    if let Some(stated) = answer.score.filter(|&stated| stated != score) {
        return reject(format!("it states the score {stated}, but has {score}"));
    }
    verify_claims(score, answer.status, answer.upper_bound)?;
    let free = used.map(|flags| (0..flags.len()).filter(|&i| !flags[i]).collect::<Vec<_>>());
    if let Some(stated) = &answer.unmatched {
        for (name, stated, actual) in [("a", &stated.a, &free[0]), ("b", &stated.b, &free[1])] {
            let mut stated = stated.clone();
            stated.sort_unstable();
            if stated != *actual {
                return reject(format!(
                    "unmatched.{name} is not the set of elements that are in no match"
                ));
            }
        }
    }
    match answer.status {
        Some(status @ (Status::Maximal | Status::Optimal)) if holds_match(instance, &free) => {
            reject(format!("its status is {status}, but the unmatched elements hold a match"))
        }
        _ => Ok(score),
    }
}

/// Checks a status and a bound against a verified `score`.
pub(crate) fn verify_claims(
    score: u64,
    status: Option<Status>,
    upper_bound: Option<u64>,
) -> Result<(), Error> {
    match (status, upper_bound) {
        (_, Some(bound)) if bound < score => {
            reject(format!("its upper bound {bound} is below its score {score}"))
        }
        (Some(Status::Optimal), Some(bound)) if bound > score => {
            reject("its status is optimal, but its upper bound is above its score".into())
        }
        (Some(Status::Found), _) if score == 0 => {
            reject("its status is found, but it holds no match".into())
        }
        _ => Ok(()),
    }
}

/// Whether a match is found among the `free` elements; `false` where they are too many to try.
fn holds_match(instance: &Instance, free: &[Vec<usize>; 2]) -> bool {
    if free.iter().any(|side| side.len() > MAXIMAL_CHECKED_UP_TO) {
        return false;
    }
    let sums = |indices: &[usize], list: &[i128]| {
        let mut sums = vec![0];
        for &i in indices {
            sums.extend_from_within(..);
            let half = sums.len() / 2;
            sums[half..].iter_mut().for_each(|sum| *sum += list[i]);
        }
        sums.swap_remove(0);
        sums
    };
    let mut right = sums(&free[1], &instance.b);
    right.sort_unstable();
    sums(&free[0], &instance.a).into_iter().any(|sum| {
        let nearest = right.partition_point(|&other| other < sum - instance.epsilon);
        right.get(nearest).is_some_and(|&other| other <= sum + instance.epsilon)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(answer: &str) -> Result<u64, Error> {
        let instance =
            Instance::from_json(r#"{"a": [5, 1, -1], "b": [2, 3.1, 1], "epsilon": 0.1}"#).unwrap();
        verify_answer(&instance, &serde_json::from_str(answer).unwrap())
    }

    #[test]
    fn accepts_a_difference_of_exactly_the_tolerance() {
        assert_eq!(check(r#"{"matches": [{"a": [0], "b": [0, 1], "difference": -0.10}]}"#), Ok(4));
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
            (r#"{"matches": [], "score": 1}"#, "states the score"),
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
