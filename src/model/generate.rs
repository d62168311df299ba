//! Seeded instances, drawn as the paper draws them.

use std::str::FromStr;

use super::amount::Amount;
use super::error::{Error, quoted};
use super::instance::Instance;
use super::random::Random;

const MAX_LENGTH: usize = 10_000_000;
const REAL_DECIMALS: u32 = 13;
const REAL_BOUND: i64 = 100 * 10i64.pow(REAL_DECIMALS);
/// The modulus of `nomatch`; `a` must be shorter, so that no subset of it sums to 0 modulo this.
const MODULUS: i64 = 64;

#[derive(Clone, Copy, Debug)]
enum Family {
    Integer {
        bound: i64,
    },
    Real {
        epsilon: Amount,
    },
    /// 15 digits; every `a` is 1 and every `b` is 0 modulo 64.
    NoMatch,
}

/// A distribution of instances: `int-10x30-g1e4`, `real-100x100-e1e-4` or `nomatch-30x30`.
#[derive(Clone, Debug)]
pub struct Config {
    name: String,
    family: Family,
    pub lengths: (usize, usize),
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let refuse = |cause: &str| Error::Input(format!("configuration {}: {cause}", quoted(name)));
        let malformed =
            || refuse("expected a name like int-10x30-g1e4, real-100x100-e1e-4 or nomatch-30x30");
        let mut parts = name.splitn(3, '-');
        let (kind, size, parameter) =
            (parts.next(), parts.next().ok_or_else(malformed)?, parts.next());
        let lengths: (usize, usize) = size
            .split_once('x')
            .and_then(|(m, n)| m.parse().ok().zip(n.parse().ok()))
            .ok_or_else(malformed)?;
        if lengths.0.max(lengths.1) > MAX_LENGTH {
            return Err(refuse(&format!("a list holds at most {MAX_LENGTH} amounts")));
        }
        let number =
            |prefix| parameter.and_then(|text| text.strip_prefix(prefix)?.parse::<Amount>().ok());
        let family = match kind {
            Some("int") => {
                let bound = number('g')
                    .ok_or_else(malformed)?
                    .units_at(0)
                    .and_then(|g| i64::try_from(g).ok());
                let bound = bound
                    .filter(|&g| g > 0)
                    .ok_or_else(|| refuse("g must be a whole number from 1 to 9e18"))?;
                Family::Integer { bound }
            }
            Some("real") => Family::Real { epsilon: number('e').ok_or_else(malformed)? },
            Some("nomatch") if parameter.is_none() && lengths.0 < MODULUS as usize => {
                Family::NoMatch
            }
            Some("nomatch") if parameter.is_none() => {
                return Err(refuse("the first list holds at most 63 amounts"));
            }
            _ => return Err(malformed()),
        };
        Ok(Self { name: name.into(), family, lengths })
    }
}

impl Config {
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = Random::named(&self.name, seed);
        let mut draw = |residue: i64| match self.family {
            Family::Integer { bound } => Amount::from(random.between(-bound, bound)),
            Family::Real { .. } => {
                Amount::new(random.between(-REAL_BOUND, REAL_BOUND).into(), REAL_DECIMALS)
            }
            Family::NoMatch => Amount::from(
                random.between(10i64.pow(14) / MODULUS, 10i64.pow(15) / MODULUS - 1) * MODULUS
                    + residue,
            ),
        };
        let a: Vec<Amount> = (0..self.lengths.0).map(|_| draw(1)).collect();
        let b: Vec<Amount> = (0..self.lengths.1).map(|_| draw(0)).collect();
        let epsilon =
            if let Family::Real { epsilon } = self.family { epsilon } else { Amount::ZERO };
        Instance::new(&a, &b, epsilon)
            .map_err(|error| error.at(format!("configuration {}", self.name)))
    }
}

/// Draws the instance that `config` and `seed` name, the same one in every release.
///
/// `int-MxN-gG` has whole amounts from -G to G and no tolerance. `real-MxN-eE` has amounts from -100
/// to 100, with 13 decimals, and the tolerance E. `nomatch-MxN` has 15-digit amounts and no match.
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
                r#"{"a":["4.0159168521383"],"b":["-60.4488590821605","90.5306456953328"],"epsilon":"0.0001000000000"}"#,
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
