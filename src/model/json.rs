//! Instances and answers as JSON.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::amount::{Amount, AmountError};
use super::error::Error;
use super::instance::{Instance, InstanceError, Place};
use super::score::Score;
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
    #[serde(borrow)]
    weight: Option<&'a RawValue>,
    name: Option<String>,
    #[serde(borrow)]
    best_known: Option<&'a RawValue>,
}

/// An instance, and what its file says about it.
#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only benchmarks use the rest"))]
pub(crate) struct Described {
    pub instance: Instance,
    pub name: Option<String>,
    /// The highest score that anyone is known to have reached.
    pub best_known: Option<Score>,
}

/// Reads an amount from a JSON number or string, rounded to `decimals` places where given.
fn read_amount(raw: &RawValue, decimals: Option<u32>) -> Result<Amount, AmountError> {
    let text = raw.get();
    let is_string = text.starts_with('"');
    if !is_string {
        return Amount::parse(text, decimals);
    }
    match serde_json::from_str::<String>(text) {
        Ok(unquoted) => Amount::parse(&unquoted, decimals),
        Err(_) => Err(AmountError::NotANumber(text.into())),
    }
}

/// No score has more decimal places than the weight.
fn read_score(raw: &RawValue, instance: &Instance) -> Result<Score, InstanceError> {
    let is_possible = |score: &Score| score.amount().scale() <= instance.weight().scale();
    read_amount(raw, None).ok().and_then(Score::new).filter(is_possible).ok_or_else(|| {
        InstanceError::Malformed(format!("best_known: {:.40} is not a score", raw.get()))
    })
}

impl Described {
    /// With another tolerance than the text's, or the lists rounded to `decimals` places.
    pub fn from_json(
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
            read_amount(raw, decimals).map_err(|cause| InstanceError::Amount { place, cause })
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
        let lists = [&read_list(Side::A)?[..], &read_list(Side::B)?];
        let mut instance = Instance::at_common_scale(lists, epsilon)?;
        if let Some(raw) = json.weight {
            instance = instance.weighted(read(raw, None, Place::Weight)?)?;
        }
        let best_known = json.best_known.map(|raw| read_score(raw, &instance)).transpose()?;
        Ok(Self { instance, name: json.name, best_known })
    }
}

#[cfg(feature = "cli")]
impl Described {
    /// With another `weight`, if one is given. A best known score holds for its own weight only.
    pub fn weighted(self, weight: Option<Amount>) -> Result<Self, InstanceError> {
        match weight.filter(|&weight| weight != self.instance.weight()) {
            Some(weight) => {
                Ok(Self { instance: self.instance.weighted(weight)?, best_known: None, ..self })
            }
            None => Ok(self),
        }
    }
}

impl Instance {
    /// Reads `{"a": [...], "b": [...], "epsilon": ..., "weight": ...}`. Amounts are strings or
    /// numbers, and the last two fields are optional.
    ///
    /// # Errors
    /// If the text is no such object, or [`Instance::new`] refuses its amounts.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(Described::from_json(text, None, None)?.instance)
    }

    /// The instance as one line of JSON, which [`Instance::from_json`] reads back.
    pub fn to_json(&self) -> String {
        let list = |side: Side| {
            let quote = |&units: &i128| format!(r#""{}""#, self.amount(units));
            self.units(side).iter().map(quote).collect::<Vec<_>>().join(",")
        };
        let a = list(Side::A);
        let b = list(Side::B);
        let epsilon = self.epsilon();
        // Run files know an instance by a hash of this text, so the default is never written.
        let weight = self.stated_weight().map(|weight| format!(r#","weight":"{weight}""#));
        let weight = weight.unwrap_or_default();
        format!(r#"{{"a":[{a}],"b":[{b}],"epsilon":"{epsilon}"{weight}}}"#)
    }
}

/// An answer as it is printed, or as another program wrote it: only `matches` is required.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub status: Option<Status>,
    pub score: Option<Score>,
    pub upper_bound: Option<Score>,
    /// The upper bound less the score.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap: Option<Score>,
    /// The instance's, unless that is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<Score>,
    pub seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    /// What solved the integer program, for `milp`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<String>,
    pub matches: Vec<AnswerMatch>,
    pub unmatched: Option<Unmatched>,
}

/// A match in an [`Answer`], as indices from 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AnswerMatch {
    pub a: Vec<usize>,
    pub b: Vec<usize>,
    /// The sum of `a` less the sum of `b`.
    pub difference: Option<Box<RawValue>>,
}

/// The indices that are in no match.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unmatched {
    pub a: Vec<usize>,
    pub b: Vec<usize>,
}

impl Unmatched {
    pub(crate) fn side(&self, side: Side) -> &[usize] {
        [&self.a, &self.b][side]
    }
}

impl AnswerMatch {
    fn new(instance: &Instance, found: &Match) -> Self {
        let difference = found.difference(instance).to_string();
        Self {
            a: found.a.clone(),
            b: found.b.clone(),
            difference: serde_json::value::to_raw_value(&difference).ok(),
        }
    }

    /// The difference that the answer claims for this match, if it claims one.
    pub(crate) fn stated_difference(&self) -> Result<Option<Amount>, AmountError> {
        self.difference.as_deref().map(|raw| read_amount(raw, None)).transpose()
    }
}

impl Answer {
    /// The answer that states all that is known of `solution`.
    pub fn new(instance: &Instance, solution: &Solution) -> Self {
        let (a, b) = solution.unmatched(instance);
        Self {
            status: Some(solution.status),
            score: Some(solution.score),
            upper_bound: solution.bound,
            gap: solution.gap(),
            weight: instance.stated_weight(),
            seconds: Some(solution.elapsed.as_secs_f64()),
            solver: Some(solution.solver.into()),
            backend: solution.backend.map(String::from),
            matches: solution
                .matches
                .iter()
                .map(|found| AnswerMatch::new(instance, found))
                .collect(),
            unmatched: Some(Unmatched { a, b }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_digits_that_a_float_would_lose() {
        let text = r#"{"a": [9007199254740993, 0.10000000000000001], "b": ["1e-4"]}"#;
        let instance = Instance::from_json(text).unwrap();
        assert_eq!(instance.a, [9007199254740993 * 10i128.pow(17), 10000000000000001]);
        let read_back = Instance::from_json(&instance.to_json()).unwrap();
        assert_eq!(read_back.b().next(), Some(Amount::new(1, 4)));
    }

    #[test]
    fn errors_name_the_place_and_the_cause() {
        for (text, expected) in [
            (r#"{"a": [1, "x"], "b": []}"#, r#"a[1]: "x" is not"#),
            (r#"{"a": [1], "b": [null]}"#, "b[0]"),
            (r#"{"a": [1], "b": [1], "eps": 1}"#, "unknown field `eps`"),
            (r#"{"a": [1], "b": [1], "epsilon": -1}"#, "negative"),
            (r#"{"a": [1], "b": [1], "weight": -0.5}"#, "weight is -0.5"),
            (r#"{"a": [1], "b": [1], "weight": "heavy"}"#, r#"weight: "heavy" is not"#),
            (r#"{"a": [1], "b": [1], "weight": 1e-36}"#, "more than 36 digits"),
            (r#"{"a": [1e20], "b": [1e-20]}"#, "round them"),
            (r#"{"a": [1]"#, "line 1"),
            ("[[1], [1], 0]", "not a list"),
        ] {
            let message = Instance::from_json(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
