//! Seeded instances, drawn as the paper draws them.

use std::str::FromStr;

use super::amount::Amount;
use super::error::{Error, quoted};
use super::instance::Instance;
use super::random::Random;
use super::side::Side;

const MAX_LENGTH: usize = 10_000_000;
const REAL_DECIMALS: u32 = 13;
const REAL_BOUND: i64 = 100 * 10i64.pow(REAL_DECIMALS);
/// In `nomatch`, every `a` is 1 and every `b` is 0 modulo this. While `a` has fewer elements than
/// the modulus, none of its non-empty subsets sums to 0 modulo it, so there is no match.
const MODULUS: i64 = 64;
/// The amounts of `nomatch` have 15 digits: they are the modulus times one of these, plus 0 or 1.
const LEAST_MULTIPLE: i64 = 10i64.pow(14) / MODULUS;
const GREATEST_MULTIPLE: i64 = 10i64.pow(15) / MODULUS - 1;

/// Why the name of a configuration is refused.
#[derive(Clone, Copy, Debug, thiserror::Error)]
enum NameError {
    #[error("expected a name like int-10x30-g1e4, real-100x100-e1e-4 or nomatch-30x30")]
    Malformed,
    #[error("a list holds at most {MAX_LENGTH} amounts")]
    ListTooLong,
    #[error("g must be a whole number from 1 to 9e18")]
    BadBound,
    #[error("the first list holds at most {} amounts", MODULUS - 1)]
    TooLongForNoMatch,
}

/// How the amounts are drawn.
#[derive(Clone, Copy, Debug)]
enum Family {
    /// Whole amounts from `-bound` to `bound`.
    Integer { bound: i64 },
    /// Amounts from -100 to 100, with 13 decimals.
    Real { epsilon: Amount },
    /// Amounts that hold no match: see [`MODULUS`].
    NoMatch,
}

impl Family {
    /// From the first and the last part of a name, such as `int` and `g1e4`.
    fn parse(kind: &str, parameter: Option<&str>) -> Result<Self, NameError> {
        match (kind, parameter) {
            ("int", Some(parameter)) => {
                let whole = number_after('g', parameter)?.units_at(0);
                match whole.map(i64::try_from) {
                    Some(Ok(bound)) if bound > 0 => Ok(Self::Integer { bound }),
                    _ => Err(NameError::BadBound),
                }
            }
            ("real", Some(parameter)) => Ok(Self::Real { epsilon: number_after('e', parameter)? }),
            ("nomatch", None) => Ok(Self::NoMatch),
            _ => Err(NameError::Malformed),
        }
    }

    fn draw(self, side: Side, random: &mut Random) -> Amount {
        match self {
            Self::Integer { bound } => Amount::from(random.between(-bound, bound)),
            Self::Real { .. } => {
                let units = random.between(-REAL_BOUND, REAL_BOUND);
                Amount::new(units.into(), REAL_DECIMALS)
            }
            Self::NoMatch => {
                let multiple = random.between(LEAST_MULTIPLE, GREATEST_MULTIPLE);
                let residue = if side == Side::A { 1 } else { 0 };
                Amount::from(multiple * MODULUS + residue)
            }
        }
    }

    fn epsilon(self) -> Amount {
        match self {
            Self::Real { epsilon } => epsilon,
            Self::Integer { .. } | Self::NoMatch => Amount::ZERO,
        }
    }
}

/// Reads a parameter such as `g1e4`.
fn number_after(letter: char, parameter: &str) -> Result<Amount, NameError> {
    let number = parameter.strip_prefix(letter).ok_or(NameError::Malformed)?;
    number.parse().map_err(|_| NameError::Malformed)
}

/// Reads the lengths of the two lists, such as `10x30`.
fn parse_lengths(text: &str) -> Option<[usize; 2]> {
    let (a, b) = text.split_once('x')?;
    Some([a.parse().ok()?, b.parse().ok()?])
}

/// A distribution of instances: `int-10x30-g1e4`, `real-100x100-e1e-4` or `nomatch-30x30`.
#[derive(Clone, Debug)]
pub struct Config {
    name: String,
    family: Family,
    lengths: [usize; 2],
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::parse(name)
            .map_err(|cause| Error::Input(format!("configuration {}: {cause}", quoted(name))))
    }
}

impl Config {
    fn parse(name: &str) -> Result<Self, NameError> {
        // The third part may hold a dash of its own, as in `e1e-4`.
        let mut parts = name.splitn(3, '-');
        let kind = parts.next().ok_or(NameError::Malformed)?;
        let lengths = parts.next().and_then(parse_lengths).ok_or(NameError::Malformed)?;
        if lengths.iter().any(|&length| length > MAX_LENGTH) {
            return Err(NameError::ListTooLong);
        }
        let family = Family::parse(kind, parts.next())?;
        if matches!(family, Family::NoMatch) && lengths[Side::A] >= MODULUS as usize {
            return Err(NameError::TooLongForNoMatch);
        }
        Ok(Self { name: name.into(), family, lengths })
    }

    /// Draws the instance of this distribution that `seed` names.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = Random::named(&self.name, seed);
        let mut draw_list = |side: Side| -> Vec<Amount> {
            (0..self.lengths[side]).map(|_| self.family.draw(side, &mut random)).collect()
        };
        let a = draw_list(Side::A);
        let b = draw_list(Side::B);
        Instance::new(&a, &b, self.family.epsilon())
            .map_err(|error| error.at(format!("configuration {}", self.name)))
    }
}

/// Draws the instance that `config` and `seed` name, the same one in every release.
///
/// - `int-MxN-gG` has whole amounts from -G to G, and no tolerance.
/// - `real-MxN-eE` has amounts from -100 to 100, with 13 decimals, and the tolerance E.
/// - `nomatch-MxN` has 15-digit amounts, and no match.
///
/// # Errors
/// If `config` is no such name.
pub fn generate(config: &str, seed: u64) -> Result<Instance, Error> {
    config.parse::<Config>()?.generate(seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_name_the_same_instances_in_every_release() {
        for (config, json) in [
            ("int-2x3-g1e4", r#"{"a":["-5250","8647"],"b":["-378","-3232","1551"],"epsilon":"0"}"#),
            (
                "real-1x2-e1e-4",
                concat!(
                    r#"{"a":["4.0159168521383"],"b":["-60.4488590821605","90.5306456953328"],"#,
                    r#""epsilon":"0.0001000000000"}"#,
                ),
            ),
            ("nomatch-1x1", r#"{"a":["174823746908737"],"b":["884101443395456"],"epsilon":"0"}"#),
        ] {
            assert_eq!(generate(config, 7).unwrap().to_json(), json);
        }
    }

    #[test]
    fn malformed_names_are_refused() {
        for name in [
            "",
            "int",
            "int-3x3",
            "int-3x3-g0",
            "int-3x3-g1.5",
            "real-3-e1",
            "real-3x3-e-1",
            "nomatch-64x1",
            "real-99999999x1-e1",
        ] {
            assert!(generate(name, 0).is_err(), "{name}");
        }
    }
}
