//! Instances and answers as JSON.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::amount::{Amount, AmountError};
use super::error::Error;
use super::instance::{Instance, InstanceError, Place};
use super::side::Side;
use super::solution::{Match, Solution, Status};

/// Raw values keep the digits of JSON numbers away from `f64`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an object with the lists "a" and "b""#)]
struct InstanceJson<'a> {
    #[serde(borrow)]
    a: Vec<&'a RawValue>,
    #[serde(borrow)]
    b: Vec<&'a RawValue>,
    #[serde(borrow)]
    epsilon: Option<&'a RawValue>,
}

fn amount(raw: &RawValue, decimals: Option<u32>) -> Result<Amount, AmountError> {
    match raw.get() {
        text if text.starts_with('"') => match serde_json::from_str::<String>(text) {
            Ok(text) => Amount::parse(&text, decimals),
            Err(_) => Err(AmountError::NotANumber(text.into())),
        },
        text => Amount::parse(text, decimals),
    }
}

impl Instance {
    /// Reads `{"a": [...], "b": [...], "epsilon": ...}`. Amounts are strings or numbers.
    ///
    /// # Errors
    /// If the text is no such object, or [`Instance::new`] refuses its amounts.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(Self::from_json_with(text, None, None)?)
    }

    /// As [`Self::from_json`], with another tolerance, or the lists rounded to `decimals` places.
    pub(crate) fn from_json_with(
        text: &str,
        epsilon: Option<Amount>,
        decimals: Option<u32>,
    ) -> Result<Self, InstanceError> {
        // Serde would also take `[[1], [2], 3]`, by position.
        if text.trim_start().starts_with('[') {
            let cause = r#"expected an object with the lists "a" and "b", not a list"#;
            return Err(InstanceError::Malformed(cause.into()));
        }
        let json: InstanceJson = serde_json::from_str(text)
            .map_err(|error| InstanceError::Malformed(error.to_string()))?;
        let read = |raw: &RawValue, decimals: Option<u32>, place: Place| {
            amount(raw, decimals).map_err(|cause| InstanceError::Amount { place, cause })
        };
        let read_list = |side: Side| -> Result<Vec<Amount>, InstanceError> {
            let indexed = [&json.a, &json.b][side].iter().enumerate();
            indexed.map(|(index, raw)| read(raw, decimals, Place::Element(side, index))).collect()
        };
        let epsilon = match (epsilon, json.epsilon) {
            (Some(given), _) => given,
            (None, Some(raw)) => read(raw, None, Place::Epsilon)?,
            (None, None) => Amount::ZERO,
        };
        Self::at_common_scale([&read_list(Side::A)?, &read_list(Side::B)?], epsilon)
    }

    /// The instance as one line of JSON, which [`Instance::from_json`] reads back.
    pub fn to_json(&self) -> String {
        let list = |units: &[i128]| {
            units.iter().map(|&x| format!("\"{}\"", self.amount(x))).collect::<Vec<_>>().join(",")
        };
        format!(
            r#"{{"a":[{}],"b":[{}],"epsilon":"{}"}}"#,
            list(&self.a),
            list(&self.b),
            self.epsilon()
        )
    }
}

/// An answer as it is printed, or as another program wrote it: only `matches` is required.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub status: Option<Status>,
    pub score: Option<u64>,
    pub upper_bound: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap: Option<u64>,
    pub seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<String>,
    pub matches: Vec<AnswerMatch>,
    pub unmatched: Option<Unmatched>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AnswerMatch {
    pub a: Vec<usize>,
    pub b: Vec<usize>,
    /// The sum of `a` less the sum of `b`.
    pub difference: Option<Box<RawValue>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unmatched {
    pub a: Vec<usize>,
    pub b: Vec<usize>,
}

impl AnswerMatch {
    pub(crate) fn stated_difference(&self) -> Result<Option<Amount>, AmountError> {
        self.difference.as_deref().map(|raw| amount(raw, None)).transpose()
    }
}

impl Answer {
    pub fn new(instance: &Instance, solution: &Solution) -> Self {
        let describe = |found: &Match| AnswerMatch {
            a: found.a.clone(),
            b: found.b.clone(),
            difference: serde_json::value::to_raw_value(&found.difference(instance).to_string())
                .ok(),
        };
        let (a, b) = solution.unmatched(instance);
        Self {
            status: Some(solution.status),
            score: Some(solution.score()),
            upper_bound: solution.upper_bound,
            gap: solution.upper_bound.map(|bound| bound.saturating_sub(solution.score())),
            seconds: Some(Duration::as_secs_f64(&solution.elapsed)),
            solver: Some(solution.solver.into()),
            backend: solution.backend.map(String::from),
            matches: solution.matches.iter().map(describe).collect(),
            unmatched: Some(Unmatched { a, b }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_digits_that_a_float_would_lose() {
        let instance =
            Instance::from_json(r#"{"a": [9007199254740993, 0.10000000000000001], "b": ["1e-4"]}"#)
                .unwrap();
        assert_eq!(instance.a, [9007199254740993 * 10i128.pow(17), 10000000000000001]);
        assert_eq!(
            Instance::from_json(&instance.to_json()).unwrap().b().next(),
            Some(Amount::new(1, 4))
        );
    }

    #[test]
    fn errors_name_the_place_and_the_cause() {
        for (text, expected) in [
            (r#"{"a": [1, "x"], "b": []}"#, r#"a[1]: "x" is not"#),
            (r#"{"a": [1], "b": [null]}"#, "b[0]"),
            (r#"{"a": [1], "b": [1], "eps": 1}"#, "unknown field `eps`"),
            (r#"{"a": [1], "b": [1], "epsilon": -1}"#, "negative"),
            (r#"{"a": [1e20], "b": [1e-20]}"#, "round them"),
            (r#"{"a": [1]"#, "line 1"),
            ("[[1], [1], 0]", "not a list"),
        ] {
            let message = Instance::from_json(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
